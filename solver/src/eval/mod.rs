//! The value of a term under a model, straight from the definitions.
//!
//! Every model passes through here before `sat` is printed, so this module stays simple and
//! shares no semantics with the engines.

mod algebraic;
mod binders;
mod bit_vector;
mod comparisons;
mod domains;
pub(crate) mod float;
mod guesses;
mod operators;
mod strings;
#[cfg(test)]
mod tests;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smtls_terms::{
    FunctionId, Op, RBig, Sort, Store, Term, TermId, TermKind, VariableId, with_stack,
};

pub use self::domains::{Domains, int_range};
pub use self::guesses::Point;
use crate::answer::Reason;
use crate::free::FreeVariables;
use crate::limits::{Limits, UnfoldingLimit};
use crate::model::{Case, Macro, Model, Underspecified, Value};

/// Calls of recursive definitions nest no deeper than this.
const RECURSION_LIMIT: u32 = 20_000;

const BY_ZERO: &str = "a division by zero";

/// Asks for values of `variables`, which are too many to try, that give `body` the value `wanted`.
pub struct Search<'a> {
    pub body: TermId,
    pub wanted: bool,
    pub variables: &'a [VariableId],
    /// The values of the body's other variables.
    pub bindings: &'a [(VariableId, Value)],
}

/// Answers a [`Search`], with `None` when there are no such values. Values are checked again.
pub type Oracle<'a> = dyn FnMut(&Search<'_>) -> Result<Option<Vec<Value>>, Reason> + 'a;

/// What an integer outside the range of `(Int n)` does to the comparison above it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Overflow {
    None,
    /// The comparison holds, and so does its negation.
    Passes,
    /// Neither holds.
    Fails,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Fact {
    value: Value,
    overflow: Overflow,
}

impl Fact {
    fn plain(value: Value) -> Fact {
        Fact { value, overflow: Overflow::None }
    }

    fn truth(holds: bool, negation_holds: bool) -> Fact {
        let overflow = match (holds, negation_holds) {
            (true, true) => Overflow::Passes,
            (false, false) => Overflow::Fails,
            _ => Overflow::None,
        };
        Fact { value: Value::Bool(holds), overflow }
    }

    /// Whether the formula holds, or with `false` its negation.
    fn is(&self, wanted: bool) -> bool {
        match self.overflow {
            Overflow::None => self.value == Value::Bool(wanted),
            Overflow::Passes => true,
            Overflow::Fails => false,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Binding {
    fact: Fact,
    /// Is, or holds, a universally bound Int.
    universal: bool,
}

impl Binding {
    fn plain(value: Value) -> Binding {
        Binding { fact: Fact::plain(value), universal: false }
    }
}

pub struct Evaluator<'a> {
    store: &'a Store,
    model: &'a Model,
    limits: Limits,
    domains: Domains<'a>,
    oracle: Option<&'a mut Oracle<'a>>,
    free: FreeVariables,
    /// Each with the time of its last change.
    bindings: FxHashMap<VariableId, (Binding, u64)>,
    /// An entry is stale once one of the term's variables has been bound anew.
    terms: FxHashMap<TermId, (Result<Fact, Reason>, u64)>,
    calls: FxHashMap<(FunctionId, Vec<Binding>), Fact>,
    /// By relation, start and fixed arguments.
    reachable: FxHashMap<(FunctionId, Value, Vec<Value>), Rc<BTreeSet<Value>>>,
    refuses_zero_divisors: bool,
    /// Whatever a model could choose is an error.
    refuses_choices: bool,
    guesses: Option<RefCell<Vec<Point>>>,
    has_irrationals: OnceCell<bool>,
    clock: u64,
    recursion: u32,
    /// The calls of definitions that were worked out for the present values of the quantifiers.
    unfolded: usize,
    steps: u32,
}

impl<'a> Evaluator<'a> {
    pub fn new(store: &'a Store, model: &'a Model, limits: &Limits) -> Evaluator<'a> {
        Evaluator {
            store,
            model,
            limits: *limits,
            domains: Domains::new(store, model, None),
            oracle: None,
            free: FreeVariables::default(),
            bindings: FxHashMap::default(),
            terms: FxHashMap::default(),
            calls: FxHashMap::default(),
            reachable: FxHashMap::default(),
            refuses_zero_divisors: false,
            refuses_choices: false,
            guesses: None,
            has_irrationals: OnceCell::new(),
            clock: 0,
            recursion: 0,
            unfolded: 0,
            steps: 0,
        }
    }

    /// Evaluates under smttc's scope `(Int size)`.
    pub fn with_int_scope(self, size: Option<u32>) -> Evaluator<'a> {
        Evaluator { domains: Domains::new(self.store, self.model, size), ..self }
    }

