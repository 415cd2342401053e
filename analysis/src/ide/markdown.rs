//! Markdown in which the user's text stays text.

fn fence(text: &str, shortest: usize) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest_run + 1))
}

pub fn code_block(code: &str) -> String {
    let fence = fence(code, 3);
    format!("{fence}smt2\n{code}\n{fence}")
}

pub fn code_span(code: &str) -> String {
    let (fence, code) = (fence(code, 1), code.replace(['\n', '\r'], " "));
    let gap = if fence.len() > 1 { " " } else { "" };
    format!("{fence}{gap}{code}{gap}{fence}")
}

pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if c.is_ascii_punctuation() && !matches!(c, ',' | ';' | '\'' | '"' | '?' | '/' | '%') {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_break_out() {
        assert_eq!(code_block("|```|"), "````smt2\n|```|\n````");
        assert_eq!(code_span("a`b\n\n# c"), "`` a`b  # c ``");
        assert_eq!(escape("<b>[x](y)</b>"), r"\<b\>\[x\]\(y\)\</b\>");
    }
}
