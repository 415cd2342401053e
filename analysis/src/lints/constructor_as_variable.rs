//! A variable in a pattern that looks like a nested pattern.

use super::{Lint, Subject};
use crate::base::code::{Code, rules};
use crate::base::text::shown;
use crate::db::finding::Finding;
use crate::typed::TypedTree;

rules! {
    ConstructorAsVariable "constructor-as-variable" Suspicious Always + BearsOnVerdicts {
        summary: "A name inside a pattern is a new variable, though a constructor has that name.",
        why: "Patterns do not nest, so the case matches more than it seems to.",
        example: Smt2
           "(declare-datatype Nat ((zero) (succ (pred Nat))))
            - (define-fun one ((n Nat)) Bool (match n (((succ zero) true) (_ false))))
            + (define-fun one ((n Nat)) Bool (match n (((succ m) (= m zero)) (_ false))))",
    }
}

pub(super) const LINT: Lint = Lint::Typed { applies: |text, _| text.contains("match"), check };

fn check(_: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    for (_, node, binding) in
        tree.bindings().filter(|(.., binding)| binding.is_named_as_constructor)
    {
        let message = format!(
            "inside a pattern, `{}` is a new variable that matches anything, not the constructor",
            shown(&binding.name)
        );
        found.push(Finding::new(Code::ConstructorAsVariable, node.range, message));
    }
}
