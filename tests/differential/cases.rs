//! For the families that need a process for each case: z3 can abort on them, or keep state.

use crate::{run, setting, smtls, text};

#[derive(Debug, Default)]
pub struct Tally {
    sat: u64,
    unsat: u64,
    undecided: u64,
    /// z3 gave no verdict on the problem itself.
    unconfirmed: u64,
}

/// `sat` or `unsat`.
pub fn z3(script: &str) -> Option<String> {
    let output = text(&run("z3", &["-T:2"], script).stdout);
    let first = output.lines().next().unwrap_or("");
    assert!(!first.starts_with("(error \"line"), "{first}\n{script}");
    ["sat", "unsat"].contains(&first).then(|| first.to_owned())
}

pub struct Reply {
    pub verdict: String,
    /// The definitions of the model, after `sat`.
    pub model: String,
    pub warnings: String,
}

pub fn ours(script: &str) -> Reply {
    let output = smtls(3, &format!("{script}(get-model)\n"));
    let (responses, warnings) = (text(&output.stdout), text(&output.stderr));
    assert!(!warnings.contains("internal") && !warnings.contains("panicked"), "{warnings}{script}");
    let (verdict, rest) = responses.split_once('\n').unwrap();
    assert!(["sat", "unsat", "unknown"].contains(&verdict), "{responses}{warnings}{script}");
    let model = rest.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    Reply { verdict: verdict.to_owned(), model: model.unwrap_or("").to_owned(), warnings }
}

impl Tally {
    pub fn add(&mut self, script: &str, ours: &str, theirs: Option<&str>) {
        match (ours, theirs) {
            ("unknown", _) => {
                println!("undecided, and {theirs:?} for z3:\n{script}");
                self.undecided += 1;
            }
            (_, None) => self.unconfirmed += 1,
            (_, Some(theirs)) => {
                assert_eq!(ours, theirs, "{script}");
                *if ours == "sat" { &mut self.sat } else { &mut self.unsat } += 1;
            }
        }
    }
}

/// `undecided` is the share of the cases that may be so.
pub fn compare(name: &str, undecided: f64, case: impl Fn(&mut fastrand::Rng, &mut Tally)) {
    let (first, count) = (setting("SMTLS_SEED", 0), setting("SMTLS_CASES", 100));
    let mut tally = Tally::default();
    (first..first + count).for_each(|seed| case(&mut fastrand::Rng::with_seed(seed), &mut tally));
    println!("{name}: {tally:?}");
    assert!(tally.undecided as f64 <= undecided * count as f64, "{tally:?}");
    assert!(tally.sat.min(tally.unsat) >= count / 20, "the problems are lopsided: {tally:?}");
}

pub fn pick<T: Clone>(random: &mut fastrand::Rng, options: &[T]) -> T {
    options[random.usize(..options.len())].clone()
}
