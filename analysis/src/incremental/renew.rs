//! Editing a large file without changing a durable input, after which salsa would visit every query.
//!
//! An edited command gets a new, volatile input instead, and so does the entry of each name that it
//! declares. The commands that read the old entry are found in the text, and renewed in turn.
//! Giving up at any point is safe: the linker then changes the remaining entries in place.
//!
//! This relies on an SMT-LIB 2 check looking up only the names that its own text [mentions](mention),
//! which debug builds assert, and those of datatypes. The latter are pinned, as are the names whose
//! entries are volatile already.

use std::sync::Arc;

use salsa::{Durability, Setter};

use crate::base::dialect::Dialect;
use crate::base::mention;
use crate::db::context::Context;
use crate::db::{Database, NameInput};
use crate::incremental::blocks;
use crate::incremental::document::Layout;
use crate::incremental::link::Linker;

/// Beyond these, one visit to every query is faster.
const MOST_SEARCHES: usize = 16;
const MOST_READERS: usize = 2 * blocks::SIZE;

pub(crate) fn readers_of_changed_names(
    db: &mut Database,
    layout: &mut Layout,
    linker: &mut Linker,
) {
    if !db.tables.is_large() || layout.dialect != Dialect::Smt2 || !layout.outside.is_empty() {
        return;
    }
    let (mut next, mut searches) = (0, 0);
    while let Some(name) = linker.changed_name(next) {
        next += 1;
        let entry = db.tables.names.get(&*name).copied();
        let entry = entry.or_else(|| db.tables.missed().get(&*name).copied());
        let Some(entry) = entry.filter(|_| linker.pinned.insert(name.clone())) else { continue };
        searches += 1;
        let Some(readers) = mentions(layout, &name).filter(|_| searches <= MOST_SEARCHES) else {
            return;
        };
        let volatile = NameInput::new(db, entry.declarers(db).into());
        db.tables.missed().remove(&*name);
        Arc::make_mut(&mut db.tables.names).insert((*name).into(), volatile);
        for position in readers {
            let text = &layout.text[layout.range_of(position)];
            let segment = &mut layout.segments[position];
            if db.tables.is_durable(segment.id) {
                db.retire(segment.id);
                linker.rename(segment.id, &segment.outline.names, &[]);
                segment.id = db.add_command(text, Context::default(), Durability::LOW);
                segment.context = None;
                linker.rename(segment.id, &[], &segment.outline.names);
                db.set_position(segment.id, position);
            } else {
                // The same text again, so that its check reads the new entry.
                segment.id.input.set_text(db).to(text.into());
            }
        }
    }
}

/// The positions of the commands that mention `name`, unless they are too many.
fn mentions(layout: &Layout, name: &str) -> Option<Vec<usize>> {
    let finder = memchr::memmem::Finder::new(name);
    let (mut positions, mut from) = (Vec::new(), 0);
    while let Some(start) = mention::find(&layout.text, &finder, from) {
        let position = layout.segments.partition_point(|segment| segment.end as usize <= start);
        let Some(segment) = layout.segments.get(position) else { break };
        if positions.len() == MOST_READERS {
            return None;
        }
        positions.push(position);
        from = segment.end as usize;
    }
    Some(positions)
}
