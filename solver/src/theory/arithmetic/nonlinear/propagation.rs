//! Interval constraint propagation over the sums and products of a system.
//!
//! Each rule narrows one interval to what the others allow, so no solution is ever lost. Each
//! narrowing records the ends that it used, which leads from any end back to constraints.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::form::{Clause, Form, Inequality};
use super::interval::{End, Interval};
use super::system::{Relation, System};
use crate::algebra::{Bounded, Work};
use crate::term::rational::Rational;
use crate::theory::arithmetic::simplex::{Column, LOWER, UPPER};
use crate::tuning;

/// The system's columns in order, and then the factors that are sums.
pub type Node = usize;
/// A place in the trail.
type Step = u32;

/// How often each rule may run in one propagation, on average. Cycles can narrow for ever.
const VISITS: usize = 8;
/// The steps in a unit for [`Network::ends`].
const GRID: i128 = 60;

enum Rule {
    /// An inequality over nodes, and its constraint unless it defines a node.
    Sum(Inequality, Option<usize>),
    /// The product, then its factors.
    Product([Node; 3]),
    /// The power, its base and the exponent.
    Power(Node, Node, usize),
}

struct Narrowing {
    node: Node,
    side: usize,
    before: Option<(End, Step)>,
    constraint: Option<usize>,
    causes: SmallVec<[Step; 4]>,
}

pub struct Network<'a> {
    pub system: &'a System<'a>,
    pub intervals: Vec<Interval>,
    is_whole: Vec<bool>,
    /// For each end, the narrowing that set it.
    steps: Vec<[Option<Step>; 2]>,
    rules: std::rc::Rc<Vec<Rule>>,
    readers: Vec<Vec<usize>>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    trail: Vec<Narrowing>,
    /// A node whose interval is empty.
    pub empty: Option<Node>,
    /// Whether to find out which ends a product really needs, for shorter lemmas.
    pub is_thorough: bool,
}

