//! `cargo xtask`: the tasks of those who work on smtls.

mod bench;
mod ci;
mod codegen;
mod fuzz;
mod generate;
mod standalone;
mod tools;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use xshell::Shell;

fn usage() -> String {
    format!(
        "\
Usage: cargo xtask TASK

  ci [STEP...]                          Run what a change must pass, or only these steps
  codegen [--check]                     Write the generated files, or fail if they are stale
  bench [REAL_FILE...]                  Time a release build beside z3
  generate wide|deep MEGABYTES [SEED]   Print a large script
  fuzz syntax|checker SECONDS [DIR...]  Fuzz with libFuzzer, also from the scripts in DIR

The steps of `ci`:

{}",
        ci::list()
    )
}

/// Commands run at the root of the repository, and build where the scripts look.
fn shell() -> Result<Shell> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().context("xtask has no parent")?;
    let sh = Shell::new()?;
    sh.change_dir(root);
    sh.set_var("CARGO_TARGET_DIR", root.join("target"));
    Ok(sh)
}

/// Paths on the command line are relative to the caller's folder.
fn absolute(paths: &[&str]) -> Result<Vec<std::path::PathBuf>> {
    let find = |path| std::fs::canonicalize(path).with_context(|| format!("cannot find {path}"));
    paths.iter().map(find).collect()
}

fn run(arguments: &[&str]) -> Result<()> {
    match *arguments {
        ["ci", ref steps @ ..] => ci::run(&shell()?, steps),
        ["codegen"] => codegen::write(&shell()?),
        ["codegen", "--check"] => codegen::check(&shell()?),
        ["bench", ref files @ ..] => bench::run(&shell()?, &absolute(files)?),
        ["generate", shape, megabytes] => generate::print(shape, megabytes, "0"),
        ["generate", shape, megabytes, seed] => generate::print(shape, megabytes, seed),
        ["fuzz", target @ ("syntax" | "checker"), seconds, ref folders @ ..] => {
            let seconds = seconds.parse().context("SECONDS must be a whole number")?;
            fuzz::run(&shell()?, target, seconds, &absolute(folders)?)
        }
        [] | ["help" | "--help" | "-h"] => {
            print!("{}", usage());
            Ok(())
        }
        _ => bail!("`{}` is not a task\n\n{}", arguments.join(" "), usage()),
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}
