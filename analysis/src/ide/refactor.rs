//! Refactorings: inline a `let` variable, extract a `define-fun`, name an assertion.

use std::ops::Range;

use rustc_hash::FxHashSet;
use smtls_syntax::{Sexp, TextRange, ast};
use smtls_terms::{Quoted, Sort};

use super::fixes::{guess, insert};
use super::rewrite::Rewrite;
use super::{edited, shifted, spaced};
use crate::base::diagnostic::{Edit, Fix};
use crate::base::dialect::Dialect;
use crate::base::text::shorten;
use crate::db::declaration::Meaning;
use crate::ide::facts::Info;
use crate::incremental::snapshot::Analysis;
use crate::typed::{LocalKind, Target};

/// The most text that inlining writes.
const LONGEST_RESULT: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RefactoringKind {
    Inline,
    Extract,
    Rewrite,
}

impl Analysis {
    pub fn refactorings(&self, selection: Range<usize>) -> Vec<(RefactoringKind, Fix)> {
        let selected = &self.text()[selection.clone()];
        let start = selection.start + selected.len() - selected.trim_start().len();
        let Some(at) = Rewrite::at(self, start..start + selected.trim().len()) else {
            return Vec::new();
        };
        let sound = Some(&at).filter(|at| !at.has_error());
        let all = [
            (RefactoringKind::Inline, sound.and_then(Rewrite::inline)),
            (RefactoringKind::Extract, sound.and_then(Rewrite::extract)),
            (RefactoringKind::Rewrite, at.name_assertion()),
        ];
        all.into_iter().filter_map(|(kind, fix)| Some((kind, fix?))).collect()
    }

    /// `stem` with the first number that gives a name which the file does not have.
    fn fresh_name(&self, stem: &str) -> String {
        let (text, length) = (self.text(), stem.len());
        let numbers = memchr::memmem::find_iter(text.as_bytes(), stem).filter_map(|at| {
            let rest = &text[at + length..];
            rest[..rest.bytes().take_while(u8::is_ascii_digit).count()].parse::<usize>().ok()
        });
        let taken: FxHashSet<usize> = numbers.collect();
        format!("{stem}{}", (1..).find(|number| !taken.contains(number)).unwrap_or_default())
    }
}

