//! Reachability in a large graph, enforced during the search.
//!
//! When an assignment claims a path that is not there, a clause is added: to reach a set of
//! vertices without the start, some edge must enter it.

use super::clauses::Clauses;
use crate::answer::Reason;
use crate::sat::{Assignment, Enumeration, Lit};

pub struct Cuts {
    /// Row by row, the edges that leave a member.
    pub onward: Vec<Lit>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub start: usize,
    /// The edges from the start, which need not be a member.
    pub edges: Vec<Lit>,
    pub paths: Vec<Lit>,
}

/// An assignment in which every claimed path is real.
pub fn solve(
    engine: &mut Enumeration,
    clauses: &Clauses,
    all: &[Cuts],
) -> Result<Option<Assignment>, Reason> {
    while let Some(assignment) = engine.solve()? {
        let mut is_right = true;
        for cuts in all {
            for row in &cuts.rows {
                is_right &= cuts.check(row, engine, clauses, &assignment);
            }
        }
        if is_right {
            return Ok(Some(assignment));
        }
    }
    Ok(None)
}

/// The vertices that `step` leads to from `origin`, which is among them.
fn spread(size: usize, origin: usize, step: impl Fn(usize, usize) -> bool) -> Vec<bool> {
    let (mut seen, mut pending) = (vec![false; size], vec![origin]);
    seen[origin] = true;
    while let Some(from) = pending.pop() {
        for (to, seen) in seen.iter_mut().enumerate() {
            if !*seen && step(from, to) {
                *seen = true;
                pending.push(to);
            }
        }
    }
    seen
}

impl Cuts {
    /// Whether the row is right. A path back to the start needs no look: it extends another.
    fn check(
        &self,
        row: &Row,
        engine: &mut Enumeration,
        clauses: &Clauses,
        assignment: &Assignment,
    ) -> bool {
        let size = row.paths.len();
        let edge = |from: usize, to: usize| {
            clauses.literal(if from == row.start {
                row.edges[to]
            } else {
                self.onward[from * size + to]
            })
        };
        let reached = spread(size, row.start, |from, to| assignment.value(edge(from, to)));
        let mut sets: Vec<Vec<bool>> = Vec::new();
        for end in (0..size)
            .filter(|&end| !reached[end] && assignment.value(clauses.literal(row.paths[end])))
        {
            if !sets.iter().any(|set| set[end]) {
                sets.push(spread(size, end, |to, from| assignment.value(edge(from, to))));
            }
        }
        if sets.is_empty() {
            return true;
        }
        sets.push(reached.iter().map(|reached| !reached).collect());
        for set in sets {
            let (inside, outside): (Vec<_>, Vec<_>) = (0..size).partition(|&vertex| set[vertex]);
            let entered = engine.fresh();
            let edges =
                outside.iter().flat_map(|&from| inside.iter().map(move |&to| edge(from, to)));
            engine.add(edges.chain([!entered]));
            for &end in &inside {
                engine.add([!clauses.literal(row.paths[end]), entered]);
            }
        }
        false
    }
}
