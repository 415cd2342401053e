//! A place in a command that may be half typed: what is in scope there, and which sort is due.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smtls_syntax::{Kind, Lexer, Sexp, TextRange, Tree};
use smtls_terms::{Sort, SortKind};

use crate::base::dialect::Dialect;
use crate::base::signature::Signature;
use crate::base::theories::{self, Builtin};
use crate::db::context::Context;
use crate::db::declaration::Namespace;
use crate::db::smt3::{Module, standard};
use crate::db::{CommandId, Found, Overloads};
use crate::ide::facts::{self, Fact, Info};
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver::Resolver;
use crate::infer::{self, Bindings, Probed, closure_parameters, uncurry};

/// Stands for the word that is being typed. No script declares it.
const HOLE: &str = "?!smtls-hole!?";
/// How far out the sort that is due is looked for.
const MOST_STEPS: usize = 32;

/// The word at the cursor, which may be empty. Ranges are in the file.
pub(super) struct Word {
    pub position: usize,
    pub range: Range<usize>,
    pub kind: Option<Kind>,
    /// Its command, as far as the cursor at least.
    command: Range<usize>,
}

fn open_lists(text: &str) -> usize {
    Lexer::new(text).fold(0usize, |depth, token| match token.kind {
        Kind::Open => depth + 1,
        Kind::Close => depth.saturating_sub(1),
        _ => depth,
    })
}

impl Word {
    /// `None` in a comment, and in an empty file.
    pub fn at(analysis: &Analysis, offset: usize) -> Option<Word> {
        let (layout, text) = (&analysis.layout, analysis.text());
        let mut position = analysis.position_at(offset)?;
        // The space after a command that is still open has gone to the next one.
        let is_before = Lexer::new(&text[layout.start_of(position)..offset]).significant().next();
        if is_before.is_none() && position > 0 {
            let before = &text[layout.range_of(position - 1)];
            let ends_in_word = layout.start_of(position) == offset && !before.ends_with(')');
            position -= usize::from(ends_in_word || open_lists(before) > 0);
        }
        let Range { start, end } = layout.range_of(position);
        let command = start..end.max(offset);
        let (mut range, mut kind) = (offset..offset, None);
        for token in Lexer::new(&text[command.clone()]).take_while(|t| start + t.start < offset) {
            let (first, last) = (start + token.start, start + token.end());
            match token.kind {
                _ if last < offset => {}
                Kind::Comment => return None,
                Kind::Whitespace | Kind::OddSpace | Kind::Open | Kind::Close => {}
                Kind::Unclosed => (range, kind) = (first..offset, Some(token.kind)),
                _ => (range, kind) = (first..last, Some(token.kind)),
            }
        }
        Some(Word { position, range, kind, command })
    }
}

/// Something that can head an application.
pub(super) struct Callee {
    pub signature: Signature,
    pub found: Option<Found>,
    pub builtin: Option<&'static Builtin>,
}

pub(super) struct Probe<'a> {
    pub analysis: &'a Analysis,
    pub command: CommandId,
    pub text: String,
    pub tree: Tree,
    pub hole: TextRange,
    pub probed: Probed,
    pub facts: Vec<Fact>,
    sorts: FxHashMap<TextRange, Sort>,
    due: FxHashMap<TextRange, Sort>,
}

impl<'a> Probe<'a> {
    /// `text` takes the place of the command at `position`.
    pub fn new(analysis: &'a Analysis, position: usize, text: String, hole: TextRange) -> Self {
        analysis.check_declarations(position);
        let (command, tree) = (analysis.layout.segments[position].id, Tree::parse(&text));
        let probed = infer::probe(analysis.db(), command.input, &text, &tree, hole);
        let (mut sorts, mut due) = (FxHashMap::default(), FxHashMap::default());
        let facts = facts::of_tree(&probed.tree);
        for fact in &facts {
            match fact.info {
                Info::Term(sort) if !sort.has_error() => _ = sorts.insert(fact.range, sort),
                Info::Expected(sort) if !sort.has_error() => _ = due.insert(fact.range, sort),
                _ => {}
            }
        }
        Probe { analysis, command, text, tree, hole, probed, facts, sorts, due }
    }

