//! Branch and prune over the integers: split a range, propagate, and go on until each is a point.
//!
//! A point counts only once every constraint is evaluated at it. An unbounded range is cut to a
//! window, which doubles each time that it holds nothing. Finding nothing refutes the system only
//! if no window was needed.

use std::collections::BTreeSet;

use smtls_terms::with_stack;

use super::propagation::{Network, Node};
use super::system::Finding;
use crate::algebra::{Bounded, Exhausted, Real, Work};
use crate::term::rational::Rational;
use crate::theory::arithmetic::simplex::{LOWER, UPPER};

struct Search<'a, 'n> {
    network: &'a mut Network<'n>,
    work: &'a Work,
    /// Each with whether it is in a product.
    variables: Vec<(Node, bool)>,
    window: Rational,
    has_used_window: bool,
    core: BTreeSet<usize>,
    values: Vec<Rational>,
}

/// For a system whose variables are all whole. The network is left as it was.
pub fn solve(network: &mut Network<'_>, work: &Work) -> Bounded<Finding> {
    let system = network.system;
    let factors = system.columns.iter().filter_map(|&column| system.products.factors(column));
    let factors: BTreeSet<_> = factors.flatten().flat_map(|factor| factor.columns()).collect();
    let variables = system.variables().map(|column| {
        (system.columns.partition_point(|&other| other < column), factors.contains(&column))
    });
    let (mark, variables) = (network.mark(), variables.collect());
    network.is_thorough = false;
    let mut search = Search {
        network,
        work,
        variables,
        window: Rational::from(2),
        has_used_window: true,
        core: BTreeSet::new(),
        values: system.values.to_vec(),
    };
    while std::mem::take(&mut search.has_used_window) {
        search.core.clear();
        let is_solved = search.explore();
        search.network.retract(mark);
        if is_solved? {
            let value = |column| (column, Real::Rational(search.values[column as usize].to_big()));
            return Ok(Finding::Solution(system.variables().map(value).collect()));
        }
        search.window = &search.window + &search.window;
    }
    Ok(Finding::Core(search.core.into_iter().collect()))
}

impl Search<'_, '_> {
    fn explore(&mut self) -> Bounded<bool> {
        self.network.propagate(self.work)?;
        self.work.spend(16 + 2 * self.variables.len())?;
        if self.network.empty.is_some() {
            if !self.has_used_window {
                self.work.spend(self.network.mark())?;
                self.core.extend(self.network.conflict().into_iter().flatten());
            }
            return Ok(false);
        }
        let widths = self.variables.iter().map(|&(node, is_factor)| {
            let width = self.network.intervals[node].width();
            (!is_factor, width.is_none(), width, node)
        });
        let open = widths.filter(|(_, _, width, _)| width.as_ref().is_none_or(|w| !w.is_zero()));
        let Some((.., node)) = open.min() else { return self.check_point() };
        let ends =
            self.network.intervals[node].0.each_ref().map(|end| Some(end.as_ref()?.value.clone()));
        let cases = match ends {
            [Some(low), Some(high)] => {
                let middle = (&(&low + &high) / &Rational::from(2)).floor();
                let is_negative = middle.is_negative();
                let mut halves = vec![[low, middle.clone()], [&middle + &Rational::ONE, high]];
                halves.rotate_left(is_negative.into());
                halves
            }
            [low, high] => {
                self.has_used_window = true;
                let nearest = low.into_iter().fold(Rational::ZERO, Rational::max);
                let nearest = high.into_iter().fold(nearest, Rational::min);
                vec![[&nearest - &self.window, &nearest + &self.window]]
            }
        };
        let mark = self.network.mark();
        for [low, high] in cases {
            self.network.decide(node, LOWER, low);
            self.network.decide(node, UPPER, high);
            if with_stack(|| self.explore())? {
                return Ok(true);
            }
            self.network.retract(mark);
        }
        Ok(false)
    }

    fn check_point(&mut self) -> Bounded<bool> {
        let system = self.network.system;
        self.work.spend(8 * (system.constraints.len() + system.products.written.len()))?;
        for &(node, _) in &self.variables {
            let end = self.network.intervals[node].0[LOWER].as_ref().expect("it is a point");
            self.values[system.columns[node] as usize] = end.value.clone();
        }
        if !system.products.recompute(&mut self.values) {
            return Err(Exhausted);
        }
        let Some(broken) = system.constraints.iter().position(|c| !c.holds(&self.values)) else {
            return Ok(true);
        };
        let ends = self.variables.iter().flat_map(|&(node, _)| [(node, LOWER), (node, UPPER)]);
        self.core.extend(self.network.explain(ends).into_iter().chain([broken]));
        Ok(false)
    }
}
