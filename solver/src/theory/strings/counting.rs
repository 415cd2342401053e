//! Parikh images: equal strings have each character equally often.

use super::StringOp;
use super::layout::implication;
use crate::engine::Candidate;
use crate::regex::Characters;
use crate::term::{Args, Kind, Term};
use crate::theory::Lemma;

/// With more characters than this, the counts cost arithmetic more than they save.
const MOST_COUNTED: usize = 6;

/// For those of the true `constraints` that are equations between concatenations.
pub fn count_characters(candidate: &mut Candidate<'_>, constraints: &[Term]) -> Vec<Lemma> {
    let terms = &mut candidate.engine.terms;
    let equations: Args =
        constraints.iter().copied().filter(|&atom| terms.kind(atom) == Kind::Eq).collect();
    let sides = equations.iter().flat_map(|&equation| terms.args(equation));
    let parts: Vec<Term> = sides.flat_map(|&side| terms.parts(side)).collect();
    let texts = parts.iter().filter_map(|&part| terms.as_text(part));
    let used = texts.fold(Characters::default(), |all, text| all.union(&Characters::of(text)));
    let used: Vec<u32> = used.ranges().iter().flat_map(|&(first, last)| first..=last).collect();
    if used.is_empty() || used.len() > MOST_COUNTED {
        return vec![];
    }
    let mut lemmas = vec![];
    for &part in &parts {
        let count = |&counted: &u32| terms.string_operation(StringOp::Count(counted), &[part]);
        let counts: Args = used.iter().map(count).collect();
        let (total, length) = (terms.total(&counts), terms.length(part));
        lemmas.push(implication(vec![], [terms.at_most(total, length)]));
    }
    for equation in equations {
        for &counted in &used {
            let sides: [Term; 2] = terms.first_args(equation);
            let [a, b] =
                sides.map(|side| terms.string_operation(StringOp::Count(counted), &[side]));
            lemmas.push(implication(vec![], [!equation, terms.eq(a, b)]));
        }
    }
    lemmas
}
