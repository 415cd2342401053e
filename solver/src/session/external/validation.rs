//! Evaluates the assertions in an external solver's model.
//!
//! The model is read lazily. The evaluator lists the points at which it had to guess a value, the
//! solver is asked for those with `get-value`, and so on until nothing is guessed. An assertion is
//! held against the solver only if it is false with no guess at all.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_syntax::Tree;
use smtls_terms::{FunctionId, Head, Quoted, Sort, TermId};

use super::mirror::{Line, Mirror};
use super::values::{self, Reader};
use crate::answer::Reason;
use crate::decide::share;
use crate::eval::{Evaluator, Point};
use crate::finite::Problem;
use crate::limits::Limits;
use crate::model::{Model, Table, Value};
use crate::print::Printer;
use crate::session::features::{FeatureTable, Features};
use crate::session::role::Role;
use crate::survey::Survey;

const MOST_TIME: Duration = Duration::from_secs(1);
/// Each round reaches one level further into nested calls.
const MOST_ROUNDS: usize = 64;
const LONGEST_QUESTION: usize = 10_000;

/// Fails if the solver's `sat` is shown to rest on no model.
pub(super) fn validate(
    mirror: &mut Mirror,
    problem: Problem<'_>,
    limits: &Limits,
) -> Result<(), Reason> {
    let Some(assertions) = judgeable(problem) else { return Ok(()) };
    let (store, name) = (problem.store, mirror.program().name().to_owned());
    let fault = |what: String| Err(Reason::External(format!("{name} answered `sat`, but {what}")));
    // Only the evaluation is cut short, since a solver that is left waiting must be started again.
    let own = &share(limits, 4).within(MOST_TIME);
    let mut known = Known {
        problem,
        model: Model::default(),
        asked: FxHashSet::default(),
        witnesses: FxHashMap::default(),
    };
    let mut reader = Reader::new(store);
    let is_constant =
        |&&id: &&FunctionId| store[id].params.is_empty() && store[id].definition.is_none();
    let mut guessed: Vec<_> = problem
        .declared
        .iter()
        .filter(is_constant)
        .map(|&id| Point::Call(id, Vec::new()))
        .collect();
    let mut suspects = Vec::new();
    for round in 0..MOST_ROUNDS {
        let (points, texts): (Vec<_>, Vec<_>) =
            guessed.into_iter().filter_map(|point| known.question(point)).unzip();
        if points.is_empty() && round > 0 || own.expired() {
            break;
        }
        if !points.is_empty() {
            let Ok(output) = mirror.ask(values::question(&texts), limits) else { return Ok(()) };
            let response = Tree::parse(&output);
            let Some(printed) = values::answers(&response, points.len()) else {
                return if lacks_model(mirror, limits) {
                    fault("it has no model".to_owned())
                } else {
                    Ok(())
                };
            };
            for ((point, text), printed) in points.into_iter().zip(texts).zip(printed) {
                let value = reader.value(point.result(store), printed);
                value.into_iter().for_each(|value| known.learn(point.clone(), &text, value));
            }
        }
        let mut evaluator = Evaluator::new(store, &known.model, own).noting_guesses();
        suspects = assertions.clone();
        suspects.retain(|&(_, assertion)| evaluator.holds(assertion) == Ok(false));
        guessed = evaluator.into_guesses();
    }
    let is_false = |&(_, assertion): &(usize, TermId)| {
        let mut evaluator = Evaluator::new(store, &known.model, own).noting_guesses();
        !own.expired()
            && evaluator.holds(assertion) == Ok(false)
            && evaluator.into_guesses().is_empty()
    };
    // The questions have bare names, which the solver may have taken for other overloads.
    let is_ambiguous = || {
        let mut asked = known.asked.iter().filter_map(|point| point.application(store));
        let overloaded = store.overloaded_functions();
        asked.any(|(name, ..)| overloaded.contains(name))
    };
    match suspects.into_iter().find(is_false).filter(|_| !is_ambiguous()) {
        Some((number, _)) => fault(format!("its model falsifies assertion {number}")),
        None => Ok(()),
    }
}

