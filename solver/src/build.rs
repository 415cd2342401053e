//! Adds terms to a store, sharing equal ones and folding the obvious.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{
    Definition, Function, FunctionId, Name, Op, RBig, Sort, Store, Term, TermId, TermKind,
    VariableId, with_stack,
};

use crate::free::FreeVariables;
use crate::model::Value;

pub struct Builder {
    pub store: Store,
    known: FxHashMap<Term, TermId>,
    free: FreeVariables,
}

impl Builder {
    pub fn new(store: Store) -> Builder {
        Builder { store, known: FxHashMap::default(), free: FreeVariables::default() }
    }

    /// Also shares the terms that the store already has.
    pub fn sharing(store: Store) -> Builder {
        let ids = (0..store.term_count() as u32).map(TermId);
        Builder { known: ids.map(|id| (store[id].clone(), id)).collect(), ..Builder::new(store) }
    }

    pub fn free(&mut self, term: TermId) -> Rc<[VariableId]> {
        self.free.of(&self.store, term).clone()
    }

    pub fn term(&mut self, kind: TermKind, sort: Sort, args: &[TermId]) -> TermId {
        *self
            .known
            .entry(Term { kind, sort, args: args.into() })
            .or_insert_with_key(|term| self.store.add(term.kind.clone(), sort, args))
    }

    /// `model` with other arguments.
    pub fn rebuild(&mut self, model: TermId, args: &[TermId]) -> TermId {
        let Term { kind, sort, .. } = &self.store[model];
        match (kind, args) {
            (TermKind::Op(Op::Not, _), &[arg]) => self.not(arg),
            (TermKind::Op(Op::And, _), _) => self.and(args),
            (TermKind::Op(Op::Or, _), _) => self.or(args),
            (TermKind::Op(Op::Eq, _), &[left, right]) => self.equal(left, right),
            (TermKind::Op(Op::Ite, _), &[condition, yes, no]) => self.ite(condition, yes, no),
            _ => self.term(kind.clone(), *sort, args),
        }
    }

    pub fn op(&mut self, op: Op, sort: Sort, args: &[TermId]) -> TermId {
        self.term(TermKind::Op(op, [0, 0]), sort, args)
    }

    pub fn bool(&mut self, value: bool) -> TermId {
        self.term(TermKind::Bool(value), Sort::bool(), &[])
    }

    pub fn as_bool(&self, term: TermId) -> Option<bool> {
        match self.store[term].kind {
            TermKind::Bool(value) => Some(value),
            _ => None,
        }
    }

    pub fn int(&mut self, value: i64) -> TermId {
        self.term(TermKind::Number(RBig::from(value)), Sort::int(), &[])
    }

    pub fn variable(&mut self, variable: VariableId) -> TermId {
        self.term(TermKind::Variable(variable), self.store[variable].sort, &[])
    }

    /// A new variable of each sort, and the terms that stand for them.
    pub fn fresh_variables(&mut self, sorts: &[Sort]) -> (Vec<VariableId>, Vec<TermId>) {
        let fresh = |(index, &sort)| {
            let variable = self.store.add_variable(format!("x!{index}"), sort);
            (variable, self.variable(variable))
        };
        sorts.iter().enumerate().map(fresh).unzip()
    }

    pub fn declare(&mut self, name: impl Into<Name>, params: &[Sort], result: Sort) -> FunctionId {
        let (name, params) = (name.into(), params.into());
        self.store.add_function(Function { name, params, result, definition: None })
    }

    pub fn define(
        &mut self,
        name: impl Into<Name>,
        params: &[VariableId],
        body: TermId,
    ) -> FunctionId {
        let sorts: Vec<_> = params.iter().map(|&param| self.store[param].sort).collect();
        let function = self.declare(name, &sorts, self.store[body].sort);
        self.store[function].definition =
            Some(Definition { params: params.into(), body, recursive: false });
        function
    }

    pub fn call(&mut self, function: FunctionId, args: &[TermId]) -> TermId {
        self.term(TermKind::Call(function), self.store[function].result, args)
    }

    pub fn not(&mut self, formula: TermId) -> TermId {
        match self.store[formula].kind {
            TermKind::Bool(value) => self.bool(!value),
            TermKind::Op(Op::Not, _) => self.store[formula].args[0],
            _ => self.op(Op::Not, Sort::bool(), &[formula]),
        }
    }

