//! Problems with recursive definitions.
//!
//! A definition is an axiom: its equation holds for all arguments. Where all of them are shown to
//! have a solution, the axioms cannot fail, and unfolding the calls is tried first.

use smtls_terms::{FunctionId, TermId};

use super::termination::{self, Findings};
use super::{Outcome, dispatch, share, unfolding};
use crate::answer::Reason;
use crate::build::Builder;
use crate::finite::{Members, Problem};
use crate::limits::Limits;
use crate::model::Model;
use crate::print;
use crate::survey::Survey;

pub fn solve(
    problem: Problem<'_>,
    survey: &Survey,
    recursive: &[FunctionId],
    limits: &Limits,
) -> Outcome {
    let Findings { suspects, naturals } = examine(problem, recursive, &share(limits, 4));
    if suspects.is_empty()
        && let Ok(found) = unfolding::solve(problem, survey, (recursive, &naturals), limits)
    {
        return Ok(found);
    }
    limits.check_time()?;
    with_axioms(problem, recursive, |whole| {
        let survey = Survey::new(whole.store, whole.assertions, whole.declared);
        let axioms = &whole.assertions[problem.assertions.len()..];
        let tabulated = |model| Model { tabulated: recursive.iter().copied().collect(), ..model };
        dispatch(whole, &survey, limits).map(|found| found.map(tabulated)).map_err(|mut reason| {
            // The script has a definition where the engine blames a quantifier.
            if let Reason::Unsupported { term: Some(term), .. } = reason
                && let Some(place) = axioms.iter().position(|&axiom| axiom == term)
            {
                let name = &problem.store[recursive[place]].name;
                let mut cause = format!("the recursive definition of `{name}`");
                if suspects.contains(&recursive[place]) {
                    cause += ", some of whose calls may never end";
                }
                reason = Reason::Unsupported { cause, term: None };
            }
            print::self_contained(whole.store, reason)
        })
    })
}

fn examine(problem: Problem<'_>, recursive: &[FunctionId], limits: &Limits) -> Findings {
    let bounds = problem.bounds;
    // Under these scopes an argument can lie outside its sort, where the axiom says nothing.
    if bounds.int.is_some() || bounds.extents.iter().any(|all| all.members != Members::Exact) {
        return Findings::none(recursive);
    }
    termination::examine(problem.store, recursive, limits)
}

/// Recursive definitions that no functions satisfy, even without any assertion: as few as can be
/// found in the time. Empty unless they are shown to be contradictory.
pub fn contradictory_definitions(problem: Problem<'_>, limits: &Limits) -> Vec<FunctionId> {
    let store = problem.store;
    let recursive = Survey::new(store, problem.assertions, problem.declared).recursive(store);
    if recursive.is_empty() {
        return recursive;
    }
    let mut blamed = examine(problem, &recursive, &share(limits, 4)).suspects;
    if blamed.is_empty() {
        return blamed;
    }
    with_axioms(Problem { assertions: &[], declared: &[], ..problem }, &recursive, |whole| {
        let axioms: Vec<(FunctionId, TermId)> =
            recursive.iter().copied().zip(whole.assertions.iter().copied()).collect();
        let suspects = blamed.clone();
        let contradict = |chosen: &[FunctionId], limits: &Limits| {
            // The terminating definitions that they use are part of what they say.
            let used = Survey::new(store, &[], chosen).functions;
            let counts = |id| chosen.contains(id) || used.contains(id) && !suspects.contains(id);
            let assertions: Vec<_> =
                axioms.iter().filter(|(id, _)| counts(id)).map(|&(_, axiom)| axiom).collect();
            matches!(super::decide(Problem { assertions: &assertions, ..whole }, limits), Ok(None))
        };
        if suspects.len() > 1 {
            let alone = share(limits, 2);
            for (place, &id) in suspects.iter().enumerate().take_while(|_| !alone.expired()) {
                if contradict(&[id], &share(&alone, (suspects.len() - place) as u32)) {
                    return vec![id];
                }
            }
        }
        if !contradict(&suspects, limits) {
            return Vec::new();
        }
        for id in suspects.iter().rev().take_while(|_| !limits.expired()) {
            let rest: Vec<_> = blamed.iter().copied().filter(|other| other != id).collect();
            if rest.len() > 1 && contradict(&rest, &share(limits, 3)) {
                blamed = rest;
            }
        }
        blamed
    })
}

/// Runs `work` on the problem with each recursive definition as a declaration and an axiom.
pub fn without_recursion<T>(problem: Problem<'_>, work: impl FnOnce(Problem<'_>) -> T) -> T {
    match &Survey::new(problem.store, problem.assertions, problem.declared).recursive(problem.store)
        [..]
    {
        [] => work(problem),
        recursive => with_axioms(problem, recursive, work),
    }
}

fn with_axioms<T>(
    problem: Problem<'_>,
    recursive: &[FunctionId],
    work: impl FnOnce(Problem<'_>) -> T,
) -> T {
    let mut builder = Builder::new(problem.store.clone());
    let mut assertions = problem.assertions.to_vec();
    for &function in recursive {
        let Some(definition) = builder.store[function].definition.take() else { continue };
        let args: Vec<_> = definition.params.iter().map(|&param| builder.variable(param)).collect();
        let call = builder.call(function, &args);
        let equation = builder.equal(call, definition.body);
        assertions.push(builder.quantify(true, &definition.params, equation));
    }
    work(Problem { store: &builder.store, assertions: &assertions, ..problem })
}

#[cfg(test)]
mod tests;
