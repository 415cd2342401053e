//! Congruence closure with backtracking, explanations and propagation.
//!
//! Nodes have at most two arguments. An equation is a node too, so a false one makes its congruent
//! equations false. A node that is added during the search outlasts backtracking, which undoes only
//! its filing under a signature: the next closure files it again.

use std::collections::hash_map::Entry;

use crate::sat::Lit;
use crate::undo::Scopes;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub type NodeId = u32;

pub const TRUE: NodeId = 0;
pub const FALSE: NodeId = 1;
const NONE: NodeId = u32::MAX;

const EQUATION: u32 = 0;
/// Packs the arguments of a function that has more than two.
const PAIR: u32 = 1;
pub const FIRST_LABEL: u32 = 2;

/// Why two nodes were merged.
#[derive(Clone, Copy)]
enum Cause {
    Literal(Lit),
    Congruent,
    /// Two equations, each the other turned round.
    Mirrored,
    /// The sides of this equation are equal.
    Holds(NodeId),
    /// The sides of this equation are different values.
    Fails(NodeId),
}

struct Node {
    label: u32,
    args: [NodeId; 2],
    /// The next member of the class, in a ring.
    next: NodeId,
    size: u32,
    /// A value is always the root of its class.
    is_value: bool,
    /// The literal that is true exactly when the node is.
    literal: Option<Lit>,
    /// Of a root: one application for each signature that mentions the class.
    parents: Vec<NodeId>,
    /// While merges are logged: a congruent application that stands for this one.
    twin: NodeId,
}

/// The members that a class had before a merge. They stay neighbours in the ring.
#[derive(Clone, Copy)]
pub struct Segment {
    first: NodeId,
    pub root: NodeId,
    pub size: u32,
}

impl Segment {
    pub fn only(node: NodeId) -> Segment {
        Segment { first: node, root: node, size: 1 }
    }
}

#[derive(Clone, Copy)]
pub struct Merge {
    pub absorbed: Segment,
    pub kept: Segment,
    /// A member of each, if they were found to be congruent.
    pub congruent: Option<[NodeId; 2]>,
}

#[derive(Clone, Copy)]
struct Edge {
    target: NodeId,
    cause: Cause,
    /// The last walk to the top of the tree that passed here.
    visited: u64,
    /// The last explanation that used this edge.
    explained: u64,
}

type Signature = (u32, NodeId, NodeId);

enum Undo {
    Merge {
        absorbed: NodeId,
        edge: (NodeId, NodeId),
        parents: u32,
    },
    Signature(Signature),
    /// The root has got one more parent.
    Parent(NodeId),
    Twin(NodeId),
}

pub struct Egraph {
    nodes: Vec<Node>,
    roots: Vec<NodeId>,
    /// The forest of merges, from which explanations are read.
    edges: Vec<Edge>,
    /// Entries whose arguments are no longer roots stay, and are right again after backtracking.
    signatures: FxHashMap<Signature, NodeId>,
    /// By SAT variable, the nodes that have its literal.
    watchers: Vec<SmallVec<[NodeId; 2]>>,
    pending: Vec<(NodeId, NodeId, Cause)>,
    undo: Vec<Undo>,
    /// The nodes before this one have been filed.
    filed: NodeId,
    /// The length of `undo`, and `filed`.
    levels: Vec<(usize, NodeId)>,
    scopes: Vec<NodeId>,
    pub logs_merges: bool,
    /// Those of terms, for E-matching to take before the next decision.
    pub merges: Vec<Merge>,
    /// Literals that follow, each with its node.
    pub implied: Vec<(Lit, NodeId)>,
    to_explain: Vec<(NodeId, NodeId)>,
    walks: u64,
    explanations: u64,
}

impl Default for Egraph {
    fn default() -> Egraph {
        let mut egraph = Egraph {
            nodes: vec![],
            roots: vec![],
            edges: vec![],
            signatures: FxHashMap::default(),
            watchers: vec![],
            pending: vec![],
            undo: vec![],
            filed: 0,
            levels: vec![],
            scopes: vec![],
            logs_merges: false,
            merges: vec![],
            implied: vec![],
            to_explain: vec![],
            walks: 0,
            explanations: 0,
        };
        egraph.leaf(true);
        egraph.leaf(true);
        egraph
    }
}

impl Scopes for Egraph {
    fn open_scope(&mut self) {
        self.scopes.push(self.count());
    }