    pub fn not_if(&mut self, formula: TermId, negate: bool) -> TermId {
        if negate { self.not(formula) } else { formula }
    }

    pub fn and(&mut self, args: &[TermId]) -> TermId {
        self.junction(Op::And, args)
    }

    pub fn or(&mut self, args: &[TermId]) -> TermId {
        self.junction(Op::Or, args)
    }

    pub fn implies(&mut self, premise: TermId, conclusion: TermId) -> TermId {
        let denied = self.not(premise);
        self.or(&[denied, conclusion])
    }

    fn junction(&mut self, op: Op, args: &[TermId]) -> TermId {
        let neutral = op == Op::And;
        if args.iter().any(|&arg| self.as_bool(arg) == Some(!neutral)) {
            return self.bool(!neutral);
        }
        let args: Vec<_> = args.iter().copied().filter(|&a| self.as_bool(a).is_none()).collect();
        match args[..] {
            [] => self.bool(neutral),
            [only] => only,
            _ => self.op(op, Sort::bool(), &args),
        }
    }

    pub fn equal(&mut self, left: TermId, right: TermId) -> TermId {
        let is_literal = |term: TermId| match self.store[term].kind {
            TermKind::Construct(_) => self.store[term].args.is_empty(),
            ref kind => matches!(
                kind,
                TermKind::Bool(_)
                    | TermKind::Number(_)
                    | TermKind::BitVector(_)
                    | TermKind::Text(_)
                    | TermKind::Element(_)
            ),
        };
        if left == right || (is_literal(left) && is_literal(right)) {
            return self.bool(self.store[left].kind == self.store[right].kind);
        }
        self.op(Op::Eq, Sort::bool(), &[left, right])
    }

    pub fn ite(&mut self, condition: TermId, yes: TermId, no: TermId) -> TermId {
        match self.as_bool(condition) {
            Some(false) => no,
            Some(true) => yes,
            None if yes == no => yes,
            None => self.op(Op::Ite, self.store[yes].sort, &[condition, yes, no]),
        }
    }

    pub fn quantify(&mut self, forall: bool, variables: &[VariableId], body: TermId) -> TermId {
        if variables.is_empty() || self.as_bool(body) == Some(forall) {
            return body;
        }
        let kind = if forall { TermKind::Forall } else { TermKind::Exists };
        self.term(kind(variables.into()), Sort::bool(), &[body])
    }

    /// A term whose value is `value` in every model.
    pub fn value(&mut self, sort: Sort, value: &Value) -> TermId {
        with_stack(|| match value {
            Value::Bool(value) => self.bool(*value),
            Value::Number(number) => self.term(TermKind::Number(number.clone()), sort, &[]),
            Value::Algebraic(number) => {
                let (polynomial, place) = (number.polynomial().into(), number.place());
                self.term(TermKind::Root { polynomial, place }, sort, &[])
            }
            Value::BitVector(bits) => self.term(TermKind::BitVector(bits.clone()), sort, &[]),
            Value::Text(text) => self.term(TermKind::Text(text.clone()), sort, &[]),
            Value::Language(language) => {
                let arg = |arg: &Value| self.value(arg.sort_in_language(), arg);
                let args: Vec<_> = language.args.iter().map(arg).collect();
                self.term(TermKind::Op(language.op, language.indices), sort, &args)
            }
            Value::Element(number) => self.term(TermKind::Element(*number), sort, &[]),
            Value::Array(table) => {
                let default = self.value(sort.args()[1], &table.default);
                let constant = self.op(Op::ConstArray, sort, &[default]);
                table.entries.iter().fold(constant, |array, (index, value)| {
                    let index = self.value(sort.args()[0], index);
                    let value = self.value(sort.args()[1], value);
                    self.op(Op::Store, sort, &[array, index, value])
                })
            }
            Value::Constructed(number, fields) => {
                let args = self.values(&field_sorts(&self.store, sort, *number), fields);
                self.term(TermKind::Construct(*number), sort, &args)
            }
        })
    }

