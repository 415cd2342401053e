//! A model in words, ready for any output format.

use std::fmt;
use std::time::Duration;

use rustc_hash::FxHashSet;
use smtls_terms::{Function, FunctionId, Op, Quoted, Sort};

use super::formula::Formula;
use super::{Printer, float, list};
use crate::answer::Reason;
use crate::build::field_sorts;
use crate::eval::float::chosen_float;
use crate::eval::{Domains, Evaluator};
use crate::limits::Limits;
use crate::model::{Model, Table, Underspecified, Value};

/// A function on at most this many tuples has them all listed.
const FULL_TABLE_LIMIT: u64 = 10_000;
/// For working out the comments of a model.
const COMMENT_TIME: Duration = Duration::from_secs(1);

/// Names are bare; sorts and values are SMT-LIB text.
#[derive(Clone, Debug)]
pub struct ModelView {
    pub universes: Vec<Universe>,
    pub functions: Vec<Interpretation>,
    /// Terms that the standard gives no value, such as `(div 1 0)`, with the model's.
    pub underspecified: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub struct Universe {
    pub sort: String,
    pub members: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Interpretation {
    pub name: String,
    pub params: Vec<String>,
    pub result: String,
    /// Arguments and their value.
    pub entries: Vec<(Vec<String>, String)>,
    /// The value wherever `entries` has none.
    pub default: String,
    /// `entries` covers all members of the parameters' sorts.
    pub is_complete: bool,
    /// If `default` is a formula over the parameters, what their numbers follow.
    pub formula_stem: Option<String>,
}

impl Printer<'_> {
    pub fn model(
        &self,
        model: &Model,
        sorts: &[Sort],
        functions: &[FunctionId],
        int_scope: Option<u32>,
    ) -> Result<ModelView, Reason> {
        let domains = Domains::new(self.store, model, int_scope);
        let universes = sorts.iter().map(|&sort| Universe {
            sort: sort.to_string(),
            members: (domains.universe(sort).iter())
                .map(|&number| self.value(sort, &Value::Element(number)))
                .collect(),
        });
        let functions = functions.iter().map(|&id| self.interpretation(&domains, model, id));
        Ok(ModelView {
            universes: universes.collect(),
            functions: functions.collect::<Result<_, _>>()?,
            underspecified: self.underspecified(model),
        })
    }

    fn underspecified(&self, model: &Model) -> Vec<(String, String)> {
        let mut all = Vec::new();
        for (open, table) in &model.underspecified {
            let (name, sort, rest, result) = match *open {
                Underspecified::Float { op, from, to } => {
                    let entries = table.iter();
                    all.extend(entries.filter_map(|entry| self.open_float(op, from, to, entry)));
                    continue;
                }
                Underspecified::ByZero(Op::RealDiv) => ("/", Sort::real(), " 0.0", Sort::real()),
                Underspecified::ByZero(op) => (op.name(), Sort::int(), " 0", Sort::int()),
                Underspecified::WrongField { datatype, constructor, field } => {
                    let Some(declaration) = self.store.datatype(datatype) else { continue };
                    let name =
                        &declaration.constructors[constructor as usize].fields[field as usize].name;
                    (
                        &**name,
                        datatype,
                        "",
                        field_sorts(self.store, datatype, constructor)[field as usize],
                    )
                }
            };
            all.extend(table.iter().map(|(arg, value)| {
                (
                    format!("({} {}{rest})", Quoted(name), self.value(sort, arg)),
                    self.value(result, value),
                )
            }));
        }
        all.extend(self.outside_domains(model));
        all.sort();
        all
    }

    fn open_float(
        &self,
        op: Op,
        from: Sort,
        to: Sort,
        (key, entry): (&Value, &Value),
    ) -> Option<(String, String)> {
        let (Value::Constructed(_, args), sorts) = (key, float::parameters(op, from)) else {
            return None;
        };
        let value = chosen_float(op, &sorts, args, to, entry)?;
        let args = sorts.iter().zip(&**args).map(|(&sort, arg)| self.value(sort, arg));
        Some((list(float::operator(op, to), args), self.value(to, &value)))
    }

    /// The values that the model has chosen for restricted definitions. `(f …)` stands for all
    /// other arguments outside the domain.
    fn outside_domains(&self, model: &Model) -> Vec<(String, String)> {
        let limits = Limits::default().within(COMMENT_TIME);
        let (mut evaluator, mut all) = (Evaluator::new(self.store, model, &limits), Vec::new());
        for (&id, table) in &model.functions {
            let Some(partial) = self.store.completed_by(id) else { continue };
            let Function { name, params, result, .. } = &self.store[id];
            let others = list(Quoted(name).to_string(), params.iter().map(|_| "…".to_owned()));
            all.push((others, self.value(*result, &table.default)));
            // Inside the domain, the table has no say.
            for (args, value) in &table.entries {
                if *value != table.default && evaluator.apply(partial, args).as_ref() == Ok(value) {
                    let value = self.value(*result, value);
                    all.push((self.application(partial, args), value));
                }
            }
        }
        all
    }

    fn interpretation(
        &self,
        domains: &Domains<'_>,
        model: &Model,
        id: FunctionId,
    ) -> Result<Interpretation, Reason> {
        let function = &self.store[id];
        let (name, result) = (function.name.to_string(), function.result.to_string());
        let params = function.params.iter().map(Sort::to_string).collect();
        let source = model.formulas.get(&id);
        if source.is_some()
            || model.cases.contains_key(&id)
            || model.macros.contains_key(&id)
            || model.step_functions.contains(&id)
        {
            let printer = Printer { store: source.map_or(self.store, |store| store), ..*self };
            let mut formula = Formula::new(printer, model, domains, function.params.len());
            let (default, formula_stem) = (formula.of(id)?, Some(formula.stem));
            let (entries, is_complete) = (vec![], false);
            return Ok(Interpretation {
                name,
                params,
                result,
                entries,
                default,
                is_complete,
                formula_stem,
            });
        }
        let Table { mut entries, mut default } = match model.functions.get(&id) {
            Some(table) => table.clone(),
            None => Table { entries: [].into(), default: domains.first(function.result)? },
        };
        let mut is_complete = false;
        if function.params.is_empty() {
            default = entries.remove(&Vec::new()).unwrap_or(default);
        } else if function.params.iter().all(|sort| sort.args().is_empty())
            && domains.tuple_count(&function.params).is_some_and(|count| count <= FULL_TABLE_LIMIT)
        {
            is_complete = true;
            for key in domains.tuples(&function.params).into_iter().flatten() {
                entries.entry(key).or_insert_with(|| default.clone());
            }
        }
        let entries = entries.iter().map(|(key, value)| {
            let key = function.params.iter().zip(key).map(|(&sort, arg)| self.value(sort, arg));
            (key.collect(), self.value(function.result, value))
        });
        Ok(Interpretation {
            name,
            params,
            result,
            formula_stem: None,
            entries: entries.collect(),
            is_complete,
            default: self.value(function.result, &default),
        })
    }
}

/// The response to `get-model`.
impl fmt::Display for ModelView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "(")?;
        let universes = self
            .universes
            .iter()
            .map(|Universe { sort, members }| format!("{sort} = {{{}}}", members.join(", ")));
        let open = self.underspecified.iter().map(|(term, value)| format!("{term} = {value}"));
        for comment in universes.chain(open) {
            writeln!(f, "  ; {}", comment.replace(['\n', '\r'], " "))?;
        }
        self.functions.iter().try_for_each(|function| writeln!(f, "  {function}"))?;
        write!(f, ")")
    }
}

