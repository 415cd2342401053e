//! Datatypes in a candidate model: no value holds itself, and unequal terms get unequal values.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::Sort;

use super::axioms::Lemma;
use super::candidate::Candidate;
use crate::answer::Reason;
use crate::model::Value;
use crate::smt::budget::Outcome;
use crate::smt::egraph::NodeId;
use crate::smt::sorts::Class;
use crate::smt::term::{Kind, Term};

/// Values are compared, hashed and dropped by recursion.
const DEEPEST_VALUE: u64 = 4000;

fn too_deep() -> Reason {
    Reason::TooLarge("a datatype value in the model".into())
}

impl Candidate<'_> {
    /// Finds the constructor of each class, and forbids the cycles among them.
    pub fn check_cycles(&mut self) -> Outcome<()> {
        let mut starts = vec![];
        for &(term, node) in &self.search.members {
            if matches!(self.search.terms.kind(term), Kind::Construct(_)) {
                let root = self.search.theories.egraph.root(node);
                starts.push(*self.constructors.entry(root).or_insert(term));
            }
        }
        // A class has no height while it is on the path.
        let mut heights = FxHashMap::<NodeId, Option<u64>>::default();
        for start in starts {
            if heights.contains_key(&self.root(start)) {
                continue;
            }
            heights.insert(self.root(start), None);
            // Constructor terms, each with the number of its fields that have been entered.
            let mut path = vec![(start, 0)];
            while let Some((built, entered)) = path.last_mut() {
                let fields = self.terms().args(*built);
                let Some(&field) = fields.get(*entered) else {
                    let below =
                        fields.iter().filter_map(|&field| *heights.get(&self.root(field))?);
                    heights.insert(self.root(*built), Some(below.max().unwrap_or(0) + 1));
                    path.pop();
                    continue;
                };
                *entered += 1;
                let root = self.root(field);
                match (self.constructors.get(&root), heights.get(&root)) {
                    (Some(&next), None) => {
                        heights.insert(root, None);
                        path.push((next, 0));
                    }
                    (Some(&next), Some(None)) => {
                        let start = path.iter().rposition(|step| step.0 == next).unwrap_or(0);
                        self.forbid_cycle(&path[start..]);
                    }
                    _ => {}
                }
            }
        }
        let deep = heights.values().flatten().any(|&height| height > DEEPEST_VALUE);
        if deep && self.lemmas.is_empty() { Err(too_deep()) } else { Ok(()) }
    }

    fn forbid_cycle(&mut self, cycle: &[(Term, usize)]) {
        let search = &mut *self.search;
        let mut reasons = vec![];
        for (&(built, entered), next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            let field = search.terms.args(built)[entered - 1];
            search.theories.egraph.explain(
                search.nodes[&field],
                search.nodes[&next.0],
                &mut reasons,
            );
        }
        self.lemmas.push(Lemma::Clause(reasons.into_iter().map(|reason| !reason).collect()));
    }

    pub fn datatype_value(&mut self, root: NodeId, sort: Sort) -> Outcome<Value> {
        let Some(&built) = self.constructors.get(&root) else {
            self.unbuilt += 1;
            let number = self.unbuilt.saturating_mul(self.stride);
            if number > DEEPEST_VALUE && self.domains().counts_by_depth(sort) {
                return Err(too_deep());
            }
            return Ok(self.domains().numbered(sort, number));
        };
        let Kind::Construct(number) = self.terms().kind(built) else {
            unreachable!("`constructors` holds constructor terms")
        };
        let fields = self.terms().owned_args(built).into_iter().map(|field| self.value(field));
        Ok(Value::Constructed(number, fields.collect::<Outcome<_>>()?))
    }

    /// The sides of a false equation must differ. False when a made-up value is why they do not.
    pub fn check_datatype_equations(&mut self) -> Outcome<bool> {
        let mut equal = vec![];
        for place in 0..self.search.datatype_equations.len() {
            let atom = self.search.datatype_equations[place];
            let [a, b] = self.terms().first_args(atom);
            if self.value(atom)? == Value::Bool(false) && self.value(a)? == self.value(b)? {
                equal.push((a, b));
            }
        }
        let mut seen = FxHashSet::default();
        while let Some((a, b)) = equal.pop() {
            let roots = [self.root(a), self.root(b)];
            if roots[0] == roots[1] || !seen.insert(roots) {
                continue;
            }
            if self.terms().class(a) != Class::Datatype {
                self.compare(a, b);
                continue;
            }
            let [Some(&a), Some(&b)] = roots.map(|root| self.constructors.get(&root)) else {
                return Ok(false);
            };
            equal.extend(self.terms().owned_args(a).into_iter().zip(self.terms().owned_args(b)));
        }
        Ok(true)
    }
}
