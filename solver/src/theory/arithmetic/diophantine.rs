//! Systems of linear equations over the integers.

use std::collections::{BTreeMap, BTreeSet};

use super::bounds::Sum;
use super::simplex::Column;
use crate::term::rational::Rational;
use crate::tuning;

type Form = BTreeMap<Column, Rational>;

/// `sum = value`.
pub struct Equation {
    form: Form,
    value: Rational,
    /// The given equations that this one follows from.
    origins: BTreeSet<Column>,
}

impl Equation {
    pub fn new(sum: &[(Column, Rational)], value: Rational, origin: Column) -> Equation {
        Equation { form: sum.iter().cloned().collect(), value, origins: BTreeSet::from([origin]) }
    }
}

/// A sum of integers with whole coefficients, to which the equations give a fractional value.
pub struct Obstacle {
    pub sum: Sum,
    pub origins: BTreeSet<Column>,
}

/// At every solution, a sum is `offset` plus a whole multiple of `step`.
pub struct Stride {
    pub column: Column,
    pub offset: Rational,
    pub step: Rational,
    pub origins: BTreeSet<Column>,
}

pub enum Lattice {
    Empty(Obstacle),
    Points {
        /// Sums that are whole at every solution, and that step through the solutions far more
        /// finely than the given columns do.
        coordinates: Vec<Sum>,
        /// Of the watched sums that the equations leave only discrete values.
        strides: Vec<Stride>,
    },
}

fn add_form(form: &mut Form, times: &Rational, other: &Form) {
    for (&column, factor) in other {
        let sum = &form.remove(&column).unwrap_or_default() + &(times * factor);
        if !sum.is_zero() {
            form.insert(column, sum);
        }
    }
}

/// The solutions in which the `whole` columns are whole, unless that takes too long.
///
/// Real columns are eliminated first. Then a unit coefficient eliminates its column, and larger
/// ones shrink as in Euclid's algorithm, by changes of variables that keep the integer points.
/// The `watched` sums, each with its column, undergo the same changes.
pub fn solve(
    mut equations: Vec<Equation>,
    watched: Vec<(Column, Sum)>,
    whole: impl Fn(Column) -> bool,
) -> Option<Lattice> {
    // Each stays equal to its form less its value.
    let rewritten = watched.iter().map(|(column, sum)| Equation::new(sum, Rational::ZERO, *column));
    let mut rewritten: Vec<_> = rewritten.collect();
    // What each changed variable stands for, over the given ones.
    let mut meanings = BTreeMap::<Column, Form>::new();
    let meaning = |meanings: &BTreeMap<Column, Form>, column: Column| {
        meanings.get(&column).cloned().unwrap_or_else(|| Form::from([(column, Rational::ONE)]))
    };
    let mut steps = 0;
    equations.sort_by_key(|equation| std::cmp::Reverse(equation.form.len()));
    while let Some(mut equation) = equations.pop() {
        while !equation.form.is_empty() {
            steps += (equations.len() + rewritten.len()) / 8 + equation.form.len();
            if steps > tuning::diophantine_steps() {
                return None;
            }
            let real = equation.form.keys().copied().find(|&column| !whole(column));
            if real.is_none() {
                let divisor = equation.form.values().fold(Rational::ZERO, |all, n| all.gcd(n));
                equation.form.values_mut().for_each(|factor| *factor = &*factor / &divisor);
                equation.value = &equation.value / &divisor;
                if !equation.value.is_integer() {
                    let mut sum = Form::new();
                    for (&column, factor) in &equation.form {
                        add_form(&mut sum, factor, &meaning(&meanings, column));
                    }
                    let origins = equation.origins;
                    return Some(Lattice::Empty(Obstacle {
                        sum: sum.into_iter().collect(),
                        origins,
                    }));
                }
            }
            let smallest = || equation.form.iter().min_by_key(|part| part.1.abs()).map(|p| *p.0);
            let pivot = real.or_else(smallest)?;
            let leading = equation.form[&pivot].clone();
            if real.is_some() || leading.is_unit() {
                for other in equations.iter_mut().chain(&mut rewritten) {
                    if let Some(factor) = other.form.get(&pivot) {
                        let times = -&(factor / &leading);
                        add_form(&mut other.form, &times, &equation.form);
                        other.value += &(&times * &equation.value);
                        other.origins.extend(&equation.origins);
                        steps += equation.form.len() + equation.origins.len();
                    }
                }
                break;
            }
            // The pivot now stands for itself plus these multiples of the other columns.
            let others = equation.form.iter().filter(|part| *part.0 != pivot);
            let shift: Form = others.map(|(&column, n)| (column, (n / &leading).round())).collect();
            let mut changed = meaning(&meanings, pivot);
            for (&column, times) in &shift {
                add_form(&mut changed, times, &meaning(&meanings, column));
            }
            meanings.insert(pivot, changed);
            for other in equations.iter_mut().chain(&mut rewritten).chain([&mut equation]) {
                if let Some(factor) = other.form.get(&pivot) {
                    let times = -factor;
                    add_form(&mut other.form, &times, &shift);
                    steps += shift.len();
                }
            }
        }
    }
    let strides = watched.into_iter().zip(rewritten).filter_map(|((column, _), mut sum)| {
        let step = sum.form.values().fold(Rational::ZERO, |all, factor| all.gcd(factor));
        sum.origins.remove(&column);
        let is_discrete = !step.is_zero() && sum.form.keys().all(|&column| whole(column));
        is_discrete.then(|| Stride { column, offset: -&sum.value, step, origins: sum.origins })
    });
    Some(Lattice::Points {
        strides: strides.collect(),
        coordinates: meanings.into_values().map(|form| form.into_iter().collect()).collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find_obstacle(equations: Vec<Equation>, whole: impl Fn(Column) -> bool) -> Option<Obstacle> {
        match solve(equations, vec![], whole).unwrap() {
            Lattice::Empty(obstacle) => Some(obstacle),
            Lattice::Points { .. } => None,
        }
    }

    fn system(rows: &[([i128; 3], i128)]) -> Vec<Equation> {
        let equation = |(origin, (factors, value)): (Column, &([i128; 3], i128))| {
            let parts = (0..).zip(factors).filter(|part| *part.1 != 0);
            let sum: Sum = parts.map(|(column, &factor)| (column, factor.into())).collect();
            Equation::new(&sum, (*value).into(), origin)
        };
        (0..).zip(rows).map(equation).collect()
    }

    #[test]
    fn no_number_is_both_odd_and_even() {
        let rows = [([1, -2, 0], 1), ([1, 0, -2], 0)];
        let obstacle = find_obstacle(system(&rows), |_| true).unwrap();
        assert_eq!(obstacle.origins, BTreeSet::from([0, 1]));
        assert_eq!(obstacle.sum.iter().map(|part| part.0).collect::<Vec<_>>(), [1, 2]);
        assert!(find_obstacle(system(&rows), |column| column != 2).is_none());
    }

    #[test]
    fn coprime_coefficients_have_a_solution() {
        assert!(find_obstacle(system(&[([6, 10, 15], 1)]), |_| true).is_none());
        assert!(find_obstacle(system(&[([6, 10, 15], 1), ([0, 0, 1], 2)]), |_| true).is_some());
    }
}
