//! One running solver, and the batches of commands that it has yet to answer.

use std::collections::VecDeque;
use std::ops::Range;

use super::Process;
use super::places::LineMap;
use crate::session::Place;

const CHUNK_SIZE: usize = 4096;

/// Commands that one marker follows.
pub struct Batch {
    pub entries: Range<usize>,
    pub count: usize,
}

pub struct Link {
    pub process: Box<dyn Process>,
    /// The entries before this have been written or passed over.
    pub written: usize,
    outbox: String,
    pub open: Option<Batch>,
    pub unanswered: VecDeque<Batch>,
    pub heard: String,
    pub lines: LineMap,
    pub has_answered: bool,
    pub has_logic: bool,
}

impl Link {
    pub fn new(process: Box<dyn Process>) -> Link {
        Link {
            process,
            written: 0,
            outbox: String::new(),
            open: None,
            unanswered: VecDeque::new(),
            heard: String::new(),
            lines: LineMap::default(),
            has_answered: false,
            has_logic: false,
        }
    }

    pub fn write(&mut self, index: usize, place: Place, text: &str) {
        let batch = self.open.get_or_insert(Batch { entries: index..index, count: 0 });
        (batch.entries.end, batch.count) = (index + 1, batch.count + 1);
        self.lines.add_command(index, place, text);
        self.outbox.extend([text, "\n"]);
    }

    /// Writes commands of our own, whose output is dropped.
    pub fn write_alone(&mut self, text: &str, marker: &str) {
        self.close_batch(marker);
        self.open = Some(Batch { entries: 0..0, count: 0 });
        self.lines.skip(text);
        self.outbox.extend([text, "\n"]);
        self.close_batch(marker);
    }

    pub fn close_batch(&mut self, marker: &str) {
        if let Some(batch) = self.open.take() {
            self.unanswered.push_back(batch);
            self.lines.skip("");
            self.outbox.extend(["(echo \"", marker, "\")\n"]);
        }
    }

    /// Lets the solver begin on a long run of commands.
    pub fn flush_if_full(&mut self) {
        if self.outbox.len() >= CHUNK_SIZE {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if !self.outbox.is_empty() {
            self.process.write(std::mem::take(&mut self.outbox));
        }
    }
}
