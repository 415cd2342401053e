//! Many declarations and quantified assertions about a heap, as a program verifier writes them.
//!
//! tests/benchmark/run.py finds the places to edit by `Ref`, `const` and `field_`.

use fastrand::Rng;

use super::recent;

const PRELUDE: &str = "\
(set-logic UFLIA)
(declare-sort Ref 0)
(declare-sort Heap 0)
(declare-const null Ref)
(declare-fun allocated (Heap Ref) Bool)
";

pub(super) fn script(bytes: usize, random: &mut Rng) -> String {
    let mut text = PRELUDE.to_owned();
    for class in 0.. {
        text += &format!("(declare-const const{class} Int)\n");
        text += &format!("(declare-fun field_{class} (Heap Ref) Int)\n");
        text += &format!("(declare-fun link_{class} (Heap Ref) Ref)\n");
        for _ in 0..random.u32(1..=3) {
            text += &Axiom { class, random }.assertion();
        }
        if text.len() >= bytes {
            break;
        }
    }
    text
}

/// About the fields of `class`, in terms of those declared so far.
struct Axiom<'a> {
    class: u32,
    random: &'a mut Rng,
}

impl Axiom<'_> {
    fn assertion(&mut self) -> String {
        let own = format!("(field_{} heap this)", self.class);
        let (guard, value, claim) = (self.formula(1), self.integer(2), self.formula(1));
        format!(
            "(assert (forall ((heap Heap) (this Ref)) (!\n  \
             (=> (and (allocated heap this) {guard})\n    \
             (and (<= {own} {value})\n      \
             {claim}))\n  \
             :pattern ({own}))))\n"
        )
    }

    fn declared(&mut self) -> u32 {
        recent(self.class, self.random)
    }

    fn object(&mut self) -> String {
        match self.random.u32(..3) {
            0 => format!("(link_{} heap this)", self.declared()),
            _ => "this".to_owned(),
        }
    }

    fn integer(&mut self, depth: u32) -> String {
        match self.random.u32(..if depth == 0 { 3 } else { 6 }) {
            0 => self.random.u32(..256).to_string(),
            1 => format!("const{}", self.declared()),
            2 => format!("(field_{} heap {})", self.declared(), self.object()),
            3 => format!("(+ {} {})", self.integer(depth - 1), self.integer(depth - 1)),
            4 => format!("(- {} {})", self.integer(depth - 1), self.integer(depth - 1)),
            _ => format!("(ite {} {} 0)", self.formula(0), self.integer(depth - 1)),
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        match self.random.u32(..if depth == 0 { 3 } else { 5 }) {
            0 => format!("(distinct {} null)", self.object()),
            1 => format!("(< {} {})", self.integer(depth), self.integer(0)),
            2 => format!("(= {} {})", self.integer(depth), self.integer(0)),
            3 => format!("(not {})", self.formula(depth - 1)),
            _ => format!("(or {} {})", self.formula(depth - 1), self.formula(depth - 1)),
        }
    }
}
