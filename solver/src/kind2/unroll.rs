//! Bounded model checking, and the step of k-induction.

use smtls_terms::{Op, Sort, TermId, TermKind};

use super::linear::is_numeric;
use super::prover::{Context, Prover};
use crate::answer::Reason;
use crate::model::Model;

/// A path of growing length on which the property holds before the last state.
pub struct Path {
    prover: Prover,
    property: TermId,
    trans: TermId,
    /// The number of transitions.
    pub length: usize,
    /// How many of the context's invariants and hints are asserted along it.
    known: (usize, usize),
}

impl Path {
    pub fn from_init(cx: &Context<'_>, property: TermId) -> Path {
        let flat = &cx.machine.flat;
        Path {
            prover: Prover::with(&[flat.always, flat.init]),
            property,
            trans: flat.trans,
            length: 0,
            known: (0, 0),
        }
    }

    /// The solver substitutes equations, and turns comparisons of the resulting choices into logic.
    /// That suits control states, but hides counters from the hints. Here inequalities replace them.
    pub fn counting(cx: &mut Context<'_>, property: TermId) -> Path {
        let build = &mut cx.machine.build;
        let mut parts = build.conjuncts(cx.machine.flat.trans);
        for part in &mut parts {
            let term = &build.store[*part];
            if let (TermKind::Op(Op::Eq, _), &[left, right]) = (&term.kind, &*term.args)
                && is_numeric(build.store[left].sort)
            {
                *part = build.op(Op::Le, Sort::bool(), &[left, right, left]);
            }
        }
        Path { trans: build.and(&parts), ..Path::from_init(cx, property) }
    }

    /// Has one transition.
    pub fn from_anywhere(cx: &mut Context<'_>, property: TermId) -> Path {
        let prover = Prover::with(&[cx.machine.flat.always]);
        let mut path =
            Path { prover, property, trans: cx.machine.flat.trans, length: 0, known: (0, 0) };
        path.extend(cx);
        path
    }

    pub fn extend(&mut self, cx: &mut Context<'_>) {
        self.prover.assert(cx.machine.shift(self.property, self.length));
        self.prover
            .assert(cx.machine.transition((self.trans, cx.machine.flat.always), self.length));
        self.length += 1;
        self.assert_known(cx, self.length, (0, 0), self.known);
    }

    fn assert_known(
        &mut self,
        cx: &mut Context<'_>,
        step: usize,
        from: (usize, usize),
        to: (usize, usize),
    ) {
        for &invariant in &cx.invariants[from.0..to.0] {
            self.prover.assert(cx.machine.shift(invariant, step));
        }
        for &hint in cx.hints[from.1..to.1].iter().filter(|_| step > 0) {
            self.prover.assert(cx.machine.shift(hint, step - 1));
        }
    }

    /// Whether the property can fail in the last state. No hint may enter a proof.
    pub fn can_fail(&mut self, cx: &mut Context<'_>, takes_hints: bool) -> Result<bool, Reason> {
        let all = (cx.invariants.len(), if takes_hints { cx.hints.len() } else { 0 });
        for step in 0..=self.length {
            self.assert_known(cx, step, self.known, all);
        }
        self.known = all;
        let failure = cx.machine.fails_at(self.property, self.length);
        self.prover.is_sat(cx, &[failure])
    }

    pub fn model(&mut self) -> Result<Model, Reason> {
        self.prover.model()
    }

    /// Whether invariants have been found since the last check.
    pub fn is_outdated(&self, cx: &Context<'_>) -> bool {
        self.known.0 < cx.invariants.len()
    }
}
