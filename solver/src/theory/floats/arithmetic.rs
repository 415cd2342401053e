//! Circuits for the exact results of floating-point operators, ready to be rounded.
//!
//! Each result's size is normalised. The special cases never depend on the size of a product,
//! quotient, root or remainder, so those can be left out until they are needed.

use super::rounding::{FULLY, Float, Mode, Scaled};
use super::words::{Word, integer, padded, sign_extended, top, widened};
use crate::limits::Limits;
use crate::sat::{Circuit, Lit};
use crate::term::budget::Outcome;

/// What a sum keeps below the significands: a guard bit, a sticky bit, and one for a borrow.
const EXTRA_BITS: usize = 3;

impl Circuit {
    /// The operands have one offset. Unless they have the least exponent, they are normalised.
    pub(super) fn float_sum(&mut self, mode: Mode, x: &Float, y: &Float) -> Float {
        let width = x.size.significand.len().max(y.size.significand.len());
        let range = x.size.exponent.len().max(y.size.exponent.len());
        let [a, b] = [x, y].map(|Float { size, .. }| {
            [padded(&size.significand, width), sign_extended(&size.exponent, range)].concat()
        });
        let is_smaller = self.signed_less_than(&a, &b);
        let is_smaller = self.and(is_smaller, !y.is_zero);
        let swaps = self.or(is_smaller, x.is_zero);
        let (large, small) = (self.choose(swaps, &b, &a), self.choose(swaps, &a, &b));
        let mut distance = large[width..].to_vec();
        self.accumulate(&mut distance, &small[width..], true);

        let differs = self.xor(x.sign, y.sign);
        let addend = self.shift_sticky(&padded(&small[..width], width + EXTRA_BITS), &distance);
        let addend: Word = addend.iter().map(|&bit| self.xor(bit, differs)).collect();
        let augend = padded(&large[..width], width + EXTRA_BITS);
        let mut significand = self.add_with_carry(&augend, &addend, differs);
        significand[addend.len()] = self.and(top(&significand), !differs);
        let is_zero = !self.any(&significand);
        let size =
            Scaled { significand, exponent: large[width..].to_vec(), offset: x.size.offset + 1 };

        let sign = self.ite(swaps, y.sign, x.sign);
        let cancels = self.and(is_zero, differs);
        let sign = self.ite(cancels, mode.down, sign);
        let sign = self.ite(y.is_infinite, y.sign, sign);
        let clashes = self.every(&[x.is_infinite, y.is_infinite, differs]);
        Float {
            is_nan: self.any(&[x.is_nan, y.is_nan, clashes]),
            is_infinite: self.or(x.is_infinite, y.is_infinite),
            is_zero,
            sign: self.ite(x.is_infinite, x.sign, sign),
            size: self.normalised(&size, FULLY),
        }
    }

    /// All but the size of a product, which is left as that of `x`.
    pub(super) fn product_cases(&mut self, x: &Float, y: &Float) -> Float {
        let is_infinite = self.or(x.is_infinite, y.is_infinite);
        let is_zero = self.or(x.is_zero, y.is_zero);
        let clashes = self.and(is_infinite, is_zero);
        let (is_nan, sign) = (self.any(&[x.is_nan, y.is_nan, clashes]), self.xor(x.sign, y.sign));
        Float { is_nan, is_infinite, is_zero, sign, size: x.size.clone() }
    }

    fn whole_product(&mut self, a: &[Lit], b: &[Lit], limits: &Limits) -> Outcome<Word> {
        let width = a.len() + b.len();
        self.multiply(&widened(a, width), &widened(b, width), limits)
    }

    pub(super) fn product(&mut self, x: &Scaled, y: &Scaled, limits: &Limits) -> Outcome<Scaled> {
        let (x, y) = (self.normalised(x, FULLY), self.normalised(y, FULLY));
        let size = Scaled {
            significand: self.whole_product(&x.significand, &y.significand, limits)?,
            exponent: self.signed_sum(&x.exponent, &y.exponent, false),
            offset: x.offset + y.offset + 1,
        };
        Ok(self.normalised(&size, 1))
    }

    pub(super) fn fused_sum(&mut self, mode: Mode, product: &Float, z: &Float) -> Float {
        let mut size = self.normalised(&z.size, FULLY);
        let change = size.offset - product.size.offset;
        size.exponent = self.signed_sum(&size.exponent, &integer(change), false);
        size.offset = product.size.offset;
        self.float_sum(mode, product, &Float { size, ..*z })
    }

