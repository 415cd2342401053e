//! The search against enumeration, with scopes, assumptions and clauses that come mid-search.

use super::{Assumed, Lit, Solver, Status};
use crate::limits::Limits;

fn is_satisfiable(clauses: &[Vec<Lit>], variables: u32) -> bool {
    (0..1u32 << variables).filter(|bits| bits & 1 == 1).any(|bits| {
        let holds = |lit: &Lit| (bits >> lit.variable() & 1 == 1) != lit.is_negated();
        clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

fn failed_assumptions(solver: &mut Solver, assumptions: &[Lit]) -> Option<Vec<Lit>> {
    while solver.advance(assumptions.len(), &mut (), &Limits::default()) != Status::Unsat {
        match solver.assume_next(assumptions, &mut ()) {
            Assumed::Failed(core) => return Some(core),
            Assumed::One(_) => {}
            Assumed::All => {
                let literal = solver.trail.most_active()?;
                solver.decide(literal, &mut ());
            }
        }
    }
    Some(vec![])
}

#[test]
fn scopes_and_late_clauses_agree_with_enumeration() {
    let (mut random, limits) = (fastrand::Rng::with_seed(7), Limits::default());
    let mut verdicts = [0, 0];
    for _ in 0..300 {
        let (mut solver, mut clauses, mut scopes) = (Solver::default(), vec![], vec![]);
        (0..6).for_each(|_| _ = solver.fresh(false));
        for _ in 0..40 {
            let variables = solver.variable_count();
            let (step, length) = (random.u8(..10), [1, 2, 3, 3, 3, 3, 4][random.usize(..7)]);
            let mut lit = || Lit::positive(random.u32(..variables)).negate_if(random.bool());
            let literals: Vec<Lit> = (0..length).map(|_| lit()).collect();
            match step {
                0 => {
                    solver.backtrack(&mut ());
                    solver.advance(0, &mut (), &limits);
                    solver.open_scope(&mut ());
                    scopes.push(clauses.len());
                    if variables < 10 {
                        solver.fresh(true);
                    }
                }
                1 if !scopes.is_empty() => {
                    solver.close_scope(&mut ());
                    clauses.truncate(scopes.pop().unwrap());
                }
                2 => {
                    solver.backtrack(&mut ());
                    let core = failed_assumptions(&mut solver, &literals);
                    let (is_sat, assumed) = (core.is_none(), core.as_ref().unwrap_or(&literals));
                    assert!(assumed.iter().all(|lit| literals.contains(lit)));
                    let all = clauses.iter().cloned().chain(assumed.iter().map(|&lit| vec![lit]));
                    assert_eq!(is_satisfiable(&all.collect::<Vec<_>>(), variables), is_sat);
                    solver.backtrack(&mut ());
                }
                _ => {
                    solver.add(literals.iter().copied());
                    clauses.push(literals);
                    let is_sat = solver.solve(&limits) == Status::Consistent;
                    assert_eq!(is_sat, is_satisfiable(&clauses, variables));
                    let holds = |clause: &Vec<Lit>| clause.iter().any(|&lit| solver.value(lit));
                    assert_eq!(clauses.iter().all(holds), is_sat);
                    verdicts[usize::from(is_sat)] += 1;
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}

#[test]
fn a_long_refutation_in_a_scope_survives_reductions_and_leaves_nothing_false() {
    let (mut solver, limits) = (Solver::default(), Limits::default());
    let pigeons: Vec<Vec<Lit>> =
        (0..9).map(|_| (0..8).map(|_| solver.fresh(false)).collect()).collect();
    for (place, pigeon) in pigeons.iter().enumerate() {
        for other in &pigeons[..place] {
            pigeon.iter().zip(other).for_each(|(&a, &b)| solver.add([!a, !b]));
        }
    }
    pigeons[1..].iter().for_each(|holes| solver.add(holes.iter().copied()));
    solver.advance(0, &mut (), &limits);
    solver.open_scope(&mut ());
    solver.add(pigeons[0].iter().copied());
    assert_eq!(solver.solve(&limits), Status::Unsat);
    assert!(solver.conflicts() > 2 * crate::tuning::first_reduction());
    solver.close_scope(&mut ());
    assert_eq!(solver.solve(&limits), Status::Consistent);
}
