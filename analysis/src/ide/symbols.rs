//! The outline of a document, and the names that a file declares.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smtls_syntax::{Lexer, Sexp, Tree, split};

use super::completion::brief_signature;
use super::{likeness, shifted};
use crate::db::declaration::{Declaration, Meaning, Role};
use crate::db::smt3::module_key;
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver;
use crate::outline::declared_names;

/// An outline of more is of no use, and stalls the editor.
const MOST_SYMBOLS: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Module,
    System,
    Sort,
    Datatype,
    SortParameter,
    Function,
    Constant,
    Constructor,
    Selector,
    Variable,
    Parameter,
    /// A `:named` term or a kind2 property.
    Label,
    Operator,
    Keyword,
}

impl SymbolKind {
    /// `None` for what is no name to users.
    pub(super) fn of(declaration: &Declaration) -> Option<SymbolKind> {
        Some(match &declaration.meaning {
            _ if declaration.name.starts_with(&module_key("")) => SymbolKind::Module,
            _ if declaration.name.starts_with('|') => return None,
            Meaning::Sort(definition) if definition.datatype.is_some() => SymbolKind::Datatype,
            Meaning::Sort(_) | Meaning::Category(_) => SymbolKind::Sort,
            Meaning::Function(_, Role::Label) => SymbolKind::Label,
            Meaning::Function(_, Role::Constructor(_)) => SymbolKind::Constructor,
            Meaning::Function(_, Role::Selector { .. }) => SymbolKind::Selector,
            Meaning::Function(signature, _) if signature.params.is_empty() => SymbolKind::Constant,
            Meaning::Function(..) | Meaning::Broken => SymbolKind::Function,
            Meaning::System(_) => SymbolKind::System,
            Meaning::Modules(_) => SymbolKind::Module,
            Meaning::StateVariable(_) => SymbolKind::Variable,
        })
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub detail: String,
    pub range: Range<usize>,
    /// The declaration around `range`.
    pub whole: Range<usize>,
    /// At most three levels deep.
    pub children: Vec<Symbol>,
}

impl Symbol {
    fn new(name: &str, kind: SymbolKind, range: Range<usize>, whole: Range<usize>) -> Symbol {
        let name = name.strip_prefix(&module_key("")).unwrap_or(name);
        Symbol {
            // Editors refuse a blank name.
            name: if name.trim().is_empty() { format!("|{name}|") } else { name.to_owned() },
            kind,
            detail: String::new(),
            whole: whole.start.min(range.start)..whole.end.max(range.end),
            range,
            children: Vec::new(),
        }
    }
}

impl Analysis {
    pub fn symbols(&self) -> Vec<Symbol> {
        let segments = self.layout.segments.iter().enumerate();
        let declaring = segments.filter(|(_, segment)| !segment.outline.names.is_empty());
        let mut all: Vec<Symbol> = declaring
            .flat_map(|(position, _)| self.symbols_of(position))
            .take(MOST_SYMBOLS)
            .collect();
        for site in self.check_sites() {
            let Some(name) = site.property else { continue };
            let property = Symbol::new(&name, SymbolKind::Label, site.range.clone(), site.range);
            match all.iter_mut().rev().find(|node| node.kind == SymbolKind::System) {
                Some(node) if node.whole.contains(&property.range.start) => {
                    node.children.push(property)
                }
                _ => all.push(property),
            }
        }
        all
    }

