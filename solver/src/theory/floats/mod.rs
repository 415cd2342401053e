//! Floating point, by bit-blasting: every float and rounding mode gets a literal for each bit, and
//! every operator its circuit.
//!
//! The bits are always canonical, with one pattern for NaN and five for the modes. Equal values
//! therefore have equal bits, which is what functions, arrays and datatypes rely on.

mod arithmetic;
mod circuits;
mod edges;
mod operators;
mod postponed;
mod reals;
mod rounding;
#[cfg(test)]
mod tests;
mod words;

use std::rc::Rc;

use smtls_terms::{Op, with_stack};

use self::circuits::{Builder, Operand};
pub use self::edges::{edge_wishes, edges};
use self::postponed::is_postponed;
use super::{Stage, Theories, Theory, bit_vectors};
use crate::engine::{BOTH, Candidate, Engine, Polarity};
use crate::model::Value;
use crate::model::interpretation::Evaluation;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::operators::Application;
use crate::term::sorts::Class;
use crate::term::{Kind, Term, Terms};
use crate::undo::{Map, Stack, scopes};

#[derive(Default)]
pub struct Floats {
    words: Map<Term, Rc<[Lit]>>,
    /// The operators that began without circuits, and how often they were given a result by a
    /// guess instead.
    postponed: Stack<Term>,
    guesses: u32,
    /// Those to and from real numbers, and how many candidates of this check have had a wrong one.
    conversions: Stack<Term>,
    conversion_rounds: u32,
}

scopes!(Floats { scoped: words, postponed, conversions; lasting: guesses, conversion_rounds });

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum FloatLemma {
    /// The circuit of a postponed operator.
    Build(Term),
    /// A conversion to or from the reals is checked in each candidate from now on.
    Watch(Term),
}

impl Theory for Floats {
    type Lemma = FloatLemma;
    type Model = ();

    fn owns(class: Class) -> bool {
        class == Class::Float
    }

    fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
        operators::translate(terms, application)
    }

    fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
        let Kind::Float(op) = terms.kind(term) else { return None };
        Some(terms.float_op(op, args, terms.sort(term)))
    }

    fn evaluate(evaluation: &Evaluation<'_>, term: Term, args: &[Value]) -> Option<Value> {
        let terms = evaluation.terms;
        match terms.kind(term) {
            Kind::FloatValue => Some(args[0].clone()),
            Kind::Float(op) => {
                operators::evaluate(terms, op, terms.args(term), args, terms.sort(term))
            }
            _ => None,
        }
    }

    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        _: Polarity,
        known: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        Ok(match engine.terms.kind(atom) {
            _ if known.is_some() => None,
            Kind::Float(_) => Some(operator_circuit(engine, atom, false)?[0]),
            Kind::Eq if engine.terms.equates(atom, Class::Float) => {
                let [a, b] = engine.terms.first_args(atom);
                let (a, b) = (word(engine, a)?, word(engine, b)?);
                engine.offer_equation(atom);
                Some(engine.circuit.equal(&a, &b, engine.first_value(BOTH)))
            }
            _ => None,
        })
    }

    fn register_term(engine: &mut Engine, term: Term) -> Outcome<()> {
        word(engine, term).map(drop)
    }

    fn add_lemma(engine: &mut Engine, lemma: FloatLemma) -> Outcome<()> {
        match lemma {
            FloatLemma::Build(term) => {
                let (promised, built) =
                    (word(engine, term)?, operator_circuit(engine, term, false)?);
                for (&a, &b) in promised.iter().zip(&built) {
                    engine.circuit.add(&[!a, b]);
                    engine.circuit.add(&[a, !b]);
                }
                Ok(())
            }
            FloatLemma::Watch(term) => {
                engine.theories.floats.conversions.push(term);
                let mut args = engine.terms.owned_args(term).into_iter();
                args.try_for_each(|arg| Theories::register_term(engine, arg))
            }
        }
    }

    fn begin_check(&mut self) {
        self.conversion_rounds = 0;
    }

    fn is_propositional(engine: &Engine) -> bool {
        engine.theories.floats.conversions.is_empty()
    }

    fn wants_candidate(engine: &Engine) -> bool {
        !engine.theories.floats.words.is_empty()
    }

    fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
        let Engine { circuit, theories, .. } = &*candidate.engine;
        let bits =
            operators::number(&theories.floats.words[&term], |bit| circuit.solver.value(bit));
        Ok(Value::BitVector(bits))
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        if stage == Stage::Operators {
            reals::check(candidate)?;
            postponed::check(candidate)?;
        }
        Ok(())
    }
}

