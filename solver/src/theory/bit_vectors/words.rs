//! Circuits for bit-vector operators. A word lists its bits from the lowest.

use crate::sat::Lit;
use dashu_base::BitTest;
use smtls_terms::UBig;

use crate::limits::Limits;
use crate::sat::Circuit;
use crate::term::Kind;
use crate::term::budget::Outcome;

pub fn inverted(word: &[Lit]) -> Vec<Lit> {
    word.iter().map(|&bit| !bit).collect()
}

/// `factor` modulo 2 to the `width` as few signed powers of two: each place, and whether it is
/// subtracted.
pub fn signed_digits(factor: &UBig, width: usize) -> Vec<(usize, bool)> {
    let (mut digits, mut carry) = (vec![], false);
    for place in 0..width {
        if factor.bit(place) != carry {
            let ahead = |by: usize| factor.bit(place + by);
            // A run of two ones costs two adders either way.
            carry = ahead(1) && (carry || place + 2 >= width || ahead(2));
            digits.push((place, carry));
        }
    }
    digits
}

impl Circuit {
    pub fn constant_word(&self, value: &UBig, width: usize) -> Vec<Lit> {
        (0..width).map(|place| Lit::constant(value.bit(place))).collect()
    }

    fn sum_bit(&mut self, a: Lit, b: Lit, carry: Lit) -> Lit {
        let half = self.xor(a, b);
        self.xor(half, carry)
    }

    /// Adds `addend`, or subtracts it, in place. Drops the carry out.
    pub fn accumulate(&mut self, total: &mut [Lit], addend: &[Lit], subtract: bool) {
        let (mut carry, width) = (Lit::constant(subtract), total.len());
        for (place, (bit, &other)) in total.iter_mut().zip(addend).enumerate() {
            let (a, b) = (*bit, if subtract { !other } else { other });
            *bit = self.sum_bit(a, b, carry);
            if place + 1 < width {
                carry = self.majority(a, b, carry);
            }
        }
    }

    /// How many bits of the word are not plainly zero.
    pub fn live_bits(&self, word: &[Lit]) -> u64 {
        word.iter().filter(|&&bit| bit != Lit::FALSE).count() as u64
    }

    pub fn multiply(&mut self, a: &[Lit], b: &[Lit], limits: &Limits) -> Outcome<Vec<Lit>> {
        let (a, b) = if self.live_bits(a) < self.live_bits(b) { (b, a) } else { (a, b) };
        self.reserve(2 * self.live_bits(b) * a.len() as u64, limits)?;
        let mut total = vec![Lit::FALSE; a.len()];
        for (place, &bit) in b.iter().enumerate() {
            if bit != Lit::FALSE {
                self.reserve(4 * a.len() as u64, limits)?;
                let row: Vec<Lit> =
                    a[..a.len() - place].iter().map(|&x| self.and(x, bit)).collect();
                self.accumulate(&mut total[place..], &row, false);
            }
        }
        Ok(total)
    }

    /// The quotient and remainder by long division, which gives the standard's results for 0.
    pub fn divide(&mut self, a: &[Lit], b: &[Lit], limits: &Limits) -> Outcome<[Vec<Lit>; 2]> {
        let width = a.len();
        self.reserve(2 * self.live_bits(b) * width as u64, limits)?;
        // Whether the divisor has a bit at each place or above it.
        let mut reaches = vec![Lit::FALSE; width + 1];
        for place in (0..width).rev() {
            reaches[place] = self.or(reaches[place + 1], b[place]);
        }
        // A divisor with a known one and known high zeros keeps the remainder short.
        let nonzero = reaches[0] == Lit::TRUE;
        let longest = reaches.iter().position(|&bit| bit == Lit::FALSE).filter(|_| nonzero);
        let (mut quotient, mut remainder) = (vec![Lit::FALSE; width], vec![]);
        for place in (0..width).rev() {
            self.reserve(4 * remainder.len() as u64, limits)?;
            remainder.insert(0, a[place]);
            let low = &b[..remainder.len()];
            let below = self.less_than(&remainder, low);
            let fits = self.and(!below, !reaches[remainder.len()]);
            quotient[place] = fits;
            let mut reduced = remainder.clone();
            self.accumulate(&mut reduced, low, true);
            remainder.truncate(longest.unwrap_or(width));
            for (bit, new) in remainder.iter_mut().zip(reduced) {
                *bit = self.ite(fits, new, *bit);
            }
        }
        remainder.resize(width, Lit::FALSE);
        // True of the circuit already, but hard for a search to find out.
        let smaller = self.less_than(&remainder, b);
        self.add(&[!reaches[0], smaller]);
        let grew = self.less_than(a, &remainder);
        self.add(&[!grew]);
        Ok([quotient, remainder])
    }

    pub fn less_than(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(Lit::FALSE, |below, (&x, &y)| self.majority(!x, y, below))
    }

    pub fn signed_less_than(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let top = a.len() - 1;
        let below = self.less_than(&a[..top], &b[..top]);
        self.majority(a[top], !b[top], below)
    }

    pub fn equal(&mut self, a: &[Lit], b: &[Lit], first_value: bool) -> Lit {
        if a.iter().zip(b).any(|(&x, &y)| x == !y) {
            return Lit::FALSE;
        }
        let same = a.iter().zip(b).map(|(&x, &y)| !self.xor(x, y)).collect();
        self.all(same, first_value)
    }

    pub fn shift(&mut self, kind: Kind, word: &[Lit], amount: &[Lit]) -> Vec<Lit> {
        let width = word.len();
        let filler = if kind == Kind::Ashr { word[width - 1] } else { Lit::FALSE };
        let stages = width.next_power_of_two().trailing_zeros() as usize;
        let mut word = word.to_vec();
        for (stage, &bit) in amount[..stages].iter().enumerate() {
            let source = |place: usize| match kind {
                Kind::Shl => place.checked_sub(1 << stage),
                _ => Some(place + (1 << stage)).filter(|&source| source < width),
            };
            word = (0..width)
                .map(|place| {
                    self.ite(bit, source(place).map_or(filler, |at| word[at]), word[place])
                })
                .collect();
        }
        let in_range = amount[stages..].iter().fold(Lit::TRUE, |all, &bit| self.and(all, !bit));
        word.iter().map(|&bit| self.ite(in_range, bit, filler)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signed_digits_add_up_to_the_factor() {
        for factor in 0..1024i32 {
            let digits = signed_digits(&UBig::from(factor as u32), 10);
            let total: i32 =
                digits.iter().map(|&(place, minus)| if minus { -1 } else { 1 } << place).sum();
            assert_eq!(total.rem_euclid(1024), factor);
            assert!(digits.len() <= factor.count_ones() as usize);
        }
        assert_eq!(signed_digits(&UBig::from(255u8), 8), [(0, true)]);
    }
}
