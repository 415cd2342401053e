//! Algebraic datatypes, by reduction to congruence.
//!
//! Each constructor term is equated with its fields and its tag, which gives injectivity and tells
//! constructors apart. A term is split into its constructors when it is taken apart, or when its
//! sort may be finite. Cycles are ruled out when a candidate model has one.

mod model;
mod rewrite;

use self::model::Classes;
use super::{Lemma, Stage, Theory};
use crate::answer::Reason;
use crate::engine::{Candidate, Engine, NEGATIVE, POSITIVE, Polarity};
use crate::model::Value;
use crate::model::interpretation::Evaluation;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term, Terms};
use crate::undo::{Set, Stack, scopes};

#[derive(Default)]
pub struct Datatypes {
    /// The terms that are known to equal a constructor term.
    split: Set<Term>,
    /// Those that may be false.
    equations: Stack<Term>,
}

scopes!(Datatypes { scoped: split, equations; lasting: });

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum DatatypeLemma {
    /// The fields and the tag of a constructor term, with the constructor's number.
    Construction(Term, u32),
    /// Some constructor built this term.
    Split(Term),
}

impl Theory for Datatypes {
    type Lemma = DatatypeLemma;
    type Model = Classes;

    fn owns(class: Class) -> bool {
        class == Class::Datatype
    }

    fn rebuild(terms: &mut Terms, term: Term, args: &[Term]) -> Option<Term> {
        match terms.kind(term) {
            Kind::Field(constructor, field) => Some(terms.field(constructor, field, args[0])),
            Kind::Tag => Some(terms.tag(args[0])),
            _ => None,
        }
    }

    fn evaluate(evaluation: &Evaluation<'_>, term: Term, args: &[Value]) -> Option<Value> {
        Some(match (evaluation.terms.kind(term), args) {
            (Kind::Construct(number), _) => Value::Constructed(number, args.into()),
            (Kind::Tag, [Value::Constructed(number, _)]) => Value::Element(number + 1),
            (Kind::Field(wanted, field), [Value::Constructed(number, fields)])
                if wanted == *number =>
            {
                fields[field as usize].clone()
            }
            (Kind::Field(..), _) => evaluation.look_up(term, args),
            _ => return None,
        })
    }

    fn is_application(engine: &Engine, term: Term) -> bool {
        matches!(engine.terms.kind(term), Kind::Construct(_) | Kind::Field(..) | Kind::Tag)
            && !engine.terms.args(term).is_empty()
    }

    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        polarity: Polarity,
        _: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        if polarity & NEGATIVE != 0 && engine.terms.equates(atom, Class::Datatype) {
            engine.theories.datatypes.equations.push(atom);
        }
        // The e-graph decides the equation.
        Ok(None)
    }

    fn register_node(engine: &mut Engine, term: Term) {
        match engine.terms.kind(term) {
            Kind::Field(..) | Kind::Tag => require_split(engine, engine.terms.args(term)[0]),
            Kind::Construct(number) => {
                engine.define(term, Lemma::Datatypes(DatatypeLemma::Construction(term, number)));
            }
            _ => {}
        }
        // Only a recursive datatype is sure to have a value that nothing else has.
        if engine.terms.class(term) == Class::Datatype
            && !engine.terms.sorts.shape(engine.terms.sort(term)).recursive
        {
            require_split(engine, term);
        }
    }

    fn add_lemma(engine: &mut Engine, lemma: DatatypeLemma) -> Outcome<()> {
        match lemma {
            DatatypeLemma::Construction(term, number) => define_construction(engine, term, number),
            DatatypeLemma::Split(term) => split(engine, term),
        }
    }

    fn begin_model(_: &mut Engine, attempt: u32) -> Classes {
        Classes { stride: 1 << attempt, ..Classes::default() }
    }

    fn value(candidate: &mut Candidate<'_>, term: Term) -> Outcome<Value> {
        let sort = candidate.terms().sort(term);
        candidate.class_value(term, |candidate, root| model::datatype_value(candidate, root, sort))
    }

    /// A selector is, on a value that another constructor built.
    fn is_uninterpreted(candidate: &Candidate<'_>, term: Term) -> bool {
        let terms = candidate.terms();
        let Kind::Field(constructor, _) = terms.kind(term) else { return false };
        let built =
            candidate.models.datatypes.constructors.get(&candidate.root(terms.args(term)[0]));
        built.is_none_or(|&built| terms.kind(built) != Kind::Construct(constructor))
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        match stage {
            Stage::Shapes => model::check_cycles(candidate)?,
            Stage::Congruence if !model::check_datatype_equations(candidate)? => {
                if candidate.models.datatypes.stride.checked_mul(2).is_none() {
                    return Err(Reason::Internal("datatype values collide".into()));
                }
                candidate.is_spoilt = true;
            }
            _ => {}
        }
        Ok(())
    }
}

fn require_split(engine: &mut Engine, term: Term) {
    let is_built = matches!(engine.terms.kind(term), Kind::Construct(_));
    if !is_built && engine.theories.datatypes.split.add(term) {
        engine.define(term, Lemma::Datatypes(DatatypeLemma::Split(term)));
    }
}

fn split(engine: &mut Engine, term: Term) -> Outcome<()> {
    let sort = engine.terms.sort(term);
    let shape = engine.terms.sorts.shape(sort);
    let mut cases = vec![];
    for (number, fields) in (0..).zip(&shape.constructors) {
        let fields = 0..fields.len() as u32;
        let fields: Args =
            fields.map(|field| engine.terms.atomic_field(number, field, term)).collect();
        let built = engine.terms.make(Kind::Construct(number), sort, &fields);
        let mut case = engine.shared_equation(term, built, POSITIVE)?;
        if !shape.enumeration && shape.constructors.len() > 1 {
            let tag = engine.terms.make(Kind::Tag, engine.terms.tag_sort, &[term]);
            let wanted = engine.terms.tag_value(number);
            let tagged = engine.shared_equation(tag, wanted, POSITIVE)?;
            engine.add_clause(&[!tagged, case]);
            case = tagged;
        }
        cases.push(case);
    }
    engine.add_clause(&cases);
    Ok(())
}

fn define_construction(engine: &mut Engine, term: Term, number: u32) -> Outcome<()> {
    for (field, arg) in (0..).zip(engine.terms.owned_args(term)) {
        let selected = engine.terms.atomic_field(number, field, term);
        engine.theories.datatypes.split.add(selected);
        engine.assert_equal(selected, arg)?;
    }
    let shape = engine.terms.sorts.shape(engine.terms.sort(term));
    if shape.enumeration || shape.constructors.len() == 1 {
        return Ok(());
    }
    let tag = engine.terms.make(Kind::Tag, engine.terms.tag_sort, &[term]);
    let value = engine.terms.tag_value(number);
    engine.assert_equal(tag, value)
}
