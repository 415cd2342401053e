//! Requests about the name or term at a position.

use smtls_analysis::ide::markdown;
use tower_lsp_server::ls_types as lsp;

use super::convert::View;

pub(super) fn hover(view: &View, position: lsp::Position) -> Option<lsp::Hover> {
    let hover = view.analysis.hover(view.offset(position))?;
    let contents = match view.client.markdown_hover {
        true => lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value: hover.markdown },
        false => lsp::MarkupContent {
            kind: lsp::MarkupKind::PlainText,
            value: markdown::to_plain(&hover.markdown),
        },
    };
    Some(lsp::Hover {
        contents: lsp::HoverContents::Markup(contents),
        range: Some(view.range(&hover.range)),
    })
}

pub(super) fn definition(
    view: &View,
    position: lsp::Position,
) -> Option<lsp::GotoDefinitionResponse> {
    let found = view.analysis.definition(view.offset(position))?;
    if !view.client.definition_links {
        return Some(view.location(&found.name).into());
    }
    Some(lsp::GotoDefinitionResponse::Link(vec![lsp::LocationLink {
        origin_selection_range: Some(view.range(&found.origin)),
        target_uri: view.uri.clone(),
        target_range: view.range(&found.whole),
        target_selection_range: view.range(&found.name),
    }]))
}
