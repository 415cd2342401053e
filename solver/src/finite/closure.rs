//! Transitive closure.
//!
//! Grounding only names the paths that it needs. Once it is known which of them must be right
//! when false and which when true, each half gets the cheapest encoding that makes it so.

use std::collections::BTreeMap;

use super::circuit::Circuit;
use super::clauses::Uses;
use super::cuts::{Cuts, Row};
use crate::answer::Reason;
use crate::limits::Limits;
use crate::sat::Lit;
use crate::tuning;

pub struct Graph {
    /// The code of vertex 0.
    first: i64,
    /// Only members lie inside a path.
    members: Vec<Lit>,
    /// Row by row.
    edges: Vec<Lit>,
    is_constant: bool,
    /// By start: whether a path leads to each vertex.
    rows: BTreeMap<usize, Vec<Lit>>,
}

impl Graph {
    pub fn new(first: i64, members: Vec<Lit>, edges: Vec<Lit>) -> Graph {
        let is_constant = members.iter().chain(&edges).all(|lit| lit.as_constant().is_some());
        Graph { first, members, edges, is_constant, rows: BTreeMap::new() }
    }

    fn size(&self) -> usize {
        self.members.len()
    }

    fn edge(&self, from: usize, to: usize) -> Lit {
        self.edges[from * self.size() + to]
    }

    /// Whether a path of one step or more joins two codes.
    pub fn path(&mut self, circuit: &mut Circuit, start: i64, end: i64) -> Lit {
        let vertex = |code: i64| {
            usize::try_from(code.checked_sub(self.first)?).ok().filter(|&at| at < self.size())
        };
        // An integer out of range: the overflow rule overrides this value.
        let (Some(start), Some(end)) = (vertex(start), vertex(end)) else { return Lit::FALSE };
        if !self.rows.contains_key(&start) {
            let certain = self.reachable(start, |lit| lit == Lit::TRUE);
            let possible = match self.is_constant {
                true => certain.clone(),
                false => self.reachable(start, |lit| lit != Lit::FALSE),
            };
            let row = certain.into_iter().zip(possible).map(|(certain, possible)| {
                if certain == possible { Lit::constant(certain) } else { circuit.input() }
            });
            self.rows.insert(start, row.collect());
        }
        self.rows[&start][end]
    }