    pub fn values(&mut self, sorts: &[Sort], values: &[Value]) -> Vec<TermId> {
        sorts.iter().zip(values).map(|(&sort, value)| self.value(sort, value)).collect()
    }

    /// No quantifier in `term` may bind a variable of the replacements.
    pub fn substitute(&mut self, term: TermId, replacements: &[(VariableId, TermId)]) -> TermId {
        self.substitute_with(term, replacements, &mut FxHashMap::default())
    }

    fn substitute_with(
        &mut self,
        id: TermId,
        replacements: &[(VariableId, TermId)],
        done: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        let free = self.free(id);
        let applies = |(variable, _): &&(VariableId, TermId)| free.binary_search(variable).is_ok();
        let Some(&(_, first)) = replacements.iter().find(applies) else { return id };
        if let Some(&known) = done.get(&id) {
            return known;
        }
        let Term { kind, args, .. } = self.store[id].clone();
        let result = with_stack(|| match kind {
            TermKind::Variable(_) => first,
            TermKind::Forall(bound) | TermKind::Exists(bound)
                if replacements.iter().any(|(variable, _)| bound.contains(variable)) =>
            {
                let visible: Vec<_> = replacements.iter().filter(applies).copied().collect();
                self.substitute(id, &visible)
            }
            _ => {
                let args: Vec<_> =
                    args.iter().map(|&arg| self.substitute_with(arg, replacements, done)).collect();
                self.rebuild(id, &args)
            }
        });
        done.insert(id, result);
        result
    }

    /// Defines a function as `source` does, whose definition may call nothing.
    pub fn copy_definition(&mut self, source: &Store, function: FunctionId) {
        let Some(definition) = &source[function].definition else { return };
        let (mut variables, mut terms) = (FxHashMap::default(), FxHashMap::default());
        let mut twin = |store: &mut Store, old: &VariableId| {
            let add = || store.add_variable(source[*old].name.clone(), source[*old].sort);
            *variables.entry(*old).or_insert_with(add)
        };
        let mut pending = vec![definition.body];
        while let Some(&id) = pending.last() {
            let Term { kind, sort, args } = &source[id];
            let before = pending.len();
            pending.extend(args.iter().filter(|arg| !terms.contains_key(*arg)));
            if pending.len() > before {
                continue;
            }
            let mut kind = kind.clone();
            match &mut kind {
                TermKind::Variable(variable) => *variable = twin(&mut self.store, variable),
                TermKind::Forall(bound) | TermKind::Exists(bound) => {
                    bound
                        .iter_mut()
                        .for_each(|variable| *variable = twin(&mut self.store, variable));
                }
                _ => {}
            }
            let args: Vec<_> = args.iter().map(|arg| terms[arg]).collect();
            terms.insert(id, self.term(kind, *sort, &args));
            pending.pop();
        }
        let params = definition.params.iter().map(|old| twin(&mut self.store, old)).collect();
        self.store[function].definition =
            Some(Definition { params, body: terms[&definition.body], recursive: false });
    }

    /// Formulas whose conjunction is `formula`, found through `and`, `or` and `not`.
    pub fn conjuncts(&mut self, formula: TermId) -> Vec<TermId> {
        let (mut found, mut pending) = (Vec::new(), vec![(formula, true)]);
        let mut seen = FxHashSet::default();
        while let Some((id, sign)) = pending.pop() {
            if !seen.insert((id, sign)) {
                continue;
            }
            let term = &self.store[id];
            match (&term.kind, sign) {
                (TermKind::Op(Op::Not, _), _) => pending.push((term.args[0], !sign)),
                (TermKind::Op(Op::And, _), true) | (TermKind::Op(Op::Or, _), false) => {
                    pending.extend(term.args.iter().rev().map(|&arg| (arg, sign)));
                }
                _ => found.push(self.not_if(id, !sign)),
            }
        }
        found
    }
}

/// The sorts of the fields of one constructor of the datatype `sort`.
pub fn field_sorts(store: &Store, sort: Sort, constructor: u32) -> Vec<Sort> {
    let Some(datatype) = store.datatype(sort) else { return Vec::new() };
    let fields = datatype.constructors[constructor as usize].fields.iter();
    fields.map(|field| field.sort.instantiate(&datatype.params, sort.args())).collect()
}
