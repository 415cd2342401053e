//! Syntactic categories, and whether a value belongs to one.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smtls_syntax::{Kind, Lexer};
use smtls_terms::{Name, Parameter, Sort};

use super::normal::any_parameter;

/// Longer terms, and deeper grammars, are taken to belong: neither may make a check slow.
const MOST_TOKENS: usize = 200;
const MOST_STEPS: u32 = 200_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Category {
    Predefined(&'static str),
    /// A grammar, and one of its non-terminals.
    Defined(Arc<Grammar>, usize),
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Grammar {
    /// Each non-terminal's name and alternatives.
    pub rules: Vec<(Name, Vec<Piece>)>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Token(Name),
    Own(usize),
    Foreign(Category),
    Sequence(Vec<Piece>),
}

pub(crate) const PREDEFINED: [(&str, &str); 12] = [
    ("<.numeral.>", "a numeral"),
    ("<.pos_numeral.>", "a numeral other than 0"),
    ("<.signed_numeral.>", "a numeral, or the negation of a positive one"),
    ("<.int_value.>", "a numeral, or the negation of a positive one"),
    ("<.decimal.>", "a decimal"),
    ("<.real_value.>", "a decimal or a fraction of numerals, perhaps negated"),
    ("<.binary.>", "a binary literal"),
    ("<.hexadecimal.>", "a hexadecimal literal"),
    ("<.string.>", "a string literal"),
    ("<.symbol.>", "a constant or a variable"),
    ("<.bool_value.>", "`true` or `false`"),
    ("<.abstract_value.>", "a symbol that begins with `@`"),
];

/// The spelling `<.name.>` of a category that may be written `⟨name⟩`.
pub(crate) fn category_name(written: &str) -> Option<String> {
    let inside = |open, close| {
        written.strip_prefix(open)?.strip_suffix(close).filter(|name: &&str| !name.is_empty())
    };
    inside("<.", ".>").or(inside("⟨", "⟩")).map(|name| format!("<.{name}.>"))
}

pub(crate) fn literal_category(kind: Kind) -> Option<&'static str> {
    Some(match kind {
        Kind::Numeral => "<.numeral.>",
        Kind::Decimal => "<.decimal.>",
        Kind::Binary => "<.binary.>",
        Kind::Hexadecimal => "<.hexadecimal.>",
        Kind::String => "<.string.>",
        _ => return None,
    })
}

impl Category {
    pub fn predefined(name: &str) -> Option<Category> {
        PREDEFINED
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(known, _)| Category::Predefined(known))
    }

    pub fn name(&self) -> &str {
        match self {
            Category::Predefined(name) => name,
            Category::Defined(grammar, index) => &grammar.rules[*index].0,
        }
    }

    pub fn description(&self) -> Option<&'static str> {
        PREDEFINED
            .iter()
            .find(|(name, _)| *self == Category::Predefined(name))
            .map(|(_, description)| *description)
    }

    pub fn is_numeric(&self) -> bool {
        ["1", "1.0"].into_iter().any(|sample| self.has_text(sample, &|_| Vec::new()))
    }

    /// `carried` gives the categories that a variable is restricted to.
    pub fn has(&self, value: Sort, carried: &dyn Fn(Sort) -> Vec<Category>) -> bool {
        let mut variables = Vec::new();
        any_parameter(value, &mut |variable| {
            variables.push(variable);
            false
        });
        let by_name = |name: &str| {
            let is_named =
                |variable: &&Sort| variable.as_parameter().and_then(Parameter::name) == Some(name);
            let named = variables.iter().filter(is_named);
            named.flat_map(|&variable| carried(variable)).collect()
        };
        self.has_text(&value.to_string(), &by_name)
    }

    pub fn has_text(&self, text: &str, carried: &dyn Fn(&str) -> Vec<Category>) -> bool {
        let tokens = Lexer::new(text).significant().take(MOST_TOKENS + 1);
        let tokens: Vec<_> = tokens
            .map(|t| Token {
                kind: t.kind,
                text: t.text,
                carries: t.symbol().map_or(Vec::new(), carried),
            })
            .collect();
        if tokens.len() > MOST_TOKENS {
            return matches!(self, Category::Defined(..));
        }
        let mut matcher = Matcher {
            tokens: &tokens,
            found: FxHashMap::default(),
            visited: BTreeSet::new(),
            grew: true,
            steps: 0,
        };
        // Rules may be left-recursive, so each round starts from what the last one found.
        while std::mem::take(&mut matcher.grew) {
            matcher.visited.clear();
            if matcher.category(self, 0).contains(&tokens.len()) || matcher.steps > MOST_STEPS {
                return true;
            }
        }
        false
    }
}

