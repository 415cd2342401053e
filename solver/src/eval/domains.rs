//! The values that each sort has in a model.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use dashu_base::BitTest;
use smtls_terms::{
    Format, FunctionId, Head, Op, RBig, RoundingMode, Sort, Store, UBig, with_stack,
};

use super::ill_sorted;
use crate::answer::Reason;
use crate::model::{Language, Model, Table, Value};

/// No sort with more values than this is listed.
const LIST_LIMIT: u64 = 1 << 20;
/// Non-uniform datatypes have endlessly many instances; a walk through them stops at this depth.
const NESTING_LIMIT: usize = 500;

/// The integers of the scope `(Int size)`.
pub fn int_range(size: u32) -> RangeInclusive<i64> {
    -i64::from(size.div_ceil(2))..=i64::from(size / 2) - 1
}

/// Whether the sort is of a theory that the solver does not decide, and yet has a value in models.
/// That one value is [`Value::Element`] 1. No term that can be evaluated denotes another, and each
/// of these sorts has others, so that an array over it has indices left for its default.
fn has_one_known_value(sort: Sort) -> bool {
    matches!(
        sort.head(),
        Some(Head::Theory(
            "RegEx" | "FloatingPoint" | "FiniteField" | "Seq" | "Set" | "FiniteSet" | "Bag"
        ))
    ) && !sort.is_of_floats()
}

pub struct Domains<'a> {
    store: &'a Store,
    model: &'a Model,
    int_scope: Option<u32>,
}

