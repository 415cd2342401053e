//! Rebuilding and instantiating terms. `logic` and each theory's `rewrite` have the simplifying
//! constructors, which return a term equal to the one asked for.

use rustc_hash::FxHashMap;
use smtls_terms::with_stack;

use super::budget::{Budget, Outcome};
use super::quantifier::Quantifier;
use super::{Args, Kind, Term, Terms, logic};
use crate::theory::Theories;

#[derive(Default)]
pub struct Caches {
    /// Results of the rules that descend through shared terms.
    results: FxHashMap<(Kind, Term, Term), Term>,
    pub slices: FxHashMap<(Term, u32, u32), Term>,
    pub(super) leaves: FxHashMap<Term, logic::Leaves>,
    pub lifted: usize,
    pub read: usize,
    /// While set, a read is not moved through a write that it may or may not hit, since
    /// substitution may yet settle that. Holds whether some read was held back.
    pub held_reads: Option<bool>,
}

impl Terms {
    pub fn cached(
        &mut self,
        key: (Kind, Term, Term),
        compute: impl FnOnce(&mut Terms) -> Term,
    ) -> Term {
        if let Some(&known) = self.caches.results.get(&key) {
            return known;
        }
        let result = with_stack(|| compute(self));
        self.caches.results.insert(key, result);
        result
    }

    /// The operator of `term`, which is not negated, applied to other arguments.
    pub fn rebuild(&mut self, term: Term, args: &[Term]) -> Term {
        if self.args(term) == args {
            return term;
        }
        let (kind, sort) = (self.kind(term), self.sort(term));
        if matches!(kind, Kind::Forall | Kind::Product | Kind::Quotient) {
            self.source = self.sources.get(&term).copied().or(self.source);
        }
        match kind {
            Kind::And => self.and(args),
            Kind::Ite => self.ite(args[0], args[1], args[2]),
            Kind::Eq => self.eq(args[0], args[1]),
            Kind::Distinct => self.distinct(args),
            Kind::Forall => self.forall(Quantifier::of(args)),
            _ => Theories::rebuild(self, term, args).unwrap_or_else(|| self.make(kind, sort, args)),
        }
    }

    /// `body` with `values` in place of `variables`.
    pub fn instantiate(
        &mut self,
        body: Term,
        variables: &[Term],
        values: &[Term],
        budget: &Budget,
    ) -> Outcome<Term> {
        let mut done = variables.iter().copied().zip(values.iter().copied()).collect();
        self.replace_variables(body, variables, &mut done, budget)
    }

    fn replace_variables(
        &mut self,
        term: Term,
        variables: &[Term],
        done: &mut FxHashMap<Term, Term>,
        budget: &Budget,
    ) -> Outcome<Term> {
        let node = term.positive();
        if !self.has_variable(node) {
            return Ok(term);
        }
        if let Some(known) = done.get(&node) {
            return Ok(known.negated_if(term.is_negated()));
        }
        budget.step(self)?;
        let mut args: Args = self.owned_args(node);
        // Nested calls of one definition put its quantifier inside a copy of itself.
        let bound = if self.kind(node) == Kind::Forall { &args[..args.len() - 1] } else { &[] };
        if bound.iter().any(|variable| variables.contains(variable)) {
            let visible: Args = variables.iter().copied().filter(|x| !bound.contains(x)).collect();
            let values: Args = visible.iter().map(|variable| done[variable]).collect();
            let result = if visible.is_empty() {
                node
            } else {
                self.instantiate(node, &visible, &values, budget)?
            };
            done.insert(node, result);
            return Ok(result.negated_if(term.is_negated()));
        }
        for arg in &mut args {
            *arg = with_stack(|| self.replace_variables(*arg, variables, done, budget))?;
        }
        let result = self.rebuild(node, &args);
        done.insert(node, result);
        Ok(result.negated_if(term.is_negated()))
    }
}
