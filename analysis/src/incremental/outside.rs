//! Gives a document the modules that are not in its text: the standard ones, and other files'.

use std::ops::Range;
use std::sync::Arc;

use salsa::{Durability, Setter};
use smtls_terms::Name;

use crate::base::dialect::Dialect;
use crate::db::context::Context;
use crate::db::library::{Home, Library, OtherFile, Provenance, modules_in};
use crate::db::smt3::standard;
use crate::db::{CommandId, Db};
use crate::incremental::document::Document;

impl Document {
    pub(crate) fn add_standard_modules(&mut self) {
        if !self.library().standard.is_empty() {
            return;
        }
        let add = |(name, range): (Name, Range<usize>)| {
            let provenance = Provenance { file: None, offset: range.start };
            (name, self.outside_module(&standard::SOURCE[range], Home::Standard, provenance))
        };
        let standard = modules_in(&standard::SOURCE).into_iter().map(add).collect();
        self.set_library(Library { standard, ..self.library().clone() });
    }

    fn library(&self) -> &Library {
        (&self.db as &dyn Db).file().library(&self.db)
    }

    fn set_library(&mut self, library: Library) {
        if library != *self.library() {
            (&self.db as &dyn Db).file().set_library(&mut self.db).to(library);
        }
    }

    /// Makes the modules of other files importable. Where two define one name, the earlier counts.
    pub fn set_workspace(&mut self, files: &[Arc<OtherFile>]) {
        self.stop_readers();
        let old = self.library().others.clone();
        let mut unused: Vec<CommandId> =
            old.into_values().flatten().map(|(command, _)| command).collect();
        let mut library =
            Library { standard: self.library().standard.clone(), ..Library::default() };
        for (file, number) in files.iter().zip(0..) {
            for (name, range) in modules_in(&file.text) {
                let (text, home) = (&file.text[range.clone()], Home::Other(number));
                let provenance = Provenance { file: Some(file.clone()), offset: range.start };
                let is_same = |old: &CommandId| {
                    old.input.text(&self.db) == text && old.input.context(&self.db).home == home
                };
                let command = match unused.iter().position(is_same) {
                    Some(at) => unused.swap_remove(at),
                    None => self.outside_module(text, home, provenance.clone()),
                };
                Arc::make_mut(&mut self.layout).outside.insert(command.number, provenance);
                library.others.entry(name).or_default().push((command, number));
            }
        }
        for command in unused {
            Arc::make_mut(&mut self.layout).outside.remove(&command.number);
            self.spare.push(command);
        }
        self.set_library(library);
    }

    fn outside_module(&mut self, text: &str, home: Home, provenance: Provenance) -> CommandId {
        let context = Context { home, dialect: Dialect::Smt3, ..Context::default() };
        let id = match self.spare.pop() {
            Some(id) => {
                id.input.set_text(&mut self.db).to(text.into());
                id.input.set_context(&mut self.db).to(Context { number: id.number, ..context });
                id
            }
            None if home == Home::Standard => self.db.add_command(text, context, Durability::HIGH),
            None => self.db.add_command(text, context, Durability::LOW),
        };
        Arc::make_mut(&mut self.layout).outside.insert(id.number, provenance);
        id
    }
}
