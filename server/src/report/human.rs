//! `--format human` and `--format short`.

use std::io::{self, Write};

use codespan_reporting::diagnostic::{self, Label};
use codespan_reporting::files::Error;
use codespan_reporting::term::{self, termcolor::WriteColor};
use smtls_analysis::{Analysis, Diagnostic, Severity};

use super::Span;
use super::excerpt::{Excerpt, printable};

pub(super) fn write(
    out: &mut impl WriteColor,
    name: &str,
    analysis: &Analysis,
    found: &Diagnostic,
) -> io::Result<()> {
    let ranges: Vec<_> = [&found.range]
        .into_iter()
        .chain(found.related.iter().map(|(range, _)| range))
        .cloned()
        .collect();
    let (excerpt, ranges) = Excerpt::new(name, analysis, &ranges);
    let primary = Label::primary((), ranges[0].clone())
        .with_message(found.label.as_deref().unwrap_or_default());
    let related = found
        .related
        .iter()
        .zip(&ranges[1..])
        .map(|((_, label), range)| Label::secondary((), range.clone()).with_message(label));
    let severity = match found.severity {
        Severity::Error => diagnostic::Severity::Error,
        Severity::Warning => diagnostic::Severity::Warning,
        Severity::Hint => diagnostic::Severity::Help,
    };
    let rendered = diagnostic::Diagnostic::new(severity)
        .with_code(found.code.name())
        .with_message(&found.message)
        .with_labels_iter([primary].into_iter().chain(related))
        .with_notes_iter(found.help.iter().map(|help| format!("help: {}", printable(help))));
    term::emit_to_write_style(out, &term::Config::default(), &excerpt, &rendered).map_err(|error| {
        match error {
            Error::Io(error) => error,
            other => io::Error::other(other),
        }
    })
}

pub(super) fn write_short(
    out: &mut impl Write,
    name: &str,
    analysis: &Analysis,
    found: &Diagnostic,
) -> io::Result<()> {
    let Span { line, column, .. } = Span::of(analysis, &found.range);
    let (severity, code) = (found.severity.name(), found.code.name());
    let (name, message) = (printable(name), printable(&super::with_help(found)));
    writeln!(out, "{name}:{line}:{column}: {severity}[{code}]: {message}")
}
