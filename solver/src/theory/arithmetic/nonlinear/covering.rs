//! Cylindrical algebraic coverings (Ábrahám, Davenport, England and Kremer), which decide a
//! conjunction of polynomial constraints over the reals.
//!
//! Variables get values in order. The line above a partial point is covered by cells in which the
//! constraints have no solution, and a value outside them all is tried next. Once the line is
//! covered, McCallum's projection gives polynomials in the lower variables. Wherever those keep
//! their order of vanishing, the cells keep their meaning and still overlap, so the region around
//! the point is a cell of the level below. A polynomial that is zero on the whole line brings its
//! partial derivatives along, which restores what the projection lacks there.
//!
//! An integer variable gets a further cell for each gap between two integers. That is sound, and
//! need not end.

use std::collections::BTreeSet;

use smtls_terms::{IBig, RBig};

use super::projection::{Factors, Id, Projection};
use super::system::Relation;
use crate::algebra::{self, Bounded, Polynomial, Real, Variable, Work};

pub struct Unknown {
    pub is_whole: bool,
    /// The value to try first.
    pub hint: RBig,
}

/// A solution, or the places of constraints that have none.
pub type Outcome = Result<Vec<Real>, BTreeSet<usize>>;

/// A place on the line: a number, or just before it with -1, or just after it with 1.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Least,
    At(Real, i8),
    Greatest,
}

impl Place {
    fn number(&self) -> Option<&Real> {
        match self {
            Place::At(number, _) => Some(number),
            _ => None,
        }
    }

    fn moved(&self, step: i8) -> Place {
        match self {
            Place::At(number, offset) => Place::At(number.clone(), offset + step),
            infinite => infinite.clone(),
        }
    }
}

/// A section, which is one root, or a sector between two.
struct Cell {
    /// Both belong to it.
    ends: [Place; 2],
    /// For each finite end, a polynomial with that root.
    borders: [Option<Id>; 2],
    /// It holds no solution for as long as these, of this level or lower, are invariant in it.
    factors: Vec<Id>,
    origins: BTreeSet<usize>,
}

impl Cell {
    fn section(root: Real, border: Id, mut factors: Vec<Id>, origins: BTreeSet<usize>) -> Cell {
        factors.push(border);
        let ends = [Place::At(root.clone(), 0), Place::At(root, 0)];
        Cell { ends, borders: [Some(border); 2], factors, origins }
    }

    fn sector(ends: [Option<&(Real, Id)>; 2], factors: Vec<Id>, origins: BTreeSet<usize>) -> Cell {
        let start = ends[0].map_or(Place::Least, |end| Place::At(end.0.clone(), 1));
        let end = ends[1].map_or(Place::Greatest, |end| Place::At(end.0.clone(), -1));
        Cell { ends: [start, end], borders: ends.map(|end| Some(end?.1)), factors, origins }
    }
}

struct Covering<'a> {
    constraints: &'a [(Polynomial, Relation)],
    unknowns: &'a [Unknown],
    /// The constraints by main variable, the simplest first.
    levels: Vec<Vec<usize>>,
    factors: Vec<Option<Factors>>,
    projection: Projection<'a>,
}

/// No constraint is constant.
pub fn solve(
    constraints: &[(Polynomial, Relation)],
    unknowns: &[Unknown],
    work: &Work,
) -> Bounded<Outcome> {
    let mut levels = vec![vec![]; unknowns.len()];
    for (place, (polynomial, _)) in constraints.iter().enumerate() {
        levels[polynomial.main_variable().expect("it is not constant") as usize].push(place);
    }
    for level in &mut levels {
        level.sort_by_cached_key(|&place| {
            (constraints[place].0.degree(), constraints[place].0.size())
        });
    }
    let (factors, projection) =
        (vec![None; constraints.len()], Projection::new(unknowns.len(), work));
    let mut covering = Covering { constraints, unknowns, levels, factors, projection };
    Ok(match covering.cover(0)? {
        None => Ok(covering.projection.point),
        Some(cells) => Err(cells.into_iter().flat_map(|cell| cell.origins).collect()),
    })
}

