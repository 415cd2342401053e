//! Incremental linearisation: linear lemmas about products that a candidate violates.
//!
//! Nearly all are one fact. If `m = a·b`, then `m - q·a - p·b + p·q` is `(a - p)·(b - q)`, whose
//! sign follows from those of its factors. At the origin that is the rule of signs, at the corners
//! of a box McCormick's envelope, and near the candidate a tangent plane or a secant. For the
//! difference of two products with a common factor it is the order lemma.

use rustc_hash::FxHashSet;

use super::form::{Clause, Form, Inequality};
use super::monomials::Triple;
use super::propagation::Network;
use super::system::System;
use crate::term::rational::Rational;
use crate::theory::arithmetic::simplex::Column;
use crate::tuning;

/// Comparisons of two products in one round.
const MOST_PAIRS: usize = 4000;
const LARGEST_MULTIPLE: i128 = 4;

impl Triple {
    /// `a - p`, `b - q` and their product.
    fn around(&self, [p, q]: [&Rational; 2]) -> [Form; 3] {
        let [a, b] = &self.factors;
        let product = self.product.plus(&-q, a).plus(&-p, b).less(&-&(p * q));
        [a.less(p), b.less(q), product]
    }

    /// A lemma about the plane at this point that the values violate.
    pub fn refute_at(&self, point: [&Rational; 2], values: &[Rational]) -> Option<Clause> {
        if point.iter().any(|number| number.bits() > tuning::longest_lemma_number()) {
            return None;
        }
        let forms = self.around(point);
        let [a, b, product] = forms.each_ref().map(|form| form.value(values));
        let is_strict = product.is_zero();
        let mut flips = [a.is_negative(), b.is_negative()];
        if let Some(free) = [&a, &b].iter().position(|factor| factor.is_zero()) {
            flips[free] = flips[1 - free] != product.is_positive();
        }
        Some(quadrant(&forms, flips, is_strict)).filter(|clause| clause.is_violated(values))
    }

    /// Compares the product with a small multiple of the second factor. Between the multiples, a
    /// whole first factor leaves nothing, which is what division needs.
    pub fn refute_on_axis(&self, system: &System<'_>) -> Option<Clause> {
        let mut multiples = vec![Rational::ZERO, Rational::ONE, Rational::MINUS_ONE];
        let second = self.factors[1].value(system.values);
        if !second.is_zero() && system.is_integral(&self.factors[0]) {
            let ratio = &self.product.value(system.values) / &second;
            let nearest = ratio.round();
            let near = [&nearest - &Rational::ONE, &nearest + &Rational::ONE, nearest];
            multiples.extend(near.into_iter().filter(|n| n.abs() <= LARGEST_MULTIPLE.into()));
        }
        multiples.iter().find_map(|p| self.refute_at([p, &Rational::ZERO], system.values))
    }

    /// All four at the candidate's point, which make the product linear once a factor stays there.
    pub fn pinned(&self, values: &[Rational]) -> Vec<Clause> {
        let forms = self.around(self.factors.each_ref().map(|f| f.value(values)).each_ref());
        let flips = [[false, false], [false, true], [true, false], [true, true]];
        flips.map(|flips| quadrant(&forms, flips, false)).into()
    }
}

/// If the first two are not negative, each after its flip, then neither is their product.
fn quadrant([a, b, product]: &[Form; 3], flips: [bool; 2], is_strict: bool) -> Clause {
    let side = |form: &Form, flip| Inequality::new(form.negated_if(flip), is_strict);
    let conclusion = side(product, flips[0] != flips[1]);
    if a == b && flips[0] == flips[1] && !is_strict {
        return Clause::implication(&[], conclusion);
    }
    Clause::implication(&[side(a, flips[0]), side(b, flips[1])], conclusion)
}

pub struct Linearisation<'a> {
    system: &'a System<'a>,
    /// The splits that are false in the candidate, of the products under a violated constraint.
    wrong: Vec<&'a Triple>,
    /// Those of all products in the system.
    all: Vec<&'a Triple>,
}

