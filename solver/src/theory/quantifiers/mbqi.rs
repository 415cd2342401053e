//! Model-based quantifier instantiation (MBQI): a second engine looks for values of a universal
//! formula's variables that make its body false in the candidate model.

use rustc_hash::FxHashMap;
use smtls_terms::{Sort, with_stack};

use super::model::ROUNDS;
use super::point::Point;
use crate::answer::Reason;
use crate::engine::{Engine, Finding, Strategy};
use crate::model::Value;
use crate::model::domains::Domains;
use crate::model::interpretation::{Interpretation, head};
use crate::term::budget::Outcome;
use crate::term::quantifier::Quantifier;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term, Terms};

pub enum Refutation {
    Holds,
    Counterexample(Vec<Value>),
    Undecided,
}

/// Looks for values of the variables that make the body false in the model. The second search
/// may take a sort to be larger than it is in the model, which only makes `Holds` stronger.
pub fn refute(engine: &mut Engine, universal: Term, model: &Interpretation) -> Outcome<Refutation> {
    if engine.depth + 1 == ROUNDS.len() {
        return Ok(Refutation::Undecided);
    }
    let Quantifier { ref variables, body, .. } = engine.terms.quantifier(universal);
    let body = specialise(engine, body, model, &mut FxHashMap::default())?;
    let body = within_universes(engine, variables, body, model);
    let sorts: Vec<Sort> = variables.iter().map(|&variable| engine.terms.sort(variable)).collect();
    let constants: Args = sorts.into_iter().map(|sort| engine.terms.fresh(sort)).collect();
    let negated = engine.terms.instantiate(body, variables, &constants, &engine.budget)?;

    let is_quantified = |&part: &Term| engine.terms.kind(part) == Kind::Forall;
    let strategy =
        engine.terms.subterms(&[negated]).iter().any(is_quantified).then(Strategy::default);
    let mut inner = Engine::new(std::mem::take(&mut engine.terms), &engine.budget.limits, strategy);
    inner.depth = engine.depth + 1;
    let finding = inner.assert_all(&[!negated]).and_then(|()| inner.check(&[], None));
    engine.terms = inner.terms;
    Ok(match finding {
        Ok(Finding::Refuted(_)) => Refutation::Holds,
        Ok(Finding::Model(interpretation)) => {
            let mut point = Point::new(&interpretation);
            let values = constants.iter().map(|&constant| point.value(&engine.terms, constant));
            values.collect::<Option<_>>().map_or(Refutation::Undecided, Refutation::Counterexample)
        }
        Ok(Finding::OutOfConflicts) | Err(Reason::Unsupported { .. }) => Refutation::Undecided,
        Err(reason) => return Err(reason),
    })
}

/// `body`, asked only of the model's members of each uninterpreted sort.
fn within_universes(
    engine: &mut Engine,
    variables: &[Term],
    body: Term,
    model: &Interpretation,
) -> Term {
    let mut cases = vec![body];
    for &variable in variables {
        if engine.terms.class(variable) == Class::Uninterpreted {
            let sort = engine.terms.sort(variable);
            let domains = Domains { sorts: &engine.terms.sorts, universes: &model.universes };
            let mut outside = vec![];
            for number in domains.members(sort).to_owned() {
                let member = engine.terms.element(sort, number);
                outside.push(!engine.terms.eq(variable, member));
            }
            cases.push(engine.terms.and(&outside));
        }
    }
    engine.terms.or(&cases)
}

/// `term` with the model's tables in place of the uninterpreted symbols.
fn specialise(
    engine: &mut Engine,
    term: Term,
    model: &Interpretation,
    done: &mut FxHashMap<Term, Term>,
) -> Outcome<Term> {
    let node = term.positive();
    if let Some(known) = done.get(&node) {
        return Ok(known.negated_if(term.is_negated()));
    }
    engine.budget.step(&engine.terms)?;
    if let kind @ Kind::Hints(_) = engine.terms.kind(node) {
        return Ok(engine.terms.make(kind, Sort::bool(), &[]));
    }
    let mut args = engine.terms.owned_args(node);
    for arg in &mut args {
        *arg = with_stack(|| specialise(engine, *arg, model, done))?;
    }
    let result = match engine.terms.kind(node) {
        Kind::Apply(_) => table_term(engine, node, &args, model),
        Kind::Variable(_) if model.tables.contains_key(&head(&engine.terms, node)) => {
            table_term(engine, node, &args, model)
        }
        Kind::Field(constructor, _) => {
            let (fits, field) =
                (engine.terms.is(constructor, args[0]), engine.terms.rebuild(node, &args));
            let otherwise = table_term(engine, node, &args, model);
            engine.terms.ite(fits, field, otherwise)
        }
        Kind::Forall => {
            let last = args.len() - 1;
            args[last] = within_universes(engine, &args[..last - 1], args[last], model);
            engine.terms.rebuild(node, &args)
        }
        _ => engine.terms.rebuild(node, &args),
    };
    done.insert(node, result);
    Ok(result.negated_if(term.is_negated()))
}

fn table_term(engine: &mut Engine, call: Term, args: &[Term], model: &Interpretation) -> Term {
    let terms = &mut engine.terms;
    let sort = terms.sort(call);
    let Some(table) = model.tables.get(&head(terms, call)) else {
        let first = Domains { sorts: &terms.sorts, universes: &model.universes }.first(sort);
        return terms.of_value(&first, sort, &Terms::element);
    };
    let is_step = model.step_functions.contains(&head(terms, call));
    let default = terms.of_value(&table.default, sort, &Terms::element);
    table.entries.iter().fold(default, |otherwise, (key, result)| {
        let mut equal = Args::new();
        for (&arg, value) in args.iter().zip(key) {
            let value = terms.of_value(value, terms.sort(arg), &Terms::element);
            equal.push(if is_step { terms.at_most(value, arg) } else { terms.eq(arg, value) });
        }
        let (hit, result) = (terms.and(&equal), terms.of_value(result, sort, &Terms::element));
        terms.ite(hit, result, otherwise)
    })
}
