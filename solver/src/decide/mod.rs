//! Picks the engine for a problem, and checks the model that it finds.

mod axioms;
mod calls;
mod cases;
pub mod core;
mod existence;
pub mod explore;
mod oracle;
mod recursion;
mod signs;
mod sizes;
mod termination;
mod unfolding;

use smtls_terms::{Sort, TermId, TermKind};

pub use self::axioms::decide_script;
pub use self::oracle::evaluate;
pub use self::recursion::{contradictory_definitions, without_recursion};
use crate::answer::{Answer, Reason};
use crate::engine;
use crate::eval::Domains;
use crate::finite::{self, Problem, plain};
use crate::limits::Limits;
use crate::model::Model;
use crate::print;
use crate::survey::Survey;
use crate::tuning;

/// Parts of one value in a model. A few shared `let`s can build one that no memory would hold.
const VALUE_SIZE_LIMIT: usize = 10_000_000;

/// A checked model, or `None` for `unsat`.
pub type Outcome = Result<Option<Model>, Reason>;

/// `declared` may also hold recursive definitions, which are then part of the problem.
pub fn decide(problem: Problem<'_>, limits: &Limits) -> Outcome {
    limits.check_time()?;
    let survey = Survey::new(problem.store, problem.assertions, problem.declared);
    let recursive = survey.recursive(problem.store);
    if recursive.is_empty() {
        return dispatch(problem, &survey, limits)
            .map_err(|why| print::self_contained(problem.store, why));
    }
    recursion::solve(problem, &survey, &recursive, limits)
}

/// Succeeds when the model is well formed and satisfies the assertions.
pub fn verify(problem: Problem<'_>, model: &Model, limits: &Limits) -> Result<(), Reason> {
    for (&function, table) in &model.functions {
        let entries = table.entries.iter().flat_map(|(key, value)| key.iter().chain([value]));
        if entries.chain([&table.default]).any(|value| value.is_larger_than(VALUE_SIZE_LIMIT)) {
            let name = &problem.store[function].name;
            let cause = format!(
                "models in which `{name}` has a value of more than {VALUE_SIZE_LIMIT} parts"
            );
            return Err(Reason::Unsupported { cause, term: None });
        }
    }
    let domains = Domains::new(problem.store, model, problem.bounds.int);
    let has_universes = !model.universes.is_empty() && problem.declared.is_empty();
    for &function in problem.declared.iter().chain(model.functions.keys().filter(|_| has_universes))
    {
        domains.check_function(function)?;
    }
    for extent in &problem.bounds.extents {
        let members = domains.universe(extent.sort);
        let fits = members.iter().all(|number| (1..=extent.size).contains(number))
            && match extent.members {
                finite::Members::Exact => members.len() == extent.size as usize,
                finite::Members::Subset => true,
                finite::Members::Inhabited => !members.is_empty(),
            };
        if !fits {
            return Err(Reason::Internal(format!("the model breaks the scope of {}", extent.sort)));
        }
    }
    evaluate(problem, model, limits, |evaluator| evaluator.check(problem.assertions))
}

/// The assertions that have a meaning here may be contradictory by themselves, or have a model
/// under which the others are true whatever their unknown parts mean.
fn without_unsupported(problem: Problem<'_>, limits: &Limits) -> Outcome {
    let store = problem.store;
    // By term: an unsupported one inside it, and the term to show for that.
    let mut culprits: Vec<Option<[TermId; 2]>> = vec![None; store.term_count()];
    for id in Survey::new(store, problem.assertions, &[]).terms {
        let body = match store[id].kind {
            TermKind::Call(function)
            | TermKind::Closure { relation: function, .. }
            | TermKind::Cardinality(function) => {
                store[function].definition.as_ref().map(|d| &d.body)
            }
            _ => None,
        };
        let own = matches!(store[id].kind, TermKind::Unsupported(_)).then_some([id; 2]);
        let inner = store[id].args.iter().chain(body).find_map(|part| culprits[part.0 as usize]);
        // An opaque term has no text, so the one around it is shown.
        let inner = inner
            .map(|[culprit, shown]| [culprit, if store.is_opaque(shown) { id } else { shown }]);
        culprits[id.0 as usize] = own.or(inner);
    }
    let culprit = |assertion: &TermId| culprits[assertion.0 as usize];
    let rest: Vec<_> =
        problem.assertions.iter().copied().filter(|a| culprit(a).is_none()).collect();
    let found = problem.assertions.iter().find_map(culprit);
    let term = found.map(|[_, shown]| shown);
    let cause = match found.map(|[culprit, _]| &store[culprit].kind) {
        Some(TermKind::Unsupported(phrase)) if phrase.starts_with("`\"") => {
            format!("{phrase}, a literal outside ASCII that needs escapes such as `\\u{{e9}}`")
        }
        Some(TermKind::Unsupported(phrase)) => phrase.to_string(),
        _ => "a definition that uses an unsupported operator".to_owned(),
    };
    if term.is_some() {
        // The whole answer is unlikely to come from here, so the attempt is short.
        let limits = &share(limits, 10);
        match decide(Problem { assertions: &rest, ..problem }, limits) {
            Ok(None) => return Ok(None),
            Ok(Some(model)) if verify(problem, &model, limits).is_ok() => return Ok(Some(model)),
            _ => {}
        }
    }
    Err(Reason::Unsupported { cause, term })
}

