//! Core, arithmetic and array operators on values.

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::{Abs, DivEuclid, RemEuclid};
use smtls_terms::{IBig, Op, RBig, Term, UBig};

use super::{Evaluator, bit_vector, ill_sorted, strings};
use crate::answer::Reason;
use crate::model::{Table, Underspecified, Value};

impl Evaluator<'_> {
    pub(super) fn operator(
        &self,
        term: &Term,
        op: Op,
        indices: [u32; 2],
        args: &[Value],
    ) -> Result<Value, Reason> {
        Ok(match (op, args) {
            (Op::Eq | Op::Distinct, [Value::Language(_), ..]) => {
                strings::compare_languages(op, args)?
            }
            _ if op.is_on_strings() => strings::apply(op, indices, args, &self.limits)?,
            (Op::Eq, _) => Value::Bool(args.windows(2).all(|pair| pair[0] == pair[1])),
            (Op::Distinct, _) => Value::Bool(BTreeSet::from_iter(args).len() == args.len()),
            (Op::Xor, _) => {
                Value::Bool(args.iter().filter(|&arg| *arg == Value::Bool(true)).count() % 2 == 1)
            }
            (Op::ConstArray, [value]) => {
                let table = Table { entries: BTreeMap::new(), default: value.clone() };
                self.domains.array(term.sort, table)
            }
            (Op::Select, [Value::Array(table), index]) => {
                table.entries.get(index).unwrap_or(&table.default).clone()
            }
            (Op::Store, [Value::Array(table), index, value]) => {
                let mut table = (**table).clone();
                table.entries.insert(index.clone(), value.clone());
                self.domains.array(term.sort, table)
            }
            _ if op.is_of_floats() => self.float(term, op, args)?,
            (_, [Value::Element(_), ..]) => {
                let sort = self.store[term.args[0]].sort.brief();
                let cause = format!("`{}` on the sort `{sort}`", op.name());
                return Err(Reason::Unsupported { cause, term: None });
            }
            // A quotient by zero may be irrational too.
            _ if op == Op::RealDiv && args[1..].contains(&Value::Number(RBig::ZERO))
                || args.iter().any(|arg| matches!(arg, Value::Algebraic(_))) =>
            {
                self.algebraic(term, op, args)?
            }
            (_, [Value::Number(_), ..]) => {
                let numbers = args.iter().map(|arg| match arg {
                    Value::Number(number) => Ok(number),
                    _ => Err(ill_sorted()),
                });
                self.arithmetic(term, op, indices[0], &numbers.collect::<Result<Vec<_>, _>>()?)?
            }
            _ => {
                let operands = args.iter().zip(&term.args).map(|(arg, &id)| match arg {
                    Value::BitVector(bits) => Some((bits, self.store[id].sort.width()? as usize)),
                    _ => None,
                });
                let operands: Vec<_> = operands.collect::<Option<_>>().ok_or_else(ill_sorted)?;
                bit_vector::apply(op, indices, &operands).ok_or_else(ill_sorted)?
            }
        })
    }

    fn arithmetic(&self, term: &Term, op: Op, index: u32, args: &[&RBig]) -> Result<Value, Reason> {
        let (first, rest) = (args[0], &args[1..]);
        let chain = |holds: fn(&RBig, &RBig) -> bool| {
            Value::Bool(args.windows(2).all(|pair| holds(pair[0], pair[1])))
        };
        let fold = |step: fn(RBig, &RBig) -> RBig| {
            Value::Number(rest.iter().fold(first.clone(), |left, right| step(left, right)))
        };
        Ok(match op {
            Op::Add => fold(|a, b| a + b),
            Op::Sub if rest.is_empty() => Value::Number(-first),
            Op::Sub => fold(|a, b| a - b),
            Op::Mul => fold(|a, b| a * b),
            Op::RealDiv | Op::IntDiv | Op::Mod => {
                let divide = |left, right: &&RBig| self.divide(term, op, left, right);
                Value::Number(rest.iter().try_fold(first.clone(), divide)?)
            }
            Op::Abs => Value::Number(first.clone().abs()),
            Op::Le => chain(|a, b| a <= b),
            Op::Lt => chain(|a, b| a < b),
            Op::Ge => chain(|a, b| a >= b),
            Op::Gt => chain(|a, b| a > b),
            Op::ToReal => Value::Number(first.clone()),
            Op::ToInt => Value::Number(first.floor().into()),
            Op::IsInt => Value::Bool(first.denominator().is_one()),
            Op::Divisible if index == 0 => Value::Bool(first.is_zero()),
            Op::Divisible => Value::Bool(first.numerator().rem_euclid(IBig::from(index)).is_zero()),
            Op::IntToBv => Value::BitVector(
                first.numerator().rem_euclid(IBig::from(UBig::ONE << index as usize)),
            ),
            _ => return Err(ill_sorted()),
        })
    }

    fn divide(&self, term: &Term, op: Op, left: RBig, right: &RBig) -> Result<RBig, Reason> {
        if right.is_zero() {
            let open = Underspecified::ByZero(op);
            return match self.underspecified(open, &Value::Number(left), term.sort)? {
                Value::Number(number) => Ok(number),
                _ => Err(ill_sorted()),
            };
        }
        Ok(match op {
            Op::IntDiv => left.numerator().div_euclid(right.numerator()).into(),
            Op::Mod => left.numerator().rem_euclid(right.numerator()).into(),
            _ => left / right,
        })
    }
}
