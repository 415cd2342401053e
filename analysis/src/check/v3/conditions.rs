//! `:restrict` conditions as the solver's terms.

use smtls_syntax::TextRange;
use smtls_terms::{
    Condition, Definition, Function, Head, Op, RBig, Sort, SortKind, Store, TermId, TermKind,
    with_stack,
};

use super::infer::Inference;
use super::restrict::{Argument, as_written, instantiated};
use crate::check::conditions::Template;
use crate::check::lower::is_definite;
use crate::check::{Checker, NO_TERM, Typed, number_value};
use crate::diagnostic::{Place, shown};
use crate::v3::normal::{as_truth, operator};
use crate::v3::{Annotated, Restriction, Rule};

/// The terms that parameters stand for.
type Bindings = Vec<(Sort, TermId)>;

/// What a body may assume, for as long as `variable` is in scope.
#[derive(Clone)]
pub(super) struct Premise {
    variable: TermId,
    /// `None` for prose, and for what the solver cannot be told.
    formula: Option<TermId>,
}

impl Checker<'_> {
    /// Keeps the formula of a `:restrict` that is being declared.
    pub(super) fn note_template(&mut self, formula: Typed, range: TextRange) {
        let Some(lowered) = self.lowered.as_mut().filter(|_| formula.term != NO_TERM) else {
            return;
        };
        let Some(notes) = &mut lowered.notes else { return };
        let (store, mut variables) = (&lowered.store, Vec::new());
        for &(_, term) in &self.locals.variables {
            if let TermKind::Variable(variable) = store[term].kind {
                variables.push((store[variable].name.clone(), variable));
            }
        }
        notes.templates.insert((self.id, range), Template { formula: formula.term, variables });
    }

    fn bound_variables(&self) -> Bindings {
        let bound = self.locals.variables.iter();
        bound
            .map(|&(at, term)| (self.value_of(self.locals.stack[at as usize].value), term))
            .collect()
    }

    /// Lets the scope of the innermost variable assume `restrictions`. They may call it `alias`.
    pub(super) fn assume(&mut self, restrictions: &[Restriction], alias: Option<Sort>) {
        if restrictions.is_empty() || self.conditions().is_none() {
            return;
        }
        let Some(&(_, variable)) = self.locals.variables.last() else { return };
        self.v3.aliases.extend(alias.map(|alias| (alias, variable)));
        let bindings = [self.bound_variables(), self.v3.aliases.clone()].concat();
        for restriction in restrictions {
            if matches!(restriction.rule, Rule::Holds(_) | Rule::Prose) {
                let formula = self.instance(restriction, &bindings, &|value| value);
                self.v3.premises.push(Premise { variable, formula });
            }
        }
    }

    /// Notes the conditions of one application.
    pub(super) fn note_restrictions(
        &mut self,
        (name, application): (&str, Typed),
        pairs: &[(&Annotated, Option<Argument>)],
        inference: &Inference,
    ) {
        let mut bindings = self.bound_variables();
        let in_scope = |premise: &Premise| bindings.iter().any(|(_, v)| *v == premise.variable);
        self.v3.premises.retain(in_scope);
        let given = |(param, argument): &(&Annotated, Option<Argument>)| {
            Some((param.variable?, argument.as_ref()?.typed.term))
        };
        bindings.extend(pairs.iter().filter_map(given));
        let inferred = |value| inference.instantiate(value);
        for (param, argument) in pairs {
            for restriction in &param.restrictions {
                // The checker has settled, and if need be reported, a condition that it can evaluate.
                if !matches!(restriction.rule, Rule::Holds(c) if as_truth(inferred(c)).is_none()) {
                    continue;
                }
                let written =
                    |variable| as_written(self, pairs.iter().copied(), inference, variable);
                let text = instantiated(restriction, written);
                let condition = Condition {
                    application: application.term,
                    formula: self.instance(restriction, &bindings, &inferred),
                    premises: self.v3.premises.iter().filter_map(|p| p.formula).collect(),
                    lacks_premises: self.v3.premises.iter().any(|p| p.formula.is_none()),
                    is_division: false,
                    range: argument.map_or(application.range, |given| given.typed.range).into(),
                    demand: format!("`{}` requires `{text}`", shown(name)),
                };
                self.conditions()
                    .into_iter()
                    .for_each(|(found, _)| found.all.push(condition.clone()));
            }
        }
    }

    /// From the declared formula where there is one. The standard modules have only normal forms.
    fn instance(
        &mut self,
        restriction: &Restriction,
        bindings: &Bindings,
        inferred: &dyn Fn(Sort) -> Sort,
    ) -> Option<TermId> {
        let (&Rule::Holds(condition), Place::In(command, range)) =
            (&restriction.rule, restriction.place)
        else {
            return None;
        };
        let lowered = self.lowered.as_mut()?;
        let store = &mut *lowered.store;
        let Some(template) = lowered.notes.as_ref()?.templates.get(&(command, range)) else {
            return term_of(store, condition, bindings, inferred);
        };
        let (mut params, mut args) = (Vec::new(), Vec::new());
        for (name, value) in &restriction.names {
            let &(_, variable) = template.variables.iter().rfind(|(known, _)| known == name)?;
            let arg = term_of(store, *value, bindings, inferred)?;
            (store[arg].sort == store[variable].sort).then_some(())?;
            params.push(variable);
            args.push(arg);
        }
        let function = store.add_function(Function {
            name: restriction.text.clone(),
            params: params.iter().map(|&param| store[param].sort).collect(),
            result: Sort::bool(),
            definition: Some(Definition {
                params: params.into(),
                body: template.formula,
                recursive: false,
            }),
        });
        Some(store.add(TermKind::Call(function), Sort::bool(), args))
    }
}

