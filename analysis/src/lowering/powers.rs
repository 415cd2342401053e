//! Powers with a constant exponent.

use smtls_terms::{Op, RBig, Sort, Store, TermId, TermKind};

use super::command::Lowerer;
use crate::typed::NodeId;

const HIGHEST_EXPONENT: usize = 1024;

/// The value of a sum or product of whole literals. `depth` bounds the work on shared terms.
fn constant(store: &Store, id: TermId, depth: u32) -> Option<i64> {
    let inner = |&arg: &TermId| constant(store, arg, depth.checked_sub(1)?);
    let step = match (&store[id].kind, &*store[id].args) {
        (TermKind::Number(n), _) if n.denominator().is_one() => {
            return i64::try_from(n.numerator()).ok();
        }
        (_, [_, _, _, _, ..]) => return None,
        (TermKind::Op(Op::ToReal, _), [only]) => return inner(only),
        (TermKind::Op(Op::Sub, _), [only]) => return inner(only)?.checked_neg(),
        (TermKind::Op(Op::Sub, _), _) => i64::checked_sub,
        (TermKind::Op(Op::Add, _), _) => i64::checked_add,
        (TermKind::Op(Op::Mul, _), _) => i64::checked_mul,
        _ => return None,
    };
    let (first, rest) = store[id].args.split_first()?;
    rest.iter().try_fold(inner(first)?, |so_far, arg| step(so_far, inner(arg)?))
}

impl Lowerer<'_> {
    /// As products. For exponents below 1, `^` has an agreed meaning only on some literals.
    pub(super) fn power(&mut self, name: &str, sort: Sort, args: &[NodeId]) -> Option<TermId> {
        let &[base, exponent] = args else { return None };
        if !matches!(name, "^" | "**") || self.tree[base].sort != sort {
            return None;
        }
        let (base, exponent) = (self.terms[base.index()]?, self.terms[exponent.index()]?);
        let store = &mut *self.store;
        let is_not_zero = matches!(&store[base].kind, TermKind::Number(n) if !n.is_zero());
        let is_defined =
            |&n: &i64| n > 0 || name == "**" || is_not_zero && (n == 0 || sort == Sort::real());
        let exponent = constant(store, exponent, 6).filter(is_defined)?;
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
            let division = if sort == Sort::real() { Op::RealDiv } else { Op::IntDiv };
            power = apply(store, division, [one, power]);
        }
        Some(power)
    }
}
