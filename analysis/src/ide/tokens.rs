//! Semantic tokens.

use std::ops::Range;

use smtls_syntax::{Kind, Lexer};

use super::shifted;
use super::symbols::SymbolKind;
use crate::db::declaration::Meaning;
use crate::ide::facts::{self, Info};
use crate::incremental::snapshot::Analysis;
use crate::outline::Effect;
use crate::typed::{LocalKind, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Name(SymbolKind),
    Attribute,
    Number,
    String,
    Comment,
}

#[derive(Debug, PartialEq, Eq)]
pub struct SemanticToken {
    /// It may span lines.
    pub range: Range<usize>,
    pub kind: TokenKind,
    pub is_definition: bool,
    pub is_builtin: bool,
}

impl Analysis {
    /// Those that touch `asked`, in order.
    pub fn semantic_tokens(&self, asked: Range<usize>) -> Vec<SemanticToken> {
        let mut tokens = Vec::new();
        for position in self.commands_in(&asked) {
            let (segment, start) =
                (&self.layout.segments[position], self.layout.start_of(position));
            let facts = facts::of_command(self.db(), segment.id.input);
            let names = facts.iter().filter_map(|fact| {
                let (Info::Use(target) | Info::Definition(target)) = &fact.info else {
                    return None;
                };
                let (kind, is_builtin) = self.classify(target)?;
                let is_definition = matches!(fact.info, Info::Definition(_));
                Some(SemanticToken {
                    range: shifted(fact.range, start),
                    kind,
                    is_definition,
                    is_builtin,
                })
            });
            let mut names: Vec<_> = names.collect();
            names.sort_by_key(|name| (name.range.start, !name.is_definition));
            names.dedup_by_key(|name| name.range.start);
            let mut names = names.into_iter().peekable();
            for token in Lexer::new(segment.id.input.text(self.db())) {
                let (mut from, end) = (start + token.start, start + token.end());
                let kind = match token.kind {
                    Kind::Comment => Some(TokenKind::Comment),
                    Kind::String => Some(TokenKind::String),
                    Kind::Keyword => Some(TokenKind::Attribute),
                    Kind::Numeral | Kind::Decimal | Kind::Rational => Some(TokenKind::Number),
                    Kind::Hexadecimal | Kind::Binary | Kind::FieldLiteral => {
                        Some(TokenKind::Number)
                    }
                    Kind::Symbol if matches!(token.text, "_" | "as" | "par") => {
                        Some(TokenKind::Name(SymbolKind::Keyword))
                    }
                    _ => None,
                };
                let plain = |range: Range<usize>| {
                    let kind = kind.filter(|_| !range.is_empty())?;
                    Some(SemanticToken { range, kind, is_definition: false, is_builtin: false })
                };
                // A scope string has names inside it.
                let holds_names =
                    kind.is_none() || matches!(segment.outline.effect, Effect::Scope(_));
                while let Some(name) = names.next_if(|name| name.range.start < end) {
                    if holds_names && kind != Some(TokenKind::Attribute) && name.range.end <= end {
                        tokens.extend(plain(from..name.range.start));
                        from = name.range.end;
                        tokens.push(name);
                    }
                }
                tokens.extend(plain(from..end));
            }
        }
        tokens.retain(|token| asked.start < token.range.end && token.range.start < asked.end);
        tokens
    }

    /// The kind, and whether it is built in.
    fn classify(&self, target: &Target) -> Option<(TokenKind, bool)> {
        let (kind, is_builtin) = match target {
            Target::Declared(id) => {
                let declaration = self.declaration(*id).0;
                let is_standard =
                    self.provenance(id.command).is_some_and(|from| from.file.is_none());
                let kind = SymbolKind::of(declaration)
                    .filter(|_| declaration.meaning != Meaning::Broken)?;
                let is_operator = is_standard && kind == SymbolKind::Function;
                (if is_operator { SymbolKind::Operator } else { kind }, is_standard)
            }
            Target::Local { kind: LocalKind::Parameter, .. } => (SymbolKind::Parameter, false),
            Target::Local { .. } => (SymbolKind::Variable, false),
            Target::SortParameter(_) => (SymbolKind::SortParameter, false),
            Target::Builtin(builtin) if builtin.signature.params.is_empty() => {
                (SymbolKind::Constant, true)
            }
            Target::Builtin(_) => (SymbolKind::Operator, true),
            Target::BuiltinSort(_) => (SymbolKind::Sort, true),
            Target::Command(_) | Target::Keyword(_) => (SymbolKind::Keyword, false),
            Target::Element { .. } => (SymbolKind::Constructor, false),
            Target::UndeclaredSort(_) => (SymbolKind::Sort, false),
        };
        Some((TokenKind::Name(kind), is_builtin))
    }
}