    /// Backtracking has already taken the scope's nodes out of their classes.
    fn close_scope(&mut self) {
        let count = self.scopes.pop().expect("a scope is open") as usize;
        for literal in self.nodes.drain(count..).filter_map(|node| node.literal) {
            self.watchers[literal.variable() as usize].pop();
        }
        self.roots.truncate(count);
        self.edges.truncate(count);
    }
}

impl Egraph {
    pub fn count(&self) -> u32 {
        self.nodes.len() as u32
    }

    #[inline]
    pub fn root(&self, node: NodeId) -> NodeId {
        self.roots[node as usize]
    }

    /// The node that this one was merged with directly. These edges span each class.
    pub fn neighbour(&self, node: NodeId) -> Option<NodeId> {
        Some(self.edges[node as usize].target).filter(|&target| target != NONE)
    }

    pub fn leaf(&mut self, is_value: bool) -> NodeId {
        let id = self.count();
        let (label, args) = (NONE, [NONE; 2]);
        let (literal, parents, twin) = (None, vec![], NONE);
        self.nodes.push(Node { label, args, next: id, size: 1, is_value, literal, parents, twin });
        self.roots.push(id);
        self.edges.push(Edge { target: NONE, cause: Cause::Congruent, visited: 0, explained: 0 });
        id
    }

    pub fn application(&mut self, label: u32, args: &[NodeId]) -> NodeId {
        let (&last, rest) = args.split_last().expect("an application has arguments");
        match rest.iter().copied().reduce(|a, b| self.binary(PAIR, [a, b])) {
            Some(first) => self.binary(label, [first, last]),
            None => self.binary(label, [last, NONE]),
        }
    }

    pub fn equation(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.binary(EQUATION, [a, b])
    }

    fn binary(&mut self, label: u32, args: [NodeId; 2]) -> NodeId {
        let id = self.leaf(false);
        let node = &mut self.nodes[id as usize];
        (node.label, node.args) = (label, args);
        id
    }

    fn file_new_nodes(&mut self) {
        for id in std::mem::replace(&mut self.filed, self.nodes.len() as NodeId)..self.count() {
            let Node { label, args, .. } = self.nodes[id as usize];
            if label != NONE && self.file(id) {
                for arg in args.into_iter().filter(|&arg| arg != NONE) {
                    let root = self.root(arg);
                    self.nodes[root as usize].parents.push(id);
                    self.log(Undo::Parent(root));
                }
            }
        }
    }

    #[inline]
    fn log(&mut self, undo: Undo) {
        if !self.levels.is_empty() {
            self.undo.push(undo);
        }
    }

    #[inline]
    pub fn label(&self, application: NodeId) -> u32 {
        self.nodes[application as usize].label
    }

    /// Appends the arguments of an application.
    #[inline]
    pub fn add_arguments(&self, mut node: NodeId, out: &mut Vec<NodeId>) {
        let start = out.len();
        loop {
            let [first, last] = self.nodes[node as usize].args;
            out.extend((last != NONE).then_some(last));
            node = first;
            if self.label(node) != PAIR {
                out.push(node);
                return out[start..].reverse();
            }
        }
    }

    #[inline]
    pub fn twin(&self, node: NodeId) -> Option<NodeId> {
        Some(self.nodes[node as usize].twin).filter(|&twin| twin != NONE)
    }

    pub fn is_value(&self, node: NodeId) -> bool {
        self.nodes[node as usize].is_value
    }

    #[inline]
    pub fn class(&self, node: NodeId) -> Segment {
        let root = self.root(node);
        let Node { next, size, .. } = self.nodes[root as usize];
        Segment { first: next, root, size }
    }

    #[inline]
    pub fn members(&self, segment: Segment) -> impl Iterator<Item = NodeId> {
        let next = |&member: &NodeId| Some(self.nodes[member as usize].next);
        std::iter::successors(Some(segment.first), next).take(segment.size as usize)
    }

    /// Ties a new Boolean node to a literal.
    pub fn attach(&mut self, node: NodeId, literal: Lit) {
        let variable = literal.variable() as usize;
        if self.watchers.len() <= variable {
            self.watchers.resize(variable + 1, SmallVec::new());
        }
        self.watchers[variable].push(node);
        self.nodes[node as usize].literal = Some(literal);
    }

