//! The SAT engine, and gates on it with structural hashing.

use std::cell::Cell;
use std::rc::Rc;

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;

use super::budget::Outcome;
use crate::limits::Limits;
use crate::sat::{self, Cnf};

const BYTES_PER_GATE: u64 = 420;

/// Tells batsat when to stop.
#[derive(Default)]
pub struct Watchdog {
    pub limits: Limits,
    /// Set by a theory that ran out of time.
    pub interrupted: Rc<Cell<bool>>,
    pub conflicts_left: u64,
    /// Learnt literals that have not been deleted.
    pub learnt: u64,
    polls: Cell<u32>,
}

impl Watchdog {
    pub fn out_of_memory(&self) -> bool {
        self.learnt * 8 > self.limits.memory
    }
}

impl Callbacks for Watchdog {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        self.learnt += clause.len() as u64;
    }

    fn on_delete_clause(&mut self, clause: &[Lit]) {
        self.learnt = self.learnt.saturating_sub(clause.len() as u64);
    }

    fn stop(&self) -> bool {
        self.polls.set(self.polls.get().wrapping_add(1));
        if self.polls.get().is_multiple_of(64) && (self.limits.expired() || self.out_of_memory()) {
            self.interrupted.set(true);
        }
        self.interrupted.get() || self.conflicts_left == 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    And(Lit, Lit),
    Xor(Lit, Lit),
    Ite(Lit, Lit, Lit),
    Majority(Lit, Lit, Lit),
}

pub struct Circuit {
    pub sat: batsat::Solver<Watchdog>,
    pub truth: Lit,
    /// A copy of the clauses, kept while the problem may yet go to splr.
    pub copy: Option<Cnf>,
    gates: FxHashMap<Gate, Lit>,
    clause: Vec<Lit>,
}

/// Variable 0 is the constant true in both engines.
pub fn for_splr(literal: Lit) -> sat::Lit {
    sat::Lit::positive(literal.var().idx()).negate_if(!literal.sign())
}

pub fn negate_if(literal: Lit, negate: bool) -> Lit {
    if negate { !literal } else { literal }
}

fn positive(literal: Lit) -> Lit {
    Lit::new(literal.var(), true)
}

impl Default for Circuit {
    fn default() -> Circuit {
        let options = SolverOpts {
            min_learnts_lim: 4000,

            luby_restart: false,
            restart_inc: 1.5,

            ..SolverOpts::default()
        };
        let mut sat = batsat::Solver::new(options, Watchdog::default());
        let truth = Lit::new(sat.new_var_default(), true);
        sat.add_clause_reuse(&mut vec![truth]);
        Circuit { sat, truth, copy: None, gates: FxHashMap::default(), clause: vec![] }
    }
}

impl Circuit {
    /// A new literal, which the search first tries as `first_value`.
    pub fn fresh(&mut self, first_value: bool) -> Lit {
        Lit::new(self.sat.new_var_default(), !first_value)
    }

    pub fn constant(&self, value: bool) -> Lit {
        negate_if(self.truth, !value)
    }

    /// Whether it is true in the assignment that the last search ended with.
    pub fn value(&self, literal: Lit) -> bool {
        self.sat.raw_value_lit(literal) == lbool::TRUE
    }

    /// Fails unless there is time left, and room for this many more gates.
    pub fn reserve(&self, gates: u64, limits: &Limits) -> Outcome<()> {
        let total = gates.saturating_add(self.sat.num_vars().into());
        limits.check_memory(total.saturating_mul(BYTES_PER_GATE), "the bit-level encoding")?;
        if gates > 500 { limits.check_time() } else { Ok(()) }
    }

    pub fn add(&mut self, clause: &[Lit]) {
        if let Some(copy) = &mut self.copy {
            copy.add(clause.iter().map(|&literal| for_splr(literal)));
        }
        self.clause.clear();
        self.clause.extend_from_slice(clause);
        self.sat.add_clause_reuse(&mut self.clause);
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&known) = self.gates.get(&gate) {
            return known;
        }
        let out = self.fresh(false);
        self.gates.insert(gate, out);
        match gate {
            Gate::And(a, b) => {
                self.add(&[!out, a]);
                self.add(&[!out, b]);
                self.add(&[out, !a, !b]);
            }
            Gate::Xor(a, b) => {
                for clause in [[!out, a, b], [!out, !a, !b], [out, !a, b], [out, a, !b]] {
                    self.add(&clause);
                }
            }
            Gate::Ite(c, a, b) => {
                for clause in [[!c, !a, out], [!c, a, !out], [c, !b, out], [c, b, !out]] {
                    self.add(&clause);
                }
            }
            Gate::Majority(a, b, c) => {
                for (x, y) in [(a, b), (a, c), (b, c)] {
                    self.add(&[!x, !y, out]);
                    self.add(&[x, y, !out]);
                }
            }
        }
        out
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (a, b) = (a.min(b), a.max(b));
        match a {
            _ if a == self.truth || a == b => b,
            _ if a == !self.truth || a == !b => !self.truth,
            _ => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// The conjunction, which the search first tries as `first_value`.
    pub fn all(&mut self, mut inputs: Vec<Lit>, first_value: bool) -> Lit {
        inputs.retain(|&input| input != self.truth);
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.first() == Some(&!self.truth) || inputs.windows(2).any(|two| two[0] == !two[1]) {
            return !self.truth;
        }
        match inputs[..] {
            [] => return self.truth,
            [only] => return only,
            _ => {}
        }
        let out = self.fresh(first_value);
        for input in &mut inputs {
            self.add(&[!out, *input]);
            *input = !*input;
        }
        inputs.push(out);
        self.add(&inputs);
        out
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let negate = a.sign() != b.sign();
        let (a, b) = (positive(a).min(positive(b)), positive(a).max(positive(b)));
        let out = match a {
            _ if a == b => !self.truth,
            _ if a == self.truth => !b,
            _ => self.gate(Gate::Xor(a, b)),
        };
        negate_if(out, negate)
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if !condition.sign() {
            self.ite(!condition, otherwise, then)
        } else if condition == self.truth || then == otherwise {
            then
        } else if then == self.truth || then == condition {
            self.or(condition, otherwise)
        } else if then == !self.truth || then == !condition {
            self.and(!condition, otherwise)
        } else if otherwise == self.truth || otherwise == !condition {
            self.or(!condition, then)
        } else if otherwise == !self.truth || otherwise == condition {
            self.and(condition, then)
        } else if then == !otherwise {
            self.xor(condition, otherwise)
        } else {
            let negate = !then.sign();
            let out = self.gate(Gate::Ite(condition, positive(then), negate_if(otherwise, negate)));
            negate_if(out, negate)
        }
    }

    pub fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        let mut inputs = [a, b, c];
        inputs.sort_unstable();
        let negate = !inputs[0].sign();
        let [a, b, c] = inputs.map(|input| negate_if(input, negate));
        let out = match () {
            _ if a == b || b == c => b,
            _ if a == !b => c,
            _ if b == !c => a,
            _ if a == self.truth => self.or(b, c),
            _ => self.gate(Gate::Majority(a, b, c)),
        };
        negate_if(out, negate)
    }
}
