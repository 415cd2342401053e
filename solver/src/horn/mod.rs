//! Constrained Horn clauses. `docs/horn.md` says what is answered, and how.
//!
//! The engines only propose. A verdict comes from `evidence`, which checks what they found.

mod clauses;
mod evidence;
mod linear;
mod pdr;
mod reduce;
mod tidy;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use smtls_terms::{Definition, FunctionId, Sort, Store, TermId, TermKind};

use self::clauses::Clause;
use self::evidence::Inference;
use crate::answer::Reason;
use crate::build::Builder;
use crate::decide::{self, Outcome, share};
use crate::finite::Problem;
use crate::kind2::unfold_definitions;
use crate::limits::Limits;
use crate::model::Model;
use crate::print;
use crate::survey::Survey;

/// What the quantifier engine gets first, of a script that does not call itself Horn.
const FIRST_TRY: Duration = Duration::from_millis(500);

/// The meaning of each predicate, as a formula over its parameters.
type Solution = BTreeMap<FunctionId, Definition>;

enum Finding {
    Solution(Solution),
    /// The last inference concludes `false`.
    Derivation(Vec<Inference>),
}

/// Like [`decide::decide_script`], with the model checker for what has the shape of Horn clauses.
pub fn decide_script(problem: Problem<'_>, is_horn_logic: bool, limits: &Limits) -> Outcome {
    let general = |limits: &Limits| decide::decide_script(problem, limits);
    let survey = Survey::new(problem.store, problem.assertions, problem.declared);
    if !survey.quantified || !problem.bounds.is_empty() {
        return general(limits);
    }
    let read = check_signature(problem.store, &survey, |_| true).and_then(|()| {
        Script::read(Builder::new(problem.store.clone()), problem.assertions, limits)
    });
    let script = match read {
        Ok(script) => script,
        Err(_) if !is_horn_logic => return general(limits),
        Err(reason) => return general(limits).map_err(|other| most_telling(reason, other)),
    };
    if !is_horn_logic
        && let outcome @ (Ok(_) | Err(Reason::Internal(_))) =
            general(&share(limits, 10).within(FIRST_TRY))
    {
        return outcome;
    }
    let reserve = if is_horn_logic { 10 } else { 2 };
    let own = match limits.remaining() {
        Some(time) => limits.within(time - time / reserve),
        None if is_horn_logic => *limits,
        None => share(limits, reserve),
    };
    match script.solve(&own) {
        Err(reason) if !matches!(reason, Reason::Internal(_)) => general(limits)
            .map_err(|other| if is_horn_logic { most_telling(reason, other) } else { other }),
        outcome => outcome,
    }
}

/// z3's fixedpoint commands.
pub struct Rules<'a> {
    pub store: &'a Store,
    pub relations: &'a [FunctionId],
    /// The constants that each rule quantifies universally, and a query existentially.
    pub variables: &'a [FunctionId],
    pub rules: &'a [TermId],
}

/// Whether the rules derive an instance of `query`.
pub fn is_derivable(rules: &Rules<'_>, query: TermId, limits: &Limits) -> Result<bool, Reason> {
    let mut build = Builder::new(rules.store.clone());
    for &constant in rules.variables {
        let declared = &rules.store[constant];
        let variable = build.store.add_variable(declared.name.clone(), declared.result);
        let body = build.variable(variable);
        build.store[constant].definition =
            Some(Definition { params: [].into(), body, recursive: false });
    }
    let open = [rules.rules, &[build.not(query)]].concat();
    let survey = Survey::new(&build.store, &open, &[]);
    check_signature(&build.store, &survey, |function| rules.relations.contains(&function))?;
    let mut closed = unfold_definitions(&mut build, &open, limits)?;
    for formula in &mut closed {
        let variables = build.free(*formula);
        *formula = build.quantify(true, &variables, *formula);
    }
    let (given, denied) = closed.split_at(rules.rules.len());
    let mut clauses = clauses::read(&mut build, given, limits)?;
    let queries = clauses::read(&mut build, denied, limits)?;
    // Either would be a Horn clause too, but would ask something else than derivability.
    if clauses.iter().any(|rule| rule.head.is_none()) {
        return Err(unsupported("a rule that concludes no relation"));
    }
    if queries.iter().any(|query| query.head.is_some()) {
        return Err(unsupported("a query with a negated relation"));
    }
    clauses.extend(queries);
    Ok(Script { build, assertions: &closed, clauses }.solve(limits)?.is_none())
}

