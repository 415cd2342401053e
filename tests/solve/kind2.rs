//! The properties of transition systems.

use std::process::Command;

use serde_json::{Value, json};

use crate::{Run, embedded, run_on, smtls};

fn solve(text: &str) -> Run {
    embedded(&[], "a.kind2", text)
}

/// Each property's verdict, and for an invalid one the step at which it fails.
fn verdicts_by(solver: &str, text: &str) -> String {
    let run = smtls(&["solve", "--solver", solver, "--format", "json"], "a.kind2", text);
    let verdict = |line| {
        let answer: Value = serde_json::from_str(line).unwrap();
        match (answer["verdict"].as_str(), answer["trace"]["steps"].as_array()) {
            (Some("invalid"), Some(steps)) => format!("invalid@{}", steps.len() - 1),
            (Some("valid"), None) => "valid".to_owned(),
            _ => answer.to_string(),
        }
    };
    run.out.lines().map(verdict).collect::<Vec<_>>().join(" ")
}

fn verdicts(text: &str) -> String {
    verdicts_by("embedded", text)
}

fn system(variables: &str, init: &str, trans: &str, properties: &[&str]) -> String {
    let each = properties.iter().enumerate().map(|(n, formula)| format!("(p{n} {formula})"));
    format!(
        "(define-pred s ({variables}) (init {init}) (trans {trans}))\n(check-prop ({}))",
        each.collect::<String>()
    )
}

/// Two processes, of which `first` picks one to move. A rule is a guard and updates, in which `#`
/// is the process and `~` the other. All variables start at 0, and `pc` is 3 in the critical section.
fn protocol(data: &[&str], rules: &[(&str, &[(&str, &str)])]) -> String {
    let variables = [&["pc0", "pc1"], data].concat();
    let moves = [("0", "1"), ("1", "0")].map(|(own, other)| {
        let of = |text: &str| text.replace('#', own).replace('~', other);
        let rule = |(guard, updates): &(&str, &[(&str, &str)])| {
            let next = variables.iter().map(|&name| {
                let update = updates.iter().find(|(target, _)| of(target) == name);
                format!("(= (prime {name}) {})", update.map_or(name.to_owned(), |(_, to)| of(to)))
            });
            format!("(and {} {})\n", of(guard), next.collect::<String>())
        };
        rules.iter().map(rule).collect::<String>()
    });
    system(
        &(variables.iter().map(|name| format!("({name} Int)")).collect::<String>()
            + "(first Bool)"),
        &format!("(= 0 {})", variables.join(" ")),
        &format!("(ite first (or {}) (or {}))", moves[0], moves[1]),
        &["(not (and (= pc0 3) (= pc1 3)))"],
    )
}

/// Peterson's algorithm gives the turn to the other process.
fn peterson(turn: &str) -> String {
    protocol(
        &["flag0", "flag1", "turn"],
        &[
            ("(= pc# 0)", &[("pc#", "1"), ("flag#", "1")]),
            ("(= pc# 1)", &[("pc#", "2"), ("turn", turn)]),
            ("(= pc# 2) (or (= flag~ 0) (= turn #))", &[("pc#", "3")]),
            ("(= pc# 3)", &[("pc#", "0"), ("flag#", "0")]),
        ],
    )
}

fn bakery(number: &str) -> String {
    protocol(
        &["n0", "n1"],
        &[
            ("(= pc# 0)", &[("pc#", "1"), ("n#", number)]),
            ("(= pc# 1) (or (= n~ 0) (<= n# n~))", &[("pc#", "3")]),
            ("(= pc# 3)", &[("pc#", "0"), ("n#", "0")]),
        ],
    )
}

fn ticket_lock(may_enter: &str) -> String {
    protocol(
        &["t0", "t1", "next", "serving"],
        &[
            ("(= pc# 0)", &[("pc#", "1"), ("t#", "next"), ("next", "(+ next 1)")]),
            (&format!("(= pc# 1) {may_enter}"), &[("pc#", "3")]),
            ("(= pc# 3)", &[("pc#", "0"), ("serving", "(+ serving 1)")]),
        ],
    )
}

fn lockstep() -> String {
    system(
        "(x Int) (y Int) (go Bool)",
        "(and (= x 1) (= y 5))",
        "(and (= (prime x) (ite go (+ x 2) x)) (= (prime y) (ite go (+ y 6) y)))",
        &["(=> (= x 101) (= y 305))", "(distinct x 1000)", "(< y 20)"],
    )
}

