//! The names that can stand in a term or a sort.

use smtls_syntax::{Lexer, Sexp};
use smtls_terms::{Head, Quoted, Sort};

use super::{Collector, MOST_NAMES, Source, Wanted, brief_signature, escaped};
use crate::base::dialect::Dialect;
use crate::base::logic::Features;
use crate::base::theories::{self, Support};
use crate::db::declaration::{Meaning, Namespace, Role};
use crate::db::{self, Found};
use crate::ide::hover::builtin_signature;
use crate::ide::probe::Probe;
use crate::ide::{SymbolKind, likeness, spelt};
use crate::infer::closure_parameters;
use crate::infer::resolver::Resolver;

const MOST_ELEMENTS: u32 = 20;
const UNSCOPED_ELEMENTS: u32 = 3;

impl Collector<'_> {
    pub(super) fn names(&mut self, probe: &Probe<'_>, path: &[Sexp<'_>], list: &str, index: usize) {
        let scope = &probe.probed.scope;
        let Some(namespace) = scope.namespace else { return };
        let is_indexed = (list, index) == ("_", 1);
        if namespace != Namespace::Terms {
            self.declared(probe, namespace, Wanted::Any);
            return self.sorts(probe, namespace, is_indexed);
        }
        let term = if is_indexed { &path[..path.len() - 1] } else { path };
        self.expected = probe.expected(term).filter(|&sort| sort != Sort::HOLE);
        let is_builtin_form = index == 1 && probe.resolve(list, namespace).is_empty();
        match (self.dialect, list) {
            (Dialect::Smttc, "closure" | "reflexive-closure") if is_builtin_form => {
                return self.declared(probe, namespace, Wanted::Relation);
            }
            (Dialect::Smttc, "cardinality") if is_builtin_form => {
                return self.declared(probe, namespace, Wanted::Predicate);
            }
            (Dialect::Smt3, _) => {}
            _ if is_indexed => {
                self.words("is");
                return self.operators(probe, true);
            }
            _ => {}
        }
        let is_primed = (self.dialect, list, index) == (Dialect::Kind2, "prime", 1);
        let (typed, takes_value) = (self.typed, !self.is_head || scope.wants_variable);
        let variables = scope.variables.iter().rev().filter(|variable| {
            (takes_value || variable.sort.head() == Some(&Head::Arrow))
                && (variable.has_next || !is_primed)
                && likeness(typed, &variable.name).is_some()
        });
        for (count, variable) in variables.enumerate().take(MOST_NAMES) {
            self.is_incomplete |= count + 1 == MOST_NAMES;
            let label = Quoted(&variable.name).to_string();
            if let Some(item) =
                self.add(label, SymbolKind::Variable, Source::Bound, Some(variable.sort))
            {
                item.detail = variable.sort.brief().to_string();
            }
        }
        if is_primed || scope.wants_variable {
            return;
        }
        self.declared(probe, namespace, Wanted::Any);
        self.testers(probe);
        if self.typed.contains("::") {
            return;
        }
        self.elements(probe);
        let logic = probe.context().logic;
        self.forms("let !");
        for (features, words) in [
            (Features::QUANTIFIERS, "forall exists"),
            (Features::DATATYPES, "match"),
            (Features::FORTRESS, "closure reflexive-closure cardinality"),
        ] {
            if logic.has(features) {
                self.forms(words);
            }
        }
        if self.dialect == Dialect::Smt3
            || self.dialect == Dialect::Smt2 && logic.has(Features::MAPS)
        {
            self.forms("lambda");
        }
        if scope.in_trans {
            self.forms("prime");
        }
        self.operators(probe, false);
    }

    /// `is-C` is standard only in version 3. Version 2 writes `(_ is C)`.
    fn testers(&mut self, probe: &Probe<'_>) {
        let typed = self.typed;
        let of_constructor = match typed.strip_prefix("is-") {
            _ if self.dialect != Dialect::Smt3 => return,
            _ if typed.contains("::") => typed,
            Some(rest) => rest,
            None if "is-".starts_with(typed) => "",
            None => return,
        };
        self.typed = of_constructor;
        self.declared(probe, Namespace::Terms, Wanted::Tester);
        self.typed = typed;
    }

    fn tester(&mut self, constructor: &str, subject: Sort, source: Source) {
        let bare = constructor.trim_matches('|');
        let (module, name) = bare.split_at(bare.find("::").map_or(0, |at| at + 2));
        let (label, is_head) = (spelt(&format!("{module}is-{name}"), self.dialect), self.is_head);
        if let Some(item) = self.add(label, SymbolKind::Function, source, Some(Sort::bool())) {
            item.detail = format!("({}) Bool", subject.brief());
            item.snippet = (!is_head).then(|| format!("({} $0)", escaped(&item.label)));
        }
    }

    fn sorts(&mut self, probe: &Probe<'_>, namespace: Namespace, is_indexed: bool) {
        if namespace != Namespace::Sorts {
            return;
        }
        for name in &probe.probed.scope.sort_parameters {
            self.add(Quoted(name).to_string(), SymbolKind::SortParameter, Source::Bound, None);
        }
        match self.dialect {
            Dialect::Kind2 => self.forms("IntRange"),
            Dialect::Smt3 => self.forms("->"),
            _ => {}
        }
        let all =
            theories::all_sorts().filter(|s| probe.has_builtin(s.section) && s.means.is_none());
        let mut all: Vec<_> = all.collect();
        all.sort_by_key(|sort| (sort.arity, sort.name));
        let (is_head, is_last) = (self.is_head, self.is_last);
        for sort in all {
            if is_indexed && !sort.indexed || is_head && sort.arity == 0 {
                continue;
            }
            let source = source_of(sort.section);
            let Some(item) = self.add(sort.name.to_owned(), SymbolKind::Sort, source, None) else {
                continue;
            };
            item.documentation = Some(&*sort.summary);
            if sort.arity > 0 && !is_indexed && (is_last || !is_head) {
                item.detail = sort.pattern.to_string();
                let stops: String = (1..=sort.arity).map(|stop| format!(" ${stop}")).collect();
                let form = format!("{}{}{stops}", if sort.indexed { "_ " } else { "" }, sort.name);
                item.snippet = Some(if is_head { form } else { format!("({form})") });
            }
        }
    }

    fn operators(&mut self, probe: &Probe<'_>, is_indexed: bool) {
        let is_offered = |builtin: &&theories::Builtin| {
            probe.has_builtin(builtin.section)
                && builtin.means.is_none()
                && (!is_indexed || !builtin.indices.is_empty())
                && (self.dialect == Dialect::Smt2
                    || matches!(builtin.section.support, Support::Standard | Support::Fortress))
        };
        let mut all: Vec<_> = theories::all_functions().filter(is_offered).collect();
        all.sort_by_key(|builtin| (builtin.section.theory != "Core", builtin.name));
        let is_head = self.is_head;
        for builtin in all {
            let (signature, indices) = (&builtin.signature, builtin.indices.len());
            if is_head && signature.params.is_empty() && indices == 0 {
                continue;
            }
            let (label, source) = (builtin.name.to_owned(), source_of(builtin.section));
            let Some(item) = self.add(label, SymbolKind::Operator, source, Some(signature.result))
            else {
                continue;
            };
            (item.detail, item.documentation) =
                (builtin_signature(builtin), Some(&*builtin.summary));
            let stops: String = (1..=indices).map(|stop| format!(" ${stop}")).collect();
            let name = escaped(builtin.name);
            let name = if indices > 0 { format!("(_ {name}{stops})") } else { name };
            item.snippet = match is_head || signature.params.is_empty() {
                _ if is_indexed => None,
                true => (indices > 0).then_some(name),
                false => Some(format!("({name} $0)")),
            };
        }
    }

    fn elements(&mut self, probe: &Probe<'_>) {
        if self.dialect != Dialect::Smttc || self.is_head {
            return;
        }
        let table = probe.analysis.db().file().scopes(probe.analysis.db());
        let due = self.expected.and_then(|sort| match sort.head()? {
            Head::Uninterpreted(name) if sort.args().is_empty() => Some(name),
            _ => None,
        });
        let names = table.exact.keys().chain(table.non_exact.keys()).chain(due);
        for name in names.filter(|name| &***name != "Int").take(MOST_NAMES) {
            let sort = Sort::uninterpreted(name.clone());
            let size =
                table.get(name).map_or(UNSCOPED_ELEMENTS, |scope| scope.size.min(MOST_ELEMENTS));
            for index in 1..=size {
                let label = Quoted(&format!("_@{index}{name}")).to_string();
                if let Some(item) =
                    self.add(label, SymbolKind::Constructor, Source::Standard, Some(sort))
                {
                    item.detail = sort.brief().to_string();
                }
            }
        }
    }

    /// What the command, the commands before it and the modules declare.
    pub(super) fn declared(&mut self, probe: &Probe<'_>, namespace: Namespace, wanted: Wanted) {
        let (scope, db, typed) = (&probe.probed.scope, probe.analysis.db(), self.typed);
        let exports = |module: &crate::db::smt3::Module| {
            let mut all: Vec<Found> = module.exports.values().flatten().cloned().collect();
            all.retain(|found| found.declaration.is_in(namespace));
            all.sort_by(|a, b| a.declaration.name.cmp(&b.declaration.name));
            all
        };
        if let Some((module, _)) = typed.split_once("::").filter(|_| self.dialect == Dialect::Smt3)
        {
            for found in probe.imported(module).take(1).flat_map(exports) {
                let label = spelt(&format!("{module}::{}", found.declaration.name), self.dialect);
                self.declaration(label, &found, Source::File, wanted);
            }
            return;
        }
        let dialect = self.dialect;
        let mut offer = |found: &Found, source| {
            let name = &found.declaration.name;
            if !name.starts_with('|') && likeness(typed, name).is_some() {
                self.declaration(spelt(name, dialect), found, source, wanted);
            }
        };
        for found in scope.own.iter().rev().filter(|found| found.declaration.is_in(namespace)) {
            offer(found, Source::File);
        }
        let here = db.position(probe.command);
        let earlier = &probe.analysis.layout.segments
            [..if scope.module.is_none() { here as usize } else { 0 }];
        let mut names = [Vec::new(), Vec::new()];
        for segment in earlier.iter().rev().filter(|segment| !segment.outline.names.is_empty()) {
            if segment.ended_by.is_some_and(|end| db.position(end) <= here) {
                continue;
            }
            // Sorts are few, and mostly declared first.
            if namespace == Namespace::Sorts && !may_declare_sort(segment.id.input.text(db)) {
                continue;
            }
            for name in &segment.outline.names {
                let list =
                    likeness(typed, name).map(|likeness| &mut names[usize::from(likeness > 1)]);
                list.filter(|list| list.len() <= MOST_NAMES).into_iter().for_each(|l| l.push(name));
            }
            if names[0].len() > MOST_NAMES {
                break;
            }
        }
        let is_cut = names.iter().map(Vec::len).sum::<usize>() > MOST_NAMES;
        for name in names.into_iter().flatten().take(MOST_NAMES) {
            let mut found = db::Overloads::new();
            Resolver::new(db, probe.command).resolve(name, namespace, &mut found);
            found.iter().for_each(|found| offer(found, Source::File));
        }
        for found in scope.opened.iter().flat_map(|module| exports(module)) {
            let from = probe.analysis.provenance(found.id.command);
            let is_standard = from.is_some_and(|from| from.file.is_none());
            offer(&found, if is_standard { Source::Standard } else { Source::File });
        }
        self.is_incomplete |= is_cut;
        for module in scope.imported.iter().filter(|m| m.command.is_some() && wanted == Wanted::Any)
        {
            self.add(format!("{}::", module.name), SymbolKind::Module, Source::Standard, None);
        }
    }

    fn declaration(&mut self, label: String, found: &Found, source: Source, wanted: Wanted) {
        let Some(kind) = SymbolKind::of(&found.declaration) else { return };
        let function = found.declaration.function();
        let is_wanted = match (wanted, function) {
            (Wanted::Any, Some((signature, _))) => {
                !(self.is_head && signature.params.is_empty())
                    || signature.result.head() == Some(&Head::Arrow)
            }
            (Wanted::Relation, Some((signature, _))) => closure_parameters(signature).is_ok(),
            (Wanted::Predicate, Some((signature, _))) => {
                signature.params.len() == 1 && signature.result == Sort::bool()
            }
            (Wanted::Tester, Some((signature, Role::Constructor(_)))) => {
                return self.tester(&label, signature.result, source);
            }
            (Wanted::Constructor, Some((_, role))) => matches!(role, Role::Constructor(_)),
            _ => matches!(wanted, Wanted::Any | Wanted::Listed),
        };
        let result = function.map(|(signature, _)| signature.result);
        let takes_arguments = match &found.declaration.meaning {
            Meaning::Function(signature, _) => !signature.params.is_empty(),
            Meaning::Sort(definition) => !definition.params.is_empty(),
            _ => false,
        };
        let wants_function = self.expected.is_some_and(|sort| sort.head() == Some(&Head::Arrow));
        let opens = takes_arguments && wanted == Wanted::Any && !self.is_head && !wants_function;
        if is_wanted && let Some(item) = self.add(label, kind, source, result) {
            item.detail =
                function.map_or(String::new(), |(signature, _)| brief_signature(signature));
            item.snippet = opens.then(|| format!("({} $0)", escaped(&item.label)));
        }
    }
}

fn may_declare_sort(command: &str) -> bool {
    let head = Lexer::new(command).significant().nth(1).map_or("", |head| head.text);
    head.contains("sort") || head.contains("type")
}

fn source_of(section: theories::Section) -> Source {
    if section.support == Support::Standard { Source::Standard } else { Source::Extension }
}
