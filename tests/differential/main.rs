//! The embedded solver, through the binary: on small scripts with known answers, and on random
//! ones against z3.

mod against_z3;
mod cases;
mod derived;
mod examples;
mod floats;
mod generate;
mod horn;
mod optima;
mod recursion;
mod sessions;
mod strings;

use std::process::{Command, Output};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn run(program: &str, args: &[&str], script: &str) -> Output {
    run_on(Command::new(program).args(args), script)
}

fn run_on(command: &mut Command, script: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("problem.smt2");
    std::fs::write(&path, script).unwrap();
    let output = command.arg(path).output();
    output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"))
}

fn smtls(seconds: u32, script: &str) -> Output {
    tuned("", seconds, script)
}

fn tuned(tuning: &str, seconds: u32, script: &str) -> Output {
    let args = ["solve", "--solver", "embedded", "--timeout", &seconds.to_string()];
    run_on(Command::new(env!("CARGO_BIN_EXE_smtls")).env("SMTLS_TUNING", tuning).args(args), script)
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
