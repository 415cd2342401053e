//! What a name or a keyword refers to.

use smtls_syntax::{CommandSpec, TextRange};
use smtls_terms::{Name, Sort};

use crate::base::theories::{Builtin, BuiltinSort};
use crate::db::declaration::DeclarationId;

#[derive(Clone)]
pub(crate) enum Target {
    Declared(DeclarationId),
    Local {
        binding: TextRange,
        sort: Sort,
        kind: LocalKind,
    },
    SortParameter(TextRange),
    Builtin(&'static Builtin),
    BuiltinSort(&'static BuiltinSort),
    Command(&'static CommandSpec),
    /// A form that no signature describes, such as `let` or `closure`.
    Keyword(&'static str),
    /// `sort` is `None` when the file does not declare it.
    Element {
        index: u32,
        sort_name: Name,
        sort: Option<DeclarationId>,
    },
    UndeclaredSort(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LocalKind {
    Let,
    Quantified,
    Parameter,
    Pattern,
}
