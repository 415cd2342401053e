//! Model-based theory combination for the numbers that are arguments of functions: those that are
//! equal by chance are moved apart, and the search is asked about the rest.

use rustc_hash::FxHashMap;

use super::Linear;
use crate::engine::{Engine, Item};
use crate::term::Term;
use crate::term::budget::Outcome;
use crate::theory::uf::UfLemma;

/// Pairs of arguments with one value, which the e-graph has apart. The second is the later one.
fn coincidences(engine: &Engine, counts: impl Fn(Term) -> bool) -> Vec<[Term; 2]> {
    let (uf, arithmetic, terms) = (&engine.theories.uf, &engine.theories.arithmetic, &engine.terms);
    let (values, mut pairs) = (arithmetic.bounds.values(), vec![]);
    let mut holders = FxHashMap::default();
    let mut is_met = vec![false; uf.egraph.count() as usize];
    for &(term, node) in arithmetic.arguments.iter().filter(|argument| counts(argument.0)) {
        if !std::mem::replace(&mut is_met[uf.egraph.root(node) as usize], true) {
            let key = (
                terms.class(term) == crate::term::sorts::Class::Int,
                arithmetic.number(terms, term, &values),
            );
            let holder = *holders.entry(key).or_insert(term);
            pairs.extend((holder != term).then_some([holder, term]));
        }
    }
    pairs
}

fn spread_pairs(engine: &mut Engine, pairs: &[[Term; 2]]) {
    let (arithmetic, terms) = (&mut engine.theories.arithmetic, &engine.terms);
    let column =
        |&term: &Term| arithmetic.columns.get(Linear::of(terms, term).parts.last()?.0.index());
    // Without relevancy, arithmetic has not been told of the equations within a class.
    let is_free = |term: &&Term| engine.relevancy.is_on || engine.theories.uf.is_alone(**term);
    let movable =
        pairs.iter().filter_map(|pair| pair.iter().rev().filter(is_free).find_map(column));
    let mut crowded: Vec<_> = movable.collect();
    crowded.sort_unstable();
    crowded.dedup();
    arithmetic.bounds.spread(&crowded);
}

/// Before a candidate model is made.
pub fn spread(engine: &mut Engine) {
    let arithmetic = &engine.theories.arithmetic;
    if !arithmetic.arguments.is_empty() {
        spread_pairs(engine, &coincidences(engine, |_| true));
    }
}

/// Lets triggers see the equations that arithmetic implies. Whether any was asked about.
pub fn compare_relevant(engine: &mut Engine) -> Outcome<bool> {
    let find =
        |engine: &Engine| coincidences(engine, |term| engine.relevancy.has(Item::Term(term)));
    let mut pairs = find(engine);
    if !pairs.is_empty() && crate::tuning::spreading() {
        spread_pairs(engine, &pairs);
        pairs = find(engine);
    }
    let mut has_asked = false;
    for [a, b] in pairs {
        has_asked |= engine.demand(UfLemma::compare(a, b), 0)?;
    }
    Ok(has_asked)
}
