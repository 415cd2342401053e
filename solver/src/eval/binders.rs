//! Terms that range over a whole sort: quantifiers, closure and cardinality.

use std::collections::BTreeSet;
use std::rc::Rc;

use smtls_terms::{FunctionId, Sort, TermId, VariableId, with_stack};

use super::{Binding, Evaluator, Fact, Search};
use crate::answer::Reason;
use crate::model::Value;

/// With an oracle at hand, a sort of more values than this is left to it.
const WORTH_TRYING: u64 = 1 << 12;

struct Range<'a> {
    quantifier: TermId,
    /// Left to the oracle.
    unlisted: &'a [VariableId],
    /// Whether the Int variables count as universally bound.
    universal: bool,
    goal: &'a dyn Fn(&Fact) -> bool,
    wanted: bool,
}

impl Evaluator<'_> {
    pub(super) fn quantifier(
        &mut self,
        id: TermId,
        variables: &[VariableId],
        forall: bool,
    ) -> Result<Fact, Reason> {
        let store = self.store;
        let used = self.free.of(store, store[id].args[0]).clone();
        let (mut listed, mut unlisted) = (Vec::new(), Vec::new());
        for &variable in variables {
            let sort = store[variable].sort;
            let count = self.domains.count(sort);
            if count == Some(0) {
                return Ok(Fact::plain(Value::Bool(forall)));
            }
            if used.binary_search(&variable).is_err() {
                continue;
            }
            let delegate = self.oracle.is_some()
                && sort.width().is_some()
                && count.is_none_or(|count| count > WORTH_TRYING);
            match (!delegate).then(|| self.domains.values(sort)).flatten() {
                Some(values) => listed.push((variable, values)),
                None => unlisted.push(variable),
            }
        }
        let over_bounded_ints = self.domains.bounds_ints();
        self.restoring(variables, |this| {
            // Read as "for all, the body is `forall`", and as its negation, an existential.
            let goal = &|fact: &Fact| !fact.is(forall);
            let unlisted = &unlisted;
            let range = Range { quantifier: id, unlisted, universal: true, goal, wanted: !forall };
            let always = !this.any(&listed, &range)?;
            let sometimes_not = if over_bounded_ints {
                let goal = &|fact: &Fact| fact.is(!forall);
                this.any(&listed, &Range { universal: false, goal, ..range })?
            } else {
                !always
            };
            Ok(if forall {
                Fact::truth(always, sometimes_not)
            } else {
                Fact::truth(sometimes_not, always)
            })
        })
    }

    /// Whether some values of the variables make the body meet the goal.
    fn any(
        &mut self,
        listed: &[(VariableId, Vec<Value>)],
        range: &Range<'_>,
    ) -> Result<bool, Reason> {
        let body = self.store[range.quantifier].args[0];
        let [(variable, values), rest @ ..] = listed else {
            return match range.unlisted {
                [] => Ok((range.goal)(&self.fact(body)?)),
                _ => self.ask_oracle(body, range),
            };
        };
        let universal = range.universal && self.store[*variable].sort == Sort::int();
        for value in values {
            self.unfolded = 0;
            self.bind(*variable, Binding { fact: Fact::plain(value.clone()), universal });
            if with_stack(|| self.any(rest, range))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn ask_oracle(&mut self, body: TermId, range: &Range<'_>) -> Result<bool, Reason> {
        let store = self.store;
        let bindings: Vec<_> = (self.free.of(store, body).iter())
            .filter(|variable| !range.unlisted.contains(variable))
            .filter_map(|&variable| {
                Some((variable, self.bindings.get(&variable)?.0.fact.value.clone()))
            })
            .collect();
        let Some(oracle) = self.oracle.as_mut().filter(|_| !self.domains.bounds_ints()) else {
            let cause = format!("a quantifier over {}", store[range.unlisted[0]].sort.brief());
            return Err(Reason::Unsupported { cause, term: Some(range.quantifier) });
        };
        let (variables, wanted) = (range.unlisted, range.wanted);
        let Some(witness) = oracle(&Search { body, wanted, variables, bindings: &bindings })?
        else {
            return Ok(false);
        };
        let mut confirmed = witness.len() == variables.len();
        for (&variable, value) in variables.iter().zip(&witness) {
            let value = self.domains.normal(store[variable].sort, value)?;
            confirmed &= self.domains.contains(store[variable].sort, &value);
            self.assign(variable, value);
        }
        if confirmed && (range.goal)(&self.fact(body)?) {
            return Ok(true);
        }
        let cause = "a quantifier that the model does not settle".into();
        Err(Reason::Unsupported { cause, term: Some(range.quantifier) })
    }

    fn members(&self, term: TermId, sort: Sort, what: &str) -> Result<Vec<Value>, Reason> {
        self.domains.values(sort).ok_or_else(|| Reason::Unsupported {
            cause: format!("{what} over {}", sort.brief()),
            term: Some(term),
        })
    }

    fn is_edge(
        &mut self,
        relation: FunctionId,
        from: &Value,
        to: &Value,
        fixed: &[Value],
    ) -> Result<bool, Reason> {
        self.limits.tick(&mut self.steps)?;
        if self.store[relation].params.len() == 1 {
            return Ok(self.apply(relation, std::slice::from_ref(from))? == *to);
        }
        let args = [&[from.clone(), to.clone()], fixed].concat();
        Ok(self.apply(relation, &args)? == Value::Bool(true))
    }

    /// Whether a path of one step or more leads from `start` to `end`, with only members between.
    pub(super) fn reaches(
        &mut self,
        term: TermId,
        relation: FunctionId,
        start: &Value,
        end: &Value,
        fixed: &[Value],
    ) -> Result<bool, Reason> {
        let sort = self.store[relation].params[0];
        let key = (relation, start.clone(), fixed.to_vec());
        if !self.reachable.contains_key(&key) {
            let members = self.members(term, sort, "a closure")?;
            let (mut reached, mut pending) = (BTreeSet::new(), vec![start.clone()]);
            while let Some(from) = pending.pop() {
                for to in &members {
                    if !reached.contains(to) && self.is_edge(relation, &from, to, fixed)? {
                        reached.insert(to.clone());
                        pending.push(to.clone());
                    }
                }
            }
            self.reachable.insert(key.clone(), Rc::new(reached));
        }
        let reached = self.reachable[&key].clone();
        if self.domains.contains(sort, end) {
            return Ok(reached.contains(end));
        }
        for last in reached.iter().chain([start]) {
            if self.is_edge(relation, last, end, fixed)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn cardinality(
        &mut self,
        term: TermId,
        predicate: FunctionId,
    ) -> Result<usize, Reason> {
        let mut count = 0;
        for member in self.members(term, self.store[predicate].params[0], "a cardinality")? {
            count += usize::from(self.apply(predicate, &[member])? == Value::Bool(true));
        }
        Ok(count)
    }
}
