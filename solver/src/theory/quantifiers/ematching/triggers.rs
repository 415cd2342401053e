//! Trigger inference, as in Simplify and z3: the smallest applications in a body that hold all of
//! its variables, without those that an instance would match again with larger terms.

use rustc_hash::FxHashMap;

use crate::term::quantifier::Quantifier;
use crate::term::{Args, Kind, Term, Terms};
use crate::tuning;

/// One bit for each of a quantifier's variables.
pub type Variables = u128;

/// More candidates are not compared with each other.
const MOST_CANDIDATES: usize = 300;

#[derive(Clone, Copy, Default)]
struct Facts {
    variables: Variables,
    /// It has an interpreted operator over a variable, or a variable of another quantifier.
    is_unmatchable: bool,
    size: u32,
}

fn is_matchable(terms: &Terms, term: Term) -> bool {
    use Kind::*;
    matches!(
        terms.kind(term),
        Apply(_) | Select | Store | ConstArray | Construct(_) | Field(..) | Tag
    )
}

/// Each trigger is a list of patterns, which must all match.
pub fn infer(terms: &Terms, Quantifier { variables, hints, body }: &Quantifier) -> Vec<Args> {
    let parts = terms.subterms(&[*body]);
    let mut facts = FxHashMap::<Term, Facts>::default();
    for &term in &parts {
        let mut own = Facts { size: 1, ..Facts::default() };
        for arg in terms.args(term) {
            let inner = facts[&arg.positive()];
            own.variables |= inner.variables;
            own.is_unmatchable |= inner.is_unmatchable || arg.is_negated() && inner.variables != 0;
            own.size = own.size.saturating_add(inner.size);
        }
        match variables.iter().position(|&variable| variable == term) {
            Some(place) => own.variables = 1 << place,
            None => own.is_unmatchable |= terms.has_variable(term) && !is_matchable(terms, term),
        }
        facts.insert(term, own);
    }
    let banned: Vec<Term> =
        terms.patterns(*hints, Kind::NoPattern).map(|one| one[0].positive()).collect();
    let is_open = |term: &Term| is_matchable(terms, *term) && facts[term].variables != 0;
    let applications: Vec<Term> = parts.into_iter().filter(is_open).take(MOST_CANDIDATES).collect();
    let is_allowed = |term: &Term| !facts[term].is_unmatchable && !banned.contains(term);
    let candidates: Vec<Term> = applications.iter().copied().filter(is_allowed).collect();
    let loops = |pattern: Term| {
        applications.iter().any(|&other| {
            facts[&other].size > facts[&pattern].size
                && facts[&other].variables & !facts[&pattern].variables == 0
                && is_instance(terms, pattern, other)
        })
    };
    let safe: Vec<Term> = candidates.iter().copied().filter(|&pattern| !loops(pattern)).collect();
    let all = Variables::MAX >> (Variables::BITS as usize - variables.len());
    let smallest = |pool: &[Term]| {
        let is_smallest = |pattern: &Term| {
            let is_enough = |part: &Term| facts[part].variables == facts[pattern].variables;
            !terms
                .subterms(terms.args(*pattern))
                .iter()
                .any(|part| is_enough(part) && pool.contains(part))
        };
        pool.iter().copied().filter(is_smallest).collect::<Vec<_>>()
    };
    let pools = [smallest(&safe), smallest(&candidates)];
    let single = |pool: &Vec<Term>| {
        let whole = pool.iter().filter(|&pattern| facts[pattern].variables == all);
        whole.map(|&pattern| Args::from_elem(pattern, 1)).collect::<Vec<_>>()
    };
    let multiple = |pool: &Vec<Term>| multi_patterns(pool.clone(), &facts, all);
    let mut choices = pools.iter().map(single).chain(pools.iter().map(multiple));
    choices.find(|triggers| !triggers.is_empty()).unwrap_or_default()
}

/// Covers the variables greedily, from several starts.
fn multi_patterns(
    mut pool: Vec<Term>,
    facts: &FxHashMap<Term, Facts>,
    all: Variables,
) -> Vec<Args> {
    pool.sort_by_key(|pattern| (facts[pattern].variables.count_zeros(), facts[pattern].size));
    let mut triggers: Vec<Args> = vec![];
    for &first in &pool {
        let (mut trigger, mut covered) = (Args::from_elem(first, 1), facts[&first].variables);
        // A pattern that shares a variable makes a join, and any other a cross product.
        let merit = |pattern: &&Term, covered: Variables| {
            let own = facts[*pattern].variables;
            (own & !covered != 0, own & covered != 0, (own & !covered).count_ones())
        };
        while covered != all {
            let best = pool.iter().rev().max_by_key(|pattern| merit(pattern, covered));
            let Some(&next) = best.filter(|pattern| merit(pattern, covered).0) else {
                return vec![];
            };
            covered |= facts[&next].variables;
            trigger.push(next);
        }
        trigger.sort_unstable();
        if !triggers.contains(&trigger) {
            triggers.push(trigger);
        }
        if triggers.len() == tuning::most_multi_patterns() {
            break;
        }
    }
    triggers
}

/// Whether some terms in place of the pattern's variables make it `term`.
fn is_instance(terms: &Terms, pattern: Term, term: Term) -> bool {
    let (mut seen, mut pending) = (FxHashMap::default(), vec![(pattern, term)]);
    while let Some((pattern, term)) = pending.pop() {
        let fits = match seen.insert(pattern, term) {
            Some(earlier) => earlier == term,
            None if !terms.has_variable(pattern) => pattern == term,
            None if matches!(terms.kind(pattern), Kind::Variable(_)) => true,
            None => {
                pending.extend(
                    terms.args(pattern).iter().copied().zip(terms.args(term).iter().copied()),
                );
                terms.kind(pattern) == terms.kind(term)
            }
        };
        if !fits {
            return false;
        }
    }
    true
}
