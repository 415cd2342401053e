//! A file under edit. An edit splits again only the segments that it can have changed, and gives
//! salsa new text only for those that it has.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use salsa::{Database as _, Durability, Setter};
use smtls_syntax::{Group, split_group};

use crate::base::dialect::{Dialect, Options};
use crate::base::line_index::LineIndex;
use crate::db::context::{Context, ScopeTable};
use crate::db::library::{Library, Provenance};
use crate::db::{Block, CommandId, Database, FileInput};
use crate::incremental::link::Linker;
use crate::incremental::snapshot::Analysis;
use crate::incremental::{blocks, renew};
use crate::outline::{Effect, Outline, outline};

/// The longest text that a document holds, in bytes.
pub const LONGEST_TEXT: usize = 1 << 30;

/// From this many commands on, what a file holds when opened counts as unlikely to change. salsa
/// then skips it when other parts do. The price is one extra check of the users of a declaration
/// when that is first edited; see [`renew`].
const LARGE_FILE: usize = 8 * blocks::SIZE;

#[derive(Clone)]
pub(crate) struct Segment {
    pub id: CommandId,
    pub end: u32,
    /// How far past `end` the splitter looked.
    lookahead: u32,
    /// Whether splitting can restart at this segment's start.
    starts_group: bool,
    pub outline: Outline,
    /// The input's field, less its number so that neighbours can share it: every edit makes a few
    /// passes over all segments. `None` until it is linked.
    pub context: Option<Arc<Context>>,
    pub ended_by: Option<CommandId>,
}

/// The text and its commands, which snapshots share.
#[derive(Clone)]
pub(crate) struct Layout {
    pub text: String,
    pub lines: LineIndex,
    pub segments: Vec<Segment>,
    pub options: Options,
    pub dialect: Dialect,
    /// The commands that are modules from outside, by their numbers.
    pub outside: FxHashMap<u32, Provenance>,
}

impl Layout {
    pub fn start_of(&self, position: usize) -> usize {
        position.checked_sub(1).map_or(0, |before| self.segments[before].end as usize)
    }

    pub fn range_of(&self, position: usize) -> Range<usize> {
        self.start_of(position)..self.segments[position].end as usize
    }
}

/// A segment as the splitter gives it.
struct Piece {
    range: Range<usize>,
    lookahead: u32,
    starts_group: bool,
}

pub struct Document {
    pub(crate) db: Database,
    pub(crate) layout: Arc<Layout>,
    linker: Linker,
    /// salsa never frees an input, so those of deleted commands are used again.
    pub(crate) spare: Vec<CommandId>,
    /// How many leading commands have their declarations up to date.
    pub(crate) declarations_checked: Arc<std::sync::atomic::AtomicUsize>,
}

impl Document {
    /// `text` is at most [`LONGEST_TEXT`] long.
    pub fn new(text: impl Into<String>, options: Options) -> Document {
        let text: String = text.into();
        let lines = LineIndex::new(&text);
        let layout = Layout {
            text,
            lines,
            segments: Vec::new(),
            options,
            dialect: Dialect::Smt2,
            outside: FxHashMap::default(),
        };
        let mut document = Document {
            db: Database::default(),
            layout: Arc::new(layout),
            linker: Linker::default(),
            spare: Vec::new(),
            declarations_checked: Arc::default(),
        };
        let (pieces, _) = document.split_again(0, |_| None);
        let durability = if pieces.len() < LARGE_FILE { Durability::LOW } else { Durability::HIGH };
        let file =
            FileInput::builder(ScopeTable::default(), Library::default(), Default::default());
        document.db.tables.file = Some(file.durability(durability).new(&document.db));
        document.replace(0..0, pieces, durability);
        document.link(durability);
        if durability == Durability::HIGH {
            let block = |segments: &[Segment]| {
                let commands =
                    segments.iter().map(|segment| (segment.id, !segment.outline.names.is_empty()));
                Block::builder(commands.collect()).durability(durability).new(&document.db)
            };
            document.db.tables.blocks =
                document.layout.segments.chunks(blocks::SIZE).map(block).collect();
            document.db.tables.durable_commands = document.layout.segments.len() as u32;
        }
        document
    }

    pub fn text(&self) -> &str {
        &self.layout.text
    }

    pub fn lines(&self) -> &LineIndex {
        &self.layout.lines
    }

    pub fn options(&self) -> Options {
        self.layout.options
    }

    pub fn snapshot(&self) -> Analysis {
        Analysis {
            layout: self.layout.clone(),
            declarations_checked: self.declarations_checked.clone(),
            db: self.db.clone(),
        }
    }

