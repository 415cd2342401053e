//! `--format`, and `smtls export`.

use serde_json::{Value, json};

use crate::{RING, smt2, smtls, smttc};

const EDGE: &str = r#"(set-info :exact-scope "(A 2)") (declare-sort A 0) (declare-fun |to "x"| (A A) Bool)
    (declare-const c A) (assert (= c _@2A))
    (assert (forall ((x A) (y A)) (= (|to "x"| x y) (and (= x _@1A) (= y c)))))"#;

#[test]
fn json_has_an_object_for_each_response() {
    let run = smttc(&["--format", "json"], &format!("{EDGE} (check-sat) (get-value (c))"));
    let objects: Vec<Value> =
        run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        (&objects[0]["verdict"], &objects[0]["solver"]),
        (&json!("sat"), &json!("embedded"))
    );
    assert_eq!(objects[0]["scopes"], json!([{"sort": "A", "size": 2, "exact": true}]));
    let model = &objects[0]["models"][0];
    assert_eq!(model["sorts"], json!([{"name": "A", "members": ["_@1A", "_@2A"]}]));
    assert_eq!(
        model["functions"][0]["entries"][1],
        json!({"arguments": ["_@1A", "_@2A"], "value": "true"})
    );
    assert_eq!(objects[1..], [json!({"line": 3, "response": "((c _@2A))"})]);
}

#[test]
fn dot_draws_relations_and_keeps_names_as_text() {
    let expected = r#"// sat for A = 2
digraph model {
  n0 [label="_@1A"];
  n1 [label="_@2A\nc"];
  n0 -> n1 [label="to \"x\""];
}
"#;
    assert_eq!(smttc(&["--format", "dot"], EDGE).out, expected);
}

#[test]
fn an_export_is_plain_smtlib_with_the_same_answers() {
    let text = format!(
        "{RING} (declare-const head N) (check-sat) (assert (= (next (next head)) head)) (check-sat)"
    );
    let exported = smtls(&["export"], "a.smttc", &text).out;
    let checked = smtls(&["check", "--dialect", "smt2", "--strict"], "a.smt2", &exported);
    assert_eq!(checked.code, 0, "{checked:?}");
    assert_eq!(smt2(&exported).words(), "sat unsat");
}

#[test]
fn dimacs_says_what_its_variables_mean() {
    let run = smtls(
        &["export", "--to", "dimacs"],
        "a.smt2",
        "(declare-const p Bool) (declare-const q Bool) (assert (or p (not q)))",
    );
    let variable = |name: &str| {
        let legend =
            run.out.lines().find(|line| line.ends_with(&format!("(= {name} true)"))).unwrap();
        legend.split(' ').nth(1).unwrap().parse::<i32>().unwrap()
    };
    let (_, clause) = run.out.split_once("p cnf 2 1\n").unwrap();
    let mut clause: Vec<i32> =
        clause.split_whitespace().map(|number| number.parse().unwrap()).collect();
    clause.sort_unstable();
    assert_eq!(clause, [-variable("q"), 0, variable("p")]);
}

#[test]
fn what_cannot_be_exported_prints_nothing() {
    let run =
        smtls(&["export", "--to", "dimacs"], "a.smt2", "(declare-const x Int) (assert (> x 0))");
    assert_eq!((&*run.out, run.noted("Int, which has no scope").code), ("", 1));
    let run = smtls(&["export"], "a.smt2", "(assert y) (check-sat)");
    assert_eq!((&*run.out, run.noted("`y`").code), ("", 1));
}
