//! Arithmetic: linear normal forms and bounds.

use std::collections::BTreeMap;

use smallvec::SmallVec;
use smtls_terms::{Op, Sort};

use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Symbol, Term, Terms};
use crate::tuning;

/// In bits. Repeated squaring of a literal would otherwise fill the memory in a few dozen steps.
const LONGEST_FACTOR: usize = 1 << 20;

#[derive(Clone, Default)]
pub struct Linear {
    pub constant: Rational,
    pub parts: SmallVec<[(Term, Rational); 4]>,
}

impl Linear {
    pub fn constant(constant: Rational) -> Linear {
        Linear { constant, parts: SmallVec::new() }
    }

    pub fn add(&mut self, terms: &Terms, factor: &Rational, term: Term) {
        match terms.kind(term) {
            Kind::Number(_) => self.constant += &(factor * terms.rational(term)),
            Kind::Sum if terms.args(term).len() <= tuning::longest_inlined_sum() => {
                let args = terms.args(term);
                self.constant += &(factor * terms.rational(args[0]));
                let parts = args[1..].chunks(2);
                self.parts.extend(parts.map(|pair| (pair[1], factor * terms.rational(pair[0]))));
            }
            _ => self.parts.push((term, factor.clone())),
        }
    }

    /// Sorts the parts and merges those of one term.
    fn collect(&mut self) {
        self.parts.sort_unstable_by_key(|part| part.0);
        self.parts.dedup_by(|later, first| {
            let same = later.0 == first.0;
            if same {
                first.1 += &later.1;
            }
            same
        });
        self.parts.retain(|part| !part.1.is_zero());
    }

    /// Opens every nested sum, each once however often it is shared.
    pub fn flatten(&mut self, terms: &Terms) {
        self.collect();
        if self.parts.iter().all(|part| terms.kind(part.0) != Kind::Sum) {
            return;
        }
        let mut pending: BTreeMap<Term, Rational> = self.parts.drain(..).collect();
        while let Some((term, factor)) = pending.pop_last() {
            if terms.kind(term) != Kind::Sum {
                self.parts.push((term, factor));
                continue;
            }
            let args = terms.args(term);
            self.constant += &(&factor * terms.rational(args[0]));
            for pair in args[1..].chunks(2) {
                *pending.entry(pair[1]).or_default() += &(&factor * terms.rational(pair[0]));
            }
        }
        self.collect();
    }

    /// `term` over terms that are not sums.
    pub fn of(terms: &Terms, term: Term) -> Linear {
        let mut linear = Linear::default();
        linear.add(terms, &Rational::ONE, term);
        linear.flatten(terms);
        linear
    }

    pub fn scale(&mut self, factor: &Rational) {
        self.constant = &self.constant * factor;
        for part in &mut self.parts {
            part.1 = &part.1 * factor;
        }
    }
}

impl Terms {
    pub fn sum(&mut self, mut linear: Linear, sort: Sort) -> Term {
        linear.collect();
        match &linear.parts[..] {
            [] => return self.number(linear.constant, sort),
            [(only, factor)]
                if factor.is_one() && linear.constant.is_zero() && self.sort(*only) == sort =>
            {
                return *only;
            }
            _ => {}
        }
        let mut args = Args::new();
        args.push(self.number(linear.constant, sort));
        for (term, factor) in linear.parts {
            args.extend([self.number(factor, sort), term]);
        }
        self.make(Kind::Sum, sort, &args)
    }

    pub fn scaled(&mut self, factor: &Rational, term: Term, sort: Sort) -> Term {
        let mut linear = Linear::default();
        linear.add(self, factor, term);
        self.sum(linear, sort)
    }

    pub fn offset(&mut self, term: Term, constant: Rational) -> Term {
        let mut linear = Linear::constant(constant);
        linear.add(self, &Rational::ONE, term);
        self.sum(linear, self.sort(term))
    }

    fn difference(&self, a: Term, b: Term) -> Linear {
        let mut linear = Linear::default();
        linear.add(self, &Rational::ONE, a);
        linear.add(self, &Rational::MINUS_ONE, b);
        linear
    }

    pub fn subtract(&mut self, a: Term, b: Term) -> Term {
        self.sum(self.difference(a, b), self.sort(a))
    }

    pub fn zero_like(&mut self, term: Term) -> Term {
        self.number(Rational::ZERO, self.sort(term))
    }

    pub fn at_most(&mut self, a: Term, b: Term) -> Term {
        self.compare(Kind::AtMost, a, b)
    }

