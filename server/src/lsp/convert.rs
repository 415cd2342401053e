//! Between the analysis's byte offsets and LSP's types.

use std::ops::Range;

use smtls_analysis::Unit;
use tower_lsp_server::ls_types as lsp;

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
