//! Quantifiers over infinite sorts, by instances that candidate models suggest.
//!
//! Each quantifier stands as a fresh Boolean. When a candidate gives that Boolean the wrong
//! value, an instance that shows the mistake is added. Instances are consequences of the problem,
//! so `unsat` carries over, and a candidate is returned only once it satisfies the problem itself.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smtls_terms::{Head, Sort, TermId, TermKind, VariableId, with_stack};

use super::oracle::Oracle;
use super::{Outcome, theory_engine, verify};
use crate::answer::Reason;
use crate::build::Builder;
use crate::eval::{Evaluator, Search};
use crate::finite::{self, Problem};
use crate::limits::Limits;
use crate::model::{Model, Value};
use crate::survey::Survey;
use crate::tuning;

#[derive(Clone)]
struct Quantifier {
    /// True when `body` is for all values of the variables.
    flag: TermId,
    variables: Box<[VariableId]>,
    body: TermId,
    has_witness: bool,
}

struct Abstraction {
    builder: Builder,
    done: FxHashMap<TermId, TermId>,
    quantifiers: Vec<Quantifier>,
    assertions: Vec<TermId>,
}

pub fn solve(problem: Problem<'_>, limits: &Limits) -> Outcome {
    let give_up =
        || Reason::Unsupported { cause: "a quantifier over an infinite sort".into(), term: None };
    let mut builder = Builder::new(problem.store.clone());
    let formulas = finite::normalise(&mut builder, problem.bounds, problem.assertions, limits)?;
    let mut this = Abstraction {
        builder,
        done: FxHashMap::default(),
        quantifiers: Vec::new(),
        assertions: Vec::new(),
    };
    formulas.into_iter().for_each(|formula| this.assert(formula));
    // Without this, the questions about a candidate would be as hard as the problem, for ever.
    if this.quantifiers.is_empty() {
        return Err(give_up());
    }
    for _ in 0..tuning::instance_rounds() {
        let relaxed =
            Problem { store: &this.builder.store, assertions: &this.assertions, ..problem };
        let Some(mut model) = theory_engine(relaxed, limits)? else { return Ok(None) };
        let count = this.assertions.len();
        this.refine(problem, &model, limits)?;
        if this.assertions.len() > count {
            generalise(&mut model);
        }
        match verify(problem, &model, limits) {
            Ok(()) => {
                let used = Survey::new(problem.store, problem.assertions, &[]).functions;
                model.functions.retain(|function, _| used.contains(function));
                return Ok(Some(model));
            }
            Err(_) if this.assertions.len() == count => break,
            Err(_) => limits.check_time()?,
        }
    }
    Err(give_up())
}

/// Guesses that a function has its commonest value also where no instance looks.
fn generalise(model: &mut Model) {
    for table in model.functions.values_mut() {
        let mut tally: BTreeMap<&Value, usize> = BTreeMap::new();
        table.entries.values().for_each(|value| *tally.entry(value).or_default() += 1);
        if let Some((commonest, _)) = tally.into_iter().max_by_key(|(_, count)| *count) {
            table.default = commonest.clone();
        }
    }
}

impl Abstraction {
    fn assert(&mut self, formula: TermId) {
        let formula = self.abstracted(formula);
        self.assertions.push(formula);
    }

    fn abstracted(&mut self, id: TermId) -> TermId {
        if let Some(&known) = self.done.get(&id) {
            return known;
        }
        let term = self.builder.store[id].clone();
        let result = match term.kind {
            TermKind::Forall(ref variables) | TermKind::Exists(ref variables) => {
                let negate = matches!(term.kind, TermKind::Exists(_));
                let flag = self.builder.declare("quantifier", &[], Sort::bool());
                let (flag, body) =
                    (self.builder.call(flag, &[]), self.builder.not_if(term.args[0], negate));
                self.quantifiers.push(Quantifier {
                    flag,
                    variables: variables.clone(),
                    body,
                    has_witness: false,
                });
                self.builder.not_if(flag, negate)
            }
            _ => {
                let args = term.args.iter().map(|&arg| with_stack(|| self.abstracted(arg)));
                let args: Vec<_> = args.collect();
                self.builder.rebuild(id, &args)
            }
        };
        self.done.insert(id, result);
        result
    }

    fn refine(
        &mut self,
        problem: Problem<'_>,
        model: &Model,
        limits: &Limits,
    ) -> Result<(), Reason> {
        let store = &self.builder.store.clone();
        let mut evaluator = Evaluator::new(store, model, limits);
        let mut oracle = Oracle::new(Problem { store, ..problem }, model, limits);
        let mut names = self.ground_terms(&mut evaluator);
        names.retain(|(sort, _), _| *sort != Sort::bool());
        for index in 0..self.quantifiers.len() {
            let Quantifier { flag, ref variables, body, has_witness } =
                self.quantifiers[index].clone();
            let claimed = evaluator.holds(flag)?;
            let mut replacements = Vec::new();
            if claimed {
                let search = Search { body, wanted: false, variables, bindings: &[] };
                let Some(values) = oracle.find(&search)? else { continue };
                for (&variable, value) in variables.iter().zip(values) {
                    let sort = store[variable].sort;
                    // A term says more than its present value, and an element means nothing in another model.
                    replacements.push(match names.get(&(sort, value.clone())) {
                        Some(&term) => (variable, term),
                        None if has_elements(&value) => (variable, self.constant(sort)),
                        None => (variable, self.builder.value(sort, &value)),
                    });
                }
            } else if has_witness {
                continue;
            } else {
                self.quantifiers[index].has_witness = true;
                replacements.extend(variables.iter().map(|&v| (v, self.constant(store[v].sort))));
            }
            let instance = self.builder.substitute(body, &replacements);
            let parts =
                [self.builder.not_if(flag, claimed), self.builder.not_if(instance, !claimed)];
            let lemma = self.builder.or(&parts);
            self.assert(lemma);
        }
        Ok(())
    }

    fn constant(&mut self, sort: Sort) -> TermId {
        let constant = self.builder.declare("witness", &[], sort);
        self.builder.call(constant, &[])
    }

    /// The oldest term of the assertions that has each value.
    fn ground_terms(&self, evaluator: &mut Evaluator<'_>) -> FxHashMap<(Sort, Value), TermId> {
        let store = &self.builder.store;
        let mut names = FxHashMap::default();
        for id in Survey::new(store, &self.assertions, &[]).terms {
            let is_symbolic = matches!(store[id].kind, TermKind::Call(_) | TermKind::Element(_));
            if is_symbolic
                && store[id].sort.head() != Some(&Head::Array)
                && let Ok(value) = evaluator.value(id)
            {
                names.entry((store[id].sort, value)).or_insert(id);
            }
        }
        names
    }
}

fn has_elements(value: &Value) -> bool {
    with_stack(|| match value {
        Value::Element(_) => true,
        Value::Constructed(_, fields) => fields.iter().any(has_elements),
        Value::Array(table) => {
            has_elements(&table.default)
                || table.entries.iter().any(|(k, v)| has_elements(k) || has_elements(v))
        }
        _ => false,
    })
}
