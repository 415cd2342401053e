//! Lowers powers with a literal exponent, and z3's algebraic numbers.

use smtls_syntax::{Items, Kind, Sexp};
use smtls_terms::{IBig, Op, RBig, Sort, Store, TermId, TermKind};

use super::{Checker, NO_TERM, Typed};

const HIGHEST_EXPONENT: usize = 1024;

/// The value of a whole literal, perhaps negated or converted.
fn literal(store: &Store, mut id: TermId) -> Option<i64> {
    let mut sign = 1;
    while let (TermKind::Op(op @ (Op::Sub | Op::ToReal), _), &[only]) =
        (&store[id].kind, &*store[id].args)
    {
        (sign, id) = (if *op == Op::Sub { -sign } else { sign }, only);
    }
    match &store[id].kind {
        TermKind::Number(n) if n.denominator().is_one() => {
            i64::try_from(n.numerator()).ok()?.checked_mul(sign)
        }
        _ => None,
    }
}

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
pub(super) fn root(args: Items<'_>) -> Option<TermKind> {
    let [polynomial, place] = args.exactly()?;
    let terms: Vec<_> = polynomial.after_word("+").map_or(vec![polynomial], Iterator::collect);
    let mut coefficients = vec![];
    for term in terms {
        let (exponent, coefficient) = monomial(term)?;
        coefficients.resize(coefficients.len().max(exponent + 1), IBig::ZERO);
        coefficients[exponent] += coefficient;
    }
    let place = u32::try_from(integer(place)?).ok()?;
    Some(TermKind::Root { polynomial: coefficients.into(), place })
}

impl Checker<'_> {
    /// As products. Only the standard's `**` has an agreed meaning for exponents below 1.
    pub(super) fn lower_power(&mut self, name: &str, sort: Sort, args: &[Typed]) -> Option<TermId> {
        let (store, [base, exponent]) = (&mut *self.lowered.as_mut()?.store, args) else {
            return None;
        };
        if !matches!(name, "^" | "**")
            || base.term == NO_TERM
            || exponent.term == NO_TERM
            || base.sort != sort
        {
            return None;
        }
        let exponent = literal(store, exponent.term).filter(|&n| n > 0 || name == "**")?;
        let size =
            usize::try_from(exponent.unsigned_abs()).ok().filter(|&n| n <= HIGHEST_EXPONENT)?;
        let one = |store: &mut Store| store.add(TermKind::Number(RBig::ONE), sort, []);
        let apply = |store: &mut Store, op, args: [TermId; 2]| {
            store.add(TermKind::Op(op, [0, 0]), sort, args)
        };
        let Some(top) = size.checked_ilog2() else { return Some(one(store)) };
        let mut power = base.term;
        for bit in (0..top).rev() {
            power = apply(store, Op::Mul, [power, power]);
            if size >> bit & 1 == 1 {
                power = apply(store, Op::Mul, [power, base.term]);
            }
        }
        if exponent < 0 {
            let one = one(store);
            power = apply(store, Op::IntDiv, [one, power]);
        }
        Some(power)
    }
}
