//! Lemmas that multiply a constraint by a variable, which is the first level of the
//! Positivstellensatz, or that take a variable out of it, which is a step of Horner's scheme.
//!
//! If `t ≥ 0` and `x ≥ 0` then `t·x ≥ 0`, which is linear once each monomial of `t·x` has a column.
//! For an equation this is a step of polynomial reduction. The monomials of a constraint that have a common
//! factor are one product, whose sign or size may decide it. A few missing monomials are invented.

use std::collections::{BTreeMap, BTreeSet};

use super::form::{Clause, Form, Inequality};
use super::monomials::{Expansion, Monomial, Products, Triple, times};
use super::propagation::Network;
use super::system::{Relation, System};
use crate::term::rational::Rational;
use crate::theory::arithmetic::simplex::Column;
use crate::tuning;

/// In one round.
const MOST_TRIED: usize = 2000;
const MOST_PIVOTS: usize = 32;
const LONGEST_COMBINATION: usize = 10;

/// The violated lemmas, and the monomials that would allow more, the most promising first.
pub fn lemmas(system: &System<'_>, network: &Network<'_>) -> (Vec<Clause>, Vec<Monomial>) {
    let (products, values) = (system.products, system.values);
    let (mut clauses, mut wanted, mut tried) = (vec![], vec![], 0);
    for form in system.constraints.iter().map(|c| &c.form).chain(&combinations(system)) {
        let expansion = products.expand(form);
        let shared = expansion.keys().filter(|monomial| monomial.len() > 1).flatten();
        for &variable in BTreeSet::from_iter(shared).into_iter().filter(|_| expansion.len() > 1) {
            tried += 1;
            if tried > MOST_TRIED / 2 || clauses.len() > tuning::most_refined_products() {
                break;
            }
            match factor_out(products, &expansion, variable) {
                Ok(triple) => {
                    clauses.extend(triple.and_then(|triple| triple.refute_on_axis(system)))
                }
                Err(missing) => wanted.push(((missing.len(), (0, false, false)), missing)),
            }
        }
    }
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
            if tried > MOST_TRIED || clauses.len() > 2 * tuning::most_refined_products() {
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
            if constraint.relation == Relation::Zero {
                let excess = triple.product.value(values);
                let bound = Inequality::new(triple.product.negated_if(excess.is_positive()), false);
                let clause = Clause { reasons: constraint.reasons.to_vec(), cases: vec![bound] };
                clauses.extend((!excess.is_zero()).then_some(clause));
                continue;
            }
            let mut ends = [Rational::ZERO].into_iter().chain(network.ends(&triple.factors[1]));
            clauses.extend(ends.find_map(|end| triple.refute_at([&Rational::ZERO, &end], values)));
        }
    }
    wanted.retain(|(_, monomial)| monomial.len() <= tuning::highest_expanded_degree());
    wanted.sort();
    (clauses, wanted.into_iter().map(|(_, monomial)| monomial).collect())
}

/// What the constraints become as equations eliminate the variables that are in no product. That
/// brings together products which only such a variable links.
fn combinations(system: &System<'_>) -> Vec<Form> {
    let products = system.products;
    let factors = system.columns.iter().filter_map(|&column| products.factors(column)).flatten();
    let factors: BTreeSet<_> = factors.flat_map(Form::columns).collect();
    let is_product = |column| products.factors(column).is_some();
    let mut forms: Vec<_> = system.constraints.iter().map(|c| c.form.clone()).collect();
    let (mut found, mut pivots) = (vec![], 0);
    for place in
        (0..forms.len()).filter(|&place| system.constraints[place].relation == Relation::Zero)
    {
        let equation = std::mem::take(&mut forms[place]);
        let pivot =
            equation.parts.iter().rfind(|part| !is_product(part.0) && !factors.contains(&part.0));
        let Some((pivot, factor)) = pivot.filter(|_| equation.columns().any(is_product)) else {
            continue;
        };
        for form in forms.iter_mut().filter(|form| form.parts.len() <= LONGEST_COMBINATION) {
            if let Some(part) = form.parts.iter().find(|part| part.0 == *pivot) {
                *form = form.plus(&-&(&part.1 / factor), &equation);
                found.extend(
                    (form.columns().filter(|&c| is_product(c)).count() > 1).then(|| form.clone()),
                );
            }
        }
        pivots += 1;
        if pivots == MOST_PIVOTS {
            break;
        }
    }
    found
}

/// The monomials with the variable as one product, if there are several. Or one that has no column.
fn factor_out(
    products: &Products,
    expansion: &Expansion,
    variable: Column,
) -> Result<Option<Triple>, Monomial> {
    let places = expansion.iter().filter_map(|(monomial, coefficient)| {
        Some((monomial, coefficient, monomial.binary_search(&variable).ok()?))
    });
    if places.clone().count() < 2 {
        return Ok(None);
    }
    let (mut product, mut cofactor, mut constant) = (vec![], vec![], Rational::ZERO);
    let column = |monomial: &Monomial| products.column(monomial).ok_or_else(|| monomial.clone());
    for (monomial, coefficient, place) in places {
        product.push((column(monomial)?, coefficient.clone()));
        let mut rest = monomial.clone();
        rest.remove(place);
        match rest.is_empty() {
            true => constant = coefficient.clone(),
            false => cofactor.push((column(&rest)?, coefficient.clone())),
        }
    }
    let factors = [Form::new(cofactor, constant), Form::of(variable)];
    Ok(Some(Triple { factors, product: Form::new(product, Rational::ZERO) }))
}
