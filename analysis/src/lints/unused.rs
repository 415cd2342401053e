//! Text that has no effect.

use smtls_syntax::{TextRange, Tree};

use crate::base::code::Code;
use crate::base::text::shown;
use crate::db::checked::Checked;
use crate::db::declaration::{Meaning, Role};
use crate::db::finding::Finding;

/// For a command that no other mentions. Only those with one declaration are judged, which leaves
/// out the members of datatypes.
pub(crate) fn declaration(checked: &Checked) -> Option<Finding> {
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

/// For a bound variable that nothing mentions.
pub(crate) fn variable(name: &str, range: TextRange) -> Option<Finding> {
    let message = || format!("`{}` is never used", shown(name));
    (!name.starts_with('_')).then(|| Finding::new(Code::UnusedVariable, range, message()))
}

/// For the first command after `exit`.
pub(crate) fn after_exit(tree: &Tree) -> Option<Finding> {
    let item = tree.items().next()?;
    let head = item.items().next().unwrap_or(item);
    Some(Finding::new(Code::AfterExit, head.range(), "nothing after `exit` is read"))
}
