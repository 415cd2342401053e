//! `cargo xtask bench`: the benchmark of docs/performance.md.

use std::path::PathBuf;

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::tools;

pub fn run(sh: &Shell, real_files: &[PathBuf]) -> Result<()> {
    let xtask = std::env::current_exe()?;
    cmd!(sh, "cargo build --locked --release").run()?;
    let _tools = tools::from_pypi(sh)?;
    Ok(cmd!(sh, "python tests/benchmark/run.py {xtask} {real_files...}").run()?)
}
