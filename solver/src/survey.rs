//! What a set of formulas uses, definitions included.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{FunctionId, Head, Sort, Store, TermId, TermKind};

use crate::build::field_sorts;

/// Non-uniform datatypes have endlessly many instances; larger ones hold no new sorts.
const INSTANCE_SIZE_LIMIT: u32 = 64;

#[derive(Default)]
pub struct Survey {
    /// Every reachable term, in increasing order.
    pub terms: Vec<TermId>,
    pub functions: BTreeSet<FunctionId>,
    /// Every sort in use and every sort inside one, in order of discovery.
    pub sorts: Vec<Sort>,
    /// The sorts inside arrays and datatypes.
    pub nested: FxHashSet<Sort>,
    /// The numbers of the domain elements that are mentioned.
    pub elements: FxHashMap<Sort, BTreeSet<u32>>,
    pub quantified: bool,
    /// Whether closure or cardinality occurs.
    pub relational: bool,
    pub unsupported: Option<TermId>,
    seen: FxHashSet<Sort>,
}

impl Survey {
    pub fn new(store: &Store, roots: &[TermId], declared: &[FunctionId]) -> Survey {
        let mut survey = Survey::default();
        // Bits, so that a small formula in a long script costs next to nothing.
        let mut reached = vec![0u64; store.term_count().div_ceil(64)];
        let mut pending = roots.to_vec();
        for &function in declared {
            survey.add_function(store, function, &mut pending);
        }
        while let Some(id) = pending.pop() {
            let (word, bit) = (&mut reached[id.0 as usize / 64], 1 << (id.0 % 64));
            if *word & bit != 0 {
                continue;
            }
            *word |= bit;
            let term = &store[id];
            survey.add_sort(store, term.sort);
            pending.extend(&term.args);
            match &term.kind {
                TermKind::Call(function) => survey.add_function(store, *function, &mut pending),
                TermKind::Closure { relation, .. } | TermKind::Cardinality(relation) => {
                    survey.relational = true;
                    survey.add_function(store, *relation, &mut pending);
                }
                TermKind::Forall(variables) | TermKind::Exists(variables) => {
                    survey.quantified = true;
                    variables.iter().for_each(|&bound| survey.add_sort(store, store[bound].sort));
                }
                TermKind::Element(number) => {
                    survey.elements.entry(term.sort).or_default().insert(*number);
                }
                TermKind::Unsupported(_) => survey.unsupported = Some(id),
                _ => {}
            }
        }
        for (mut word, first) in reached.into_iter().zip((0..).step_by(64)) {
            while word != 0 {
                survey.terms.push(TermId(first + word.trailing_zeros()));
                word &= word - 1;
            }
        }
        survey
    }

    pub fn uses(&self, sort: Sort) -> bool {
        self.seen.contains(&sort)
    }

    pub fn uninterpreted(&self) -> impl Iterator<Item = Sort> {
        self.sorts
            .iter()
            .copied()
            .filter(|sort| matches!(sort.head(), Some(Head::Uninterpreted(_))))
    }

    pub fn recursive(&self, store: &Store) -> Vec<FunctionId> {
        let is_recursive =
            |&id: &FunctionId| store[id].definition.as_ref().is_some_and(|d| d.recursive);
        self.functions.iter().copied().filter(is_recursive).collect()
    }

    fn add_function(&mut self, store: &Store, id: FunctionId, pending: &mut Vec<TermId>) {
        if self.functions.insert(id) {
            let function = &store[id];
            for &sort in function.params.iter().chain([&function.result]) {
                self.add_sort(store, sort);
            }
            pending.extend(function.definition.as_ref().map(|definition| definition.body));
        }
    }

    fn add_sort(&mut self, store: &Store, sort: Sort) {
        if self.seen.contains(&sort) {
            return;
        }
        let mut pending = vec![sort];
        while let Some(sort) = pending.pop() {
            if !self.seen.insert(sort) {
                continue;
            }
            self.sorts.push(sort);
            let mut parts = sort.args().to_vec();
            if let Some(datatype) = store.datatype(sort)
                && sort.size() <= INSTANCE_SIZE_LIMIT
            {
                let numbers = 0..datatype.constructors.len() as u32;
                parts.extend(numbers.flat_map(|number| field_sorts(store, sort, number)));
            }
            self.nested.extend(&parts);
            pending.extend(parts);
        }
    }
}
