//! Factorisation over the integers in one variable, by Zassenhaus's method.
//!
//! The factors modulo a prime are lifted by Hensel's lemma to a modulus beyond Mignotte's bound on
//! the coefficients of any true factor. Each true factor is then a product of some of them, and
//! trying the subsets from small to large finds the irreducible ones.

use dashu_base::{BitTest, RemEuclid};
use smtls_terms::{IBig, UBig};

use super::gcd::yun;
use super::modular::{Field, Residues};
use super::univariate::{Coefficients, longest};
use super::{Bounded, Polynomial, Work};

/// Each prime rules out some degrees, and the one with the fewest factors is lifted.
const PRIMES_TRIED: usize = 6;

/// The distinct ones, each without content and with a positive leading coefficient.
pub fn irreducible_factors(polynomial: &[IBig], work: &Work) -> Bounded<Vec<Coefficients>> {
    let zeros = polynomial.iter().take_while(|constant| constant.is_zero()).count();
    let mut factors = Vec::from_iter((zeros > 0).then(|| vec![IBig::ZERO, IBig::ONE]));
    for part in yun(Polynomial::univariate(0, &polynomial[zeros..]), work)? {
        let part = part.as_univariate().expect("factors have no new variable");
        factors.extend(without_repetition(part, work)?);
    }
    Ok(factors)
}

fn without_repetition(whole: Coefficients, work: &Work) -> Bounded<Vec<Coefficients>> {
    let (degree, mut tried) = (whole.len() - 1, vec![]);
    if degree == 1 {
        return Ok(vec![whole]);
    }
    // Bit n is set while a factor could have degree n.
    let mut possible = (UBig::ONE << degree) - UBig::from(2u8);
    let is_prime = |n: &u64| (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor));
    for field in (3..1 << 20).filter(is_prime).map(Field) {
        work.spend(whole.len() * (4 + whole.len() / 4))?;
        let image: Residues = whole.iter().map(|constant| field.residue(constant)).collect();
        if image[degree] == 0 || field.gcd(image.clone(), field.derivative(&image)).len() > 1 {
            continue;
        }
        let groups = field.by_degree(&field.monic(&image), work)?;
        let degrees = groups.iter().flat_map(|(each, all)| vec![*each; (all.len() - 1) / each]);
        possible &= degrees.clone().fold(UBig::ONE, |sums, degree| (&sums << degree) | sums);
        if possible.is_zero() {
            return Ok(vec![whole]);
        }
        let count = degrees.count();
        tried.push((count, field, groups));
        if tried.len() >= PRIMES_TRIED.min(count) {
            break;
        }
    }
    let (_, field, groups) = tried.into_iter().min_by_key(|t| t.0).ok_or(super::Exhausted)?;
    let mut factors = vec![];
    for (degree, group) in groups {
        factors.extend(field.split(group, degree, work)?);
    }
    let bits = longest(&whole) + whole[degree].bit_len() + degree + degree.ilog2() as usize + 3;
    let mut exponents = vec![bits / field.0.ilog2() as usize + 1];
    while let Some(&last @ 2..) = exponents.last() {
        exponents.push(last.div_ceil(2));
    }
    let rings = exponents
        .iter()
        .rev()
        .map(|&exponent| Ring { modulus: IBig::from(field.0).pow(exponent), work });
    let rings: Vec<_> = rings.collect();
    let ring = &rings[rings.len() - 1];
    let mut inverse = IBig::from(field.power(field.residue(&whole[degree]), field.0 - 2));
    for ring in &rings {
        inverse = ring.residue(&inverse * (IBig::from(2) - &inverse * &whole[degree]));
    }
    let lifted = lift(ring.multiply(&whole, &[inverse])?, &factors, field, &rings)?;
    recombine(whole, lifted, &possible, ring)
}

/// Polynomials modulo a power of the prime.
struct Ring<'a> {
    modulus: IBig,
    work: &'a Work,
}

impl Ring<'_> {
    fn residue(&self, number: IBig) -> IBig {
        number.rem_euclid(&self.modulus).into()
    }

    /// The residue that is nearest to zero.
    fn balanced(&self, residue: &IBig) -> IBig {
        if (residue << 1) > self.modulus { residue - &self.modulus } else { residue.clone() }
    }

    fn reduced(&self, polynomial: Coefficients) -> Coefficients {
        let mut reduced: Coefficients = polynomial.into_iter().map(|n| self.residue(n)).collect();
        while reduced.last().is_some_and(IBig::is_zero) {
            reduced.pop();
        }
        reduced
    }

    fn add_product(&self, mut sum: Coefficients, a: &[IBig], b: &[IBig]) -> Bounded<Coefficients> {
        self.work.spend_products((a.len() + 2) * (b.len() + 2), [self.modulus.bit_len(); 2])?;
        sum.resize(sum.len().max(a.len() + b.len()), IBig::ZERO);
        for (place, a) in a.iter().enumerate() {
            sum[place..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
        }
        Ok(self.reduced(sum))
    }

    fn multiply(&self, a: &[IBig], b: &[IBig]) -> Bounded<Coefficients> {
        self.add_product(vec![], a, b)
    }

    /// Adds `error · factor`, modulo a monic polynomial.
    fn correct(&self, sum: &mut Coefficients, [error, factor, by]: [&[IBig]; 3]) -> Bounded<()> {
        let (mut rest, lower) = (self.multiply(error, factor)?, &by[..by.len() - 1]);
        while rest.len() > lower.len() {
            self.work.spend_products(by.len(), [self.modulus.bit_len(); 2])?;
            let digit = self.residue(rest.pop().unwrap_or_default());
            rest.iter_mut().rev().zip(lower.iter().rev()).for_each(|(a, b)| *a -= &digit * b);
        }
        *sum = self.add_product(std::mem::take(sum), &rest, &[IBig::ONE])?;
        Ok(())
    }
}

