//! The outer loop: search, examine the candidate model, add its lemmas, and search again.

use rustc_hash::FxHashSet;

use super::candidate::{self, Verdict};
use super::propagation::Hooks;
use super::{Engine, POSITIVE};
use crate::answer::Reason;
use crate::model::interpretation::Interpretation;
use crate::sat::{Cnf, Lit, Status};
use crate::statistics;
use crate::term::Term;
use crate::term::budget::Outcome;
use crate::theory::Theories;

pub enum Finding {
    Model(Interpretation),
    /// With the places of the assumptions that are to blame.
    Refuted(Vec<usize>),
    /// The problem is propositional, and has used up the conflicts that it was allowed.
    OutOfConflicts,
}

impl Engine {
    pub fn assert_all(&mut self, formulas: &[Term]) -> Outcome<()> {
        self.count_uses(formulas);
        let asserted = formulas.iter().try_for_each(|&formula| self.assert_counted(formula));
        asserted.inspect_err(|_| self.is_broken = true)?;
        self.add_pending_lemmas()
    }

    /// A literal that makes `formula` true when it is assumed.
    pub(super) fn assume(&mut self, formula: Term) -> Outcome<Lit> {
        let literal = self.encode(formula, POSITIVE).inspect_err(|_| self.is_broken = true)?;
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

    /// `most_conflicts` bounds each search while the problem is purely propositional.
    pub fn check(&mut self, assumptions: &[Lit], most_conflicts: Option<u64>) -> Outcome<Finding> {
        self.theories.begin_check();
        loop {
            self.add_pending_lemmas()?;
            let preferred = self.take_preferred();
            let status = self.search(&[assumptions, &preferred].concat(), most_conflicts)?;
            tracing::debug!(
                ?status,
                depth = self.depth,
                variables = self.circuit.solver.variable_count(),
                "search"
            );
            let verdict = (status == Status::Sat).then(|| candidate::examine(self));
            self.backtrack();
            match verdict.transpose()? {
                Some(Verdict::Model(model)) => return Ok(Finding::Model(model)),
                Some(Verdict::Flawed(lemmas)) => self.require_progress(lemmas)?,
                None if status == Status::OutOfConflicts => return Ok(Finding::OutOfConflicts),
                None if !self.failed(&preferred).is_empty() => {}
                None => return Ok(Finding::Refuted(self.failed(assumptions))),
            }
        }
    }

    /// Unless it fails, this leaves the assignment standing.
    fn search(&mut self, assumptions: &[Lit], most_conflicts: Option<u64>) -> Outcome<Status> {
        let limits = self.budget.limits;
        limits.check_time()?;
        Theories::begin_search(self);
        let most_conflicts = most_conflicts.filter(|_| Theories::is_propositional(self));
        self.propagation.begin(&limits);
        let hooks = &mut Hooks { theories: &mut self.theories, state: &mut self.propagation };
        let reason = match self.circuit.solver.solve(
            assumptions,
            hooks,
            &limits,
            most_conflicts.unwrap_or(u64::MAX),
        ) {
            Status::OutOfMemory => Reason::TooLarge("the learnt clauses".into()),
            Status::Interrupted if self.propagation.has_given_up => {
                let (cause, term) =
                    self.theories.incompleteness().unwrap_or(("a quantifier", Term::TRUE));
                self.blame(cause, term)
            }
            Status::Interrupted => Reason::Timeout,
            status => return Ok(status),
        };
        self.backtrack();
        Err(reason)
    }

    fn backtrack(&mut self) {
        let hooks = &mut Hooks { theories: &mut self.theories, state: &mut self.propagation };
        self.circuit.solver.backtrack(hooks);
    }

    /// `cause` is a phrase for what is not decided.
    pub fn blame(&self, cause: &str, term: Term) -> Reason {
        Reason::Unsupported { cause: cause.into(), term: self.terms.sources.get(&term).copied() }
    }

    /// Whether the search may never end, whatever one theory does.
    pub fn is_incomplete(&self) -> bool {
        self.depth > 0 || self.theories.incompleteness().is_some()
    }

    fn failed(&self, assumptions: &[Lit]) -> Vec<usize> {
        let core: FxHashSet<Lit> = self.circuit.solver.failed_assumptions().collect();
        (0..assumptions.len()).filter(|&place| core.contains(&assumptions[place])).collect()
    }
}