    /// Files an application under its present signature. False when it is settled or has a twin.
    #[inline]
    fn file(&mut self, id: NodeId) -> bool {
        let Node { label, args: [a, b], twin, .. } = self.nodes[id as usize];
        if twin != NONE {
            return false;
        }
        let (first, second) = (self.root(a), if b == NONE { NONE } else { self.root(b) });
        let mut signature = (label, first, second);
        if label == EQUATION {
            if first == second {
                if self.root(id) != TRUE {
                    self.pending.push((id, TRUE, Cause::Holds(id)));
                }
                return false;
            }
            if self.nodes[first as usize].is_value && self.nodes[second as usize].is_value {
                if self.root(id) != FALSE {
                    self.pending.push((id, FALSE, Cause::Fails(id)));
                }
                return false;
            }
            signature = (label, first.min(second), first.max(second));
        }
        match self.signatures.entry(signature) {
            Entry::Vacant(entry) => {
                entry.insert(id);
                self.log(Undo::Signature(signature));
                true
            }
            Entry::Occupied(entry) => {
                let twin = *entry.get();
                if self.logs_merges && twin != id && label >= FIRST_LABEL {
                    self.nodes[id as usize].twin = twin;
                    self.log(Undo::Twin(id));
                }
                if self.root(twin) != self.root(id) {
                    let straight = self.root(self.nodes[twin as usize].args[0]) == first;
                    let cause = if straight { Cause::Congruent } else { Cause::Mirrored };
                    self.pending.push((id, twin, cause));
                }
                false
            }
        }
    }

    #[inline]
    pub fn assign(&mut self, literal: Lit) {
        let Some(watchers) = self.watchers.get(literal.variable() as usize) else { return };
        for &id in watchers {
            let node = &self.nodes[id as usize];
            let holds = node.literal == Some(literal);
            if holds && node.label == EQUATION {
                self.pending.push((node.args[0], node.args[1], Cause::Literal(literal)));
            }
            self.pending.push((id, if holds { TRUE } else { FALSE }, Cause::Literal(literal)));
        }
    }

    /// Makes the pending merges. On a contradiction, fails with its true literals in `conflict`.
    pub fn close(&mut self, conflict: &mut Vec<Lit>) -> bool {
        self.file_new_nodes();
        let mut next = 0;
        while let Some(&(a, b, cause)) = self.pending.get(next) {
            next += 1;
            let (p, q) = (self.root(a), self.root(b));
            if p == q {
                continue;
            }
            let (left, right) = (&self.nodes[p as usize], &self.nodes[q as usize]);
            if left.is_value && right.is_value {
                self.pending.clear();
                self.to_explain.extend([(a, p), (b, q)]);
                self.unfold(a, b, cause, conflict);
                self.finish_explanation(conflict);
                return false;
            }
            let weight = |node: &Node| (node.is_value, node.size as usize + node.parents.len());
            if weight(left) > weight(right) {
                self.merge(b, a, cause)
            } else {
                self.merge(a, b, cause)
            }
        }
        self.pending.clear();
        true
    }

    /// Moves the class of `from` into that of `to`.
    fn merge(&mut self, from: NodeId, to: NodeId, cause: Cause) {
        let (absorbed, root) = (self.root(from), self.root(to));
        if self.logs_merges && self.label(absorbed) >= FIRST_LABEL {
            let congruent = matches!(cause, Cause::Congruent).then_some([from, to]);
            self.merges.push(Merge { absorbed: self.class(from), kept: self.class(to), congruent });
        }
        let (mut node, mut incoming) = (from, (to, cause));
        while node != NONE {
            let edge = &mut self.edges[node as usize];
            let outgoing = (edge.target, edge.cause);
            (edge.target, edge.cause) = incoming;
            (node, incoming) = (outgoing.0, (node, outgoing.1));
        }
        let mut member = absorbed;
        loop {
            self.roots[member as usize] = root;
            let node = &self.nodes[member as usize];
            if root <= FALSE
                && let Some(literal) = node.literal
            {
                self.implied.push((if root == TRUE { literal } else { !literal }, member));
            }
            member = node.next;
            if member == absorbed {
                break;
            }
        }
        self.swap_rings(absorbed, root);
        self.nodes[root as usize].size += self.nodes[absorbed as usize].size;
        let parents = self.nodes[root as usize].parents.len() as u32;
        self.log(Undo::Merge { absorbed, edge: (from, to), parents });
        for place in 0..self.nodes[absorbed as usize].parents.len() {
            let parent = self.nodes[absorbed as usize].parents[place];
            if self.file(parent) {
                self.nodes[root as usize].parents.push(parent);
            }
        }
    }

