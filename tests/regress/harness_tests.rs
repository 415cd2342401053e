//! The harness fails when it should, and rewrites what it should.

use std::fs;

use libtest_mimic::Trial;

use crate::{script, scripts_in};

pub fn all() -> impl Iterator<Item = Trial> {
    let tests: [(&str, fn()); 3] = [
        ("harness::unmet_expectations_fail", unmet_expectations_fail),
        ("harness::a_folder_without_scripts_fails", a_folder_without_scripts_fails),
        ("harness::an_update_keeps_the_script", an_update_keeps_the_script),
    ];
    tests.into_iter().map(|(name, test)| {
        Trial::test(name, move || {
            test();
            Ok(())
        })
    })
}

fn unmet_expectations_fail() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.smt2");
    for (comments, complaint) in [
        ("", "no expectation"),
        (";! args: --count", "no expectation"),
        (";! stdot: sat", "not a valid expectation"),
        (";! stdout: sat\n;! stderr:", "not a valid expectation"),
        (";! stdout: unsat", "-;! stdout: unsat\n+;! stdout: sat\n"),
        (";! exit: 0", "+;! stdout: sat\n"),
        (";! stdout: sat\n;! exit: 1", "-;! exit: 1\n"),
        (";! stdout: sat\n;! stderr: oops", "standard error lacks `oops`"),
        ("(assert x)\n;! check: none", "+;! check: 2:9: error[unknown-name]"),
    ] {
        fs::write(&path, format!("(check-sat)\n{comments}\n")).unwrap();
        let problem = script::verify(&path).expect_err(comments);
        assert!(problem.contains(complaint), "{problem}");
    }
}

fn a_folder_without_scripts_fails() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("topic")).unwrap();
    fs::write(folder.path().join("main.rs"), "").unwrap();
    assert!(scripts_in(folder.path()).unwrap_err().ends_with("has no scripts"));
}

fn an_update_keeps_the_script() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.smt2");
    fs::write(&path, ";! check:\n;! stdout: unsat\n;! args: -\n(assert (< -1 0))\n(check-sat)")
        .unwrap();
    script::update(&path).unwrap();
    let text = fs::read_to_string(&path).unwrap();
    let start =
        ";! args: -\n(assert (< -1 0))\n(check-sat)\n\n;! stdout: sat\n;! check: 2:12: warning[";
    assert!(text.starts_with(start), "{text}");
    assert_eq!(script::verify(&path), Ok(()));
}
