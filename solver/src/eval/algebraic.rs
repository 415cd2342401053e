//! Arithmetic operators on values of which some are irrational.

use std::cmp::Ordering;

use smtls_terms::{IBig, Op, Term};

use super::{Evaluator, ill_sorted};
use crate::algebra::{Bounded, Real, Work};
use crate::answer::Reason;
use crate::model::{Underspecified, Value};

pub(super) fn timely<T>(result: Bounded<T>) -> Result<T, Reason> {
    result.map_err(|_| Reason::Timeout)
}

impl Evaluator<'_> {
    pub(super) fn work(&self) -> Work {
        Work::new(u64::MAX, &self.limits)
    }

    pub(super) fn root(&self, polynomial: &[IBig], place: u32) -> Result<Value, Reason> {
        let root = timely(Real::root(polynomial, place, &self.work()))?;
        let cause = "a root that its polynomial does not have".into();
        root.map(Value::from).ok_or(Reason::Unsupported { cause, term: None })
    }

    pub(super) fn algebraic(&self, term: &Term, op: Op, args: &[Value]) -> Result<Value, Reason> {
        let args: Vec<_> =
            args.iter().map(Value::real).collect::<Option<_>>().ok_or_else(ill_sorted)?;
        let (first, rest, work) = (&args[0], &args[1..], &self.work());
        let chain = |holds: fn(Ordering) -> bool| {
            Value::Bool(args.windows(2).all(|pair| holds(pair[0].cmp(&pair[1]))))
        };
        let fold = |step: &dyn Fn(Real, &Real) -> Result<Real, Reason>| {
            rest.iter().try_fold(first.clone(), step).map(Value::from)
        };
        Ok(match op {
            Op::Add => fold(&|a, b| timely(a.plus(b, work)))?,
            Op::Abs if *first > Real::ZERO => first.clone().into(),
            Op::Abs | Op::Sub if rest.is_empty() => timely(first.negated(work))?.into(),
            Op::Sub => fold(&|a, b| timely(b.negated(work).and_then(|b| a.plus(&b, work))))?,
            Op::Mul => fold(&|a, b| timely(a.times(b, work)))?,
            Op::RealDiv => fold(&|a, b| match *b == Real::ZERO {
                false => timely(a.over(b, work)),
                true => {
                    let open =
                        self.underspecified(Underspecified::ByZero(op), &a.into(), term.sort)?;
                    open.real().ok_or_else(ill_sorted)
                }
            })?,
            Op::Le => chain(Ordering::is_le),
            Op::Lt => chain(Ordering::is_lt),
            Op::Ge => chain(Ordering::is_ge),
            Op::Gt => chain(Ordering::is_gt),
            Op::ToInt => Value::Number(first.floor().into()),
            Op::IsInt => Value::Bool(first.is_integer()),
            _ => return Err(ill_sorted()),
        })
    }
}
