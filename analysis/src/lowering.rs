//! A document as the solver's commands and terms.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_syntax::Lexer;
use smtls_terms::{Command, Conditions, FunctionId, Statement, Store};

use crate::db::CommandId;
use crate::db::declaration::DeclarationId;
use crate::incremental::document::Segment;
use crate::incremental::snapshot::Analysis;
use crate::infer::conditions::Notes;
use crate::infer::lower::Lowered;
use crate::infer::{self, queries};
use crate::outline::Effect;

/// Yields each command once, in order. Between calls, a [`Stream`](crate::Stream) may grow.
#[derive(Default)]
pub struct Lowering {
    pub store: Store,
    functions: FxHashMap<DeclarationId, FunctionId>,
    imported: FxHashSet<CommandId>,
    waiting: VecDeque<Statement>,
    done: usize,
    notes: Option<Notes>,
    assumes_ranges: bool,
}

impl Lowering {
    /// Also notes what must hold of divisors, and of the arguments of restricted functions.
    pub fn with_conditions() -> Lowering {
        Lowering { notes: Some(Notes::default()), ..Lowering::default() }
    }

    /// Whether a kind2 `IntRange` bounds its variable, and is not just `Int`.
    pub fn assuming_ranges(self, assumes_ranges: bool) -> Lowering {
        Lowering { assumes_ranges, ..self }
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
        let db = analysis.db();
        let is_blank = |segment: &&Segment| {
            matches!(segment.outline.effect, Effect::Blank)
                && !queries::checked(db, segment.id.input).has_error()
        };
        self.done += analysis.layout.segments[self.done..].iter().take_while(is_blank).count();
        let segment = analysis.layout.segments.get(self.done)?;
        analysis.check_declarations(self.done);
        let text = segment.id.input.text(db);
        let whole = analysis.layout.range_of(self.done);
        let start =
            whole.start + Lexer::new(text).significant().next().map_or(0, |token| token.start);
        self.done += 1;
        let mut queue = Vec::new();
        let Lowering { store, functions, imported, notes, assumes_ranges, .. } = self;
        let lowered = Lowered {
            store,
            functions,
            imported,
            queue: &mut queue,
            is_importing: false,
            notes: notes.as_mut(),
            assumes_ranges: *assumes_ranges,
        };
        let (range, strict) = (start..whole.end, analysis.layout.options.strict);
        let statement = infer::statement(db, (segment.id.input, range.clone()), lowered, strict);
        for condition in notes.iter_mut().flat_map(|notes| &mut notes.found.all) {
            condition.range =
                whole.start + condition.range.start..whole.start + condition.range.end;
        }
        if matches!(statement.command, Command::Reset) {
            self.imported.clear();
        }
        let prelude =
            |command| Statement { is_prelude: true, ..Statement::new(command, range.clone()) };
        self.waiting.extend(queue.into_iter().map(prelude).chain([statement]));
        self.waiting.pop_front()
    }
}