    /// By long division.
    pub(super) fn quotient(&mut self, x: &Scaled, y: &Scaled) -> Scaled {
        let (x, y) = (self.normalised(x, FULLY), self.normalised(y, FULLY));
        let width = x.significand.len();
        let divisor = widened(&y.significand, width + 1);
        let (mut rest, mut digits) = (widened(&x.significand, width + 1), Word::new());
        for _ in 0..width + 2 {
            let (fits, left) = self.reduce(&rest, &divisor);
            rest = padded(&left[..width], width + 1);
            digits.push(fits);
        }
        digits.push(self.any(&rest));
        digits.reverse();
        let exponent = self.signed_sum(&x.exponent, &y.exponent, true);
        self.normalised(&Scaled { significand: digits, exponent, offset: x.offset - y.offset }, 1)
    }

    /// Digit by digit. The root of a number from 1 up to 4 is normalised already.
    pub(super) fn square_root(&mut self, x: &Scaled) -> Scaled {
        let x = self.normalised(x, FULLY);
        let width = x.significand.len() + 1;
        let exponent = self.signed_sum(&x.exponent, &integer(x.offset), false);
        let (doubled, plain) = (padded(&x.significand, width), widened(&x.significand, width));
        let radicand = padded(&self.choose(exponent[0], &doubled, &plain), 2 * width);
        let (mut root, mut rest) = (Word::new(), Word::new());
        for pair in radicand.rchunks(2) {
            let length = root.len() + 3;
            let trial = widened(&[&[Lit::TRUE, Lit::FALSE], &root[..]].concat(), length);
            let (fits, left) = self.reduce(&widened(&[pair, &rest].concat(), length), &trial);
            root.insert(0, fits);
            // It is at most twice the root.
            rest = left[..=root.len()].to_vec();
        }
        root.insert(0, self.any(&rest));
        Scaled { significand: root, exponent: exponent[1..].to_vec(), offset: 0 }
    }

    /// `word` modulo a normalised `modulus`.
    fn residue(&mut self, word: &[Lit], modulus: &[Lit]) -> Word {
        let width = modulus.len();
        let (low, high) = word.split_at((word.len() + 1).saturating_sub(width));
        let modulus = widened(modulus, width + 1);
        low.iter().rfold(widened(high, width), |rest, &bit| {
            widened(&self.reduce(&[&[bit], &rest[..]].concat(), &modulus).1, width)
        })
    }

    /// For finite operands that are not zero.
    ///
    /// In halves of the last place of `y`, `x` is its significand times a power of two. That power
    /// is found modulo `2y` by repeated squaring, so the circuit grows with the exponent's bits and
    /// not with its range. Modulo `2y`, the quotient's parity is still there to break a tie.
    pub(super) fn remainder(&mut self, x: &Float, y: &Float, limits: &Limits) -> Outcome<Float> {
        let (a, b) = (self.normalised(&x.size, FULLY), self.normalised(&y.size, FULLY));
        let width = a.significand.len() + 2;
        let gap = self.signed_sum(&a.exponent, &b.exponent, true);
        let gap = self.signed_sum(&gap, &integer(1), false);
        let is_small = top(&gap);
        // No two normalised exponents of the format are further apart.
        let most = 2 * a.offset.unsigned_abs() as usize + width;
        let digits = most.ilog2() as usize + 1;
        let modulus = padded(&b.significand, width);
        let mut power = vec![Lit::TRUE];
        for &bit in gap[..digits].iter().rev() {
            self.reserve(6 * (power.len() as u64).pow(2), limits)?;
            let square = self.whole_product(&power, &power, limits)?;
            let length = square.len() + 1;
            power = self.choose(bit, &padded(&square, length), &widened(&square, length));
            while power.len() > 1 && top(&power) == Lit::FALSE {
                power.pop();
            }
            if power.len() >= width {
                power = self.residue(&power, &modulus);
            }
        }
        let whole = self.whole_product(&a.significand, &power, limits)?;
        let (rest, divisor) = (self.residue(&whole, &modulus), widened(&modulus[1..], width));
        let (is_odd, rest) = self.reduce(&rest, &divisor);
        let mut complement = divisor;
        self.accumulate(&mut complement, &rest, true);
        let [rest_key, complement_key] = [(is_odd, &rest), (Lit::FALSE, &complement)]
            .map(|(tie, word)| [&[tie], &word[..]].concat());
        let flips = self.less_than(&complement_key, &rest_key);
        let significand = self.choose(flips, &complement, &rest);

        let range = a.exponent.len();
        let size = Scaled {
            significand: self.choose(
                is_small,
                &padded(&a.significand, width),
                &padded(&significand[..width - 1], width),
            ),
            exponent: self.choose(is_small, &a.exponent, &sign_extended(&b.exponent, range)),
            offset: a.offset,
        };
        let flips = self.and(flips, !is_small);
        let (is_zero, sign) = (!self.any(&size.significand), self.xor(x.sign, flips));
        Ok(Float::finite(is_zero, sign, self.normalised(&size, FULLY)))
    }
}
