//! Signs, roots and values of polynomials at points with algebraic coordinates.
//!
//! A sign comes from interval arithmetic at growing precision. Liouville's inequality says how
//! near to zero a value can be without being zero, which ends that. Roots come from resultants with
//! the minimal polynomials, whose roots include those of every conjugate point, and signs pick the
//! right ones. A point is indexed by variable, and keeps the precision that it gains.

use std::cmp::Ordering;

use dashu_base::BitTest;
use smtls_terms::{IBig, RBig};

use super::resultant::pseudo_remainder;
use super::univariate::longest;
use super::{
    Algebraic, Bounded, Exhausted, Polynomial, Real, Variable, Work, real_roots, resultant,
};

/// A positive multiple of its value, as a polynomial in the irrational coordinates below `free`,
/// of lower degree in each than the coordinate is.
fn specialise(
    polynomial: &Polynomial,
    point: &[Real],
    free: Variable,
    work: &Work,
) -> Bounded<Polynomial> {
    let (mut rest, variables) = (polynomial.clone(), polynomial.variables());
    let bound =
        || variables.range(..free).rev().map(|&variable| (variable, &point[variable as usize]));
    for (variable, value) in bound() {
        if let Real::Rational(value) = value {
            rest = rest.at(variable, value, work)?;
        }
    }
    for (variable, value) in bound() {
        if let Real::Irrational(value) = value
            && rest.degree_in(variable) >= value.polynomial().len() - 1
        {
            let minimal = Polynomial::univariate(variable, value.polynomial());
            let parts =
                pseudo_remainder(rest.coefficients_in(variable), minimal.coefficients(), work)?;
            rest = Polynomial::ZERO;
            for mut part in parts.into_iter().rev() {
                part.add_product(&rest, &Polynomial::variable(variable), work)?;
                rest = part;
            }
        }
    }
    Ok(rest.reduced())
}

fn irrational(point: &mut [Real], variable: Variable) -> &mut Algebraic {
    match &mut point[variable as usize] {
        Real::Irrational(number) => number,
        Real::Rational(_) => unreachable!("rational coordinates are substituted"),
    }
}

/// Bounds on its value times `2^precision`.
fn enclose(
    polynomial: &Polynomial,
    point: &mut [Real],
    precision: usize,
    work: &Work,
) -> Bounded<[IBig; 2]> {
    let (variable, parts) = match polynomial {
        Polynomial::Constant(constant) => {
            return Ok([constant << precision, constant << precision]);
        }
        Polynomial::In(variable, parts) => (*variable, parts),
    };
    let number = irrational(point, variable);
    number.spend_on(precision, work)?;
    let start = number.scaled_floor(precision);
    let [mut low, mut high] = [IBig::ZERO, IBig::ZERO];
    for part in parts.iter().rev() {
        let (a, b) = (work.multiply(&low, &start)?, work.multiply(&high, &start)?);
        let mut corners = [&a + low, &b + high, a, b];
        corners.sort();
        [low, high] = enclose(part, point, precision, work)?;
        low += &corners[0] >> precision;
        high += (&corners[3] >> precision) + IBig::ONE;
    }
    Ok([low, high])
}

/// Of a specialised polynomial: its value is zero, or at least two to the power of minus this.
fn separation(polynomial: &Polynomial, point: &mut [Real]) -> usize {
    let (count, bits) = polynomial.size();
    let (mut degree, mut height) = (1usize, bits + count.ilog2() as usize + 2);
    for variable in polynomial.variables() {
        let minimal = irrational(point, variable).polynomial();
        let measure = longest(minimal) + minimal.len().ilog2() as usize + 2;
        degree = degree.saturating_mul(minimal.len() - 1);
        height += (polynomial.degree_in(variable) * measure).div_ceil(minimal.len() - 1);
    }
    degree.saturating_mul(height)
}

pub fn sign_at(polynomial: &Polynomial, point: &mut [Real], work: &Work) -> Bounded<Ordering> {
    let rest = specialise(polynomial, point, Variable::MAX, work)?;
    if let Some(constant) = rest.as_constant() {
        return Ok(constant.cmp(&IBig::ZERO));
    }
    let (separation, mut precision) = (separation(&rest, point), 16);
    loop {
        let [low, high] = enclose(&rest, point, precision, work)?;
        if low > IBig::ZERO {
            return Ok(Ordering::Greater);
        } else if high < IBig::ZERO {
            return Ok(Ordering::Less);
        } else if (high - low).bit_len().saturating_add(separation) < precision {
            return Ok(Ordering::Equal);
        }
        precision *= 2;
    }
}

