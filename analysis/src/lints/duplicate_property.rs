//! Kind 2 properties whose verdicts could not be told apart.

use rustc_hash::FxHashMap;

use super::{Lint, Subject};
use crate::base::dialect::Dialect;
use crate::base::text::shorten;
use crate::typed::{NodeKind, TypedTree};

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    DuplicateProperty "duplicate-property" Suspicious Always {
        summary: "Two properties have one name.",
        why: "Their results cannot be told apart.",
        example: Kind2
           "(define-pred p ((n Int)) (init (= n 0)) (trans true))
            - (check-prop ((\"safe\" (< n 9)) (\"safe\" (> n 0))))
            + (check-prop ((\"low\" (< n 9)) (\"high\" (> n 0))))",
    }
}

pub(super) const LINT: Lint =
    Lint::Typed { applies: |_, context| context.dialect == Dialect::Kind2, check };

fn check(_: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    let mut seen = FxHashMap::default();
    for (_, node) in tree.iter() {
        if let NodeKind::PropertyName(name) = &node.kind
            && let Some(earlier) = seen.insert(name, node.range)
        {
            let message = format!("another property is called `{}`", shorten(name));
            found.push(
                Finding::new(Code::DuplicateProperty, node.range, message)
                    .related(earlier, "the other one"),
            );
        }
    }
}
