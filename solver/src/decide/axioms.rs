//! A script's quantified axioms, before any search.
//!
//! An axiom `∀x. f(x) = t`, where `t` does not lead back to `f`, becomes the definition of `f`: a macro.
//! Axioms that share no symbol with the goal are solved apart from it. Neither step changes which
//! models there are, and the model is checked against the assertions as written.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Definition, FunctionId, Op, Sort, Store, TermId, TermKind};

use super::cases::decide_by_cases;
use super::{Outcome, decide, share, verify};
use crate::answer::Reason;
use crate::build::Builder;
use crate::finite::Problem;
use crate::limits::Limits;
use crate::model::{Macro, Model};
use crate::survey::Survey;
use crate::tuning;

/// Like [`decide`]. The model may refer to terms, so the store must be the script's own.
pub fn decide_script(problem: Problem<'_>, limits: &Limits) -> Outcome {
    let (store, survey) =
        (problem.store, Survey::new(problem.store, problem.assertions, problem.declared));
    if !survey.quantified
        || survey.relational
        || survey.unsupported.is_some()
        || !problem.bounds.is_empty()
        || !survey.recursive(store).is_empty()
    {
        return decide(problem, limits);
    }
    match decide_with_macros(problem, limits) {
        Err(reason @ Reason::Unsupported { .. }) if tuning::macros() => {
            match decide_by_cases(problem, &conjuncts(store, problem.assertions), limits) {
                Some(outcome @ (Ok(_) | Err(Reason::Internal(_)))) => outcome,
                _ => Err(reason),
            }
        }
        outcome => outcome,
    }
}

fn decide_with_macros(problem: Problem<'_>, limits: &Limits) -> Outcome {
    let store = problem.store;
    let (mut builder, mut macros, mut rest) =
        (Builder::new(store.clone()), BTreeMap::new(), vec![]);
    for axiom in conjuncts(store, problem.assertions) {
        let is_new = |(function, found): &(FunctionId, Macro)| {
            builder.store[*function].definition.is_none()
                && !Survey::new(&builder.store, &[found.body], &[]).functions.contains(function)
        };
        match definitions(store, axiom).into_iter().filter(|_| tuning::macros()).find(is_new) {
            Some((function, found)) => {
                let body = builder.not_if(found.body, found.is_negated);
                let params = found.params.clone();
                builder.store[function].definition =
                    Some(Definition { params, body, recursive: false });
                macros.insert(function, found);
            }
            None => rest.push(axiom),
        }
    }
    let parts = independent_parts(&builder.store, &rest);
    if macros.is_empty() && parts.len() < 2 {
        return decide(problem, limits);
    }
    // Expanding a macro can take away the terms that an inferred trigger would have matched.
    let first_try = if macros.is_empty() { *limits } else { share(limits, 2) };
    let reduced = Problem { store: &builder.store, declared: &[], ..problem };
    match decide_parts(reduced, &parts, &first_try) {
        Ok(Some(model)) => {
            let model = Model { macros, ..model };
            verify(problem, &model, limits).map(|()| Some(model))
        }
        Err(reason) if !macros.is_empty() && !matches!(reason, Reason::Internal(_)) => {
            decide(problem, limits)
        }
        outcome => outcome,
    }
}

fn conjuncts(store: &Store, assertions: &[TermId]) -> Vec<TermId> {
    let (mut pending, mut seen, mut found) =
        (Vec::from_iter(assertions.iter().rev().copied()), FxHashSet::default(), vec![]);
    while let Some(id) = pending.pop() {
        match store[id].kind {
            _ if !seen.insert(id) => {}
            TermKind::Op(Op::And, _) => pending.extend(store[id].args.iter().rev()),
            _ => found.push(id),
        }
    }
    found
}

