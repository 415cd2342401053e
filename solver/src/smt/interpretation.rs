//! Tables for the uninterpreted symbols, and the values of terms under them.

use std::collections::BTreeMap;

use dashu_base::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;
use smtls_terms::{RBig, Sort, UBig, with_stack};

use super::rewrite::{negate, ones};
use super::term::{Kind, Symbol, Term, Terms};
use super::values::{Domains, Universes};
use crate::model::{Model, Table, Underspecified, Value};

/// An uninterpreted operator, with the sort that tells its instances apart.
pub type Head = (Kind, Sort);

pub fn head(terms: &Terms, term: Term) -> Head {
    match terms.kind(term) {
        kind @ (Kind::Field(..) | Kind::Select | Kind::Tag) => {
            (kind, terms.sort(terms.args(term)[0]))
        }
        kind => (kind, terms.sort(term)),
    }
}

#[derive(Default)]
pub struct Interpretation {
    pub tables: FxHashMap<Head, Table<Vec<Value>>>,
    pub universes: Universes,
}

/// Values by node. `None` is the value of a term that a quantifier decides.
pub type Values = FxHashMap<Term, Option<Value>>;

pub struct Evaluation<'a> {
    pub terms: &'a Terms,
    pub interpretation: &'a Interpretation,
    /// The constants that preprocessing eliminated.
    pub definitions: &'a FxHashMap<Term, Term>,
    pub ground: &'a mut Values,
    /// Of the terms with variables, starting with the bound variables themselves.
    pub bound: Values,
}

fn number(value: &Value) -> &RBig {
    match value {
        Value::Number(number) => number,
        _ => unreachable!("terms are well sorted"),
    }
}

fn bits(value: &Value) -> &UBig {
    match value {
        Value::BitVector(bits) => bits,
        _ => unreachable!("terms are well sorted"),
    }
}

impl Evaluation<'_> {
    fn domains(&self) -> Domains<'_> {
        Domains { sorts: &self.terms.sorts, universes: &self.interpretation.universes }
    }

    pub fn holds(&mut self, formula: Term) -> Option<bool> {
        Some(self.value(formula)? == Value::Bool(true))
    }

    pub fn value(&mut self, term: Term) -> Option<Value> {
        if term.is_negated() {
            return Some(Value::Bool(!self.holds(!term)?));
        }
        let open = self.terms.has_variable(term);
        if let Some(known) = if open { self.bound.get(&term) } else { self.ground.get(&term) } {
            return known.clone();
        }
        let value = with_stack(|| self.compute(term));
        if open { &mut self.bound } else { &mut *self.ground }.insert(term, value.clone());
        value
    }

    fn look_up(&self, term: Term, args: &[Value]) -> Value {
        match self.interpretation.tables.get(&head(self.terms, term)) {
            Some(table) => table.entries.get(args).unwrap_or(&table.default).clone(),
            None => self.domains().first(self.terms.sort(term)),
        }
    }

    /// Makes a chain of writes at once, since a table for each link would be quadratic.
    fn written_array(&mut self, mut array: Term) -> Option<Value> {
        let mut entries = BTreeMap::new();
        while self.terms.kind(array) == Kind::Store && !self.ground.contains_key(&array) {
            let [base, index, element] = self.terms.first_args(array);
            entries.entry(self.value(index)?).or_insert(self.value(element)?);
            array = base;
        }
        let Value::Array(base) = self.value(array)? else { return None };
        let mut table = (*base).clone();
        table.entries.extend(entries);
        Some(self.domains().array(self.terms.sort(array), table))
    }

    fn compute(&mut self, term: Term) -> Option<Value> {
        let terms = self.terms;
        let (kind, parts) = (terms.kind(term), terms.args(term));
        match kind {
            Kind::Forall => return None,
            Kind::Store => return self.written_array(term),
            Kind::Ite => {
                let branch = if self.holds(parts[0])? { parts[1] } else { parts[2] };
                return self.value(branch);
            }
            Kind::And => {
                let mut all = Some(Value::Bool(true));
                for &part in parts {
                    match self.holds(part) {
                        Some(false) => return Some(Value::Bool(false)),
                        Some(true) => {}
                        None => all = None,
                    }
                }
                return all;
            }
            Kind::Apply(_) => {
                // A function has a definition only when it is constant.
                let bare =
                    if parts.is_empty() { Some(term) } else { terms.find(kind, terms.sort(term)) };
                if let Some(&definition) = bare.and_then(|bare| self.definitions.get(&bare)) {
                    return self.value(definition);
                }
            }
            _ => {}
        }
        let args = parts.iter().map(|&part| self.value(part)).collect::<Option<Vec<_>>>()?;
        let sort = terms.sort(term);
        Some(match (kind, &args[..]) {
            (Kind::True, _) => Value::Bool(true),
            (Kind::Eq, [a, b]) => Value::Bool(a == b),
            (Kind::Distinct, _) => {
                let different: std::collections::BTreeSet<_> = args.iter().collect();
                Value::Bool(different.len() == args.len())
            }
            (Kind::Element(number), _) => Value::Element(number),
            (Kind::Number(_), _) => Value::Number(terms.rational(term).to_big()),
            (Kind::Sum, [constant, rest @ ..]) => {
                let products = rest.chunks(2).map(|pair| number(&pair[0]) * number(&pair[1]));
                Value::Number(products.fold(number(constant).clone(), |sum, part| sum + part))
            }
            (Kind::AtMost, [a, b]) | (Kind::AtLeast, [b, a]) => Value::Bool(number(a) <= number(b)),
            (Kind::Floor, [a]) => Value::Number(number(a).floor().into()),
            (Kind::Product, [a, b]) => Value::Number(number(a) * number(b)),
            (Kind::Quotient, [a, b]) => Value::Number(match (number(a), number(b)) {
                (_, b) if b.is_zero() => RBig::ZERO,
                (a, b) if sort == Sort::real() => a / b,
                (a, b) if *b > RBig::ZERO => (a / b).floor().into(),
                (a, b) => (a / b).ceil().into(),
            }),
            (Kind::Ult, [a, b]) => Value::Bool(bits(a) < bits(b)),
            (Kind::Slt, [a, b]) => {
                let top = terms.width(parts[0]) as usize - 1;
                Value::Bool((!bits(a).bit(top), a) < (!bits(b).bit(top), b))
            }
            (Kind::Select, [Value::Array(table), index]) => {
                table.entries.get(index).unwrap_or(&table.default).clone()
            }
            (Kind::ConstArray, [default]) => {
                let table = Table { entries: BTreeMap::new(), default: default.clone() };
                self.domains().array(sort, table)
            }
            (Kind::Construct(number), _) => Value::Constructed(number, args.into()),
            (Kind::Tag, [Value::Constructed(number, _)]) => Value::Element(number + 1),
            (Kind::Field(wanted, field), [Value::Constructed(number, fields)])
                if wanted == *number =>
            {
                fields[field as usize].clone()
            }
            (Kind::Apply(_) | Kind::Variable(_) | Kind::Field(..), _) => self.look_up(term, &args),
            _ => Value::BitVector(word(terms, term, &args)?),
        })
    }
}

