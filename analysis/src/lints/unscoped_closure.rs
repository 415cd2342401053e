//! A closure over a sort that has no scope.

use smtls_terms::Head;

use super::{Lint, Subject};
use crate::base::dialect::Dialect;
use crate::base::text::shown;
use crate::typed::{NodeKind, TypedTree};

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    UnscopedClosure "unscoped-closure" Suspicious PerFile {
        summary: "A closure ranges over a sort without a scope.",
        why: "A closure is exact only over a finite sort, so `unsat` is rarely within reach.",
        example: Smttc
           "+ (set-info :exact-scope \"(A 3)\")
            (declare-sort A 0)
            (declare-fun next (A) A)
            (assert (closure next _@1A _@1A))",
    }
}

pub(super) const LINT: Lint =
    Lint::Typed { applies: |_, context| context.dialect == Dialect::Smttc, check };

fn check(subject: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    for (_, node) in tree.iter() {
        if let NodeKind::Closure(closure) = &node.kind
            && let (Some(head @ (Head::Int | Head::Uninterpreted(_))), []) =
                (closure.over.head(), closure.over.args())
            && subject.scopes().get(head.name()).is_none()
        {
            let sort = shown(head.name());
            let message = format!("this closure is over `{sort}`, which has no scope");
            let help =
                format!("give one with `(set-info :exact-scope \"({sort} 3)\")`, or when solving");
            found.push(Finding::new(Code::UnscopedClosure, closure.name, message).help(help));
        }
    }
}
