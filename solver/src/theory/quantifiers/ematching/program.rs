//! A trigger as instructions for a backtracking matcher, which has e-graph nodes in its registers.
//!
//! A part that no node can stand for, such as a sum over a variable, matches anything. That only
//! makes more instances, and every instance is valid.

use std::collections::VecDeque;

use crate::engine::Engine;
use crate::model::interpretation::head;
use crate::term::budget::Outcome;
use crate::term::{Kind, Term};
use crate::theory::arithmetic::Linear;
use crate::theory::uf::NodeId;

/// The matcher recurses once for each step.
const MOST_STEPS: usize = 256;

pub type Register = usize;

#[derive(Clone, Copy)]
pub enum Step {
    /// For each application with this label in the register's class: load its arguments.
    Member(Register, u32),
    /// For each application with this label: load its arguments. If there is a register, the
    /// application has an argument in its class.
    Any(Option<Register>, u32),
    Same(Register, Register),
    Is(Register, NodeId),
    IsSum(Register),
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub register: Register,
    /// The register holds the value of this sum, from which the variable's follows.
    pub sum: Option<Term>,
}

/// What can give an application of a pattern a new match, when one of its arguments is merged.
#[derive(Clone, Copy)]
pub enum Watch {
    /// The class gains an application with this label.
    Label(u32),
    Ground(NodeId),
    /// The argument is a variable that occurs elsewhere too.
    Join,
}

pub struct Program {
    /// Of the application whose arguments are loaded first.
    pub label: u32,
    pub steps: Vec<Step>,
    /// One for each variable.
    pub bindings: Vec<Binding>,
    /// Each with the label of the application.
    pub watches: Vec<(u32, Watch)>,
}

struct Compiler<'a> {
    engine: &'a mut Engine,
    variables: &'a [Term],
    /// By variable, its register and the label of the application that it came from.
    places: Vec<Option<(Register, u32)>>,
    sums: Vec<(Register, Term)>,
    nested: VecDeque<(Register, Term)>,
    registers: usize,
    program: Program,
}

/// Starts at the pattern `first`. `None` if the patterns leave a variable without a value.
pub fn compile(
    engine: &mut Engine,
    variables: &[Term],
    patterns: &[Term],
    first: usize,
) -> Outcome<Option<Program>> {
    let mut rest = patterns.to_vec();
    let first = rest.remove(first);
    let label = engine.theories.uf.label(head(&engine.terms, first));
    let mut compiler = Compiler {
        engine,
        variables,
        places: vec![None; variables.len()],
        sums: vec![],
        nested: VecDeque::new(),
        registers: 0,
        program: Program { label, steps: vec![], bindings: vec![], watches: vec![] },
    };
    compiler.pattern(first)?;
    while !rest.is_empty() {
        let joined = rest.iter().position(|&pattern| compiler.bound_argument(pattern).is_some());
        let next = rest.remove(joined.unwrap_or(0));
        let step = Step::Any(compiler.bound_argument(next), compiler.label(next));
        compiler.program.steps.push(step);
        compiler.pattern(next)?;
    }
    Ok(compiler.finish())
}

impl Compiler<'_> {
    fn label(&mut self, application: Term) -> u32 {
        self.engine.theories.uf.label(head(&self.engine.terms, application))
    }

    fn place(&self, term: Term) -> Option<usize> {
        self.variables.iter().position(|&variable| variable == term)
    }

    fn bound_argument(&self, pattern: Term) -> Option<Register> {
        let args = self.engine.terms.args(pattern).iter();
        args.rev().find_map(|&arg| Some(self.places[self.place(arg)?]?.0))
    }

    /// The arguments of the pattern have just been loaded.
    fn pattern(&mut self, pattern: Term) -> Outcome<()> {
        self.arguments(pattern)?;
        while let Some((register, inner)) = self.nested.pop_front()
            && self.program.steps.len() <= MOST_STEPS
        {
            let step = Step::Member(register, self.label(inner));
            self.program.steps.push(step);
            self.arguments(inner)?;
        }
        Ok(())
    }

    fn arguments(&mut self, application: Term) -> Outcome<()> {
        let parent = self.label(application);
        for arg in self.engine.terms.owned_args(application) {
            let register = self.registers;
            self.registers += 1;
            if let Some(place) = self.place(arg) {
                let (first, first_parent) = *self.places[place].get_or_insert((register, parent));
                if first != register {
                    self.program.steps.push(Step::Same(first, register));
                    self.program
                        .watches
                        .extend([(parent, Watch::Join), (first_parent, Watch::Join)]);
                }
            } else if !self.engine.terms.has_variable(arg) {
                let node = self.engine.ground_node(arg)?;
                self.program.steps.push(Step::Is(register, node));
                self.program.watches.push((parent, Watch::Ground(node)));
            } else if self.engine.is_application(arg) {
                self.nested.push_back((register, arg));
                let watch = Watch::Label(self.label(arg));
                self.program.watches.push((parent, watch));
            } else if self.engine.terms.kind(arg) == Kind::Sum {
                self.sums.push((register, arg));
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Option<Program> {
        for (&variable, place) in self.variables.iter().zip(&self.places) {
            let terms = &self.engine.terms;
            let determines = |&&(_, sum): &&(Register, Term)| {
                let parts = Linear::of(terms, sum).parts;
                let is_known = |part: Term| match self.place(part) {
                    Some(other) => self.places[other].is_some(),
                    None => !terms.has_variable(part),
                };
                terms.sort(sum) == terms.sort(variable)
                    && parts.iter().any(|(part, factor)| *part == variable && factor.is_unit())
                    && parts.iter().all(|(part, _)| *part == variable || is_known(*part))
            };
            self.program.bindings.push(match *place {
                Some((register, _)) => Binding { register, sum: None },
                None => {
                    let &(register, sum) = self.sums.iter().find(determines)?;
                    // Any term would do, but then `f(x + 1)` would match its own instance's `f(x)`.
                    self.program.steps.push(Step::IsSum(register));
                    Binding { register, sum: Some(sum) }
                }
            });
        }
        (self.program.steps.len() <= MOST_STEPS).then_some(self.program)
    }
}
