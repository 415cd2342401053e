//! The theory engine's models: tables for the uninterpreted symbols, and the values of its terms
//! under them.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Sort, with_stack};

use super::domains::{Domains, Universes};
use super::{Model, Table, Underspecified, Value};
use crate::term::{Kind, Symbol, Term, Terms};
use crate::theory::Theories;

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
    /// See [`Model::step_functions`].
    pub step_functions: FxHashSet<Head>,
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

impl Evaluation<'_> {
    pub fn domains(&self) -> Domains<'_> {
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

    pub fn look_up(&self, term: Term, args: &[Value]) -> Value {
        let head = head(self.terms, term);
        match self.interpretation.tables.get(&head) {
            Some(table) if self.interpretation.step_functions.contains(&head) => {
                let step = table.entries.range(..=args.to_vec()).next_back();
                step.map_or(&table.default, |step| step.1).clone()
            }
            Some(table) => table.entries.get(args).unwrap_or(&table.default).clone(),
            None => self.domains().first(self.terms.sort(term)),
        }
    }

    fn compute(&mut self, term: Term) -> Option<Value> {
        let terms = self.terms;
        let (kind, parts) = (terms.kind(term), terms.args(term));
        match kind {
            Kind::Forall => return None,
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
        if let Some(value) = Theories::evaluate_lazily(self, term) {
            return value;
        }
        let args = parts.iter().map(|&part| self.value(part)).collect::<Option<Vec<_>>>()?;
        Some(match (kind, &args[..]) {
            (Kind::True, _) => Value::Bool(true),
            (Kind::Eq, [a, b]) => Value::Bool(a == b),
            (Kind::Distinct, _) => {
                let different: std::collections::BTreeSet<_> = args.iter().collect();
                Value::Bool(different.len() == args.len())
            }
            (Kind::Element(number), _) => Value::Element(number),
            (Kind::Apply(_) | Kind::Variable(_), _) => self.look_up(term, &args),
            // `None` for an operand of a foreign sort, which has no real value.
            _ => Theories::evaluate(self, term, &args)?,
        })
    }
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
                    Symbol::OpenFloat { op, from, to } => Underspecified::Float { op, from, to },
                    Symbol::Declared(function) => {
                        model.functions.insert(function, table);
                        if self.interpretation.step_functions.contains(&(kind, sort)) {
                            model.step_functions.insert(function);
                        }
                        continue;
                    }
                    Symbol::Fresh | Symbol::Witness(_) => continue,
                },
                _ => continue,
            };
            let key = |mut args: Vec<Value>| match open {
                Underspecified::Float { .. } => Value::Constructed(0, args.into()),
                _ => args.remove(0),
            };
            let entries = table.entries.into_iter().map(|(args, value)| (key(args), value));
            model.underspecified.insert(open, entries.collect());
        }
        model
    }
}
