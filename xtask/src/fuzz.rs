//! `cargo xtask fuzz`: libFuzzer on a stable compiler. Findings are saved in target/fuzz.

use std::path::PathBuf;

use anyhow::Result;
use xshell::{Shell, cmd};

const WORK: &str = "target/fuzz";
const COVERAGE: [&str; 4] = ["level=4", "inline-8bit-counters", "pc-table", "trace-compares"];

pub fn run(sh: &Shell, target: &str, seconds: u32, seed_folders: &[PathBuf]) -> Result<()> {
    // Naming the target keeps the flags away from build scripts, which have no fuzzer to link with.
    let host = cmd!(sh, "rustc --print host-tuple").read()?;
    let coverage = COVERAGE.map(|option| format!("-Cllvm-args=-sanitizer-coverage-{option}"));
    cmd!(sh, "cargo build --locked --release --manifest-path tests/fuzz/Cargo.toml")
        .args(["--bin", target, "--target", &host, "--target-dir", WORK])
        .env("RUSTFLAGS", format!("--cfg fuzzing -Cpasses=sancov-module {}", coverage.join(" ")))
        .run()?;

    let work = sh.current_dir().join(WORK);
    let corpus = sh.create_dir(work.join(format!("corpus-{target}")))?;
    let seconds = seconds.to_string();
    cmd!(sh, "{work}/{host}/release/{target} -max_total_time={seconds} -max_len=800 -timeout=20")
        .arg(format!("-artifact_prefix={WORK}/"))
        .arg(corpus)
        .arg("examples")
        .args(seed_folders)
        // More threads only wait for each other on such short texts.
        .env("RAYON_NUM_THREADS", "1")
        .run()?;
    Ok(())
}
