//! Non-linear arithmetic, by abstraction and refinement.
//!
//! To the search a product is one more unknown. A candidate in which some product is wrong is either
//! repaired, with values that satisfy every stated bound exactly, or ruled out by valid lemmas. The
//! cheap means come first: signs, intervals and linearisation. In between, the complete procedures
//! get an allowance of work that grows each time that they run out of it.

mod covering;
mod enumeration;
mod exact;
mod form;
mod interval;
mod monomials;
mod multiples;
mod planes;
mod projection;
mod propagation;
mod residues;
mod system;
mod values;

use std::cell::LazyCell;

use self::form::{Clause, Inequality};
use self::monomials::{Monomial, Products};
pub use self::monomials::{define, register};
use self::planes::Linearisation;
use self::propagation::Network;
use self::system::{Finding, Solution, System};
pub use self::values::{Values, value};
use super::ArithmeticLemma;
use super::simplex::Column;
use crate::algebra::{Real, Work};
use crate::engine::{Candidate, Engine, Item};
use crate::limits::Limits;
use crate::term::Term;
use crate::term::budget::Outcome;
use crate::term::rational::Rational;
use crate::theory::{Lemma, Stage};
use crate::undo::{Snapshots, scopes};
use crate::{statistics, tuning};

pub const NON_LINEAR: &str = "non-linear arithmetic";
/// With quantifiers, so many rounds have lemmas alone.
const CHEAP_ROUNDS: u32 = 3;

#[derive(Default)]
pub struct Nonlinear {
    products: Snapshots<Products>,
    spent: Spent,
    /// For the further candidates of the present assignment.
    pub repaired: Option<Values>,
}

scopes!(Nonlinear { scoped: products; lasting: spent, repaired });

/// What one check has spent.
#[derive(Clone, Copy, Default)]
struct Spent {
    rounds: u32,
    /// How often the complete procedures have run out of work, and the round of their next turn.
    failures: u32,
    next_attempt: u32,
    refutations: u32,
    /// The work that the simplex had done before the first round.
    simplex_work: u64,
    work: u64,
    invented: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ProductLemma {
    Clause(Clause),
    /// It gets a column.
    Monomial(Monomial),
    /// No fact, but inequalities for the next search to try, with the round that wants them.
    Prefer(Vec<Inequality>, u64),
}

impl ProductLemma {
    pub fn add(self, engine: &mut Engine) {
        match self {
            ProductLemma::Clause(clause) => clause.add(engine),
            ProductLemma::Monomial(monomial) => monomials::invent(engine, &monomial),
            ProductLemma::Prefer(wishes, _) => wishes.iter().for_each(|wish| {
                let literal = wish.literal(engine);
                engine.prefer_literal(literal);
            }),
        }
    }
}

impl Nonlinear {
    pub fn begin_check(&mut self) {
        self.spent = Spent::default();
    }

    pub fn first_product(&self) -> Option<Term> {
        self.products.written.first().map(|product| product.1)
    }
}

pub fn check(candidate: &mut Candidate<'_>, stage: Stage) -> Outcome<()> {
    let values = &mut candidate.models.arithmetic;
    match stage {
        // A repair must come before any other theory relies on the values.
        Stage::Operators if !values.is_repaired => {
            match examine(candidate.engine, &values.rational) {
                Ok(Verdict::Right) => {}
                Ok(Verdict::Repaired(repaired)) => {
                    candidate.engine.theories.arithmetic.nonlinear.repaired = Some(repaired);
                    candidate.is_spoilt = true;
                }
                Ok(Verdict::Flawed(lemmas)) => values.flaws = Some(Ok(lemmas)),
                Err(reason) => values.flaws = Some(Err(reason)),
            }
        }
        Stage::LastCall => {
            candidate.lemmas.extend(values.flaws.take().transpose()?.into_iter().flatten())
        }
        _ => {}
    }
    Ok(())
}

/// Among the relevant ones, under the present values.
pub fn has_wrong_product(engine: &Engine) -> bool {
    let arithmetic = &engine.theories.arithmetic;
    let (products, values) =
        (&arithmetic.nonlinear.products, LazyCell::new(|| arithmetic.bounds.values()));
    products.written.iter().any(|&(column, term)| {
        engine.relevancy.has(Item::Term(term)) && !products.splits(column)[0].holds(&values)
    })
}

enum Verdict {
    Right,
    Repaired(Values),
    Flawed(Vec<Lemma>),
}

fn examine(engine: &mut Engine, values: &[Rational]) -> Outcome<Verdict> {
    let Nonlinear { products, spent, .. } = &engine.theories.arithmetic.nonlinear;
    let is_wrong = |(column, _): &&(Column, Term)| !products.splits(*column)[0].holds(values);
    let Some(&(_, wrong)) = products.written.iter().find(is_wrong) else {
        return Ok(Verdict::Right);
    };
    let (mut exact, mut spent) = (values.to_vec(), *spent);
    if !products.recompute(&mut exact) {
        return Err(engine.blame(NON_LINEAR, wrong));
    }
    let systems = system::violated(engine, values, &exact);
    tracing::debug!(systems = systems.len(), "a product is wrong");
    let is_quantified = super::is_quantified(engine);
    let mut round = Round { engine, spent: &mut spent, is_quantified, lemmas: vec![] };
    let verdict = match round.run(&systems) {
        Some(solution) => repair(products, exact, solution).map(Verdict::Repaired),
        None if round.lemmas.is_empty() => None,
        None => Some(Verdict::Flawed(round.lemmas)),
    };
    engine.theories.arithmetic.nonlinear.spent = spent;
    engine.budget.limits.check_time()?;
    verdict.ok_or_else(|| engine.blame(NON_LINEAR, wrong))
}

fn repair(products: &Products, rational: Vec<Rational>, solution: Solution) -> Option<Values> {
    let mut values = Values { is_repaired: true, ..Values::new(rational) };
    for (column, value) in solution {
        match value {
            Real::Rational(value) => values.rational[column as usize] = value.into(),
            irrational => drop(values.algebraic.insert(column, irrational)),
        }
    }
    products.recompute(&mut values.rational).then_some(values)
}

struct Round<'a> {
    engine: &'a Engine,
    spent: &'a mut Spent,
    is_quantified: bool,
    lemmas: Vec<Lemma>,
}

