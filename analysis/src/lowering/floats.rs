//! The constants of floating point, and the other spellings of `to_fp`.

use smtls_terms::{Format, Op, RoundingMode, TermId, TermKind, UBig};

use super::command::Lowerer;
use crate::base::theories::Builtin;
use crate::typed::Node;

impl Lowerer<'_> {
    /// `None` for an operator that needs no special care.
    pub(super) fn float(&mut self, node: &Node, builtin: &Builtin) -> Option<TermId> {
        if builtin.section.theory != "FloatingPoint" {
            return None;
        }
        let args = self.tree.children(node);
        let op = match (builtin.name, args) {
            (name, []) => return self.float_constant(node, name),
            ("to_fp", &[first, _, _]) if self.tree[first].sort.width().is_some() => Op::Fp,
            ("to_fp", [_, _, _]) => return Some(self.opaque(node, "`to_fp` with an exponent")),
            ("to_fp_bv", &[bits])
                if self.tree[bits].sort.width()? as usize != Format::of(node.sort)?.width() =>
            {
                return None;
            }
            ("to_fp_bv" | "to_fp_fp" | "to_fp_real" | "to_fp_signed", _) => Op::ToFp,
            ("to_ieee_bv", _) => Op::FpToIeeeBv,
            _ => return None,
        };
        Some(self.apply(node, TermKind::Op(op, [0, 0]), args))
    }

    pub(super) fn float_constant(&mut self, node: &Node, name: &str) -> Option<TermId> {
        let bits = match RoundingMode::from_name(name) {
            Some(mode) => mode.bits(),
            None => constant(name, Format::of(node.sort)?)?,
        };
        Some(self.apply(node, TermKind::BitVector(bits), &[]))
    }
}

fn constant(name: &str, format: Format) -> Option<UBig> {
    Some(match name {
        "+zero" => UBig::ZERO,
        "-zero" => format.sign(),
        "+oo" => format.infinity(),
        "-oo" => format.infinity() | format.sign(),
        "NaN" => format.nan(),
        _ => return None,
    })
}
