//! Real algebraic numbers: a minimal polynomial, and the place of the number among its real roots.
//!
//! That pair is unique, so equality needs no computation. An isolating interval serves to compare
//! unequal numbers, and is narrowed by quadratic interval refinement: the secant proposes a much
//! smaller interval, and a change of sign confirms it.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smtls_terms::{IBig, RBig, UBig};

use super::factor::irreducible_factors;
use super::univariate::{Dyadic, isolate, longest, scaled_value};
use super::{Bounded, Exhausted, Polynomial, Work, value_at};

/// In bits. Most comparisons need no more.
const FIRST_PRECISION: usize = 16;

/// An irrational one.
#[derive(Clone, Debug)]
pub struct Algebraic {
    /// Irreducible, without content, and with a positive leading coefficient.
    polynomial: Arc<[IBig]>,
    place: u32,
    interval: Dyadic,
}

impl Algebraic {
    /// The constant coefficient comes first.
    pub fn polynomial(&self) -> &[IBig] {
        &self.polynomial
    }

    /// Among the real roots of its polynomial, from 1 for the least.
    pub fn place(&self) -> u32 {
        self.place
    }

    /// Rationals on both sides, with no other root between them.
    pub fn interval(&self) -> [RBig; 2] {
        let Dyadic { start, precision } = &self.interval;
        [start.clone(), start + IBig::ONE].map(|end| RBig::from_parts(end, UBig::ONE << *precision))
    }

    /// Pays for a call of [`Algebraic::scaled_floor`].
    pub(super) fn spend_on(&self, precision: usize, work: &Work) -> Bounded<()> {
        if precision <= self.interval.precision {
            return Ok(());
        }
        let count = self.polynomial.len();
        work.spend_products(
            16 * count,
            [longest(&self.polynomial) + count * precision / 2, precision],
        )
    }

    /// The number times `2^precision`, rounded down.
    pub(super) fn scaled_floor(&mut self, precision: usize) -> IBig {
        let mut step = self.interval.precision.max(4) / 2;
        while self.interval.precision < precision {
            let Dyadic { start, precision: known } = &self.interval;
            step = step.min(precision - known);
            let ends = |start: &IBig, precision| {
                [start, &(start + IBig::ONE)]
                    .map(|end| scaled_value(&self.polynomial, end, precision))
            };
            let [low, high] = ends(start, *known);
            let mut guess = (start << step) + (&low << step) / (&low - high);
            let [below, above] = ends(&guess, known + step);
            let is_hit = below.sign() != above.sign();
            if !is_hit && step > 1 {
                step /= 2;
                continue;
            }
            if !is_hit {
                guess = (start << 2) + IBig::ONE - guess;
            }
            self.interval = Dyadic { start: guess, precision: known + step };
            step *= 2;
        }
        &self.interval.start >> (self.interval.precision - precision)
    }

    fn compare_with(&self, other: &RBig) -> Ordering {
        let Dyadic { start, precision } = &self.interval;
        let (numerator, denominator) = (other.numerator(), other.denominator());
        let scaled = numerator << *precision;
        if scaled <= start * denominator {
            return Ordering::Greater;
        }
        if scaled >= (start + IBig::ONE) * denominator {
            return Ordering::Less;
        }
        let (mut value, mut scale) = (IBig::ZERO, UBig::ONE);
        for part in self.polynomial.iter().rev() {
            value = value * numerator + part * &scale;
            scale *= denominator;
        }
        let is_past = value.sign() != scaled_value(&self.polynomial, start, *precision).sign();
        if is_past { Ordering::Less } else { Ordering::Greater }
    }
}

impl PartialEq for Algebraic {
    fn eq(&self, other: &Algebraic) -> bool {
        self.place == other.place && self.polynomial == other.polynomial
    }
}

impl Eq for Algebraic {}

impl Hash for Algebraic {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.place, &self.polynomial).hash(state);
    }
}

impl Ord for Algebraic {
    fn cmp(&self, other: &Algebraic) -> Ordering {
        if self.polynomial == other.polynomial {
            return self.place.cmp(&other.place);
        }
        let (mut a, mut b) = (self.clone(), other.clone());
        let mut precision = a.interval.precision.min(b.interval.precision);
        loop {
            match a.scaled_floor(precision).cmp(&b.scaled_floor(precision)) {
                Ordering::Equal => precision = 2 * precision + 8,
                order => return order,
            }
        }
    }
}

