//! The CDCL(T) loop: propagate, take in lemmas, decide, and at the end examine a candidate model.

use rustc_hash::FxHashSet;

use super::candidate::{self, Verdict};
use super::relevancy::Item;
use super::{Engine, POSITIVE};
use crate::answer::Reason;
use crate::model::interpretation::Interpretation;
use crate::sat::{Assumed, Cnf, Lit, Status};
use crate::term::Term;
use crate::term::budget::Outcome;
use crate::theory::{Effort, Theories, arithmetic};
use crate::{statistics, tuning};

pub enum Finding {
    Model(Interpretation),
    /// With the places of the assumptions that are to blame.
    Refuted(Vec<usize>),
    /// The check has used up the conflicts that it was allowed.
    OutOfConflicts,
}

impl Engine {
    pub fn assert_all(&mut self, formulas: &[Term]) -> Outcome<()> {
        self.count_uses(formulas);
        self.encoding(|engine| formulas.iter().try_for_each(|&f| engine.assert_counted(f, None)))?;
        self.add_pending_lemmas()
    }

    /// A literal that makes `formula` true when it is assumed.
    pub(super) fn assume(&mut self, formula: Term) -> Outcome<Lit> {
        let literal = self.encoding(|engine| engine.encode(formula, POSITIVE))?;
        self.add_pending_lemmas()?;
        Ok(literal)
    }

    /// Decides formulas that are purely propositional once encoded, with splr.
    pub(super) fn solve_whole(&mut self, formulas: &[Term]) -> Outcome<Finding> {
        statistics::SPLR_RUNS.add(1);
        self.circuit.copy = Some(Cnf::default());
        self.assert_all(formulas)?;
        let mut cnf = self.circuit.copy.take().unwrap_or_default();
        let variables: Vec<Lit> =
            (1..self.circuit.solver.variable_count()).map(|_| cnf.fresh()).collect();
        let Some(assignment) = cnf.solve(&self.budget.limits)? else {
            return Ok(Finding::Refuted(vec![]));
        };
        let chosen = |&variable: &Lit| variable.negate_if(!assignment.value(variable));
        match self.check(&variables.iter().map(chosen).collect::<Vec<_>>(), None)? {
            Finding::Model(model) => Ok(Finding::Model(model)),
            _ => Err(Reason::Internal("the two SAT engines disagree".into())),
        }
    }

    pub fn check(&mut self, assumptions: &[Lit], most_conflicts: Option<u64>) -> Outcome<Finding> {
        self.budget.limits.check_time()?;
        self.theories.begin_check();
        let finding = self.search(assumptions, most_conflicts);
        self.backtrack();
        finding
    }

    fn search(&mut self, assumptions: &[Lit], most_conflicts: Option<u64>) -> Outcome<Finding> {
        let first_conflict = self.circuit.solver.conflicts();
        let mut assumed = assumptions.to_vec();
        // With relevancy, the other variables are decided only to make a candidate.
        let mut decides_all = !self.relevancy.is_on;
        // After a flawed candidate, its lemmas may be among the others.
        let mut skips_irrelevant = self.ignores_irrelevant;
        Theories::begin_search(self);
        loop {
            if !self.saturate(assumed.len())? {
                return Ok(Finding::Refuted(vec![]));
            }
            let (solver, mut hooks) = self.solver_and_hooks();
            match solver.assume_next(&assumed, &mut hooks) {
                Assumed::All => {}
                Assumed::One(literal) => {
                    self.relevancy.mark(Item::Literal(literal), 0);
                    continue;
                }
                Assumed::Failed(core) => {
                    let core = FxHashSet::from_iter(core);
                    let mut blamed =
                        (0..assumed.len()).filter(|&place| core.contains(&assumed[place]));
                    if blamed.clone().all(|place| place < assumptions.len()) {
                        return Ok(Finding::Refuted(blamed.by_ref().collect()));
                    }
                    assumed.truncate(assumptions.len());
                    self.backtrack();
                    continue;
                }
            }
            let conflicts = solver.conflicts() - first_conflict;
            if most_conflicts.is_some_and(|most| conflicts > most) {
                return Ok(Finding::OutOfConflicts);
            }
            if let Some(literal) = self.next_decision(decides_all, conflicts) {
                let (solver, mut hooks) = self.solver_and_hooks();
                solver.decide(literal, &mut hooks);
                continue;
            }
            if !self.check_fully() {
                continue;
            }
            if self.relevancy.is_on {
                let has_refined = Theories::refine(self, Effort::Full)?;
                if has_refined || !decides_all && !skips_irrelevant {
                    decides_all = !has_refined;
                    if decides_all && !Theories::wants_candidate(self) {
                        return Err(self.cause_of_giving_up());
                    }
                    continue;
                }
                (decides_all, skips_irrelevant) = (false, false);
            }
            match candidate::examine(self) {
                Ok(Verdict::Model(model)) => {
                    if let Some((goal, _)) = self.goal {
                        self.goal = Some((goal, arithmetic::reach(self, goal)?));
                    }
                    return Ok(Finding::Model(model));
                }
                Ok(Verdict::Flawed(lemmas)) => self.require_progress(lemmas)?,
                Err(Reason::Unsupported { .. })
                    if self.relevancy.is_on && Theories::refine(self, Effort::LastResort)? => {}
                Err(reason) => return Err(reason),
            }
            self.add_pending_lemmas()?;
            let preferred = self.take_preferred();
            if assumed.len() > assumptions.len()
                || !preferred.is_empty()
                || !tuning::lemmas_in_search()
            {
                self.backtrack();
                assumed = [assumptions, &preferred].concat();
            }
            self.budget.limits.check_time()?;
            Theories::begin_search(self);
        }
    }

