//! Kind 2 properties whose verdicts could not be told apart.

use smtls_syntax::TextRange;

use crate::base::code::Code;
use crate::base::text::shorten;
use crate::db::finding::Finding;

pub(crate) fn duplicate(name: &str, range: TextRange, earlier: TextRange) -> Finding {
    let message = format!("another property is called `{}`", shorten(name));
    Finding::new(Code::DuplicateProperty, range, message).related(earlier, "the other one")
}