    fn reachable(&self, start: usize, usable: impl Fn(Lit) -> bool) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.size()], vec![start]);
        while let Some(from) = pending.pop() {
            for (to, reached) in reached.iter_mut().enumerate() {
                if !*reached && usable(self.edge(from, to)) {
                    *reached = true;
                    pending.extend(usable(self.members[to]).then_some(to));
                }
            }
        }
        reached
    }

    /// Asserts what the paths in use mean. With `deferred`, part of that may be left to cuts.
    pub fn define(
        &self,
        circuit: &mut Circuit,
        uses: &Uses,
        deferred: Option<&mut Vec<Cuts>>,
        limits: &Limits,
    ) -> Result<(), Reason> {
        let starts_used = |negated: bool| -> Vec<usize> {
            let is_used =
                |lit: &Lit| lit.as_constant().is_none() && uses.of(lit.negate_if(negated)) > 0;
            self.rows
                .iter()
                .filter(|(_, row)| row.iter().any(is_used))
                .map(|(&start, _)| start)
                .collect()
        };
        let (claimed, denied) = (starts_used(false), starts_used(true));
        for &start in self.rows.keys().filter(|&s| claimed.contains(s) || denied.contains(s)) {
            check(circuit, limits)?;
            self.close(circuit, start);
        }
        if self.size() <= tuning::most_all_pairs_vertices() {
            self.chain(circuit);
        }
        if claimed.is_empty() {
            Ok(())
        } else if self.size() <= tuning::most_all_pairs_vertices()
            || claimed.len() * self.rank_bits() >= self.size()
        {
            self.justify_by_circuit(circuit, &claimed, limits)
        } else if let Some(deferred) = deferred {
            deferred.push(self.justify_by_cuts(circuit, &claimed));
            Ok(())
        } else {
            self.justify_by_ranks(circuit, &claimed, limits)
        }
    }

    /// Allows paths that only lean on each other in a cycle, for the cuts to rule out as they appear.
    fn justify_by_cuts(&self, circuit: &mut Circuit, starts: &[usize]) -> Cuts {
        for &start in starts {
            self.support(circuit, start, |_, _, _| Lit::TRUE);
        }
        let onward = self
            .edges
            .iter()
            .enumerate()
            .map(|(at, &edge)| circuit.and([edge, self.members[at / self.size()]]));
        let onward: Vec<_> = onward.collect();
        let rows = starts.iter().map(|&start| Row {
            start,
            edges: self.edges[start * self.size()..][..self.size()].to_vec(),
            paths: self.rows[&start].clone(),
        });
        let rows: Vec<_> = rows.collect();
        circuit.pinned.extend(onward.iter().chain(rows.iter().flat_map(|row| &row.edges)));
        Cuts { onward, rows }
    }

    /// Every path in these rows is real: cubic in size, however many rows there are.
    fn justify_by_circuit(
        &self,
        circuit: &mut Circuit,
        starts: &[usize],
        limits: &Limits,
    ) -> Result<(), Reason> {
        let exact = self.warshall(circuit, limits)?;
        for &start in starts {
            check(circuit, limits)?;
            for (&path, &exact) in self.rows[&start].iter().zip(&exact[start * self.size()..]) {
                circuit.assert_any([!path, exact]);
            }
            // Redundant, but it lets the search work backwards from a path's end.
            self.support(circuit, start, |_, _, _| Lit::TRUE);
        }
        Ok(())
    }

    fn rank_bits(&self) -> usize {
        self.size().next_power_of_two().trailing_zeros() as usize
    }

    /// Every path in these rows is real, because ranks rise along it: smaller for few rows.
    fn justify_by_ranks(
        &self,
        circuit: &mut Circuit,
        starts: &[usize],
        limits: &Limits,
    ) -> Result<(), Reason> {
        for &start in starts {
            check(circuit, limits)?;
            let rank = |_| (0..self.rank_bits()).map(|_| circuit.input()).collect();
            let ranks: Vec<Vec<Lit>> = (0..self.size()).map(rank).collect();
            self.support(circuit, start, |circuit, a, b| less(circuit, &ranks[a], &ranks[b]));
        }
        Ok(())
    }

    /// Two paths make a third. Redundant, but it shortens proofs about cycles.
    fn chain(&self, circuit: &mut Circuit) {
        for (start, row) in &self.rows {
            for (&via, onward) in self.rows.iter().filter(|(via, _)| *via != start) {
                for to in 0..self.size() {
                    circuit.assert_any([!row[via], !self.members[via], !onward[to], row[to]]);
                }
            }
        }
    }

    /// Every real path from `start` is in its row.
    fn close(&self, circuit: &mut Circuit, start: usize) {
        let row = &self.rows[&start];
        for to in 0..self.size() {
            circuit.assert_any([!self.edge(start, to), row[to]]);
            for via in (0..self.size()).filter(|&via| via != start) {
                circuit.assert_any([!row[via], !self.members[via], !self.edge(via, to), row[to]]);
            }
        }
    }

    /// Every path in the row ends with an edge from `start`, or from an `earlier` end of a path.
    fn support(
        &self,
        circuit: &mut Circuit,
        start: usize,
        earlier: impl Fn(&mut Circuit, usize, usize) -> Lit,
    ) {
        let row = &self.rows[&start];
        for to in 0..self.size() {
            let mut reasons = vec![!row[to], self.edge(start, to)];
            for via in (0..self.size()).filter(|&via| via != start && via != to) {
                if self.edge(via, to) != Lit::FALSE {
                    let earlier = earlier(circuit, via, to);
                    reasons.push(circuit.and([
                        row[via],
                        self.members[via],
                        self.edge(via, to),
                        earlier,
                    ]));
                }
            }
            circuit.assert_any(reasons);
        }
    }

    /// The closure as a function of the edges, by allowing one more inner vertex at a time.
    fn warshall(&self, circuit: &mut Circuit, limits: &Limits) -> Result<Vec<Lit>, Reason> {
        let size = self.size();
        let mut paths = self.edges.clone();
        for via in 0..size {
            check(circuit, limits)?;
            for from in (0..size).filter(|&from| from != via) {
                let first = circuit.and([paths[from * size + via], self.members[via]]);
                for to in (0..size).filter(|&to| to != via && first != Lit::FALSE) {
                    let through = circuit.and([first, paths[via * size + to]]);
                    paths[from * size + to] = circuit.or([paths[from * size + to], through]);
                }
            }
        }
        Ok(paths)
    }
}