fn word(engine: &mut Engine, term: Term) -> Outcome<Rc<[Lit]>> {
    if let Some(known) = engine.theories.floats.words.get(&term) {
        return Ok(known.clone());
    }
    engine.budget.step(&engine.terms)?;
    engine
        .circuit
        .reserve(circuits::width(engine.terms.sort(term)) as u64, &engine.budget.limits)?;
    let bits: Rc<[Lit]> = with_stack(|| blast(engine, term))?.into();
    engine.theories.floats.words.insert(term, bits.clone());
    if engine.is_application(term) {
        engine.application(term)?;
    }
    Ok(bits)
}

fn blast(engine: &mut Engine, term: Term) -> Outcome<Vec<Lit>> {
    let (args, sort) = (engine.terms.owned_args(term), engine.terms.sort(term));
    let is_open_real =
        |arg: Term| engine.terms.class(arg).is_number() && !engine.terms.is_value(arg);
    match engine.terms.kind(term) {
        Kind::FloatValue => {
            return Ok(engine
                .circuit
                .constant_word(engine.terms.unsigned(args[0]), circuits::width(sort)));
        }
        Kind::Ite => {
            let condition = engine.literal(args[0], BOTH)?;
            let (then, otherwise) = (word(engine, args[1])?, word(engine, args[2])?);
            return Ok(engine.circuit.choose(condition, &then, &otherwise));
        }
        Kind::Float(Op::ToFp) if is_open_real(args[1]) => watch(engine, term),
        Kind::Float(_) if is_postponed(engine, term) => {
            engine.theories.floats.postponed.push(term);
            return operator_circuit(engine, term, true);
        }
        Kind::Float(_) => return operator_circuit(engine, term, false),
        _ if args.is_empty() => engine.constants.push(term),
        _ => {}
    }
    Ok(circuits::unknown(&mut engine.circuit, sort))
}

/// For a conversion to or from the reals that has just been registered.
pub fn watch(engine: &mut Engine, conversion: Term) {
    engine.define(conversion, super::Lemma::Floats(FloatLemma::Watch(conversion)));
}

/// The bits of a primitive operator, whatever its sort. A real operand must be a literal.
pub fn operator_circuit(engine: &mut Engine, term: Term, is_sketch: bool) -> Outcome<Vec<Lit>> {
    let Kind::Float(op) = engine.terms.kind(term) else { unreachable!("it is an operator") };
    let args = engine.terms.owned_args(term);
    let real = args.iter().find_map(|&arg| Some(engine.terms.as_number(arg)?.to_big()));
    let mut words = vec![];
    for &arg in &args[..args.len() - usize::from(real.is_some())] {
        let is_float = engine.terms.class(arg) == Class::Float;
        let bits = if is_float { word(engine, arg)? } else { bit_vectors::word(engine, arg)? };
        words.push((engine.terms.sort(arg), bits));
    }
    let operands = words.iter().map(|(sort, bits)| Operand::Bits(*sort, bits));
    let operands: Vec<_> = operands.chain(real.as_ref().map(Operand::Real)).collect();
    let Engine { circuit, budget, terms, .. } = engine;
    Builder { circuit, limits: &budget.limits, is_sketch }.build(op, &operands, terms.sort(term))
}
