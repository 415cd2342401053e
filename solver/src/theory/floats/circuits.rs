//! Each primitive floating-point operator as a circuit from canonical bits to canonical bits.
//!
//! Gates fold constants, so the same circuits give the engine the values of the operators.

use dashu_base::{BitTest, DivRem, UnsignedAbs};
use smtls_terms::{Format, Op, RBig, RoundingMode, Sort};

use super::rounding::{FULLY, Float, Mode, Scaled};
use super::words::{Word, integer, natural, top, widened};
use crate::limits::Limits;
use crate::sat::{Circuit, Lit};
use crate::term::budget::Outcome;

pub enum Operand<'a> {
    Bits(Sort, &'a [Lit]),
    Real(&'a RBig),
}

pub struct Builder<'a> {
    pub circuit: &'a mut Circuit,
    pub limits: &'a Limits,
    /// A costly operator gets its special cases alone, and any result that they leave open.
    pub is_sketch: bool,
}

pub fn width(sort: Sort) -> usize {
    Format::of(sort).map_or(3, Format::width)
}

/// New bits that can be every value of the sort, and nothing else.
pub fn unknown(circuit: &mut Circuit, sort: Sort) -> Word {
    let bits: Word = (0..width(sort)).map(|_| circuit.fresh(false)).collect();
    let Some(format) = Format::of(sort) else {
        bits[..2].iter().for_each(|&low| circuit.add(&[!bits[2], !low]));
        return bits;
    };
    let (fraction, field) = bits[..format.width() - 1].split_at(format.fraction());
    let is_special = circuit.every(field);
    fraction[..fraction.len() - 1].iter().for_each(|&low| circuit.add(&[!is_special, !low]));
    circuit.add(&[!is_special, !top(fraction), !top(&bits)]);
    bits
}

impl Builder<'_> {
    /// A formula is a word of one bit. `fp.to_ubv` and `fp.to_sbv` have a further bit on top,
    /// which says that the result is in range.
    pub fn build(&mut self, op: Op, mut operands: &[Operand<'_>], result: Sort) -> Outcome<Word> {
        let mut mode = self.circuit.mode(&[Lit::FALSE; 3]);
        if let [Operand::Bits(sort, bits), rest @ ..] = operands
            && RoundingMode::is_sort(*sort)
        {
            (mode, operands) = (self.circuit.mode(bits), rest);
        }
        let (from, bits) = match operands[0] {
            Operand::Bits(sort, bits) => (sort, bits),
            Operand::Real(real) => {
                let format = Format::of(result).expect("it is `to_fp`");
                return Ok(self.rounded(format, mode, &of_real(self.circuit, format, real)));
            }
        };
        let longest = bits.len().max(result.width().unwrap_or(0) as usize) as u64;
        self.circuit.reserve(longest * 3 * u64::from(longest.ilog2() + 4), self.limits)?;
        let Some(format) = Format::of(from) else {
            return Ok(self.of_word(op, mode, bits, Format::of(result).expect("it makes a float")));
        };
        let words = operands.iter().filter_map(|operand| match *operand {
            Operand::Bits(_, bits) => Some(bits),
            Operand::Real(_) => None,
        });
        let words: Vec<&[Lit]> = words.collect();
        let circuit = &mut *self.circuit;
        let floats: Vec<Float> = words.iter().map(|bits| circuit.unpack(format, bits)).collect();
        let (x, y) = (&floats[0], &floats[floats.len().min(2) - 1]);
        let (magnitude, is_normal) = (&bits[..bits.len() - 1], top(&x.size.significand));
        Ok(match op {
            Op::FpIsInfinite => vec![x.is_infinite],
            Op::FpIsZero => vec![x.is_zero],
            Op::FpIsNegative => vec![x.sign],
            Op::FpIsNormal => vec![circuit.every(&[is_normal, !x.is_nan, !x.is_infinite])],
            Op::FpIsSubnormal => vec![circuit.and(!is_normal, !x.is_zero)],
            Op::FpLt => vec![less(circuit, [x, y], [magnitude, &words[1][..magnitude.len()]])],
            Op::FpAbs => natural(magnitude),
            Op::FpNeg => [magnitude, &[circuit.and(!x.sign, !x.is_nan)]].concat(),
            Op::FpToIeeeBv => bits.to_vec(),
            Op::FpToUbv | Op::FpToSbv => {
                let width = result.width().expect("it makes a word") as usize - 1;
                to_word(circuit, mode, x, width, op == Op::FpToSbv)
            }
            Op::ToFp => {
                let float = Float { size: circuit.normalised(&x.size, FULLY), ..*x };
                self.rounded(Format::of(result).expect("it makes a float"), mode, &float)
            }
            Op::FpRoundToIntegral => {
                let (whole, is_whole) = circuit.round_to_integer(mode, x, format.fraction() + 1);
                let float = Float { sign: x.sign, ..of_natural(circuit, &whole) };
                let rounded = self.rounded(format, mode, &float);
                let stays = self.circuit.any(&[is_whole, x.is_nan, x.is_infinite]);
                self.circuit.choose(stays, bits, &rounded)
            }
            Op::FpAdd => {
                let sum = circuit.float_sum(mode, x, y);
                self.rounded(format, mode, &sum)
            }
            _ => self.costly(op, format, mode, &floats, bits)?,
        })
    }

    /// `first` has the bits of the first float.
    fn costly(
        &mut self,
        op: Op,
        format: Format,
        mode: Mode,
        floats: &[Float],
        first: &[Lit],
    ) -> Outcome<Word> {
        let (circuit, limits) = (&mut *self.circuit, self.limits);
        let (x, y) = (&floats[0], &floats[floats.len().min(2) - 1]);
        let mut result = match op {
            Op::FpMul | Op::FpFma => circuit.product_cases(x, y),
            Op::FpDiv => {
                let reciprocal =
                    Float { is_infinite: y.is_zero, is_zero: y.is_infinite, ..y.clone() };
                circuit.product_cases(x, &reciprocal)
            }
            Op::FpSqrt => {
                let is_negative = circuit.and(x.sign, !x.is_zero);
                Float { is_nan: circuit.or(x.is_nan, is_negative), ..x.clone() }
            }
            _ => {
                let is_nan = circuit.any(&[x.is_nan, y.is_nan, x.is_infinite, y.is_zero]);
                let (stays, nan) = (circuit.or(x.is_zero, y.is_infinite), format.nan());
                let rest = if self.is_sketch {
                    unknown(circuit, format.sort())
                } else {
                    let rest = circuit.remainder(x, y, limits)?;
                    self.rounded(format, mode, &rest)
                };
                let (rest, nan) = (
                    self.circuit.choose(stays, first, &rest),
                    self.circuit.constant_word(&nan, first.len()),
                );
                return Ok(self.circuit.choose(is_nan, &nan, &rest));
            }
        };
        if self.is_sketch {
            let mut open = unknown(circuit, format.sort());
            if op == Op::FpFma {
                return Ok(open);
            }
            let is_nan = circuit.unpack(format, &open).is_nan;
            circuit.add(&[!is_nan]);
            open.pop();
            return Ok(circuit.pack(format, &result, &open));
        }
        circuit.reserve(6 * u64::from(format.significand).pow(2), limits)?;
        result.size = match op {
            Op::FpDiv => circuit.quotient(&x.size, &y.size),
            Op::FpSqrt => circuit.square_root(&x.size),
            _ => circuit.product(&x.size, &y.size, limits)?,
        };
        if let [_, _, z] = floats {
            result = circuit.fused_sum(mode, &result, z);
        }
        Ok(self.rounded(format, mode, &result))
    }

    fn rounded(&mut self, format: Format, mode: Mode, result: &Float) -> Word {
        let magnitude = self.circuit.round(format, mode, result.sign, &result.size);
        self.circuit.pack(format, result, &magnitude)
    }

    fn of_word(&mut self, op: Op, mode: Mode, bits: &[Lit], format: Format) -> Word {
        if op == Op::Fp {
            return self.circuit.canonical(format, bits);
        }
        let sign = if op == Op::ToFp { top(bits) } else { Lit::FALSE };
        let size = self.circuit.negated_if(bits, sign);
        let float = Float { sign, ..of_natural(self.circuit, &size) };
        self.rounded(format, mode, &float)
    }
}

