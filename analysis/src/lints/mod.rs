//! Findings that change no sort, no resolution and no lowered term.
//!
//! A lint is one file, with its code, its explanation and its check. It runs after inference, and
//! cannot see the checker.

mod after_exit;
pub(crate) mod benchmark_rule;
mod constructor_as_variable;
mod deprecated;
mod duplicate_property;
mod fortress_differs;
mod incomplete_trigger;
mod literal_out_of_scope;
mod missing_option;
mod no_result;
mod overridden_scope;
mod shadowing;
mod string_escape;
mod subject;
mod unknown_logic;
mod unknown_scope_keyword;
mod unscoped_closure;
pub(crate) mod unused_declaration;
mod unused_variable;

pub(crate) use self::subject::Subject;
use crate::base::code::{Code, checks};
use crate::db::context::{Context, Standing};
use crate::db::finding::Finding;
use crate::typed::{Purpose, TypedTree};

macro_rules! lints {
    ($($name:ident),* $(,)?) => { &[$(($name::LINT, $name::CODES)),*] };
}

/// The lints of single commands, each with its codes.
const LINTS: &[(Lint, &[Code])] = lints![
    after_exit,
    constructor_as_variable,
    deprecated,
    duplicate_property,
    fortress_differs,
    incomplete_trigger,
    literal_out_of_scope,
    missing_option,
    no_result,
    overridden_scope,
    shadowing,
    string_escape,
    unknown_logic,
    unknown_scope_keyword,
    unscoped_closure,
    unused_variable,
];

/// The lints that take a whole file. The report calls them.
const OF_FILES: [&[Code]; 2] = [benchmark_rule::CODES, unused_declaration::CODES];

type Check = fn(&Subject<'_>, &TypedTree, &mut Vec<Finding>);

enum Lint {
    /// Reads only the command's syntax and context.
    Syntax(fn(&Subject<'_>, &mut Vec<Finding>)),
    /// Reads the typed tree. That is built only for a command to which some lint `applies`, so this
    /// is a quick test of its text and context.
    Typed { applies: fn(&str, &Context) -> bool, check: Check },
    /// A hint that reads only the bindings in the tree, and their uses.
    Bindings(Check),
}

#[inline]
pub(crate) fn wanted_tree(text: &str, context: &Context) -> Option<Purpose> {
    let applies =
        |lint: &Lint| matches!(lint, Lint::Typed { applies, .. } if applies(text, context));
    match LINTS.iter().any(|(lint, _)| applies(lint)) {
        true => Some(Purpose::Lints),
        false => context.hints.then_some(Purpose::Bindings),
    }
}

/// `tree` is empty unless it was needed.
#[inline]
pub(crate) fn run(subject: &Subject<'_>, tree: &TypedTree) -> Vec<Finding> {
    let is_read = !matches!(subject.context.standing, Standing::AfterExit { .. });
    let mut found = Vec::new();
    for (lint, _) in if is_read { LINTS } else { lints![after_exit] } {
        match lint {
            Lint::Syntax(check) => check(subject, &mut found),
            Lint::Bindings(check) if subject.context.hints => check(subject, tree, &mut found),
            Lint::Bindings(_) => {}
            Lint::Typed { applies, check } => {
                if !tree.is_empty() && applies(subject.text, subject.context) {
                    check(subject, tree, &mut found);
                }
            }
        }
    }
    found
}

impl Code {
    /// Errors first, and hints last.
    pub fn all() -> impl Iterator<Item = Code> {
        let of_lints = LINTS.iter().map(|(_, codes)| *codes).chain(OF_FILES);
        let mut all: Vec<Code> =
            checks::ALL.into_iter().chain(of_lints).flatten().copied().collect();
        all.sort_by_key(|code| code.class());
        all.into_iter()
    }

    pub fn from_name(name: &str) -> Option<Code> {
        Code::all().find(|code| code.name() == name)
    }
}
