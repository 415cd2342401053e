//! Random objectives. Plain checks by z3 must confirm each value that `get-objectives` prints.

use crate::against_z3::families;
use crate::against_z3::{ours, z3};
use crate::generate::Sort::{Array, Bits, Bool, Int, Real};
use crate::generate::{Family, PRELUDE, Sort, Style, declare};
use crate::setting;

struct Goal {
    term: String,
    sort: Sort,
    is_minimised: bool,
}

impl Goal {
    fn compare(&self, is_strict: bool, value: &str) -> String {
        let place = 2 * usize::from(self.is_minimised) + usize::from(is_strict);
        match self.sort {
            Bits(width) => {
                let op = ["bvuge", "bvugt", "bvule", "bvult"][place];
                format!("({op} {} (_ bv{value} {width}))", self.term)
            }
            _ => format!("({} {} {value})", [">=", ">", "<=", "<"][place], self.term),
        }
    }
}

struct Case {
    /// Declarations and assertions.
    base: String,
    objectives: String,
    goals: Vec<Goal>,
    priority: &'static str,
}

fn case(family: &Family, seed: u64) -> Case {
    let (mut generator, mut base) = declare(family, seed);
    let numbers =
        generator.symbols.iter().filter(|it| it.1.is_empty() && matches!(it.2, Int | Real));
    for (name, _, sort) in numbers.cloned().collect::<Vec<_>>() {
        for relation in [generator.word_of("< <="), generator.word_of("> >=")] {
            let (bound, sign) =
                (generator.random.u8(..9), if relation.starts_with('<') { "+" } else { "-" });
            let point = if sort == Int { "" } else { ".0" };
            if bound > 0 {
                base += &format!("(assert ({relation} {name} ({sign} 0{point} {bound}{point})))\n");
            }
        }
    }
    for _ in 0..generator.random.u8(..6) {
        base += &format!("(assert {})\n", generator.assertion());
    }
    let (mut objectives, mut goals) = (String::new(), vec![]);
    for number in 0..generator.random.u8(1..4) {
        let (sort, is_minimised) = (generator.sort(), generator.random.bool());
        if matches!(sort, Int | Real | Bits(_)) && generator.random.u8(..4) > 0 {
            let term = generator.term(sort, 2);
            base += &format!("(define-fun g{number} () {sort} {term})\n");
            objectives +=
                &format!("({} g{number})\n", if is_minimised { "minimize" } else { "maximize" });
            goals.push(Goal { term: format!("g{number}"), sort, is_minimised });
            continue;
        }
        let mut costs = String::new();
        for _ in 0..generator.random.u8(1..14) {
            let formula = generator.assertion();
            let weight = generator.word_of("1.0 1.0 1.0 2.0 3.0 0.5 7.0 0.0");
            objectives += &format!("(assert-soft {formula} :weight {weight} :id g{number})\n");
            costs += &format!(" (ite {formula} 0.0 {weight})");
        }
        goals.push(Goal { term: format!("(+ 0.0{costs})"), sort: Real, is_minimised: true });
    }
    Case { base, objectives, goals, priority: generator.word_of("lex lex box pareto") }
}

/// Formulas, each with whether it must be satisfiable if `values` are right.
fn claims(case: &Case, values: &[&str]) -> Vec<(String, bool)> {
    let (mut claims, mut held, mut beats) = (vec![], String::new(), String::new());
    let is_plain =
        |value: &&str| !["oo", "epsilon", "interval"].iter().any(|it| value.contains(it));
    for (goal, &value) in case.goals.iter().zip(values) {
        let sign = if goal.is_minimised { "-" } else { "+" };
        let (reached, beyond) = match value {
            _ if value.contains("interval") => break,
            _ if value.contains("oo") => {
                (goal.compare(true, &format!("({sign} 0 1{})", "0".repeat(70))), None)
            }
            _ if value.contains("epsilon") => {
                let [near, limit] = ["0.000000001", "0.0"].map(|gap| value.replace("epsilon", gap));
                (goal.compare(false, &near), Some(goal.compare(false, &limit)))
            }
            _ => (goal.compare(false, value), Some(goal.compare(true, value))),
        };
        if case.priority == "pareto" {
            beats += &beyond.unwrap_or_default();
        } else {
            claims.extend(beyond.map(|beyond| (format!("(and true {held} {beyond})"), false)));
        }
        claims.push((format!("(and true {held} {reached})"), true));
        if case.priority != "box" {
            held += &reached;
        }
    }
    if case.priority == "pareto" && values.iter().all(is_plain) {
        claims.push((format!("(and {held} (or false {beats}))"), false));
    }
    claims
}

fn compare(name: &str, family: &Family) {
    let (first, count) = (setting("SMTLS_SEED", 0), setting("SMTLS_CASES", 100));
    let (mut confirmed, mut unproved, mut limits) = (0, 0, 0);
    for seeds in (first..first + count).collect::<Vec<_>>().chunks(100) {
        let cases: Vec<_> = seeds.iter().map(|&seed| case(family, seed)).collect();
        let script = |Case { base, objectives, priority, .. }: &Case| {
            format!(
                "(set-option :opt.priority {priority})\n{base}{objectives}(check-sat)\n(get-objectives)\n"
            )
        };
        let replies = ours("", &cases.iter().map(script).collect::<Vec<_>>());
        let (mut questions, mut expected) = (vec![], vec![]);
        for (place, (case, reply)) in cases.iter().zip(&replies).enumerate() {
            let values =
                reply.lines().filter_map(|line| line.strip_prefix(" (g")?[2..].strip_suffix(')'));
            let values: Vec<_> = values.collect();
            let claims = match reply.lines().next() {
                Some("unsat") => vec![("true".to_owned(), false)],
                Some("sat") if values.len() == case.goals.len() => claims(case, &values),
                other => panic!("seed {}: {other:?} {reply}\n{}", seeds[place], script(case)),
            };
            unproved += u64::from(reply.contains("interval"));
            limits += u64::from(reply.contains("oo") || reply.contains("epsilon"));
            for (formula, is_sat) in claims {
                questions.push(format!("{}(assert {formula})\n(check-sat)\n", case.base));
                expected.push((place, if is_sat { "sat" } else { "unsat" }));
            }
        }
        let mut is_confirmed = vec![true; cases.len()];
        for ((answer, (place, expected)), question) in
            z3(&questions).iter().zip(expected).zip(&questions)
        {
            let (seed, asked, reply) = (seeds[place], script(&cases[place]), &replies[place]);
            assert!(
                [expected, "unknown"].contains(&&**answer),
                "seed {seed}:{PRELUDE}{asked}{reply}\nbut {answer}:\n{question}"
            );
            is_confirmed[place] &= answer == expected;
        }
        confirmed += is_confirmed.into_iter().filter(|&it| it).count() as u64;
    }
    println!("{name}: {confirmed} confirmed, {limits} with limits, {unproved} not proved optimal");
    assert!(confirmed >= count * 9 / 10 && unproved as f64 <= family.undecided * count as f64);
}

families! {
    soft_constraints: [Bool], 0, Plain, 0.0;
    reals: [Real], 0, Plain, 0.15;
    linear_programs: [Real], 0, Inequalities, 0.15;
    integers: [Int], 0, Plain, 0.1;
    mixed_numbers: [Int, Real], 0, Plain, 0.15;
    functions_and_arrays: [Int, Real, Array(&Real, &Real)], 3, Plain, 0.3;
    bit_vectors: [Bits(3), Bits(6)], 0, Plain, 0.0;
}
