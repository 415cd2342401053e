//! From a model of the translation to a model of the problem.

use std::sync::Arc;

use smtls_terms::{Head, Sort, with_stack};

use super::{Plain, Result};
use crate::build::field_sorts;
use crate::eval::{Domains, Evaluator};
use crate::finite::Problem;
use crate::limits::Limits;
use crate::model::{Model, Table, Underspecified, Value};

impl Plain {
    pub fn model_back(
        &self,
        problem: Problem<'_>,
        found: &Model,
        limits: &Limits,
    ) -> Result<Model> {
        let original = |ours: &Sort| {
            self.sorts.iter().find(|(_, translated)| *translated == ours).map_or(*ours, |(s, _)| *s)
        };
        let mut universes = Model::default();
        for (sort, members) in &found.universes {
            universes.universes.insert(original(sort), members.clone());
        }
        let mut evaluator = Evaluator::new(&self.store, found, limits);
        for extent in &problem.bounds.extents {
            let mut members = Vec::new();
            for number in 1..=extent.size {
                let element = [Value::Constructed(number - 1, [].into())];
                let member = self.members.get(&extent.sort).map(|&m| evaluator.apply(m, &element));
                if member.transpose()? != Some(Value::Bool(false)) {
                    members.push(number);
                }
            }
            universes.universes.insert(extent.sort, members);
        }
        let domains = Domains::new(problem.store, &universes, problem.bounds.int);
        let mut model = universes.clone();
        for (&id, ours) in &self.functions {
            let function = &problem.store[id];
            let table = match found.functions.get(ours) {
                Some(table) => table.clone(),
                None => {
                    let first =
                        Domains::new(&self.store, found, None).first(self.store[*ours].result)?;
                    Table { entries: [].into(), default: first }
                }
            };
            let mut default = back(problem, function.result, &table.default);
            let mut entries: Vec<(Vec<Value>, Value)> = (table.entries.iter())
                .map(|(key, value)| {
                    let key =
                        function.params.iter().zip(key).map(|(&s, arg)| back(problem, s, arg));
                    (key.collect(), back(problem, function.result, value))
                })
                .collect();
            // Only the applications that occur are known to give members; the others are free.
            let on_members = |key: &[Value]| domains.contains_all(&function.params, key);
            let first = domains.first(function.result)?;
            if !domains.contains(function.result, &default) {
                let everything = Model { universes: carriers(problem), ..Model::default() };
                let keys = Domains::new(problem.store, &everything, problem.bounds.int);
                let keys = keys
                    .tuples(&function.params)
                    .filter(|_| problem.bounds.is_partial(function.result));
                let outside = keys.into_iter().flatten().filter(|key| !on_members(key));
                entries.splice(..0, outside.map(|key| (key, default.clone())));
                default = first.clone();
            }
            for (key, value) in &mut entries {
                if (on_members(key) || function.result == Sort::int())
                    && !domains.contains(function.result, value)
                {
                    *value = first.clone();
                }
            }
            model.functions.insert(id, Table { entries: entries.into_iter().collect(), default });
        }
        for (open, table) in &found.underspecified {
            let Underspecified::WrongField { datatype, constructor, field } = *open else {
                model.underspecified.insert(*open, table.clone());
                continue;
            };
            let datatype = original(&datatype);
            let result = field_sorts(problem.store, datatype, constructor)[field as usize];
            let table =
                table.iter().map(|(k, v)| (back(problem, datatype, k), back(problem, result, v)));
            let open = Underspecified::WrongField { datatype, constructor, field };
            model.underspecified.insert(open, table.collect());
        }
        Ok(model)
    }
}

fn carriers(problem: Problem<'_>) -> rustc_hash::FxHashMap<Sort, Vec<u32>> {
    problem.bounds.extents.iter().map(|extent| (extent.sort, (1..=extent.size).collect())).collect()
}

/// `sort` is the problem's.
fn back(problem: Problem<'_>, sort: Sort, value: &Value) -> Value {
    with_stack(|| match (sort.head(), sort.args(), value) {
        (Some(Head::Uninterpreted(_)), _, Value::Constructed(number, _)) => {
            Value::Element(number + 1)
        }
        (_, _, Value::Constructed(number, fields)) => {
            let sorts = field_sorts(problem.store, sort, *number);
            let fields =
                sorts.into_iter().zip(fields.iter()).map(|(s, field)| back(problem, s, field));
            Value::Constructed(*number, fields.collect())
        }
        (_, &[index, element], Value::Array(table)) => Value::Array(Arc::new(Table {
            entries: (table.entries.iter())
                .map(|(key, value)| (back(problem, index, key), back(problem, element, value)))
                .collect(),
            default: back(problem, element, &table.default),
        })),
        _ => value.clone(),
    })
}
