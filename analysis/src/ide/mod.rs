//! Editor features, one to a file. They work on byte offsets, and know nothing of LSP.

mod goto;
mod hover;
mod keywords;
pub mod markdown;

pub use goto::Definition;
pub use hover::Hover;

use smtls_syntax::TextSize;

use crate::check;
use crate::db::CommandId;
use crate::facts::{Fact, Info, Target};
use crate::snapshot::Analysis;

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
        let position = segments
            .partition_point(|segment| segment.end as usize <= offset)
            .min(segments.len().checked_sub(1)?);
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
