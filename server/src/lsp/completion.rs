//! Completion and signature help.

use smtls_analysis::ide::{SymbolKind, markdown};
use tower_lsp_server::ls_types::{self as lsp, CompletionItemKind as Kind};

use super::view::View;

fn documentation(text: &str, takes_markdown: bool) -> lsp::Documentation {
    match takes_markdown {
        true => lsp::Documentation::MarkupContent(lsp::MarkupContent {
            kind: lsp::MarkupKind::Markdown,
            value: text.to_owned(),
        }),
        false => lsp::Documentation::String(markdown::to_plain(text)),
    }
}

/// Only kinds that every client knows.
fn kind(kind: SymbolKind) -> Kind {
    match kind {
        SymbolKind::Module | SymbolKind::System => Kind::MODULE,
        SymbolKind::Sort | SymbolKind::SortParameter => Kind::CLASS,
        SymbolKind::Datatype => Kind::ENUM,
        SymbolKind::Function | SymbolKind::Operator => Kind::FUNCTION,
        SymbolKind::Constant | SymbolKind::Label => Kind::VALUE,
        SymbolKind::Constructor => Kind::CONSTRUCTOR,
        SymbolKind::Selector => Kind::FIELD,
        SymbolKind::Variable | SymbolKind::Parameter => Kind::VARIABLE,
        SymbolKind::Keyword => Kind::KEYWORD,
    }
}

pub(super) fn completions(view: &View, position: lsp::Position) -> lsp::CompletionResponse {
    let found = view.analysis.completions(view.offset(position));
    let range = view.range(&found.range);
    let has_bar = view.analysis.text()[found.range].starts_with('|');
    let items = found.items.into_iter().enumerate().map(|(rank, item)| {
        let snippet = item.snippet.filter(|_| view.client.snippets);
        let bare = item.label.trim_matches('|');
        lsp::CompletionItem {
            kind: Some(kind(item.kind)),
            detail: Some(item.detail).filter(|detail| !detail.is_empty()),
            documentation: item
                .documentation
                .map(|d| documentation(d, view.client.markdown_completion)),
            sort_text: Some(format!("{rank:03}")),
            filter_text: Some(if has_bar { format!("|{bare}|") } else { bare.to_owned() }),
            insert_text_format: snippet.is_some().then_some(lsp::InsertTextFormat::SNIPPET),
            text_edit: Some(
                lsp::TextEdit::new(range, snippet.unwrap_or(item.label.clone())).into(),
            ),
            label: item.label,
            ..Default::default()
        }
    });
    lsp::CompletionList { is_incomplete: found.is_incomplete, items: items.collect() }.into()
}

pub(super) fn signature_help(view: &View, position: lsp::Position) -> Option<lsp::SignatureHelp> {
    let help = view.analysis.signature_help(view.offset(position))?;
    // A number past the last parameter marks none.
    let active = |overload: &smtls_analysis::ide::Overload| {
        Some(overload.active.unwrap_or(overload.parameters.len()) as u32)
    };
    let signatures = help.overloads.iter().map(|overload| {
        let (label, mut column, mut done) = (&overload.label, 0, 0);
        let parameters = overload.parameters.iter().map(|range| {
            let offsets = [range.start, range.end].map(|offset| {
                column += super::convert::width(&label[done..offset], view.client.unit);
                done = offset;
                column
            });
            let label = match view.client.label_offsets {
                true => lsp::ParameterLabel::LabelOffsets(offsets),
                false => lsp::ParameterLabel::Simple(label[range.clone()].to_owned()),
            };
            lsp::ParameterInformation { label, documentation: None }
        });
        let told = overload.documentation.as_ref();
        lsp::SignatureInformation {
            parameters: Some(parameters.collect()),
            label: label.clone(),
            documentation: told.map(|text| documentation(text, view.client.markdown_signatures)),
            active_parameter: active(overload).filter(|_| view.client.active_parameters),
        }
    });
    Some(lsp::SignatureHelp {
        signatures: signatures.collect(),
        active_signature: Some(help.active as u32),
        active_parameter: active(&help.overloads[help.active]),
    })
}
