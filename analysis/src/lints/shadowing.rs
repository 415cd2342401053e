//! A bound variable that hides another name.

use super::{Lint, Subject};
use crate::base::code::{Code, rules};
use crate::base::text::shown;
use crate::db::finding::Finding;
use crate::typed::TypedTree;

rules! {
    Shadowing "shadowing" Hint Always {
        summary: "A bound variable hides another name.",
        why: "The body cannot reach the hidden name, and may have been meant to.",
        example: Smt2
           "(declare-const x Int)
            - (assert (exists ((x Int)) (> x x)))
            + (assert (exists ((y Int)) (> y x)))",
    }
}

pub(super) const LINT: Lint = Lint::Bindings(check);

fn check(_: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    for (_, node, binding) in tree.bindings() {
        if let Some(hidden) = binding.hides {
            let message = format!("this `{}` hides another", shown(&binding.name));
            found.push(
                Finding::new(Code::Shadowing, node.range, message)
                    .related(hidden, "the hidden one"),
            );
        }
    }
}
