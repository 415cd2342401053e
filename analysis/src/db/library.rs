//! The modules that a document can import from outside itself: the standard ones, and those of
//! other files. Each is a command of the document's database that has no place in its text.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use smtls_syntax::{CommandKind, Lexer, Tree, ast, split};
use smtls_terms::Name;

use crate::db::smt3::{module_key, standard};
use crate::db::{CommandId, CommandInput, Db};

/// Another file of the workspace.
#[derive(Debug, PartialEq, Eq)]
pub struct OtherFile {
    pub path: PathBuf,
    pub text: String,
}

/// Where a module from outside comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Provenance {
    /// `None` for a standard module.
    pub file: Option<Arc<OtherFile>>,
    pub offset: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Library {
    pub standard: BTreeMap<Name, CommandId>,
    /// Each with the number of its file. Earlier files are preferred.
    pub others: BTreeMap<Name, Vec<(CommandId, u32)>>,
}

/// Whose a command is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Home {
    Document,
    Standard,
    Other(u32),
}

/// The name and the range of each module in `text`.
pub(crate) fn modules_in(text: &str) -> Vec<(Name, std::ops::Range<usize>)> {
    let mut start = 0;
    let ranges = split(text).into_iter().map(|end| std::mem::replace(&mut start, end)..end);
    let named = |range: std::ops::Range<usize>| {
        let mut words = Lexer::new(&text[range.clone()]).significant().skip(1);
        words.next().filter(|word| word.text == "define-module")?;
        Some((words.next()?.symbol()?.into(), range))
    };
    ranges.filter_map(named).collect()
}

/// The modules that a command imports or declares symbols of, and whether it imports each.
#[salsa::tracked(returns(deref))]
pub(crate) fn mentioned_modules(db: &dyn Db, command: CommandInput) -> Vec<(Name, bool)> {
    let tree = Tree::parse(command.text(db));
    let mut modules = Vec::new();
    for list in tree.root().descendants().filter(|sexp| sexp.is_list()) {
        let Some(mut inner) = ast::Command::cast(list) else { continue };
        match inner.spec.map(|spec| spec.kind) {
            Some(CommandKind::Import | CommandKind::ImportModules) => {
                let names = inner.args.next().into_iter().flat_map(|names| names.items());
                modules.extend(names.filter_map(|name| Some((name.symbol()?.into(), true))));
            }
            Some(_) => {
                let targets = ast::attributes(inner.args)
                    .flatten()
                    .filter(|attribute| attribute.name() == ":extern");
                modules.extend(
                    targets.filter_map(|a| {
                        Some((a.value?.symbol()?.split_once("::")?.0.into(), false))
                    }),
                );
            }
            None => {}
        }
    }
    modules
}

impl dyn Db + '_ {
    /// The module that `name` means to `user`: one of its own file, else a standard one, else one
    /// of another file. A module of the document must come before the user, unless `anywhere`.
    pub fn find_module(&self, name: &str, user: CommandId, anywhere: bool) -> Option<CommandId> {
        let library = self.file().library(self);
        let standard = library.standard.get(standard::usual_name(name)).copied();
        let others = library.others.get(name).map_or(&[][..], Vec::as_slice);
        let mut own =
            self.declarers(&module_key(name), user).iter().map(|declarer| declarer.command);
        let other = others.first().map(|&(command, _)| command);
        match user.input.context(self).home {
            Home::Standard => standard,
            Home::Other(file) => {
                let sibling =
                    others.iter().find(|(_, of)| *of == file).map(|&(command, _)| command);
                sibling.or(standard).or_else(|| own.next()).or(other)
            }
            Home::Document => {
                let earlier =
                    own.clone().rfind(|&command| self.position(command) < self.position(user));
                earlier.or_else(|| own.next().filter(|_| anywhere)).or(standard).or(other)
            }
        }
    }

    /// The names along a chain of imports that leads from `start` back to `user`, if there is one.
    pub fn import_cycle(
        &self,
        user: CommandId,
        name: &Name,
        start: CommandId,
    ) -> Option<Vec<Name>> {
        let mut seen = rustc_hash::FxHashSet::from_iter([start]);
        // Each module that is reached, with the place here of the one that imports it.
        let mut reached = vec![(start, name.clone(), None)];
        let mut next = 0;
        while let Some(&(module, ..)) = reached.get(next) {
            if module == user {
                let mut names: Vec<Name> = std::iter::successors(Some(next), |&at| reached[at].2)
                    .map(|at| reached[at].1.clone())
                    .collect();
                names.reverse();
                return Some(names);
            }
            for (name, _) in
                mentioned_modules(self, module.input).iter().filter(|(_, imports)| *imports)
            {
                let target =
                    self.find_module(name, module, false).filter(|&target| seen.insert(target));
                reached.extend(target.map(|target| (target, name.clone(), Some(next))));
            }
            next += 1;
        }
        None
    }
}
