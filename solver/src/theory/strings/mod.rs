//! Strings and regular expressions, by model-based refinement over positions.
//!
//! The search sees only lengths, the equations of the e-graph, and single characters as numbers.
//! A candidate fixes the lengths, so each string is a row of cells, and concatenations, substrings
//! and equations say which cells are one (`layout`). Automata then fill in the free cells
//! (`memberships`). Where that fails, a lemma speaks of symbolic offsets or of whole languages
//! (`approximation`), and so rules out other lengths too.
//!
//! Every lemma is valid for strings of any length, so `unsat` rests on no bound. Short strings are
//! only preferred, which makes the search fair. It need not end on an unsatisfiable problem.

mod approximation;
mod axioms;
mod check;
mod counting;
mod equations;
mod formulas;
mod layout;
mod memberships;
mod operators;
mod refinement;
mod rewrite;
mod words;

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smtls_terms::{Op, Text};

use super::{Lemma, Stage, Theory};
use crate::engine::{Candidate, Engine, NEGATIVE, POSITIVE, Polarity};
use crate::model::Value;
use crate::model::interpretation::Evaluation;
use crate::regex::{Regex, Regexes};
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::operators::Application;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term, Terms};
use crate::undo::{Set, Stack, scopes};

/// The operators that the standard's are reduced to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StringOp {
    Literal(u32),
    Concat,
    Substring,
    /// Only of a term that is none of the three above, and no `ite`.
    Length,
    /// The code at a position, less that of `a`, which a free number thus stands for. Every use is
    /// guarded, so that its value outside the string does not matter.
    CharAt,
    /// How often this character occurs.
    Count(u32),
    Member(Regex),
    /// Membership in a language that depends on the model.
    Matches,
    Contains,
    Less,
    IndexOf,
    ToInt,
    FromInt,
    FromCode,
    ReplaceAll,
    /// `str.indexof_re`.
    MatchStart,
    /// Of the shortest prefix in the language, or -1.
    MatchLength,
    ReplaceMatches,
    Reverse,
    /// Adds the last number to each code from the first number to the second.
    Shift,
    Language(Op, [u32; 2]),
}

/// What the terms of this theory refer to.
#[derive(Default)]
pub struct StringTables {
    literals: Vec<Text>,
    literal_ids: FxHashMap<Text, u32>,
    regexes: RefCell<Regexes>,
    /// Each regular expression's value, if it needs no model.
    languages: FxHashMap<Term, Option<Value>>,
}

#[derive(Default)]
pub struct Strings {
    /// The terms of sort `String` that have nodes.
    words: Stack<Term>,
    /// The terms of any sort whose operator is this theory's, atoms aside.
    operations: Stack<Term>,
    registered: Set<Term>,
    /// The atoms, negated where they are enforced when false.
    constraints: Stack<Term>,
    /// A regular expression that only a model could choose.
    open_language: Stack<Term>,
    /// How often each membership has been unrolled in this check.
    unrollings: FxHashMap<Term, u32>,
    /// The flawed candidates of this check, and the length that the next should keep to.
    rounds: u32,
    preferred_length: u64,
}

scopes!(Strings {
    scoped: words, operations, registered, constraints, open_language;
    lasting: unrollings, rounds, preferred_length
});

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum StringLemma {
    /// What is cheap to say about a term.
    Define(Term),
    /// The same for an atom that is true, or with a negation false.
    Holds(Term),
    /// The rest of the meaning, or one more step of it.
    Unfold(Term),
    /// If the literals are true, then so is one of the formulas.
    Implies(Vec<Lit>, Args),
}

impl Strings {
    /// Any term that has this theory's operator or sort is passed here when it is first encoded.
    pub fn register(engine: &mut Engine, term: Term) {
        let (strings, class) = (&mut engine.theories.strings, engine.terms.class(term));
        let is_operation = engine.terms.string_op(term).is_some() && class != Class::Bool;
        if class == Class::Language {
            return strings.open_language.push(term);
        } else if class != Class::Text && !is_operation || !strings.registered.add(term) {
            return;
        }
        if class == Class::Text {
            strings.words.push(term);
        }
        if is_operation {
            strings.operations.push(term);
        }
        engine.define(term, Lemma::Strings(StringLemma::Define(term)));
    }
}

