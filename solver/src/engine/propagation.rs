//! The theories inside the SAT solver's search: they read its trail, and imply literals or conflict.
//!
//! Implications are explained lazily. A theory must be able to explain one until the search
//! backtracks past it, with literals that were true before it.

use super::Engine;
use crate::limits::Limits;
use crate::sat::{Lit, Propagator, Trail};
use crate::statistics;
use crate::theory::{Effort, Failure, Theories, TheoryId};

/// Why a theory has implied a literal.
#[derive(Clone, Copy)]
pub struct Cause {
    pub theory: TheoryId,
    /// Means something only to that theory.
    pub tag: [u32; 2],
}

#[derive(Default)]
pub struct Propagation {
    limits: Limits,
    pub has_given_up: bool,
    /// Literals that have gained a meaning, perhaps after they were assigned for good.
    revisit: Vec<Lit>,
    /// The same, for those that gained it during the search.
    revisit_later: Vec<Lit>,
    /// How much of the trail has been read, now and at each decision.
    read: usize,
    levels: Vec<usize>,
    /// By SAT variable.
    causes: Vec<Cause>,
    /// True literals: a contradiction, or the reasons of an implication.
    literals: Vec<Lit>,
}

impl Propagation {
    pub fn begin(&mut self, limits: &Limits) {
        (self.limits, self.has_given_up) = (*limits, false);
    }
}

impl Engine {
    /// Has the theories told again of the literal's value, if it has one.
    pub fn revisit(&mut self, literal: Lit) {
        self.propagation.revisit.push(literal);
    }

    /// Likewise for all literals.
    pub fn revisit_all(&mut self) {
        self.propagation.read = 0;
    }
}

/// What a theory can do to the search while it checks.
pub struct Sink<'s, 'a, 'b> {
    trail: &'s mut Trail<'a, 'b>,
    state: &'s mut Propagation,
    theory: TheoryId,
    has_progressed: bool,
}

impl Sink<'_, '_, '_> {
    /// False if the search should first take in what an earlier theory has done.
    #[inline]
    pub fn hand_to(&mut self, theory: TheoryId) -> bool {
        self.theory = theory;
        !self.has_progressed
    }

    /// The limits, and the list for [`Failure::Conflict`].
    #[inline]
    pub fn workspace(&mut self) -> (&Limits, &mut Vec<Lit>) {
        (&self.state.limits, &mut self.state.literals)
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

    /// A new literal for the search to decide, which it first tries as `first_value`.
    pub fn split(&mut self, first_value: bool) -> Lit {
        self.has_progressed = true;
        self.trail.fresh(first_value)
    }

    /// Rejects the assignment, because this assigned literal means more than it did.
    pub fn revisit(&mut self, literal: Lit) {
        self.has_progressed = true;
        self.state.revisit_later.push(literal);
    }
}

pub struct Hooks<'a> {
    pub theories: &'a mut Theories,
    pub state: &'a mut Propagation,
}

impl Hooks<'_> {
    fn read_trail(&mut self, trail: &Trail<'_, '_>) -> Result<(), Failure> {
        let Propagation { revisit, revisit_later, read, levels, literals, .. } = &mut *self.state;
        if levels.is_empty() {
            revisit.append(revisit_later);
        }
        while let Some(literal) = revisit.pop() {
            if let Some(value) = trail.value(literal).filter(|_| *read > 0) {
                self.theories.assert(literal.negate_if(!value), literals)?;
            }
        }
        while let Some(literal) = trail.get(*read) {
            *read += 1;
            self.theories.assert(literal, literals)?;
        }
        Ok(())
    }

    /// Whether the theories have nothing to add.
    fn check(&mut self, effort: Effort, trail: &mut Trail<'_, '_>) -> Result<bool, Failure> {
        let mut sink =
            Sink { trail, state: self.state, theory: TheoryId::Uf, has_progressed: false };
        self.theories.check(effort, &mut sink)?;
        Ok(!sink.has_progressed)
    }

    fn fail(&mut self, failure: Failure, trail: &mut Trail<'_, '_>) {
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
    fn propagate(&mut self, trail: &mut Trail<'_, '_>) {
        self.state.literals.clear();
        if let Err(failure) =
            self.read_trail(trail).and_then(|()| self.check(Effort::Partial, trail))
        {
            self.fail(failure, trail);
        }
    }

    fn accept(&mut self, trail: &mut Trail<'_, '_>) -> bool {
        self.state.literals.clear();
        self.check(Effort::Full, trail).unwrap_or_else(|failure| {
            self.fail(failure, trail);
            false
        })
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
    }

    fn pop_to(&mut self, level: usize) {
        self.state.read = self.state.levels[level];
        self.state.levels.truncate(level);
        self.theories.pop_to(level);
    }
}
