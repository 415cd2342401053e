//! Universal formulas over small finite sorts are written out.

use crate::engine::Engine;
use crate::model::domains::{Domains, Universes};
use crate::term::budget::Outcome;
use crate::term::quantifier::Quantifier;
use crate::term::{Args, Kind, Term, Terms};
use crate::tuning;

/// A script that has switched MBQI off gets no instances but those of its patterns.
pub fn is_small(engine: &Engine, universal: Term) -> bool {
    let Quantifier { variables, hints, body } = engine.terms.quantifier(universal);
    let sorts = &engine.terms.sorts;
    let size = |&variable: &Term| match engine.terms.sort(variable) {
        sort if sorts.is_open(sort) => u64::MAX,
        sort => sorts.least_size(sort),
    };
    let cases = variables.iter().map(size).fold(1, u64::saturating_mul);
    tuning::quantifier_expansion()
        && (engine.theories.quantifiers.strategy.mbqi || engine.terms.args(hints).is_empty())
        && cases <= tuning::most_expanded_cases()
        && (cases <= 4 || cases * weight(engine, body) <= tuning::largest_expansion())
}

pub fn expand(engine: &mut Engine, universal: Term) -> Outcome<()> {
    let mut tuples = vec![Args::new()];
    for variable in engine.terms.quantifier(universal).variables {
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
    tuples.iter().try_for_each(|tuple| super::add_instance(engine, universal, tuple))
}

/// About how many terms an instance of `body` makes, with the quantifiers in it expanded.
fn weight(engine: &Engine, body: Term) -> u64 {
    let open = engine.terms.subterms(&[body]).into_iter().filter(|&t| engine.terms.has_variable(t));
    open.map(|term| if engine.terms.kind(term) == Kind::Forall { 200 } else { 1 }).sum()
}
