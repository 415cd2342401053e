//! Runs each script under this folder through the binary, and compares with its `;!` comments.
//! CONTRIBUTING.md describes them.

mod expectations;
mod harness_tests;
mod script;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

/// Whatever its extension, so that a misnamed script is not passed over.
fn scripts_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let mut scripts = Vec::new();
    for entry in ignore::WalkBuilder::new(folder).standard_filters(false).hidden(true).build() {
        let path = entry.map_err(|error| error.to_string())?.into_path();
        if !path.is_dir() && path.extension().is_none_or(|extension| extension != "rs") {
            scripts.push(path);
        }
    }
    scripts.sort();
    match scripts.is_empty() {
        true => Err(format!("{} has no scripts", folder.display())),
        false => Ok(scripts),
    }
}

fn main() -> Result<ExitCode, String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/regress");
    let updates = std::env::var_os("UPDATE_EXPECT").is_some_and(|value| value == "1");
    let trials = scripts_in(&folder)?.into_iter().map(|path| {
        let name = path.strip_prefix(&folder).unwrap().display().to_string();
        Trial::test(name, move || {
            if updates {
                script::update(&path)?;
            }
            Ok(script::verify(&path)?)
        })
    });
    let trials = trials.chain(harness_tests::all()).collect();
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}
