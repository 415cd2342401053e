//! Datatypes in a candidate model: no value holds itself, and unequal terms get unequal values.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::Sort;

use crate::answer::Reason;
use crate::engine::Candidate;
use crate::model::Value;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Kind, Term};
use crate::theory::Lemma;
use crate::theory::uf::NodeId;

/// Values are compared, hashed and dropped by recursion.
const DEEPEST_VALUE: u64 = 4000;

#[derive(Default)]
pub struct Classes {
    /// By root: a constructor term of the class.
    pub constructors: FxHashMap<NodeId, Term>,
    /// How many classes without a constructor have a value, and the step between their numbers.
    pub unbuilt: u64,
    pub stride: u64,
}

fn too_deep() -> Reason {
    Reason::TooLarge("a datatype value in the model".into())
}

/// Finds the constructor of each class, and forbids the cycles among them.
pub fn check_cycles(candidate: &mut Candidate<'_>) -> Outcome<()> {
    let mut starts = vec![];
    for &(term, node) in candidate.engine.theories.uf.members.iter() {
        if matches!(candidate.engine.terms.kind(term), Kind::Construct(_)) {
            let root = candidate.engine.theories.uf.egraph.root(node);
            starts.push(*candidate.models.datatypes.constructors.entry(root).or_insert(term));
        }
    }
    // A class has no height while it is on the path.
    let mut heights = FxHashMap::<NodeId, Option<u64>>::default();
    for start in starts {
        if heights.contains_key(&candidate.root(start)) {
            continue;
        }
        heights.insert(candidate.root(start), None);
        // Constructor terms, each with the number of its fields that have been entered.
        let mut path = vec![(start, 0)];
        while let Some((built, entered)) = path.last_mut() {
            let fields = candidate.terms().args(*built);
            let Some(&field) = fields.get(*entered) else {
                let below =
                    fields.iter().filter_map(|&field| *heights.get(&candidate.root(field))?);
                heights.insert(candidate.root(*built), Some(below.max().unwrap_or(0) + 1));
                path.pop();
                continue;
            };
            *entered += 1;
            let root = candidate.root(field);
            match (candidate.models.datatypes.constructors.get(&root), heights.get(&root)) {
                (Some(&next), None) => {
                    heights.insert(root, None);
                    path.push((next, 0));
                }
                (Some(&next), Some(None)) => {
                    let start = path.iter().rposition(|step| step.0 == next).unwrap_or(0);
                    forbid_cycle(candidate, &path[start..]);
                }
                _ => {}
            }
        }
    }
    let deep = heights.values().flatten().any(|&height| height > DEEPEST_VALUE);
    if deep && candidate.lemmas.is_empty() { Err(too_deep()) } else { Ok(()) }
}

fn forbid_cycle(candidate: &mut Candidate<'_>, cycle: &[(Term, usize)]) {
    let (terms, uf) = (&candidate.engine.terms, &mut candidate.engine.theories.uf);
    let mut reasons = vec![];
    for (&(built, entered), next) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
        let field = terms.args(built)[entered - 1];
        uf.egraph.explain(uf.nodes[&field], uf.nodes[&next.0], &mut reasons);
    }
    candidate.lemmas.push(Lemma::Clause(reasons.into_iter().map(|reason| !reason).collect()));
}

pub fn datatype_value(candidate: &mut Candidate<'_>, root: NodeId, sort: Sort) -> Outcome<Value> {
    let Some(&built) = candidate.models.datatypes.constructors.get(&root) else {
        candidate.models.datatypes.unbuilt += 1;
        let number =
            candidate.models.datatypes.unbuilt.saturating_mul(candidate.models.datatypes.stride);
        if number > DEEPEST_VALUE && candidate.domains().counts_by_depth(sort) {
            return Err(too_deep());
        }
        return Ok(candidate.domains().numbered(sort, number));
    };
    let Kind::Construct(number) = candidate.terms().kind(built) else {
        unreachable!("`constructors` holds constructor terms")
    };
    let fields =
        candidate.terms().owned_args(built).into_iter().map(|field| candidate.value(field));
    Ok(Value::Constructed(number, fields.collect::<Outcome<_>>()?))
}

/// The sides of a false equation must differ. False when a made-up value is why they do not.
pub fn check_datatype_equations(candidate: &mut Candidate<'_>) -> Outcome<bool> {
    let mut equal = vec![];
    for place in 0..candidate.engine.theories.datatypes.equations.len() {
        let atom = candidate.engine.theories.datatypes.equations[place];
        let [a, b] = candidate.terms().first_args(atom);
        if candidate.value(atom)? == Value::Bool(false)
            && candidate.value(a)? == candidate.value(b)?
        {
            equal.push((a, b));
        }
    }
    let mut seen = FxHashSet::default();
    while let Some((a, b)) = equal.pop() {
        let roots = [candidate.root(a), candidate.root(b)];
        if roots[0] == roots[1] || !seen.insert(roots) {
            continue;
        }
        if candidate.terms().class(a) != Class::Datatype {
            candidate.compare(a, b);
            continue;
        }
        let [Some(&a), Some(&b)] =
            roots.map(|root| candidate.models.datatypes.constructors.get(&root))
        else {
            return Ok(false);
        };
        equal.extend(
            candidate.terms().owned_args(a).into_iter().zip(candidate.terms().owned_args(b)),
        );
    }
    Ok(true)
}
