//! The standard's bit-vector operators as the engine's, and the values of those.

use dashu_base::{BitTest, UnsignedAbs};
use smtls_terms::{Op, RBig, UBig};

use super::sums::{negate, ones};
use crate::model::Value;
use crate::term::operators::{Application, fold};
use crate::term::{Kind, Term, Terms};

fn equals_word(terms: &mut Terms, term: Term, value: UBig) -> Term {
    let word = terms.word(value, terms.width(term));
    terms.eq(term, word)
}

fn is_least_signed(terms: &mut Terms, term: Term) -> Term {
    equals_word(terms, term, UBig::ONE << (terms.width(term) as usize - 1))
}

pub fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
    let Application { op, indices, args, .. } = *application;
    let (&a, &b) = args.first().zip(args.last())?;
    let (width, index) = (terms.width(a), indices[0]);
    Some(match op {
        Op::Concat => terms.concat(args),
        Op::Extract => terms.extract(a, indices[1], index - indices[1] + 1),
        Op::Repeat if width == 1 => terms.fill(a, index),
        Op::Repeat => {
            // By doubling, so that the work follows the digits of the count.
            let (mut result, mut power, mut count) = (None, a, index);
            while count > 0 {
                if count & 1 == 1 {
                    result = Some(result.map_or(power, |rest| terms.concat(&[power, rest])));
                }
                count >>= 1;
                if count > 0 {
                    power = terms.concat(&[power, power]);
                }
            }
            result.unwrap_or(a)
        }
        Op::ZeroExtend | Op::SignExtend => terms.extend(a, index, op == Op::SignExtend),
        Op::RotateLeft => terms.rotate_left(a, index),
        Op::RotateRight => terms.rotate_left(a, width - index % width),
        Op::BvNot => terms.bv_not(a),
        Op::BvNeg => terms.bv_sum(&[], args),
        Op::BvAnd => terms.bv_and(args),
        Op::BvOr => terms.bv_or(args),
        Op::BvXor => terms.bv_xor(args),
        Op::BvNand | Op::BvNor | Op::BvXnor => fold(terms, args, &|terms, a, b| {
            let plain = match op {
                Op::BvNand => terms.bv_and(&[a, b]),
                Op::BvNor => terms.bv_or(&[a, b]),
                _ => terms.bv_xor(&[a, b]),
            };
            terms.bv_not(plain)
        }),
        Op::BvComp | Op::BvRedOr | Op::BvRedAnd => {
            let holds = match op {
                Op::BvComp => terms.eq(a, b),
                Op::BvRedOr => !equals_word(terms, a, UBig::ZERO),
                _ => equals_word(terms, a, ones(width)),
            };
            terms.bit_of(holds)
        }
        Op::BvAdd => terms.bv_sum(args, &[]),
        Op::BvSub => terms.bv_sum(&args[..1], &args[1..]),
        Op::BvMul => fold(terms, args, &Terms::bv_mul),
        Op::BvUdiv => fold(terms, args, &Terms::udiv),
        Op::BvUrem => fold(terms, args, &Terms::urem),
        Op::BvSdiv | Op::BvSrem | Op::BvSmod => terms.signed_division(op, a, b),
        Op::BvShl => terms.shift(Kind::Shl, a, b),
        Op::BvLshr => terms.shift(Kind::Lshr, a, b),
        Op::BvAshr => terms.shift(Kind::Ashr, a, b),
        Op::BvUlt | Op::BvUsubOverflow => terms.ult(a, b),
        Op::BvUle => !terms.ult(b, a),
        Op::BvUgt => terms.ult(b, a),
        Op::BvUge => !terms.ult(a, b),
        Op::BvSlt => terms.slt(a, b),
        Op::BvSle => !terms.slt(b, a),
        Op::BvSgt => terms.slt(b, a),
        Op::BvSge => !terms.slt(a, b),
        Op::BvNegOverflow => is_least_signed(terms, a),
        Op::BvUaddOverflow => terms.overflows(Op::BvAdd, false, a, b),
        Op::BvSaddOverflow => terms.overflows(Op::BvAdd, true, a, b),
        Op::BvSsubOverflow => terms.overflows(Op::BvSub, true, a, b),
        Op::BvUmulOverflow => terms.overflows(Op::BvMul, false, a, b),
        Op::BvSmulOverflow => terms.overflows(Op::BvMul, true, a, b),
        Op::BvSdivOverflow => {
            let both = [is_least_signed(terms, a), equals_word(terms, b, ones(width))];
            terms.and(&both)
        }
        Op::UbvToInt | Op::SbvToInt => terms.bv_to_int(a, op == Op::SbvToInt),
        Op::IntToBv => terms.int_to_bv(a, index),
        _ => return None,
    })
}

