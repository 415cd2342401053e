//! Polynomials in one variable modulo a small odd prime, and their factorisation by Cantor and
//! Zassenhaus: first by the degrees of the factors, then by random splitting within each degree.
//!
//! Coefficients come lowest first, and results have no leading zeros. The prime is below 2²⁰, so
//! a word holds any sum of products that arises.

use dashu_base::RemEuclid;
use smtls_terms::IBig;

use super::{Bounded, Work};

pub type Residues = Vec<u64>;

#[derive(Clone, Copy)]
pub struct Field(pub u64);

fn trimmed(mut residues: Residues) -> Residues {
    while residues.last() == Some(&0) {
        residues.pop();
    }
    residues
}

impl Field {
    pub fn residue(self, number: &IBig) -> u64 {
        u64::try_from(number.rem_euclid(IBig::from(self.0))).expect("it is below the prime")
    }

    pub fn power(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut result = 1;
        while exponent > 0 {
            if exponent & 1 == 1 {
                result = result * base % self.0;
            }
            (base, exponent) = (base * base % self.0, exponent >> 1);
        }
        result
    }

    fn inverse(self, number: u64) -> u64 {
        self.power(number, self.0 - 2)
    }

    fn reduced(self, mut residues: Residues) -> Residues {
        residues.iter_mut().for_each(|residue| *residue %= self.0);
        trimmed(residues)
    }

    pub fn monic(self, a: &[u64]) -> Residues {
        self.multiply(a, &[a.last().map_or(1, |&leading| self.inverse(leading))])
    }

    pub fn derivative(self, a: &[u64]) -> Residues {
        self.reduced((1..a.len()).map(|power| a[power] * power as u64).collect())
    }

    fn subtract(self, mut a: Residues, b: &[u64]) -> Residues {
        a.resize(a.len().max(b.len()), 0);
        a.iter_mut().zip(b).for_each(|(a, b)| *a += self.0 - b);
        self.reduced(a)
    }

    pub fn multiply(self, a: &[u64], b: &[u64]) -> Residues {
        let mut product = vec![0; a.len() + b.len()];
        for (place, a) in a.iter().enumerate() {
            product[place..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
        }
        self.reduced(product)
    }

    /// The quotient and the remainder.
    fn divide(self, mut a: Residues, b: &[u64]) -> (Residues, Residues) {
        let (&leading, lower) = b.split_last().expect("the divisor is not zero");
        let inverse = if leading == 1 { 1 } else { self.inverse(leading) };
        let mut quotient = vec![0; a.len().saturating_sub(lower.len())];
        for place in (0..quotient.len()).rev() {
            let digit = a.pop().unwrap_or(0) % self.0 * inverse % self.0;
            a[place..].iter_mut().zip(lower).for_each(|(a, b)| *a += (self.0 - digit) * b);
            quotient[place] = digit;
        }
        (trimmed(quotient), self.reduced(a))
    }

    /// Monic.
    pub fn gcd(self, a: Residues, b: Residues) -> Residues {
        let (mut a, mut b) = (trimmed(a), trimmed(b));
        while !b.is_empty() {
            let rest = self.divide(a, &b).1;
            (a, b) = (b, rest);
        }
        self.monic(&a)
    }

    /// For coprime `a` and `b`, the least `s` and `t` with `s·a + t·b = 1`.
    pub fn bezout(self, a: &[u64], b: &[u64]) -> [Residues; 2] {
        let (mut old, mut new) = ([a.to_vec(), vec![1], vec![]], [b.to_vec(), vec![], vec![1]]);
        while !new[0].is_empty() {
            let quotient = self.divide(old[0].clone(), &new[0]).0;
            for (old, new) in old.iter_mut().zip(&new) {
                *old = self.subtract(std::mem::take(old), &self.multiply(&quotient, new));
            }
            std::mem::swap(&mut old, &mut new);
        }
        let scale = [self.inverse(old[0][0])];
        [self.multiply(&old[1], &scale), self.multiply(&old[2], &scale)]
    }

    fn multiply_modulo(self, a: &[u64], b: &[u64], by: &[u64], work: &Work) -> Bounded<Residues> {
        work.spend(4 + by.len() / 2 + by.len() * by.len() / 16)?;
        Ok(self.divide(self.multiply(a, b), by).1)
    }

    fn power_modulo(self, a: &[u64], exponent: u64, by: &[u64], work: &Work) -> Bounded<Residues> {
        let mut result = vec![1];
        for bit in (0..=exponent.ilog2()).rev() {
            result = self.multiply_modulo(&result, &result, by, work)?;
            if exponent >> bit & 1 == 1 {
                result = self.multiply_modulo(&result, a, by, work)?;
            }
        }
        Ok(result)
    }

    /// Of a monic polynomial without repeated factors: each degree that its factors have, with the
    /// product of those factors.
    pub fn by_degree(self, whole: &[u64], work: &Work) -> Bounded<Vec<(usize, Residues)>> {
        let (mut rest, mut power, mut found) = (whole.to_vec(), vec![0, 1], vec![]);
        let mut degree = 1;
        while 2 * degree < rest.len() {
            power = self.power_modulo(&power, self.0, &rest, work)?;
            work.spend(rest.len() * (4 + rest.len() / 4))?;
            let group = self.gcd(rest.clone(), self.subtract(power.clone(), &[0, 1]));
            if group.len() > 1 {
                rest = self.divide(rest, &group).0;
                found.push((degree, group));
            }
            degree += 1;
        }
        found.extend((rest.len() > 1).then(|| (rest.len() - 1, rest)));
        Ok(found)
    }

    /// The factors of a product of distinct monic ones that all have this degree.
    pub fn split(self, group: Residues, degree: usize, work: &Work) -> Bounded<Vec<Residues>> {
        let (mut pending, mut factors, mut random) = (vec![group], vec![], 1u64);
        while let Some(group) = pending.pop() {
            if group.len() == degree + 1 {
                factors.push(group);
                continue;
            }
            let residues = (1..group.len()).map(|_| {
                random = random.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
                random >> 33
            });
            // The norm of a random element is a square modulo about half of the factors.
            let mut conjugate = self.reduced(residues.collect());
            let mut norm = conjugate.clone();
            for _ in 1..degree {
                conjugate = self.power_modulo(&conjugate, self.0, &group, work)?;
                norm = self.multiply_modulo(&norm, &conjugate, &group, work)?;
            }
            let character = self.power_modulo(&norm, self.0 / 2, &group, work)?;
            let part = self.gcd(group.clone(), self.subtract(character, &[1]));
            if part.len() == 1 || part.len() == group.len() {
                pending.push(group);
            } else {
                pending.extend([self.divide(group, &part).0, part]);
            }
        }
        Ok(factors)
    }
}
