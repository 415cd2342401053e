//! The values of sorts in one model, and values as terms.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Format, Op, RBig, Sort, UBig, with_stack};

use super::{Language, Table, Value};
use crate::term::sorts::{Class, Sorts};
use crate::term::{Args, Kind, Symbol, Term, Terms};
use crate::theory::strings::StringOp;

/// The members of the uninterpreted sorts, in order. A sort left out has the one member 1.
pub type Universes = FxHashMap<Sort, Vec<u32>>;

/// A term for each member of an uninterpreted sort.
pub type Names = FxHashMap<(Sort, u32), Term>;

#[derive(Clone, Copy)]
pub struct Domains<'a> {
    pub sorts: &'a Sorts,
    pub universes: &'a Universes,
}

/// The steps from a datatype down to a part of it: a sort, a constructor and a field each.
type Route = Vec<(Sort, usize, usize)>;

impl Domains<'_> {
    pub fn members(&self, sort: Sort) -> &[u32] {
        self.universes.get(&sort).map_or(&[1], Vec::as_slice)
    }

    pub fn size(&self, sort: Sort) -> u64 {
        self.sorts.size(sort, &|sort| self.members(sort).len() as u64)
    }

    /// The value that a model gives to whatever it leaves out.
    pub fn first(&self, sort: Sort) -> Value {
        // Only a sort that has no model here, being foreign, lacks one.
        self.first_avoiding(sort, &mut vec![]).unwrap_or(Value::Element(1))
    }

    fn first_avoiding(&self, sort: Sort, open: &mut Vec<Sort>) -> Option<Value> {
        Some(match Class::of(sort) {
            Class::Bool => Value::Bool(false),
            Class::Int | Class::Real => Value::Number(RBig::ZERO),
            Class::Bits(_) | Class::Float => Value::BitVector(UBig::ZERO),
            Class::Text => Value::Text([].into()),
            Class::Language => Language::value(Op::ReNone, [0, 0], vec![]),
            Class::Uninterpreted => Value::Element(self.members(sort)[0]),
            Class::Array => {
                let default = with_stack(|| self.first_avoiding(sort.args()[1], open))?;
                Value::Array(Arc::new(Table { entries: BTreeMap::new(), default }))
            }
            Class::Datatype if open.contains(&sort) => return None,
            Class::Datatype => {
                open.push(sort);
                let shape = self.sorts.shape(sort);
                let found = (0..).zip(&shape.constructors).find_map(|(number, fields)| {
                    let fields =
                        fields.iter().map(|&f| with_stack(|| self.first_avoiding(f, open)));
                    Some(Value::Constructed(number, fields.collect::<Option<_>>()?))
                });
                open.pop();
                found?
            }
        })
    }

    /// Every value of a sort whose size is known to be small.
    pub fn all(&self, sort: Sort) -> Vec<Value> {
        self.some(sort, usize::MAX)
    }

    /// `most` different values, or all that there are.
    pub fn some(&self, sort: Sort, most: usize) -> Vec<Value> {
        let tuples = |sorts: &[Sort]| {
            sorts.iter().fold(vec![vec![]], |tuples: Vec<Vec<Value>>, &sort| {
                let values = with_stack(|| self.some(sort, most));
                let longer = |tuple: Vec<Value>| {
                    values
                        .iter()
                        .map(move |value| [&tuple[..], std::slice::from_ref(value)].concat())
                };
                tuples.into_iter().flat_map(longer).take(most).collect()
            })
        };
        let numbers = (0..self.size(sort)).take(most);
        match Class::of(sort) {
            Class::Bool => numbers.map(|n| Value::Bool(n == 1)).collect(),
            Class::Int | Class::Real => numbers.map(|n| Value::Number(n.into())).collect(),
            Class::Bits(_) => numbers.map(|n| Value::BitVector(n.into())).collect(),
            Class::Float => {
                let nth = |n: u64| Format::of(sort).map_or(n.into(), |format| format.nth(n));
                numbers.map(|n| Value::BitVector(nth(n))).collect()
            }
            Class::Text => numbers
                .map(|n| Value::Text(n.to_string().chars().map(u32::from).collect()))
                .collect(),
            Class::Language => vec![self.first(sort)],
            Class::Uninterpreted => {
                numbers.map(|n| Value::Element(self.members(sort)[n as usize])).collect()
            }
            Class::Array if self.size(sort) == 1 => vec![self.first(sort)],
            Class::Array => {
                let (indices, element) = (self.some(sort.args()[0], most.min(64)), sort.args()[1]);
                let array = |values: Vec<Value>| {
                    let entries = indices.iter().cloned().zip(values).collect();
                    self.array(sort, Table { entries, default: self.first(element) })
                };
                tuples(&vec![element; indices.len()]).into_iter().map(array).collect()
            }
            Class::Datatype if self.sorts.shape(sort).recursive => {
                numbers.map(|n| self.numbered(sort, n)).collect()
            }
            Class::Datatype => {
                let mut values = vec![];
                for (number, fields) in (0..).zip(&self.sorts.shape(sort).constructors) {
                    let built = tuples(fields).into_iter();
                    values.extend(built.map(|tuple| Value::Constructed(number, tuple.into())));
                }
                values.truncate(most);
                values
            }
        }
    }

    /// The array in the one form that it shares with all equal arrays.
    pub fn array(&self, sort: Sort, mut table: Table<Value>) -> Value {
        table.entries.retain(|_, value| *value != table.default);
        let index = sort.args()[0];
        if self.size(index) <= 2 * table.entries.len() as u64 {
            for index in self.all(index) {
                table.entries.entry(index).or_insert_with(|| table.default.clone());
            }
            table.default = commonest(table.entries.values()).unwrap_or(table.default);
            table.entries.retain(|_, value| *value != table.default);
        }
        Value::Array(Arc::new(table))
    }

    /// A different value of a recursive datatype for each `number`.
    pub fn numbered(&self, sort: Sort, number: u64) -> Value {
        let wrap = |route: &Route, inner: Value| {
            route.iter().rfold(inner, |inner, &(sort, constructor, field)| {
                let sorts = &self.sorts.shape(sort).constructors[constructor];
                let mut fields: Vec<Value> = sorts.iter().map(|&sort| self.first(sort)).collect();
                fields[field] = inner;
                Value::Constructed(constructor as u32, fields.into())
            })
        };
        if let Some(route) = self.route(sort, |part| Class::of(part).is_number()) {
            return wrap(&route, Value::Number(number.into()));
        }
        let cycle = self.route(sort, |part| part == sort).unwrap_or_default();
        (0..number).fold(self.first(sort), |inner, _| wrap(&cycle, inner))
    }

    /// Whether [`Domains::numbered`] counts by nesting.
    pub fn counts_by_depth(&self, sort: Sort) -> bool {
        self.route(sort, |part| Class::of(part).is_number()).is_none()
    }

    fn route(&self, start: Sort, is_goal: impl Fn(Sort) -> bool) -> Option<Route> {
        let (mut seen, mut queue) = (FxHashSet::default(), VecDeque::from([(start, vec![])]));
        while let Some((sort, route)) = queue.pop_front() {
            for (constructor, fields) in self.sorts.shape(sort).constructors.iter().enumerate() {
                for (field, &part) in fields.iter().enumerate() {
                    let longer = || [&route[..], &[(sort, constructor, field)]].concat();
                    if is_goal(part) {
                        return Some(longer());
                    }
                    if Class::of(part) == Class::Datatype && seen.insert(part) {
                        queue.push_back((part, longer()));
                    }
                }
            }
        }
        None
    }
}

