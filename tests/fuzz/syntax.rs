//! Any text, through the lexer, the parser, the scope-string parser and the formatter.
#![no_main]

use smtls_syntax::format::format;
use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{Kind, Lexer, Tree};

fn tokens(text: &str) -> Vec<&str> {
    let significant = Lexer::new(text).filter(|token| token.kind != Kind::Whitespace);
    significant.map(|token| token.text.trim_end()).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = &*String::from_utf8_lossy(bytes);
    assert_eq!(Lexer::new(text).map(|token| token.text).collect::<String>(), text);
    assert_eq!(Tree::parse(text).to_string(), text);
    for string in Lexer::new(text).filter(|token| token.kind == Kind::String) {
        for keyword in [ScopeKeyword::Exact, ScopeKeyword::Unchanging] {
            scopes::parse(keyword, string.text, 0);
        }
    }
    if let Ok(once) = format(text, 40) {
        assert_eq!(tokens(&once), tokens(text));
        assert_eq!(format(&once, 40).as_ref(), Ok(&once));
    }
});
