//! CDCL(T) with model-based theory combination. `docs/theories.md` says what it decides.
//!
//! The SAT solver searches for an assignment, with the eager theories propagating inside it. A
//! complete assignment is turned into a candidate model, and whatever is wrong with the candidate
//! becomes lemmas, with which the search goes on. `unsat` is sound because every clause that is
//! added is valid in the theories. `sat` needs a candidate in which no theory finds a flaw.

mod candidate;
mod combination;
mod formulas;
mod lemmas;
mod propagation;
mod relevancy;
mod search;
mod solver;
#[cfg(test)]
mod tests;

pub use self::candidate::Candidate;
use self::formulas::Formulas;
pub use self::formulas::{BOTH, NEGATIVE, POSITIVE, Polarity};
use self::lemmas::Agenda;
use self::propagation::Propagation;
pub use self::propagation::{Cause, Sink};
pub use self::relevancy::{Item, Relevancy};
pub use self::search::Finding;
pub use self::solver::{Solver, Status, solve};
use crate::limits::Limits;
use crate::sat::Circuit;
use crate::term::budget::{Budget, Outcome};
use crate::term::{Term, Terms};
use crate::theory::Theories;
pub use crate::theory::arithmetic::Reach;
pub use crate::theory::quantifiers::Strategy;
use crate::undo::{Scopes, Stack, scopes};

pub struct Engine {
    pub terms: Terms,
    pub budget: Budget,
    pub circuit: Circuit,
    pub theories: Theories,
    pub relevancy: Relevancy,
    /// A model need not agree with what is irrelevant. Only linear arithmetic and functions allow it.
    pub ignores_irrelevant: bool,
    /// How many engines this one serves, by checking their quantifiers.
    pub depth: usize,
    /// The uninterpreted constants and free variables that have been registered.
    pub constants: Stack<Term>,
    /// How many quantifier instances, one from the terms of another, led to what is being encoded.
    pub generation: u32,
    /// A registered number, and how far it can rise from the latest model.
    goal: Option<(Term, Option<Reach>)>,
    formulas: Formulas,
    agenda: Agenda,
    propagation: Propagation,
    /// Replaces the deadline while something is being encoded, which is costly to cut short.
    grace: Option<std::time::Instant>,
    /// A limit has cut an encoding short. Only closing the innermost scope mends that.
    is_broken: bool,
}

scopes!(Engine {
    scoped: circuit, theories, relevancy, constants, formulas, agenda, propagation;
    lasting: terms, budget, ignores_irrelevant, depth, generation, goal, grace, is_broken
});

impl Engine {
    /// An engine that will be given quantifiers needs a strategy for them from the start.
    pub fn new(terms: Terms, limits: &Limits, strategy: Option<Strategy>) -> Engine {
        let mut engine = Engine {
            terms,
            budget: Budget::new(limits),
            circuit: Circuit::default(),
            theories: Theories::default(),
            relevancy: Relevancy::default(),
            ignores_irrelevant: false,
            depth: 0,
            constants: Stack::default(),
            generation: 0,
            goal: None,
            formulas: Formulas::default(),
            agenda: Agenda::default(),
            propagation: Propagation::default(),
            grace: None,
            is_broken: false,
        };
        strategy.inspect(|&strategy| engine.switch_on_relevancy(strategy));
        engine
    }

    /// Only before anything is asserted.
    fn switch_on_relevancy(&mut self, strategy: Strategy) {
        self.relevancy.switch_on();
        self.theories.uf.egraph.logs_merges = true;
        self.theories.quantifiers.switch_on(strategy);
    }

    /// What follows from the assertions so far is worked out first, so that it outlasts the scope.
    fn push(&mut self) -> Outcome<()> {
        self.theories.begin_check();
        self.saturate(0)?;
        let (solver, mut hooks) = self.solver_and_hooks();
        solver.open_scope(&mut hooks);
        self.open_scope();
        Ok(())
    }

    fn pop(&mut self) {
        let (solver, mut hooks) = self.solver_and_hooks();
        solver.close_scope(&mut hooks);
        self.close_scope();
        self.agenda.clear();
        self.is_broken = false;
    }

    /// Runs work that leaves the engine broken if it fails.
    pub fn encoding<T>(&mut self, work: impl FnOnce(&mut Engine) -> Outcome<T>) -> Outcome<T> {
        let deadline = self.budget.limits.deadline;
        self.budget.limits.deadline = self.grace.or(deadline);
        let result = work(self);
        self.budget.limits.deadline = deadline;
        self.is_broken |= result.is_err();
        result
    }
}
