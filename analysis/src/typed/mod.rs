//! The typed tree of one command: what inference hands to the lints, the lowering and the editor.
//!
//! The nodes lie in one vector, each after its children and otherwise in the order of the text. A
//! pass is therefore a loop, and never recurses on the depth of the input.

mod action;
mod node;
mod smt3;
mod target;

use std::ops::{Index, IndexMut};

use smtls_syntax::TextRange;
use smtls_terms::{Head, Sort};

pub(crate) use self::action::{
    Action, Definition, Domain, Properties, StateValues, unknown_meaning,
};
pub(crate) use self::node::{
    Binding, Case, Closure, Conversion, Derived, Hints, Node, NodeKind, Origin, Quantifier, Trigger,
};
pub(crate) use self::smt3::{Assumption, Constant, Instance, Obligation, Predicate};
pub(crate) use self::target::{LocalKind, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    /// The first node of every tree, which stands for any faulty or missing term.
    pub const ERROR: NodeId = NodeId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Who reads a tree. Some nodes are costly, and are there only for the pass that needs them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Only the bindings and their uses, which is all that the hints need of most commands.
    Bindings,
    Lints,
    /// Adds what each name and keyword refers to, and the sorts that places demand.
    Editor,
    Solving,
    /// Adds what `:restrict` demands and grants.
    Proving,
}

/// Whether the sort is one particular first-order sort.
pub(crate) fn is_definite(sort: Sort) -> bool {
    !(sort.has_error()
        || sort.has_hole()
        || sort.has_parameter()
        || sort.has_value()
        || sort.head() == Some(&Head::Arrow))
}

#[derive(Default)]
pub(crate) struct TypedTree {
    nodes: Vec<Node>,
    children: Vec<NodeId>,
    bindings: Vec<Binding>,
}

impl TypedTree {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (NodeId, &Node)> + Clone {
        (0..).map(NodeId).zip(&self.nodes)
    }

    pub fn children(&self, node: &Node) -> &[NodeId] {
        &self.children[node.children.start as usize..node.children.end as usize]
    }

    /// `None` unless the node is a [`NodeKind::Binding`].
    pub fn binding(&self, id: NodeId) -> Option<&Binding> {
        self.binding_of(&self[id])
    }

    pub fn binding_of(&self, node: &Node) -> Option<&Binding> {
        let NodeKind::Binding(index) = node.kind else { return None };
        Some(&self.bindings[index as usize])
    }

    pub fn binding_mut(&mut self, id: NodeId) -> Option<&mut Binding> {
        let NodeKind::Binding(index) = self[id].kind else { return None };
        Some(&mut self.bindings[index as usize])
    }

    pub fn bindings(&self) -> impl Iterator<Item = (NodeId, &Node, &Binding)> {
        self.iter().filter_map(|(id, node)| Some((id, node, self.binding(id)?)))
    }

    /// The variables in scope at a node, the innermost first. Names for values are not among them.
    pub fn variables_at(&self, node: &Node) -> impl Iterator<Item = NodeId> {
        std::iter::successors(node.scope, |&variable| self[variable].scope)
    }

    /// The id that the next node gets.
    pub fn next_id(&self) -> NodeId {
        NodeId(self.nodes.len() as u32)
    }

    pub fn add(
        &mut self,
        kind: NodeKind,
        (sort, range): (Sort, TextRange),
        children: impl IntoIterator<Item = NodeId>,
        scope: Option<NodeId>,
        is_hidden: bool,
    ) -> NodeId {
        let (id, first) = (self.next_id(), self.children.len() as u32);
        self.children.extend(children);
        let children = first..self.children.len() as u32;
        self.nodes.push(Node { kind, sort, range, children, scope, is_written: false, is_hidden });
        id
    }

    /// Gives the kind for the binding's node.
    pub fn add_binding(&mut self, binding: Binding) -> NodeKind {
        self.bindings.push(binding);
        NodeKind::Binding(self.bindings.len() as u32 - 1)
    }
}

impl Index<NodeId> for TypedTree {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl IndexMut<NodeId> for TypedTree {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}
