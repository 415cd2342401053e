//! Each operator's circuit against the evaluator.

use smtls_terms::{Format, IBig, Op, RBig, RoundingMode, Sort, Store, UBig};

use crate::build::Builder;
use crate::engine::{Solver, Status};
use crate::eval::float::{Meaning, apply};
use crate::limits::Limits;
use crate::model::Value;
use crate::term::{Term, Terms, operators};

const fn format(exponent: u32, significand: u32) -> Format {
    Format { exponent, significand }
}

/// Every operator on this format, with the sorts of its arguments and its result.
fn signatures(format: Format, others: &[Format], widths: &[u32]) -> Vec<(Op, Vec<Sort>, Sort)> {
    use Op::*;
    let (float, mode, truth) = (format.sort(), RoundingMode::sort(), Sort::bool());
    let whole = Sort::bit_vector(format.width() as u32);
    let parts = [1, format.exponent, format.significand - 1].map(Sort::bit_vector);
    let tests =
        [FpIsNormal, FpIsSubnormal, FpIsZero, FpIsInfinite, FpIsNan, FpIsNegative, FpIsPositive];
    let mut groups = vec![
        (vec![FpAbs, FpNeg], vec![float], float),
        (vec![FpAdd, FpSub, FpMul, FpDiv], vec![mode, float, float], float),
        (vec![FpFma], vec![mode, float, float, float], float),
        (vec![FpSqrt, FpRoundToIntegral], vec![mode, float], float),
        (vec![FpRem, FpMin, FpMax], vec![float, float], float),
        (vec![FpLeq, FpLt, FpGeq, FpGt, FpEq], vec![float, float], truth),
        (tests.to_vec(), vec![float], truth),
        (vec![Fp], parts.to_vec(), float),
        (vec![ToFp], vec![whole], float),
        (vec![ToFp], vec![mode, Sort::real()], float),
        (vec![FpToIeeeBv], vec![float], whole),
        (vec![FpToReal], vec![float], Sort::real()),
    ];
    groups.extend(others.iter().map(|other| (vec![ToFp], vec![mode, other.sort()], float)));
    for word in widths.iter().copied().map(Sort::bit_vector) {
        groups.push((vec![ToFp, ToFpUnsigned], vec![mode, word], float));
        groups.push((vec![FpToUbv, FpToSbv], vec![mode, float], word));
    }
    let each = |(ops, params, result): (Vec<Op>, Vec<Sort>, Sort)| {
        ops.into_iter().map(move |op| (op, params.clone(), result))
    };
    groups.into_iter().flat_map(each).collect()
}

fn all_values(sort: Sort) -> Vec<Value> {
    let bits: Vec<UBig> = match (Format::of(sort), sort.width()) {
        (Some(format), _) => (0..format.count().unwrap()).map(|n| format.nth(n)).collect(),
        (_, Some(width)) => (0..1u32 << width).map(UBig::from).collect(),
        _ if RoundingMode::is_sort(sort) => RoundingMode::ALL.map(RoundingMode::bits).to_vec(),
        _ => return (-220..220).map(|n| Value::Number(RBig::from(n) / RBig::from(48))).collect(),
    };
    bits.into_iter().map(Value::BitVector).collect()
}

/// Mostly at the edges: special values, the least and greatest exponents, and short significands.
fn random_value(random: &mut fastrand::Rng, sort: Sort) -> Value {
    let mut word = |width: usize| {
        let bits = [random.u128(..), random.u128(..), u128::MAX, 1, 0][random.usize(..5)];
        let shift = if random.bool() { 0 } else { random.usize(..width) };
        bits << shift & u128::MAX >> (128 - width)
    };
    let Some(format) = Format::of(sort) else {
        return match sort.width() {
            Some(width) => Value::BitVector(word(width as usize).into()),
            None if RoundingMode::is_sort(sort) => Value::BitVector(random.u8(..5).into()),
            None => {
                let above = IBig::from(word(70) as i128 - word(60) as i128) << word(8) as usize;
                Value::Number(RBig::from_parts(above, UBig::from(word(9) + 1) << word(8) as usize))
            }
        };
    };
    let (fraction, any, most) =
        (word(format.fraction()), word(format.exponent as usize), (1 << format.exponent) - 1);
    let field = match random.u8(..8) {
        0 => random.u128(..3),
        1 => most - random.u128(..3),
        2 | 3 => any,
        4 => (format.bias() as u128 + random.u128(..66)).min(most),
        _ => format.bias() as u128 + random.u128(..5) - 2,
    };
    let high = u128::from(random.bool()) << format.exponent | field;
    Value::BitVector(format.canonical((high << format.fraction() | fraction).into()))
}

