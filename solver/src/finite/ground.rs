//! From formulas over finite sorts to a circuit.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smtls_terms::{FunctionId, Op, Sort, Store, TermId, TermKind, VariableId, with_stack};

use super::choice::Choice;
use super::circuit::Circuit;
use super::closure::Graph;
use super::tables::{Codes, Symbol, Tables};
use crate::answer::Reason;
use crate::free::FreeVariables;
use crate::limits::Limits;
use crate::sat::Lit;
use crate::survey::Survey;

const BYTES_PER_INSTANCE: u64 = 80;

type Result<T> = std::result::Result<T, Reason>;

/// Reads formulas that are normalised, and whose quantifiers are narrowed.
pub struct Grounder<'a> {
    store: &'a Store,
    limits: Limits,
    pub circuit: Circuit,
    pub tables: Tables<'a>,
    /// A graph whose edges depend on another's closure comes after that one.
    pub graphs: Vec<Graph>,
    graph_numbers: FxHashMap<(FunctionId, Codes), usize>,
    free: FreeVariables,
    /// By term: whether more than one term has it as an argument.
    shared: Vec<bool>,
    /// By variable.
    values: Vec<i64>,
    depth: usize,
    formulas: FxHashMap<(TermId, Codes), Lit>,
    choices: FxHashMap<(TermId, Codes), Choice>,
    steps: u32,
}

impl<'a> Grounder<'a> {
    pub fn new(circuit: Circuit, tables: Tables<'a>, survey: &Survey, limits: &Limits) -> Self {
        let store = tables.store;
        let (mut used, mut shared) =
            (vec![false; store.term_count()], vec![false; store.term_count()]);
        for arg in survey.terms.iter().flat_map(|&term| &store[term].args) {
            shared[arg.0 as usize] = std::mem::replace(&mut used[arg.0 as usize], true);
        }
        Grounder {
            store,
            limits: *limits,
            circuit,
            tables,
            graphs: Vec::new(),
            graph_numbers: FxHashMap::default(),
            free: FreeVariables::default(),
            shared,
            values: Vec::new(),
            depth: 0,
            formulas: FxHashMap::default(),
            choices: FxHashMap::default(),
            steps: 0,
        }
    }

    fn step(&mut self, extra_literals: usize) -> Result<()> {
        self.limits.tick(&mut self.steps)?;
        let instances = (self.formulas.len() + self.choices.len()) as u64;
        let bytes = self.circuit.footprint() + instances * BYTES_PER_INSTANCE;
        let extra = (extra_literals as u64).saturating_mul(BYTES_PER_INSTANCE);
        self.limits.check_memory(bytes.saturating_add(extra), "the grounding")
    }

    fn outside<T>(&self, id: TermId, cause: impl Into<String>) -> Result<T> {
        Err(Reason::Unsupported { cause: cause.into(), term: Some(id) })
    }

    fn codes(&self, id: TermId, sort: Sort, what: &str) -> Result<RangeInclusive<i64>> {
        match self.tables.bounds.codes(self.store, sort) {
            Some(codes) => Ok(codes),
            None => self.outside(id, format!("{what} over {}, which has no scope", sort.brief())),
        }
    }

    fn bind(&mut self, variable: VariableId, code: i64) -> i64 {
        let index = variable.0 as usize;
        if self.values.len() <= index {
            self.values.resize(index + 1, 0);
        }
        std::mem::replace(&mut self.values[index], code)
    }

    /// The key under which to remember this instance, unless it will not be asked for again or
    /// is as quick to build again.
    fn key(&mut self, id: TermId) -> Option<(TermId, Codes)> {
        let term = &self.store[id];
        let trivial = match term.kind {
            TermKind::Cardinality(_) => false,
            TermKind::Op(Op::Not, _) => true,
            _ => term.args.is_empty(),
        };
        if trivial {
            return None;
        }
        let free = self.free.of(self.store, id);
        (self.shared[id.0 as usize] || free.len() < self.depth)
            .then(|| (id, free.iter().map(|variable| self.values[variable.0 as usize]).collect()))
    }

