//! The solvers' other spellings of the operators on strings.

use smtls_terms::{Op, RBig, Sort, TermId, TermKind};

use super::command::Lowerer;
use crate::base::theories::Builtin;
use crate::typed::{Node, NodeId};

/// The operator on strings that one of z3's on sequences stands for.
fn on_strings(name: &str) -> Option<Op> {
    match name {
        "seq.extract" => Some(Op::StrSubstr),
        "seq.to.re" => Some(Op::StrToRe),
        "seq.in.re" => Some(Op::StrInRe),
        "re.empty" => Some(Op::ReNone),
        _ => Op::from_name(&format!("str.{}", name.strip_prefix("seq.")?)),
    }
}

impl Lowerer<'_> {
    /// `None` for what is spelt as in the standard, and for what the solver has no operator for.
    pub(super) fn string_operator(
        &mut self,
        node: &Node,
        builtin: &Builtin,
        indices: [u32; 2],
    ) -> Option<TermId> {
        let (args, plain) = (self.tree.children(node), |op| TermKind::Op(op, [0, 0]));
        let subject = args.first().map_or(node.sort, |&first| self.tree[first].sort);
        if subject != Sort::string() && subject != Sort::language() {
            let is_on_sequences = builtin.op.is_some_and(Op::is_regex);
            return is_on_sequences
                .then(|| self.opaque(node, "a regular expression over sequences"));
        }
        let name = builtin.means.unwrap_or(builtin.name);
        match (builtin.op.or_else(|| on_strings(name)), args) {
            (None, []) if name == "seq.empty" => {
                Some(self.apply(node, TermKind::Text([].into()), &[]))
            }
            (Some(Op::StrIndexOf), &[word, part]) => {
                let zero = self.store.add(TermKind::Number(RBig::ZERO), Sort::int(), []);
                let args = self.argument(word).zip(self.argument(part)).map(|(w, p)| [w, p, zero]);
                Some(self.apply_terms(node, plain(Op::StrIndexOf), args))
            }
            (Some(Op::ReLoop), [inner, counts @ ..]) if builtin.indices.len() < 2 => {
                let mut bounds = indices[..builtin.indices.len()].to_vec();
                bounds.extend(counts.iter().map_while(|&count| self.count(count)));
                let is_literal = bounds.len() == builtin.indices.len() + counts.len();
                let term = is_literal.then(|| self.repeats(node, *inner, &bounds)).flatten();
                Some(term.unwrap_or_else(|| self.opaque(node, "`re.loop` without literal bounds")))
            }
            (Some(op), [] | [_, _, ..]) if builtin.op.is_none() => {
                Some(self.apply(node, plain(op), args))
            }
            (Some(op), [_]) if builtin.op.is_none() && op != Op::StrConcat => {
                Some(self.apply(node, plain(op), args))
            }
            _ => None,
        }
    }

    fn count(&self, node: NodeId) -> Option<u32> {
        let TermKind::Number(count) = &self.store[self.argument(node)?].kind else { return None };
        count.numerator().try_into().ok()
    }

    /// With one bound, there is no upper one.
    fn repeats(&mut self, node: &Node, inner: NodeId, bounds: &[u32]) -> Option<TermId> {
        let inner = self.argument(inner)?;
        let mut add = |op, indices, args: &[TermId]| {
            self.store.add(TermKind::Op(op, indices), node.sort, args)
        };
        Some(match *bounds {
            [least, most] => add(Op::ReLoop, [least, most], &[inner]),
            [least] => {
                let both =
                    [add(Op::RePower, [least, 0], &[inner]), add(Op::ReStar, [0, 0], &[inner])];
                add(Op::ReConcat, [0, 0], &both)
            }
            _ => return None,
        })
    }
}
