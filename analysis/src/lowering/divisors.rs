//! The condition that a divisor is not zero, and the guards around conditions.

use smtls_terms::{Condition, Conditions, Op, RBig, Sort, Store, TermId, TermKind};

use super::command::Lowerer;
use crate::base::text::shorten;
use crate::typed::NodeId;

impl Lowerer<'_> {
    /// `None` too in an imported module, whose conditions are its own file's concern.
    pub(super) fn conditions(&mut self) -> Option<&mut Conditions> {
        self.program.conditions.as_mut().filter(|_| !self.is_importing)
    }

    /// Keeps the guards around `term` for the parts that it has lost by being unsupported.
    pub(super) fn note_parts(&mut self, term: TermId, parts: &[NodeId]) {
        if self.conditions().is_some() && matches!(self.store[term].kind, TermKind::Unsupported(_))
        {
            let hidden: Vec<_> =
                parts.iter().filter_map(|part| Some((term, self.terms[part.index()]?))).collect();
            self.conditions().into_iter().for_each(|conditions| conditions.hidden.extend(&hidden));
        }
    }

    /// For an application of version 2.
    pub(super) fn note_divisors(&mut self, application: TermId, args: &[NodeId]) {
        if self.conditions().is_none() {
            return;
        }
        let TermKind::Op(op @ (Op::IntDiv | Op::Mod | Op::RealDiv), _) =
            self.store[application].kind
        else {
            return self.note_parts(application, args);
        };
        for &divisor in &args[1..] {
            let (node, store) = (&self.tree[divisor], &mut *self.store);
            let Some(term) =
                self.terms[divisor.index()].filter(|&term| !is_nonzero_literal(store, term))
            else {
                continue;
            };
            let zero = store.add(TermKind::Number(RBig::ZERO), node.sort, []);
            let differs = TermKind::Op(Op::Distinct, [0, 0]);
            let text = shorten(&self.text[node.range]);
            let condition = Condition {
                application,
                formula: Some(store.add(differs, Sort::bool(), [term, zero])),
                premises: Vec::new(),
                lacks_premises: false,
                is_division: true,
                range: node.range.into(),
                demand: format!("`{}` requires that `{text}` is not zero", op.name()),
            };
            self.add_condition(condition);
        }
    }

    pub(super) fn add_condition(&mut self, condition: Condition) {
        if let Some(conditions) = self.conditions() {
            conditions.all.push(condition);
        }
    }
}

fn is_nonzero_literal(store: &Store, mut id: TermId) -> bool {
    while let (TermKind::Op(Op::Sub | Op::ToReal, _), &[only]) = (&store[id].kind, &*store[id].args)
    {
        id = only;
    }
    matches!(&store[id].kind, TermKind::Number(number) if !number.is_zero())
}