    pub fn formula(&mut self, id: TermId) -> Result<Lit> {
        let term = &self.store[id];
        if let TermKind::Op(Op::Not, _) = term.kind {
            // The argument is shared whenever its negation is.
            self.shared[term.args[0].0 as usize] |= self.shared[id.0 as usize];
        }
        let key = self.key(id);
        if let Some(&known) = key.as_ref().and_then(|key| self.formulas.get(key)) {
            return Ok(known);
        }
        self.step(0)?;
        let lit = with_stack(|| self.new_formula(id))?;
        self.formulas.extend(key.map(|key| (key, lit)));
        Ok(lit)
    }

    fn choice(&mut self, id: TermId) -> Result<Choice> {
        let term = &self.store[id];
        match term.kind {
            TermKind::Variable(variable) => {
                return Ok(Choice::Known(self.values[variable.0 as usize]));
            }
            _ if term.sort == Sort::bool() => return self.formula(id).map(Choice::bit),
            _ => {}
        }
        let key = self.key(id);
        if let Some(known) = key.as_ref().and_then(|key| self.choices.get(key)) {
            return Ok(known.clone());
        }
        self.step(0)?;
        let choice = with_stack(|| self.new_choice(id))?;
        self.choices.extend(key.map(|key| (key, choice.clone())));
        Ok(choice)
    }

    fn arguments(&mut self, id: TermId) -> Result<SmallVec<[Choice; 3]>> {
        let store = self.store;
        store[id].args.iter().map(|&arg| self.choice(arg)).collect()
    }

    fn new_formula(&mut self, id: TermId) -> Result<Lit> {
        let store = self.store;
        let term = &store[id];
        Ok(match (&term.kind, &term.args[..]) {
            (TermKind::Bool(value), _) => Lit::constant(*value),
            (TermKind::Variable(variable), _) => {
                Lit::constant(self.values[variable.0 as usize] == 1)
            }
            (TermKind::Op(Op::Not, _), &[arg]) => !self.formula(arg)?,
            (TermKind::Op(op @ (Op::And | Op::Or), _), args) => {
                let negate = *op == Op::Or;
                let mut lits = SmallVec::<[Lit; 8]>::new();
                for &arg in args {
                    lits.push(self.formula(arg)?.negate_if(negate));
                    if lits.last() == Some(&Lit::FALSE) {
                        break;
                    }
                }
                self.circuit.and(lits).negate_if(negate)
            }
            (TermKind::Op(Op::Xor, _), args) => args.iter().try_fold(Lit::FALSE, |odd, &arg| {
                self.formula(arg).map(|lit| !self.circuit.iff(odd, lit))
            })?,
            (TermKind::Op(Op::Ite, _), &[condition, yes, no]) => match self.formula(condition)? {
                Lit::TRUE => self.formula(yes)?,
                Lit::FALSE => self.formula(no)?,
                condition => {
                    let (yes, no) = (self.formula(yes)?, self.formula(no)?);
                    self.circuit.ite(condition, yes, no)
                }
            },
            (TermKind::Op(Op::Eq, _), &[left, right]) if store[left].sort == Sort::bool() => {
                let (left, right) = (self.formula(left)?, self.formula(right)?);
                self.circuit.iff(left, right)
            }
            (TermKind::Op(op, indices), _) => self.comparison(id, *op, indices[0])?,
            (TermKind::Is(constructor), &[arg]) => self.choice(arg)?.is((*constructor).into()),
            (TermKind::Forall(bound), &[body]) => self.forall(id, bound[0], body)?,
            (&TermKind::Call(function), _) => {
                let args = self.arguments(id)?;
                let cases = self.cases(&args, |this, args| {
                    this.tables.truth(&mut this.circuit, function, args)
                })?;
                self.circuit.select(cases)
            }
            (&TermKind::Closure { relation, reflexive }, _) => {
                let args = self.arguments(id)?;
                let cases = self.cases(&args, |this, args| {
                    if reflexive && args[0] == args[1] {
                        return Ok(Lit::TRUE);
                    }
                    let graph = this.graph(id, relation, &args[2..])?;
                    Ok(this.graphs[graph].path(&mut this.circuit, args[0], args[1]))
                })?;
                self.circuit.select(cases)
            }
            _ => return self.outside(id, "a datatype with fields"),
        })
    }