fn check(circuit: &Circuit, limits: &Limits) -> Result<(), Reason> {
    limits.check_time()?;
    limits.check_memory(circuit.footprint(), "the encoding of a closure")
}

/// Compares two binary numbers, lowest bit first.
fn less(circuit: &mut Circuit, left: &[Lit], right: &[Lit]) -> Lit {
    left.iter().zip(right).fold(Lit::FALSE, |lower, (&a, &b)| {
        let (at_most, strictly) = (circuit.or([!a, b]), circuit.and([!a, b]));
        let decided = circuit.or([strictly, lower]);
        circuit.and([at_most, decided])
    })
}

#[cfg(test)]
mod tests {
    use super::super::clauses::Clauses;
    use super::super::cuts;
    use super::*;
    use crate::sat::Enumeration;

    #[test]
    fn each_justification_allows_exactly_the_real_paths() {
        let (mut random, limits) = (fastrand::Rng::with_seed(3), &Limits::default());
        let mut real_paths = 0;
        for case in 0..1500 {
            let size = random.usize(1..9);
            let mut circuit = Circuit::default();
            let allowed: Vec<_> = (0..size).map(|_| Lit::constant(random.u8(..5) > 0)).collect();
            let possible: Vec<_> =
                (0..size * size).map(|_| Lit::constant(random.u8(..4) == 0)).collect();
            let [members, edges] =
                [size, size * size].map(|n| (0..n).map(|_| circuit.input()).collect::<Vec<_>>());
            let (start, end) = (random.usize(..size), random.usize(..size));
            let widest = Graph::new(0, allowed.clone(), possible.clone());
            let real = widest.reachable(start, |lit| lit == Lit::TRUE)[end];
            let mut graph = Graph::new(0, members.clone(), edges.clone());
            let path = graph.path(&mut circuit, start as i64, end as i64);
            circuit.assert(path);
            let mut deferred = Vec::new();
            match case % 3 {
                0 => graph.justify_by_circuit(&mut circuit, &[start], limits).unwrap(),
                1 => graph.justify_by_ranks(&mut circuit, &[start], limits).unwrap(),
                _ => deferred.push(graph.justify_by_cuts(&mut circuit, &[start])),
            }
            for (&lit, &bound) in members.iter().chain(&edges).zip(allowed.iter().chain(&possible))
            {
                circuit.assert_any([!lit, bound]);
            }
            let clauses =
                Clauses::new(&mut circuit, &[&members[..], &edges].concat(), limits).unwrap();
            let mut engine = Enumeration::new(&clauses.cnf, limits).unwrap();
            let found = cuts::solve(&mut engine, &clauses, &deferred).unwrap();
            assert_eq!(found.is_some(), real, "case {case}");
            if let Some(found) = found {
                let value = |lit| Lit::constant(found.value(clauses.literal(lit)));
                let [members, edges] =
                    [members, edges].map(|lits| lits.into_iter().map(value).collect());
                assert!(
                    Graph::new(0, members, edges).reachable(start, |lit| lit == Lit::TRUE)[end],
                    "case {case}"
                );
                real_paths += 1;
            }
        }
        assert!((300..1200).contains(&real_paths));
    }
}
