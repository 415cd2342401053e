//! Random recursive definitions, some of which never end or have no solution.
//!
//! z3 takes each definition to have a solution. So a `sat` must also stand up to the definition's
//! equation for many arguments, called or not.

use fastrand::Rng;

use crate::cases::{Tally, compare, ours, pick, z3};

const LIST: &str = "(declare-datatype L ((end) (link (item Int) (rest L))))\n";

/// The body of a function of the integer `n`, whose calls go to `f` and `g`.
fn on_integers(random: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| {
        let next = ["(- n 1)", "(- n 1)", "(- n 1)", "(- n 2)", "(div n 2)", "(- 1 n)", "n"];
        format!("({} {})", pick(random, &["f", "g"]), pick(random, &next))
    });
    let steps = [
        format!("(+ n {a})"),
        format!("(- 1 {a})"),
        format!("(* 2 {a})"),
        format!("(+ {a} {b})"),
        format!("(+ 1 (abs {a}))"),
        format!("(ite (> n 3) {a} (+ {b} 1))"),
        format!("(ite (> {a} 2) 1 {b})"),
        a,
    ];
    let test = pick(random, &["(<= n 0)", "(< n 2)", "(= n 0)", "(or (= n 0) (= n 1))"]);
    format!("(ite {test} {} {})", pick(random, &["0", "1", "n", "k"]), pick(random, &steps))
}

fn on_lists(random: &mut Rng) -> String {
    let call = format!("({} (rest n))", pick(random, &["f", "g"]));
    let steps = [
        format!("(+ 1 {call})"),
        format!("(+ (item n) {call})"),
        format!("(- {call} 1)"),
        format!("(ite (> (item n) {call}) (item n) {call})"),
        format!("(ite (= (item n) k) 1 {call})"),
    ];
    format!("(ite ((_ is end) n) {} {})", pick(random, &["0", "0", "1", "k"]), pick(random, &steps))
}

fn case(random: &mut Rng, tally: &mut Tally, is_list: bool) {
    let (sort, body, args): (_, fn(&mut Rng) -> String, _) = match is_list {
        true => ("L", on_lists, ["x", "x", "(link k x)", "(link 2 (link 1 end))"]),
        false => ("Int", on_integers, ["x", "(+ x 1)", "3", "6"]),
    };
    let [f, g] = [(); 2].map(|()| body(random));
    let definitions =
        format!("(define-funs-rec ((f ((n {sort})) Int) (g ((n {sort})) Int)) ({f} {g}))\n");
    let mut assertions = match is_list {
        true => "(assert (or (= x end) (= (rest x) end) (= (rest (rest x)) end) (> k 2)))\n",
        false => "(assert (<= 0 x 6))\n",
    }
    .to_owned();
    for _ in 0..random.usize(1..4) {
        let [a, b] =
            [(); 2].map(|()| format!("({} {})", pick(random, &["f", "g"]), pick(random, &args)));
        let other = if random.bool() { b } else { random.u8(..6).to_string() };
        assertions += &format!("(assert ({} {a} {other}))\n", pick(random, &["=", "<", ">"]));
    }
    let declared = format!("{LIST}(declare-const k Int)\n(declare-const x {sort})\n");
    let script = format!("{declared}{definitions}{assertions}(check-sat)\n");
    let reply = ours(&script);
    let mut instances = format!("(declare-fun f ({sort}) Int)\n(declare-fun g ({sort}) Int)\n");
    // The equation at one argument can constrain the value at half of it.
    for n in (-32..=32).filter(|_| !is_list) {
        instances += &format!("(assert (let ((n {n})) (and (= (f n) {f}) (= (g n) {g}))))\n");
    }
    let theirs = match reply.verdict == "unsat" && !is_list {
        // What no call needs can be the contradiction.
        true => z3(&format!("{declared}{instances}{assertions}(check-sat)\n"))
            .filter(|verdict| verdict == "unsat" || !reply.warnings.contains("no function")),
        false => z3(&script),
    };
    tally.add(&script, &reply.verdict, theirs.as_deref());
    if reply.verdict == "sat" {
        let functions = if is_list { &definitions } else { &instances };
        let evidence = format!("{LIST}{}\n{functions}{assertions}(check-sat)\n", reply.model);
        assert_ne!(z3(&evidence).as_deref(), Some("unsat"), "{script}{evidence}");
    }
}

#[test]
#[ignore = "needs z3"]
fn recursion_on_integers() {
    compare("recursion_on_integers", 0.2, |random, tally| case(random, tally, false));
}

#[test]
#[ignore = "needs z3"]
fn recursion_on_lists() {
    compare("recursion_on_lists", 0.25, |random, tally| case(random, tally, true));
}
