//! Conversions between floats and real numbers that are not literals, by refinement.
//!
//! Both are monotone, so a float passes a given value exactly when the real number passes a given
//! bound. A candidate with a wrong conversion gets those lemmas around its own values, which rule
//! it out. A format has finitely many values, so this ends, though it may take too long.

use dashu_base::BitTest;
use smtls_terms::{Format, IBig, Op, RBig, RoundingMode, Sort, UBig};

use super::operators::{evaluate, is_mode};
use crate::engine::Candidate;
use crate::model::Value;
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::Lemma;
use crate::theory::arithmetic::Linear;
use crate::tuning;

const CONVERSION: &str = "a conversion between floats and real numbers";
/// The most conversions that a wrong one is compared with.
const MOST_COMPARED: usize = 16;

/// Infinity counts as the power of two after the largest number. NaN has a value too, which no
/// formula depends on.
pub fn real(format: Format, bits: &UBig) -> RBig {
    let magnitude = format.magnitude(bits);
    let binade = (&magnitude >> format.fraction()).max(UBig::ONE) - 1u8;
    let units = IBig::from(magnitude - (&binade << format.fraction()));
    let units = if bits.bit(format.width() - 1) { -units } else { units };
    let least = UBig::ONE << (format.bias() as usize - 1 + format.fraction());
    RBig::from_parts(units << usize::try_from(binade).unwrap_or(0), least)
}

/// The next value up or down, where negative zero is below positive zero.
fn neighbour(format: Format, bits: &UBig, is_up: bool) -> Option<UBig> {
    let magnitude = format.magnitude(bits);
    match is_up != bits.bit(format.width() - 1) {
        true => (magnitude < format.infinity()).then(|| bits + 1u8),
        false if magnitude.is_zero() => Some(bits ^ format.sign()),
        false => Some(bits - 1u8),
    }
}

impl Terms {
    fn real_number(&mut self, real: RBig) -> Term {
        self.number(real.into(), Sort::real())
    }

    /// Whether `float`, which is no NaN, is at `bits` or above in the order of [`neighbour`].
    fn reaches(&mut self, float: Term, bits: &UBig) -> Term {
        if bits.is_zero() {
            return !self.float_test(Op::FpIsNegative, float);
        }
        let bound = self.float(bits.clone(), self.sort(float));
        !self.float_less(float, bound)
    }

    /// Says which real numbers `to_fp` rounds to `bits` or above.
    fn rounding_threshold(&mut self, conversion: Term, bits: &UBig) -> Term {
        let ([mode, number], format) = (self.first_args(conversion), self.format(conversion));
        let Some(previous) = neighbour(format, bits, false) else { return Term::TRUE };
        let (low, high) = (real(format, &previous), real(format, bits));
        let middle = (&low + &high) / RBig::from(2u8);
        let [low, middle, high] = [low, middle, high].map(|bound| self.real_number(bound));
        let is_infinite = |bits: &UBig| format.magnitude(bits) == format.infinity();
        let up = if is_infinite(&previous) { Term::TRUE } else { !self.at_most(number, low) };
        let down = if is_infinite(bits) { Term::FALSE } else { self.at_most(high, number) };
        let (from_tie, past_tie) = (self.at_most(middle, number), !self.at_most(number, middle));
        let is_negative = bits.bit(format.width() - 1);
        let mut passes = if is_negative { up } else { down };
        for (other, bound) in [
            (RoundingMode::NearestEven, if bits.bit(0) { past_tie } else { from_tie }),
            (RoundingMode::NearestAway, if is_negative { past_tie } else { from_tie }),
            (RoundingMode::Up, if bits.is_zero() { down } else { up }),
            (RoundingMode::Down, down),
        ] {
            let applies = is_mode(self, mode, other);
            passes = self.ite(applies, bound, passes);
        }
        let reaches = self.reaches(conversion, bits);
        self.eq(reaches, passes)
    }

    /// Finite floats are in the order of their values.
    fn same_order(&mut self, [x, a]: [Term; 2], [y, b]: [Term; 2]) -> Term {
        let orders = [
            (self.float_less(x, y), !self.at_most(b, a)),
            (self.float_less(y, x), !self.at_most(a, b)),
        ];
        let agree = orders.map(|(floats, reals)| self.eq(floats, reals));
        let cases = [!self.is_finite(x), !self.is_finite(y), self.and(&agree)];
        self.or(&cases)
    }

