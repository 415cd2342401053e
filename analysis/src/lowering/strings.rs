//! The operators on strings, in the standard's spelling and the solvers' others.

use smtls_terms::{Op, RBig, Sort, TermId, TermKind};

use super::command::Lowerer;
use crate::base::theories::Builtin;
use crate::infer::canonical;
use crate::typed::{Conversion, Node, NodeId, NodeKind};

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
    /// `None` for any other operator, and for one that the solver does not have.
    pub(super) fn string_operator(
        &mut self,
        node: &Node,
        builtin: &Builtin,
        indices: [u32; 2],
    ) -> Option<TermId> {
        let (written, sort) = (self.tree.children(node), canonical(node.sort));
        let subject = written.first().map_or(sort, |&first| canonical(self.tree[first].sort));
        if subject != Sort::string() && subject != Sort::language() {
            let is_on_sequences = builtin.op.is_some_and(Op::is_regex);
            return is_on_sequences
                .then(|| self.opaque(node, "a regular expression over sequences"));
        }
        let name = builtin.means.unwrap_or(builtin.name);
        if name == "seq.empty" {
            return Some(self.store.add(TermKind::Text([].into()), sort, []));
        }
        let op = builtin.op.or_else(|| on_strings(name)).filter(|op| op.is_on_strings())?;
        let args = written.iter().map(|&arg| self.as_string_argument(arg));
        let mut args: Vec<_> = args.collect::<Option<_>>()?;
        match (op, &args[..]) {
            (_, &[only]) if builtin.lone.is_some() => return Some(only),
            (Op::StrIndexOf, [_, _]) => {
                args.push(self.store.add(TermKind::Number(RBig::ZERO), Sort::int(), []));
            }
            (Op::ReLoop, &[inner, ref counts @ ..]) if builtin.indices.len() < 2 => {
                let indices = indices[..builtin.indices.len()].iter().copied().map(Some);
                let bounds = indices.chain(counts.iter().map(|&count| self.count(count)));
                let term =
                    bounds.collect::<Option<Vec<_>>>().and_then(|all| self.repeats(inner, &all));
                return Some(
                    term.unwrap_or_else(|| self.opaque(node, "`re.loop` without literal bounds")),
                );
            }
            _ => {}
        }
        Some(self.store.add(TermKind::Op(op, indices), sort, args))
    }

    /// For z3, a string is a sequence of characters, and that view changes nothing.
    fn as_string_argument(&self, id: NodeId) -> Option<TermId> {
        let node = &self.tree[id];
        match (&node.kind, self.tree.children(node)) {
            (NodeKind::Converted(Conversion::SameForZ3), &[inner])
                if canonical(node.sort) == canonical(self.tree[inner].sort) =>
            {
                self.argument(inner)
            }
            _ => self.argument(id),
        }
    }

    fn count(&self, term: TermId) -> Option<u32> {
        let TermKind::Number(count) = &self.store[term].kind else { return None };
        count.numerator().try_into().ok()
    }

    /// With one bound, there is no upper one.
    fn repeats(&mut self, inner: TermId, bounds: &[u32]) -> Option<TermId> {
        let mut add = |op, indices, args: &[TermId]| {
            self.store.add(TermKind::Op(op, indices), Sort::language(), args)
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
