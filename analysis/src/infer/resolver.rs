//! Name resolution across commands, and the two queries behind it. This file alone knows whether
//! salsa tracks the document or it is read once, frozen or as a stream.
//!
//! Checking a command reads its text and context, the entry of each name it mentions, and the
//! declarations of the commands in those entries. It reads nothing about the rest of the file.

use smtls_terms::with_stack;

use crate::base::signature::Signature;
use crate::db::checked::Checked;
use crate::db::declaration::{DeclarationId, Declarations, Namespace, Role};
use crate::db::memory::Memory;
use crate::db::{CommandId, CommandInput, Db, Declarer, Found, MOST_OVERLOADS, Overloads};

pub(crate) fn checked(db: &dyn Db, command: CommandInput) -> &Checked {
    match &db.tables().memory {
        Memory::Final { checks, .. } => {
            checks[command.context(db).number as usize].get_or_init(|| check(db, command))
        }
        Memory::Tracked => checked_query(db, command),
    }
}

/// Keeps the result of a check that was run for its tree, to spare the command's users another.
pub(crate) fn remember(db: &dyn Db, command: CommandId, checked: Checked) {
    if let Memory::Final { checks, .. } = &db.tables().memory {
        checks[command.number as usize].get_or_init(|| checked);
    }
}

/// Shields a command's users from edits that leave its signatures alone.
pub(crate) fn declarations(db: &dyn Db, command: CommandInput) -> &Declarations {
    match db.tables().memory {
        Memory::Final { .. } => &checked(db, command).declarations,
        Memory::Tracked => declarations_query(db, command),
    }
}

#[salsa::tracked]
fn checked_query(db: &dyn Db, command: CommandInput) -> Checked {
    if db.tables().is_gone(command.context(db).number) {
        // Only its block still asks.
        return Checked { is_gone: true, ..Checked::default() };
    }
    check(db, command)
}

#[salsa::tracked]
fn declarations_query(db: &dyn Db, command: CommandInput) -> Declarations {
    checked(db, command).declarations.clone()
}

fn check(db: &dyn Db, command: CommandInput) -> Checked {
    #[cfg(test)]
    db.tables().executions.lock().unwrap().push(command.text(db).trim().to_owned());
    with_stack(|| super::check(db, command))
}

/// What the names of other commands mean to one command.
#[derive(Clone, Copy)]
pub(crate) struct Resolver<'a> {
    db: &'a dyn Db,
    user: CommandId,
}

impl<'a> Resolver<'a> {
    #[inline]
    pub fn new(db: &'a dyn Db, user: CommandId) -> Resolver<'a> {
        Resolver { db, user }
    }

    /// Adds the declarations of `name` that are in scope, the latest first.
    pub fn resolve(self, name: &str, namespace: Namespace, found: &mut Overloads) {
        for command in self.declarers_in_scope(name).take(MOST_OVERLOADS) {
            self.declared_by(command, name, namespace, found);
        }
    }

    /// The function that [`Self::resolve`] would find as the name's only meaning, if that is known
    /// at less cost.
    #[inline]
    pub fn sole_function(self, name: &str) -> Option<(DeclarationId, Role, &'a Signature)> {
        match &self.db.tables().memory {
            Memory::Final { shortcuts, .. } => shortcuts.find(name, self.db.position(self.user)),
            Memory::Tracked => None,
        }
    }

    /// Every command that may declare `name`, in scope or not, in the order of the file.
    pub fn declarers(self, name: &str) -> &'a [Declarer] {
        self.db.declarers(name, self.user)
    }

    /// Those of them that are in scope, the latest first.
    pub fn declarers_in_scope(self, name: &str) -> impl Iterator<Item = CommandId> + use<'a> {
        let (db, declarers) = (self.db, self.declarers(name));
        let here = db.position(self.user);
        let before = declarers.partition_point(|declarer| db.position(declarer.command) < here);
        let outward = |declarer: &&Declarer| declarer.outer.map(|index| &declarers[index as usize]);
        std::iter::successors(declarers[..before].last(), outward)
            .filter(move |declarer| declarer.ended_by.is_none_or(|end| db.position(end) > here))
            .map(|declarer| declarer.command)
    }

    /// Adds what `command` declares as `name`, the latest first.
    pub fn declared_by(
        self,
        command: CommandId,
        name: &str,
        namespace: Namespace,
        found: &mut Overloads,
    ) {
        let all = declarations(self.db, command.input).named(name);
        found.extend(all.filter(|(_, declaration)| declaration.is_in(namespace)).map(
            |(index, declaration)| Found {
                id: DeclarationId { command, index },
                declaration: declaration.clone(),
            },
        ));
    }
}
