//! The worker's part of `smtls export`.

use smtls_solver::answer::Reason;
use smtls_solver::limits::Limits;
use smtls_solver::session::{self, Session, Step};

use super::protocol::Target;

/// The text for a check, or why there is none. `position` counts the checks from 1.
pub fn check(
    session: &Session,
    step: &Step<'_>,
    (target, depth): (Target, Option<usize>),
    position: usize,
    limits: Result<Limits, Reason>,
) -> Result<String, String> {
    let limits = limits.map_err(|reason| session::explain(&reason))?;
    match (target, position) {
        (Target::Dimacs, 1) => session.export(step, session::Target::Dimacs, &limits),
        (Target::Dimacs, _) => {
            Err("DIMACS holds one problem, so only the first check is exported".into())
        }
        (Target::Smt2, _) => {
            let target = depth.map_or(session::Target::SmtLib, session::Target::Unrolling);
            let separator = if position > 1 { "(reset)\n" } else { "" };
            Ok(format!("{separator}{}", session.export(step, target, &limits)?))
        }
    }
}
