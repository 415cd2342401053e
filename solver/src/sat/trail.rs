//! The assignment, which is also all that a propagator sees of the search.

use super::Lit;
use super::clauses::ClauseRef;
use super::order::Order;

/// Stands in the place of a reason clause.
pub(super) const DECIDED: ClauseRef = u32::MAX;
pub(super) const BY_PROPAGATOR: ClauseRef = u32::MAX - 1;

#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub level: u32,
    pub reason: ClauseRef,
    /// The lowest level at which the reason implies the literal. A clause that is added during the
    /// search can do so below `level`, and backtracking then assigns the literal again.
    pub earliest: u32,
}

#[derive(Default)]
pub struct Trail {
    /// By literal: 1 if it is true, -1 if it is false.
    pub(super) values: Vec<i8>,
    pub(super) origins: Vec<Origin>,
    /// The true literals, in the order of their assignment.
    pub(super) literals: Vec<Lit>,
    /// Where each level after the first begins in `literals`.
    pub(super) levels: Vec<usize>,
    pub(super) order: Order,
    /// By variable, the value that it had last.
    phases: Vec<bool>,
    /// A false clause from the propagator.
    pub(super) conflict: Option<Vec<Lit>>,
    pub(super) is_interrupted: bool,
}

impl Trail {
    /// A new literal, which the search first tries as `first_value`.
    pub fn fresh(&mut self, first_value: bool) -> Lit {
        self.values.extend([0, 0]);
        self.origins.push(Origin::default());
        self.phases.push(false);
        self.order.add_variable();
        Lit::positive(self.origins.len() as u32 - 1).negate_if(first_value)
    }

    pub(super) fn keep_variables(&mut self, count: usize) {
        self.values.truncate(2 * count);
        self.origins.truncate(count);
        self.phases.truncate(count);
        self.order.keep_variables(count);
    }

    /// The true literals, in the order of their assignment.
    #[inline]
    pub fn get(&self, place: usize) -> Option<Lit> {
        self.literals.get(place).copied()
    }

    #[inline]
    pub fn value(&self, literal: Lit) -> Option<bool> {
        let value = self.values[literal.index()];
        (value != 0).then_some(value > 0)
    }

    #[inline]
    pub fn is_true(&self, literal: Lit) -> bool {
        self.values[literal.index()] > 0
    }

    #[inline]
    pub(super) fn is_false(&self, literal: Lit) -> bool {
        self.values[literal.index()] < 0
    }

    #[inline]
    pub(super) fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    pub(super) fn origin(&self, literal: Lit) -> Origin {
        self.origins[literal.variable() as usize]
    }

    #[inline]
    pub(super) fn assign(&mut self, literal: Lit, reason: ClauseRef) {
        debug_assert_eq!(self.value(literal), None);
        (self.values[literal.index()], self.values[(!literal).index()]) = (1, -1);
        let level = self.level();
        self.origins[literal.variable() as usize] = Origin { level, reason, earliest: level };
        self.literals.push(literal);
    }

    /// Gives the number of literals that stay where they are.
    pub(super) fn backtrack(&mut self, level: u32) -> usize {
        let start = self.levels[level as usize];
        self.levels.truncate(level as usize);
        let mut kept = start;
        for place in start..self.literals.len() {
            let literal = self.literals[place];
            let variable = literal.variable() as usize;
            if self.origins[variable].earliest <= level {
                self.origins[variable].level = level;
                self.literals[kept] = literal;
                kept += 1;
            } else {
                (self.values[literal.index()], self.values[(!literal).index()]) = (0, 0);
                self.phases[variable] = !literal.is_negated();
                self.order.insert(literal.variable());
            }
        }
        self.literals.truncate(kept);
        start
    }

    /// `literal` is open. [`Propagator::explain`](super::Propagator::explain) must give its reason.
    #[inline]
    pub fn imply(&mut self, literal: Lit) {
        self.assign(literal, BY_PROPAGATOR);
    }

    /// These true literals contradict each other.
    pub fn conflict(&mut self, literals: &[Lit]) {
        debug_assert!(literals.iter().all(|&literal| self.is_true(literal)));
        self.conflict = Some(literals.iter().map(|&literal| !literal).collect());
    }

    pub fn interrupt(&mut self) {
        self.is_interrupted = true;
    }

    /// How much the variable has taken part in conflicts of late.
    pub fn activity(&self, literal: Lit) -> f64 {
        self.order.activity(literal.variable())
    }

    /// Whether the variable has taken part in one of the last few hundred conflicts.
    pub fn is_active(&self, literal: Lit) -> bool {
        self.activity(literal) > self.order.increment * 1e-6
    }

    /// The literal or its negation, whichever was true last.
    pub fn with_saved_phase(&self, literal: Lit) -> Lit {
        literal.unsigned().negate_if(!self.phases[literal.variable() as usize])
    }

    /// The open variable of the highest activity, in its saved phase.
    pub fn most_active(&mut self) -> Option<Lit> {
        loop {
            let literal = Lit::positive(self.order.first()?);
            if self.value(literal).is_none() {
                return Some(self.with_saved_phase(literal));
            }
            self.order.remove(literal.variable());
        }
    }
}