impl<'a> Network<'a> {
    pub fn new(system: &'a System<'a>) -> Network<'a> {
        let node = |column| system.columns.binary_search(&column).expect("the system is closed");
        let local = |form: &Form| {
            let parts = form.parts.iter().map(|part| (node(part.0) as Column, part.1.clone()));
            Form::new(parts, form.constant.clone())
        };
        let equation = |form: Form, constraint| {
            [false, true]
                .map(|flip| Rule::Sum(Inequality::new(form.negated_if(flip), false), constraint))
        };
        let mut is_whole: Vec<_> = system.columns.iter().map(|&c| system.is_whole(c)).collect();
        let (mut rules, mut sums) = (vec![], FxHashMap::default());
        for (place, constraint) in system.constraints.iter().enumerate() {
            let (form, is_strict) =
                (local(&constraint.form), constraint.relation == Relation::Positive);
            match constraint.relation {
                Relation::Zero => rules.extend(equation(form, Some(place))),
                _ => rules.push(Rule::Sum(Inequality::new(form, is_strict), Some(place))),
            }
        }
        rules.sort_by_key(|rule| matches!(rule, Rule::Sum(sum, _) if sum.form.parts.len() > 1));
        for (product, &column) in system.columns.iter().enumerate() {
            let Some(factors) = system.products.factors(column) else { continue };
            let [a, b] = factors.each_ref().map(|factor| match factor.as_column() {
                Some(column) => node(column),
                None => *sums.entry(factor).or_insert_with(|| {
                    let own = Form::of(is_whole.len() as Column);
                    rules.extend(equation(local(factor).minus(&own), None));
                    is_whole.push(system.is_integral(factor));
                    is_whole.len() - 1
                }),
            });
            let expansion = system.products.expansion(column).filter(|sum| sum.len() == 1);
            rules.push(match expansion.and_then(|sum| sum.first_key_value()) {
                Some((power, factor))
                    if factor.is_one() && power.len() > 1 && power.first() == power.last() =>
                {
                    Rule::Power(product, node(power[0]), power.len())
                }
                _ if a == b => Rule::Power(product, a, 2),
                _ => Rule::Product([product, a, b]),
            });
        }
        let mut readers = vec![vec![]; is_whole.len()];
        for (place, rule) in rules.iter().enumerate() {
            let nodes = match rule {
                Rule::Sum(sum, _) => sum.form.columns().map(|node| node as Node).collect(),
                Rule::Product(nodes) => nodes.to_vec(),
                Rule::Power(power, base, _) => vec![*power, *base],
            };
            nodes.into_iter().for_each(|node| readers[node].push(place));
        }
        Network {
            system,
            intervals: vec![Interval::default(); is_whole.len()],
            steps: vec![[None; 2]; is_whole.len()],
            is_whole,
            queue: (0..rules.len()).collect(),
            is_queued: vec![true; rules.len()],
            rules: rules.into(),
            readers,
            trail: vec![],
            empty: None,
            is_thorough: true,
        }
    }

    pub fn propagate(&mut self, work: &Work) -> Bounded<()> {
        let rules = self.rules.clone();
        for _ in 0..VISITS * rules.len() {
            let Some(place) = self.queue.pop_front_if(|_| self.empty.is_none()) else { break };
            self.is_queued[place] = false;
            match rules[place] {
                Rule::Sum(ref sum, constraint) => {
                    work.spend(3 * sum.form.parts.len())?;
                    self.sum(sum, constraint);
                }
                Rule::Product([product, a, b]) => {
                    work.spend(24)?;
                    self.apply(product, [a, b], Interval::times);
                    for (a, b) in [(a, b), (b, a)] {
                        let is_whole = self.is_whole[b];
                        self.apply(a, [product, b], |product, b| product.over(b, is_whole));
                    }
                }
                Rule::Power(power, base, exponent) => {
                    work.spend(24)?;
                    self.apply(power, [base, base], |base, _| base.power(exponent));
                    self.apply(base, [power, base], |power, base| power.root(exponent, base));
                }
            }
        }
        Ok(())
    }

    fn sum(&mut self, Inequality { form, is_strict }: &Inequality, constraint: Option<usize>) {
        // The side on which a part adds the most.
        let side = |factor: &Rational| if factor.is_positive() { UPPER } else { LOWER };
        let (mut most, mut open, mut unbounded) = (form.constant.clone(), 0, None);
        for (node, factor) in &form.parts {
            match &self.intervals[*node as Node].0[side(factor)] {
                Some(end) => {
                    most += &(factor * &end.value);
                    open += usize::from(end.is_open);
                }
                None if unbounded.is_none() => unbounded = Some(node),
                None => return,
            }
        }
        for (node, factor) in
            form.parts.iter().filter(|p| unbounded.is_none_or(|node| *node == p.0))
        {
            let own = self.intervals[*node as Node].0[side(factor)].as_ref();
            let rest = own.map_or(most.clone(), |own| &most - &(factor * &own.value));
            let is_open = *is_strict || open > usize::from(own.is_some_and(|own| own.is_open));
            let (end, target) = (End { value: -&(&rest / factor), is_open }, 1 - side(factor));
            if let Some(end) = self.improvement(*node as Node, target, end) {
                let others = form.parts.iter().filter(|part| part.0 != *node);
                let causes = others.filter_map(|part| self.steps[part.0 as Node][side(&part.1)]);
                self.narrow(*node as Node, target, end, constraint, causes.collect());
            }
        }
    }

    fn apply(
        &mut self,
        node: Node,
        inputs: [Node; 2],
        rule: impl Fn(&Interval, &Interval) -> Interval,
    ) {
        if self.empty.is_some() {
            return;
        }
        let mut operands = inputs.map(|input| self.intervals[input].clone());
        let steps = inputs.map(|input| self.steps[input]);
        let result = rule(&operands[0], &operands[1]);
        for (side, found) in result.0.iter().enumerate() {
            let Some(end) = found.clone().and_then(|end| self.improvement(node, side, end)) else {
                continue;
            };
            let mut causes = SmallVec::new();
            let original = operands.clone();
            for (input, which) in [(0, LOWER), (0, UPPER), (1, LOWER), (1, UPPER)] {
                let dropped = operands[input].0[which].take();
                if !self.is_thorough || rule(&operands[0], &operands[1]).0[side] != *found {
                    operands[input].0[which] = dropped;
                    causes.extend(steps[input][which]);
                }
            }
            operands = original;
            self.narrow(node, side, end, None, causes);
        }
    }

    /// The end, rounded to a short number, if it is worth having.
    fn improvement(&self, node: Node, side: usize, mut end: End) -> Option<End> {
        let outwards = |value: &Rational| if side == LOWER { value.floor() } else { value.ceil() };
        if self.is_whole[node] && (end.is_open || !end.value.is_integer()) {
            let step = if side == LOWER { Rational::ONE } else { Rational::MINUS_ONE };
            end = End::closed(&outwards(&end.value) + &step);
        } else if !matches!(end.value, Rational::Small(_, denominator) if denominator.get() <= 1 << 20)
        {
            let scale = Rational::power_of_two(16);
            end.value = &outwards(&(&end.value * &scale)) / &scale;
        }
        let is_better =
            self.intervals[node].0[side].as_ref().is_none_or(|old| end.is_tighter(old, side));
        (is_better && end.value.bits() <= tuning::longest_lemma_number()).then_some(end)
    }

    fn narrow(
        &mut self,
        node: Node,
        side: usize,
        end: End,
        constraint: Option<usize>,
        causes: SmallVec<[Step; 4]>,
    ) {
        let step = self.steps[node][side].replace(self.trail.len() as Step);
        let before = self.intervals[node].0[side].replace(end).zip(step);
        self.trail.push(Narrowing { node, side, before, constraint, causes });
        if self.intervals[node].is_empty() {
            self.empty.get_or_insert(node);
        }
        for &reader in &self.readers[node] {
            if !std::mem::replace(&mut self.is_queued[reader], true) {
                self.queue.push_back(reader);
            }
        }
    }

    /// Narrows without a reason.
    pub fn decide(&mut self, node: Node, side: usize, value: Rational) {
        let end = End::closed(value);
        if self.intervals[node].0[side].as_ref().is_none_or(|old| end.is_tighter(old, side)) {
            self.narrow(node, side, end, None, SmallVec::new());
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn retract(&mut self, mark: usize) {
        for Narrowing { node, side, before, .. } in self.trail.drain(mark..).rev() {
            (self.intervals[node].0[side], self.steps[node][side]) = before.unzip();
        }
        self.queue.drain(..).for_each(|rule| self.is_queued[rule] = false);
        self.empty = None;
    }

    /// The constraints behind these ends.
    pub fn explain(&self, ends: impl IntoIterator<Item = (Node, usize)>) -> BTreeSet<usize> {
        let mut pending =
            Vec::from_iter(ends.into_iter().filter_map(|(n, side)| self.steps[n][side]));
        let (mut seen, mut constraints) = (FxHashSet::default(), BTreeSet::new());
        while let Some(step) = pending.pop() {
            if seen.insert(step) {
                constraints.extend(self.trail[step as usize].constraint);
                pending.extend(&self.trail[step as usize].causes);
            }
        }
        constraints
    }

    pub fn conflict(&self) -> Option<BTreeSet<usize>> {
        self.empty.map(|node| self.explain([(node, LOWER), (node, UPPER)]))
    }

    /// The finite ends of a range around a form over the system's columns.
    pub fn ends(&self, form: &Form) -> SmallVec<[Rational; 2]> {
        let end = |side: usize| {
            form.parts.iter().try_fold(form.constant.clone(), |sum, (column, factor)| {
                let interval = &self.intervals[self.system.columns.binary_search(column).ok()?];
                let end =
                    interval.0[if factor.is_positive() { side } else { 1 - side }].as_ref()?;
                Some(&sum + &(factor * &end.value))
            })
        };
        // They become coefficients, and long fractions slow the simplex.
        let end = |side: usize| {
            let scaled = &end(side)? * &Rational::from(GRID);
            Some(
                &if side == LOWER { scaled.floor() } else { scaled.ceil() } / &Rational::from(GRID),
            )
        };
        let mut ends: SmallVec<_> = [LOWER, UPPER].into_iter().filter_map(end).collect();
        ends.dedup();
        ends
    }

    /// For the ends that the candidate's values are beyond.
    pub fn lemmas(&self) -> Vec<Clause> {
        let columns = self.system.columns.iter().enumerate();
        let ends =
            columns.flat_map(|(node, &column)| [LOWER, UPPER].map(|side| (node, column, side)));
        let lemmas = ends.filter_map(|(node, column, side)| {
            let end = self.intervals[node].0[side].as_ref()?;
            let form = Form::of(column).less(&end.value).negated_if(side == UPPER);
            let bound = Inequality::new(form, end.is_open);
            (!bound.holds(self.system.values)).then(|| Clause {
                reasons: self.system.reasons(self.explain([(node, side)])),
                cases: vec![bound],
            })
        });
        lemmas.take(tuning::most_refined_products()).collect()
    }
}
