//! The universal formulas in a candidate model: it must satisfy them, or they get instances.

use super::enumeration::{arguments_by_place, matches, name_tuple};
use super::mbqi::{Refutation, refute};
use super::{QUANTIFIER, QuantifierLemma};
use crate::engine::{Candidate, Engine};
use crate::model::domains::Names;
use crate::model::interpretation::{Interpretation, Values};
use crate::term::Term;
use crate::term::budget::Outcome;
use crate::theory::Lemma;
use crate::tuning;

/// Rounds of instances in one check, by the depth of the engine.
pub const ROUNDS: [u32; 4] = [48, 12, 6, 3];

/// What one check has spent.
#[derive(Clone, Copy, Default)]
pub struct Spent {
    rounds: u32,
    instances: usize,
    /// The candidates in which another incomplete theory had found a flaw already.
    flawed_candidates: u32,
    /// A candidate has been checked since E-matching last widened its allowance.
    pub has_had_turn: bool,
    pub has_given_up: bool,
}

/// Satisfies everything but the quantifiers.
pub struct GroundModel<'a> {
    pub interpretation: &'a Interpretation,
    pub names: &'a Names,
    /// The quantified formulas that it is meant to satisfy.
    universals: Vec<Term>,
}

pub fn check(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let Candidate { engine, lemmas, interpretation, names, .. } = candidate;
    let (own, is_flawed) = (&engine.theories.quantifiers, !lemmas.is_empty());
    let Some(&first) = own.universals.first() else { return Ok(()) };
    let mut spent = Spent { has_had_turn: true, ..own.spent };
    spent.flawed_candidates += u32::from(is_flawed);
    let found = if !own.strategy.mbqi || spent.has_given_up {
        Err(engine.blame(QUANTIFIER, first))
    } else if is_flawed && spent.flawed_candidates % 4 != 1 {
        // A flawed candidate is worth instances only now and then.
        Ok(vec![])
    } else {
        let model = GroundModel { interpretation, names, universals: own.universals.to_vec() };
        instances(engine, &model, &mut spent)
    };
    spent.has_given_up |= found.is_err() && !is_flawed && spent.rounds > ROUNDS[engine.depth];
    spent.has_had_turn &= !is_flawed || spent.flawed_candidates.is_multiple_of(16);
    engine.theories.quantifiers.spent = spent;
    lemmas.extend(found.or_else(|reason| if is_flawed { Ok(vec![]) } else { Err(reason) })?);
    Ok(())
}

/// Instances that the model does not satisfy. None at all when its quantified formulas hold.
fn instances(
    engine: &mut Engine,
    model: &GroundModel<'_>,
    spent: &mut Spent,
) -> Outcome<Vec<Lemma>> {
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
        let found = tuples.iter().map(|tuple| instance(universal, tuple));
        lemmas.extend(found.filter(|lemma| !engine.has_required(lemma)));
    }
    spent.instances += lemmas.len();
    match undecided {
        Some(universal) if lemmas.is_empty() => Err(engine.blame(QUANTIFIER, universal)),
        _ => Ok(lemmas),
    }
}

pub fn instance(universal: Term, tuple: &[Term]) -> Lemma {
    Lemma::Quantifiers(QuantifierLemma::Instance(universal, tuple.into()))
}
