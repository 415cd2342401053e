//! The assertion stack: all that `pop` takes back.

use std::cell::RefCell;

use smtls_terms::{FunctionId, Name, Objective, Scoped, TermId, Written};

use super::features::Features;
use crate::engine::Solver;

pub struct Assertion {
    pub formula: Written,
    pub name: Option<Name>,
    /// Of this assertion and those below it.
    pub features_so_far: Features,
    /// Tells it apart from every other assertion of the script.
    pub number: usize,
}

#[derive(Default)]
pub struct Stack {
    pub depth: u64,
    pub assertions: Scoped<Assertion>,
    /// Has the same assertions, and works on them only when it is asked.
    pub solver: RefCell<Solver>,
    pub objectives: Scoped<Objective>,
    pub sorts: Scoped<Name>,
    /// Those that a model interprets.
    pub functions: Scoped<FunctionId>,
    pub recursive: Scoped<FunctionId>,
    pub labels: Scoped<FunctionId>,
    /// From `declare-rel`, `declare-var` and `rule`.
    pub relations: Scoped<FunctionId>,
    pub rule_variables: Scoped<FunctionId>,
    pub rules: Scoped<TermId>,
    /// The commands that the embedded solver does not understand and must not ignore.
    pub constraints: Scoped<Name>,
    /// The lines of the faulty commands that keep checks from being answered.
    pub errors: Scoped<u32>,
    /// The commands that an external solver holds, by their numbers in its journal.
    pub mirrored: Scoped<usize>,
}

impl Stack {
    /// Drops `level` and those above it, and gives their mirrored commands.
    pub fn remove_from(&mut self, level: u64) -> Vec<usize> {
        self.depth = level.saturating_sub(1);
        _ = self.assertions.remove_from(level);
        self.solver.get_mut().remove_from(level);
        _ = self.objectives.remove_from(level);
        _ = self.sorts.remove_from(level);
        _ = self.functions.remove_from(level);
        _ = self.recursive.remove_from(level);
        _ = self.labels.remove_from(level);
        _ = self.relations.remove_from(level);
        _ = self.rule_variables.remove_from(level);
        _ = self.rules.remove_from(level);
        _ = self.constraints.remove_from(level);
        _ = self.errors.remove_from(level);
        self.mirrored.remove_from(level).collect()
    }

    pub fn features(&self) -> Features {
        self.assertions.iter().next_back().map_or(Features::default(), |top| top.features_so_far)
    }

    pub fn formulas(&self, assumptions: &[Written]) -> Vec<TermId> {
        let asserted = self.assertions.iter().map(|assertion| &assertion.formula);
        asserted.chain(assumptions).map(|formula| formula.term).collect()
    }

    /// The functions that a model interprets, and the recursive definitions, in order.
    pub fn declared(&self) -> Vec<FunctionId> {
        let mut all: Vec<_> = self.functions.iter().chain(self.recursive.iter()).copied().collect();
        all.sort_unstable();
        // A module's functions are declared again after `reset-assertions`.
        all.dedup();
        all
    }
}
