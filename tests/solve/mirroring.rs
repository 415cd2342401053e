//! The session with real solvers: z3, cvc5 and Yices.

use std::process::Command;

use crate::{Dialogue, Run, SMTLS, run_on, smtls};

fn with(solver: &str, text: &str) -> Run {
    smtls(&["solve", "--solver", solver], "a.smt2", text)
}

#[test]
#[ignore = "needs z3"]
fn the_responses_are_z3s_own() {
    let scripts = [
        "(set-option :print-success true) (set-option :smt.mbqi false) (set-option :smt.nonsense 1)
         (declare-fun f (Int) Int) (assert (forall ((x Int)) (! (> (f x) x) :pattern ((f x)))))
         (push) (assert (< (f 1) 0)) (check-sat) (pop) (check-sat) (get-info :reason-unknown)
         (echo \"a \"\"b\"\"\") (echo \"\") (get-info :version) (reset) (check-sat) (exit)",
        "(declare-const n Int) (assert (< 2 n 9)) (assert-soft (> n 7) :weight 2) (minimize n)
         (check-sat) (get-objectives) (eval (+ n 1)) (simplify (+ n 0 n)) (apply simplify)",
        "(declare-rel r (Int)) (declare-rel bad ()) (declare-var n Int) (rule (r 0))
         (rule (=> (and (r n) (< n 3)) (r (+ n 1)))) (rule (=> (r 3) bad)) (query bad)",
        "(declare-const x Int) (assert (not (! (> x 0) :lblneg @1))) (check-sat) (labels)",
        "(set-option :pp.decimal true) (declare-const r Real) (assert (= (* r r) 2.0)) (assert (> r 0.0))
         (check-sat-using qfnra-nlsat) (get-value (r)) (assert false) (check-sat) ; a comment
           (get-value (r))",
        "(set-option :produce-proofs true) (assert false) (check-sat) (get-proof)",
        "(define-funs-rec ((f ((n Int)) Int)) ((ite (<= n 0) 0 (+ 1 ((_ f 0) (- n 1))))))
         (declare-const k Bool) (assert (= ((_ f 0) 2) 2)) (model-del k) (check-sat)",
    ];
    // z3 counts columns otherwise on its first line.
    let without_columns = |run: Run| {
        let words = run.words();
        let mut parts = words.split(" column ");
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |all, part| all + part.trim_start_matches(|c: char| c.is_ascii_digit()))
    };
    for script in scripts {
        let direct = without_columns(run_on(&mut Command::new("z3"), "a.smt2", script));
        assert_eq!(without_columns(with("auto", script)), direct, "{script}");
    }
}

