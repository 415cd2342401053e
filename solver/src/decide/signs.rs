//! Terminating functions that are never negative, such as a length, by induction on their calls.
//!
//! All are assumed to be so. One whose body does not follow suit is dropped, until none is (Houdini).

use std::collections::BTreeSet;

use smtls_terms::{FunctionId, Op, Sort, TermId};

use super::termination::Prover;
use crate::build::Builder;

pub fn is_natural(builder: &mut Builder, term: TermId) -> TermId {
    let zero = builder.int(0);
    builder.op(Op::Le, Sort::bool(), &[zero, term])
}

impl Prover<'_> {
    pub(super) fn naturals(
        &mut self,
        mut terminating: BTreeSet<FunctionId>,
    ) -> BTreeSet<FunctionId> {
        terminating.retain(|&id| self.builder.store[id].result == Sort::int());
        loop {
            let before = terminating.len();
            for function in terminating.clone() {
                let (builder, mut parts) = (&mut self.builder, Vec::new());
                for edge in &self.edges {
                    if edge.caller == function && terminating.contains(&edge.callee) {
                        let hypothesis = is_natural(builder, edge.call);
                        parts.push(builder.implies(edge.path, hypothesis));
                    }
                }
                let premise = builder.and(&parts);
                let conclusion = is_natural(builder, self.definitions[&function].body);
                if !self.follows(premise, conclusion) {
                    terminating.remove(&function);
                }
            }
            if terminating.len() == before {
                return terminating;
            }
        }
    }
}