fn most_telling(own: Reason, general: Reason) -> Reason {
    if matches!(general, Reason::Internal(_)) { general } else { own }
}

fn unsupported(cause: impl Into<String>) -> Reason {
    Reason::Unsupported { cause: cause.into(), term: None }
}

/// A derivation refutes every model only if a model chooses nothing but the predicates.
fn check_signature(
    store: &Store,
    survey: &Survey,
    is_relation: impl Fn(FunctionId) -> bool,
) -> Result<(), Reason> {
    let refuse = |what: String| Err(unsupported(format!("Horn clauses with {what}")));
    for &id in &survey.functions {
        let (function, name) = (&store[id], &store[id].name);
        match &function.definition {
            Some(definition) if definition.recursive => {
                return refuse(format!("the recursive definition of `{name}`"));
            }
            None if function.result != Sort::bool()
                || store.completed_by(id).is_some()
                || !is_relation(id) =>
            {
                return refuse(format!("`{name}`, which is declared but is no relation"));
            }
            _ => {}
        }
    }
    if let Some(sort) = survey.uninterpreted().next() {
        return refuse(format!("the declared sort `{}`", sort.brief()));
    }
    match survey.unsupported.map(|term| &store[term].kind) {
        Some(TermKind::Unsupported(phrase)) => refuse(phrase.to_string()),
        _ if survey.relational => refuse("a closure or a cardinality".into()),
        _ => Ok(()),
    }
}

struct Script<'a> {
    build: Builder,
    assertions: &'a [TermId],
    clauses: Vec<Clause>,
}

impl<'a> Script<'a> {
    fn read(
        mut build: Builder,
        assertions: &'a [TermId],
        limits: &Limits,
    ) -> Result<Script<'a>, Reason> {
        let formulas = unfold_definitions(&mut build, assertions, limits)?;
        let clauses = clauses::read(&mut build, &formulas, limits)?;
        Ok(Script { build, assertions, clauses })
    }

    fn solve(self, limits: &Limits) -> Outcome {
        let Script { mut build, assertions, clauses } = self;
        let (clauses, mut solution) = reduce::reduce(&mut build, clauses, limits)?;
        let finding = search(&mut build, &clauses, limits);
        match finding.map_err(|reason| print::self_contained(&build.store, reason))? {
            Finding::Derivation(steps) => {
                evidence::replay(&mut build, &clauses, &steps, limits).map(|()| None)
            }
            Finding::Solution(found) => {
                solution.extend(found);
                let defined = evidence::check(&mut build, assertions, solution, limits)?;
                let store = Arc::new(build.store);
                let formulas = defined.into_iter().map(|id| (id, store.clone())).collect();
                Ok(Some(Model { formulas, ..Model::default() }))
            }
        }
    }
}

fn search(build: &mut Builder, clauses: &[Clause], limits: &Limits) -> Result<Finding, Reason> {
    if clauses.is_empty() {
        return Ok(Finding::Solution(Solution::new()));
    }
    if clauses.iter().any(|clause| clause.body.len() > 1) {
        return pdr::solve(build, clauses, limits);
    }
    // The model checker finds richer invariants, but its state grows with each predicate.
    if reduce::predicates(clauses).len() > 1 {
        let first = linear::solve(build, clauses, &share(limits, 20));
        if let Ok(finding) = first.or_else(|_| pdr::solve(build, clauses, &share(limits, 2))) {
            return Ok(finding);
        }
    }
    linear::solve(build, clauses, limits)
}