    pub fn with_oracle(self, oracle: &'a mut Oracle<'a>) -> Evaluator<'a> {
        Evaluator { oracle: Some(oracle), ..self }
    }

    /// A division by zero without whose value `assertions` cannot be seen to hold. It must be the
    /// evaluator's first task.
    pub fn needed_division_by_zero(mut self, assertions: &[TermId]) -> Option<Reason> {
        self.refuses_zero_divisors = true;
        let is_division = |reason: &Reason| matches!(reason, Reason::Unsupported { cause, .. } if cause == BY_ZERO);
        assertions.iter().find_map(|&assertion| self.holds(assertion).err().filter(is_division))
    }

    /// The value of a closed term, if it needs nothing from the model. It must be the evaluator's
    /// first task.
    pub fn fixed_value(mut self, term: TermId) -> Option<Value> {
        self.refuses_choices = true;
        self.value(term).ok()
    }

    /// For a model that is known only at the entries of its tables.
    pub fn noting_guesses(self) -> Evaluator<'a> {
        Evaluator { guesses: Some(RefCell::default()), ..self }
    }

    pub fn into_guesses(self) -> Vec<Point> {
        self.guesses.unwrap_or_default().into_inner()
    }

    fn note_guess(&self, point: impl FnOnce() -> Point) {
        if let Some(guesses) = &self.guesses {
            guesses.borrow_mut().push(point());
        }
    }

    fn consult_model(&self) -> Result<(), Reason> {
        match self.refuses_choices {
            true => Err(Reason::Unsupported { cause: "a model's choice".into(), term: None }),
            false => Ok(()),
        }
    }

    /// Equal values of one sort are identical. A term that cannot be evaluated gives
    /// [`Reason::Unsupported`], and an ill-formed model [`Reason::Internal`].
    pub fn value(&mut self, term: TermId) -> Result<Value, Reason> {
        Ok(self.fact(term)?.value)
    }

    pub fn holds(&mut self, formula: TermId) -> Result<bool, Reason> {
        Ok(self.fact(formula)?.is(true))
    }

    /// Succeeds when the model satisfies every assertion; a false one is [`Reason::Internal`].
    pub fn check(&mut self, assertions: &[TermId]) -> Result<(), Reason> {
        for (index, &assertion) in assertions.iter().enumerate() {
            if !self.holds(assertion)? {
                let number = index + 1;
                return Err(Reason::Internal(format!("the model falsifies assertion {number}")));
            }
        }
        Ok(())
    }

    /// The value of a function of the script on `args`.
    pub fn apply(&mut self, function: FunctionId, args: &[Value]) -> Result<Value, Reason> {
        self.unfolded = 0;
        Ok(self.call(function, args.iter().cloned().map(Binding::plain).collect())?.value)
    }

    /// Gives a free variable a value.
    pub fn assign(&mut self, variable: VariableId, value: Value) {
        self.unfolded = 0;
        self.bind(variable, Binding::plain(value));
    }

    fn bind(&mut self, variable: VariableId, binding: Binding) {
        self.clock += 1;
        self.bindings.insert(variable, (binding, self.clock));
    }

    /// Runs `work`, and then gives `variables` their present values again.
    fn restoring<T>(&mut self, variables: &[VariableId], work: impl FnOnce(&mut Self) -> T) -> T {
        let saved: Vec<_> = (variables.iter())
            .filter_map(|variable| Some((*variable, self.bindings.remove(variable)?.0)))
            .collect();
        let result = work(self);
        for variable in variables {
            self.bindings.remove(variable);
        }
        for (variable, binding) in saved {
            self.bind(variable, binding);
        }
        result
    }

    fn fact(&mut self, id: TermId) -> Result<Fact, Reason> {
        if let Some((known, time)) = self.terms.get(&id) {
            let unchanged =
                |variable| self.bindings.get(variable).is_some_and(|(_, bound)| bound <= time);
            if self.clock == 0 || self.free.of(self.store, id).iter().all(unchanged) {
                return known.clone();
            }
        }
        self.limits.tick(&mut self.steps)?;
        let result = with_stack(|| self.compute(id));
        self.terms.insert(id, (result.clone(), self.clock));
        result
    }

    fn compute(&mut self, id: TermId) -> Result<Fact, Reason> {
        let store = self.store;
        let term = &store[id];
        let cannot = |cause: String| Err(Reason::Unsupported { cause, term: Some(id) });
        if let TermKind::Forall(_)
        | TermKind::Exists(_)
        | TermKind::Element(_)
        | TermKind::Closure { .. }
        | TermKind::Cardinality(_) = term.kind
        {
            self.consult_model()?;
        }
        match &term.kind {
            TermKind::Unsupported(phrase) => cannot(phrase.to_string()),
            TermKind::Variable(variable) => match self.bindings.get(variable) {
                Some((binding, _)) => Ok(binding.fact.clone()),
                None => cannot("a free variable".into()),
            },
            TermKind::Op(Op::Not, _) => {
                let fact = self.fact(term.args[0])?;
                Ok(Fact::truth(fact.is(false), fact.is(true)))
            }
            TermKind::Op(op @ (Op::And | Op::Or | Op::Implies), _) => self.connective(*op, term),
            TermKind::Op(Op::Ite, _) => {
                let condition = self.fact(term.args[0])?;
                let branch = self.fact(term.args[if condition.is(true) { 1 } else { 2 }])?;
                Ok(match condition.overflow {
                    Overflow::None => branch,
                    overflow => with_overflow(branch.value, overflow),
                })
            }
            TermKind::Op(Op::Select | Op::Store, _) if !self.domains.bounds_ints() => {
                self.through_stores(term)
            }
            TermKind::Op(op @ (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt), _)
                if self.compares_irrationals(term) =>
            {
                self.compare_reals(*op, &term.args).map(Fact::plain)
            }
            TermKind::Forall(variables) => self.quantifier(id, variables, true),
            TermKind::Exists(variables) => self.quantifier(id, variables, false),
            TermKind::Call(function) if store[*function].definition.is_some() => {
                let mut args = Vec::new();
                for &arg in &term.args {
                    args.push(Binding { fact: self.fact(arg)?, universal: self.is_universal(arg) });
                }
                self.call(*function, args)
            }
            _ => {
                let (args, overflow) = self.operands(term)?;
                Ok(with_overflow(self.application(id, args)?, overflow))
            }
        }
    }

    fn connective(&mut self, op: Op, term: &Term) -> Result<Fact, Reason> {
        // As a conjunction of possibly negated arguments, itself possibly negated.
        let (mut all, mut any_fails, mut undecided) = (true, false, None);
        for (index, &arg) in term.args.iter().enumerate() {
            let sign = op == Op::And || (op == Op::Implies && index + 1 < term.args.len());
            match self.fact(arg) {
                Ok(fact) => {
                    all &= fact.is(sign);
                    any_fails |= fact.is(!sign);
                }
                Err(reason @ Reason::Unsupported { .. }) => undecided = undecided.or(Some(reason)),
                Err(reason) => return Err(reason),
            }
            if !all && any_fails {
                undecided = None;
                break;
            }
        }
        match undecided {
            Some(reason) => Err(reason),
            None if op == Op::And => Ok(Fact::truth(all, any_fails)),
            None => Ok(Fact::truth(any_fails, all)),
        }
    }

    fn is_universal(&mut self, term: TermId) -> bool {
        let universal = |variable| self.bindings.get(variable).is_some_and(|(b, _)| b.universal);
        self.domains.bounds_ints() && self.free.of(self.store, term).iter().any(universal)
    }

    /// The values of the arguments. Comparisons and functions need their integers in range.
    fn operands(&mut self, term: &Term) -> Result<(Vec<Value>, Overflow), Reason> {
        use Op::{Distinct, Eq, Ge, Gt, Le, Lt};
        let needs_range = self.domains.bounds_ints()
            && matches!(
                term.kind,
                TermKind::Op(Eq | Distinct | Le | Lt | Ge | Gt, _)
                    | TermKind::Call(_)
                    | TermKind::Closure { .. }
            );
        let (mut values, mut overflow) = (Vec::with_capacity(term.args.len()), Overflow::None);
        for &arg in &term.args {
            let fact = self.fact(arg)?;
            overflow = overflow.max(fact.overflow);
            if needs_range
                && self.store[arg].sort == Sort::int()
                && fact.overflow == Overflow::None
                && !self.domains.contains(Sort::int(), &fact.value)
            {
                let universal = self.is_universal(arg);
                overflow = overflow.max(if universal { Overflow::Passes } else { Overflow::Fails });
            }
            values.push(fact.value);
        }
        Ok((values, overflow))
    }

    /// Walks a chain of stores at once, so that its arrays need not all be built.
    fn through_stores(&mut self, term: &Term) -> Result<Fact, Reason> {
        let store = self.store;
        let selected = match *term.args {
            [_, index] => Some(self.value(index)?),
            _ => None,
        };
        let (mut writes, mut base) = (Vec::new(), term.args[0]);
        if let [_, index, value] = *term.args {
            writes.push((self.value(index)?, value));
        }
        while let TermKind::Op(Op::Store, _) = store[base].kind
            && !self.terms.contains_key(&base)
        {
            let args = &store[base].args;
            let index = self.value(args[1])?;
            if selected.as_ref() == Some(&index) {
                return self.fact(args[2]);
            }
            writes.push((index, args[2]));
            base = args[0];
        }
        let Value::Array(table) = self.value(base)? else { return Err(ill_sorted()) };
        if let Some(index) = selected {
            return Ok(Fact::plain(table.entries.get(&index).unwrap_or(&table.default).clone()));
        }
        let mut table = (*table).clone();
        for (index, value) in writes.into_iter().rev() {
            table.entries.insert(index, self.value(value)?);
        }
        Ok(Fact::plain(self.domains.array(term.sort, table)))
    }

    fn application(&mut self, id: TermId, args: Vec<Value>) -> Result<Value, Reason> {
        let store = self.store;
        let term = &store[id];
        Ok(match (&term.kind, &args[..]) {
            (TermKind::Bool(value), _) => Value::Bool(*value),
            (TermKind::Number(value), _) => Value::Number(value.clone()),
            (TermKind::Root { polynomial, place }, _) => self.root(polynomial, *place)?,
            (TermKind::BitVector(value), _) => Value::BitVector(value.clone()),
            (TermKind::Text(text), _) => Value::Text(text.clone()),
            (TermKind::Element(number), _) => Value::Element(*number),
            (TermKind::Call(function), _) => self.look_up(*function, &args)?,
            (TermKind::Construct(number), _) => Value::Constructed(*number, args.into()),
            (TermKind::Is(wanted), [Value::Constructed(built, _)]) => Value::Bool(wanted == built),
            (&TermKind::Field { constructor, field }, [Value::Constructed(built, fields)]) => {
                if *built == constructor {
                    fields.get(field as usize).ok_or_else(ill_sorted)?.clone()
                } else {
                    let datatype = store[term.args[0]].sort;
                    let open = Underspecified::WrongField { datatype, constructor, field };
                    self.underspecified(open, &args[0], term.sort)?
                }
            }
            (&TermKind::Closure { relation, reflexive }, [start, end, fixed @ ..]) => Value::Bool(
                (reflexive && start == end) || self.reaches(id, relation, start, end, fixed)?,
            ),
            (TermKind::Cardinality(predicate), _) => {
                Value::Number(RBig::from(self.cardinality(id, *predicate)?))
            }
            (TermKind::Op(Op::IntDiv | Op::Mod | Op::RealDiv, _), [_, divisors @ ..])
                if self.refuses_zero_divisors && divisors.contains(&Value::Number(RBig::ZERO)) =>
            {
                return Err(Reason::Unsupported { cause: BY_ZERO.into(), term: Some(id) });
            }
            (TermKind::Op(op, indices), _) => self.operator(term, *op, *indices, &args)?,
            _ => return Err(ill_sorted()),
        })
    }

    /// `None` if the case does not apply.
    fn by_case(&mut self, case: &Case, args: &[Value]) -> Result<Option<Value>, Reason> {
        if case.repeats().any(|[a, b]| args[a] != args[b]) {
            return Ok(None);
        }
        self.restoring(&case.params, |this| {
            for (&param, arg) in case.params.iter().zip(args) {
                this.bind(param, Binding::plain(arg.clone()));
            }
            for &(guard, wanted) in &case.guards {
                if this.holds(guard)? != wanted {
                    return Ok(None);
                }
            }
            this.value(case.body).map(Some)
        })
    }

    fn look_up(&mut self, id: FunctionId, args: &Vec<Value>) -> Result<Value, Reason> {
        self.consult_model()?;
        let function = &self.store[id];
        if let Some(Macro { params, body, is_negated }) = self.model.macros.get(&id) {
            let value = self
                .restoring(params, |this| {
                    params
                        .iter()
                        .zip(args)
                        .for_each(|(&param, arg)| this.bind(param, Binding::plain(arg.clone())));
                    this.fact(*body)
                })?
                .value;
            return Ok(if *is_negated { Value::Bool(value == Value::Bool(false)) } else { value });
        }
        for case in self.model.cases.get(&id).into_iter().flatten() {
            if let Some(value) = self.by_case(case, args)? {
                return Ok(value);
            }
        }
        if self.model.formulas.contains_key(&id) {
            // `decide::evaluate` turns these into definitions.
            let cause = format!("the value of `{}`", function.name);
            return Err(Reason::Unsupported { cause, term: None });
        }
        let Some(table) = self.model.functions.get(&id) else {
            self.note_guess(|| Point::Call(id, args.clone()));
            return self.domains.first(function.result);
        };
        let mut entry = table.entries.get(args);
        if self.model.step_functions.contains(&id) {
            let [Value::Number(_)] = args[..] else {
                let cause = "a step function at an irrational number".into();
                return Err(Reason::Unsupported { cause, term: None });
            };
            entry = table.entries.range(..=args.clone()).next_back().map(|(_, value)| value);
        }
        let composite = |arg: &Value| matches!(arg, Value::Array(_) | Value::Constructed(..));
        if args.iter().any(composite) {
            // One array has many spellings, and the first that the table lists counts.
            let same = |key: &[Value]| {
                (function.params.iter().zip(key).zip(args))
                    .all(|((&sort, key), arg)| self.domains.normal(sort, key).as_ref() == Ok(arg))
            };
            entry = table.entries.iter().find(|(key, _)| same(key)).map(|(_, value)| value);
        }
        if entry.is_none() {
            self.note_guess(|| Point::Call(id, args.clone()));
        }
        self.domains.normal(function.result, entry.unwrap_or(&table.default))
    }

    fn underspecified(
        &self,
        open: Underspecified,
        arg: &Value,
        result: Sort,
    ) -> Result<Value, Reason> {
        self.consult_model()?;
        let table = self.model.underspecified.get(&open);
        let entry = table.and_then(|table| match open {
            Underspecified::ByZero(_) | Underspecified::Float { .. } => table.get(arg),
            Underspecified::WrongField { datatype, .. } => (table.iter())
                .find(|(key, _)| self.domains.normal(datatype, key).as_ref() == Ok(arg))
                .map(|(_, value)| value),
        });
        match entry {
            Some(value) => self.domains.normal(result, value),
            None => {
                self.note_guess(|| Point::Underspecified(open, arg.clone()));
                self.domains.first(result)
            }
        }
    }

    fn call(&mut self, id: FunctionId, args: Vec<Binding>) -> Result<Fact, Reason> {
        let store = self.store;
        let Some(definition) = &store[id].definition else {
            let args = args.into_iter().map(|arg| arg.fact.value).collect();
            return self.look_up(id, &args).map(Fact::plain);
        };
        let key = (id, args);
        if let Some(known) = self.calls.get(&key) {
            return Ok(known.clone());
        }
        if definition.recursive && self.recursion >= RECURSION_LIMIT {
            let cause = format!(
                "a recursion of `{}` more than {RECURSION_LIMIT} calls deep",
                store[id].name
            );
            return Err(Reason::Unsupported { cause, term: None });
        }
        self.unfolded += 1;
        UnfoldingLimit::of(store).check(self.unfolded)?;
        self.recursion += u32::from(definition.recursive);
        let result = self.restoring(&definition.params, |this| {
            for (&param, arg) in definition.params.iter().zip(&key.1) {
                this.bind(param, arg.clone());
            }
            this.fact(definition.body)
        });
        self.recursion -= u32::from(definition.recursive);
        self.calls.insert(key, result.clone()?);
        result
    }
}

/// A formula with an overflow is true exactly when it passes.
fn with_overflow(value: Value, overflow: Overflow) -> Fact {
    match (value, overflow) {
        (Value::Bool(_), Overflow::Passes) => Fact::truth(true, true),
        (Value::Bool(_), Overflow::Fails) => Fact::truth(false, false),
        (value, _) => Fact { value, overflow },
    }
}

fn ill_sorted() -> Reason {
    Reason::Internal("the model holds a value of the wrong sort".into())
}