/// The least of the values that occur most often.
pub fn commonest<'a>(values: impl Iterator<Item = &'a Value>) -> Option<Value> {
    let mut counts = BTreeMap::<&Value, usize>::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    let most = counts.values().copied().max()?;
    counts.into_iter().find(|&(_, count)| count == most).map(|(value, _)| value.clone())
}

/// Names a member of an uninterpreted sort.
pub type Naming<'a> = &'a dyn Fn(&mut Terms, Sort, u32) -> Term;

impl Terms {
    pub fn element(&mut self, sort: Sort, number: u32) -> Term {
        self.make(Kind::Element(number), sort, &[])
    }

    pub fn of_value(&mut self, value: &Value, sort: Sort, name: Naming) -> Term {
        with_stack(|| match (value, Class::of(sort)) {
            (Value::Bool(truth), _) => Term::truth(*truth),
            (Value::Number(number), _) => self.number(number.clone().into(), sort),
            (Value::Algebraic(number), _) => self.root(number),
            (Value::BitVector(bits), Class::Bits(width)) => self.word(bits.clone(), width),
            (Value::BitVector(bits), Class::Float) => self.float(bits.clone(), sort),
            (Value::Text(text), _) => self.text(text),
            (Value::Language(language), _) => {
                let arg = |arg: &Value| self.of_value(arg, arg.sort_in_language(), name);
                let args: Args = language.args.iter().map(arg).collect();
                self.string_operation(StringOp::Language(language.op, language.indices), &args)
            }
            (Value::Element(number), Class::Uninterpreted) => name(self, sort, *number),
            (Value::Array(table), _) => {
                let default = self.of_value(&table.default, sort.args()[1], name);
                let constant = self.make(Kind::ConstArray, sort, &[default]);
                table.entries.iter().fold(constant, |array, (index, element)| {
                    let index = self.of_value(index, sort.args()[0], name);
                    let element = self.of_value(element, sort.args()[1], name);
                    self.store(array, index, element)
                })
            }
            (Value::Constructed(number, fields), _) => {
                let shape = self.sorts.shape(sort);
                let typed = fields.iter().zip(&shape.constructors[*number as usize]);
                let args: Args =
                    typed.map(|(field, &sort)| self.of_value(field, sort, name)).collect();
                self.make(Kind::Construct(*number), sort, &args)
            }
            _ => self.fresh(sort),
        })
    }

    /// A term that has `value` in the model where `names` are the members of uninterpreted sorts.
    pub fn name_value(&mut self, value: &Value, sort: Sort, names: &Names) -> Term {
        self.of_value(value, sort, &|terms, sort, number| match names.get(&(sort, number)) {
            Some(&name) => name,
            None => {
                // A sort that no term has is still not empty.
                let witness = terms.symbol(Symbol::Witness(sort), sort);
                terms.make(witness, sort, &[])
            }
        })
    }
}
