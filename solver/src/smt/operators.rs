//! The standard's operators, in terms of the engine's few.

use smtls_terms::{Op, Sort, UBig};

use super::rational::Rational;
use super::rewrite::{Linear, ones};
use super::term::{Args, Kind, Term, Terms};

type Binary<'a> = &'a dyn Fn(&mut Terms, Term, Term) -> Term;

fn chain(terms: &mut Terms, args: &[Term], relation: Binary) -> Term {
    let links: Args = args.windows(2).map(|pair| relation(terms, pair[0], pair[1])).collect();
    terms.and(&links)
}

fn fold(terms: &mut Terms, args: &[Term], operation: Binary) -> Term {
    args[1..].iter().fold(args[0], |all, &arg| operation(terms, all, arg))
}

fn equals_word(terms: &mut Terms, term: Term, value: UBig) -> Term {
    let word = terms.word(value, terms.width(term));
    terms.eq(term, word)
}

fn is_least_signed(terms: &mut Terms, term: Term) -> Term {
    equals_word(terms, term, UBig::ONE << (terms.width(term) as usize - 1))
}

pub fn apply(terms: &mut Terms, op: Op, indices: [u32; 2], args: &[Term], sort: Sort) -> Term {
    let (a, b) = (args[0], args[args.len() - 1]);
    let (width, index) = (terms.width(a), indices[0]);
    match op {
        Op::Not => !a,
        Op::And => terms.and(args),
        Op::Or => terms.or(args),
        Op::Xor => fold(terms, args, &|terms, a, b| !terms.eq(a, b)),
        Op::Implies => {
            let mut counterexample = Args::from_slice(args);
            counterexample[args.len() - 1] = !b;
            !terms.and(&counterexample)
        }
        Op::Eq => chain(terms, args, &Terms::eq),
        Op::Distinct => terms.distinct(args),
        Op::Ite => terms.ite(a, args[1], b),

        Op::Add | Op::Sub | Op::ToReal => {
            let mut sum = Linear::default();
            for (place, &arg) in args.iter().enumerate() {
                let negate = op == Op::Sub && (place > 0 || args.len() == 1);
                sum.add(terms, if negate { &Rational::MINUS_ONE } else { &Rational::ONE }, arg);
            }
            terms.sum(sum, sort)
        }
        Op::Mul => fold(terms, args, &|terms, a, b| terms.multiply(a, b, sort)),
        Op::RealDiv | Op::IntDiv | Op::Mod => {
            fold(terms, args, &|terms, a, b| terms.divide(op, a, b))
        }
        Op::Abs => terms.abs(a),
        Op::Le => chain(terms, args, &Terms::at_most),
        Op::Lt => chain(terms, args, &|terms, a, b| !terms.at_most(b, a)),
        Op::Ge => chain(terms, args, &|terms, a, b| terms.at_most(b, a)),
        Op::Gt => chain(terms, args, &|terms, a, b| !terms.at_most(a, b)),
        Op::ToInt => terms.floor(a),
        Op::IsInt => {
            let floor = terms.floor(a);
            terms.at_most(a, floor)
        }
        Op::Divisible => {
            let divisor = terms.number(i128::from(index).into(), Sort::int());
            let quotient = terms.quotient(a, divisor, Sort::int());
            let multiple = terms.multiply(quotient, divisor, Sort::int());
            terms.eq(a, multiple)
        }

        Op::Select => terms.select(a, b),
        Op::Store => terms.store(a, args[1], b),
        Op::ConstArray => terms.make(Kind::ConstArray, sort, args),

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
    }
}
