//! A view of a document at one moment, which any thread may query.

use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use smtls_syntax::{Lexer, TextRange};
use smtls_terms::{Name, Scopes};

use crate::base::dialect::Dialect;
use crate::base::line_index::LineIndex;
use crate::db::declaration::{Declaration, DeclarationId, Site};
use crate::db::finding::Place;
use crate::db::library::{Provenance, mentioned_modules};
use crate::db::smt3::standard;
use crate::db::{CommandId, Database, Db};
use crate::incremental::blocks::{self, Run};
use crate::incremental::document::Layout;
use crate::infer::resolver;
use crate::outline::Effect;

/// An edit waits until every snapshot is dropped, and makes their queries unwind so that this is
/// soon. A thread that runs beside edits therefore queries inside [`Analysis::catch`].
#[derive(Clone)]
pub struct Analysis {
    pub(crate) layout: Arc<Layout>,
    pub(crate) declarations_checked: Arc<AtomicUsize>,
    pub(crate) db: Database,
}

/// The document has changed since the snapshot was taken.
#[derive(Debug)]
pub struct Cancelled;

impl Analysis {
    pub fn catch<T>(&self, query: impl FnOnce(&Analysis) -> T) -> Result<T, Cancelled> {
        salsa::Cancelled::catch(AssertUnwindSafe(|| query(self))).map_err(|_| Cancelled)
    }

    pub fn text(&self) -> &str {
        &self.layout.text
    }

    pub fn lines(&self) -> &LineIndex {
        &self.layout.lines
    }

    pub fn dialect(&self) -> Dialect {
        self.layout.dialect
    }

    /// The scopes of an smttc file, and none for another. `None` when a scope has an error.
    pub fn scopes(&self) -> Option<Scopes> {
        let mut scopes = Scopes::default();
        if self.dialect() != Dialect::Smttc {
            return Some(scopes);
        }
        self.check_declarations(self.layout.segments.len());
        let mut setters =
            self.layout.segments.iter().filter(|s| matches!(s.outline.effect, Effect::Scope(_)));
        if setters.any(|segment| resolver::checked(&self.db, segment.id.input).has_error()) {
            return None;
        }
        let table = self.db().file().scopes(&self.db);
        let names = table.exact.keys().chain(table.non_exact.keys());
        scopes.sizes = names.filter_map(|name| Some((name.clone(), table.get(name)?))).collect();
        scopes.unchanging = table.unchanging.clone();
        Some(scopes)
    }

    pub(crate) fn db(&self) -> &dyn Db {
        &self.db
    }

    /// Brings the declarations of the first `count` commands up to date, in order. A query then
    /// finds what it depends on ready, and never recurses through a long chain of definitions.
    pub(crate) fn check_declarations(&self, count: usize) {
        let done = self.declarations_checked.load(Ordering::Acquire).min(count);
        if done == count {
            return;
        }
        let runs = blocks::runs(self.db(), &self.layout.segments[done..count]);
        let check = |db: &dyn Db, run: Run<'_>| match run {
            Run::Block(block) => _ = blocks::declaring(db, block),
            Run::Single(segment) if segment.outline.names.is_empty() => {}
            Run::Single(segment) => _ = resolver::declarations(db, segment.id.input),
        };
        if !self.db.tables.has_changed && count - done > blocks::SIZE && self.db.tables.is_large() {
            // Threads take the runs in order, so one may recurse through those under way. A first
            // check grows its stack for that, but salsa's validation after an edit would not.
            runs.into_iter().par_bridge().for_each_with(self.db.clone(), |db, run| check(db, run));
        } else {
            // A command that is new in a block may recurse through that block.
            let all = || runs.into_iter().for_each(|run| check(self.db(), run));
            if self.db.tables.is_large() { stacker::grow(16 << 20, all) } else { all() }
        }
        self.declarations_checked.fetch_max(count, Ordering::Release);
    }

    pub(crate) fn declaration(&self, id: DeclarationId) -> (&Declaration, &Site) {
        let checked = resolver::checked(&self.db, id.command.input);
        (&checked.declarations.items()[id.index as usize], &checked.sites[id.index as usize])
    }

    /// The modules that the text mentions and that only another file can supply.
    pub fn wanted_modules(&self) -> Vec<String> {
        let db = self.db();
        let segments = self.layout.segments.iter().filter(|_| self.dialect() == Dialect::Smt3);
        let mentioning =
            segments.filter(|s| matches!(s.outline.effect, Effect::Import | Effect::Setting));
        let wanted = mentioning.flat_map(|segment| {
            let is_wanted = move |name: &&Name| {
                db.find_module(name, segment.id, true).is_none_or(|found| {
                    self.provenance(found).is_some_and(|from| from.file.is_some())
                })
            };
            mentioned_modules(db, segment.id.input).iter().map(|(name, _)| name).filter(is_wanted)
        });
        wanted.map(|name| name.to_string()).collect()
    }

    /// `None` for a command of this document.
    pub(crate) fn provenance(&self, command: CommandId) -> Option<&Provenance> {
        self.layout.outside.get(&command.number)
    }

    /// The text of the file that has `command`.
    pub(crate) fn text_around(&self, command: CommandId) -> &str {
        self.provenance(command).map_or(self.text(), |from| {
            from.file.as_ref().map_or(&standard::SOURCE, |file| &file.text)
        })
    }

    /// The offsets of a range in `command`, in the file that has it.
    pub(crate) fn absolute(&self, command: CommandId, range: TextRange) -> Range<usize> {
        let own = || self.layout.start_of(self.db().position(command) as usize);
        let start = self.provenance(command).map_or_else(own, |from| from.offset);
        start + usize::from(range.start())..start + usize::from(range.end())
    }

    /// The range of a command's word number `index`, where 0 is its name.
    pub(crate) fn word(&self, command: CommandId, index: usize) -> Range<usize> {
        let token = Lexer::new(command.input.text(&self.db)).significant().take(index + 2).last();
        self.absolute(
            command,
            token.map_or(TextRange::default(), |token| {
                smtls_syntax::range(token.start, token.end())
            }),
        )
    }

    pub(crate) fn locate(&self, place: Place, here: CommandId) -> Range<usize> {
        match place {
            Place::Here(range) => self.absolute(here, range),
            Place::In(command, range) => self.absolute(command, range),
            Place::Name(id) => self.absolute(id.command, self.declaration(id).1.name),
            Place::Parameter(id, index) => {
                let site = self.declaration(id).1;
                self.absolute(
                    id.command,
                    site.params.get(index).map_or(site.name, |param| param.sort),
                )
            }
            Place::Keyword(command) => self.word(command, 0),
            Place::Argument(command) => self.word(command, 1),
        }
    }
}
