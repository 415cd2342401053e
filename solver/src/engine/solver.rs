//! The engine as its callers see it: checked terms in, and a verdict with a model or a core out.
//!
//! Terms are imported into a simplifying, hash-consed form, freed of defined constants, and handed
//! to the search. Recursive definitions, closure and other theories are uninterpreted here, which
//! allows only `unsat`. `decide` first rewrites what it can of them.

use smtls_terms::{Store, TermId};

use super::{Engine, Finding};
use crate::answer::{Answer, Reason};
use crate::limits::Limits;
use crate::model::interpretation::{Evaluation, Interpretation, Values};
use crate::model::{Model, Value};
use crate::preprocess::Preprocessor;
use crate::term::budget::{Budget, Outcome};
use crate::term::import::{Importer, Inexactness};
use crate::term::{Term, Terms};
use crate::{statistics, tuning};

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
    pub(super) engine: Engine,
    assertions: Vec<TermId>,
    /// How many of `assertions` the search has.
    asserted: usize,
    inexactness: Inexactness,
    /// No check will follow the next, so it may give up models that are not needed.
    is_final: bool,
    pub(super) model: Option<(Interpretation, Values)>,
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
            engine: Engine::new(Terms::default(), &Limits::default()),
            assertions: vec![],
            asserted: 0,
            inexactness: None,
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
        if self.engine.is_broken {
            *self = Solver { assertions: std::mem::take(&mut self.assertions), ..Solver::new() };
        }
        statistics::ENGINE_CHECKS.add(1);
        self.model = None;
        self.core.clear();
        self.engine.budget = Budget::new(limits);
        let mut inexactness = None;
        let finding = self.find(store, assumptions, &mut inexactness);
        match (finding, self.inexactness.clone().or(inexactness)) {
            (Ok(Finding::Refuted(places)), _) => {
                self.core.extend(places.into_iter().map(|place| assumptions[place]));
                Status::Unsat
            }
            (Ok(Finding::Model(_)) | Err(Reason::Unsupported { .. }), Some(inexactness)) => {
                Status::Unknown((*inexactness).clone())
            }
            (Ok(Finding::Model(model)), None) => {
                self.model = Some((model, Values::default()));
                Status::Sat
            }
            (Ok(Finding::OutOfConflicts), _) => Status::Unknown(Reason::Timeout),
            (Err(reason), _) => Status::Unknown(reason),
        }
    }

    fn import(
        &mut self,
        store: &Store,
        id: TermId,
        inexactness: &mut Inexactness,
    ) -> Outcome<Term> {
        let Engine { terms, budget, .. } = &mut self.engine;
        let (term, new) = self.importer.import(store, terms, budget, id)?;
        *inexactness = inexactness.take().or(new);
        Ok(term)
    }

    /// The new assertions, simplified.
    pub(super) fn take_assertions(&mut self, store: &Store) -> Outcome<Vec<Term>> {
        let (mut formulas, mut inexactness) = (vec![], self.inexactness.clone());
        self.engine.terms.caches.held_reads = Some(false);
        for place in self.asserted..self.assertions.len() {
            formulas.push(self.import(store, self.assertions[place], &mut inexactness)?);
        }
        (self.asserted, self.inexactness) = (self.assertions.len(), inexactness);
        let budget = self.engine.budget.clone();
        let (terms, in_use) = self.engine.terms_in_use();
        let imported = formulas.len();
        let formulas = self.preprocessor.simplify(terms, formulas, in_use, &budget)?;
        tracing::debug!(
            imported,
            conjuncts = formulas.len(),
            terms = terms.count(),
            "preprocessed"
        );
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
        inexactness: &mut Inexactness,
    ) -> Outcome<Finding> {
        let formulas = self.take_assertions(store).inspect_err(|_| self.engine.is_broken = true)?;
        self.engine.assert_all(&formulas)?;
        if self.is_final {
            // splr cannot be interrupted.
            let may_hand_over = tuning::splr() && self.engine.budget.limits.watch.is_none();
            let finding =
                self.engine.check(&[], may_hand_over.then(tuning::conflicts_before_splr))?;
            if !matches!(finding, Finding::OutOfConflicts) {
                return Ok(finding);
            }
            let limits = self.engine.budget.limits;
            self.engine = Engine::new(std::mem::take(&mut self.engine.terms), &limits);
            return self.engine.solve_whole(&formulas);
        }
        let mut literals = vec![];
        for &assumption in assumptions {
            let formula = self.import(store, assumption, inexactness)?;
            let Engine { terms, budget, .. } = &mut self.engine;
            let formula = self.preprocessor.substitute(terms, formula, budget)?;
            literals.push(self.engine.assume(formula)?);
        }
        self.engine.check(&literals, None)
    }

    /// After `Unsat`: assumptions that the assertions contradict, in the order given. Not minimal.
    pub fn core(&self) -> &[TermId] {
        &self.core
    }

    fn evaluation(&mut self) -> Option<Evaluation<'_>> {
        let (interpretation, ground) = self.model.as_mut()?;
        let (terms, definitions) = (&self.engine.terms, &self.preprocessor.definitions);
        Some(Evaluation { terms, interpretation, definitions, ground, bound: Values::default() })
    }

    /// The model of the last check, if that was `Sat`.
    pub fn model(&mut self) -> Option<Model> {
        Some(self.evaluation()?.model())
    }

    /// The value of a term in that model, at less cost than the whole model. `None` also for a
    /// term that needs a quantifier decided, or is outside the theories.
    pub fn value(&mut self, store: &Store, term: TermId) -> Option<Value> {
        self.engine.budget.limits.deadline = None;
        let mut inexactness = None;
        let term =
            self.import(store, term, &mut inexactness).ok().filter(|_| inexactness.is_none())?;
        self.evaluation()?.value(term)
    }
}
