//! The places where a name stands: references and highlights.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smtls_syntax::{Sexp, TextRange, Tree};
use smtls_terms::Name;

use super::Cursor;
use crate::base::dialect::{Dialect, Options};
use crate::db::declaration::{DeclarationId, Meaning, Namespace, Role};
use crate::db::library::OtherFile;
use crate::db::{CommandId, Overloads};
use crate::ide::facts::{self, Fact, Info};
use crate::incremental::document::Document;
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver;
use crate::infer::resolver::Resolver;
use crate::typed::Target;

/// Highlights look at so many commands with the name, on each side of the cursor.
const NEARBY_COMMANDS: usize = 250;

type Files = Vec<Arc<OtherFile>>;

/// The files that may import from a document, or it from them.
pub struct Project {
    pub own: PathBuf,
    /// Without the document itself.
    pub files: Files,
    /// Orders the other files as the one at a path prefers their modules.
    pub seen_from: fn(&Path, Files) -> Files,
}

impl Project {
    /// For a document without neighbours.
    pub fn alone() -> Project {
        Project { own: PathBuf::new(), files: Vec::new(), seen_from: |_, files| files }
    }

    pub(super) fn open(
        &self,
        file: &OtherFile,
        options: Options,
        all: &[Arc<OtherFile>],
    ) -> Analysis {
        let mut document = Document::new(&*file.text, options);
        if document.snapshot().dialect() == Dialect::Smt3 {
            let others = all.iter().filter(|other| other.path != file.path);
            let others = others.filter(|other| other.text.contains("define-module")).cloned();
            document.set_workspace(&(self.seen_from)(&file.path, others.collect()));
        }
        document.snapshot()
    }
}

pub(super) fn options_for(file: &OtherFile) -> Options {
    Options { dialect: Dialect::from_path(&file.path), ..Options::default() }
}

/// What a name means, in terms that hold in every file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Identity {
    /// The file, unless it is the one that is read, and the offset of the name where it is declared.
    At(Option<PathBuf>, usize),
    UndeclaredSort,
    Builtin,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Symbol {
    pub name: Name,
    pub identity: Identity,
}

pub(super) struct Mention {
    pub symbol: Symbol,
    /// The whole word, with its bars.
    pub word: Range<usize>,
    /// The symbol's share of it: `A` in `_@1A`.
    pub part: Range<usize>,
    pub is_definition: bool,
    pub is_local: bool,
    pub in_module: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Reference {
    /// `None` for this document.
    pub file: Option<Arc<OtherFile>>,
    pub range: Range<usize>,
    pub is_definition: bool,
}

impl Analysis {
    /// Whether other files can mention the name at `offset`.
    pub fn is_shared(&self, offset: usize) -> bool {
        self.mention_at(offset).is_some_and(|mention| mention.in_module)
    }

    pub fn references(&self, offset: usize, project: &Project) -> Vec<Reference> {
        let Some(at) = self.mention_at(offset) else { return Vec::new() };
        let all = self.mentions_in(project, &at, &at.symbol.name).into_iter().flat_map(
            |(file, _, mentions)| {
                let reference = move |Mention { part: range, is_definition, .. }| Reference {
                    file: file.clone(),
                    range,
                    is_definition,
                };
                mentions.into_iter().map(reference)
            },
        );
        all.collect()
    }

    /// The references near `offset`, or the `push` and `pop` that belong together.
    pub fn highlights(&self, offset: usize) -> Vec<Reference> {
        let here = |range, is_definition| Reference { file: None, range, is_definition };
        if let Some((own, partners)) = self.partners(offset) {
            return partners.into_iter().chain([own]).map(|range| here(range, false)).collect();
        }
        let Some(at) = self.mention_at(offset) else { return Vec::new() };
        let mut commands = self.commands_of(&at);
        let own = commands.partition_point(|&position| Some(position) < self.position_at(offset));
        commands.truncate(own + NEARBY_COMMANDS);
        let mentions =
            self.mentions_of(&at.symbol, &commands[own.saturating_sub(NEARBY_COMMANDS)..]);
        mentions.into_iter().map(|mention| here(mention.part, mention.is_definition)).collect()
    }

    pub(super) fn mention_at(&self, offset: usize) -> Option<Mention> {
        let cursor = Cursor::at(self, offset)?;
        let mut mentions = self.mentions(cursor.command, cursor.name()?.0);
        let at = mentions.iter().position(|m| m.part.start <= offset && offset <= m.part.end);
        (!mentions.is_empty()).then(|| mentions.swap_remove(at.unwrap_or(0)))
    }

    fn commands_of(&self, at: &Mention) -> Vec<usize> {
        match at.is_local {
            true => self.position_at(at.word.start).into_iter().collect(),
            false => self.commands_with(&at.symbol.name),
        }
    }

