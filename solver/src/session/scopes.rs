//! The scopes of a check, from the file and the command line.

use smtls_terms::{Scope, Sort, TermId};

use super::{ScopeView, Session, Settings, Step};
use crate::answer::Reason;
use crate::finite::{Bounds, Extent, Members, Problem};
use crate::survey::Survey;

impl Session {
    /// The uninterpreted sorts that are declared or used.
    pub(super) fn sorts(&self, survey: &Survey) -> Vec<Sort> {
        let declared = self.stack.sorts.iter().map(|name| Sort::uninterpreted(name.clone()));
        let mut seen = rustc_hash::FxHashSet::default();
        declared.chain(survey.uninterpreted()).filter(|&sort| seen.insert(sort)).collect()
    }

    pub(super) fn bounds(&self, step: &Step<'_>, formulas: &[TermId]) -> Result<Bounds, Reason> {
        let Settings { default_scope, scopes: overrides, .. } = &self.settings;
        let in_file = step.scopes.map(|scopes| &scopes.sizes).filter(|sizes| !sizes.is_empty());
        if default_scope.is_none() && overrides.is_empty() && in_file.is_none() {
            return Ok(Bounds::default());
        }
        let given = |name: &str| overrides.get(name).or_else(|| in_file?.get(name)).copied();
        let survey = Survey::new(step.store, formulas, &self.stack.declared());
        let mut bounds = Bounds { extents: Vec::new(), int: given("Int").map(|scope| scope.size) };
        for sort in self.sorts(&survey).into_iter().filter(|sort| sort.args().is_empty()) {
            let scope = sort.head().and_then(|head| given(head.name()));
            let Some(Scope { size, exact }) =
                scope.or(default_scope.map(|size| Scope { size, exact: true }))
            else {
                continue;
            };
            if let Some(last) =
                survey.elements.get(&sort).and_then(|all| all.last()).filter(|&&n| n > size)
            {
                let cause = format!("element {last} of {sort}, whose scope is only {size}");
                return Err(Reason::Unsupported { cause, term: None });
            }
            bounds.extents.push(Extent {
                sort,
                size,
                members: if exact { Members::Exact } else { Members::Subset },
            });
        }
        Ok(bounds)
    }

    /// The sorts whose scopes a search may change.
    pub(super) fn adjustable(&self, step: &Step<'_>, problem: Problem<'_>) -> Vec<Sort> {
        let is_fixed = |sort: &Sort| {
            let names = step.scopes.zip(sort.head());
            names.is_some_and(|(scopes, head)| scopes.unchanging.contains(head.name()))
        };
        let survey = Survey::new(problem.store, problem.assertions, problem.declared);
        self.sorts(&survey).into_iter().filter(|sort| !is_fixed(sort)).collect()
    }
}

pub(super) fn scope_views(bounds: &Bounds) -> Vec<ScopeView> {
    let sorts = bounds.extents.iter().map(|extent| ScopeView {
        sort: extent.sort.to_string(),
        size: extent.size,
        exact: extent.members == Members::Exact,
    });
    sorts
        .chain(bounds.int.map(|size| ScopeView { sort: "Int".into(), size, exact: true }))
        .collect()
}