    fn symbols_of(&self, position: usize) -> Vec<Symbol> {
        self.check_declarations(position);
        let start = self.layout.start_of(position);
        let checked = resolver::checked(&self.db, self.layout.segments[position].id.input);
        let items = checked.declarations.items();
        // Each with the index of its parent.
        let mut symbols: Vec<(Option<Symbol>, Option<usize>)> = Vec::new();
        let (mut datatypes, mut constructors) = (FxHashMap::default(), FxHashMap::default());
        for (index, declaration) in items.iter().enumerate() {
            match &declaration.meaning {
                Meaning::Sort(sort) if sort.datatype.is_some() => {
                    datatypes.entry(sort.body.head()).or_insert(index);
                }
                Meaning::Function(signature, Role::Constructor(number)) => {
                    constructors.insert((signature.result.head(), *number), index);
                }
                _ => {}
            }
        }
        let kinds: Vec<_> = items.iter().map(|item| SymbolKind::of(item)).collect();
        let container =
            kinds.iter().position(|k| matches!(k, Some(SymbolKind::Module | SymbolKind::System)));
        for (index, (declaration, site)) in items.iter().zip(&checked.sites).enumerate() {
            let (detail, parent) = match &declaration.meaning {
                Meaning::Function(signature, role) => {
                    let parent = match role {
                        Role::Constructor(_) => datatypes.get(&signature.result.head()),
                        Role::Selector { constructor, .. } => {
                            let of = signature.params.first().and_then(|sort| sort.head());
                            constructors.get(&(of, *constructor))
                        }
                        _ => None,
                    };
                    (brief_signature(signature), parent.copied())
                }
                Meaning::StateVariable(sort) => (sort.brief().to_string(), None),
                _ => (String::new(), None),
            };
            // A system's predicates, and a broken one's, have no name in the text.
            let written = self.text()[shifted(site.name, start)].trim_matches('|');
            let is_written = declaration.name.ends_with(written)
                && !declaration.name.starts_with("__node_")
                || matches!(declaration.meaning, Meaning::Category(_));
            let is_predicate =
                matches!(declaration.function(), Some((_, Role::Init | Role::Trans)));
            let symbol = kinds[index].filter(|_| is_written && !is_predicate).map(|kind| {
                let (name, whole) = (shifted(site.name, start), shifted(site.whole, start));
                Symbol { detail, ..Symbol::new(&declaration.name, kind, name, whole) }
            });
            symbols.push((symbol, parent.or(container).filter(|&parent| parent != index)));
        }
        let level = |kind| match kind {
            Some(SymbolKind::Selector) => 0,
            Some(SymbolKind::Constructor) => 1,
            _ => 2,
        };
        let mut order: Vec<usize> = (0..symbols.len()).collect();
        order.sort_by_key(|&index| (level(kinds[index]), checked.sites[index].name.start()));
        for index in order {
            if let Some(parent) = symbols[index].1.filter(|&parent| symbols[parent].0.is_some()) {
                let child = symbols[index].0.take();
                symbols[parent]
                    .0
                    .iter_mut()
                    .zip(child)
                    .for_each(|(p, child)| p.children.push(child));
            }
        }
        let mut roots: Vec<Symbol> = symbols.into_iter().filter_map(|(symbol, _)| symbol).collect();
        roots.sort_by_key(|symbol| symbol.range.start);
        roots
    }
}

/// The names in any text that are like `query`, each with how unlike it is. Nothing is checked, so
/// this is quick enough for files that are not open, and the kinds are rough.
pub fn symbols_like(text: &str, query: &str) -> Vec<(u8, Symbol)> {
    let (mut found, mut start) = (Vec::new(), 0);
    let mut read = |command: Range<usize>| {
        let written = &text[command.clone()];
        let head = Lexer::new(written).significant().nth(1).map_or("", |head| head.text);
        for (index, (name, at)) in declared_names(written).into_iter().enumerate() {
            let name = name.strip_prefix(&module_key("")).unwrap_or(&name);
            let kind = match head {
                _ if written[at].trim_matches('|') != name => continue,
                "define-module" => SymbolKind::Module,
                "define-pred" | "define-node"
                    if !written[..at.start().into()].contains(":named") =>
                {
                    SymbolKind::System
                }
                _ if head.contains("datatype") && index == 0 => SymbolKind::Datatype,
                _ if head.contains("datatype") => SymbolKind::Constructor,
                _ if head.contains("sort") || head.contains("type") => SymbolKind::Sort,
                _ if head.contains("const") => SymbolKind::Constant,
                _ if head.starts_with("de") => SymbolKind::Function,
                _ => SymbolKind::Label,
            };
            let range = shifted(at, command.start);
            found.extend(
                likeness(query, name).map(|l| (l, Symbol::new(name, kind, range.clone(), range))),
            );
        }
        head == "define-module"
    };
    for end in split(text) {
        if read(start..end) {
            let tree = Tree::parse(&text[start..end]);
            let body = tree.items().next().and_then(|module| module.items().nth(2));
            body.into_iter()
                .flat_map(Sexp::items)
                .for_each(|c| _ = read(shifted(c.range(), start)));
        }
        start = end;
    }
    found
}