/// A normal form of arithmetic and logic over `bindings`.
fn term_of(
    store: &mut Store,
    value: Sort,
    bindings: &Bindings,
    inferred: &dyn Fn(Sort) -> Sort,
) -> Option<TermId> {
    if let Some(&(_, term)) = bindings.iter().rfind(|(variable, _)| *variable == value) {
        return (term != NO_TERM && is_definite(store[term].sort)).then_some(term);
    }
    if let Some(truth) = as_truth(value) {
        return Some(store.add(TermKind::Bool(truth), Sort::bool(), []));
    }
    let op = match value.kind() {
        SortKind::Index(number) => {
            return Some(store.add(TermKind::Number(RBig::from(number.clone())), Sort::int(), []));
        }
        SortKind::Parameter(_) => {
            return term_of(
                store,
                Some(inferred(value)).filter(|&v| v != value)?,
                bindings,
                &|v| v,
            );
        }
        SortKind::Apply(Head::Constant(text), _)
            if text.contains('.') && text.bytes().all(|b| b.is_ascii_digit() || b == b'.') =>
        {
            return Some(store.add(TermKind::Number(number_value(text)), Sort::real(), []));
        }
        _ => Op::from_name(operator(value)?)?,
    };
    let part = |&arg: &Sort| with_stack(|| term_of(store, arg, bindings, inferred));
    let mut args: Vec<_> = value.args().iter().map(part).collect::<Option<_>>()?;
    // A normal form does not keep whole real numbers apart from integers.
    if op == Op::RealDiv || args.iter().any(|&arg| store[arg].sort == Sort::real()) {
        for arg in &mut args {
            if store[*arg].sort == Sort::int() {
                *arg = store.add(TermKind::Op(Op::ToReal, [0, 0]), Sort::real(), [*arg]);
            }
        }
    }
    use Op::*;
    let sort = match (op, &args[..]) {
        (Not, [_]) | (And | Or | Implies | Eq | Distinct | Le | Lt | Ge | Gt, [_, _, ..]) => {
            Sort::bool()
        }
        (ToReal, &[only]) if store[only].sort == Sort::int() => Sort::real(),
        (Sub | Abs, &[first]) | (Add | Sub | Mul | RealDiv | IntDiv | Mod, &[first, _, ..]) => {
            store[first].sort
        }
        _ => return None,
    };
    Some(store.add(TermKind::Op(op, [0, 0]), sort, args))
}
