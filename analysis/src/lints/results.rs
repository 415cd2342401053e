//! Commands that ask for a result which the solver will not have.

use super::Subject;
use crate::base::code::Code;
use crate::db::context::Standing;
use crate::db::finding::Finding;

pub(super) fn unavailable(subject: &Subject<'_, '_>) -> Option<Finding> {
    let (name, range) = (subject.spec.name, || subject.command.name.range());
    Some(match subject.context.standing {
        Standing::NoResult => Finding::new(
            Code::NoResult,
            range(),
            format!(
                "`{name}` needs a `check-sat` before it, after the last change to the assertions"
            ),
        ),
        Standing::NotProduced(product) => Finding::new(
            Code::MissingOption,
            range(),
            format!("some solvers answer this only with `{}` on", product.option()),
        )
        .help(format!("begin the script with `(set-option {} true)`", product.option())),
        _ => return None,
    })
}
