//! Time, memory, and the lifetime of the child process.

use std::io::Read;

use crate::{Dialogue, HARD, embedded, smtls, smttc};

#[test]
fn a_timeout_keeps_earlier_answers_and_later_commands() {
    let text = format!(
        r#"(check-sat) (push 1) {HARD} (check-sat) (get-info :reason-unknown) (pop 1) (check-sat) (echo "end")"#
    );
    let run = embedded(&["--timeout", "3"], "a.smt2", &text);
    assert_eq!(
        run.noted("time limit").words(),
        r#"sat unknown (:reason-unknown timeout) sat "end""#
    );
    assert_eq!(run.code, 0);
}

#[test]
fn on_standard_input_each_check_has_its_own_time() {
    let mut dialogue = Dialogue::start(&["--solver", "embedded", "--timeout", "2"]);
    assert_eq!(
        dialogue
            .ask(&format!("(declare-const x Int) (assert (= x 4)) (push 1) {HARD} (check-sat)")),
        "unknown"
    );
    assert_eq!(dialogue.ask("(pop 1) (check-sat)"), "sat");
    assert_eq!(dialogue.ask("(get-value (x))"), "((x 4))");
}

#[test]
fn a_huge_grounding_is_refused_and_named() {
    let text = "(declare-sort A 0) (declare-fun r (A A A A A A) Bool)
        (assert (forall ((a A) (b A) (c A) (d A) (e A) (f A)) (r a b c d e f)))";
    let run = smttc(&["--scope", "1000", "--timeout", "300"], text);
    assert_eq!(run.noted("(r a b c d e f)").noted("memory limit").words(), "unknown");
}

#[test]
fn running_out_of_memory_loses_only_that_check() {
    let text = "(declare-sort A 0) (declare-fun f (A A) A) (push 1)
        (assert (forall ((x A) (y A) (z A)) (= (f (f x y) z) (f x (f y z))))) (check-sat)
        (get-info :reason-unknown) (pop 1) (check-sat)";
    let run = smttc(&["--scope", "60", "--memory", "100"], text);
    assert_eq!(run.words(), "unknown (:reason-unknown memout) sat");
}

#[test]
fn the_worker_ends_with_its_parent() {
    let mut dialogue = Dialogue::start(&["--solver", "embedded", "--timeout", "0"]);
    assert_eq!(dialogue.ask(&format!("{HARD} (echo \"begun\") (check-sat)")), "\"begun\"");
    dialogue.child.kill().unwrap();
    // The worker shares this pipe, so the read ends only when the worker has.
    let mut errors = String::new();
    dialogue.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    assert_eq!(errors, "");
}

#[test]
fn misuse_exits_with_2() {
    assert_eq!(smtls(&["solve", "--timeout=-1"], "a.smt2", "").code, 2);
    assert_eq!(smtls(&["solve", "--solver", "./missing"], "a.smt2", "").noted("./missing").code, 2);
    let missing =
        std::process::Command::new(crate::SMTLS).args(["solve", "missing.smt2"]).output().unwrap();
    assert_eq!(missing.status.code(), Some(2));
}
