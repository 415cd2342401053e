//! Any text, through the checker, an edit and the editor features.
#![no_main]

use std::ops::Range;

use smtls_analysis::ide::Project;
use smtls_analysis::{Analysis, Dialect, Document, Lowering, Options};

/// An edit must leave what a fresh check finds, and every place must lie in the text.
fn checker(text: &str, choice: usize) {
    let dialect = Dialect::ALL.get(choice % 8).copied();
    let options = Options { dialect, hints: true, ..Options::default() };
    let found = Document::new(text, options).freeze().diagnostics();
    for diagnostic in &found {
        let edits = diagnostic.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| &edit.range);
        let related = diagnostic.related.iter().map(|(range, _)| range);
        for range in edits.chain(related).chain([&diagnostic.range]) {
            assert!(text.get(range.clone()).is_some(), "{diagnostic:?}");
        }
    }
    let start = text.floor_char_boundary(choice / 8 % (text.len() + 1));
    let end = text.floor_char_boundary(start + choice % 23);
    let mut document = Document::new([&text[..start], &text[end..]].concat(), options);
    document.snapshot().diagnostics();
    document.edit(start..start, &text[start..end]);
    let analysis = document.snapshot();
    assert_eq!(analysis.diagnostics(), found);
    features(&analysis, start..end);
    for diagnostic in found.iter().take(3) {
        analysis.further_fixes(diagnostic);
    }
    let mut lowering = Lowering::default();
    while lowering.next(&analysis).is_some() {}
}

fn features(analysis: &Analysis, range: Range<usize>) {
    let offset = range.start;
    match range.end % 8 {
        0 => _ = (analysis.hover(offset), analysis.definition(offset)),
        1 => _ = analysis.completions(offset),
        2 => _ = analysis.signature_help(offset),
        3 => _ = analysis.rename(offset, "x", &Project::alone()),
        4 => _ = analysis.refactorings(range),
        5 => _ = (analysis.symbols(), analysis.folds(100), analysis.selections(offset)),
        6 => _ = (analysis.highlights(offset), analysis.check_sites()),
        _ => _ = (analysis.inlay_hints(range.clone()), analysis.semantic_tokens(range)),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    checker(&text, bytes.iter().map(|&byte| usize::from(byte)).sum());
});
