//! `cargo xtask ci`: what a change must pass, in steps that can each run alone.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::generate::{self, Shape};
use crate::{standalone, tools};

struct Step {
    name: &'static str,
    about: &'static str,
    run: fn(&Shell) -> Result<()>,
}

const STEPS: &[Step] = &[
    Step { name: "tools", about: "Install tools from PyPI, and from apt", run: install },
    Step { name: "standalone", about: "Look for paths outside the repository", run: standalone },
    Step { name: "lint", about: "Lint the shell, YAML and Python files", run: lint },
    Step { name: "fmt", about: "Check the layout of the Rust files", run: fmt },
    Step { name: "clippy", about: "Lint the Rust files", run: clippy },
    Step { name: "test", about: "Run the tests that need only Rust", run: test },
    Step { name: "solvers", about: "Run the tests that need z3, cvc5 or Yices", run: solvers },
    Step { name: "package", about: "Pack the crates", run: package },
    Step { name: "drivers", about: "Drive smtls with pySMT and yosys-smtbmc", run: drivers },
    Step { name: "sarif", about: "Check a SARIF report against its schema", run: sarif },
    Step { name: "large", about: "Have smtls and z3 read 10 MB of each shape", run: large },
    Step { name: "editors", about: "Test the plugins in VS Code and Neovim", run: editors },
];

pub fn list() -> String {
    STEPS.iter().map(|Step { name, about, .. }| format!("  {name:12}{about}\n")).collect()
}

/// Runs all the steps when none is named.
pub fn run(sh: &Shell, names: &[&str]) -> Result<()> {
    for name in names {
        let is_step = STEPS.iter().any(|step| step.name == *name);
        ensure!(is_step, "`{name}` is not one of the steps:\n\n{}", list());
    }
    for step in STEPS.iter().filter(|step| names.is_empty() || names.contains(&step.name)) {
        eprintln!("== {}: {}", step.name, step.about);
        (step.run)(sh).with_context(|| format!("the step `{}` failed", step.name))?;
    }
    Ok(())
}

/// The binary that the tests run. `cargo build` would make another, with other features.
fn debug_binary(sh: &Shell) -> Result<PathBuf> {
    cmd!(sh, "cargo test --workspace --test e2e --no-run --quiet").run()?;
    Ok(sh.current_dir().join("target/debug/smtls"))
}

fn install(sh: &Shell) -> Result<()> {
    drop(tools::from_pypi(sh)?);
    tools::from_apt(sh)
}

fn standalone(sh: &Shell) -> Result<()> {
    standalone::check(&sh.current_dir())
}

fn lint(sh: &Shell) -> Result<()> {
    let _tools = tools::from_pypi(sh)?;
    cmd!(sh, "shellcheck .ci/run editors/test editors/install-editors").run()?;
    cmd!(sh, "yamllint --strict -d relaxed action.yml .pre-commit-hooks.yaml .github").run()?;
    cmd!(sh, "ruff check tests/benchmark tests/drivers").run()?;
    Ok(cmd!(sh, "mypy --strict tests/benchmark").run()?)
}

fn fmt(sh: &Shell) -> Result<()> {
    cmd!(sh, "cargo fmt --all --check").run()?;
    Ok(cmd!(sh, "cargo fmt --manifest-path tests/fuzz/Cargo.toml --check").run()?)
}

fn clippy(sh: &Shell) -> Result<()> {
    for crates in ["--workspace", "--manifest-path=tests/fuzz/Cargo.toml"] {
        cmd!(sh, "cargo clippy --locked {crates} --all-targets -- -D warnings").run()?;
    }
    Ok(())
}

/// Exactly the README's command, and without the tools on PATH. It also finds stale generated files.
fn test(sh: &Shell) -> Result<()> {
    Ok(cmd!(sh, "cargo test --workspace").env_remove("UPDATE_EXPECT").run()?)
}

fn solvers(sh: &Shell) -> Result<()> {
    let _tools = tools::from_pypi(sh)?;
    Ok(cmd!(sh, "cargo test --workspace -- --ignored").env_remove("UPDATE_EXPECT").run()?)
}

fn package(sh: &Shell) -> Result<()> {
    Ok(cmd!(sh, "cargo package --locked --workspace --no-verify --allow-dirty --quiet").run()?)
}

fn drivers(sh: &Shell) -> Result<()> {
    let smtls = debug_binary(sh)?;
    let _tools = tools::from_pypi(sh)?;
    Ok(cmd!(sh, "python tests/drivers/test_drivers.py").env("SMTLS", smtls).run()?)
}

fn sarif(sh: &Shell) -> Result<()> {
    let smtls = debug_binary(sh)?;
    let check = cmd!(sh, "{smtls} check --hints --format sarif tests/regress examples");
    let report = check.ignore_status().output()?;
    ensure!(report.status.code() == Some(1), "`smtls check` ended with {}", report.status);
    let report = String::from_utf8(report.stdout)?;
    for part in ["fixes", "relatedLocations"] {
        ensure!(report.contains(&format!("\"{part}\"")), "the report has no {part} to check");
    }
    sh.write_file("target/regress.sarif", report)?;
    let _tools = tools::from_pypi(sh)?;
    let schema = tools::sarif_schema(sh)?;
    Ok(cmd!(sh, "python -W ignore -m jsonschema -i target/regress.sarif {schema}").run()?)
}

fn large(sh: &Shell) -> Result<()> {
    let smtls = debug_binary(sh)?;
    let _tools = tools::from_pypi(sh)?;
    let file = "target/large.smt2";
    for shape in [Shape::Wide, Shape::Deep] {
        sh.write_file(file, generate::script(shape, 10_000_000, 0))?;
        cmd!(sh, "{smtls} check --deny-warnings {file}").run()?;
        cmd!(sh, "z3 {file}").run()?;
    }
    Ok(())
}

fn editors(sh: &Shell) -> Result<()> {
    Ok(sh.cmd(sh.current_dir().join("editors/test")).run()?)
}
