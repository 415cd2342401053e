//! The engine as its callers see it: checked terms in, and a verdict with a model or a core out.
//!
//! Terms are imported into a simplifying, hash-consed form, freed of defined constants, and handed
//! to the search. Recursive definitions, closure and other theories are uninterpreted here, which
//! allows only `unsat`. `decide` first rewrites what it can of them.

use std::time::Duration;

use smtls_terms::{Store, TermId};

use super::{Engine, Finding, Reach, Strategy};
use crate::answer::{Answer, Reason};
use crate::limits::Limits;
use crate::model::interpretation::{Evaluation, Interpretation, Values};
use crate::model::{Model, Value};
use crate::preprocess::Preprocessor;
use crate::term::budget::{Budget, Outcome};
use crate::term::import::{Importer, Inexactness};
use crate::term::sorts::Class;
use crate::term::{Kind, Term, Terms};
use crate::theory::Theories;
use crate::undo::{Saved, Scopes};
use crate::{statistics, tuning};

/// Encoding may take this long, or as long as the search may, beyond [`Solver::time_per_search`].
const GRACE: Duration = Duration::from_secs(1);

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

/// A level of the caller's assertion stack that has assertions.
struct Scope {
    level: u64,
    first_assertion: usize,
}

/// Decides a stack of assertions many times, under changing assumptions, and keeps what it learns.
///
/// Every call must be given the same store, which may grow in between. A free variable counts as
/// a constant. After `Unknown` the solver can be used again.
pub struct Solver {
    pub strategy: Strategy,
    /// Starts once the assertions are encoded, since that work lasts for later checks.
    pub time_per_search: Option<Duration>,
    /// A check that needs more ends with [`Reason::Timeout`].
    pub most_conflicts: Option<u64>,
    /// A number for which each check is to work out [`Solver::reach`].
    pub goal: Option<TermId>,
    importer: Importer,
    preprocessor: Preprocessor,
    pub(super) engine: Engine,
    assertions: Vec<TermId>,
    scopes: Vec<Scope>,
    /// How many of `assertions` and of `scopes` the engine has.
    asserted: usize,
    opened: usize,
    inexactness: Saved<Inexactness>,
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
            strategy: Strategy::default(),
            time_per_search: None,
            most_conflicts: None,
            goal: None,
            importer: Importer::default(),
            preprocessor: Preprocessor::default(),
            engine: Engine::new(Terms::default(), &Limits::default(), None),
            assertions: vec![],
            scopes: vec![],
            asserted: 0,
            opened: 0,
            inexactness: Saved::default(),
            is_final: false,
            model: None,
            core: vec![],
        }
    }

    /// Adds to the innermost level. The work is left to the next check.
    pub fn assert(&mut self, formula: TermId) {
        self.assertions.push(formula);
    }

    /// No assertion may have a higher level.
    pub fn assert_at(&mut self, level: u64, formula: TermId) {
        if level > self.scopes.last().map_or(0, |scope| scope.level) {
            self.scopes.push(Scope { level, first_assertion: self.assertions.len() });
        }
        self.assert(formula);
    }

    /// Retracts the assertions of `level` and above.
    pub fn remove_from(&mut self, level: u64) {
        self.model = None;
        if level == 0 {
            *self = Solver::new();
        }
        while let Some(scope) = self.scopes.last().filter(|scope| scope.level >= level) {
            self.assertions.truncate(scope.first_assertion);
            if self.opened == self.scopes.len() {
                self.close_scope();
            }
            self.scopes.pop();
        }
    }

    fn close_scope(&mut self) {
        self.opened -= 1;
        self.asserted = self.scopes[self.opened].first_assertion;
        self.engine.pop();
        self.preprocessor.close_scope();
        self.inexactness.close_scope();
    }

    /// Begins again with an empty engine. The terms stay.
    fn replace_engine(&mut self) {
        let Engine { terms, budget, grace, .. } = &mut self.engine;
        let (strategy, grace) = (terms.has_quantifiers.then_some(self.strategy), *grace);
        self.engine = Engine::new(std::mem::take(terms), &{ budget.limits }, strategy);
        self.engine.grace = grace;
        (self.preprocessor, self.inexactness) = Default::default();
        (self.asserted, self.opened) = (0, 0);
    }

    /// Decides the assertions together with `assumptions`, which are any formulas.
    pub fn check(&mut self, store: &Store, assumptions: &[TermId], limits: &Limits) -> Status {
        match (self.engine.is_broken, self.opened) {
            (false, _) => {}
            (true, 0) => self.replace_engine(),
            (true, _) => self.close_scope(),
        }
        statistics::ENGINE_CHECKS.add(1);
        self.model = None;
        self.core.clear();
        let mut inexactness = None;
        let finding = self.find(store, assumptions, limits, &mut inexactness);
        match (finding, self.inexactness.value.clone().or(inexactness)) {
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

    /// The new assertions of the engine's innermost scope, simplified.
    pub(super) fn take_assertions(&mut self, store: &Store) -> Outcome<Vec<Term>> {
        let end = self.scopes.get(self.opened).map_or(self.assertions.len(), |s| s.first_assertion);
        let (mut formulas, mut inexactness) = (vec![], self.inexactness.value.clone());
        if self.asserted == end {
            return Ok(formulas);
        }
        self.engine.terms.caches.held_reads = Some(false);
        for place in self.asserted..end {
            formulas.push(self.import(store, self.assertions[place], &mut inexactness)?);
        }
        (self.asserted, self.inexactness.value) = (end, inexactness);
        let budget = self.engine.budget.clone();
        let (terms, in_use) = self.engine.terms_in_use();
        // Substitution would take away terms that triggers are meant to match.
        if terms.has_triggers || terms.has_quantifiers && !self.is_final {
            terms.caches.held_reads = None;
            let substituted =
                formulas.iter().map(|&f| self.preprocessor.substitute(terms, f, &budget));
            return substituted.collect();
        }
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

    fn lacks_strategy(&self) -> bool {
        self.engine.terms.has_quantifiers && !self.engine.relevancy.is_on
    }

    /// With many functions of numbers, most of their arguments do not matter in any one branch, and
    /// equal values among those would each cost an equation.
    fn gains_from_relevancy(&self, formulas: &[Term]) -> bool {
        let terms = &self.engine.terms;
        let has_number = |&term: &Term| {
            matches!(terms.kind(term), Kind::Apply(_))
                && terms.args(term).iter().any(|&arg| terms.class(arg).is_number())
        };
        let is_plain = |&term: &Term| match terms.kind(term) {
            Kind::Product | Kind::Quotient | Kind::Root(_) | Kind::Distinct => false,
            _ => matches!(
                terms.class(term),
                Class::Bool | Class::Int | Class::Real | Class::Uninterpreted
            ),
        };
        if self.engine.relevancy.is_on || terms.symbols.is_empty() {
            return false;
        }
        let all = terms.subterms(formulas);
        all.iter().all(is_plain)
            && all.into_iter().filter(has_number).count() >= tuning::calls_before_relevancy()
    }

    /// Gives the engine the scopes and assertions that it lacks. Returns those of the last scope.
    fn catch_up(&mut self, store: &Store) -> Outcome<Vec<Term>> {
        loop {
            if self.lacks_strategy() {
                self.replace_engine();
            }
            self.engine.theories.quantifiers.strategy = self.strategy;
            let formulas =
                self.take_assertions(store).inspect_err(|_| self.engine.is_broken = true)?;
            if self.lacks_strategy() {
                continue;
            }
            if self.is_final && self.gains_from_relevancy(&formulas) {
                self.engine.switch_on_relevancy(self.strategy);
                self.engine.ignores_irrelevant = true;
            }
            self.engine.assert_all(&formulas)?;
            if self.opened == self.scopes.len() {
                return Ok(formulas);
            }
            self.engine.push()?;
            self.preprocessor.open_scope();
            self.inexactness.open_scope();
            self.opened += 1;
        }
    }

    fn find(
        &mut self,
        store: &Store,
        assumptions: &[TermId],
        limits: &Limits,
        inexactness: &mut Inexactness,
    ) -> Outcome<Finding> {
        let time = self.time_per_search;
        let patient = time.map_or(*limits, |time| limits.within(time + time.max(GRACE)));
        (self.engine.budget, self.engine.grace) = (Budget::new(&patient), patient.deadline);
        let assumed = assumptions.iter().map(|&id| self.import(store, id, inexactness));
        let assumed: Vec<Term> = assumed.collect::<Outcome<_>>()?;
        let formulas = self.catch_up(store)?;
        let mut literals = vec![];
        for formula in assumed {
            let Engine { terms, budget, .. } = &mut self.engine;
            let formula = self.preprocessor.substitute(terms, formula, budget)?;
            literals.push(self.engine.assume(formula)?);
        }
        self.engine.goal = None;
        if let Some(goal) = self.goal {
            let goal = self.import(store, goal, inexactness)?;
            let Engine { terms, budget, .. } = &mut self.engine;
            let goal = self.preprocessor.substitute(terms, goal, budget)?;
            self.engine.count_uses(&[goal]);
            self.engine.encoding(|engine| Theories::register_term(engine, goal))?;
            self.engine.goal = Some((goal, None));
        }
        self.engine.budget.limits = time.map_or(patient, |time| patient.within(time));
        // splr cannot be interrupted.
        if !self.is_final
            || !tuning::splr()
            || limits.watch.is_some()
            || !Theories::is_propositional(&self.engine)
        {
            return self.engine.check(&literals, self.most_conflicts);
        }
        let finding = self.engine.check(&[], Some(tuning::conflicts_before_splr()))?;
        if !matches!(finding, Finding::OutOfConflicts) {
            return Ok(finding);
        }
        self.engine = Engine::new(std::mem::take(&mut self.engine.terms), limits, None);
        self.engine.solve_whole(&formulas)
    }

    /// After `Unsat`: assumptions that the assertions contradict, in the order given. Not minimal.
    pub fn core(&self) -> &[TermId] {
        &self.core
    }

    /// After `Sat`: how far the goal can rise from the model.
    pub fn reach(&self) -> Option<Reach> {
        self.engine.goal.clone()?.1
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