impl Covering<'_> {
    /// Overlapping cells that cover the line, in order. `None` once the point is a solution.
    fn cover(&mut self, level: Variable) -> Bounded<Option<Vec<Cell>>> {
        let Some(own) = self.levels.get(level as usize).cloned() else { return Ok(None) };
        let mut cells = vec![];
        // With an equation, the others matter only at its roots, which spares their discriminants.
        let mut equation = None;
        for &place in own.iter().filter(|&&place| self.constraints[place].1 == Relation::Zero) {
            let roots = self.exclude(place, level, &mut cells)?;
            if !cells.is_empty() {
                equation = Some(roots);
                break;
            }
        }
        for &place in own.iter().filter(|_| equation.is_none()) {
            self.exclude(place, level, &mut cells)?;
            if gaps(&mut cells).is_empty() {
                break;
            }
        }
        loop {
            self.projection.work.spend(20 + 8 * cells.len())?;
            let gaps = gaps(&mut cells);
            let Some([first, _]) = gaps.first() else { return Ok(Some(chain(cells))) };
            let Some(value) = sample(&gaps, &self.unknowns[level as usize]) else {
                cells.push(self.between_integers(level, first)?);
                continue;
            };
            self.projection.assign(level, value.clone());
            let on_root = equation.iter().flatten().find(|root| root.0 == value).map(|root| root.1);
            let mut failure = None;
            for &place in own.iter().filter(|_| on_root.is_some()) {
                let factors = self.factors_of(place)?;
                let (polynomial, relation) = &self.constraints[place];
                let sign = match on_root.is_some_and(|border| factors.contains(&border)) {
                    true => std::cmp::Ordering::Equal,
                    false => algebra::sign_at(
                        polynomial,
                        &mut self.projection.point,
                        self.projection.work,
                    )?,
                };
                if !relation.admits(sign) {
                    failure = Some((factors.to_vec(), BTreeSet::from([place])));
                    break;
                }
            }
            let (factors, origins) = match failure {
                Some(failure) => failure,
                None => {
                    let Some(above) = self.cover(level + 1)? else { return Ok(None) };
                    let factors = self.project(level + 1, &above)?;
                    (
                        self.with_derivatives(level, factors)?,
                        above.into_iter().flat_map(|c| c.origins).collect(),
                    )
                }
            };
            let is_concerned = factors.iter().any(|&factor| self.projection.level(factor) == level);
            cells.push(match on_root.filter(|_| is_concerned) {
                Some(border) => Cell::section(value, border, factors, origins),
                None => self.cell_around(level, value, factors, origins)?,
            });
        }
    }

    fn factors_of(&mut self, place: usize) -> Bounded<Factors> {
        if let Some(known) = &self.factors[place] {
            return Ok(known.clone());
        }
        let factors = self.projection.factors(&self.constraints[place].0)?;
        Ok(self.factors[place].insert(factors).clone())
    }

    /// The roots of those of this level, in order, each with the cheapest polynomial that has it.
    fn roots(&mut self, level: Variable, factors: &[Id]) -> Bounded<Vec<(Real, Id)>> {
        let mut roots = vec![];
        for &factor in factors {
            if self.projection.level(factor) == level {
                let found = self.projection.roots(factor)?;
                roots.extend(
                    found.iter().flat_map(|found| found.iter()).map(|root| (root.clone(), factor)),
                );
            }
        }
        self.projection.work.spend(16 * roots.len())?;
        let cost = |id| self.projection.cost(id);
        roots.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| cost(a.1).cmp(&cost(b.1))));
        roots.dedup_by(|later, first| later.0 == first.0);
        Ok(roots)
    }

    /// Adds the cells in which a constraint is false, and gives its roots.
    fn exclude(
        &mut self,
        place: usize,
        level: Variable,
        cells: &mut Vec<Cell>,
    ) -> Bounded<Vec<(Real, Id)>> {
        let (factors, (polynomial, relation)) = (self.factors_of(place)?, &self.constraints[place]);
        let roots = self.roots(level, &factors)?;
        for gap in 0..=roots.len() {
            let sector = Cell::sector(
                [roots.get(gap.wrapping_sub(1)), roots.get(gap)],
                factors.to_vec(),
                [place].into(),
            );
            self.projection.assign(level, Real::Rational(inside(&sector.ends)));
            let sign =
                algebra::sign_at(polynomial, &mut self.projection.point, self.projection.work)?;
            if !relation.admits(sign) {
                cells.push(sector);
            }
        }
        if *relation == Relation::Positive {
            let section = |(root, border): &(Real, Id)| {
                Cell::section(root.clone(), *border, vec![], [place].into())
            };
            cells.extend(roots.iter().map(section));
        }
        Ok(roots)
    }

    fn between_integers(&mut self, level: Variable, place: &Place) -> Bounded<Cell> {
        let below = place.number().expect("an unbounded gap has integers").floor();
        let mut ends = vec![];
        for end in [below.clone(), below + IBig::ONE] {
            let border =
                self.projection.factors(&Polynomial::univariate(level, &[-&end, IBig::ONE]))?[0];
            ends.push((Real::Rational(end.into()), border));
        }
        Ok(Cell::sector([ends.first(), ends.last()], vec![ends[0].1, ends[1].1], BTreeSet::new()))
    }

    fn cell_around(
        &mut self,
        level: Variable,
        value: Real,
        factors: Vec<Id>,
        origins: BTreeSet<usize>,
    ) -> Bounded<Cell> {
        let roots = self.roots(level, &factors)?;
        Ok(match roots.binary_search_by(|root| root.0.cmp(&value)) {
            Ok(place) => Cell::section(value, roots[place].1, factors, origins),
            Err(gap) => {
                Cell::sector([roots.get(gap.wrapping_sub(1)), roots.get(gap)], factors, origins)
            }
        })
    }

    /// Where a polynomial is zero throughout, its order is one more than the least among its
    /// partial derivatives.
    fn with_derivatives(&mut self, level: Variable, mut factors: BTreeSet<Id>) -> Bounded<Vec<Id>> {
        let mut pending = Vec::from_iter(factors.iter().copied());
        while let Some(factor) = pending.pop() {
            if self.projection.level(factor) == level
                && !self.projection.leading_coefficients(factor)?.1
            {
                let polynomial = self.projection.polynomial(factor);
                for variable in polynomial.variables() {
                    let found = self.projection.factors(&polynomial.derivative(variable))?;
                    pending.extend(found.iter().filter(|&&id| factors.insert(id)));
                }
            }
        }
        Ok(factors.into_iter().collect())
    }

    /// Polynomials of lower levels that keep the cells a covering.
    fn project(&mut self, level: Variable, cells: &[Cell]) -> Bounded<BTreeSet<Id>> {
        let (projection, mut found) = (&mut self.projection, BTreeSet::new());
        for cell in cells {
            let section = cell.borders[0].filter(|_| cell.ends[0] == cell.ends[1]);
            if let (Some(_), Some(root)) = (section, cell.ends[0].number()) {
                projection.assign(level, root.clone());
            }
            for &factor in &cell.factors {
                if projection.level(factor) < level {
                    found.insert(factor);
                    continue;
                }
                if let Some(border) = section {
                    let (resultant, are_coprime) = projection.resultant(border, factor)?;
                    found.extend(resultant.iter());
                    // That fixes its sign in the section, and so its order unless it is zero.
                    if are_coprime && !projection.is_zero(&projection.polynomial(factor))? {
                        continue;
                    }
                }
                let (coefficients, has_degree) = projection.leading_coefficients(factor)?;
                found.extend(coefficients);
                if has_degree {
                    found.extend(projection.discriminant(factor)?.iter());
                }
                let Some(roots) =
                    section.is_none().then(|| projection.roots(factor)).transpose()?.flatten()
                else {
                    continue;
                };
                let is_outside = [
                    roots.first().zip(cell.ends[0].number()).is_some_and(|(root, end)| root <= end),
                    roots.last().zip(cell.ends[1].number()).is_some_and(|(root, end)| root >= end),
                ];
                for (border, is_outside) in cell.borders.into_iter().zip(is_outside) {
                    if let Some(border) = border.filter(|_| is_outside) {
                        found.extend(projection.resultant(border, factor)?.0.iter());
                    }
                }
            }
        }
        for pair in cells.windows(2) {
            if let (Some(left), Some(right)) = (pair[0].borders[1], pair[1].borders[0]) {
                found.extend(projection.resultant(left, right)?.0.iter());
            }
        }
        Ok(found)
    }
}

