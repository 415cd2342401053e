//! Bit-vector arithmetic: sums in a normal form modulo 2 to the width, products and division.

use std::collections::BTreeMap;

use dashu_base::{BitTest, PowerOfTwo};
use smtls_terms::{IBig, Op, RBig, Sort, UBig};

use crate::term::rational::Rational;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::arithmetic::Linear;
use crate::tuning;

pub fn ones(width: u32) -> UBig {
    (UBig::ONE << width as usize) - UBig::ONE
}

fn wrap(mut value: UBig, width: u32) -> UBig {
    value.clear_high_bits(width as usize);
    value
}

pub fn negate(value: &UBig, width: u32) -> UBig {
    wrap((UBig::ONE << width as usize) - value, width)
}

/// The number nearest to zero with these bits.
pub fn signed(value: &UBig, width: u32) -> Rational {
    let negated = negate(value, width);
    RBig::from(if negated < *value { -IBig::from(negated) } else { value.clone().into() }).into()
}

/// Coefficients by product of terms; the empty product holds the constant.
type Polynomial = BTreeMap<Args, UBig>;

struct BitSum {
    width: u32,
    constant: UBig,
    parts: BTreeMap<Term, UBig>,
}

impl BitSum {
    fn new(width: u32) -> BitSum {
        BitSum { width, constant: UBig::ZERO, parts: BTreeMap::new() }
    }

    fn add(&mut self, terms: &Terms, factor: &UBig, term: Term) {
        let (args, width) = (terms.args(term), self.width);
        let times = |coefficient: Term| wrap(factor * terms.unsigned(coefficient), width);
        match terms.kind(term) {
            Kind::Bits(_) => self.constant = wrap(&self.constant + times(term), width),
            Kind::BvSum if args.len() <= tuning::longest_inlined_bit_sum() => {
                self.add(terms, factor, args[0]);
                for pair in args[1..].chunks(2) {
                    self.add_part(times(pair[0]), pair[1]);
                }
            }
            Kind::BvNot => {
                let negated = negate(factor, width);
                self.constant = wrap(&self.constant + &negated, width);
                self.add(terms, &negated, args[0]);
            }
            _ => match terms.as_left_shift(term) {
                Some((shifted, amount)) => self.add_part(factor << amount as usize, shifted),
                None => self.add_part(factor.clone(), term),
            },
        }
    }

    fn add_part(&mut self, factor: UBig, term: Term) {
        let sum = wrap(self.parts.remove(&term).unwrap_or_default() + factor, self.width);
        if !sum.is_zero() {
            self.parts.insert(term, sum);
        }
    }
}

impl Terms {
    /// Recognises a term shifted left by a literal amount.
    fn as_left_shift(&self, term: Term) -> Option<(Term, u32)> {
        let (Kind::Concat, &[high, low]) = (self.kind(term), self.args(term)) else { return None };
        let whole = *self.args(high).first()?;
        let shifted = self.kind(high) == Kind::Extract(0)
            && self.sort(whole) == self.sort(term)
            && self.as_word(low)?.is_zero();
        shifted.then(|| (whole, self.width(low)))
    }

    /// Conversion from Int commutes with sums, so one conversion can stand for several.
    fn merge_conversions(&mut self, sum: &mut BitSum) {
        let is_conversion = |terms: &Terms, part: &Term| terms.kind(*part) == Kind::IntToBv;
        if sum.parts.keys().filter(|part| is_conversion(self, part)).count() < 2 {
            return;
        }
        let mut inside = Linear::default();
        for (part, factor) in sum.parts.extract_if(.., |part, _| is_conversion(self, part)) {
            inside.add(self, &signed(&factor, sum.width), self.args(part)[0]);
        }
        let inside = self.sum(inside, Sort::int());
        let merged = self.int_to_bv(inside, sum.width);
        sum.add(self, &UBig::ONE, merged);
    }

    fn bit_sum(&mut self, mut sum: BitSum) -> Term {
        self.merge_conversions(&mut sum);
        let width = sum.width;
        match sum.parts.first_key_value() {
            None => return self.word(sum.constant, width),
            Some((&only, factor)) if sum.parts.len() == 1 => {
                if sum.constant.is_zero() && factor.is_power_of_two() {
                    return self.shift_by(Kind::Shl, only, factor.bit_len() as u32 - 1);
                }
                if sum.constant == *factor && *factor == ones(width) {
                    return self.bv_not(only);
                }
            }
            _ => {}
        }
        let mut args = Args::new();
        args.push(self.word(sum.constant, width));
        for (term, factor) in sum.parts {
            args.extend([self.word(factor, width), term]);
        }
        self.make(Kind::BvSum, Sort::bit_vector(width), &args)
    }

    pub(super) fn rebuild_bit_sum(&mut self, args: &[Term]) -> Term {
        let mut sum = BitSum::new(self.width(args[0]));
        sum.add(self, &UBig::ONE, args[0]);
        for pair in args[1..].chunks(2) {
            sum.add(self, self.unsigned(pair[0]), pair[1]);
        }
        self.bit_sum(sum)
    }

