//! Universal formulas over small finite sorts are written out.

use crate::engine::{Engine, POSITIVE};
use crate::model::domains::{Domains, Universes};
use crate::term::budget::Outcome;
use crate::term::{Args, Kind, Term, Terms};
use crate::tuning;

/// One that is too large is left to be checked in each candidate model.
pub fn add_universal(engine: &mut Engine, universal: Term) -> Outcome<()> {
    let args = engine.terms.owned_args(universal);
    let (&body, variables) = args.split_last().expect("a quantifier has a body");
    let sorts = &engine.terms.sorts;
    let size = |&variable: &Term| match engine.terms.sort(variable) {
        sort if sorts.is_open(sort) => u64::MAX,
        sort => sorts.least_size(sort),
    };
    let cases = variables.iter().map(size).fold(1, u64::saturating_mul);
    if !tuning::quantifier_expansion()
        || cases > tuning::most_expanded_cases()
        || cases > 4 && cases * weight(engine, body) > tuning::largest_expansion()
    {
        engine.theories.quantifiers.universals.push(universal);
        return Ok(());
    }
    let holds = engine.literal(universal, POSITIVE)?;
    let mut tuples = vec![Args::new()];
    for &variable in variables {
        let sort = engine.terms.sort(variable);
        let values =
            Domains { sorts: &engine.terms.sorts, universes: &Universes::default() }.all(sort);
        let values: Vec<Term> = values
            .iter()
            .map(|value| engine.terms.of_value(value, sort, &Terms::element))
            .collect();
        let longer =
            |tuple: Args| values.iter().map(move |&value| [&tuple[..], &[value]].concat().into());
        tuples = tuples.into_iter().flat_map(longer).collect();
    }
    for tuple in tuples {
        let instance = engine.terms.instantiate(body, variables, &tuple, &engine.budget)?;
        let instance = engine.encode(instance, POSITIVE)?;
        engine.circuit.add(&[!holds, instance]);
    }
    Ok(())
}

/// About how many terms an instance of `body` makes, with the quantifiers in it expanded.
fn weight(engine: &Engine, body: Term) -> u64 {
    let open = engine.terms.subterms(&[body]).into_iter().filter(|&t| engine.terms.has_variable(t));
    open.map(|term| if engine.terms.kind(term) == Kind::Forall { 200 } else { 1 }).sum()
}
