//! Conditional macros and quasi-macros: axioms such as `∀x. p(x) ⇒ f(x, x) = t`, which give a
//! function its value on some of its arguments.
//!
//! The function is defined by those cases, and by a new function elsewhere. The axioms stay. That
//! keeps every model, since the new function can be the old one, but a table now suffices for it.

use std::collections::BTreeMap;

use smtls_terms::{Definition, FunctionId, Op, Store, TermId, TermKind, VariableId};

use super::{Outcome, decide, verify};
use crate::build::Builder;
use crate::finite::Problem;
use crate::limits::Limits;
use crate::model::Case;
use crate::survey::Survey;

/// `None` if no axiom is such a case. The model refers to terms of the problem's store.
pub fn decide_by_cases(
    problem: Problem<'_>,
    axioms: &[TermId],
    limits: &Limits,
) -> Option<Outcome> {
    let mut found = BTreeMap::<FunctionId, Vec<Case>>::new();
    for (function, case) in axioms.iter().filter_map(|&axiom| read(problem.store, axiom)) {
        found.entry(function).or_default().push(case);
    }
    let (mut builder, mut others) = (Builder::new(problem.store.clone()), vec![]);
    for (&function, cases) in &mut found {
        cases.retain(|case| {
            let terms: Vec<_> = case.terms().collect();
            !Survey::new(&builder.store, &terms, &[]).functions.contains(&function)
        });
        if cases.is_empty() {
            continue;
        }
        let declared = builder.store[function].clone();
        let other = builder.declare(declared.name, &declared.params, declared.result);
        let (params, args) = builder.fresh_variables(&declared.params);
        let otherwise = builder.call(other, &args);
        let body = by_cases(&mut builder, cases, &args, otherwise);
        builder.store[function].definition =
            Some(Definition { params: params.into(), body, recursive: false });
        others.push((function, other));
    }
    found.retain(|_, cases| !cases.is_empty());
    if found.is_empty() {
        return None;
    }
    let mut model =
        match decide(Problem { store: &builder.store, declared: &[], ..problem }, limits) {
            Ok(Some(model)) => model,
            outcome => return Some(outcome),
        };
    for (function, other) in others {
        let table = model.functions.remove(&other);
        model.functions.extend(table.map(|table| (function, table)));
        if model.step_functions.remove(&other) {
            model.step_functions.insert(function);
        }
    }
    model.cases = found;
    Some(verify(problem, &model, limits).map(|()| Some(model)))
}

/// The value on `args` of the first case that applies.
pub fn by_cases(
    builder: &mut Builder,
    cases: &[Case],
    args: &[TermId],
    otherwise: TermId,
) -> TermId {
    cases.iter().rfold(otherwise, |otherwise, case| {
        let pairs: Vec<_> = case.params.iter().copied().zip(args.iter().copied()).collect();
        let mut tests: Vec<_> =
            case.repeats().map(|[a, b]| builder.equal(args[a], args[b])).collect();
        for &(guard, wanted) in &case.guards {
            let guard = builder.substitute(guard, &pairs);
            tests.push(builder.not_if(guard, !wanted));
        }
        let (applies, value) = (builder.and(&tests), builder.substitute(case.body, &pairs));
        builder.ite(applies, value, otherwise)
    })
}

fn read(store: &Store, axiom: TermId) -> Option<(FunctionId, Case)> {
    let (mut variables, mut guards, mut conclusion) = (Vec::<VariableId>::new(), vec![], axiom);
    loop {
        match (&store[conclusion].kind, store[conclusion].args.split_last()?) {
            (TermKind::Forall(bound), _) => variables.extend(bound),
            (TermKind::Op(op @ (Op::Implies | Op::Or), _), (_, premises)) => {
                guards.extend(premises.iter().map(|&premise| (premise, *op == Op::Implies)));
            }
            _ => break,
        }
        conclusion = *store[conclusion].args.last()?;
    }
    let (TermKind::Op(Op::Eq, _), &[a, b]) = (&store[conclusion].kind, &*store[conclusion].args)
    else {
        return None;
    };
    [(a, b), (b, a)].into_iter().find_map(|(call, body)| {
        let TermKind::Call(function) = store[call].kind else { return None };
        let variable = |&arg: &TermId| match store[arg].kind {
            TermKind::Variable(variable) => Some(variable),
            _ => None,
        };
        let params: Box<[_]> = store[call].args.iter().map(variable).collect::<Option<_>>()?;
        (store[function].definition.is_none()
            && store.completed_by(function).is_none()
            && !params.is_empty()
            && store[call].sort == store[body].sort
            && variables.iter().all(|variable| params.contains(variable)))
        .then(|| (function, Case { params, guards: guards.clone(), body }))
    })
}