/// The stretches that no cell covers. Sorts the cells.
fn gaps(cells: &mut [Cell]) -> Vec<[Place; 2]> {
    cells.sort_by(|a, b| a.ends[0].cmp(&b.ends[0]));
    let (mut next, mut gaps) = (Place::Least, vec![]);
    for Cell { ends: [start, end], .. } in cells.iter() {
        if *start > next {
            gaps.push([next.clone(), start.moved(-1)]);
        }
        if *end >= next {
            next = end.moved(1);
        }
    }
    gaps.extend((next != Place::Greatest).then_some([next, Place::Greatest]));
    gaps
}

/// The fewest of the sorted cells that still cover the line.
fn chain(cells: Vec<Cell>) -> Vec<Cell> {
    let (mut next, mut chain, mut cells) = (Place::Least, vec![], cells.into_iter().peekable());
    while next != Place::Greatest {
        let reaching = std::iter::from_fn(|| cells.next_if(|cell| cell.ends[0] <= next));
        let best = reaching
            .max_by(|a, b| a.ends[1].cmp(&b.ends[1]).then(b.factors.len().cmp(&a.factors.len())));
        let best = best.expect("there is no gap");
        next = best.ends[1].moved(1);
        chain.push(best);
    }
    chain
}

/// The integer in a stretch that is nearest to `target`.
fn integer_in([start, end]: &[Place; 2], target: &IBig) -> Option<IBig> {
    let is_on = |number: &Real, offset: i8| number.is_integer() && offset == 0;
    let least = match start {
        Place::At(number, offset) => Some(number.floor() + u8::from(!is_on(number, *offset))),
        _ => None,
    };
    let most = match end {
        Place::At(number, offset) => Some(number.floor() - u8::from(is_on(number, offset + 1))),
        _ => None,
    };
    let nearest = least.iter().fold(target, std::cmp::max);
    let nearest = most.iter().fold(nearest, std::cmp::min);
    least.as_ref().is_none_or(|least| nearest >= least).then(|| nearest.clone())
}

