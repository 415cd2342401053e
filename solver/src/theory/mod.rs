//! The theories, and the one interface through which the engine reaches them.
//!
//! A theory is sound if each of its lemmas, conflicts and implications is valid. It is complete if
//! it finds a lemma for every candidate model in which one of its terms has a wrong value. If it
//! is not, it says so through [`Theory::incompleteness`].

pub mod arithmetic;
pub mod arrays;
pub mod bit_vectors;
pub mod datatypes;
pub mod floats;
pub mod quantifiers;
mod registry;
pub mod strings;
pub mod uf;

use std::hash::Hash;

use crate::engine::{Candidate, Cause, Engine, Polarity, Sink};
use crate::model::Value;
use crate::model::interpretation::Evaluation;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::operators::Application;
use crate::term::sorts::Class;
use crate::term::{Term, Terms};
use crate::undo::Scopes;

// Each hook is called in this order.
registry::theories! {
    uf: Uf,
    arithmetic: Arithmetic,
    bit_vectors: BitVectors,
    floats: Floats,
    arrays: Arrays,
    datatypes: Datatypes,
    strings: Strings,
    quantifiers: Quantifiers,
}

/// How much of the assignment a check sees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Partial,
    Full,
    /// Only for [`Theory::refine`]: a candidate has been examined, and a theory has given up on it.
    LastResort,
}

/// Why a theory cannot go on with the assignment.
pub enum Failure {
    /// The true literals that contradict each other are in the list that it was given.
    Conflict,
    /// It implies this false literal.
    Implies(Lit, Cause),
    Timeout,
    /// It is incomplete here, and has spent what it was allowed.
    GaveUp,
}

/// The steps of checking a candidate model. One that finds lemmas is the last, except that
/// `Congruence` always follows `Values`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// No term has a value yet.
    Shapes,
    /// The classes of the e-graph get their values.
    Values,
    /// Functions get their tables.
    Congruence,
    /// The model is whole, and the operators that are decided lazily must be right in it.
    Operators,
    /// Likewise those that may never be decided.
    LastCall,
}

/// The hooks that take the engine are associated functions, because encoding one theory's term
/// calls on the others for its arguments. They find their state in [`Engine::theories`].
///
/// A hook that returns an `Option` gives `None` for what is not the theory's own.
#[allow(unused_variables)]
pub trait Theory: Default + Scopes {
    /// A fact that the theory wants added.
    type Lemma: Clone + Eq + Hash;
    /// What it works out about one candidate model.
    type Model: Default;

    /// Whether it gives values to the terms of this class of sorts.
    fn owns(class: Class) -> bool;

    // Terms

    fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
        None
    }

    /// The operator of `term` on other arguments, simplified.
    fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
        None
    }

    fn evaluate(evaluation: &Evaluation<'_>, term: Term, args: &[Value]) -> Option<Value> {
        None
    }

    /// For an operator that is better off without the values of all its arguments.
    fn evaluate_lazily(evaluation: &mut Evaluation<'_>, term: Term) -> Option<Option<Value>> {
        None
    }

    // Registering

    /// Whether the term is a node of the e-graph over its arguments, so that congruence applies.
    fn is_application(engine: &Engine, term: Term) -> bool {
        false
    }

    /// The literal of an atom. It is called again, with the `known` literal, for a new polarity.
    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        polarity: Polarity,
        known: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        Ok(None)
    }

    /// A term of a sort that it owns is about to be shared with the e-graph.
    fn register_term(engine: &mut Engine, term: Term) -> Outcome<()> {
        Ok(())
    }

    /// Any term has got a node in the e-graph.
    fn register_node(engine: &mut Engine, term: Term) {}

    /// A registered atom is asserted outside all scopes, and so is true for good.
    fn register_fact(engine: &mut Engine, atom: Term) {}

    fn add_lemma(engine: &mut Engine, lemma: Self::Lemma) -> Outcome<()>;

    // Searching

    /// A check begins, which may take many candidates.
    fn begin_check(&mut self) {}

    /// The search for the next candidate begins.
    fn begin_search(engine: &mut Engine) {}

    /// Whether the clauses say all that it needs, so that a plain SAT solver could go on.
    fn is_propositional(engine: &Engine) -> bool {
        true
    }

    /// What it has met that it may fail to decide: a phrase, and the term to blame.
    fn incompleteness(&self) -> Option<(&'static str, Term)> {
        None
    }

    /// The literal, which may be another theory's, has become true.
    #[inline]
    fn assert(&mut self, literal: Lit, conflict: &mut Vec<Lit>) -> Result<(), Failure> {
        Ok(())
    }

    #[inline]
    fn check(&mut self, effort: Effort, sink: &mut Sink<'_>) -> Result<(), Failure> {
        Ok(())
    }

    /// Whether the theory's present values make this open literal true, if it is the theory's.
    #[inline]
    fn fits(&self, literal: Lit) -> Option<bool> {
        None
    }

    /// With quantifiers, propagation has ended, and at full effort so have the relevant decisions.
    /// The theory may call [`Engine::demand`] for what triggers should see. Whether it added any.
    fn refine(engine: &mut Engine, effort: Effort) -> Outcome<bool> {
        Ok(false)
    }

    /// With quantifiers, whether a candidate can show more than [`Theory::refine`] has.
    fn wants_candidate(engine: &Engine) -> bool {
        false
    }

    /// Adds the true literals behind what it gave to [`Sink::imply`].
    fn explain(&mut self, cause: Cause, reasons: &mut Vec<Lit>) {}

    #[inline]
    fn push(&mut self) {}

    #[inline]
    fn pop_to(&mut self, level: usize) {}

    // Models

    /// The assignment is complete. `attempt` counts the candidates that were made of it before.
    fn begin_model(engine: &mut Engine, attempt: u32) -> Self::Model {
        Self::Model::default()
    }

    /// Of a registered term whose sort it owns.
    fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value>;

    /// Whether nothing but congruence constrains this application in the candidate.
    fn is_uninterpreted(candidate: &Candidate<'_>, term: Term) -> bool {
        false
    }

    /// Adds to [`Candidate::lemmas`] what rules out a wrong candidate.
    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        Ok(())
    }
}
