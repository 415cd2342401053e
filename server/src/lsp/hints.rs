//! Inlay hints: those of the checker, and the solver's results.

use tower_lsp_server::ls_types::{self as lsp, InlayHintKind};

use super::annotations;
use super::view::View;

pub(super) fn inlay_hints(view: &View, range: lsp::Range) -> Vec<lsp::InlayHint> {
    let (asked, mut ranges) = (view.offsets(range), view.ranges());
    let checked = view.analysis.inlay_hints(asked.clone()).into_iter().map(|hint| {
        let kind = if hint.is_parameter { InlayHintKind::PARAMETER } else { InlayHintKind::TYPE };
        (hint.offset, hint.label, Some(kind))
    });
    let solved =
        annotations::hints(view, &asked).into_iter().map(|(offset, label)| (offset, label, None));
    let hints = checked.chain(solved).map(|(offset, label, kind)| lsp::InlayHint {
        position: ranges.of(&(offset..offset)).start,
        label: label.into(),
        kind,
        text_edits: None,
        tooltip: None,
        padding_left: Some(kind.is_none()),
        padding_right: Some(kind == Some(InlayHintKind::PARAMETER)),
        data: None,
    });
    hints.collect()
}
