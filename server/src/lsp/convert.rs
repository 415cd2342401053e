//! Between the analysis's byte offsets and LSP's types.

use std::ops::Range;
use std::sync::Arc;

use smtls_analysis::{Analysis, Diagnostic, Edit, Severity, Unit};
use tower_lsp_server::ls_types as lsp;

use super::client::Abilities;
use super::project::Project;
use super::results::Results;

/// One state of one document, as one client sees it.
pub(super) struct View {
    pub analysis: Analysis,
    pub uri: lsp::Uri,
    pub version: i32,
    pub client: Abilities,
    pub results: Option<Arc<Results>>,
    pub is_solving: bool,
    pub project: Project,
}

pub(super) fn offset(
    text: &str,
    lines: &smtls_analysis::LineIndex,
    position: lsp::Position,
    unit: Unit,
) -> usize {
    lines.offset(
        text,
        smtls_analysis::Position { line: position.line, column: position.character },
        unit,
    )
}

pub(super) fn range(
    text: &str,
    lines: &smtls_analysis::LineIndex,
    offsets: &Range<usize>,
    unit: Unit,
) -> lsp::Range {
    let [start, end] = [offsets.start, offsets.end].map(|offset| {
        let position = lines.position(text, offset, unit);
        lsp::Position::new(position.line, position.column)
    });
    lsp::Range::new(start, end)
}

pub(super) fn width(text: &str, unit: Unit) -> u32 {
    (if unit == Unit::Utf8 || text.is_ascii() { text.len() } else { text.encode_utf16().count() })
        as u32
}

/// Converts many ranges. Each position is counted from the last, since a line can be megabytes long.
pub(super) struct Ranges<'a> {
    text: &'a str,
    lines: &'a smtls_analysis::LineIndex,
    unit: Unit,
    last: (usize, lsp::Position),
}

impl<'a> Ranges<'a> {
    pub fn new(text: &'a str, lines: &'a smtls_analysis::LineIndex, unit: Unit) -> Self {
        Ranges { text, lines, unit, last: Default::default() }
    }

    pub fn of(&mut self, range: &Range<usize>) -> lsp::Range {
        let [start, end] = [range.start, range.end].map(|offset| {
            let ((from, last), line) = (self.last, self.lines.line_of(offset) as u32);
            let column = match offset >= from {
                _ if line != last.line => self.lines.position(self.text, offset, self.unit).column,
                true => last.character + width(&self.text[from..offset], self.unit),
                false => last.character - width(&self.text[offset..from], self.unit),
            };
            self.last = (offset, lsp::Position::new(line, column));
            self.last.1
        });
        lsp::Range::new(start, end)
    }
}

impl View {
    pub fn ranges(&self) -> Ranges<'_> {
        Ranges::new(self.analysis.text(), self.analysis.lines(), self.client.unit)
    }

    pub fn offset(&self, position: lsp::Position) -> usize {
        offset(self.analysis.text(), self.analysis.lines(), position, self.client.unit)
    }

    pub fn offsets(&self, range: lsp::Range) -> Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub fn range(&self, offsets: &Range<usize>) -> lsp::Range {
        range(self.analysis.text(), self.analysis.lines(), offsets, self.client.unit)
    }

    pub fn location(&self, range: &Range<usize>) -> lsp::Location {
        lsp::Location::new(self.uri.clone(), self.range(range))
    }

    pub fn workspace_edit(&self, edits: &[Edit]) -> lsp::WorkspaceEdit {
        let mut ranges = self.ranges();
        let edits =
            edits.iter().map(|edit| lsp::TextEdit::new(ranges.of(&edit.range), edit.text.clone()));
        lsp::WorkspaceEdit::new([(self.uri.clone(), edits.collect())].into())
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let related =
            diagnostic.related.iter().map(|(range, message)| lsp::DiagnosticRelatedInformation {
                location: self.location(range),
                message: message.clone(),
            });
        let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!("\nhelp: {help}"));
        lsp::Diagnostic {
            range: self.range(&diagnostic.range),
            severity: Some(match diagnostic.severity {
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
                Severity::Hint => lsp::DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.name().to_owned())),
            source: Some("smtls".to_owned()),
            message: format!("{}{help}", diagnostic.message),
            related_information: (self.client.related_information
                && !diagnostic.related.is_empty())
            .then(|| related.collect()),
            tags: (self.client.diagnostic_tags && diagnostic.code.marks_unnecessary())
                .then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }
}
