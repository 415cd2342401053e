//! Universal formulas: expanded when their sorts are small, and otherwise checked in each ground
//! model by a second search for a counterexample.

use rustc_hash::FxHashMap;
use smtls_terms::{Sort, with_stack};

use super::axioms::Lemma;
use super::candidate::GroundModel;
use super::formulas::POSITIVE;
use super::{Finding, Search};
use crate::answer::Reason;
use crate::model::Value;
use crate::smt::budget::Outcome;
use crate::smt::interpretation::{Evaluation, Interpretation, Values, head};
use crate::smt::sorts::Class;
use crate::smt::term::{Args, Kind, Term, Terms};
use crate::smt::values::{Domains, Universes};

/// The most instances, and the most terms in them, that expanding one quantifier may make.
const MOST_CASES: u64 = 1024;
const LARGEST_EXPANSION: u64 = 200_000;
/// Rounds of instances in one check, by the depth of the search.
const ROUNDS: [u32; 4] = [48, 12, 6, 3];
const MOST_INSTANCES: usize = 4000;

/// What one check has spent on quantifiers.
#[derive(Default)]
pub struct Effort {
    rounds: u32,
    instances: usize,
}

enum Refutation {
    Holds,
    Counterexample(Vec<Value>),
    Undecided,
}

impl Search {
    pub(super) fn add_universal(&mut self, universal: Term) -> Outcome<()> {
        let args = self.terms.owned_args(universal);
        let (&body, variables) = args.split_last().expect("a quantifier has a body");
        let sorts = &self.terms.sorts;
        let size = |&variable: &Term| match self.terms.sort(variable) {
            sort if sorts.is_open(sort) => u64::MAX,
            sort => sorts.least_size(sort),
        };
        let cases = variables.iter().map(size).fold(1, u64::saturating_mul);
        if cases > MOST_CASES || cases > 4 && cases * self.weight(body) > LARGEST_EXPANSION {
            self.quantifiers.push(universal);
            return Ok(());
        }
        let holds = self.literal(universal, POSITIVE)?;
        let mut tuples = vec![Args::new()];
        for &variable in variables {
            let sort = self.terms.sort(variable);
            let values =
                Domains { sorts: &self.terms.sorts, universes: &Universes::default() }.all(sort);
            let values: Vec<Term> = values
                .iter()
                .map(|value| self.terms.of_value(value, sort, &Terms::element))
                .collect();
            let longer = |tuple: Args| {
                values.iter().map(move |&value| [&tuple[..], &[value]].concat().into())
            };
            tuples = tuples.into_iter().flat_map(longer).collect();
        }
        for tuple in tuples {
            let instance = self.terms.instantiate(body, variables, &tuple, &self.budget)?;
            let instance = self.encode(instance, POSITIVE)?;
            self.circuit.add(&[!holds, instance]);
        }
        Ok(())
    }

    /// About how many terms an instance of `body` makes, with the quantifiers in it expanded.
    fn weight(&self, body: Term) -> u64 {
        let open = self.terms.subterms(&[body]).into_iter().filter(|&t| self.terms.has_variable(t));
        open.map(|term| if self.terms.kind(term) == Kind::Forall { 200 } else { 1 }).sum()
    }

    /// Instances that the model does not satisfy. None at all when its quantified formulas hold.
    pub(super) fn instances(
        &mut self,
        model: &GroundModel,
        effort: &mut Effort,
    ) -> Outcome<Vec<Lemma>> {
        if model.universals.is_empty() {
            return Ok(vec![]);
        }
        effort.rounds += 1;
        let spent =
            effort.rounds > ROUNDS[self.depth as usize] || effort.instances > MOST_INSTANCES;
        let mut lemmas = vec![];
        let (mut undecided, mut values) = (None, Values::default());
        let arguments = self.arguments_by_place();
        for &universal in &model.universals {
            let (mut tuples, violated) = match spent {
                true => (vec![], false),
                false => self.matches(universal, model, &arguments, &mut values)?,
            };
            if !violated {
                match self.refute(universal, &model.interpretation)? {
                    Refutation::Holds => continue,
                    Refutation::Counterexample(found) => {
                        tuples.extend(self.name_tuple(universal, &found, model, &mut values));
                    }
                    Refutation::Undecided => {}
                }
            }
            if spent {
                return Err(self.blame(universal));
            }
            undecided = undecided.or(Some(universal));
            for tuple in tuples {
                let lemma = self.instance(universal, &tuple)?;
                lemmas.extend(Some(lemma).filter(|lemma| !self.lemmas.contains(lemma)));
            }
        }
        effort.instances += lemmas.len();
        match undecided {
            Some(universal) if lemmas.is_empty() => Err(self.blame(universal)),
            _ => Ok(lemmas),
        }
    }

    pub(super) fn instance(&mut self, universal: Term, tuple: &[Term]) -> Outcome<Lemma> {
        let args = self.terms.owned_args(universal);
        let instance =
            self.terms.instantiate(args[tuple.len()], &args[..tuple.len()], tuple, &self.budget)?;
        Ok(Lemma::Formula(self.terms.or(&[!universal, instance])))
    }

