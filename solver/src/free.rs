//! The free variables of terms.

use std::rc::Rc;

use smtls_terms::{Store, TermId, TermKind, VariableId, with_stack};

/// Remembers what it has computed, so one instance serves one store.
#[derive(Default)]
pub struct FreeVariables {
    known: Vec<Option<Rc<[VariableId]>>>,
    none: Rc<[VariableId]>,
}

impl FreeVariables {
    /// In increasing order.
    pub fn of(&mut self, store: &Store, id: TermId) -> &Rc<[VariableId]> {
        let index = id.0 as usize;
        if self.known.len() <= index {
            self.known.resize(store.term_count(), None);
        }
        if self.known[index].is_none() {
            self.known[index] = Some(with_stack(|| self.compute(store, id)));
        }
        self.known[index].as_ref().unwrap_or(&self.none)
    }

    fn compute(&mut self, store: &Store, id: TermId) -> Rc<[VariableId]> {
        let term = &store[id];
        let mut all = self.none.clone();
        for &arg in &term.args {
            let more = self.of(store, arg);
            if all.is_empty() {
                all = more.clone();
            } else if more.iter().any(|variable| all.binary_search(variable).is_err()) {
                let mut merged = [&all[..], &more[..]].concat();
                merged.sort();
                merged.dedup();
                all = merged.into();
            }
        }
        match &term.kind {
            TermKind::Variable(variable) => Rc::new([*variable]),
            TermKind::Forall(bound) | TermKind::Exists(bound) => {
                all.iter().copied().filter(|variable| !bound.contains(variable)).collect()
            }
            _ => all,
        }
    }
}
