//! Irrational numbers as terms, and the values of arithmetic terms over them.

use smtls_terms::{RBig, Sort};

use crate::algebra::{Algebraic, Real, Work};
use crate::limits::Limits;
use crate::model::Value;
use crate::term::{Args, Kind, Term, Terms};

/// For one operation, since an evaluation has no deadline. About a second.
const MOST_WORK: u64 = 50_000_000;

impl Terms {
    pub fn root(&mut self, number: &Algebraic) -> Term {
        let coefficients = number.polynomial().iter().cloned().map(RBig::from);
        let numbers = number.interval().into_iter().chain(coefficients);
        let args: Args = numbers.map(|number| self.number(number.into(), Sort::real())).collect();
        self.make(Kind::Root(number.place()), Sort::real(), &args)
    }

    /// A formula that holds of no other number.
    pub(super) fn defines_root(&mut self, root: Term) -> Term {
        let (args, zero) = (self.owned_args(root), self.zero_like(root));
        let value = args[2..].iter().rev().fold(zero, |higher, &coefficient| {
            let shifted = self.multiply(higher, root, Sort::real());
            self.offset(shifted, self.rational(coefficient).clone())
        });
        let all = [self.at_most(args[0], root), self.at_most(root, args[1]), self.eq(value, zero)];
        self.and(&all)
    }
}

/// `None` also if it takes too long.
pub fn evaluate(kind: Kind, args: &[Value]) -> Option<Value> {
    let work = &Work::new(MOST_WORK, &Limits::default());
    let numbers: Vec<_> = args.iter().map(Value::real).collect::<Option<_>>()?;
    let number = match (kind, &numbers[..]) {
        (Kind::Root(place), _) => {
            let polynomial: Vec<_> = numbers[2..].iter().map(Real::floor).collect();
            Real::root(&polynomial, place, work).ok()??
        }
        (Kind::Sum, [constant, rest @ ..]) => {
            let add = |sum: Real, pair: &[Real]| sum.plus(&pair[0].times(&pair[1], work)?, work);
            rest.chunks(2).try_fold(constant.clone(), add).ok()?
        }
        (Kind::AtMost, [a, b]) | (Kind::AtLeast, [b, a]) => return Some(Value::Bool(a <= b)),
        (Kind::Floor, [a]) => Real::Rational(a.floor().into()),
        (Kind::Product, [a, b]) => a.times(b, work).ok()?,
        (Kind::Quotient, [_, b]) if *b == Real::ZERO => Real::ZERO,
        (Kind::Quotient, [a, b]) => a.over(b, work).ok()?,
        _ => return None,
    };
    Some(number.into())
}