/// Whether the solver has no value even for `true`, although models are not turned off.
fn lacks_model(mirror: &mut Mirror, limits: &Limits) -> bool {
    let trivial = mirror.ask(values::question(&["true".to_owned()]), limits);
    let option = Line::own(Role::Query, "(get-option :produce-models)".into());
    trivial.is_ok_and(|output| output.starts_with("(error"))
        && !mirror.ask(option, limits).is_ok_and(|output| output.trim() == "false")
}

/// The assertions, numbered from 1, whose value does not depend on the size of a sort, which
/// `get-value` does not tell.
fn judgeable(problem: Problem<'_>) -> Option<Vec<(usize, TermId)>> {
    let survey = Survey::new(problem.store, problem.assertions, &[]);
    let is_open = |sort: Sort| matches!(sort.head(), Some(Head::Uninterpreted(_)));
    let holds_open = survey.nested.iter().copied().any(is_open);
    let has_open_index = |sort: &Sort| match (sort.head(), sort.args()) {
        (Some(Head::Array), [index, ..]) => {
            is_open(*index)
                || holds_open
                    && index.head().is_some_and(|head| *head == Head::Array || head.is_datatype())
        }
        _ => false,
    };
    let mut all: Vec<_> = (1..).zip(problem.assertions.iter().copied()).collect();
    if survey.quantified && survey.uninterpreted().next().is_some() {
        let mut features = FeatureTable::default();
        all.retain(|&(_, term)| !features.of(problem.store, term).has(Features::QUANTIFIER));
    }
    (!survey.sorts.iter().any(has_open_index)).then_some(all)
}

/// The part of the model that has been read.
struct Known<'a> {
    problem: Problem<'a>,
    model: Model,
    asked: FxHashSet<Point>,
    /// A term for each member of an uninterpreted sort: z3 does not read its own names for them.
    witnesses: FxHashMap<(Sort, u32), String>,
}

impl Known<'_> {
    /// The term to ask for, unless it has been asked or cannot be.
    fn question(&mut self, point: Point) -> Option<(Point, String)> {
        let store = self.problem.store;
        let is_readable = !matches!(point.result(store).head(), Some(Head::Theory(_)));
        let (name, sorts, args) = point.application(store).filter(|_| is_readable)?;
        let argument = |(sort, value): (Sort, &Value)| match value {
            Value::Element(number) => self.witnesses.get(&(sort, *number)).cloned(),
            _ => is_plain(value)
                .then(|| Printer { store, domain_elements: false }.value(sort, value)),
        };
        let args: Vec<_> = sorts.into_iter().zip(&args).map(argument).collect::<Option<_>>()?;
        let text = match args.is_empty() {
            true => Quoted(name).to_string(),
            false => format!("({} {})", Quoted(name), args.join(" ")),
        };
        (text.len() <= LONGEST_QUESTION && self.asked.insert(point.clone()))
            .then_some((point, text))
    }

    fn learn(&mut self, point: Point, text: &str, value: Value) {
        if let Value::Element(number) = value {
            let sort = point.result(self.problem.store);
            self.witnesses.entry((sort, number)).or_insert_with(|| text.to_owned());
        }
        match point {
            Point::Call(function, args) => {
                let empty = || Table { entries: [].into(), default: value.clone() };
                self.model
                    .functions
                    .entry(function)
                    .or_insert_with(empty)
                    .entries
                    .insert(args, value);
            }
            Point::Underspecified(open, arg) => {
                self.model.underspecified.entry(open).or_default().insert(arg, value);
            }
        }
    }
}

/// Whether every solver reads the value as we print it.
fn is_plain(value: &Value) -> bool {
    smtls_terms::with_stack(|| match value {
        Value::Bool(_) | Value::Number(_) | Value::BitVector(_) | Value::Text(_) => true,
        Value::Constructed(_, fields) => fields.iter().all(is_plain),
        Value::Array(table) => {
            is_plain(&table.default)
                && table.entries.iter().all(|(k, v)| is_plain(k) && is_plain(v))
        }
        _ => false,
    })
}
