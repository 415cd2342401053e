//! A bound variable that nothing mentions.

use super::{Lint, Subject};
use crate::base::code::{Code, rules};
use crate::base::text::shown;
use crate::db::finding::Finding;
use crate::typed::{NodeKind, Origin, TypedTree};

rules! {
    UnusedVariable "unused-variable" Hint Always + Unnecessary {
        summary: "Nothing mentions a bound variable.",
        why: "It may stand for a slip in the body. A name that begins with `_` is not reported.",
        example: Smt2
           "- (assert (forall ((x Int) (y Int)) (<= x x)))
            + (assert (forall ((x Int) (y Int)) (<= x y)))",
    }
}

pub(super) const LINT: Lint = Lint::Bindings(check);

fn check(subject: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    // A use may stand in a part that an error kept from being read.
    if subject.has_error || tree.bindings().next().is_none() {
        return;
    }
    let mut is_used = vec![false; tree.len()];
    for (_, node) in tree.iter() {
        if let NodeKind::Local(binding) = node.kind {
            is_used[binding.index()] = true;
        }
    }
    for (id, node, binding) in tree.bindings() {
        let is_excused = binding.needs_no_use || binding.name.starts_with('_');
        if matches!(binding.origin, Origin::Bound(_)) && !is_used[id.index()] && !is_excused {
            let message = format!("`{}` is never used", shown(&binding.name));
            found.push(Finding::new(Code::UnusedVariable, node.range, message));
        }
    }
}
