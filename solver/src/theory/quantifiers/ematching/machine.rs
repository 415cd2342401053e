//! Runs a trigger's program on one application, and reports each way in which it matches.

use super::index::{Index, bit, equals, is_matched};
use super::program::Step;
use crate::engine::Engine;
use crate::term::Kind;
use crate::theory::uf::NodeId;

pub struct Machine<'a, F> {
    pub engine: &'a Engine,
    pub index: &'a Index,
    pub registers: &'a mut Vec<NodeId>,
    /// A cross product of patterns can have more matches than any check could use.
    pub steps_left: u32,
    /// Takes the registers, and the highest generation of the applications that matched.
    pub report: F,
}

impl<F: FnMut(&[NodeId], u32)> Machine<'_, F> {
    /// Loads the arguments of the application, and goes on.
    pub fn enter(&mut self, application: NodeId, steps: &[Step], generation: u32) {
        if self.steps_left == 0 {
            return;
        }
        self.steps_left -= 1;
        let (uf, loaded) = (&self.engine.theories.uf, self.registers.len());
        uf.egraph.add_arguments(application, self.registers);
        self.run(steps, generation.max(uf.generation(application)));
        self.registers.truncate(loaded);
    }

    fn run(&mut self, mut steps: &[Step], generation: u32) {
        let (engine, index) = (self.engine, self.index);
        let egraph = &engine.theories.uf.egraph;
        while let Some((&step, rest)) = steps.split_first() {
            let root = |register: usize| egraph.root(self.registers[register]);
            let has = |label: u32| {
                move |node: &NodeId| egraph.label(*node) == label && is_matched(engine, *node)
            };
            let passes = match step {
                Step::Same(a, b) => root(a) == root(b),
                Step::Is(register, node) => root(register) == egraph.root(node),
                Step::IsSum(register) => {
                    let term = engine.theories.uf.term(self.registers[register]);
                    engine.terms.kind(term) == Kind::Sum
                }
                Step::Member(register, label) => {
                    if index.classes.get(root(register) as usize).labels & bit(label) != 0 {
                        let members = egraph.members(equals(engine, self.registers[register]));
                        members
                            .filter(has(label))
                            .for_each(|node| self.enter(node, rest, generation));
                    }
                    false
                }
                Step::Any(Some(register), label) if root(register) > crate::theory::uf::FALSE => {
                    let members = egraph.members(egraph.class(self.registers[register]));
                    let parents = members.flat_map(|member| index.uses.get(member as usize));
                    parents.filter(has(label)).for_each(|node| self.enter(node, rest, generation));
                    false
                }
                Step::Any(_, label) => {
                    let all = index.by_label.get(label as usize);
                    all.filter(has(label)).for_each(|node| self.enter(node, rest, generation));
                    false
                }
            };
            if !passes {
                return;
            }
            steps = rest;
        }
        (self.report)(self.registers, generation);
    }
}
