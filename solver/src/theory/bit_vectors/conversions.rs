//! The integer value of a bit-vector, by abstraction and refinement.
//!
//! Its definition is a sum over the bits, which a search can only refute one value at a time. So
//! it starts as an integer in the right range, and each comparison of such integers is tied to the
//! same comparison of words. A candidate in which the two still differ gets facts about whole
//! words, and in the end the sum, after which none can.

use smtls_terms::{Op, RBig, Sort};

use super::BitVectorLemma;
use super::blast::word;
use super::sums::signed;
use crate::engine::{BOTH, Candidate, Engine};
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::term::{Kind, Term, Terms};
use crate::theory::Lemma;
use crate::theory::arithmetic::Linear;
use crate::tuning;

/// A narrower one gets its sum at once.
const NARROWEST_ABSTRACTED: u32 = 5;
/// The most conversions that a wrong one is compared with.
const MOST_COMPARED: usize = 16;

impl Terms {
    pub fn bv_to_int(&mut self, term: Term, is_signed: bool) -> Term {
        let (width, value) = (self.width(term), self.unsigned_value(term));
        if !is_signed {
            return value;
        }
        let numbers =
            [Rational::ZERO, Rational::power_of_two(width - 1), Rational::power_of_two(width)];
        let [zero, half, modulus] = numbers.map(|number| self.number(number, Sort::int()));
        let is_negative = self.at_most(half, value);
        let excess = self.ite(is_negative, modulus, zero);
        self.subtract(value, excess)
    }

    fn unsigned_value(&mut self, term: Term) -> Term {
        let args = self.owned_args(term);
        match self.kind(term) {
            Kind::Bits(_) => {
                self.number(RBig::from(self.unsigned(term).clone()).into(), Sort::int())
            }
            Kind::IntToBv => self.modulo_width(args[0], term),
            Kind::Concat if self.as_word(args[0]).is_some_and(|high| high.is_zero()) => {
                let low = self.concat(&args[1..]);
                smtls_terms::with_stack(|| self.unsigned_value(low))
            }
            _ if self.width(term) == 1 => self.weighted_bits(term),
            _ => self.make(Kind::BvToInt, Sort::int(), &[term]),
        }
    }

    fn modulo_width(&mut self, number: Term, word: Term) -> Term {
        let modulus = self.number(Rational::power_of_two(self.width(word)), Sort::int());
        self.divide(Op::Mod, number, modulus)
    }

    fn weighted_bits(&mut self, term: Term) -> Term {
        let [zero, one] = [Rational::ZERO, Rational::ONE].map(|n| self.number(n, Sort::int()));
        let mut sum = Linear::default();
        for place in 0..self.width(term) {
            let set = self.bit_is_set(term, place);
            let digit = self.ite(set, one, zero);
            sum.add(self, &Rational::power_of_two(place), digit);
        }
        self.sum(sum, Sort::int())
    }

    /// The value of a word in terms of those of its operands, if that is linear.
    fn value_by_operands(&mut self, word: Term) -> Option<Term> {
        let (kind, args, mut sum) = (self.kind(word), self.owned_args(word), Linear::default());
        let mut add = |terms: &mut Terms, factor: &Rational, operand: Term| {
            let value = terms.unsigned_value(operand);
            sum.add(terms, factor, value);
        };
        match kind {
            Kind::BvSum => {
                add(self, &Rational::ONE, args[0]);
                for pair in args[1..].chunks(2) {
                    add(self, &signed(self.unsigned(pair[0]), self.width(word)), pair[1]);
                }
            }
            Kind::Concat => {
                let mut low = self.width(word);
                for &part in &args {
                    low -= self.width(part);
                    add(self, &Rational::power_of_two(low), part);
                }
            }
            Kind::BvNot => {
                add(self, &Rational::MINUS_ONE, args[0]);
                sum.constant += &(&Rational::power_of_two(self.width(word)) - &Rational::ONE);
            }
            Kind::Extract(low) => add(self, &Rational::power_of_two(low).inverse(), args[0]),
            Kind::Udiv | Kind::Urem if self.as_word(args[1]).is_some_and(|n| !n.is_zero()) => {
                let [a, b] = [args[0], args[1]].map(|operand| self.unsigned_value(operand));
                return Some(self.divide(
                    if kind == Kind::Udiv { Op::IntDiv } else { Op::Mod },
                    a,
                    b,
                ));
            }
            Kind::Ite => {
                let [then, otherwise] = [args[1], args[2]].map(|end| self.unsigned_value(end));
                return Some(self.ite(args[0], then, otherwise));
            }
            _ => return None,
        }
        let exact = self.sum(sum, Sort::real());
        let whole = self.floor(exact);
        Some(if matches!(kind, Kind::Concat | Kind::BvNot) {
            whole
        } else {
            self.modulo_width(whole, word)
        })
    }
}

