//! Conflict-driven clause learning (CDCL), for a caller that makes the decisions.
//!
//! Clauses can be added while an assignment stands. A scope is a decision level that the search never
//! leaves, and closing it removes its variables and every clause that depends on it.

use super::Lit;
use super::analysis::{Analysis, Workspace};
use super::clauses::{ClauseRef, Clauses, Header};
use super::restarts::Restarts;
use super::trail::{DECIDED, Trail};
use crate::limits::Limits;
use crate::{statistics, tuning};

/// The theories' side of CDCL(T).
pub trait Propagator {
    /// Unit propagation has ended. After a backtrack, literals that were late are on the trail anew.
    fn propagate(&mut self, trail: &mut Trail);
    /// The true literals from which [`Trail::imply`] got this one.
    fn explain(&mut self, literal: Lit) -> &[Lit];
    /// A level begins.
    fn push(&mut self);
    fn pop_to(&mut self, level: usize);
}

/// No theory.
impl Propagator for () {
    fn propagate(&mut self, _: &mut Trail) {}

    fn explain(&mut self, _: Lit) -> &[Lit] {
        &[]
    }

    fn push(&mut self) {}

    fn pop_to(&mut self, _: usize) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Nothing more follows. It is time for an assumption or a decision.
    Consistent,
    Unsat,
    /// By the limits or by the propagator.
    Interrupted,
    OutOfMemory,
}

pub enum Assumed {
    /// They were all true already.
    All,
    One(Lit),
    /// These assumptions contradict the clauses.
    Failed(Vec<Lit>),
}

struct Scope {
    variables: usize,
    first_clause: ClauseRef,
}

pub struct Solver {
    pub trail: Trail,
    pub(super) clauses: Clauses,
    /// How much of the trail unit propagation has seen.
    propagated: usize,
    /// Clauses that are not watched yet, since they may be unit or false.
    unsettled: Vec<ClauseRef>,
    scopes: Vec<Scope>,
    /// The number of scopes with which the clauses were found to contradict each other.
    refuted_at: Option<usize>,
    work: Workspace,
    restarts: Restarts,
    conflicts: u64,
    reductions: u64,
    next_reduction: u64,
    /// No learnt clause stands before this.
    first_learnt: ClauseRef,
    steps: u32,
    scratch: Vec<Lit>,
}

impl Default for Solver {
    fn default() -> Solver {
        let mut trail = Trail::default();
        let truth = trail.fresh(false);
        trail.assign(truth, DECIDED);
        Solver {
            trail,
            clauses: Clauses::default(),
            propagated: 1,
            unsettled: vec![],
            scopes: vec![],
            refuted_at: None,
            work: Workspace::default(),
            restarts: Restarts::default(),
            conflicts: 0,
            reductions: 0,
            next_reduction: tuning::first_reduction(),
            first_learnt: ClauseRef::MAX,
            steps: 0,
            scratch: vec![],
        }
    }
}

impl Solver {
    /// A new literal, which the search first tries as `first_value`.
    pub fn fresh(&mut self, first_value: bool) -> Lit {
        self.trail.fresh(first_value)
    }

