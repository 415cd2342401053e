//! Difference constraints, `x - y ≤ c`, decided by keeping a graph free of negative cycles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::sat::Lit;

/// Weights count in parts of this size, and a strict bound is one part less. No cycle has enough
/// edges for those parts to add up to a whole.
pub const PARTS: i128 = 1 << 32;

/// `to - from ≤ weight`.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub weight: i128,
    pub reason: Lit,
}

#[derive(Clone, Default)]
struct Vertex {
    /// The values satisfy every edge.
    value: i128,
    /// The outgoing and the incoming edges: the far end, the edge's number and its weight.
    edges: [Vec<(u32, u32, i128)>; 2],
    /// During a repair: how far the value must move, and the edge that demands it.
    need: i128,
    through: u32,
}

#[derive(Default)]
pub struct Graph {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    queue: BinaryHeap<(i128, Reverse<u32>)>,
    touched: Vec<u32>,
}

impl Graph {
    pub fn value(&self, vertex: u32) -> i128 {
        self.vertices.get(vertex as usize).map_or(0, |vertex| vertex.value)
    }

    /// A number of parts to the whole that is fine enough for the present values, unless all of
    /// them are whole.
    pub fn shortest_step(&self) -> Option<i128> {
        let offset = |vertex: &Vertex| {
            let parts = (vertex.value - self.value(0)).rem_euclid(PARTS);
            parts.min(PARTS - parts)
        };
        let widest = self.vertices.iter().map(offset).max().filter(|&widest| widest > 0)?;
        Some((2 * widest + 2).min(PARTS))
    }

    /// Moves a vertex by `wholes`, one way or the other, if its edges allow it.
    pub fn nudge(&mut self, vertex: u32, wholes: i128) {
        self.reach(vertex);
        let Vertex { value, edges: [outgoing, incoming], .. } = &self.vertices[vertex as usize];
        let allowed = |moved: &i128| {
            outgoing.iter().all(|&(to, _, weight)| self.value(to) - moved <= weight)
                && incoming.iter().all(|&(from, _, weight)| moved - self.value(from) <= weight)
        };
        let tries = [wholes, -wholes, wholes % 8, -(wholes % 8)];
        if let Some(moved) = tries.into_iter().map(|n| value + n * PARTS).find(allowed) {
            self.vertices[vertex as usize].value = moved;
        }
    }

    fn reach(&mut self, vertex: u32) {
        if self.vertices.len() <= vertex as usize {
            self.vertices.resize(vertex as usize + 1, Vertex::default());
        }
    }

    pub fn keep_vertices(&mut self, count: usize) {
        self.vertices.truncate(count);
    }

    /// Of all edges, in their order.
    pub fn reasons(&self) -> impl Iterator<Item = Lit> {
        self.edges.iter().map(|edge| edge.reason)
    }

    pub fn mark(&self) -> usize {
        self.edges.len()
    }

    pub fn retract(&mut self, mark: usize) {
        for edge in self.edges.drain(mark..) {
            self.vertices[edge.from as usize].edges[0].pop();
            self.vertices[edge.to as usize].edges[1].pop();
        }
    }

    /// Fails, with the reasons of a negative cycle in `conflict`, if the edge closes one.
    pub fn add(&mut self, edge: Edge, conflict: &mut Vec<Lit>) -> bool {
        self.reach(edge.from.max(edge.to));
        let excess = self.value(edge.to) - self.value(edge.from) - edge.weight;
        if excess > 0 && !self.repair(edge, excess, conflict) {
            return false;
        }
        let number = self.edges.len() as u32;
        self.vertices[edge.from as usize].edges[0].push((edge.to, number, edge.weight));
        self.vertices[edge.to as usize].edges[1].push((edge.from, number, edge.weight));
        self.edges.push(edge);
        true
    }

    /// Lowers the edge's end, or raises its start if that has fewer edges to disturb, and then
    /// whatever must follow, the largest move first.
    fn repair(&mut self, edge: Edge, excess: i128, conflict: &mut Vec<Lit>) -> bool {
        let degree = |vertex: u32, way: usize| self.vertices[vertex as usize].edges[way].len();
        let way = usize::from(degree(edge.from, 1) < degree(edge.to, 0));
        let (start, goal, sign) =
            if way == 0 { (edge.to, edge.from, 1) } else { (edge.from, edge.to, -1) };
        self.vertices[start as usize].need = excess;
        self.touched.push(start);
        self.queue.push((excess, Reverse(start)));
        let mut feasible = true;
        'search: while let Some((need, Reverse(vertex))) = self.queue.pop() {
            if need < self.vertices[vertex as usize].need {
                continue;
            }
            let base = need - sign * self.value(vertex);
            for place in 0..self.vertices[vertex as usize].edges[way].len() {
                let (far, number, weight) = self.vertices[vertex as usize].edges[way][place];
                let next = &mut self.vertices[far as usize];
                let demand = base + sign * next.value - weight;
                if demand <= next.need {
                    continue;
                }
                if next.need == 0 {
                    self.touched.push(far);
                }
                (next.need, next.through) = (demand, number);
                if far == goal {
                    feasible = false;
                    break 'search;
                }
                self.queue.push((demand, Reverse(far)));
            }
        }
        if !feasible {
            conflict.push(edge.reason);
            let mut vertex = goal;
            while vertex != start {
                let step = self.edges[self.vertices[vertex as usize].through as usize];
                conflict.push(step.reason);
                vertex = if way == 0 { step.from } else { step.to };
            }
            self.queue.clear();
        }
        for vertex in self.touched.drain(..) {
            let vertex = &mut self.vertices[vertex as usize];
            let need = std::mem::take(&mut vertex.need);
            if feasible {
                vertex.value -= sign * need;
            }
        }
        feasible
    }
}