/// For a conversion in either direction.
pub fn define(engine: &mut Engine, term: Term) -> Outcome<()> {
    let ([operand], terms) = (engine.terms.first_args(term), &mut engine.terms);
    if terms.kind(term) == Kind::IntToBv {
        let (value, rest) =
            (terms.make(Kind::BvToInt, Sort::int(), &[term]), terms.modulo_width(operand, term));
        let meaning = terms.eq(value, rest);
        return engine.assert(meaning);
    }
    let (zero, width) = (terms.zero_like(term), terms.width(operand));
    let modulus = terms.number(Rational::power_of_two(width), Sort::int());
    let range = [terms.at_most(zero, term), !terms.at_most(modulus, term)];
    word(engine, operand)?;
    engine.theories.bit_vectors.conversions.push(term);
    if width < NARROWEST_ABSTRACTED || !tuning::postponing() {
        engine.require(Lemma::BitVectors(BitVectorLemma::Build(term)));
    }
    range.into_iter().try_for_each(|bound| engine.assert(bound))
}

pub fn build(engine: &mut Engine, conversion: Term) -> Outcome<()> {
    let sum = engine.terms.weighted_bits(engine.terms.args(conversion)[0]);
    let meaning = engine.terms.eq(conversion, sum);
    engine.assert(meaning)
}

/// The lemma that ties a comparison of numbers to one of words, if there is one.
pub fn tie_for(terms: &Terms, atom: Term) -> Option<Lemma> {
    let is_of_words = terms.is_made_of_words(terms.args(atom)[0]);
    is_of_words.then_some(Lemma::BitVectors(BitVectorLemma::Tie(atom)))
}

pub fn tie(engine: &mut Engine, atom: Term) -> Outcome<()> {
    let words = engine.terms.comparison_of_words(atom);
    let (atom, words) = (engine.literal(atom, BOTH)?, engine.encode(words, BOTH)?);
    engine.circuit.add(&[!atom, words]);
    engine.circuit.add(&[atom, !words]);
    Ok(())
}

pub fn check(candidate: &mut Candidate<'_>) -> Outcome<()> {
    // Each with its value as an integer, and that of its bits.
    let mut all = vec![];
    let conversions = candidate.engine.theories.bit_vectors.conversions.to_vec();
    for conversion in conversions {
        let bits = candidate.value(candidate.terms().args(conversion)[0])?.bits().clone();
        all.push((conversion, [candidate.value(conversion)?.number().clone(), bits.into()]));
    }
    let wrong: Vec<_> = all.iter().filter(|(_, [number, bits])| number != bits).collect();
    let Candidate { engine, lemmas, .. } = candidate;
    engine.theories.bit_vectors.conversion_rounds += u32::from(!wrong.is_empty());
    let round = engine.theories.bit_vectors.conversion_rounds;
    for (conversion, values) in wrong {
        let ([operand], terms) = (engine.terms.first_args(*conversion), &mut engine.terms);
        if let Some(value) = terms.value_by_operands(operand) {
            lemmas.push(Lemma::Formula(terms.eq(*conversion, value)));
        }
        let guess = terms.number(values[round as usize / 2 % 2].clone().into(), Sort::int());
        let is_crossed =
            |theirs: &[RBig; 2]| values[0].cmp(&theirs[0]) != values[1].cmp(&theirs[1]);
        let crossed = all.iter().filter(|(_, theirs)| is_crossed(theirs)).take(MOST_COMPARED);
        for other in crossed.map(|other| other.0).chain([guess]) {
            for atom in [terms.at_most(*conversion, other), terms.at_most(other, *conversion)] {
                lemmas.extend(tie_for(terms, atom.positive()));
            }
        }
        let guess = terms.eq(*conversion, guess);
        lemmas.push(match round <= tuning::most_guesses() {
            true => Lemma::Prefer(guess),
            false => Lemma::BitVectors(BitVectorLemma::Build(*conversion)),
        });
    }
    Ok(())
}
