//! Any text, through the lexer, the parsers, the formatter and the checker.
#![no_main]

use smtls_analysis::{Dialect, Document, Options};
use smtls_syntax::format::format;
use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{Kind, Lexer};

fn tokens(text: &str) -> Vec<&str> {
    let significant = Lexer::new(text).filter(|token| token.kind != Kind::Whitespace);
    significant.map(|token| token.text.trim_end()).collect()
}

fn syntax(text: &str) {
    assert_eq!(Lexer::new(text).map(|token| token.text).collect::<String>(), text);
    for string in Lexer::new(text).filter(|token| token.kind == Kind::String) {
        for keyword in [ScopeKeyword::Exact, ScopeKeyword::Unchanging] {
            scopes::parse(keyword, string.text, 0);
        }
    }
    if let Ok(once) = format(text, 40) {
        assert_eq!(tokens(&once), tokens(text));
        assert_eq!(format(&once, 40).as_ref(), Ok(&once));
    }
}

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
    analysis.hover(start);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    syntax(&text);
    checker(&text, bytes.iter().map(|&byte| usize::from(byte)).sum());
});
