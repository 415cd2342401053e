//! `smtls explain`, and the rule reference that has the same text.

use std::io::Write;

use smtls_analysis::{Code, Severity};

use crate::{Status, complain};

fn level(code: Code) -> &'static str {
    match (code.severity(false), code.severity(true)) {
        (Severity::Warning, Severity::Error) => "A warning, and an error with `--strict`",
        (Severity::Warning, _) => "A warning",
        (Severity::Error, _) => "An error",
        (Severity::Hint, _) => "A hint",
    }
}

/// In Markdown.
fn explanation(code: Code) -> String {
    let explanation = code.explanation();
    let (name, summary, why, dialect) =
        (code.name(), code.summary(), explanation.why, explanation.dialect);
    let (bad, good) = (explanation.bad(), explanation.good());
    format!(
        "## {name}\n\n{}. {summary}\n\n{why}\n\nBad:\n\n```{dialect}\n{bad}```\n\nGood:\n\n```{dialect}\n{good}```\n",
        level(code)
    )
}

pub fn run(name: Option<&str>) -> Status {
    let text = match name.map(|name| Code::from_name(name).ok_or(name)) {
        Some(Ok(code)) => explanation(code),
        Some(Err(name)) => {
            return complain(format_args!(
                "no diagnostic has the code `{name}`; `smtls explain` lists them"
            ));
        }
        None => {
            Code::ALL.iter().map(|code| format!("{:24}{}\n", code.name(), code.summary())).collect()
        }
    };
    let _ = std::io::stdout().write_all(text.as_bytes());
    Status::Success
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `UPDATE_EXPECT=1 cargo test` writes the page.
    #[test]
    fn the_rule_reference_is_current() {
        let mut codes = Code::ALL.to_vec();
        codes.sort_by_key(|code| code.name());
        let rules: Vec<String> = codes.into_iter().map(explanation).collect();
        let intro = "<!-- Generated from analysis/src/explanations.rs by `UPDATE_EXPECT=1 cargo test`. -->\n# Rules\n\n\
            `smtls explain CODE` prints any of these. [Configuration](configuration.md) says how to change or silence one.\n";
        expect_test::expect_file!["../../docs/rules.md"]
            .assert_eq(&format!("{intro}\n{}", rules.join("\n")));
    }
}
