//! Lemmas that multiply a constraint by a variable: the first level of the Positivstellensatz.
//!
//! If `t ≥ 0` and `x ≥ 0` then `t·x ≥ 0`, which is linear once each monomial of `t·x` has a column.
//! For an equation this is a step of polynomial reduction. A few missing monomials are invented.

use std::collections::BTreeMap;

use super::form::{Clause, Form};
use super::monomials::{Monomial, Triple, times};
use super::propagation::Network;
use super::system::{Relation, System};
use crate::term::rational::Rational;
use crate::tuning;

/// In one round.
const MOST_TRIED: usize = 2000;

/// The violated lemmas, and the monomials that would allow more, the most promising first.
pub fn lemmas(system: &System<'_>, network: &Network<'_>) -> (Vec<Clause>, Vec<Monomial>) {
    let (products, values) = (system.products, system.values);
    let (mut clauses, mut wanted, mut tried) = (vec![], vec![], 0);
    // A bound on one variable is a corner of the envelope.
    let is_plain =
        |form: &Form| form.parts.len() == 1 && products.factors(form.parts[0].0).is_none();
    for constraint in system.constraints.iter().filter(|constraint| !is_plain(&constraint.form)) {
        let expansion = products.expand(&constraint.form);
        let mut multipliers = BTreeMap::<_, usize>::new();
        for &variable in expansion.keys().flat_map(|monomial| products.multipliers(monomial)) {
            *multipliers.entry(variable).or_default() += 1;
        }
        let needed = expansion.keys().filter(|monomial| !monomial.is_empty()).count();
        for (variable, present) in multipliers.into_iter().filter(|m| m.1 + 2 >= needed) {
            tried += 1;
            if tried > MOST_TRIED || clauses.len() > tuning::most_refined_products() {
                break;
            }
            let monomials = expansion.keys().map(|monomial| times(monomial, &[variable]));
            let columns: Option<Vec<_>> = monomials.clone().map(|m| products.column(&m)).collect();
            let Some(columns) = columns else {
                let missing = monomials.filter(|monomial| products.column(monomial).is_none());
                let is_tight = constraint.form.value(values).is_zero();
                let rank = (needed - present, constraint.relation != Relation::Zero, !is_tight);
                wanted.extend(missing.map(|monomial| ((monomial.len(), rank), monomial)));
                continue;
            };
            let parts = columns.into_iter().zip(expansion.values().cloned());
            let triple = Triple {
                factors: [constraint.form.clone(), Form::of(variable)],
                product: Form::new(parts, Rational::ZERO),
            };
            let mut ends = [Rational::ZERO].into_iter().chain(network.ends(&triple.factors[1]));
            clauses.extend(ends.find_map(|end| triple.refute_at([&Rational::ZERO, &end], values)));
        }
    }
    wanted.retain(|(_, monomial)| monomial.len() <= tuning::highest_expanded_degree());
    wanted.sort();
    (clauses, wanted.into_iter().map(|(_, monomial)| monomial).collect())
}
