//! Formulas as literals and clauses. Gates are encoded whole, but an atom is enforced in its
//! theory only in the polarities in which it occurs.

use smallvec::SmallVec;
use smtls_terms::with_stack;

use super::{Engine, Item};
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Args, ByTerm, Kind, Term, Terms};
use crate::theory::Theories;
use crate::undo::{Table, scopes};

/// The values in which a formula can help to satisfy the whole.
pub type Polarity = u8;
pub const POSITIVE: Polarity = 1;
pub const NEGATIVE: Polarity = 2;
pub const BOTH: Polarity = 3;

#[derive(Default)]
pub struct Formulas {
    /// How many formulas or terms have each node as an argument, counted to 2.
    uses: ByTerm<u8>,
    /// Each with the polarities in which it is enforced.
    literals: Table<Option<(Lit, Polarity)>>,
    /// Set while encoding an equation that the last candidate made true.
    pub expects_truth: bool,
}

scopes!(Formulas { scoped: literals; lasting: uses, expects_truth });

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
        self.assert_counted(formula, None)
    }

    /// The formula is true wherever `escape` is false.
    pub fn assert_unless(&mut self, escape: Lit, formula: Term) -> Outcome<()> {
        self.count_uses(&[formula]);
        self.assert_counted(formula, Some(escape))
    }

    pub(super) fn assert_counted(&mut self, formula: Term, escape: Option<Lit>) -> Outcome<()> {
        let mut clause = SmallVec::<[Lit; 8]>::from_iter(escape);
        if self.terms.kind(formula) == Kind::And {
            let mut conjuncts = self.terms.conjuncts(formula).into_iter();
            return conjuncts.try_for_each(|conjunct| self.assert_counted(conjunct, escape));
        } else if self.terms.kind(!formula) == Kind::And {
            for case in self.private_conjuncts(!formula) {
                clause.push(self.literal(!case, POSITIVE)?);
            }
        } else {
            clause.push(self.literal(formula, POSITIVE)?);
            if escape.is_none() && !self.circuit.solver.has_scopes() {
                Theories::register_fact(self, formula);
            }
        }
        self.add_clause(&clause);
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
        let (known, enforced) = self.formulas.literals.get(formula.index()).unzip();
        let new = polarity & !enforced.unwrap_or(0);
        if let Some(known) = known
            && new == 0
        {
            return Ok(known);
        }
        self.budget.step(&self.terms)?;
        let literal = with_stack(|| self.translate(formula, new, known))?;
        self.formulas.literals.set(formula.index(), Some((literal, enforced.unwrap_or(0) | new)));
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
                return Ok(known.unwrap_or_else(|| self.conjunction(inputs, polarity)));
            }
            Kind::Ite => {
                let condition = self.literal(args[0], BOTH)?;
                let then = self.literal(args[1], polarity)?;
                let otherwise = self.literal(args[2], polarity)?;
                return Ok(known.unwrap_or_else(|| self.choice(condition, then, otherwise)));
            }
            Kind::Eq if self.terms.class(args[0]) == Class::Bool => {
                let (a, b) = (self.literal(args[0], BOTH)?, self.literal(args[1], BOTH)?);
                return Ok(known.unwrap_or_else(|| self.choice(a, b, !b)));
            }
            _ => {}
        }
        let own = Theories::register_atom(self, formula, polarity, known)?;
        let literal = match (own.or(known), &args[..]) {
            (Some(literal), _) => literal,
            (None, &[a, b]) if self.terms.kind(formula) == Kind::Eq => self.equation(a, b)?,
            (None, []) => {
                self.constants.push(formula);
                self.circuit.fresh(false)
            }
            (None, _) => self.predicate(formula)?,
        };
        if known.is_none() && self.terms.kind(formula) == Kind::Forall {
            self.relevancy.link(Item::Literal(literal), Item::Term(formula));
            self.relevancy.link(Item::Literal(!literal), Item::Term(!formula));
        } else if known.is_none() {
            self.relevancy.link_atom(literal, Item::Term(formula));
        }
        Ok(literal)
    }

    pub fn conjunction(&mut self, inputs: Vec<Lit>, polarity: Polarity) -> Lit {
        let needs = if self.relevancy.is_on { inputs.clone() } else { vec![] };
        let all = self.circuit.all(inputs, self.first_value(polarity));
        if all.as_constant().is_none() && !needs.contains(&all) {
            needs
                .iter()
                .for_each(|&one| self.relevancy.link(Item::Literal(all), Item::Literal(one)));
            self.relevancy.need_clause(Item::Literal(!all), needs.iter().map(|&input| !input));
        }
        all
    }

    fn choice(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let chosen = self.circuit.ite(condition, then, otherwise);
        if [condition, then, otherwise, Lit::TRUE].iter().any(|l| l.unsigned() == chosen.unsigned())
        {
            return chosen;
        }
        for negate in [false, true] {
            let owner = Item::Literal(chosen.negate_if(negate));
            self.relevancy.need_value(owner, condition);
            self.relevancy.need_clause(owner, [!condition, then.negate_if(negate)]);
            self.relevancy.need_clause(owner, [condition, otherwise.negate_if(negate)]);
        }
        chosen
    }

    /// The value to try first for a new atom: the one that asks nothing of the theories.
    pub fn first_value(&self, polarity: Polarity) -> bool {
        self.formulas.expects_truth || polarity == NEGATIVE
    }

    /// Of a formula that is not negated.
    pub fn known_literal(&self, formula: Term) -> Option<Lit> {
        Some(self.formulas.literals.get(formula.index())?.0)
    }

    pub fn is_used_once(&self, term: Term) -> bool {
        self.formulas.uses.get(term) == 1
    }

    /// The terms, and a test of whether a node has been given to the search.
    pub(super) fn terms_in_use(&mut self) -> (&mut Terms, impl Fn(Term) -> bool) {
        (&mut self.terms, |term| self.formulas.uses.get(term) > 0)
    }
}
