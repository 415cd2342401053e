//! Interval arithmetic over exact numbers, with open and infinite ends. Each result contains every
//! value that the operation takes on its operands.

use dashu_base::UnsignedAbs;
use smtls_terms::RBig;

use crate::term::rational::Rational;
use crate::theory::arithmetic::simplex::{LOWER, UPPER};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct End {
    pub value: Rational,
    pub is_open: bool,
}

impl End {
    pub fn closed(value: Rational) -> End {
        End { value, is_open: false }
    }

    fn negated(&self) -> End {
        End { value: -&self.value, is_open: self.is_open }
    }

    /// Whether it admits less than `other` does, as an end on this side.
    pub fn is_tighter(&self, other: &End, side: usize) -> bool {
        match self.value.cmp(&other.value) {
            std::cmp::Ordering::Equal => self.is_open && !other.is_open,
            order => order.is_gt() == (side == LOWER),
        }
    }

    fn power(&self, exponent: usize) -> End {
        let value = (0..exponent).fold(Rational::ONE, |power, _| &power * &self.value);
        End { value, is_open: self.is_open }
    }

    /// An end on the same side for the root, which has the sign of the value.
    fn root(&self, exponent: usize, side: usize) -> End {
        if self.value.is_negative() {
            return self.negated().root(exponent, 1 - side).negated();
        }
        const BITS: u32 = 8;
        let scaled = &self.value * &Rational::power_of_two(BITS * exponent as u32);
        let below = RBig::from(scaled.to_big().floor().unsigned_abs().nth_root(exponent));
        let below = End::closed(&Rational::from(below) / &Rational::power_of_two(BITS));
        match below.power(exponent).value == self.value {
            true => End { is_open: self.is_open, ..below },
            false if side == LOWER => End { is_open: true, ..below },
            false => {
                End { value: &below.value + &Rational::power_of_two(BITS).inverse(), is_open: true }
            }
        }
    }
}

/// By side. `None` is infinite.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Interval(pub [Option<End>; 2]);

impl Interval {
    pub fn is_empty(&self) -> bool {
        let [Some(low), Some(high)] = &self.0 else { return false };
        low.value > high.value || low.value == high.value && (low.is_open || high.is_open)
    }

    pub fn width(&self) -> Option<Rational> {
        Some(&self.0[UPPER].as_ref()?.value - &self.0[LOWER].as_ref()?.value)
    }

    fn negated(&self) -> Interval {
        Interval([UPPER, LOWER].map(|side| self.0[side].as_ref().map(End::negated)))
    }

    /// Whether this side keeps zero out.
    fn excludes_zero(&self, side: usize) -> bool {
        self.0[side].as_ref().is_some_and(|end| end.is_tighter(&End::closed(Rational::ZERO), side))
    }

    fn is_natural(&self) -> bool {
        self.0[LOWER].as_ref().is_some_and(|end| !end.value.is_negative())
    }

    pub fn times(&self, other: &Interval) -> Interval {
        let (mut ends, mut is_infinite) = ([None::<End>, None], [false; 2]);
        for (i, j) in [(LOWER, LOWER), (LOWER, UPPER), (UPPER, LOWER), (UPPER, UPPER)] {
            let pair = [&self.0[i], &other.0[j]];
            let zeros = || pair.into_iter().flatten().filter(|end| end.value.is_zero());
            let corner = match pair {
                _ if zeros().next().is_some() => {
                    End { value: Rational::ZERO, is_open: zeros().all(|end| end.is_open) }
                }
                [Some(a), Some(b)] => {
                    End { value: &a.value * &b.value, is_open: a.is_open || b.is_open }
                }
                [a, b] => {
                    let is_negative = |end: &Option<End>, side| {
                        end.as_ref().map_or(side == LOWER, |end| end.value.is_negative())
                    };
                    is_infinite
                        [if is_negative(a, i) == is_negative(b, j) { UPPER } else { LOWER }] = true;
                    continue;
                }
            };
            for (side, end) in ends.iter_mut().enumerate() {
                if end.as_ref().is_none_or(|end| end.is_tighter(&corner, side)) {
                    *end = Some(corner.clone());
                }
            }
        }
        Interval([LOWER, UPPER].map(|side| ends[side].take().filter(|_| !is_infinite[side])))
    }

