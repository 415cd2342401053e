//! `--format github`: the annotations of GitHub Actions.

use std::io::{self, Write};

use smtls_analysis::{Analysis, Diagnostic, Severity};

use super::Span;

/// A line end would let the text start a command of its own.
fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

pub(super) fn write(
    out: &mut impl Write,
    file: &str,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> io::Result<()> {
    let command =
        if diagnostic.severity == Severity::Hint { "notice" } else { diagnostic.severity.name() };
    let Span { line, column, end_line, end_column } = Span::of(analysis, &diagnostic.range);
    // GitHub takes columns only within one line.
    let columns = if line == end_line {
        format!(",col={column},endColumn={end_column}")
    } else {
        String::new()
    };
    let (file, code, message) =
        (property(file), diagnostic.code.name(), data(&super::with_help(diagnostic)));
    writeln!(
        out,
        "::{command} file={file},line={line},endLine={end_line}{columns},title=smtls ({code})::{message}"
    )
}
