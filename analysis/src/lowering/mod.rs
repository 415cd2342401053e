//! A document as the solver's commands and terms.

mod arrays;
mod command;
mod datatypes;
mod derived;
mod divisors;
mod floats;
mod functions;
mod guards;
mod kind2;
mod orders;
mod powers;
mod restrictions;
mod smt3;
mod strings;
mod terms;

use std::collections::VecDeque;

use smtls_syntax::Lexer;
use smtls_terms::{Command, Conditions, Statement, Store};

use self::command::{Occasion, Program};
use crate::incremental::document::Segment;
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver;
use crate::outline::Effect;

/// Yields each command once, in order. Between calls, a [`Stream`](crate::Stream) may grow.
#[derive(Default)]
pub struct Lowering {
    pub store: Store,
    program: Program,
    waiting: VecDeque<Statement>,
    done: usize,
}

impl Lowering {
    /// Also notes what must hold of divisors, and of the arguments of restricted functions.
    pub fn with_conditions() -> Lowering {
        let program = Program { conditions: Some(Conditions::default()), ..Program::default() };
        Lowering { program, ..Lowering::default() }
    }

    /// Whether a kind2 `IntRange` bounds its variable, and is not just `Int`.
    pub fn assuming_ranges(self, assumes_ranges: bool) -> Lowering {
        Lowering { program: Program { assumes_ranges, ..self.program }, ..self }
    }

    /// Those of the statement that came last. The modules that a command imports have none.
    pub fn take_conditions(&mut self) -> Conditions {
        let conditions = self.program.conditions.as_mut().filter(|_| self.waiting.is_empty());
        conditions.map(std::mem::take).unwrap_or_default()
    }

    pub fn next(&mut self, analysis: &Analysis) -> Option<Statement> {
        if let Some(statement) = self.waiting.pop_front() {
            return Some(statement);
        }
        let db = analysis.db();
        let is_blank = |segment: &&Segment| {
            matches!(segment.outline.effect, Effect::Blank)
                && !resolver::checked(db, segment.id.input).has_error()
        };
        self.done += analysis.layout.segments[self.done..].iter().take_while(is_blank).count();
        let segment = analysis.layout.segments.get(self.done)?;
        analysis.check_declarations(self.done);
        let text = segment.id.input.text(db);
        let whole = analysis.layout.range_of(self.done);
        let start =
            whole.start + Lexer::new(text).significant().next().map_or(0, |token| token.start);
        self.done += 1;
        let (range, strict) = (start..whole.end, analysis.layout.options.strict);
        let Lowering { store, program, .. } = self;
        let lowered = command::lower(db, segment.id, store, program, Occasion::InScript { strict });
        let statement = Statement { range: range.clone(), ..lowered };
        for condition in program.conditions.iter_mut().flat_map(|conditions| &mut conditions.all) {
            condition.range =
                whole.start + condition.range.start..whole.start + condition.range.end;
        }
        if matches!(statement.command, Command::Reset) {
            program.imported.clear();
        }
        let prelude =
            |command| Statement { is_prelude: true, ..Statement::new(command, range.clone()) };
        self.waiting.extend(program.prelude.drain(..).map(prelude).chain([statement]));
        self.waiting.pop_front()
    }
}
