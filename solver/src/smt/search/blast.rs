//! Bit-vector terms as words of literals.

use std::rc::Rc;

use batsat::Lit;
use smtls_terms::with_stack;

use super::Search;
use super::axioms::Lemma;
use super::formulas::BOTH;
use crate::smt::budget::Outcome;
use crate::smt::term::{Kind, Term};
use crate::smt::words::{inverted, signed_digits};

impl Search {
    pub(super) fn compare_words(&mut self, atom: Term) -> Outcome<Lit> {
        let [a, b] = self.terms.first_args(atom);
        let (a, b) = (self.word(a)?, self.word(b)?);
        self.circuit.reserve(a.len() as u64, &self.budget.limits)?;
        Ok(match self.terms.kind(atom) {
            Kind::Ult => self.circuit.less_than(&a, &b),
            Kind::Slt => self.circuit.signed_less_than(&a, &b),
            _ => {
                self.unshared.push(atom);
                self.circuit.equal(&a, &b, self.hopeful)
            }
        })
    }

    pub(super) fn word(&mut self, term: Term) -> Outcome<Rc<[Lit]>> {
        if let Some(known) = self.words.get(&term) {
            return Ok(known.clone());
        }
        self.budget.step(&self.terms)?;
        self.circuit.reserve(self.terms.width(term).into(), &self.budget.limits)?;
        let word: Rc<[Lit]> = with_stack(|| self.blast(term))?.into();
        self.words.insert(term, word.clone());
        if self.is_application(term) {
            self.application(term)?;
        }
        Ok(word)
    }

    fn blast(&mut self, term: Term) -> Outcome<Vec<Lit>> {
        let (kind, args) = (self.terms.kind(term), self.terms.owned_args(term));
        let width = self.terms.width(term) as usize;
        match kind {
            Kind::Bits(_) => {
                return Ok(self.circuit.constant_word(self.terms.unsigned(term), width));
            }
            Kind::BvSum => return self.blast_sum(&args, width),
            Kind::Ite => {
                let condition = self.literal(args[0], BOTH)?;
                let (then, otherwise) = (self.word(args[1])?, self.word(args[2])?);
                let pairs = then.iter().zip(otherwise.iter());
                return Ok(pairs.map(|(&a, &b)| self.circuit.ite(condition, a, b)).collect());
            }
            Kind::IntToBv => self.require(Lemma::Define(term)),
            _ if args.is_empty() => self.unknowns.push(term),
            _ if self.is_postponed(term) => {
                self.postponed.push(term);
                self.require(Lemma::Define(term));
            }
            _ => {}
        }
        if kind == Kind::IntToBv || args.is_empty() || self.is_application(term) {
            return Ok((0..width).map(|_| self.circuit.fresh(false)).collect());
        }
        self.operator_circuit(term)
    }

    /// For the operators whose arguments are all words.
    pub(super) fn operator_circuit(&mut self, term: Term) -> Outcome<Vec<Lit>> {
        let (kind, args) = (self.terms.kind(term), self.terms.owned_args(term));
        let (width, limits) = (self.terms.width(term) as usize, self.budget.limits);
        let words = args.iter().map(|&arg| self.word(arg)).collect::<Outcome<Vec<_>>>()?;
        let circuit = &mut self.circuit;
        Ok(match kind {
            Kind::BvNot => inverted(&words[0]),
            Kind::Concat => words.iter().rev().flat_map(|part| part.iter().copied()).collect(),
            Kind::Extract(low) => words[0][low as usize..][..width].to_vec(),
            Kind::Fill => vec![words[0][0]; width],
            Kind::Udiv | Kind::Urem => {
                let [quotient, remainder] = circuit.divide(&words[0], &words[1], &limits)?;
                if kind == Kind::Udiv { quotient } else { remainder }
            }
            Kind::Shl | Kind::Lshr | Kind::Ashr => {
                circuit.reserve(width as u64 * u64::from(width.ilog2() + 2), &limits)?;
                circuit.shift(kind, &words[0], &words[1])
            }
            _ => {
                let mut total = words[0].to_vec();
                for word in &words[1..] {
                    circuit.reserve(width as u64, &limits)?;
                    let pairs = total.iter().zip(word.iter());
                    total = match kind {
                        Kind::BvAnd => pairs.map(|(&a, &b)| circuit.and(a, b)).collect(),
                        Kind::BvXor => pairs.map(|(&a, &b)| circuit.xor(a, b)).collect(),
                        _ => circuit.multiply(&total, word, &limits)?,
                    };
                }
                total
            }
        })
    }

    fn blast_sum(&mut self, args: &[Term], width: usize) -> Outcome<Vec<Lit>> {
        let mut rows = vec![];
        for pair in args[1..].chunks(2) {
            let word = self.word(pair[1])?;
            let digits = signed_digits(self.terms.unsigned(pair[0]), width);
            rows.extend(digits.into_iter().map(|(place, minus)| (minus, place, word.clone())));
        }
        // Additions come first, since the first costs nothing. The constant comes last, so that
        // sums that differ only in it share their adders.
        rows.sort_by_key(|row| row.0);
        rows.insert(if rows[0].0 { 0 } else { rows.len() }, (false, 0, self.word(args[0])?));
        let gates = rows.iter().map(|row| (width - row.1) as u64).sum::<u64>();
        self.circuit.reserve(gates, &self.budget.limits)?;
        let mut total = vec![!self.circuit.truth; width];
        for (minus, place, word) in rows {
            self.circuit.reserve(3 * width as u64, &self.budget.limits)?;
            self.circuit.accumulate(&mut total[place..], &word, minus);
        }
        Ok(total)
    }
}
