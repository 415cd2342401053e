//! Model-based projection for linear arithmetic, after Loos and Weispfenning, and Cooper.
//!
//! A counterexample's numbers are replaced by terms: the tightest bound that the false body puts on
//! each variable. The instance is then false in every model that is like this one, and a linear body
//! has finitely many such instances, so instantiation decides it.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Sort, with_stack};

use super::point::Point;
use crate::model::Value;
use crate::term::budget::{Budget, Outcome};
use crate::term::rational::Rational;
use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term, Terms};
use crate::theory::arithmetic::Linear;
use crate::tuning;

/// Whether its variables occur only in Boolean structure and linear arithmetic.
pub fn is_linear(terms: &Terms, formula: Term) -> bool {
    use Kind::*;
    terms.subterms(&[formula]).into_iter().filter(|&term| terms.has_variable(term)).all(|term| {
        matches!(terms.class(term), Class::Bool | Class::Int | Class::Real)
            && matches!(
                terms.kind(term),
                And | Ite | Eq | AtMost | AtLeast | Sum | Floor | Variable(_) | Forall
            )
    })
}

/// `variable` is at least, at most or exactly `term`.
struct Bound {
    term: Term,
    value: Rational,
    side: std::cmp::Ordering,
    is_strict: bool,
}

struct Projection<'a, 'p> {
    terms: &'a mut Terms,
    budget: &'a Budget,
    point: &'a mut Point<'p>,
    variables: &'a [Term],
    values: Vec<Value>,
    /// For each variable, a term over those that are left.
    tuple: Args,
    /// Comparisons that are true at the point, and that together make the body false.
    literals: Vec<Term>,
    seen: FxHashSet<Term>,
    resolved: FxHashMap<Term, Term>,
}

/// `names` are terms for the counterexample's `values`. They serve where no bound does.
pub fn project(
    terms: &mut Terms,
    budget: &Budget,
    point: &mut Point<'_>,
    (variables, body): (&[Term], Term),
    (values, names): (&[Value], &[Term]),
) -> Outcome<Args> {
    point.bind(variables, values.iter().cloned());
    let mut this = Projection {
        terms,
        budget,
        point,
        variables,
        values: values.to_vec(),
        tuple: variables.into(),
        literals: vec![],
        seen: FxHashSet::default(),
        resolved: FxHashMap::default(),
    };
    this.justify(body);
    let mut left: Vec<usize> = (0..variables.len()).collect();
    while !left.is_empty() {
        // Whatever has an exact solution goes first, and integers last, since they bring floors.
        let urgency = |&place: &usize| {
            let (variable, class) = (variables[place], this.terms.class(variables[place]));
            let is_solved = this.literals.iter().any(|&literal| {
                this.terms.kind(literal) == Kind::Eq
                    && Linear::of(this.terms, this.terms.args(literal)[0])
                        .parts
                        .iter()
                        .any(|(part, factor)| *part == variable && factor.is_unit())
            });
            (class.is_number(), class == Class::Int, !is_solved)
        };
        let next = (0..left.len()).min_by_key(|&at| urgency(&left[at])).expect("some are left");
        let place = left.remove(next);
        let term = this.eliminate(place)?.unwrap_or(names[place]);
        this.substitute(variables[place], term)?;
    }
    Ok(this.tuple)
}

impl Projection<'_, '_> {
    /// Collects the comparisons that give the formula the value that it has.
    fn justify(&mut self, formula: Term) {
        let mut pending = vec![formula.positive()];
        while let Some(formula) = pending.pop().map(Term::positive) {
            if !self.terms.has_variable(formula) || !self.seen.insert(formula) {
                continue;
            }
            let (args, truth) =
                (self.terms.owned_args(formula), self.point.holds(self.terms, formula));
            match self.terms.kind(formula) {
                Kind::And if truth == Some(false) => {
                    let wrong = args
                        .into_iter()
                        .filter(|&arg| self.point.holds(self.terms, arg) == Some(false));
                    pending.extend(wrong.min_by_key(|&arg| self.terms.has_variable(arg)));
                }
                Kind::Ite => {
                    let branch =
                        if self.point.holds(self.terms, args[0]) == Some(true) { 1 } else { 2 };
                    pending.extend([args[0], args[branch]]);
                }
                Kind::Eq | Kind::AtMost | Kind::AtLeast
                    if self.terms.class(args[0]).is_number() =>
                {
                    match self.resolve(formula, &mut pending) {
                        plain if plain != formula => pending.push(plain),
                        _ => self.literals.extend(truth.map(|truth| formula.negated_if(!truth))),
                    }
                }
                Kind::And | Kind::Eq if self.terms.class(args[0]) == Class::Bool => {
                    pending.extend(args)
                }
                _ => {}
            }
        }
    }

    /// The term with each `ite` over a variable replaced by the branch that is taken.
    fn resolve(&mut self, term: Term, conditions: &mut Vec<Term>) -> Term {
        if !self.terms.has_variable(term)
            || term.is_negated()
            || self.terms.kind(term) == Kind::Forall
        {
            return term;
        }
        if let Some(&known) = self.resolved.get(&term) {
            return known;
        }
        let mut args = self.terms.owned_args(term);
        let result = with_stack(|| {
            if self.terms.kind(term) == Kind::Ite {
                conditions.push(args[0]);
                let branch =
                    if self.point.holds(self.terms, args[0]) == Some(true) { 1 } else { 2 };
                return self.resolve(args[branch], conditions);
            }
            args.iter_mut().for_each(|arg| *arg = self.resolve(*arg, conditions));
            self.terms.rebuild(term, &args)
        });
        self.resolved.insert(term, result);
        result
    }

