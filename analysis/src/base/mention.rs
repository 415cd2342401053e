//! Where a text may refer to a name. Renewal searches by this rule, and checks assert that they
//! look up nothing else.

use memchr::memmem::Finder;
use smtls_syntax::is_symbol_byte;

/// The start of the first mention at or after `from`: the name at the end of a word, as in
/// `is-cons`, or as the sort of an abstract value, as in `@U_1`.
pub(crate) fn find(text: &str, name: &Finder<'_>, mut from: usize) -> Option<usize> {
    let text = text.as_bytes();
    loop {
        let start = from + name.find(text.get(from..)?)?;
        match text.get(start + name.needle().len()) {
            Some(b'_') if text[..start].ends_with(b"@") => return Some(start),
            Some(&next) if is_symbol_byte(next) => from = start + 1,
            _ => return Some(start),
        }
    }
}

pub(crate) fn is_in(text: &str, name: &str) -> bool {
    find(text, &Finder::new(name), 0).is_some()
}