    /// The sum of `added` less the sum of `subtracted`.
    pub fn bv_sum(&mut self, added: &[Term], subtracted: &[Term]) -> Term {
        let width = self.width(*added.first().unwrap_or_else(|| &subtracted[0]));
        let mut sum = BitSum::new(width);
        added.iter().for_each(|&term| sum.add(self, &UBig::ONE, term));
        subtracted.iter().for_each(|&term| sum.add(self, &ones(width), term));
        self.bit_sum(sum)
    }

    /// If `a - b` is a sum with `unknown` as a part: a value for that part that makes the sum zero,
    /// whenever one does.
    pub fn solve_bit_sum(&mut self, a: Term, b: Term, unknown: Term) -> Option<Term> {
        let width = self.width(a);
        let mut rest = BitSum::new(width);
        rest.add(self, &UBig::ONE, b);
        rest.add(self, &ones(width), a);
        let factor = negate(&rest.parts.remove(&unknown)?, width);
        let shift = factor.trailing_zeros()?;
        let (odd, mut inverse) = (factor >> shift, UBig::ONE);
        // Each step of Newton's method doubles the bits that are right.
        for _ in 0..=width.ilog2() {
            let correction = negate(&wrap(&odd * &inverse, width), width) + UBig::from(2u8);
            inverse = wrap(inverse * correction, width);
        }
        let (rest, inverse) = (self.bit_sum(rest), self.word(inverse, width));
        let shifted = self.shift_by(Kind::Lshr, rest, shift as u32);
        Some(self.bv_mul(inverse, shifted))
    }

    pub fn bv_mul(&mut self, a: Term, b: Term) -> Term {
        let width = self.width(a);
        let (mut factor, mut operands) = (UBig::ONE, Args::new());
        for side in [a, b] {
            let mut sum = BitSum::new(width);
            sum.add(self, &UBig::ONE, side);
            match sum.parts.pop_first() {
                None => factor *= sum.constant,
                Some((only, times)) if sum.parts.is_empty() && sum.constant.is_zero() => {
                    factor *= times;
                    operands.push(only);
                }
                _ => operands.push(side),
            }
        }
        let operands = self.operands(Kind::BvProduct, &operands);
        let product = match operands[..] {
            [] => return self.word(factor, width),
            [only] => only,
            _ => self.make(Kind::BvProduct, self.sort(a), &operands),
        };
        let mut sum = BitSum::new(width);
        sum.add(self, &wrap(factor, width), product);
        self.bit_sum(sum)
    }

    /// An equation with the terms common to both sides cancelled.
    pub(super) fn arithmetic_eq(&mut self, a: Term, b: Term) -> Term {
        let arithmetic = |side| matches!(self.kind(side), Kind::BvSum | Kind::BvProduct);
        let width = self.width(a);
        if !arithmetic(a) && !arithmetic(b) {
            return self.atomic_eq(a, b);
        }
        if let Some(difference) = self.constant_difference(a, b) {
            return Term::truth(difference.is_zero());
        }
        let [mut left, mut right] = [a, b].map(|side| {
            let mut sum = BitSum::new(width);
            sum.add(self, &UBig::ONE, side);
            sum
        });
        let count = left.parts.len() + right.parts.len();
        let shared = right.parts.keys().any(|term| left.parts.contains_key(term));
        let conversions = left.parts.keys().chain(right.parts.keys());
        let conversions = conversions.filter(|&&part| self.kind(part) == Kind::IntToBv).count();
        if !shared && count > 2 && conversions < 2 {
            return self.atomic_eq(a, b);
        }
        left.add(self, &ones(width), b);
        self.merge_conversions(&mut left);
        right = BitSum::new(width);
        if left.parts.values().next().is_some_and(|first| *first > negate(first, width)) {
            left.constant = negate(&left.constant, width);
            left.parts.values_mut().for_each(|factor| *factor = negate(factor, width));
        }
        right.constant = negate(&std::mem::take(&mut left.constant), width);
        left.parts.retain(|&term, factor| {
            let negated = negate(factor, width);
            let stays = *factor <= negated;
            if !stays {
                right.parts.insert(term, negated);
            }
            stays
        });
        let (left, right) = (self.bit_sum(left), self.bit_sum(right));
        let settled = |side| matches!(self.kind(side), Kind::BvSum | Kind::BvProduct);
        if settled(left) || settled(right) {
            self.atomic_eq(left, right)
        } else {
            self.eq(left, right)
        }
    }

    /// `a - b`, if multiplying out leaves a constant. Circuits cannot show such ring identities.
    fn constant_difference(&mut self, a: Term, b: Term) -> Option<UBig> {
        let (width, mut steps) = (self.width(a), tuning::expansion_steps());
        let mut difference = self.polynomial(a, &mut steps)?;
        for (product, factor) in self.polynomial(b, &mut steps)? {
            *difference.entry(product).or_default() += negate(&wrap(factor, width), width);
        }
        let constant = wrap(difference.remove(&Args::new()).unwrap_or_default(), width);
        difference.into_values().all(|factor| wrap(factor, width).is_zero()).then_some(constant)
    }

