//! A declaration that no other command mentions.

use crate::base::code::{Code, rules};
use crate::base::text::shown;
use crate::db::checked::Checked;
use crate::db::declaration::{Meaning, Role};
use crate::db::finding::Finding;

rules! {
    UnusedDeclaration "unused-declaration" Hint Always + Unnecessary {
        summary: "Nothing mentions a declared name.",
        why: "It may be left over, or an assertion may be missing.",
        example: Smt2
           "(declare-const n Int)
            + (assert (> n 0))",
    }
}

/// For a command that no other mentions. Only those with one declaration are judged, which leaves
/// out the members of datatypes.
pub(crate) fn check(checked: &Checked) -> Option<Finding> {
    let [declaration] = checked.declarations.items() else { return None };
    let is_plain = matches!(
        declaration.meaning,
        Meaning::Sort(_) | Meaning::Function(_, Role::Declared | Role::Defined { .. })
    );
    let site = checked.sites.first().filter(|_| is_plain && !checked.has_error())?;
    let message = format!("`{}` is never used", shown(&declaration.name));
    let finding = Finding::new(Code::UnusedDeclaration, site.name, message);
    Some(finding.guess("Remove the declaration", vec![(site.whole.into(), String::new())]))
}
