//! The checks of a solution and of a derivation, which trust neither search.

use std::collections::BTreeSet;

use smtls_terms::{Definition, FunctionId, TermId, TermKind, VariableId};

use super::clauses::Clause;
use super::tidy::tidy;
use super::{Solution, unsupported};
use crate::answer::Reason;
use crate::build::Builder;
use crate::decide;
use crate::eval::Evaluator;
use crate::finite::{Bounds, Problem};
use crate::kind2::Prover;
use crate::limits::Limits;
use crate::model::{Model, Value};
use crate::survey::Survey;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub predicate: FunctionId,
    pub args: Vec<Value>,
}

/// An instance of a clause. No conclusion stands for `false`.
pub struct Inference {
    pub premises: Vec<Fact>,
    pub conclusion: Option<Fact>,
}

/// Defines the predicates, and has the general solver prove each assertion as it is written. Gives
/// the predicates.
pub fn check(
    build: &mut Builder,
    assertions: &[TermId],
    solution: Solution,
    limits: &Limits,
) -> Result<Vec<FunctionId>, Reason> {
    let mut predicates = Survey::new(&build.store, assertions, &[]).functions;
    predicates.retain(|&id| build.store[id].definition.is_none());
    for &predicate in &predicates {
        // Reading the clauses can drop the only mention of a predicate.
        let mut definition = solution.get(&predicate).cloned().unwrap_or_else(|| {
            let (params, _) = build.fresh_variables(&build.store[predicate].params.clone());
            let body = build.bool(false);
            Definition { params: params.into(), body, recursive: false }
        });
        definition.body = tidy(build, definition.body, limits);
        build.store[predicate].definition = Some(definition);
    }
    for (place, &assertion) in assertions.iter().enumerate() {
        let (assertions, bounds) = (&[counterexample(build, assertion)], &Bounds::default());
        let problem = Problem { store: &build.store, assertions, declared: &[], bounds };
        if decide::decide(problem, limits)?.is_some() {
            let number = place + 1;
            return Err(Reason::Internal(format!("the invariants falsify assertion {number}")));
        }
    }
    Ok(predicates.into_iter().collect())
}

/// The denial of the formula, with constants for its outermost variables.
fn counterexample(build: &mut Builder, mut formula: TermId) -> TermId {
    while let TermKind::Forall(bound) = build.store[formula].kind.clone() {
        let constant = |&id: &VariableId| {
            let variable = build.store[id].clone();
            let function = build.declare(variable.name, &[], variable.sort);
            (id, build.call(function, &[]))
        };
        let pairs: Vec<_> = bound.iter().map(constant).collect();
        formula = build.substitute(build.store[formula].args[0], &pairs);
    }
    build.not(formula)
}

/// Succeeds when the steps lead to `false`, each from earlier ones by an instance of a clause.
pub fn replay(
    build: &mut Builder,
    clauses: &[Clause],
    steps: &[Inference],
    limits: &Limits,
) -> Result<(), Reason> {
    let mut provers: Vec<_> = clauses.iter().map(|it| Prover::with(&[it.constraint])).collect();
    let mut known = BTreeSet::new();
    for step in steps {
        let mut outcome = Err(Reason::Internal("a derivation has a step without a clause".into()));
        if !step.premises.iter().all(|premise| known.contains(premise)) {
            break;
        }
        for (clause, prover) in clauses.iter().zip(&mut provers) {
            match is_instance(build, (clause, prover), step, limits) {
                Ok(false) => {}
                Ok(true) => {
                    outcome = Ok(());
                    break;
                }
                Err(reason) => outcome = Err(reason),
            }
        }
        outcome?;
        let Some(fact) = &step.conclusion else { return Ok(()) };
        known.insert(fact);
    }
    Err(Reason::Internal("a derivation does not lead to `false`".into()))
}

/// The solver only proposes values for the clause's variables. The evaluator judges them.
fn is_instance(
    build: &mut Builder,
    (clause, prover): (&Clause, &mut Prover),
    step: &Inference,
    limits: &Limits,
) -> Result<bool, Reason> {
    let facts = step.premises.iter().chain(&step.conclusion);
    if clause.body.len() != step.premises.len()
        || !clause.atoms().map(|it| it.predicate).eq(facts.clone().map(|it| it.predicate))
    {
        return Ok(false);
    }
    let mut parts = Vec::new();
    for (atom, fact) in clause.atoms().zip(facts) {
        let values = build.values(&build.store[fact.predicate].params.clone(), &fact.args);
        parts.extend(atom.args.iter().zip(values).map(|(&arg, value)| build.equal(arg, value)));
    }
    if !prover.check(&build.store, &parts, limits)? {
        return Ok(false);
    }
    parts.push(clause.constraint);
    let (whole, mut pairs) = (build.and(&parts), Vec::new());
    for &variable in build.free(whole).iter() {
        let term = build.variable(variable);
        let value = prover.value(&build.store, term)?;
        pairs.push((variable, build.value(build.store[variable].sort, &value)));
    }
    let instance = build.substitute(whole, &pairs);
    match Evaluator::new(&build.store, &Model::default(), limits).fixed_value(instance) {
        Some(Value::Bool(true)) => Ok(true),
        Some(_) => Err(Reason::Internal("a step of a derivation breaks its clause".into())),
        None => {
            // It has a quantifier, or a value that the standard leaves open, as in `(div 1 0)`.
            let (assertions, bounds) = (&[build.not(instance)], &Bounds::default());
            let problem = Problem { store: &build.store, assertions, declared: &[], bounds };
            match decide::decide(problem, limits)? {
                None => Ok(true),
                Some(_) => Err(unsupported("Horn clauses that rely on an unspecified value")),
            }
        }
    }
}
