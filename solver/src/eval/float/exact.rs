//! The standard's definition of floating point: the exact result, rounded once.

use std::cmp::Ordering;

use dashu_base::{Abs, BitTest, SquareRoot, UnsignedAbs};
use smtls_terms::{Format, IBig, Op, RBig, RoundingMode, UBig};

/// An extended real number with a signed zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Float {
    Nan,
    Infinite { is_negative: bool },
    Finite { is_negative: bool, size: RBig },
}

use Float::{Finite, Infinite, Nan};

fn power_of_two(exponent: i64) -> RBig {
    let power = UBig::ONE << exponent.unsigned_abs() as usize;
    if exponent < 0 { RBig::from_parts(IBig::ONE, power) } else { power.into() }
}

/// Of a positive number, rounded down.
fn logarithm(size: &RBig) -> i64 {
    let estimate = size.numerator().bit_len() as i64 - size.denominator().bit_len() as i64;
    estimate - i64::from(*size < power_of_two(estimate))
}

pub fn to_integer(real: &RBig, mode: RoundingMode) -> IBig {
    let (below, is_negative) = (real.floor(), *real < RBig::ZERO);
    let excess = real - RBig::from(below.clone());
    let goes_up = match (mode, excess.cmp(&power_of_two(-1))) {
        _ if excess.is_zero() => false,
        (RoundingMode::Up, _) => true,
        (RoundingMode::Down, _) => false,
        (RoundingMode::TowardZero, _) => is_negative,
        (RoundingMode::NearestAway, Ordering::Equal) => !is_negative,
        (RoundingMode::NearestEven, Ordering::Equal) => below.bit(0),
        (_, order) => order.is_gt(),
    };
    below + IBig::from(goes_up)
}

impl Float {
    pub fn of(real: RBig, zero_is_negative: bool) -> Float {
        let is_negative = if real.is_zero() { zero_is_negative } else { real < RBig::ZERO };
        Finite { is_negative, size: real.abs() }
    }

    pub fn decode(format: Format, bits: &UBig) -> Float {
        let (is_negative, magnitude) = (bits.bit(format.width() - 1), format.magnitude(bits));
        match magnitude.cmp(&format.infinity()) {
            Ordering::Greater => Nan,
            Ordering::Equal => Infinite { is_negative },
            Ordering::Less => {
                // Subnormal numbers are spaced as those of the first binade.
                let field = i64::try_from(&magnitude >> format.fraction()).unwrap_or(0).max(1);
                let units = magnitude - (UBig::from(field as u64 - 1) << format.fraction());
                let unit = power_of_two(field - format.bias() - format.fraction() as i64);
                Finite { is_negative, size: RBig::from(units) * unit }
            }
        }
    }

    /// Rounds it.
    pub fn encode(&self, format: Format, mode: RoundingMode) -> UBig {
        let magnitude = match (self, self.real()) {
            (Nan, _) => return format.nan(),
            (_, None) => format.infinity(),
            (_, Some(real)) if real.is_zero() => UBig::ZERO,
            (_, Some(real)) => {
                let field = (logarithm(&real.clone().abs()) + format.bias()).max(1);
                let unit = power_of_two(field - format.bias() - format.fraction() as i64);
                let units = to_integer(&(real / unit), mode).unsigned_abs();
                let stays_finite = match mode {
                    RoundingMode::NearestEven | RoundingMode::NearestAway => false,
                    RoundingMode::Up => self.is_negative(),
                    RoundingMode::Down => !self.is_negative(),
                    RoundingMode::TowardZero => true,
                };
                let unbounded = (UBig::from(field as u64 - 1) << format.fraction()) + units;
                unbounded.min(format.infinity() - u8::from(stays_finite))
            }
        };
        if self.is_negative() { magnitude | format.sign() } else { magnitude }
    }

    pub fn is_negative(&self) -> bool {
        matches!(self, Infinite { is_negative: true } | Finite { is_negative: true, .. })
    }

    fn is_zero(&self) -> bool {
        matches!(self, Finite { size, .. } if size.is_zero())
    }

    pub fn real(&self) -> Option<RBig> {
        let Finite { is_negative, size } = self else { return None };
        Some(if *is_negative { -size } else { size.clone() })
    }

