//! Turns the commands' outlines into the inputs that checks read: each command's context, each
//! name's declarers, and the file's scopes. One linear pass, which sets only what has changed.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashSet;
use salsa::{Durability, Setter};
use smallvec::SmallVec;
use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{Kind, Lexer};
use smtls_terms::{Name, Scope};

use crate::db::{CommandId, Database, Db, Declarer, NameInput};
use crate::dialect::{Dialect, Options};
use crate::document::{Layout, Segment};
use crate::library::Home;
use crate::logic::Logic;
use crate::outline::{Clue, Effect, Product};
use crate::theories;

/// What a command's check needs to know of the commands before it, besides names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Context {
    pub number: u32,
    pub home: Home,
    pub dialect: Dialect,
    /// The dialect comes from the content.
    pub guessed: bool,
    pub hints: bool,
    pub exhaustive: bool,
    pub logic: Logic,
    pub set_logic: Option<CommandId>,
    /// An `include` may have declared anything.
    pub after_include: bool,
    /// The first `reset-assertions` since any `reset`. z3 lets declarations survive those.
    pub lenient_reset: Option<CommandId>,
    pub standing: Standing,
}

impl Default for Context {
    fn default() -> Context {
        Context {
            number: 0,
            home: Home::Document,
            dialect: Dialect::Smt2,
            guessed: false,
            hints: false,
            exhaustive: false,
            logic: Logic::all(),
            set_logic: None,
            after_include: false,
            lenient_reset: None,
            standing: Standing::Normal,
        }
    }
}

/// What is special about where a command stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Normal,
    AfterExit {
        first: bool,
    },
    SecondLogic,
    LateLogic,
    LateImport,
    Underflow {
        open: u64,
    },
    NoResult,
    NotProduced(Product),
    RepeatedScope,
    /// A kind2 command after the properties.
    AfterProperties,
    /// The kind2 node that is the system.
    LastNode,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ScopeTable {
    pub exact: BTreeMap<Name, u32>,
    pub non_exact: BTreeMap<Name, u32>,
    pub unchanging: BTreeSet<Name>,
}

impl ScopeTable {
    pub fn get(&self, sort: &str) -> Option<Scope> {
        let non_exact = self.non_exact.get(sort).map(|&size| Scope { size, exact: false });
        non_exact.or_else(|| self.exact.get(sort).map(|&size| Scope { size, exact: true }))
    }

