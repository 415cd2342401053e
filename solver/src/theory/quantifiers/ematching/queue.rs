//! The matches that are not instances yet.
//!
//! A match costs its quantifier's weight plus the generation of its terms, which then is the generation
//! of the instance's terms. Cheap matches are instantiated at once, and dearer ones only when the search
//! has nothing else to do. Each quantifier also has a quota of deep instances, which grows likewise. So
//! a matching loop starves neither the search nor the other quantifiers.

use super::Matcher;
use crate::engine::Engine;
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::term::{Args, Term};
use crate::theory::Lemma;
use crate::theory::arithmetic::Linear;
use crate::theory::quantifiers::QuantifierLemma;
use crate::theory::uf::NodeId;
use crate::undo::{Saved, Stack, Table, scopes};

#[derive(Clone, Copy)]
pub struct Match {
    pub universal: Term,
    pub program: u32,
    pub cost: u32,
    pub is_deep: bool,
}

#[derive(Default)]
pub struct Queue {
    /// Each with the place of its first value.
    matches: Stack<(Match, u32)>,
    values: Stack<NodeId>,
    /// Places in `matches`.
    delayed: Stack<u32>,
    is_done: Table<bool>,
    /// By universal formula.
    deep_instances: Table<u32>,
    /// How many matches have been offered, and the allowance that the delayed ones exceed.
    progress: Saved<(usize, Allowance)>,
}

scopes!(Queue { scoped: matches, values, delayed, is_done, deep_instances, progress; lasting: });

/// What is instantiated at once.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Allowance {
    pub cost: u32,
    pub quota: u32,
}

impl Queue {
    pub fn add(&mut self, found: Match, values: impl Iterator<Item = NodeId>) {
        self.matches.push((found, self.values.len() as u32));
        values.for_each(|value| self.values.push(value));
    }

    fn waiting(&self) -> impl Iterator<Item = (usize, Match)> {
        let places = self.delayed.iter().map(|&place| place as usize);
        places.filter(|&place| !self.is_done.get(place)).map(|place| (place, self.matches[place].0))
    }

    fn is_within_quota(&self, found: Match, allowance: Allowance) -> bool {
        !found.is_deep || self.deep_instances.get(found.universal.index()) < allowance.quota
    }
}

impl Matcher {
    /// The next allowance that admits a waiting match of at most this cost. The quota grows last.
    pub fn widen(&self, allowance: Allowance, most: u32) -> Option<Allowance> {
        let queue = &self.branch.queue;
        let waiting = queue.waiting().map(|(_, found)| found).filter(|found| found.cost <= most);
        let (is_beyond, cost) =
            waiting.map(|found| (!queue.is_within_quota(found, allowance), found.cost)).min()?;
        let quota = if is_beyond { allowance.quota.saturating_mul(2) } else { allowance.quota };
        Some(Allowance { cost: cost.max(allowance.cost), quota })
    }

    /// How many instances have become relevant.
    pub fn instantiate(&mut self, engine: &mut Engine, allowance: Allowance) -> Outcome<usize> {
        let (queue, mut added) = (&mut self.branch.queue, 0);
        if queue.progress.value.1 != allowance {
            let mut due: Vec<_> =
                queue.waiting().filter(|due| due.1.cost <= allowance.cost).collect();
            due.sort_by_key(|(_, found)| found.cost);
            for (place, _) in due {
                added += usize::from(self.offer(engine, place, allowance)?);
            }
            self.branch.queue.progress.value.1 = allowance;
        }
        while self.branch.queue.progress.value.0 < self.branch.queue.matches.len() {
            let place = self.branch.queue.progress.value.0;
            added += usize::from(self.offer(engine, place, allowance)?);
            let queue = &mut self.branch.queue;
            queue.progress.value.0 += 1;
            if !queue.is_done.get(place) {
                queue.delayed.push(place as u32);
            }
        }
        Ok(added)
    }

    fn offer(&mut self, engine: &mut Engine, place: usize, allowance: Allowance) -> Outcome<bool> {
        let queue = &self.branch.queue;
        let (found @ Match { universal, cost, .. }, first_value) = queue.matches[place];
        if cost > allowance.cost || !queue.is_within_quota(found, allowance) {
            return Ok(false);
        }
        engine.budget.step(&engine.terms)?;
        let values = self.values(engine, found, first_value as usize)?;
        let is_new = engine.demand(
            Lemma::Quantifiers(QuantifierLemma::Instance(universal, values)),
            cost.max(1),
        )?;
        let Queue { is_done, deep_instances, .. } = &mut self.branch.queue;
        is_done.set(place, true);
        if is_new && found.is_deep {
            deep_instances.set(universal.index(), deep_instances.get(universal.index()) + 1);
        }
        Ok(is_new)
    }

    fn values(&self, engine: &mut Engine, found: Match, first: usize) -> Outcome<Args> {
        let bindings = &self.programs[found.program as usize].0.bindings;
        let nodes = &self.branch.queue.values[first..][..bindings.len()];
        let mut values: Args = nodes.iter().map(|&node| engine.theories.uf.term(node)).collect();
        for (place, binding) in bindings.iter().enumerate() {
            let Some(sum) = binding.sum else { continue };
            let (terms, target) = (&mut engine.terms, values[place]);
            let variables = terms.quantifier(found.universal).variables;
            let mut rest = Linear::of(terms, sum);
            let own = rest.parts.iter().position(|part| part.0 == variables[place]);
            let (_, factor) = rest.parts.remove(own.expect("the sum determines the variable"));
            rest.add(terms, &Rational::MINUS_ONE, target);
            rest.scale(&-&factor);
            let solved = terms.sum(rest, terms.sort(sum));
            values[place] = terms.instantiate(solved, &variables, &values, &engine.budget)?;
        }
        Ok(values)
    }
}
