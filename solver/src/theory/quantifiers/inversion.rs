//! Instances for bit-vector variables, by solving the body's equations for them.
//!
//! A counterexample's value refutes one model of 2ⁿ, and a solved form refutes all that are like it.
//! Any instance is valid, so a solution need not be exact.

use crate::term::budget::{Budget, Outcome};
use crate::term::quantifier::Quantifier;
use crate::term::{Args, Kind, Term, Terms};
use crate::tuning;

/// The counterexample `tuple`, each time with a solved form in the place of one variable.
pub fn inversions(
    terms: &mut Terms,
    budget: &Budget,
    Quantifier { variables, body, .. }: &Quantifier,
    tuple: &[Term],
) -> Outcome<Vec<Args>> {
    let (parts, mut found) = (terms.subterms(&[*body]), vec![]);
    let is_word = |&variable: &Term| terms.sort(variable).width().is_some();
    // A solved form could mention the variable of an inner quantifier.
    if !variables.iter().any(is_word) || parts.iter().any(|&it| terms.kind(it) == Kind::Forall) {
        return Ok(found);
    }
    for equation in parts {
        budget.step(terms)?;
        let (Kind::Eq, &[a, b]) = (terms.kind(equation), terms.args(equation)) else { continue };
        for (place, &variable) in variables.iter().enumerate() {
            if found.len() < tuning::most_inversions()
                && terms.sort(variable) == terms.sort(a)
                && terms.sort(a).width().is_some()
                && let Some(solved) = terms.solve_bit_sum(a, b, variable)
            {
                let mut own = Args::from_slice(tuple);
                own[place] = terms.instantiate(solved, variables, tuple, budget)?;
                found.push(own);
            }
        }
    }
    Ok(found)
}
