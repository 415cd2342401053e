//! smttc's scopes: the strings that set them.

use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{Kind, Sexp, TextRange};

use super::uninterpreted_name;
use crate::base::code::Code;
use crate::base::text::shown;
use crate::base::theories;
use crate::db::context::ScopeTable;
use crate::db::declaration::{Meaning, Namespace};
use crate::db::finding::Finding;
use crate::db::{Found, Overloads};
use crate::infer::Checker;
use crate::infer::core::form::Form;
use crate::typed::Target;

impl<'a> Checker<'a> {
    pub(in crate::infer) fn scopes(&self) -> &'a ScopeTable {
        self.db.file().scopes(self.db)
    }

    /// A sort's declaration, wherever it stands: a scope may come before it.
    fn sort_anywhere(&self, name: &str) -> Option<Found> {
        let mut found = Overloads::new();
        for declarer in self
            .resolver()
            .declarers(name)
            .iter()
            .filter(|declarer| declarer.command != self.id)
            .take(16)
        {
            self.resolver().declared_by(declarer.command, name, Namespace::Sorts, &mut found);
        }
        found.into_iter().next()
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

        let parsed = scopes::parse(keyword, literal.text(), literal.range().start().into());
        for (range, message) in parsed.errors {
            self.report(Finding::new(Code::InvalidScope, range, message));
        }

        for entry in &parsed.entries {
            self.scoped_sort(&entry.sort, entry.sort_range);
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
                self.refers(range, || Target::BuiltinSort(builtin));
                name == "Int"
            }
            (None, None) => {
                self.refers(range, || Target::UndeclaredSort(name.into()));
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
