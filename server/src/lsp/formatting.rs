//! Document and range formatting.

use smtls_syntax::format::{format, format_range};
use tower_lsp_server::ls_types as lsp;

use super::view::View;
use crate::fmt::refusal;

/// `Err` says why the text is left as it is.
pub(super) fn edits(view: &View, range: Option<lsp::Range>) -> Result<Vec<lsp::TextEdit>, String> {
    if view.project.is_excluded {
        return Ok(Vec::new());
    }
    let (text, width) = (view.analysis.text(), view.project.config.width);
    let formatted = match range {
        Some(range) => format_range(text, view.offsets(range), width),
        None => format(text, width).map(|whole| Some((0..text.len(), whole))),
    };
    let changed = formatted
        .map_err(|problem| refusal(text, problem))?
        .filter(|(range, new)| text[range.clone()] != *new);
    Ok(changed
        .map(|(range, new)| lsp::TextEdit::new(view.range(&range), new))
        .into_iter()
        .collect())
}