    /// Brings a comparison to a sum with coprime whole coefficients, the first positive, against a
    /// number. Over the integers only `AtMost` and `Eq` remain, with a whole number.
    pub fn compare(&mut self, mut relation: Kind, a: Term, b: Term) -> Term {
        let mut linear = self.difference(a, b);
        linear.flatten(self);
        let Some((_, first)) = linear.parts.first() else {
            let below = relation == Kind::AtMost && linear.constant.is_negative();
            return Term::truth(below || linear.constant.is_zero());
        };
        let mut divisor = linear.parts.iter().fold(Rational::ZERO, |all, part| all.gcd(&part.1));
        if first.is_negative() {
            divisor = -&divisor;
            if relation == Kind::AtMost {
                relation = Kind::AtLeast;
            }
        }
        if !divisor.is_one() {
            linear.scale(&divisor.inverse());
        }
        let mut bound = -&std::mem::take(&mut linear.constant);
        let whole = linear.parts.iter().all(|part| self.class(part.0) == Class::Int);
        let negate = whole && relation == Kind::AtLeast;
        if negate {
            (relation, bound) = (Kind::AtMost, &bound.ceil() - &Rational::ONE);
        } else if whole && !bound.is_integer() {
            if relation == Kind::Eq {
                return Term::FALSE;
            }
            bound = bound.floor();
        }
        let sort = if whole { Sort::int() } else { Sort::real() };
        let (sum, bound) = (self.sum(linear, sort), self.number(bound, sort));
        let lifted = self.lift(relation, sum, bound);
        lifted
            .unwrap_or_else(|| self.make(relation, Sort::bool(), &[sum, bound]))
            .negated_if(negate)
    }

    pub fn multiply(&mut self, a: Term, b: Term, sort: Sort) -> Term {
        if [a, b]
            .iter()
            .all(|&side| self.as_number(side).is_some_and(|n| n.bits() > LONGEST_FACTOR))
        {
            return self.make(Kind::Product, sort, &[a.min(b), a.max(b)]);
        }
        for (a, b) in [(a, b), (b, a)] {
            if let Some(factor) = self.as_number(a).cloned() {
                return self.scaled(&factor, b, sort);
            }
        }
        for (a, b) in [(a, b), (b, a)] {
            if self.is_choice_of_values(a)
                && self.sort(a) == sort
                && self.caches.lifted < tuning::lifting_steps() / 8
            {
                self.caches.lifted += 1;
                return self.cached((Kind::Product, a, b), |terms| {
                    let [condition, then, otherwise] = terms.first_args(a);
                    let then = terms.multiply(then, b, sort);
                    let otherwise = terms.multiply(otherwise, b, sort);
                    terms.ite(condition, then, otherwise)
                });
            }
        }
        let [(p, a), (q, b)] = [a, b].map(|factor| match *self.args(factor) {
            [constant, coefficient, only]
                if self.kind(factor) == Kind::Sum
                    && self.rational(constant).is_zero()
                    && self.sort(only) == sort =>
            {
                (self.rational(coefficient).clone(), only)
            }
            _ => (Rational::ONE, factor),
        });
        let product = self.make(Kind::Product, sort, &[a.min(b), a.max(b)]);
        self.scaled(&(&p * &q), product, sort)
    }

    pub fn floor(&mut self, term: Term) -> Term {
        // Whole multiples of integers move out, so that `(div (+ x 4) 2)` shares `(div x 2)`.
        let mut inside = Linear::of(self, term);
        let mut outside = Linear::constant(inside.constant.floor());
        inside.constant = inside.constant.fraction();
        inside.parts.retain(|(part, factor)| {
            let whole = factor.is_integer() && self.class(*part) == Class::Int;
            if whole {
                outside.parts.push((*part, factor.clone()));
            }
            !whole
        });
        if !inside.parts.is_empty() {
            let inside = self.sum(inside, Sort::real());
            outside.parts.push((self.make(Kind::Floor, Sort::int(), &[inside]), Rational::ONE));
        }
        self.sum(outside, Sort::int())
    }

    /// The real or Euclidean quotient, as `sort` says; 0 when the divisor is.
    pub fn quotient(&mut self, a: Term, b: Term, sort: Sort) -> Term {
        let Some(divisor) = self.as_number(b).cloned() else {
            return self.make(Kind::Quotient, sort, &[a, b]);
        };
        if divisor.is_zero() {
            return self.number(Rational::ZERO, sort);
        }
        if sort == Sort::real() {
            return self.scaled(&divisor.inverse(), a, sort);
        }
        let exact = self.scaled(&divisor.abs().inverse(), a, Sort::real());
        let rounded = self.floor(exact);
        self.scaled(&(&divisor / &divisor.abs()), rounded, sort)
    }

    /// `/`, `div` or `mod`, each an uninterpreted function of the dividend when the divisor is 0.
    pub fn divide(&mut self, op: Op, a: Term, b: Term) -> Term {
        let sort = if op == Op::RealDiv { Sort::real() } else { Sort::int() };
        let mut result = self.quotient(a, b, sort);
        if op == Op::Mod {
            let multiple = self.multiply(result, b, sort);
            result = self.subtract(a, multiple);
        }
        let zero = self.zero_like(b);
        let by_zero = self.eq(b, zero);
        if by_zero == Term::FALSE {
            return result;
        }
        let function = self.symbol(Symbol::ByZero(op), sort);
        let open = self.make(function, sort, &[a]);
        self.ite(by_zero, open, result)
    }

    pub fn abs(&mut self, term: Term) -> Term {
        let zero = self.zero_like(term);
        let (natural, negated) = (self.at_most(zero, term), self.subtract(zero, term));
        self.ite(natural, term, negated)
    }
}
