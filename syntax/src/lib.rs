//! Text to lossless syntax trees. Knows nothing of sorts or of salsa.
//!
//! A file is [split](split_group) into segments of one command each, and each segment is
//! [parsed](Tree::parse) alone. Internal to smtls, with no stable interface.
#![doc(hidden)]

pub mod ast;
mod commands;
pub mod format;
mod lexer;
pub mod scopes;
mod sexp;
mod split;
mod tree;

pub use commands::{COMMANDS, CommandKind, CommandSpec, Origin, command_spec};
pub use lexer::{Kind, Lexer, Token, is_symbol_byte};
pub use rowan::{TextRange, TextSize};
pub use sexp::{Items, Sexp};
pub use split::{Group, complete_prefix, split, split_group};
pub use tree::{DEEPEST, Problem, ProblemKind, Tree};

/// A range from byte offsets, which fit because texts are limited to 4 GiB.
pub fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}