    fn forall(&mut self, id: TermId, variable: VariableId, body: TermId) -> Result<Lit> {
        let sort = self.store[variable].sort;
        let codes = self.codes(id, sort, "a quantifier")?;
        self.step(codes.clone().count())?;
        let saved = self.bind(variable, 0);
        self.depth += 1;
        let mut instances = Vec::new();
        for code in codes {
            self.bind(variable, code);
            let member = self.circuit.find(self.tables.member(sort, code));
            let instance = self.formula(body)?;
            instances.push(self.circuit.or([!member, instance]));
            if instances.last() == Some(&Lit::FALSE) {
                break;
            }
        }
        self.depth -= 1;
        self.bind(variable, saved);
        Ok(self.circuit.and(instances))
    }

    fn comparison(&mut self, id: TermId, op: Op, index: u32) -> Result<Lit> {
        let args = self.arguments(id)?;
        if op == Op::Distinct {
            self.step(args.len() * args.len() * args[0].len() / 2)?;
        }
        let circuit = &mut self.circuit;
        let mut parts = SmallVec::<[Lit; 8]>::new();
        for (position, left) in args.iter().enumerate() {
            let reach = if op == Op::Distinct { args.len() } else { 1 };
            for right in args[position + 1..].iter().take(reach) {
                parts.push(match op {
                    Op::Eq => circuit.same(left, right),
                    Op::Distinct => !circuit.same(left, right),
                    Op::Le => circuit.at_most(left, right),
                    Op::Ge => circuit.at_most(right, left),
                    Op::Lt => !circuit.at_most(right, left),
                    Op::Gt => !circuit.at_most(left, right),
                    _ => return self.outside(id, format!("`{}`", op.name())),
                });
            }
        }
        match (op, &args[..]) {
            (Op::Divisible, [arg]) if index > 0 => {
                let multiples = arg.options().into_iter().filter(|o| o.0 % i64::from(index) == 0);
                Ok(circuit.or(multiples.map(|(_, lit)| lit)))
            }
            (_, [_, _, ..]) => Ok(circuit.and(parts)),
            _ => self.outside(id, format!("`{}`", op.name())),
        }
    }

    /// What `result` gives for each tuple that the arguments can be, with the tuple's condition.
    fn cases<T>(
        &mut self,
        args: &[Choice],
        mut result: impl FnMut(&mut Self, &[i64]) -> Result<T>,
    ) -> Result<SmallVec<[(Lit, T); 1]>> {
        let options: SmallVec<[_; 3]> = args.iter().map(Choice::options).collect();
        let count = options.iter().fold(1usize, |count, all| count.saturating_mul(all.len()));
        self.step(count)?;
        let mut cases = SmallVec::with_capacity(count);
        let (mut codes, mut guards) = (Codes::new(), SmallVec::<[Lit; 4]>::new());
        for mut number in 0..count {
            codes.clear();
            for options in &options {
                let (code, guard) = options[number % options.len()];
                number /= options.len();
                codes.push(code);
                guards.push(guard);
            }
            self.step(0)?;
            cases.push((self.circuit.and(guards.drain(..)), result(self, &codes)?));
        }
        Ok(cases)
    }

    fn new_choice(&mut self, id: TermId) -> Result<Choice> {
        let term = &self.store[id];
        match (&term.kind, &term.args[..]) {
            (TermKind::Element(number), _) => Ok(Choice::Known((*number).into())),
            (TermKind::Construct(number), []) => Ok(Choice::Known((*number).into())),
            (TermKind::Number(number), _) if term.sort == Sort::int() => {
                match number.numerator().try_into() {
                    Ok(code) => Ok(Choice::Known(code)),
                    Err(_) => self.outside(id, "an integer of more than 64 bits"),
                }
            }
            (&TermKind::Op(Op::Ite, _), &[condition, yes, no]) => match self.formula(condition)? {
                Lit::TRUE => self.choice(yes),
                Lit::FALSE => self.choice(no),
                condition => {
                    let cases = [(condition, self.choice(yes)?), (!condition, self.choice(no)?)];
                    Ok(self.circuit.choose(&cases))
                }
            },
            (&TermKind::Op(op, _), _) if term.sort == Sort::int() => self.arithmetic(id, op),
            (&TermKind::Call(function), _) => {
                let size = self.codes(id, term.sort, "a function")?.count();
                self.step(size)?;
                let args = self.arguments(id)?;
                let cases = self.cases(&args, |this, args| {
                    this.tables.value(&mut this.circuit, Symbol::Function(function), args)
                })?;
                Ok(self.circuit.choose(&cases))
            }
            (&TermKind::Cardinality(predicate), _) => {
                let sort = self.store[predicate].params[0];
                let codes = self.codes(id, sort, "a cardinality")?;
                self.step(codes.clone().count().saturating_pow(2))?;
                let mut bits = Vec::new();
                for code in codes {
                    let holds = self.apply(predicate, &[code])?.is(1);
                    bits.push(Choice::bit(
                        self.circuit.and([self.tables.member(sort, code), holds]),
                    ));
                }

                self.circuit.sum(&bits).map_or_else(|| self.outside(id, "a huge count"), Ok)
            }
            _ => self.outside(id, format!("a term of sort {}", term.sort.brief())),
        }
    }

