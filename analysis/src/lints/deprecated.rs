//! Forms for which SMT-LIB 3 has newer ones.

use super::{Lint, Subject};
use crate::base::dialect::Dialect;
use crate::typed::{NodeKind, TypedTree};

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    Deprecated "deprecated" Suspicious PerFile {
        summary: "SMT-LIB 3 still reads a form, but has a newer one.",
        why: "A later version may drop the old form.",
        example: Smt3
           "(declare-datatype Light ((red) (green)))
            - (assert ((_ is red) red))
            + (assert (is-red red))",
    }
}

pub(super) const LINT: Lint =
    Lint::Typed { applies: |_, context| context.dialect == Dialect::Smt3, check };

fn check(_: &Subject<'_>, tree: &TypedTree, found: &mut Vec<Finding>) {
    for (_, node) in tree.iter() {
        if let NodeKind::IndexedTester(usual) = &node.kind {
            let finding =
                Finding::new(Code::Deprecated, node.range, "version 3 deprecates indexed testers");
            found.push(match usual {
                Some(usual) => finding.respell(&**usual),
                None => finding,
            });
        }
    }
}
