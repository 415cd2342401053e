//! The names that z3 keeps at `reset-assertions`, where the standard drops them.
//!
//! When one is declared again, z3 may take the new name for an overload, or go on using the old
//! recursive definition, without any complaint.

use rustc_hash::FxHashSet;
use smtls_syntax::{CommandKind, Lexer};

use super::mirror::Line;
use crate::session::role::Role;

#[derive(Default)]
pub struct StaleNames(FxHashSet<String>);

/// All that the line declares, and perhaps more.
fn declared(line: &Line) -> impl Iterator<Item = &str> {
    use CommandKind::*;
    let most = match line.kind {
        _ if line.role != Role::Declaration => 0,
        Some(DeclareConst | DeclareFun | DeclareSort | DefineConst | DefineFun | DefineFunRec) => 1,
        _ => usize::MAX,
    };
    Lexer::new(&line.text).significant().filter_map(|token| token.symbol()).skip(1).take(most)
}

impl StaleNames {
    pub fn add(&mut self, line: &Line) {
        self.0.extend(declared(line).map(str::to_owned));
    }

    /// Whether the line may declare one again. All are then forgotten, as z3 must be made to.
    pub fn take_if_redeclared(&mut self, line: &Line) -> bool {
        let is_redeclared = !self.0.is_empty() && declared(line).any(|name| self.0.contains(name));
        if is_redeclared {
            self.0.clear();
        }
        is_redeclared
    }
}
