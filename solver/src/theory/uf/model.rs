//! The e-graph's classes and applications in a candidate model.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::Sort;

use super::{NodeId, Uf, UfLemma};
use crate::engine::{Candidate, Engine, Item};
use crate::model::domains::commonest;
use crate::model::interpretation::{Head, head};
use crate::model::{Table, Value};
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Kind, Symbol, Term};
use crate::theory::Theories;

/// Makes each class of an uninterpreted sort a member of it.
pub fn number_elements(candidate: &mut Candidate<'_>) {
    let (terms, Uf { members, egraph, .. }) =
        (&candidate.engine.terms, &candidate.engine.theories.uf);
    let mut last = FxHashMap::<Sort, u32>::default();
    // The domain elements keep their numbers, and other classes fill the gaps.
    for numbered in [true, false] {
        for &(term, node) in members.iter() {
            let (sort, root) = (terms.sort(term), egraph.root(node) as usize);
            if terms.class(term) != Class::Uninterpreted || candidate.class_values[root].is_some() {
                continue;
            }
            let number = match terms.kind(term) {
                Kind::Element(number) => number,
                _ if numbered => continue,
                _ => {
                    let last = last.entry(sort).or_default();
                    *last += 1;
                    while candidate.names.contains_key(&(sort, *last)) {
                        *last += 1;
                    }
                    *last
                }
            };
            candidate.class_values[root] = Some(Value::Element(number));
            candidate.names.insert((sort, number), term);
            candidate.interpretation.universes.entry(sort).or_default().push(number);
        }
    }
    candidate.interpretation.universes.values_mut().for_each(|members| members.sort_unstable());
}

/// Numbers and words that congruence made equal must be equal in their own theories.
pub fn check_classes(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let members = candidate.members().iter();
    let shared: Vec<_> = members
        .filter(|member| candidate.terms().class(member.0).is_interpreted())
        .copied()
        .collect();
    let term_of: FxHashMap<NodeId, Term> =
        shared.iter().map(|&(term, node)| (node, term)).collect();
    let mut unequal = FxHashSet::default();
    for &(term, node) in &shared {
        if let Some(other) = candidate.engine.theories.uf.egraph.neighbour(node)
            && candidate.value(term)? != candidate.value(term_of[&other])?
        {
            unequal.insert(candidate.root(term));
        }
    }
    // Every link of such a class, since mending one alone moves the difference to the next.
    for (term, node) in shared {
        if let Some(other) = candidate.engine.theories.uf.egraph.neighbour(node)
            && unequal.contains(&candidate.root(term))
        {
            let other = term_of[&other];
            candidate.lemmas.push(UfLemma::compare(term, other));
        }
    }
    Ok(())
}

/// Equal arguments must give equal results. Returns the tables of the functions.
pub fn check_functions(
    candidate: &mut Candidate<'_>,
) -> Outcome<FxHashMap<Head, Table<Vec<Value>>>> {
    let mut calls = FxHashMap::<(Head, Vec<Value>), (Term, Value)>::default();
    for place in 0..candidate.members().len() {
        let term = candidate.members()[place].0;
        let Engine { ignores_irrelevant, relevancy, .. } = &*candidate.engine;
        if !Theories::is_uninterpreted(candidate, term)
            || *ignores_irrelevant && !relevancy.has(Item::Term(term))
        {
            continue;
        }
        let args = candidate.terms().owned_args(term);
        let values = args.iter().map(|&arg| candidate.value(arg)).collect::<Outcome<Vec<_>>>()?;
        let result = candidate.value(term)?;
        match calls.entry((head(candidate.terms(), term), values)) {
            Entry::Vacant(entry) => drop(entry.insert((term, result))),
            Entry::Occupied(entry) if entry.get().1 == result => {}
            Entry::Occupied(entry) => {
                let others = candidate.terms().owned_args(entry.get().0);
                args.into_iter().zip(others).for_each(|(a, b)| candidate.compare(a, b));
                let other = entry.get().0;
                if candidate.terms().class(term).is_interpreted() {
                    candidate.compare(term, other);
                }
            }
        }
    }
    let mut tables = FxHashMap::<Head, Table<Vec<Value>>>::default();
    if !candidate.lemmas.is_empty() {
        return Ok(tables);
    }
    for ((head, args), (term, result)) in calls {
        let first = || candidate.domains().first(candidate.terms().sort(term));
        let table = tables
            .entry(head)
            .or_insert_with(|| Table { entries: BTreeMap::new(), default: first() });
        table.entries.insert(args, result);
    }
    for ((kind, _), table) in &mut tables {
        if let Kind::Apply(id) = *kind
            && matches!(candidate.terms().symbols[id as usize].0, Symbol::Declared(_))
            && let Some(usual) = commonest(table.entries.values())
        {
            table.entries.retain(|_, result| *result != usual);
            table.default = usual;
        }
    }
    Ok(tables)
}
