//! Bit-vectors: slices, bitwise operators, shifts and comparisons.

use dashu_base::BitTest;
use smtls_terms::{Sort, UBig, with_stack};

use super::sums::ones;
use crate::term::{Args, Kind, Term, Terms};
use crate::tuning;

impl Terms {
    pub fn zeros(&mut self, width: u32) -> Term {
        self.word(UBig::ZERO, width)
    }

    pub fn bit_of(&mut self, formula: Term) -> Term {
        let (one, zero) = (self.word(UBig::ONE, 1), self.zeros(1));
        self.ite(formula, one, zero)
    }

    pub fn bit_is_set(&mut self, term: Term, place: u32) -> Term {
        let bit = self.extract(term, place, 1);
        self.as_formula(bit)
    }

    pub fn is_negative(&mut self, term: Term) -> Term {
        self.bit_is_set(term, self.width(term) - 1)
    }

    /// Whether a one-bit term is set, with its logic turned into connectives.
    fn as_formula(&mut self, bit: Term) -> Term {
        if let Some(value) = self.as_word(bit) {
            return Term::truth(value.is_one());
        }
        self.cached((Kind::True, bit, bit), |terms| {
            let (kind, mut args) = (terms.kind(bit), terms.owned_args(bit));
            if !matches!(kind, Kind::BvNot | Kind::BvAnd | Kind::BvXor | Kind::Ite) {
                let one = terms.word(UBig::ONE, 1);
                return terms.atomic_eq(bit, one);
            }
            for arg in &mut args[usize::from(kind == Kind::Ite)..] {
                *arg = terms.as_formula(*arg);
            }
            match kind {
                Kind::BvNot => !args[0],
                Kind::BvAnd => terms.and(&args),
                Kind::BvXor => args.iter().fold(Term::FALSE, |all, &arg| !terms.eq(all, arg)),
                _ => terms.ite(args[0], args[1], args[2]),
            }
        })
    }

    pub fn concat(&mut self, parts: &[Term]) -> Term {
        let mut joined = Args::new();
        for &part in parts {
            let inline = self.kind(part) == Kind::Concat
                && self.args(part).len() <= tuning::longest_inlined_concat();
            for low in if inline { self.owned_args(part) } else { Args::from_slice(&[part]) } {
                match joined.last().and_then(|&high| self.join(high, low)) {
                    Some(both) => *joined.last_mut().expect("it has a last part") = both,
                    None => joined.push(low),
                }
            }
        }
        if let [only] = joined[..] {
            return only;
        }
        let width = joined.iter().map(|&part| self.width(part)).sum();
        self.make(Kind::Concat, Sort::bit_vector(width), &joined)
    }

    /// Neighbouring literals, or neighbouring slices of one term, as one part.
    fn join(&mut self, high: Term, low: Term) -> Option<Term> {
        let (shift, width) = (self.width(low), self.width(high) + self.width(low));
        match (self.kind(high), self.kind(low)) {
            (Kind::Bits(_), Kind::Bits(_)) => {
                let value = (self.unsigned(high) << shift as usize) | self.unsigned(low);
                Some(self.word(value, width))
            }
            (Kind::Extract(above), Kind::Extract(start))
                if self.args(high) == self.args(low) && above == start + shift =>
            {
                Some(self.extract(self.args(low)[0], start, width))
            }
            _ => None,
        }
    }

    /// The `width` bits from `low` upwards.
    pub fn extract(&mut self, term: Term, low: u32, width: u32) -> Term {
        if width == self.width(term) {
            return term;
        }
        if let Some(value) = self.as_word(term) {
            return self.word(value >> low as usize, width);
        }
        if let Some(&known) = self.caches.slices.get(&(term, low, width)) {
            return known;
        }
        let slice = with_stack(|| self.slice(term, low, width));
        self.caches.slices.insert((term, low, width), slice);
        slice
    }

    fn slice(&mut self, term: Term, low: u32, width: u32) -> Term {
        let mut args = self.owned_args(term);
        let splits = |arg: &Term| matches!(self.kind(*arg), Kind::Bits(_) | Kind::Concat);
        match self.kind(term) {
            Kind::Extract(start) => self.extract(args[0], start + low, width),
            Kind::Fill => self.fill(args[0], width),
            Kind::Concat => {
                let (mut parts, mut end) = (Args::new(), self.width(term));
                for part in args {
                    let start = end - self.width(part);
                    let (from, to) = (start.max(low), end.min(low + width));
                    if from < to {
                        parts.push(self.extract(part, from - start, to - from));
                    }
                    end = start;
                }
                self.concat(&parts)
            }
            Kind::BvNot => {
                let inner = self.extract(args[0], low, width);
                self.bv_not(inner)
            }
            kind @ (Kind::BvAnd | Kind::BvXor) if args.iter().any(splits) => {
                args.iter_mut().for_each(|arg| *arg = self.extract(*arg, low, width));
                if kind == Kind::BvAnd { self.bv_and(&args) } else { self.bv_xor(&args) }
            }
            Kind::Ite if args[1..].iter().all(splits) || self.is_choice_of_values(term) => {
                let [then, otherwise] = [1, 2].map(|place| self.extract(args[place], low, width));
                self.ite(args[0], then, otherwise)
            }
            // The low bits of a sum or product depend only on the low bits of widened operands.
            kind @ (Kind::BvSum | Kind::BvProduct) if low == 0 && args.iter().all(splits) => {
                args.iter_mut().for_each(|arg| *arg = self.extract(*arg, 0, width));
                if kind == Kind::BvSum {
                    return self.rebuild_bit_sum(&args);
                }
                args[1..].iter().fold(args[0], |all, &arg| self.bv_mul(all, arg))
            }
            _ => self.make(Kind::Extract(low), Sort::bit_vector(width), &[term]),
        }
    }

