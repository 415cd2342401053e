//! Our interface to a CDCL solver: clauses, assumptions, interrupts, and a propagator that takes
//! part in the search. batsat is behind it, and its quirks end here.

use std::cell::Cell;
use std::rc::Rc;

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, TheoryArg, Var, lbool};

use super::Lit;
use crate::limits::Limits;
use crate::statistics;

/// The theories' side of CDCL(T).
pub trait Propagator {
    /// Unit propagation has ended, and some variables are open.
    fn propagate(&mut self, trail: &mut Trail<'_, '_>);
    /// Every variable has a value. False rejects the assignment, and the search goes on.
    fn accept(&mut self, trail: &mut Trail<'_, '_>) -> bool;
    /// The true literals from which [`Trail::imply`] got this one.
    fn explain(&mut self, literal: Lit) -> &[Lit];
    /// A decision begins a level.
    fn push(&mut self);
    fn pop_to(&mut self, level: usize);
}

/// No theory.
impl Propagator for () {
    fn propagate(&mut self, _: &mut Trail<'_, '_>) {}

    fn accept(&mut self, _: &mut Trail<'_, '_>) -> bool {
        true
    }

    fn explain(&mut self, _: Lit) -> &[Lit] {
        &[]
    }

    fn push(&mut self) {}

    fn pop_to(&mut self, _: usize) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Sat,
    Unsat,
    /// By the limits or by the propagator.
    Interrupted,
    OutOfMemory,
    OutOfConflicts,
}

#[derive(Clone, Copy)]
pub enum Restarts {
    Luby,
    Geometric,
}

fn to_batsat(literal: Lit) -> batsat::Lit {
    batsat::Lit::new(Var::unsafe_from_idx(literal.variable()), !literal.is_negated())
}

fn from_batsat(literal: batsat::Lit) -> Lit {
    Lit::positive(literal.var().idx()).negate_if(!literal.sign())
}

/// Tells batsat when to stop.
#[derive(Default)]
struct Watchdog {
    limits: Limits,
    is_interrupted: Rc<Cell<bool>>,
    conflicts_left: u64,
    /// Learnt literals that have not been deleted.
    learnt: u64,
    polls: Cell<u32>,
}

impl Watchdog {
    fn is_out_of_memory(&self) -> bool {
        self.learnt * 8 > self.limits.memory
    }
}

impl Callbacks for Watchdog {
    fn on_new_clause(&mut self, clause: &[batsat::Lit], _: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        self.limits.watch.inspect(|watch| watch.count_conflict());
        self.learnt += clause.len() as u64;
    }

    fn on_delete_clause(&mut self, clause: &[batsat::Lit]) {
        self.learnt = self.learnt.saturating_sub(clause.len() as u64);
    }

    fn stop(&self) -> bool {
        self.polls.set(self.polls.get().wrapping_add(1));
        if self.polls.get().is_multiple_of(64) && (self.limits.expired() || self.is_out_of_memory())
        {
            self.is_interrupted.set(true);
        }
        self.is_interrupted.get() || self.conflicts_left == 0
    }
}

#[derive(Default)]
struct Bridge {
    is_interrupted: Rc<Cell<bool>>,
    /// The propagator has found a conflict among no literals, which batsat cannot be given.
    is_refuted: bool,
    level: usize,
    literals: Vec<batsat::Lit>,
}

pub struct Solver {
    inner: batsat::Solver<Watchdog>,
    bridge: Bridge,
}

impl Solver {
    pub fn new(restarts: Restarts) -> Solver {
        let options = match restarts {
            Restarts::Luby => SolverOpts::default(),
            Restarts::Geometric => SolverOpts {
                min_learnts_lim: 4000,
                luby_restart: false,
                restart_inc: 1.5,
                ..SolverOpts::default()
            },
        };
        let bridge = Bridge::default();
        let watchdog =
            Watchdog { is_interrupted: bridge.is_interrupted.clone(), ..Watchdog::default() };
        let mut solver = Solver { inner: batsat::Solver::new(options, watchdog), bridge };
        let truth = solver.fresh(false);
        solver.add([truth]);
        solver
    }

    /// A new literal, which the search first tries as `first_value`.
    pub fn fresh(&mut self, first_value: bool) -> Lit {
        Lit::positive(self.inner.new_var_default().idx()).negate_if(first_value)
    }

    /// With the constant.
    pub fn variable_count(&self) -> u32 {
        self.inner.num_vars()
    }

