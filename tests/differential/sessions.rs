//! Long incremental scripts, whose every verdict z3 must share. One solver lives through each, so
//! whatever a `pop` fails to take back, or takes wrongly, shows in a later check.
//!
//! `SMTLS_CASES` sets the number of checks in each family, and `SMTLS_SEED` the first seed.

use crate::generate::Sort::{Array, Bits, Colour, Int, List, Nat, Pair, Real, U};
use crate::generate::{Family, PRELUDE, Style, session};
use crate::{run, setting, text, tuned};

const CHECKS: u64 = 50;

fn compare(name: &str, family: &Family, options: &str) {
    let (first, count) = (setting("SMTLS_SEED", 0), setting("SMTLS_CASES", 100));
    let [mut sat, mut unsat, mut undecided] = [0, 0, 0];
    for seed in first..first + count.div_ceil(CHECKS) {
        let script = format!("{PRELUDE}{}", session(family, seed, CHECKS));
        let expected = text(&run("z3", &["-t:300"], &script).stdout);
        let output = tuned("", 60, &format!("(set-option :timeout 1000){options}{script}"));
        let (ours, complaints) = (text(&output.stdout), text(&output.stderr));
        assert!(!complaints.contains("internal"), "seed {seed}: {complaints}{script}");
        assert_eq!(
            [&ours, &expected].map(|all| all.lines().count() as u64),
            [CHECKS; 2],
            "seed {seed}: {complaints}{expected}{script}"
        );
        for (check, verdicts) in ours.lines().zip(expected.lines()).enumerate() {
            match verdicts {
                ("sat", "sat") => sat += 1,
                ("unsat", "unsat") => unsat += 1,
                ("unknown", _) => undecided += 1,
                (_, "unknown") => {}
                _ => panic!("seed {seed}, check {check}: {verdicts:?}\n{options}{script}"),
            }
        }
    }
    println!("{name}: {sat} sat, {unsat} unsat and {undecided} undecided in sessions");
    assert!(f64::from(undecided) <= family.undecided * count as f64, "{undecided} are undecided");
    assert!(sat > 0 && unsat > 0, "the scripts are lopsided");
}

macro_rules! families {
    ($($name:ident: $sorts:expr, $functions:literal, $style:ident, $undecided:literal, $options:literal;)*) => {$(
        #[test]
        #[ignore = "needs z3"]
        fn $name() {
            let (functions, undecided) = ($functions, $undecided);
            let family = Family { sorts: &$sorts, functions, style: Style::$style, undecided };
            compare(stringify!($name), &family, $options);
        }
    )*};
}

families! {
    functions: [U], 4, Plain, 0.03, "";
    differences: [Int], 0, Differences, 0.03, "";
    inequalities: [Int, Real], 0, Inequalities, 0.05, "";
    functions_on_numbers: [Int, Real], 3, Plain, 0.05, "";
    bit_vectors: [Bits(2), Bits(4), Array(&Bits(2), &Bits(4))], 3, Plain, 0.03, "";
    arrays: [Int, U, Array(&Int, &U), Array(&U, &Int)], 2, Plain, 0.05, "";
    datatypes: [Int, Nat, Colour, List(&Int), Pair(&Colour)], 2, Plain, 0.05, "";
    products: [Int, Real], 1, Products, 0.2, "";
    alternation: [Int, Real], 0, Alternation, 0.2, "";
    quantifiers: [Int, U], 3, Quantifiers, 0.4, "";
    axioms: [Int, U], 4, Axioms, 0.5, "";
    triggers_only: [Int, U, List(&U), Array(&Int, &U)], 5, Axioms, 0.9, "(set-option :smt.mbqi false)";
}
