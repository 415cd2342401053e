//! `:restrict` conditions as the solver's terms.

use rustc_hash::FxHashSet;
use smtls_syntax::TextRange;
use smtls_terms::{
    Condition, Definition, Function, Head, Op, RBig, Sort, SortKind, Store, TermId, TermKind,
    VariableId, with_stack,
};

use super::command::Lowerer;
use crate::base::number::number_value;

use crate::db::CommandId;
use crate::db::declaration::DeclarationId;
use crate::db::finding::Place;
use crate::db::library::Home;
use crate::db::smt3::normal::{as_truth, operator};
use crate::db::smt3::{Restriction, Rule};
use crate::typed::{Assumption, Node, NodeId, Obligation, Predicate, is_definite};

/// The terms that parameters stand for.
pub(super) type Bindings = Vec<(Sort, Option<TermId>)>;

/// What a body may assume, for as long as `variable` is in scope.
pub(super) struct Premise {
    variable: NodeId,
    /// `None` for prose, and for what the solver cannot be told.
    formula: Option<TermId>,
}

impl Lowerer<'_> {
    /// Lowers a `:restrict` that is being declared to a predicate over the variables that it names.
    pub(super) fn declare_predicate(&mut self, node: &Node, predicate: &Predicate) -> Option<()> {
        let Place::In(command, range) = predicate.place else { return None };
        let formula = self.terms[self.tree.children(node)[0].index()]?;
        let params = self
            .variables(&predicate.params)
            .filter(|params| is_closed(self.store, formula, params))?;
        let function = self.store.add_function(Function {
            name: predicate.text.clone(),
            params: params.iter().map(|&param| self.store[param].sort).collect(),
            result: Sort::bool(),
            definition: Some(Definition { params, body: formula, recursive: false }),
        });
        self.program.functions.insert(predicate_at(command, range), function);
        Some(())
    }

    /// The innermost last.
    fn bound_variables(&self, node: &Node) -> Bindings {
        let bound = |id: NodeId| Some((self.tree.binding(id)?.parameter?, self.terms[id.index()]));
        let mut bindings: Bindings = self.tree.variables_at(node).filter_map(bound).collect();
        bindings.reverse();
        bindings
    }

    pub(super) fn assume(&mut self, node: &Node, assumption: &Assumption) {
        let Some(variable) = node.scope else { return };
        self.aliases.extend(assumption.alias.map(|alias| (alias, self.terms[variable.index()])));
        let bindings = [self.bound_variables(node), self.aliases.clone()].concat();
        for restriction in &assumption.restrictions {
            if matches!(restriction.rule, Rule::Holds(_) | Rule::Prose) {
                let formula = self.instance(restriction, &bindings, &|value| value);
                self.premises.push(Premise { variable, formula });
            }
        }
    }

    pub(super) fn demand(&mut self, node: &Node, obligation: &Obligation) {
        let Some(application) = self.terms[self.tree.children(node)[0].index()] else { return };
        self.premises
            .retain(|premise| self.tree.variables_at(node).any(|id| id == premise.variable));
        let mut bindings = self.bound_variables(node);
        let given =
            |&(parameter, argument): &(Sort, NodeId)| (parameter, self.terms[argument.index()]);
        bindings.extend(obligation.arguments.iter().map(given));
        let inferred = |parameter| obligation.inferred.get(parameter).unwrap_or(parameter);
        let condition = Condition {
            application,
            formula: self.instance(&obligation.restriction, &bindings, &inferred),
            premises: self.premises.iter().filter_map(|premise| premise.formula).collect(),
            lacks_premises: self.premises.iter().any(|premise| premise.formula.is_none()),
            is_division: false,
            range: node.range.into(),
            demand: obligation.demand.clone(),
        };
        self.add_condition(condition);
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
        let store = &mut *self.store;
        let Some(&predicate) = self.program.functions.get(&predicate_at(command, range)) else {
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
        return term.filter(|&term| is_definite(store[term].sort));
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
