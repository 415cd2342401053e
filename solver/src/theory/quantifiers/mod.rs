//! Quantifiers, by Skolemisation and instantiation.
//!
//! A false universal formula gets fresh constants. A true one is written out if its sorts are
//! small. Otherwise it is instantiated by E-matching, and then checked in each candidate model, by
//! ground terms first and then by MBQI. Instances are valid, so `unsat` is sound. A model is accepted
//! only when MBQI finds no counterexample to any universal formula that it needs.

mod elimination;
mod ematching;
mod enumeration;
mod expansion;
mod inversion;
mod mbqi;
mod model;
mod point;
mod projection;
mod ranges;

use rustc_hash::FxHashMap;
use smtls_terms::Sort;

use self::ematching::{Allowance, Matcher};
use super::{Effort, Lemma, Stage, Theories, Theory};
use crate::engine::{Candidate, Engine, Item, POSITIVE, Polarity};
use crate::model::Value;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::quantifier::Quantifier;
use crate::term::sorts::Class;
use crate::term::{Args, ByTerm, Kind, Term};
use crate::undo::{Saved, Scopes, Stack};
use crate::{statistics, tuning};

const QUANTIFIER: &str = "a quantifier";

/// How a script wants its quantifiers instantiated. The defaults are z3's, which verifiers assume.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    pub mbqi: bool,
    pub ematching: bool,
    /// The cost up to which a match is instantiated at once, and up to which it ever is.
    pub eager_cost: u32,
    pub lazy_cost: u32,
    /// E-matching gives up after this many in one check.
    pub most_instances: usize,
}

impl Default for Strategy {
    fn default() -> Strategy {
        Strategy {
            mbqi: true,
            ematching: true,
            eager_cost: 10,
            lazy_cost: 20,
            most_instances: usize::MAX,
        }
    }
}

#[derive(Default)]
pub struct Quantifiers {
    pub strategy: Strategy,
    /// There from the start, or never.
    matcher: Option<Box<Matcher>>,
    /// Those that the present branch needs to be true, and that have not been written out.
    universals: Stack<Term>,
    level: usize,
    first_universal: Saved<Option<Term>>,
    generations: ByTerm<u32>,
    /// For linear formulas, the equivalent one without nested quantifiers.
    flattened: FxHashMap<Term, Option<Term>>,
    /// Of the present check.
    allowance: Option<Allowance>,
    instances: usize,
    spent: model::Spent,
}

impl Scopes for Quantifiers {
    fn open_scope(&mut self) {
        self.matcher.iter_mut().for_each(|matcher| matcher.open_scope());
        self.first_universal.open_scope();
    }

