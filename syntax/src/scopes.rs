//! smttc's scope strings, such as `"(A 3) (|B c| 2)"`, and its domain elements.

use crate::{Kind, Lexer, TextRange, Token, range};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKeyword {
    Exact,
    NonExact,
    Unchanging,
}

impl ScopeKeyword {
    pub const ALL: [ScopeKeyword; 3] = [Self::Exact, Self::NonExact, Self::Unchanging];

    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => ":exact-scope",
            Self::NonExact => ":nonexact-scope",
            Self::Unchanging => ":unchanging-scope",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|keyword| keyword.name() == name)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub sort: String,
    pub sort_range: TextRange,
    /// `None` in `:unchanging-scope`, and where the size has an error.
    pub size: Option<u32>,
    pub range: TextRange,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct ScopeString {
    pub entries: Vec<Entry>,
    pub errors: Vec<(TextRange, String)>,
}

/// Parses a string literal, quotes included, that stands at `offset`.
pub fn parse(keyword: ScopeKeyword, literal: &str, offset: usize) -> ScopeString {
    let tokens = Lexer::new(&literal[1..literal.len() - 1])
        .filter(|token| token.kind != Kind::Whitespace)
        .map(|token| Token { start: token.start + offset + 1, ..token });
    let tokens: Vec<Token<'_>> = tokens.collect();
    let mut parser = Parser { keyword, parsed: ScopeString::default() };
    for piece in tokens.chunk_by(|a, b| a.kind != Kind::Close && b.kind != Kind::Open) {
        if let Err((at, message)) = parser.entry(piece) {
            parser.parsed.errors.push((at, message));
        }
    }
    parser.parsed
}

struct Parser {
    keyword: ScopeKeyword,
    parsed: ScopeString,
}

fn span(tokens: &[Token<'_>]) -> TextRange {
    range(tokens[0].start, tokens[tokens.len() - 1].end())
}

impl Parser {
    /// `piece` is not empty, and has parentheses only at its ends.
    fn entry(&mut self, piece: &[Token<'_>]) -> Result<(), (TextRange, String)> {
        let sized = self.keyword != ScopeKeyword::Unchanging;
        let form = if sized { "`(SORT SIZE)`" } else { "`(SORT)`" };
        let whole = span(piece);
        let [Token { kind: Kind::Open, .. }, inside @ ..] = piece else {
            let message = match piece {
                [Token { text: ",", .. }] => {
                    "entries are separated by spaces, not commas".to_owned()
                }
                _ => format!("expected an entry of the form {form}"),
            };
            return Err((whole, message));
        };
        let closed = inside.last().is_some_and(|last| last.kind == Kind::Close);
        let inside = &inside[..inside.len() - usize::from(closed)];
        let [sort, rest @ ..] = inside else {
            return Err((whole, format!("expected an entry of the form {form}")));
        };
        let sort_range = span(&[*sort]);
        let name = match (sort.kind, sort.symbol()) {
            (Kind::Unclosed, _) => return Err((sort_range, "this `|` is never closed".to_owned())),
            (Kind::Symbol | Kind::QuotedSymbol, Some(name)) => name.replace("\"\"", "\""),
            _ => return Err((sort_range, "expected the name of a sort".to_owned())),
        };
        let size = if sized { size(sort, rest).map(Some) } else { Ok(None) };
        if !(sized && rest.is_empty()) {
            let size = size.clone().unwrap_or(None);
            self.parsed.entries.push(Entry { sort: name, sort_range, size, range: whole });
        }
        size?;
        match &rest[usize::from(sized)..] {
            [] if closed => Ok(()),
            [] => Err((whole, "this entry is missing its `)`".to_owned())),
            extra if sized => Err((span(extra), "expected `)` after the size".to_owned())),
            extra => Err((span(extra), "`:unchanging-scope` lists sorts without sizes".to_owned())),
        }
    }
}

fn size(sort: &Token<'_>, rest: &[Token<'_>]) -> Result<u32, (TextRange, String)> {
    let Some(size) = rest.first() else {
        let stem = sort.text.trim_end_matches(|c: char| c.is_ascii_digit());
        let message = match &sort.text[stem.len()..] {
            "" => format!("`{}` needs a size after it", sort.text),
            digits => format!("`{}` needs a size: did you mean `{stem} {digits}`?", sort.text),
        };
        return Err((span(&[*sort]), message));
    };
    let message = match (size.kind, size.text.parse()) {
        _ if size.start == sort.end() => {
            "a space must stand between the sort and its size".to_owned()
        }
        (Kind::Numeral, Ok(0)) => "a scope must be at least 1".to_owned(),
        (Kind::Numeral, Ok(value)) => return Ok(value),
        (Kind::Numeral, Err(_)) => format!("a scope can be at most {}", u32::MAX),
        _ => "a scope must be a whole number, from 1".to_owned(),
    };
    Err((span(&[*size]), message))
}

/// The digits and the sort of a name like `_@3Town`. Either may be empty.
pub fn domain_element(name: &str) -> Option<(&str, &str)> {
    let rest = name.strip_prefix("_@")?;
    Some(rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn errors(keyword: ScopeKeyword, content: &str) -> Vec<String> {
        let literal = format!("\"{content}\"");
        let found = parse(keyword, &literal, 0).errors;
        found.into_iter().map(|(at, message)| format!("{} <- {message}", &literal[at])).collect()
    }

    #[test]
    fn entries_need_no_space_between_them() {
        let literal = r#""(A 1)( |B (""x)|  20 )""#;
        let parsed = parse(ScopeKeyword::Exact, literal, 0);
        let read: Vec<_> =
            parsed.entries.iter().map(|e| (&*e.sort, &literal[e.sort_range], e.size)).collect();
        assert_eq!(read, [("A", "A", Some(1)), ("B (\"x)", "|B (\"\"x)|", Some(20))]);
        assert_eq!(parsed.errors, []);
    }

    #[test]
    fn each_mistake_is_reported_at_its_characters() {
        assert_eq!(
            errors(ScopeKeyword::Exact, "(A1), (B 0) (C -2) (|D|3) (E 1 2) (F 99999999999) (G 1"),
            [
                "A1 <- `A1` needs a size: did you mean `A 1`?",
                ", <- entries are separated by spaces, not commas",
                "0 <- a scope must be at least 1",
                "-2 <- a scope must be a whole number, from 1",
                "3 <- a space must stand between the sort and its size",
                "2 <- expected `)` after the size",
                "99999999999 <- a scope can be at most 4294967295",
                "(G 1 <- this entry is missing its `)`",
            ]
        );
        assert_eq!(
            errors(ScopeKeyword::Unchanging, "(A 1) some words (B)"),
            [
                "1 <- `:unchanging-scope` lists sorts without sizes",
                "some words <- expected an entry of the form `(SORT)`",
            ]
        );
    }
}