    /// Cancels the snapshots in use, and waits until they are dropped.
    pub fn stop_readers(&mut self) {
        self.db.trigger_cancellation();
        self.declarations_checked = Arc::default();
        self.db.tables.has_changed = true;
    }

    pub fn set_options(&mut self, options: Options) {
        if options != self.options() {
            self.stop_readers();
            Arc::make_mut(&mut self.layout).options = options;
            self.link(Durability::LOW);
        }
    }

    /// Replaces `range`, whose ends are character boundaries. Waits until every snapshot is dropped.
    pub fn edit(&mut self, range: Range<usize>, new_text: &str) {
        self.split_and_replace(range, new_text);
        let layout = Arc::make_mut(&mut self.layout);
        renew::readers_of_changed_names(&mut self.db, layout, &mut self.linker);
        self.link(Durability::LOW);
    }

    /// Adds commands without splitting the earlier ones again. The caller links them.
    pub(crate) fn push_commands(&mut self, new_text: &str) {
        let layout = Arc::make_mut(&mut self.layout);
        let (end, count) = (layout.text.len(), layout.segments.len());
        layout.text += new_text;
        layout.lines.edit(&layout.text, end..end, new_text.len());
        let (pieces, _) = self.split_again(count, |_| None);
        self.replace(count..count, pieces, Durability::LOW);
        self.linker.forget_changes();
    }

    fn split_and_replace(&mut self, range: Range<usize>, new_text: &str) {
        self.stop_readers();
        // Clients that send the whole text change little of it.
        let (range, new_text) = trim_common(&self.layout.text, range, new_text);
        let layout = Arc::make_mut(&mut self.layout);
        layout.text.replace_range(range.clone(), new_text);
        layout.lines.edit(&layout.text, range.clone(), new_text.len());

        let segments = &self.layout.segments;
        let saw_edit =
            |segment: &Segment| (segment.end + segment.lookahead) as usize >= range.start;
        let first = segments.iter().position(saw_edit).unwrap_or(segments.len());
        let first =
            (0..=first).rfind(|&at| segments.get(at).is_none_or(|s| s.starts_group)).unwrap_or(0);
        let edit_end = range.start + new_text.len();
        let to_old = |offset: usize| (offset >= edit_end).then(|| offset - edit_end + range.end);
        let (pieces, last) = self.split_again(first, to_old);

        let old_ranges: Vec<_> = (first..last).map(|at| self.layout.range_of(at)).collect();
        let untouched = |piece: &Piece, old: &Range<usize>| {
            piece.range.end <= range.start && piece.range == *old
                || to_old(piece.range.start) == Some(old.start) && piece.range.len() == old.len()
        };
        let same = |(piece, old): &(&Piece, &Range<usize>)| untouched(piece, old);
        let head = pieces.iter().zip(&old_ranges).take_while(same).count();
        let tail = pieces[head..]
            .iter()
            .rev()
            .zip(old_ranges[head..].iter().rev())
            .take_while(same)
            .count();

        let segments = &mut Arc::make_mut(&mut self.layout).segments;
        for segment in &mut segments[last..] {
            segment.end = (segment.end as usize + new_text.len() - range.len()) as u32;
        }
        let kept = (0..head).map(|at| (first + at, at));
        for (old, new) in kept.chain((1..=tail).map(|back| (last - back, pieces.len() - back))) {
            segments[old].take_extent(&pieces[new]);
        }
        let changed = pieces.len() - head - tail;
        let pieces = pieces.into_iter().skip(head).take(changed).collect();
        self.replace(first + head..last - tail, pieces, Durability::LOW);
    }

    /// Splits from segment `first` on, until a cut falls where an old group starts. `to_old` gives
    /// the old offset of a new one that lies after the edit. Returns the new pieces, and the first
    /// old segment that stays.
    fn split_again(
        &self,
        first: usize,
        to_old: impl Fn(usize) -> Option<usize>,
    ) -> (Vec<Piece>, usize) {
        let Layout { text, segments, .. } = &*self.layout;
        let (mut pieces, mut group) = (Vec::new(), Group::default());
        let mut start = self.layout.start_of(first);
        while start < text.len() {
            if let Some(old) = to_old(start) {
                let next = segments.partition_point(|segment| segment.end as usize <= old);
                if segments.get(next).is_some_and(|s| s.starts_group)
                    && self.layout.start_of(next) == old
                {
                    return (pieces, next);
                }
            }
            split_group(text, start, &mut group);
            for (index, &end) in group.ends.iter().enumerate() {
                let lookahead = (group.reach - end) as u32;
                pieces.push(Piece { range: start..end, lookahead, starts_group: index == 0 });
                start = end;
            }
        }
        (pieces, segments.len())
    }

