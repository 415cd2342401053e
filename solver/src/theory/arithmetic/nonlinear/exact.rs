//! Puts a system to the covering procedure, whose cost is doubly exponential in its variables.
//!
//! So equations that are linear in a variable eliminate it first, and the order of the others is
//! chosen by Brown's heuristic. A large system is taken a few constraints at a time: a part without
//! a solution refutes it, and otherwise what the part's solution violates joins the part.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use smtls_terms::{IBig, RBig, with_stack};

use super::covering::{self, Unknown};
use super::form::Form;
use super::system::{Finding, Relation, System};
use crate::algebra::{self, Bounded, Exhausted, Polynomial, Real, Variable, Work};
use crate::theory::arithmetic::simplex::Column;
use crate::tuning;

/// Bounds the depth of recursion in a polynomial.
const MOST_VARIABLES: usize = 100;
/// In coefficients. Repeated squaring would otherwise fill the memory before the work runs out.
const LARGEST_FACTORS: usize = 20_000;
/// A trial of a smaller core gets these on top of what the core took.
const SHRINKING_STEPS: u64 = 10_000;

/// A polynomial and its positive denominator.
type Fraction = (Polynomial, IBig);

struct Exact<'a> {
    system: &'a System<'a>,
    work: &'a Work,
    /// Varies the heuristics.
    attempt: u32,
    products: FxHashMap<Column, Fraction>,
    polynomials: Vec<Option<Polynomial>>,
    /// By column.
    point: Vec<Real>,
}

pub fn solve(system: &System<'_>, attempt: u32, work: &Work) -> Bounded<Finding> {
    work.spend(system.values.len() + 20 * system.constraints.len())?;
    let mut exact = Exact {
        system,
        work,
        attempt,
        products: FxHashMap::default(),
        polynomials: vec![None; system.constraints.len()],
        point: system.values.iter().map(|value| Real::Rational(value.to_big())).collect(),
    };
    let mut supports = vec![];
    for constraint in &system.constraints {
        let mut columns = system.products.closure(constraint.form.columns());
        work.spend(columns.len())?;
        columns.retain(|&column| system.products.factors(column).is_none());
        supports.push(columns);
    }
    let places = 0..system.constraints.len();
    let is_whole =
        attempt.is_multiple_of(2) && system.variables().count() <= tuning::most_variables_at_once();
    let mut violated: Vec<_> =
        places.clone().filter(|&p| is_whole || system.constraints[p].is_violated).collect();
    let (mut part, mut variables) = (BTreeSet::new(), BTreeSet::new());
    loop {
        let novelty = |place: usize, variables: &BTreeSet<Column>| {
            supports[place].iter().filter(|column| !variables.contains(column)).count()
        };
        let Some(&simplest) = violated.iter().min_by_key(|&&place| novelty(place, &variables))
        else {
            let value = |column| (column, exact.point[column as usize].clone());
            return Ok(Finding::Solution(variables.into_iter().map(value).collect()));
        };
        variables.extend(&supports[simplest]);
        if is_whole {
            variables.extend(system.variables());
        }
        // Bounds on one variable cost next to nothing.
        let bounds = places.clone().filter(|&place| supports[place].len() == 1);
        part.extend(
            violated.iter().copied().chain(bounds).filter(|&p| novelty(p, &variables) == 0),
        );
        if variables.len() > MOST_VARIABLES {
            return Err(Exhausted);
        }
        if let Some(core) = exact.solve_part(&part, !is_whole)? {
            return Ok(Finding::Core(exact.shrink(core)));
        }
        work.spend(4 * supports.len())?;
        let was_violated: BTreeSet<_> = violated.drain(..).collect();
        for place in places.clone().filter(|place| !part.contains(place)) {
            let holds = match novelty(place, &variables) == supports[place].len() {
                true => !was_violated.contains(&place),
                false if supports[place].len() > MOST_VARIABLES => return Err(Exhausted),
                false => {
                    let sign = algebra::sign_at(&exact.polynomial(place)?, &mut exact.point, work)?;
                    system.constraints[place].relation.admits(sign)
                }
            };
            violated.extend((!holds).then_some(place));
        }
    }
}