impl PartialOrd for Algebraic {
    fn partial_cmp(&self, other: &Algebraic) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Real {
    Rational(RBig),
    Irrational(Algebraic),
}

/// The distinct ones, in order, of a polynomial that is not zero.
pub fn real_roots(polynomial: &[IBig], work: &Work) -> Bounded<Vec<Real>> {
    let mut roots = vec![];
    for factor in irreducible_factors(polynomial, work)? {
        if let [constant, slope] = &factor[..] {
            roots.push(Real::Rational(RBig::from_parts_signed(-constant, slope.clone())));
            continue;
        }
        let polynomial: Arc<[IBig]> = factor.into();
        for (place, interval) in (1..).zip(isolate(&polynomial, work)?) {
            let mut root = Algebraic { polynomial: polynomial.clone(), place, interval };
            root.spend_on(FIRST_PRECISION, work)?;
            root.scaled_floor(FIRST_PRECISION);
            roots.push(Real::Irrational(root));
        }
    }
    roots.sort();
    Ok(roots)
}

impl Real {
    pub const ZERO: Real = Real::Rational(RBig::ZERO);

    /// The number times `2^precision`, rounded down.
    fn scaled_floor(&self, precision: usize) -> IBig {
        match self {
            Real::Rational(number) => (number * (UBig::ONE << precision)).floor(),
            Real::Irrational(number) => number.clone().scaled_floor(precision),
        }
    }

    pub fn floor(&self) -> IBig {
        self.scaled_floor(0)
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Real::Rational(number) if number.denominator().is_one())
    }

    /// A number with few binary digits that is strictly between this one and a greater one.
    pub fn below(&self, greater: &Real) -> RBig {
        let mut precision = 0;
        loop {
            let next = self.scaled_floor(precision) + IBig::ONE;
            let next = RBig::from_parts(next, UBig::ONE << precision);
            if Real::Rational(next.clone()) < *greater {
                return next;
            }
            precision += 1 + precision / 4;
        }
    }

    /// `operation` on the variables of two numbers. Equal numbers share a variable, which spares
    /// a resultant of the square of their degree.
    fn combine(
        &self,
        other: &Real,
        work: &Work,
        operation: impl Fn(Polynomial, Polynomial) -> Bounded<[Polynomial; 2]>,
    ) -> Bounded<Real> {
        let second = Polynomial::variable((self != other).into());
        let [numerator, denominator] = operation(Polynomial::variable(0), second)?;
        value_at(&numerator, &denominator, &mut [self.clone(), other.clone()], work)
    }

    pub fn plus(&self, other: &Real, work: &Work) -> Bounded<Real> {
        match (self, other) {
            (Real::Rational(a), Real::Rational(b)) => Ok(Real::Rational(a + b)),
            (zero, other) | (other, zero) if *zero == Real::ZERO => Ok(other.clone()),
            _ => self.combine(other, work, |mut a, b| {
                a.add(b);
                Ok([a, Polynomial::ONE])
            }),
        }
    }

    pub fn times(&self, other: &Real, work: &Work) -> Bounded<Real> {
        match (self, other) {
            (Real::Rational(a), Real::Rational(b)) => Ok(Real::Rational(a * b)),
            (Real::Rational(one), other) | (other, Real::Rational(one)) if one.is_one() => {
                Ok(other.clone())
            }
            _ => self.combine(other, work, |a, b| Ok([a.times(&b, work)?, Polynomial::ONE])),
        }
    }

    /// `other` must not be zero.
    pub fn over(&self, other: &Real, work: &Work) -> Bounded<Real> {
        self.combine(other, work, |a, b| Ok([a, b]))
    }

    pub fn negated(&self, work: &Work) -> Bounded<Real> {
        self.times(&Real::Rational(RBig::NEG_ONE), work)
    }

    /// The root with this place, from 1, among the distinct real ones.
    pub fn root(polynomial: &[IBig], place: u32, work: &Work) -> Result<Option<Real>, Exhausted> {
        if polynomial.iter().all(IBig::is_zero) {
            return Ok(None);
        }
        Ok(real_roots(polynomial, work)?.into_iter().nth((place as usize).wrapping_sub(1)))
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Real) -> Ordering {
        match (self, other) {
            (Real::Rational(a), Real::Rational(b)) => a.cmp(b),
            (Real::Irrational(a), Real::Rational(b)) => a.compare_with(b),
            (Real::Rational(a), Real::Irrational(b)) => b.compare_with(a).reverse(),
            (Real::Irrational(a), Real::Irrational(b)) => a.cmp(b),
        }
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Real) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
