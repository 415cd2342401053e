//! Resultants, by the subresultant remainder sequence.
//!
//! Each pseudo-remainder is divided by a factor that the subresultant theorem promises, so all
//! divisions are exact. Only zeros matter to the callers, so results are right up to their sign.

use super::polynomial::trim;
use super::{Bounded, Polynomial, Variable, Work};

/// The remainder of `a`, times the leading coefficient of `b` once for each step of the division.
pub(super) fn pseudo_remainder(
    mut a: Vec<Polynomial>,
    b: &[Polynomial],
    work: &Work,
) -> Bounded<Vec<Polynomial>> {
    let (leading, lower) = b.split_last().expect("the divisor is not zero");
    while a.len() > lower.len() {
        let top = a.pop().unwrap_or_default().negated();
        if *leading != Polynomial::ONE {
            for part in &mut a {
                *part = part.times(leading, work)?;
            }
        }
        for (part, other) in a.iter_mut().rev().zip(lower.iter().rev()) {
            part.add_product(&top, other, work)?;
        }
    }
    trim(&mut a);
    Ok(a)
}

/// Of two polynomials that both have the variable.
pub fn resultant(
    a: &Polynomial,
    b: &Polynomial,
    variable: Variable,
    work: &Work,
) -> Bounded<Polynomial> {
    of_coefficients(a.coefficients_in(variable), b.coefficients_in(variable), work)
}

fn of_coefficients(
    mut a: Vec<Polynomial>,
    mut b: Vec<Polynomial>,
    work: &Work,
) -> Bounded<Polynomial> {
    if a.len() < b.len() {
        std::mem::swap(&mut a, &mut b);
    }
    let (mut leading, mut scale) = (Polynomial::ONE, Polynomial::ONE);
    // `top` to the power of `gap`, over `scale` to one less.
    let rescaled = |top: &Polynomial, scale: &Polynomial, gap: usize| match gap {
        0 => Ok(scale.clone()),
        _ => (1..gap).try_fold(top.clone(), |all, _| all.times(top, work)?.quotient(scale, work)),
    };
    while b.len() > 1 {
        let gap = a.len() - b.len();
        let divisor = leading.times(&scale.power(gap, work)?, work)?;
        let mut rest = pseudo_remainder(a, &b, work)?;
        if divisor != Polynomial::ONE {
            for part in &mut rest {
                *part = part.quotient(&divisor, work)?;
            }
        }
        (a, b) = (b, rest);
        leading = a[a.len() - 1].clone();
        scale = rescaled(&leading, &scale, gap)?;
    }
    b.first().map_or(Ok(Polynomial::ZERO), |last| rescaled(last, &scale, a.len() - 1))
}

/// In the main variable.
pub fn discriminant(polynomial: &Polynomial, work: &Work) -> Bounded<Polynomial> {
    let (Some(variable), [_, _, .., leading]) =
        (polynomial.main_variable(), polynomial.coefficients())
    else {
        return Ok(Polynomial::ONE);
    };
    resultant(polynomial, &polynomial.derivative(variable), variable, work)?.quotient(leading, work)
}
