//! Bounded quantifiers, such as `0 ≤ i < n ⇒ …`: every point of the range is tried in the candidate,
//! and the next candidate is asked to keep a symbolic range short, as in finite model finding.

use smtls_terms::Sort;

use super::point::Point;
use crate::model::Value;
use crate::term::budget::{Budget, Outcome};
use crate::term::quantifier::Quantifier;
use crate::term::rational::Rational;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::arithmetic::Linear;
use crate::tuning;

/// Holds the bounds that the premise puts on all the variables, since one may bound another.
pub struct Range {
    first: Term,
    last: Term,
}

impl Range {
    pub fn of(
        terms: &mut Terms,
        point: &mut Point<'_>,
        Quantifier { variables, body, .. }: &Quantifier,
    ) -> Option<Range> {
        if variables.iter().any(|&variable| terms.sort(variable) != Sort::int()) {
            return None;
        }
        let (mut firsts, mut lasts) = (vec![], vec![]);
        for premise in terms.conjuncts(!*body) {
            let (Kind::AtMost, &[sum, limit]) =
                (terms.kind(premise.positive()), terms.args(premise.positive()))
            else {
                continue;
            };
            let mut rest = Linear::of(terms, sum);
            let Some(own) = rest.parts.iter().position(|part| variables.contains(&part.0)) else {
                continue;
            };
            let (_, factor) = rest.parts.remove(own);
            if terms.sort(sum) != Sort::int()
                || !factor.is_unit()
                || rest.parts.iter().any(|part| terms.has_variable(part.0))
            {
                continue;
            }
            rest.constant =
                &-terms.rational(limit) - &Rational::from(i128::from(premise.is_negated()));
            rest.scale(&-&factor);
            let bound = terms.sum(rest, Sort::int());
            let side =
                if premise.is_negated() == factor.is_negative() { &mut lasts } else { &mut firsts };
            side.push((point.number(terms, bound)?, bound));
        }
        let (first, last) = match variables.len() {
            1 => (firsts.into_iter().max(), lasts.into_iter().min()),
            _ => (firsts.into_iter().min(), lasts.into_iter().max()),
        };
        Some(Range { first: first?.1, last: last?.1 })
    }

    pub fn is_shorter_than(&self, terms: &mut Terms, length: u32) -> Term {
        let end = terms.offset(self.first, i128::from(length).into());
        !terms.at_most(end, self.last)
    }

    /// The tuples at which the body is false. `None` if none was found, but there may be one.
    pub fn violations(
        &self,
        terms: &mut Terms,
        budget: &Budget,
        point: &mut Point<'_>,
        Quantifier { variables, body, .. }: &Quantifier,
    ) -> Outcome<Option<Vec<Args>>> {
        let [Some(first), Some(last)] = [self.first, self.last].map(|end| point.number(terms, end))
        else {
            return Ok(None);
        };
        let length = (&last - &first)
            .small_integer()
            .map_or(u64::MAX, |gap| gap.max(-1).saturating_add(1) as u64);
        let count = length.saturating_pow(variables.len() as u32);
        // The values are arbitrary in a range that can move.
        let is_fixed = terms.is_value(self.first) && terms.is_value(self.last);
        let most = if is_fixed { tuning::longest_range() } else { tuning::longest_range() / 32 };
        // With more variables, one of them may lack a bound.
        let (mut tuples, mut is_judged) = (vec![], count <= most && variables.len() == 1);
        for number in (0..count).take_while(|_| count <= most) {
            budget.step(terms)?;
            let offsets = (0..variables.len() as u32)
                .map(|place| Rational::from(i128::from(number / length.pow(place) % length)));
            point.bind(
                variables,
                offsets.clone().map(|offset| Value::Number((&first + &offset).to_big())),
            );
            // What holds by chance would fail in the next candidate, so a line is instantiated whole.
            let holds = point.holds(terms, *body);
            let is_false = holds == Some(false);
            is_judged &= holds.is_some();
            if is_false || variables.len() == 1 {
                tuples.push((
                    is_false,
                    offsets.map(|offset| terms.offset(self.first, offset)).collect(),
                ));
            }
        }
        let is_violated = tuples.iter().any(|tuple| tuple.0);
        let tuples = tuples.into_iter().filter(|_| is_violated).map(|tuple| tuple.1);
        Ok((is_violated || is_judged).then(|| tuples.collect()))
    }
}
