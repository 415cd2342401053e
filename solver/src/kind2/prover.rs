//! One incremental context, answered by the embedded solver or by another.

use smtls_terms::{RBig, Store, TermId};

use super::linear::Linear;
use super::machine::Machine;
use crate::answer::Reason;
use crate::decide::Outcome;
use crate::engine::{Solver, Status};
use crate::eval::Evaluator;
use crate::limits::Limits;
use crate::model::{Model, Value};

/// Has another solver decide a conjunction.
pub type Decide<'a> = dyn FnMut(&Store, &[TermId], &Limits) -> Outcome + 'a;

pub struct HandOff<'a> {
    pub decide: &'a mut Decide<'a>,
    /// Otherwise it gets only what the embedded solver does not decide.
    pub takes_all: bool,
}

/// What all engines work with.
pub struct Context<'a> {
    pub machine: Machine,
    pub hand_off: Option<HandOff<'a>>,
    pub has_handed_off: bool,
    /// Of the present turn.
    pub limits: Limits,
    /// True of all reachable states.
    pub invariants: Vec<TermId>,
    /// Together the invariants are k-inductive for this k.
    pub depth: usize,
    /// True of all reachable transitions. They only speed up the search for a trace.
    pub hints: Vec<TermId>,
    /// Sums that no reachable transition increases.
    pub falling: Vec<Linear>,
}

impl<'a> Context<'a> {
    pub fn new(machine: Machine, hand_off: Option<HandOff<'a>>, limits: &Limits) -> Context<'a> {
        let (invariants, hints) = (Vec::new(), Vec::new());
        Context {
            machine,
            hand_off,
            has_handed_off: false,
            limits: *limits,
            invariants,
            depth: 1,
            hints,
            falling: Vec::new(),
        }
    }
}

#[derive(Default)]
pub struct Prover {
    solver: Solver,
    assertions: Vec<TermId>,
    /// The embedded solver has given up on this context.
    is_handed_off: bool,
    foreign_model: Option<Model>,
    core: Vec<TermId>,
    pub checks: usize,
}

impl Prover {
    pub fn with(formulas: &[TermId]) -> Prover {
        let mut prover = Prover::default();
        formulas.iter().for_each(|&formula| prover.assert(formula));
        prover
    }

    pub fn assert(&mut self, formula: TermId) {
        self.solver.assert(formula);
        self.assertions.push(formula);
    }

    pub fn is_sat(&mut self, cx: &mut Context<'_>, assumptions: &[TermId]) -> Result<bool, Reason> {
        cx.limits.check_time()?;
        self.checks += 1;
        self.foreign_model = None;
        let store = cx.machine.store();
        let hand_off = match &mut cx.hand_off {
            Some(hand_off) if hand_off.takes_all || self.is_handed_off => hand_off,
            hand_off => match (self.check(store, assumptions, &cx.limits), hand_off) {
                (Err(Reason::Unsupported { .. }), Some(hand_off)) => hand_off,
                (outcome, _) => return outcome,
            },
        };
        (self.is_handed_off, cx.has_handed_off) = (true, true);
        let formulas = [&self.assertions, assumptions].concat();
        self.foreign_model = (hand_off.decide)(store, &formulas, &cx.limits)?;
        self.core = assumptions.to_vec();
        Ok(self.foreign_model.is_some())
    }

    /// Like [`Self::is_sat`], by the embedded solver alone.
    pub fn check(
        &mut self,
        store: &Store,
        assumptions: &[TermId],
        limits: &Limits,
    ) -> Result<bool, Reason> {
        limits.check_time()?;
        match self.solver.check(store, assumptions, limits) {
            Status::Sat => Ok(true),
            Status::Unsat => {
                self.core = self.solver.core().to_vec();
                Ok(false)
            }
            Status::Unknown(reason) => Err(reason),
        }
    }

    /// After a check without a model: the assumptions to blame.
    pub fn core(&self) -> &[TermId] {
        &self.core
    }

    pub fn model(&mut self) -> Result<Model, Reason> {
        let model = self.foreign_model.take().or_else(|| self.solver.model());
        model.ok_or_else(|| Reason::Internal("a model is missing".into()))
    }

    pub fn value(&mut self, store: &Store, term: TermId) -> Result<Value, Reason> {
        match &self.foreign_model {
            Some(model) => Evaluator::new(store, model, &Limits::default()).value(term),
            None => self.solver.value(store, term).ok_or_else(|| Reason::Unsupported {
                cause: "the value of a term".into(),
                term: Some(term),
            }),
        }
    }

    pub fn holds(&mut self, store: &Store, formula: TermId) -> Result<bool, Reason> {
        Ok(self.value(store, formula)? == Value::Bool(true))
    }

    /// A Boolean counts as 0 or 1.
    pub fn number(&mut self, store: &Store, term: TermId) -> Result<RBig, Reason> {
        match self.value(store, term)? {
            Value::Number(number) => Ok(number),
            Value::Bool(value) => Ok(RBig::from(u8::from(value))),
            _ => Err(Reason::Internal("a number was expected".into())),
        }
    }
}
