//! The first command after `exit`. No other lint sees the commands there.

use super::{Lint, Subject};
use crate::db::context::Standing;

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    AfterExit "after-exit" Suspicious Always {
        summary: "Commands follow `exit`, and are never read.",
        why: "A solver stops at `exit`, so these commands have no effect.",
        example: Smt2
           "- (exit)
            (check-sat)",
    }
}

pub(super) const LINT: Lint = Lint::Syntax(check);

fn check(subject: &Subject<'_>, found: &mut Vec<Finding>) {
    if subject.context.standing == (Standing::AfterExit { first: true })
        && let Some(item) = subject.syntax.items().next()
    {
        let head = item.items().next().unwrap_or(item);
        found.push(Finding::new(Code::AfterExit, head.range(), "nothing after `exit` is read"));
    }
}