/// The ways to read the axiom as giving a declared function its value for all arguments.
fn definitions(store: &Store, axiom: TermId) -> Vec<(FunctionId, Macro)> {
    let (mut variables, mut body) = (vec![], axiom);
    while let TermKind::Forall(bound) = &store[body].kind {
        variables.extend(bound.iter().copied());
        body = store[body].args[0];
    }
    let (TermKind::Op(op @ (Op::Eq | Op::Xor), _), &[a, b]) =
        (&store[body].kind, &store[body].args[..])
    else {
        return vec![];
    };
    variables.sort_unstable();
    let read = |(call, body): (TermId, TermId)| {
        let TermKind::Call(function) = store[call].kind else { return None };
        let variable = |&arg: &TermId| {
            if let TermKind::Variable(id) = store[arg].kind { Some(id) } else { None }
        };
        let params: Box<[_]> = store[call].args.iter().map(variable).collect::<Option<_>>()?;
        let mut sorted = params.to_vec();
        sorted.sort_unstable();
        let is_declared =
            store[function].definition.is_none() && store.completed_by(function).is_none();
        (is_declared
            && !params.is_empty()
            && sorted == variables
            && store[call].sort == store[body].sort)
            .then_some((function, Macro { params, body, is_negated: *op == Op::Xor }))
    };
    [(a, b), (b, a)].into_iter().filter_map(read).collect()
}

/// What a model chooses, and two formulas therefore cannot have apart.
#[derive(PartialEq, Eq, Hash)]
enum Choice {
    Function(FunctionId),
    /// The size of an uninterpreted sort, or the selectors of a datatype on other constructors.
    Sort(Sort),
    DivisionByZero,
    /// The results of an operator on floats that the standard leaves open.
    OpenFloat(Op),
}

/// Groups of formulas that have no choice in common. That of the last formula, the goal, comes first.
fn independent_parts(store: &Store, formulas: &[TermId]) -> Vec<Vec<TermId>> {
    if formulas.len() > tuning::most_separated_axioms() {
        return vec![formulas.to_vec()];
    }
    let (mut users, mut groups) = (FxHashMap::default(), Vec::from_iter(0..formulas.len()));
    let mut first_ground = None;
    for (place, &formula) in formulas.iter().enumerate() {
        let survey = Survey::new(store, &[formula], &[]);
        let functions = survey.functions.iter().filter(|&&id| store[id].definition.is_none());
        let open = survey.terms.iter().filter_map(|&id| match store[id].kind {
            TermKind::Op(Op::IntDiv | Op::Mod | Op::RealDiv, _) => Some(Choice::DivisionByZero),
            TermKind::Op(
                op @ (Op::FpMin
                | Op::FpMax
                | Op::FpToUbv
                | Op::FpToSbv
                | Op::FpToReal
                | Op::FpToIeeeBv),
                _,
            ) => Some(Choice::OpenFloat(op)),
            TermKind::Field { .. } => Some(Choice::Sort(store[store[id].args[0]].sort)),
            _ => None,
        });
        let choices = functions
            .map(|&id| Choice::Function(id))
            .chain(survey.uninterpreted().map(Choice::Sort))
            .chain(open);
        let others = choices.map(|choice| *users.entry(choice).or_insert(place));
        let ground = (!survey.quantified).then(|| *first_ground.get_or_insert(place));
        let joined: FxHashSet<usize> = others.chain(ground).map(|other| groups[other]).collect();
        groups[..place]
            .iter_mut()
            .filter(|group| joined.contains(group))
            .for_each(|group| *group = place);
    }
    let mut parts = BTreeMap::<usize, Vec<TermId>>::new();
    groups
        .into_iter()
        .zip(formulas)
        .for_each(|(group, &formula)| parts.entry(group).or_default().push(formula));
    parts.into_values().rev().collect()
}

fn decide_parts(problem: Problem<'_>, parts: &[Vec<TermId>], limits: &Limits) -> Outcome {
    let mut whole = Ok(Model::default());
    for (place, assertions) in parts.iter().enumerate() {
        // Each leaves the others a little, since any one of them may be the contradiction.
        let own = match limits.remaining().filter(|_| place + 1 < parts.len()) {
            Some(time) => limits.within(time - time / 8),
            None => *limits,
        };
        match (decide(Problem { assertions, ..problem }, &own), &mut whole) {
            (Ok(None), _) => return Ok(None),
            (Ok(Some(model)), Ok(whole)) => {
                whole.universes.extend(model.universes);
                whole.functions.extend(model.functions);
                whole.step_functions.extend(model.step_functions);
                whole.underspecified.extend(model.underspecified);
            }
            (Err(reason), Ok(_)) => whole = Err(reason),
            (_, Err(_)) => {}
        }
    }
    whole.map(Some)
}