pub fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
    let (kind, width) = (terms.kind(term), terms.width(term));
    Some(match kind {
        Kind::BvSum => terms.rebuild_bit_sum(args),
        Kind::BvProduct => args[1..].iter().fold(args[0], |all, &arg| terms.bv_mul(all, arg)),
        Kind::BvNot => terms.bv_not(args[0]),
        Kind::BvAnd => terms.bv_and(args),
        Kind::BvXor => terms.bv_xor(args),
        Kind::Concat => terms.concat(args),
        Kind::Extract(low) => terms.extract(args[0], low, width),
        Kind::Fill => terms.fill(args[0], width),
        Kind::Udiv => terms.udiv(args[0], args[1]),
        Kind::Urem => terms.urem(args[0], args[1]),
        Kind::Shl | Kind::Lshr | Kind::Ashr => terms.shift(kind, args[0], args[1]),
        Kind::Ult => terms.ult(args[0], args[1]),
        Kind::Slt => terms.slt(args[0], args[1]),
        Kind::IntToBv => terms.int_to_bv(args[0], width),
        Kind::BvToInt => terms.bv_to_int(args[0], false),
        _ => return None,
    })
}

pub fn evaluate(terms: &Terms, term: Term, args: &[Value]) -> Option<Value> {
    Some(match (terms.kind(term), args) {
        (Kind::BvToInt, [a]) => Value::Number(a.bits().clone().into()),
        (Kind::Ult, [a, b]) => Value::Bool(a.bits() < b.bits()),
        (Kind::Slt, [a, b]) => {
            let top = terms.width(terms.args(term)[0]) as usize - 1;
            Value::Bool((!a.bits().bit(top), a) < (!b.bits().bit(top), b))
        }
        _ => Value::BitVector(word(terms, term, args)?),
    })
}

fn word(terms: &Terms, term: Term, args: &[Value]) -> Option<UBig> {
    let width = terms.width(term);
    let amount =
        |value: &Value| u32::try_from(value.bits()).map_or(width, |n| n.min(width)) as usize;
    let all = args.iter().map(Value::bits);
    let mut result = match (terms.kind(term), args) {
        (Kind::Bits(_), _) => terms.unsigned(term).clone(),
        (Kind::BvSum, [constant, rest @ ..]) => {
            let products = rest.chunks(2).map(|pair| pair[0].bits() * pair[1].bits());
            products.fold(constant.bits().clone(), |sum, part| sum + part)
        }
        (Kind::BvProduct, _) => all.fold(UBig::ONE, |product, factor| product * factor),
        (Kind::BvNot, [a]) => a.bits() ^ ones(width),
        (Kind::BvAnd, _) => all.fold(ones(width), |common, part| common & part),
        (Kind::BvXor, _) => all.fold(UBig::ZERO, |odd, part| odd ^ part),
        (Kind::Concat, _) => all
            .zip(terms.args(term))
            .fold(UBig::ZERO, |high, (low, &part)| (high << terms.width(part) as usize) | low),
        (Kind::Extract(low), [a]) => a.bits() >> low as usize,
        (Kind::Fill, [a]) => a.bits() * ones(width),
        (Kind::Udiv, [_, b]) if b.bits().is_zero() => ones(width),
        (Kind::Udiv, [a, b]) => a.bits() / b.bits(),
        (Kind::Urem, [a, b]) if b.bits().is_zero() => a.bits().clone(),
        (Kind::Urem, [a, b]) => a.bits() % b.bits(),
        (Kind::Shl, [a, b]) => a.bits() << amount(b),
        (Kind::Ashr, [a, b]) if a.bits().bit(width as usize - 1) => {
            ((a.bits() ^ ones(width)) >> amount(b)) ^ ones(width)
        }
        (Kind::Lshr | Kind::Ashr, [a, b]) => a.bits() >> amount(b),
        (Kind::IntToBv, [a]) => {
            let magnitude = a.number().floor().unsigned_abs() & ones(width);
            if *a.number() < RBig::ZERO { negate(&magnitude, width) } else { magnitude }
        }
        _ => return None,
    };
    result.clear_high_bits(width as usize);
    Some(result)
}
