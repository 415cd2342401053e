//! From checked terms to the engine's own, with definitions expanded.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smtls_terms::{FunctionId, Op, Sort, Store, TermId, TermKind, VariableId, with_stack};

use super::budget::{Budget, Outcome};
use super::operators;
use super::sorts::Class;
use super::term::{Args, Kind, Symbol, Term, Terms};
use crate::answer::Reason;

/// What one bit of a bit-vector costs at the least, once it is a variable of the SAT engine.
const BYTES_PER_BIT: u64 = 200;

/// Set when a part of a term was replaced by an uninterpreted one. That keeps `unsat` right, but
/// a model then proves nothing.
pub type Doubt = Option<Rc<Reason>>;

#[derive(Default)]
pub struct Importer {
    exact: FxHashMap<TermId, Term>,
    /// These depend on the variables in scope, so each binder has its own table.
    doubtful: FxHashMap<TermId, (Term, Doubt)>,
    scope: Vec<Term>,
    bodies: FxHashMap<FunctionId, (Term, Doubt)>,
    calls: FxHashMap<(FunctionId, Args), Term>,
    /// The uninterpreted functions that stand for closures.
    closures: FxHashMap<(FunctionId, bool), Kind>,
}

impl Importer {
    pub fn import(
        &mut self,
        store: &Store,
        terms: &mut Terms,
        budget: &Budget,
        id: TermId,
    ) -> Outcome<(Term, Doubt)> {
        Import { memory: self, store, terms, budget }.term(id)
    }
}

struct Import<'a> {
    memory: &'a mut Importer,
    store: &'a Store,
    terms: &'a mut Terms,
    budget: &'a Budget,
}

fn unsupported(cause: impl Into<String>, id: TermId) -> Reason {
    Reason::Unsupported { cause: cause.into(), term: Some(id) }
}

fn raise(doubt: &mut Doubt, cause: &str, id: TermId) {
    *doubt = Some(Rc::new(unsupported(cause, id)));
}

