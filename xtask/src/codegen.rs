//! `cargo xtask codegen`. Each generated file has a test that fails when it is stale, and that
//! writes it under `UPDATE_EXPECT`.

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

/// Each file, with its test in the `smtls` binary.
const GENERATED: &[(&str, &str)] =
    &[("docs/rules.md", "explain::tests::the_rule_reference_is_current")];

pub fn write(sh: &Shell) -> Result<()> {
    run_tests(sh, true)
}

pub fn check(sh: &Shell) -> Result<()> {
    run_tests(sh, false)
}

fn run_tests(sh: &Shell, updates: bool) -> Result<()> {
    // Apart, so that the compiler's errors show. `--workspace` shares the build with the other tests.
    let tests = || cmd!(sh, "cargo test --workspace --bin smtls --quiet");
    tests().arg("--no-run").run()?;
    for (file, name) in GENERATED {
        let test = tests().args(["--", "--exact", name]).ignore_status();
        let test =
            if updates { test.env("UPDATE_EXPECT", "1") } else { test.env_remove("UPDATE_EXPECT") };
        let report = test.read()?;
        ensure!(report.contains("running 1 test"), "{file} has no test named {name}");
        let problem =
            if updates { "was not written" } else { "is stale; run `cargo xtask codegen`" };
        ensure!(report.contains("test result: ok"), "{file} {problem}\n{report}");
    }
    Ok(())
}
