//! Formulas as literals and clauses. Gates are encoded whole, but an atom is enforced in its
//! theory only in the polarities in which it occurs.

use smtls_terms::with_stack;

use super::Engine;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Args, ByTerm, Kind, Term, Terms};
use crate::theory::Theories;

/// The values in which a formula can help to satisfy the whole.
pub type Polarity = u8;
pub const POSITIVE: Polarity = 1;
pub const NEGATIVE: Polarity = 2;
pub const BOTH: Polarity = 3;

#[derive(Default)]
pub struct Formulas {
    /// How many formulas or terms have each node as an argument, counted to 2.
    uses: ByTerm<u8>,
    literals: ByTerm<Option<Lit>>,
    polarities: ByTerm<Polarity>,
    /// Set while encoding an equation that the last candidate made true.
    pub expects_truth: bool,
}

fn flipped(polarity: Polarity) -> Polarity {
    (polarity & POSITIVE) << 1 | polarity >> 1
}

impl Engine {
    pub fn count_uses(&mut self, roots: &[Term]) {
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            let uses = self.formulas.uses.slot(term);
            if *uses == 0 {
                pending.extend(self.terms.args(term.positive()));
            }
            *uses = (*uses + 1).min(2);
        }
    }

    pub fn encode(&mut self, formula: Term, polarity: Polarity) -> Outcome<Lit> {
        self.count_uses(&[formula]);
        self.literal(formula, polarity)
    }

    pub fn assert(&mut self, formula: Term) -> Outcome<()> {
        self.count_uses(&[formula]);
        self.assert_counted(formula)
    }

    pub(super) fn assert_counted(&mut self, formula: Term) -> Outcome<()> {
        let mut clause = vec![];
        if self.terms.kind(formula) == Kind::And {
            let conjuncts = self.terms.conjuncts(formula);
            return conjuncts.into_iter().try_for_each(|conjunct| self.assert_counted(conjunct));
        } else if self.terms.kind(!formula) == Kind::And {
            for case in self.private_conjuncts(!formula) {
                clause.push(self.literal(!case, POSITIVE)?);
            }
        } else {
            clause.push(self.literal(formula, POSITIVE)?);
        }
        self.circuit.add(&clause);
        Ok(())
    }

    /// The arguments of a conjunction, through the conjunctions that nothing else uses.
    fn private_conjuncts(&self, conjunction: Term) -> Args {
        let mut found = Args::new();
        let mut pending: Args = self.terms.args(conjunction).iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            if self.terms.kind(term) == Kind::And && self.is_used_once(term) {
                pending.extend(self.terms.args(term).iter().rev().copied());
            } else {
                found.push(term);
            }
        }
        found
    }

    /// The literal of a formula whose uses are counted. A true literal makes the formula true if
    /// `polarity` has `POSITIVE`, and a false one makes it false if it has `NEGATIVE`.
    pub fn literal(&mut self, formula: Term, polarity: Polarity) -> Outcome<Lit> {
        if formula.is_negated() {
            return Ok(!self.literal(!formula, flipped(polarity))?);
        }
        let (known, new) = (
            self.formulas.literals.get(formula),
            polarity & !self.formulas.polarities.get(formula),
        );
        if let Some(known) = known
            && new == 0
        {
            return Ok(known);
        }
        self.budget.step(&self.terms)?;
        let literal = with_stack(|| self.translate(formula, new, known))?;
        *self.formulas.polarities.slot(formula) |= new;
        *self.formulas.literals.slot(formula) = Some(literal);
        Ok(literal)
    }

    fn translate(&mut self, formula: Term, polarity: Polarity, known: Option<Lit>) -> Outcome<Lit> {
        let args = self.terms.owned_args(formula);
        match self.terms.kind(formula) {
            Kind::True => return Ok(Lit::TRUE),
            Kind::And => {
                let mut inputs = vec![];
                for conjunct in self.private_conjuncts(formula) {
                    inputs.push(self.literal(conjunct, polarity)?);
                }
                let first_value = self.first_value(polarity);
                return Ok(known.unwrap_or_else(|| self.circuit.all(inputs, first_value)));
            }
            Kind::Ite => {
                let condition = self.literal(args[0], BOTH)?;
                let then = self.literal(args[1], polarity)?;
                let otherwise = self.literal(args[2], polarity)?;
                return Ok(self.circuit.ite(condition, then, otherwise));
            }
            _ => {}
        }
        if let Some(literal) = Theories::register_atom(self, formula, polarity, known)?.or(known) {
            return Ok(literal);
        }
        Ok(match (self.terms.kind(formula), &args[..]) {
            (Kind::Eq, &[a, b]) if self.terms.class(a) == Class::Bool => {
                let (a, b) = (self.literal(a, BOTH)?, self.literal(b, BOTH)?);
                !self.circuit.xor(a, b)
            }
            (Kind::Eq, &[a, b]) => self.equation(a, b)?,
            (_, []) => {
                self.constants.push(formula);
                self.circuit.fresh(false)
            }
            _ => self.predicate(formula)?,
        })
    }

    /// The value to try first for a new atom: the one that asks nothing of the theories.
    pub fn first_value(&self, polarity: Polarity) -> bool {
        self.formulas.expects_truth || polarity == NEGATIVE
    }

    /// Of a formula that is not negated.
    pub fn known_literal(&self, formula: Term) -> Option<Lit> {
        self.formulas.literals.get(formula)
    }

    pub fn is_used_once(&self, term: Term) -> bool {
        self.formulas.uses.get(term) == 1
    }

    /// The terms, and a test of whether a node has been given to the search.
    pub(super) fn terms_in_use(&mut self) -> (&mut Terms, impl Fn(Term) -> bool) {
        (&mut self.terms, |term| self.formulas.uses.get(term) > 0)
    }
}
