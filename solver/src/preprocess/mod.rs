//! Eliminates the constants that assertions define, and finds equations hidden in disjunctions.

mod lattice;
mod symmetry;
mod unconstrained;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::with_stack;

use crate::term::budget::{Budget, Outcome};
use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{ByTerm, Kind, Term, Terms};
use crate::theory::arithmetic::Linear;
use crate::tuning;
use crate::undo::{Map, Scopes, Set};

#[derive(Default)]
pub struct Preprocessor {
    /// A definition may mention constants that were eliminated after it.
    pub definitions: Map<Term, Term>,
    substituted: Memo,
    /// Definitions on trial, each with the assertion that gives it.
    candidates: FxHashMap<Term, (Term, Term)>,
    resolving: FxHashSet<Term>,
    /// Assertions that have become definitions.
    spent: FxHashSet<Term>,
    examined: Set<Term>,
}

/// A table by term that is cleared in constant time.
#[derive(Default)]
struct Memo {
    /// Each with the epoch in which it was set.
    results: ByTerm<Option<(Term, u32)>>,
    epoch: u32,
}

impl Memo {
    fn get(&self, term: Term) -> Option<Term> {
        self.results.get(term).filter(|entry| entry.1 == self.epoch).map(|entry| entry.0)
    }

    fn set(&mut self, term: Term, result: Term) {
        *self.results.slot(term) = Some((result, self.epoch));
    }

    fn clear(&mut self) {
        self.epoch += 1;
    }
}

impl Scopes for Preprocessor {
    fn open_scope(&mut self) {
        self.definitions.open_scope();
        self.examined.open_scope();
    }

    fn close_scope(&mut self) {
        let count = self.definitions.len();
        self.definitions.close_scope();
        self.examined.close_scope();
        self.spent.clear();
        if self.definitions.len() < count {
            self.substituted.clear();
        }
    }
}