    /// Each file that has the symbol's name or `other`, with its mentions of the symbol.
    pub(super) fn mentions_in(
        &self,
        project: &Project,
        at: &Mention,
        other: &str,
    ) -> Vec<(Option<Arc<OtherFile>>, Analysis, Vec<Mention>)> {
        let mut all =
            vec![(None, self.clone(), self.mentions_of(&at.symbol, &self.commands_of(at)))];
        let (Identity::At(home, offset), true) = (&at.symbol.identity, at.in_module) else {
            return all;
        };
        let own = Arc::new(OtherFile { path: project.own.clone(), text: self.text().to_owned() });
        let (home, files) =
            (home.as_ref().unwrap_or(&project.own), [&[own], &*project.files].concat());
        let has_name = |text: &str| text.contains(&*at.symbol.name) || text.contains(other);
        for file in project.files.iter().filter(|file| has_name(&file.text)) {
            self.db().unwind_if_revision_cancelled();
            let analysis = project.open(file, options_for(file), &files);
            let identity = Identity::At((*home != file.path).then(|| home.clone()), *offset);
            let symbol = Symbol { identity, ..at.symbol.clone() };
            if analysis.dialect() == Dialect::Smt3 {
                let mentions = analysis.mentions_of(&symbol, &analysis.commands_with(&symbol.name));
                all.push((Some(file.clone()), analysis, mentions));
            }
        }
        all
    }

    /// The positions of the commands whose text has `name`, not as part of a longer word.
    pub(super) fn commands_with(&self, name: &str) -> Vec<usize> {
        // A scope string doubles quotes, and a category has two spellings.
        let stem = name.strip_prefix("<.").or(name.strip_prefix('⟨'));
        let name = stem.map_or(name, |stem| stem.trim_end_matches(['.', '>', '⟩']));
        let name = name.split('"').next().unwrap_or(name);
        let (text, mut positions) = (self.text().as_bytes(), Vec::new());
        let (finder, mut from) = (memchr::memmem::Finder::new(name), 0);
        while let Some(found) = text.get(from..).and_then(|rest| finder.find(rest)) {
            let (start, end) = (from + found, from + found + name.len());
            from = start + 1;
            let is_whole = name.is_empty()
                || !(text[..start].last().is_some_and(u8::is_ascii_alphabetic)
                    || text.get(end).is_some_and(u8::is_ascii_alphanumeric));
            if is_whole && let Some(position) = self.position_at(start) {
                positions.push(position);
                from = from.max(self.layout.segments[position].end as usize);
            }
        }
        positions.dedup();
        positions
    }

    fn mentions_of(&self, symbol: &Symbol, commands: &[usize]) -> Vec<Mention> {
        let mut all = Vec::new();
        self.check_declarations(commands.last().map_or(0, |last| last + 1));
        for &position in commands {
            let command = self.layout.segments[position].id;
            let mut facts = facts::of_command(self.db(), command.input);
            if resolver::checked(&self.db, command.input).has_error() {
                facts.extend(self.unchecked_uses(command, &symbol.name, &facts));
            }
            let mentions = facts.iter().flat_map(|fact| self.mentions(command, fact));
            all.extend(mentions.filter(|mention| mention.symbol == *symbol));
        }
        all.sort_by_key(|mention| (mention.part.start, !mention.is_definition));
        all.dedup_by_key(|mention| mention.part.start);
        all
    }

    /// The checker skips the inside of a malformed form. A name there is taken for the variable of
    /// a binder around it, or else for a global.
    fn unchecked_uses(&self, command: CommandId, name: &str, facts: &[Fact]) -> Vec<Fact> {
        const MOST_BINDERS: usize = 16;
        let (text, mut found) = (command.input.text(self.db()), Overloads::new());
        for namespace in [Namespace::Terms, Namespace::Sorts] {
            Resolver::new(self.db(), command).resolve(name, namespace, &mut found);
        }
        found.dedup();
        let global = if let [only] = &found[..] { Some(Target::Declared(only.id)) } else { None };
        let tree = Tree::parse(text);
        let binders = facts.iter().rev().filter_map(|fact| {
            let Info::Definition(target) = &fact.info else { return None };
            (text[fact.range].trim_matches('|') == name).then_some(())?;
            let path: Vec<_> = tree.root().path_to(fact.range.start()).collect();
            let [.., binder, list, _, _] = path[..] else { return Some(None) };
            Some(Some((TextRange::new(list.range().end(), binder.range().end()), target)))
        });
        let binders: Vec<_> = binders.take(MOST_BINDERS).flatten().collect();
        let named =
            facts.iter().filter(|fact| matches!(fact.info, Info::Use(_) | Info::Definition(_)));
        let known: FxHashSet<TextRange> = named.map(|fact| fact.range).collect();
        let words = tree.root().tokens().filter(|word| word.symbol() == Some(name));
        let uses =
            words.map(Sexp::range).filter(|range| !known.contains(range)).filter_map(|range| {
                let bound = binders.iter().find(|(body, _)| body.contains_range(range));
                let target = bound.map(|(_, target)| *target).or(global.as_ref())?;
                Some(Fact { range, info: Info::Use(target.clone()) })
            });
        uses.collect()
    }

