//! Comparisons of reals in a model with irrational constants.
//!
//! Each sum or product of algebraic numbers needs a minimal polynomial, of up to the product of
//! their degrees. A comparison needs only a sign. So its sides are worked out as quotients of
//! polynomials in the irrational values, and the sign of their difference is taken at those values.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use smtls_terms::{Op, Sort, Term, TermId, TermKind, with_stack};

use super::algebraic::timely;
use super::{Evaluator, ill_sorted};
use crate::algebra::{self, Bounded, Polynomial, Real, Variable, Work};
use crate::answer::Reason;
use crate::model::Value;

/// In coefficients. An operator with larger operands is evaluated as a number.
const LARGEST_OPERAND: usize = 2000;
/// Likewise. It bounds the depth of recursion in a polynomial.
const MOST_VARIABLES: usize = 100;

/// The numerator, and a denominator that is not zero at the point.
type Fraction = [Polynomial; 2];

struct Sides {
    point: Vec<Real>,
    known: FxHashMap<TermId, Fraction>,
    work: Work,
}

impl Sides {
    fn sign(&mut self, [top, bottom]: &Fraction) -> Bounded<Ordering> {
        let sign = algebra::sign_at(top, &mut self.point, &self.work)?;
        let is_flipped = algebra::sign_at(bottom, &mut self.point, &self.work)?.is_lt();
        Ok(if is_flipped { sign.reverse() } else { sign })
    }

    fn apply(&self, op: Op, [a, b]: &Fraction, [c, d]: &Fraction) -> Bounded<Fraction> {
        let work = &self.work;
        let (mut top, bottom, other) = match op {
            Op::Mul => return Ok([a.times(c, work)?, b.times(d, work)?]),
            Op::RealDiv => return Ok([a.times(d, work)?, b.times(c, work)?]),
            _ if b == d => (a.clone(), b.clone(), c.clone()),
            _ => (a.times(d, work)?, b.times(d, work)?, c.times(b, work)?),
        };
        top.add(if op == Op::Sub { other.negated() } else { other });
        Ok([top, bottom])
    }

    fn of_number(&mut self, number: Real) -> Fraction {
        if let Real::Rational(number) = number {
            let (top, bottom) = number.into_parts();
            return [top, bottom.into()].map(Polynomial::Constant);
        }
        let place = self.point.iter().position(|known| *known == number).unwrap_or_else(|| {
            self.point.push(number);
            self.point.len() - 1
        });
        [Polynomial::variable(place as Variable), Polynomial::ONE]
    }
}

impl Evaluator<'_> {
    /// Whether [`Evaluator::compare_reals`] is the way to evaluate a comparison.
    pub(super) fn compares_irrationals(&self, term: &Term) -> bool {
        let is_irrational = |value: &Value| matches!(value, Value::Algebraic(_));
        let any = || self.model.functions.values().any(|table| is_irrational(&table.default));
        self.store[term.args[0]].sort == Sort::real()
            && !self.domains.bounds_ints()
            && *self.has_irrationals.get_or_init(any)
    }

    pub(super) fn compare_reals(&mut self, op: Op, args: &[TermId]) -> Result<Value, Reason> {
        let mut sides = Sides { point: vec![], known: FxHashMap::default(), work: self.work() };
        let mut holds = true;
        for pair in args.windows(2) {
            let (left, right) =
                (self.fraction(pair[0], &mut sides)?, self.fraction(pair[1], &mut sides)?);
            let sign =
                timely(sides.apply(Op::Sub, &left, &right).and_then(|gap| sides.sign(&gap)))?;
            holds &= match op {
                Op::Le => sign.is_le(),
                Op::Lt => sign.is_lt(),
                Op::Ge => sign.is_ge(),
                Op::Gt => sign.is_gt(),
                _ => sign.is_eq(),
            };
        }
        Ok(Value::Bool(holds))
    }

    fn fraction(&mut self, id: TermId, sides: &mut Sides) -> Result<Fraction, Reason> {
        if let Some(known) = sides.known.get(&id) {
            return Ok(known.clone());
        }
        let fraction = match with_stack(|| self.by_operands(id, sides))? {
            Some(fraction) => fraction,
            None => sides.of_number(self.value(id)?.real().ok_or_else(ill_sorted)?),
        };
        Ok(sides.known.entry(id).or_insert(fraction).clone())
    }

    /// `None` for another operator, for a division by zero, and for what grows too large.
    fn by_operands(&mut self, id: TermId, sides: &mut Sides) -> Result<Option<Fraction>, Reason> {
        let term = &self.store[id];
        let TermKind::Op(op @ (Op::Add | Op::Sub | Op::Mul | Op::RealDiv), _) = term.kind else {
            return Ok(None);
        };
        let mut all = self.fraction(term.args[0], sides)?;
        if op == Op::Sub && term.args.len() == 1 {
            all[0] = all[0].negated();
        }
        for &arg in &term.args[1..] {
            let next = self.fraction(arg, sides)?;
            let is_large = all.iter().chain(&next).any(|part| part.size().0 > LARGEST_OPERAND);
            if is_large
                || sides.point.len() > MOST_VARIABLES
                || op == Op::RealDiv && timely(sides.sign(&next))?.is_eq()
            {
                return Ok(None);
            }
            all = timely(sides.apply(op, &all, &next))?;
        }
        Ok(Some(all))
    }
}
