//! The checks of one optimisation, and the latest model that they found.

use std::time::Duration;

use smtls_terms::{Head, Op, RBig, Sort, TermId, TermKind, UBig};

use super::Shortfall;
use crate::answer::Reason;
use crate::build::Builder;
use crate::decide;
use crate::engine::{Reach, Solver, Status};
use crate::finite::Problem;
use crate::limits::Limits;
use crate::model::{Model, Value};
use crate::survey::Survey;
use crate::{print, tuning};

const VALUE_TIME: Duration = Duration::from_secs(1);

pub struct Search<'a> {
    pub builder: Builder,
    pub model: Model,
    /// After a check that failed, the assumptions to blame.
    pub core: Vec<TermId>,
    pub shortfall: Option<Shortfall>,
    problem: Problem<'a>,
    assertions: Vec<TermId>,
    /// `None` for a problem that needs more than the theory engine. Each check then starts afresh.
    solver: Option<Solver>,
    /// No theory but arithmetic cares which numbers it is given, only which of them are equal.
    can_reach: bool,
    limits: Limits,
}

impl<'a> Search<'a> {
    pub fn new(problem: Problem<'a>, limits: Limits) -> Search<'a> {
        Search {
            builder: Builder::new(problem.store.clone()),
            model: Model::default(),
            core: vec![],
            shortfall: None,
            problem,
            assertions: vec![],
            solver: None,
            can_reach: false,
            limits,
        }
    }

    /// Chooses the engine, and gives it the problem.
    pub fn prepare(&mut self, goals: impl Iterator<Item = TermId>) {
        let (store, problem) = (&self.builder.store, self.problem);
        let roots: Vec<_> = problem.assertions.iter().copied().chain(goals).collect();
        let survey = Survey::new(store, &roots, problem.declared);
        let is_plain = problem.bounds.is_empty()
            && !survey.quantified
            && !survey.relational
            && survey.unsupported.is_none()
            && survey.recursive(store).is_empty();
        let is_other = |sort: &Sort| matches!(sort.head(), Some(head @ Head::Theory(_)) if !head.is_datatype());
        let converts = |&id: &TermId| {
            matches!(store[id].kind, TermKind::Op(Op::IntToBv | Op::UbvToInt | Op::SbvToInt, _))
        };
        self.can_reach = !survey.sorts.iter().any(is_other) && !survey.terms.iter().any(converts);
        self.solver = is_plain.then(Solver::new);
        problem.assertions.iter().for_each(|&assertion| self.assert(assertion));
    }

    pub fn assert(&mut self, formula: TermId) {
        self.assertions.push(formula);
        self.solver.iter_mut().for_each(|solver| solver.assert(formula));
    }

    /// From now on, the goal is at least what the model has.
    pub fn hold(&mut self, goal: TermId) -> Result<(), Reason> {
        let value = self.value(goal)?;
        let bound = self.reaches(goal, &value);
        self.assert(bound);
        Ok(())
    }

    /// Whether there is a model, which then replaces the last.
    pub fn check(&mut self, assumptions: &[TermId]) -> Result<bool, Reason> {
        let (store, limits) = (&self.builder.store, &self.limits);
        let Some(solver) = &mut self.solver else {
            let assertions = &[&self.assertions[..], assumptions].concat();
            let found = decide::decide(Problem { store, assertions, ..self.problem }, limits)?;
            self.core = assumptions.to_vec();
            return Ok(found.map(|model| self.model = model).is_some());
        };
        match solver.check(store, assumptions, limits) {
            Status::Sat => self.model = solver.model().expect("the check found one"),
            Status::Unsat => {
                self.core = solver.core().to_vec();
                return Ok(false);
            }
            Status::Unknown(reason) => return Err(print::self_contained(store, reason)),
        }
        Ok(true)
    }

    /// Like [`Self::check`], and says how far the goal can rise from the model, if that is known.
    pub fn check_reach(
        &mut self,
        goal: TermId,
        assumption: TermId,
    ) -> Result<Option<Option<Reach>>, Reason> {
        let goal = Some(goal).filter(|_| self.can_reach);
        self.solver.iter_mut().for_each(|solver| solver.goal = goal);
        let is_sat = self.check(&[assumption]);
        let reach = self.solver.as_mut().and_then(|solver| solver.goal.take().and(solver.reach()));
        Ok(is_sat?.then_some(reach))
    }

    /// Whether the assumptions are refuted within a few conflicts. The model stays.
    pub fn refutes_quickly(&mut self, assumptions: &[TermId]) -> bool {
        let Some(solver) = &mut self.solver else { return false };
        solver.most_conflicts = Some(tuning::conflicts_per_core_member());
        let status = solver.check(&self.builder.store, assumptions, &self.limits);
        solver.most_conflicts = None;
        if status == Status::Unsat {
            self.core = solver.core().to_vec();
        }
        status == Status::Unsat
    }

    /// In the model, by the evaluator. A bit-vector counts as unsigned.
    pub fn value(&self, goal: TermId) -> Result<RBig, Reason> {
        let store = &self.builder.store;
        // The best model is still worth reporting when the time for improving it is up.
        let limits = &Limits { watch: None, deadline: None, ..self.limits }.within(VALUE_TIME);
        let problem = Problem { store, ..self.problem };
        match decide::evaluate(problem, &self.model, limits, |evaluator| evaluator.value(goal)) {
            Ok(Value::Number(number)) => Ok(number),
            Ok(Value::BitVector(bits)) => Ok(bits.into()),
            Ok(_) => Err(Reason::Unsupported {
                cause: "an objective with an irrational value".into(),
                term: None,
            }),
            Err(reason) => Err(print::self_contained(store, reason)),
        }
    }

    pub fn reaches(&mut self, goal: TermId, value: &RBig) -> TermId {
        self.compare([Op::Ge, Op::BvUge], goal, value)
    }

    pub fn exceeds(&mut self, goal: TermId, value: &RBig) -> TermId {
        self.compare([Op::Gt, Op::BvUgt], goal, value)
    }

    fn compare(&mut self, [numbers, words]: [Op; 2], goal: TermId, value: &RBig) -> TermId {
        let sort = self.builder.store[goal].sort;
        let (op, value) = match sort.width() {
            Some(_) => {
                (words, TermKind::BitVector(UBig::try_from(value.floor()).unwrap_or_default()))
            }
            None => (numbers, TermKind::Number(value.clone())),
        };
        let value = self.builder.term(value, sort, &[]);
        self.builder.op(op, Sort::bool(), &[goal, value])
    }
}
