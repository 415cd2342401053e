//! The corpus and its scorers lie beside the repository, and contributors do not have them.
//! So only one script may mention them.

use std::path::Path;

use anyhow::{Result, ensure};
use ignore::WalkBuilder;

const FOLDER: &str = "shared";
const ALLOWED: &str = ".ci/run";

pub fn check(root: &Path) -> Result<()> {
    // Put together here, so that this file is no mention itself.
    let paths = [format!("../{FOLDER}"), format!("{FOLDER}/tools"), format!("{FOLDER}/corpus")];
    let mut walk = WalkBuilder::new(root);
    walk.hidden(false).parents(false).require_git(false);
    let mut mentions = Vec::new();
    for entry in walk.filter_entry(|entry| entry.file_name() != ".git").build() {
        let path = entry?.into_path();
        let name = path.strip_prefix(root)?;
        if !path.is_file() || name == Path::new(ALLOWED) {
            continue;
        }
        for (line, number) in String::from_utf8_lossy(&std::fs::read(&path)?).lines().zip(1..) {
            if paths.iter().any(|path| line.contains(path)) {
                mentions.push(format!("{}:{number}", name.display()));
            }
        }
    }
    mentions.sort();
    ensure!(
        mentions.is_empty(),
        "only {ALLOWED} may mention {}: {}",
        paths[0],
        mentions.join(", ")
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mention_fails_unless_it_is_allowed_or_ignored() -> Result<()> {
        let sh = xshell::Shell::new()?;
        let root = sh.create_temp_dir()?;
        sh.change_dir(root.path());
        let mention = format!("Run\n../{FOLDER}/score\n");
        sh.write_file(ALLOWED, &mention)?;
        sh.write_file(".gitignore", "/target")?;
        sh.write_file("target/log", &mention)?;
        check(root.path())?;
        sh.write_file(".hidden.md", &mention)?;
        let problem = check(root.path()).unwrap_err().to_string();
        assert!(problem.ends_with(": .hidden.md:2"), "{problem}");
        Ok(())
    }
}
