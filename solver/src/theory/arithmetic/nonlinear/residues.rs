//! Refutation modulo a small number. A solution over the integers is one modulo anything, so
//! equations that no residues satisfy have none. A narrow range counts as a choice of equations.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::form::Form;
use super::system::{Relation, System};
use crate::algebra::{Bounded, Work};
use crate::term::rational::Rational;
use crate::theory::arithmetic::simplex::Column;

const USUAL_MODULI: [i64; 7] = [2, 3, 4, 5, 7, 8, 9];
/// The largest coefficient that is tried as a modulus too.
const LARGEST_MODULUS: i64 = 64;
/// The most tuples of residues for one group of constraints.
const MOST_TUPLES: i64 = 4096;

/// `0 ≤ form ≤ width`.
struct Range<'a> {
    form: &'a Form,
    width: i64,
    places: [usize; 2],
}

fn residue(number: &Rational, modulus: i64) -> i64 {
    let modulus = Rational::from(i128::from(modulus));
    (&(number / &modulus).fraction() * &modulus).small_integer().expect("the number is whole")
}

fn ranges<'a>(system: &'a System<'_>) -> Vec<Range<'a>> {
    let constraints = &system.constraints;
    let range = |place: usize| {
        let form = Some(&constraints[place].form).filter(|form| system.is_integral(form))?;
        if constraints[place].relation == Relation::Zero {
            return Some(Range { form, width: 0, places: [place; 2] });
        }
        // The two bounds of one column are neighbours.
        let sum = form.plus(&Rational::ONE, &constraints.get(place + 1)?.form);
        let width = sum.constant.small_integer().filter(|_| sum.parts.is_empty())?;
        Some(Range { form, width, places: [place, place + 1] })
    };
    (0..constraints.len()).filter_map(range).filter(|range| range.width < LARGEST_MODULUS).collect()
}

/// The places of constraints that contradict each other. All variables must be whole.
pub fn refute(system: &System<'_>, work: &Work) -> Bounded<Option<Vec<usize>>> {
    let (products, ranges) = (system.products, ranges(system));
    let coefficients = ranges.iter().flat_map(|range| &range.form.parts);
    let coefficients = coefficients.filter_map(|part| part.1.abs().small_integer());
    let moduli = coefficients.filter(|n| (2..=LARGEST_MODULUS).contains(n)).chain(USUAL_MODULI);
    for modulus in BTreeSet::from_iter(moduli) {
        let mut members = vec![];
        for range in ranges.iter().filter(|range| range.width + 1 < modulus) {
            let counted = range.form.parts.iter().filter(|part| residue(&part.1, modulus) != 0);
            let columns = products.closure(counted.map(|part| part.0));
            work.spend(8 * (range.form.parts.len() + columns.len()))?;
            let mut factors =
                columns.iter().filter_map(|&column| products.factors(column)).flatten();
            if factors.all(|factor| system.is_integral(factor)) {
                members.push((range, columns));
            }
        }
        let is_variable = |column: &&Column| products.factors(**column).is_none();
        for seed in members.iter().filter(|member| !member.1.iter().all(|c| is_variable(&c))) {
            let (mut group, mut columns) = (vec![], BTreeSet::new());
            for (range, own) in [seed].into_iter().chain(&members) {
                work.spend(own.len() + columns.len())?;
                let wider: BTreeSet<Column> = columns.iter().chain(own).copied().collect();
                let tuples = modulus.checked_pow(wider.iter().filter(is_variable).count() as u32);
                let is_linked = own.iter().any(|column| columns.contains(column));
                if tuples.is_some_and(|n| n <= MOST_TUPLES)
                    && (is_linked || std::ptr::eq(*range, seed.0))
                {
                    group.push(*range);
                    columns = wider;
                }
            }
            if !has_solution(system, &group, &columns, modulus, work)? {
                return Ok(Some(group.iter().flat_map(|range| range.places).collect()));
            }
        }
    }
    Ok(None)
}

fn has_solution(
    system: &System<'_>,
    group: &[&Range<'_>],
    columns: &BTreeSet<Column>,
    modulus: i64,
    work: &Work,
) -> Bounded<bool> {
    let products = system.products;
    // A column that is left out has a coefficient of zero.
    let value = |form: &Form, values: &FxHashMap<Column, i64>| {
        let parts =
            form.parts.iter().map(|(c, n)| residue(n, modulus) * values.get(c).unwrap_or(&0));
        (parts.sum::<i64>() + residue(&form.constant, modulus)) % modulus
    };
    let inner_first = products.written.iter().map(|product| product.0);
    let inner_first: Vec<_> = inner_first.filter(|column| columns.contains(column)).collect();
    let variables: Vec<_> = columns.iter().filter(|&&c| products.factors(c).is_none()).collect();
    let mut values = FxHashMap::default();
    for mut tuple in 0..modulus.pow(variables.len() as u32) {
        work.spend(6 * (columns.len() + group.len()))?;
        for &&variable in &variables {
            values.insert(variable, tuple % modulus);
            tuple /= modulus;
        }
        for &product in &inner_first {
            let [a, b] = products.factors(product).expect("it is a product");
            values.insert(product, value(a, &values) * value(b, &values) % modulus);
        }
        if group.iter().all(|range| value(range.form, &values) <= range.width) {
            return Ok(true);
        }
    }
    Ok(false)
}
