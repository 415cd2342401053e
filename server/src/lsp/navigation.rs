//! Requests about the name or term at a position.

use smtls_analysis::LineIndex;
use smtls_analysis::ide::markdown;
use tower_lsp_server::ls_types as lsp;

use super::convert;
use super::neighbours::Neighbours;
use super::view::View;
use crate::complain;

pub(super) fn hover(view: &View, position: lsp::Position) -> Option<lsp::Hover> {
    let offset = view.offset(position);
    let mut hover = view.analysis.hover(offset)?;
    if let Some(value) = super::annotations::value_at(view, offset) {
        hover.markdown += &format!("\n\n{value}");
    }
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
    neighbours: &Neighbours,
    position: lsp::Position,
) -> Option<lsp::GotoDefinitionResponse> {
    let offset = view.offset(position);
    let found = view.analysis.definition(offset).or_else(|| {
        let mut found = view.analysis.documentation(offset)?;
        let page = std::sync::Arc::get_mut(found.file.as_mut()?)?;
        let say =
            |error: &_| _ = complain(format_args!("cannot write {}: {error}", page.path.display()));
        page.path = super::pages::write(page).inspect_err(say).ok()?;
        Some(found)
    })?;
    let (uri, name, whole) = match &found.file {
        None => (view.uri.clone(), view.range(&found.name), view.range(&found.whole)),
        Some(file) => {
            let uri = neighbours.uri_of(&file.path)?;
            let lines = LineIndex::new(&file.text);
            let range = |range| convert::range(&file.text, &lines, range, view.client.unit);
            (uri, range(&found.name), range(&found.whole))
        }
    };
    if !view.client.definition_links {
        return Some(lsp::Location::new(uri, name).into());
    }
    Some(lsp::GotoDefinitionResponse::Link(vec![lsp::LocationLink {
        origin_selection_range: Some(view.range(&found.origin)),
        target_uri: uri,
        target_range: whole,
        target_selection_range: name,
    }]))
}
