//! Gates as clauses (Tseitin's encoding), with structural hashing and constant folding.

use super::{Cnf, Lit, Solver};
use crate::answer::Reason;
use crate::limits::Limits;
use crate::undo::{Map, scopes};

const BYTES_PER_GATE: u64 = 420;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    And(Lit, Lit),
    Xor(Lit, Lit),
    Ite(Lit, Lit, Lit),
    Majority(Lit, Lit, Lit),
}

#[derive(Default)]
pub struct Circuit {
    pub solver: Solver,
    /// A copy of the clauses, kept when the problem is to go to splr.
    pub copy: Option<Cnf>,
    gates: Map<Gate, Lit>,
}

// The solver has its scopes opened and closed together with its propagator.
scopes!(Circuit { scoped: gates; lasting: solver, copy });

impl Circuit {
    /// A new literal, which the search first tries as `first_value`.
    pub fn fresh(&mut self, first_value: bool) -> Lit {
        self.solver.fresh(first_value)
    }

    /// Fails unless there is time left, and room for this many more gates.
    pub fn reserve(&self, gates: u64, limits: &Limits) -> Result<(), Reason> {
        let total = gates.saturating_add(self.solver.variable_count().into());
        limits.check_memory(total.saturating_mul(BYTES_PER_GATE), "the bit-level encoding")?;
        if gates > 500 { limits.check_time() } else { Ok(()) }
    }

    pub fn add(&mut self, clause: &[Lit]) {
        if let Some(copy) = &mut self.copy {
            copy.add(clause.iter().copied());
        }
        self.solver.add(clause.iter().copied());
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
            _ if a == Lit::TRUE || a == b => b,
            _ if a == Lit::FALSE || a == !b => Lit::FALSE,
            _ => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    /// The conjunction, which the search first tries as `first_value`.
    pub fn all(&mut self, mut inputs: Vec<Lit>, first_value: bool) -> Lit {
        inputs.retain(|&input| input != Lit::TRUE);
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.first() == Some(&Lit::FALSE) || inputs.windows(2).any(|two| two[0] == !two[1]) {
            return Lit::FALSE;
        }
        match inputs[..] {
            [] => return Lit::TRUE,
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
        let negate = a.is_negated() != b.is_negated();
        let (a, b) = (a.unsigned().min(b.unsigned()), a.unsigned().max(b.unsigned()));
        let out = match a {
            _ if a == b => Lit::FALSE,
            _ if a == Lit::TRUE => !b,
            _ => self.gate(Gate::Xor(a, b)),
        };
        out.negate_if(negate)
    }

    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if condition.is_negated() {
            self.ite(!condition, otherwise, then)
        } else if condition == Lit::TRUE || then == otherwise {
            then
        } else if then == Lit::TRUE || then == condition {
            self.or(condition, otherwise)
        } else if then == Lit::FALSE || then == !condition {
            self.and(!condition, otherwise)
        } else if otherwise == Lit::TRUE || otherwise == !condition {
            self.or(!condition, then)
        } else if otherwise == Lit::FALSE || otherwise == condition {
            self.and(condition, then)
        } else if then == !otherwise {
            self.xor(condition, otherwise)
        } else {
            let negate = then.is_negated();
            let out = self.gate(Gate::Ite(condition, then.unsigned(), otherwise.negate_if(negate)));
            out.negate_if(negate)
        }
    }

    pub fn majority(&mut self, a: Lit, b: Lit, c: Lit) -> Lit {
        let mut inputs = [a, b, c];
        inputs.sort_unstable();
        let negate = inputs[0].is_negated();
        let [a, b, c] = inputs.map(|input| input.negate_if(negate));
        let out = match () {
            _ if a == b || b == c => b,
            _ if a == !b => c,
            _ if b == !c => a,
            _ if a == Lit::TRUE => self.or(b, c),
            _ => self.gate(Gate::Majority(a, b, c)),
        };
        out.negate_if(negate)
    }
}
