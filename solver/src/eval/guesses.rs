//! The points at which a partial model has no value, so that the evaluator had to guess one.

use smtls_terms::{FunctionId, Op, RBig, Sort, Store};

use crate::build::field_sorts;
use crate::model::{Underspecified, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    Call(FunctionId, Vec<Value>),
    Underspecified(Underspecified, Value),
}

impl Point {
    pub fn result(&self, store: &Store) -> Sort {
        match *self {
            Point::Call(function, _) => store[function].result,
            Point::Underspecified(Underspecified::Float { to, .. }, _) => to,
            Point::Underspecified(Underspecified::ByZero(Op::RealDiv), _) => Sort::real(),
            Point::Underspecified(Underspecified::ByZero(_), _) => Sort::int(),
            Point::Underspecified(
                Underspecified::WrongField { datatype, constructor, field },
                _,
            ) => field_sorts(store, datatype, constructor)[field as usize],
        }
    }

    /// The name that is applied, and the sorts and values of its arguments.
    pub fn application<'s>(&self, store: &'s Store) -> Option<(&'s str, Vec<Sort>, Vec<Value>)> {
        Some(match self {
            Point::Call(function, args) => {
                (&store[*function].name, store[*function].params.to_vec(), args.clone())
            }
            Point::Underspecified(Underspecified::Float { .. }, _) => return None,
            Point::Underspecified(Underspecified::ByZero(op), dividend) => {
                let args = vec![dividend.clone(), Value::Number(RBig::ZERO)];
                (op.name(), vec![self.result(store); 2], args)
            }
            &Point::Underspecified(
                Underspecified::WrongField { datatype, constructor, field },
                ref arg,
            ) => {
                let fields = &store.datatype(datatype)?.constructors[constructor as usize].fields;
                (&fields[field as usize].name, vec![datatype], vec![arg.clone()])
            }
        })
    }
}