struct Derived {
    polynomial: Polynomial,
    relation: Relation,
    origins: BTreeSet<usize>,
}

impl Exact<'_> {
    fn fraction(&mut self, form: &Form) -> Bounded<Fraction> {
        let mut parts = vec![(Polynomial::ONE, form.constant.to_big())];
        for (column, factor) in &form.parts {
            let (polynomial, denominator) = match self.system.products.factors(*column) {
                None => (Polynomial::variable(*column), IBig::ONE),
                Some(_) if self.products.contains_key(column) => self.products[column].clone(),
                Some([a, b]) => {
                    let (a, b) = with_stack(|| Ok((self.fraction(a)?, self.fraction(b)?)))?;
                    if a.0.size().0 + b.0.size().0 > LARGEST_FACTORS {
                        return Err(Exhausted);
                    }
                    let product = (a.0.times(&b.0, self.work)?, a.1 * b.1);
                    self.products.entry(*column).or_insert(product).clone()
                }
            };
            parts.push((polynomial, factor.to_big() / denominator));
        }
        let common = parts.iter().fold(RBig::ONE, |all, part| (&part.1 * &all).denominator() * all);
        let mut sum = Polynomial::ZERO;
        for (polynomial, factor) in parts {
            let factor = Polynomial::Constant((factor * &common).into_parts().0);
            sum.add_product(&polynomial, &factor, self.work)?;
        }
        Ok((sum, common.into_parts().0))
    }

    fn polynomial(&mut self, place: usize) -> Bounded<Polynomial> {
        if let Some(known) = &self.polynomials[place] {
            return Ok(known.clone());
        }
        let polynomial = self.fraction(&self.system.constraints[place].form)?.0.reduced();
        Ok(self.polynomials[place].insert(polynomial).clone())
    }

    /// Drops the constraints that a core is quickly shown not to need. Equations go first, since
    /// elimination brings them in whether or not they matter.
    fn shrink(&mut self, mut core: BTreeSet<usize>) -> Vec<usize> {
        let (work, mut places) = (self.work, Vec::from_iter(core.iter().copied()));
        places.sort_by_key(|&place| {
            (self.system.constraints[place].relation != Relation::Zero, std::cmp::Reverse(place))
        });
        let each = work.spent() + SHRINKING_STEPS;
        let end = work.spent() + tuning::core_shrinking_effort() * each;
        for place in places {
            if work.spent() < end && core.remove(&place) {
                match work.within(each, || self.solve_part(&core, false)) {
                    Ok(Some(smaller)) => core = smaller,
                    _ => drop(core.insert(place)),
                }
            }
        }
        core.into_iter().collect()
    }

    /// Moves the point to a solution of these constraints, or gives a core.
    fn solve_part(
        &mut self,
        part: &BTreeSet<usize>,
        stays_near: bool,
    ) -> Bounded<Option<BTreeSet<usize>>> {
        let mut derived = vec![];
        for &place in part {
            let (polynomial, relation) =
                (self.polynomial(place)?, self.system.constraints[place].relation);
            derived.push(Derived { polynomial, relation, origins: [place].into() });
        }
        let definitions = self.eliminate(&mut derived)?;
        for Derived { polynomial, relation, origins } in &derived {
            if polynomial.as_constant().is_some_and(|n| !relation.admits(n.cmp(&IBig::ZERO))) {
                return Ok(Some(origins.clone()));
            }
        }
        derived.retain(|constraint| constraint.polynomial.as_constant().is_none());
        let order = self.order(&derived);
        let level = |column| {
            order.iter().position(|&other| other == column).expect("it is ordered") as Variable
        };
        let renamed =
            derived.iter().map(|c| Ok((c.polynomial.renamed(&level, self.work)?, c.relation)));
        let constraints = renamed.collect::<Bounded<Vec<_>>>()?;
        let unknowns = order.iter().map(|&column| {
            let hint = match &self.point[column as usize] {
                Real::Rational(value) if stays_near => value.clone(),
                value if self.attempt % 4 < 2 => value.floor().into(),
                _ => RBig::ONE,
            };
            Unknown { is_whole: self.system.is_whole(column), hint }
        });
        match covering::solve(&constraints, &unknowns.collect::<Vec<_>>(), self.work)? {
            Ok(values) => {
                order.iter().zip(values).for_each(|(&c, value)| self.point[c as usize] = value)
            }
            Err(core) => {
                return Ok(Some(
                    core.into_iter().flat_map(|c| derived[c].origins.clone()).collect(),
                ));
            }
        }
        for (variable, (numerator, denominator)) in definitions.into_iter().rev() {
            let denominator = Polynomial::Constant(denominator);
            self.point[variable as usize] =
                algebra::value_at(&numerator, &denominator, &mut self.point, self.work)?;
        }
        Ok(None)
    }

    /// A variable that an equation defines, with its value. That of an integer must be whole.
    fn solved_form(&self, equation: &Polynomial) -> Option<(Variable, Fraction)> {
        let variables = equation.variables();
        let is_whole = variables.iter().all(|&variable| self.system.is_whole(variable));
        variables.iter().rev().find_map(|&variable| {
            let [rest, Polynomial::Constant(factor)] = &equation.coefficients_in(variable)[..]
            else {
                return None;
            };
            let value = match *factor > IBig::ZERO {
                true => (rest.negated(), factor.clone()),
                false => (rest.clone(), -factor),
            };
            (!self.system.is_whole(variable) || is_whole && value.1.is_one())
                .then_some((variable, value))
        })
    }

    /// Each definition is over the variables that are left after it.
    fn eliminate(&self, derived: &mut Vec<Derived>) -> Bounded<Vec<(Variable, Fraction)>> {
        let mut definitions = vec![];
        loop {
            let mut equations: Vec<_> =
                (0..derived.len()).filter(|&p| derived[p].relation == Relation::Zero).collect();
            self.work.spend(30 * equations.len())?;
            equations.sort_by_cached_key(|&place| derived[place].polynomial.size());
            let solved =
                |place: usize| Some((place, self.solved_form(&derived[place].polynomial)?));
            let Some((place, (variable, value))) = equations.into_iter().find_map(solved) else {
                return Ok(definitions);
            };
            let origins = derived.swap_remove(place).origins;
            for other in derived.iter_mut().filter(|other| other.polynomial.degree_in(variable) > 0)
            {
                other.polynomial =
                    other.polynomial.substitute(variable, &value.0, &value.1, self.work)?.reduced();
                other.origins.extend(&origins);
            }
            definitions.push((variable, value));
        }
    }

    /// The variable that is projected first comes last.
    fn order(&self, derived: &[Derived]) -> Vec<Variable> {
        // Its degree, the highest total degree of a term with it, and the number of those terms.
        let mut measures = BTreeMap::<Variable, [usize; 3]>::new();
        for constraint in derived {
            constraint.polynomial.for_each_term(&mut |powers, _| {
                let total: usize = powers.iter().map(|power| power.1).sum();
                for &(variable, exponent) in powers {
                    let [degree, highest, terms] = measures.entry(variable).or_default();
                    (*degree, *highest, *terms) =
                        (exponent.max(*degree), total.max(*highest), *terms + 1);
                }
            });
        }
        let mut order: Vec<_> = measures.keys().copied().collect();
        let occurrences =
            |variable| derived.iter().filter(|c| c.polynomial.degree_in(variable) > 0).count();
        let shuffled = |variable: Variable| {
            (u64::from(variable) + 1)
                .wrapping_mul(u64::from(self.attempt) * 0x9E37_79B9 + 1)
                .wrapping_mul(0x2545_F491_4F6C_DD1D)
                >> 40
        };
        order.sort_by_cached_key(|&variable| {
            let [degree, highest, terms] = measures[&variable];
            std::cmp::Reverse(match self.attempt / 2 % 3 {
                0 => [degree, highest, terms],
                1 => [occurrences(variable), degree, terms],
                _ => [degree.min(2), shuffled(variable) as usize, 0],
            })
        });
        // Above a real variable, each gap between integers would become a cell of its own.
        order.sort_by_key(|&variable| !self.system.is_whole(variable));
        order
    }
}
