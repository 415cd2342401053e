//! Decides, for the evaluator, the quantifiers whose values are too many to try.

use smtls_terms::{Definition, FunctionId, Op, Sort, TermId, TermKind};

use super::decide;
use crate::answer::Reason;
use crate::build::Builder;
use crate::eval::{Domains, Evaluator, Search};
use crate::finite::{Bounds, Extent, Members, Problem};
use crate::limits::Limits;
use crate::model::{Model, Value};
use crate::survey::Survey;

/// Runs `work` with an evaluator for the model that knows the problem's scopes and has an oracle.
pub fn evaluate<T>(
    problem: Problem<'_>,
    model: &Model,
    limits: &Limits,
    work: impl FnOnce(&mut Evaluator<'_>) -> T,
) -> T {
    let extended = (!model.formulas.is_empty() || !model.tabulated.is_empty()).then(|| {
        let mut builder = Builder::new(problem.store.clone());
        model.formulas.iter().for_each(|(&id, source)| builder.copy_definition(source, id));
        model.tabulated.iter().for_each(|&id| builder.store[id].definition = None);
        builder.store
    });
    let problem = Problem { store: extended.as_ref().unwrap_or(problem.store), ..problem };
    let mut oracle = Oracle::new(problem, model, limits);
    let mut ask = |search: &Search<'_>| oracle.find(search);
    let evaluator = Evaluator::new(problem.store, model, limits).with_int_scope(problem.bounds.int);
    work(&mut evaluator.with_oracle(&mut ask))
}

pub(super) struct Oracle<'a> {
    problem: Problem<'a>,
    model: &'a Model,
    limits: &'a Limits,
    /// A copy of the store in which functions are defined by their tables, made when first needed.
    builder: Option<Builder>,
}

impl<'a> Oracle<'a> {
    pub fn new(problem: Problem<'a>, model: &'a Model, limits: &'a Limits) -> Oracle<'a> {
        Oracle { problem, model, limits, builder: None }
    }

    pub fn find(&mut self, search: &Search<'_>) -> Result<Option<Vec<Value>>, Reason> {
        let (store, model, limits) = (self.problem.store, self.model, self.limits);
        let builder = self.builder.get_or_insert_with(|| Builder::new(store.clone()));
        let domains = Domains::new(store, model, None);
        for (&function, found) in &model.macros {
            if builder.store[function].definition.is_none() {
                let (params, body) =
                    (found.params.clone(), builder.not_if(found.body, found.is_negated));
                builder.store[function].definition =
                    Some(Definition { params, body, recursive: false });
            }
        }
        // A macro's body may call more functions than the question does.
        let cases = model.cases.values().flatten().flat_map(|case| case.terms());
        let bodies =
            model.macros.values().map(|found| found.body).chain(cases).chain([search.body]);
        let survey = Survey::new(store, &bodies.collect::<Vec<_>>(), &[]);
        for &function in &survey.functions {
            if builder.store[function].definition.is_none() {
                define(builder, &domains, model, function)?;
            }
        }
        fix_divisions(builder, &survey, self.problem, model, limits);
        let mut bounds = Bounds::default();
        for sort in survey.uninterpreted() {
            let universe = domains.universe(sort);
            let is_whole = !universe.is_empty()
                && universe.iter().copied().eq(1..=universe.len() as u32)
                && !self.problem.bounds.is_partial(sort);
            if is_whole {
                bounds.extents.push(Extent {
                    sort,
                    size: universe.len() as u32,
                    members: Members::Exact,
                });
            } else if self.problem.bounds.is_partial(sort)
                && (survey.quantified || survey.relational)
            {
                // Unbounded, the sort would gain the elements that are not members.
                let cause = format!("a quantifier over {sort} inside one over an infinite sort");
                return Err(Reason::Unsupported { cause, term: None });
            }
        }
        let mut replacements = Vec::new();
        for (variable, value) in search.bindings {
            replacements.push((*variable, builder.value(store[*variable].sort, value)));
        }
        let mut unknowns = Vec::new();
        for &variable in search.variables {
            let unknown = builder.declare(store[variable].name.clone(), &[], store[variable].sort);
            replacements.push((variable, builder.call(unknown, &[])));
            unknowns.push(unknown);
        }
        let body = builder.substitute(search.body, &replacements);
        let assertions = &[builder.not_if(body, !search.wanted)];
        let question =
            Problem { store: &builder.store, assertions, declared: &[], bounds: &bounds };
        let Some(found) = decide(question, limits)? else { return Ok(None) };
        let mut evaluator = Evaluator::new(&builder.store, &found, limits);
        unknowns
            .iter()
            .map(|&unknown| evaluator.apply(unknown, &[]))
            .collect::<Result<_, _>>()
            .map(Some)
    }
}

/// The model has chosen the value of a division by zero, so the question must not choose again.
fn fix_divisions(
    builder: &mut Builder,
    survey: &Survey,
    problem: Problem<'_>,
    model: &Model,
    limits: &Limits,
) {
    let mut evaluator = Evaluator::new(problem.store, model, limits);
    for &id in &survey.terms {
        if matches!(builder.store[id].kind, TermKind::Op(Op::RealDiv | Op::IntDiv | Op::Mod, _))
            && builder.free(id).is_empty()
            && let Ok(Value::Number(value)) = evaluator.value(id)
        {
            (builder.store[id].kind, builder.store[id].args) = (TermKind::Number(value), [].into());
        }
    }
}

fn define(
    builder: &mut Builder,
    domains: &Domains<'_>,
    model: &Model,
    id: FunctionId,
) -> Result<(), Reason> {
    let function = builder.store[id].clone();
    let (params, args) = builder.fresh_variables(&function.params);
    let table = model.functions.get(&id);
    let default =
        table.map_or_else(|| domains.first(function.result), |t| Ok(t.default.clone()))?;
    let mut body = builder.value(function.result, &default);
    let relation = if model.step_functions.contains(&id) { Op::Ge } else { Op::Eq };
    let mut entries: Vec<_> = table.iter().flat_map(|table| &table.entries).collect();
    // Of two spellings of one key the first counts, and of two steps the later.
    if relation == Op::Eq {
        entries.reverse();
    }
    for (key, value) in entries {
        let key = builder.values(&function.params, key);
        let test = |(&arg, key)| match relation {
            Op::Eq => builder.equal(arg, key),
            _ => builder.op(relation, Sort::bool(), &[arg, key]),
        };
        let tests: Vec<TermId> = args.iter().zip(key).map(test).collect();
        let (matches, value) = (builder.and(&tests), builder.value(function.result, value));
        body = builder.ite(matches, value, body);
    }
    if let Some(cases) = model.cases.get(&id) {
        body = super::cases::by_cases(builder, cases, &args, body);
    }
    builder.store[id].definition =
        Some(Definition { params: params.into(), body, recursive: false });
    Ok(())
}
