//! Abstraction refinement for products, quotients, roots and remainders, which have only their
//! special cases until a model depends on more.

use rustc_hash::FxHashMap;
use smtls_terms::{Format, Op};

use super::FloatLemma;
use super::operators::evaluate;
use crate::engine::{Candidate, Engine};
use crate::model::interpretation::{Evaluation, Values};
use crate::term::budget::Outcome;
use crate::term::{Kind, Term};
use crate::theory::Lemma;
use crate::theory::bit_vectors::guess_lemmas;
use crate::tuning;

pub fn is_postponed(engine: &Engine, term: Term) -> bool {
    use Op::{FpDiv, FpFma, FpMul, FpRem, FpSqrt};
    let is_wide = |format: Format| format.significand >= tuning::narrowest_postponed_float();
    matches!(engine.terms.kind(term), Kind::Float(FpMul | FpDiv | FpFma | FpSqrt | FpRem))
        && tuning::postponing()
        && engine.circuit.copy.is_none()
        && is_wide(engine.terms.format(term))
}

/// Corrects the operators whose results are wrong. At first that is only for the values that the
/// operands should have, which the next search is asked to keep; then it is by their circuits.
pub fn check(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let (all, mut wrong) = (candidate.engine.theories.floats.postponed.to_vec(), vec![]);
    for &term in &all {
        let lemma = Lemma::Floats(FloatLemma::Build(term));
        let (Kind::Float(op), false) =
            (candidate.terms().kind(term), candidate.engine.has_required(&lemma))
        else {
            continue;
        };
        candidate.engine.budget.limits.check_time()?;
        let (args, sort) = (candidate.terms().owned_args(term), candidate.terms().sort(term));
        let values = args.iter().map(|&arg| candidate.value(arg)).collect::<Outcome<Vec<_>>>()?;
        if evaluate(candidate.terms(), op, &args, &values, sort) != Some(candidate.value(term)?) {
            wrong.push(lemma);
        }
    }
    if wrong.is_empty() {
        return Ok(());
    }
    let Candidate { engine, interpretation, lemmas, .. } = candidate;
    engine.theories.floats.guesses += 1;
    let (terms, definitions) = (&engine.terms, &FxHashMap::default());
    let (ground, bound) = (&mut Values::default(), Values::default());
    let mut evaluation = Evaluation { terms, interpretation, definitions, ground, bound };
    let right = |&term: &Term| {
        let parts = terms.args(term).iter().copied().chain([term]);
        parts.map(|part| Some((part, evaluation.value(part)?))).collect::<Option<Vec<_>>>()
    };
    let may_guess = engine.theories.floats.guesses <= tuning::float_guesses();
    let Some(points) =
        may_guess.then(|| all.iter().map(right).collect::<Option<Vec<_>>>()).flatten()
    else {
        lemmas.extend(wrong);
        return Ok(());
    };
    lemmas.extend(points.into_iter().flat_map(|point| guess_lemmas(&mut engine.terms, point)));
    Ok(())
}
