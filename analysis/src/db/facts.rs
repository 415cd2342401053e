//! What the checker learns about each part of a command, for editor features.

use std::sync::Arc;

use smtls_syntax::{CommandSpec, TextRange};
use smtls_terms::{Name, Sort};

use crate::base::theories::{Builtin, BuiltinSort};
use crate::db::declaration::DeclarationId;
use crate::db::smt3::Scheme;

pub(crate) struct Fact {
    pub range: TextRange,
    pub info: Info,
}

pub(crate) enum Info {
    Term(Sort),
    /// The sort that a term's place demands, unless the place is an argument.
    Expected(Sort),
    /// A use of a name.
    Use(Target),
    /// The name where it is bound or declared.
    Definition(Target),
    /// How version 3 types one use of a constant.
    Instance {
        implicit: Vec<(String, Sort)>,
        instance: Sort,
        scheme: Arc<Scheme>,
    },
    /// An argument of a kind2 call.
    Argument {
        callee: DeclarationId,
        index: usize,
    },
}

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
