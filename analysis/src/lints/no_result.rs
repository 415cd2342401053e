//! A question about a check that has not happened.

use super::{Lint, Subject};
use crate::db::context::Standing;

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    NoResult "no-result" Suspicious Few {
        summary: "A command asks for a result that no `check-sat` has produced.",
        why: "A model or a core exists only right after the check that found it.",
        example: Smt2
           "(set-option :produce-models true)
            + (check-sat)
            (get-model)",
    }
}

pub(super) const LINT: Lint = Lint::Syntax(check);

fn check(subject: &Subject<'_>, found: &mut Vec<Finding>) {
    if subject.context.standing == Standing::NoResult
        && let Some((command, spec)) = subject.command()
    {
        let message = format!(
            "`{}` needs a `check-sat` before it, after the last change to the assertions",
            spec.name
        );
        found.push(Finding::new(Code::NoResult, command.name.range(), message));
    }
}
