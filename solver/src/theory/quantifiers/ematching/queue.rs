//! The matches that are not instances yet. A match costs its quantifier's weight plus the generation
//! of its terms, which then is the generation of the instance's terms. Cheap matches are instantiated
//! at once, and dearer ones only when the search has nothing else to do, so a matching loop starves
//! nothing, and ends.

use super::Matcher;
use crate::engine::Engine;
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::term::{Args, Term};
use crate::theory::Lemma;
use crate::theory::arithmetic::Linear;
use crate::theory::quantifiers::QuantifierLemma;
use crate::theory::uf::NodeId;
use crate::tuning;
use crate::undo::{Saved, Stack, Table, scopes};

#[derive(Clone, Copy)]
struct Match {
    program: u32,
    first_value: u32,
    cost: u32,
}

#[derive(Default)]
pub struct Queue {
    matches: Stack<Match>,
    values: Stack<NodeId>,
    /// Places in `matches`.
    delayed: Stack<u32>,
    is_done: Table<bool>,
    /// How many matches have been looked at, and the cost up to which no delayed one is left.
    progress: Saved<(usize, u32)>,
}

scopes!(Queue { scoped: matches, values, delayed, is_done, progress; lasting: });

/// What one check may still instantiate at once.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub cost: u32,
    /// Since the last decision, and in all.
    pub in_a_row: usize,
    pub instances: usize,
}

impl Queue {
    pub fn add(
        &mut self,
        program: usize,
        values: impl Iterator<Item = NodeId>,
        generation: u32,
        weight: u32,
    ) {
        let (program, first_value) = (program as u32, self.values.len() as u32);
        values.for_each(|value| self.values.push(value));
        self.matches.push(Match { program, first_value, cost: generation.saturating_add(weight) });
    }

    fn waiting(&self) -> impl Iterator<Item = usize> {
        self.delayed.iter().map(|&place| place as usize).filter(|&place| !self.is_done.get(place))
    }
}

impl Matcher {
    pub fn lowest_delayed_cost(&self) -> Option<u32> {
        let queue = &self.branch.queue;
        queue.waiting().map(|place| queue.matches[place].cost).min()
    }

    /// Whether any instance has become relevant.
    pub fn instantiate(&mut self, engine: &mut Engine, allowance: &mut Allowance) -> Outcome<bool> {
        let (queue, mut has_added) = (&mut self.branch.queue, false);
        if std::mem::replace(&mut queue.progress.value.1, allowance.cost) < allowance.cost {
            let mut due: Vec<_> =
                queue.waiting().filter(|&at| queue.matches[at].cost <= allowance.cost).collect();
            due.sort_by_key(|&place| queue.matches[place].cost);
            for place in due {
                has_added |= self.offer(engine, place, allowance)?;
            }
        }
        while self.branch.queue.progress.value.0 < self.branch.queue.matches.len() {
            let place = self.branch.queue.progress.value.0;
            self.branch.queue.progress.value.0 += 1;
            has_added |= self.offer(engine, place, allowance)?;
            if !self.branch.queue.is_done.get(place) {
                self.branch.queue.delayed.push(place as u32);
            }
        }
        let swept = &mut self.branch.queue.progress.value.1;
        *swept = allowance.cost.min(*swept);
        Ok(has_added)
    }

    fn offer(
        &mut self,
        engine: &mut Engine,
        place: usize,
        allowance: &mut Allowance,
    ) -> Outcome<bool> {
        let found = self.branch.queue.matches[place];
        if allowance.in_a_row > tuning::flood() {
            // Half of a flood again, of what is cheaper than this.
            allowance.in_a_row /= 2;
            allowance.cost = allowance.cost.min(found.cost.saturating_sub(1));
        }
        if found.cost > allowance.cost || allowance.in_a_row > 0 && allowance.cost == 0 {
            return Ok(false);
        }
        engine.budget.step(&engine.terms)?;
        self.branch.queue.is_done.set(place, true);
        let (universal, values) = self.values(engine, found)?;
        let lemma = Lemma::Quantifiers(QuantifierLemma::Instance(universal, values));
        // Even a weight of 0 leaves the input's generation, so that cost can stop a loop.
        let is_new = engine.demand(lemma, found.cost.max(1))?;
        allowance.in_a_row += usize::from(is_new);
        allowance.instances += usize::from(is_new);
        Ok(is_new)
    }

    fn values(&self, engine: &mut Engine, found: Match) -> Outcome<(Term, Args)> {
        let (program, universal) = &self.programs[found.program as usize];
        let nodes =
            &self.branch.queue.values[found.first_value as usize..][..program.bindings.len()];
        let mut values: Args = nodes.iter().map(|&node| engine.theories.uf.term(node)).collect();
        for (place, binding) in program.bindings.iter().enumerate() {
            let Some(sum) = binding.sum else { continue };
            let (terms, target) = (&mut engine.terms, values[place]);
            let variables = terms.quantifier(*universal).variables;
            let mut rest = Linear::of(terms, sum);
            let own = rest.parts.iter().position(|part| part.0 == variables[place]);
            let (_, factor) = rest.parts.remove(own.expect("the sum determines the variable"));
            rest.add(terms, &Rational::MINUS_ONE, target);
            rest.scale(&-&factor);
            let solved = terms.sum(rest, terms.sort(sum));
            values[place] = terms.instantiate(solved, &variables, &values, &engine.budget)?;
        }
        Ok((*universal, values))
    }
}
