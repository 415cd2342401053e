//! Wide multipliers and dividers, which stay uninterpreted until a model depends on them.

use rustc_hash::FxHashMap;
use smtls_terms::{Sort, UBig};

use super::Search;
use super::axioms::Lemma;
use super::candidate::Candidate;
use crate::smt::budget::Outcome;
use crate::smt::interpretation::{Evaluation, Interpretation, Values};
use crate::smt::rewrite::ones;
use crate::smt::term::{Args, Kind, Term, Terms};

/// Narrower operators cost less to build than to postpone.
const NARROWEST: u32 = 24;
const MOST_GUESSES: u32 = 8;

impl Search {
    pub(super) fn is_postponed(&self, term: Term) -> bool {
        matches!(self.terms.kind(term), Kind::BvProduct | Kind::Udiv | Kind::Urem)
            && self.circuit.copy.is_none()
            && self.terms.width(term) >= NARROWEST
    }

    pub(super) fn build_postponed(&mut self, term: Term) -> Outcome<()> {
        let (promised, built) = (self.word(term)?, self.operator_circuit(term)?);
        for (&a, &b) in promised.iter().zip(&built) {
            self.circuit.add(&[!a, b]);
            self.circuit.add(&[a, !b]);
        }
        Ok(())
    }
}

/// What can be said of the operator at the cost of a few comparisons.
pub fn cheap_facts(terms: &mut Terms, term: Term) -> Term {
    let (args, width) = (terms.owned_args(term), terms.width(term));
    let [zero, one, all] = [UBig::ZERO, UBig::ONE, ones(width)].map(|n| terms.word(n, width));
    let (a, b) = (args[0], args[1]);
    // Conditions, each with what the result is then.
    let mut cases = vec![];
    let mut facts = vec![];
    match terms.kind(term) {
        Kind::BvProduct => {
            cases.extend(args.iter().map(|&factor| (terms.eq(factor, zero), zero)));
            if args.len() == 2 {
                cases.extend([(terms.eq(a, one), b), (terms.eq(b, one), a)]);
            }
            let odd: Args = args.iter().map(|&factor| terms.bit_is_set(factor, 0)).collect();
            // The rewriter would answer a question about the product's bits by itself.
            let lowest = terms.make(Kind::Extract(0), Sort::bit_vector(1), &[term]);
            let all_odd = terms.and(&odd);
            let all_odd = terms.bit_of(all_odd);
            facts.push(terms.eq(lowest, all_odd));
        }
        kind => {
            let (by_zero, by_one, small) = (terms.eq(b, zero), terms.eq(b, one), terms.ult(a, b));
            let (bounded, below_divisor) = (!terms.ult(a, term), terms.ult(term, b));
            if kind == Kind::Udiv {
                cases.extend([(by_zero, all), (by_one, a), (small, zero)]);
                let nonzero = !terms.eq(term, zero);
                facts.extend([terms.or(&[by_zero, bounded]), terms.or(&[small, nonzero])]);
            } else {
                cases.extend([(by_zero, a), (small, a), (terms.eq(a, b), zero)]);
                facts.extend([bounded, terms.or(&[by_zero, below_divisor])]);
            }
        }
    }
    for (condition, result) in cases {
        let equal = terms.atomic_eq(term, result);
        facts.push(terms.or(&[!condition, equal]));
    }
    terms.and(&facts)
}

impl Candidate<'_> {
    /// Corrects the operators whose results are wrong. At first that is only for the operands'
    /// present values, which the next proposal is asked to keep; then it is by their circuits.
    pub fn check_postponed(&mut self, interpretation: &Interpretation) -> Outcome<()> {
        let mut wrong = vec![];
        for term in self.search.postponed.clone() {
            let mut values = Args::new();
            for part in self.terms().owned_args(term).into_iter().chain([term]) {
                let (value, sort) = (self.value(part)?, self.terms().sort(part));
                values.push(self.search.terms.of_value(&value, sort, &Terms::element));
            }
            if values.pop() != Some(self.search.terms.rebuild(term, &values)) {
                wrong.push(term);
            }
        }
        let Some(widest) = wrong.iter().map(|&term| self.terms().width(term)).max() else {
            return Ok(());
        };
        let mut values = Values::default();
        let (terms, definitions) = (&self.search.terms, &FxHashMap::default());
        let mut evaluation = Evaluation {
            terms,
            interpretation,
            definitions,
            ground: &mut values,
            bound: Values::default(),
        };
        let mut right = |&term: &Term| {
            let parts = terms.args(term).iter().copied().chain([term]);
            parts.map(|part| Some((part, evaluation.value(part)?))).collect::<Option<Vec<_>>>()
        };
        let points: Option<Vec<_>> = self.search.postponed.iter().map(&mut right).collect();
        self.search.guesses += 1;
        let Some(points) =
            points.filter(|_| self.search.guesses <= (widest / 32).clamp(1, MOST_GUESSES))
        else {
            self.lemmas.extend(wrong.into_iter().map(Lemma::Build));
            return Ok(());
        };
        let terms = &mut self.search.terms;
        for point in points {
            let mut equations = Args::new();
            for (part, value) in point {
                let value = terms.of_value(&value, terms.sort(part), &Terms::element);
                equations.push(terms.atomic_eq(part, value));
            }
            let result = equations.pop().expect("the operator comes last");
            let operands = terms.and(&equations);
            self.lemmas
                .extend([Lemma::Formula(terms.or(&[!operands, result])), Lemma::Try(operands)]);
        }
        Ok(())
    }
}
