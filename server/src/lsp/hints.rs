//! Inlay hints.

use tower_lsp_server::ls_types as lsp;

use super::convert::View;
use super::results;

pub(super) fn inlay_hints(view: &View, range: lsp::Range) -> Vec<lsp::InlayHint> {
    let asked = view.offsets(range);
    let hint = |offset: usize, label: String, kind: Option<lsp::InlayHintKind>| {
        let comes_before = kind == Some(lsp::InlayHintKind::PARAMETER);
        lsp::InlayHint {
            position: view.range(&(offset..offset)).start,
            label: label.into(),
            kind,
            text_edits: None,
            tooltip: None,
            padding_left: Some(kind.is_none()),
            padding_right: Some(comes_before),
            data: None,
        }
    };
    let solved = results::hints(view, &asked).into_iter();
    solved.map(|(offset, label)| hint(offset, label, None)).collect()
}
