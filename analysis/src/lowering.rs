//! A document as the solver's commands and terms.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smtls_syntax::Lexer;
use smtls_terms::{Command, FunctionId, Store};

use crate::check::{self, lower::Lowered};
use crate::db;
use crate::declaration::DeclarationId;
use crate::outline::Effect;
use crate::snapshot::Analysis;

#[derive(Debug)]
pub struct Statement {
    pub command: Command,
    pub range: Range<usize>,
}

/// Yields each command once, in order. Between calls, the document may grow at its end.
#[derive(Default)]
pub struct Lowering {
    pub store: Store,
    functions: FxHashMap<DeclarationId, FunctionId>,
    done: usize,
}

impl Lowering {
    pub fn next(&mut self, analysis: &Analysis) -> Option<Statement> {
        let segment = analysis.layout.segments.get(self.done)?;
        let db = analysis.db();
        analysis.settle(self.done);
        // The space after the last command becomes part of the next one to arrive.
        if matches!(segment.outline.effect, Effect::Blank)
            && !db::checked(db, segment.id.input).has_error()
        {
            return None;
        }
        let text = segment.id.input.text(db);
        let whole = analysis.layout.range_of(self.done);
        let start =
            whole.start + Lexer::new(text).significant().next().map_or(0, |token| token.start);
        self.done += 1;
        let lowered = Lowered { store: &mut self.store, functions: &mut self.functions };
        let command = check::lower(db, segment.id.input, lowered, analysis.layout.options.strict);
        Some(Statement { command, range: start..whole.end })
    }
}
