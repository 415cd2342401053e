//! One state of one document, as one client sees it.

use std::ops::Range;
use std::sync::Arc;

use smtls_analysis::{Analysis, Diagnostic, Edit, Severity};
use tower_lsp_server::ls_types as lsp;

use super::client::Abilities;
use super::convert::{self, Ranges};
use super::project::Project;
use super::results::Results;

pub(super) struct View {
    pub analysis: Analysis,
    pub uri: lsp::Uri,
    pub version: i32,
    pub client: Abilities,
    pub results: Option<Arc<Results>>,
    pub is_solving: bool,
    pub project: Project,
}

impl View {
    pub fn ranges(&self) -> Ranges<'_> {
        Ranges::new(self.analysis.text(), self.analysis.lines(), self.client.unit)
    }

    pub fn offset(&self, position: lsp::Position) -> usize {
        convert::offset(self.analysis.text(), self.analysis.lines(), position, self.client.unit)
    }

    pub fn offsets(&self, range: lsp::Range) -> Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub fn range(&self, offsets: &Range<usize>) -> lsp::Range {
        convert::range(self.analysis.text(), self.analysis.lines(), offsets, self.client.unit)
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
