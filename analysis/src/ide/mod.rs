//! Editor features, one to a file. They work on byte offsets, and know nothing of LSP.

mod checks;
mod goto;
mod hover;
mod keywords;
pub mod markdown;

pub use checks::{CheckSite, ModelDefinition, is_one_term, model_definitions, only_value};
pub use goto::Definition;
pub use hover::Hover;

use std::ops::Range;

use smtls_syntax::{TextRange, TextSize};

use crate::check;
use crate::db::CommandId;
use crate::facts::{Fact, Info, Target};
use crate::snapshot::Analysis;

/// The offsets of a range in the command that starts at `start`.
fn shifted(range: TextRange, start: usize) -> Range<usize> {
    start + usize::from(range.start())..start + usize::from(range.end())
}

impl Analysis {
    /// The position of the command that has `offset`, or else of the last.
    fn position_at(&self, offset: usize) -> Option<usize> {
        let segments = &self.layout.segments;
        let position = segments.partition_point(|segment| segment.end as usize <= offset);
        Some(position.min(segments.len().checked_sub(1)?))
    }
}

/// What is known about the command at an offset.
struct Cursor {
    command: CommandId,
    /// From the command's start.
    offset: TextSize,
    facts: Vec<Fact>,
}

impl Cursor {
    fn at(analysis: &Analysis, offset: usize) -> Option<Cursor> {
        let segments = &analysis.layout.segments;
        let position = analysis.position_at(offset)?;
        analysis.settle(position);
        let command = segments[position].id;
        let offset = TextSize::new((offset - analysis.layout.start_of(position)) as u32);
        Some(Cursor { command, offset, facts: check::facts(analysis.db(), command.input) })
    }

    /// The name under the cursor, or else the one just before it.
    fn name(&self) -> Option<(&Fact, &Target)> {
        let names = self.facts.iter().filter_map(|fact| match &fact.info {
            Info::Use(target) | Info::Definition(target)
                if fact.range.contains_inclusive(self.offset) =>
            {
                Some((fact, target))
            }
            _ => None,
        });
        names.min_by_key(|(fact, _)| (fact.range.end() == self.offset, fact.range.len()))
    }
}
