//! What a lint sees of a command, besides its typed tree.

use smtls_syntax::{CommandKind, CommandSpec, Tree, ast};

use crate::db::context::{Context, ScopeTable};
use crate::db::{CommandId, Db};

pub(crate) struct Subject<'a> {
    pub db: &'a dyn Db,
    pub id: CommandId,
    pub text: &'a str,
    pub context: &'a Context,
    pub syntax: &'a Tree,
    /// `None` unless the text is a command of the file's dialect.
    pub spec: Option<&'static CommandSpec>,
    pub has_error: bool,
}

impl<'a> Subject<'a> {
    /// Its arguments may be malformed.
    pub fn command(&self) -> Option<(ast::Command<'a>, &'static CommandSpec)> {
        let spec = self.spec?;
        Some((ast::Command::cast(self.syntax.items().next()?)?, spec))
    }

    #[inline]
    pub fn command_of(&self, kind: CommandKind) -> Option<ast::Command<'a>> {
        self.spec.filter(|spec| spec.kind == kind)?;
        Some(self.command()?.0)
    }

    pub fn scopes(&self) -> &'a ScopeTable {
        self.db.file().scopes(self.db)
    }
}
