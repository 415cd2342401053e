//! `--format sarif`: SARIF 2.1.0.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use serde_json::{Value, json};
use smtls_analysis::{Analysis, Code, Diagnostic, Severity};

use super::Span;
use crate::uri;

fn level(severity: Severity) -> &'static str {
    if severity == Severity::Hint { "note" } else { severity.name() }
}

/// Brackets would make a link, and braces a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}

pub(super) fn opening() -> String {
    let rule = |code: Code| {
        json!({
            "id": code.name(),
            "shortDescription": message(code.summary()),
            "help": message(code.explanation().why),
            "defaultConfiguration": {"level": level(code.severity(false))},
        })
    };
    let driver = json!({"name": "smtls", "version": env!("CARGO_PKG_VERSION"), "rules": Code::all().map(rule).collect::<Vec<_>>()});
    format!(
        "{{\"$schema\":\"https://json.schemastore.org/sarif-2.1.0.json\",\"version\":\"2.1.0\",\"runs\":[{{\"tool\":{{\"driver\":{driver}}},\"columnKind\":\"unicodeCodePoints\",\"results\":["
    )
}

pub(super) const CLOSING: &str = "]}]}\n";

pub(super) fn write(
    out: &mut impl Write,
    file: &str,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> io::Result<()> {
    let artifact = json!({"uri": uri::of_path(Path::new(file))});
    let region = |range: &Range<usize>| {
        let Span { line, column, end_line, end_column } = Span::of(analysis, range);
        json!({"startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column})
    };
    let location = |range| json!({"artifactLocation": artifact, "region": region(range)});
    let related = diagnostic.related.iter().enumerate().map(|(id, (range, label))| json!({"id": id, "physicalLocation": location(range), "message": message(label)}));
    let fixes = diagnostic.fixes.iter().map(|fix| {
        let replacements = fix.edits.iter().map(|edit| json!({"deletedRegion": region(&edit.range), "insertedContent": {"text": edit.text}}));
        json!({"description": message(&fix.title), "artifactChanges": [{"artifactLocation": artifact, "replacements": replacements.collect::<Vec<_>>()}]})
    });
    let result = json!({
        "ruleId": diagnostic.code.name(),
        "level": level(diagnostic.severity),
        "message": message(&super::with_help(diagnostic)),
        "locations": [{"physicalLocation": location(&diagnostic.range)}],
        "relatedLocations": related.collect::<Vec<_>>(),
        "fixes": fixes.collect::<Vec<_>>(),
    });
    Ok(serde_json::to_writer(out, &result)?)
}
