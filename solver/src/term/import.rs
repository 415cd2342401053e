//! From checked terms to the engine's own, with definitions expanded.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smtls_terms::{
    Definition, FunctionId, Hints, Name, Op, Sort, Store, TermId, TermKind, VariableId, with_stack,
};

use super::budget::{Budget, Outcome};
use super::operators;
use super::quantifier::{Attributes, Quantifier};
use super::sorts::Class;
use super::{Args, Kind, Symbol, Term, Terms};
use crate::algebra::{Real, Work};
use crate::answer::Reason;
use crate::limits::UnfoldingLimit;

/// What one bit of a bit-vector costs at the least, once it is a variable of the SAT engine.
const BYTES_PER_BIT: u64 = 200;

/// Set when a part of a term was replaced by an uninterpreted one. That keeps `unsat` right, but
/// a model then proves nothing.
pub type Inexactness = Option<Rc<Reason>>;

#[derive(Default)]
pub struct Importer {
    frame: Frame,
    calls: FxHashMap<(FunctionId, Args), (Term, Inexactness)>,
    /// By quantifier, its place in [`Terms::attributes`].
    attributes: FxHashMap<TermId, u32>,
    /// How many terms of definitions' bodies have been translated.
    unfolded: usize,
}

/// What holds in the assertions, or in the body of one call.
#[derive(Default)]
struct Frame {
    arguments: FxHashMap<VariableId, Term>,
    exact: FxHashMap<TermId, Term>,
    /// These depend on `scope`, so each binder has its own table.
    inexact: FxHashMap<TermId, (Term, Inexactness)>,
    /// The arguments and the bound variables.
    scope: Vec<Term>,
}