    pub fn negated(&self) -> Float {
        match self.clone() {
            Nan => Nan,
            Infinite { is_negative } => Infinite { is_negative: !is_negative },
            Finite { is_negative, size } => Finite { is_negative: !is_negative, size },
        }
    }

    pub fn compare(&self, other: &Float) -> Option<Ordering> {
        let rank = |float: &Float| match float {
            Nan => None,
            Infinite { is_negative } => Some((if *is_negative { -1 } else { 1 }, None)),
            Finite { .. } => Some((0, float.real())),
        };
        Some(rank(self)?.cmp(&rank(other)?))
    }

    fn plus(&self, other: &Float, mode: RoundingMode) -> Float {
        let has_one_sign = self.is_negative() == other.is_negative();
        match (self, other, self.real().zip(other.real())) {
            (_, _, Some((a, b))) if has_one_sign => Float::of(a + b, self.is_negative()),
            (_, _, Some((a, b))) => Float::of(a + b, mode == RoundingMode::Down),
            (Nan, ..) | (_, Nan, _) => Nan,
            (Infinite { .. }, Infinite { .. }, _) if !has_one_sign => Nan,
            (Infinite { .. }, ..) => self.clone(),
            _ => other.clone(),
        }
    }

    fn times(&self, other: &Float) -> Float {
        let is_negative = self.is_negative() != other.is_negative();
        match (self, other) {
            (Nan, _) | (_, Nan) => Nan,
            (Finite { size: a, .. }, Finite { size: b, .. }) => Finite { is_negative, size: a * b },
            _ if self.is_zero() || other.is_zero() => Nan,
            _ => Infinite { is_negative },
        }
    }

    fn reciprocal(&self) -> Float {
        match self.clone() {
            Nan => Nan,
            Infinite { is_negative } => Finite { is_negative, size: RBig::ZERO },
            Finite { is_negative, size } if size.is_zero() => Infinite { is_negative },
            Finite { is_negative, size } => Finite { is_negative, size: RBig::ONE / size },
        }
    }

    fn remainder(&self, divisor: &Float) -> Float {
        match (self.real(), divisor.real()) {
            (Some(a), Some(b)) if !b.is_zero() => {
                let quotient = RBig::from(to_integer(&(&a / &b), RoundingMode::NearestEven));
                Float::of(a - b * quotient, self.is_negative())
            }
            (Some(_), None) if *divisor != Nan => self.clone(),
            _ => Nan,
        }
    }

    /// The root, or a number so near it that the two round alike to `format`.
    fn square_root(&self, format: Format) -> Float {
        match self {
            _ if self.is_zero() => self.clone(),
            _ if self.is_negative() => Nan,
            Finite { size, .. } => {
                let scale = i64::from(format.significand) + 3 - logarithm(size) / 2;
                let scaled = size * power_of_two(2 * scale);
                let root = scaled.floor().unsigned_abs().sqrt();
                let is_inexact = RBig::from(&root * &root) != scaled;
                let halves = RBig::from(root * 2u8 + u8::from(is_inexact));
                Float::of(halves * power_of_two(-scale - 1), false)
            }
            _ => self.clone(),
        }
    }
}

/// The result before it is rounded.
pub fn apply(op: Op, format: Format, mode: RoundingMode, operands: &[Float]) -> Option<Float> {
    Some(match (op, operands) {
        (Op::FpAdd, [x, y, ..]) => x.plus(y, mode),
        (Op::FpSub, [x, y, ..]) => x.plus(&y.negated(), mode),
        (Op::FpMul, [x, y, ..]) => x.times(y),
        (Op::FpDiv, [x, y, ..]) => x.times(&y.reciprocal()),
        (Op::FpFma, [x, y, z]) => x.times(y).plus(z, mode),
        (Op::FpRem, [x, y, ..]) => x.remainder(y),
        (Op::FpSqrt, [x]) => x.square_root(format),
        (Op::FpRoundToIntegral, [x, ..]) => match x.real() {
            Some(real) => Float::of(to_integer(&real, mode).into(), x.is_negative()),
            None => x.clone(),
        },
        (Op::ToFp, [x]) => x.clone(),
        _ => return None,
    })
}