impl<'a> Linearisation<'a> {
    pub fn new(system: &'a System<'a>, round: usize) -> Linearisation<'a> {
        let products = system.products;
        let invented = || {
            products.invented.iter().copied().filter(|&column| {
                let mut variables = products.expansion(column).into_iter().flat_map(|e| e.keys());
                variables.any(|monomial| system.columns.binary_search(&monomial[0]).is_ok())
            })
        };
        let splits_under = |mut pending: Vec<Column>| {
            let (mut seen, mut found) = (FxHashSet::default(), vec![]);
            while let Some(column) = pending.pop() {
                if seen.insert(column) {
                    let splits = products.splits(column);
                    pending.extend(splits.iter().flat_map(|s| &s.factors).flat_map(Form::columns));
                    let monomials = products.expansion(column).into_iter().flat_map(|e| e.keys());
                    pending.extend(monomials.filter_map(|monomial| products.column(monomial)));
                    found.extend(splits);
                }
            }
            found
        };
        let violated = system.constraints.iter().filter(|constraint| constraint.is_violated);
        let mut wrong =
            splits_under(invented().chain(violated.flat_map(|c| c.form.columns())).collect());
        wrong.retain(|triple| !triple.holds(system.values));
        // In turns, so that none is starved.
        let (most, count) = (tuning::most_refined_products(), wrong.len());
        if count > most {
            wrong.rotate_left(round * most % count);
            wrong.truncate(most);
        }
        let all = splits_under(system.columns.iter().copied().chain(invented()).collect());
        Linearisation { system, wrong, all }
    }

    pub fn signs(&self) -> Vec<Clause> {
        let refute = |triple: &&Triple| triple.refute_at([&Rational::ZERO; 2], self.system.values);
        self.wrong.iter().filter_map(refute).collect()
    }

    /// At the corners of the box that the factors lie in, and where a factor is 1 or -1.
    pub fn envelopes(&self, network: &Network<'_>) -> Vec<Clause> {
        let mut clauses = vec![];
        for triple in &self.wrong {
            let [first, second] = triple.factors.each_ref().map(|factor| network.ends(factor));
            let corners = first.iter().flat_map(|p| second.iter().map(move |q| [p, q]));
            let count = clauses.len();
            clauses.extend(corners.filter_map(|point| triple.refute_at(point, self.system.values)));
            if clauses.len() == count {
                clauses.extend(self.magnitude(triple));
            }
        }
        clauses
    }

    fn magnitude(&self, triple: &Triple) -> Option<Clause> {
        let [a, b] = triple.factors.clone();
        let mirrored = Triple { factors: [b, a], product: triple.product.clone() };
        [triple, &mirrored].into_iter().find_map(|triple| triple.refute_on_axis(self.system))
    }

    /// Order and monotonicity, between a wrong product and any other.
    pub fn comparisons(&self) -> Vec<Clause> {
        let values = self.system.values;
        let numbers = |triple: &Triple| {
            [&triple.factors[0], &triple.factors[1], &triple.product].map(|form| form.value(values))
        };
        let others: Vec<_> = self.all.iter().map(|&triple| (triple, numbers(triple))).collect();
        let (mut clauses, mut tried) = (vec![], 0);
        for &triple in &self.wrong {
            let own = numbers(triple);
            let mut ordered = vec![];
            let mut monotone = None;
            for (other, theirs) in others.iter().filter(|other| other.0.product != triple.product) {
                for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    if own[i] == theirs[j] && ordered.len() < 2 && tried < MOST_PAIRS {
                        tried += 1;
                        ordered.extend(self.order([(triple, i), (other, j)]));
                    }
                }
                if monotone.is_none() && self.wrong.len() * others.len() < 8 * MOST_PAIRS {
                    let (mine, other) = ((triple, &own), (*other, theirs));
                    monotone = monotonicity(mine, other).or_else(|| monotonicity(other, mine));
                }
            }
            clauses.extend(if ordered.is_empty() { Vec::from_iter(monotone) } else { ordered });
        }
        clauses
    }

    /// For two products whose factors at these places have the same value.
    fn order(&self, [(one, i), (other, j)]: [(&Triple, usize); 2]) -> Option<Clause> {
        let factors = [one.factors[1 - i].minus(&other.factors[1 - j]), one.factors[i].clone()];
        let difference = Triple { factors, product: one.product.minus(&other.product) };
        let mut clause = difference.refute_on_axis(self.system)?;
        let gap = one.factors[i].minus(&other.factors[j]);
        if gap != Form::default() {
            clause
                .cases
                .extend([false, true].map(|flip| Inequality::new(gap.negated_if(flip), true)));
        }
        Some(clause)
    }

    /// At the coarsest point near the candidate's that excludes it, since long numbers slow the
    /// simplex.
    pub fn tangents(&self) -> Vec<Clause> {
        let (mut clauses, values) = (vec![], self.system.values);
        for triple in &self.wrong {
            let exact = triple.factors.each_ref().map(|factor| factor.value(values));
            let count = clauses.len();
            let is_whole = triple.factors.iter().all(|factor| self.system.is_integral(factor));
            for bits in if is_whole { &[0][..] } else { &[0, 1, 2, 4, 6, 8, 12] } {
                let scale = Rational::power_of_two(*bits);
                let [first, second] = exact.each_ref().map(|value| {
                    let scaled = value * &scale;
                    [scaled.floor(), scaled.ceil()].map(|end| &end / &scale)
                });
                if triple.is_square() && self.system.is_integral(&triple.factors[0]) {
                    // No integer lies strictly between two neighbours.
                    for neighbour in [Rational::ONE, Rational::MINUS_ONE].map(|n| &n + &first[0]) {
                        let [.., above] = triple.around([&first[0], &neighbour]);
                        let clause = Clause::implication(&[], Inequality::new(above, false));
                        clauses.extend(Some(clause).filter(|clause| clause.is_violated(values)));
                    }
                    if clauses.len() > count {
                        break;
                    }
                }
                if first[0] == first[1] && second[0] == second[1] {
                    if exact.iter().all(|value| value.bits() <= tuning::longest_lemma_number()) {
                        clauses.extend(triple.pinned(values));
                    }
                    break;
                }
                let corners = first.iter().flat_map(|p| second.iter().map(move |q| [p, q]));
                clauses.extend(corners.filter_map(|point| triple.refute_at(point, values)));
                if clauses.len() > count {
                    break;
                }
            }
        }
        clauses
    }
}

