//! The universal formulas in a candidate model: it must satisfy them, or they get instances.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::enumeration::{Arguments, arguments_by_place, matches, name_tuple};
use super::inversion::inversions;
use super::mbqi::{Refutation, refute};
use super::point::Point;
use super::projection::{is_linear, project};
use super::ranges::Range;
use super::{QUANTIFIER, QuantifierLemma, elimination};
use crate::engine::{Candidate, Engine};
use crate::model::domains::Names;
use crate::model::interpretation::{Interpretation, head};
use crate::model::{Table, Value};
use crate::term::budget::Outcome;
use crate::term::{Args, Kind, Symbol, Term};
use crate::theory::{Lemma, floats};
use crate::tuning;

/// Rounds of instances in one check, by the depth of the engine.
pub const ROUNDS: [u32; 4] = [48, 12, 6, 3];

/// What one check has spent.
#[derive(Clone, Copy, Default)]
pub struct Spent {
    rounds: u32,
    instances: usize,
    /// The candidates in which another incomplete theory had found a flaw already.
    flawed_candidates: u32,
    /// A candidate has been checked since E-matching last widened its allowance.
    pub has_had_turn: bool,
    pub has_given_up: bool,
}

/// Satisfies everything but the quantifiers.
pub struct GroundModel<'a> {
    pub interpretation: &'a Interpretation,
    pub names: &'a Names,
    pub point: Point<'a>,
    pub arguments: Arguments,
}

pub fn check(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let (own, is_flawed) = (&candidate.engine.theories.quantifiers, !candidate.lemmas.is_empty());
    let (universals, mut spent) =
        (own.universals.to_vec(), Spent { has_had_turn: true, ..own.spent });
    let Some(&first) = universals.first() else { return Ok(()) };
    spent.flawed_candidates += u32::from(is_flawed);
    let found = if !own.strategy.mbqi || spent.has_given_up {
        Err(candidate.engine.blame(QUANTIFIER, first))
    } else if is_flawed && spent.flawed_candidates % 4 != 1 {
        // A flawed candidate is worth instances only now and then.
        Ok(vec![])
    } else {
        if spent.rounds % 3 == 2 && tuning::step_functions() {
            make_step_functions(candidate, &universals)?;
        }
        let Candidate { engine, interpretation, names, .. } = candidate;
        let (point, arguments) = (Point::new(interpretation), arguments_by_place(engine));
        instances(
            engine,
            &mut GroundModel { interpretation, names, point, arguments },
            &universals,
            &mut spent,
        )
    };
    spent.has_given_up |=
        found.is_err() && !is_flawed && spent.rounds >= ROUNDS[candidate.engine.depth];
    spent.has_had_turn &= !is_flawed || spent.flawed_candidates.is_multiple_of(16);
    candidate.engine.theories.quantifiers.spent = spent;
    candidate
        .lemmas
        .extend(found.or_else(|reason| if is_flawed { Ok(vec![]) } else { Err(reason) })?);
    Ok(())
}

/// Has each function of one number that is applied to a variable keep its value up to the next
/// known point, as Ge and de Moura's projections do. A monotone table then is a monotone function.
fn make_step_functions(candidate: &mut Candidate<'_>, universals: &[Term]) -> Outcome<()> {
    let terms = candidate.terms();
    let is_wanted = |&term: &Term| match (terms.kind(term), terms.args(term)) {
        (Kind::Apply(id), &[arg]) => {
            matches!(terms.symbols[id as usize].0, Symbol::Declared(_))
                && terms.class(arg).is_number()
                && terms.has_variable(arg)
        }
        _ => false,
    };
    let wanted: FxHashSet<_> = terms
        .subterms(universals)
        .into_iter()
        .filter(is_wanted)
        .map(|term| head(terms, term))
        .collect();
    let calls = candidate.members().iter().map(|member| (member.0, head(terms, member.0)));
    let mut tables = FxHashMap::<_, BTreeMap<_, _>>::default();
    for (call, function) in calls.filter(|call| wanted.contains(&call.1)).collect::<Vec<_>>() {
        let key = vec![candidate.value(candidate.terms().args(call)[0])?];
        tables.entry(function).or_default().insert(key, candidate.value(call)?);
    }
    for (function, entries) in tables {
        let is_rational = entries.keys().all(|key| matches!(key[0], Value::Number(_)));
        if let Some(default) = entries.values().next().cloned().filter(|_| is_rational) {
            candidate.interpretation.tables.insert(function, Table { entries, default });
            candidate.interpretation.step_functions.insert(function);
        }
    }
    Ok(())
}