    /// With the constant.
    pub fn variable_count(&self) -> u32 {
        self.trail.origins.len() as u32
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// Whether it is true in the assignment that stands.
    pub fn value(&self, literal: Lit) -> bool {
        self.trail.is_true(literal)
    }

    pub fn has_scopes(&self) -> bool {
        !self.scopes.is_empty()
    }

    fn base(&self) -> u32 {
        self.scopes.len() as u32
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let mut literals = std::mem::take(&mut self.scratch);
        literals.clear();
        literals.extend(clause);
        literals.sort_unstable();
        literals.dedup();
        let (trail, base) = (&self.trail, self.base());
        let is_settled =
            |literal: Lit| trail.is_true(literal) && trail.origin(literal).level <= base;
        if !literals.iter().any(|&literal| is_settled(literal))
            && !literals.windows(2).any(|two| two[0] == !two[1])
        {
            literals.retain(|&literal| !is_settled(!literal));
            match literals[..] {
                [only] if trail.level() == base => self.trail.assign(only, DECIDED),
                _ => {
                    let scope = base.try_into().unwrap_or(u16::MAX);
                    self.insert(&mut literals, Header { scope, ..Header::default() });
                }
            }
        }
        self.scratch = literals;
    }

    fn insert(&mut self, literals: &mut Vec<Lit>, header: Header) {
        // A unit is a binary clause too, so that it can be a reason and can outlast a scope.
        literals.resize(literals.len().max(2), Lit::FALSE);
        let clause = self.clauses.store(literals, header);
        if header.glue > 0 {
            self.first_learnt = self.first_learnt.min(clause);
        }
        if literals[..2].iter().any(|&literal| self.trail.is_false(literal)) {
            return self.unsettled.push(clause);
        }
        self.clauses.set_variable_count(self.trail.origins.len());
        self.clauses.watch(clause);
    }

    /// Watches a clause by its best literals, and assigns what it implies. Fails if it is false in
    /// a way that backtracking alone does not mend.
    fn settle(
        &mut self,
        clause: ClauseRef,
        propagator: &mut impl Propagator,
    ) -> Result<(), ClauseRef> {
        let (trail, literals) = (&self.trail, self.clauses.literals_mut(clause));
        let rank = |literal: Lit| match trail.value(literal) {
            Some(false) => trail.origin(literal).level,
            _ => u32::MAX,
        };
        for place in 0..2 {
            let best = (place..literals.len()).rev().max_by_key(|&other| rank(literals[other]));
            literals.swap(place, best.unwrap_or(place));
        }
        let (first, highest, second) = (literals[0], rank(literals[0]), rank(literals[1]));
        let earliest = second.max(self.base());
        if highest != u32::MAX && highest > earliest {
            self.backtrack_to(earliest, propagator);
            return self.settle(clause, propagator);
        }
        self.clauses.watch(clause);
        if highest != u32::MAX {
            return Err(clause);
        }
        if second != u32::MAX {
            if self.trail.value(first).is_none() {
                self.trail.assign(first, clause);
            }
            let origin = &mut self.trail.origins[first.variable() as usize];
            if earliest < origin.earliest {
                (origin.reason, origin.earliest) = (clause, earliest);
            }
        }
        Ok(())
    }

    fn propagate(&mut self, propagator: &mut impl Propagator) -> Result<(), ClauseRef> {
        self.clauses.set_variable_count(self.trail.origins.len());
        while let Some(clause) = self.unsettled.pop() {
            self.settle(clause, propagator)?;
        }
        let (start, mut result) = (self.propagated, Ok(()));
        while let Some(literal) = self.trail.get(self.propagated).filter(|_| result.is_ok()) {
            self.propagated += 1;
            result = self.clauses.propagate(!literal, &mut self.trail);
        }
        statistics::PROPAGATIONS.add((self.propagated - start) as u64);
        result
    }

    /// Propagates, learns from conflicts and restarts, until a decision is due. A restart keeps the
    /// levels of this many assumptions.
    pub fn advance(
        &mut self,
        assumptions: usize,
        propagator: &mut impl Propagator,
        limits: &Limits,
    ) -> Status {
        loop {
            if let Some(conflict) = self.trail.conflict.take() {
                self.resolve(&conflict, 0, propagator, limits);
            }
            self.steps = self.steps.wrapping_add(1);
            let is_interrupted = std::mem::take(&mut self.trail.is_interrupted);
            if self.refuted_at.is_some() {
                return Status::Unsat;
            } else if is_interrupted || self.steps.is_multiple_of(64) && limits.expired() {
                return Status::Interrupted;
            } else if self.clauses.bytes() > limits.memory.min(1 << 33) {
                return Status::OutOfMemory;
            }
            if let Err(clause) = self.propagate(propagator) {
                let conflict = self.clauses.literals(clause).to_vec();
                self.resolve(&conflict, self.clauses.header(clause).scope, propagator, limits);
                continue;
            }
            propagator.propagate(&mut self.trail);
            let Trail { conflict, is_interrupted, literals, .. } = &self.trail;
            if conflict.is_some() || *is_interrupted || self.propagated < literals.len() {
                continue;
            }
            let assumed = self.base() + assumptions as u32;
            if self.trail.level() > assumed && self.restarts.is_due() {
                self.backtrack_to(assumed, propagator);
                continue;
            }
            if self.conflicts >= self.next_reduction {
                self.reduce();
            }
            return Status::Consistent;
        }
    }

    /// Each assumption has a level of its own. Only straight after [`Status::Consistent`].
    #[inline]
    pub fn assume_next(
        &mut self,
        assumptions: &[Lit],
        propagator: &mut impl Propagator,
    ) -> Assumed {
        let Some(&next) = assumptions.get((self.trail.level() - self.base()) as usize) else {
            return Assumed::All;
        };
        match self.trail.value(next) {
            Some(true) => self.begin_level(propagator),
            None => self.decide(next, propagator),
            Some(false) => return Assumed::Failed(self.analysis(propagator, 0).blame(next)),
        }
        Assumed::One(next)
    }

    fn analysis<'a, P>(&'a mut self, propagator: &'a mut P, scope: u16) -> Analysis<'a, P> {
        let base = self.base();
        let Solver { trail, clauses, work, .. } = self;
        Analysis { trail, clauses, propagator, work, base, scope: scope.into() }
    }

    /// Learns from a false clause of this scope.
    fn resolve(
        &mut self,
        conflict: &[Lit],
        scope: u16,
        propagator: &mut impl Propagator,
        limits: &Limits,
    ) {
        self.conflicts += 1;
        statistics::CONFLICTS.add(1);
        limits.watch.inspect(|watch| watch.count_conflict());
        let highest = |trail: &Trail, literals: &[Lit]| {
            literals.iter().map(|&literal| trail.origin(literal).level).max().unwrap_or(0)
        };
        let level = highest(&self.trail, conflict);
        if level <= self.base() {
            self.refuted_at.get_or_insert(self.scopes.len());
            return;
        }
        self.backtrack_to(level, propagator);
        let header = self.analysis(propagator, scope).learn(conflict);
        self.restarts.count_conflict(header.glue);
        let mut learnt = std::mem::take(&mut self.work.learnt);
        let asserting = highest(&self.trail, &learnt[1..]).max(self.base());
        // Chronological backtracking: most decisions above a long jump would only be made again.
        let is_far = level > asserting.saturating_add(tuning::longest_backjump());
        self.backtrack_to(
            if is_far && learnt.len() > 1 { level - 1 } else { asserting },
            propagator,
        );
        self.insert(&mut learnt, header);
        self.work.learnt = learnt;
    }

    fn begin_level(&mut self, propagator: &mut impl Propagator) {
        self.trail.levels.push(self.trail.literals.len());
        propagator.push();
    }

    /// Only straight after [`Status::Consistent`].
    pub fn decide(&mut self, literal: Lit, propagator: &mut impl Propagator) {
        statistics::DECISIONS.add(1);
        self.begin_level(propagator);
        self.trail.assign(literal, DECIDED);
    }

    fn backtrack_to(&mut self, level: u32, propagator: &mut impl Propagator) {
        if level < self.trail.level() {
            self.propagated = self.propagated.min(self.trail.backtrack(level));
            propagator.pop_to(level as usize);
        }
    }

    /// Takes back all decisions and assumptions.
    pub fn backtrack(&mut self, propagator: &mut impl Propagator) {
        if let Some(conflict) = self.trail.conflict.take() {
            self.resolve(&conflict, 0, propagator, &Limits::default());
        }
        self.backtrack_to(self.base(), propagator);
        self.restarts = Restarts::default();
    }

    /// Only at the base, after [`Status::Consistent`] or [`Status::Unsat`].
    pub fn open_scope(&mut self, propagator: &mut impl Propagator) {
        debug_assert_eq!(self.trail.level(), self.base());
        let (variables, first_clause) = (self.trail.origins.len(), self.clauses.end());
        self.scopes.push(Scope { variables, first_clause });
        self.begin_level(propagator);
    }

    pub fn close_scope(&mut self, propagator: &mut impl Propagator) {
        let Scope { variables, first_clause } = self.scopes.pop().expect("a scope is open");
        self.trail.conflict = None;
        self.backtrack_to(self.base(), propagator);
        self.refuted_at.take_if(|depth| *depth > self.scopes.len());
        self.unsettled.retain(|&clause| clause < first_clause);
        self.clauses.set_variable_count(self.trail.origins.len());
        let closed = self.clauses.split_off(first_clause);
        self.trail.keep_variables(variables);
        if self.first_learnt >= first_clause {
            self.first_learnt = ClauseRef::MAX;
        }
        for clause in closed.starting_at(0) {
            let (header, literals) = (closed.header(clause), closed.literals(clause));
            if header.scope < u16::MAX
                && u32::from(header.scope) <= self.base()
                && literals.iter().all(|literal| (literal.variable() as usize) < variables)
            {
                self.insert(&mut literals.to_vec(), header);
            }
        }
    }

    /// Deletes the worse half of the learnt clauses that have been idle, and those true for good.
    fn reduce(&mut self) {
        self.reductions += 1;
        self.next_reduction = self.conflicts
            + tuning::first_reduction()
            + tuning::reduction_growth() * self.reductions;
        let start = self.first_learnt.min(self.clauses.end());
        let old = self.clauses.split_off(start);
        let implied_by = |trail: &Trail, clause: ClauseRef| {
            let mut watched = old.literals(clause)[..2].iter().copied();
            watched.find(|&lit| trail.is_true(lit) && trail.origin(lit).reason == start + clause)
        };
        let quality = |clause: ClauseRef| (old.header(clause).glue, old.literals(clause).len());
        let is_idle =
            |clause: &ClauseRef| old.header(*clause).glue > 2 && old.header(*clause).lives == 0;
        let mut idle: Vec<_> = old.starting_at(0).filter(is_idle).map(quality).collect();
        idle.sort_unstable();
        let median = idle.get(idle.len() / 4).copied().unwrap_or_default();
        let mut scopes = self.scopes.iter_mut().skip_while(|s| s.first_clause < start).peekable();
        let mut moved = vec![];
        for clause in old.starting_at(0) {
            while let Some(scope) = scopes.next_if(|scope| scope.first_clause == start + clause) {
                scope.first_clause = self.clauses.end();
            }
            let (implied, literals) = (implied_by(&self.trail, clause), old.literals(clause));
            let is_given =
                |&lit: &Lit| self.trail.is_true(lit) && self.trail.origin(lit).level == 0;
            if implied.is_none() && is_idle(&clause) && quality(clause) >= median
                || literals.iter().any(is_given)
            {
                continue;
            }
            let header = old.header(clause);
            let header = Header { lives: header.lives.saturating_sub(1), ..header };
            let new = self.clauses.store(literals, header);
            self.clauses.watch(new);
            moved.extend(implied.map(|literal| (literal.variable() as usize, new)));
        }
        scopes.for_each(|scope| scope.first_clause = self.clauses.end());
        moved.into_iter().for_each(|(variable, new)| self.trail.origins[variable].reason = new);
    }

    /// Searches without a theory. After [`Status::Consistent`], every variable has a value.
    pub fn solve(&mut self, limits: &Limits) -> Status {
        loop {
            let status = self.advance(0, &mut (), limits);
            match self.trail.most_active() {
                Some(literal) if status == Status::Consistent => self.decide(literal, &mut ()),
                _ => return status,
            }
        }
    }
}
