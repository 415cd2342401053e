//! Finds invariants by weakening a guess until it is inductive.
//!
//! The guess is a set of candidates, which lose a member to each state that refutes one, and the
//! smallest affine space around those states, which gives relations such as `y = 2x`.

use std::collections::BTreeMap;

use smtls_terms::{Op, RBig, Sort, TermId};

use super::candidates;
use super::linear::{Constraint, Linear, is_numeric};
use super::prover::{Context, Prover};
use super::speeds::Speeds;
use crate::answer::Reason;
use crate::tuning;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Simple,
    Implications,
    Remainders,
}

enum Phase {
    Start,
    Step,
    /// Dropping the candidates that follow from earlier ones, from this place on.
    Prune(usize),
}

/// Each call of `advance` that runs out of time keeps its progress.
pub struct Guess {
    family: Family,
    phase: Phase,
    prover: Prover,
    candidates: Vec<TermId>,
    dimensions: Vec<TermId>,
    /// Each is zero in all states seen. `None` before the first.
    equations: Option<Vec<Linear>>,
}

impl Guess {
    pub fn new(cx: &mut Context<'_>, family: Family) -> Guess {
        let machine = &mut cx.machine;
        let counts = machine.variables.len() <= tuning::most_counted_variables();
        let dimensions = candidates::cells(machine, |sort| match family {
            Family::Remainders => sort == Sort::int(),
            _ => is_numeric(sort) || (counts && sort == Sort::bool()),
        });
        let mut candidates = candidates::simple(machine, &cx.falling);
        if family == Family::Implications {
            candidates.extend(candidates::implications(machine, &cx.invariants));
        }
        let prover = Prover::with(&[machine.flat.always, machine.flat.init]);
        Guess { family, phase: Phase::Start, prover, candidates, dimensions, equations: None }
    }

    fn formulas(&self, cx: &mut Context<'_>) -> Vec<TermId> {
        let build = &mut cx.machine.build;
        let Some(equations) = &self.equations else { return vec![build.bool(false)] };
        let term = |sum: &Linear| Constraint::new(&build.store, sum.clone(), Op::Eq).term(build);
        equations.iter().map(term).chain(self.candidates.iter().copied()).collect()
    }

    /// Makes the guess true of the model's state at `step`.
    fn admit(&mut self, cx: &mut Context<'_>, step: usize) -> Result<(), Reason> {
        let (machine, mut point) = (&mut cx.machine, BTreeMap::new());
        for &cell in &self.dimensions {
            let shifted = machine.shift(cell, step);
            point.insert(cell, self.prover.number(machine.store(), shifted)?);
        }
        let before = (self.candidates.len(), self.equations.as_ref().map(Vec::len));
        self.candidates.retain(|&candidate| {
            let shifted = machine.shift(candidate, step);
            self.prover.holds(machine.store(), shifted) == Ok(true)
        });
        match &mut self.equations {
            None if self.family == Family::Remainders => {
                let values: Vec<_> = point.into_iter().collect();
                self.candidates.splice(0..0, candidates::remainders(machine, &values));
                (self.equations, self.dimensions) = (Some(Vec::new()), Vec::new());
            }
            None => {
                let pin = |(cell, value)| Linear::cell(cell).minus(&Linear::number(value));
                self.equations = Some(point.into_iter().map(pin).collect());
            }
            Some(equations) => widen(equations, &point),
        }
        if before == (self.candidates.len(), self.equations.as_ref().map(Vec::len)) {
            return Err(Reason::Internal("a state refutes no candidate".into()));
        }
        Ok(())
    }

    /// Ends when the guess is inductive and has no redundant part.
    pub fn advance(&mut self, cx: &mut Context<'_>) -> Result<(), Reason> {
        loop {
            if let Phase::Prune(place) = self.phase {
                let Some(&candidate) = self.candidates.get(place) else { return Ok(()) };
                let denial = cx.machine.build.not(candidate);
                if self.prover.is_sat(cx, &[denial])? {
                    self.prover.assert(candidate);
                    self.phase = Phase::Prune(place + 1);
                } else {
                    self.candidates.remove(place);
                }
                continue;
            }
            let formulas = self.formulas(cx);
            let all = cx.machine.build.and(&formulas);
            let step = usize::from(matches!(self.phase, Phase::Step));
            let assumptions = [all, cx.machine.fails_at(all, step)];
            if step == 1 {
                // Atoms of refuted candidates would stay in an old solver, and slow it down.
                self.prover = transitions(cx);
            }
            if self.prover.is_sat(cx, &assumptions[1 - step..])? {
                self.admit(cx, step)?;
            } else if step == 0 {
                self.phase = Phase::Step;
            } else {
                self.prover = Prover::with(&cx.invariants);
                self.prover.assert(cx.machine.flat.always);
                (self.candidates, self.phase) = (formulas, Phase::Prune(0));
            }
        }
    }

    /// After `advance` has succeeded.
    pub fn invariants(&self) -> &[TermId] {
        &self.candidates
    }
}

/// The transitions from states that satisfy the known invariants.
pub fn transitions(cx: &mut Context<'_>) -> Prover {
    let mut prover = Prover::with(&cx.invariants);
    prover.assert(cx.machine.flat.always);
    prover.assert(cx.machine.flat_transition(0));
    prover
}

/// Leaves the combinations of `equations` that hold at `point` too.
fn widen(equations: &mut Vec<Linear>, point: &BTreeMap<TermId, RBig>) {
    let Some(place) = equations.iter().position(|sum| !sum.at(point).is_zero()) else { return };
    let pivot = equations.remove(place);
    let error = pivot.at(point);
    for sum in equations {
        let factor = -(sum.at(point) / &error);
        *sum = std::mem::take(sum).plus(&factor, &pivot);
    }
}

/// The search for invariants, from the cheapest kind to the dearest.
#[derive(Default)]
pub struct Generator {
    stage: usize,
    guess: Option<Guess>,
    speeds: Option<Speeds>,
}

impl Generator {
    /// `None` stands for the speeds.
    const STAGES: [Option<Family>; 5] = [
        Some(Family::Simple),
        None,
        Some(Family::Simple),
        Some(Family::Implications),
        Some(Family::Remainders),
    ];

    pub fn is_done(&self) -> bool {
        self.stage == Generator::STAGES.len()
    }

    /// Does one stage. One that the solver cannot decide is left out.
    pub fn advance(&mut self, cx: &mut Context<'_>) -> Result<(), Reason> {
        let outcome = match Generator::STAGES[self.stage] {
            None => self.speeds.get_or_insert_with(|| Speeds::new(cx)).advance(cx),
            Some(family) => {
                let guess = self.guess.get_or_insert_with(|| Guess::new(cx, family));
                guess.advance(cx).map(|()| cx.invariants.extend(guess.invariants()))
            }
        };
        if outcome == Err(Reason::Timeout) {
            return outcome;
        }
        *self = Generator { stage: self.stage + 1, ..Generator::default() };
        Ok(())
    }
}
