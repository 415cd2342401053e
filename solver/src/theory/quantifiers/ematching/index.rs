//! The relevant applications of the e-graph, indexed for matching, and the inverted paths by which
//! a merge finds the few applications that may have gained a match (de Moura and Bjørner).
//!
//! Sets of labels are approximated by 64 bits, which can only cause a needless attempt.

use rustc_hash::FxHashSet;

use super::program::{Program, Watch};
use crate::engine::{Engine, Item};
use crate::theory::uf::{self, Merge, NodeId, Segment};
use crate::undo::{Lists, Table, scopes};

pub type Labels = u64;

pub fn bit(label: u32) -> Labels {
    1 << (label % Labels::BITS)
}

/// How a label occurs in the patterns.
#[derive(Clone, Copy, Default)]
struct Shape {
    children: Labels,
    has_join: bool,
    is_nested: bool,
}

/// Lasts as long as the programs do.
#[derive(Default)]
pub struct Shapes {
    by_label: Table<Shape>,
    /// By the number of a bit, the labels that have it among their children.
    parents: Table<Labels>,
}

scopes!(Shapes { scoped: by_label, parents; lasting: });

/// A place in [`Shapes::parents`] that no bit has, for the labels with a join.
const JOINS: usize = Labels::BITS as usize;

impl Shapes {
    pub fn add(&mut self, program: &Program) {
        for &(parent, watch) in &program.watches {
            let mut shape = self.by_label.get(parent as usize);
            let place = match watch {
                Watch::Label(child) | Watch::Ground(child) => {
                    shape.children |= bit(child);
                    bit(child).trailing_zeros() as usize
                }
                Watch::Join => JOINS,
            };
            shape.has_join |= place == JOINS;
            self.by_label.set(parent as usize, shape);
            self.parents.set(place, self.parents.get(place) | bit(parent));
            if let Watch::Label(child) = watch {
                let shape = Shape { is_nested: true, ..self.by_label.get(child as usize) };
                self.by_label.set(child as usize, shape);
            }
        }
    }

    fn parents_of(&self, mut labels: Labels) -> Labels {
        let mut parents = 0;
        while labels != 0 {
            parents |= self.parents.get(labels.trailing_zeros() as usize);
            labels &= labels - 1;
        }
        parents
    }
}

#[derive(Clone, Copy, Default)]
pub struct Class {
    /// Of its members, and the bits of its nodes that patterns name.
    pub labels: Labels,
    /// Of the applications that have a member as an argument, and their number.
    parents: Labels,
    uses: u32,
}

/// Backtracking undoes it.
#[derive(Default)]
pub struct Index {
    pub by_label: Lists<NodeId>,
    /// By node, the applications that have it as an argument.
    pub uses: Lists<NodeId>,
    /// By root.
    pub classes: Table<Class>,
}

scopes!(Index { scoped: by_label, uses, classes; lasting: });

/// Whether the application counts, and no congruent one stands for it.
#[inline]
pub fn is_matched(engine: &Engine, node: NodeId) -> bool {
    let is_relevant = |node| engine.relevancy.has(Item::Node(node));
    is_relevant(node) && !engine.theories.uf.egraph.twin(node).is_some_and(is_relevant)
}

/// The members that a pattern may match in the place of `node`. Two formulas that merely have one
/// value are not taken for each other.
#[inline]
pub fn equals(engine: &Engine, node: NodeId) -> Segment {
    let class = engine.theories.uf.egraph.class(node);
    if class.root <= uf::FALSE { Segment::only(node) } else { class }
}

/// The applications to match again.
#[derive(Default)]
pub struct Touched {
    pub nodes: Vec<NodeId>,
    seen: FxHashSet<NodeId>,
    /// Roots whose parents have been touched on behalf of a label.
    climbed: FxHashSet<(NodeId, u32)>,
}

impl Touched {
    pub fn add(&mut self, node: NodeId) {
        if self.seen.insert(node) {
            self.nodes.push(node);
        }
    }
}

impl Index {
    fn change(&mut self, engine: &Engine, node: NodeId, change: impl FnOnce(&mut Class)) {
        let root = engine.theories.uf.egraph.root(node) as usize;
        let mut class = self.classes.get(root);
        change(&mut class);
        self.classes.set(root, class);
    }

    /// All merges must have been taken in.
    pub fn add_application(&mut self, engine: &Engine, node: NodeId, arguments: &mut Vec<NodeId>) {
        let label = engine.theories.uf.egraph.label(node);
        self.by_label.push(label as usize, node);
        self.change(engine, node, |class| class.labels |= bit(label));
        engine.theories.uf.egraph.add_arguments(node, arguments);
        for argument in arguments.drain(..) {
            self.uses.push(argument as usize, node);
            self.change(engine, argument, |class| {
                class.parents |= bit(label);
                class.uses += 1;
            });
        }
    }

    pub fn add_ground_terms(&mut self, engine: &Engine, program: &Program) {
        for (_, watch) in &program.watches {
            if let Watch::Ground(node) = *watch {
                self.change(engine, node, |class| class.labels |= bit(node));
            }
        }
    }

    pub fn merge(
        &mut self,
        engine: &Engine,
        shapes: &Shapes,
        merge: &Merge,
        touched: &mut Touched,
    ) {
        let [a, b] = [merge.absorbed, merge.kept].map(|side| self.classes.get(side.root as usize));
        if a.labels | a.parents != 0 {
            let (labels, parents) = (a.labels | b.labels, a.parents | b.parents);
            self.classes
                .set(merge.kept.root as usize, Class { labels, parents, uses: a.uses + b.uses });
        }
        let joins = shapes.parents.get(JOINS);
        let is_join = a.parents & joins != 0 && b.parents & joins != 0;
        // A new join has a parent on each side, so one side finds it.
        let sides = [(merge.absorbed, a, b, a.uses <= b.uses), (merge.kept, b, a, a.uses > b.uses)];
        for (side, own, other, is_smaller) in sides {
            let joins = is_join && is_smaller;
            if joins || own.parents != 0 && own.parents & shapes.parents_of(other.labels) != 0 {
                let gains =
                    |shape: Shape| joins && shape.has_join || shape.children & other.labels != 0;
                self.touch_parents(engine, shapes, side, gains, touched);
            }
        }
    }

    fn touch_parents(
        &self,
        engine: &Engine,
        shapes: &Shapes,
        members: Segment,
        gains: impl Fn(Shape) -> bool,
        touched: &mut Touched,
    ) {
        let egraph = &engine.theories.uf.egraph;
        for parent in egraph.members(members).flat_map(|member| self.uses.get(member as usize)) {
            if gains(shapes.by_label.get(egraph.label(parent) as usize))
                && is_matched(engine, parent)
            {
                touched.add(parent);
            }
        }
    }

    /// Adds the applications above the touched ones, as far as patterns nest them.
    pub fn climb(&self, engine: &Engine, shapes: &Shapes, touched: &mut Touched) {
        let (egraph, mut next) = (&engine.theories.uf.egraph, 0);
        while let Some(&node) = touched.nodes.get(next) {
            next += 1;
            let (label, class) = (egraph.label(node), equals(engine, node));
            let parents = self.classes.get(egraph.root(node) as usize).parents;
            if shapes.by_label.get(label as usize).is_nested
                && parents & shapes.parents_of(bit(label)) != 0
                && touched.climbed.insert((class.root, label))
            {
                self.touch_parents(
                    engine,
                    shapes,
                    class,
                    |shape| shape.children & bit(label) != 0,
                    touched,
                );
            }
        }
    }
}
