//! splr, for clauses that are given whole. It takes no assumptions and cannot be interrupted.

use splr::types::{CNFDescription, Instantiate};
use splr::{Certificate, SatSolverIF, SolveIF, SolverError};

use super::{Assignment, Cnf, Lit};
use crate::answer::Reason;
use crate::limits::Limits;

impl Cnf {
    /// `None` when the clauses are unsatisfiable. May overrun the deadline, which splr checks
    /// rarely and in whole seconds.
    pub fn solve(&self, limits: &Limits) -> Result<Option<Assignment>, Reason> {
        limits.check_memory(self.footprint(), "the propositional encoding")?;
        limits.check_time()?;
        if self.clauses().any(<[Lit]>::is_empty) {
            return Ok(None);
        }
        if self.clause_count() == 0 {
            return Ok(Some(Assignment(
                (0..=self.variable_count()).map(|index| index == 0).collect(),
            )));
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
            num_of_variables: self.variable_count() as usize,
            num_of_clauses: self.clause_count(),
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
