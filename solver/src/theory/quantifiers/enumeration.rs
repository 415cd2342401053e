//! Enumerative instantiation: the choice of ground terms for a quantifier's variables.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Op, Sort, UBig};

use super::model::{GroundModel, instance};
use crate::engine::Engine;
use crate::model::Value;
use crate::model::domains::Domains;
use crate::model::interpretation::{Head, head};
use crate::term::budget::Outcome;
use crate::term::quantifier::Quantifier;
use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term};
use crate::theory::arithmetic::Linear;
use crate::theory::floats;
use crate::tuning;

/// The ground terms that stand at each argument place of each operator, oldest first.
pub type Arguments = FxHashMap<(Head, usize), Vec<Term>>;

/// Reads and writes of one sort of array share their indices.
fn position(engine: &Engine, application: Term, place: usize) -> (Head, usize) {
    match head(&engine.terms, application) {
        (Kind::Store, sort) => ((Kind::Select, sort), place),
        head => (head, place),
    }
}

pub fn arguments_by_place(engine: &Engine) -> Arguments {
    let mut arguments = Arguments::default();
    for &(term, _) in
        engine.theories.uf.members.iter().filter(|member| engine.is_application(member.0))
    {
        for (place, &arg) in engine.terms.args(term).iter().enumerate() {
            arguments.entry(position(engine, term, place)).or_default().push(arg);
        }
    }
    arguments
}

/// The value of `variable` at which the number `term` equals `target`, rounded down for an
/// integer. `term` must be linear in it, and have no other variable.
fn solve_for(engine: &mut Engine, variable: Term, term: Term, target: Term) -> Option<Term> {
    if term == variable {
        return Some(target);
    }
    if engine.terms.kind(term) != Kind::Sum {
        return None;
    }
    let mut rest = Linear::of(&engine.terms, term);
    let (_, factor) = rest.parts.remove(rest.parts.iter().position(|part| part.0 == variable)?);
    if rest.parts.iter().any(|part| engine.terms.has_variable(part.0)) {
        return None;
    }
    rest.add(&engine.terms, &Rational::MINUS_ONE, target);
    rest.scale(&-&factor.inverse());
    let exact = engine.terms.sum(rest, Sort::real());
    Some(if engine.terms.class(variable) == Class::Int { engine.terms.floor(exact) } else { exact })
}

/// Terms worth trying for `variable`: those that stand where it stands, and those at which an
/// atom of the body changes its value.
fn candidates(
    engine: &mut Engine,
    variable: Term,
    body: &[Term],
    arguments: &Arguments,
) -> Vec<Term> {
    let (mut pool, mut edges, sort) = (vec![], vec![], engine.terms.sort(variable));
    for &term in body {
        if !engine.terms.has_variable(term) {
            continue;
        }
        let args = engine.terms.owned_args(term);
        if engine.is_application(term) {
            for (place, &arg) in args.iter().enumerate() {
                let targets = arguments.get(&position(engine, term, place)).into_iter().flatten();
                pool.extend(targets.map_while(|&target| solve_for(engine, variable, arg, target)));
            }
        } else if let Kind::Eq
        | Kind::AtMost
        | Kind::AtLeast
        | Kind::Ult
        | Kind::Slt
        | Kind::Float(Op::FpLt) = engine.terms.kind(term)
        {
            for (side, other) in [(args[0], args[1]), (args[1], args[0])] {
                if !engine.terms.has_variable(other)
                    && let Some(edge) = solve_for(engine, variable, side, other)
                {
                    pool.push(edge);
                    edges.push(edge);
                    pool.extend(neighbours(engine, edge).into_iter().flatten());
                }
            }
        }
    }
    if sort == Sort::real() {
        edges.truncate(tuning::most_edges());
        let half = Rational::from(2).inverse();
        for (place, &edge) in edges.iter().enumerate() {
            for &other in &edges[..place] {
                let mut middle = Linear::default();
                middle.add(&engine.terms, &half, edge);
                middle.add(&engine.terms, &half, other);
                pool.push(engine.terms.sum(middle, sort));
            }
        }
    }
    pool.extend(floats::edges(&mut engine.terms, sort));
    pool.retain(|&term| engine.terms.sort(term) == sort);
    pool
}

