//! Property-directed reachability (IC3).
//!
//! Frame `i` holds all states that are reachable in at most `i` steps, and is described by the
//! cubes that are blocked at level `i` or above. The property holds in every frame.

use smtls_terms::{Sort, TermId};

use super::project::{Cube, Literal, clause, combined};
use super::prover::{Context, Prover};
use crate::answer::Reason;
use crate::model::Model;
use crate::tuning;

pub enum Finding {
    /// With the property and the known invariants, these are inductive.
    Lemmas(Vec<TermId>),
    /// A shortest trace, with its number of transitions.
    Trace(Model, usize),
}

pub struct Pdr {
    property: TermId,
    initial: Prover,
    stepper: Prover,
    known_invariants: usize,
    /// The constant that switches on each level. That of level 0 switches on `init`.
    switches: Vec<TermId>,
    blocked: Vec<(Cube, usize)>,
    /// Cubes that lead to a failure. The first is in the last frame, and each other one frame lower.
    obligations: Vec<Cube>,
    /// While cubes are moved to higher levels: the level and place to go on from.
    pushing: Option<(usize, usize)>,
}

impl Pdr {
    pub fn new(cx: &mut Context<'_>, property: TermId) -> Pdr {
        let mut pdr = Pdr {
            property,
            initial: Prover::default(),
            stepper: Prover::default(),
            known_invariants: 0,
            switches: Vec::new(),
            blocked: Vec::new(),
            obligations: Vec::new(),
            pushing: None,
        };
        pdr.add_frame(cx);
        pdr.renew(cx);
        pdr
    }

    fn add_frame(&mut self, cx: &mut Context<'_>) {
        let switch = cx.machine.build.declare("frame", &[], Sort::bool());
        self.switches.push(cx.machine.build.call(switch, &[]));
    }

    fn renew(&mut self, cx: &mut Context<'_>) {
        let machine = &mut cx.machine;
        let (always, init) = (machine.flat.always, machine.flat.init);
        self.initial = Prover::with(&[always, init]);
        let start = machine.build.implies(self.switches[0], init);
        self.stepper = Prover::with(&[always, self.property, start, machine.flat_transition(0)]);
        for &invariant in &cx.invariants {
            self.stepper.assert(invariant);
            self.stepper.assert(machine.shift(invariant, 1));
        }
        self.known_invariants = cx.invariants.len();
        (0..self.blocked.len()).for_each(|place| self.assert_blocked(cx, place));
    }

    fn assert_blocked(&mut self, cx: &mut Context<'_>, place: usize) {
        let (cube, level) = &self.blocked[place];
        let clause = clause(&mut cx.machine.build, cube);
        self.stepper.assert(cx.machine.build.implies(self.switches[*level], clause));
    }

    /// Whether a transition from frame `level` satisfies `formulas`.
    fn has_step(
        &mut self,
        cx: &mut Context<'_>,
        level: usize,
        formulas: &[TermId],
    ) -> Result<bool, Reason> {
        if self.stepper.checks > tuning::checks_per_ic3_solver()
            || self.known_invariants < cx.invariants.len()
        {
            self.renew(cx);
        }
        self.stepper.is_sat(cx, &[&self.switches[level..], formulas].concat())
    }

    /// Whether the cube can be entered from outside it, from frame `level`.
    fn is_entered(
        &mut self,
        cx: &mut Context<'_>,
        cube: &Cube,
        level: usize,
    ) -> Result<bool, Reason> {
        let formulas = [vec![clause(&mut cx.machine.build, cube)], shifted(cx, cube, 1)].concat();
        self.has_step(cx, level, &formulas)
    }

    fn is_initial(&mut self, cx: &mut Context<'_>, cube: &Cube) -> Result<bool, Reason> {
        let literals = shifted(cx, cube, 0);
        self.initial.is_sat(cx, &literals)
    }

    /// After `has_step` found a transition into `target`, which is over step 1.
    fn add_predecessors(&mut self, cx: &mut Context<'_>, target: &[TermId]) -> Result<(), Reason> {
        let formulas = [target, &[cx.machine.flat_transition(0)]].concat();
        self.obligations.push(cx.machine.project(&mut self.stepper, &formulas)?);
        Ok(())
    }

    /// Works until a frame is finished. Running out of time loses little.
    pub fn advance(&mut self, cx: &mut Context<'_>) -> Result<Option<Finding>, Reason> {
        if self.switches.len() == 1 {
            let failure = cx.machine.fails_at(self.property, 0);
            if self.initial.is_sat(cx, &[failure])? {
                return Ok(Some(Finding::Trace(self.initial.model()?, 0)));
            }
        }
        while self.pushing.is_none() {
            let Some(cube) = self.obligations.last().cloned() else {
                let failure = [cx.machine.fails_at(self.property, 1)];
                if self.has_step(cx, self.switches.len() - 1, &failure)? {
                    self.add_predecessors(cx, &failure)?;
                } else {
                    self.add_frame(cx);
                    self.pushing = Some((1, 0));
                }
                continue;
            };
            let level = self.switches.len() - self.obligations.len();
            if level == 0 || self.is_initial(cx, &cube)? {
                return self.trace(cx).map(Some);
            }
            if self.is_entered(cx, &cube, level - 1)? {
                let target = shifted(cx, &cube, 1);
                self.add_predecessors(cx, &target)?;
            } else {
                self.block(cx, cube, level)?;
                self.obligations.pop();
            }
        }
        self.push(cx)
    }

