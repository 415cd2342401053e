//! References, highlights and rename.

use std::collections::HashMap;
use std::sync::Arc;

use smtls_analysis::ide::Project;
use smtls_analysis::{LineIndex, OtherFile};
use tower_lsp_server::ls_types as lsp;

use super::convert::Ranges;
use super::neighbours::Neighbours;
use super::view::View;
use crate::{source, uri, workspace};

/// Reads other files only for a name that they can mention.
fn project(view: &View, neighbours: &Neighbours, offset: usize) -> Project {
    let matters =
        |file: &Arc<OtherFile>| workspace::has_modules(&file.text) || file.text.contains("import");
    let around = view.analysis.is_shared(offset).then(|| neighbours.files_around(&view.uri));
    let files = around.into_iter().flatten().filter(matters);
    let own = uri::path_of(&view.uri);
    Project { files: workspace::seen_from(&own, files), own, seen_from: workspace::seen_from }
}

/// Converts ranges in `file`, or in the document without one.
fn in_file<T>(
    view: &View,
    neighbours: &Neighbours,
    file: Option<&Arc<OtherFile>>,
    convert: impl FnOnce(lsp::Uri, Ranges<'_>) -> T,
) -> Option<T> {
    let Some(file) = file else { return Some(convert(view.uri.clone(), view.ranges())) };
    let lines = LineIndex::new(&file.text);
    Some(convert(neighbours.uri_of(&file.path)?, Ranges::new(&file.text, &lines, view.client.unit)))
}

pub(super) fn references(
    view: &View,
    neighbours: &Neighbours,
    position: lsp::Position,
    with_definition: bool,
) -> Vec<lsp::Location> {
    let offset = view.offset(position);
    let mut all = view.analysis.references(offset, &project(view, neighbours, offset));
    all.retain(|reference| with_definition || !reference.is_definition);
    let by_file =
        all.chunk_by(|a, b| a.file.as_ref().map(Arc::as_ptr) == b.file.as_ref().map(Arc::as_ptr));
    let locations = by_file.filter_map(|found| {
        in_file(view, neighbours, found[0].file.as_ref(), |uri, mut ranges| {
            found
                .iter()
                .map(|r| lsp::Location::new(uri.clone(), ranges.of(&r.range)))
                .collect::<Vec<_>>()
        })
    });
    locations.flatten().collect()
}

pub(super) fn highlights(view: &View, position: lsp::Position) -> Vec<lsp::DocumentHighlight> {
    let mut ranges = view.ranges();
    let all = view.analysis.highlights(view.offset(position)).into_iter();
    let highlights = all.map(|found| lsp::DocumentHighlight {
        range: ranges.of(&found.range),
        kind: Some(match found.is_definition {
            true => lsp::DocumentHighlightKind::WRITE,
            false => lsp::DocumentHighlightKind::READ,
        }),
    });
    highlights.collect()
}

pub(super) fn prepare_rename(
    view: &View,
    position: lsp::Position,
) -> Result<lsp::PrepareRenameResponse, String> {
    let (range, placeholder) = view.analysis.prepare_rename(view.offset(position))?;
    Ok(lsp::PrepareRenameResponse::RangeWithPlaceholder { range: view.range(&range), placeholder })
}

pub(super) fn rename(
    view: &View,
    neighbours: &Neighbours,
    position: lsp::Position,
    new: &str,
) -> Result<lsp::WorkspaceEdit, String> {
    let offset = view.offset(position);
    let all = view.analysis.rename(offset, new, &project(view, neighbours, offset))?;
    let mut others = all.iter().filter_map(|changed| changed.file.as_ref());
    if let Some(file) = others.find(|file| source::is_gzipped(&file.path)) {
        return Err(format!("{} has the name too, and is compressed", file.path.display()));
    }
    let changes = all.into_iter().map(|changed| {
        in_file(view, neighbours, changed.file.as_ref(), |uri, mut ranges| {
            let edits = changed.edits.into_iter();
            (uri, edits.map(|edit| lsp::TextEdit::new(ranges.of(&edit.range), edit.text)).collect())
        })
    });
    let changes: Option<HashMap<_, _>> = changes.collect();
    Ok(lsp::WorkspaceEdit::new(changes.ok_or("a file that has the name has no URI")?))
}
