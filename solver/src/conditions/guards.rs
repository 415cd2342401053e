//! When the value of a subterm matters to the terms around it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Op, Store, Term, TermId, TermKind};

use crate::build::Builder;

/// The subterms of some roots, also those that unsupported terms hide.
pub struct Subterms {
    hidden: FxHashMap<TermId, Vec<TermId>>,
    pub all: BTreeSet<TermId>,
    roots: Vec<TermId>,
}

impl Subterms {
    pub fn new(pairs: &[(TermId, TermId)]) -> Subterms {
        let mut hidden = FxHashMap::<_, Vec<_>>::default();
        pairs.iter().for_each(|&(whole, part)| hidden.entry(whole).or_default().push(part));
        Subterms { hidden, all: BTreeSet::new(), roots: Vec::new() }
    }

    fn parts(&self, store: &Store, id: TermId) -> Vec<TermId> {
        self.hidden.get(&id).cloned().unwrap_or_else(|| store[id].args.to_vec())
    }

    pub fn add_root(&mut self, store: &Store, root: TermId) {
        self.roots.push(root);
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if self.all.insert(id) {
                pending.extend(self.parts(store, id));
            }
        }
    }

    /// For each of `sites` and each term above one, a formula that is true when it matters.
    ///
    /// An argument of `and`, `or` or `=>` is guarded by the earlier ones, and by the later ones
    /// that have no site. So two sites never guard each other.
    pub fn guards(
        &self,
        build: &mut Builder,
        sites: &FxHashSet<TermId>,
    ) -> FxHashMap<TermId, TermId> {
        let mut above = FxHashSet::default();
        for &id in &self.all {
            if sites.contains(&id) || self.parts(&build.store, id).iter().any(|p| above.contains(p))
            {
                above.insert(id);
            }
        }
        let (mut guards, truth) = (FxHashMap::default(), build.bool(true));
        let mut ways: FxHashMap<_, _> =
            self.roots.iter().map(|&root| (root, vec![truth])).collect();
        for &id in self.all.iter().rev().filter(|id| above.contains(id)) {
            let mut guard = build.or(&ways.remove(&id).unwrap_or_default());
            guards.insert(id, guard);
            let (parts, Term { kind, .. }) = (self.parts(&build.store, id), &build.store[id]);
            let op = if let TermKind::Op(op, _) = *kind { Some(op) } else { None };
            let mut lead = |part, guard| ways.entry(part).or_default().push(guard);
            match (op, &parts[..]) {
                (Some(Op::Ite), &[condition, yes, no]) => {
                    let denial = build.not(condition);
                    lead(condition, guard);
                    lead(yes, build.and(&[guard, condition]));
                    lead(no, build.and(&[guard, denial]));
                }
                (Some(op @ (Op::And | Op::Or | Op::Implies)), _) => {
                    // That the argument at `place` does not settle the whole.
                    let passes = |build: &mut Builder, place: usize| {
                        let is_last = place + 1 == parts.len();
                        build.not_if(parts[place], op == Op::Or || (op == Op::Implies && is_last))
                    };
                    let (guarded, plain): (Vec<_>, Vec<_>) =
                        (0..parts.len()).partition(|&place| above.contains(&parts[place]));
                    let mut others: Vec<_> = plain.iter().map(|&at| passes(build, at)).collect();
                    others.push(guard);
                    guard = build.and(&others);
                    for place in guarded {
                        lead(parts[place], guard);
                        let passed = passes(build, place);
                        guard = build.and(&[guard, passed]);
                    }
                }
                _ => parts.iter().for_each(|&part| lead(part, guard)),
            }
        }
        guards
    }
}