impl Import<'_> {
    fn term(&mut self, id: TermId) -> Outcome<(Term, Doubt)> {
        if let Some(&term) = self.memory.exact.get(&id) {
            return Ok((term, None));
        }
        if let Some(known) = self.memory.doubtful.get(&id) {
            return Ok(known.clone());
        }
        self.budget.step(self.terms)?;
        let mut doubt = None;
        let term = with_stack(|| self.translate(id, &mut doubt))?;
        match doubt {
            None => drop(self.memory.exact.insert(id, term)),
            Some(_) => drop(self.memory.doubtful.insert(id, (term, doubt.clone()))),
        }
        Ok((term, doubt))
    }

    fn register(&mut self, sort: Sort, id: TermId, doubt: &mut Doubt) -> Outcome<()> {
        match Class::of(sort) {
            Class::Bool | Class::Int | Class::Real => Ok(()),
            Class::Bits(width) => {
                let bytes = u64::from(width) * BYTES_PER_BIT;
                self.budget.limits.check_memory(bytes, "the bit-level encoding")
            }
            _ => {
                let facts = self.terms.sorts.register(self.store, sort);
                if let Some(cause) = &facts.map_err(|cause| unsupported(cause, id))?.foreign
                    && doubt.is_none()
                {
                    raise(doubt, cause, id);
                }
                Ok(())
            }
        }
    }

    fn variables(&mut self, ids: &[VariableId], user: TermId, doubt: &mut Doubt) -> Outcome<Args> {
        let mut variables = Args::new();
        for &id in ids {
            let sort = self.store[id].sort;
            self.register(sort, user, doubt)?;
            variables.push(self.terms.make(Kind::Variable(id.0), sort, &[]));
        }
        Ok(variables)
    }

    fn in_scope(&mut self, scope: Vec<Term>, body: TermId) -> Outcome<(Term, Doubt)> {
        let outer_scope = std::mem::replace(&mut self.memory.scope, scope);
        let outer_table = std::mem::take(&mut self.memory.doubtful);
        let result = self.term(body);
        (self.memory.scope, self.memory.doubtful) = (outer_scope, outer_table);
        result
    }

    /// An unknown function of the variables in scope.
    fn opaque(&mut self, sort: Sort) -> Term {
        let function = self.terms.symbol(Symbol::Fresh, sort);
        self.terms.make(function, sort, &self.memory.scope)
    }

    fn quantifier(&mut self, id: TermId, doubt: &mut Doubt) -> Outcome<Term> {
        let universal = matches!(self.store[id].kind, TermKind::Forall(_));
        let (mut variables, mut body) = (Args::new(), id);
        while let (TermKind::Forall(ids), true) | (TermKind::Exists(ids), false) =
            (&self.store[body].kind, universal)
        {
            variables.extend(self.variables(ids, id, doubt)?);
            body = self.store[body].args[0];
        }
        let (body, inner) = self.in_scope([&self.memory.scope[..], &variables].concat(), body)?;
        *doubt = inner.or(doubt.take());
        self.terms.source = Some(id);
        Ok(self.terms.forall(&variables, body.negated_if(!universal)).negated_if(!universal))
    }

    fn translate(&mut self, id: TermId, doubt: &mut Doubt) -> Outcome<Term> {
        let source = &self.store[id];
        let sort = source.sort;
        match &source.kind {
            TermKind::Forall(_) | TermKind::Exists(_) => return self.quantifier(id, doubt),
            TermKind::Unsupported(phrase) => {
                raise(doubt, phrase, id);
                self.register(sort, id, doubt)?;
                return Ok(self.opaque(sort));
            }
            _ => {}
        }
        let mut args = Args::new();
        for &arg in &source.args {
            let (term, inner) = self.term(arg)?;
            *doubt = doubt.take().or(inner);
            args.push(term);
        }
        self.register(sort, id, doubt)?;
        self.terms.source = Some(id);
        let terms = &mut *self.terms;
        Ok(match &source.kind {
            TermKind::Bool(value) => Term::truth(*value),
            TermKind::Number(value) => terms.number(value.clone().into(), sort),
            TermKind::BitVector(value) => match Class::of(sort) {
                Class::Bits(width) => terms.word(value.clone(), width),
                _ => self.opaque(sort),
            },
            TermKind::Variable(variable) => terms.make(Kind::Variable(variable.0), sort, &[]),
            TermKind::Call(function) => self.call(id, *function, args, doubt)?,
            TermKind::Op(op, indices) => {
                let generic = matches!(op, Op::Eq | Op::Distinct | Op::Ite);
                let array = matches!(op, Op::Select | Op::Store | Op::ConstArray);
                let subject = if *op == Op::ConstArray { sort } else { terms.sort(args[0]) };
                let odd = |class: Class| class == Class::Uninterpreted;
                let mut classes = args.iter().map(|&arg| terms.class(arg)).chain([Class::of(sort)]);
                if !generic && if array { odd(Class::of(subject)) } else { classes.any(odd) } {
                    raise(doubt, &format!("`{}` on the sort `{}`", op.name(), subject.brief()), id);
                    return Ok(self.opaque(sort));
                }
                if matches!(op, Op::UbvToInt | Op::SbvToInt | Op::IntToBv) {
                    // Each bit has a weight as long as the vector.
                    let width = u64::from(terms.width(args[0]).max(indices[0]));
                    self.budget.limits.check_memory(width * width, "the bit-level encoding")?;
                }
                operators::apply(terms, *op, *indices, &args, sort)
            }
            TermKind::Construct(number) => terms.make(Kind::Construct(*number), sort, &args),
            TermKind::Is(number) => terms.is(*number, args[0]),
            TermKind::Field { constructor, field } => terms.field(*constructor, *field, args[0]),
            TermKind::Element(number) if Class::of(sort) == Class::Uninterpreted => {
                let count = terms.count();
                let element = terms.make(Kind::Element(*number), sort, &[]);
                if terms.count() > count || !terms.elements.contains(&element) {
                    terms.elements.push(element);
                }
                element
            }
            TermKind::Closure { relation, reflexive } => {
                raise(doubt, "a transitive closure", id);
                let known = self.memory.closures.entry((*relation, *reflexive));
                let function = *known.or_insert_with(|| terms.symbol(Symbol::Fresh, sort));
                terms.make(function, sort, &args)
            }
            TermKind::Cardinality(_) => {
                raise(doubt, "`cardinality`", id);
                self.opaque(sort)
            }
            _ => return Err(unsupported("a domain element of an interpreted sort", id)),
        })
    }

    fn call(
        &mut self,
        id: TermId,
        function: FunctionId,
        args: Args,
        doubt: &mut Doubt,
    ) -> Outcome<Term> {
        let sort = self.store[id].sort;
        let Some(definition) = &self.store[function].definition else {
            let symbol = self.terms.symbol(Symbol::Declared(function), sort);
            return Ok(self.terms.make(symbol, sort, &args));
        };
        let params = self.variables(&definition.params, id, doubt)?;
        if definition.recursive {
            raise(doubt, "a recursive definition", id);
            let symbol = self.terms.symbol(Symbol::Declared(function), sort);
            if self.memory.bodies.insert(function, (Term::TRUE, None)).is_none() {
                let (body, _) = self.in_scope(params.to_vec(), definition.body)?;
                self.terms.recursive.insert(symbol, (params, body));
            }
            return Ok(self.terms.make(symbol, sort, &args));
        }
        if !self.memory.bodies.contains_key(&function) {
            let body = self.in_scope(params.to_vec(), definition.body)?;
            self.memory.bodies.insert(function, body);
        }
        let (body, inner) = self.memory.bodies[&function].clone();
        *doubt = doubt.take().or(inner);
        if args.is_empty() {
            return Ok(body);
        }
        let key = (function, args);
        if let Some(&known) = self.memory.calls.get(&key) {
            return Ok(known);
        }
        let expanded = self.terms.instantiate(body, &params, &key.1, self.budget)?;
        self.memory.calls.insert(key, expanded);
        Ok(expanded)
    }
}
