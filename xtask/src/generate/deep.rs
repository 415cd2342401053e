//! One assertion that is a chain of `let`s, as a bounded model checker unrolls a circuit.
//!
//! tests/benchmark/run.py edits the `ite` that each step has.

use fastrand::Rng;

use super::recent;

const INPUTS: u32 = 16;
const OPERATORS: [&str; 5] = ["bvadd", "bvsub", "bvand", "bvor", "bvxor"];
const COMPARISONS: [&str; 3] = ["=", "bvult", "bvsle"];

pub(super) fn script(bytes: usize, random: &mut Rng) -> String {
    let mut text = "(set-logic QF_BV)\n".to_owned();
    text.extend((0..INPUTS).map(|input| format!("(declare-const w{input} (_ BitVec 32))\n")));
    text += "(assert\n";
    let (mut latest, mut open) = (INPUTS - 1, 1);
    while text.len() + open < bytes {
        let [left, right, operand] = [(); 3].map(|()| recent(latest, random));
        let comparison = COMPARISONS[usize::from(random.u8(..COMPARISONS.len() as u8))];
        let operator = OPERATORS[usize::from(random.u8(..OPERATORS.len() as u8))];
        let (next, constant) = (latest + 1, random.u32(..));
        text += &format!(
            " (let ((w{next} (ite ({comparison} w{left} w{right}) \
             ({operator} w{latest} #x{constant:08x}) w{operand})))\n"
        );
        (latest, open) = (next, open + 1);
    }
    text + &format!(" (distinct w{latest} w0){}\n", ")".repeat(open))
}
