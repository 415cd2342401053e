//! Integer terms that are made of bit-vectors, as bit-vector terms again.
//!
//! Sums and products commute with reduction modulo a power of two. A comparison or a quotient is
//! taken at a width that holds the whole range of its operands, so nothing wraps around.

use dashu_base::{BitTest, RemEuclid};
use smtls_terms::{IBig, Sort, UBig};

use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Kind, Term, Terms};
use crate::theory::arithmetic::Linear;

/// Bounds the work, and the depth of recursion.
const MOST_NODES: u32 = 32;
/// A longer sum is not worth its adders.
const MOST_PARTS: usize = 8;
const WIDEST: usize = 1024;

struct Survey {
    nodes_left: u32,
    has_conversion: bool,
}

impl Survey {
    fn new() -> Survey {
        Survey { nodes_left: MOST_NODES, has_conversion: false }
    }

    /// The least and the greatest value.
    fn range(&mut self, terms: &Terms, term: Term) -> Option<[Rational; 2]> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        let args = terms.args(term);
        let hull =
            |ends: &[Rational]| Some([ends.iter().min()?.clone(), ends.iter().max()?.clone()]);
        let range = match terms.kind(term) {
            Kind::Number(_) => [(); 2].map(|()| terms.rational(term).clone()),
            Kind::BvToInt => {
                self.has_conversion = true;
                [Rational::ZERO, &Rational::power_of_two(terms.width(args[0])) - &Rational::ONE]
            }
            Kind::Sum if args.len() <= 2 * MOST_PARTS + 1 => {
                let Linear { constant, parts } = Linear::of(terms, term);
                let mut range = [constant.clone(), constant];
                for (part, factor) in parts {
                    let ends =
                        self.range(terms, part).filter(|_| terms.class(part) == Class::Int)?;
                    let ends = hull(&ends.map(|end| &end * &factor))?;
                    range.iter_mut().zip(&ends).for_each(|(sum, end)| *sum += end);
                }
                range
            }
            Kind::Ite => {
                hull(&[self.range(terms, args[1])?, self.range(terms, args[2])?].concat())?
            }
            Kind::Floor if terms.kind(args[0]) == Kind::Sum => {
                self.range(terms, args[0])?.map(|end| end.floor())
            }
            Kind::Product => {
                let ([a, b], [c, d]) = (self.range(terms, args[0])?, self.range(terms, args[1])?);
                hull(&[&a * &c, &a * &d, &b * &c, &b * &d])?
            }
            _ => return None,
        };
        range.iter().all(|end| end.bits() <= WIDEST).then_some(range)
    }
}

fn width_of(most: &Rational) -> u32 {
    most.to_big().floor().bit_len().max(1) as u32
}

impl Terms {
    /// Whether an integer term has a conversion in it, and nothing unbounded.
    pub fn is_made_of_words(&self, term: Term) -> bool {
        let mut survey = Survey::new();
        self.class(term) == Class::Int
            && survey.range(self, term).is_some()
            && survey.has_conversion
    }

    fn range(&self, term: Term) -> [Rational; 2] {
        let mut survey = Survey { nodes_left: u32::MAX, ..Survey::new() };
        survey.range(self, term).expect("it is part of a term that is made of words")
    }

    fn residue(&mut self, number: &Rational, width: u32) -> Term {
        let modulus = IBig::from(UBig::ONE << width as usize);
        self.word(number.to_big().floor().rem_euclid(modulus), width)
    }

    fn resized(&mut self, word: Term, width: u32) -> Term {
        match width.checked_sub(self.width(word)) {
            Some(extra) => self.extend(word, extra, false),
            None => self.extract(word, 0, width),
        }
    }

    /// Modulo 2 to the width, of a sum of bounded terms with whole coefficients.
    fn wrapped_sum(&mut self, sum: &Linear, width: u32) -> Term {
        let mut words = vec![self.residue(&sum.constant, width)];
        for (part, factor) in &sum.parts {
            let (factor, part) = (self.residue(factor, width), self.wrapped(*part, width));
            words.push(self.bv_mul(factor, part));
        }
        self.bv_sum(&words, &[])
    }

