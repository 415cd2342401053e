//! Formulas as literals and clauses.

use batsat::Lit;
use smtls_terms::with_stack;

use super::Search;
use super::axioms::Lemma;
use super::counting::is_count;
use crate::smt::arithmetic::Column;
use crate::smt::budget::Outcome;
use crate::smt::circuit::negate_if;
use crate::smt::rational::Rational;
use crate::smt::sorts::Class;
use crate::smt::term::{Args, Kind, Term};

pub const POSITIVE: u8 = 1;
pub const NEGATIVE: u8 = 2;
pub const BOTH: u8 = 3;

fn flipped(polarity: u8) -> u8 {
    (polarity & POSITIVE) << 1 | polarity >> 1
}

impl Search {
    pub(super) fn count_uses(&mut self, roots: &[Term]) {
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            let uses = self.uses.slot(term);
            if *uses == 0 {
                pending.extend(self.terms.args(term.positive()));
            }
            *uses = (*uses + 1).min(2);
        }
    }

    pub(super) fn encode(&mut self, formula: Term, polarity: u8) -> Outcome<Lit> {
        self.count_uses(&[formula]);
        self.literal(formula, polarity)
    }

    pub(super) fn assert(&mut self, formula: Term) -> Outcome<()> {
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
            if self.terms.kind(term) == Kind::And && self.uses.get(term) == 1 {
                pending.extend(self.terms.args(term).iter().rev().copied());
            } else {
                found.push(term);
            }
        }
        found
    }

    /// The literal of a formula whose uses are counted. A true literal makes the formula true if
    /// `polarity` has `POSITIVE`, and a false one makes it false if it has `NEGATIVE`.
    pub(super) fn literal(&mut self, formula: Term, polarity: u8) -> Outcome<Lit> {
        if formula.is_negated() {
            return Ok(!self.literal(!formula, flipped(polarity))?);
        }
        let (known, new) = (self.literals.get(formula), polarity & !self.polarities.get(formula));
        if let Some(known) = known
            && new == 0
        {
            return Ok(known);
        }
        self.budget.step(&self.terms)?;
        let literal = with_stack(|| self.translate(formula, new, known))?;
        *self.polarities.slot(formula) |= new;
        *self.literals.slot(formula) = Some(literal);
        Ok(literal)
    }

    fn translate(&mut self, formula: Term, polarity: u8, known: Option<Lit>) -> Outcome<Lit> {
        let (kind, args) = (self.terms.kind(formula), self.terms.owned_args(formula));
        let class = args.first().map(|&arg| self.terms.class(arg));
        // The value that asks nothing of the theories comes first.
        let first_value = self.hopeful || polarity == NEGATIVE;
        if known.is_none()
            && class.is_some_and(Class::is_number)
            && matches!(kind, Kind::AtMost | Kind::AtLeast | Kind::Eq)
            && is_count(&self.terms, formula)
        {
            self.require(Lemma::Count(formula));
        }
        Ok(match (kind, class, known) {
            (Kind::True, ..) => self.circuit.truth,
            (Kind::And, ..) => {
                let mut inputs = vec![];
                for conjunct in self.private_conjuncts(formula) {
                    inputs.push(self.literal(conjunct, polarity)?);
                }
                known.unwrap_or_else(|| self.circuit.all(inputs, first_value))
            }
            (Kind::Ite, ..) => {
                let condition = self.literal(args[0], BOTH)?;
                let then = self.literal(args[1], polarity)?;
                let otherwise = self.literal(args[2], polarity)?;
                self.circuit.ite(condition, then, otherwise)
            }
            (Kind::AtMost | Kind::AtLeast, ..) => {
                let (column, limit) = (self.column(args[0])?, self.terms.rational(args[1]).clone());
                self.bound(column, &limit, kind == Kind::AtLeast, polarity)
            }
            (Kind::Eq, Some(Class::Int | Class::Real), _) => {
                let (column, limit) = (self.column(args[0])?, self.terms.rational(args[1]).clone());
                let both = [false, true].map(|lower| self.bound(column, &limit, lower, polarity));
                known.unwrap_or_else(|| {
                    self.unshared.push(formula);
                    self.circuit.all(both.to_vec(), first_value)
                })
            }
            (Kind::Forall | Kind::Distinct, ..)
            | (Kind::Eq, Some(Class::Array | Class::Datatype), _) => {
                if polarity & POSITIVE != 0 && kind != Kind::Eq {
                    self.require(Lemma::Holds(formula));
                }
                if polarity & NEGATIVE != 0 {
                    self.require(Lemma::Fails(formula));
                }
                match known {
                    Some(known) => known,
                    None if kind == Kind::Eq => self.equation(args[0], args[1])?,
                    None => self.circuit.fresh(first_value),
                }
            }
            (_, _, Some(known)) => known,
            (Kind::Eq, Some(Class::Bool), _) => {
                let (a, b) = (self.literal(args[0], BOTH)?, self.literal(args[1], BOTH)?);
                !self.circuit.xor(a, b)
            }
            (Kind::Eq | Kind::Ult | Kind::Slt, Some(Class::Bits(_)), _) => {
                self.compare_words(formula)?
            }
            (Kind::Eq, ..) => self.equation(args[0], args[1])?,
            (_, None, _) => {
                self.unknowns.push(formula);
                self.circuit.fresh(false)
            }
            _ => {
                let node = self.application(formula)?;
                let literal = self.circuit.fresh(false);
                self.theories.egraph.attach(node, literal);
                literal
            }
        })
    }

    /// The literal for `column ≥ limit` if `lower`, else for `column ≤ limit`.
    fn bound(&mut self, column: Column, limit: &Rational, lower: bool, polarity: u8) -> Lit {
        let arithmetic = &mut self.theories.arithmetic;
        let atom = arithmetic.find_atom(column, limit, lower).unwrap_or_else(|| {
            let atom = self.circuit.fresh((self.hopeful || polarity == NEGATIVE) != lower);
            let [stronger, weaker] = arithmetic.add_atom(atom, column, limit, lower);
            stronger.inspect(|&stronger| self.circuit.add(&[!stronger, atom]));
            weaker.inspect(|&weaker| self.circuit.add(&[!atom, weaker]));
            atom
        });
        let literal = negate_if(atom, lower);

        for (side, literal) in [(POSITIVE, literal), (NEGATIVE, !literal)] {
            if polarity & side != 0 && arithmetic.enforce(literal) {
                self.theories.revisit.push(literal);
            }
        }
        literal
    }
}
