//! `smtls.toml`. It comes with the files that are checked, so nothing in it can name a program.
//! Users keep these files, so every key that is read here must stay readable.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde::Deserialize;
use smtls_analysis::{Analysis, Code, Diagnostic, Dialect, Options, Severity};

use crate::source::Source;

pub const FILE_NAME: &str = "smtls.toml";
const DEFAULT_WIDTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Profile {
    /// The rules for submissions to the SMT-LIB benchmark library
    Benchmark,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Level {
    Off,
    Hint,
    Warning,
    Error,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    exclude: Vec<String>,
    strict: bool,
    profile: Option<Profile>,
    dialects: BTreeMap<String, String>,
    rules: BTreeMap<String, Level>,
    solver: WrittenSolver,
    format: WrittenFormat,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenSolver {
    timeout: Option<f64>,
    memory: Option<std::num::NonZeroU32>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenFormat {
    width: Option<usize>,
}

#[derive(Clone)]
pub struct Config {
    exclude: Gitignore,
    pub strict: bool,
    pub profile: Option<Profile>,
    /// The longest pattern first.
    dialects: Vec<(Gitignore, Dialect)>,
    rules: BTreeMap<Code, Option<Severity>>,
    pub timeout: Option<Duration>,
    /// In MiB.
    pub memory: Option<u32>,
    pub width: usize,
}

impl Default for Config {
    fn default() -> Config {
        let (dialects, rules) = Default::default();
        Config {
            exclude: Gitignore::empty(),
            strict: false,
            profile: None,
            dialects,
            rules,
            timeout: None,
            memory: None,
            width: DEFAULT_WIDTH,
        }
    }
}

fn patterns(folder: &Path, lines: &[String]) -> Result<Gitignore, String> {
    let mut builder = GitignoreBuilder::new(folder);
    for line in lines {
        builder.add_line(None, line).map_err(|error| error.to_string())?;
    }
    builder.build().map_err(|error| error.to_string())
}

fn matches(patterns: &Gitignore, file: &Path) -> bool {
    if patterns.is_empty() {
        return false;
    }
    let file = absolute(file);
    file.starts_with(patterns.path())
        && patterns.matched_path_or_any_parents(&file, false).is_ignore()
}

/// Without `..`, which would lead the search for a configuration astray.
fn absolute(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    let folder = file.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(file.file_name()).map_or_else(|| file.clone(), |(folder, name)| folder.join(name))
}

impl Config {
    /// From the nearest `smtls.toml` above `file`. The error names that file and the cause.
    pub fn nearest(file: &Path) -> Result<Config, String> {
        let file = absolute(file);
        let Some(folder) = file.ancestors().skip(1).find(|above| above.join(FILE_NAME).is_file())
        else {
            return Ok(Config::default());
        };
        let path = folder.join(FILE_NAME);
        Config::parse(&Source::read(&path)?.text, folder)
            .map_err(|problem| format!("{}: {problem}", path.display()))
    }

    fn parse(text: &str, folder: &Path) -> Result<Config, String> {
        let written: Written =
            toml::from_str(text).map_err(|error| error.to_string().trim_end().to_owned())?;
        let mut by_length: Vec<_> = written.dialects.into_iter().collect();
        by_length.sort_by_key(|(pattern, _)| std::cmp::Reverse(pattern.len()));
        let dialects = by_length
            .into_iter()
            .map(|(pattern, dialect)| Ok((patterns(folder, &[pattern])?, dialect.parse()?)));
        let rules = written.rules.into_iter().map(|(name, level)| {
            let code = Code::from_name(&name)
                .ok_or_else(|| format!("no diagnostic has the code `{name}`"))?;
            let severity = match level {
                Level::Off => None,
                Level::Hint => Some(Severity::Hint),
                Level::Warning => Some(Severity::Warning),
                Level::Error => Some(Severity::Error),
            };
            Ok((code, severity))
        });
        let timeout = written.solver.timeout.map(|seconds| {
            Duration::try_from_secs_f64(seconds)
                .ok()
                .filter(|time| !time.is_zero() && time.as_secs() < 1 << 30)
        });
        Ok(Config {
            exclude: patterns(folder, &written.exclude)?,
            strict: written.strict,
            profile: written.profile,
            dialects: dialects.collect::<Result<_, String>>()?,
            rules: rules.collect::<Result<_, String>>()?,
            timeout: timeout
                .map(|time| time.ok_or("`timeout` must be a positive number of seconds"))
                .transpose()?,
            memory: written.solver.memory.map(u32::from),
            width: Some(written.format.width.unwrap_or(DEFAULT_WIDTH))
                .filter(|width| (20..=1000).contains(width))
                .ok_or("`width` must be from 20 to 1000")?,
        })
    }

    /// The diagnostics that are turned off.
    pub fn silenced(&self) -> impl Iterator<Item = Code> {
        self.rules.iter().filter(|(_, level)| level.is_none()).map(|(code, _)| *code)
    }

    pub fn excludes(&self, file: &Path) -> bool {
        matches(&self.exclude, file)
    }

    pub fn dialect(&self, file: &Path) -> Option<Dialect> {
        self.dialects
            .iter()
            .find(|(pattern, _)| matches(pattern, file))
            .map(|(_, dialect)| *dialect)
    }

    /// `wanted` with what the configuration adds.
    pub fn options(&self, wanted: Options) -> Options {
        let raises_hint = self.rules.iter().any(|(code, level)| {
            code.severity(false) == Severity::Hint && *level > Some(Severity::Hint)
        });
        Options {
            strict: wanted.strict || self.strict || self.profile.is_some(),
            hints: wanted.hints || raises_hint,
            ..wanted
        }
    }

    /// Gives each diagnostic its configured level, and drops those below `least`.
    pub fn level(&self, diagnostics: &mut Vec<Diagnostic>, least: Severity) {
        diagnostics.retain_mut(|diagnostic| {
            let level =
                self.rules.get(&diagnostic.code).copied().unwrap_or(Some(diagnostic.severity));
            diagnostic.severity = level.unwrap_or(Severity::Hint);
            level >= Some(least)
        });
    }

    /// Adds the profile's diagnostics to the checker's, and levels them all.
    pub fn complete(
        &self,
        analysis: &Analysis,
        mut diagnostics: Vec<Diagnostic>,
        least: Severity,
    ) -> Vec<Diagnostic> {
        if self.profile == Some(Profile::Benchmark) {
            diagnostics.extend(analysis.benchmark_diagnostics());
            diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
        }
        self.level(&mut diagnostics, least);
        diagnostics
    }
}

/// The configuration of each folder, read once.
#[derive(Default)]
pub struct Configs(HashMap<PathBuf, Result<Arc<Config>, String>>);

impl Configs {
    /// As [`Config::nearest`].
    pub fn of(&mut self, file: &Path) -> Result<Arc<Config>, String> {
        let folder = absolute(file).parent().map(Path::to_owned).unwrap_or_default();
        self.0.entry(folder).or_insert_with(|| Config::nearest(file).map(Arc::new)).clone()
    }
}