impl Importer {
    pub fn import(
        &mut self,
        store: &Store,
        terms: &mut Terms,
        budget: &Budget,
        id: TermId,
    ) -> Outcome<(Term, Inexactness)> {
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

/// Stands in for a `:qid`.
fn name_by_variables(store: &Store, quantifier: TermId) -> Name {
    let (word, variables) = match &store[quantifier].kind {
        TermKind::Exists(variables) => ("exists", &variables[..]),
        TermKind::Forall(variables) => ("forall", &variables[..]),
        _ => unreachable!("it is a quantifier"),
    };
    variables.iter().fold(word.to_owned(), |name, &id| name + " " + &store[id].name).into()
}

fn mark_inexact(inexactness: &mut Inexactness, cause: &str, id: TermId) {
    *inexactness = Some(Rc::new(unsupported(cause, id)));
}

impl Import<'_> {
    fn term(&mut self, id: TermId) -> Outcome<(Term, Inexactness)> {
        if let Some(&term) = self.memory.frame.exact.get(&id) {
            return Ok((term, None));
        }
        if let Some(known) = self.memory.frame.inexact.get(&id) {
            return Ok(known.clone());
        }
        self.budget.step(self.terms)?;
        if !self.memory.frame.arguments.is_empty() {
            self.memory.unfolded += 1;
            UnfoldingLimit::of(self.store).check(self.memory.unfolded)?;
        }
        let mut inexactness = None;
        let term = with_stack(|| self.translate(id, &mut inexactness))?;
        match inexactness {
            None => drop(self.memory.frame.exact.insert(id, term)),
            Some(_) => drop(self.memory.frame.inexact.insert(id, (term, inexactness.clone()))),
        }
        Ok((term, inexactness))
    }

    fn register(&mut self, sort: Sort, id: TermId, inexactness: &mut Inexactness) -> Outcome<()> {
        match Class::of(sort) {
            Class::Bool | Class::Int | Class::Real => Ok(()),
            Class::Bits(width) => {
                let bytes = u64::from(width) * BYTES_PER_BIT;
                self.budget.limits.check_memory(bytes, "the bit-level encoding")
            }
            _ => {
                let facts = self.terms.sorts.register(self.store, sort);
                if let Some(cause) = &facts.map_err(|cause| unsupported(cause, id))?.foreign
                    && inexactness.is_none()
                {
                    mark_inexact(inexactness, cause, id);
                }
                Ok(())
            }
        }
    }

    fn variables(
        &mut self,
        ids: &[VariableId],
        user: TermId,
        inexactness: &mut Inexactness,
    ) -> Outcome<Args> {
        let mut variables = Args::new();
        for &id in ids {
            let sort = self.store[id].sort;
            self.register(sort, user, inexactness)?;
            variables.push(self.terms.make(Kind::Variable(id.0), sort, &[]));
        }
        Ok(variables)
    }

    fn in_scope<T>(
        &mut self,
        scope: Vec<Term>,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let outer_scope = std::mem::replace(&mut self.memory.frame.scope, scope);
        let outer_table = std::mem::take(&mut self.memory.frame.inexact);
        let result = work(self);
        (self.memory.frame.scope, self.memory.frame.inexact) = (outer_scope, outer_table);
        result
    }

    /// An unknown function of the variables in scope.
    fn opaque(&mut self, sort: Sort) -> Term {
        let function = self.terms.symbol(Symbol::Fresh, sort);
        self.terms.make(function, sort, &self.memory.frame.scope)
    }

    /// Stands in for a term that has no meaning here.
    fn unknown(&mut self, cause: &str, id: TermId, inexactness: &mut Inexactness) -> Outcome<Term> {
        mark_inexact(inexactness, cause, id);
        self.register(self.store[id].sort, id, inexactness)?;
        Ok(self.opaque(self.store[id].sort))
    }

    fn quantifier(&mut self, id: TermId, inexactness: &mut Inexactness) -> Outcome<Term> {
        let universal = matches!(self.store[id].kind, TermKind::Forall(_));
        let (mut variables, mut body, mut innermost) = (Args::new(), id, id);
        let store = self.store;
        let has_patterns = |id| store.hints(id).is_some_and(|hints| !hints.patterns.is_empty());
        // Patterns are about the variables of their own quantifier, which therefore stays apart.
        while let (TermKind::Forall(ids), true) | (TermKind::Exists(ids), false) =
            (&self.store[body].kind, universal)
            && (body == id || !has_patterns(body) && !has_patterns(innermost))
        {
            variables.extend(self.variables(ids, id, inexactness)?);
            (innermost, body) = (body, self.store[body].args[0]);
        }
        let scope = [&self.memory.frame.scope[..], &variables].concat();
        let ((body, inner), hints) =
            self.in_scope(scope, |import| Ok((import.term(body)?, import.hints(innermost)?)))?;
        *inexactness = inner.or(inexactness.take());
        self.terms.source = Some(id);
        let body = body.negated_if(!universal);
        Ok(self.terms.forall(Quantifier { variables, hints, body }).negated_if(!universal))
    }

    fn hints(&mut self, quantifier: TermId) -> Outcome<Term> {
        let (store, none) = (self.store, Hints::default());
        let hints = store.hints(quantifier).unwrap_or(&none);
        let patterns = hints.patterns.iter().map(|terms| (Kind::Pattern, &terms[..]));
        let banned = hints.no_patterns.chunks(1).map(|term| (Kind::NoPattern, term));
        let mut args = Args::new();
        for (kind, ids) in patterns.chain(banned) {
            let terms: Args = ids.iter().map(|&id| Ok(self.term(id)?.0)).collect::<Outcome<_>>()?;
            args.push(self.terms.make(kind, Sort::bool(), &terms));
        }
        self.terms.has_triggers |= !hints.patterns.is_empty();
        let place = *self.memory.attributes.entry(quantifier).or_insert_with(|| {
            let name = hints.qid.clone().unwrap_or_else(|| name_by_variables(store, quantifier));
            self.terms.attributes.push(Attributes { name, weight: hints.weight.unwrap_or(1) });
            self.terms.attributes.len() as u32 - 1
        });
        Ok(self.terms.make(Kind::Hints(place), Sort::bool(), &args))
    }

    fn translate(&mut self, id: TermId, inexactness: &mut Inexactness) -> Outcome<Term> {
        let source = &self.store[id];
        let sort = source.sort;
        match &source.kind {
            TermKind::Forall(_) | TermKind::Exists(_) => return self.quantifier(id, inexactness),
            TermKind::Unsupported(phrase) => return self.unknown(phrase, id, inexactness),
            TermKind::Closure { .. } => {
                return self.unknown("a transitive closure", id, inexactness);
            }
            TermKind::Cardinality(_) => return self.unknown("`cardinality`", id, inexactness),
            _ => {}
        }
        let mut args = Args::new();
        for &arg in &source.args {
            let (term, inner) = self.term(arg)?;
            *inexactness = inexactness.take().or(inner);
            args.push(term);
        }
        self.register(sort, id, inexactness)?;
        self.terms.source = Some(id);
        let terms = &mut *self.terms;
        Ok(match &source.kind {
            TermKind::Bool(value) => Term::truth(*value),
            TermKind::Number(value) => terms.number(value.clone().into(), sort),
            TermKind::Root { polynomial, place } => {
                match Real::root(polynomial, *place, &Work::new(u64::MAX, &self.budget.limits)) {
                    Ok(Some(root)) => terms.of_value(&root.into(), sort, &Terms::element),
                    Ok(None) => {
                        return Err(unsupported("a root that its polynomial does not have", id));
                    }
                    Err(_) => return Err(Reason::Timeout),
                }
            }
            TermKind::BitVector(value) => match Class::of(sort) {
                Class::Bits(width) => terms.word(value.clone(), width),
                Class::Float => terms.float(value.clone(), sort),
                _ => self.opaque(sort),
            },
            TermKind::Text(text) => terms.text(text),
            TermKind::Variable(variable) => match self.memory.frame.arguments.get(variable) {
                Some(&argument) => argument,
                None => terms.make(Kind::Variable(variable.0), sort, &[]),
            },
            TermKind::Call(function) => self.call(id, *function, args, inexactness)?,
            TermKind::Op(op, indices) => {
                let generic = matches!(op, Op::Eq | Op::Distinct | Op::Ite);
                let array = matches!(op, Op::Select | Op::Store | Op::ConstArray);
                let subject = if *op == Op::ConstArray || args.is_empty() {
                    sort
                } else {
                    terms.sort(args[0])
                };
                let odd = |class: Class| class == Class::Uninterpreted;
                let mut classes = args.iter().map(|&arg| terms.class(arg)).chain([Class::of(sort)]);
                if !generic && if array { odd(Class::of(subject)) } else { classes.any(odd) } {
                    mark_inexact(
                        inexactness,
                        &format!("`{}` on the sort `{}`", op.name(), subject.brief()),
                        id,
                    );
                    return Ok(self.opaque(sort));
                }
                if matches!(op, Op::UbvToInt | Op::SbvToInt | Op::IntToBv) {
                    // Each bit has a weight as long as the vector.
                    let width = u64::from(terms.width(args[0]).max(indices[0]));
                    self.budget.limits.check_memory(width * width, "the bit-level encoding")?;
                }
                if op.is_of_floats() {
                    // Constants are folded by running the circuit, which cannot be interrupted.
                    let width = terms.width(args[args.len() - 1]).max(sort.width().unwrap_or(0));
                    let bytes = u64::from(width).pow(2);
                    self.budget.limits.check_memory(bytes, "the bit-level encoding")?;
                    self.budget.limits.check_time()?;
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
            _ => return Err(unsupported("a domain element of an interpreted sort", id)),
        })
    }

    fn call(
        &mut self,
        id: TermId,
        function: FunctionId,
        args: Args,
        inexactness: &mut Inexactness,
    ) -> Outcome<Term> {
        let sort = self.store[id].sort;
        let definition = self.store[function].definition.as_ref();
        let Some(definition) = definition.filter(|definition| !definition.recursive) else {
            if definition.is_some() {
                mark_inexact(inexactness, "a recursive definition", id);
            }
            let symbol = self.terms.symbol(Symbol::Declared(function), sort);
            return Ok(self.terms.make(symbol, sort, &args));
        };
        let key = (function, args);
        let (term, inner) = match self.memory.calls.get(&key) {
            Some(known) => known.clone(),
            None => {
                let body = self.body(definition, &key.1)?;
                self.memory.calls.insert(key, body.clone());
                body
            }
        };
        *inexactness = inexactness.take().or(inner);
        Ok(term)
    }

    fn body(&mut self, definition: &Definition, args: &[Term]) -> Outcome<(Term, Inexactness)> {
        // A `:named` label shares its terms with an assertion, and so shares the frame too.
        if args.is_empty() {
            return self.in_scope(vec![], |import| import.term(definition.body));
        }
        let arguments = definition.params.iter().copied().zip(args.iter().copied()).collect();
        let inner = Frame { arguments, scope: args.to_vec(), ..Frame::default() };
        let outer = std::mem::replace(&mut self.memory.frame, inner);
        let result = self.term(definition.body);
        self.memory.frame = outer;
        result
    }
}