    fn identity(&self, id: DeclarationId) -> Identity {
        let start = self.absolute(id.command, self.declaration(id).1.name).start;
        match self.provenance(id.command).map(|from| &from.file) {
            None => Identity::At(None, start),
            Some(Some(file)) => Identity::At(Some(file.path.clone()), start),
            Some(None) => Identity::Builtin,
        }
    }

    /// The declaration of the module that `command` defines.
    fn module_of(&self, command: CommandId) -> Option<(DeclarationId, &Name)> {
        let items = resolver::checked(&self.db, command.input).declarations.items();
        let (index, last) = items.iter().enumerate().next_back()?;
        let name = match &last.meaning {
            Meaning::Modules(modules)
                if last.name.starts_with(&crate::db::smt3::module_key("")) =>
            {
                &modules.first()?.name
            }
            _ => return None,
        };
        Some((DeclarationId { command, index: index as u32 }, name))
    }

    /// The symbols in a fact's word: two in `Module::member`, and none in a keyword.
    pub(super) fn mentions(&self, command: CommandId, fact: &Fact) -> Vec<Mention> {
        let (Info::Use(target) | Info::Definition(target)) = &fact.info else { return Vec::new() };
        let word = self.absolute(command, fact.range);
        let written = &self.text()[word.clone()];
        let bare = written.trim_matches('|');
        let start = word.start + usize::from(written.starts_with('|'));
        let end = start + bare.len();
        let mention = |name: &str, identity, part: Option<Range<usize>>| Mention {
            symbol: Symbol { name: name.into(), identity },
            word: word.clone(),
            part: part.filter(|part| *part != (start..end)).unwrap_or(word.clone()),
            is_definition: matches!(fact.info, Info::Definition(_)),
            is_local: false,
            in_module: false,
        };
        let suffix = |name: &str| bare.ends_with(name).then(|| end - name.len()..end);
        let id = match target {
            Target::Declared(id) => *id,
            Target::Local { binding, .. } | Target::SortParameter(binding) => {
                let identity = Identity::At(None, self.absolute(command, *binding).start);
                return vec![Mention { is_local: true, ..mention(bare, identity, None) }];
            }
            Target::Element { sort_name, sort, .. } => {
                let identity = sort.map_or(Identity::UndeclaredSort, |id| self.identity(id));
                return vec![mention(sort_name, identity, suffix(sort_name))];
            }
            Target::UndeclaredSort(name) => {
                return vec![mention(name, Identity::UndeclaredSort, None)];
            }
            Target::Builtin(_) | Target::BuiltinSort(_) => {
                return vec![mention(bare, Identity::Builtin, None)];
            }
            Target::Command(_) | Target::Keyword(_) => return Vec::new(),
        };
        let declaration = self.declaration(id).0;
        let name = match &declaration.meaning {
            Meaning::Function(_, role @ (Role::Init | Role::Trans)) => {
                let Some((system, name)) = self.system_of(id.command) else { return Vec::new() };
                let prefix = if *role == Role::Init { "__node_init_" } else { "__node_trans_" };
                let is_node =
                    bare.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(&**name));
                let first = start + if is_node { prefix.len() } else { 0 };
                return vec![mention(name, self.identity(system), Some(first..first + name.len()))];
            }
            Meaning::Modules(modules) if !modules.is_empty() => &modules[0].name,
            _ => &declaration.name,
        };
        let in_module = self.dialect() == Dialect::Smt3 && self.module_of(id.command).is_some();
        let mut all = vec![Mention { in_module, ..mention(name, self.identity(id), suffix(name)) }];
        if in_module && let Some((qualifier, _)) = bare.split_once("::") {
            let module = self.db().find_module(qualifier, command, true);
            all.extend(module.and_then(|module| self.module_of(module)).map(|(module, name)| {
                let part = Some(start..start + qualifier.len());
                Mention {
                    in_module,
                    is_definition: false,
                    ..mention(name, self.identity(module), part)
                }
            }));
        }
        all
    }

    fn system_of(&self, command: CommandId) -> Option<(DeclarationId, &Name)> {
        let items = resolver::checked(&self.db, command.input).declarations.items();
        items.iter().zip(0..items.len() as u32).rev().find_map(|(item, index)| {
            match &item.meaning {
                Meaning::System(system) => Some((DeclarationId { command, index }, &system.name)),
                _ => None,
            }
        })
    }
}