impl Interpretation {
    /// What the numbers of the parameters follow, so that they hide no name in the definition.
    fn parameter_stem(&self) -> String {
        let entries = self.entries.iter().flat_map(|(key, value)| key.iter().chain([value]));
        let texts = entries.chain(&self.params).chain([&self.name, &self.result, &self.default]);
        let words = texts.flat_map(|text| text.split([' ', '(', ')']));
        let numbered = words.filter(|word| word.ends_with(|c: char| c.is_ascii_digit()));
        let taken: FxHashSet<_> =
            numbered.map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
        let mut stem = "x!".to_owned();
        while taken.contains(&*stem) {
            stem.push('!');
        }
        stem
    }
}

impl fmt::Display for Interpretation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let x = self.formula_stem.clone().unwrap_or_else(|| self.parameter_stem());
        let params = self.params.iter().enumerate().map(|(at, sort)| format!("({x}{at} {sort})"));
        let params = params.collect::<Vec<_>>().join(" ");
        write!(f, "(define-fun {} ({params}) {}", Quoted(&self.name), self.result)?;
        let special: Vec<_> = self.entries.iter().filter(|entry| entry.1 != self.default).collect();
        if special.is_empty() {
            return write!(f, " {})", self.default);
        }
        let condition = |key: &[String]| {
            let tests: Vec<_> =
                key.iter().enumerate().map(|(at, arg)| format!("(= {x}{at} {arg})")).collect();
            if let [only] = &tests[..] {
                only.clone()
            } else {
                format!("(and {})", tests.join(" "))
            }
        };
        match &special[..] {
            [(key, _)] if self.default == "false" && self.result == "Bool" => {
                write!(f, " {})", condition(key))
            }
            _ if self.default == "false" && self.result == "Bool" => {
                write!(f, " (or")?;
                special.iter().try_for_each(|(key, _)| write!(f, "\n    {}", condition(key)))?;
                write!(f, "))")
            }
            _ => {
                for (key, value) in &special {
                    write!(f, "\n    (ite {} {value}", condition(key))?;
                }
                write!(f, "\n    {}{})", self.default, ")".repeat(special.len()))
            }
        }
    }
}
