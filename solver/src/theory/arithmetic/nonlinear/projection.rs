//! The polynomials of a covering, and the parts of McCallum's projection, each computed once.
//!
//! Every polynomial here is square-free and has no factor without its main variable. Two of them
//! may still share a factor, which their resultant reveals by being zero.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::algebra::{self, Bounded, Polynomial, Real, Variable, Work};

pub type Id = usize;
pub type Factors = Rc<[Id]>;
pub type Roots = Option<Rc<[Real]>>;

/// A new polynomial is tested for a common factor with so many of the earliest.
const MOST_TRIAL_DIVISORS: usize = 16;

struct Entry {
    polynomial: Rc<Polynomial>,
    /// Its highest variable but the main one.
    below: Option<Variable>,
    discriminant: Option<Factors>,
    /// With the stamp that the variable `below` had.
    roots: Option<(u64, Roots)>,
}

pub struct Projection<'a> {
    pub work: &'a Work,
    pub point: Vec<Real>,
    /// Tell apart the values that each variable has had. Higher variables are set after it.
    stamps: Vec<u64>,
    clock: u64,
    entries: Vec<Entry>,
    factors: FxHashMap<Polynomial, Factors>,
    resultants: FxHashMap<[Id; 2], (Factors, bool)>,
    /// By main variable, those that have others too.
    divisors: Vec<Vec<Id>>,
}

impl<'a> Projection<'a> {
    pub fn new(variables: usize, work: &'a Work) -> Projection<'a> {
        Projection {
            work,
            point: vec![Real::ZERO; variables],
            stamps: vec![0; variables],
            clock: 0,
            entries: vec![],
            factors: FxHashMap::default(),
            resultants: FxHashMap::default(),
            divisors: vec![vec![]; variables],
        }
    }

    pub fn assign(&mut self, level: Variable, value: Real) {
        self.clock += 1;
        (self.point[level as usize], self.stamps[level as usize]) = (value, self.clock);
    }

    pub fn polynomial(&self, id: Id) -> Rc<Polynomial> {
        self.entries[id].polynomial.clone()
    }

    pub fn level(&self, id: Id) -> Variable {
        self.entries[id].polynomial.main_variable().expect("a factor is not constant")
    }

    /// Lower for a polynomial whose resultants are smaller.
    pub fn cost(&self, id: Id) -> (usize, Option<Variable>, Id) {
        (self.entries[id].polynomial.degree(), self.entries[id].below, id)
    }

    pub fn is_zero(&mut self, polynomial: &Polynomial) -> Bounded<bool> {
        Ok(algebra::sign_at(polynomial, &mut self.point, self.work)?.is_eq())
    }

    pub fn factors(&mut self, polynomial: &Polynomial) -> Bounded<Factors> {
        self.work.spend(8 + 2 * polynomial.size().0)?;
        let polynomial = polynomial.clone().normalised();
        if let Some(known) = self.factors.get(&polynomial) {
            return Ok(known.clone());
        }
        let (mut pending, mut ids) =
            (algebra::square_free_factors(polynomial.clone(), self.work)?, vec![]);
        'pending: while let Some(factor) = pending.pop() {
            if let Some(known) = self.factors.get(&factor) {
                ids.extend(known.iter());
                continue;
            }
            let mut variables = factor.variables().into_iter().rev();
            let (Some(main), below) = (variables.next(), variables.next()) else { continue };
            let divisors = &mut self.divisors[main as usize];
            for &known in divisors.iter().filter(|_| below.is_some() && factor.degree() > 1) {
                let common = algebra::gcd(&factor, &self.entries[known].polynomial, self.work)?;
                if common.degree() > 0 && common != factor {
                    pending.extend([factor.quotient(&common, self.work)?, common]);
                    continue 'pending;
                }
            }
            let id = self.entries.len();
            if below.is_some() && divisors.len() < MOST_TRIAL_DIVISORS {
                divisors.push(id);
            }
            self.factors.insert(factor.clone(), [id].into());
            self.entries.push(Entry {
                polynomial: factor.into(),
                below,
                discriminant: None,
                roots: None,
            });
            ids.push(id);
        }
        Ok(self.factors.entry(polynomial).or_insert(ids.into()).clone())
    }

    /// Over the present values of the lower variables. `None` if it is zero throughout.
    pub fn roots(&mut self, id: Id) -> Bounded<Roots> {
        self.work.spend(4)?;
        let entry = &mut self.entries[id];
        let stamp = entry.below.map_or(0, |below| self.stamps[below as usize]);
        if let Some((_, roots)) = entry.roots.as_ref().filter(|known| known.0 == stamp) {
            return Ok(roots.clone());
        }
        self.work.spend(100)?;
        let roots = algebra::roots_at(&entry.polynomial, &mut self.point, self.work)?.map(Rc::from);
        Ok(entry.roots.insert((stamp, roots)).1.clone())
    }

    /// Its coefficients from the leading one down to the first that is not zero at the point, and
    /// whether there is such a one.
    pub fn leading_coefficients(&mut self, id: Id) -> Bounded<(Vec<Id>, bool)> {
        let mut found = vec![];
        for coefficient in self.polynomial(id).coefficients().iter().rev() {
            found.extend(self.factors(coefficient)?.iter());
            if !self.is_zero(coefficient)? {
                return Ok((found, true));
            }
        }
        Ok((found, false))
    }

    pub fn discriminant(&mut self, id: Id) -> Bounded<Factors> {
        if let Some(known) = &self.entries[id].discriminant {
            return Ok(known.clone());
        }
        let factors = self.factors(&algebra::discriminant(&self.polynomial(id), self.work)?)?;
        Ok(self.entries[id].discriminant.insert(factors).clone())
    }

    /// With whether they are coprime. If not, it is of what they do not share, and their
    /// discriminants have the rest.
    pub fn resultant(&mut self, a: Id, b: Id) -> Bounded<(Factors, bool)> {
        let key = [a.min(b), a.max(b)];
        if a == b {
            return Ok(([].into(), false));
        } else if let Some(known) = self.resultants.get(&key) {
            return Ok(known.clone());
        }
        let (level, work, [a, b]) = (self.level(a), self.work, key.map(|id| self.polynomial(id)));
        let mut resultant = match key.map(|id| self.entries[id].below) {
            // Both are irreducible.
            [None, None] => Polynomial::ONE,
            _ => algebra::resultant(&a, &b, level, work)?,
        };
        let are_coprime = !resultant.is_zero();
        if !are_coprime {
            let common = algebra::gcd(&a, &b, work)?;
            let (a, b) = (a.quotient(&common, work)?, b.quotient(&common, work)?);
            if a.degree_in(level).min(b.degree_in(level)) > 0 {
                resultant = algebra::resultant(&a, &b, level, work)?;
            }
        }
        let factors = self.factors(&resultant)?;
        Ok(self.resultants.entry(key).or_insert((factors, are_coprime)).clone())
    }
}
