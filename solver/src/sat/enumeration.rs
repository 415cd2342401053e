//! Solves clauses again and again while more are added, and stops promptly at the deadline.

use super::{Assignment, Cnf, Lit, Solver, Status};
use crate::answer::Reason;
use crate::limits::Limits;

pub struct Enumeration {
    solver: Solver,
    limits: Limits,
}

impl Enumeration {
    pub fn new(cnf: &Cnf, limits: &Limits) -> Result<Enumeration, Reason> {
        limits.check_memory(cnf.footprint(), "the propositional encoding")?;
        let mut solver = Solver::default();
        (0..cnf.variable_count()).for_each(|_| _ = solver.fresh(false));
        cnf.clauses().for_each(|clause| solver.add(clause.iter().copied()));
        Ok(Enumeration { solver, limits: *limits })
    }

    pub fn fresh(&mut self) -> Lit {
        self.solver.fresh(false)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.solver.add(clause);
    }

    pub fn solve(&mut self) -> Result<Option<Assignment>, Reason> {
        self.limits.check_time()?;
        let status = self.solver.solve(&self.limits);
        let values = (0..self.solver.variable_count()).map(|n| self.solver.value(Lit::positive(n)));
        let assignment = (status == Status::Consistent).then(|| Assignment(values.collect()));
        self.solver.backtrack(&mut ());
        match status {
            Status::Consistent | Status::Unsat => Ok(assignment),
            Status::OutOfMemory => Err(Reason::TooLarge("the learnt clauses".into())),
            Status::Interrupted => Err(Reason::Timeout),
        }
    }
}
