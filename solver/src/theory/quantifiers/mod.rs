//! Quantifiers, by Skolemisation and instantiation.
//!
//! A false universal formula gets fresh constants. A true one is written out if its sorts are
//! small, and otherwise checked in each candidate model, by ground terms first and then by MBQI.
//! Instances are valid, so `unsat` is sound. A model is accepted only when MBQI finds no
//! counterexample to any true universal formula.

mod enumeration;
mod expansion;
mod mbqi;

use smtls_terms::Sort;

use self::enumeration::{arguments_by_place, matches, name_tuple};
use self::mbqi::{Refutation, refute};
use super::{Lemma, Stage, Theory};
use crate::engine::{Candidate, Engine, Polarity};
use crate::model::Value;
use crate::model::domains::Names;
use crate::model::interpretation::{Interpretation, Values};
use crate::sat::Lit;
use crate::statistics;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term};
use crate::tuning;

const QUANTIFIER: &str = "a quantifier";
/// Rounds of instances in one check, by the depth of the engine.
const ROUNDS: [u32; 4] = [48, 12, 6, 3];

#[derive(Default)]
pub struct Quantifiers {
    /// Those that may be true, and have not been written out.
    universals: Vec<Term>,
    spent: Spent,
}

/// What one check has spent.
#[derive(Clone, Copy, Default)]
struct Spent {
    rounds: u32,
    instances: usize,
    /// The candidates in which another incomplete theory had found a flaw already.
    flawed_candidates: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum QuantifierLemma {
    Expand(Term),
    Skolemise(Term),
}

/// Satisfies everything but the quantifiers.
struct GroundModel<'a> {
    interpretation: &'a Interpretation,
    names: &'a Names,
    /// The quantified formulas that it is meant to satisfy.
    universals: Vec<Term>,
}

impl Theory for Quantifiers {
    type Lemma = QuantifierLemma;
    type Model = ();

    fn owns(_: Class) -> bool {
        false
    }

    fn register_atom(
        engine: &mut Engine,
        atom: Term,
        polarity: Polarity,
        known: Option<Lit>,
    ) -> Outcome<Option<Lit>> {
        if engine.terms.kind(atom) != Kind::Forall {
            return Ok(None);
        }
        let if_true = Lemma::Quantifiers(QuantifierLemma::Expand(atom));
        let if_false = Lemma::Quantifiers(QuantifierLemma::Skolemise(atom));
        Ok(Some(engine.define_by_lemmas(polarity, known, if_true, if_false)))
    }

    fn add_lemma(engine: &mut Engine, lemma: QuantifierLemma) -> Outcome<()> {
        match lemma {
            QuantifierLemma::Expand(universal) => expansion::add_universal(engine, universal),
            QuantifierLemma::Skolemise(universal) => {
                let (args, terms) = (engine.terms.owned_args(universal), &mut engine.terms);
                let (&body, variables) = args.split_last().expect("a quantifier has a body");
                let sorts: Vec<Sort> = variables.iter().map(|&x| terms.sort(x)).collect();
                let constants: Args = sorts.into_iter().map(|sort| terms.fresh(sort)).collect();
                let instance = terms.instantiate(body, variables, &constants, &engine.budget)?;
                engine.add_witness(universal, instance)
            }
        }
    }

    fn begin_check(&mut self) {
        self.spent = Spent::default();
    }

    fn is_propositional(engine: &Engine) -> bool {
        engine.theories.quantifiers.universals.is_empty()
    }

    fn incompleteness(&self) -> Option<(&'static str, Term)> {
        Some((QUANTIFIER, *self.universals.first()?))
    }

    fn value(_: &mut Candidate<'_>, _: Term) -> Outcome<Value> {
        unreachable!("the theory has no sorts")
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        if stage != Stage::LastCall {
            return Ok(());
        }
        let Candidate { engine, lemmas, interpretation, names, .. } = candidate;
        let (mut spent, is_flawed) = (engine.theories.quantifiers.spent, !lemmas.is_empty());
        spent.flawed_candidates += u32::from(is_flawed);
        // A flawed candidate is worth instances now and then, and is no reason to give up.
        if !is_flawed || spent.flawed_candidates % 4 == 1 {
            let is_true = |atom: &Term| {
                engine.known_literal(*atom).is_some_and(|l| engine.circuit.solver.value(l))
            };
            let universals =
                engine.theories.quantifiers.universals.iter().copied().filter(is_true).collect();
            match instances(engine, &GroundModel { interpretation, names, universals }, &mut spent)
            {
                Ok(found) => lemmas.extend(found),
                Err(_) if is_flawed => {}
                Err(reason) => return Err(reason),
            }
        }
        engine.theories.quantifiers.spent = spent;
        Ok(())
    }
}

/// Instances that the model does not satisfy. None at all when its quantified formulas hold.
fn instances(
    engine: &mut Engine,
    model: &GroundModel<'_>,
    spent: &mut Spent,
) -> Outcome<Vec<Lemma>> {
    if model.universals.is_empty() {
        return Ok(vec![]);
    }
    spent.rounds += 1;
    let is_spent =
        spent.rounds > ROUNDS[engine.depth] || spent.instances > tuning::most_instances();
    let mut lemmas = vec![];
    let (mut undecided, mut values) = (None, Values::default());
    let arguments = arguments_by_place(engine);
    for &universal in &model.universals {
        let (mut tuples, violated) = match is_spent {
            true => (vec![], false),
            false => matches(engine, universal, model, &arguments, &mut values)?,
        };
        if !violated {
            match refute(engine, universal, model.interpretation)? {
                Refutation::Holds => continue,
                Refutation::Counterexample(found) => {
                    tuples.extend(name_tuple(engine, universal, &found, model, &mut values));
                }
                Refutation::Undecided => {}
            }
        }
        if is_spent {
            return Err(engine.blame(QUANTIFIER, universal));
        }
        undecided = undecided.or(Some(universal));
        for tuple in tuples {
            let lemma = instance(engine, universal, &tuple)?;
            lemmas.extend(Some(lemma).filter(|lemma| !engine.has_required(lemma)));
        }
    }
    spent.instances += lemmas.len();
    statistics::INSTANCES.add(lemmas.len() as u64);
    match undecided {
        Some(universal) if lemmas.is_empty() => Err(engine.blame(QUANTIFIER, universal)),
        _ => Ok(lemmas),
    }
}

fn instance(engine: &mut Engine, universal: Term, tuple: &[Term]) -> Outcome<Lemma> {
    let args = engine.terms.owned_args(universal);
    let instance =
        engine.terms.instantiate(args[tuple.len()], &args[..tuple.len()], tuple, &engine.budget)?;
    Ok(Lemma::Formula(engine.terms.or(&[!universal, instance])))
}
