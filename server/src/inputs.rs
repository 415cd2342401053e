//! The files that a command line names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::config::{Config, Configs};
use crate::source::{Source, is_source};

pub struct Input {
    pub path: PathBuf,
    pub source: Source,
    pub config: Arc<Config>,
}

impl Input {
    pub fn is_stdin(&self) -> bool {
        self.path == Path::new("-")
    }
}

/// Each path, or the files in it that git does not ignore, unless a configuration excludes them.
/// A problem that many files share is given once.
pub fn inputs(paths: &[PathBuf]) -> impl Iterator<Item = Result<Input, String>> {
    let (mut configs, mut said) = (Configs::default(), Vec::new());
    let read = move |path: Result<PathBuf, String>| {
        let configured = path.and_then(|path| Ok((configs.of(&path)?, path)));
        match configured {
            Ok((config, path)) if config.excludes(&path) && path != Path::new("-") => None,
            Ok((config, path)) => {
                Some(Source::read(&path).map(|source| Input { path, source, config }))
            }
            Err(problem) if said.contains(&problem) => None,
            Err(problem) => {
                said.push(problem.clone());
                Some(Err(problem))
            }
        }
    };
    paths.iter().flat_map(|path| files_in(path)).filter_map(read)
}

fn files_in(path: &Path) -> Vec<Result<PathBuf, String>> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let walk =
        ignore::WalkBuilder::new(path).require_git(false).sort_by_file_name(Ord::cmp).build();
    let wanted = walk.filter_map(|entry| match entry {
        Ok(entry) => (is_source(entry.path()) && entry.path().is_file())
            .then(|| Ok(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned())),
        Err(error) => Some(Err(error.to_string())),
    });
    wanted.collect()
}
