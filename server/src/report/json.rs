//! `--format json`. Its fields are promised to users.

use std::io::{self, Write};

use serde::Serialize;
use smtls_analysis::{Analysis, Diagnostic};

use super::Span;

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    code: &'a str,
    severity: &'a str,
    message: &'a str,
    #[serde(flatten)]
    span: Span,
    help: Option<&'a str>,
    related: Vec<Related<'a>>,
}

#[derive(Serialize)]
struct Related<'a> {
    message: &'a str,
    #[serde(flatten)]
    span: Span,
}

pub(super) fn write(
    out: &mut impl Write,
    file: &str,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> io::Result<()> {
    let related = diagnostic
        .related
        .iter()
        .map(|(range, message)| Related { message, span: Span::of(analysis, range) });
    let record = Record {
        file,
        code: diagnostic.code.name(),
        severity: diagnostic.severity.name(),
        message: &diagnostic.message,
        span: Span::of(analysis, &diagnostic.range),
        help: diagnostic.help.as_deref(),
        related: related.collect(),
    };
    Ok(serde_json::to_writer(out, &record)?)
}
