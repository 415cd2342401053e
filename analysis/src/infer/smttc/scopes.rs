//! smttc's scopes: the strings that set them, and the numbers that they leave out.

use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{Kind, Sexp, TextRange};
use smtls_terms::IBig;

use super::uninterpreted_name;
use crate::base::code::Code;
use crate::base::text::{shorten, shown};
use crate::base::{suggest, theories};
use crate::db::context::{ScopeTable, Standing};
use crate::db::declaration::{Meaning, Namespace};
use crate::db::facts::{Info, Target};
use crate::db::finding::Finding;
use crate::db::{Found, Overloads};
use crate::infer::Checker;
use crate::infer::core::form::Form;

impl<'a> Checker<'a> {
    pub(in crate::infer) fn scopes(&self) -> &'a ScopeTable {
        self.db.file().scopes(self.db)
    }

    /// A sort's declaration, wherever it stands: a scope may come before it.
    fn sort_anywhere(&self, name: &str) -> Option<Found> {
        let mut found = Overloads::new();
        for declarer in self
            .db
            .declarers(name, self.id)
            .iter()
            .filter(|declarer| declarer.command != self.id)
            .take(16)
        {
            self.db.declared_by(declarer.command, name, Namespace::Sorts, &mut found);
        }
        found.into_iter().next()
    }

    /// Warns of `4` or `(- 5)` under `(Int 8)`.
    pub(in crate::infer) fn check_int_scope(&mut self, written: Sexp<'a>) {
        let negated =
            written.exactly().filter(|[minus, _]| minus.is_word("-")).map(|[_, operand]| operand);
        let Ok(magnitude) = negated.unwrap_or(written).text().parse::<IBig>() else { return };
        let Some(scope) = self.scopes().get("Int") else { return };
        if let Some(operand) = negated {
            // The operand alone was just judged, though only the negation matters.
            if self.findings.last().is_some_and(|last| {
                last.code == Code::LiteralOutOfScope && last.range == operand.range()
            }) {
                self.findings.pop();
            }
        }
        let value = if negated.is_some() { -magnitude } else { magnitude };
        let (least, greatest) = (-i64::from(scope.size.div_ceil(2)), i64::from(scope.size / 2) - 1);
        if value < least.into() || value > greatest.into() {
            let message = format!(
                "the scope of Int is {least} to {greatest}, which leaves out {}",
                shorten(&value.to_string())
            );
            let finding = Finding::new(Code::LiteralOutOfScope, written.range(), message);
            self.report(
                finding.help(
                    "a comparison with a number out of scope is false, and so is its negation",
                ),
            );
        }
    }

    pub(in crate::infer) fn check_scope_spelling(
        &mut self,
        keyword: Sexp<'a>,
        value: Option<Sexp<'a>>,
    ) {
        let known = ScopeKeyword::ALL.map(ScopeKeyword::name);
        if !known.contains(&keyword.text())
            && let Some(near) =
                suggest::nearest(keyword.text(), known).and_then(ScopeKeyword::from_name)
        {
            let message = format!("`{}` sets no scope", shorten(keyword.text()));
            let finding = Finding::new(Code::UnknownScopeKeyword, keyword.range(), message);
            let is_scope = |value: Sexp<'a>| {
                value.kind() == Kind::String
                    && scopes::parse(near, value.text(), 0).errors.is_empty()
            };
            self.report(match value.is_some_and(is_scope) {
                true => finding.did_you_mean(near.name()),
                false => finding.help(format!("`{}` does, with a string of sorts", near.name())),
            });
        }
    }

    /// Checks the string after a scope keyword, and returns it.
    pub(in crate::infer) fn scope(
        &mut self,
        form: &mut Form<'a>,
        word: Sexp<'a>,
        keyword: ScopeKeyword,
    ) -> Option<Sexp<'a>> {
        self.keyword(word, keyword.name());
        let literal = self.part(form, "a string")?;
        if literal.kind() != Kind::String {
            let message = format!("`{}` takes a string, such as `\"(A 3) (B 2)\"`", keyword.name());
            let mut finding = Finding::new(Code::InvalidScope, literal.range(), message);
            if literal.items().next().is_some_and(Sexp::is_list) {
                let text = self.source(literal.range());
                finding = finding.did_you_mean(format!(
                    "\"{}\"",
                    &text[1..text.len() - usize::from(text.ends_with(')'))]
                ));
            }
            self.report(finding);
            return None;
        }
        if self.context.standing == Standing::RepeatedScope {
            let message = format!("this replaces all of the earlier `{}`", keyword.name());
            self.report(
                Finding::new(Code::OverriddenScope, word.range(), message)
                    .help("put every sort in one string"),
            );
        }
        let parsed = scopes::parse(keyword, literal.text(), literal.range().start().into());
        for (range, message) in parsed.errors {
            self.report(Finding::new(Code::InvalidScope, range, message));
        }
        let mut seen = rustc_hash::FxHashMap::default();
        for entry in &parsed.entries {
            self.scoped_sort(&entry.sort, entry.sort_range);
            let name = shown(&entry.sort);
            if let Some(earlier) =
                seen.insert(&entry.sort, entry.range).filter(|_| entry.size.is_some())
            {
                let finding = Finding::new(
                    Code::OverriddenScope,
                    entry.range,
                    format!("`{name}` has two scopes; this later one counts"),
                );
                self.report(
                    finding
                        .related(earlier, "this one is ignored")
                        .fix("Remove the earlier entry", vec![(earlier.into(), String::new())]),
                );
            } else if keyword == ScopeKeyword::NonExact
                && self.scopes().exact.contains_key(&*entry.sort)
            {
                let message = format!("`{name}` has an exact scope too; this non-exact one counts");
                self.report(Finding::new(Code::OverriddenScope, entry.range, message));
            }
        }
        Some(literal)
    }

    fn scoped_sort(&mut self, name: &str, range: TextRange) {
        let builtin = theories::sort(name)
            .filter(|sort| sort.arity == 0 && sort.section.support == theories::Support::Standard);
        let can_have_scope = match (self.sort_anywhere(name), builtin) {
            (Some(found), _) => {
                self.mention(range, found.id);
                match &found.declaration.meaning {
                    Meaning::Sort(definition) => uninterpreted_name(definition.body) == Some(name),
                    _ => true,
                }
            }
            (None, Some(builtin)) => {
                self.note(range, || Info::Use(Target::BuiltinSort(builtin)));
                name == "Int"
            }
            (None, None) => {
                self.note(range, || Info::Use(Target::UndeclaredSort(name.into())));
                let message = format!(
                    "no `declare-sort` declares `{}`; its scope is ignored unless the sort is used",
                    shown(name)
                );
                let finding = Finding::new(Code::UndeclaredSort, range, message).unresolved(
                    name,
                    Namespace::Sorts,
                    None,
                );
                return self.report(finding);
            }
        };
        if !can_have_scope {
            let message = format!(
                "`{}` cannot have a scope: only Int and sorts from `declare-sort` can",
                shown(name)
            );
            self.report(Finding::new(Code::InvalidScope, range, message));
        }
    }
}
