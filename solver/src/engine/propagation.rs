//! The theories inside the SAT solver's search: they read its trail, and imply literals or conflict.
//!
//! Implications are explained lazily. A theory must be able to explain one until the search
//! backtracks past it, with literals that were true before it.

use super::{Engine, Relevancy};
use crate::limits::Limits;
use crate::sat::{self, Lit, Propagator, Trail};
use crate::statistics;
use crate::theory::{Effort, Failure, Theories, TheoryId};
use crate::undo::{Stack, scopes};

/// Why a theory has implied a literal.
#[derive(Clone, Copy)]
pub struct Cause {
    pub theory: TheoryId,
    /// Means something only to that theory.
    pub tag: [u32; 2],
}

#[derive(Default)]
pub struct Propagation {
    pub has_given_up: bool,
    /// A theory wants this decided next.
    pub split: Option<Lit>,
    /// Literals that have gained a meaning after they were assigned. Backtracking can undo what a
    /// theory made of that and leave the literal, so they are read again.
    revisit: Stack<Lit>,
    /// How much of the trail and of `revisit` has been read, now and at each level.
    read: [usize; 2],
    levels: Vec<[usize; 2]>,
    /// By SAT variable.
    causes: Vec<Cause>,
    /// True literals: a contradiction, or the reasons of an implication.
    literals: Vec<Lit>,
}

scopes!(Propagation { scoped: revisit; lasting: has_given_up, split, read, levels, causes, literals });

impl Engine {
    /// Has the theories told again of the literal's value, if it has one.
    pub fn revisit(&mut self, literal: Lit) {
        if self.circuit.solver.trail.value(literal).is_some() {
            self.propagation.revisit.push(literal);
        }
    }

    pub(super) fn solver_and_hooks(&mut self) -> (&mut sat::Solver, Hooks<'_>) {
        let Engine { circuit, theories, propagation: state, relevancy, budget, .. } = self;
        (&mut circuit.solver, Hooks { theories, state, relevancy, limits: &budget.limits })
    }

    /// Whether the theories accept the assignment. If not, the search has something to go on with.
    pub(super) fn check_fully(&mut self) -> bool {
        let (solver, mut hooks) = self.solver_and_hooks();
        hooks.check(Effort::Full, &mut solver.trail)
    }
}

/// What a theory can do to the search while it checks.
pub struct Sink<'a> {
    trail: &'a mut Trail,
    state: &'a mut Propagation,
    limits: &'a Limits,
    theory: TheoryId,
    has_progressed: bool,
}

impl Sink<'_> {
    /// False if the search should first take in what an earlier theory has done.
    #[inline]
    pub fn hand_to(&mut self, theory: TheoryId) -> bool {
        self.theory = theory;
        !self.has_progressed
    }

    /// The limits, and the list for [`Failure::Conflict`].
    #[inline]
    pub fn workspace(&mut self) -> (&Limits, &mut Vec<Lit>) {
        (self.limits, &mut self.state.literals)
    }

    #[inline]
    pub fn value(&self, literal: Lit) -> Option<bool> {
        self.trail.value(literal)
    }

    /// `tag` comes back to [`Theory::explain`](crate::theory::Theory::explain).
    pub fn imply(&mut self, literal: Lit, tag: [u32; 2]) -> Result<(), Failure> {
        let cause = Cause { theory: self.theory, tag };
        match self.trail.value(literal) {
            Some(false) => return Err(Failure::Implies(literal, cause)),
            Some(true) => return Ok(()),
            None => self.trail.imply(literal),
        }
        let (causes, variable) = (&mut self.state.causes, literal.variable() as usize);
        if causes.len() <= variable {
            causes.resize(variable + 1, cause);
        }
        (causes[variable], self.has_progressed) = (cause, true);
        Ok(())
    }

    /// A new literal for the search to decide next, which it first tries as `first_value`.
    pub fn split(&mut self, first_value: bool) -> Lit {
        self.has_progressed = true;
        *self.state.split.insert(self.trail.fresh(first_value))
    }

    /// Rejects the assignment, because this literal is open or means more than it did.
    pub fn revisit(&mut self, literal: Lit) {
        self.has_progressed = true;
        match self.trail.value(literal) {
            Some(_) => self.state.revisit.push(literal),
            None => self.state.split = Some(literal),
        }
    }
}

pub struct Hooks<'a> {
    theories: &'a mut Theories,
    state: &'a mut Propagation,
    relevancy: &'a mut Relevancy,
    limits: &'a Limits,
}

impl Hooks<'_> {
    fn read_trail(&mut self, trail: &Trail) -> Result<(), Failure> {
        let Propagation { revisit, read: [read, revisited], literals, .. } = &mut *self.state;
        while let Some(literal) = trail.get(*read) {
            *read += 1;
            self.theories.assert(literal, literals)?;
        }
        while let Some(&literal) = revisit.get(*revisited) {
            *revisited += 1;
            if let Some(value) = trail.value(literal) {
                self.theories.assert(literal.negate_if(!value), literals)?;
            }
        }
        Ok(())
    }

    /// Whether the theories have nothing to add.
    fn check(&mut self, effort: Effort, trail: &mut Trail) -> bool {
        self.state.literals.clear();
        let checked = self.read_trail(trail).and_then(|()| {
            let (state, limits) = (&mut *self.state, self.limits);
            let mut sink =
                Sink { trail, state, limits, theory: TheoryId::Uf, has_progressed: false };
            self.theories.check(effort, &mut sink).map(|()| !sink.has_progressed)
        });
        checked.map_err(|failure| self.fail(failure, trail)) == Ok(true)
    }

    fn fail(&mut self, failure: Failure, trail: &mut Trail) {
        match failure {
            Failure::Conflict => {}
            Failure::Implies(literal, cause) => {
                self.theories.explain(cause, &mut self.state.literals);
                self.state.literals.push(!literal);
            }
            Failure::Timeout | Failure::GaveUp => {
                self.state.has_given_up = matches!(failure, Failure::GaveUp);
                return trail.interrupt();
            }
        }
        statistics::THEORY_CONFLICTS.add(1);
        trail.conflict(&self.state.literals);
    }
}

impl Propagator for Hooks<'_> {
    fn propagate(&mut self, trail: &mut Trail) {
        self.check(Effort::Partial, trail);
    }

    fn explain(&mut self, literal: Lit) -> &[Lit] {
        let Propagation { literals, causes, .. } = &mut *self.state;
        literals.clear();
        self.theories.explain(causes[literal.variable() as usize], literals);
        literals
    }

    fn push(&mut self) {
        self.state.levels.push(self.state.read);
        self.theories.push();
        self.relevancy.push();
    }

    fn pop_to(&mut self, level: usize) {
        self.relevancy.pop(self.state.levels.len() - level);
        (self.state.read, self.state.split) = (self.state.levels[level], None);
        self.state.levels.truncate(level);
        self.theories.pop_to(level);
    }
}