struct Token<'a> {
    kind: Kind,
    text: &'a str,
    carries: Vec<Category>,
}

/// Where a match can end.
type Ends = BTreeSet<usize>;
type Goal = (*const Grammar, usize, usize);

struct Matcher<'a> {
    tokens: &'a [Token<'a>],
    found: FxHashMap<Goal, Ends>,
    visited: BTreeSet<Goal>,
    grew: bool,
    steps: u32,
}

impl Matcher<'_> {
    fn category(&mut self, category: &Category, at: usize) -> Ends {
        let is_carried = self
            .tokens
            .get(at)
            .is_some_and(|token| token.carries.iter().any(|carried| includes(category, carried)));
        let mut ends = match category {
            Category::Predefined(name) => self.predefined(name, at).into_iter().collect(),
            Category::Defined(grammar, index) => self.rule(grammar, *index, at),
        };
        ends.extend(is_carried.then_some(at + 1));
        ends
    }

    fn rule(&mut self, grammar: &Arc<Grammar>, index: usize, at: usize) -> Ends {
        let goal = (Arc::as_ptr(grammar), index, at);
        self.steps += 1;
        if self.visited.insert(goal) && self.steps <= MOST_STEPS {
            for alternative in &grammar.rules[index].1 {
                let ends = smtls_terms::with_stack(|| self.piece(grammar, alternative, at));
                let known = self.found.entry(goal).or_default();
                self.grew |= !ends.is_subset(known);
                known.extend(ends);
            }
        }
        self.found.get(&goal).cloned().unwrap_or_default()
    }

    fn piece(&mut self, grammar: &Arc<Grammar>, piece: &Piece, at: usize) -> Ends {
        match piece {
            Piece::Token(text) => self.word(at, text).into_iter().collect(),
            Piece::Own(index) => self.category(&Category::Defined(grammar.clone(), *index), at),
            Piece::Foreign(category) => self.category(category, at),
            Piece::Sequence(pieces) => pieces.iter().fold(Ends::from([at]), |starts, piece| {
                starts.into_iter().flat_map(|start| self.piece(grammar, piece, start)).collect()
            }),
        }
    }

    fn word(&self, at: usize, text: &str) -> Option<usize> {
        (self.tokens.get(at)?.text == text).then_some(at + 1)
    }

    /// The end of `(operator part...)`.
    fn list(&self, at: usize, operator: &str, parts: &[&str]) -> Option<usize> {
        let start = self.word(self.word(at, "(")?, operator)?;
        self.word(parts.iter().try_fold(start, |at, part| self.predefined(part, at))?, ")")
    }

    fn predefined(&self, name: &str, at: usize) -> Option<usize> {
        let token = self.tokens.get(at)?;
        let is_one_token = match name {
            "<.signed_numeral.>" | "<.int_value.>" => {
                return self
                    .predefined("<.numeral.>", at)
                    .or_else(|| self.list(at, "-", &["<.pos_numeral.>"]));
            }
            "<.real_value.>" => {
                return self
                    .predefined("magnitude", at)
                    .or_else(|| self.list(at, "-", &["magnitude"]));
            }
            "magnitude" => {
                let number =
                    self.predefined("<.decimal.>", at).or(self.predefined("<.numeral.>", at));
                return number.or_else(|| self.list(at, "/", &["<.numeral.>", "<.pos_numeral.>"]));
            }
            "<.pos_numeral.>" => token.kind == Kind::Numeral && token.text != "0",
            "<.symbol.>" => token.kind.is_symbol(),
            "<.bool_value.>" => matches!(token.text, "true" | "false"),
            "<.abstract_value.>" => token.text.starts_with('@'),
            _ => literal_category(token.kind) == Some(name),
        };
        is_one_token.then_some(at + 1)
    }
}

/// Whether every member of `inner` is plainly one of `outer`.
fn includes(outer: &Category, inner: &Category) -> bool {
    let rank = |category: &Category| match category {
        Category::Predefined("<.pos_numeral.>") => Some(0),
        Category::Predefined("<.numeral.>") => Some(1),
        Category::Predefined("<.signed_numeral.>" | "<.int_value.>") => Some(2),
        _ => None,
    };
    let is_real = |category| {
        [Category::Predefined("<.real_value.>"), Category::Predefined("<.decimal.>")]
            .iter()
            .position(|c| c == category)
    };
    outer == inner
        || rank(outer).zip(rank(inner)).is_some_and(|(outer, inner)| outer >= inner)
        || is_real(outer) == Some(0) && is_real(inner) == Some(1)
}
