//! The quick fixes that need more than one command's check knows. They are worked out on request.

use std::ops::Range;

use smtls_syntax::scopes::{self, ScopeKeyword, domain_element};
use smtls_syntax::{Kind, Lexer, Sexp};
use smtls_terms::{Head, Quoted, Sort};

use super::probe::{Probe, index_in};
use super::rewrite::{Rewrite, line_end};
use super::{shifted, spaced};
use crate::base::code::Code;
use crate::base::diagnostic::{Diagnostic, Edit, Fix};
use crate::base::dialect::Dialect;
use crate::base::logic::Features;
use crate::base::text::shorten;
use crate::db::declaration::Namespace;
use crate::incremental::snapshot::Analysis;
use crate::outline::Effect;

const FIRST_SCOPE: u32 = 3;
const FIRST_INT_SCOPE: u32 = 16;

pub(super) fn guess(title: impl Into<String>, edits: Vec<Edit>) -> Fix {
    Fix { title: title.into(), edits, safe: false }
}

pub(super) fn insert(offset: usize, text: String) -> Edit {
    Edit { range: offset..offset, text }
}

impl Analysis {
    /// Those that `diagnostic` does not hold itself.
    pub fn further_fixes(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        let at = || Rewrite::at(self, diagnostic.range.clone());
        let one = |fix: Option<Fix>| fix.into_iter().collect();
        match diagnostic.code {
            code if code == Code::UnknownName || code == Code::UnknownSort => {
                one(at().and_then(|at| at.declare()))
            }
            code if code == Code::UnusedVariable => {
                one(at().filter(|at| !at.has_error()).and_then(|at| at.drop_variable()))
            }
            code if (code == Code::Ambiguous || code == Code::MissingAscription)
                && diagnostic.fixes.is_empty() =>
            {
                at().map_or(Vec::new(), |at| at.ascriptions(code))
            }
            code if code == Code::UnscopedClosure => one(at().and_then(|at| at.add_scope())),
            code if code == Code::InvalidScope && diagnostic.fixes.is_empty() => {
                one(self.repair_scope(diagnostic))
            }
            code if code == Code::InvalidDomainElement => one(self.enlarge_scope(diagnostic)),
            _ => Vec::new(),
        }
    }

    /// The string of the scope command at `position`.
    fn scope_string(&self, position: usize) -> Option<(ScopeKeyword, Range<usize>)> {
        let Effect::Scope(keyword) = self.layout.segments[position].outline.effect else {
            return None;
        };
        let whole = self.layout.range_of(position);
        let literal = Lexer::new(&self.text()[whole.clone()]).find(|t| t.kind == Kind::String)?;
        Some((keyword, whole.start + literal.start..whole.start + literal.end()))
    }

    /// The string that counts for a keyword.
    fn last_scope_string(&self, wanted: ScopeKeyword) -> Option<Range<usize>> {
        let mut strings =
            (0..self.layout.segments.len()).rev().filter_map(|at| self.scope_string(at));
        strings.find(|(keyword, _)| *keyword == wanted).map(|(_, range)| range)
    }

    /// A scope that has each element of `sort` that the file names.
    fn ample_scope(&self, sort: &str, least: u32) -> u32 {
        let names = Lexer::new(self.text()).filter_map(|token| domain_element(token.symbol()?));
        names
            .filter(|(_, of)| *of == sort)
            .filter_map(|(n, _)| n.parse().ok())
            .fold(least, u32::max)
    }

    fn repair_scope(&self, diagnostic: &Diagnostic) -> Option<Fix> {
        let (keyword, range) = self.scope_string(self.position_at(diagnostic.range.start)?)?;
        let literal = &self.text()[range.clone()];
        scopes::parse(keyword, literal, 0).errors.first()?;
        let inside = literal[1..literal.len() - 1].replace([',', '=', ':'], " ");
        let mut entries: Vec<(&str, Option<u32>)> = Vec::new();
        for token in Lexer::new(&inside).significant() {
            match (token.kind, token.text.trim_start_matches('-').parse::<u32>()) {
                (Kind::Open | Kind::Close, _) => {}
                (_, Ok(size)) => _ = entries.last_mut()?.1.get_or_insert(size),
                (Kind::Symbol | Kind::QuotedSymbol, _) => entries.push((token.text, None)),
                _ => return None,
            }
        }
        let entry = |(written, size): (&str, Option<u32>)| {
            let stem = written.trim_end_matches(|c: char| c.is_ascii_digit());
            let is_declared = |name: &str| self.db().tables().names.contains_key(name);
            let (sort, size) = match written[stem.len()..].parse() {
                _ if keyword == ScopeKeyword::Unchanging => return format!("({written})"),
                Ok(glued) if size.is_none() && !is_declared(written) => (stem, glued),
                _ => (written, size.unwrap_or(FIRST_SCOPE)),
            };
            format!("({sort} {})", self.ample_scope(sort.trim_matches('|'), size.max(1)))
        };
        let text = format!("\"{}\"", entries.into_iter().map(entry).collect::<Vec<_>>().join(" "));
        Some(guess(format!("Write `{}`", shorten(&text)), vec![Edit { range, text }]))
    }

