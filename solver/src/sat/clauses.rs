//! The clauses in one arena, and unit propagation with two watched literals.
//!
//! A clause is watched by its first two literals. After propagation, a false watch means that the
//! clause has a true literal, so no clause is false unnoticed.

use super::Lit;
use super::trail::Trail;

/// A place in the arena.
pub type ClauseRef = u32;

/// The length, and then the packed [`Header`].
const HEADER: usize = 2;

#[derive(Clone, Copy, Default)]
pub struct Header {
    /// The innermost scope whose clauses it follows from. The largest value also stands for more.
    pub scope: u16,
    /// The number of decision levels in a learnt clause (LBD), and 0 in any other.
    pub glue: u8,
    /// How many more reductions it survives without taking part in a conflict.
    pub lives: u8,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be read.
    blocker: Lit,
    /// The clause, shifted left, and 1 if it is binary.
    tagged: u32,
}

#[derive(Default)]
pub struct Clauses {
    arena: Vec<Lit>,
    /// By literal, the clauses to visit when it becomes false.
    watches: Vec<Vec<Watch>>,
    is_stale: Vec<bool>,
}

impl Clauses {
    /// The place of the next clause.
    pub fn end(&self) -> ClauseRef {
        self.arena.len() as ClauseRef
    }

    pub fn bytes(&self) -> u64 {
        self.arena.len() as u64 * 8
    }

    pub fn set_variable_count(&mut self, count: usize) {
        self.watches.resize_with(2 * count, Vec::new);
        self.is_stale.resize(2 * count, false);
    }

    /// The clause has at least two literals, and is not watched yet.
    pub fn store(&mut self, literals: &[Lit], header: Header) -> ClauseRef {
        let clause = self.end();
        self.arena.extend([Lit(literals.len() as u32), Lit(0)]);
        self.arena.extend_from_slice(literals);
        self.set_header(clause, header);
        clause
    }

    #[inline]
    pub fn header(&self, clause: ClauseRef) -> Header {
        let packed = self.arena[clause as usize + 1].0;
        Header { scope: (packed >> 16) as u16, glue: (packed >> 8) as u8, lives: packed as u8 }
    }

    #[inline]
    pub fn set_header(&mut self, clause: ClauseRef, Header { scope, glue, lives }: Header) {
        self.arena[clause as usize + 1] =
            Lit(u32::from(scope) << 16 | u32::from(glue) << 8 | u32::from(lives));
    }

    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Lit] {
        &self.arena[clause as usize + HEADER..][..self.arena[clause as usize].index()]
    }

    /// Only while the clause is not watched.
    pub fn literals_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let length = self.arena[clause as usize].index();
        &mut self.arena[clause as usize + HEADER..][..length]
    }

    pub fn after(&self, clause: ClauseRef) -> ClauseRef {
        clause + (HEADER + self.literals(clause).len()) as u32
    }

    pub fn starting_at(&self, first: ClauseRef) -> impl Iterator<Item = ClauseRef> {
        let exists = |clause: &ClauseRef| *clause < self.end();
        std::iter::successors(Some(first).filter(exists), move |&clause| {
            Some(self.after(clause)).filter(exists)
        })
    }

    pub fn watch(&mut self, clause: ClauseRef) {
        let literals = self.literals(clause);
        let (a, b, tagged) =
            (literals[0], literals[1], clause << 1 | u32::from(literals.len() == 2));
        self.watches[a.index()].push(Watch { blocker: b, tagged });
        self.watches[b.index()].push(Watch { blocker: a, tagged });
    }

    /// Takes out the clauses from `first` on. In the result they count from 0, and are not watched.
    pub fn split_off(&mut self, first: ClauseRef) -> Clauses {
        let tail = Clauses { arena: self.arena.split_off(first as usize), ..Clauses::default() };
        let watched = || tail.starting_at(0).flat_map(|clause| &tail.literals(clause)[..2]);
        watched().for_each(|literal| self.is_stale[literal.index()] = true);
        for literal in watched() {
            if std::mem::take(&mut self.is_stale[literal.index()]) {
                self.watches[literal.index()].retain(|watch| watch.tagged >> 1 < first);
            }
        }
        tail
    }

    /// Assigns what follows now that `falsified` is false. Fails with a false clause.
    #[inline]
    pub fn propagate(&mut self, falsified: Lit, trail: &mut Trail) -> Result<(), ClauseRef> {
        let mut watches = std::mem::take(&mut self.watches[falsified.index()]);
        let (mut next, mut kept, mut result) = (0, 0, Ok(()));
        while let Some(&watch) = watches.get(next) {
            next += 1;
            watches[kept] = watch;
            kept += 1;
            if trail.is_true(watch.blocker) {
                continue;
            }
            let (clause, mut other) = (watch.tagged >> 1, watch.blocker);
            if watch.tagged & 1 == 0 {
                let literals = self.literals_mut(clause);
                other = Lit(literals[0].0 ^ literals[1].0 ^ falsified.0);
                watches[kept - 1].blocker = other;
                if trail.is_true(other) {
                    continue;
                }
                if let Some(place) = literals[2..].iter().position(|&lit| !trail.is_false(lit)) {
                    let open = std::mem::replace(&mut literals[place + 2], falsified);
                    (literals[0], literals[1]) = (other, open);
                    self.watches[open.index()].push(Watch { blocker: other, ..watch });
                    kept -= 1;
                    continue;
                }
            }
            if trail.is_false(other) {
                result = Err(clause);
                break;
            }
            trail.assign(other, clause);
        }
        watches.drain(kept..next);
        self.watches[falsified.index()] = watches;
        result
    }
}
