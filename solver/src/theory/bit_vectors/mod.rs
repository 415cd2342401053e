//! Bit-vectors, by bit-blasting: every term gets a literal for each bit, and every operator its
//! circuit. Only wide multipliers and dividers wait until a candidate model needs them.

mod blast;
mod bounded;
mod conversions;
mod operators;
mod postponed;
mod rewrite;
mod sums;
mod words;

use std::rc::Rc;

use smallvec::SmallVec;
use smtls_terms::UBig;

pub use self::blast::word;
pub use self::conversions::tie_for;
pub use self::postponed::guess_lemmas;
use self::postponed::is_postponed;
pub use self::sums::ones;
use super::{Stage, Theory};
use crate::engine::{Candidate, Engine, Polarity};
use crate::model::Value;
use crate::model::interpretation::Evaluation;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::operators::Application;
use crate::term::sorts::Class;
use crate::term::{Kind, Term, Terms};
use crate::tuning;
use crate::undo::{Map, Stack, scopes};

#[derive(Default)]
pub struct BitVectors {
    words: Map<Term, Rc<[Lit]>>,
    /// The operators that began without circuits, and how often they were given a result by a
    /// guess instead.
    postponed: Stack<Term>,
    guesses: u32,
    /// Those to Int, and how many candidates of this check have had a wrong one.
    conversions: Stack<Term>,
    conversion_rounds: u32,
}

scopes!(BitVectors { scoped: words, postponed, conversions; lasting: guesses, conversion_rounds });

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum BitVectorLemma {
    /// What a conversion means, or the cheap facts about a postponed operator.
    Define(Term),
    /// The circuit of a postponed operator, or the sum of a conversion to Int.
    Build(Term),
    /// A comparison of conversions agrees with that of their words.
    Tie(Term),
}

impl Theory for BitVectors {
    type Lemma = BitVectorLemma;
    type Model = ();

    fn owns(class: Class) -> bool {
        matches!(class, Class::Bits(_))
    }

    fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
        operators::translate(terms, application)
    }

    fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
        operators::rebuild(terms, term, args)
    }

    fn evaluate(evaluation: &Evaluation<'_>, term: Term, args: &[Value]) -> Option<Value> {
        operators::evaluate(evaluation.terms, term, args)
    }

    fn is_application(engine: &Engine, term: Term) -> bool {
        is_postponed(engine, term)
    }

    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        _: Polarity,
        known: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        let is_own = matches!(engine.terms.kind(atom), Kind::Eq | Kind::Ult | Kind::Slt)
            && engine.terms.width(engine.terms.args(atom)[0]) > 0;
        (is_own && known.is_none()).then(|| blast::compare_words(engine, atom)).transpose()
    }

    fn register_term(engine: &mut Engine, term: Term) -> Outcome<()> {
        blast::word(engine, term).map(drop)
    }

    /// With the same bits, the circuits over the two sides become the same gates.
    fn register_fact(engine: &mut Engine, atom: Term) {
        let (terms, words) = (&engine.terms, &mut engine.theories.bit_vectors.words);
        let (Kind::Eq, &[a, b]) = (terms.kind(atom), terms.args(atom)) else { return };
        if tuning::word_aliases() && words.contains_key(&a) && words.contains_key(&b) {
            let is_given = |side: Term| matches!(terms.kind(side), Kind::Apply(_) | Kind::Select);
            let rank = |&side: &Term| (!terms.is_value(side), is_given(side), side);
            let [kept, other] = if rank(&a) < rank(&b) { [a, b] } else { [b, a] };
            words.replace(other, words[&kept].clone());
        }
    }

    fn add_lemma(engine: &mut Engine, lemma: BitVectorLemma) -> Outcome<()> {
        let is_conversion = |term| matches!(engine.terms.kind(term), Kind::IntToBv | Kind::BvToInt);
        match lemma {
            BitVectorLemma::Tie(atom) => conversions::tie(engine, atom),
            BitVectorLemma::Build(term) if is_conversion(term) => conversions::build(engine, term),
            BitVectorLemma::Define(term) if is_conversion(term) => {
                conversions::define(engine, term)
            }
            BitVectorLemma::Build(term) => postponed::build_postponed(engine, term),
            BitVectorLemma::Define(term) => {
                let meaning = postponed::cheap_facts(&mut engine.terms, term);
                engine.assert(meaning)
            }
        }
    }

    fn begin_check(&mut self) {
        self.conversion_rounds = 0;
    }

    /// The e-graph may hold the postponed operators, whose circuits can be built, and their operands.
    fn is_propositional(engine: &Engine) -> bool {
        engine.theories.uf.members.iter().all(|&(term, _)| {
            engine.terms.width(term) > 0
                && (is_postponed(engine, term) || !engine.is_application(term))
        })
    }

    fn wants_candidate(engine: &Engine) -> bool {
        !engine.theories.bit_vectors.words.is_empty()
    }

    fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
        let solver = &candidate.engine.circuit.solver;
        let byte = |bits: &[Lit]| {
            bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(solver.value(bit)))
        };
        let word = &candidate.engine.theories.bit_vectors.words[&term];
        let bytes: SmallVec<[u8; 16]> = word.chunks(8).map(byte).collect();
        Ok(Value::BitVector(UBig::from_le_bytes(&bytes)))
    }

    fn is_uninterpreted(candidate: &Candidate<'_>, term: Term) -> bool {
        is_postponed(candidate.engine, term)
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        if stage == Stage::Operators {
            postponed::check_postponed(candidate)?;
            conversions::check(candidate)?;
        }
        Ok(())
    }
}
