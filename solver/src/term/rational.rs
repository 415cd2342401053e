//! Exact rationals that stay in two machine words while they can.

use std::cmp::Ordering;
use std::num::NonZeroU64;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use dashu_base::{BitTest, Gcd};
use smtls_terms::{IBig, RBig, UBig};

/// Always in lowest terms, and `Small` whenever both parts are below 2^63 in size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rational {
    Small(i64, NonZeroU64),
    Big(Box<RBig>),
}

use Rational::{Big, Small};

const UNIT: NonZeroU64 = NonZeroU64::MIN;

fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    if a == 1 || b == 1 {
        return 1;
    }
    let shift = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    loop {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
        if b == 0 {
            return a << shift;
        }
    }
}

impl Rational {
    pub const ZERO: Rational = Small(0, UNIT);
    pub const ONE: Rational = Small(1, UNIT);
    pub const MINUS_ONE: Rational = Small(-1, UNIT);

    /// From parts that have no common factor.
    #[inline]
    fn reduced(numerator: i128, denominator: u128) -> Rational {
        const LIMIT: u128 = i64::MAX as u128;
        match NonZeroU64::new(denominator as u64) {
            Some(small) if numerator.unsigned_abs() <= LIMIT && denominator <= LIMIT => {
                Small(numerator as i64, small)
            }
            _ => Big(Box::new(RBig::from_parts(numerator.into(), denominator.into()))),
        }
    }

    pub fn to_big(&self) -> RBig {
        match self {
            Small(n, UNIT) => RBig::from(*n),
            Small(n, d) => RBig::from_parts((*n).into(), d.get().into()),
            Big(big) => (**big).clone(),
        }
    }

    #[cold]
    fn slowly(&self, other: &Rational, operation: fn(&RBig, &RBig) -> RBig) -> Rational {
        match (self, other) {
            (Big(a), Big(b)) => operation(a, b),
            (Big(a), b) => operation(a, &b.to_big()),
            (a, Big(b)) => operation(&a.to_big(), b),
            (a, b) => operation(&a.to_big(), &b.to_big()),
        }
        .into()
    }

    pub fn small_integer(&self) -> Option<i64> {
        match self {
            Small(n, UNIT) => Some(*n),
            _ => None,
        }
    }

    /// About how many bits it takes.
    pub fn bits(&self) -> usize {
        match self {
            Small(..) => 128,
            Big(big) => big.numerator().bit_len() + big.denominator().bit_len(),
        }
    }

