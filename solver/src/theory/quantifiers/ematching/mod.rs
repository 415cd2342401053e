//! Incremental E-matching: the triggers of the relevant universal formulas are matched against the
//! relevant terms, modulo the equations in the e-graph.
//!
//! The invariant is that each match in the present branch has been found, and is an instance or
//! waits to be one. Soundness does not rest on it, since any instance is valid.

mod index;
mod machine;
mod program;
mod queue;
mod triggers;

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;

use self::index::{Index, Shapes, Touched, bit, is_matched};
use self::machine::Machine;
use self::program::{Program, Step, compile};
pub use self::queue::Allowance;
use self::queue::{Match, Queue};
use self::triggers::Variables;
use crate::engine::Engine;
use crate::term::budget::Outcome;
use crate::term::{Args, Kind, Term};
use crate::theory::uf::{Merge, NodeId};
use crate::tuning;
use crate::undo::{Lists, Map, Scopes, Set, Stack, Table, scopes};

#[derive(Default)]
pub struct Matcher {
    programs: Stack<(Program, Source)>,
    /// The programs of each formula, and which of them begin at a trigger's first pattern.
    compiled: Map<Term, (Range<usize>, Vec<usize>)>,
    /// By the label that they begin with.
    entries: Lists<Entry>,
    shapes: Shapes,
    branch: Branch,
    registers: Vec<NodeId>,
}

scopes!(Matcher { scoped: programs, compiled, entries, shapes; lasting: branch, registers });

/// What backtracking undoes.
#[derive(Default)]
struct Branch {
    index: Index,
    /// By term.
    is_active: Table<bool>,
    /// Hashes of a formula and the classes of its values. A collision loses an instance, no more.
    fingerprints: Set<u64>,
    queue: Queue,
}

scopes!(Branch { scoped: index, is_active, fingerprints, queue; lasting: });

/// What a program's matches are for, and how far its trigger is trusted.
#[derive(Clone, Copy)]
struct Source {
    universal: Term,
    weight: u32,
    /// The cost from which an instance counts against the quota.
    deep_cost: u32,
    most_steps: u32,
}

/// A program, with enough of it to rule out most applications unread.
#[derive(Clone, Copy)]
struct Entry {
    program: u32,
    universal: Term,
    /// An argument, and a label that its class must have.
    needs: Option<(u8, u32)>,
}

impl Matcher {
    pub fn push(&mut self) {
        self.branch.open_scope();
    }

    pub fn pop(&mut self) {
        self.branch.close_scope();
    }