/// A short number in a stretch that is more than a point.
fn inside(ends: &[Place; 2]) -> RBig {
    match (integer_in(ends, &IBig::ZERO), ends.each_ref().map(Place::number)) {
        (Some(integer), _) => integer.into(),
        (None, [Some(low), Some(high)]) => low.below(high),
        _ => unreachable!("an unbounded stretch has integers"),
    }
}

/// The simplest value in the gaps. `None` if it must be whole and none is.
fn sample(gaps: &[[Place; 2]], Unknown { is_whole, hint }: &Unknown) -> Option<Real> {
    let hinted = Place::At(Real::Rational(hint.clone()), 0);
    if gaps.iter().any(|[start, end]| *start <= hinted && hinted <= *end) {
        return hinted.number().cloned();
    }
    let target = hint.round();
    let integers = gaps.iter().filter_map(|gap| integer_in(gap, &target));
    let nearest =
        integers.min_by_key(|integer| dashu_base::UnsignedAbs::unsigned_abs(integer - &target));
    if nearest.is_some() || *is_whole {
        return nearest.map(|integer| Real::Rational(integer.into()));
    }
    let wide = gaps.iter().filter(|[start, end]| start.number() != end.number()).map(inside);
    if let Some(shortest) = wide.min_by(|a, b| a.denominator().cmp(b.denominator())) {
        return Some(Real::Rational(shortest));
    }
    let points = gaps.iter().filter_map(|gap| gap[0].number());
    let degree = |point: &&Real| match point {
        Real::Rational(_) => 0,
        Real::Irrational(number) => number.polynomial().len(),
    };
    points.min_by_key(degree).cloned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Limits;

    /// Sparse, with small numbers, and zero at the point, so that roots coincide and coefficients
    /// vanish there.
    fn through(point: &[i64], random: &mut fastrand::Rng, work: &Work) -> Polynomial {
        let mut sum = Polynomial::ZERO;
        for _ in 0..random.usize(1..4) {
            let mut term = Polynomial::Constant(random.choice([-2, -1, 1, 1, 2]).unwrap().into());
            for place in 0..random.usize(1..3) {
                let variable = random.usize(..point.len());
                let root =
                    if place == 0 || random.bool() { point[variable] } else { random.i64(-1..2) };
                let factor =
                    Polynomial::univariate(variable as Variable, &[(-root).into(), IBig::ONE]);
                term = term.times(&factor, work).unwrap();
            }
            sum.add(term);
        }
        sum
    }

    #[test]
    fn a_planted_solution_is_never_covered() {
        let cases = std::env::var("SMTLS_CASES").map_or(300, |cases| cases.parse().unwrap());
        let (free, mut solved) = (Work::new(u64::MAX, &Limits::default()), 0);
        for seed in 0..cases {
            let mut random = fastrand::Rng::with_seed(seed);
            let point: Vec<_> = (0..random.usize(2..5)).map(|_| random.i64(-3..4)).collect();
            let mut constraints = vec![];
            for _ in 0..random.usize(3..10) {
                let mut polynomial = through(&point, &mut random, &free);
                let relation = match random.u8(..6) {
                    0 => Relation::Zero,
                    1 => Relation::Positive,
                    _ => Relation::NotNegative,
                };
                if relation == Relation::Positive {
                    polynomial = polynomial.times(&Polynomial::Constant(8.into()), &free).unwrap();
                    polynomial.add(Polynomial::ONE);
                }
                constraints.extend((polynomial.degree() > 0).then_some((polynomial, relation)));
            }
            let unknown =
                |_| Unknown { is_whole: random.u8(..8) == 0, hint: random.i8(-9..10).into() };
            let unknowns: Vec<_> = point.iter().map(unknown).collect();
            let work = Work::new(500_000, &Limits::default());
            let Ok(outcome) = solve(&constraints, &unknowns, &work) else { continue };
            let mut found =
                outcome.unwrap_or_else(|core| panic!("seed {seed} has the core {core:?}"));
            for (polynomial, relation) in &constraints {
                assert!(
                    relation.admits(algebra::sign_at(polynomial, &mut found, &free).unwrap()),
                    "seed {seed}"
                );
            }
            solved += 1;
        }
        assert!(solved * 10 >= cases * 9, "only {solved} are solved");
    }
}