fn of_natural(circuit: &mut Circuit, word: &[Lit]) -> Float {
    let size =
        Scaled { significand: word.to_vec(), exponent: integer(0), offset: word.len() as i64 - 1 };
    Float::finite(!circuit.any(word), Lit::FALSE, circuit.normalised(&size, FULLY))
}

fn of_real(circuit: &Circuit, format: Format, real: &RBig) -> Float {
    let (above, below) = (real.numerator().unsigned_abs(), real.denominator());
    let scale = i64::from(format.significand) + 3 + below.bit_len() as i64 - above.bit_len() as i64;
    let (up, down) = (scale.max(0) as usize, (-scale).max(0) as usize);
    let (digits, rest) = (above << up).div_rem(below << down);
    let mut significand = circuit.constant_word(&digits, digits.bit_len());
    significand.insert(0, Lit::constant(!rest.is_zero()));
    let size =
        Scaled { significand, exponent: integer(0), offset: digits.bit_len() as i64 - 1 - scale };
    Float::finite(Lit::constant(real.is_zero()), Lit::constant(*real < RBig::ZERO), size)
}

fn less(circuit: &mut Circuit, [x, y]: [&Float; 2], [a, b]: [&[Lit]; 2]) -> Lit {
    let (is_smaller, is_larger) = (circuit.less_than(a, b), circuit.less_than(b, a));
    let are_zeros = circuit.and(x.is_zero, y.is_zero);
    let if_negative = circuit.ite(y.sign, is_larger, !are_zeros);
    let if_positive = circuit.and(!y.sign, is_smaller);
    let is_less = circuit.ite(x.sign, if_negative, if_positive);
    circuit.every(&[is_less, !x.is_nan, !y.is_nan])
}

fn to_word(circuit: &mut Circuit, mode: Mode, x: &Float, width: usize, is_signed: bool) -> Word {
    let (size, is_huge) = circuit.round_to_integer(mode, x, width.max(x.size.significand.len()));
    let mut word = widened(&size, width);
    let is_nonzero = circuit.any(&word);
    let is_negative = circuit.and(x.sign, is_nonzero);
    let has_wrong_sign = if is_signed {
        word = circuit.negated_if(&word, x.sign);
        circuit.xor(top(&word), is_negative)
    } else {
        is_negative
    };
    let is_long = circuit.any(&size[width..]);
    word.push(!circuit.any(&[x.is_nan, x.is_infinite, is_huge, is_long, has_wrong_sign]));
    word
}