    pub fn fill(&mut self, bit: Term, width: u32) -> Term {
        match self.as_word(bit) {
            _ if width == 1 => bit,
            Some(value) => self.word(if value.is_one() { ones(width) } else { UBig::ZERO }, width),
            None => self.make(Kind::Fill, Sort::bit_vector(width), &[bit]),
        }
    }

    pub fn extend(&mut self, term: Term, extra: u32, signed: bool) -> Term {
        if extra == 0 {
            return term;
        }
        let bit = if signed { self.extract(term, self.width(term) - 1, 1) } else { self.zeros(1) };
        let high = self.fill(bit, extra);
        self.concat(&[high, term])
    }

    pub fn rotate_left(&mut self, term: Term, amount: u32) -> Term {
        let (width, amount) = (self.width(term), amount % self.width(term));
        if amount == 0 {
            return term;
        }
        let high = self.extract(term, 0, width - amount);
        let low = self.extract(term, width - amount, amount);
        self.concat(&[high, low])
    }

    pub fn bv_not(&mut self, term: Term) -> Term {
        let (width, args) = (self.width(term), self.owned_args(term));
        match self.kind(term) {
            Kind::Bits(_) => self.word(self.unsigned(term) ^ ones(width), width),
            Kind::BvNot => args[0],
            Kind::Concat if args.iter().all(|&arg| self.kind(arg) != Kind::Concat) => {
                let parts: Args = args.iter().map(|&part| self.bv_not(part)).collect();
                self.concat(&parts)
            }
            _ => self.make(Kind::BvNot, self.sort(term), &[term]),
        }
    }

    /// The operands of an associative operator, with those of its small operands of that kind.
    pub(super) fn operands(&self, kind: Kind, args: &[Term]) -> Args {
        let mut operands = Args::new();
        for &arg in args {
            if self.kind(arg) == kind && self.args(arg).len() <= tuning::longest_inlined_operand() {
                operands.extend_from_slice(self.args(arg));
            } else {
                operands.push(arg);
            }
        }
        operands.sort_unstable();
        operands
    }

    pub fn bv_and(&mut self, args: &[Term]) -> Term {
        let width = self.width(args[0]);
        let mut mask = ones(width);
        let mut operands = self.operands(Kind::BvAnd, args);
        operands.dedup();
        operands.retain(|arg| self.as_word(*arg).map(|value| mask &= value).is_none());
        let clashes = |&arg: &Term| {
            self.kind(arg) == Kind::BvNot && operands.binary_search(&self.args(arg)[0]).is_ok()
        };
        if mask.is_zero() || operands.iter().any(clashes) {
            return self.zeros(width);
        }
        let rest = match operands[..] {
            [] => return self.word(mask, width),
            [only] => only,
            _ => self.make(Kind::BvAnd, self.sort(args[0]), &operands),
        };
        // A mask of few runs only picks slices.
        let edges = (&mask ^ (&mask << 1)) | UBig::ONE;
        if edges.count_ones() > 6 {
            operands.push(self.word(mask, width));
            operands.sort_unstable();
            return self.make(Kind::BvAnd, self.sort(rest), &operands);
        }
        let (mut parts, mut end) = (Args::new(), width);
        for start in (0..width).rev().filter(|&place| edges.bit(place as usize)) {
            let kept = mask.bit(start as usize);
            parts.push(match kept {
                true => self.extract(rest, start, end - start),
                false => self.zeros(end - start),
            });
            end = start;
        }
        self.concat(&parts)
    }

    pub fn bv_or(&mut self, args: &[Term]) -> Term {
        let inverted: Args = args.iter().map(|&arg| self.bv_not(arg)).collect();
        let none = self.bv_and(&inverted);
        self.bv_not(none)
    }