/// The distinct real roots in its main variable, in order, with the lower variables at the point.
/// `None` if it is zero for every value.
pub fn roots_at(
    polynomial: &Polynomial,
    point: &mut [Real],
    work: &Work,
) -> Bounded<Option<Vec<Real>>> {
    let main = polynomial.main_variable().expect("it has a variable");
    let mut parts = specialise(polynomial, point, main, work)?.coefficients_in(main);
    while let Some(leading) = parts.last()
        && sign_at(leading, point, work)?.is_eq()
    {
        parts.pop();
    }
    if parts.len() < 2 {
        return Ok((parts.len() == 1).then(Vec::new));
    }
    let rest = Polynomial::new(main, parts);
    if let Some(coefficients) = rest.as_univariate() {
        return real_roots(&coefficients, work).map(Some);
    }
    // Only the coordinates that it has, then one spare, then the main variable.
    let variables = Vec::from_iter(rest.variables());
    let lower = &variables[..variables.len() - 1];
    let name = |old| lower.binary_search(&old).unwrap_or(variables.len()) as Variable;
    let mut local: Vec<_> =
        lower.iter().map(|&variable| point[variable as usize].clone()).collect();
    local.extend([Real::ZERO, Real::ZERO]);
    let roots = irrational_case(&rest.renamed(&name, work)?, &mut local, work)?;
    lower.iter().zip(local).for_each(|(&variable, refined)| point[variable as usize] = refined);
    Ok(Some(roots))
}

/// The product of the polynomial over all conjugates of each lower coordinate.
fn norm(polynomial: &Polynomial, point: &[Real], work: &Work) -> Bounded<Polynomial> {
    let main = point.len() as Variable - 1;
    let mut product = specialise(polynomial, point, main, work)?;
    for (variable, value) in (0..main).zip(point) {
        if let Real::Irrational(value) = value
            && product.degree_in(variable) > 0
        {
            let minimal = Polynomial::univariate(variable, value.polynomial());
            product =
                specialise(&resultant(&product, &minimal, variable, work)?, point, main, work)?;
        }
    }
    Ok(product)
}

/// The last coordinate is for the main variable, and the one before it is unused.
fn irrational_case(polynomial: &Polynomial, point: &mut [Real], work: &Work) -> Bounded<Vec<Real>> {
    let (spare, main) = (point.len() - 2, point.len() - 1);
    let mut product = norm(polynomial, point, work)?;
    if product.is_zero() {
        // It vanishes at a conjugate point. As a coordinate of its own, the leading coefficient
        // has no conjugate that is zero.
        let mut parts = polynomial.coefficients().to_vec();
        let unknown = Polynomial::variable(spare as Variable);
        let leading = std::mem::replace(&mut parts[polynomial.degree()], unknown);
        point[spare] = value_at(&leading, &Polynomial::ONE, point, work)?;
        product = norm(&Polynomial::new(main as Variable, parts), point, work)?;
    }
    let candidates = real_roots(&product.as_univariate().expect("one variable is left"), work)?;
    let mut sign = |value: Real| {
        point[main] = value;
        sign_at(polynomial, point, work)
    };
    let Some(first) = candidates.first() else { return Ok(vec![]) };
    let mut before = sign(Real::Rational(RBig::from(first.floor() - IBig::ONE)))?;
    let mut roots = vec![];
    for (place, candidate) in candidates.iter().enumerate() {
        let beyond = match candidates.get(place + 1) {
            Some(next) => candidate.below(next),
            None => RBig::from(candidate.floor() + IBig::ONE),
        };
        // A change of sign proves a root at far less cost than an exact zero does.
        let after = sign(Real::Rational(beyond))?;
        if after != before || polynomial.degree() > 1 && sign(candidate.clone())?.is_eq() {
            roots.push(candidate.clone());
        }
        before = after;
    }
    Ok(roots)
}

/// The quotient of two polynomials at a point where the denominator is not zero.
pub fn value_at(
    numerator: &Polynomial,
    denominator: &Polynomial,
    point: &mut [Real],
    work: &Work,
) -> Bounded<Real> {
    let parts = vec![numerator.negated(), denominator.clone()];
    let roots = roots_at(&Polynomial::new(point.len() as Variable, parts), point, work)?;
    roots.and_then(|mut roots| roots.pop()).ok_or(Exhausted)
}
