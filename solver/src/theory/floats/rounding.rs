//! Unpacking floats, and rounding exact results.
//!
//! A significand that is not exact has a sticky lowest bit: it is set if anything was cut off there.
//! Rounding gives the same for every number that such a word stands for, provided that a guard
//! bit lies between it and the bits that are kept.

use smtls_terms::Format;

use super::words::{Word, integer, natural, padded, top, widened};
use crate::sat::{Circuit, Lit};

/// Enough stages to normalise any word.
pub const FULLY: u32 = 31;

/// One literal for each rounding mode but that towards zero.
#[derive(Clone, Copy)]
pub struct Mode {
    even: Lit,
    away: Lit,
    up: Lit,
    pub down: Lit,
}

/// The size of a finite number. The top bit of `significand` counts 2 to the `exponent + offset`.
#[derive(Clone)]
pub struct Scaled {
    pub significand: Word,
    /// Signed.
    pub exponent: Word,
    /// Kept apart, so that biases cost no adders.
    pub offset: i64,
}

/// A float or an exact result. The earliest of the flags that holds says what it is.
#[derive(Clone)]
pub struct Float {
    pub is_nan: Lit,
    pub is_infinite: Lit,
    pub is_zero: Lit,
    pub sign: Lit,
    pub size: Scaled,
}

impl Float {
    pub fn finite(is_zero: Lit, sign: Lit, size: Scaled) -> Float {
        Float { is_nan: Lit::FALSE, is_infinite: Lit::FALSE, is_zero, sign, size }
    }
}

impl Circuit {
    pub(super) fn mode(&mut self, bits: &[Lit]) -> Mode {
        let [low, high] = [bits[0], bits[1]];
        Mode {
            even: !self.any(bits),
            away: self.and(low, !high),
            up: self.and(!low, high),
            down: self.and(low, high),
        }
    }

    /// Of canonical bits. At most one flag holds, and the significand is not normalised.
    pub(super) fn unpack(&mut self, format: Format, bits: &[Lit]) -> Float {
        let (fraction, field) = bits[..format.width() - 1].split_at(format.fraction());
        let (is_special, is_normal) = (self.every(field), self.any(field));
        let has_fraction = self.any(fraction);
        let mut exponent = natural(field);
        exponent[0] = self.or(field[0], !is_normal);
        let significand = [fraction, &[is_normal]].concat();
        Float {
            is_nan: self.and(is_special, top(fraction)),
            is_infinite: self.and(is_special, !top(fraction)),
            is_zero: self.and(!is_normal, !has_fraction),
            sign: top(bits),
            size: Scaled { significand, exponent, offset: -format.bias() },
        }
    }

    /// The float that any bits denote.
    pub(super) fn canonical(&mut self, format: Format, bits: &[Lit]) -> Word {
        let (fraction, field) = bits[..format.width() - 1].split_at(format.fraction());
        let (is_special, has_fraction) = (self.every(field), self.any(fraction));
        let is_nan = self.and(is_special, has_fraction);
        let mut word = self.choose(is_nan, &self.constant_word(&format.nan(), bits.len()), bits);
        word[fraction.len()..][..field.len()].copy_from_slice(field);
        word
    }

    pub(super) fn normalised(&mut self, size: &Scaled, stages: u32) -> Scaled {
        let (significand, distance) = self.normalise(&size.significand, stages);
        let exponent = self.signed_sum(&size.exponent, &natural(&distance), true);
        Scaled { significand, exponent, offset: size.offset }
    }

    fn rounds_away(&mut self, mode: Mode, sign: Lit) -> Lit {
        self.ite(sign, mode.down, mode.up)
    }

    /// Whether a word that ends in a guard bit and a sticky bit is rounded to the larger size.
    fn rounds_up(&mut self, mode: Mode, sign: Lit, word: &[Lit]) -> Lit {
        let [sticky, guard, odd] = [word[0], word[1], word[2]];
        let breaks_tie = self.or(sticky, odd);
        let to_even = self.and(mode.even, breaks_tie);
        let nearest = self.or(mode.away, to_even);
        let away = self.rounds_away(mode, sign);
        let (from_half, from_below) = (self.or(nearest, away), self.and(away, sticky));
        self.ite(guard, from_half, from_below)
    }

    /// The bits but the sign, for a normalised size.
    pub(super) fn round(&mut self, format: Format, mode: Mode, sign: Lit, size: &Scaled) -> Word {
        let (length, width) = (size.significand.len(), format.fraction() + 3);
        let mut word = padded(&size.significand[length.saturating_sub(width)..], width);
        word[0] = self.any(&size.significand[..(length + 1).saturating_sub(width)]);

        // One less than the field, which the hidden bit makes up for. Below 0 it is subnormal.
        let binade =
            self.signed_sum(&size.exponent, &integer(size.offset + format.bias() - 1), false);
        let is_subnormal = top(&binade);
        let shortfall = self.signed_sum(&integer(0), &binade, true);
        let amount: Word = shortfall.iter().map(|&bit| self.and(bit, is_subnormal)).collect();
        let word = self.shift_sticky(&word, &amount);
        let field: Word = binade.iter().map(|&bit| self.and(bit, !is_subnormal)).collect();
        let field = self.incremented(&field, !is_subnormal);
        let field = widened(&field, field.len().max(format.exponent as usize));
        let (field, beyond) = field.split_at(format.exponent as usize);

        // A carry out of the fraction goes on into the field, and may make it infinite.
        let goes_up = self.rounds_up(mode, sign, &word);
        let mut rounded = self.incremented(&[&word[2..width - 1], field].concat(), goes_up);
        rounded.pop();
        let (is_beyond, is_full) = (self.any(beyond), self.every(field));
        let overflows = self.or(is_beyond, is_full);
        let away = self.rounds_away(mode, sign);
        let is_infinite = self.any(&[mode.even, mode.away, away]);
        let [infinity, largest] = [format.infinity(), format.infinity() - 1u8]
            .map(|bits| self.constant_word(&bits, rounded.len()));
        let extreme = self.choose(is_infinite, &infinity, &largest);
        self.choose(overflows, &extreme, &rounded)
    }

    /// The canonical bits of a result, given those that its size rounds to.
    pub(super) fn pack(&mut self, format: Format, result: &Float, magnitude: &[Lit]) -> Word {
        let is_special = self.or(result.is_nan, result.is_infinite);
        let is_plain = self.and(!is_special, !result.is_zero);
        let mut word: Word = magnitude.iter().map(|&bit| self.and(bit, is_plain)).collect();
        word[format.fraction() - 1] = self.or(word[format.fraction() - 1], result.is_nan);
        word[format.fraction()..].iter_mut().for_each(|bit| *bit = self.or(*bit, is_special));
        word.push(self.and(result.sign, !result.is_nan));
        word
    }

    /// The size rounded to a whole number of `width + 1` bits, and whether its top bit counts 2 to
    /// the `width` or more. The number then means nothing. `width` is at least the significand's.
    pub(super) fn round_to_integer(&mut self, mode: Mode, x: &Float, width: usize) -> (Word, Lit) {
        let amount = integer(width as i64 - 1 - x.size.offset);
        let amount = self.signed_sum(&amount, &x.size.exponent, true);
        let word = self.shift_sticky(&padded(&x.size.significand, width + 2), &amount);
        let goes_up = self.rounds_up(mode, x.sign, &word);
        (self.incremented(&word[2..], goes_up), top(&amount))
    }
}
