//! Clauses, and the SAT engines that solve a problem encoded whole.

use std::fmt::Write;
use std::ops::Not;

use batsat::{SolverInterface, lbool};
use splr::types::{CNFDescription, Instantiate};
use splr::{Certificate, SatSolverIF, SolveIF, SolverError};

use crate::answer::Reason;
use crate::limits::Limits;

/// A variable or its negation. Variable 0 is the constant true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    pub fn positive(variable: u32) -> Lit {
        Lit(variable << 1)
    }

    pub fn constant(value: bool) -> Lit {
        if value { Lit::TRUE } else { Lit::FALSE }
    }

    pub fn variable(self) -> u32 {
        self.0 >> 1
    }

    /// Below twice the number of variables, for tables by literal.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negate_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.variable() == 0).then_some(self == Lit::TRUE)
    }

    pub fn dimacs(self) -> i32 {
        let variable = self.variable() as i32;
        if self.is_negated() { -variable } else { variable }
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// A value for every variable of a [`Cnf`].
#[derive(Clone, Debug)]
pub struct Assignment(Vec<bool>);

impl Assignment {
    pub fn value(&self, lit: Lit) -> bool {
        self.0[lit.variable() as usize] != lit.is_negated()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Cnf {
    variables: u32,
    literals: Vec<Lit>,
    /// Where each clause ends in `literals`.
    ends: Vec<usize>,
}

impl Cnf {
    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables)
    }

    /// Constants are allowed among the literals, and so are repeats.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        for lit in clause {
            match lit {
                Lit::TRUE => return self.literals.truncate(start),
                Lit::FALSE => {}
                _ => self.literals.push(lit),
            }
        }
        self.ends.push(self.literals.len());
    }

    pub fn variable_count(&self) -> u32 {
        self.variables
    }

    pub fn clause_count(&self) -> usize {
        self.ends.len()
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        let starts = std::iter::once(0).chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.literals[start..end])
    }

    /// About how many bytes solving will take, with the engine's own copy of the clauses.
    pub fn footprint(&self) -> u64 {
        u64::from(self.variables) * 200
            + self.ends.len() as u64 * 120
            + self.literals.len() as u64 * 16
    }

    pub fn dimacs(&self) -> String {
        let mut text = format!("p cnf {} {}\n", self.variables, self.ends.len());
        for clause in self.clauses() {
            clause.iter().for_each(|lit| _ = write!(text, "{} ", lit.dimacs()));
            text += "0\n";
        }
        text
    }

    /// `None` when the clauses are unsatisfiable. May overrun the deadline, which splr checks
    /// rarely and in whole seconds.
    pub fn solve(&self, limits: &Limits) -> Result<Option<Assignment>, Reason> {
        limits.check_memory(self.footprint(), "the propositional encoding")?;
        limits.check_time()?;
        if self.clauses().any(<[Lit]>::is_empty) {
            return Ok(None);
        }
        if self.ends.is_empty() {
            return Ok(Some(Assignment((0..=self.variables).map(|index| index == 0).collect())));
        }
        self.solve_with_splr(limits)
    }

    fn solve_with_splr(&self, limits: &Limits) -> Result<Option<Assignment>, Reason> {
        let config = splr::Config {
            c_timeout: limits.remaining().map_or(1e9, |time| time.as_secs_f64().ceil().max(1.0)),
            quiet_mode: true,
            ..splr::Config::default()
        };
        let description = CNFDescription {
            num_of_variables: self.variables as usize,
            num_of_clauses: self.ends.len(),
            ..CNFDescription::default()
        };
        let mut solver = splr::Solver::instantiate(&config, &description);
        let mut numbers = Vec::new();
        let loaded = self.clauses().try_for_each(|clause| {
            numbers.clear();
            numbers.extend(clause.iter().map(|lit| lit.dimacs()));
            solver.add_clause(&numbers).map(|_| ())
        });
        match loaded.and_then(|()| solver.solve()) {
            Ok(Certificate::SAT(values)) => {
                let values = values.iter().map(|&value| value > 0);
                Ok(Some(Assignment(std::iter::once(true).chain(values).collect())))
            }
            Ok(Certificate::UNSAT)
            | Err(SolverError::EmptyClause | SolverError::RootLevelConflict(_)) => Ok(None),
            Err(SolverError::TimeOut) => Err(Reason::Timeout),
            Err(SolverError::OutOfMemory) => Err(Reason::TooLarge("the learnt clauses".into())),
            Err(error) => Err(Reason::Internal(format!("the SAT engine failed: {error}"))),
        }
    }
}

/// Solves again and again while clauses are added, and stops promptly at the deadline.
pub struct Enumeration {
    solver: batsat::BasicSolver,
    /// By variable of the [`Cnf`].
    variables: Vec<batsat::Var>,
    clause: Vec<batsat::Lit>,
    limits: Limits,
}

impl Enumeration {
    pub fn new(cnf: &Cnf, limits: &Limits) -> Result<Enumeration, Reason> {
        limits.check_memory(cnf.footprint(), "the propositional encoding")?;
        let (limits, steps) = (*limits, std::cell::Cell::new(0u32));
        let mut solver = batsat::BasicSolver::default();
        solver.cb_mut().set_stop(move || {
            // Once the time is up the count stands still, so that the answer stays the same.
            let expired = steps.get().is_multiple_of(64) && limits.expired();
            steps.set(steps.get().wrapping_add(u32::from(!expired)));
            expired
        });
        let variables = (0..=cnf.variables).map(|_| solver.new_var_default()).collect();
        let mut enumeration = Enumeration { solver, variables, clause: Vec::new(), limits };
        enumeration.add([Lit::TRUE]);
        for clause in cnf.clauses() {
            enumeration.add(clause.iter().copied());
        }
        Ok(enumeration)
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables.push(self.solver.new_var_default());
        Lit::positive(self.variables.len() as u32 - 1)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let convert =
            |lit: Lit| batsat::Lit::new(self.variables[lit.variable() as usize], !lit.is_negated());
        self.clause.clear();
        self.clause.extend(clause.into_iter().map(convert));
        self.solver.add_clause_reuse(&mut self.clause);
    }

    pub fn solve(&mut self) -> Result<Option<Assignment>, Reason> {
        self.limits.check_time()?;
        let outcome = self.solver.solve_limited(&[]);
        if outcome == lbool::TRUE {
            let values =
                self.variables.iter().map(|&var| self.solver.value_var(var) == lbool::TRUE);
            Ok(Some(Assignment(values.collect())))
        } else if outcome == lbool::FALSE {
            Ok(None)
        } else {
            Err(Reason::Timeout)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_clauses_agree_with_enumeration() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            let mut cnf = Cnf::default();
            let variables = random.u32(0..7);
            for _ in 0..variables {
                cnf.fresh();
            }
            let mut lit = || Lit::positive(random.u32(0..=variables)).negate_if(random.bool());
            let clauses: Vec<_> = (0..variables * 4).map(|_| [lit(), lit(), lit()]).collect();
            clauses.iter().for_each(|&clause| cnf.add(clause));
            let holds = |values: &Assignment| {
                clauses.iter().all(|clause| clause.iter().any(|&lit| values.value(lit)))
            };
            let satisfiable = (0..1u32 << variables).any(|bits| {
                holds(&Assignment(
                    (0..=variables).map(|at| (bits << 1 | 1) >> at & 1 == 1).collect(),
                ))
            });
            let answer = cnf.solve(&Limits::default()).unwrap();
            assert_eq!(answer.is_some(), satisfiable);
            assert!(answer.as_ref().is_none_or(holds));
        }
    }
}