    /// With a hole for `word`, and with what is missing after it made up if need be.
    pub fn typing(analysis: &'a Analysis, word: &Word) -> Self {
        let text = analysis.text();
        let before = format!("{} {HOLE}", &text[word.command.start..word.range.start]);
        let hole = smtls_syntax::range(before.len() - HOLE.len(), before.len());
        let with =
            |rest: &str| Probe::new(analysis, word.position, format!("{before} {rest}"), hole);
        let written = with(&text[word.range.end..word.command.end]);
        if written.probed.scope.namespace.is_some() {
            return written;
        }
        let closers = ")".repeat(open_lists(&before).saturating_sub(1));
        let endings = [format!("1{closers})"), format!("{closers} (trans true))")];
        let endings = &endings[..if analysis.dialect() == Dialect::Kind2 { 2 } else { 1 }];
        let mut finished = endings.iter().map(|ending| with(ending));
        finished.find(|probe| probe.probed.scope.namespace.is_some()).unwrap_or(written)
    }

    pub fn context(&self) -> &'a Context {
        self.command.input.context(self.analysis.db())
    }

    /// The lists around the hole, the outermost first, and then the hole.
    pub fn path(&self) -> Vec<Sexp<'_>> {
        let path = self.tree.root().path_to(self.hole.start());
        path.take_while(|sexp| sexp.range().contains_range(self.hole)).collect()
    }

    pub fn sort_of(&self, term: Sexp<'_>) -> Option<Sort> {
        self.sorts.get(&term.range()).copied()
    }

    pub fn imported(&self, name: &str) -> impl Iterator<Item = &Module> {
        let scope = &self.probed.scope;
        let modules = scope.imported.iter().chain(&scope.opened).map(|module| &**module);
        modules.filter(move |module| *module.name == *standard::usual_name(name))
    }

    /// The latest first.
    pub fn resolve(&self, name: &str, namespace: Namespace) -> Overloads {
        let (scope, mut found) = (&self.probed.scope, Overloads::new());
        let exported =
            |module: &Module, name| module.exports.get(name).cloned().unwrap_or_default();
        match name.split_once("::").filter(|_| self.analysis.dialect() == Dialect::Smt3) {
            Some((module, short)) => {
                found.extend(self.imported(module).take(1).flat_map(|m| exported(m, short)))
            }
            None => {
                found.extend(
                    scope.own.iter().rev().filter(|f| *f.declaration.name == *name).cloned(),
                );
                if scope.module.is_none() {
                    Resolver::new(self.analysis.db(), self.command)
                        .resolve(name, namespace, &mut found);
                }
                for export in scope.opened.iter().flat_map(|module| exported(module, name)) {
                    found.extend((!found.contains(&export)).then_some(export));
                }
            }
        }
        found.retain(|found| found.declaration.is_in(namespace));
        found
    }

    pub fn has_builtin(&self, section: theories::Section) -> bool {
        self.analysis.dialect() != Dialect::Smt3 && self.context().logic.has(section.needs)
    }

    /// What `head` may mean at the hole.
    pub fn callees(&self, head: Sexp<'_>) -> Vec<Callee> {
        let named = head.after_word("as").and_then(|mut rest| rest.next()).unwrap_or(head);
        let indexed = named.after_word("_").and_then(|mut rest| rest.next());
        let Some(name) = indexed.unwrap_or(named).symbol() else { return Vec::new() };
        let applied = |sort| {
            let (params, result) = uncurry(sort, usize::MAX);
            Signature::new(params, result)
        };
        if let Some(variable) = self.probed.scope.variables.iter().rfind(|v| *v.name == *name) {
            return vec![Callee { signature: applied(variable.sort), found: None, builtin: None }];
        }
        let declared = self.resolve(name, Namespace::Terms).into_iter().filter_map(|found| {
            let mut signature = found.declaration.function()?.0.clone();
            if signature.params.is_empty() {
                signature = applied(signature.result);
            }
            if found.declaration.scheme.as_ref().is_some_and(|s| s.traits.associativity.is_some()) {
                signature.repeated = signature.repeated.or(signature.params.len().checked_sub(1));
            }
            // Version 3 takes indices as the first arguments.
            let indices = if indexed.is_some() { named.items().count() - 2 } else { 0 };
            if indices > 0 {
                signature = Signature::new(signature.params.get(indices..)?, signature.result);
            }
            Some(Callee { signature, found: Some(found), builtin: None })
        });
        let builtins = theories::functions(name).iter().filter(|b| self.has_builtin(b.section));
        let builtins = builtins.map(|builtin| Callee {
            signature: builtin.signature.clone(),
            found: None,
            builtin: Some(builtin),
        });
        declared.chain(builtins).collect()
    }

    /// The relation of a closure, as a function of the start, the end and the fixed arguments.
    pub fn closure(&self, list: Sexp<'_>) -> Option<Callee> {
        let mut items = list.items();
        let word = items.next()?.symbol()?;
        let is_closure = self.analysis.dialect() == Dialect::Smttc
            && matches!(word, "closure" | "reflexive-closure")
            && self.resolve(word, Namespace::Terms).is_empty();
        let relation = self.callees(items.next().filter(|_| is_closure)?).into_iter().next()?;
        let params = closure_parameters(&relation.signature).ok()?;
        Some(Callee { signature: Signature::new(params, Sort::bool()), ..relation })
    }

    /// What the arguments so far settle, if they fit, and how many arguments there will be.
    pub fn fit(&self, signature: &Signature, args: &[Sexp<'_>]) -> Option<(Bindings, usize)> {
        let count = args.len().max(signature.params.len());
        let mut bindings = Bindings::default();
        let fits = |(index, &arg): (usize, &Sexp<'_>)| {
            self.sort_of(arg).is_none_or(|sort| bindings.unify(signature.param(index, count), sort))
        };
        (signature.takes(count) && args.iter().enumerate().all(fits)).then_some((bindings, count))
    }

    /// The sort that is due at the end of `path`, with holes where it is open.
    pub fn expected(&self, path: &[Sexp<'_>]) -> Option<Sort> {
        let path = &path[path.len().saturating_sub(MOST_STEPS)..];
        let (&term, outer) = path.split_last()?;
        if let Some(&sort) = self.due.get(&term.range()) {
            return Some(sort);
        }
        let parent = *outer.last()?;
        let items: Vec<_> = parent.items().collect();
        let index = index_in(parent, term);
        let (callees, first) = match (items[0].text(), index) {
            (_, 0) | ("let", 2) | ("!", 1) => return self.expected(outer),
            _ => match self.closure(parent) {
                Some(relation) if index >= 2 => (vec![relation], 2),
                _ => (self.callees(items[0]), 1),
            },
        };
        let result = callees.iter().any(|c| c.signature.result != Sort::bool());
        let result = result.then(|| self.expected(outer)).flatten();
        let due = |callee: &Callee, result: Option<Sort>| {
            let signature = &callee.signature;
            let (mut bindings, count) = self.fit(signature, &items[first..])?;
            let fits = result.is_none_or(|result| bindings.unify(signature.result, result));
            fits.then(|| bindings.instantiate(signature.param(index - first, count)))
        };
        let agreeing = callees.iter().find_map(|callee| due(callee, result));
        agreeing.or_else(|| callees.iter().find_map(|callee| due(callee, None)))
    }
}

/// Whether something of the sort `offered`, whose parameters are free, can be what is `due`.
pub(super) fn can_be(offered: Sort, due: Sort) -> bool {
    !offered.has_error() && Bindings::default().unify(offered, due)
}

pub(super) fn is_any_sort(sort: Sort) -> bool {
    matches!(sort.kind(), SortKind::Parameter(_) | SortKind::Hole)
}

pub(super) fn index_in(list: Sexp<'_>, item: Sexp<'_>) -> usize {
    list.items().take_while(|other| other.range() != item.range()).count()
}
