//! Values and models.

pub(crate) mod domains;
pub(crate) mod interpretation;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smtls_terms::{FunctionId, Op, RBig, Sort, Store, TermId, Text, UBig, VariableId};

use crate::algebra::{Algebraic, Real};

/// A value. Its sort is known from the term or function that has it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Number(RBig),
    /// A real number that is not rational.
    Algebraic(Arc<Algebraic>),
    /// Also the bits of a float or a rounding mode.
    BitVector(UBig),
    Text(Text),
    /// Two of these can differ and yet be one language.
    Language(Arc<Language>),
    /// A member of an uninterpreted sort, numbered from 1. Also the one value that a sort such as
    /// `(Seq Int)` has in a model.
    Element(u32),
    /// Two tables can differ and yet be one array, when the index sort is finite.
    Array(Arc<Table<Value>>),
    /// A constructor's number and its fields.
    Constructed(u32, Arc<[Value]>),
}

/// The most characters in a string, and in all the strings of a model together.
pub const LONGEST_TEXT: usize = 1 << 24;

/// A regular expression as it is written.
#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Language {
    pub op: Op,
    pub indices: [u32; 2],
    pub args: Vec<Value>,
}

impl Language {
    pub fn value(op: Op, indices: [u32; 2], args: Vec<Value>) -> Value {
        Value::Language(Arc::new(Language { op, indices, args }))
    }
}

impl Drop for Language {
    fn drop(&mut self) {
        smtls_terms::with_stack(|| self.args.clear());
    }
}

impl From<Real> for Value {
    fn from(number: Real) -> Value {
        match number {
            Real::Rational(number) => Value::Number(number),
            Real::Irrational(number) => Value::Algebraic(number.into()),
        }
    }
}

impl Value {
    /// Any number.
    pub(crate) fn real(&self) -> Option<Real> {
        match self {
            Value::Number(number) => Some(Real::Rational(number.clone())),
            Value::Algebraic(number) => Some(Real::Irrational((**number).clone())),
            _ => None,
        }
    }

    /// For the value of a term that is known to be a rational number.
    pub(crate) fn number(&self) -> &RBig {
        match self {
            Value::Number(number) => number,
            _ => unreachable!("terms are well sorted"),
        }
    }

    /// Likewise for a bit-vector.
    pub(crate) fn bits(&self) -> &UBig {
        match self {
            Value::BitVector(bits) => bits,
            _ => unreachable!("terms are well sorted"),
        }
    }

    pub(crate) fn text(&self) -> &Text {
        match self {
            Value::Text(text) => text,
            _ => unreachable!("terms are well sorted"),
        }
    }

    pub(crate) fn language(&self) -> &Arc<Language> {
        match self {
            Value::Language(language) => language,
            _ => unreachable!("terms are well sorted"),
        }
    }

    /// The sort of an argument of a [`Language`].
    pub(crate) fn sort_in_language(&self) -> Sort {
        if matches!(self, Value::Text(_)) { Sort::string() } else { Sort::language() }
    }

    /// Whether it has more than `most` parts when written out. Shared parts count each time.
    pub fn is_larger_than(&self, most: usize) -> bool {
        let (mut pending, mut count) = (vec![self], 0);
        while let Some(value) = pending.pop().filter(|_| count <= most) {
            count += 1;
            match value {
                Value::Array(table) => {
                    pending.push(&table.default);
                    pending
                        .extend(table.entries.iter().flat_map(|(index, element)| [index, element]));
                }
                Value::Constructed(_, fields) => pending.extend(fields.iter()),
                Value::Language(language) => pending.extend(&language.args),
                _ => {}
            }
        }
        count > most
    }
}

/// A total function: the listed entries, and `default` everywhere else.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Table<K> {
    pub entries: BTreeMap<K, Value>,
    pub default: Value,
}

/// A function whose values the standard leaves open for some arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Underspecified {
    /// `/`, `div` or `mod` by zero, as a function of the dividend.
    ByZero(Op),
    /// A selector on a value that another constructor built.
    WrongField { datatype: Sort, constructor: u32, field: u32 },
    /// An operator on floats, as a function of the tuple of its arguments. The last has sort `from`.
    Float { op: Op, from: Sort, to: Sort },
}

/// A function as an axiom of the script defines it.
#[derive(Clone, Debug)]
pub struct Macro {
    pub params: Box<[VariableId]>,
    pub body: TermId,
    pub is_negated: bool,
}

/// A function's value where an axiom of the script gives it.
#[derive(Clone, Debug)]
pub struct Case {
    /// Arguments with the same variable must be equal.
    pub params: Box<[VariableId]>,
    /// Each formula with the value that it must have.
    pub guards: Vec<(TermId, bool)>,
    pub body: TermId,
}

impl Case {
    /// The pairs of places that must have equal arguments.
    pub fn repeats(&self) -> impl Iterator<Item = [usize; 2]> {
        self.params.iter().enumerate().filter_map(|(place, param)| {
            Some([self.params[..place].iter().position(|earlier| earlier == param)?, place])
        })
    }

    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        self.guards.iter().map(|guard| guard.0).chain([self.body])
    }
}

/// Whatever a model leaves out takes the first value of its sort.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The members of each uninterpreted sort, in order.
    pub universes: FxHashMap<Sort, Vec<u32>>,
    /// A constant is a table without entries.
    pub functions: BTreeMap<FunctionId, Table<Vec<Value>>>,
    /// Functions of one number, whose entries each hold from their key up to the next.
    pub step_functions: BTreeSet<FunctionId>,
    /// The first that applies takes the place of the table.
    pub cases: BTreeMap<FunctionId, Vec<Case>>,
    /// These have no table.
    pub macros: BTreeMap<FunctionId, Macro>,
    /// Nor have these. Each has a definition that calls nothing, in a store that extends the
    /// script's as it was at the check.
    pub formulas: BTreeMap<FunctionId, Arc<Store>>,
    /// Recursive functions whose tables satisfy their definitions, and so stand for them. A
    /// definition whose calls never end can have several solutions.
    pub tabulated: BTreeSet<FunctionId>,
    pub underspecified: FxHashMap<Underspecified, BTreeMap<Value, Value>>,
}
