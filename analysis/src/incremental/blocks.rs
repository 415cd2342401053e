//! Queries over runs of commands in a large file, so that an edit need not even visit the rest.

use crate::db::{Block, CommandId, Db};
use crate::incremental::document::Segment;
use crate::infer::resolver;

/// Tiny in unit tests and fuzzing, so that short texts count as large.
pub(crate) const SIZE: usize = if cfg!(any(test, fuzzing)) { 2 } else { 256 };

/// What the file's diagnostics need from some commands.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Summary {
    pub with_findings: Vec<CommandId>,
    /// The number of a command, and that of one whose declaration it mentions.
    pub uses: Vec<(u32, u32)>,
}

impl Summary {
    pub fn add(&mut self, db: &dyn Db, command: CommandId) {
        let checked = resolver::checked(db, command.input);
        self.with_findings.extend((!checked.findings.is_empty()).then_some(command));
        self.uses.extend(checked.uses.iter().map(|&(used, _)| (command.number, used)));
    }
}

/// Settles the block's declarations.
#[salsa::tracked]
pub(crate) fn declaring(db: &dyn Db, block: Block) -> Summary {
    summarise(db, block, true)
}

#[salsa::tracked]
pub(crate) fn others(db: &dyn Db, block: Block) -> Summary {
    summarise(db, block, false)
}

fn summarise(db: &dyn Db, block: Block, declaring: bool) -> Summary {
    let mut summary = Summary::default();
    for &(command, _) in block.commands(db).iter().filter(|(_, declares)| *declares == declaring) {
        if declaring {
            resolver::declarations(db, command.input);
        }
        summary.add(db, command);
    }
    summary
}

#[derive(Clone, Copy)]
pub(crate) enum Run<'a> {
    Block(Block),
    Single(&'a Segment),
}

/// Covers the segments. A block comes after the newer commands among its own, so a run depends
/// only on earlier runs and on one block. The last block may reach past the segments, and so comes
/// as single commands.
pub(crate) fn runs<'a>(db: &dyn Db, segments: &'a [Segment]) -> Vec<Run<'a>> {
    let tables = db.tables();
    let block_of = |segment: &Segment| {
        tables.is_durable(segment.id).then_some(segment.id.number as usize / SIZE)
    };
    let last = segments.iter().rev().find_map(block_of);
    let (mut runs, mut open) = (Vec::new(), None);
    for segment in segments {
        let block = block_of(segment);
        if block.is_some() && block != open {
            runs.extend(
                std::mem::replace(&mut open, block).map(|at| Run::Block(tables.blocks[at])),
            );
        }
        if block.is_none() || block == last {
            runs.push(Run::Single(segment));
        }
    }
    runs
}
