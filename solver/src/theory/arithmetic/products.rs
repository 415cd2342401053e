//! Products of variables, by incremental linearisation: a product is an uninterpreted function,
//! and a candidate in which it is wrong gets the tangent planes at that point. Those are valid, so
//! `unsat` is sound, but they need not converge.

use super::{Linear, NON_LINEAR};
use crate::engine::Candidate;
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::term::{Kind, Term, Terms};
use crate::theory::Lemma;
use crate::tuning;

pub fn check(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let mut wrong = None;
    for place in 0..candidate.members().len() {
        let term = candidate.members()[place].0;
        if candidate.terms().kind(term) != Kind::Product {
            continue;
        }
        let (arithmetic, values) =
            (&candidate.engine.theories.arithmetic, &candidate.models.arithmetic);
        let number = |term| arithmetic.number(candidate.terms(), term, values);
        let [p, q] = candidate.terms().first_args(term).map(number);
        if &p * &q != number(term) {
            wrong = wrong.or(Some(term));
            if p.is_small() && q.is_small() {
                let planes = tangents(&mut candidate.engine.terms, term, &p, &q);
                candidate.lemmas.push(Lemma::Formula(planes));
            }
        }
    }
    let Some(product) = wrong else { return Ok(()) };
    let rounds = &mut candidate.engine.theories.arithmetic.product_rounds;
    *rounds += 1;
    match *rounds > tuning::product_rounds() || candidate.lemmas.is_empty() {
        true => Err(candidate.engine.blame(NON_LINEAR, product)),
        false => Ok(()),
    }
}

/// Compares a product with its tangent plane at the point where its factors are `p` and `q`.
pub fn tangents(terms: &mut Terms, product: Term, p: &Rational, q: &Rational) -> Term {
    let ([a, b], sort) = (terms.first_args(product), terms.sort(product));
    let mut plane = Linear::constant(-&(p * q));
    plane.add(terms, q, a);
    plane.add(terms, p, b);
    let plane = terms.sum(plane, sort);
    let [p, q] = [p, q].map(|value| terms.number(value.clone(), sort));
    // Each pair is: at most, at least. The product less the plane is `(a - p)(b - q)`.
    let [a, b, excess] =
        [(a, p), (b, q), (product, plane)].map(|(x, y)| [terms.at_most(x, y), terms.at_most(y, x)]);
    let mut clauses = vec![];
    for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        clauses.push(terms.or(&[!a[i], !b[j], excess[usize::from(i == j)]]));
        clauses.push(terms.or(&[a[i], b[j], !excess[usize::from(i != j)]]));
    }
    terms.and(&clauses)
}
