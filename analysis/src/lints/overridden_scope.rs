//! An smttc scope that another one replaces.

use rustc_hash::FxHashMap;
use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{CommandKind, Kind};

use super::{Lint, Subject};
use crate::base::dialect::Dialect;
use crate::base::text::shown;
use crate::db::context::Standing;

use crate::base::code::{Code, rules};
use crate::db::finding::Finding;

rules! {
    OverriddenScope "overridden-scope" Suspicious Always + BearsOnVerdicts {
        summary: "Another scope replaces this one.",
        why: "A second string with the same keyword replaces the first; it does not add to it.",
        example: Smttc
           "(declare-sort A 0)
            (declare-sort B 0)
            - (set-info :exact-scope \"(A 2)\")
            - (set-info :exact-scope \"(B 3)\")
            + (set-info :exact-scope \"(A 2) (B 3)\")",
    }
}

pub(super) const LINT: Lint = Lint::Syntax(check);

fn check(subject: &Subject<'_>, found: &mut Vec<Finding>) {
    if subject.context.dialect != Dialect::Smttc {
        return;
    }
    let Some(mut command) = subject.command_of(CommandKind::SetInfo) else { return };
    let (Some(word), Some(literal)) = (command.args.next(), command.args.next()) else { return };
    let Some(keyword) =
        ScopeKeyword::from_name(word.text()).filter(|_| literal.kind() == Kind::String)
    else {
        return;
    };
    if subject.context.standing == Standing::RepeatedScope {
        let message = format!("this replaces all of the earlier `{}`", keyword.name());
        found.push(
            Finding::new(Code::OverriddenScope, word.range(), message)
                .help("put every sort in one string"),
        );
    }
    let parsed = scopes::parse(keyword, literal.text(), literal.range().start().into());
    let mut seen = FxHashMap::default();
    for entry in &parsed.entries {
        let sort = shown(&entry.sort);
        if let Some(earlier) =
            seen.insert(&entry.sort, entry.range).filter(|_| entry.size.is_some())
        {
            let message = format!("`{sort}` has two scopes; this later one counts");
            found.push(
                Finding::new(Code::OverriddenScope, entry.range, message)
                    .related(earlier, "this one is ignored")
                    .fix("Remove the earlier entry", vec![(earlier.into(), String::new())]),
            );
        } else if keyword == ScopeKeyword::NonExact
            && subject.scopes().exact.contains_key(&*entry.sort)
        {
            let message = format!("`{sort}` has an exact scope too; this non-exact one counts");
            found.push(Finding::new(Code::OverriddenScope, entry.range, message));
        }
    }
}
