//! Backslash sequences that are no escapes in SMT-LIB.

use smtls_syntax::TextRange;

use crate::base::code::Code;
use crate::db::finding::Finding;

/// Only `\u` starts an escape, but z3 and cvc5 read `\x41` as one until 2020.
pub(crate) fn hexadecimal(text: &str, range: TextRange) -> Option<Finding> {
    let (at, code) = text
        .match_indices("\\x")
        .find_map(|(at, _)| Some((at, u8::from_str_radix(text.get(at + 2..at + 4)?, 16).ok()?)))?;
    let start = usize::from(range.start()) + at;
    let message = format!("`{}` is 4 characters in SMT-LIB, not an escape", &text[at..at + 4]);
    let finding = Finding::new(Code::StringEscape, smtls_syntax::range(start, start + 4), message);
    Some(finding.did_you_mean(format!("\\u{{{code:x}}}")))
}