    fn enlarge_scope(&self, diagnostic: &Diagnostic) -> Option<Fix> {
        let (digits, sort) =
            domain_element(self.text()[diagnostic.range.clone()].trim_matches('|'))?;
        let scope = self.db().file().scopes(self.db()).get(sort)?;
        let size: u32 = digits.parse().ok().filter(|&size| size > scope.size && size < u32::MAX)?;
        let keyword = if scope.exact { ScopeKeyword::Exact } else { ScopeKeyword::NonExact };
        let string = self.last_scope_string(keyword)?;
        let entries = scopes::parse(keyword, &self.text()[string.clone()], string.start).entries;
        let entry = entries.iter().rfind(|entry| entry.sort == sort)?;
        let text = format!("({} {size})", &self.text()[entry.sort_range]);
        let title = format!("Raise the scope of `{}` to {size}", shorten(sort));
        Some(guess(title, vec![Edit { range: shifted(entry.range, 0), text }]))
    }
}

impl Rewrite<'_> {
    fn declare(&self) -> Option<Fix> {
        let (probe, path) = (&self.probe, self.probe.path());
        let (&word, lists) = path.split_last()?;
        let (name, parent) = (word.text(), *lists.last()?);
        let (dialect, logic) = (probe.analysis.dialect(), probe.context().logic);
        let is_head = index_in(parent, word) == 0;
        let args: Vec<Sexp<'_>> = parent.items().skip(1).filter(|_| is_head).collect();
        let scope = &probe.probed.scope;
        if name.contains("::") || parent.after_word("_").is_some() || scope.wants_variable {
            return None;
        }
        let declaration = match scope.namespace? {
            Namespace::Sorts if dialect == Dialect::Smt3 => {
                format!("(declare-type {name} ({}))", vec!["Type"; args.len()].join(" "))
            }
            Namespace::Sorts if logic.has(Features::FREE_SORTS) => {
                format!("(declare-sort {name} {})", args.len())
            }
            Namespace::Terms => {
                let (params, result) = self.signature_of_use(&path, &args)?;
                match (dialect, &*params.join(" ")) {
                    (Dialect::Kind2, "") => return self.add_state_variable(path[0], name, &result),
                    (Dialect::Kind2, _) => return None,
                    (_, "") => format!("(declare-const {name} {result})"),
                    (Dialect::Smt3, params) => {
                        format!("(declare-const {name} (-> {params} {result}))")
                    }
                    (_, params) if logic.has(Features::FUNCTIONS) => {
                        format!("(declare-fun {name} ({params}) {result})")
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        let edit = self.insert_command(&path, &declaration)?;
        Some(guess(format!("Add `{}`", shorten(&declaration)), vec![edit]))
    }

    /// The sorts, as text, of the unknown name at the end of `path`.
    fn signature_of_use(
        &self,
        path: &[Sexp<'_>],
        args: &[Sexp<'_>],
    ) -> Option<(Vec<String>, String)> {
        let (probe, parent) = (&self.probe, path[path.len() - 2]);
        let word = parent.items().next()?.text();
        let is_first = index_in(parent, path[path.len() - 1]) == 1;
        let (args, result) = match word {
            "closure" | "reflexive-closure"
                if is_first && probe.analysis.dialect() == Dialect::Smttc =>
            {
                (parent.items().skip(2).collect(), Sort::bool())
            }
            "cardinality" | "as" if is_first => return None,
            "prime" => (Vec::new(), probe.expected(&path[..path.len() - 1])?),
            _ => (args.to_vec(), probe.expected(path).unwrap_or(Sort::HOLE)),
        };
        // Any sort will do.
        let result = match result == Sort::HOLE {
            true if probe.context().logic.has(Features::INTS) => Sort::int(),
            true => Sort::bool(),
            false => result,
        };
        let params = args.iter().map(|&arg| self.written(probe.sort_of(arg)?, path));
        Some((params.collect::<Option<_>>()?, self.written(result, path)?))
    }

    fn add_state_variable(&self, command: Sexp<'_>, name: &str, sort: &str) -> Option<Fix> {
        let mut rest = command.after_word("define-pred").or(command.after_word("define-node"))?;
        let list = rest.nth(1).filter(|list| list.is_list() && list.items().all(Sexp::is_list))?;
        let text = format!("({name} {sort})");
        let edit = match list.items().last() {
            Some(last) => insert(self.range(last).end, format!(" {text}")),
            None => insert(self.range(list).start + 1, text.clone()),
        };
        Some(guess(format!("Add the state variable `{}`", shorten(&text)), vec![edit]))
    }

    fn drop_variable(&self) -> Option<Fix> {
        let path = self.probe.path();
        let &name = path.last()?;
        let shown = shorten(name.text());
        if let [.., binder, list, binding, _] = path[..]
            && let Some([word, bindings, body]) = binder.exactly()
            && matches!(word.text(), "let" | "forall" | "exists")
            && bindings.range() == list.range()
            && !self.probe.text[binding.range()].contains(":named")
            && !(list.items().count() == 1
                && word.text() != "let"
                && body.after_word("!").is_some())
        {
            let edits = self.remove_binding(binder, binding, Vec::new())?;
            return Some(guess(format!("Remove `{shown}`"), edits));
        }
        // A parameter stays, since its callers pass it.
        let marked = Quoted(&format!("_{}", name.symbol()?)).to_string();
        let title = format!("Rename `{shown}` to `{}`", shorten(&marked));
        let edit = Edit { range: self.range(name), text: marked };
        (!self.probe.text.contains(&edit.text)).then(|| guess(title, vec![edit]))
    }

    fn ascriptions(&self, code: Code) -> Vec<Fix> {
        let (probe, path) = (&self.probe, self.probe.path());
        let Some(&name) = path.last() else { return Vec::new() };
        let settled = probe.expected(&path).filter(|sort| !sort.has_hole());
        let results = probe.callees(name).into_iter().map(|callee| callee.signature.result);
        let sorts: Vec<Sort> = settled.map_or_else(|| results.take(8).collect(), |sort| vec![sort]);
        let range = self.range(name);
        let fix = |sort: Sort| {
            let written = self.written(sort, &path)?;
            let edits =
                vec![insert(range.start, "(as ".into()), insert(range.end, format!(" {written})"))];
            let count =
                |probe: &Probe<'_>| probe.probed.findings.iter().filter(|f| f.code == code).count();
            let after = self.checked_with(&edits)?;
            let is_gone = count(&after) < count(probe) || code == Code::MissingAscription;
            is_gone.then(|| guess(format!("Add `as {}`", shorten(&written)), edits))
        };
        sorts.into_iter().filter_map(fix).collect()
    }

    fn add_scope(&self) -> Option<Fix> {
        let (analysis, path) = (self.probe.analysis, self.probe.path());
        let relation = self.probe.closure(*path.iter().nth_back(1)?)?;
        let (sort, size) = match relation.signature.params[0].head()? {
            Head::Uninterpreted(name) => (&**name, analysis.ample_scope(name, FIRST_SCOPE)),
            _ => ("Int", FIRST_INT_SCOPE),
        };
        let entry = format!("({} {size})", Quoted(sort)).replace('"', "\"\"");
        let edit = match analysis.last_scope_string(ScopeKeyword::Exact) {
            Some(string) if string.len() == 2 => insert(string.end - 1, entry),
            Some(string) => insert(string.end - 1, format!(" {entry}")),
            None => {
                let first = Lexer::new(analysis.text()).significant().next()?.start;
                let text =
                    format!("(set-info :exact-scope \"{entry}\"){}", line_end(analysis.text()));
                insert(first, spaced(analysis.text(), &(first..first), text))
            }
        };
        Some(guess(format!("Give `{}` the scope {size}", shorten(sort)), vec![edit]))
    }
}