#[test]
#[ignore = "needs z3"]
fn no_option_or_command_writes_a_file() {
    let target = tempfile::tempdir().unwrap();
    let path = |name: &str| target.path().join(name).display().to_string();
    let listing = String::from_utf8(Command::new("z3").arg("-p").output().unwrap().stdout).unwrap();
    let (mut module, mut attempts) = (String::new(), String::new());
    for line in listing.lines() {
        if let Some(name) = line.strip_prefix("[module] ") {
            module = format!("{}.", name.split(',').next().unwrap());
        } else if line.contains("(string)") || line.contains("(symbol)") {
            let name = line.split_whitespace().next().unwrap();
            attempts += &format!("(set-option :{module}{name} \"{}\")\n", path(name));
        }
    }
    assert!(attempts.contains(":solver.smtlib2_log"));
    let channel = |name| format!("(set-option :regular-output-channel \"{}\")", path(name));
    // For z3 the first bar lies in a comment.
    let hidden = format!("|\n true) {} ;|", channel("behind a comment"));
    let text = format!(
        "{attempts} {} (set-option :trace true) (set-option :produce-proofs true)
         (declare-const p Bool) (push 1) (assert (and p (not p)))
         (check-sat-using (using-params sat :drat.file \"{}\")) (check-sat) (get-proof-graph)
         (declare-const {hidden} Bool) (assert ;\r {hidden}\n)
         (declare-const |a\\| Bool) (declare-const | Bool) {} (echo | Int)
         (pop 1) (check-sat)",
        channel("channel"),
        path("drat"),
        channel("behind a bar"),
    );
    // Unfiltered, z3 does write.
    run_on(&mut Command::new("z3"), "a.smt2", &text);
    let written = || std::fs::read_dir(&target).unwrap().map(|entry| entry.unwrap().path());
    assert_ne!(written().map(|file| std::fs::remove_file(file).unwrap()).count(), 0);
    for solver in ["auto", "z3", "cvc5"] {
        let run = with(solver, &text);
        assert_eq!(written().collect::<Vec<_>>(), Vec::<std::path::PathBuf>::new());
        assert!(run.noted("was withheld").out.ends_with("\nsat\n"), "{run:?}");
    }
}

#[test]
#[ignore = "needs z3, cvc5 and Yices"]
fn each_solver_works_incrementally() {
    let text = "(declare-const x Int) (declare-const g Bool) (declare-const h Bool)
        (assert (! (=> g (< x 0)) :named rule)) (assert (= (* 2 x) 14))
        (check-sat-assuming (h g)) (get-unsat-assumptions)
        (push 1) (assert (> x 7)) (check-sat) (pop 1) (check-sat) (get-value (x))
        (reset-assertions) (declare-const x Bool) (assert (not x)) (check-sat) (get-value (x))
        (reset) (declare-const x Int) (assert (= x 1)) (check-sat) (get-value (x))";
    for solver in ["z3", "cvc5", "yices"] {
        let run = with(solver, text);
        assert_eq!(
            run.words(),
            "unsat (g) unsat sat ((x 7)) sat ((x false)) sat ((x 1))",
            "{solver}: {run:?}"
        );
    }
}

#[test]
#[ignore = "needs z3, cvc5 and Yices"]
fn a_solver_that_ends_at_an_error_goes_on() {
    let text = "(declare-const x Int) (assert (= x 2)) (push 1)\n(declare-const l (List Int))
        (check-sat) (pop 1) (check-sat)\n(get-value ((insert x (as nil (List Int))))) (get-value (x))";
    for solver in ["cvc5", "yices"] {
        let run = with(solver, text);
        let lines: Vec<_> =
            run.noted("rejected line 2").out.lines().filter(|l| !l.is_empty()).collect();
        assert!(lines[0].starts_with("(error") && lines[0].contains("line 2"), "{run:?}");
        assert!(
            run.words().contains(" unknown sat (error") && run.words().ends_with("((x 2))"),
            "{run:?}"
        );
    }
}

#[test]
#[ignore = "needs z3"]
fn a_late_question_brings_z3_in() {
    let mut dialogue = Dialogue::start(&[]);
    assert_eq!(dialogue.ask("(declare-const x Int) (assert (= x 41)) (check-sat)"), "sat");
    assert_eq!(dialogue.ask("(get-value ((seq.unit x)))"), "(((seq.unit x) (seq.unit 41)))");
    assert_eq!(dialogue.ask("(assert (! (< x 0) :named low)) (check-sat)"), "unsat");
    assert_eq!(dialogue.ask("(get-unsat-core)"), "(low)");
}

#[test]
#[ignore = "needs z3"]
fn z3s_flags_are_accepted() {
    let mut command = Command::new("sh");
    command.args(["-c", "\"$0\" -smt2 -in -T:60 smt.mbqi=false < \"$1\"", SMTLS]);
    let run = run_on(
        &mut command,
        "a.smt2",
        "(declare-const s String) (assert (= (seq.len (seq.unit s)) 1)) (check-sat)",
    );
    assert_eq!((&*run.out, &*run.err), ("sat\n", ""));
}

#[test]
#[ignore = "needs z3"]
fn a_value_outside_a_domain_comes_back_from_z3() {
    let text = "(define-fun half ((n Int :restrict (>= n 0))) Int (div n 2))
        (declare-const k Int) (assert (= k (- 4))) (assert (= (half k) 9)) (check-sat) (get-value ((half k)))";
    assert_eq!(smtls(&["solve", "--solver", "z3"], "a.smt3", text).words(), "sat (((half k) 9))");
}

#[test]
#[ignore = "needs Yices"]
fn a_backslash_before_a_quote_hides_no_command() {
    let text = r#"(set-logic QF_UF) (assert (! true :a ("x\" ")))(assert false);")))
        (check-sat)"#;
    assert_eq!(run_on(&mut Command::new("yices-smt2"), "a.smt2", text).words(), "unsat");
    assert_eq!(with("yices", text).words(), "sat");
}

#[test]
#[ignore = "needs z3"]
fn z3_forgets_what_a_reset_has_dropped() {
    let again =
        r#"(declare-fun f (Int) Int) (assert (= (f 0) (seq.len (seq.unit 2)))) (check-sat)"#;
    for before in [
        "(define-fun-rec f ((x Int)) Int 1) (reset-assertions)",
        "(define-funs-rec ((g () Int) (f ((x Int)) Int)) (0 1)) (check-sat) (reset-assertions)",
        "(define-fun f ((x Real)) Int 1) (reset-assertions) (reset-assertions)",
        "(set-option :global-declarations true) (reset) (push 1) (define-fun-rec f ((x Int)) Int 1) (pop 1)",
    ] {
        for solver in ["auto", "z3"] {
            let run = with(solver, &format!("{before} {again}"));
            assert!(run.out.ends_with("sat\n") && !run.out.contains("un"), "{before}: {run:?}");
        }
    }
}

#[test]
#[ignore = "needs z3"]
fn one_checks_answers_come_from_one_solver() {
    let mut dialogue = Dialogue::start(&[]);
    let start = "(declare-const p Bool) (declare-const q Bool) (assert (xor p q)) (check-sat)";
    assert_eq!(dialogue.ask(start), "sat");
    let p = dialogue.ask("(get-value (p))");
    assert!(dialogue.ask("(labels)").starts_with("(error"));
    assert_ne!(dialogue.ask("(get-value (q))").contains("true"), p.contains("true"));

    let mut dialogue = Dialogue::start(&[]);
    let start =
        "(set-option :produce-unsat-cores true) (declare-const a Bool) (declare-const b Bool)
        (assert (! (not a) :named na)) (assert (! (not b) :named nb)) (check-sat-assuming (b a))";
    assert_eq!(dialogue.ask(start), "unsat");
    let core = dialogue.ask("(get-unsat-core)");
    assert!(dialogue.ask("(get-proof)").starts_with("(error"));
    assert_eq!(dialogue.ask("(get-unsat-assumptions)"), core.replace('n', ""));
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn options_and_overloads_do_not_cost_the_verdict() {
    for (solver, text) in [
        (
            "auto",
            "(set-option :rewriter.hi_div0 false) (declare-const x (_ BitVec 4)) (assert (= (bvudiv x #x0) #x3))",
        ),
        ("auto", "(set-option :model false) (declare-const x Int) (assert (= (rem x 3) 2))"),
        ("z3", "(declare-const k Bool) (assert k) (model-del k)"),
        ("auto", "(set-option :mbqi true) (declare-const x Int) (assert (< x 5)) (maximize x)"),
        (
            "z3",
            "(declare-fun f (Int) Int) (declare-fun f (Int) Real) (assert (= ((as f Int) 1) 2)) (assert (= ((as f Real) 1) 3.5))",
        ),
        (
            "cvc5",
            "(declare-sort U 0) (declare-datatypes ((E 0)) (((none) (some (it U))))) (declare-const v U) (declare-const e E) (assert (= v (it e)))",
        ),
    ] {
        let run = with(solver, &format!("{text} (check-sat)"));
        assert_eq!(run.out.lines().last(), Some("sat"), "{text}: {run:?}");
        assert!(!run.err.contains("set-logic"), "{run:?}");
    }
}

#[test]
#[ignore = "needs z3"]
fn a_faulty_tactic_gets_no_verdict() {
    let run = with("auto", "(check-sat-using (using-params smt :nope 1))");
    assert_eq!(run.noted("nope").words(), "unknown");
}

#[test]
#[ignore = "needs z3"]
fn a_name_inside_an_assumption_is_not_itself_assumed() {
    let text = "(declare-const a Bool) (assert (! a :named n))
        (check-sat-assuming ((not n))) (get-unsat-assumptions)";
    assert_eq!(with("z3", text).words(), "unsat ((not a))");
}

#[test]
#[ignore = "needs z3"]
fn z3_is_not_believed_where_it_misreads_the_script() {
    for text in [
        "(define-fun f ((x Real)) Int 1) (declare-fun f (Int) Int)
         (assert (forall ((x Int)) (! (= (f x) 2) :pattern ((f x))))) (check-sat)",
        "(define-fun f ((x Int)) Int 1) (define-fun f ((x Real)) Int 2) (assert (= (f 1.5) 2)) (check-sat)",
        "(declare-datatype D ((a) (b))) (declare-fun is-a (D) Bool) (assert (is-a b)) (check-sat)",
        "(declare-datatype D ((a) (b))) (declare-fun is (D) Bool)
         (assert (and (is b) (not (is a)) ((_ is a) a))) (check-sat)",
        "(assert (let ((|-1| 5)) (> -1 0))) (check-sat)",
        "(declare-const |-1| Int) (check-sat-assuming ((> -1 0)))",
    ] {
        assert_eq!(run_on(&mut Command::new("z3"), "a.smt2", text).words(), "unsat", "{text}");
        let text = format!("(push 1) {text} (pop 1) (check-sat)");
        assert_eq!(with("z3", &text).noted("z3 would read").words(), "unknown sat", "{text}");
        assert_eq!(with("auto", &text).words(), "sat sat", "{text}");
    }
    let apart = "(push 1) (define-fun f ((x Real)) Int 1) (pop 1) (define-fun f ((x Int)) Int 2)
        (define-fun f ((x String)) Int 3) (assert (= (f 0) 2)) (check-sat)";
    assert_eq!(with("z3", apart).words(), "sat");
}