/// A product is at least as far from zero as one whose factors are nearer to it. Each comes with
/// the values of its factors and its own.
fn monotonicity(
    (large, above): (&Triple, &[Rational; 3]),
    (small, below): (&Triple, &[Rational; 3]),
) -> Option<Clause> {
    let flip = |numbers: &[Rational; 3]| numbers[0].is_negative() != numbers[1].is_negative();
    let size = |n: &[Rational; 3]| if flip(n) { -&n[2] } else { n[2].clone() };
    let order = size(above).cmp(&size(below));
    if order.is_gt() {
        return None;
    }
    let is_strict = order.is_eq();
    let exceeds =
        |i: usize, j: usize| above[i].abs().cmp(&below[j].abs()) as i8 >= i8::from(is_strict);
    let places = [[0, 1], [1, 0]].into_iter().find(|&[i, j]| exceeds(0, i) && exceeds(1, j))?;
    let mut premises = vec![];
    for (i, j) in places.into_iter().enumerate() {
        let inner = small.factors[j].negated_if(below[j].is_negative());
        let outer = large.factors[i].negated_if(above[i].is_negative());
        premises.extend([
            Inequality::new(outer.minus(&inner), is_strict),
            Inequality::new(inner, false),
        ]);
    }
    let gap = large.product.negated_if(flip(above)).minus(&small.product.negated_if(flip(below)));
    Some(Clause::implication(&premises, Inequality::new(gap, is_strict)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_sign_around_any_point_gets_a_valid_lemma() {
        let triple = Triple { factors: [0, 1].map(Form::of), product: Form::of(2) };
        let grid = || (-2..=2).flat_map(|a| (-2..=2).map(move |b| (a, b)));
        for ((a, b), (p, q)) in grid().flat_map(|value| grid().map(move |point| (value, point))) {
            for product in -5..=5i128 {
                let values = [a, b, product].map(Rational::from);
                let lemma = triple.refute_at([p, q].map(Rational::from).each_ref(), &values);
                let sign = (product - q * a - p * b + p * q).signum();
                assert_eq!(lemma.is_some(), sign != ((a - p) * (b - q)).signum());
                let Some(lemma) = lemma else { continue };
                assert!(
                    grid().all(|(a, b)| !lemma.is_violated(&[a, b, a * b].map(Rational::from)))
                );
            }
        }
    }
}
