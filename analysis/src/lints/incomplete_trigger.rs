//! A `:pattern` that misses a variable of its quantifier.

use super::{Lint, Subject};
use crate::base::code::{Code, rules};
use crate::base::text::shown;
use crate::db::finding::Finding;
use crate::typed::{LocalKind, NodeId, NodeKind, Origin, TypedTree};

rules! {
    IncompleteTrigger "incomplete-trigger" Suspicious Few {
        summary: "A `:pattern` misses a quantified variable, so solvers ignore it.",
        why: "A match must give every variable a value.",
        example: Smt2
           "(declare-fun f (Int) Int)
            - (assert (forall ((x Int) (y Int)) (! (< (f x) (f y)) :pattern ((f x)))))
            + (assert (forall ((x Int) (y Int)) (! (< (f x) (f y)) :pattern ((f x) (f y)))))",
    }
}

pub(super) const LINT: Lint = Lint::Typed { applies: |text, _| text.contains(":pattern"), check };

fn check(_: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    let mut last_use = vec![NodeId::ERROR; tree.len()];
    let mut last_let_use = NodeId::ERROR;
    for (id, node) in tree.iter() {
        match &node.kind {
            NodeKind::Local(binding) => {
                last_use[binding.index()] = id;
                if tree
                    .binding(*binding)
                    .is_some_and(|binding| matches!(binding.origin, Origin::Bound(LocalKind::Let)))
                {
                    last_let_use = id;
                }
            }
            // A `let` variable may stand for any of the quantified ones.
            NodeKind::Trigger(trigger) if last_let_use < trigger.first => {
                let missed = trigger
                    .variables
                    .iter()
                    .find(|variable| last_use[variable.index()] < trigger.first);
                let Some((&missed, binding)) = missed.and_then(|id| Some((id, tree.binding(*id)?)))
                else {
                    continue;
                };
                let message = format!(
                    "this pattern does not mention `{}`, so solvers ignore it",
                    shown(&binding.name)
                );
                let finding = Finding::new(Code::IncompleteTrigger, node.range, message);
                found.push(
                    finding.related(tree[missed].range, "a pattern must mention every variable"),
                );
            }
            _ => {}
        }
    }
}
