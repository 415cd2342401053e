//! A number such as `4` or `(- 5)` under the scope `(Int 8)`.

use std::collections::BTreeMap;

use smtls_terms::{IBig, Op, Sort};

use super::{Lint, Subject};
use crate::base::dialect::Dialect;
use crate::base::text::shorten;
use crate::typed::{NodeKind, TypedTree};

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    LiteralOutOfScope "literal-out-of-scope" Suspicious Few + BearsOnVerdicts {
        summary: "A number lies outside the scope of Int.",
        why: "`(Int n)` gives n values around 0, and nothing wraps around.",
        example: Smttc
           "- (set-info :exact-scope \"(Int 8)\")
            + (set-info :exact-scope \"(Int 16)\")
            (declare-const n Int)
            (assert (= n 7))",
    }
}

pub(super) const LINT: Lint =
    Lint::Typed { applies: |_, context| context.dialect == Dialect::Smttc, check };

fn check(subject: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    let mut numbers = BTreeMap::new();
    for (id, node) in tree.iter().filter(|(_, node)| node.sort == Sort::int()) {
        match (&node.kind, tree.children(node)) {
            (NodeKind::Number(text), _) => {
                numbers.extend(text.parse::<IBig>().ok().map(|value| (id, value)))
            }
            // Only the negation matters, and not its operand.
            (NodeKind::Builtin { builtin, .. }, &[operand])
                if builtin.op == Some(Op::Sub)
                    && matches!(tree[operand].kind, NodeKind::Number(_)) =>
            {
                let magnitude = numbers.remove(&operand);
                numbers.extend(magnitude.map(|magnitude| (id, -magnitude)));
            }
            _ => {}
        }
    }
    for (id, value) in numbers {
        let Some(scope) = subject.scopes().get("Int") else { return };
        let (least, greatest) = (-i64::from(scope.size.div_ceil(2)), i64::from(scope.size / 2) - 1);
        if value < least.into() || value > greatest.into() {
            let value = value.to_string();
            let message = format!(
                "the scope of Int is {least} to {greatest}, which leaves out {}",
                shorten(&value)
            );
            let help = "a comparison with a number out of scope is false, and so is its negation";
            found.push(Finding::new(Code::LiteralOutOfScope, tree[id].range, message).help(help));
        }
    }
}