    /// `fp.to_real` in full. It is linear, since each bit of the exponent scales by a constant.
    fn exact_real(&mut self, conversion: Term) -> Term {
        let [float] = self.first_args(conversion);
        let format = self.format(float);
        let word = self.float_op(Op::FpToIeeeBv, &[float], Sort::bit_vector(format.width() as u32));
        let bits: Args = (0..format.width() as u32).map(|at| self.bit_is_set(word, at)).collect();
        let (fraction, field) = bits[..bits.len() - 1].split_at(format.fraction());
        let is_normal = self.or(field);
        let [zero, one] = [RBig::ZERO, RBig::ONE].map(|digit| self.real_number(digit));
        let mut units = Linear::default();
        for (place, &bit) in (0..).zip(fraction.iter().chain([&is_normal])) {
            let digit = self.ite(bit, one, zero);
            units.add(self, &Rational::power_of_two(place), digit);
        }
        let mut value = self.sum(units, Sort::real());
        let lowest = self.or(&[field[0], !is_normal]);
        let doublings = (0..).zip([lowest].into_iter().chain(field[1..].iter().copied()));
        let factors = doublings.map(|(place, bit)| (Rational::power_of_two(1 << place), bit));
        for (factor, bit) in factors.chain([(Rational::MINUS_ONE, bits[bits.len() - 1])]) {
            let scaled = self.scaled(&factor, value, Sort::real());
            value = self.ite(bit, scaled, value);
        }
        let scale = Rational::power_of_two(format.bias() as u32 + format.fraction() as u32);
        let scaled = self.scaled(&scale, conversion, Sort::real());
        self.eq(scaled, value)
    }
}

fn rounded(terms: &mut Terms, mode: RoundingMode, real: &RBig, sort: Sort) -> Term {
    let args = [terms.float(mode.bits(), RoundingMode::sort()), terms.real_number(real.clone())];
    terms.float_op(Op::ToFp, &args, sort)
}

pub fn check(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let conversions = candidate.engine.theories.floats.conversions.to_vec();
    let round = candidate.engine.theories.floats.conversion_rounds;
    let mut is_flawed = false;
    for &term in &conversions {
        let (args, sort) = (candidate.terms().owned_args(term), candidate.terms().sort(term));
        let values = args.iter().map(|&arg| candidate.value(arg)).collect::<Outcome<Vec<_>>>()?;
        let found = candidate.value(term)?;
        let is_to_real = candidate.terms().kind(term) == Kind::Float(Op::FpToReal);
        let op = if is_to_real { Op::FpToReal } else { Op::ToFp };
        let right = evaluate(candidate.terms(), op, &args, &values, sort);
        let is_unused = is_to_real && {
            let format = candidate.terms().format(args[0]);
            format.magnitude(values[0].bits()) >= format.infinity()
        };
        if is_unused || right.as_ref() == Some(&found) {
            continue;
        }
        is_flawed = true;
        match (right, found) {
            _ if round > tuning::float_conversion_rounds() => {}
            (Some(_), Value::Number(real)) => {
                mend_to_real(candidate, term, values[0].bits(), &real, &conversions);
                continue;
            }
            (Some(Value::BitVector(right)), Value::BitVector(found)) => {
                mend_to_float(candidate, term, &right, &found);
                continue;
            }
            _ => {}
        }
        return Err(candidate.engine.blame(CONVERSION, term));
    }
    candidate.engine.theories.floats.conversion_rounds += u32::from(is_flawed);
    Ok(())
}

fn mend_to_float(candidate: &mut Candidate<'_>, term: Term, right: &UBig, found: &UBig) {
    let Candidate { engine, lemmas, .. } = candidate;
    let (terms, round) = (&mut engine.terms, engine.theories.floats.conversion_rounds);
    let format = terms.format(term);
    lemmas.push(Lemma::Formula(!terms.is_nan(term)));
    for bits in [right, found].into_iter().filter(|&bits| *bits != format.nan()) {
        for edge in neighbour(format, bits, true).iter().chain([bits]) {
            lemmas.push(Lemma::Formula(terms.rounding_threshold(term, edge)));
        }
    }
    let wish = terms.float(if round % 2 == 0 { right } else { found }.clone(), terms.sort(term));
    lemmas.push(Lemma::Prefer(terms.eq(term, wish)));
}

fn mend_to_real(
    candidate: &mut Candidate<'_>,
    term: Term,
    bits: &UBig,
    found: &RBig,
    all: &[Term],
) {
    let Candidate { engine, lemmas, .. } = candidate;
    let (terms, round) = (&mut engine.terms, engine.theories.floats.conversion_rounds);
    let [float] = terms.first_args(term);
    let (sort, format) = (terms.sort(float), terms.format(float));
    let [below, above] =
        [RoundingMode::Down, RoundingMode::Up].map(|mode| rounded(terms, mode, found, sort));
    let largest = format.infinity() - 1u8;
    let points =
        [bits.clone(), &largest | format.sign(), largest].map(|bits| terms.float(bits, sort));
    for point in [below, above].into_iter().chain(points) {
        let value = terms.float_op(Op::FpToReal, &[point], Sort::real());
        lemmas.push(Lemma::Formula(terms.same_order([float, term], [point, value])));
    }
    for &other in all.iter().filter(|&&other| other != term).take(MOST_COMPARED) {
        let [operand] = terms.first_args(other);
        if terms.sort(operand) == sort {
            lemmas.push(Lemma::Formula(terms.same_order([float, term], [operand, other])));
        }
    }
    if round >= tuning::float_guesses() * 3 && format.exponent <= 11 {
        let either = [!terms.is_finite(float), terms.exact_real(term)];
        lemmas.push(Lemma::Formula(terms.or(&either)));
    } else {
        let wish = [below, above, terms.float(bits.clone(), sort)][round as usize % 3];
        lemmas.push(Lemma::Prefer(terms.eq(float, wish)));
    }
}
