//! What CI systems and shells read.

use serde_json::{Value, json};

use crate::check::{folder, smtls};

const ODD_NAME: &str = "a, b&c%.smt2";
const ODD_TEXT: &str = "(declare-const n Int)\n(assert |<x>[y]%\n::z|)\n(assert (< n -1))\n";

fn report(format: &str) -> String {
    let root = folder(&[(ODD_NAME, ODD_TEXT), ("clean.smt2", "(check-sat)")]);
    let run = smtls(root.path(), &["check", "--format", format], "");
    assert_eq!(run.code, 1);
    run.out
}

#[test]
fn sarif_has_rules_places_and_fixes() {
    let log: Value = serde_json::from_str(&report("sarif")).unwrap();
    let (results, rules) = (&log["runs"][0]["results"], &log["runs"][0]["tool"]["driver"]["rules"]);
    assert_eq!(results[0]["message"]["text"], "unknown name `|<x>\\[y\\]% ::z|`");
    assert_eq!(
        results[1]["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": "a%2C%20b%26c%25.smt2"}, "region": {"startLine": 4, "startColumn": 14, "endLine": 4, "endColumn": 16}})
    );
    assert_eq!(
        results[1]["fixes"][0]["artifactChanges"][0]["replacements"][0]["insertedContent"]["text"],
        "(- 1)"
    );
    assert!(rules.as_array().unwrap().iter().any(|rule| rule["id"] == results[1]["ruleId"]));
}

#[test]
fn an_empty_folder_gives_whole_documents() {
    let run = |format| smtls(folder(&[]).path(), &["check", "--format", format], "").out;
    assert_eq!(
        serde_json::from_str::<Value>(&run("sarif")).unwrap()["runs"][0]["results"],
        json!([])
    );
    assert!(run("junit").ends_with("<testsuites name=\"smtls\">\n</testsuites>\n"));
}

#[test]
fn github_annotations_keep_text_as_text() {
    expect_test::expect![[r#"
        ::error file=a%2C b&c%25.smt2,line=2,endLine=3,title=smtls (unknown-name)::unknown name `|<x>[y]%25 ::z|`
        ::warning file=a%2C b&c%25.smt2,line=4,endLine=4,col=14,endColumn=16,title=smtls (negative-literal)::`-1` is not a number in standard SMT-LIB; z3 and cvc5 accept it (write `(- 1)`)
    "#]].assert_eq(&report("github"));
}

#[test]
fn junit_keeps_text_as_text() {
    expect_test::expect![[r#"
        <?xml version="1.0" encoding="UTF-8"?>
        <testsuites name="smtls">
          <testsuite name="a, b&amp;c%.smt2" tests="2" failures="2" errors="0">
            <testcase classname="a, b&amp;c%.smt2" name="unknown-name at 2:9">
              <failure type="error" message="unknown name `|&lt;x&gt;[y]% ::z|`">a, b&amp;c%.smt2:2:9: unknown name `|&lt;x&gt;[y]% ::z|`</failure>
            </testcase>
            <testcase classname="a, b&amp;c%.smt2" name="negative-literal at 4:14">
              <failure type="warning" message="`-1` is not a number in standard SMT-LIB; z3 and cvc5 accept it">a, b&amp;c%.smt2:4:14: `-1` is not a number in standard SMT-LIB; z3 and cvc5 accept it (write `(- 1)`)</failure>
            </testcase>
          </testsuite>
          <testsuite name="clean.smt2" tests="1" failures="0" errors="0">
            <testcase classname="clean.smt2" name="check"/>
          </testsuite>
        </testsuites>
    "#]].assert_eq(&report("junit"));
}

#[test]
fn explain_knows_every_code_that_it_lists() {
    let run = |arguments: &[&str]| smtls(folder(&[]).path(), arguments, "");
    assert!(run(&["explain"]).out.lines().any(|line| line.starts_with("closure-arity ")));
    for code in ["invalid-config", "verdict", "unsat-core"] {
        assert!(
            run(&["explain", code]).out.starts_with(&format!("## {code}\n\nOnly in an editor"))
        );
    }
    assert!(run(&["explain", "negative-literal"]).out.contains("(- 1)"));
    let unknown = run(&["explain", "nonsense"]);
    assert!(unknown.code == 2 && unknown.err.contains("`nonsense`"));
}

#[test]
fn each_shell_can_complete_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = smtls(folder(&[]).path(), &["completions", shell], "").out;
        assert!(script.contains("deny-warnings") && !script.contains("worker"), "{shell}");
    }
}
