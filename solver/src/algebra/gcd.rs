//! Greatest common divisors by the heuristic of Char, Geddes and Gonnet, and Yun's square-free
//! factorisation.
//!
//! A variable is replaced by a number beyond twice every coefficient, and the divisor of the images
//! is read back digit by digit. If that divides both polynomials it is their greatest divisor;
//! otherwise a larger number is tried. Most pairs are coprime, which images modulo a prime show
//! at far less cost.

use dashu_base::{Gcd, RemEuclid};
use smtls_terms::IBig;

use super::factor::irreducible_factors;
use super::modular::Field;
use super::{Bounded, Polynomial, Variable, Work};

const FIELD: Field = Field(1_000_003);

/// Its coefficients in `kept`, with arbitrary residues for the other variables.
fn image(polynomial: &Polynomial, kept: Variable) -> Vec<u64> {
    let mut image = vec![0; polynomial.degree_in(kept) + 1];
    polynomial.for_each_term(&mut |powers, constant| {
        let (mut value, mut place) = (FIELD.residue(constant), 0);
        for &(variable, exponent) in powers {
            if variable == kept {
                place = exponent;
            } else {
                let residue = FIELD.power(u64::from(variable) % 1000 + 2, 12_347);
                value = value * FIELD.power(residue, exponent as u64) % FIELD.0;
            }
        }
        image[place] = (image[place] + value) % FIELD.0;
    });
    image
}

/// True only if no common divisor has the variable. One that has it keeps its degree in the
/// images, as long as `a` does.
fn are_coprime_in(
    a: &Polynomial,
    b: &Polynomial,
    variable: Variable,
    work: &Work,
) -> Bounded<bool> {
    work.spend(4 * (a.size().0 + b.size().0))?;
    let (a, b) = (image(a, variable), image(b, variable));
    work.spend(a.len() * b.len() / 8)?;
    Ok(a.last() != Some(&0) && FIELD.gcd(a, b).len() == 1)
}

/// Normalised, of two polynomials that are not zero.
pub fn gcd(a: &Polynomial, b: &Polynomial, work: &Work) -> Bounded<Polynomial> {
    for &variable in a.variables().intersection(&b.variables()) {
        if !are_coprime_in(a, b, variable, work)? {
            return Ok(by_evaluation(a, b, work)?.normalised());
        }
    }
    Ok(Polynomial::ONE)
}

/// With the integer content.
fn by_evaluation(a: &Polynomial, b: &Polynomial, work: &Work) -> Bounded<Polynomial> {
    if a.is_zero() || b.is_zero() {
        return Ok(if a.is_zero() { b } else { a }.clone());
    }
    let (sizes, main) = ([a.size(), b.size()], a.main_variable().max(b.main_variable()));
    work.spend_products(4, sizes.map(|size| size.1))?;
    let content = Polynomial::Constant(a.integer_content().gcd(b.integer_content()).into());
    let Some(variable) = main.filter(|_| a.degree().min(b.degree()) > 0) else {
        return Ok(content);
    };
    let (a, b) = (a.clone().reduced(), b.clone().reduced());
    let mut base = (IBig::ONE << (sizes[0].1.min(sizes[1].1) + 3)) + IBig::from(29);
    loop {
        let value = base.clone().into();
        let (low, high) = (a.at(variable, &value, work)?, b.at(variable, &value, work)?);
        let (mut rest, mut digits) = (by_evaluation(&low, &high, work)?, vec![]);
        let half = &base >> 1;
        while !rest.is_zero() {
            let digit = rest.map(&mut |n| IBig::from((n + &half).rem_euclid(&base)) - &half);
            rest.add(digit.negated());
            rest = rest.quotient(&Polynomial::Constant(base.clone()), work)?;
            digits.push(digit);
        }
        let guess = Polynomial::new(variable, digits).reduced();
        if a.divided_by(&guess, work)?.is_some() && b.divided_by(&guess, work)?.is_some() {
            return guess.times(&content, work);
        }
        base = work.multiply(&base, &base)? / IBig::from(3) + IBig::from(2);
    }
}

/// The common divisor of its coefficients in a variable.
fn content(polynomial: &Polynomial, variable: Variable, work: &Work) -> Bounded<Polynomial> {
    work.spend(polynomial.size().0)?;
    let mut parts = polynomial.coefficients_in(variable);
    parts.retain(|part| !part.is_zero());
    parts.sort_by_cached_key(Polynomial::size);
    let mut common = parts[0].clone().normalised();
    for part in &parts[1..] {
        if common.degree() > 0 && part.divided_by(&common, work)?.is_none() {
            common = gcd(&common, part, work)?;
        }
    }
    Ok(common)
}

/// Coprime factors without repeated ones, one for each multiplicity that occurs. Each factor of the
/// polynomial must have its main variable.
pub(super) fn yun(polynomial: Polynomial, work: &Work) -> Bounded<Vec<Polynomial>> {
    let Some(variable) = polynomial.main_variable() else { return Ok(vec![]) };
    let slope = polynomial.derivative(variable);
    if polynomial.degree() == 1 || are_coprime_in(&polynomial, &slope, variable, work)? {
        return Ok(vec![polynomial.normalised()]);
    }
    let repeated = by_evaluation(&polynomial, &slope, work)?.normalised();
    let (mut rest, mut slope) =
        (polynomial.quotient(&repeated, work)?, slope.quotient(&repeated, work)?);
    let mut factors = vec![];
    while rest.degree() > 0 {
        slope.add(rest.derivative(variable).negated());
        let factor =
            if slope.is_zero() { rest.clone().normalised() } else { gcd(&rest, &slope, work)? };
        (rest, slope) = (rest.quotient(&factor, work)?, slope.quotient(&factor, work)?);
        factors.extend(Some(factor).filter(|factor| factor.degree() > 0));
    }
    Ok(factors)
}

/// Normalised, coprime polynomials of which it is a product, up to a number and to repetitions.
/// None has a repeated factor, or one that lacks a variable of its own. Those in one variable are
/// irreducible.
pub fn square_free_factors(polynomial: Polynomial, work: &Work) -> Bounded<Vec<Polynomial>> {
    let (mut pending, mut factors) = (vec![polynomial], vec![]);
    'pending: while let Some(polynomial) = pending.pop() {
        let Some(main) = polynomial.main_variable() else { continue };
        if let Some(coefficients) = polynomial.as_univariate() {
            let found = irreducible_factors(&coefficients, work)?;
            factors.extend(found.iter().map(|factor| Polynomial::univariate(main, factor)));
            continue;
        }
        for variable in polynomial.variables() {
            let common = content(&polynomial, variable, work)?;
            if common.degree() > 0 {
                pending.extend([polynomial.quotient(&common, work)?, common]);
                continue 'pending;
            }
        }
        factors.extend(yun(polynomial, work)?);
    }
    Ok(factors)
}
