//! A question about a result that the solver was not told to keep.

use super::{Lint, Subject};
use crate::db::context::Standing;

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    MissingOption "missing-option" Suspicious PerFile {
        summary: "A command asks for a result that no option has turned on.",
        why: "cvc5 keeps a model or a core only when it is told to beforehand, as the standard says.",
        example: Smt2
           "+ (set-option :produce-models true)
            (check-sat)
            (get-model)",
    }
}

pub(super) const LINT: Lint = Lint::Syntax(check);

fn check(subject: &Subject<'_>, found: &mut Vec<Finding>) {
    if let Standing::NotProduced(product) = subject.context.standing
        && let Some((command, _)) = subject.command()
    {
        let option = product.option();
        let message = format!("some solvers answer this only with `{option}` on");
        let finding = Finding::new(Code::MissingOption, command.name.range(), message);
        found.push(finding.help(format!("begin the script with `(set-option {option} true)`")));
    }
}