/// Instances that the model does not satisfy. None at all when its quantified formulas hold.
fn instances(
    engine: &mut Engine,
    model: &mut GroundModel<'_>,
    universals: &[Term],
    spent: &mut Spent,
) -> Outcome<Vec<Lemma>> {
    let is_spent =
        spent.rounds >= ROUNDS[engine.depth] || spent.instances > tuning::most_instances();
    let (mut lemmas, mut undecided, mut is_guessing) = (vec![], None, false);
    for &universal in universals {
        let is_linear = tuning::projection() && is_linear(&engine.terms, universal);
        if is_linear && let Some(flat) = flattened(engine, universal)? {
            let lemma = Lemma::Formula(engine.terms.or(&[!universal, flat]));
            lemmas.extend(Some(lemma).filter(|lemma| !engine.has_required(lemma)));
            continue;
        }
        let Some((tuples, is_projected)) =
            counterexamples(engine, model, universal, is_linear || is_spent, is_linear)?
        else {
            continue;
        };
        // Projection alone is sure to end.
        is_guessing |= !is_projected;
        if is_spent && !is_projected {
            return Err(engine.blame(QUANTIFIER, universal));
        }
        undecided = undecided.or(Some(universal));
        let found = tuples.iter().map(|tuple| instance(universal, tuple));
        lemmas.extend(found.filter(|lemma| !engine.has_required(lemma)));
    }
    if is_guessing {
        spent.rounds += 1;
        spent.instances += lemmas.len().min(tuning::most_instances() / 8);
    }
    if lemmas.is_empty() {
        return undecided.map_or(Ok(lemmas), |universal| Err(engine.blame(QUANTIFIER, universal)));
    }
    for &universal in universals.iter().filter(|_| is_guessing && tuning::bounded_ranges()) {
        let quantifier = engine.terms.quantifier(universal);
        if let Some(range) = Range::of(&mut engine.terms, &mut model.point, &quantifier) {
            let wish = range.is_shorter_than(&mut engine.terms, 2 << (spent.rounds / 4));
            lemmas.extend((!engine.terms.is_value(wish)).then_some(Lemma::Prefer(wish)));
        }
    }
    if is_guessing {
        lemmas.extend(
            floats::edge_wishes(&mut engine.terms, universals, spent.rounds).map(Lemma::Prefer),
        );
    }
    Ok(lemmas)
}

/// An equivalent formula, if this linear one has quantifiers in its body and they can be removed.
fn flattened(engine: &mut Engine, universal: Term) -> Outcome<Option<Term>> {
    if let Some(&known) = engine.theories.quantifiers.flattened.get(&universal) {
        return Ok(known);
    }
    let inner = engine.terms.subterms(engine.terms.args(universal));
    let is_nested = inner.iter().any(|&term| engine.terms.kind(term) == Kind::Forall);
    let flat = match is_nested.then(|| elimination::flatten(engine, universal)) {
        None | Some(Err(crate::answer::Reason::Unsupported { .. })) => None,
        Some(flat) => flat?,
    };
    engine.theories.quantifiers.flattened.insert(universal, flat);
    Ok(flat)
}

/// `None` if the formula holds. Otherwise some tuples, and whether they are one exact projection.
fn counterexamples(
    engine: &mut Engine,
    model: &mut GroundModel<'_>,
    universal: Term,
    skips_enumeration: bool,
    is_linear: bool,
) -> Outcome<Option<(Vec<Args>, bool)>> {
    let (quantifier, mut tuples) = (engine.terms.quantifier(universal), vec![]);
    if !skips_enumeration {
        let Engine { terms, budget, .. } = engine;
        if let Some(range) =
            Range::of(terms, &mut model.point, &quantifier).filter(|_| tuning::bounded_ranges())
        {
            match range.violations(terms, budget, &mut model.point, &quantifier)? {
                Some(none) if none.is_empty() => return Ok(None),
                found => tuples = found.unwrap_or_default(),
            }
        }
        let (more, is_violated) = matches(engine, universal, model)?;
        let is_violated = is_violated || !tuples.is_empty();
        tuples.extend(more);
        if is_violated {
            return Ok(Some((tuples, false)));
        }
    }
    let values = match refute(engine, universal, model.interpretation)? {
        Refutation::Holds => return Ok(None),
        Refutation::Undecided => return Ok(Some((tuples, false))),
        Refutation::Counterexample(values) => values,
    };
    let names = name_tuple(engine, universal, &values, model);
    let (Engine { terms, budget, .. }, variables) = (engine, &quantifier.variables[..]);
    if tuning::projection() && variables.iter().any(|&variable| terms.class(variable).is_number()) {
        let tuple = project(
            terms,
            budget,
            &mut model.point,
            (variables, quantifier.body),
            (&values, &names[0]),
        )?;
        let instance = terms.instantiate(quantifier.body, variables, &tuple, budget)?;
        if is_linear && model.point.holds(terms, instance) == Some(false) {
            return Ok(Some((vec![tuple], true)));
        }
        tuples.push(tuple);
    }
    tuples.extend(inversions(terms, budget, &quantifier, &names[0])?);
    tuples.extend(names);
    Ok(Some((tuples, false)))
}

pub fn instance(universal: Term, tuple: &[Term]) -> Lemma {
    Lemma::Quantifiers(QuantifierLemma::Instance(universal, tuple.into()))
}
