//! Bound variables that do not do what they seem to. Only the walk has the scope, so it finds them.

use smtls_syntax::TextRange;

use crate::base::code::Code;
use crate::base::text::shown;
use crate::db::finding::{Finding, Place};

pub(crate) fn shadowing(name: &str, range: TextRange, hidden: Place) -> Finding {
    Finding::new(Code::Shadowing, range, format!("this `{}` hides another", shown(name)))
        .related(hidden, "the hidden one")
}

pub(crate) fn named_as_constructor(name: &str, range: TextRange) -> Finding {
    let message = format!(
        "inside a pattern, `{}` is a new variable that matches anything, not the constructor",
        shown(name)
    );
    Finding::new(Code::ConstructorAsVariable, range, message)
}

pub(crate) fn missed_by_trigger(name: &str, binding: Place, trigger: TextRange) -> Finding {
    let message = format!("this pattern does not mention `{}`, so solvers ignore it", shown(name));
    Finding::new(Code::IncompleteTrigger, trigger, message)
        .related(binding, "a pattern must mention every variable")
}