impl Rewrite<'_> {
    fn name(&self, range: TextRange) -> &str {
        self.probe.text[range].trim_matches('|')
    }

    fn inline(&self) -> Option<Fix> {
        let (probe, facts) = (&self.probe, &self.probe.facts);
        let variable = facts.iter().find_map(|fact| match fact.info {
            Info::Use(Target::Local { binding, kind: LocalKind::Let, .. })
            | Info::Definition(Target::Local { binding, kind: LocalKind::Let, .. })
                if fact.range.contains_range(probe.hole) =>
            {
                Some(binding)
            }
            _ => None,
        })?;
        let path: Vec<_> = probe.tree.root().path_to(variable.start()).collect();
        let [.., binder, _, binding, _] = path[..] else { return None };
        let [_, value] = binding.exactly()?;
        let written = &probe.text[value.range()];
        let is_use = |info: &Info| matches!(info, Info::Use(Target::Local { binding, .. }) if *binding == variable);
        let mut uses: Vec<_> = facts.iter().filter(|f| is_use(&f.info)).map(|f| f.range).collect();
        uses.sort_by_key(|range| range.start());
        uses.dedup();
        if uses.len() * written.len() > LONGEST_RESULT
            || uses.len() != 1 && written.contains(":named")
        {
            return None;
        }
        // A binder between the `let` and a use would capture a name of the value.
        let free =
            facts.iter().filter(|fact| value.range().contains_range(fact.range)).filter(|fact| {
                match fact.info {
                    Info::Use(Target::Local { binding, .. }) => {
                        !value.range().contains_range(binding)
                    }
                    Info::Use(_) => true,
                    _ => false,
                }
            });
        let free: FxHashSet<&str> = free.map(|fact| self.name(fact.range)).collect();
        // Each with whether a pattern binds it.
        let rivals = facts.iter().filter_map(|fact| {
            let Info::Definition(Target::Local { kind, .. }) = fact.info else { return None };
            let is_rival = binder.range().contains_range(fact.range)
                && !binding.range().contains_range(fact.range)
                && free.contains(self.name(fact.range));
            is_rival.then_some((fact.range, kind == LocalKind::Pattern))
        });
        let rivals: FxHashSet<_> = rivals.collect();
        let has_use = |range: TextRange| {
            let first = uses.partition_point(|used| used.start() < range.start());
            uses.get(first).is_some_and(|used| range.contains_range(*used))
        };
        let captures = |list: Sexp<'_>| {
            let mut parts = list.items();
            let (Some(first), Some(second)) = (parts.next(), parts.next()) else { return false };
            let mut bound = second.items().filter_map(|binding| binding.items().next());
            let in_binder = bound.any(|name| rivals.contains(&(name.range(), false)));
            let mut pattern = [first].into_iter().chain(first.items());
            let in_case = pattern.any(|name| rivals.contains(&(name.range(), true)));
            in_binder && parts.any(|body| has_use(body.range()))
                || in_case && has_use(second.range())
        };
        if !rivals.is_empty() && binder.descendants().filter(|sexp| sexp.is_list()).any(captures) {
            return None;
        }
        let replace = |range: &TextRange| {
            let range = shifted(*range, self.start);
            Edit { text: spaced(probe.analysis.text(), &range, written.to_owned()), range }
        };
        let edits = self.remove_binding(binder, binding, uses.iter().map(replace).collect())?;
        self.checked_with(&edits)?;
        Some(guess(format!("Inline `{}`", shorten(&probe.text[variable])), edits))
    }

    fn extract(&self) -> Option<Fix> {
        let (probe, analysis) = (&self.probe, self.probe.analysis);
        let mut path = if probe.hole.is_empty() { return None } else { probe.path() };
        path.truncate(
            path.iter().rposition(|sexp| sexp.is_list() && probe.sort_of(*sexp).is_some())? + 1,
        );
        let (term, command) = (*path.last()?, self.command(&path)?);
        let written = &probe.text[term.range()];
        let is_prime = |sexp: &Sexp<'_>| {
            analysis.dialect() == Dialect::Kind2 && sexp.after_word("prime").is_some()
        };
        if term.after_word("!").is_some() || written.contains(":named") || is_prime(&term) {
            return None;
        }
        let primes = term.descendants().filter(is_prime);
        let primes: rustc_hash::FxHashMap<_, _> = primes
            .filter_map(|prime| Some((prime.items().nth(1)?.range(), prime.range())))
            .collect();
        // Each parameter's name, sort and argument.
        let mut params: Vec<(String, Sort, &str)> = Vec::new();
        let (mut seen, mut renamed) = (FxHashSet::default(), Vec::new());
        for fact in probe.facts.iter().filter(|fact| term.range().contains_range(fact.range)) {
            let sort = match fact.info {
                Info::Use(Target::Local { binding, sort, .. })
                    if !term.range().contains_range(binding) =>
                {
                    sort
                }
                Info::Use(Target::Declared(id)) => match analysis.declaration(id) {
                    (declaration, _) if let Meaning::StateVariable(sort) = declaration.meaning => {
                        sort
                    }
                    // The new function comes first, and cannot see what this command declares.
                    (_, site)
                        if id.command == probe.command
                            && command.range().contains_range(site.name) =>
                    {
                        return None;
                    }
                    _ => continue,
                },
                Info::Use(Target::SortParameter(_)) => return None,
                Info::Term(sort) if sort.has_error() => return None,
                _ => continue,
            };
            let (name, argument) = match primes.get(&fact.range) {
                Some(&prime) => {
                    let next = format!("{}.next", self.name(fact.range));
                    let next =
                        Quoted(&Some(next).filter(|next| !written.contains(next))?).to_string();
                    renamed.push(Edit {
                        range: shifted(prime - term.range().start(), 0),
                        text: next.clone(),
                    });
                    (next, prime)
                }
                None => (Quoted(self.name(fact.range)).to_string(), fact.range),
            };
            if seen.insert(name.clone()) {
                params.push((name, sort, &probe.text[argument]));
            }
        }
        renamed.sort_by_key(|edit| edit.range.start);
        let renamed: Vec<_> = renamed
            .into_iter()
            .map(|Edit { range, text }| Edit { text: spaced(written, &range, text), range })
            .collect();
        let name = analysis.fresh_name("extracted");
        let list = params
            .iter()
            .map(|(name, sort, _)| Some(format!("({name} {})", self.written(*sort, &path)?)));
        let definition = format!(
            "(define-fun {name} ({}) {} {})",
            list.collect::<Option<Vec<_>>>()?.join(" "),
            self.written(probe.sort_of(term)?, &path)?,
            edited(written, &renamed)
        );
        let arguments: String =
            params.iter().map(|(_, _, argument)| format!(" {argument}")).collect();
        let call = if params.is_empty() { name } else { format!("({name}{arguments})") };
        let range = self.range(term);
        let call = Edit { text: spaced(analysis.text(), &range, call), range };
        Some(guess("Extract a `define-fun`", vec![self.insert_command(&path, &definition)?, call]))
    }

    fn name_assertion(&self) -> Option<Fix> {
        let (analysis, path) = (self.probe.analysis, self.probe.path());
        let [formula] = path.first()?.after_word("assert")?.exactly()?;
        let is_named = formula.after_word("!").is_some_and(|rest| {
            ast::attributes(rest).flatten().any(|attribute| attribute.name() == ":named")
        });
        if is_named
            || analysis.dialect() == Dialect::Kind2
            || !self.probe.tree.problems().is_empty()
        {
            return None;
        }
        let (range, name) = (self.range(formula), analysis.fresh_name("assertion"));
        let edits = match formula.after_word("!") {
            Some(_) => vec![insert(range.end - 1, format!(" :named {name}"))],
            None => vec![
                insert(range.start, "(! ".into()),
                insert(range.end, format!(" :named {name})")),
            ],
        };
        Some(guess("Name this assertion", edits))
    }
}
