//! The salsa database of one document: its inputs, and the types of what a check stores in it.
//! The queries are in [`crate::infer::resolver`], since they run the checker.

pub(crate) mod checked;
pub(crate) mod context;
pub(crate) mod declaration;

pub(crate) mod finding;
pub(crate) mod library;
pub(crate) mod memory;
pub(crate) mod shortcuts;
pub(crate) mod smt3;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Durability;
use smallvec::SmallVec;
use smol_str::SmolStr;
use smtls_terms::Name;

use crate::db::context::{Context, ScopeTable};
use crate::db::declaration::{Declaration, DeclarationId};
use crate::db::library::Library;
use crate::db::memory::Memory;

#[salsa::input(debug)]
pub(crate) struct CommandInput {
    #[returns(deref)]
    pub text: Box<str>,
    pub context: Context,
}

/// The identity of a command, which edits before it do not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CommandId {
    pub input: CommandInput,
    /// Dense, to index tables with.
    pub number: u32,
}

/// The commands that may declare one name, in order.
#[salsa::input]
pub(crate) struct NameInput {
    #[returns(deref)]
    pub declarers: SmallVec<[Declarer; 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Declarer {
    pub command: CommandId,
    /// The `pop` or `reset` that ends its declarations.
    pub ended_by: Option<CommandId>,
    /// The latest earlier declarer that is still in scope at this one.
    pub outer: Option<u32>,
}

/// Commands that were neighbours when the file was opened, some of which may be gone by now.
/// Block `n` has the numbers from `n * SIZE`.
#[salsa::input]
pub(crate) struct Block {
    /// Each with whether it declares anything.
    #[returns(deref)]
    pub commands: Vec<(CommandId, bool)>,
}

#[salsa::input]
pub(crate) struct FileInput {
    pub scopes: ScopeTable,
    pub library: Library,
    /// The theory symbols that the file declares too. No other needs its entry read.
    pub redeclared_builtins: FxHashSet<Name>,
}

/// The position of a durable command that has been edited or deleted. It never comes back.
const GONE: u32 = u32::MAX;

/// What queries read besides inputs. None of it can make a result stale.
#[derive(Clone, Default)]
pub(crate) struct Tables {
    pub file: Option<FileInput>,
    pub names: Arc<FxHashMap<SmolStr, NameInput>>,
    /// Entries made during a query, so that it depends on a name's not being declared.
    missed_names: Arc<Mutex<FxHashMap<SmolStr, NameInput>>>,
    /// Each command's place in the file, by its number. Queries only compare these, and no edit
    /// changes the order of two commands that it keeps.
    pub positions: Arc<Vec<u32>>,
    /// Empty unless the file was large when it was opened.
    pub blocks: Arc<[Block]>,
    pub durable_commands: u32,
    /// Anything may have, since the file was opened.
    pub has_changed: bool,
    pub memory: Memory,
    #[cfg(test)]
    pub executions: Arc<Mutex<Vec<String>>>,
    #[cfg(test)]
    pub validations: Arc<Mutex<usize>>,
}

impl Tables {
    pub fn missed(&self) -> MutexGuard<'_, FxHashMap<SmolStr, NameInput>> {
        self.missed_names.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the command is one of those that a large file had when it was opened.
    pub fn is_durable(&self, command: CommandId) -> bool {
        command.number < self.durable_commands
    }

    /// Whether the file was, when it was opened.
    pub fn is_large(&self) -> bool {
        !self.blocks.is_empty()
    }

    pub fn is_gone(&self, number: u32) -> bool {
        self.positions[number as usize] == GONE
    }
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn tables(&self) -> &Tables;
}

#[salsa::db]
#[derive(Clone)]
#[cfg_attr(not(test), derive(Default))]
pub(crate) struct Database {
    pub tables: Tables,
    // Last, so that a snapshot has let go of the tables by the time an edit stops waiting for it.
    storage: salsa::Storage<Self>,
}

#[cfg(test)]
impl Default for Database {
    fn default() -> Database {
        let tables = Tables::default();
        let validations = tables.validations.clone();
        let count = move |event: salsa::Event| {
            if let salsa::EventKind::DidValidateMemoizedValue { .. } = event.kind {
                *validations.lock().unwrap() += 1;
            }
        };
        Database { tables, storage: salsa::Storage::new(Some(Box::new(count))) }
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn tables(&self) -> &Tables {
        &self.tables
    }
}

impl Database {
    pub fn set_position(&mut self, command: CommandId, position: usize) {
        Arc::make_mut(&mut self.tables.positions)[command.number as usize] = position as u32;
    }

    pub fn retire(&mut self, durable: CommandId) {
        self.set_position(durable, GONE as usize);
    }

    /// Its position is still to be set.
    pub fn add_command(
        &mut self,
        text: &str,
        context: Context,
        durability: Durability,
    ) -> CommandId {
        let positions = Arc::make_mut(&mut self.tables.positions);
        let number = positions.len() as u32;
        positions.push(0);
        self.tables.memory.add_command();
        let input = CommandInput::builder(text.into(), Context { number, ..context });
        CommandId { input: input.durability(durability).new(self), number }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Found {
    pub id: DeclarationId,
    pub declaration: Arc<Declaration>,
}

/// Bounded, so that a file that repeats one declaration stays linear.
pub(crate) const MOST_OVERLOADS: usize = 256;

pub(crate) type Overloads = SmallVec<[Found; 2]>;

impl dyn Db + '_ {
    pub fn file(&self) -> FileInput {
        self.tables().file.expect("a document makes its file input first")
    }

    pub fn position(&self, command: CommandId) -> u32 {
        self.tables().positions[command.number as usize]
    }

    pub fn declarers(&self, name: &str, user: CommandId) -> &[Declarer] {
        let known = self.tables().names.get(name).copied();
        let entry = known.unwrap_or_else(|| {
            // A volatile entry would make its user volatile too.
            let durability =
                if self.tables().is_durable(user) { Durability::HIGH } else { Durability::LOW };
            *self.tables().missed().entry(name.into()).or_insert_with(|| {
                NameInput::builder(SmallVec::new()).durability(durability).new(self)
            })
        });
        entry.declarers(self)
    }
}
