//! Runs one script.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use similar::TextDiff;

use crate::expectations::{Expectations, NO_DIAGNOSTICS, Outcome};

struct Run {
    stdout: Vec<String>,
    stderr: String,
    exit: i32,
}

/// Runs on a copy in a folder of its own, where no configuration, module or other solver is found.
fn smtls(path: &Path, args: &[&str]) -> Result<Run, String> {
    let (folder, name) = (tempfile::tempdir().unwrap(), path.file_name().unwrap());
    fs::copy(path, folder.path().join(name)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_smtls"));
    command.args(args).current_dir(&folder).env("PATH", "").env_remove("SMTLS_LOG");
    match args.contains(&"-") {
        true => command.stdin(File::open(path).unwrap()),
        false => command.arg(name),
    };
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    let exit = output.status.code().filter(|_| !stderr.contains(" panicked at "));
    let exit = exit.ok_or_else(|| format!("smtls crashed, with {}:\n{stderr}", output.status))?;
    let stdout = String::from_utf8_lossy(&output.stdout).lines().map(str::to_owned).collect();
    Ok(Run { stdout, stderr, exit })
}

fn command_line(written: &[String]) -> Vec<&str> {
    let mut args: Vec<&str> = written.iter().map(String::as_str).collect();
    if args.first().is_none_or(|first| first.starts_with('-')) {
        args.insert(0, "solve");
    }
    let names_solver = args.iter().any(|arg| *arg == "--solver" || arg.starts_with("--solver="));
    if args[0] == "solve" && !names_solver {
        args.extend(["--solver", "embedded"]);
    }
    args
}

fn diagnostics(path: &Path) -> Result<Vec<String>, String> {
    let Run { stdout, stderr, exit } = smtls(path, &["check", "--format", "short"])?;
    if exit > 1 {
        return Err(format!("`smtls check` exits with {exit}:\n{stderr}"));
    }
    if stdout.is_empty() {
        return Ok(vec![NO_DIAGNOSTICS.to_owned()]);
    }
    let file = format!("{}:", path.file_name().unwrap().display());
    Ok(stdout.iter().map(|line| line.strip_prefix(&file).unwrap_or(line).to_owned()).collect())
}

/// Also gives the command's standard error.
fn observe(path: &Path, expected: &Expectations) -> Result<(Outcome, String), String> {
    let (mut outcome, mut stderr) = (Outcome::default(), String::new());
    if expected.runs_command() {
        let run = smtls(path, &command_line(&expected.args))?;
        (outcome.stdout, outcome.exit, stderr) = (run.stdout, Some(run.exit), run.stderr);
    }
    if !expected.outcome.check.is_empty() {
        outcome.check = diagnostics(path)?;
    }
    Ok((outcome, stderr))
}

fn expectations(path: &Path) -> Result<Expectations, String> {
    Expectations::read(&fs::read(path).map_err(|error| error.to_string())?)
}

pub fn verify(path: &Path) -> Result<(), String> {
    let expected = expectations(path)?;
    if expected.is_empty() {
        return Err("the script has no expectation, such as `;! stdout: sat`".to_owned());
    }
    let (outcome, stderr) = observe(path, &expected)?;
    let (wanted, found) = (expected.outcome.comments(), outcome.comments());
    let diff = TextDiff::from_lines(&wanted, &found);
    let mut problems = diff.unified_diff().header("expected", "actual").to_string();
    for missing in expected.stderr.iter().filter(|text| !stderr.contains(*text)) {
        problems += &format!("standard error lacks `{missing}`\n");
    }
    match (problems.is_empty(), stderr.is_empty()) {
        (true, _) => Ok(()),
        (false, true) => Err(problems),
        (false, false) => Err(format!("{problems}standard error:\n{stderr}")),
    }
}

pub fn update(path: &Path) -> Result<(), String> {
    // Moving the comments to the end can change line numbers, which the second round mends.
    for _ in 0..2 {
        let expected = expectations(path)?;
        let (outcome, _) = observe(path, &expected)?;
        if outcome.comments() == expected.outcome.comments() {
            break;
        }
        fs::write(path, expected.script_with(&outcome)).map_err(|error| error.to_string())?;
    }
    Ok(())
}
