//! The engine for the theories of SMT-LIB: functions, arithmetic, bit-vectors, arrays, datatypes
//! and, as far as it can, quantifiers. `docs/theories.md` says what is decided, and how.
//!
//! Terms are imported into a simplifying, hash-consed form (`import`, `rewrite`), freed of defined
//! constants (`preprocess`), and handed to the `search`.
//!
//! Recursive definitions, closure and other theories are uninterpreted here, which allows only
//! `unsat`. `decide` first rewrites what it can of them.

mod arithmetic;
mod budget;
mod circuit;
mod egraph;
mod import;
mod interpretation;
mod operators;
mod preprocess;
mod rational;
mod rewrite;
mod search;
mod sorts;
mod term;
#[cfg(test)]
mod tests;
mod theories;
mod values;
mod words;

use smtls_terms::{Store, TermId};

use self::budget::{Budget, Outcome};
use self::import::{Doubt, Importer};
use self::interpretation::{Evaluation, Interpretation, Values};
use self::preprocess::Preprocessor;
use self::search::{Finding, Search};
use self::term::{Term, Terms};
use crate::answer::{Answer, Reason};
use crate::limits::Limits;
use crate::model::{Model, Value};

/// The conflicts after which batsat hands a purely propositional problem to splr.
const PATIENCE: u64 = 50_000;

/// Decides the conjunction of `assertions`.
pub fn solve(store: &Store, assertions: &[TermId], limits: &Limits) -> Answer {
    let mut solver = Solver::new();
    assertions.iter().for_each(|&assertion| solver.assert(assertion));
    solver.is_final = true;
    match solver.check(store, &[], limits) {
        Status::Sat => Answer::Sat(solver.model().expect("the check found one")),
        Status::Unsat => Answer::Unsat,
        Status::Unknown(reason) => Answer::Unknown(reason),
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    Sat,
    Unsat,
    Unknown(Reason),
}

/// Decides a growing set of assertions many times, under changing assumptions, and keeps what it
/// learns. To retract a formula, assume it, or assert that an assumed constant implies it.
///
/// Every call must be given the same store, which may grow in between. A free variable counts as
/// a constant. After `Unknown` the solver can be used again.
pub struct Solver {
    importer: Importer,
    preprocessor: Preprocessor,
    search: Search,
    assertions: Vec<TermId>,
    /// How many of `assertions` the search has.
    asserted: usize,
    doubt: Doubt,
    /// No check will follow the next, so it may give up models that are not needed.
    is_final: bool,
    model: Option<(Interpretation, Values)>,
    core: Vec<TermId>,
}

impl Default for Solver {
    fn default() -> Solver {
        Solver::new()
    }
}

impl Solver {
    pub fn new() -> Solver {
        Solver {
            importer: Importer::default(),
            preprocessor: Preprocessor::default(),
            search: Search::new(Terms::default(), &Limits::default()),
            assertions: vec![],
            asserted: 0,
            doubt: None,
            is_final: false,
            model: None,
            core: vec![],
        }
    }

    /// The work is left to the next check.
    pub fn assert(&mut self, formula: TermId) {
        self.assertions.push(formula);
    }

    /// Decides the assertions together with `assumptions`, which are any formulas.
    pub fn check(&mut self, store: &Store, assumptions: &[TermId], limits: &Limits) -> Status {
        if self.search.is_broken {
            *self = Solver { assertions: std::mem::take(&mut self.assertions), ..Solver::new() };
        }
        self.model = None;
        self.core.clear();
        self.search.budget = Budget::new(limits);
        let mut doubt = None;
        let finding = self.find(store, assumptions, &mut doubt);
        match (finding, self.doubt.clone().or(doubt)) {
            (Ok(Finding::Refuted(places)), _) => {
                self.core.extend(places.into_iter().map(|place| assumptions[place]));
                Status::Unsat
            }
            (Ok(Finding::Model(_)) | Err(Reason::Unsupported { .. }), Some(doubt)) => {
                Status::Unknown((*doubt).clone())
            }
            (Ok(Finding::Model(model)), None) => {
                self.model = Some((model, Values::default()));
                Status::Sat
            }
            (Ok(Finding::Tired), _) => Status::Unknown(Reason::Timeout),
            (Err(reason), _) => Status::Unknown(reason),
        }
    }

    fn import(&mut self, store: &Store, id: TermId, doubt: &mut Doubt) -> Outcome<Term> {
        let Search { terms, budget, .. } = &mut self.search;
        let (term, new) = self.importer.import(store, terms, budget, id)?;
        *doubt = doubt.take().or(new);
        Ok(term)
    }

    /// The new assertions, simplified.
    fn take_assertions(&mut self, store: &Store) -> Outcome<Vec<Term>> {
        let (mut formulas, mut doubt) = (vec![], self.doubt.clone());
        self.search.terms.caches.held_reads = Some(false);
        for place in self.asserted..self.assertions.len() {
            formulas.push(self.import(store, self.assertions[place], &mut doubt)?);
        }
        (self.asserted, self.doubt) = (self.assertions.len(), doubt);
        let budget = self.search.budget.clone();
        let (terms, in_use) = self.search.terms_in_use();
        let formulas = self.preprocessor.simplify(terms, formulas, in_use, &budget)?;
        if self.is_final {
            self.preprocessor.finish(terms, formulas, &budget)
        } else {
            Ok(formulas)
        }
    }

    fn find(
        &mut self,
        store: &Store,
        assumptions: &[TermId],
        doubt: &mut Doubt,
    ) -> Outcome<Finding> {
        let formulas = self.take_assertions(store).inspect_err(|_| self.search.is_broken = true)?;
        self.search.assert_all(&formulas)?;
        if self.is_final {
            if self.search.budget.limits.watch.is_none() {
                self.search.patience = PATIENCE;
            }
            let finding = self.search.check(&[])?;
            if !matches!(finding, Finding::Tired) {
                return Ok(finding);
            }
            let limits = self.search.budget.limits;
            self.search = Search::new(std::mem::take(&mut self.search.terms), &limits);
            return self.search.solve_whole(&formulas);
        }
        let mut literals = vec![];
        for &assumption in assumptions {
            let formula = self.import(store, assumption, doubt)?;
            let Search { terms, budget, .. } = &mut self.search;
            let formula = self.preprocessor.substitute(terms, formula, budget)?;
            literals.push(self.search.assume(formula)?);
        }
        self.search.check(&literals)
    }

    /// After `Unsat`: assumptions that the assertions contradict, in the order given. Not minimal.
    pub fn core(&self) -> &[TermId] {
        &self.core
    }

    fn evaluation(&mut self) -> Option<Evaluation<'_>> {
        let (interpretation, ground) = self.model.as_mut()?;
        let (terms, definitions) = (&self.search.terms, &self.preprocessor.definitions);
        Some(Evaluation { terms, interpretation, definitions, ground, bound: Values::default() })
    }

    /// The model of the last check, if that was `Sat`.
    pub fn model(&mut self) -> Option<Model> {
        Some(self.evaluation()?.model())
    }

    /// The value of a term in that model, at less cost than the whole model. `None` also for a
    /// term that needs a quantifier decided, or is outside the theories.
    pub fn value(&mut self, store: &Store, term: TermId) -> Option<Value> {
        self.search.budget.limits.deadline = None;
        let mut doubt = None;
        let term = self.import(store, term, &mut doubt).ok().filter(|_| doubt.is_none())?;
        self.evaluation()?.value(term)
    }
}