    pub fn is_small(&self) -> bool {
        matches!(self, Small(..))
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1, UNIT))
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1, UNIT))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(n, _) => *n < 0,
            Big(big) => *big.numerator() < IBig::ZERO,
        }
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match self {
            Small(_, d) => *d == UNIT,
            Big(big) => big.denominator().is_one(),
        }
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Rational {
        match self {
            Small(n, d) => Small(n.div_euclid(d.get() as i64), UNIT),
            Big(big) => RBig::from(big.floor()).into(),
        }
    }

    pub fn ceil(&self) -> Rational {
        -&(-self).floor()
    }

    /// The nearest integer; halves go up.
    pub fn round(&self) -> Rational {
        (self + &Rational::reduced(1, 2)).floor()
    }

    pub fn fraction(&self) -> Rational {
        self - &self.floor()
    }

    /// Must not be zero.
    pub fn inverse(&self) -> Rational {
        match self {
            Small(n, d) => {
                Rational::reduced(i128::from(d.get() as i64 * n.signum()), n.unsigned_abs().into())
            }
            Big(big) => (RBig::ONE / &**big).into(),
        }
    }

    /// The largest number of which both are whole multiples.
    pub fn gcd(&self, other: &Rational) -> Rational {
        if let (Small(a, b), Small(c, d)) = (self, other) {
            let multiple = u128::from(b.get() / gcd(b.get(), d.get())) * u128::from(d.get());
            return Rational::reduced(gcd(a.unsigned_abs(), c.unsigned_abs()).into(), multiple);
        }
        self.slowly(other, |a, b| {
            let (p, q) = (a.denominator(), b.denominator());
            RBig::from_parts(a.numerator().gcd(b.numerator()).into(), p / p.gcd(q) * q)
        })
    }

    pub fn power_of_two(exponent: u32) -> Rational {
        RBig::from(UBig::ONE << exponent as usize).into()
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl From<i128> for Rational {
    fn from(value: i128) -> Rational {
        Rational::reduced(value, 1)
    }
}

impl From<RBig> for Rational {
    fn from(value: RBig) -> Rational {
        match (i64::try_from(value.numerator()), i64::try_from(value.denominator())) {
            (Ok(n), Ok(d)) => Rational::reduced(n.into(), d as u128),
            _ => Big(Box::new(value)),
        }
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: &Rational) -> Rational {
        match (self, other) {
            (Small(a, UNIT), Small(c, UNIT)) => {
                Rational::reduced(i128::from(*a) + i128::from(*c), 1)
            }
            _ => add_fractions(self, other),
        }
    }
}

fn add_fractions(left: &Rational, right: &Rational) -> Rational {
    let (Small(a, b), Small(c, d)) = (left, right) else {
        return left.slowly(right, |a, b| a + b);
    };
    let (b, d) = (b.get(), d.get());
    let common = if b == d { b } else { gcd(b, d) };
    if common == 1 {
        let sum = i128::from(*a) * i128::from(d) + i128::from(*c) * i128::from(b);
        return Rational::reduced(sum, u128::from(b) * u128::from(d));
    }
    let sum = i128::from(*a) * i128::from(d / common) + i128::from(*c) * i128::from(b / common);
    let (sum, factor) = match i64::try_from(sum) {
        Ok(0) => return Rational::ZERO,
        Ok(small) => {
            let factor = gcd(small.unsigned_abs() % common, common);
            (i128::from(small / factor as i64), factor)
        }
        Err(_) => {
            let factor = gcd((sum.unsigned_abs() % u128::from(common)) as u64, common);
            (sum / i128::from(factor), factor)
        }
    };
    Rational::reduced(sum, u128::from(b / common) * u128::from(d / factor))
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        match (self, other) {
            (Small(a, UNIT), Small(c, UNIT)) => {
                Rational::reduced(i128::from(*a) * i128::from(*c), 1)
            }
            _ => multiply_fractions(self, other),
        }
    }
}

fn multiply_fractions(left: &Rational, right: &Rational) -> Rational {
    if left.is_zero() || right.is_zero() {
        return Rational::ZERO;
    }
    let (Small(a, b), Small(c, d)) = (left, right) else {
        return left.slowly(right, |a, b| a * b);
    };
    let cancel = |numerator: i64, denominator: u64| match gcd(numerator.unsigned_abs(), denominator)
    {
        1 => (i128::from(numerator), u128::from(denominator)),
        common => (i128::from(numerator / common as i64), u128::from(denominator / common)),
    };
    let ((a, d), (c, b)) = (cancel(*a, d.get()), cancel(*c, b.get()));
    Rational::reduced(a * c, b * d)
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match self {
            Small(n, d) => Small(-n, *d),
            Big(big) => Big(Box::new(-&**big)),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    #[inline]
    fn sub(self, other: &Rational) -> Rational {
        self + &-other
    }
}

impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: &Rational) -> Rational {
        Mul::mul(self, &other.inverse())
    }
}

impl AddAssign<&Rational> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Rational) {
        *self = &*self + other;
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        match (self, other) {
            (Small(a, b), Small(c, d)) if b == d => a.cmp(c),
            (Small(a, b), Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_numbers_around_the_word_size() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut pick = || {
            let mut part = || match random.u8(..4) {
                0 => (1u128 << 63) - 2 + random.u128(..4),
                1 => random.u128(1..1 << 40) * 6,
                _ => random.u128(1..13),
            };
            let (numerator, denominator) = (part() as i128 - 1, part());
            let sign = if random.bool() { 1 } else { -1 };
            RBig::from_parts((numerator * sign).into(), denominator.into())
        };
        for _ in 0..20_000 {
            let (a, b) = (pick(), pick());
            let (x, y) = (Rational::from(a.clone()), Rational::from(b.clone()));
            assert_eq!(&x + &y, (&a + &b).into());
            assert_eq!(&x - &y, (&a - &b).into());
            assert_eq!(&x * &y, (&a * &b).into());
            assert_eq!(x.cmp(&y), a.cmp(&b));
            assert_eq!(x.ceil(), RBig::from(a.ceil()).into());
            if !y.is_zero() {
                assert_eq!(&x / &y, (&a / &b).into());
                let common = x.gcd(&y);
                assert!((&x / &common).gcd(&(&y / &common)).is_one());
            }
        }
    }
}