    /// Joins two rings, or splits the ring that joining them made.
    fn swap_rings(&mut self, a: NodeId, b: NodeId) {
        let next = self.nodes[a as usize].next;
        self.nodes[a as usize].next = std::mem::replace(&mut self.nodes[b as usize].next, next);
    }

    /// The invariant between merges: classes are rings with one root, and applications with equal
    /// arguments are in one class.
    pub fn is_closed(&self) -> bool {
        let mut classes = FxHashMap::default();
        self.pending.is_empty()
            && (0..).zip(&self.nodes).all(|(id, node): (NodeId, &Node)| {
                let args = node.args.map(|arg| if arg == NONE { NONE } else { self.root(arg) });
                let root = self.root(id);
                self.root(node.next) == root
                    && (node.label == NONE
                        || *classes.entry((node.label, args)).or_insert(root) == root)
            })
    }

    pub fn push(&mut self) {
        self.levels.push((self.undo.len(), self.filed));
    }

    pub fn pop_to(&mut self, level: usize) {
        let length;
        (length, self.filed) = self.levels[level];
        self.merges.clear();
        self.levels.truncate(level);
        self.pending.clear();
        self.implied.clear();
        while self.undo.len() > length {
            match self.undo.pop().expect("the log is longer than `length`") {
                Undo::Signature(signature) => drop(self.signatures.remove(&signature)),
                Undo::Parent(root) => drop(self.nodes[root as usize].parents.pop()),
                Undo::Twin(node) => self.nodes[node as usize].twin = NONE,
                Undo::Merge { absorbed, edge: (from, to), parents } => {
                    let root = self.root(absorbed);
                    self.nodes[root as usize].parents.truncate(parents as usize);
                    self.nodes[root as usize].size -= self.nodes[absorbed as usize].size;
                    self.swap_rings(absorbed, root);
                    let mut member = absorbed;
                    while self.roots[member as usize] != absorbed {
                        self.roots[member as usize] = absorbed;
                        member = self.nodes[member as usize].next;
                    }
                    // A later merge may have turned the edge round.
                    let tail = if self.edges[from as usize].target == to { from } else { to };
                    self.edges[tail as usize].target = NONE;
                }
            }
        }
    }

    /// Adds the true literals that make `a` and `b` equal.
    pub fn explain(&mut self, a: NodeId, b: NodeId, out: &mut Vec<Lit>) {
        self.to_explain.push((a, b));
        self.finish_explanation(out);
    }

    fn unfold(&mut self, a: NodeId, b: NodeId, cause: Cause, out: &mut Vec<Lit>) {
        let args = |node: NodeId| self.nodes[node as usize].args;
        match cause {
            Cause::Literal(literal) => out.push(literal),
            Cause::Congruent => self.to_explain.extend(args(a).into_iter().zip(args(b))),
            Cause::Mirrored => {
                self.to_explain.extend(args(a).into_iter().zip(args(b).into_iter().rev()));
            }
            Cause::Holds(equation) => self.to_explain.push(args(equation).into()),
            Cause::Fails(equation) => {
                self.to_explain
                    .extend(args(equation).map(|side| (side, self.roots[side as usize])));
            }
        }
    }

    fn finish_explanation(&mut self, out: &mut Vec<Lit>) {
        self.explanations += 1;
        while let Some((a, b)) = self.to_explain.pop() {
            if a == b {
                continue;
            }
            let meeting = self.common_ancestor(a, b);
            for mut node in [a, b] {
                while node != meeting {
                    let edge = &mut self.edges[node as usize];
                    let Edge { target, cause, explained, .. } = *edge;
                    edge.explained = self.explanations;
                    if explained != self.explanations {
                        self.unfold(node, target, cause, out);
                    }
                    node = target;
                }
            }
        }
    }

    fn common_ancestor(&mut self, mut a: NodeId, mut b: NodeId) -> NodeId {
        self.walks += 1;
        // The two climb in turn, so that the work follows the length of the path between them.
        loop {
            if a != NONE {
                let edge = &mut self.edges[a as usize];
                if std::mem::replace(&mut edge.visited, self.walks) == self.walks {
                    return a;
                }
                a = edge.target;
            }
            assert!(a != NONE || b != NONE, "explained nodes are in one class");
            (a, b) = (b, a);
        }
    }
}
