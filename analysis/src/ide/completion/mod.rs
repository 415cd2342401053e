//! Completion.

mod names;
mod places;
mod vocabulary;

use std::ops::Range;

use rustc_hash::FxHashSet;
use smtls_syntax::scopes::ScopeKeyword;
use smtls_syntax::{COMMANDS, CommandKind, Kind, Lexer, Origin, is_symbol_byte};
use smtls_terms::{Quoted, Sort};

use super::probe::{Probe, Word, can_be, is_any_sort};
use super::symbols::SymbolKind;
use super::{keywords, likeness};
use crate::base::dialect::Dialect;
use crate::base::signature::Signature;
use crate::incremental::snapshot::Analysis;
use crate::infer::belongs_to;
use crate::outline::Effect;

const MOST_ITEMS: usize = 200;
/// Only so many of a file's names are looked up: the nearest of those that match.
const MOST_NAMES: usize = 1000;

#[derive(Debug, Default)]
pub struct Completions {
    /// What an item replaces.
    pub range: Range<usize>,
    /// The best first.
    pub items: Vec<Completion>,
    /// Typing more can bring other items.
    pub is_incomplete: bool,
}

#[derive(Debug)]
pub struct Completion {
    /// Also what is inserted, without a snippet.
    pub label: String,
    pub kind: SymbolKind,
    pub detail: String,
    /// Markdown.
    pub documentation: Option<&'static str>,
    /// In LSP's syntax.
    pub snippet: Option<String>,
}

/// From where a name comes, the likelier first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Bound,
    File,
    Standard,
    Extension,
}

/// Which declarations fit a place.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Any,
    /// Any, by its bare name, as in a module's interface.
    Listed,
    Relation,
    Predicate,
    Constructor,
    /// A constructor, as `is-C`.
    Tester,
}

struct Collector<'a> {
    typed: &'a str,
    dialect: Dialect,
    /// The word follows a `(`.
    is_head: bool,
    /// Nothing follows the word in its list, so that a snippet can fill that.
    is_last: bool,
    expected: Option<Sort>,
    ranked: Vec<((u8, u8, Source), Completion)>,
    seen: FxHashSet<String>,
    is_incomplete: bool,
}

impl Analysis {
    pub fn completions(&self, offset: usize) -> Completions {
        let word = Word::at(self, offset);
        let mut range = word.as_ref().map_or(offset..offset, |word| word.range.clone());
        let written = &self.text()[range.start..offset];
        let is_string = written.starts_with('"');
        if is_string {
            range.start = offset - written.bytes().rev().take_while(|&b| is_symbol_byte(b)).count();
            let rest = self.text()[offset..].bytes();
            range.end = offset + rest.take_while(|&byte| is_symbol_byte(byte)).count();
        }
        if self.text()[range.clone()].contains(['\n', '\r']) {
            return Completions::default();
        }
        let mut collector = Collector {
            typed: self.text()[range.start..offset].trim_matches('|'),
            dialect: self.dialect(),
            is_head: false,
            is_last: true,
            expected: None,
            ranked: Vec::new(),
            seen: FxHashSet::default(),
            is_incomplete: false,
        };
        match word.as_ref().map(|word| (word, word.kind)) {
            None if self.layout.segments.is_empty() => collector.commands(("(", ")"), false),
            Some((word, kind)) if is_string => {
                let is_inside = kind == Some(Kind::Unclosed) || offset < word.range.end;
                if let Effect::Scope(keyword) = self.layout.segments[word.position].outline.effect
                    && is_inside
                    && self.text()[..range.start].trim_end().ends_with('(')
                {
                    collector.scoped_sorts(self, keyword);
                }
            }
            Some((
                word,
                None
                | Some(Kind::Symbol | Kind::QuotedSymbol | Kind::OddSymbol)
                | Some(Kind::Keyword | Kind::Unclosed),
            )) => collector.at(&Probe::typing(self, word), word),
            _ => {}
        }
        let Collector { mut ranked, is_incomplete, .. } = collector;
        ranked.sort_by_key(|(rank, _)| *rank);
        Completions {
            range,
            is_incomplete: is_incomplete || ranked.len() > MOST_ITEMS,
            items: ranked.into_iter().take(MOST_ITEMS).map(|(_, item)| item).collect(),
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}")
}

/// A form such as `let ((NAME TERM)...) TERM`, with a tab stop for each word in capitals.
fn snippet_of(form: &str) -> String {
    let required =
        form.split(" [").next().unwrap_or(form).replace(" FLAG...", "").replace("...", "");
    let mut stops = 0;
    let tokens = Lexer::new(&required).map(|token| match token.text {
        "ARITY" | "LEVELS" => {
            stops += 1;
            format!("${{{stops}:{}}}", u8::from(token.text == "LEVELS"))
        }
        word if word.bytes().all(|byte| byte.is_ascii_uppercase()) => {
            stops += 1;
            format!("${{{stops}:{}}}", word.to_lowercase())
        }
        other => other.to_owned(),
    });
    tokens.collect()
}

pub(super) fn brief_signature(signature: &Signature) -> String {
    const MOST: usize = 12;
    let params = signature.params.iter().take(MOST).map(|sort| sort.brief().to_string());
    let more = (signature.params.len() > MOST || signature.repeated.is_some()).then(|| "…".into());
    match signature.params.is_empty() {
        true => signature.result.brief().to_string(),
        false => {
            let params: Vec<String> = params.chain(more).collect();
            format!("({}) {}", params.join(" "), signature.result.brief())
        }
    }
}

impl Collector<'_> {
    /// `sort` is what the name gives. `None` when it is not offered.
    fn add(
        &mut self,
        label: String,
        kind: SymbolKind,
        source: Source,
        sort: Option<Sort>,
    ) -> Option<&mut Completion> {
        let likeness = likeness(self.typed, label.trim_matches('|'))?;
        let fit = match (sort, self.expected) {
            (Some(sort), Some(_)) if is_any_sort(sort) && source > Source::File => 1,
            (Some(sort), Some(due)) if can_be(sort, due) => 0,
            (Some(_), Some(_)) => 2,
            _ => 1,
        };
        let item =
            Completion { label, kind, detail: String::new(), documentation: None, snippet: None };
        if self.seen.insert(item.label.clone()) {
            self.ranked.push(((fit, likeness, source), item));
            return self.ranked.last_mut().map(|(_, item)| item);
        }
        // Another overload may be the one that fits.
        if fit == 0 && source != Source::Bound {
            let mut recent = self.ranked.iter_mut().rev().take(1);
            if let Some((rank, earlier)) = recent.find(|(_, earlier)| earlier.label == item.label)
                && rank.0 > 0
                && rank.2 != Source::Bound
            {
                rank.0 = 0;
                return Some(earlier);
            }
        }
        None
    }

