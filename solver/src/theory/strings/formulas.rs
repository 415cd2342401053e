//! Shorthands for the arithmetic in this theory's lemmas.

use smtls_terms::Sort;

use crate::regex::{Characters, UNBOUNDED};
use crate::term::rational::Rational;
use crate::term::{Args, Term, Terms};
use crate::theory::arithmetic::Linear;

impl Terms {
    pub(super) fn integer(&mut self, value: impl Into<i128>) -> Term {
        self.number(value.into().into(), Sort::int())
    }

    pub(super) fn total(&mut self, parts: &[Term]) -> Term {
        let mut sum = Linear::default();
        parts.iter().for_each(|&part| sum.add(self, &Rational::ONE, part));
        sum.flatten(self);
        self.sum(sum, Sort::int())
    }

    pub(super) fn plus(&mut self, term: Term, constant: impl Into<i128>) -> Term {
        self.offset(term, constant.into().into())
    }

    pub(super) fn below(&mut self, a: Term, b: Term) -> Term {
        !self.at_most(b, a)
    }

    pub(super) fn is_at_least(&mut self, term: Term, least: impl Into<i128>) -> Term {
        let least = self.integer(least);
        self.at_most(least, term)
    }

    pub(super) fn is_exactly(&mut self, term: Term, value: impl Into<i128>) -> Term {
        let value = self.integer(value);
        self.eq(term, value)
    }

    /// Both bounds are included.
    pub(super) fn in_range(&mut self, term: Term, least: u64, most: u64) -> Term {
        let upper = if most == UNBOUNDED { Term::TRUE } else { !self.is_at_least(term, most + 1) };
        let lower = self.is_at_least(term, least);
        self.and(&[lower, upper])
    }

    pub(super) fn code_in(&mut self, code: Term, set: &Characters) -> Term {
        if set.complement().is_empty() {
            return Term::TRUE;
        }
        let within = |&(first, last): &(u32, u32)| self.in_range(code, first.into(), last.into());
        let cases: Args = set.ranges().iter().map(within).collect();
        self.or(&cases)
    }

    /// The two conditions for `place` to be a position in `word`.
    pub(super) fn is_position(&mut self, place: Term, word: Term) -> [Term; 2] {
        let length = self.length(word);
        [self.is_at_least(place, 0), self.below(place, length)]
    }

    pub(super) fn implies(&mut self, premise: Term, conclusions: &[Term]) -> Term {
        let all = self.and(conclusions);
        self.or(&[!premise, all])
    }
}