impl Theory for Strings {
    type Lemma = StringLemma;
    type Model = FxHashMap<Term, Value>;

    fn owns(class: Class) -> bool {
        matches!(class, Class::Text | Class::Language)
    }

    fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
        operators::translate(terms, application)
    }

    fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
        Some(terms.string_operation(terms.string_op(term)?, args))
    }

    fn evaluate(evaluation: &Evaluation<'_>, term: Term, args: &[Value]) -> Option<Value> {
        words::evaluate(&evaluation.terms.strings, evaluation.terms.string_op(term)?, args)
    }

    /// Those with a position among their arguments are left out, because arithmetic would keep
    /// positions apart. The layout gives their congruence.
    fn is_application(engine: &Engine, term: Term) -> bool {
        use StringOp::{FromInt, Length, ReplaceAll, Reverse, Shift, ToInt};
        let op = engine.terms.string_op(term);
        matches!(op, Some(Length | ToInt | FromInt | ReplaceAll | Reverse | Shift))
    }

    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        polarity: Polarity,
        known: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        let is_equation = engine.terms.equates(atom, Class::Text);
        if !is_equation && engine.terms.string_op(atom).is_none() {
            return Ok(None);
        }
        for (side, signed) in [(POSITIVE, atom), (NEGATIVE, !atom)] {
            if polarity & side != 0 {
                engine.theories.strings.constraints.push(signed);
            }
        }
        let lemmas = [atom, !atom].map(|signed| Lemma::Strings(StringLemma::Holds(signed)));
        let known = match (known, is_equation) {
            (None, true) => {
                let [a, b] = engine.terms.first_args(atom);
                Some(engine.equation(a, b)?)
            }
            _ => known,
        };
        Ok(Some(engine.define_by_lemmas(atom, polarity, known, lemmas)))
    }

    fn register_node(engine: &mut Engine, term: Term) {
        Strings::register(engine, term);
    }

    fn add_lemma(engine: &mut Engine, lemma: StringLemma) -> Outcome<()> {
        match lemma {
            StringLemma::Define(term) => axioms::define(engine, term),
            StringLemma::Holds(signed) => axioms::holds(engine, signed),
            StringLemma::Unfold(term) => refinement::unfold(engine, term),
            StringLemma::Implies(reasons, cases) => {
                let mut clause: Vec<Lit> = reasons.into_iter().map(|reason| !reason).collect();
                for case in cases {
                    clause.push(engine.encode(case, POSITIVE)?);
                }
                engine.add_clause(&clause);
                Ok(())
            }
        }
    }

    fn begin_check(&mut self) {
        (self.rounds, self.preferred_length) = (0, 0);
        self.unrollings.clear();
    }

    fn is_propositional(engine: &Engine) -> bool {
        engine.theories.strings.words.is_empty() && engine.theories.strings.open_language.is_empty()
    }

    fn wants_candidate(engine: &Engine) -> bool {
        let is_structure = |&term: &Term| {
            !matches!(engine.terms.string_op(term), Some(StringOp::Literal(_) | StringOp::Length))
        };
        let strings = &engine.theories.strings;
        let is_predicate = |signed: &Term| engine.terms.kind(signed.positive()) != Kind::Eq;
        strings.operations.iter().any(is_structure) || strings.constraints.iter().any(is_predicate)
    }

    fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
        Ok(candidate.models.strings[&term].clone())
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        let strings = &candidate.engine.theories.strings;
        match (stage, strings.open_language.first()) {
            (Stage::Shapes, _) if !candidate.lemmas.is_empty() => Ok(()),
            (Stage::Shapes, Some(&term)) => {
                Err(candidate.engine.blame("a regular expression that is not written out", term))
            }
            (Stage::Shapes, None) if !strings.words.is_empty() => check::check(candidate),
            _ => Ok(()),
        }
    }
}
