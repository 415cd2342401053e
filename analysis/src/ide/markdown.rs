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

/// Escapes one line. Only what Markdown would act on, since some editors show the backslashes.
pub fn escape(line: &str) -> String {
    let first_mark = line.find(|c: char| !c.is_ascii_digit() && c != ' ');
    let mut escaped = String::new();
    for (at, c) in line.char_indices() {
        let is_special = match c {
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '$' => true,
            '_' => {
                !line[..at].ends_with(char::is_alphanumeric)
                    || !line[at + 1..].starts_with(char::is_alphanumeric)
            }
            '#' | '+' | '-' | '=' | '.' | ')' => first_mark == Some(at),
            _ => false,
        };
        escaped.extend(is_special.then_some('\\').into_iter().chain([c]));
    }
    escaped
}

/// Our own Markdown, for a client that shows only plain text.
pub fn to_plain(markdown: &str) -> String {
    let mut open_fence = None;
    let mut lines = Vec::new();
    for line in markdown.lines() {
        match open_fence {
            None if line.starts_with("```") && line.ends_with("smt2") => {
                open_fence = line.strip_suffix("smt2")
            }
            Some(fence) if line == fence => open_fence = None,
            Some(_) => lines.push(line.to_owned()),
            None => {
                let mut chars = line.trim_end().chars();
                lines.push(
                    std::iter::from_fn(|| {
                        chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) })
                    })
                    .collect(),
                );
            }
        }
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_text_has_no_fences_or_escapes() {
        let markdown = format!("{}\n\n{}", code_block("|\n```\n|"), escape(r"a*b\c."));
        assert_eq!(to_plain(&markdown), "|\n```\n|\n\na*b\\c.");
    }

    #[test]
    fn text_cannot_break_out() {
        assert_eq!(code_block("|```|"), "````smt2\n|```|\n````");
        assert_eq!(code_span("a`b\n\n# c"), "`` a`b  # c ``");
        assert_eq!(escape("<b>[x](y)</b>"), r"\<b\>\[x\](y)\</b\>");
        assert_eq!(["# a-b.", "1. x_y _z_"].map(escape), [r"\# a-b.", r"1\. x_y \_z\_"]);
    }
}