/// The monic factors of `whole` in the last ring that are `factors` in the field.
fn lift(
    whole: Coefficients,
    factors: &[Residues],
    field: Field,
    rings: &[Ring<'_>],
) -> Bounded<Vec<Coefficients>> {
    if factors.len() == 1 {
        return Ok(vec![whole]);
    }
    let (left, right) = factors.split_at(factors.len() / 2);
    let halves = [left, right].map(|half| half.iter().fold(vec![1], |a, b| field.multiply(&a, b)));
    let widened =
        |residues: Residues| Coefficients::from_iter(residues.into_iter().map(IBig::from));
    let [mut s, mut t] = field.bezout(&halves[0], &halves[1]).map(widened);
    let [mut a, mut b] = halves.map(widened);
    let negated = |polynomial: &[IBig]| Coefficients::from_iter(polynomial.iter().map(|n| -n));
    // Before each step, `a·b = whole` and `s·a + t·b = 1` hold in the ring before.
    for (step, ring) in rings.iter().enumerate().skip(1) {
        let error = ring.add_product(whole.clone(), &negated(&a), &b)?;
        let old = [a.clone(), b.clone()];
        ring.correct(&mut a, [&error, &t, &old[0]])?;
        ring.correct(&mut b, [&error, &s, &old[1]])?;
        if step + 1 < rings.len() {
            let error = ring.add_product(vec![IBig::ONE], &negated(&s), &a)?;
            let error = ring.add_product(error, &negated(&t), &b)?;
            let old = [s.clone(), t.clone()];
            ring.correct(&mut s, [&error, &old[0], &b])?;
            ring.correct(&mut t, [&error, &old[1], &a])?;
        }
    }
    Ok([lift(a, left, field, rings)?, lift(b, right, field, rings)?].concat())
}

fn recombine(
    mut whole: Coefficients,
    mut lifted: Vec<Coefficients>,
    possible: &UBig,
    ring: &Ring<'_>,
) -> Bounded<Vec<Coefficients>> {
    let (mut factors, mut subset) = (vec![], vec![0]);
    while 2 * subset.len() <= lifted.len() {
        ring.work.spend(1)?;
        let chosen: Vec<_> = subset.iter().map(|&place| &lifted[place][..]).collect();
        if possible.bit(chosen.iter().map(|factor| factor.len() - 1).sum())
            && let Some([factor, rest]) = try_product(&whole, &chosen, ring)?
        {
            factors.push(factor);
            whole = rest;
            subset.iter().rev().for_each(|&place| drop(lifted.remove(place)));
            subset = (0..subset.len()).collect();
            continue;
        }
        let size = subset.len();
        match (0..size).rfind(|&place| subset[place] + size - place < lifted.len()) {
            Some(place) => {
                let start = subset[place] + 1;
                subset.truncate(place);
                subset.extend(start..start + size - place);
            }
            None => subset = (0..=size).collect(),
        }
    }
    factors.push(whole);
    Ok(factors)
}

/// The true factor that is the product of these lifted ones, and its cofactor.
fn try_product(
    whole: &[IBig],
    chosen: &[&[IBig]],
    ring: &Ring<'_>,
) -> Bounded<Option<[Coefficients; 2]>> {
    // Two coefficients alone refute nearly every subset. The second is minus the sum of the roots.
    let (leading, bits) = (&whole[whole.len() - 1], ring.modulus.bit_len());
    ring.work.spend_products(chosen.len() + 2, [bits, 64])?;
    let trace: IBig = chosen.iter().map(|factor| &factor[factor.len() - 2]).sum();
    let trace = ring.balanced(&ring.residue(trace * leading));
    if trace.bit_len() > longest(whole) + whole.len().ilog2() as usize + 3 {
        return Ok(None);
    }
    ring.work.spend_products(2 * chosen.len(), [bits; 2])?;
    let last = chosen.iter().fold(leading.clone(), |all, factor| ring.residue(all * &factor[0]));
    let last = ring.balanced(&last);
    if last.is_zero() || !(leading * &whole[0] % last).is_zero() {
        return Ok(None);
    }
    let product = chosen.iter().try_fold(vec![leading.clone()], |a, b| ring.multiply(&a, b))?;
    let product: Coefficients = product.iter().map(|residue| ring.balanced(residue)).collect();
    let factor = Polynomial::univariate(0, &product).normalised();
    let rest = Polynomial::univariate(0, whole).divided_by(&factor, ring.work)?;
    Ok(rest.and_then(|rest| Some([factor.as_univariate()?, rest.as_univariate()?])))
}
