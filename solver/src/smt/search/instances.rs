//! The choice of ground terms to put in place of a quantifier's variables.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Sort, UBig};

use super::Search;
use super::candidate::GroundModel;
use crate::model::Value;
use crate::smt::budget::Outcome;
use crate::smt::interpretation::{Evaluation, Head, Values, head};
use crate::smt::rational::Rational;
use crate::smt::rewrite::Linear;
use crate::smt::sorts::Class;
use crate::smt::term::{Args, Kind, Term};
use crate::smt::values::Domains;

/// For one quantifier in one round: how many tuples are tried, and how many kept.
const MOST_TRIED: usize = 2000;
const MOST_KEPT: usize = 24;
/// Of a real variable: how many edges of atoms have the points between them tried.
const MOST_EDGES: usize = 8;

/// The ground terms that stand at each argument place of each operator, oldest first.
pub type Arguments = FxHashMap<(Head, usize), Vec<Term>>;

impl Search {
    /// Reads and writes of one sort of array share their indices.
    fn place(&self, application: Term, place: usize) -> (Head, usize) {
        match head(&self.terms, application) {
            (Kind::Store, sort) => ((Kind::Select, sort), place),
            head => (head, place),
        }
    }

    pub(super) fn arguments_by_place(&self) -> Arguments {
        let mut arguments = Arguments::default();
        for &(term, _) in self.members.iter().filter(|member| self.is_application(member.0)) {
            for (place, &arg) in self.terms.args(term).iter().enumerate() {
                arguments.entry(self.place(term, place)).or_default().push(arg);
            }
        }
        arguments
    }

    fn value_in(
        &self,
        term: Term,
        model: &GroundModel,
        ground: &mut Values,
        bound: Values,
    ) -> Option<Value> {
        let (terms, interpretation) = (&self.terms, &model.interpretation);
        Evaluation { terms, interpretation, definitions: &FxHashMap::default(), ground, bound }
            .value(term)
    }

    /// The value of `variable` at which the number `term` equals `target`, rounded down for an
    /// integer. `term` must be linear in it, and have no other variable.
    fn solve_for(&mut self, variable: Term, term: Term, target: Term) -> Option<Term> {
        if term == variable {
            return Some(target);
        }
        if self.terms.kind(term) != Kind::Sum {
            return None;
        }
        let mut rest = Linear::of(&self.terms, term);
        let (_, factor) = rest.parts.remove(rest.parts.iter().position(|part| part.0 == variable)?);
        if rest.parts.iter().any(|part| self.terms.has_variable(part.0)) {
            return None;
        }
        rest.add(&self.terms, &Rational::MINUS_ONE, target);
        rest.scale(&-&factor.inverse());
        let exact = self.terms.sum(rest, Sort::real());
        Some(if self.terms.class(variable) == Class::Int { self.terms.floor(exact) } else { exact })
    }

    /// Terms worth trying for `variable`: those that stand where it stands, and those at which an
    /// atom of the body changes its value.
    fn pool(&mut self, variable: Term, body: &[Term], arguments: &Arguments) -> Vec<Term> {
        let (mut pool, mut edges, sort) = (vec![], vec![], self.terms.sort(variable));
        for &term in body {
            if !self.terms.has_variable(term) {
                continue;
            }
            let args = self.terms.owned_args(term);
            if self.is_application(term) {
                for (place, &arg) in args.iter().enumerate() {
                    let targets = arguments.get(&self.place(term, place)).into_iter().flatten();
                    pool.extend(targets.map_while(|&target| self.solve_for(variable, arg, target)));
                }
            } else if let Kind::Eq | Kind::AtMost | Kind::AtLeast | Kind::Ult | Kind::Slt =
                self.terms.kind(term)
            {
                for (side, other) in [(args[0], args[1]), (args[1], args[0])] {
                    if !self.terms.has_variable(other)
                        && let Some(edge) = self.solve_for(variable, side, other)
                    {
                        pool.push(edge);
                        edges.push(edge);
                        pool.extend(self.neighbours(edge).into_iter().flatten());
                    }
                }
            }
        }
        if sort == Sort::real() {
            edges.truncate(MOST_EDGES);
            let half = Rational::from(2).inverse();
            for (place, &edge) in edges.iter().enumerate() {
                for &other in &edges[..place] {
                    let mut middle = Linear::default();
                    middle.add(&self.terms, &half, edge);
                    middle.add(&self.terms, &half, other);
                    pool.push(self.terms.sum(middle, sort));
                }
            }
        }
        pool.retain(|&term| self.terms.sort(term) == sort);
        pool
    }