impl Preprocessor {
    /// Conjuncts that, with the definitions, say what `assertions` say. A constant that is
    /// `in_use` stays.
    pub fn simplify(
        &mut self,
        terms: &mut Terms,
        assertions: Vec<Term>,
        in_use: impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Outcome<Vec<Term>> {
        let assertions = self.eliminate(terms, assertions, &in_use, budget)?;
        if terms.caches.held_reads.take() != Some(true) {
            return Ok(assertions);
        }
        self.substituted.clear();
        self.eliminate(terms, assertions, &in_use, budget)
    }

    fn eliminate(
        &mut self,
        terms: &mut Terms,
        mut assertions: Vec<Term>,
        in_use: &impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Outcome<Vec<Term>> {
        for round in 0.. {
            let (mut seen, mut conjuncts) = (FxHashSet::default(), vec![]);
            for assertion in assertions {
                let assertion = self.substitute(terms, assertion, budget)?;
                terms.add_conjuncts(assertion, &mut seen, &mut conjuncts);
            }
            if conjuncts.iter().any(|&conjunct| seen.contains(&!conjunct)) {
                return Ok(vec![Term::FALSE]);
            }
            for place in 0..conjuncts.len() {
                budget.step(terms)?;
                if terms.kind(!conjuncts[place]) == Kind::And
                    && tuning::common_equations()
                    && self.examined.add(conjuncts[place])
                {
                    let common = common_equations(terms, conjuncts[place]);
                    conjuncts.extend(common);
                }
            }
            assertions = conjuncts;
            if round == tuning::substitution_rounds() {
                break;
            }
            let mut order = vec![];
            for &conjunct in assertions.iter().filter(|_| tuning::substitution()) {
                let free = |terms: &Terms, term: Term| {
                    terms.is_unknown(term) && !in_use(term) && !self.candidates.contains_key(&term)
                };
                if let Some((constant, value)) = solve_for_constant(terms, conjunct, &free) {
                    self.candidates.insert(constant, (value, conjunct));
                    order.push(constant);
                }
            }
            if order.is_empty() {
                if !tuning::integer_equations() {
                    break;
                }
                let solved = lattice::solve_equations(terms, &assertions, in_use);
                if solved.is_empty() {
                    break;
                }
                solved.into_iter().for_each(|(key, value)| _ = self.definitions.insert(key, value));
                self.substituted.clear();
                continue;
            }
            self.substituted.clear();
            let resolved =
                order.iter().try_for_each(|&c| self.substitute(terms, c, budget).map(drop));
            self.candidates.clear();
            self.resolving.clear();
            resolved?;
            if self.spent.is_empty() {
                break;
            }
            assertions.retain(|assertion| !self.spent.contains(assertion));
            self.spent.clear();
        }
        Ok(assertions)
    }

    /// Goes further with simplified `formulas` that are all there will ever be. The result has a
    /// model if they have, and with the definitions its models are theirs.
    pub fn finish(
        &mut self,
        terms: &mut Terms,
        mut formulas: Vec<Term>,
        budget: &Budget,
    ) -> Outcome<Vec<Term>> {
        if tuning::symmetry_breaking() && !terms.sorts.uninterpreted.is_empty() {
            symmetry::break_symmetry(terms, &mut formulas, budget)?;
            let numbering = symmetry::number_distinct_constants(terms, &formulas);
            if !numbering.is_empty() {
                formulas =
                    self.simplify(terms, [numbering, formulas].concat(), |_| false, budget)?;
            }
        }
        if tuning::unconstrained_terms() {
            unconstrained::eliminate(terms, &mut formulas, &mut self.definitions, budget)?;
        }
        Ok(formulas)
    }

    /// `term` without the eliminated constants.
    pub fn substitute(&mut self, terms: &mut Terms, term: Term, budget: &Budget) -> Outcome<Term> {
        let node = term.positive();
        let result = match self.substituted.get(node) {
            Some(known) => known,
            None => {
                budget.step(terms)?;
                let result = with_stack(|| self.substitute_node(terms, node, budget))?;
                self.substituted.set(node, result);
                result
            }
        };
        Ok(result.negated_if(term.is_negated()))
    }

    fn substitute_node(&mut self, terms: &mut Terms, node: Term, budget: &Budget) -> Outcome<Term> {
        let mut args = terms.owned_args(node);
        if !args.is_empty() {
            for arg in &mut args {
                *arg = self.substitute(terms, *arg, budget)?;
            }
            return Ok(match terms.kind(node) {
                Kind::Select => terms.select(args[0], args[1]),
                _ => terms.rebuild(node, &args),
            });
        }
        if let Some(&definition) = self.definitions.get(&node) {
            return self.substitute(terms, definition, budget);
        }
        let Some(&(value, assertion)) = self.candidates.get(&node) else { return Ok(node) };
        // Meeting a constant inside its own definition withdraws the definition.
        if !self.resolving.insert(node) {
            self.candidates.remove(&node);
            return Ok(node);
        }
        let value = self.substitute(terms, value, budget)?;
        let too_long = terms.kind(value) == Kind::Sum
            && terms.args(value).len() > 4 * tuning::longest_substituted_sum();
        if self.candidates.remove(&node).is_none() || too_long {
            return Ok(node);
        }
        self.definitions.insert(node, value);
        self.spent.insert(assertion);
        Ok(value)
    }
}

type IsFree<'a> = &'a dyn Fn(&Terms, Term) -> bool;

/// A free constant and the value that `formula` gives it, if it says no more than that.
fn solve_for_constant(terms: &mut Terms, formula: Term, free: IsFree) -> Option<(Term, Term)> {
    let (atom, negated) = (formula.positive(), formula.is_negated());
    if free(terms, atom) {
        return Some((atom, Term::truth(!negated)));
    }
    if terms.kind(atom) != Kind::Eq || terms.has_variable(atom) {
        return None;
    }
    let [a, b] = terms.first_args(atom);
    if negated && terms.width(a) == 1 {
        let (bit, other) = [(a, b), (b, a)].into_iter().find(|side| free(terms, side.0))?;
        return Some((bit, terms.bv_not(other)));
    }
    if negated && terms.class(a) != Class::Bool {
        return None;
    }
    for (constant, value) in [(b, a), (a, b)] {
        if free(terms, constant) {
            return Some((constant, value.negated_if(negated)));
        }
    }
    if terms.kind(a) != Kind::Sum || !terms.class(a).is_number() || !terms.is_value(b) {
        return None;
    }
    let mut sum = Linear::of(terms, a);
    let whole = terms.class(a) == Class::Int;
    let solvable = |(term, factor): &(Term, Rational)| {
        free(terms, *term)
            && if whole { factor.is_unit() } else { terms.class(*term) == Class::Real }
    };
    let place = sum
        .parts
        .iter()
        .rposition(solvable)
        .filter(|_| sum.parts.len() <= tuning::longest_substituted_sum())?;
    let (constant, factor) = sum.parts.remove(place);
    sum.constant = &sum.constant - terms.rational(b);
    sum.scale(&-&factor.inverse());
    Some((constant, terms.sum(sum, terms.sort(constant))))
}

/// The two terms of one sort that an atom equates.
pub fn sides(terms: &Terms, atom: Term) -> Option<[Term; 2]> {
    if terms.kind(atom) != Kind::Eq {
        return None;
    }
    let [a, b] = terms.first_args(atom);
    match *terms.args(a) {
        [_, p, x, q, y] if terms.kind(a) == Kind::Sum => {
            let opposite = terms.rational(p).is_one() && *terms.rational(q) == Rational::MINUS_ONE;
            (opposite && terms.as_number(b)?.is_zero() && terms.sort(x) == terms.sort(y))
                .then_some([x, y])
        }
        _ => Some([a, b]).filter(|_| terms.class(a) != Class::Bool),
    }
}

/// The equations that follow from every case of a disjunction. A search would learn each
/// combination of cases by itself, since it has no atom for what they share.
fn common_equations(terms: &mut Terms, disjunction: Term) -> Vec<Term> {
    let mut groups: Option<Vec<Vec<Term>>> = None;
    for case in terms.conjuncts(!disjunction) {
        let mut leader = FxHashMap::<Term, Term>::default();
        let find = |leader: &FxHashMap<Term, Term>, mut term: Term| {
            while leader[&term] != term {
                term = leader[&term];
            }
            term
        };
        let (mut pending, mut members) = (vec![!case], vec![]);
        for _ in 0..tuning::longest_case() {
            let Some(fact) = pending.pop() else { break };
            if terms.kind(fact) == Kind::And {
                pending.extend(terms.args(fact).iter().take(tuning::longest_case()));
            } else if let Some(pair) = sides(terms, fact) {
                members.extend(
                    pair.into_iter().filter(|&side| *leader.entry(side).or_insert(side) == side),
                );
                let [a, b] = pair.map(|side| find(&leader, side));
                leader.insert(a, b);
            }
        }
        members.sort_unstable();
        members.dedup();
        let mut finer = vec![];
        for mut group in groups.unwrap_or_else(|| vec![members]) {
            group.retain(|member| leader.contains_key(member));
            group.sort_by_key(|&member| find(&leader, member));
            let parts = group.chunk_by(|&a, &b| find(&leader, a) == find(&leader, b));
            finer.extend(parts.filter(|part| part.len() > 1).map(<[Term]>::to_vec));
        }
        if finer.is_empty() {
            return vec![];
        }
        groups = Some(finer);
    }
    let pairs = groups.iter().flatten().flat_map(|group| group.windows(2));
    pairs.map(|pair| terms.eq(pair[0], pair[1])).collect()
}
