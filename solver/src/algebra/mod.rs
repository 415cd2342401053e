//! Exact computation with polynomials over the integers and with their real roots.
//!
//! Nothing here knows of terms or of the search. Whatever can take long spends [`Work`].

mod factor;
mod gcd;
mod modular;
mod number;
mod point;
mod polynomial;
mod resultant;
#[cfg(test)]
mod tests;
mod univariate;

use std::cell::Cell;

use dashu_base::BitTest;
use smtls_terms::IBig;

pub use self::gcd::{gcd, square_free_factors};
pub use self::number::{Algebraic, Real, real_roots};
pub use self::point::{roots_at, sign_at, value_at};
pub use self::polynomial::{Polynomial, Variable};
pub use self::resultant::{discriminant, resultant};
use crate::limits::Limits;

/// The work or the time that was allowed has run out.
#[derive(Debug, PartialEq, Eq)]
pub struct Exhausted;

pub type Bounded<T> = Result<T, Exhausted>;

/// An allowance of steps, each about one operation on small integers.
pub struct Work {
    allowed: Cell<u64>,
    spent: Cell<u64>,
    limits: Limits,
}

impl Work {
    pub fn new(allowed: u64, limits: &Limits) -> Work {
        Work { allowed: allowed.into(), spent: Cell::new(0), limits: *limits }
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Gives a task so many more steps, whatever was left.
    pub fn within<T>(&self, steps: u64, task: impl FnOnce() -> T) -> T {
        let allowed = self.allowed.replace(self.spent().saturating_add(steps));
        let result = task();
        self.allowed.set(allowed);
        result
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Bounded<()> {
        let before = self.spent.get();
        let after = before.saturating_add(steps as u64);
        self.spent.set(after);
        let is_over =
            after > self.allowed.get() || (before ^ after) >> 14 != 0 && self.limits.expired();
        if is_over { Err(Exhausted) } else { Ok(()) }
    }

    /// Pays for `count` products of numbers with so many bits.
    #[inline]
    pub fn spend_products(&self, count: usize, [a, b]: [usize; 2]) -> Bounded<()> {
        let (a, b) = (a / 64 + 1, b / 64 + 1);
        self.spend(count.saturating_mul(1 + (a + b) / 4 + a.saturating_mul(b) / 32))
    }

    #[inline]
    fn multiply(&self, a: &IBig, b: &IBig) -> Bounded<IBig> {
        self.spend_products(1, [a.bit_len(), b.bit_len()])?;
        Ok(a * b)
    }
}
