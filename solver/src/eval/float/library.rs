//! The arithmetic of the four formats that have names, by `rustc_apfloat`.

use rustc_apfloat::ieee::{Double, Half, Quad, Single};
use rustc_apfloat::{Float, Round};
use smtls_terms::{Format, Op, RoundingMode, UBig};

/// `None` for the operators and formats that the library lacks.
pub fn apply(op: Op, format: Format, mode: RoundingMode, operands: &[&UBig]) -> Option<UBig> {
    match (format.exponent, format.significand) {
        (5, 11) => compute::<Half>(op, mode, operands),
        (8, 24) => compute::<Single>(op, mode, operands),
        (11, 53) => compute::<Double>(op, mode, operands),
        (15, 113) => compute::<Quad>(op, mode, operands),
        _ => None,
    }
}

pub fn compute<F: Float>(op: Op, mode: RoundingMode, operands: &[&UBig]) -> Option<UBig> {
    let operand = |place: usize| Some(F::from_bits((*operands.get(place)?).try_into().ok()?));
    let round = match mode {
        RoundingMode::NearestEven => Round::NearestTiesToEven,
        RoundingMode::NearestAway => Round::NearestTiesToAway,
        RoundingMode::Up => Round::TowardPositive,
        RoundingMode::Down => Round::TowardNegative,
        RoundingMode::TowardZero => Round::TowardZero,
    };
    let x = operand(0)?;
    let result = match op {
        Op::FpAdd => x.add_r(operand(1)?, round),
        Op::FpSub => x.sub_r(operand(1)?, round),
        Op::FpMul => x.mul_r(operand(1)?, round),
        Op::FpDiv => x.div_r(operand(1)?, round),
        Op::FpFma => x.mul_add_r(operand(1)?, operand(2)?, round),
        Op::FpRem => x.ieee_rem(operand(1)?),
        Op::FpRoundToIntegral => x.round_to_integral(round),
        _ => return None,
    };
    Some(result.value.to_bits().into())
}