    /// A later string replaces all of an earlier one with the same keyword.
    fn read(&mut self, keyword: ScopeKeyword, command: &str) {
        let literal = Lexer::new(command).find(|token| token.kind == Kind::String);
        let entries =
            literal.map_or(Vec::new(), |token| scopes::parse(keyword, token.text, 0).entries);
        let sizes = entries.iter().map(|e| (Name::from(&*e.sort), e.size.unwrap_or(u32::MAX)));
        match keyword {
            ScopeKeyword::Exact => self.exact = sizes.collect(),
            ScopeKeyword::NonExact => self.non_exact = sizes.collect(),
            ScopeKeyword::Unchanging => self.unchanging = sizes.map(|(name, _)| name).collect(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Added(CommandId),
    Removed(CommandId),
    ScopeMoved,
}

#[derive(Default)]
pub(crate) struct Linker {
    changes: Vec<(Name, Change)>,
    /// The names whose entries [renewal](crate::renew) must leave in place.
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

    /// The name in change number `index` of those that wait to be linked.
    pub fn changed_name(&self, index: usize) -> Option<Name> {
        self.changes.get(index).map(|(name, _)| name.clone())
    }

    pub fn link(&mut self, db: &mut Database, layout: &mut Layout, durability: Durability) {
        let walk = Walk::over(&layout.segments);
        for (segment, &ended_by) in layout.segments.iter_mut().zip(&walk.ended_by) {
            let has_moved = std::mem::replace(&mut segment.ended_by, ended_by) != ended_by;
            if has_moved && segment.context.is_some() {
                let names = segment.outline.names.iter();
                self.changes.extend(names.map(|name| (name.clone(), Change::ScopeMoved)));
            }
        }
        self.update_names(db, &layout.segments, durability);
        layout.dialect =
            layout.options.dialect.unwrap_or_else(|| guess_dialect(db, &layout.segments));
        set_contexts(db, layout, &walk.standings, durability);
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
        let position = db.position(command);
        let has_ended = |&index: &u32| {
            declarers[index as usize].ended_by.is_some_and(|end| db.position(end) < position)
        };
        let mut outer = (declarers.len() as u32).checked_sub(1);
        while let Some(ended) = outer.filter(has_ended) {
            outer = declarers[ended as usize].outer;
        }
        declarers.push(Declarer { command, ended_by: segments[position as usize].ended_by, outer });
    }
    declarers
}

fn guess_dialect(db: &Database, segments: &[Segment]) -> Dialect {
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

/// The assertion stack, followed through the file.
struct Walk {
    ended_by: Vec<Option<CommandId>>,
    /// The commands that do not stand normally, in order.
    standings: Vec<(usize, Standing)>,
}

impl Walk {
    fn over(segments: &[Segment]) -> Walk {
        let mut walk = Walk { ended_by: vec![None; segments.len()], standings: Vec::new() };
        // For each `push`: how many of its levels are open, and how many of `local` precede it.
        let mut frames: Vec<(u32, usize)> = Vec::new();
        let (mut local, mut global): (Vec<usize>, Vec<usize>) = Default::default();
        let (mut open, mut is_global) = (0u64, false);
        for (position, segment) in segments.iter().enumerate() {
            let mut end = |commands: &mut Vec<usize>, keep: usize| {
                commands.drain(keep..).for_each(|at| walk.ended_by[at] = Some(segment.id));
            };
            match segment.outline.effect {
                Effect::Push(levels) if levels > 0 => {
                    frames.push((levels, local.len()));
                    open += u64::from(levels);
                }
                Effect::Pop(levels) if u64::from(levels) > open => {
                    walk.standings.push((position, Standing::Underflow { open }));
                }
                Effect::Pop(mut levels) => {
                    open -= u64::from(levels);
                    while levels > 0
                        && let Some((held, keep)) = frames.pop()
                    {
                        end(&mut local, keep);
                        frames.extend((held > levels).then(|| (held - levels, keep)));
                        levels = levels.saturating_sub(held);
                    }
                }
                Effect::Reset | Effect::ResetAssertions => {
                    end(&mut local, 0);
                    (frames, open) = (Vec::new(), 0);
                    if matches!(segment.outline.effect, Effect::Reset) {
                        end(&mut global, 0);
                        is_global = false;
                    }
                }
                Effect::GlobalDeclarations(value) => is_global = value,
                _ if segment.outline.names.is_empty() => {}
                Effect::SetLogic(_) | Effect::Import => global.push(position),
                _ if is_global => global.push(position),
                _ => local.push(position),
            }
        }
        walk
    }
}

fn set_contexts(
    db: &mut Database,
    layout: &mut Layout,
    standings: &[(usize, Standing)],
    durability: Durability,
) {
    let dialect = layout.dialect;
    let logic = match dialect {
        Dialect::Smttc => Logic::smttc(),
        Dialect::Kind2 => Logic::kind2(),
        Dialect::Smt2 | Dialect::Smt3 => Logic::all(),
    };
    let Options { hints, exhaustive, .. } = layout.options;
    let guessed = layout.options.dialect.is_none();
    let initial = Context { dialect, guessed, hints, exhaustive, logic, ..Context::default() };
    let is_last_word =
        |s: &Segment| matches!(s.outline.effect, Effect::System { .. } | Effect::CheckProperties);
    let last_word = (dialect == Dialect::Kind2)
        .then(|| layout.segments.iter().rposition(is_last_word))
        .flatten();

    let (mut current, mut shared) = (initial, Arc::new(initial));
    let mut standings = standings.iter().peekable();
    let mut scopes = ScopeTable::default();
    let mut seen_scopes = Vec::new();
    let (mut started, mut has_result, mut concluded) = (false, false, false);
    let mut produced: Vec<Product> = Vec::new();
    let mut after_exit: Option<usize> = None;
    let mut start = 0;
    for (position, segment) in layout.segments.iter_mut().enumerate() {
        let known = standings.next_if(|(at, _)| *at == position);
        let mut context = current;
        context.standing = known.map_or(Standing::Normal, |(_, standing)| *standing);
        match &segment.outline.effect {
            _ if after_exit.is_some() => {
                context.standing = Standing::AfterExit { first: after_exit == Some(position) };
            }
            Effect::Blank => {}
            _ if concluded => context.standing = Standing::AfterProperties,
            Effect::Setting | Effect::GlobalDeclarations(_) => {}
            Effect::Produce(product, is_on) => {
                produced.retain(|other| other != product);
                produced.extend(is_on.then_some(product));
            }
            Effect::SetLogic(_) | Effect::Import if dialect == Dialect::Smt3 => {
                if std::mem::replace(&mut started, true) {
                    context.standing = Standing::LateImport;
                }
            }
            Effect::SetLogic(_) if current.set_logic.is_some() => {
                context.standing = Standing::SecondLogic
            }
            Effect::SetLogic(logic) => {
                current.set_logic = Some(segment.id);
                if started {
                    context.standing = Standing::LateLogic;
                }
                if dialect == Dialect::Smt2 {
                    current.logic = **logic;
                }
            }
            Effect::Scope(keyword) => {
                scopes.read(*keyword, &layout.text[start..segment.end as usize]);
                if seen_scopes.contains(keyword) {
                    context.standing = Standing::RepeatedScope;
                } else {
                    seen_scopes.push(*keyword);
                }
            }
            Effect::Reset => {
                (current, started, has_result, produced) = (initial, false, false, Vec::new())
            }
            Effect::Exit => after_exit = Some(position + 1),
            Effect::Inspect(_) if !has_result => context.standing = Standing::NoResult,
            Effect::Inspect(Some(product))
                if dialect == Dialect::Smt2
                    && !current.after_include
                    && !produced.contains(product) =>
            {
                context.standing = Standing::NotProduced(*product)
            }
            effect => {
                started = true;
                match effect {
                    Effect::CheckSat => has_result = true,
                    Effect::Assert | Effect::Pop(_) => has_result = false,
                    Effect::ResetAssertions => {
                        current.lenient_reset.get_or_insert(segment.id);
                        has_result = false;
                    }
                    Effect::Include => (current.after_include, has_result) = (true, true),
                    Effect::CheckProperties => concluded = dialect == Dialect::Kind2,
                    Effect::System { is_node: true } if last_word == Some(position) => {
                        (context.standing, concluded) = (Standing::LastNode, true);
                    }
                    _ => {}
                }
            }
        }
        if segment.context.as_deref() != Some(&context) {
            if *shared != context {
                shared = Arc::new(context);
            }
            segment.context = Some(shared.clone());
            context.number = segment.id.number;
            segment.id.input.set_context(db).with_durability(durability).to(context);
        }
        start = segment.end as usize;
    }
    let file = (db as &dyn Db).file();
    if scopes != *file.scopes(db) {
        file.set_scopes(db).to(scopes);
    }
}
