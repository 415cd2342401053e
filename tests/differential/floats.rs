//! Random floating-point terms.

use crate::generate::Sort::{Bits, Float, Mode, Real};
use crate::generate::{Generator, Sort};

impl Generator<'_> {
    pub fn float_literal(&mut self, exponent: u32, significand: u32) -> Option<String> {
        if self.random.u8(..4) == 0 {
            let name = self.word_of("+zero -zero +oo -oo NaN");
            return Some(format!("(_ {name} {exponent} {significand})"));
        }
        self.apply_to_literals("fp", &[Bits(1), Bits(exponent), Bits(significand - 1)])
    }

    fn apply_to_literals(&mut self, operator: &str, params: &[Sort]) -> Option<String> {
        let args: Option<Vec<_>> = params.iter().map(|&sort| self.literal(sort)).collect();
        Some(format!("({operator} {})", args?.join(" ")))
    }

    pub fn float_relation(&mut self, sort: Sort, depth: u32) -> Option<String> {
        let tests = "fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN fp.isNegative \
                     fp.isPositive";
        match self.random.u8(..8) {
            0 | 1 => self.any_of(tests, &[sort], depth),
            2 => self.any_of("fp.lt fp.leq fp.eq", &[sort; 3], depth),
            _ => self.any_of("fp.lt fp.leq fp.gt fp.geq fp.eq", &[sort; 2], depth),
        }
    }

    pub fn float(&mut self, exponent: u32, significand: u32, depth: u32) -> Option<String> {
        let (sort, to_fp) =
            (Float(exponent, significand), format!("(_ to_fp {exponent} {significand})"));
        match (self.random.u8(..14), self.sort()) {
            (0, _) => self.any_of("fp.abs fp.neg", &[sort], depth),
            (1, _) => self.any_of("fp.sqrt fp.roundToIntegral", &[Mode, sort], depth),
            (2, _) => self.any_of("fp.min fp.max", &[sort; 2], depth),
            (3, _) if exponent < 8 => self.apply("fp.rem", &[sort; 2], depth),
            (4, _) => self.apply("fp.fma", &[Mode, sort, sort, sort], depth),
            (5, Bits(width)) if width == exponent + significand => {
                self.apply(&to_fp, &[Bits(width)], depth)
            }
            (6, word @ Bits(_)) => {
                let operator = format!("(_ to_fp_unsigned {exponent} {significand})");
                self.apply(&operator, &[Mode, word], depth)
            }
            (5..8, other @ (Bits(_) | Float(..))) => self.apply(&to_fp, &[Mode, other], depth),
            (8, _) => {
                let (above, below) = (self.random.u32(..300), self.random.u32(1..50));
                Some(format!("({to_fp} {} (/ {above}.0 {below}.0))", self.term(Mode, 0)))
            }
            _ => self.any_of("fp.add fp.sub fp.mul fp.div", &[Mode, sort, sort], depth),
        }
    }

    /// A word or a real number that is made of `float`.
    pub fn of_float(&mut self, sort: Sort, float: Sort, depth: u32) -> Option<String> {
        match (sort, float) {
            (Bits(width), Float(e, s)) if width == e + s && self.random.bool() => {
                self.apply("fp.to_ieee_bv", &[float], depth)
            }
            (Bits(width), _) => {
                let operator = format!("(_ {} {width})", self.word_of("fp.to_ubv fp.to_sbv"));
                self.apply(&operator, &[Mode, float], depth)
            }
            (Real, _) => self.apply("fp.to_real", &[float], depth),
            _ => None,
        }
    }
}
