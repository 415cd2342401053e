//! The standard's arithmetic operators as the engine's, and the values of those.

use smtls_terms::{Op, RBig, Sort};

use super::Linear;
use crate::model::Value;
use crate::term::operators::{Application, chain, fold};
use crate::term::rational::Rational;
use crate::term::{Kind, Term, Terms};

pub fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
    let Application { op, indices: [index, _], args, sort } = *application;
    let a = *args.first()?;
    Some(match op {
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
        _ => return None,
    })
}

pub fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
    let sort = terms.sort(term);
    Some(match terms.kind(term) {
        Kind::Sum => {
            let mut sum = Linear::constant(terms.rational(args[0]).clone());
            for pair in args[1..].chunks(2) {
                sum.add(terms, terms.rational(pair[0]), pair[1]);
            }
            terms.sum(sum, sort)
        }
        Kind::AtMost => terms.at_most(args[0], args[1]),
        Kind::AtLeast => terms.at_most(args[1], args[0]),
        Kind::Floor => terms.floor(args[0]),
        Kind::Product => terms.multiply(args[0], args[1], sort),
        Kind::Quotient => terms.quotient(args[0], args[1], sort),
        _ => return None,
    })
}

pub fn evaluate(terms: &Terms, term: Term, args: &[Value]) -> Option<Value> {
    let sort = terms.sort(term);
    let is_irrational = |arg: &Value| matches!(arg, Value::Algebraic(_));
    if matches!(terms.kind(term), Kind::Root(_)) || args.iter().any(is_irrational) {
        return super::roots::evaluate(terms.kind(term), args);
    }
    Some(match (terms.kind(term), args) {
        (Kind::Number(_), _) => Value::Number(terms.rational(term).to_big()),
        (Kind::Sum, [constant, rest @ ..]) => {
            let products = rest.chunks(2).map(|pair| pair[0].number() * pair[1].number());
            Value::Number(products.fold(constant.number().clone(), |sum, part| sum + part))
        }
        (Kind::AtMost, [a, b]) | (Kind::AtLeast, [b, a]) => Value::Bool(a.number() <= b.number()),
        (Kind::Floor, [a]) => Value::Number(a.number().floor().into()),
        (Kind::Product, [a, b]) => Value::Number(a.number() * b.number()),
        (Kind::Quotient, [a, b]) => Value::Number(match (a.number(), b.number()) {
            (_, b) if b.is_zero() => RBig::ZERO,
            (a, b) if sort == Sort::real() => a / b,
            (a, b) if *b > RBig::ZERO => (a / b).floor().into(),
            (a, b) => (a / b).ceil().into(),
        }),
        _ => return None,
    })
}