    fn neighbours(&mut self, term: Term) -> Option<[Term; 2]> {
        match self.terms.class(term) {
            Class::Int | Class::Real => {
                Some([Rational::ONE, Rational::MINUS_ONE].map(|step| self.terms.offset(term, step)))
            }
            Class::Bits(width) => {
                let one = self.terms.word(UBig::ONE, width);
                Some([self.terms.bv_sum(&[term, one], &[]), self.terms.bv_sum(&[term], &[one])])
            }
            _ => None,
        }
    }

    /// Tuples at which the body is not plainly true, and whether it is plainly false at some.
    pub(super) fn matches(
        &mut self,
        universal: Term,
        model: &GroundModel,
        arguments: &Arguments,
        values: &mut Values,
    ) -> Outcome<(Vec<Args>, bool)> {
        let args = self.terms.owned_args(universal);
        let (&body, variables) = args.split_last().expect("a quantifier has a body");
        let parts = self.terms.subterms(&[body]);
        let mut pools = vec![];
        for &variable in variables {
            let (mut pool, sort) =
                (self.pool(variable, &parts, arguments), self.terms.sort(variable));
            if pool.is_empty() {
                let universes = &model.interpretation.universes;
                let first = Domains { sorts: &self.terms.sorts, universes }.first(sort);
                pool.push(self.terms.name_value(&first, sort, &model.names));
            }
            let mut seen = FxHashSet::default();
            let valued = pool.into_iter().filter_map(|term| {
                let value = self.value_in(term, model, values, Values::default())?;
                seen.insert(value.clone()).then_some((term, value))
            });
            pools.push(valued.collect::<Vec<_>>());
        }
        let (mut kept, mut violated) = (vec![], false);
        for choice in oldest_first(&pools.iter().map(Vec::len).collect::<Vec<_>>()) {
            self.budget.limits.check_time()?;
            let chosen = || pools.iter().zip(&choice).map(|(pool, &place)| &pool[place]);
            let bound = variables.iter().zip(chosen()).map(|(&x, pick)| (x, Some(pick.1.clone())));
            let truth = self.value_in(body, model, values, bound.collect());
            if truth == Some(Value::Bool(true)) {
                continue;
            }
            let tuple: Args = chosen().map(|pick| pick.0).collect();
            let instance = self.instance(universal, &tuple)?;
            if !self.lemmas.contains(&instance) {
                violated |= truth.is_some();
                kept.push(tuple);
                if kept.len() == MOST_KEPT {
                    break;
                }
            }
        }
        Ok((kept, violated))
    }

    /// A counterexample as literal values, and as constants that have them where there are any.
    pub(super) fn name_tuple(
        &mut self,
        universal: Term,
        found: &[Value],
        model: &GroundModel,
        values: &mut Values,
    ) -> [Args; 2] {
        let (mut literal, mut symbolic) = (Args::new(), Args::new());
        for (variable, value) in self.terms.owned_args(universal).into_iter().zip(found) {
            let sort = self.terms.sort(variable);
            let name = self.terms.name_value(value, sort, &model.names);
            let twin = self.unknowns.iter().copied().find(|&unknown| {
                self.terms.sort(unknown) == sort
                    && self.value_in(unknown, model, values, Values::default()).as_ref()
                        == Some(value)
            });
            literal.push(name);
            symbolic.push(twin.unwrap_or(name));
        }
        [literal, symbolic]
    }
}

/// Choices of one place in each pool, those with early places first.
fn oldest_first(sizes: &[usize]) -> Vec<Vec<usize>> {
    let (mut choices, mut next) = (vec![], 0);
    if !sizes.contains(&0) {
        choices.push(vec![0; sizes.len()]);
    }
    while next < choices.len() && choices.len() < MOST_TRIED {
        // Raising only the last raised place or a later one reaches each choice once.
        let last = choices[next].iter().rposition(|&place| place > 0).unwrap_or(0);
        for pool in last..sizes.len() {
            if choices[next][pool] + 1 < sizes[pool] {
                let mut raised = choices[next].clone();
                raised[pool] += 1;
                choices.push(raised);
            }
        }
        next += 1;
    }
    choices
}
