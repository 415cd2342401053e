//! Notes the conditions that a solver is to prove. Only [`crate::Lowering::with_conditions`] asks.

use smtls_terms::{Condition, Conditions, Op, RBig, Sort, Store, TermId, TermKind};

use super::{Checker, NO_TERM, Typed};
use crate::base::text::shorten;

#[derive(Default)]
pub(crate) struct Notes {
    /// Of the present command, with ranges in it.
    pub found: Conditions,
}

impl Checker<'_> {
    /// `None` too in an imported module, whose conditions are its own file's concern.
    pub(super) fn conditions(&mut self) -> Option<(&mut Conditions, &mut Store)> {
        let lowered = self.lowered.as_mut().filter(|lowered| !lowered.is_importing)?;
        Some((&mut lowered.notes.as_mut()?.found, lowered.store))
    }

    /// Keeps the guards around `term` for the parts that it has lost by being unsupported.
    pub(super) fn note_parts(&mut self, term: TermId, parts: &[Typed]) {
        if let Some((found, store)) = self.conditions()
            && matches!(store[term].kind, TermKind::Unsupported(_))
        {
            let parts = parts.iter().filter(|part| part.term != NO_TERM);
            found.hidden.extend(parts.map(|part| (term, part.term)));
        }
    }

    /// After an application of version 2 has been lowered.
    pub(super) fn note_divisors(&mut self, application: TermId, args: &[Typed]) {
        let Some((_, store)) = self.conditions() else { return };
        let TermKind::Op(op @ (Op::IntDiv | Op::Mod | Op::RealDiv), _) = store[application].kind
        else {
            return self.note_parts(application, args);
        };
        for divisor in &args[1..] {
            let text = shorten(self.source(divisor.range));
            let demand = format!("`{}` requires that `{text}` is not zero", op.name());
            let Some((found, store)) = self.conditions() else { return };
            if is_nonzero_literal(store, divisor.term) {
                continue;
            }
            let zero = store.add(TermKind::Number(RBig::ZERO), divisor.sort, []);
            let differs = TermKind::Op(Op::Distinct, [0, 0]);
            found.all.push(Condition {
                application,
                formula: Some(store.add(differs, Sort::bool(), [divisor.term, zero])),
                premises: Vec::new(),
                lacks_premises: false,
                is_division: true,
                range: divisor.range.into(),
                demand,
            });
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