    /// Finds the matches that the merges, applications and formulas bring.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        merges: &[Merge],
        applications: &[NodeId],
        universals: &[Term],
    ) -> Outcome<()> {
        let (mut touched, index) = (Touched::default(), &mut self.branch.index);
        merges.iter().for_each(|merge| index.merge(engine, &self.shapes, merge, &mut touched));
        for &node in applications.iter().filter(|&&node| is_matched(engine, node)) {
            index.add_application(engine, node, &mut self.registers);
            touched.add(node);
        }
        index.climb(engine, &self.shapes, &mut touched);
        for node in touched.nodes {
            engine.budget.step(&engine.terms)?;
            self.match_application(engine, node);
        }
        universals.iter().try_for_each(|&universal| self.activate(engine, universal))
    }

    fn match_application(&mut self, engine: &Engine, node: NodeId) {
        let (egraph, mut labels) =
            (&engine.theories.uf.egraph, smallvec::SmallVec::<[_; 8]>::new());
        egraph.add_arguments(node, &mut self.registers);
        let classes = &self.branch.index.classes;
        labels.extend(
            self.registers.drain(..).map(|arg| classes.get(egraph.root(arg) as usize).labels),
        );
        for Entry { program, universal, needs } in self.entries.get(egraph.label(node) as usize) {
            let is_possible = |(place, label): (u8, u32)| {
                labels.get(usize::from(place)).is_some_and(|labels| labels & bit(label) != 0)
            };
            if needs.is_none_or(is_possible) && self.branch.is_active.get(universal.index()) {
                self.branch.run(
                    engine,
                    &self.programs,
                    program as usize,
                    node,
                    &mut self.registers,
                );
            }
        }
    }

    fn activate(&mut self, engine: &mut Engine, universal: Term) -> Outcome<()> {
        if !self.compiled.contains_key(&universal) {
            self.compile(engine, universal)?;
        }
        self.branch.is_active.set(universal.index(), true);
        let (programs, firsts) = &self.compiled[&universal];
        for (program, _) in &self.programs[programs.clone()] {
            self.branch.index.add_ground_terms(engine, program);
        }
        for &first in firsts {
            let candidates = self.branch.index.by_label.get(self.programs[first].0.label as usize);
            let candidates: Vec<_> = candidates.filter(|&node| is_matched(engine, node)).collect();
            for node in candidates.into_iter().rev() {
                engine.budget.step(&engine.terms)?;
                self.branch.run(engine, &self.programs, first, node, &mut self.registers);
            }
        }
        Ok(())
    }

    fn compile(&mut self, engine: &mut Engine, universal: Term) -> Outcome<()> {
        let (quantifier, start, mut firsts) =
            (engine.terms.quantifier(universal), self.programs.len(), vec![]);
        let weight = engine.terms.attributes(universal).weight;
        // A loop without a weight never gets any dearer.
        let deep_cost = if weight == 0 { 1 } else { tuning::least_deep_cost() };
        let given = Source { universal, weight, deep_cost, most_steps: tuning::matching_steps() };
        for patterns in given_triggers(engine, quantifier.hints) {
            firsts.extend(self.add_trigger(engine, given, &patterns)?);
        }
        if firsts.is_empty() && quantifier.variables.len() <= Variables::BITS as usize {
            for patterns in triggers::infer(&engine.terms, &quantifier) {
                // Nobody has vouched for these, and several patterns can match very often.
                let deep_cost = if patterns.len() == 1 { deep_cost } else { 0 };
                let inferred =
                    Source { deep_cost, most_steps: tuning::inferred_matching_steps(), ..given };
                firsts.extend(self.add_trigger(engine, inferred, &patterns)?);
            }
        }
        tracing::trace!(
            name = &*engine.terms.attributes(universal).name,
            triggers = firsts.len(),
            "compiled"
        );
        self.compiled.insert(universal, (start..self.programs.len(), firsts));
        Ok(())
    }

    /// Gives its first program, unless it binds too few variables.
    fn add_trigger(
        &mut self,
        engine: &mut Engine,
        source: Source,
        patterns: &[Term],
    ) -> Outcome<Option<usize>> {
        let universal = source.universal;
        let (variables, start) =
            (engine.terms.quantifier(universal).variables, self.programs.len());
        for first in 0..patterns.len() {
            let Some(program) = compile(engine, &variables, patterns, first)? else { break };
            let arity = engine.terms.args(patterns[first]).len();
            let needs = program.steps.iter().find_map(|step| match *step {
                Step::Member(place, label) | Step::Is(place, label) if place < arity => {
                    Some((place.try_into().ok()?, label))
                }
                _ => None,
            });
            let entry = Entry { program: self.programs.len() as u32, universal, needs };
            self.entries.push(program.label as usize, entry);
            self.shapes.add(&program);
            self.programs.push((program, source));
        }
        Ok((self.programs.len() > start).then_some(start))
    }
}

impl Branch {
    fn run(
        &mut self,
        engine: &Engine,
        programs: &[(Program, Source)],
        number: usize,
        node: NodeId,
        registers: &mut Vec<NodeId>,
    ) {
        let (&(ref program, Source { universal, weight, deep_cost, most_steps }), egraph) =
            (&programs[number], &engine.theories.uf.egraph);
        let Branch { index, fingerprints, queue, .. } = self;
        let report = |registers: &[NodeId], generation: u32| {
            let mut hasher = rustc_hash::FxBuildHasher.build_hasher();
            universal.hash(&mut hasher);
            for binding in &program.bindings {
                // The hasher alone is linear, and node numbers are close together.
                (egraph.root(registers[binding.register]), binding.sum, hasher.finish())
                    .hash(&mut hasher);
            }
            if fingerprints.add(hasher.finish()) {
                let values = program.bindings.iter().map(|binding| registers[binding.register]);
                let cost = generation.saturating_add(weight);
                queue.add(
                    Match { universal, program: number as u32, cost, is_deep: cost >= deep_cost },
                    values,
                );
            }
        };
        Machine { engine, index, registers, steps_left: most_steps, report }.enter(
            node,
            &program.steps,
            0,
        );
    }
}

/// The `:pattern`s in which rewriting has left only applications.
fn given_triggers(engine: &Engine, hints: Term) -> Vec<Args> {
    let terms = &engine.terms;
    let application = |&pattern: &Term| {
        let pattern = pattern.positive();
        // A tester has become an equation about a tag.
        let sides = if terms.kind(pattern) == Kind::Eq { terms.args(pattern) } else { &[] };
        let tag = sides.iter().copied().find(|&side| terms.kind(side) == Kind::Tag);
        Some(tag.unwrap_or(pattern)).filter(|&term| engine.is_application(term))
    };
    let triggers = terms.patterns(hints, Kind::Pattern);
    triggers.filter_map(|patterns| patterns.iter().map(application).collect()).collect()
}
