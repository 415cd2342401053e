//! Bit-vector operators, as arithmetic on unbounded integers.

use dashu_base::{BitTest, RemEuclid};
use smtls_terms::{IBig, Op, UBig};

use crate::model::Value;

/// Each operand comes with its width. `None` when the operator does not fit the operands.
pub(super) fn apply(op: Op, indices: [u32; 2], operands: &[(&UBig, usize)]) -> Option<Value> {
    let [index, low] = indices.map(|index| index as usize);
    let (&(a, width), rest) = operands.split_first()?;
    let b = rest.first().map_or(a, |(bits, _)| bits);
    let modulus = UBig::ONE << width;
    let ones = &modulus - 1u8;
    let wrap = |number: IBig| number.rem_euclid(IBig::from(modulus.clone()));
    let signed = |bits: &UBig| match bits.bit(width - 1) {
        true => IBig::from(bits.clone()) - &modulus,
        false => IBig::from(bits.clone()),
    };
    let overflows = |number: IBig| signed(&wrap(number.clone())) != number;
    let fold = |step: &dyn Fn(UBig, &UBig) -> UBig| {
        rest.iter().fold(a.clone(), |left, (right, _)| step(left, right))
    };
    let shift = || usize::try_from(b).map_or(width, |distance| distance.min(width));
    let rotate_left = |distance: usize| (a << distance | a >> (width - distance)) & &ones;
    let truth = |holds: bool| Some(Value::Bool(holds));
    Some(Value::BitVector(match op {
        Op::Concat => rest.iter().fold(a.clone(), |high, &(low, width)| high << width | low),
        Op::Extract => (a >> low) & ((UBig::ONE << (index + 1).checked_sub(low)?) - 1u8),
        Op::Repeat => a * (((UBig::ONE << (width * index)) - 1u8) / &ones),
        Op::ZeroExtend => a.clone(),
        Op::SignExtend => signed(a).rem_euclid(IBig::ONE << (width + index)),
        Op::RotateLeft => rotate_left(index % width),
        Op::RotateRight => rotate_left(width - index % width),
        Op::BvNot => a ^ &ones,
        Op::BvNeg => wrap(-signed(a)),
        Op::BvAnd => fold(&|a, b| a & b),
        Op::BvOr => fold(&|a, b| a | b),
        Op::BvXor => fold(&|a, b| a ^ b),
        Op::BvNand => fold(&|a, b| (a & b) ^ &ones),
        Op::BvNor => fold(&|a, b| (a | b) ^ &ones),
        Op::BvXnor => fold(&|a, b| a ^ b ^ &ones),
        Op::BvComp => u8::from(a == b).into(),
        Op::BvRedOr => u8::from(!a.is_zero()).into(),
        Op::BvRedAnd => u8::from(*a == ones).into(),
        Op::BvAdd => fold(&|a, b| (a + b) & &ones),
        Op::BvSub => fold(&|a, b| (a + &modulus - b) & &ones),
        Op::BvMul => fold(&|a, b| (a * b) & &ones),
        Op::BvUdiv => fold(&|a, b| if b.is_zero() { ones.clone() } else { a / b }),
        Op::BvUrem => fold(&|a, b| if b.is_zero() { a } else { a % b }),
        Op::BvSdiv => fold(&|a, b| match (b.is_zero(), a.bit(width - 1)) {
            (true, true) => UBig::ONE,
            (true, false) => ones.clone(),
            (false, _) => wrap(signed(&a) / signed(b)),
        }),
        Op::BvSrem => fold(&|a, b| if b.is_zero() { a } else { wrap(signed(&a) % signed(b)) }),
        Op::BvSmod => fold(&|a, b| {
            if b.is_zero() { a } else { wrap((signed(&a) % signed(b) + signed(b)) % signed(b)) }
        }),
        Op::BvShl => (a << shift()) & &ones,
        Op::BvLshr => a >> shift(),
        Op::BvAshr if a.bit(width - 1) => ((a ^ &ones) >> shift()) ^ &ones,
        Op::BvAshr => a >> shift(),
        Op::BvUlt => return truth(a < b),
        Op::BvUle => return truth(a <= b),
        Op::BvUgt => return truth(a > b),
        Op::BvUge => return truth(a >= b),
        Op::BvSlt => return truth(signed(a) < signed(b)),
        Op::BvSle => return truth(signed(a) <= signed(b)),
        Op::BvSgt => return truth(signed(a) > signed(b)),
        Op::BvSge => return truth(signed(a) >= signed(b)),
        Op::BvNegOverflow => return truth(overflows(-signed(a))),
        Op::BvUaddOverflow => return truth(a + b > ones),
        Op::BvSaddOverflow => return truth(overflows(signed(a) + signed(b))),
        Op::BvUsubOverflow => return truth(a < b),
        Op::BvSsubOverflow => return truth(overflows(signed(a) - signed(b))),
        Op::BvUmulOverflow => return truth(a * b > ones),
        Op::BvSmulOverflow => return truth(overflows(signed(a) * signed(b))),
        Op::BvSdivOverflow => return truth(!b.is_zero() && overflows(signed(a) / signed(b))),
        Op::UbvToInt => return Some(Value::Number(a.clone().into())),
        Op::SbvToInt => return Some(Value::Number(signed(a).into())),
        _ => return None,
    }))
}