impl<'a> Domains<'a> {
    pub fn new(store: &'a Store, model: &'a Model, int_scope: Option<u32>) -> Domains<'a> {
        Domains { store, model, int_scope }
    }

    pub(super) fn bounds_ints(&self) -> bool {
        self.int_scope.is_some()
    }

    /// The members of an uninterpreted sort. One that the model leaves out has one.
    pub fn universe(&self, sort: Sort) -> &'a [u32] {
        self.model.universes.get(&sort).map_or(&[1], Vec::as_slice)
    }

    /// The sorts of the fields of each constructor of a datatype.
    pub fn constructors(&self, sort: Sort) -> Vec<Vec<Sort>> {
        let Some(datatype) = self.store.datatype(sort) else { return Vec::new() };
        let instance = |field: Sort| field.instantiate(&datatype.params, sort.args());
        (datatype.constructors.iter())
            .map(|constructor| constructor.fields.iter().map(|f| instance(f.sort)).collect())
            .collect()
    }

    /// `None` when there are infinitely many values, or more than 64 bits can count.
    pub fn count(&self, sort: Sort) -> Option<u64> {
        self.count_within(sort, &mut Vec::new())
    }

    fn count_within(&self, sort: Sort, open: &mut Vec<Sort>) -> Option<u64> {
        with_stack(|| match (sort.head()?, sort.args()) {
            (Head::Bool, _) => Some(2),
            (Head::Int, _) => self.int_scope.map(u64::from),
            _ if sort.is_of_floats() => Format::of(sort).map_or(Some(5), Format::count),
            (Head::BitVec, _) => 1u64.checked_shl(sort.width()?),
            (Head::Uninterpreted(_), _) => Some(self.universe(sort).len() as u64),
            (Head::Array, &[index, element]) => match self.count_within(element, open)? {
                1 => Some(1),
                base => base.checked_pow(self.count_within(index, open)?.try_into().ok()?),
            },
            (head, _)
                if head.is_datatype() && !open.contains(&sort) && open.len() < NESTING_LIMIT =>
            {
                open.push(sort);
                let total = self.constructors(sort).iter().try_fold(0u64, |total, fields| {
                    let ways = fields.iter().try_fold(1u64, |ways, &field| {
                        ways.checked_mul(self.count_within(field, open)?)
                    });
                    total.checked_add(ways?)
                });
                open.pop();
                total
            }
            _ => None,
        })
    }

    /// Every value of the sort, unless there are too many.
    pub fn values(&self, sort: Sort) -> Option<Vec<Value>> {
        let count = self.count(sort).filter(|&count| count <= LIST_LIMIT)?;
        with_stack(|| {
            Some(match (sort.head()?, sort.args()) {
                (Head::Bool, _) => vec![Value::Bool(false), Value::Bool(true)],
                (Head::Int, _) => {
                    int_range(self.int_scope?).map(|n| Value::Number(n.into())).collect()
                }
                _ if sort.is_of_floats() => {
                    let nth = |n: u64| Format::of(sort).map_or(n.into(), |format| format.nth(n));
                    (0..count).map(|n| Value::BitVector(nth(n))).collect()
                }
                (Head::BitVec, _) => (0..count).map(|n| Value::BitVector(n.into())).collect(),
                (Head::Uninterpreted(_), _) => {
                    self.universe(sort).iter().map(|&number| Value::Element(number)).collect()
                }
                (Head::Array, _) if count == 1 => vec![self.first(sort).ok()?],
                (Head::Array, &[index, element]) => {
                    let (indices, default) = (self.values(index)?, self.first(element).ok()?);
                    let array = |row: Vec<Value>| {
                        let entries = indices.iter().cloned().zip(row).collect();
                        self.array(sort, Table { entries, default: default.clone() })
                    };
                    self.tuples(&vec![element; indices.len()])?.into_iter().map(array).collect()
                }
                _ => {
                    let mut all = Vec::new();
                    for (number, fields) in (0..).zip(self.constructors(sort)) {
                        let tuples = self.tuples(&fields)?.into_iter();
                        all.extend(tuples.map(|tuple| Value::Constructed(number, tuple.into())));
                    }
                    all
                }
            })
        })
    }

    /// Every tuple of values of these sorts, unless there are too many.
    pub fn tuples(&self, sorts: &[Sort]) -> Option<Vec<Vec<Value>>> {
        self.tuple_count(sorts).filter(|&count| count <= LIST_LIMIT)?;
        sorts.iter().try_fold(vec![Vec::new()], |tuples, &sort| {
            let values = self.values(sort)?;
            let extend = |tuple: &Vec<Value>, value: &Value| {
                tuple.iter().chain([value]).cloned().collect::<Vec<_>>()
            };
            Some(tuples.iter().flat_map(|t| values.iter().map(|value| extend(t, value))).collect())
        })
    }

    pub fn tuple_count(&self, sorts: &[Sort]) -> Option<u64> {
        if sorts.iter().any(|&sort| self.count(sort) == Some(0)) {
            return Some(0);
        }
        sorts.iter().try_fold(1u64, |count, &sort| count.checked_mul(self.count(sort)?))
    }

    /// The value that a model gives whatever it leaves out: false, zero, the first member, or
    /// the first constructor that needs no value of its own sort.
    pub fn first(&self, sort: Sort) -> Result<Value, Reason> {
        self.first_within(sort, &mut Vec::new()).ok_or_else(|| Reason::Unsupported {
            cause: format!("the sort {}", sort.brief()),
            term: None,
        })
    }

    fn first_within(&self, sort: Sort, open: &mut Vec<Sort>) -> Option<Value> {
        with_stack(|| match (sort.head()?, sort.args()) {
            (Head::Bool, _) => Some(Value::Bool(false)),
            (Head::Int, _) if self.int_scope == Some(1) => Some(Value::Number(RBig::NEG_ONE)),
            (Head::Int | Head::Real, _) => Some(Value::Number(RBig::ZERO)),
            _ if sort.is_of_floats() => Some(Value::BitVector(UBig::ZERO)),
            (Head::BitVec, _) => Some(Value::BitVector(UBig::ZERO)),
            (Head::Uninterpreted(_), _) => {
                Some(Value::Element(self.universe(sort).first().copied().unwrap_or(1)))
            }
            (Head::Theory("String"), _) => Some(Value::Text([].into())),
            (Head::Theory("RegLan"), _) => Some(Language::value(Op::ReNone, [0, 0], vec![])),
            _ if has_one_known_value(sort) => Some(Value::Element(1)),
            (Head::Array, &[_, element]) => {
                let default = self.first_within(element, open)?;
                Some(Value::Array(Arc::new(Table { entries: BTreeMap::new(), default })))
            }
            (head, _)
                if head.is_datatype() && !open.contains(&sort) && open.len() < NESTING_LIMIT =>
            {
                open.push(sort);
                let found = (0..).zip(self.constructors(sort)).find_map(|(number, fields)| {
                    let fields = fields.iter().map(|&field| self.first_within(field, open));
                    Some(Value::Constructed(number, fields.collect::<Option<_>>()?))
                });
                open.pop();
                found
            }
            _ => None,
        })
    }

    /// The one spelling of an array whose parts are normal: its default is its commonest value.
    pub(super) fn array(&self, sort: Sort, mut table: Table<Value>) -> Value {
        let Table { entries, default } = &mut table;
        entries.retain(|_, value| value != default);
        let index = sort.args()[0];
        if self.count(index).is_some_and(|count| count <= 2 * entries.len() as u64)
            && let Some(indices) = self.values(index)
        {
            let mut tally = BTreeMap::new();
            for index in indices {
                let value = entries.entry(index).or_insert_with(|| default.clone());
                *tally.entry(value.clone()).or_insert(0usize) += 1;
            }
            if let Some((commonest, _)) = tally.into_iter().rev().max_by_key(|(_, count)| *count) {
                *default = commonest;
            }
            entries.retain(|_, value| value != default);
        }
        Value::Array(Arc::new(table))
    }

    /// The one spelling of a value from a model, which must fit the sort.
    pub fn normal(&self, sort: Sort, value: &Value) -> Result<Value, Reason> {
        let fits = match (sort.head(), value) {
            (Some(Head::Bool), Value::Bool(_)) => true,
            (Some(Head::Real), Value::Number(_) | Value::Algebraic(_)) => true,
            (Some(Head::Uninterpreted(_)), Value::Element(_)) => true,
            (Some(Head::Theory("String")), Value::Text(_)) => true,
            (Some(Head::Theory("RegLan")), Value::Language(_)) => true,
            (_, Value::Element(1)) => has_one_known_value(sort),
            (Some(Head::Int), Value::Number(number)) => number.denominator().is_one(),
            (Some(Head::BitVec), Value::BitVector(bits)) => {
                sort.width().is_some_and(|width| bits.bit_len() <= width as usize)
            }
            (_, Value::BitVector(bits)) if sort.is_of_floats() => match Format::of(sort) {
                Some(format) => {
                    bits.bit_len() <= format.width() && format.canonical(bits.clone()) == *bits
                }
                None => RoundingMode::from_bits(bits).is_some(),
            },
            (Some(Head::Array), Value::Array(table)) => {
                let &[index, element] = sort.args() else { return Err(ill_sorted()) };
                return with_stack(|| {
                    let mut entries = BTreeMap::new();
                    for (key, value) in &table.entries {
                        entries.insert(self.normal(index, key)?, self.normal(element, value)?);
                    }
                    let default = self.normal(element, &table.default)?;
                    Ok(self.array(sort, Table { entries, default }))
                });
            }
            (Some(head), Value::Constructed(number, fields)) if head.is_datatype() => {
                let constructors = self.constructors(sort);
                let sorts = constructors.get(*number as usize);
                let sorts = sorts.filter(|s| s.len() == fields.len()).ok_or_else(ill_sorted)?;
                let fields = sorts.iter().zip(fields.iter());
                let fields = fields.map(|(&sort, field)| with_stack(|| self.normal(sort, field)));
                return Ok(Value::Constructed(*number, fields.collect::<Result<_, _>>()?));
            }
            _ => false,
        };
        if fits { Ok(value.clone()) } else { Err(ill_sorted()) }
    }

    /// Whether quantifiers reach the value. Under a non-exact scope, not every element is a member.
    pub fn contains(&self, sort: Sort, value: &Value) -> bool {
        with_stack(|| match value {
            Value::Element(number) => self.universe(sort).contains(number),
            Value::Number(number) if sort == Sort::int() => self.int_scope.is_none_or(|size| {
                i64::try_from(number.numerator()).is_ok_and(|n| int_range(size).contains(&n))
            }),
            Value::Array(table) => {
                let &[index, element] = sort.args() else { return false };
                self.contains(element, &table.default)
                    && (table.entries.iter())
                        .all(|(k, v)| self.contains(index, k) && self.contains(element, v))
            }
            Value::Constructed(number, fields) => (self.constructors(sort).get(*number as usize))
                .is_some_and(|sorts| self.contains_all(sorts, fields)),
            _ => true,
        })
    }

    pub fn contains_all(&self, sorts: &[Sort], values: &[Value]) -> bool {
        sorts.iter().zip(values).all(|(&sort, value)| self.contains(sort, value))
    }

    /// Fails unless the function takes members to members.
    pub fn check_function(&self, id: FunctionId) -> Result<(), Reason> {
        let function = &self.store[id];
        let table = self.model.functions.get(&id);
        let on_members = (table.iter().flat_map(|table| &table.entries))
            .filter(|(key, _)| self.contains_all(&function.params, key));
        let mut results: Vec<&Value> = on_members.map(|(_, value)| value).collect();
        let first = self.first(function.result).ok();
        if self.tuple_count(&function.params) != Some(results.len() as u64) {
            results.extend(table.map(|table| &table.default).or(first.as_ref()));
        }
        if results.into_iter().all(|value| self.contains(function.result, value)) {
            return Ok(());
        }
        Err(Reason::Internal(format!(
            "the model gives `{}` a value outside its sort",
            function.name
        )))
    }
}
