//! Bounds on weighted counts of conditions, as decision diagrams.
//!
//! The simplex keeps its atom, for arguments by counting; the diagram adds propagation.

use rustc_hash::FxHashMap;
use smtls_terms::with_stack;

use crate::term::{Kind, Term, Terms};
use crate::theory::arithmetic::Linear;
use crate::tuning;

struct Diagram {
    /// Conditions with positive weights, the heaviest first.
    parts: Vec<(Term, i128)>,
    /// The sum of the weights from each place on.
    rest: Vec<i128>,
    nodes: FxHashMap<(usize, i128), Term>,
}

impl Diagram {
    /// Whether the parts from `place` on weigh at most `limit`.
    fn at_most(&mut self, terms: &mut Terms, place: usize, limit: i128) -> Option<Term> {
        if limit < 0 || limit >= self.rest[place] {
            return Some(Term::truth(limit >= 0));
        }
        if let Some(&known) = self.nodes.get(&(place, limit)) {
            return Some(known);
        }
        if self.nodes.len() > tuning::largest_diagram() {
            return None;
        }
        let (condition, weight) = self.parts[place];
        let with = with_stack(|| self.at_most(terms, place + 1, limit - weight))?;
        let without = with_stack(|| self.at_most(terms, place + 1, limit))?;
        // `with` implies `without`, and this form lets that propagate.
        let spared = terms.or(&[!condition, with]);
        let node = terms.and(&[without, spared]);
        self.nodes.insert((place, limit), node);
        Some(node)
    }
}

/// Whether a comparison is of a sum of choices between two numbers.
pub fn is_count(terms: &Terms, atom: Term) -> bool {
    let sum = terms.args(atom)[0];
    let is_choice = |&part: &Term| {
        terms.kind(part) == Kind::Ite
            && terms.args(part)[1..].iter().all(|&end| terms.is_value(end))
    };
    terms.kind(sum) == Kind::Sum && terms.args(sum)[2..].iter().step_by(2).all(is_choice)
}

/// A formula without arithmetic that is equivalent to an atom that [`is_count`].
pub fn as_diagram(terms: &mut Terms, atom: Term) -> Option<Term> {
    let [sum, limit] = terms.first_args(atom);
    let (mut limit, mut parts) = (i128::from(terms.rational(limit).small_integer()?), vec![]);
    for (choice, factor) in Linear::of(terms, sum).parts {
        let [condition, then, otherwise] = terms.first_args(choice);
        let weight = |end| (&factor * terms.rational(end)).small_integer().map(i128::from);
        let (then, otherwise) = (weight(then)?, weight(otherwise)?);
        limit -= then.min(otherwise);
        parts.push((condition.negated_if(then < otherwise), (then - otherwise).abs()));
    }
    parts.sort_by_key(|part| std::cmp::Reverse(part.1));
    let mut rest = vec![0; parts.len() + 1];
    for (place, part) in parts.iter().enumerate().rev() {
        rest[place] = rest[place + 1] + part.1;
    }
    let mut diagram = Diagram { parts, rest, nodes: FxHashMap::default() };
    let kind = terms.kind(atom);
    let mut sides = vec![];
    if kind != Kind::AtLeast {
        sides.push(diagram.at_most(terms, 0, limit)?);
    }
    if kind != Kind::AtMost {
        sides.push(!diagram.at_most(terms, 0, limit - 1)?);
    }
    Some(terms.and(&sides))
}