    fn substitute(&mut self, variable: Term, value: Term) -> Outcome<()> {
        for term in self.tuple.iter_mut().chain(&mut self.literals) {
            *term = self.terms.instantiate(*term, &[variable], &[value], self.budget)?;
        }
        self.literals.retain(|&literal| self.terms.has_variable(literal));
        Ok(())
    }

    /// Writes an integer as `period · x + remainder`, which takes the new `x` out of the floors.
    fn leave_floors(&mut self, place: usize) -> Outcome<()> {
        let variable = self.variables[place];
        while let Value::Number(value) = &self.values[place] {
            let floors = self.terms.subterms(&self.literals).into_iter();
            let floors = floors.filter(|&term| self.terms.kind(term) == Kind::Floor);
            let parts =
                floors.flat_map(|floor| Linear::of(self.terms, self.terms.args(floor)[0]).parts);
            let own = parts.filter(|part| part.0 == variable);
            let period = own.fold(Rational::ONE, |all, part| all.gcd(&part.1)).inverse();
            if period.is_one() || period > Rational::from(i128::from(tuning::longest_period())) {
                break;
            }
            let value = Rational::from(value.clone());
            let quotient = (&value / &period).floor();
            let mut written = Linear::constant(&value - &(&quotient * &period));
            written.add(self.terms, &period, variable);
            let written = self.terms.sum(written, Sort::int());
            self.substitute(variable, written)?;
            self.values[place] = Value::Number(quotient.to_big());
            self.point.bind(self.variables, self.values.iter().cloned());
        }
        Ok(())
    }

    fn bound(&mut self, literal: Term, variable: Term, own: &Rational) -> Option<Bound> {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let relation = self.terms.kind(literal.positive());
        let (Kind::Eq | Kind::AtMost | Kind::AtLeast) = relation else { return None };
        let [sum, limit] = self.terms.first_args(literal.positive());
        let limit = self.terms.as_number(limit)?.clone();
        let mut rest = Linear::of(self.terms, sum);
        let (_, factor) = rest.parts.remove(rest.parts.iter().position(|part| part.0 == variable)?);
        let others: Args = rest
            .parts
            .iter()
            .map(|part| part.0)
            .filter(|&part| self.terms.has_variable(part))
            .collect();
        if self.terms.subterms(&others).contains(&variable) {
            return None;
        }
        rest.constant = &rest.constant - &limit;
        rest.scale(&-&factor.inverse());
        let term = self.terms.sum(rest, Sort::real());
        let (value, is_strict) = (self.point.number(self.terms, term)?, literal.is_negated());
        let side = match relation {
            Kind::Eq if is_strict => own.cmp(&value),
            Kind::Eq => Equal,
            _ if (relation == Kind::AtMost) ^ is_strict ^ factor.is_negative() => Less,
            _ => Greater,
        };
        Some(Bound { term, value, side, is_strict })
    }

    /// A term for the variable that keeps its bounds true.
    fn eliminate(&mut self, place: usize) -> Outcome<Option<Term>> {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let variable = self.variables[place];
        let is_whole = self.terms.class(variable) == Class::Int;
        if is_whole {
            self.leave_floors(place)?;
        }
        let Value::Number(own) = self.values[place].clone() else { return Ok(None) };
        let own = Rational::from(own);
        let mut bounds = vec![];
        for literal in self.literals.clone() {
            let found = self.bound(literal, variable, &own);
            bounds.extend(
                found.and_then(|bound| if is_whole { self.rounded(bound) } else { Some(bound) }),
            );
        }
        let on = |side| bounds.iter().filter(move |bound| bound.side == side);
        let lower = on(Greater).max_by_key(|bound| (bound.value.clone(), bound.is_strict));
        let upper = on(Less).min_by_key(|bound| (bound.value.clone(), !bound.is_strict));
        let weak = on(Equal).chain(lower).chain(upper).find(|bound| !bound.is_strict);
        Ok(Some(match (weak, lower, upper) {
            (Some(bound), ..) => bound.term,
            (_, Some(lower), Some(upper)) => {
                let (mut middle, half) = (Linear::default(), Rational::from(2).inverse());
                middle.add(self.terms, &half, lower.term);
                middle.add(self.terms, &half, upper.term);
                self.terms.sum(middle, Sort::real())
            }
            (_, Some(lower), None) => self.terms.offset(lower.term, Rational::ONE),
            (_, None, Some(upper)) => self.terms.offset(upper.term, Rational::MINUS_ONE),
            (None, None, None) => self.terms.number(own, self.terms.sort(variable)),
        }))
    }

    /// The weak bound that it means for an integer.
    fn rounded(&mut self, Bound { term, side, is_strict, .. }: Bound) -> Option<Bound> {
        let is_lower = side.is_gt();
        let mut whole = match is_lower == is_strict {
            true => self.terms.floor(term),
            false => {
                let negated = self.terms.scaled(&Rational::MINUS_ONE, term, Sort::real());
                let floor = self.terms.floor(negated);
                self.terms.scaled(&Rational::MINUS_ONE, floor, Sort::int())
            }
        };
        if is_strict {
            whole = self
                .terms
                .offset(whole, if is_lower { Rational::ONE } else { Rational::MINUS_ONE });
        }
        Some(Bound {
            term: whole,
            value: self.point.number(self.terms, whole)?,
            side,
            is_strict: false,
        })
    }
}
