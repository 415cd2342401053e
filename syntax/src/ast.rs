//! Typed views of the tree. A view says what a list is meant to be; its parts may be missing.

use crate::{CommandSpec, Items, Kind, Sexp, command_spec};

/// Words that name nothing unless they stand between bars.
pub fn is_reserved(word: &str) -> bool {
    matches!(word, "!" | "_" | "as" | "exists" | "forall" | "let")
}

/// A list that begins with a symbol, at the top level.
pub struct Command<'a> {
    pub list: Sexp<'a>,
    pub name: Sexp<'a>,
    /// `None` for an unknown command.
    pub spec: Option<&'static CommandSpec>,
    pub args: Items<'a>,
}

impl<'a> Command<'a> {
    pub fn cast(list: Sexp<'a>) -> Option<Self> {
        let mut args = list.items();
        let name = args.next()?;
        Some(Command { list, name, spec: command_spec(name.symbol()?), args })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binder {
    Forall,
    Exists,
    Lambda,
}

/// A list in the place of a term.
pub struct Compound<'a> {
    pub form: Form,
    pub head: Sexp<'a>,
    pub rest: Items<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Let,
    Binder(Binder),
    Match,
    /// `(! term attribute...)`
    Annotated,
    /// `(_ name index...)` or `(as identifier sort)`
    Identifier,
    Application,
}

impl<'a> Compound<'a> {
    /// `None` for an atom or an empty list.
    #[inline]
    pub fn cast(list: Sexp<'a>) -> Option<Self> {
        let mut rest = list.items();
        let head = rest.next()?;
        let form = match (head.kind(), head.text()) {
            (Kind::Symbol, "let") => Form::Let,
            (Kind::Symbol, "forall") => Form::Binder(Binder::Forall),
            (Kind::Symbol, "exists") => Form::Binder(Binder::Exists),
            (Kind::Symbol, "lambda") => Form::Binder(Binder::Lambda),
            (Kind::Symbol, "match") => Form::Match,
            (Kind::Symbol, "!") => Form::Annotated,
            (Kind::Symbol, "_" | "as") => Form::Identifier,
            _ => Form::Application,
        };
        Some(Compound { form, head, rest })
    }
}

#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    pub keyword: Sexp<'a>,
    pub value: Option<Sexp<'a>>,
}

impl<'a> Attribute<'a> {
    pub fn name(&self) -> &'a str {
        self.keyword.text()
    }
}

/// Reads `items` as attributes. An item that stands where a keyword is due is an `Err`.
pub fn attributes<'a>(
    mut items: Items<'a>,
) -> impl Iterator<Item = Result<Attribute<'a>, Sexp<'a>>> {
    std::iter::from_fn(move || {
        let keyword = items.next()?;
        if keyword.kind() != Kind::Keyword {
            return Some(Err(keyword));
        }
        let value = items.next_if(|next| next.kind() != Kind::Keyword);
        Some(Ok(Attribute { keyword, value }))
    })
}

/// The text of a string literal, with `""` read as `"`.
pub fn string_value(literal: Sexp<'_>) -> Option<String> {
    let text = literal.text();
    (literal.kind() == Kind::String).then(|| text[1..text.len() - 1].replace("\"\"", "\""))
}
