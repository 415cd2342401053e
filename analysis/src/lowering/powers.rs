//! Powers with a literal exponent.

use smtls_terms::{Op, RBig, Sort, Store, TermId, TermKind};

use super::command::Lowerer;
use crate::typed::NodeId;

const HIGHEST_EXPONENT: usize = 1024;

/// The value of a whole literal, perhaps negated or converted.
fn literal(store: &Store, mut id: TermId) -> Option<i64> {
    let mut sign = 1;
    while let (TermKind::Op(op @ (Op::Sub | Op::ToReal), _), &[only]) =
        (&store[id].kind, &*store[id].args)
    {
        (sign, id) = (if *op == Op::Sub { -sign } else { sign }, only);
    }
    match &store[id].kind {
        TermKind::Number(n) if n.denominator().is_one() => {
            i64::try_from(n.numerator()).ok()?.checked_mul(sign)
        }
        _ => None,
    }
}

impl Lowerer<'_> {
    /// As products. Only the standard's `**` has an agreed meaning for exponents below 1.
    pub(super) fn power(&mut self, name: &str, sort: Sort, args: &[NodeId]) -> Option<TermId> {
        let &[base, exponent] = args else { return None };
        if !matches!(name, "^" | "**") || self.tree[base].sort != sort {
            return None;
        }
        let (base, exponent) = (self.terms[base.index()]?, self.terms[exponent.index()]?);
        let store = &mut *self.store;
        let exponent = literal(store, exponent).filter(|&n| n > 0 || name == "**")?;
        let size =
            usize::try_from(exponent.unsigned_abs()).ok().filter(|&n| n <= HIGHEST_EXPONENT)?;
        let one = |store: &mut Store| store.add(TermKind::Number(RBig::ONE), sort, []);
        let apply = |store: &mut Store, op, args: [TermId; 2]| {
            store.add(TermKind::Op(op, [0, 0]), sort, args)
        };
        let Some(top) = size.checked_ilog2() else { return Some(one(store)) };
        let mut power = base;
        for bit in (0..top).rev() {
            power = apply(store, Op::Mul, [power, power]);
            if size >> bit & 1 == 1 {
                power = apply(store, Op::Mul, [power, base]);
            }
        }
        if exponent < 0 {
            let one = one(store);
            power = apply(store, Op::IntDiv, [one, power]);
        }
        Some(power)
    }
}
