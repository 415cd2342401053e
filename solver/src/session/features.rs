//! What each term uses that bears on who should solve it. Each term is looked at once.

use std::ops::BitOr;

use smtls_terms::{Op, Store, TermId, TermKind};

#[derive(Clone, Copy, Debug, Default)]
pub struct Features(u8);

impl Features {
    pub const UNSUPPORTED: Features = Features(1);
    pub const QUANTIFIER: Features = Features(2);
    /// A division whose divisor may be zero.
    pub const DIVISION: Features = Features(4);
    /// A quantifier with a `:pattern`.
    pub const TRIGGER: Features = Features(8);

    pub fn has(self, any_of: Features) -> bool {
        self.0 & any_of.0 != 0
    }
}

impl BitOr for Features {
    type Output = Features;

    fn bitor(self, other: Features) -> Features {
        Features(self.0 | other.0)
    }
}

#[derive(Default)]
pub struct FeatureTable(Vec<Features>);

impl FeatureTable {
    /// Those of the term, and of the definitions that it calls.
    pub fn of(&mut self, store: &Store, term: TermId) -> Features {
        for id in self.0.len()..=term.0 as usize {
            let features = self.compute(store, TermId(id as u32));
            self.0.push(features);
        }
        self.0[term.0 as usize]
    }

    fn compute(&self, store: &Store, id: TermId) -> Features {
        let term = &store[id];
        // A recursive call comes before the body that it calls.
        let known = |id: TermId| self.0.get(id.0 as usize).copied().unwrap_or_default();
        let is_safe = |&id: &TermId| matches!(&store[id].kind, TermKind::Number(n) if !n.is_zero());
        let own = match term.kind {
            TermKind::Unsupported(_) => Features::UNSUPPORTED,
            TermKind::Forall(_) | TermKind::Exists(_) => match store.hints(id) {
                Some(hints) if !hints.patterns.is_empty() => {
                    Features::QUANTIFIER | Features::TRIGGER
                }
                _ => Features::QUANTIFIER,
            },
            TermKind::Op(Op::IntDiv | Op::Mod | Op::RealDiv, _)
                if !term.args[1..].iter().all(is_safe) =>
            {
                Features::DIVISION
            }
            TermKind::Call(function)
            | TermKind::Cardinality(function)
            | TermKind::Closure { relation: function, .. } => {
                store[function].definition.as_ref().map_or(Features::default(), |d| known(d.body))
            }
            _ => Features::default(),
        };
        term.args.iter().fold(own, |features, &arg| features | known(arg))
    }
}