    fn wrapped(&mut self, term: Term, width: u32) -> Term {
        let args = self.owned_args(term);
        match self.kind(term) {
            Kind::BvToInt => self.resized(args[0], width),
            Kind::Ite => {
                let [then, otherwise] = [args[1], args[2]].map(|end| self.wrapped(end, width));
                self.ite(args[0], then, otherwise)
            }
            Kind::Product => {
                let [a, b] = [args[0], args[1]].map(|factor| self.wrapped(factor, width));
                self.bv_mul(a, b)
            }
            Kind::Floor => {
                let ([least, most], mut dividend) = (self.range(term), Linear::of(self, args[0]));
                dividend.constant = &dividend.constant - &least;
                let numbers = dividend.parts.iter().map(|part| &part.1).chain([&dividend.constant]);
                let divisor = numbers.fold(Rational::ONE, |all, number| all.gcd(number)).inverse();
                dividend.scale(&divisor);
                let beyond = &(&(&most - &least) + &Rational::ONE) * &divisor;
                let inner = width_of(&(&beyond - &Rational::ONE).max(divisor.clone()));
                let (dividend, divisor) =
                    (self.wrapped_sum(&dividend, inner), self.residue(&divisor, inner));
                let quotient = self.udiv(dividend, divisor);
                let parts = [self.resized(quotient, width), self.residue(&least, width)];
                self.bv_sum(&parts, &[])
            }
            _ => self.wrapped_sum(&Linear::of(self, term), width),
        }
    }

    pub fn int_to_bv(&mut self, term: Term, width: u32) -> Term {
        let (modulus, mut words) = (Rational::power_of_two(width), Linear::of(self, term));
        words.parts.retain(|part| !(&part.1 / &modulus).is_integer());
        let (made, others) = words.parts.drain(..).partition(|part| self.is_made_of_words(part.0));
        let mut rest = Linear { constant: Rational::ZERO, parts: others };
        words.parts = made;
        if rest.parts.is_empty() {
            return self.wrapped_sum(&words, width);
        }
        rest.constant = std::mem::take(&mut words.constant);
        let rest = self.sum(rest, Sort::int());
        let parts = [
            self.make(Kind::IntToBv, Sort::bit_vector(width), &[rest]),
            self.wrapped_sum(&words, width),
        ];
        self.bv_sum(&parts, &[])
    }

    /// The same as a comparison of a sum that [`Terms::is_made_of_words`], with no integer in it.
    pub(super) fn comparison_of_words(&mut self, atom: Term) -> Term {
        let [sum, limit] = self.first_args(atom);
        // Each part is counted from its least value, so neither side is ever negative.
        let (mut sides, mut most) =
            ([Linear::default(), Linear::default()], [Rational::ZERO, Rational::ZERO]);
        let mut excess = -self.rational(limit);
        for (part, factor) in Linear::of(self, sum).parts {
            let ([low, high], side) = (self.range(part), usize::from(factor.is_negative()));
            excess += &(&factor * &low);
            sides[side].constant += &-&(&factor.abs() * &low);
            most[side] += &(&factor.abs() * &(&high - &low));
            sides[side].parts.push((part, factor.abs()));
        }
        let is_equation = self.kind(atom) == Kind::Eq;
        let is_strict = !is_equation && excess.is_positive();
        if is_strict {
            excess += &Rational::MINUS_ONE;
        }
        let side = usize::from(excess.is_negative());
        sides[side].constant += &excess.abs();
        most[side] += &excess.abs();
        let width = width_of(&most[0]).max(width_of(&most[1]));
        let [left, right] = sides.map(|side| self.wrapped_sum(&side, width));
        match (is_equation, is_strict) {
            (true, _) => self.eq(left, right),
            (_, true) => self.ult(left, right),
            _ => !self.ult(right, left),
        }
    }
}
