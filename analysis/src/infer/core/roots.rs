//! z3's algebraic numbers.

use smtls_syntax::{Items, Kind, Sexp};
use smtls_terms::IBig;

use crate::typed::NodeKind;

const HIGHEST_EXPONENT: usize = 1024;

fn integer(sexp: Sexp<'_>) -> Option<IBig> {
    let numeral =
        |sexp: Sexp<'_>| sexp.text().parse::<IBig>().ok().filter(|_| sexp.kind() == Kind::Numeral);
    match sexp.after_word("-").and_then(|rest| rest.exactly()) {
        Some([magnitude]) => numeral(magnitude).map(|magnitude| -magnitude),
        None if sexp.is_list() => None,
        None => numeral(sexp),
    }
}

/// The exponent and the coefficient of a term as z3 prints it, such as `(* 3 (^ x 2))`.
fn monomial(sexp: Sexp<'_>) -> Option<(usize, IBig)> {
    if let Some(constant) = integer(sexp) {
        return Some((0, constant));
    }
    let (coefficient, power) = match sexp.after_word("*").and_then(|rest| rest.exactly()) {
        Some([coefficient, power]) => (integer(coefficient)?, power),
        None => (IBig::ONE, sexp),
    };
    let (base, exponent) = match power.after_word("^").and_then(|rest| rest.exactly()) {
        Some([base, exponent]) => (base, usize::try_from(integer(exponent)?).ok()?),
        None => (power, 1),
    };
    (base.is_word("x") && exponent <= HIGHEST_EXPONENT).then_some((exponent, coefficient))
}

/// From the arguments of `root-obj`.
pub(super) fn root(args: Items<'_>) -> Option<NodeKind> {
    let [polynomial, place] = args.exactly()?;
    let terms: Vec<_> = polynomial.after_word("+").map_or(vec![polynomial], Iterator::collect);
    let mut coefficients = vec![];
    for term in terms {
        let (exponent, coefficient) = monomial(term)?;
        coefficients.resize(coefficients.len().max(exponent + 1), IBig::ZERO);
        coefficients[exponent] += coefficient;
    }
    let place = u32::try_from(integer(place)?).ok()?;
    Some(NodeKind::Root { polynomial: coefficients.into(), place })
}