    /// Puts `pieces` in place of the segments in `old`. The file is then to be linked.
    fn replace(&mut self, old: Range<usize>, pieces: Vec<Piece>, durability: Durability) {
        let layout = Arc::make_mut(&mut self.layout);
        let mut removed: Vec<Segment> = layout.segments.drain(old.clone()).collect();
        let mut added = Vec::with_capacity(pieces.len());
        // Text typed before a command leaves that command at the end of the stretch.
        let is_same = |piece: &Piece, segment: &Segment| {
            segment.id.input.text(&self.db) == &layout.text[piece.range.clone()]
        };
        let same_tail = pieces.iter().rev().zip(removed.iter().rev());
        let same_tail = same_tail.take_while(|(piece, segment)| is_same(piece, segment)).count();
        let mut tail = removed.split_off(removed.len() - same_tail).into_iter();
        let (durable, removed): (Vec<_>, Vec<_>) =
            removed.into_iter().partition(|segment| self.db.tables.is_durable(segment.id));
        for segment in durable {
            self.db.retire(segment.id);
            self.linker.rename(segment.id, &segment.outline.names, &[]);
        }
        let mut removed = removed.into_iter();
        let outline_of = |piece: &Piece| outline(&layout.text[piece.range.clone()]);
        let outlines: Vec<Outline> = match pieces.len() < LARGE_FILE {
            true => pieces.iter().map(outline_of).collect(),
            false => pieces.par_iter().map(outline_of).collect(),
        };
        let fresh = pieces.len() - same_tail;
        for (index, (piece, outline)) in pieces.iter().zip(outlines).enumerate() {
            let text = &layout.text[piece.range.clone()];
            let reused = if index < fresh { removed.next() } else { tail.next() };
            let mut segment = reused.unwrap_or_else(|| {
                let made = || self.db.add_command(text, Context::default(), durability);
                Segment::blank(self.spare.pop().unwrap_or_else(made))
            });
            if segment.id.input.text(&self.db) != text {
                segment.id.input.set_text(&mut self.db).with_durability(durability).to(text.into());
            }
            if matches!(outline.effect, Effect::Datatypes) {
                self.linker.pinned.extend(outline.names.iter().cloned());
            }
            self.linker.rename(segment.id, &segment.outline.names, &outline.names);
            segment.outline = outline;
            segment.take_extent(piece);
            added.push(segment);
        }
        for segment in removed {
            self.linker.rename(segment.id, &segment.outline.names, &[]);
            self.spare.push(segment.id);
        }
        if layout.segments.is_empty() {
            layout.segments = added;
        } else {
            layout.segments.splice(old.start..old.start, added);
        }
        let positions = Arc::make_mut(&mut self.db.tables.positions);
        for (position, segment) in layout.segments.iter().enumerate().skip(old.start) {
            positions[segment.id.number as usize] = position as u32;
        }
    }

    fn link(&mut self, durability: Durability) {
        let layout = Arc::make_mut(&mut self.layout);
        self.linker.link(&mut self.db, layout, durability);
        if layout.dialect == Dialect::Smt3 {
            self.add_standard_modules();
        }
    }

    /// The commands whose check has run since the last call.
    #[cfg(test)]
    pub(crate) fn take_executions(&self) -> Vec<String> {
        std::mem::take(&mut self.db.tables.executions.lock().unwrap())
    }
}

impl Segment {
    fn blank(id: CommandId) -> Segment {
        let outline = Outline::default();
        Segment {
            id,
            end: 0,
            lookahead: 0,
            starts_group: true,
            outline,
            context: None,
            ended_by: None,
        }
    }

    fn take_extent(&mut self, piece: &Piece) {
        self.end = piece.range.end as u32;
        self.lookahead = piece.lookahead;
        self.starts_group = piece.starts_group;
    }
}

/// The edit without the text that it leaves as it was.
fn trim_common<'a>(text: &str, range: Range<usize>, new: &'a str) -> (Range<usize>, &'a str) {
    let old = &text[range.clone()];
    let prefix = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    let prefix = old.floor_char_boundary(prefix);
    let (old, new) = (&old[prefix..], &new[prefix..]);
    let suffix = old.bytes().rev().zip(new.bytes().rev()).take_while(|(a, b)| a == b).count();
    let suffix = old.len() - old.ceil_char_boundary(old.len() - suffix);
    (range.start + prefix..range.end - suffix, &new[..new.len() - suffix])
}
