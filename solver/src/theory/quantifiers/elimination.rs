//! Quantifier elimination for linear arithmetic, by repeated projection (Monniaux).
//!
//! Instances of a universal formula are collected until they imply it. Each follows from it, so their
//! conjunction is equivalent to it. This flattens nested quantifiers from the inside.

use rustc_hash::FxHashMap;
use smtls_terms::{Sort, with_stack};

use super::point::Point;
use super::projection::project;
use crate::engine::{Engine, Finding};
use crate::term::budget::Outcome;
use crate::term::quantifier::Quantifier;
use crate::term::{Args, Kind, Term, Terms};
use crate::tuning;

/// The linear universal formula without a quantifier in its body, unless that is too hard.
pub fn flatten(engine: &mut Engine, universal: Term) -> Outcome<Option<Term>> {
    let quantifier = engine.terms.quantifier(universal);
    let body = without_quantifiers(engine, quantifier.body, &mut FxHashMap::default())?;
    Ok(body.map(|body| engine.terms.forall(Quantifier { body, ..quantifier })))
}

fn without_quantifiers(
    engine: &mut Engine,
    term: Term,
    done: &mut FxHashMap<Term, Term>,
) -> Outcome<Option<Term>> {
    let node = term.positive();
    if !engine.terms.has_variable(node) {
        return Ok(Some(term));
    }
    if let Some(known) = done.get(&node) {
        return Ok(Some(known.negated_if(term.is_negated())));
    }
    let mut args = engine.terms.owned_args(node);
    for arg in &mut args {
        let Some(plain) = with_stack(|| without_quantifiers(engine, *arg, done))? else {
            return Ok(None);
        };
        *arg = plain;
    }
    let mut result = Some(engine.terms.rebuild(node, &args));
    if engine.terms.kind(node) == Kind::Forall {
        let mut inner = Engine::new(std::mem::take(&mut engine.terms), &engine.budget.limits, None);
        let eliminated = eliminate(&mut inner, &Quantifier::of(&args));
        engine.terms = inner.terms;
        result = eliminated?;
    }
    done.extend(result.map(|result| (node, result)));
    Ok(result.map(|result| result.negated_if(term.is_negated())))
}

/// The variables of outer quantifiers are constants to this engine.
fn eliminate(
    engine: &mut Engine,
    Quantifier { variables, body, .. }: &Quantifier,
) -> Outcome<Option<Term>> {
    let sorts: Vec<Sort> = variables.iter().map(|&variable| engine.terms.sort(variable)).collect();
    let constants: Args = sorts.iter().map(|&sort| engine.terms.fresh(sort)).collect();
    let mut news = !engine.terms.instantiate(*body, variables, &constants, &engine.budget)?;
    let mut instances = vec![];
    while instances.len() < tuning::most_projections() {
        engine.assert_all(&[news])?;
        let model = match engine.check(&[], None)? {
            Finding::Model(model) => model,
            Finding::Refuted(_) => return Ok(Some(engine.terms.and(&instances))),
            Finding::OutOfConflicts => break,
        };
        let (mut point, Engine { terms, budget, .. }) = (Point::new(&model), &mut *engine);
        let values: Option<Vec<_>> = constants.iter().map(|&one| point.value(terms, one)).collect();
        let Some(values) = values else { break };
        let names: Args = values
            .iter()
            .zip(&sorts)
            .map(|(value, &sort)| terms.of_value(value, sort, &Terms::element))
            .collect();
        let tuple = project(terms, budget, &mut point, (variables, *body), (&values, &names))?;
        news = terms.instantiate(*body, variables, &tuple, budget)?;
        if point.holds(terms, news) != Some(false) {
            break;
        }
        instances.push(news);
    }
    Ok(None)
}
