//! Wording that messages share.

/// The user's text for a message: on one line, and cut short when long.
pub(crate) fn shorten(text: &str) -> impl std::fmt::Display {
    const LONGEST: usize = 80;
    std::fmt::from_fn(move |f| {
        let mut shown = 0;
        let mut after_space = false;
        for c in text.chars() {
            if shown == LONGEST {
                return f.write_str("…");
            }
            match c {
                _ if c.is_ascii_whitespace() && after_space => continue,
                _ if c.is_ascii_whitespace() => f.write_str(" ")?,
                _ if c.is_control() => write!(f, "{}", c.escape_unicode())?,
                _ => write!(f, "{c}")?,
            }
            after_space = c.is_ascii_whitespace();
            shown += 1;
        }
        Ok(())
    })
}

/// A name for a message, with bars where it needs them.
pub(crate) fn shown(name: &str) -> String {
    shorten(&smtls_terms::Quoted(name).to_string()).to_string()
}

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}
