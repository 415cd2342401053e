//! Forms for which SMT-LIB 3 has newer ones.

use smtls_syntax::{Sexp, TextRange};

use crate::base::code::Code;
use crate::db::finding::Finding;

/// `(_ is name)`, with `index` the name as it is written.
pub(crate) fn indexed_tester(
    name: &str,
    index: Sexp<'_>,
    range: TextRange,
    is_taken: impl Fn(&str) -> bool,
) -> Finding {
    let finding = Finding::new(Code::Deprecated, range, "version 3 deprecates indexed testers");
    let tester = match name.split_once("::") {
        Some((module, short)) => format!("{module}::is-{short}"),
        None => format!("is-{name}"),
    };
    match index.text().starts_with('|') {
        _ if is_taken(&tester) => finding,
        false => finding.respell(tester),
        true => finding.respell(format!("|{tester}|")),
    }
}
