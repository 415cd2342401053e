//! Symbols, folds and selections.

use smtls_analysis::LineIndex;
use smtls_analysis::ide::{FoldKind, Symbol, SymbolKind, symbols_like};
use tower_lsp_server::ls_types::{self as lsp, SymbolKind as Kind};

use super::client::Abilities;
use super::convert::Ranges;
use super::neighbours::Neighbours;
use super::view::View;

const MOST_WORKSPACE_SYMBOLS: usize = 500;
/// A search reads no more than this, however many benchmarks the workspace holds.
const MOST_BYTES: usize = 64 << 20;

/// Only kinds that every client knows.
fn kind(kind: SymbolKind) -> Kind {
    match kind {
        SymbolKind::Module => Kind::MODULE,
        SymbolKind::System => Kind::NAMESPACE,
        SymbolKind::Sort | SymbolKind::SortParameter => Kind::CLASS,
        SymbolKind::Datatype => Kind::ENUM,
        SymbolKind::Function | SymbolKind::Operator | SymbolKind::Keyword => Kind::FUNCTION,
        SymbolKind::Constant => Kind::CONSTANT,
        SymbolKind::Constructor => Kind::CONSTRUCTOR,
        SymbolKind::Selector => Kind::FIELD,
        SymbolKind::Variable | SymbolKind::Parameter => Kind::VARIABLE,
        SymbolKind::Label => Kind::BOOLEAN,
    }
}

#[expect(deprecated, reason = "the field must be given")]
fn nested(symbol: Symbol, ranges: &mut Ranges<'_>) -> lsp::DocumentSymbol {
    lsp::DocumentSymbol {
        name: symbol.name,
        detail: Some(symbol.detail).filter(|detail| !detail.is_empty()),
        kind: kind(symbol.kind),
        tags: None,
        deprecated: None,
        range: ranges.of(&symbol.whole),
        selection_range: ranges.of(&symbol.range),
        children: Some(symbol.children.into_iter().map(|child| nested(child, ranges)).collect()),
    }
}

#[expect(deprecated, reason = "the field must be given")]
fn flatten(
    symbol: Symbol,
    container: Option<&str>,
    (uri, ranges): (&lsp::Uri, &mut Ranges<'_>),
    all: &mut Vec<lsp::SymbolInformation>,
) {
    all.push(lsp::SymbolInformation {
        name: symbol.name.clone(),
        kind: kind(symbol.kind),
        tags: None,
        deprecated: None,
        location: lsp::Location::new(uri.clone(), ranges.of(&symbol.whole)),
        container_name: container.map(str::to_owned),
    });
    for child in symbol.children {
        flatten(child, Some(&symbol.name), (uri, ranges), all);
    }
}

pub(super) fn document_symbols(view: &View) -> lsp::DocumentSymbolResponse {
    let (symbols, mut ranges) = (view.analysis.symbols().into_iter(), view.ranges());
    if view.client.nested_symbols {
        return symbols.map(|symbol| nested(symbol, &mut ranges)).collect::<Vec<_>>().into();
    }
    let mut all = Vec::new();
    symbols.for_each(|symbol| flatten(symbol, None, (&view.uri, &mut ranges), &mut all));
    all.into()
}

/// The likest first.
pub(super) fn workspace_symbols(
    neighbours: &Neighbours,
    client: Abilities,
    query: &str,
) -> Vec<lsp::SymbolInformation> {
    let (mut by_likeness, mut read): ([Vec<_>; 3], _) = (Default::default(), 0);
    let mut seen = std::collections::HashSet::new();
    for file in neighbours.files(neighbours.folders.clone()).filter(|f| seen.insert(f.path.clone()))
    {
        let Some(uri) = neighbours.uri_of(&file.path) else { continue };
        let lines = LineIndex::new(&file.text);
        let mut ranges = Ranges::new(&file.text, &lines, client.unit);
        for (likeness, symbol) in symbols_like(&file.text, query) {
            let list = &mut by_likeness[usize::from(likeness)];
            if list.len() < MOST_WORKSPACE_SYMBOLS {
                flatten(symbol, None, (&uri, &mut ranges), list);
            }
        }
        read += file.text.len();
        if read > MOST_BYTES || by_likeness[0].len() == MOST_WORKSPACE_SYMBOLS {
            break;
        }
    }
    by_likeness.into_iter().flatten().take(MOST_WORKSPACE_SYMBOLS).collect()
}

pub(super) fn folds(view: &View) -> Vec<lsp::FoldingRange> {
    let folds =
        view.analysis.folds(view.client.most_folds).into_iter().map(|fold| lsp::FoldingRange {
            start_line: fold.first_line as u32,
            end_line: fold.last_line as u32,
            kind: match fold.kind {
                FoldKind::List => None,
                FoldKind::Comment => Some(lsp::FoldingRangeKind::Comment),
                FoldKind::Level => Some(lsp::FoldingRangeKind::Region),
            },
            ..Default::default()
        });
    folds.collect()
}

pub(super) fn selection(view: &View, position: lsp::Position) -> lsp::SelectionRange {
    let outermost_first = view.analysis.selections(view.offset(position)).into_iter().rev();
    let innermost = outermost_first.fold(None, |parent: Option<lsp::SelectionRange>, range| {
        Some(lsp::SelectionRange { range: view.range(&range), parent: parent.map(Box::new) })
    });
    innermost.unwrap_or_default()
}
