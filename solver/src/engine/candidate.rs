//! A model made from one complete assignment, in which the theories look for flaws.

use std::collections::BTreeMap;

use smtls_terms::with_stack;

use super::Engine;
use crate::model::domains::{Domains, Names};
use crate::model::interpretation::{Interpretation, head};
use crate::model::{Table, Value};
use crate::statistics;
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Term, Terms};
use crate::theory::uf::{self, NodeId, UfLemma};
use crate::theory::{Lemma, Models, Stage, Theories};

pub enum Verdict {
    /// The lemmas rule this assignment out.
    Flawed(Vec<Lemma>),
    Model(Interpretation),
}

pub struct Candidate<'a> {
    pub engine: &'a mut Engine,
    pub models: Models,
    pub lemmas: Vec<Lemma>,
    /// Its tables are complete from [`Stage::Operators`] on.
    pub interpretation: Interpretation,
    /// A term for each member of an uninterpreted sort.
    pub names: Names,
    /// A theory's made-up values have collided, and it wants another attempt.
    pub is_spoilt: bool,
    /// By root, for the sorts whose values are classes.
    pub class_values: Vec<Option<Value>>,
}

pub fn examine(engine: &mut Engine) -> Outcome<Verdict> {
    statistics::CANDIDATES.add(1);
    let mut attempt = 0;
    loop {
        let mut candidate = Candidate {
            models: Theories::begin_model(engine, attempt),
            lemmas: Vec::new(),
            interpretation: Interpretation::default(),
            names: Names::default(),
            is_spoilt: false,
            class_values: vec![None; engine.theories.uf.egraph.count() as usize],
            engine: &mut *engine,
        };
        candidate.check()?;
        match candidate {
            Candidate { is_spoilt: true, .. } => attempt += 1,
            Candidate { lemmas, .. } if !lemmas.is_empty() => return Ok(Verdict::Flawed(lemmas)),
            Candidate { interpretation, .. } => return Ok(Verdict::Model(interpretation)),
        }
        engine.budget.limits.check_time()?;
    }
}

impl Candidate<'_> {
    fn check(&mut self) -> Outcome<()> {
        use Stage::*;
        for stage in [Shapes, Values, Congruence, Operators, LastCall] {
            if stage == Operators {
                self.tabulate_constants()?;
            }
            Theories::check_model(self, stage)?;
            if self.is_spoilt || stage != Values && !self.lemmas.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn tabulate_constants(&mut self) -> Outcome<()> {
        for place in 0..self.engine.constants.len() {
            let constant = self.engine.constants[place];
            let table = Table { entries: BTreeMap::new(), default: self.value(constant)? };
            self.interpretation.tables.insert(head(&self.engine.terms, constant), table);
        }
        Ok(())
    }

    pub fn terms(&self) -> &Terms {
        &self.engine.terms
    }

    pub fn domains(&self) -> Domains<'_> {
        Domains { sorts: &self.terms().sorts, universes: &self.interpretation.universes }
    }

    /// The terms that have nodes, arguments first.
    pub fn members(&self) -> &[(Term, NodeId)] {
        &self.engine.theories.uf.members
    }

    pub fn root(&self, term: Term) -> NodeId {
        self.engine.theories.uf.root(term)
    }

    /// The value of a registered term.
    pub fn value(&mut self, term: Term) -> Outcome<Value> {
        if self.terms().class(term) != Class::Bool {
            return Theories::value(self, term);
        }
        Ok(Value::Bool(match self.engine.known_literal(term) {
            Some(literal) => self.engine.circuit.solver.value(literal) != term.is_negated(),
            None => self.root(term) == uf::TRUE,
        }))
    }

    /// The value of the term's class, which `make` gives when it is first asked for.
    pub fn class_value(
        &mut self,
        term: Term,
        make: impl FnOnce(&mut Self, NodeId) -> Outcome<Value>,
    ) -> Outcome<Value> {
        let root = self.root(term);
        if let Some(known) = &self.class_values[root as usize] {
            return Ok(known.clone());
        }
        self.engine.budget.step(self.terms())?;
        let value = with_stack(|| make(self, root))?;
        Ok(self.class_values[root as usize].insert(value).clone())
    }

    /// Asks for the equation between two terms to be decided, unless they are in one class.
    pub fn compare(&mut self, a: Term, b: Term) {
        if self.root(a) != self.root(b) {
            self.lemmas.push(UfLemma::compare(a, b));
        }
    }
}