    /// Does all that needs no decision. False if the assertions contradict each other.
    pub(super) fn saturate(&mut self, assumptions: usize) -> Outcome<bool> {
        loop {
            self.add_pending_lemmas()?;
            let limits = self.budget.limits;
            let (solver, mut hooks) = self.solver_and_hooks();
            match solver.advance(assumptions, &mut hooks, &limits) {
                Status::Consistent => {}
                Status::Unsat => return Ok(false),
                Status::OutOfMemory => return Err(Reason::TooLarge("the learnt clauses".into())),
                Status::Interrupted if std::mem::take(&mut self.propagation.has_given_up) => {
                    return Err(self.cause_of_giving_up());
                }
                Status::Interrupted => return Err(Reason::Timeout),
            }
            if !self.relevancy.is_on {
                return Ok(true);
            }
            self.propagate_relevancy();
            if !Theories::refine(self, Effort::Partial)? {
                return Ok(true);
            }
        }
    }

    fn next_decision(&mut self, decides_all: bool, conflicts: u64) -> Option<Lit> {
        let trail = &mut self.circuit.solver.trail;
        let split = self.propagation.split.take().filter(|&literal| trail.value(literal).is_none());
        if let Some(literal) = split {
            return Some(trail.with_saved_phase(literal));
        }
        if self.relevancy.is_on {
            // The structure of the formula leads, and VSIDS has its turns in a hard search.
            let is_vsids_turn = (conflicts / tuning::structural_conflicts()).isqrt() % 2 == 1;
            let active = is_vsids_turn.then(|| trail.most_active()).flatten();
            if let Some(clause) = self.relevancy.first_unmet() {
                let merit = |literal: Lit| {
                    let fits = self.theories.fits(literal);
                    (
                        fits != Some(false),
                        trail.with_saved_phase(literal) == literal,
                        trail.activity(literal),
                    )
                };
                let open = clause.filter(|&literal| trail.value(literal).is_none());
                let best = open
                    .reduce(|best, other| if merit(other) > merit(best) { other } else { best });
                debug_assert!(best.is_some(), "a needed clause is false");
                return active.filter(|&literal| trail.is_active(literal)).or(best);
            }
        }
        let literal = decides_all.then(|| trail.most_active())??;
        // The theories' values lead to a model, and saved phases to a proof, so a long search uses those.
        let is_their_turn =
            self.relevancy.is_on || conflicts < tuning::conflicts_with_theory_phases();
        let fits = (tuning::theory_phases() && is_their_turn)
            .then(|| self.theories.fits(literal))
            .flatten();
        Some(literal.negate_if(fits == Some(false)))
    }

    pub(super) fn backtrack(&mut self) {
        let (solver, mut hooks) = self.solver_and_hooks();
        solver.backtrack(&mut hooks);
    }

    pub fn cause_of_giving_up(&self) -> Reason {
        let (cause, term) = self.theories.incompleteness().unwrap_or(("a quantifier", Term::TRUE));
        self.blame(cause, term)
    }

    /// `cause` is a phrase for what is not decided.
    pub fn blame(&self, cause: &str, term: Term) -> Reason {
        Reason::Unsupported { cause: cause.into(), term: self.terms.sources.get(&term).copied() }
    }
}
