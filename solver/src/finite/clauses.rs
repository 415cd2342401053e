//! From a circuit to clauses, with only the halves of definitions that are needed.

use smallvec::SmallVec;
use smtls_terms::with_stack;

use super::circuit::{Circuit, Gate};
use crate::answer::Reason;
use crate::limits::Limits;
use crate::sat::{Cnf, Lit};

/// A gate is multiplied out only into a clause with at most this many other literals.
const CONTEXT_LIMIT: usize = 4;

type Clause = SmallVec<[Lit; 8]>;

/// Calls `visit` with clauses whose conjunction is what `lit` means. An input has none.
fn definition(circuit: &Circuit, lit: Lit, mut visit: impl FnMut(&[Lit])) {
    let ((gate, operands), negated) = (circuit.node(lit), lit.is_negated());
    match (gate, negated) {
        (Gate::Input, _) => {}
        (Gate::And, false) => operands.iter().for_each(|&operand| visit(&[operand])),
        (Gate::And, true) => visit(&operands.iter().map(|&operand| !operand).collect::<Clause>()),
        (Gate::Select, _) | (Gate::Equal, true) => {
            operands.chunks(2).for_each(|pair| visit(&[!pair[0], pair[1].negate_if(negated)]));
        }
        (Gate::Equal, false) => operands.chunks(2).for_each(|pair| {
            visit(&[!pair[0], pair[1]]);
            visit(&[pair[0], !pair[1]]);
        }),
    }
}

/// How often each literal is used by what is asserted.
#[derive(Default)]
pub struct Uses {
    counts: Vec<u32>,
    roots_seen: usize,
    pinned_seen: usize,
}

impl Uses {
    /// Takes in what has been asserted since the last call.
    pub fn update(&mut self, circuit: &Circuit) {
        self.counts.resize(2 * circuit.len(), 0);
        let pinned = &circuit.pinned[self.pinned_seen..];
        let mut pending = [&circuit.roots[self.roots_seen..], pinned, pinned].concat();
        (self.roots_seen, self.pinned_seen) = (circuit.roots.len(), circuit.pinned.len());
        while let Some(lit) = pending.pop() {
            let count = &mut self.counts[lit.index()];
            *count = count.saturating_add(1);
            if *count == 1 {
                definition(circuit, lit, |clause| {
                    if !clause.contains(&Lit::TRUE) {
                        pending.extend(clause);
                    }
                });
            }
        }
    }

    pub fn of(&self, lit: Lit) -> u32 {
        self.counts.get(lit.index()).copied().unwrap_or(0)
    }
}

/// The clauses of a circuit.
pub struct Clauses {
    pub cnf: Cnf,
    /// The literal of `cnf` for each node that has one.
    variables: Vec<Option<Lit>>,
}

impl Clauses {
    /// Each of `inputs` gets a variable, in this order, even if no clause mentions it.
    pub fn new(circuit: &mut Circuit, inputs: &[Lit], limits: &Limits) -> Result<Clauses, Reason> {
        let mut uses = Uses::default();
        uses.update(circuit);
        let nodes = 0..circuit.len() as u32;
        let mut writer = Writer {
            leaders: nodes.map(|node| circuit.find(Lit::positive(node))).collect(),
            clauses: Clauses { cnf: Cnf::default(), variables: vec![None; circuit.len()] },
            defined: vec![false; 2 * circuit.len()],
            pending: Vec::new(),
            circuit,
            uses,
        };
        writer.clauses.variables[0] = Some(Lit::TRUE);
        for &lit in inputs.iter().chain(&circuit.pinned) {
            writer.name(lit);
        }
        let (mut steps, mut roots) = (0, circuit.roots.iter());
        loop {
            limits.tick(&mut steps)?;
            if let Some(lit) = writer.pending.pop() {
                let name = writer.name(lit);
                if name != Lit::FALSE {
                    definition(circuit, lit, |clause| writer.write(&[!name], clause));
                }
            } else if let Some(&root) = roots.next() {
                writer.write(&[], &[root]);
            } else {
                return Ok(writer.clauses);
            }
        }
    }

    /// The literal of the clauses for one of the inputs, or for a pinned literal.
    pub fn literal(&self, input: Lit) -> Lit {
        let variable = self.variables[input.variable() as usize].unwrap_or(Lit::FALSE);
        variable.negate_if(input.is_negated())
    }
}

struct Writer<'a> {
    circuit: &'a Circuit,
    uses: Uses,
    leaders: Vec<Lit>,
    clauses: Clauses,
    defined: Vec<bool>,
    /// Named, and waiting for the clauses that say what they imply.
    pending: Vec<Lit>,
}

impl Writer<'_> {
    fn name(&mut self, lit: Lit) -> Lit {
        if !std::mem::replace(&mut self.defined[lit.index()], true) {
            self.pending.push(lit);
        }
        let Clauses { cnf, variables } = &mut self.clauses;
        let leader = self.leaders[lit.variable() as usize];
        let variable = *variables[leader.variable() as usize].get_or_insert_with(|| cnf.fresh());
        let variable = variable.negate_if(leader.is_negated());
        variables[lit.variable() as usize] = Some(variable);
        variable.negate_if(lit.is_negated())
    }

    /// Writes the disjunction of `named`, which are literals of the clauses, and `lits`. A gate
    /// that is used only here needs no variable.
    fn write(&mut self, named: &[Lit], lits: &[Lit]) {
        let circuit = self.circuit;
        let (mut open, mut kept) = (Clause::from_slice(lits), Clause::new());
        let mut spread = None;
        while let Some(lit) = open.pop() {
            let leader = self.leaders[lit.variable() as usize].negate_if(lit.is_negated());
            if leader == Lit::TRUE {
                return;
            }
            match circuit.node(lit) {
                _ if leader == Lit::FALSE => {}
                (gate, _) if gate == Gate::Input || self.uses.of(lit) > 1 => kept.push(lit),
                (Gate::And, operands) if lit.is_negated() => {
                    open.extend(operands.iter().map(|&operand| !operand));
                }
                _ if spread.is_none() => spread = Some(lit),
                _ => kept.push(lit),
            }
        }
        let mut clause: Clause = named.iter().copied().filter(|&lit| lit != Lit::FALSE).collect();
        kept.extend(spread.take_if(|_| clause.len() + kept.len() > CONTEXT_LIMIT));
        clause.extend(kept.into_iter().map(|lit| self.name(lit)));
        match spread {
            Some(lit) => with_stack(|| definition(circuit, lit, |part| self.write(&clause, part))),
            None => self.clauses.cnf.add(clause),
        }
    }
}
