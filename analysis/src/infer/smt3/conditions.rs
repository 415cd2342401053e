//! `:restrict` conditions as the solver's terms.

use rustc_hash::FxHashSet;
use smtls_syntax::TextRange;
use smtls_terms::{
    Condition, Definition, Function, Head, Op, RBig, Sort, SortKind, Store, TermId, TermKind,
    VariableId, with_stack,
};

use super::infer::Inference;
use super::restrict::{Argument, as_written, instantiated};
use crate::base::number::number_value;
use crate::base::text::shown;
use crate::db::CommandId;
use crate::db::declaration::DeclarationId;
use crate::db::finding::Place;
use crate::db::library::Home;
use crate::db::smt3::normal::{as_truth, operator};
use crate::db::smt3::{Annotated, Restriction, Rule};
use crate::infer::lower::is_definite;
use crate::infer::{Checker, NO_TERM, Typed};

/// The terms that parameters stand for.
pub(super) type Bindings = Vec<(Sort, TermId)>;

/// What a body may assume, for as long as `variable` is in scope.
#[derive(Clone)]
pub(super) struct Premise {
    variable: TermId,
    /// `None` for prose, and for what the solver cannot be told.
    formula: Option<TermId>,
}

impl Checker<'_> {
    /// Lowers a `:restrict` that is being declared to a predicate over the variables that it names.
    pub(super) fn lower_restriction(&mut self, restriction: &Restriction, formula: TermId) {
        let (Some(lowered), Place::In(command, range)) = (&mut self.lowered, restriction.place)
        else {
            return;
        };
        let variable = |(name, _): &(smtls_terms::Name, Sort)| {
            let term = self.locals.stack[self.locals.find(name)?].value.term;
            match lowered.store[Some(term).filter(|&term| term != NO_TERM)?].kind {
                TermKind::Variable(variable) => Some(variable),
                _ => None,
            }
        };
        let params: Option<Box<[_]>> = restriction.names.iter().map(variable).collect();
        let store = &mut *lowered.store;
        let Some(params) =
            params.filter(|params| formula != NO_TERM && is_closed(store, formula, params))
        else {
            return;
        };
        let predicate = store.add_function(Function {
            name: restriction.text.clone(),
            params: params.iter().map(|&param| store[param].sort).collect(),
            result: Sort::bool(),
            definition: Some(Definition { params, body: formula, recursive: false }),
        });
        lowered.functions.insert(predicate_at(command, range), predicate);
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
    pub(super) fn instance(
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
        let Some(&predicate) = lowered.functions.get(&predicate_at(command, range)) else {
            (command.input.context(self.db).home == Home::Standard).then_some(())?;
            return term_of(store, condition, bindings, inferred);
        };
        let mut args = Vec::new();
        for ((_, value), sort) in restriction.names.iter().zip(store[predicate].params.clone()) {
            let arg = term_of(store, *value, bindings, inferred)?;
            args.push((store[arg].sort == sort).then_some(arg)?);
        }
        Some(store.add(TermKind::Call(predicate), Sort::bool(), args))
    }
}

/// A restriction's predicate counts as a declaration of its command. These are numbered from the
/// top, by their place, so that they meet none of the command's own.
fn predicate_at(command: CommandId, range: TextRange) -> DeclarationId {
    DeclarationId { command, index: u32::MAX - u32::from(range.start()) }
}

/// Whether `formula` has no free variables but `params`.
fn is_closed(store: &Store, formula: TermId, params: &[VariableId]) -> bool {
    let mut bound: FxHashSet<VariableId> = params.iter().copied().collect();
    let (mut seen, mut pending) = (FxHashSet::default(), vec![formula]);
    while let Some(id) = pending.pop() {
        match &store[id].kind {
            TermKind::Variable(variable) if !bound.contains(variable) => return false,
            TermKind::Forall(variables) | TermKind::Exists(variables) => bound.extend(variables),
            _ => {}
        }
        pending.extend(store[id].args.iter().filter(|&&arg| seen.insert(arg)));
    }
    true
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
