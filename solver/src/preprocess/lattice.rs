//! Equations over unbounded integers that no one constant can be solved for.
//!
//! Branching seldom hits their sparse solutions, so they are replaced by their general solution.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::Sort;

use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Kind, Term, Terms};
use crate::theory::arithmetic::Linear;
use crate::tuning;

/// Definitions, over fresh constants, that solve some of the equations among `conjuncts`.
pub fn solve_equations(
    terms: &mut Terms,
    conjuncts: &[Term],
    in_use: &impl Fn(Term) -> bool,
) -> FxHashMap<Term, Term> {
    let bounds = conjuncts.iter().filter(|bound| terms.kind(bound.positive()) == Kind::AtMost);
    let bounds: FxHashSet<_> =
        bounds.map(|b| (terms.args(b.positive())[0], b.is_negated())).collect();
    let is_bounded = |term: Term| bounds.contains(&(term, false)) && bounds.contains(&(term, true));
    let mut definitions = FxHashMap::default();
    for &conjunct in conjuncts {
        let (Kind::Eq, &[sum, value]) = (terms.kind(conjunct), terms.args(conjunct)) else {
            continue;
        };
        if terms.kind(sum) != Kind::Sum || terms.class(sum) != Class::Int {
            continue;
        }
        let parts = Linear::of(terms, sum).parts;
        let free = |term: Term| {
            terms.is_unknown(term) && !in_use(term) && !definitions.contains_key(&term)
        };
        if parts.len() <= tuning::longest_integer_equation()
            && parts.iter().all(|part| free(part.0))
            && parts.iter().any(|part| !part.1.is_unit())
            && parts.iter().filter(|part| !is_bounded(part.0)).count() > 1
        {
            let factors = parts.iter().map(|part| part.1.clone()).collect();
            let solution = general_solution(terms, factors, terms.rational(value).clone());
            definitions.extend(parts.iter().map(|part| part.0).zip(solution));
        }
    }
    definitions
}

/// Euclid's algorithm on coprime `factors`, as changes of variables that keep the integer points.
fn general_solution(terms: &mut Terms, mut factors: Vec<Rational>, value: Rational) -> Vec<Term> {
    let places = 0..factors.len();
    // For each new variable, its part in each old one.
    let mut basis: Vec<Vec<Rational>> = places
        .clone()
        .map(|i| places.clone().map(|j| i128::from(i == j).into()).collect())
        .collect();
    let last = loop {
        let live = places.clone().filter(|&place| !factors[place].is_zero());
        let mut live: Vec<usize> = live.collect();
        live.sort_by_key(|&place| factors[place].abs());
        // Reducing the largest by the next keeps the multiples, and so the basis, small.
        let [.., pivot, largest] = live[..] else { break live[0] };
        let times = (&factors[largest] / &factors[pivot]).round();
        factors[largest] = &factors[largest] - &(&times * &factors[pivot]);
        for old in places.clone() {
            basis[largest][old] = &basis[largest][old] - &(&times * &basis[pivot][old]);
        }
    };
    let fixed = &value / &factors[last];
    let fresh: Vec<_> = places
        .clone()
        .filter(|&new| new != last)
        .map(|new| (new, terms.fresh(Sort::int())))
        .collect();
    let old_variable = |old: usize| {
        let parts = fresh.iter().map(|&(new, constant)| (constant, basis[new][old].clone()));
        terms.sum(
            Linear { constant: &fixed * &basis[last][old], parts: parts.collect() },
            Sort::int(),
        )
    };
    places.map(old_variable).collect()
}
