//! Queries over runs of commands in a large file, so that an edit need not even visit the rest.

use crate::db::{self, CommandId, Db};
use crate::document::Segment;

/// Commands that were neighbours when the file was opened. Block `n` has the numbers from `n * SIZE`.
#[salsa::input]
pub(crate) struct Block {
    /// Each with whether it declared anything then.
    #[returns(deref)]
    pub commands: Vec<(CommandId, bool)>,
}

pub(crate) const SIZE: usize = 256;

/// What the file's diagnostics need from some commands.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Summary {
    pub with_findings: Vec<CommandId>,
    /// The numbers of the commands whose declarations they mention.
    pub used: Vec<u32>,
}

impl Summary {
    pub fn add(&mut self, db: &dyn Db, command: CommandId) {
        let checked = db::checked(db, command.input);
        self.with_findings.extend((!checked.findings.is_empty()).then_some(command));
        self.used.extend(checked.uses.iter().map(|&(number, _)| number));
    }
}

#[salsa::tracked]
pub(crate) fn settle(db: &dyn Db, block: Block) {
    for (command, _) in block.commands(db).iter().filter(|(_, declares)| *declares) {
        db::declarations(db, command.input);
    }
}

#[salsa::tracked]
pub(crate) fn summary(db: &dyn Db, block: Block) -> Summary {
    let mut summary = Summary::default();
    block.commands(db).iter().for_each(|&(command, _)| summary.add(db, command));
    summary
}

#[derive(Clone, Copy)]
pub(crate) enum Run<'a> {
    Block(Block),
    Single(&'a Segment),
}

/// The segments in order: as blocks where those are still whole, and otherwise one by one.
pub(crate) fn runs<'a>(
    db: &'a dyn Db,
    mut segments: &'a [Segment],
) -> impl Iterator<Item = Run<'a>> {
    std::iter::from_fn(move || {
        let first = segments.first()?;
        let number = first.id.number as usize;
        let is_whole = |block: &&Block| {
            let now = segments
                .iter()
                .take(SIZE)
                .map(|segment| (segment.id, !segment.outline.names.is_empty()));
            number.is_multiple_of(SIZE) && now.eq(block.commands(db).iter().copied())
        };
        let block = db.tables().blocks.get(number / SIZE).filter(is_whole);
        segments = &segments[if block.is_some() { SIZE } else { 1 }..];
        Some(block.map_or(Run::Single(first), |&block| Run::Block(block)))
    })
}