/// The limits with one `parts`th of the time that is left, or of a minute without a deadline.
pub fn share(limits: &Limits, parts: u32) -> Limits {
    limits.within(limits.remaining().unwrap_or(std::time::Duration::from_secs(60)) / parts)
}

fn dispatch(problem: Problem<'_>, survey: &Survey, limits: &Limits) -> Outcome {
    if survey.unsupported.is_some() {
        return without_unsupported(problem, limits);
    }
    let unscoped: Vec<Sort> =
        survey.uninterpreted().filter(|&sort| problem.bounds.extent(sort).is_none()).collect();
    if !unscoped.is_empty() && (survey.quantified || survey.relational) {
        sizes::search(problem, survey, &unscoped, limits)
    } else {
        within_bounds(problem, survey, limits)
    }
}

fn within_bounds(problem: Problem<'_>, survey: &Survey, limits: &Limits) -> Outcome {
    let by_grounding = |limits: &Limits| {
        let model = finite::solve(problem, limits)?;
        model.map(|model| accept(problem, survey, model, limits)).transpose()
    };
    let many_ints = problem.bounds.int.is_some_and(|size| size > tuning::most_listed_ints())
        && survey.uses(Sort::int());
    let is_smttc = !problem.bounds.is_empty() || survey.relational;
    // Of two reasons to give up, that of the engine which fits the problem better is kept.
    let (reason, second) = if is_smttc && !many_ints {
        match by_grounding(limits) {
            Err(Reason::Unsupported { .. }) => return by_theories(problem, survey, limits),
            Err(reason @ Reason::TooLarge(_)) => {
                (reason, by_theories(problem, survey, &share(limits, 10)))
            }
            outcome => return outcome,
        }
    } else {
        match by_theories(problem, survey, limits) {
            Err(reason @ (Reason::Unsupported { .. } | Reason::TooLarge(_))) => {
                (reason, by_grounding(limits))
            }
            outcome => return outcome,
        }
    };
    second.map_err(|other| if matches!(other, Reason::Internal(_)) { other } else { reason })
}

/// Checks the model, without its values on non-members unless a formula can name one.
fn accept(
    problem: Problem<'_>,
    survey: &Survey,
    mut model: Model,
    limits: &Limits,
) -> Result<Model, Reason> {
    let names_outsiders = |extent: &finite::Extent| {
        extent.members == finite::Members::Subset && survey.elements.contains_key(&extent.sort)
    };
    if !problem.bounds.extents.iter().any(names_outsiders) {
        let mut functions = std::mem::take(&mut model.functions);
        let domains = Domains::new(problem.store, &model, problem.bounds.int);
        for (&id, table) in &mut functions {
            table.entries.retain(|key, _| domains.contains_all(&problem.store[id].params, key));
        }
        model.functions = functions;
    }
    verify(problem, &model, limits).map(|()| model)
}

fn by_theories(problem: Problem<'_>, survey: &Survey, limits: &Limits) -> Outcome {
    if problem.bounds.is_empty() && !survey.relational {
        return plain_problem(problem, limits);
    }
    let plain = plain::translate(problem, true, limits)?;
    let (store, assertions) = (&plain.store, &plain.assertions[..]);
    let translated = Problem { store, assertions, declared: &[], bounds: &Default::default() };
    let found =
        plain_problem(translated, limits).map_err(|why| print::self_contained(store, why))?;
    let Some(found) = found else { return Ok(None) };
    if !found.step_functions.is_empty() {
        let cause = "a function of all numbers beside a scope".into();
        return Err(Reason::Unsupported { cause, term: None });
    }
    let model = plain.model_back(problem, &found, limits)?;
    match accept(problem, survey, model, limits) {
        Ok(model) => Ok(Some(model)),
        Err(Reason::Internal(_)) if !plain.is_exact => Err(Reason::Unsupported {
            cause: "a closure over a sort without a scope".into(),
            term: None,
        }),
        Err(reason) => Err(reason),
    }
}

/// For a problem with no smttc in it.
fn plain_problem(problem: Problem<'_>, limits: &Limits) -> Outcome {
    match engine::solve(problem.store, problem.assertions, limits) {
        Answer::Sat(model) => verify(problem, &model, limits).map(|()| Some(model)),
        Answer::Unsat => Ok(None),
        Answer::Unknown(reason) => Err(reason),
    }
}