/// Runs the circuit on constants, which is what the rewriter does.
fn assert_folds(terms: &mut Terms, (op, params, result): &(Op, Vec<Sort>, Sort), args: &[Value]) {
    let mut literal = |(value, &sort)| terms.of_value(value, sort, &Terms::element);
    let literals: Vec<Term> = args.iter().zip(params).map(&mut literal).collect();
    let meaning = apply(*op, params, args, *result).unwrap();
    let expected =
        if let Meaning::Value(value) = &meaning { Some(literal((value, result))) } else { None };
    let found = operators::apply(terms, *op, [0, 0], &literals, *result);
    let found = Some(found).filter(|&found| terms.is_value(found));
    assert_eq!(found, expected, "{op:?} {params:?} on {args:x?} is {meaning:x?}");
}

fn assert_on_all_inputs(format: Format, is_wanted: fn(Op) -> bool) {
    let terms = &mut Terms::default();
    let others = [self::format(2, 2), self::format(2, 5), self::format(4, 3)];
    for signature in signatures(format, &others, &[1, 2, 5]).iter().filter(|one| is_wanted(one.0)) {
        let tuples = signature.1.iter().fold(vec![vec![]], |tuples: Vec<Vec<Value>>, &sort| {
            let longer = |value: Value| {
                tuples.iter().map(move |t| [&t[..], std::slice::from_ref(&value)].concat())
            };
            all_values(sort).into_iter().flat_map(longer).collect()
        });
        tuples.iter().for_each(|args| assert_folds(terms, signature, args));
    }
}

#[test]
fn circuits_are_right_on_all_inputs_of_the_least_format() {
    assert_on_all_inputs(format(2, 2), |_| true);
}

#[test]
fn circuits_are_right_on_all_inputs_of_tiny_formats() {
    assert_on_all_inputs(format(2, 3), |op| op != Op::FpFma);
    assert_on_all_inputs(format(3, 2), |op| op != Op::FpFma);
}

#[test]
fn circuits_are_right_on_edges_and_random_inputs() {
    let (terms, random) = (&mut Terms::default(), &mut fastrand::Rng::with_seed(1));
    let scale = std::env::var("SMTLS_CASES").map_or(1, |cases| cases.parse().unwrap());
    let formats = [
        format(3, 4),
        format(3, 12),
        format(5, 11),
        format(8, 24),
        format(11, 53),
        format(15, 113),
    ];
    for (format, cases) in formats.into_iter().zip([300, 100, 100, 60, 30, 4]) {
        for signature in signatures(format, &formats, &[8, 32, 64]) {
            for _ in 0..cases * scale {
                let args: Vec<_> =
                    signature.1.iter().map(|&sort| random_value(random, sort)).collect();
                assert_folds(terms, &signature, &args);
            }
        }
    }
}

/// With unknown operands, so that gates, clauses and refinement take part.
#[test]
fn clauses_allow_the_right_result_alone() {
    let random = &mut fastrand::Rng::with_seed(2);
    let formats = [format(3, 4), format(5, 11)];
    for (op, params, result) in formats.iter().flat_map(|&one| signatures(one, &formats, &[6])) {
        let (mut builder, mut solver) = (Builder::new(Store::default()), Solver::new());
        let mut unknown = |&sort: &Sort| {
            let constant = builder.declare("x", &[], sort);
            builder.call(constant, &[])
        };
        let unknowns: Vec<_> = params.iter().map(&mut unknown).collect();
        let application = builder.op(op, result, &unknowns);
        for _ in 0..12 {
            let args: Vec<_> = params.iter().map(|&sort| random_value(random, sort)).collect();
            let Meaning::Value(right) = apply(op, &params, &args, result).unwrap() else {
                continue;
            };
            let (literals, right) = (builder.values(&params, &args), builder.value(result, &right));
            let given: Vec<_> =
                unknowns.iter().zip(literals).map(|(&x, v)| builder.equal(x, v)).collect();
            let is_right = builder.equal(application, right);
            for (claim, status) in [(builder.not(is_right), Status::Unsat), (is_right, Status::Sat)]
            {
                let assumed = [&given[..], &[claim]].concat();
                let found = solver.check(&builder.store, &assumed, &Limits::default());
                assert_eq!(found, status, "{op:?} {params:?} on {args:x?}");
            }
        }
    }
}