fn word(terms: &Terms, term: Term, args: &[Value]) -> Option<UBig> {
    let width = terms.width(term);
    let amount =
        |value: &Value| u32::try_from(bits(value)).map_or(width, |n| n.min(width)) as usize;
    let all = args.iter().map(bits);
    let mut result = match (terms.kind(term), args) {
        (Kind::Bits(_), _) => terms.unsigned(term).clone(),
        (Kind::BvSum, [constant, rest @ ..]) => {
            let products = rest.chunks(2).map(|pair| bits(&pair[0]) * bits(&pair[1]));
            products.fold(bits(constant).clone(), |sum, part| sum + part)
        }
        (Kind::BvProduct, _) => all.fold(UBig::ONE, |product, factor| product * factor),
        (Kind::BvNot, [a]) => bits(a) ^ ones(width),
        (Kind::BvAnd, _) => all.fold(ones(width), |common, part| common & part),
        (Kind::BvXor, _) => all.fold(UBig::ZERO, |odd, part| odd ^ part),
        (Kind::Concat, _) => all
            .zip(terms.args(term))
            .fold(UBig::ZERO, |high, (low, &part)| (high << terms.width(part) as usize) | low),
        (Kind::Extract(low), [a]) => bits(a) >> low as usize,
        (Kind::Fill, [a]) => bits(a) * ones(width),
        (Kind::Udiv, [_, b]) if bits(b).is_zero() => ones(width),
        (Kind::Udiv, [a, b]) => bits(a) / bits(b),
        (Kind::Urem, [a, b]) if bits(b).is_zero() => bits(a).clone(),
        (Kind::Urem, [a, b]) => bits(a) % bits(b),
        (Kind::Shl, [a, b]) => bits(a) << amount(b),
        (Kind::Ashr, [a, b]) if bits(a).bit(width as usize - 1) => {
            ((bits(a) ^ ones(width)) >> amount(b)) ^ ones(width)
        }
        (Kind::Lshr | Kind::Ashr, [a, b]) => bits(a) >> amount(b),
        (Kind::IntToBv, [a]) => {
            let magnitude = number(a).floor().unsigned_abs() & ones(width);
            if *number(a) < RBig::ZERO { negate(&magnitude, width) } else { magnitude }
        }
        // An operand of a foreign sort, which has no real value.
        _ => return None,
    };
    result.clear_high_bits(width as usize);
    Some(result)
}

impl Evaluation<'_> {
    pub fn model(&mut self) -> Model {
        let terms = self.terms;
        let mut model = Model::default();
        for &sort in &terms.sorts.uninterpreted {
            model.universes.insert(sort, self.domains().members(sort).to_vec());
        }
        let mut constants = vec![];
        for &constant in self.definitions.keys() {
            if let Some(default) = self.value(constant) {
                constants
                    .push((head(terms, constant), Table { entries: BTreeMap::new(), default }));
            }
        }
        let tables = self.interpretation.tables.iter().map(|(head, table)| (*head, table.clone()));
        for ((kind, sort), table) in tables.chain(constants) {
            let open = match kind {
                Kind::Field(constructor, field) => {
                    Underspecified::WrongField { datatype: sort, constructor, field }
                }
                Kind::Apply(id) => match terms.symbols[id as usize].0 {
                    Symbol::ByZero(op) => Underspecified::ByZero(op),
                    Symbol::Declared(function) => {
                        model.functions.insert(function, table);
                        continue;
                    }
                    Symbol::Fresh | Symbol::Witness(_) => continue,
                },
                _ => continue,
            };
            let entries =
                table.entries.into_iter().map(|(mut args, value)| (args.remove(0), value));
            model.underspecified.insert(open, entries.collect());
        }
        model
    }
}
