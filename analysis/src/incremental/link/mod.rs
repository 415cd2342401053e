//! Turns the commands' outlines into the inputs that checks read: each command's context, each
//! name's declarers, and the file's scopes. One linear pass, which sets only what has changed.

mod context;
mod stack;

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use salsa::{Durability, Setter};
use smallvec::SmallVec;
use smtls_terms::Name;

use crate::base::dialect::Dialect;
use crate::base::theories;
use crate::db::{CommandId, Database, Db, Declarer, NameInput};
use crate::incremental::document::{Layout, Segment};
use crate::outline::Clue;

pub(crate) use self::context::ContextWalk;
pub(crate) use self::stack::StackWalk;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Added(CommandId),
    Removed(CommandId),
    ScopeMoved,
}

#[derive(Default)]
pub(crate) struct Linker {
    changes: Vec<(Name, Change)>,
    /// The names whose entries [renewal](crate::incremental::renew) must leave in place.
    pub pinned: FxHashSet<Name>,
}

impl Linker {
    /// Notes that a command's outline now has other names. Both lists are ordered.
    pub fn rename(&mut self, command: CommandId, old: &[Name], new: &[Name]) {
        for (names, others, change) in
            [(old, new, Change::Removed(command)), (new, old, Change::Added(command))]
        {
            let only_here = names.iter().filter(|name| others.binary_search(name).is_err());
            self.changes.extend(only_here.map(|name| (name.clone(), change)));
        }
    }

    /// For a caller that keeps the names' entries itself.
    pub fn forget_changes(&mut self) {
        self.changes.clear();
        self.pinned.clear();
    }

    /// The name in change number `index` of those that wait to be linked.
    pub fn changed_name(&self, index: usize) -> Option<Name> {
        self.changes.get(index).map(|(name, _)| name.clone())
    }

    pub fn link(&mut self, db: &mut Database, layout: &mut Layout, durability: Durability) {
        let (mut walk, mut standings) = (StackWalk::default(), Vec::new());
        let mut ends = vec![None; layout.segments.len()];
        for (position, segment) in layout.segments.iter().enumerate() {
            let standing = walk.step(position, segment, |ended| ends[ended] = Some(segment.id));
            standings.extend(standing.map(|standing| (position, standing)));
        }
        for (segment, ended_by) in layout.segments.iter_mut().zip(ends) {
            let has_moved = std::mem::replace(&mut segment.ended_by, ended_by) != ended_by;
            if has_moved && segment.context.is_some() {
                let names = segment.outline.names.iter();
                self.changes.extend(names.map(|name| (name.clone(), Change::ScopeMoved)));
            }
        }
        self.update_names(db, &layout.segments, durability);
        layout.dialect =
            layout.options.dialect.unwrap_or_else(|| guess_dialect(db, &layout.segments));
        ContextWalk::new(layout).advance(db, layout, &standings, durability);
    }

    fn update_names(&mut self, db: &mut Database, segments: &[Segment], durability: Durability) {
        let mut changes = std::mem::take(&mut self.changes);
        let file = (db as &dyn Db).file();
        let mut builtins = file.redeclared_builtins(db).clone();
        let mut names = std::mem::take(Arc::make_mut(&mut db.tables.names));
        if names.is_empty() {
            names.reserve(changes.len());
        }
        if db.tables.is_large() {
            self.pinned.extend(changes.iter().map(|(name, _)| name.clone()));
        }
        // Most names of a file being opened are new and declared once, which needs no sorting.
        changes.retain(|change| {
            let Entry::Vacant(slot) = names.entry((*change.0).into()) else { return true };
            if theories::is_builtin(&change.0) || db.tables.missed().contains_key(&*change.0) {
                return true;
            }
            let first = declarers(db, segments, &[], std::slice::from_ref(change));
            slot.insert(NameInput::builder(first).durability(durability).new(db));
            false
        });
        changes.sort_by(|a, b| a.0.cmp(&b.0));
        for changes in changes.chunk_by(|a, b| a.0 == b.0) {
            let name = &changes[0].0;
            let entry = names.get(&**name).copied().or_else(|| db.tables.missed().remove(&**name));
            let old = entry.map_or(&[][..], |entry| entry.declarers(db));
            let new = declarers(db, segments, old, changes);
            if theories::is_builtin(name) {
                if new.is_empty() {
                    builtins.remove(&**name)
                } else {
                    builtins.insert(name.clone())
                };
            }
            let entry = match entry {
                Some(entry) => {
                    entry.set_declarers(db).with_durability(durability).to(new);
                    entry
                }
                None => NameInput::builder(new).durability(durability).new(db),
            };
            names.insert((**name).into(), entry);
        }
        db.tables.names = Arc::new(names);
        if builtins != *file.redeclared_builtins(db) {
            file.set_redeclared_builtins(db).to(builtins);
        }
    }
}

fn declarers(
    db: &dyn Db,
    segments: &[Segment],
    old: &[Declarer],
    changes: &[(Name, Change)],
) -> SmallVec<[Declarer; 1]> {
    let mut commands: SmallVec<[CommandId; 2]> =
        old.iter().map(|declarer| declarer.command).collect();
    let mut removed = BTreeSet::new();
    for (_, change) in changes {
        match *change {
            Change::Added(command) => commands.push(command),
            Change::Removed(command) => drop(removed.insert(command.number)),
            Change::ScopeMoved => {}
        }
    }
    commands.retain(|command| !removed.contains(&command.number));
    commands.sort_by_key(|&command| db.position(command));
    let mut declarers: SmallVec<[Declarer; 1]> = SmallVec::with_capacity(commands.len());
    for command in commands {
        add_declarer(db, &mut declarers, command, segments[db.position(command) as usize].ended_by);
    }
    declarers
}

/// `command` comes after all of `declarers`.
pub(crate) fn add_declarer(
    db: &dyn Db,
    declarers: &mut SmallVec<[Declarer; 1]>,
    command: CommandId,
    ended_by: Option<CommandId>,
) {
    let has_ended = |&index: &u32| {
        let end = declarers[index as usize].ended_by;
        end.is_some_and(|end| db.position(end) < db.position(command))
    };
    let mut outer = (declarers.len() as u32).checked_sub(1);
    while let Some(ended) = outer.filter(has_ended) {
        outer = declarers[ended as usize].outer;
    }
    declarers.push(Declarer { command, ended_by, outer });
}

pub(crate) fn guess_dialect(db: &Database, segments: &[Segment]) -> Dialect {
    let is_undeclared = |name: &Name| {
        db.tables.names.get(&**name).is_none_or(|entry| entry.declarers(db).is_empty())
    };
    let clues = segments.iter().filter_map(|segment| segment.outline.clue.as_deref());
    let stated = clues
        .clone()
        .find_map(|clue| if let Clue::Dialect(dialect) = clue { Some(*dialect) } else { None });
    let has_smttc_name = || {
        clues
            .clone()
            .any(|clue| matches!(clue, Clue::SmttcNames(names) if names.iter().any(is_undeclared)))
    };
    stated.unwrap_or_else(|| if has_smttc_name() { Dialect::Smttc } else { Dialect::Smt2 })
}