impl Round<'_> {
    fn add(&mut self, lemma: ProductLemma) {
        let lemma = Lemma::Arithmetic(ArithmeticLemma::Product(lemma));
        if !self.engine.has_required(&lemma) {
            statistics::PRODUCT_LEMMAS.add(1);
            self.lemmas.push(lemma);
        }
    }

    fn add_all(&mut self, clauses: Vec<Clause>) {
        clauses.into_iter().for_each(|clause| self.add(ProductLemma::Clause(clause)));
    }

    fn limits(&self) -> &Limits {
        &self.engine.budget.limits
    }

    /// Solves the systems, or else adds the lemmas that it can.
    fn run(&mut self, systems: &[System<'_>]) -> Option<Solution> {
        if systems.is_empty() {
            return Some(vec![]);
        }
        if self.spent.rounds == 0 {
            self.spent.simplex_work = self.simplex_work();
        }
        self.spent.rounds += 1;
        let most = if self.is_quantified {
            tuning::quantified_product_rounds()
        } else {
            tuning::product_rounds()
        };
        if self.spent.rounds > most {
            return None;
        }
        let turn = self.spent.rounds as usize;
        let planes: Vec<_> =
            systems.iter().map(|system| Linearisation::new(system, turn)).collect();
        planes.iter().for_each(|planes| self.add_all(planes.signs()));
        if !self.lemmas.is_empty() {
            return None;
        }
        let mut networks: Vec<_> = systems.iter().map(Network::new).collect();
        for network in networks.iter_mut().filter(|_| tuning::interval_propagation()) {
            network.propagate(&Work::new(u64::MAX, self.limits())).ok()?;
            if let Some(core) = network.conflict() {
                self.add_all(vec![Clause { reasons: network.system.reasons(core), cases: vec![] }]);
                return None;
            }
        }
        while self.lemmas.is_empty() && self.is_turn_to_decide() {
            if let Some(solution) = self.decide(&mut networks) {
                return Some(solution);
            }
        }
        // While they keep up, linearisation would mostly slow the simplex.
        let is_due = turn.is_multiple_of(tuning::refutations_per_linearisation());
        if !self.lemmas.is_empty()
            && (!is_due || 8 * (self.simplex_work() - self.spent.simplex_work) > self.spent.work)
        {
            return None;
        }
        let is_refuted = !self.lemmas.is_empty();
        for (network, planes) in networks.iter().zip(&planes) {
            let count = self.lemmas.len();
            self.add_all(network.lemmas());
            self.add_all(planes.envelopes(network));
            self.add_all(planes.comparisons());
            let (clauses, wanted) = multiples::lemmas(network.system, network);
            self.add_all(clauses);
            if !is_refuted && (self.lemmas.len() == count || turn.is_multiple_of(3)) {
                self.add_all(planes.tangents());
                let room = tuning::most_invented_monomials().saturating_sub(self.spent.invented);
                for monomial in wanted.into_iter().take(room.min(4)) {
                    self.spent.invented += 1;
                    self.add(ProductLemma::Monomial(monomial));
                }
            }
        }
        if !is_refuted && turn % 4 == 2 && tuning::pinning_factors() {
            self.pin_factors(systems);
        }
        while self.lemmas.is_empty() && self.allowance() > 0 && !self.limits().expired() {
            if let Some(solution) = self.decide(&mut networks) {
                return Some(solution);
            }
        }
        None
    }

    /// Asks the next search to keep one factor of each product where it is, which leaves a linear
    /// problem whose solutions are exact.
    fn pin_factors(&mut self, systems: &[System<'_>]) {
        let mut wishes = vec![];
        for system in systems {
            let splits = system.columns.iter().filter_map(|&c| system.products.splits(c).first());
            for split in splits.take(4 * tuning::most_refined_products()) {
                let numbers = split.factors.each_ref().map(|factor| factor.value(system.values));
                if numbers.iter().any(|number| number.bits() > tuning::longest_lemma_number()) {
                    continue;
                }
                let smaller = usize::from(numbers[1].abs() < numbers[0].abs());
                let place = [smaller, 0, smaller, 1][self.spent.rounds as usize / 4 % 4];
                let gap = split.factors[place].less(&numbers[place]);
                wishes
                    .extend([false, true].map(|flip| Inequality::new(gap.negated_if(flip), false)));
                self.add_all(split.pinned(system.values));
            }
        }
        self.add(ProductLemma::Prefer(wishes, self.spent.rounds.into()));
    }

    fn simplex_work(&self) -> u64 {
        self.engine.theories.arithmetic.bounds.simplex.earlier_work
    }

    /// After some rounds of lemmas. Sooner if the lemmas have cost more, or achieved less.
    fn is_turn_to_decide(&self) -> bool {
        let Spent { rounds, failures, next_attempt, refutations, simplex_work, work, .. } =
            *self.spent;
        let is_allowed = self.allowance() > 0 && (!self.is_quantified || rounds > CHEAP_ROUNDS);
        let is_ahead = refutations > 4 * failures || self.simplex_work() - simplex_work > work;
        is_allowed && (rounds >= next_attempt || is_ahead) && !self.limits().expired()
    }

    fn allowance(&self) -> u64 {
        let most =
            if self.is_quantified { tuning::quantified_exact_work() } else { tuning::exact_work() };
        let grown = (0..self.spent.failures)
            .fold(tuning::first_exact_work(), |n, _| n.saturating_add(n.div_ceil(2)));
        grown.min(most.saturating_sub(self.spent.work))
    }

    /// A turn of the complete procedures. A refutation is added as a lemma.
    fn decide(&mut self, networks: &mut [Network<'_>]) -> Option<Solution> {
        let mut solution = vec![];
        for network in networks {
            match self.decide_one(network) {
                Some(Finding::Solution(values)) => solution.extend(values),
                Some(Finding::Core(core)) => {
                    self.spent.refutations += 1;
                    self.add_all(vec![Clause {
                        reasons: network.system.reasons(core),
                        cases: vec![],
                    }]);
                    return None;
                }
                None => {
                    // The larger the system, the better the chances of the lemmas beside theirs.
                    let patience = 1 + network.system.constraints.len() as u32 / 40;
                    self.spent.failures += 1;
                    self.spent.next_attempt =
                        self.spent.rounds + patience * (1 + self.spent.failures);
                    return None;
                }
            }
        }
        Some(solution)
    }

    fn decide_one(&mut self, network: &mut Network<'_>) -> Option<Finding> {
        let (system, allowance) = (network.system, self.allowance());
        let works = [(); 3].map(|()| Work::new(allowance, self.limits()));
        let is_whole = system.variables().all(|column| system.is_whole(column));
        let mut finding = None;
        if is_whole && tuning::residues() {
            finding = residues::refute(system, &works[0]).ok().flatten().map(Finding::Core);
        }
        if finding.is_none() && is_whole && tuning::integer_enumeration() {
            finding = enumeration::solve(network, &works[1]).ok();
        }
        if finding.is_none() && tuning::coverings() {
            statistics::COVERINGS.add(1);
            finding = exact::solve(system, self.spent.failures, &works[2]).ok();
        }
        let spent =
            works.iter().map(|work| work.spent().min(allowance.saturating_mul(8))).sum::<u64>();
        self.spent.work += if finding.is_some() { spent.max(1) } else { spent.max(allowance) };
        tracing::debug!(
            round = self.spent.rounds,
            allowance,
            spent,
            constraints = system.constraints.len(),
            columns = system.columns.len(),
            is_decided = finding.is_some(),
            "products"
        );
        finding
    }
}
