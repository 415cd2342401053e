//! Slicing and inlining: solves the predicates that need no search, and removes them.
//!
//! One that nothing derives is false, and one that no query depends on is true. One that depends on
//! no recursion gets its least solution, if that makes a clause more nearly linear. Each clause that
//! is left follows from the given ones, and a solution of those that are left extends to all.

use std::collections::{BTreeMap, BTreeSet};

use smtls_terms::{Definition, FunctionId, TermId, VariableId};

use super::Solution;
use super::clauses::{Atom, Clause, renamed};
use crate::answer::Reason;
use crate::build::Builder;
use crate::limits::{Limits, UnfoldingLimit};

pub fn reduce(
    build: &mut Builder,
    mut clauses: Vec<Clause>,
    limits: &Limits,
) -> Result<(Vec<Clause>, Solution), Reason> {
    let all = predicates(&clauses);
    let derivable = derivable(&clauses, limits)?;
    clauses.retain(|clause| clause.body.iter().all(|atom| derivable.contains(&atom.predicate)));
    let queries = clauses.iter().filter(|clause| clause.head.is_none());
    let needed = dependencies(&clauses, queries.flat_map(|query| &query.body));
    clauses.retain(|clause| clause.conclusion().is_none_or(|head| needed.contains(&head)));
    let mut solution = Solution::new();
    for &predicate in all.difference(&needed) {
        let (params, _) = build.fresh_variables(&build.store[predicate].params.clone());
        let body = build.bool(derivable.contains(&predicate));
        solution.insert(predicate, Definition { params: params.into(), body, recursive: false });
    }

    let order = non_recursive(&clauses, limits)?;
    let crowded = clauses.iter().filter(|clause| clause.body.len() > 1).flat_map(|it| &it.body);
    let inlined = dependencies(&clauses, crowded.filter(|atom| order.contains(&atom.predicate)));
    let most = UnfoldingLimit::of(&build.store);
    let mut inliner = Inliner { build, limits, most, least: BTreeMap::new() };
    for predicate in order.into_iter().filter(|predicate| inlined.contains(predicate)) {
        solution.insert(predicate, inliner.solve(predicate, &clauses)?);
    }
    clauses.retain(|clause| clause.conclusion().is_none_or(|head| !inlined.contains(&head)));
    let clauses = clauses.iter().map(|clause| inliner.inline(clause));
    Ok((clauses.collect::<Result<_, _>>()?, solution))
}

pub fn predicates(clauses: &[Clause]) -> BTreeSet<FunctionId> {
    clauses.iter().flat_map(Clause::atoms).map(|atom| atom.predicate).collect()
}

/// Those with a derivation if all constraints are ignored.
fn derivable(clauses: &[Clause], limits: &Limits) -> Result<BTreeSet<FunctionId>, Reason> {
    let mut found = BTreeSet::new();
    loop {
        limits.check_time()?;
        let before = found.len();
        for clause in clauses {
            if clause.body.iter().all(|atom| found.contains(&atom.predicate)) {
                found.extend(clause.conclusion());
            }
        }
        if found.len() == before {
            return Ok(found);
        }
    }
}

/// The predicates of `roots`, and all that their derivations can use.
fn dependencies<'a>(
    clauses: &'a [Clause],
    roots: impl Iterator<Item = &'a Atom>,
) -> BTreeSet<FunctionId> {
    let mut uses = BTreeMap::<_, Vec<_>>::new();
    clauses.iter().for_each(|it| uses.entry(it.conclusion()).or_default().extend(&it.body));
    let (mut pending, mut found) = (Vec::from_iter(roots), BTreeSet::new());
    while let Some(atom) = pending.pop() {
        found.insert(atom.predicate);
        pending.extend(uses.remove(&Some(atom.predicate)).into_iter().flatten());
    }
    found
}

/// Those that depend on no cycle, each after those that it uses.
fn non_recursive(clauses: &[Clause], limits: &Limits) -> Result<Vec<FunctionId>, Reason> {
    let (mut order, mut open) = (Vec::new(), predicates(clauses));
    loop {
        limits.check_time()?;
        let waits = |clause: &&Clause| clause.body.iter().any(|it| open.contains(&it.predicate));
        let waiting = clauses.iter().filter(waits).filter_map(Clause::conclusion).collect();
        if open == waiting {
            return Ok(order);
        }
        order.extend(open.difference(&waiting));
        open = waiting;
    }
}

/// A least solution, which holds if some values of the locals satisfy its formula.
struct Least {
    params: Vec<VariableId>,
    locals: Vec<VariableId>,
    formula: TermId,
}

struct Inliner<'a> {
    build: &'a mut Builder,
    limits: &'a Limits,
    most: UnfoldingLimit,
    least: BTreeMap<FunctionId, Least>,
}

impl Inliner<'_> {
    /// The predicates that it uses must have been solved.
    fn solve(&mut self, predicate: FunctionId, clauses: &[Clause]) -> Result<Definition, Reason> {
        let sorts = self.build.store[predicate].params.clone();
        let ((params, places), mut ways) = (self.build.fresh_variables(&sorts), Vec::new());
        for clause in clauses.iter().filter(|clause| clause.conclusion() == Some(predicate)) {
            ways.push(self.inline(clause)?.applied(self.build, &places));
        }
        let formula = self.build.or(&ways);
        let mut locals = self.build.free(formula).to_vec();
        locals.retain(|variable| !params.contains(variable));
        let body = self.build.quantify(false, &locals, formula);
        let definition = Definition { params: params[..].into(), body, recursive: false };
        self.least.insert(predicate, Least { params, locals, formula });
        Ok(definition)
    }

    fn inline(&mut self, clause: &Clause) -> Result<Clause, Reason> {
        let (mut body, mut parts) = (Vec::new(), vec![clause.constraint]);
        for atom in &clause.body {
            let Some(Least { params, locals, formula }) = self.least.get(&atom.predicate) else {
                body.push(atom.clone());
                continue;
            };
            let formula = renamed(self.build, *formula, locals);
            let pairs: Vec<_> = params.iter().copied().zip(atom.args.iter().copied()).collect();
            parts.push(self.build.substitute(formula, &pairs));
            self.limits.check_time()?;
            self.most.check(self.build.store.term_count())?;
        }
        Ok(Clause { body, constraint: self.build.and(&parts), head: clause.head.clone() })
    }
}
