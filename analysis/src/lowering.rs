//! A document as the solver's commands and terms.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_syntax::Lexer;
use smtls_terms::{Command, Conditions, FunctionId, Store};

use crate::check::{self, conditions::Notes, lower::Lowered};
use crate::db::{self, CommandId};
use crate::declaration::DeclarationId;
use crate::outline::Effect;
use crate::snapshot::Analysis;

#[derive(Debug)]
pub struct Statement {
    pub command: Command,
    pub range: Range<usize>,
    /// It comes before what is written at `range`, as the commands of an imported module do.
    pub is_prelude: bool,
}

/// Yields each command once, in order. Between calls, the document may be [appended](crate::Document::append) to.
#[derive(Default)]
pub struct Lowering {
    pub store: Store,
    functions: FxHashMap<DeclarationId, FunctionId>,
    imported: FxHashSet<CommandId>,
    waiting: VecDeque<Statement>,
    done: usize,
    notes: Option<Notes>,
}

impl Lowering {
    /// Also notes what must hold of divisors, and of the arguments of restricted functions.
    pub fn with_conditions() -> Lowering {
        Lowering { notes: Some(Notes::default()), ..Lowering::default() }
    }

    /// Those of the statement that came last. The modules that a command imports have none.
    pub fn take_conditions(&mut self) -> Conditions {
        let notes = self.notes.as_mut().filter(|_| self.waiting.is_empty());
        notes.map(|notes| std::mem::take(&mut notes.found)).unwrap_or_default()
    }

    pub fn next(&mut self, analysis: &Analysis) -> Option<Statement> {
        if let Some(statement) = self.waiting.pop_front() {
            return Some(statement);
        }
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
        let mut queue = Vec::new();
        let Lowering { store, functions, imported, notes, .. } = self;
        let lowered = Lowered {
            store,
            functions,
            imported,
            queue: &mut queue,
            is_importing: false,
            notes: notes.as_mut(),
        };
        let command = check::lower(db, segment.id.input, lowered, analysis.layout.options.strict);
        for condition in notes.iter_mut().flat_map(|notes| &mut notes.found.all) {
            condition.range =
                whole.start + condition.range.start..whole.start + condition.range.end;
        }
        if matches!(command, Command::Reset) {
            self.imported.clear();
        }
        let statement =
            |command, is_prelude| Statement { command, range: start..whole.end, is_prelude };
        self.waiting.extend(queue.into_iter().map(|command| statement(command, true)));
        self.waiting.push_back(statement(command, false));
        self.waiting.pop_front()
    }
}
