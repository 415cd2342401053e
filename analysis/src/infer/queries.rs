//! The two queries over a command, and name resolution through them.
//!
//! Checking a command reads its text and context, the entry of each name it mentions, and the
//! declarations of the commands in those entries. It reads nothing about the rest of the file.

use smtls_terms::with_stack;

use crate::db::checked::Checked;
use crate::db::declaration::{DeclarationId, Declarations, Namespace};
use crate::db::{CommandId, CommandInput, Db, Found, MOST_OVERLOADS, Overloads};

pub(crate) fn checked(db: &dyn Db, command: CommandInput) -> &Checked {
    match &db.tables().frozen_checks {
        Some(all) => all[command.context(db).number as usize].get_or_init(|| check(db, command)),
        None => checked_query(db, command),
    }
}

/// Keeps the result of a check that was run for its tree, to spare the command's users another.
pub(crate) fn remember(db: &dyn Db, command: CommandId, checked: Checked) {
    if let Some(all) = &db.tables().frozen_checks {
        all[command.number as usize].get_or_init(|| checked);
    }
}

/// Shields a command's users from edits that leave its signatures alone.
pub(crate) fn declarations(db: &dyn Db, command: CommandInput) -> &Declarations {
    match db.tables().frozen_checks {
        Some(_) => &checked(db, command).declarations,
        None => declarations_query(db, command),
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

impl dyn Db + '_ {
    /// Adds what `command` declares as `name`, the latest first.
    pub fn declared_by(
        &self,
        command: CommandId,
        name: &str,
        namespace: Namespace,
        found: &mut Overloads,
    ) {
        let all = declarations(self, command.input).named(name);
        found.extend(all.filter(|(_, declaration)| declaration.is_in(namespace)).map(
            |(index, declaration)| Found {
                id: DeclarationId { command, index },
                declaration: declaration.clone(),
            },
        ));
    }

    /// Adds the declarations of `name` that are in scope at `user`, the latest first.
    pub fn resolve(
        &self,
        name: &str,
        namespace: Namespace,
        user: CommandId,
        found: &mut Overloads,
    ) {
        for command in self.declarers_in_scope(name, user).take(MOST_OVERLOADS) {
            self.declared_by(command, name, namespace, found);
        }
    }
}
