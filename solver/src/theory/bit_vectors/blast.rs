//! Bit-blasting: each bit-vector term as a word of literals.

use std::rc::Rc;

use smtls_terms::with_stack;

use super::BitVectorLemma;
use super::postponed::is_postponed;
use super::words::{inverted, signed_digits};
use crate::engine::{BOTH, Engine};
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::{Kind, Term};
use crate::theory::{Lemma, floats};

pub fn compare_words(engine: &mut Engine, atom: Term) -> Outcome<Lit> {
    let [a, b] = engine.terms.first_args(atom);
    let (a, b) = (word(engine, a)?, word(engine, b)?);
    engine.circuit.reserve(a.len() as u64, &engine.budget.limits)?;
    Ok(match engine.terms.kind(atom) {
        Kind::Ult => engine.circuit.less_than(&a, &b),
        Kind::Slt => engine.circuit.signed_less_than(&a, &b),
        _ => {
            engine.offer_equation(atom);
            engine.circuit.equal(&a, &b, engine.first_value(BOTH))
        }
    })
}

pub fn word(engine: &mut Engine, term: Term) -> Outcome<Rc<[Lit]>> {
    if let Some(known) = engine.theories.bit_vectors.words.get(&term) {
        return Ok(known.clone());
    }
    engine.budget.step(&engine.terms)?;
    engine.circuit.reserve(engine.terms.width(term).into(), &engine.budget.limits)?;
    let bits: Rc<[Lit]> = with_stack(|| blast(engine, term))?.into();
    engine.theories.bit_vectors.words.insert(term, bits.clone());
    if engine.is_application(term) {
        engine.application(term)?;
    }
    Ok(bits)
}

fn blast(engine: &mut Engine, term: Term) -> Outcome<Vec<Lit>> {
    let (kind, args) = (engine.terms.kind(term), engine.terms.owned_args(term));
    let width = engine.terms.width(term) as usize;
    match kind {
        Kind::Bits(_) => {
            return Ok(engine.circuit.constant_word(engine.terms.unsigned(term), width));
        }
        Kind::BvSum => return blast_sum(engine, &args, width),
        Kind::Float(_) => return floats::operator_circuit(engine, term, false),
        Kind::Ite => {
            let condition = engine.literal(args[0], BOTH)?;
            let (then, otherwise) = (word(engine, args[1])?, word(engine, args[2])?);
            let pairs = then.iter().zip(otherwise.iter());
            return Ok(pairs.map(|(&a, &b)| engine.circuit.ite(condition, a, b)).collect());
        }
        Kind::IntToBv => engine.define(term, Lemma::BitVectors(BitVectorLemma::Define(term))),
        _ if args.is_empty() => engine.constants.push(term),
        _ if is_postponed(engine, term) => {
            engine.theories.bit_vectors.postponed.push(term);
            engine.define(term, Lemma::BitVectors(BitVectorLemma::Define(term)));
        }
        _ => {}
    }
    if kind == Kind::IntToBv || args.is_empty() || engine.is_application(term) {
        return Ok((0..width).map(|_| engine.circuit.fresh(false)).collect());
    }
    operator_circuit(engine, term)
}

/// For the operators whose arguments are all words.
pub fn operator_circuit(engine: &mut Engine, term: Term) -> Outcome<Vec<Lit>> {
    let (kind, args) = (engine.terms.kind(term), engine.terms.owned_args(term));
    let (width, limits) = (engine.terms.width(term) as usize, engine.budget.limits);
    let words = args.iter().map(|&arg| word(engine, arg)).collect::<Outcome<Vec<_>>>()?;
    let circuit = &mut engine.circuit;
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

fn blast_sum(engine: &mut Engine, args: &[Term], width: usize) -> Outcome<Vec<Lit>> {
    let mut rows = vec![];
    for pair in args[1..].chunks(2) {
        let bits = word(engine, pair[1])?;
        let digits = signed_digits(engine.terms.unsigned(pair[0]), width);
        rows.extend(digits.into_iter().map(|(place, minus)| (minus, place, bits.clone())));
    }
    // Additions come first, since the first costs nothing. The constant comes last, so that
    // sums that differ only in it share their adders.
    rows.sort_by_key(|row| row.0);
    rows.insert(if rows[0].0 { 0 } else { rows.len() }, (false, 0, word(engine, args[0])?));
    let gates = rows.iter().map(|row| (width - row.1) as u64).sum::<u64>();
    engine.circuit.reserve(gates, &engine.budget.limits)?;
    let mut total = vec![Lit::FALSE; width];
    for (minus, place, word) in rows {
        engine.circuit.reserve(3 * width as u64, &engine.budget.limits)?;
        engine.circuit.accumulate(&mut total[place..], &word, minus);
    }
    Ok(total)
}