    fn polynomial(&mut self, term: Term, steps: &mut usize) -> Option<Polynomial> {
        *steps = steps.checked_sub(2)?;
        let width = self.width(term);
        let mut sum = BitSum::new(width);
        sum.add(self, &UBig::ONE, term);
        let mut total = Polynomial::from([(Args::new(), sum.constant)]);
        for (part, factor) in sum.parts {
            let mut product = Polynomial::from([(Args::from_slice(&[part]), factor.clone())]);
            let mut operands = (self.kind(part) == Kind::BvProduct).then(|| self.owned_args(part));
            let mut factor = factor;
            // A remainder is the dividend less the quotient times the divisor, even by zero.
            if self.kind(part) == Kind::Urem {
                let [dividend, divisor] = self.first_args(part);
                for (key, times) in smtls_terms::with_stack(|| self.polynomial(dividend, steps))? {
                    *total.entry(key).or_default() += wrap(times * &factor, width);
                }
                operands = Some(Args::from_slice(&[self.udiv(dividend, divisor), divisor]));
                factor = negate(&factor, width);
            }
            if let Some(operands) = operands {
                product = Polynomial::from([(Args::new(), factor)]);
                for operand in operands {
                    let operand = smtls_terms::with_stack(|| self.polynomial(operand, steps))?;
                    for (left, p) in std::mem::take(&mut product) {
                        for (right, q) in operand.iter().filter(|(_, q)| !q.is_zero()) {
                            *steps = steps.checked_sub(1)?;
                            let mut both: Args = left.iter().chain(right).copied().collect();
                            both.sort_unstable();
                            *product.entry(both).or_default() += wrap(&p * q, width);
                        }
                    }
                }
            }
            for (key, factor) in product {
                *total.entry(key).or_default() += factor;
            }
        }
        Some(total)
    }

    pub fn udiv(&mut self, a: Term, b: Term) -> Term {
        let width = self.width(a);
        match (self.as_word(a), self.as_word(b)) {
            (_, Some(b)) if b.is_zero() => self.word(ones(width), width),
            (Some(a), Some(b)) => self.word(a / b, width),
            (_, Some(b)) if b.is_power_of_two() => {
                self.shift_by(Kind::Lshr, a, b.bit_len() as u32 - 1)
            }
            _ if a == b => {
                let [zero, one, all] =
                    [UBig::ZERO, UBig::ONE, ones(width)].map(|value| self.word(value, width));
                let by_zero = self.eq(b, zero);
                self.ite(by_zero, all, one)
            }
            _ => self.make(Kind::Udiv, self.sort(a), &[a, b]),
        }
    }

    pub fn urem(&mut self, a: Term, b: Term) -> Term {
        let width = self.width(a);
        match (self.as_word(a), self.as_word(b)) {
            (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => a,
            (Some(a), Some(b)) => self.word(a % b, width),
            (_, Some(b)) if b.is_power_of_two() => {
                let mask = self.word(b - UBig::ONE, width);
                self.bv_and(&[a, mask])
            }
            _ if a == b => self.zeros(width),
            _ => self.make(Kind::Urem, self.sort(a), &[a, b]),
        }
    }

    fn negated_when(&mut self, condition: Term, term: Term) -> Term {
        let negated = self.bv_sum(&[], &[term]);
        self.ite(condition, negated, term)
    }

    /// `bvsdiv`, `bvsrem` or `bvsmod`, through the magnitudes.
    pub fn signed_division(&mut self, op: Op, a: Term, b: Term) -> Term {
        let (a_negative, b_negative) = (self.is_negative(a), self.is_negative(b));
        let (x, y) = (self.negated_when(a_negative, a), self.negated_when(b_negative, b));
        let same_sign = self.eq(a_negative, b_negative);
        if op == Op::BvSdiv {
            let quotient = self.udiv(x, y);
            return self.negated_when(!same_sign, quotient);
        }
        let magnitude = self.urem(x, y);
        let remainder = self.negated_when(a_negative, magnitude);
        if op == Op::BvSrem {
            return remainder;
        }
        let zero = self.zeros(self.width(a));
        let exact = self.eq(magnitude, zero);
        let (kept, moved) = (self.or(&[exact, same_sign]), self.bv_sum(&[remainder, b], &[]));
        self.ite(kept, remainder, moved)
    }

    /// Whether `op`, one of `bvadd`, `bvsub` and `bvmul`, leaves the range of the width.
    pub fn overflows(&mut self, op: Op, signed: bool, a: Term, b: Term) -> Term {
        let width = self.width(a);
        let extra = if op == Op::BvMul { width } else { 1 };
        let (a, b) = (self.extend(a, extra, signed), self.extend(b, extra, signed));
        let exact = match op {
            Op::BvAdd => self.bv_sum(&[a, b], &[]),
            Op::BvSub => self.bv_sum(&[a], &[b]),
            _ => self.bv_mul(a, b),
        };
        let fitting = if signed { self.extract(exact, width - 1, 1) } else { self.zeros(1) };
        let (high, fitting) = (self.extract(exact, width, extra), self.fill(fitting, extra));
        !self.eq(high, fitting)
    }
}
