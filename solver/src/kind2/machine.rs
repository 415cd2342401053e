//! A transition system over one constant for each variable and step.

use rustc_hash::FxHashMap;
use smtls_terms::{
    FunctionId, Name, Op, Quoted, RBig, Sort, Store, Term, TermId, TermKind, VariableId, with_stack,
};

use super::Question;
use super::project::{Cube, project};
use super::prover::Prover;
use crate::answer::Reason;
use crate::build::Builder;
use crate::limits::{Limits, UnfoldingLimit};
use crate::print;
use crate::survey::Survey;

pub struct Variable {
    pub name: Name,
    pub sort: Sort,
    pub is_constant: bool,
    /// Its value has no bearing on what follows, so no invariant is sought for it.
    pub is_input: bool,
}

/// Formulas about one state are over step 0, and those about a transition over steps 0 and 1.
#[derive(Clone)]
pub struct Formulas {
    /// What holds of every state: the script's assertions, and any ranges that are assumed.
    pub always: TermId,
    pub init: TermId,
    pub trans: TermId,
    pub properties: Vec<TermId>,
}

pub struct Machine {
    pub build: Builder,
    /// The system's own, then the script's declared constants.
    pub variables: Vec<Variable>,
    /// As the script has them. Proofs are checked against these.
    pub written: Formulas,
    /// With definitions unfolded, for the search.
    pub flat: Formulas,
    /// The bounds of the ranges that are not assumed, which are likely to be invariants.
    pub ranges: Vec<TermId>,
    /// By step and variable.
    cells: Vec<Vec<TermId>>,
    /// The step and variable of each cell. A constant has step 0.
    places: FxHashMap<TermId, (usize, usize)>,
    shifted: FxHashMap<(TermId, usize), TermId>,
}

impl Machine {
    pub fn new(question: &Question<'_>, limits: &Limits) -> Result<Machine, Reason> {
        let Question { store, system, properties, assertions, declared } = *question;
        let goals = properties.iter().map(|property| property.formula);
        let roots: Vec<_> = goals.clone().chain([system.init, system.trans]).collect();
        let survey = Survey::new(store, &[&roots, assertions].concat(), declared);
        if !survey.recursive(store).is_empty() {
            let cause = "a system with a recursive definition".into();
            return Err(Reason::Unsupported { cause, term: None });
        }
        let mut build = Builder::new(store.clone());
        let truth = build.bool(true);
        let none = Formulas { always: truth, init: truth, trans: truth, properties: Vec::new() };
        let variables = system.state.iter().map(|variable| Variable {
            name: store[variable.current].name.clone(),
            sort: store[variable.current].sort,
            is_constant: variable.next.is_none(),
            is_input: false,
        });
        let mut machine = Machine {
            build,
            variables: variables.collect(),
            written: none.clone(),
            flat: none,
            ranges: Vec::new(),
            cells: Vec::new(),
            places: FxHashMap::default(),
            shifted: FxHashMap::default(),
        };
        machine.state(0);
        declared.iter().for_each(|&function| machine.add_global(function));

        let (now, next) = (machine.state(0), machine.state(1));
        let build = &mut machine.build;
        let (mut cells, mut always) = (Vec::<(VariableId, TermId)>::new(), assertions.to_vec());
        for (index, variable) in system.state.iter().enumerate() {
            cells.push((variable.current, now[index]));
            cells.extend(variable.next.map(|variable| (variable, next[index])));
            if let Some((low, high)) = &variable.range {
                let [low, high] = [low, high].map(|bound| {
                    build.term(TermKind::Number(RBig::from(bound.clone())), Sort::int(), &[])
                });
                let bounds = if system.assumes_ranges { &mut always } else { &mut machine.ranges };
                bounds.push(build.op(Op::Le, Sort::bool(), &[low, now[index]]));
                bounds.push(build.op(Op::Le, Sort::bool(), &[now[index], high]));
            }
        }
        let written = Formulas {
            always: build.and(&always),
            init: build.substitute(system.init, &cells),
            trans: build.substitute(system.trans, &cells),
            properties: goals.map(|goal| build.substitute(goal, &cells)).collect(),
        };
        let mut unfolder =
            Unfolder { build, limits, most: UnfoldingLimit::of(store), done: FxHashMap::default() };
        let mut flatten = |term| unfolder.unfold(term);
        machine.flat = Formulas {
            always: flatten(written.always)?,
            init: flatten(written.init)?,
            trans: flatten(written.trans)?,
            properties: written.properties.iter().map(|&p| flatten(p)).collect::<Result<_, _>>()?,
        };
        machine.written = written;
        Ok(machine)
    }

    fn add_global(&mut self, id: FunctionId) {
        let function = &self.build.store[id];
        if function.params.is_empty() {
            let (name, sort) = (function.name.clone(), function.result);
            let cell = self.build.call(id, &[]);
            self.places.insert(cell, (0, self.variables.len()));
            self.cells[0].push(cell);
            self.variables.push(Variable { name, sort, is_constant: true, is_input: false });
        }
    }

    pub fn store(&self) -> &Store {
        &self.build.store
    }

    /// The cells of all variables at `step`.
    pub fn state(&mut self, step: usize) -> Vec<TermId> {
        self.reach(step);
        self.cells[step].clone()
    }

