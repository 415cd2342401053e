//! `smtls explain`, and the rule reference that has the same text.

use std::io::Write;

use smtls_analysis::{Code, Severity};

use crate::{Status, complain};

/// A diagnostic that only an editor shows. No level or comment applies to it.
pub struct EditorCode {
    pub name: &'static str,
    summary: &'static str,
    more: &'static str,
}

pub const INVALID_CONFIG: EditorCode = EditorCode {
    name: "invalid-config",
    summary: "`smtls.toml` has a mistake.",
    more: "The defaults apply until it is mended. On the command line, the mistake is an error.",
};
pub const UNSAT_CORE: EditorCode = EditorCode {
    name: "unsat-core",
    summary: "An assertion or assumption is in the core of a check that was `unsat`.",
    more: "The marked ones are enough for the contradiction.",
};
pub const VERDICT: EditorCode = EditorCode {
    name: "verdict",
    summary: "A check has this answer.",
    more: "It stands in for the code lens and the inlay hint, in an editor that has neither.",
};

/// Each code with its summary and its explanation.
fn entries() -> impl Iterator<Item = (&'static str, &'static str, String)> {
    let in_editor =
        [INVALID_CONFIG, UNSAT_CORE, VERDICT].map(|EditorCode { name, summary, more }| {
            let level = "Only in an editor, and it cannot be silenced";
            (name, summary, format!("## {name}\n\n{level}. {summary}\n\n{more}\n"))
        });
    Code::all().map(|code| (code.name(), code.summary(), explanation(code))).chain(in_editor)
}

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
    let text = match name.map(|name| entries().find(|entry| entry.0 == name).ok_or(name)) {
        Some(Ok((.., explanation))) => explanation,
        Some(Err(name)) => {
            return complain(format_args!(
                "no diagnostic has the code `{name}`; `smtls explain` lists them"
            ));
        }
        None => entries().map(|(name, summary, _)| format!("{name:24}{summary}\n")).collect(),
    };
    let _ = std::io::stdout().write_all(text.as_bytes());
    Status::Success
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `cargo xtask codegen` writes the page.
    #[test]
    fn the_rule_reference_is_current() {
        let mut all: Vec<_> = entries().collect();
        all.sort();
        let rules: Vec<String> = all.into_iter().map(|(.., explanation)| explanation).collect();
        let intro = "<!-- Generated from the `rules!` in analysis/src by `cargo xtask codegen`. -->\n# Rules\n\n\
            `smtls explain CODE` prints any of these. [Configuration](configuration.md) says how to change or silence one.\n";
        expect_test::expect_file!["../../docs/rules.md"]
            .assert_eq(&format!("{intro}\n{}", rules.join("\n")));
    }
}
