//! The values of the sort `String`, and their literals.

use std::fmt::Write;

/// Code points up to [`LAST_CHARACTER`]. Surrogates are among them, so this is no Rust string.
pub type Text = std::sync::Arc<[u32]>;

pub const LAST_CHARACTER: u32 = 0x2ffff;

/// The value of a literal with its quotes. `None` if it is not ASCII: the standard gives such a
/// literal no value, and solvers differ on it.
pub fn read_text(literal: &str) -> Option<Text> {
    let inner = literal.strip_prefix('"')?.strip_suffix('"').filter(|inner| inner.is_ascii())?;
    let (unquoted, mut text) = (inner.replace("\"\"", "\""), vec![]);
    let mut rest = unquoted.as_str();
    while let Some(first) = rest.bytes().next() {
        let (character, length) = escape(rest).unwrap_or((first.into(), 1));
        text.push(character);
        rest = &rest[length..];
    }
    Some(text.into())
}

/// The character of the escape that `text` starts with, and the length of the escape.
fn escape(text: &str) -> Option<(u32, usize)> {
    let rest = text.strip_prefix("\\u")?;
    let (digits, length) = match rest.strip_prefix('{') {
        Some(braced) => {
            let end = braced.bytes().take(6).position(|byte| byte == b'}')?;
            (&braced[..end], end + 4)
        }
        None => (rest.get(..4)?, 6),
    };
    let is_hexadecimal = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    let character = u32::from_str_radix(digits, 16).ok()?;
    (is_hexadecimal && character <= LAST_CHARACTER).then_some((character, length))
}

pub fn text_literal(text: &[u32]) -> String {
    let mut literal = String::from('"');
    for (place, &character) in text.iter().enumerate() {
        let starts_escape = character == 0x5c && text.get(place + 1) == Some(&u32::from(b'u'));
        match u8::try_from(character) {
            Ok(b'"') => literal.push_str("\"\""),
            Ok(byte @ b' '..=b'~') if !starts_escape => literal.push(byte.into()),
            _ => _ = write!(literal, "\\u{{{character:x}}}"),
        }
    }
    literal + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_well_formed_escapes_are_read() {
        let length = |literal| read_text(literal).map(|text| text.len());
        assert_eq!(read_text(r#""\u{41}\u0042""\u{2ffff}""#).unwrap()[..], [65, 66, 34, 0x2ffff]);
        assert_eq!(length(r#""\u{30000}""#), Some(9));
        assert_eq!(length(r#""\u{000041}""#), Some(10));
        assert_eq!(length(r#""\u{}\u{+1}\u41\x41""#), Some(18));
        assert_eq!(length("\"é\""), None);
    }

    #[test]
    fn a_printed_literal_reads_back() {
        let text: Vec<u32> = "\\u{41}\"\\\\u0041\n\u{7f}é\\".chars().map(u32::from).collect();
        assert_eq!(read_text(&text_literal(&text)).unwrap()[..], text);
    }
}
