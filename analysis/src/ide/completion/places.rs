//! What kind of word a place takes.

use smtls_syntax::{Kind, Lexer, Sexp, TextRange};
use smtls_terms::Quoted;

use super::vocabulary::*;
use super::{Collector, Source, Wanted};
use crate::base::dialect::Dialect;
use crate::db::declaration::Namespace;
use crate::ide::SymbolKind;
use crate::ide::probe::{Probe, Word, index_in};

impl Collector<'_> {
    pub(super) fn at(&mut self, probe: &Probe<'_>, word: &Word) {
        let path = probe.path();
        let Some((&hole, lists)) = path.split_last() else { return };
        let Some(&parent) = lists.last() else { return self.commands(("(", ")"), false) };
        let index = index_in(parent, hole);
        let (analysis, end) = (probe.analysis, word.range.end);
        let rest = analysis.text().get(end..analysis.layout.range_of(word.position).end);
        let next = Lexer::new(rest.unwrap_or_default()).significant().next();
        (self.is_head, self.is_last) =
            (index == 0, next.is_none_or(|next| next.kind == Kind::Close));

        let head = |list: Sexp<'_>| list.items().next().map_or("", Sexp::text).to_owned();
        let is_module_body =
            head(path[0]) == "define-module" && path.len() > 2 && index_in(path[0], path[1]) == 2;
        // From the command on, which may be one inside a module.
        let inner = &path[if is_module_body { 2 } else { 0 }..];
        match (inner.len(), index) {
            (1, _) => return self.commands(("(", ")"), true),
            (2, 0) => {
                return self.commands(("", if next.is_none() { ")" } else { "" }), is_module_body);
            }
            _ => {}
        }
        let (command, list) = (head(inner[0]), head(parent));
        let before =
            index.checked_sub(1).and_then(|at| parent.items().nth(at)).map_or("", Sexp::text);
        let is_keyword = self.typed.starts_with(':');
        let is_system = matches!(&*command, "define-pred" | "define-node");
        match (&*command, inner.len(), index) {
            ("set-logic", 2, 1) => self.words(LOGICS),
            ("set-option" | "get-option", 2, 1) => {
                self.words(&format!("{SWITCHES} {OTHER_OPTIONS}"))
            }
            ("set-option", 2, 2) if SWITCHES.split(' ').any(|option| option == before) => {
                self.words("true false")
            }
            ("set-info", 2, 1) => {
                if self.dialect == Dialect::Smttc {
                    self.words(SCOPES);
                }
                self.words(SCRIPT_INFO)
            }
            ("set-info", 2, 2) if before == ":status" => self.words("sat unsat unknown"),
            ("get-info", 2, 1) => self.words(SOLVER_INFO),
            ("import" | "import-modules", 3, _) => self.importable(probe),
            ("open" | "open-module", 2, 1) => {
                // A module's imports are not in scope at its end, so they are read from its text.
                let written = path[..usize::from(is_module_body) * 2].last().into_iter();
                let imports = written
                    .flat_map(|body| body.items())
                    .filter(|c| head(*c).starts_with("import"));
                let names = imports.filter_map(|c| c.items().nth(1)).flat_map(Sexp::items);
                let imported = probe.probed.scope.imported.iter().map(|module| &*module.name);
                for name in
                    names.filter_map(Sexp::symbol).chain(imported.filter(|_| !is_module_body))
                {
                    self.add(Quoted(name).to_string(), SymbolKind::Module, Source::File, None);
                }
            }
            (_, 3, 0) if is_system && index_in(inner[0], parent) > 2 => {
                self.words(if command == "define-node" {
                    "init trans subsystems props"
                } else {
                    "init trans"
                })
            }
            (_, 4, 2..) if is_system && index_in(inner[0], inner[1]) == 2 => {
                self.words(if command == "define-node" { STATE_FLAGS } else { ":const" })
            }
            ("define-node", 5, 2) if head(inner[1]) == "props" => self.words(PROPERTY_SOURCES),
            _ if list == "!" && index >= 2 && (is_keyword || !before.starts_with(':')) => {
                let is_term = parent.items().nth(1).is_some_and(|t| probe.sort_of(t).is_some());
                let is_type = self.dialect == Dialect::Smt3 && !is_term;
                self.words(if is_type { TYPE_ATTRIBUTES } else { TERM_ATTRIBUTES })
            }
            ("define-module", 2, 3..) => self.words(MODULE_ATTRIBUTES),
            _ if is_keyword && self.dialect == Dialect::Smt3 => self.words(DECLARATION_ATTRIBUTES),
            _ if is_keyword => {}
            ("define-module", 3, _) | ("define-module", 4, 0)
                if let Some(namespace) = probe.probed.scope.namespace =>
            {
                self.declared(probe, namespace, Wanted::Listed)
            }
            _ if list == "_" && before == "is" => {
                self.declared(probe, Namespace::Terms, Wanted::Constructor)
            }
            _ if let Some(subject) = matched_term(&path) => {
                self.expected = probe.sort_of(subject);
                self.declared(probe, Namespace::Terms, Wanted::Constructor)
            }
            _ => self.names(probe, &path, &list, index),
        }
    }

    fn importable(&mut self, probe: &Probe<'_>) {
        let (db, key) = (probe.analysis.db(), crate::db::smt3::module_key(""));
        let earlier = &probe.analysis.layout.segments[..db.position(probe.command) as usize];
        let own =
            earlier.iter().flat_map(|s| &s.outline.names).filter_map(|n| n.strip_prefix(&key));
        let library = db.file().library(db);
        for name in own.chain(library.others.keys().map(|name| &**name)) {
            self.add(Quoted(name).to_string(), SymbolKind::Module, Source::File, None);
        }
        for name in library.standard.keys() {
            self.add(name.to_string(), SymbolKind::Module, Source::Standard, None);
        }
    }
}

/// The subject of a `match`, if `path` ends where one of its patterns has a constructor.
fn matched_term<'a>(path: &[Sexp<'a>]) -> Option<Sexp<'a>> {
    let starts =
        |list: &Sexp<'_>, range: TextRange| list.items().next().is_some_and(|i| i.range() == range);
    let of = |path: &[Sexp<'a>]| {
        let [.., list, cases, case, pattern] = path else { return None };
        let is_pattern = index_in(*list, *cases) == 2 && starts(case, pattern.range());
        list.after_word("match").filter(|_| is_pattern)?.next()
    };
    let (hole, outer) = path.split_last()?;
    of(path).or_else(|| of(outer).filter(|_| outer.last().is_some_and(|l| starts(l, hole.range()))))
}
