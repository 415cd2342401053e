//! `--format junit`: a suite for each file, with a failed case for each diagnostic.

use std::io::{self, Write};

use smtls_analysis::{Analysis, Diagnostic};

use super::Span;
use super::excerpt::printable;

pub(super) const OPENING: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"smtls\">\n";
pub(super) const CLOSING: &str = "</testsuites>\n";

/// XML cannot hold control characters or these two, even escaped.
fn escape(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(super) fn write(
    out: &mut impl Write,
    file: &str,
    analysis: &Analysis,
    diagnostics: &[Diagnostic],
) -> io::Result<()> {
    let (file, failures) = (escape(file), diagnostics.len());
    writeln!(
        out,
        "  <testsuite name=\"{file}\" tests=\"{}\" failures=\"{failures}\" errors=\"0\">",
        failures.max(1)
    )?;
    if diagnostics.is_empty() {
        writeln!(out, "    <testcase classname=\"{file}\" name=\"check\"/>")?;
    }
    for diagnostic in diagnostics {
        let Span { line, column, .. } = Span::of(analysis, &diagnostic.range);
        let (code, severity) = (diagnostic.code.name(), diagnostic.severity.name());
        let (message, whole) = (escape(&diagnostic.message), escape(&super::with_help(diagnostic)));
        writeln!(out, "    <testcase classname=\"{file}\" name=\"{code} at {line}:{column}\">")?;
        writeln!(
            out,
            "      <failure type=\"{severity}\" message=\"{message}\">{file}:{line}:{column}: {whole}</failure>"
        )?;
        writeln!(out, "    </testcase>")?;
    }
    writeln!(out, "  </testsuite>")
}