    /// After `is_entered` has said no: the part of the cube that was needed, if it avoids `init`.
    fn needed(&mut self, cx: &mut Context<'_>, cube: Cube) -> Result<Cube, Reason> {
        let mut part = cube.clone();
        part.retain(|literal| self.stepper.core().contains(&cx.machine.shift(literal.term, 1)));
        Ok(if part.len() == cube.len() || self.is_initial(cx, &part)? { cube } else { part })
    }

    /// Replaces `cube` if `wider` can be blocked as well.
    fn try_wider(
        &mut self,
        cx: &mut Context<'_>,
        cube: &mut Cube,
        wider: Cube,
        level: usize,
    ) -> Result<bool, Reason> {
        if self.is_initial(cx, &wider)? || self.is_entered(cx, &wider, level - 1)? {
            return Ok(false);
        }
        *cube = self.needed(cx, wider)?;
        Ok(true)
    }

    fn block(&mut self, cx: &mut Context<'_>, cube: Cube, mut level: usize) -> Result<(), Reason> {
        let mut cube = self.needed(cx, cube)?;
        for Literal { term, .. } in cube.clone() {
            let wider: Cube = cube.iter().filter(|other| other.term != term).cloned().collect();
            if wider.len() < cube.len() {
                self.try_wider(cx, &mut cube, wider, level)?;
            }
        }
        // `x >= 5` and `y <= 4` are often blocked only because `x > y` is.
        'combine: while cube.len() <= tuning::longest_combined_cube() {
            for second in 1..cube.len() {
                for first in 0..second {
                    if let Some(wider) = combined(&mut cx.machine.build, &cube, first, second)
                        && self.try_wider(cx, &mut cube, wider, level)?
                    {
                        continue 'combine;
                    }
                }
            }
            break;
        }
        while level + 1 < self.switches.len() && !self.is_entered(cx, &cube, level)? {
            level += 1;
        }
        let is_within = |old: &Cube| cube.iter().all(|a| old.iter().any(|b| a.term == b.term));
        self.blocked.retain(|(old, at)| *at > level || !is_within(old));
        self.blocked.push((cube, level));
        self.assert_blocked(cx, self.blocked.len() - 1);
        Ok(())
    }

    /// Moves cubes up. A level that is left empty makes its frame inductive.
    fn push(&mut self, cx: &mut Context<'_>) -> Result<Option<Finding>, Reason> {
        while let Some((level, place)) = self.pushing.filter(|at| at.0 + 1 < self.switches.len()) {
            let Some((cube, at)) = self.blocked.get(place) else {
                if self.blocked.iter().all(|(_, at)| *at != level) {
                    let above = self.blocked.iter().filter(|(_, at)| *at > level);
                    let lemmas =
                        above.map(|(cube, _)| clause(&mut cx.machine.build, cube)).collect();
                    return Ok(Some(Finding::Lemmas(lemmas)));
                }
                self.pushing = Some((level + 1, 0));
                continue;
            };
            if *at == level {
                let target = shifted(cx, cube, 1);
                if !self.has_step(cx, level, &target)? {
                    self.blocked[place].1 += 1;
                    self.assert_blocked(cx, place);
                }
            }
            self.pushing = Some((level, place + 1));
        }
        self.pushing = None;
        Ok(None)
    }

    /// A path through the obligations, the last of which has an initial state.
    fn trace(&mut self, cx: &mut Context<'_>) -> Result<Finding, Reason> {
        let (flat, length) = (&cx.machine.flat, self.obligations.len());
        let mut prover = Prover::with(&[flat.always, flat.init]);
        for (step, cube) in self.obligations.iter().rev().enumerate() {
            shifted(cx, cube, step).into_iter().for_each(|literal| prover.assert(literal));
            prover.assert(cx.machine.flat_transition(step));
        }
        prover.assert(cx.machine.fails_at(self.property, length));
        if !prover.is_sat(cx, &[])? {
            // The steps disagree about a declared function, or about a division by zero.
            let cause = "reachability with uninterpreted functions".into();
            return Err(Reason::Unsupported { cause, term: None });
        }
        Ok(Finding::Trace(prover.model()?, length))
    }
}

fn shifted(cx: &mut Context<'_>, cube: &Cube, step: usize) -> Vec<TermId> {
    cube.iter().map(|literal| cx.machine.shift(literal.term, step)).collect()
}
