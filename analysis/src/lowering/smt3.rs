//! The first-order, monomorphic applications of version 3.

use smtls_terms::{Head, Op, RBig, Sort, TermId, TermKind};

use super::command::Lowerer;
use crate::db::declaration::Role;
use crate::db::library::Home;
use crate::typed::{Constant, Node, NodeId};

/// The most arguments of a script's own `:pairwise` function, each two of which make a term.
const MOST_PAIRWISE: usize = 200;

impl Lowerer<'_> {
    pub(super) fn constant(
        &mut self,
        node: &Node,
        constant: &Constant,
        args: &[NodeId],
    ) -> Option<TermId> {
        let name = constant.scheme.identity.rsplit("::").next().unwrap_or_default();
        let is_datatype = |sort: Sort| matches!(sort.head(), Some(Head::Datatype { .. }));
        let kind = match (constant.declared, constant.tests) {
            (_, Some(number)) if is_datatype(self.tree[args[0]].sort) => TermKind::Is(number),
            (Some((_, Role::Constructor(number))), _) if is_datatype(node.sort) => {
                TermKind::Construct(number)
            }
            (Some((id, Role::Constructor(number))), _)
                if id.command.input.context(self.db).home == Home::Standard =>
            {
                TermKind::Bool(number == 0)
            }
            (Some((_, Role::Selector { constructor, field })), _) => {
                TermKind::Field { constructor, field }
            }
            _ if constant.scheme.is_standard => {
                if let ("iden", [only]) = (name, args) {
                    return self.terms[only.index()];
                }
                let term = self.standard(node, name, constant.indices, args);
                return Some(term.unwrap_or_else(|| self.opaque(node, &format!("`{name}`"))));
            }
            (Some((id, Role::Declared | Role::Defined { .. } | Role::Label)), None) => {
                return Some(self.apply_function(node, id, args, TermKind::Call));
            }
            _ => return Some(self.opaque(node, &format!("`{name}`"))),
        };
        Some(self.apply(node, kind, args))
    }

    /// `None` when the solver has no operator for it.
    fn standard(
        &mut self,
        node: &Node,
        name: &str,
        indices: Option<[u32; 2]>,
        args: &[NodeId],
    ) -> Option<TermId> {
        let plain = |op| TermKind::Op(op, [0, 0]);
        let is_index = |arg: &NodeId| self.tree[*arg].sort == Sort::int();
        let (op, args) = match (name, args) {
            ("+1" | "-1", &[only]) => {
                let one = self.apply(node, TermKind::Number(RBig::ONE), &[]);
                let op = if name == "+1" { Op::Add } else { Op::Sub };
                return Some(self.apply_terms(
                    node,
                    plain(op),
                    self.argument(only).map(|only| [only, one]),
                ));
            }
            ("/", &[dividend, divisor]) if self.tree[dividend].sort == Sort::int() => {
                let reals =
                    [dividend, divisor].map(|arg| self.apply(node, plain(Op::ToReal), &[arg]));
                return Some(self.apply_terms(node, plain(Op::RealDiv), Some(reals)));
            }
            ("!=", _) => (Op::Distinct, args),
            ("<=>", _) => (Op::Eq, args),
            ("divisible", [_, _]) => (Op::Divisible, &args[..1]),
            _ if node.sort.is_of_floats() && args.iter().all(is_index) => {
                return self.float_constant(node, name);
            }
            _ if let Some(op) = Op::from_name(name).filter(|op| op.is_of_floats()) => {
                let operands = &args[args.iter().take_while(|arg| is_index(arg)).count()..];
                let is_standard = op != Op::ToFp || operands.len() < 3;
                return is_standard.then(|| self.apply(node, plain(op), operands));
            }
            _ => Op::from_name(name).and_then(|op| Some((op, args.get(op.index_count()..)?)))?,
        };
        Some(self.apply(node, TermKind::Op(op, indices?), args))
    }

    pub(super) fn pairwise(
        &mut self,
        node: &Node,
        constant: &Constant,
        args: &[NodeId],
    ) -> Option<TermId> {
        if constant.scheme.is_standard {
            return self.constant(node, constant, args);
        }
        let tree = self.tree;
        if args.len() > MOST_PAIRWISE
            || args.iter().any(|&arg| tree[arg].sort != tree[args[0]].sort)
        {
            return Some(self.opaque(node, "a long `:pairwise` application"));
        }
        let pairs = args
            .iter()
            .enumerate()
            .flat_map(|(at, &left)| args[at + 1..].iter().map(move |&right| [left, right]));
        let terms: Option<Vec<_>> =
            pairs.map(|pair| self.constant(node, constant, &pair)).collect();
        Some(self.apply_terms(node, TermKind::Op(Op::And, [0, 0]), terms))
    }
}