    /// The numbers whose product with one in `factor` is in this interval.
    pub fn over(&self, factor: &Interval, is_factor_whole: bool) -> Interval {
        if !factor.is_natural() && factor.negated().is_natural() {
            return self.over(&factor.negated(), is_factor_whole).negated();
        }
        let is_nonzero = |interval: &Interval| (0..2).any(|side| interval.excludes_zero(side));
        if !is_nonzero(self) && !is_nonzero(factor) {
            return Interval::default();
        }
        let inverse = |end: &End| {
            (!end.value.is_zero()).then(|| End { value: end.value.inverse(), is_open: end.is_open })
        };
        let near_zero = End { value: Rational::ZERO, is_open: true };
        let inverses = match &factor.0 {
            [Some(low), high] if factor.is_natural() => {
                let most = inverse(low).or(is_factor_whole.then_some(End::closed(Rational::ONE)));
                [high.as_ref().and_then(inverse).or(Some(near_zero)), most]
            }
            _ if is_factor_whole => {
                [Rational::MINUS_ONE, Rational::ONE].map(|n| Some(End::closed(n)))
            }
            _ => return Interval::default(),
        };
        self.times(&Interval(inverses))
    }

    pub fn power(&self, exponent: usize) -> Interval {
        let [low, high] = self.0.each_ref().map(|end| end.as_ref().map(|end| end.power(exponent)));
        Interval(if exponent % 2 == 1 || self.is_natural() {
            [low, high]
        } else if self.negated().is_natural() {
            [high, low]
        } else {
            let most = low.zip(high).map(|(a, b)| if a.is_tighter(&b, UPPER) { b } else { a });
            [Some(End::closed(Rational::ZERO)), most]
        })
    }

    /// Encloses the numbers in `base` whose power is in this interval.
    pub fn root(&self, exponent: usize, base: &Interval) -> Interval {
        let [low, high] =
            [LOWER, UPPER].map(|side| Some(self.0[side].as_ref()?.root(exponent, side)));
        if exponent % 2 == 1 {
            return Interval([low, high]);
        }
        let mut ends = [high.as_ref().map(End::negated), high];
        if let Some(least) = low.filter(|_| self.excludes_zero(LOWER)) {
            if Interval([base.0[LOWER].clone(), Some(least.negated())]).is_empty() {
                ends[LOWER] = Some(least);
            } else if Interval([Some(least.clone()), base.0[UPPER].clone()]).is_empty() {
                ends[UPPER] = Some(least.negated());
            }
        }
        Interval(ends)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contains(interval: &Interval, value: &Rational) -> bool {
        let point = End::closed(value.clone());
        (0..2).all(|side| interval.0[side].as_ref().is_none_or(|end| !end.is_tighter(&point, side)))
    }

    #[test]
    fn every_operation_encloses_its_values() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let scale = Rational::from(random.i128(1..4)).inverse();
            let [a, b] = [(); 2].map(|()| &Rational::from(random.i128(-4..=4)) * &scale);
            let exponent = random.usize(2..5);
            let mut around = |value: &Rational| {
                Interval([-1, 1].map(|sign| {
                    let step = &Rational::from(sign * random.i128(0..4)) * &scale;
                    let is_open = !step.is_zero() && random.bool();
                    (random.u8(..4) > 0).then(|| End { value: value + &step, is_open })
                }))
            };
            let (product, power) = (&a * &b, End::closed(a.clone()).power(exponent).value);
            assert!(contains(&around(&a).times(&around(&b)), &product));
            assert!(contains(&around(&product).over(&around(&b), b.is_integer()), &a));
            assert!(contains(&around(&a).power(exponent), &power));
            assert!(contains(&around(&power).root(exponent, &around(&a)), &a));
        }
    }
}
