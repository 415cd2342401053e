//! Simplifying constructors of terms. Each returns a term equal to the one asked for.

mod bit_sums;
mod bits;
mod logic;
mod numbers;
mod structures;

use rustc_hash::FxHashMap;
use smtls_terms::with_stack;

pub use self::bit_sums::{negate, ones};
pub use self::numbers::Linear;
use super::budget::{Budget, Outcome};
use super::term::{Args, Kind, Term, Terms};

/// How many steps may go into moving comparisons and reads through `ite` and `store`. Both can
/// square the size of a problem; what is left over is handled during the search.
const LIFTING_STEPS: usize = 1_500_000;
const READING_STEPS: usize = 40_000;

#[derive(Default)]
pub struct Caches {
    /// Results of the rules that descend through shared terms.
    results: FxHashMap<(Kind, Term, Term), Term>,
    slices: FxHashMap<(Term, u32, u32), Term>,
    leaves: FxHashMap<Term, logic::Leaves>,
    lifted: usize,
    read: usize,
    /// While set, a read is not moved through a write that it may or may not hit, since
    /// substitution may yet settle that. Holds whether some read was held back.
    pub held_reads: Option<bool>,
}

impl Terms {
    fn cached(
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
        let (kind, sort, width) = (self.kind(term), self.sort(term), self.width(term));
        if matches!(kind, Kind::Forall | Kind::Product | Kind::Quotient) {
            self.source = self.sources.get(&term).copied().or(self.source);
        }
        match kind {
            Kind::And => self.and(args),
            Kind::Ite => self.ite(args[0], args[1], args[2]),
            Kind::Eq => self.eq(args[0], args[1]),
            Kind::Distinct => self.distinct(args),
            Kind::Forall => self.forall(&args[..args.len() - 1], args[args.len() - 1]),
            Kind::Sum => {
                let mut sum = Linear::constant(self.rational(args[0]).clone());
                for pair in args[1..].chunks(2) {
                    sum.add(self, self.rational(pair[0]), pair[1]);
                }
                self.sum(sum, sort)
            }
            Kind::AtMost => self.at_most(args[0], args[1]),
            Kind::AtLeast => self.at_most(args[1], args[0]),
            Kind::Floor => self.floor(args[0]),
            Kind::Product => self.multiply(args[0], args[1], sort),
            Kind::Quotient => self.quotient(args[0], args[1], sort),
            Kind::BvSum => self.rebuild_bit_sum(args),
            Kind::BvProduct => args[1..].iter().fold(args[0], |all, &arg| self.bv_mul(all, arg)),
            Kind::BvNot => self.bv_not(args[0]),
            Kind::BvAnd => self.bv_and(args),
            Kind::BvXor => self.bv_xor(args),
            Kind::Concat => self.concat(args),
            Kind::Extract(low) => self.extract(args[0], low, width),
            Kind::Fill => self.fill(args[0], width),
            Kind::Udiv => self.udiv(args[0], args[1]),
            Kind::Urem => self.urem(args[0], args[1]),
            Kind::Shl | Kind::Lshr | Kind::Ashr => self.shift(kind, args[0], args[1]),
            Kind::Ult => self.ult(args[0], args[1]),
            Kind::Slt => self.slt(args[0], args[1]),
            Kind::IntToBv => self.int_to_bv(args[0], width),
            Kind::Select => self.select(args[0], args[1]),
            Kind::Store => self.store(args[0], args[1], args[2]),
            Kind::Field(constructor, field) => self.field(constructor, field, args[0]),
            Kind::Tag => self.tag(args[0]),
            _ => self.make(kind, sort, args),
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
