//! Semantic tokens.

use std::ops::Range;

use smtls_analysis::ide::{SymbolKind, TokenKind};
use tower_lsp_server::ls_types::{self as lsp, SemanticTokenModifier, SemanticTokenType as Type};

use super::view::View;

/// A longer text has tokens only for the ranges that the client asks for.
pub(super) const LONGEST_WHOLE: usize = 2 << 20;

const TYPES: [Type; 14] = [
    Type::NAMESPACE,
    Type::TYPE,
    Type::TYPE_PARAMETER,
    Type::FUNCTION,
    Type::VARIABLE,
    Type::PARAMETER,
    Type::ENUM_MEMBER,
    Type::PROPERTY,
    Type::OPERATOR,
    Type::KEYWORD,
    Type::MODIFIER,
    Type::NUMBER,
    Type::STRING,
    Type::COMMENT,
];

pub(super) fn legend() -> lsp::SemanticTokensLegend {
    let token_modifiers = vec![
        SemanticTokenModifier::DECLARATION,
        SemanticTokenModifier::DEFAULT_LIBRARY,
        SemanticTokenModifier::READONLY,
    ];
    lsp::SemanticTokensLegend { token_types: TYPES.into(), token_modifiers }
}

fn type_of(kind: TokenKind) -> Type {
    use SymbolKind::*;
    match kind {
        TokenKind::Name(Module | System) => Type::NAMESPACE,
        TokenKind::Name(Sort | Datatype) => Type::TYPE,
        TokenKind::Name(SortParameter) => Type::TYPE_PARAMETER,
        TokenKind::Name(Function) => Type::FUNCTION,
        TokenKind::Name(Constant | Label | Variable) => Type::VARIABLE,
        TokenKind::Name(Parameter) => Type::PARAMETER,
        TokenKind::Name(Constructor) => Type::ENUM_MEMBER,
        TokenKind::Name(Selector) => Type::PROPERTY,
        TokenKind::Name(Operator) => Type::OPERATOR,
        TokenKind::Name(Keyword) => Type::KEYWORD,
        TokenKind::Attribute => Type::MODIFIER,
        TokenKind::Number => Type::NUMBER,
        TokenKind::String => Type::STRING,
        TokenKind::Comment => Type::COMMENT,
    }
}

pub(super) fn tokens(view: &View, asked: Range<usize>) -> lsp::SemanticTokens {
    let (mut data, mut ranges, mut last) = (Vec::new(), view.ranges(), lsp::Position::default());
    for token in view.analysis.semantic_tokens(asked) {
        let wanted = type_of(token.kind);
        let is_constant =
            matches!(token.kind, TokenKind::Name(SymbolKind::Constant | SymbolKind::Label));
        let mut start = token.range.start;
        // Not every client takes a token of several lines.
        for line in view.analysis.text()[token.range].split(['\n', '\r']) {
            let range = start..start + line.len();
            start = range.end + 1;
            if line.is_empty() {
                continue;
            }
            let lsp::Range { start: at, end } = ranges.of(&range);
            data.push(lsp::SemanticToken {
                delta_line: at.line - last.line,
                delta_start: at.character - if at.line == last.line { last.character } else { 0 },
                length: end.character - at.character,
                token_type: TYPES.iter().position(|known| *known == wanted).unwrap_or(0) as u32,
                token_modifiers_bitset: u32::from(token.is_definition)
                    | u32::from(token.is_builtin) << 1
                    | u32::from(is_constant) << 2,
            });
            last = at;
        }
    }
    lsp::SemanticTokens { result_id: None, data }
}