    fn arithmetic(&mut self, id: TermId, op: Op) -> Result<Choice> {
        let args = self.arguments(id)?;
        let mut result = match (op, &args[..]) {
            (Op::Sub, [arg]) => self.circuit.map(arg, i64::checked_neg),
            (Op::Abs, [arg]) => self.circuit.map(arg, i64::checked_abs),
            (Op::Add | Op::Sub | Op::Mul | Op::IntDiv | Op::Mod, [first, ..]) => {
                Some(first.clone())
            }
            _ => return self.outside(id, format!("`{}`", op.name())),
        };
        for right in &args[1..] {
            let Some(left) = result else { break };
            self.step(left.len().saturating_mul(right.len()))?;
            result = match op {
                Op::Add => self.circuit.sum(&[left, right.clone()]),
                Op::Sub => self.circuit.combine(&left, right, i64::checked_sub),
                Op::Mul => self.circuit.combine(&left, right, i64::checked_mul),
                _ => self.division(op, &left, right)?,
            };
        }
        result.map_or_else(|| self.outside(id, "an integer of more than 64 bits"), Ok)
    }

    fn division(&mut self, op: Op, left: &Choice, right: &Choice) -> Result<Option<Choice>> {
        let divide = if op == Op::Mod { i64::checked_rem_euclid } else { i64::checked_div_euclid };
        let mut cases = Vec::new();
        for (divisor, guard) in right.options() {
            let quotient = if divisor == 0 {
                let open = self.cases(std::slice::from_ref(left), |this, args| {
                    this.tables.value(&mut this.circuit, Symbol::ByZero(op), args)
                })?;
                Some(self.circuit.choose(&open))
            } else {
                self.circuit.map(left, |dividend| divide(dividend, divisor))
            };
            let Some(quotient) = quotient else { return Ok(None) };
            cases.push((guard, quotient));
        }
        Ok(Some(self.circuit.choose(&cases)))
    }

    /// The value of a declared or defined function.
    fn apply(&mut self, function: FunctionId, args: &[i64]) -> Result<Choice> {
        self.step(0)?;
        let Some(definition) = &self.store[function].definition else {
            return self.tables.value(&mut self.circuit, Symbol::Function(function), args);
        };
        let params = definition.params.iter().zip(args);
        let saved: Vec<_> = params.map(|(&param, &arg)| (param, self.bind(param, arg))).collect();
        self.depth += saved.len();
        let value = self.choice(definition.body);
        self.depth -= saved.len();
        for (param, old) in saved {
            self.bind(param, old);
        }
        value
    }

    fn graph(&mut self, id: TermId, relation: FunctionId, fixed: &[i64]) -> Result<usize> {
        let key = (relation, Codes::from_slice(fixed));
        if let Some(&known) = self.graph_numbers.get(&key) {
            return Ok(known);
        }
        let params = &self.store[relation].params;
        let codes = self.codes(id, params[0], "a closure")?;
        self.step(codes.clone().count().saturating_pow(2))?;
        let mut edges = Vec::new();
        for from in codes.clone() {
            if params.len() == 1 {
                let successor = self.apply(relation, &[from])?;
                edges.extend(codes.clone().map(|to| successor.is(to)));
                continue;
            }
            for to in codes.clone() {
                edges.push(self.apply(relation, &[&[from, to], fixed].concat())?.is(1));
            }
        }
        let members = codes.clone().map(|code| self.tables.member(params[0], code)).collect();
        self.graphs.push(Graph::new(*codes.start(), members, edges));
        self.graph_numbers.insert(key, self.graphs.len() - 1);
        Ok(self.graphs.len() - 1)
    }
}