    fn words(&mut self, words: &str) {
        for word in words.split(' ') {
            if let Some(item) =
                self.add(word.to_owned(), SymbolKind::Keyword, Source::Standard, None)
            {
                item.documentation = keywords::describe(word).map(|(_, meaning)| meaning);
            }
        }
    }

    /// Words such as `let`, with their forms.
    fn forms(&mut self, words: &str) {
        let (is_head, is_last) = (self.is_head, self.is_last);
        for word in words.split(' ') {
            let Some((form, meaning)) = keywords::describe(word) else { continue };
            let sort = match word {
                "forall" | "exists" | "closure" | "reflexive-closure" => Some(Sort::bool()),
                "cardinality" => Some(Sort::int()),
                _ => None,
            };
            if let Some(item) =
                self.add(word.to_owned(), SymbolKind::Keyword, Source::Standard, sort)
            {
                (item.detail, item.documentation) = (form.to_owned(), Some(meaning));
                let form = form.replace(" FIXED...", "");
                item.snippet = match is_head {
                    true => is_last.then(|| snippet_of(&form[1..form.len() - 1])),
                    false => Some(snippet_of(&form)),
                };
            }
        }
    }

    fn commands(&mut self, (open, close): (&str, &str), in_module: bool) {
        let (dialect, is_last) = (self.dialect, self.is_last || !open.is_empty());
        for spec in COMMANDS.iter().filter(|spec| belongs_to(spec, dialect)) {
            use CommandKind::*;
            let is_inner = spec.name.starts_with("de") && spec.kind != DefineModule
                || matches!(
                    spec.kind,
                    Assert | SetInfo | Import | ImportModules | Open | OpenModule
                );
            let source = match spec.origin {
                _ if in_module && !is_inner => continue,
                Origin::Standard | Origin::Kind2 | Origin::Version3 => Source::Standard,
                _ if dialect == Dialect::Smt2 => Source::Extension,
                _ => continue,
            };
            if let Some(item) = self.add(spec.name.to_owned(), SymbolKind::Keyword, source, None) {
                let usage = spec.usage();
                let form = snippet_of(&usage[1..usage.len() - 1]);
                item.snippet = is_last.then(|| format!("{open}{form}{close}"));
                (item.detail, item.documentation) = (usage, Some(spec.summary));
            }
        }
    }

    fn scoped_sorts(&mut self, analysis: &Analysis, keyword: ScopeKeyword) {
        let segments = analysis.layout.segments.iter();
        let declaring =
            segments.filter(|segment| segment.outline.names.len() == 1).filter(|segment| {
                let mut words = Lexer::new(segment.id.input.text(analysis.db())).significant();
                words.nth(1).is_some_and(|word| word.text == "declare-sort")
            });
        let names = declaring.map(|segment| &*segment.outline.names[0]).take(MOST_NAMES);
        let table = analysis.db().file().scopes(analysis.db());
        for name in names.chain(["Int"]) {
            let has_one = keyword != ScopeKeyword::Unchanging && table.get(name).is_some();
            let source = if has_one || name == "Int" { Source::Standard } else { Source::File };
            self.add(Quoted(name).to_string().replace('"', "\"\""), SymbolKind::Sort, source, None);
        }
    }
}
