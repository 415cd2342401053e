//! A `set-info` whose keyword is nearly that of a scope.

use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{CommandKind, Kind, Sexp, ast};

use super::{Lint, Subject};
use crate::base::code::{Code, rules};
use crate::base::suggest;
use crate::base::text::shorten;
use crate::db::finding::Finding;

rules! {
    UnknownScopeKeyword "unknown-scope-keyword" Suspicious Always + BearsOnVerdicts {
        summary: "A `set-info` keyword looks like a misspelt scope.",
        why: "`set-info` takes any keyword, so the scope would be lost without a word.",
        example: Smttc
           "(declare-sort A 0)
            - (set-info :exact-scopes \"(A 3)\")
            + (set-info :exact-scope \"(A 3)\")",
    }
}

pub(super) const LINT: Lint = Lint::Syntax(check);

fn check(subject: &Subject<'_>, found: &mut Vec<Finding>) {
    let body =
        subject.command_of(CommandKind::DefineModule).and_then(|mut module| module.args.nth(1));
    let inner = body.into_iter().flat_map(Sexp::items).filter_map(ast::Command::cast);
    let inner =
        inner.filter(|command| command.spec.is_some_and(|spec| spec.kind == CommandKind::SetInfo));
    for mut command in subject.command_of(CommandKind::SetInfo).into_iter().chain(inner) {
        if let Some(keyword) = command.args.next_if(|first| first.kind() == Kind::Keyword) {
            found.extend(misspelt(keyword, command.args.next()));
        }
    }
}

fn misspelt(keyword: Sexp<'_>, value: Option<Sexp<'_>>) -> Option<Finding> {
    let known = ScopeKeyword::ALL.map(ScopeKeyword::name);
    if known.contains(&keyword.text()) {
        return None;
    }
    let near = suggest::nearest(keyword.text(), known).and_then(ScopeKeyword::from_name)?;
    let message = format!("`{}` sets no scope", shorten(keyword.text()));
    let finding = Finding::new(Code::UnknownScopeKeyword, keyword.range(), message);
    let is_scope = |value: Sexp<'_>| {
        value.kind() == Kind::String && scopes::parse(near, value.text(), 0).errors.is_empty()
    };
    Some(match value.is_some_and(is_scope) {
        true => finding.did_you_mean(near.name()),
        false => finding.help(format!("`{}` does, with a string of sorts", near.name())),
    })
}