    fn close_scope(&mut self) {
        self.matcher.iter_mut().for_each(|matcher| matcher.close_scope());
        self.first_universal.close_scope();
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum QuantifierLemma {
    Expand(Term),
    Skolemise(Term),
    Instance(Term, Args),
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
        debug_assert!(engine.relevancy.is_on);
        if polarity & POSITIVE != 0
            && engine.theories.quantifiers.first_universal.value.is_none()
            && !expansion::is_small(engine, atom)
        {
            engine.theories.quantifiers.first_universal.value = Some(atom);
        }
        Ok(Some(known.unwrap_or_else(|| {
            *engine.theories.quantifiers.generations.slot(atom) = engine.generation;
            engine.circuit.fresh(engine.first_value(polarity))
        })))
    }

    fn add_lemma(engine: &mut Engine, lemma: QuantifierLemma) -> Outcome<()> {
        match lemma {
            QuantifierLemma::Expand(universal) => expansion::expand(engine, universal),
            QuantifierLemma::Skolemise(universal) => {
                let terms = &mut engine.terms;
                let Quantifier { variables, body, .. } = terms.quantifier(universal);
                let sorts: Vec<Sort> = variables.iter().map(|&x| terms.sort(x)).collect();
                let constants: Args = sorts.into_iter().map(|sort| terms.fresh(sort)).collect();
                let instance = terms.instantiate(body, &variables, &constants, &engine.budget)?;
                engine.add_witness(universal, instance)
            }
            QuantifierLemma::Instance(universal, values) => {
                statistics::count_instance(&engine.terms.attributes(universal).name);
                add_instance(engine, universal, &values)
            }
        }
    }

    fn begin_check(&mut self) {
        (self.allowance, self.instances, self.spent) = Default::default();
    }

    fn is_propositional(engine: &Engine) -> bool {
        !engine.relevancy.is_on
    }

    fn incompleteness(&self) -> Option<(&'static str, Term)> {
        Some((QUANTIFIER, self.universals.first().copied().or(self.first_universal.value)?))
    }

    fn refine(engine: &mut Engine, effort: Effort) -> Outcome<bool> {
        let own = &mut engine.theories.quantifiers;
        let is_guided = engine.terms.has_triggers || !own.strategy.mbqi;
        let allowance = *own.allowance.get_or_insert_with(|| {
            let (most, quota) = match is_guided {
                true => (u32::MAX, tuning::first_quota()),
                false => (tuning::first_inferred_cost(), tuning::first_inferred_quota()),
            };
            Allowance { cost: own.strategy.eager_cost.min(most), quota }
        });
        let mut matcher = own.matcher.take().expect("the engine has a strategy");
        let refined = match effort {
            Effort::Partial => instantiate(engine, &mut matcher, allowance),
            _ => Ok(widen(engine, &matcher, allowance, effort)),
        };
        engine.theories.quantifiers.matcher = Some(matcher);
        refined
    }

    fn wants_candidate(engine: &Engine) -> bool {
        let own = &engine.theories.quantifiers;
        own.strategy.mbqi && !own.spent.has_given_up || own.universals.is_empty()
    }

    fn push(&mut self) {
        if let Some(matcher) = &mut self.matcher {
            matcher.push();
            self.universals.open_scope();
            self.level += 1;
        }
    }

    fn pop_to(&mut self, level: usize) {
        if let Some(matcher) = &mut self.matcher {
            for _ in level..std::mem::replace(&mut self.level, level) {
                matcher.pop();
                self.universals.close_scope();
            }
        }
    }

    fn value(_: &mut Candidate<'_>, _: Term) -> Outcome<Value> {
        unreachable!("the theory has no sorts")
    }

    fn check_model(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
        if stage == Stage::LastCall { model::check(candidate) } else { Ok(()) }
    }
}

impl Quantifiers {
    pub fn switch_on(&mut self, strategy: Strategy) {
        (self.matcher, self.strategy) = (Some(Box::default()), strategy);
    }
}

fn instantiate(engine: &mut Engine, matcher: &mut Matcher, allowance: Allowance) -> Outcome<bool> {
    let (has_added, instances) =
        (take_news(engine, matcher)?, matcher.instantiate(engine, allowance)?);
    let own = &mut engine.theories.quantifiers;
    own.instances += instances;
    match own.instances > own.strategy.most_instances {
        true => Err(engine.cause_of_giving_up()),
        false => Ok(has_added || instances > 0),
    }
}

/// Admits more of the waiting matches, unless a candidate should be tried first: where the triggers
/// are only inferred, and before a likely matching loop is fed.
fn widen(engine: &mut Engine, matcher: &Matcher, allowance: Allowance, effort: Effort) -> bool {
    let Quantifiers { strategy, spent, .. } = engine.theories.quantifiers;
    let most = strategy.lazy_cost.max(strategy.eager_cost);
    let Some(wider) = matcher.widen(allowance, most) else { return false };
    let is_doubtful = wider.quota > allowance.quota || strategy.mbqi && !engine.terms.has_triggers;
    if effort == Effort::Full
        && is_doubtful
        && !spent.has_had_turn
        && Theories::wants_candidate(engine)
    {
        return false;
    }
    let own = &mut engine.theories.quantifiers;
    (own.allowance, own.spent.has_had_turn) = (Some(wider), false);
    true
}

/// Acts on what has been merged or has become relevant. Whether that added a lemma.
fn take_news(engine: &mut Engine, matcher: &mut Matcher) -> Outcome<bool> {
    let merges = std::mem::take(&mut engine.theories.uf.egraph.merges);
    let (mut applications, mut universals, mut lemmas) = (vec![], vec![], vec![]);
    for (item, generation) in std::mem::take(&mut engine.relevancy.news) {
        match item {
            Item::Node(node) => {
                engine.theories.uf.lower_generation(node, generation);
                applications.push(node);
            }
            Item::Term(formula) if formula.is_negated() => {
                lemmas.push((QuantifierLemma::Skolemise(!formula), formula));
            }
            Item::Term(formula) if expansion::is_small(engine, formula) => {
                lemmas.push((QuantifierLemma::Expand(formula), formula));
            }
            Item::Term(formula) => {
                engine.theories.quantifiers.universals.push(formula);
                universals.push(formula);
            }
            Item::Literal(_) | Item::Group(_) => {}
        }
    }
    // Compiling a trigger can give its ground terms lemmas.
    let mut has_added = !universals.is_empty();
    for (lemma, formula) in lemmas {
        let generation = engine.theories.quantifiers.generations.get(formula);
        has_added |= engine.demand(Lemma::Quantifiers(lemma), generation)?;
    }
    if engine.theories.quantifiers.strategy.ematching && tuning::ematching() {
        engine.encoding(|engine| matcher.update(engine, &merges, &applications, &universals))?;
    }
    Ok(has_added)
}

fn add_instance(engine: &mut Engine, universal: Term, values: &[Term]) -> Outcome<()> {
    let Quantifier { variables, body, .. } = engine.terms.quantifier(universal);
    let instance = engine.terms.instantiate(body, &variables, values, &engine.budget)?;
    let holds = engine.literal(universal, POSITIVE)?;
    engine.assert_unless(!holds, instance)
}