const COUNTER: &str = "(define-pred s ((n Int) (odd Bool)) (init (and (= n (- 1)) odd))
    (trans (and (= (prime n) (+ n 1)) (= (prime odd) (not odd)))))
    (check-prop ((small (< n 1)) (\"not low\" (> n (- 2)))))";

#[test]
fn petersons_algorithm_excludes_unless_a_process_takes_the_turn() {
    assert_eq!(verdicts(&peterson("~")), "valid");
    assert_eq!(verdicts(&peterson("#")), "invalid@6");
}

#[test]
fn the_bakery_excludes_unless_numbers_can_tie() {
    assert_eq!(verdicts(&bakery("(+ n~ 1)")), "valid");
    assert_eq!(verdicts(&bakery("(ite (< n~ 3) (+ n~ 1) 3)")), "invalid@10");
}

#[test]
fn a_ticket_lock_excludes_unless_it_serves_early() {
    assert_eq!(verdicts(&ticket_lock("(= t# serving)")), "valid");
    assert_eq!(verdicts(&ticket_lock("(<= t# (+ serving 1))")), "invalid@4");
}

#[test]
fn verdicts_come_in_order_with_a_table_or_a_method() {
    let table =
        "  step      n    odd\n     0  (- 1)   true\n     1      0  false\n     2      1   true";
    let expected = format!("small: invalid\n{table}\nnot low: valid\n  proved by 1-induction\n");
    assert_eq!(solve(COUNTER).out, expected);
    let json = embedded(&["--format", "json"], "a.kind2", COUNTER).out;
    let answers: Vec<Value> =
        json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let steps = json!([["(- 1)", "true"], ["0", "false"], ["1", "true"]]);
    assert_eq!(answers[0]["trace"], json!({"variables": ["n", "odd"], "steps": steps}));
    assert_eq!(answers[1]["proof"], "by 1-induction");
}

#[test]
fn equations_and_remainders_are_found() {
    assert_eq!(verdicts(&lockstep()), "valid valid invalid@3");
}

#[test]
fn a_deep_counterexample_is_a_shortest_one() {
    let trans = "(= (prime n) (ite a (+ n 2) (ite b (+ n 1) (- n 1))))";
    let text = system("(n Int) (a Bool) (b Bool)", "(= n 0)", trans, &["(< n 141)"]);
    assert_eq!(verdicts(&text), "invalid@71");
}

#[test]
fn counters_that_move_together_are_bounded_together() {
    let with = |x: &str, y: &str, property: &str| {
        let trans = format!("(and (= (prime x) {x}) (= (prime y) {y}))");
        solve(&system("(x Int) (y Int) (g Bool)", "(= x y 0)", &trans, &[property])).words()
    };
    let carry =
        with("(ite g (ite (= x 9) 0 (+ x 1)) x)", "(ite (and g (= x 9)) (+ y 1) y)", "(< y 6)");
    assert!(carry.starts_with("p0: invalid") && carry.contains(" 59 9 5 true 60 0 6 "), "{carry}");
    let either = with("(ite g (+ x 1) x)", "(ite g y (+ y 1))", "(not (= x y 30))");
    assert!(either.starts_with("p0: invalid") && either.contains(" 60 30 30 "), "{either}");
    let between = with("(+ x 1)", "(ite g (+ y 3) (+ y 2))", "(=> (= x 5000) (<= 10000 y 15000))");
    assert!(between.starts_with("p0: valid"), "{between}");
}

#[test]
fn reals_keep_their_strict_bounds() {
    let trans = "(and (= (prime v) (/ (+ v 3.0) 2.0)) (= (prime w) v))";
    let text =
        system("(v Real) (w Real)", "(= v w 0.0)", trans, &["(distinct w 3.0)", "(< w 2.9)"]);
    assert_eq!(verdicts(&text), "valid invalid@6");
}

#[test]
fn ranges_are_assumed_only_on_request() {
    let step = "(= (prime n) (+ n 1))";
    let counter = system("(n (IntRange 0 3))", "(= n 0)", step, &["(< n 4)", "(< n 3)"]);
    let called = "(define-node die ((d (IntRange 1 6))) (init true) (trans true))
        (define-node top ((x Int)) (init (__node_init_die_0 x))
          (trans (__node_trans_die_0 (prime x) x)) (props ((a (<= 1 x 6)) (b (< x 6)))))";
    let bound = system("(n Int)", "(= n 0)", step, &["(forall ((i (IntRange 0 3))) (< i 4))"]);
    assert_eq!(verdicts(&counter), "invalid@4 invalid@3");
    assert_eq!(verdicts(called), "invalid@0 invalid@0");
    assert_eq!(verdicts(&bound), "invalid@0");
    embedded(&[], "a.kind2", &counter).noted("`n` leaves its range 0 to 3 at step 4");
    for (text, expected) in
        [(&*counter, "valid invalid"), (called, "valid invalid"), (&bound, "unknown")]
    {
        let run = embedded(&["--assume-ranges"], "a.kind2", text);
        let heads = run.out.lines().filter(|line| !line.starts_with(' '));
        let verdicts: Vec<_> = heads.filter_map(|line| line.rsplit(' ').next()).collect();
        assert_eq!((&*verdicts.join(" "), &*run.err), (expected, ""));
    }
}

#[test]
fn constants_enumerations_arrays_and_assertions_count() {
    let globals = "(declare-datatype Light ((red) (amber) (green))) (define-const most Int 2)
        (define-fun after ((l Light)) Light (ite (= l red) green (ite (= l green) amber red)))";
    let text = system(
        "(l Light) (k Int :const) (seen (Array Int Int)) (n Int)",
        "(and (= l red) (= n k) (> k most) (= (select seen 0) 0))",
        "(and (= (prime l) (after l)) (= (prime n) n) (= (prime seen) (store seen n 1)))",
        &["(= n k)", "(distinct l amber)", "(= (select seen 0) 0)"],
    );
    assert_eq!(verdicts(&format!("{globals} {text}")), "valid invalid@2 valid");
    assert_eq!(verdicts(&format!("{globals} (assert (> most 2)) {text}")), "valid valid valid");
}

#[test]
fn an_empty_proof_gets_a_warning() {
    let run = solve(&system("(n Int)", "(< 0 n 1)", "true", &["(= n 7)"]));
    assert_eq!(run.out, "p0: valid\n  proved vacuously\n");
    run.noted("a.kind2:2: warning: no state satisfies `init`");
    assert_eq!(solve(COUNTER).err, "");
}

#[test]
fn a_hard_property_leaves_time_for_the_others() {
    let trans = "(= (prime n) (+ n 1))";
    let text = system("(n Int)", "(= n 0)", trans, &["(< n 1000000000)", "(>= n 0)", "(< n 2)"]);
    let run = embedded(&["--timeout", "8"], "a.kind2", &text).words();
    let unknown = "p0: unknown the time limit was reached; no counterexample up to step ";
    assert!(run.starts_with(unknown) && run.contains("p1: valid") && run.contains("p2: invalid"));
}

#[test]
fn a_system_with_an_error_gets_no_verdict() {
    let run = solve(&format!("(assert missing) {COUNTER}"));
    assert!(run.code == 1 && !run.out.contains("valid"), "{run:?}");
}

#[test]
fn exports_are_answered_as_their_comments_say() {
    let answers = |flags: &[&str]| {
        let script = smtls(&[&["export"], flags].concat(), "a.kind2", COUNTER).out;
        embedded(&[], "a.smt2", &script).words()
    };
    assert_eq!(answers(&[]), "sat unsat unsat unsat");
    assert_eq!(answers(&["--depth", "1"]), "unsat unsat");
    assert_eq!(answers(&["--depth", "5"]), "sat unsat");
    smtls(&["export", "--depth", "1"], "a.smt2", "(check-sat)").noted("only a kind2 system");
}

#[test]
#[ignore = "needs z3"]
fn z3_confirms_certificates_and_counterexamples() {
    let z3 = |text: &str| {
        let script = smtls(&["export"], "a.kind2", text).out;
        run_on(&mut Command::new("z3"), "a.smt2", &script).words()
    };
    for text in [peterson("~"), bakery("(+ n~ 1)"), ticket_lock("(= t# serving)")] {
        assert_eq!(z3(&text), "unsat unsat unsat");
    }
    assert_eq!(z3(&peterson("#")), "sat");
    assert_eq!(z3(&lockstep()), "unsat ".repeat(6) + "sat");
}

#[test]
#[ignore = "needs z3"]
fn z3_checks_a_non_linear_system() {
    let trans = "(and (= (prime x) (+ (* x x) (* y y) 1)) (= (prime y) (* x y)))";
    let text = system("(x Int) (y Int)", "(= x y 1)", trans, &["(> x (* 2 (- y 1)))", "(< x 100)"]);
    assert_eq!(verdicts_by("z3", &text), "valid invalid@3");
}

#[test]
fn a_reason_names_variables_as_the_system_does() {
    let text = "(define-pred s ((x Int)) (init (= x 2)) (trans (= 4 (^ x (prime x)))))
        (check-prop ((p (< x 3))))";
    let run = solve(text);
    assert!(run.out.contains("in `(^ x (prime x))`"), "{run:?}");
}