    fn reach(&mut self, last: usize) {
        for step in self.cells.len()..=last {
            let mut row = Vec::new();
            for (index, Variable { name, sort, is_constant, .. }) in
                self.variables.iter().enumerate()
            {
                if *is_constant && step > 0 {
                    row.push(self.cells[0][index]);
                    continue;
                }
                let name = if *is_constant { name.to_string() } else { format!("{name}@{step}") };
                let function = self.build.declare(name, &[], *sort);
                row.push(self.build.call(function, &[]));
                self.places.insert(row[index], (step, index));
            }
            self.cells.push(row);
        }
    }

    /// The step of a term that is a cell.
    pub fn step_of(&self, term: TermId) -> Option<usize> {
        self.places.get(&term).map(|place| place.0)
    }

    pub fn is_input(&self, term: TermId) -> bool {
        self.places.get(&term).is_some_and(|place| self.variables[place.1].is_input)
    }

    /// Literals over step 0 under which `formulas` can be satisfied; see [`project`].
    pub fn project(&mut self, prover: &mut Prover, formulas: &[TermId]) -> Result<Cube, Reason> {
        let step_of = |_: &Store, term| self.places.get(&term).map(|place| place.0);
        project(&mut self.build, &step_of, prover, formulas)
    }

    /// [`print::self_contained`], with the script's names for the cells. Of two steps in the term, the
    /// later one is primed.
    pub fn self_contained(&self, reason: Reason) -> Reason {
        let Reason::Unsupported { term: Some(term), .. } = reason else { return reason };
        let mut store = self.store().clone();
        let terms = Survey::new(&store, &[term], &[]).terms;
        let cells: Vec<_> =
            terms.iter().filter_map(|&id| Some((id, *self.places.get(&id)?))).collect();
        let changing = cells.iter().filter(|(_, (_, index))| !self.variables[*index].is_constant);
        let first = changing.map(|(_, (step, _))| *step).min().unwrap_or(0);
        for (cell, (step, index)) in cells {
            let name = Quoted(&self.variables[index].name);
            let text = if step > first { format!("`(prime {name})`") } else { format!("`{name}`") };
            store[cell].kind = TermKind::Unsupported(text.into());
        }
        print::self_contained(&store, reason)
    }

    /// The same term, `steps` later.
    pub fn shift(&mut self, term: TermId, steps: usize) -> TermId {
        if let Some(&(step, index)) = self.places.get(&term) {
            self.reach(step + steps);
            return self.cells[step + steps][index];
        }
        if steps == 0 || self.build.store[term].args.is_empty() {
            return term;
        }
        if let Some(&known) = self.shifted.get(&(term, steps)) {
            return known;
        }
        let mut args = self.build.store[term].args.clone();
        with_stack(|| args.iter_mut().for_each(|arg| *arg = self.shift(*arg, steps)));
        let result = self.build.rebuild(term, &args);
        self.shifted.insert((term, steps), result);
        result
    }

    /// The transition from `step`, with what always holds of the state that it leads to.
    pub fn transition(&mut self, (trans, always): (TermId, TermId), step: usize) -> TermId {
        let parts = [self.shift(trans, step), self.shift(always, step + 1)];
        self.build.and(&parts)
    }

    pub fn flat_transition(&mut self, step: usize) -> TermId {
        self.transition((self.flat.trans, self.flat.always), step)
    }

    /// That `formula` is false at `step`.
    pub fn fails_at(&mut self, formula: TermId, step: usize) -> TermId {
        let shifted = self.shift(formula, step);
        self.build.not(shifted)
    }
}

/// The terms without any call of a definition. None of those may be recursive.
pub fn unfold_definitions(
    build: &mut Builder,
    terms: &[TermId],
    limits: &Limits,
) -> Result<Vec<TermId>, Reason> {
    let most = UnfoldingLimit::of(&build.store);
    let mut unfolder = Unfolder { build, limits, most, done: FxHashMap::default() };
    terms.iter().map(|&term| unfolder.unfold(term)).collect()
}

struct Unfolder<'a> {
    build: &'a mut Builder,
    limits: &'a Limits,
    most: UnfoldingLimit,
    done: FxHashMap<TermId, TermId>,
}

impl Unfolder<'_> {
    fn unfold(&mut self, id: TermId) -> Result<TermId, Reason> {
        if let Some(&known) = self.done.get(&id) {
            return Ok(known);
        }
        self.limits.check_time()?;
        let Term { kind, mut args, .. } = self.build.store[id].clone();
        for arg in &mut args {
            *arg = with_stack(|| self.unfold(*arg))?;
        }
        let definition = match kind {
            TermKind::Call(function) => self.build.store[function].definition.clone(),
            _ => None,
        };
        let result = match definition {
            Some(definition) => {
                let body = with_stack(|| self.unfold(definition.body))?;
                let pairs: Vec<_> = definition.params.iter().copied().zip(args).collect();
                self.build.substitute(body, &pairs)
            }
            None => self.build.rebuild(id, &args),
        };
        self.most.check(self.build.store.term_count())?;
        self.done.insert(id, result);
        Ok(result)
    }
}