    pub fn bv_xor(&mut self, args: &[Term]) -> Term {
        let width = self.width(args[0]);
        let mut mask = UBig::ZERO;
        let mut plain = Args::from_slice(args);
        for arg in plain.iter_mut().filter(|arg| self.kind(**arg) == Kind::BvNot) {
            *arg = self.args(*arg)[0];
            mask ^= ones(width);
        }
        let mut operands = Args::new();
        for arg in self.operands(Kind::BvXor, &plain) {
            match self.as_word(arg) {
                Some(value) => mask ^= value,
                None if operands.last() == Some(&arg) => drop(operands.pop()),
                None => operands.push(arg),
            }
        }
        let invert = mask.bit(0);
        if invert {
            mask ^= ones(width);
        }
        if !mask.is_zero() || operands.is_empty() {
            operands.push(self.word(mask, width));
            operands.sort_unstable();
        }
        let result = match operands[..] {
            [only] => only,
            _ => self.make(Kind::BvXor, self.sort(args[0]), &operands),
        };
        if invert { self.bv_not(result) } else { result }
    }

    pub fn shift(&mut self, kind: Kind, term: Term, amount: Term) -> Term {
        let width = self.width(term);
        match self.as_word(amount) {
            Some(amount) => self.shift_by(kind, term, u32::try_from(amount).unwrap_or(width)),
            None if self.as_word(term).is_some_and(UBig::is_zero) => term,
            None if kind == Kind::Lshr && term == amount => self.zeros(width),
            None => self.make(kind, self.sort(term), &[term, amount]),
        }
    }

    pub(super) fn shift_by(&mut self, kind: Kind, term: Term, amount: u32) -> Term {
        let width = self.width(term);
        let amount = amount.min(if kind == Kind::Ashr { width - 1 } else { width });
        if amount == 0 {
            return term;
        }
        if amount == width {
            return self.zeros(width);
        }
        if kind == Kind::Shl {
            let parts = [self.extract(term, 0, width - amount), self.zeros(amount)];
            return self.concat(&parts);
        }
        let kept = self.extract(term, amount, width - amount);
        self.extend(kept, amount, kind == Kind::Ashr)
    }

    /// How many of the highest bits are plainly zero.
    pub(super) fn leading_zeros(&self, term: Term) -> u32 {
        let high = if self.kind(term) == Kind::Concat { self.args(term)[0] } else { term };
        self.as_word(high).map_or(0, |value| self.width(high) - value.bit_len() as u32)
    }

    pub fn ult(&mut self, a: Term, b: Term) -> Term {
        let width = self.width(a);
        match (self.as_word(a), self.as_word(b)) {
            _ if a == b => return Term::FALSE,
            (Some(a), Some(b)) => return Term::truth(a < b),
            (_, Some(b)) if b.is_zero() => return Term::FALSE,
            (Some(a), _) if *a == ones(width) => return Term::FALSE,
            (Some(low), _) if low.is_zero() => return !self.eq(a, b),
            (_, Some(high)) if *high == ones(width) => return !self.eq(a, b),
            (_, Some(high)) if high.is_one() => {
                let zero = self.zeros(width);
                return self.eq(a, zero);
            }
            _ => {}
        }
        let unused = self.leading_zeros(a).min(self.leading_zeros(b));
        if unused > 0 && unused < width {
            let [a, b] = [a, b].map(|side| self.extract(side, 0, width - unused));
            return with_stack(|| self.ult(a, b));
        }
        self.make(Kind::Ult, Sort::bool(), &[a, b])
    }

    pub fn slt(&mut self, a: Term, b: Term) -> Term {
        let top = self.width(a) as usize - 1;
        match (self.as_word(a), self.as_word(b)) {
            _ if a == b => Term::FALSE,
            (Some(a), Some(b)) => Term::truth((!a.bit(top), a) < (!b.bit(top), b)),
            (_, Some(b)) if b.is_zero() => self.is_negative(a),
            _ if self.leading_zeros(a).min(self.leading_zeros(b)) > 0 => self.ult(a, b),
            _ => self.make(Kind::Slt, Sort::bool(), &[a, b]),
        }
    }

    pub fn bv_eq(&mut self, a: Term, b: Term) -> Term {
        if self.width(a) == 1 {
            let (a, b) = (self.as_formula(a), self.as_formula(b));
            return self.eq(a, b);
        }
        let (a, b) = if self.is_value(a) { (b, a) } else { (a, b) };
        if self.is_value(a) {
            return Term::FALSE;
        }
        if self.is_value(b)
            && self.is_choice_of_values(a)
            && let Some(lifted) = self.lift(Kind::Eq, a, b)
        {
            return lifted;
        }
        self.cached((Kind::Eq, a, b), |terms| match (terms.kind(a), terms.kind(b)) {
            (Kind::BvNot, Kind::BvNot | Kind::Bits(_)) => {
                let (a, b) = (terms.bv_not(a), terms.bv_not(b));
                terms.eq(a, b)
            }
            (Kind::Concat, Kind::Concat | Kind::Bits(_)) => {
                let (mut equal, mut end) = (Args::new(), terms.width(a));
                for part in terms.owned_args(a) {
                    end -= terms.width(part);
                    let other = terms.extract(b, end, terms.width(part));
                    equal.push(terms.eq(part, other));
                }
                terms.and(&equal)
            }
            _ => terms.arithmetic_eq(a, b),
        })
    }
}