fn neighbours(engine: &mut Engine, term: Term) -> Option<[Term; 2]> {
    match engine.terms.class(term) {
        Class::Int | Class::Real => {
            Some([Rational::ONE, Rational::MINUS_ONE].map(|step| engine.terms.offset(term, step)))
        }
        Class::Bits(width) => {
            let one = engine.terms.word(UBig::ONE, width);
            Some([engine.terms.bv_sum(&[term, one], &[]), engine.terms.bv_sum(&[term], &[one])])
        }
        _ => None,
    }
}

/// Tuples at which the body is not plainly true, and whether it is plainly false at some.
pub(super) fn matches(
    engine: &mut Engine,
    universal: Term,
    model: &mut GroundModel<'_>,
) -> Outcome<(Vec<Args>, bool)> {
    let Quantifier { variables, body, .. } = engine.terms.quantifier(universal);
    let parts = engine.terms.subterms(&[body]);
    let mut pools = vec![];
    for &variable in &variables {
        let (mut pool, sort) =
            (candidates(engine, variable, &parts, &model.arguments), engine.terms.sort(variable));
        if pool.is_empty() {
            let universes = &model.interpretation.universes;
            let first = Domains { sorts: &engine.terms.sorts, universes }.first(sort);
            pool.push(engine.terms.name_value(&first, sort, model.names));
        }
        let mut seen = FxHashSet::default();
        let valued = pool.into_iter().filter_map(|term| {
            let value = model.point.value(&engine.terms, term)?;
            seen.insert(value.clone()).then_some((term, value))
        });
        pools.push(valued.collect::<Vec<_>>());
    }
    let (mut kept, mut violated) = (vec![], false);
    for choice in oldest_first(&pools.iter().map(Vec::len).collect::<Vec<_>>()) {
        engine.budget.limits.check_time()?;
        let chosen = || pools.iter().zip(&choice).map(|(pool, &place)| &pool[place]);
        model.point.bind(&variables, chosen().map(|pick| pick.1.clone()));
        let truth = model.point.value(&engine.terms, body);
        if truth == Some(Value::Bool(true)) {
            continue;
        }
        let tuple: Args = chosen().map(|pick| pick.0).collect();
        let lemma = instance(universal, &tuple);
        if !engine.has_required(&lemma) {
            violated |= truth.is_some();
            kept.push(tuple);
            if kept.len() == tuning::most_kept_tuples() {
                break;
            }
        }
    }
    Ok((kept, violated))
}

/// A counterexample as literal values, and as constants that have them where there are any.
pub(super) fn name_tuple(
    engine: &mut Engine,
    universal: Term,
    found: &[Value],
    model: &mut GroundModel<'_>,
) -> [Args; 2] {
    let (mut literal, mut symbolic) = (Args::new(), Args::new());
    for (variable, value) in engine.terms.owned_args(universal).into_iter().zip(found) {
        let sort = engine.terms.sort(variable);
        let name = engine.terms.name_value(value, sort, model.names);
        let twin = engine.constants.iter().copied().find(|&unknown| {
            engine.terms.sort(unknown) == sort
                && model.point.value(&engine.terms, unknown).as_ref() == Some(value)
        });
        literal.push(name);
        symbolic.push(twin.unwrap_or(name));
    }
    [literal, symbolic]
}

/// Choices of one place in each pool, those with early places first.
fn oldest_first(sizes: &[usize]) -> Vec<Vec<usize>> {
    let (mut choices, mut next) = (vec![], 0);
    if !sizes.contains(&0) {
        choices.push(vec![0; sizes.len()]);
    }
    while next < choices.len() && choices.len() < tuning::most_tried_tuples() {
        // Raising only the last raised place or a later one reaches each choice once.
        let last = choices[next].iter().rposition(|&place| place > 0).unwrap_or(0);
        for pool in last..sizes.len() {
            if choices[next][pool] + 1 < sizes[pool] {
                let mut raised = choices[next].clone();
                raised[pool] += 1;
                choices.push(raised);
            }
        }
        next += 1;
    }
    choices
}
