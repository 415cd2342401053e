//! Recursive definitions that have a solution although some call may never end, as that of
//! `n! = if n = 0 then 1 else n * (n - 1)!` does below 0.
//!
//! Each criterion builds a solution for one cycle of definitions, whatever all other functions are.
//! A call that does end has the same value in every solution, so the evaluator can still check a model.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smtls_terms::{FunctionId, Op, RBig, Sort, TermId, TermKind};

use super::termination::{Edge, Measure, Prover};
use crate::eval::Domains;
use crate::model::{Model, Value};
use crate::survey::Survey;

/// An integer over the parameters of each function.
type Heights = BTreeMap<FunctionId, TermId>;

impl Prover<'_> {
    /// `cycle` has all the calls within one strongly connected component.
    pub(super) fn has_solution(&mut self, cycle: &[Edge]) -> bool {
        let is_under_quantifier = |edge: &Edge| {
            let params = &self.definitions[&edge.caller].params;
            !self.builder.free(edge.call).iter().all(|variable| params.contains(variable))
        };
        if cycle.iter().any(is_under_quantifier) {
            return false;
        }
        let sort = self.builder.store[cycle[0].caller].result;
        if cycle.iter().any(|edge| self.builder.store[edge.caller].result != sort) {
            return false;
        }
        let defaults = self.defaults(sort);
        if defaults.iter().any(|&default| self.is_absorbing(cycle, default)) {
            return true;
        }
        let is_additive = cycle.iter().all(|edge| self.is_additive(edge.caller, cycle));
        self.choices(cycle).into_iter().any(|choice| {
            let height = |(id, measure)| match measure {
                Measure::Integer(term) => Some((id, term)),
                _ => None,
            };
            let Some(heights) = choice.into_iter().map(height).collect() else { return false };
            !self.limits.expired()
                && (is_additive && self.descends(cycle, &heights, false)
                    || self.descends(cycle, &heights, true)
                        && defaults.iter().any(|&it| self.is_constant_below(cycle, &heights, it)))
        })
    }

    /// Values to try for the calls that never end.
    fn defaults(&mut self, sort: Sort) -> Vec<TermId> {
        let values = match () {
            () if sort == Sort::bool() => [false, true].map(Value::Bool).into(),
            () if sort == Sort::int() || sort == Sort::real() => {
                [0, 1, -1].map(|number| Value::Number(RBig::from(number))).into()
            }
            () => Vec::from_iter(
                Domains::new(&self.builder.store, &Model::default(), None).first(sort),
            ),
        };
        values.iter().map(|value| self.builder.value(sort, value)).collect()
    }

    /// Whether a call with this value passes it on to its caller, as every tail call does. Then all
    /// calls that never end can have it (Manolios and Moore).
    fn is_absorbing(&mut self, cycle: &[Edge], default: TermId) -> bool {
        cycle.iter().all(|edge| {
            let parts = [edge.path, self.builder.equal(edge.call, default)];
            let premise = self.builder.and(&parts);
            let conclusion = self.builder.equal(self.definitions[&edge.caller].body, default);
            self.follows(premise, conclusion)
        })
    }

    fn is_negative(&mut self, height: TermId) -> TermId {
        let zero = self.builder.int(0);
        self.builder.op(Op::Lt, Sort::bool(), &[height, zero])
    }

    /// Whether every call lowers the height, or else every call from a height of 0 or more.
    fn descends(&mut self, cycle: &[Edge], heights: &Heights, only_from_zero: bool) -> bool {
        cycle.iter().all(|edge| {
            let (before, after) =
                (heights[&edge.caller], self.at_call(edge, heights[&edge.callee]));
            let mut ways = vec![self.builder.op(Op::Lt, Sort::bool(), &[after, before])];
            ways.extend(only_from_zero.then(|| self.is_negative(before)));
            let conclusion = self.builder.or(&ways);
            self.follows(edge.path, conclusion)
        })
    }

    /// Whether the equations hold below height 0 if the functions are constant there. From 0 up, a
    /// descending recursion defines them.
    fn is_constant_below(&mut self, cycle: &[Edge], heights: &Heights, default: TermId) -> bool {
        heights.iter().all(|(&function, &height)| {
            let mut parts = vec![self.is_negative(height)];
            for edge in cycle.iter().filter(|edge| edge.caller == function) {
                let after = self.at_call(edge, heights[&edge.callee]);
                let (is_below, is_default) =
                    (self.is_negative(after), self.builder.equal(edge.call, default));
                parts.push(self.builder.implies(is_below, is_default));
            }
            let premise = self.builder.and(&parts);
            let conclusion = self.builder.equal(self.definitions[&function].body, default);
            self.follows(premise, conclusion)
        })
    }

    /// Whether each case of the body is at most one call, plus or minus terms without one. Such an
    /// equation can be solved for the call. So an endless chain of calls that never comes back can
    /// begin with any value.
    fn is_additive(&self, function: FunctionId, cycle: &[Edge]) -> bool {
        let (store, body) = (&self.builder.store, self.definitions[&function].body);
        let mut recurs: FxHashSet<_> = cycle.iter().map(|edge| edge.call).collect();
        for id in Survey::new(store, &[body], &[]).terms {
            let args = &store[id].args;
            let count = args.iter().filter(|arg| recurs.contains(arg)).count();
            let is_allowed = match store[id].kind {
                _ if count == 0 => continue,
                TermKind::Op(Op::Ite, _) => !recurs.contains(&args[0]),
                TermKind::Op(Op::Add | Op::Sub | Op::Not, _) => count == 1,
                _ => false,
            };
            if !is_allowed {
                return false;
            }
            recurs.insert(id);
        }
        true
    }
}
