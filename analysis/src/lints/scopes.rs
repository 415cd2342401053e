//! smttc scopes that are missing, misspelt, overridden or too small.

use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{Kind, Sexp, TextRange};
use smtls_terms::{IBig, Scope};

use crate::base::code::Code;
use crate::base::suggest;
use crate::base::text::{shorten, shown};
use crate::db::context::{Context, ScopeTable, Standing};
use crate::db::finding::Finding;

pub(crate) fn misspelt_keyword(keyword: Sexp<'_>, value: Option<Sexp<'_>>) -> Option<Finding> {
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

pub(crate) fn repeated_keyword(
    context: &Context,
    keyword: ScopeKeyword,
    range: TextRange,
) -> Option<Finding> {
    (context.standing == Standing::RepeatedScope).then(|| {
        let message = format!("this replaces all of the earlier `{}`", keyword.name());
        Finding::new(Code::OverriddenScope, range, message).help("put every sort in one string")
    })
}

pub(crate) fn repeated_sort(sort: &str, range: TextRange, earlier: TextRange) -> Finding {
    let message = format!("`{}` has two scopes; this later one counts", shown(sort));
    Finding::new(Code::OverriddenScope, range, message)
        .related(earlier, "this one is ignored")
        .fix("Remove the earlier entry", vec![(earlier.into(), String::new())])
}

/// For an entry of the non-exact scopes.
pub(crate) fn also_exact(table: &ScopeTable, sort: &str, range: TextRange) -> Option<Finding> {
    table.exact.contains_key(sort).then(|| {
        let message =
            format!("`{}` has an exact scope too; this non-exact one counts", shown(sort));
        Finding::new(Code::OverriddenScope, range, message)
    })
}

/// `scope` is that of Int.
pub(crate) fn literal_outside(scope: Scope, value: IBig, range: TextRange) -> Option<Finding> {
    let (least, greatest) = (-i64::from(scope.size.div_ceil(2)), i64::from(scope.size / 2) - 1);
    (value < least.into() || value > greatest.into()).then(|| {
        let message = format!(
            "the scope of Int is {least} to {greatest}, which leaves out {}",
            shorten(&value.to_string())
        );
        Finding::new(Code::LiteralOutOfScope, range, message)
            .help("a comparison with a number out of scope is false, and so is its negation")
    })
}

pub(crate) fn unscoped_closure(
    table: &ScopeTable,
    sort: &str,
    range: TextRange,
) -> Option<Finding> {
    table.get(sort).is_none().then(|| {
        let sort = shown(sort);
        let message = format!("this closure is over `{sort}`, which has no scope");
        Finding::new(Code::UnscopedClosure, range, message).help(format!(
            "give one with `(set-info :exact-scope \"({sort} 3)\")`, or when solving"
        ))
    })
}
