//! A script that is read as a solver reads it: in order, once, and perhaps as it arrives.
//!
//! A command depends only on those before it, so nothing is linked or checked again, and each
//! costs its own size. Only a change of dialect starts afresh.

use std::sync::Arc;

use salsa::{Database as _, Durability, Setter};
use smallvec::SmallVec;
use smtls_terms::{Name, Scopes};

use crate::base::dialect::{Dialect, Options};
use crate::base::theories;
use crate::db::context::Standing;
use crate::db::library::OtherFile;
use crate::db::memory::Memory;
use crate::db::{Db, Declarer, NameInput};
use crate::incremental::document::Document;
use crate::incremental::link::{self, ContextWalk, StackWalk};
use crate::incremental::snapshot::Analysis;
use crate::outline::{Clue, Effect};

pub struct Stream {
    document: Document,
    stack: StackWalk,
    standings: Vec<(usize, Standing)>,
    contexts: ContextWalk,
    is_dialect_stated: bool,
    scopes: Option<Scopes>,
    may_want_modules: bool,
}

impl Stream {
    pub fn new(options: Options) -> Stream {
        let mut document = Document::new("", options);
        forget_checks(&mut document);
        Stream {
            contexts: ContextWalk::new(&document.layout),
            document,
            stack: StackWalk::default(),
            standings: Vec::new(),
            is_dialect_stated: options.dialect.is_some(),
            scopes: Some(Scopes::default()),
            may_want_modules: false,
        }
    }

    /// `text` begins between two commands. Waits until every snapshot is dropped.
    pub fn append(&mut self, text: &str) {
        self.document.db.trigger_cancellation();
        let first = self.document.layout.segments.len();
        self.document.push_commands(text);
        (first..self.document.layout.segments.len()).for_each(|position| self.link(position));
        let starts_afresh = self.follow_dialect(first);
        let Document { db, layout, .. } = &mut self.document;
        self.contexts.advance(db, Arc::make_mut(layout), &self.standings, Durability::LOW);

        let new = &layout.segments[if starts_afresh { 0 } else { first }..];
        let has = |wanted: fn(&Effect) -> bool| new.iter().any(|s| wanted(&s.outline.effect));
        let has_new_scope = has(|effect| matches!(effect, Effect::Scope(_)));
        self.may_want_modules = has(|effect| matches!(effect, Effect::Import | Effect::Setting));
        if layout.dialect == Dialect::Smt3 {
            self.document.add_standard_modules();
        }
        if starts_afresh || has_new_scope {
            self.scopes = self.snapshot().scopes();
        }
    }

    pub fn snapshot(&self) -> Analysis {
        self.document.snapshot()
    }

    /// See [`Analysis::scopes`].
    pub fn scopes(&self) -> Option<&Scopes> {
        self.scopes.as_ref()
    }

    /// The document, if the latest commands may import from other files.
    pub fn importer(&self) -> Option<&Document> {
        let document = &self.document;
        (self.may_want_modules && document.layout.dialect == Dialect::Smt3).then_some(document)
    }

    /// See [`Document::set_workspace`]. Commands that have been checked do not see the files.
    pub fn set_workspace(&mut self, files: &[Arc<OtherFile>]) {
        self.document.set_workspace(files);
    }

    /// Enters the command's names, and ends the scopes that it ends.
    fn link(&mut self, position: usize) {
        let segment = &self.document.layout.segments[position];
        let (command, mut ended) = (segment.id, Vec::new());
        let standing = self.stack.step(position, segment, |at| ended.push(at));
        self.standings.extend(standing.map(|standing| (position, standing)));
        for name in segment.outline.names.clone() {
            self.update(&name, |db, all| link::add_declarer(db, all, command, None));
        }
        for at in ended {
            let segment = &mut Arc::make_mut(&mut self.document.layout).segments[at];
            segment.ended_by = Some(command);
            for name in segment.outline.names.clone() {
                self.update(&name, |db, all| {
                    let index = all.partition_point(|d| (db.position(d.command) as usize) < at);
                    all[index].ended_by = Some(command);
                });
            }
        }
    }

    fn update(&mut self, name: &Name, change: impl FnOnce(&dyn Db, &mut SmallVec<[Declarer; 1]>)) {
        let db = &mut self.document.db;
        // Taken out and put back, since a name that is declared after every `push` has a long list.
        let entry = db.tables.names.get(&**name).copied();
        let taken = entry.map(|entry| entry.set_declarers(db).to(SmallVec::new()));
        let mut declarers = taken.unwrap_or_default();
        change(db, &mut declarers);
        if let Some(entry) = entry {
            entry.set_declarers(db).to(declarers);
            return;
        }
        let entry = NameInput::new(db, declarers);
        Arc::make_mut(&mut db.tables.names).insert((**name).into(), entry);
        if theories::is_builtin(name) {
            let file = (db as &dyn Db).file();
            let mut builtins = file.redeclared_builtins(db).clone();
            builtins.insert(name.clone());
            file.set_redeclared_builtins(db).to(builtins);
        }
    }

    /// Reads the clues from command `first` on. True if every context is to be set again.
    fn follow_dialect(&mut self, first: usize) -> bool {
        let Document { db, layout, .. } = &mut self.document;
        let (before, new) = (layout.dialect, &layout.segments[first..]);
        let states_it =
            new.iter().any(|s| matches!(s.outline.clue.as_deref(), Some(Clue::Dialect(_))));
        if !self.is_dialect_stated && (states_it || before == Dialect::Smt2) {
            let guess = link::guess_dialect(db, new);
            Arc::make_mut(layout).dialect = guess;
        }
        self.is_dialect_stated |= states_it;
        // Which node of a kind2 file is the system depends on the later ones.
        let starts_afresh = first == 0 || layout.dialect != before || before == Dialect::Kind2;
        if starts_afresh {
            self.contexts = ContextWalk::new(layout);
            forget_checks(&mut self.document);
        }
        starts_afresh
    }
}

fn forget_checks(document: &mut Document) {
    let tables = &mut document.db.tables;
    tables.memory = Memory::final_for(tables.positions.len());
    document.declarations_checked = Arc::default();
}