    /// Only while no assignment stands.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        debug_assert_eq!(self.bridge.level, 0);
        self.bridge.literals.clear();
        self.bridge.literals.extend(clause.into_iter().map(to_batsat));
        self.inner.add_clause_reuse(&mut self.bridge.literals);
    }

    /// The assignment stands, for the propagator too, until [`Self::backtrack`].
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        propagator: &mut impl Propagator,
        limits: &Limits,
        most_conflicts: u64,
    ) -> Status {
        let watchdog = self.inner.cb_mut();
        (watchdog.limits, watchdog.conflicts_left) = (*limits, most_conflicts);
        self.bridge.is_interrupted.set(false);
        if self.bridge.is_refuted {
            self.add([]);
        }
        let before = self.effort();
        let literals: Vec<_> = assumptions.iter().copied().map(to_batsat).collect();
        let mut adapter = Adapter { propagator, bridge: &mut self.bridge };
        let result = self.inner.solve_limited_preserving_trail_th(&mut adapter, &literals);
        let counters = [&statistics::CONFLICTS, &statistics::DECISIONS, &statistics::PROPAGATIONS];
        for ((counter, after), before) in counters.into_iter().zip(self.effort()).zip(before) {
            counter.add(after - before);
        }
        if result == lbool::FALSE {
            Status::Unsat
        } else if self.bridge.is_refuted {
            self.backtrack(propagator);
            self.solve(assumptions, propagator, limits, most_conflicts)
        } else if !self.bridge.is_interrupted.get() {
            if result == lbool::TRUE { Status::Sat } else { Status::OutOfConflicts }
        } else if self.inner.cb().is_out_of_memory() {
            Status::OutOfMemory
        } else {
            Status::Interrupted
        }
    }

    fn effort(&self) -> [u64; 3] {
        [self.inner.num_conflicts(), self.inner.num_decisions(), self.inner.num_propagations()]
    }

    pub fn backtrack(&mut self, propagator: &mut impl Propagator) {
        self.inner.pop_model(&mut Adapter { propagator, bridge: &mut self.bridge });
    }

    /// Whether it is true in the assignment that stands.
    pub fn value(&self, literal: Lit) -> bool {
        self.inner.raw_value_lit(to_batsat(literal)) == lbool::TRUE
    }

    /// After `Unsat`: assumptions that contradict the clauses.
    pub fn failed_assumptions(&self) -> impl Iterator<Item = Lit> {
        self.inner.unsat_core().iter().map(|&literal| !from_batsat(literal))
    }
}

/// The search, as a propagator sees it.
pub struct Trail<'a, 'b> {
    search: &'a mut TheoryArg<'b>,
    bridge: &'a mut Bridge,
}

impl Trail<'_, '_> {
    /// The true literals, in the order of their assignment.
    #[inline]
    pub fn get(&self, place: usize) -> Option<Lit> {
        self.search.model().get(place).copied().map(from_batsat)
    }

    #[inline]
    pub fn value(&self, literal: Lit) -> Option<bool> {
        let value = self.search.value(Var::unsafe_from_idx(literal.variable()));
        (value != lbool::UNDEF).then_some((value == lbool::TRUE) != literal.is_negated())
    }

    /// `literal` is open.
    pub fn imply(&mut self, literal: Lit) {
        debug_assert_eq!(self.value(literal), None);
        self.search.propagate(to_batsat(literal));
    }

    /// Like [`Solver::fresh`].
    pub fn fresh(&mut self, first_value: bool) -> Lit {
        from_batsat(self.search.mk_new_lit()).negate_if(first_value)
    }

    /// These true literals contradict each other.
    pub fn conflict(&mut self, literals: &[Lit]) {
        debug_assert!(literals.iter().all(|&literal| self.value(literal) == Some(true)));
        let clause = &mut self.bridge.literals;
        clause.clear();
        clause.extend(literals.iter().filter(|&&lit| lit != Lit::TRUE).map(|&lit| to_batsat(!lit)));
        if clause.is_empty() {
            self.bridge.is_refuted = true;
            return self.interrupt();
        }
        // batsat learns a unit conflict without looking at whether it is already false for good.
        clause.push(to_batsat(Lit::FALSE));
        self.search.raise_conflict(clause, false);
    }

    pub fn interrupt(&mut self) {
        self.bridge.is_interrupted.set(true);
    }
}

struct Adapter<'a, P> {
    propagator: &'a mut P,
    bridge: &'a mut Bridge,
}

impl<P: Propagator> batsat::Theory for Adapter<'_, P> {
    fn partial_check(&mut self, search: &mut TheoryArg) {
        self.propagator.propagate(&mut Trail { search, bridge: self.bridge });
    }

    fn final_check(&mut self, search: &mut TheoryArg) {
        if !self.bridge.is_interrupted.get()
            && !self.propagator.accept(&mut Trail { search, bridge: self.bridge })
            && !self.bridge.is_interrupted.get()
        {
            // Only a conflict or a lemma, even a trivial one, keeps batsat from accepting.
            search.add_theory_lemma(&[Lit::TRUE, Lit::FALSE].map(to_batsat));
        }
    }

    fn create_level(&mut self) {
        self.bridge.level += 1;
        self.propagator.push();
    }

    fn pop_levels(&mut self, count: usize) {
        self.bridge.level -= count;
        self.propagator.pop_to(self.bridge.level);
    }

    fn n_levels(&self) -> usize {
        self.bridge.level
    }

    fn explain_propagation(&mut self, literal: batsat::Lit) -> &[batsat::Lit] {
        let reasons = self.propagator.explain(from_batsat(literal));
        self.bridge.literals.clear();
        self.bridge.literals.extend(reasons.iter().copied().map(to_batsat));
        &self.bridge.literals
    }
}
