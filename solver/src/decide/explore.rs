//! More than one answer's worth: further models, their number, and the smallest scopes.

use std::ops::ControlFlow;

use smtls_terms::{Sort, TermId, UBig};

use super::{decide, verify};
use crate::answer::Reason;
use crate::build::Builder;
use crate::eval::{Domains, Evaluator};
use crate::finite::{self, Bounds, Extent, Members, Problem};
use crate::limits::Limits;
use crate::model::{Model, Value};
use crate::survey::Survey;

/// The search for the smallest scopes adds at most this many elements in all.
const GROWTH_LIMIT: u32 = 200;

/// Adds different models to `found` until it has `wanted`, or there are no more.
pub fn list(
    problem: Problem<'_>,
    wanted: usize,
    found: &mut Vec<Model>,
    limits: &Limits,
) -> Result<(), Reason> {
    let mut verdict = Ok(());
    let mut visit = |found: &mut Vec<Model>, model: Model| {
        verdict = verify(problem, &model, limits).map(|()| found.push(model));
        if verdict.is_err() || found.len() >= wanted {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    match finite::list(problem, limits, |model| visit(found, model)) {
        Err(Reason::Unsupported { .. }) if found.is_empty() => {
            by_exclusion(problem, limits, |model| visit(found, model))?;
        }
        outcome => outcome?,
    }
    verdict
}

/// Adds the number of models to `total`, which is a lower bound when this fails.
pub fn count(problem: Problem<'_>, total: &mut UBig, limits: &Limits) -> Result<(), Reason> {
    let survey = Survey::new(problem.store, problem.assertions, problem.declared);
    if let Some(sort) = survey.uninterpreted().find(|&sort| problem.bounds.extent(sort).is_none()) {
        return Err(Reason::Unsupported {
            cause: format!("counting without a scope for {sort}"),
            term: None,
        });
    }
    let add = |model, weight| verify(problem, &model, limits).map(|()| *total += weight);
    match finite::count(problem, limits, add) {
        Err(Reason::Unsupported { .. }) if total.is_zero() => by_exclusion(problem, limits, |_| {
            *total += 1u8;
            ControlFlow::Continue(())
        }),
        outcome => outcome,
    }
}

/// Solves again and again, each time asserting that the last model's members or values differ.
fn by_exclusion(
    problem: Problem<'_>,
    limits: &Limits,
    mut visit: impl FnMut(Model) -> ControlFlow<()>,
) -> Result<(), Reason> {
    let mut builder = Builder::new(problem.store.clone());
    let mut assertions = problem.assertions.to_vec();
    let survey = Survey::new(problem.store, problem.assertions, problem.declared);
    loop {
        let rest = Problem { store: &builder.store, assertions: &assertions, ..problem };
        let Some(model) = decide(rest, limits)? else { return Ok(()) };
        let description = describe(&mut builder, problem, &survey, &model, limits);
        if visit(model).is_break() {
            return Ok(());
        }
        assertions.push(builder.not(description?));
    }
}

/// A formula that only this model satisfies.
fn describe(
    builder: &mut Builder,
    problem: Problem<'_>,
    survey: &Survey,
    model: &Model,
    limits: &Limits,
) -> Result<TermId, Reason> {
    let cannot = |cause| Err(Reason::Unsupported { cause, term: None });
    if let Some(sort) = survey.uninterpreted().find(|&sort| problem.bounds.extent(sort).is_none()) {
        return cannot(format!("telling models apart without a scope for {sort}"));
    }
    let domains = Domains::new(problem.store, model, problem.bounds.int);
    let mut evaluator =
        Evaluator::new(problem.store, model, limits).with_int_scope(problem.bounds.int);
    let mut facts = Vec::new();
    for extent in problem.bounds.extents.iter().filter(|extent| extent.members != Members::Exact) {
        for number in 1..=extent.size {
            let (variables, terms) = builder.fresh_variables(&[extent.sort]);
            let element = builder.value(extent.sort, &Value::Element(number));
            let same = builder.equal(terms[0], element);
            let member = builder.quantify(false, &variables, same);
            facts.push(builder.not_if(member, !domains.universe(extent.sort).contains(&number)));
        }
    }
    for &id in problem.declared.iter().filter(|&&id| problem.store[id].definition.is_none()) {
        let function = &problem.store[id];
        let Some(keys) = domains.tuples(&function.params) else {
            return cannot(format!(
                "telling models apart by `{}`, which has too many arguments",
                function.name
            ));
        };
        for key in keys {
            let value = builder.value(function.result, &evaluator.apply(id, &key)?);
            let args = builder.values(&function.params, &key);
            let call = builder.call(id, &args);
            facts.push(builder.equal(call, value));
        }
    }
    Ok(builder.and(&facts))
}

/// The bounds with the fewest elements in all that have a model, changing only `adjustable`.
/// `None` when nothing is adjustable and there is no model.
pub fn smallest(
    problem: Problem<'_>,
    adjustable: &[Sort],
    limits: &Limits,
) -> Result<Option<(Bounds, Model)>, Reason> {
    let survey = Survey::new(problem.store, problem.assertions, problem.declared);
    let mut least = problem.bounds.clone();
    least.extents.retain(|extent| !adjustable.contains(&extent.sort));
    let fixed = least.extents.len();
    least.extents.extend(adjustable.iter().map(|&sort| Extent {
        sort,
        size: survey.elements.get(&sort).and_then(|numbers| numbers.last().copied()).unwrap_or(1),
        members: problem.bounds.extent(sort).map_or(Members::Exact, |extent| extent.members),
    }));
    if adjustable.is_empty() {
        return Ok(decide(problem, limits)?.map(|model| (least, model)));
    }
    for growth in 0..=GROWTH_LIMIT {
        let mut shares = vec![0; adjustable.len()];
        shares[0] = growth;
        loop {
            let mut bounds = least.clone();
            for (extent, share) in bounds.extents[fixed..].iter_mut().zip(&shares) {
                extent.size = extent.size.saturating_add(*share);
            }
            if let Some(model) = decide(Problem { bounds: &bounds, ..problem }, limits)? {
                return Ok(Some((bounds, model)));
            }
            if !next_sharing(&mut shares) {
                break;
            }
        }
    }
    let cause = format!(
        "scopes that grow by more than {GROWTH_LIMIT} elements; smaller ones have no model"
    );
    Err(Reason::Unsupported { cause, term: None })
}

/// Steps to the next way to split the same total, starting from all of it in the first place.
fn next_sharing(shares: &mut [u32]) -> bool {
    let Some(first) = shares[..shares.len() - 1].iter().position(|&share| share > 0) else {
        return false;
    };
    let moved = std::mem::take(&mut shares[first]);
    shares[0] = moved - 1;
    shares[first + 1] += 1;
    true
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_sharing_comes_once() {
        let mut shares = [2, 0, 0];
        let mut all = vec![shares];
        while super::next_sharing(&mut shares) {
            all.push(shares);
        }
        assert_eq!(all, [[2, 0, 0], [1, 1, 0], [0, 2, 0], [1, 0, 1], [0, 1, 1], [0, 0, 2]]);
    }
}
