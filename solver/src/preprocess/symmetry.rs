//! Interchangeable constants of an uninterpreted sort, as in problems that spell out a finite
//! domain. Both steps keep some model if there is one, but not every model.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::with_stack;

use crate::term::budget::{Budget, Outcome};
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term, Terms};
use crate::tuning;

fn uninterpreted_sides(terms: &Terms, atom: Term) -> Option<[Term; 2]> {
    let sides = (terms.kind(atom) == Kind::Eq).then(|| terms.first_args::<2>(atom))?;
    (terms.class(sides[0]) == Class::Uninterpreted).then_some(sides)
}

/// The term and the constants of a formula that says the term is one of them.
fn as_membership(terms: &Terms, formula: Term) -> Option<(Term, Vec<Term>)> {
    if terms.kind(!formula) != Kind::And {
        return None;
    }
    let plausible =
        |&case: &Term| terms.kind(case) == Kind::And || uninterpreted_sides(terms, !case).is_some();
    if !terms.args(!formula).iter().all(plausible) {
        return None;
    }
    let cases = terms.conjuncts(!formula).into_iter();
    let cases = cases.map(|case| uninterpreted_sides(terms, !case)).collect::<Option<Vec<_>>>()?;
    let member = cases[0].into_iter().find(|side| cases.iter().all(|case| case.contains(side)))?;
    let mut domain: Vec<Term> =
        cases.iter().map(|&[a, b]| if a == member { b } else { a }).collect();
    domain.sort_unstable();
    let usable = domain.len() <= tuning::largest_symmetric_set()
        && domain.iter().all(|&c| terms.is_unknown(c));
    usable.then_some((member, domain))
}

/// `term` with constants exchanged as `done` starts out, and nested conjunctions merged, so that
/// the grouping of the input does not hide a symmetry.
fn permuted(
    terms: &mut Terms,
    term: Term,
    done: &mut FxHashMap<Term, Term>,
    work_left: &mut usize,
    budget: &Budget,
) -> Outcome<Option<Term>> {
    let node = term.positive();
    if let Some(known) = done.get(&node) {
        return Ok(Some(known.negated_if(term.is_negated())));
    }
    budget.step(terms)?;
    let mut args: Args = match terms.kind(node) {
        Kind::And => terms.conjuncts(node).into(),
        _ => terms.owned_args(node),
    };
    let Some(left) = work_left.checked_sub(args.len()) else { return Ok(None) };
    *work_left = left;
    for arg in &mut args {
        match with_stack(|| permuted(terms, *arg, done, work_left, budget))? {
            Some(image) => *arg = image,
            None => return Ok(None),
        }
    }
    let image = terms.rebuild(node, &args);
    done.insert(node, image);
    Ok(Some(image.negated_if(term.is_negated())))
}

/// A swap and a rotation generate every permutation.
fn is_symmetric(terms: &mut Terms, whole: Term, domain: &[Term], budget: &Budget) -> Outcome<bool> {
    let rotation = domain.iter().copied().zip(domain.iter().copied().cycle().skip(1)).collect();
    let swap = [(domain[0], domain[1]), (domain[1], domain[0])].into_iter().collect();
    let (work, mut images) = (20 * terms.count() + 10_000, vec![]);
    for mut permutation in [FxHashMap::default(), swap, rotation] {
        images.push(permuted(terms, whole, &mut permutation, &mut work.clone(), budget)?);
        if images[0].is_none() || images.last() != images.first() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Adds clauses by which each term in turn takes a constant used so far, or the next unused one.
pub fn break_symmetry(terms: &mut Terms, formulas: &mut Vec<Term>, budget: &Budget) -> Outcome<()> {
    let mut domains = BTreeMap::<Vec<Term>, Vec<Term>>::new();
    for (member, domain) in formulas.iter().filter_map(|&formula| as_membership(terms, formula)) {
        domains.entry(domain).or_default().push(member);
    }
    let mut domains: Vec<_> = domains.into_iter().filter(|entry| entry.0.len() > 1).collect();
    domains.sort_by_key(|entry| std::cmp::Reverse(entry.1.len()));
    for (domain, members) in domains.into_iter().take(tuning::most_symmetric_sets()) {
        let whole = terms.and(formulas);
        if !is_symmetric(terms, whole, &domain, budget)? {
            continue;
        }
        let (mut mentions, mut uses) = (FxHashMap::<Term, u64>::default(), FxHashMap::default());
        for term in terms.subterms(formulas) {
            let mut mask = domain.binary_search(&term).map_or(0, |place| 1 << place);
            for arg in terms.args(term) {
                mask |= mentions[&arg.positive()];
                *uses.entry(*arg).or_insert(0u32) += 1;
            }
            mentions.insert(term, mask);
        }
        let (mut members, mut used) = (members, 0u64);
        let cost = |member: &Term, used: u64| {
            ((mentions[member] & !used).count_ones(), std::cmp::Reverse(uses[member]))
        };
        while let Some(place) = (0..members.len()).min_by_key(|&place| cost(&members[place], used))
        {
            let member = members.swap_remove(place);
            used |= mentions[&member];
            used |= used.wrapping_add(1);
            if used.count_ones() as usize >= domain.len() {
                break;
            }
            let allowed = domain.iter().enumerate().filter(|(place, _)| used >> place & 1 == 1);
            let cases: Args = allowed.map(|(_, &constant)| terms.eq(member, constant)).collect();
            formulas.push(terms.or(&cases));
        }
    }
    Ok(())
}

/// Equations that make values of constants which are asserted to differ from each other.
pub fn number_distinct_constants(terms: &mut Terms, formulas: &[Term]) -> Vec<Term> {
    let mut apart = BTreeMap::<Term, FxHashSet<Term>>::new();
    let mut cliques = vec![];
    for &formula in formulas {
        if let Some([a, b]) = uninterpreted_sides(terms, !formula)
            && terms.is_unknown(a)
            && terms.is_unknown(b)
        {
            apart.entry(a).or_default().insert(b);
            apart.entry(b).or_default().insert(a);
        } else if terms.kind(formula) == Kind::Distinct {
            let constants = terms.args(formula).iter().copied().filter(|&c| terms.is_unknown(c));
            cliques.push(constants.filter(|&c| terms.class(c) == Class::Uninterpreted).collect());
        }
    }
    let mut constants: Vec<Term> = apart.keys().copied().collect();
    constants.sort_by_key(|constant| std::cmp::Reverse(apart[constant].len()));
    let first_grown = cliques.len();
    for constant in constants {
        let same_sort = |clique: &&mut Vec<Term>| terms.sort(clique[0]) == terms.sort(constant);
        match cliques[first_grown..].iter_mut().find(same_sort) {
            Some(clique) if clique.iter().all(|other| apart[&constant].contains(other)) => {
                clique.push(constant);
            }
            Some(_) => {}
            None => cliques.push(vec![constant]),
        }
    }
    let mut numbered: FxHashSet<_> =
        terms.elements.iter().map(|&known| terms.sort(known)).collect();
    let mut equations = vec![];
    for clique in cliques {
        if clique.len() > 1 && numbered.insert(terms.sort(clique[0])) {
            for (number, constant) in (1..).zip(clique) {
                let element = terms.element(terms.sort(constant), number);
                terms.elements.push(element);
                equations.push(terms.eq(constant, element));
            }
        }
    }
    equations
}