    /// Looks for values of the variables that make the body false in the model. The second search
    /// may take a sort to be larger than it is in the model, which only makes `Holds` stronger.
    fn refute(&mut self, universal: Term, model: &Interpretation) -> Outcome<Refutation> {
        if self.depth as usize + 1 == ROUNDS.len() {
            return Ok(Refutation::Undecided);
        }
        let args = self.terms.owned_args(universal);
        let (&body, variables) = args.split_last().expect("a quantifier has a body");
        let body = self.specialise(body, model, &mut FxHashMap::default())?;
        let body = self.within_universes(variables, body, model);
        let sorts: Vec<Sort> =
            variables.iter().map(|&variable| self.terms.sort(variable)).collect();
        let constants: Args = sorts.into_iter().map(|sort| self.terms.fresh(sort)).collect();
        let instance = self.terms.instantiate(body, variables, &constants, &self.budget)?;

        let mut inner = Search::new(std::mem::take(&mut self.terms), &self.budget.limits);
        inner.depth = self.depth + 1;
        let finding = inner.assert_all(&[!instance]).and_then(|()| inner.check(&[]));
        self.terms = inner.terms;
        Ok(match finding {
            Ok(Finding::Refuted(_)) => Refutation::Holds,
            Ok(Finding::Model(interpretation)) => {
                let mut evaluation = Evaluation {
                    terms: &self.terms,
                    interpretation: &interpretation,
                    definitions: &FxHashMap::default(),
                    ground: &mut Values::default(),
                    bound: Values::default(),
                };
                let values = constants.iter().map(|&constant| evaluation.value(constant));
                values
                    .collect::<Option<_>>()
                    .map_or(Refutation::Undecided, Refutation::Counterexample)
            }
            Ok(Finding::Tired) | Err(Reason::Unsupported { .. }) => Refutation::Undecided,
            Err(reason) => return Err(reason),
        })
    }

    /// `body`, asked only of the model's members of each uninterpreted sort.
    fn within_universes(&mut self, variables: &[Term], body: Term, model: &Interpretation) -> Term {
        let mut cases = vec![body];
        for &variable in variables {
            if self.terms.class(variable) == Class::Uninterpreted {
                let sort = self.terms.sort(variable);
                let domains = Domains { sorts: &self.terms.sorts, universes: &model.universes };
                let mut outside = vec![];
                for number in domains.members(sort).to_owned() {
                    let member = self.terms.element(sort, number);
                    outside.push(!self.terms.eq(variable, member));
                }
                cases.push(self.terms.and(&outside));
            }
        }
        self.terms.or(&cases)
    }

    /// `term` with the model's tables in place of the uninterpreted symbols.
    fn specialise(
        &mut self,
        term: Term,
        model: &Interpretation,
        done: &mut FxHashMap<Term, Term>,
    ) -> Outcome<Term> {
        let node = term.positive();
        if let Some(known) = done.get(&node) {
            return Ok(known.negated_if(term.is_negated()));
        }
        self.budget.step(&self.terms)?;
        let mut args = self.terms.owned_args(node);
        for arg in &mut args {
            *arg = with_stack(|| self.specialise(*arg, model, done))?;
        }
        let result = match self.terms.kind(node) {
            Kind::Apply(_) => self.table_term(node, &args, model),
            Kind::Variable(_) if model.tables.contains_key(&head(&self.terms, node)) => {
                self.table_term(node, &args, model)
            }
            Kind::Field(constructor, _) => {
                let (fits, field) =
                    (self.terms.is(constructor, args[0]), self.terms.rebuild(node, &args));
                let otherwise = self.table_term(node, &args, model);
                self.terms.ite(fits, field, otherwise)
            }
            Kind::Forall => {
                let last = args.len() - 1;
                args[last] = self.within_universes(&args[..last], args[last], model);
                self.terms.rebuild(node, &args)
            }
            _ => self.terms.rebuild(node, &args),
        };
        done.insert(node, result);
        Ok(result.negated_if(term.is_negated()))
    }

    fn table_term(&mut self, call: Term, args: &[Term], model: &Interpretation) -> Term {
        let terms = &mut self.terms;
        let sort = terms.sort(call);
        let Some(table) = model.tables.get(&head(terms, call)) else {
            let first = Domains { sorts: &terms.sorts, universes: &model.universes }.first(sort);
            return terms.of_value(&first, sort, &Terms::element);
        };
        let default = terms.of_value(&table.default, sort, &Terms::element);
        table.entries.iter().fold(default, |otherwise, (key, result)| {
            let mut equal = Args::new();
            for (&arg, value) in args.iter().zip(key) {
                let value = terms.of_value(value, terms.sort(arg), &Terms::element);
                equal.push(terms.eq(arg, value));
            }
            let (hit, result) = (terms.and(&equal), terms.of_value(result, sort, &Terms::element));
            terms.ite(hit, result, otherwise)
        })
    }
}
