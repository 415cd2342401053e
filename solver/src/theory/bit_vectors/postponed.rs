//! Abstraction refinement for wide multipliers and dividers, which stay uninterpreted until a
//! model depends on them.

use rustc_hash::FxHashMap;
use smtls_terms::{Sort, UBig};

use super::BitVectorLemma;
use super::blast::{operator_circuit, word};
use super::sums::ones;
use crate::engine::{Candidate, Engine};
use crate::model::Value;
use crate::model::interpretation::{Evaluation, Values};
use crate::term::budget::Outcome;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::Lemma;
use crate::tuning;

pub fn is_postponed(engine: &Engine, term: Term) -> bool {
    matches!(engine.terms.kind(term), Kind::BvProduct | Kind::Udiv | Kind::Urem)
        && tuning::postponing()
        && engine.circuit.copy.is_none()
        && engine.terms.width(term) >= tuning::narrowest_postponed()
}

pub fn build_postponed(engine: &mut Engine, term: Term) -> Outcome<()> {
    let (promised, built) = (word(engine, term)?, operator_circuit(engine, term)?);
    for (&a, &b) in promised.iter().zip(&built) {
        engine.circuit.add(&[!a, b]);
        engine.circuit.add(&[a, !b]);
    }
    Ok(())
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

/// Corrects the operators whose results are wrong. At first that is only for the operands'
/// present values, which the next search is asked to keep; then it is by their circuits.
pub fn check_postponed(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let mut wrong = vec![];
    for place in 0..candidate.engine.theories.bit_vectors.postponed.len() {
        let term = candidate.engine.theories.bit_vectors.postponed[place];
        let mut values = Args::new();
        for part in candidate.terms().owned_args(term).into_iter().chain([term]) {
            let (value, sort) = (candidate.value(part)?, candidate.terms().sort(part));
            values.push(candidate.engine.terms.of_value(&value, sort, &Terms::element));
        }
        if values.pop() != Some(candidate.engine.terms.rebuild(term, &values)) {
            wrong.push(term);
        }
    }
    let Some(widest) = wrong.iter().map(|&term| candidate.terms().width(term)).max() else {
        return Ok(());
    };
    let mut values = Values::default();
    let (terms, definitions) = (&candidate.engine.terms, &FxHashMap::default());
    let mut evaluation = Evaluation {
        terms,
        interpretation: &candidate.interpretation,
        definitions,
        ground: &mut values,
        bound: Values::default(),
    };
    let mut right = |&term: &Term| {
        let parts = terms.args(term).iter().copied().chain([term]);
        parts.map(|part| Some((part, evaluation.value(part)?))).collect::<Option<Vec<_>>>()
    };
    let points: Option<Vec<_>> =
        candidate.engine.theories.bit_vectors.postponed.iter().map(&mut right).collect();
    candidate.engine.theories.bit_vectors.guesses += 1;
    let Some(points) = points.filter(|_| {
        candidate.engine.theories.bit_vectors.guesses
            <= (widest / 32).clamp(1, tuning::most_guesses())
    }) else {
        candidate
            .lemmas
            .extend(wrong.into_iter().map(BitVectorLemma::Build).map(Lemma::BitVectors));
        return Ok(());
    };
    let terms = &mut candidate.engine.terms;
    candidate.lemmas.extend(points.into_iter().flat_map(|point| guess_lemmas(terms, point)));
    Ok(())
}

/// The operator's result on the operands' values, and the wish to keep those. `point` has each
/// operand with its value, and then the operator with its right one.
pub fn guess_lemmas(
    terms: &mut Terms,
    point: impl IntoIterator<Item = (Term, Value)>,
) -> [Lemma; 2] {
    let mut equations = Args::new();
    for (part, value) in point {
        let value = terms.of_value(&value, terms.sort(part), &Terms::element);
        equations.push(terms.atomic_eq(part, value));
    }
    let result = equations.pop().expect("the operator comes last");
    let operands = terms.and(&equations);
    [Lemma::Formula(terms.or(&[!operands, result])), Lemma::Prefer(operands)]
}
