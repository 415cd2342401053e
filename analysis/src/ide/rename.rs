//! Rename. The renamed files are checked afresh, and every name in them must mean what it did.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use smtls_terms::Quoted;

use super::references::{Identity, Mention, Project, Symbol};
use super::{edited, spelt};
use crate::base::code::{Code, Severity};
use crate::base::diagnostic::Edit;
use crate::base::text::shown;
use crate::db::library::OtherFile;
use crate::ide::facts;
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver;
use crate::outline::Effect;

#[derive(Debug, PartialEq, Eq)]
pub struct FileEdits {
    /// `None` for this document.
    pub file: Option<Arc<OtherFile>>,
    pub edits: Vec<Edit>,
}

/// One file under a rename.
struct Change<'a> {
    path: &'a Path,
    before: &'a Analysis,
    edits: Vec<Edit>,
    /// By how much the text has grown after each edit.
    growth: Vec<isize>,
}

impl Change<'_> {
    fn moved(&self, offset: usize) -> usize {
        let passed = self.edits.partition_point(|edit| edit.range.end <= offset);
        offset.saturating_add_signed(self.growth[..passed].last().copied().unwrap_or(0))
    }
}

impl Analysis {
    /// The range and the present name of what would be renamed. An error is for the user.
    pub fn prepare_rename(&self, offset: usize) -> Result<(Range<usize>, String), String> {
        let at = self.renamable(offset)?;
        Ok((at.part, at.symbol.name.to_string()))
    }

    fn renamable(&self, offset: usize) -> Result<Mention, String> {
        let at = self.mention_at(offset).ok_or("there is no declared or bound name here")?;
        match at.symbol.identity {
            Identity::Builtin => Err(format!("`{}` is built in", shown(&at.symbol.name))),
            _ => Ok(at),
        }
    }

    /// `new` may have its bars or not. An error is for the user.
    pub fn rename(
        &self,
        offset: usize,
        new: &str,
        project: &Project,
    ) -> Result<Vec<FileEdits>, String> {
        let at = self.renamable(offset)?;
        let new = new.strip_prefix('|').and_then(|rest| rest.strip_suffix('|')).unwrap_or(new);
        if new.is_empty() || new.contains(['|', '\\']) || new.contains(char::is_control) {
            return Err(
                "a name cannot be empty, or hold `|`, `\\` or a control character".to_owned()
            );
        }
        if *at.symbol.name == *new {
            return Ok(Vec::new());
        }
        if let Identity::At(Some(home), _) = &at.symbol.identity
            && project.files.iter().all(|file| file.path != *home)
        {
            return Err(format!("it is declared in {}, which cannot be read", home.display()));
        }
        let found = self.mentions_in(project, &at, new);
        let changes = found.iter().map(|(file, before, mentions)| {
            let edits: Vec<Edit> = mentions.iter().map(|m| before.respelt(m, new)).collect();
            let growth = edits.iter().scan(0, |sum, edit| {
                *sum += edit.text.len() as isize - edit.range.len() as isize;
                Some(*sum)
            });
            let path = file.as_ref().map_or(&project.own, |file| &file.path);
            Change { path, before, growth: growth.collect(), edits }
        });
        let changes: Vec<Change<'_>> = changes.collect();
        let renamed = changes.iter().map(|change| {
            let text = edited(change.before.text(), &change.edits);
            Arc::new(OtherFile { path: change.path.to_owned(), text })
        });
        let mut files: Vec<_> = renamed.collect();
        let imported = self.layout.outside.values().filter_map(|from| from.file.as_ref());
        for file in project.files.iter().chain(imported) {
            files.extend(files.iter().all(|known| known.path != file.path).then(|| file.clone()));
        }
        for (change, file) in changes.iter().zip(&files) {
            let after = project.open(file, change.before.layout.options, &files);
            compare(change, &after, &changes, &at.symbol, new).map_err(|(offset, problem)| {
                let line = after.lines().line_of(offset) + 1;
                let place = match change.path == project.own {
                    true => format!("line {line}"),
                    false => format!("{}:{line}", change.path.display()),
                };
                format!("cannot rename to `{}`: at {place}, {problem}", shown(new))
            })?;
        }
        let all = found.iter().zip(changes).filter(|(_, change)| !change.edits.is_empty());
        Ok(all
            .map(|((file, ..), change)| FileEdits { file: file.clone(), edits: change.edits })
            .collect())
    }

    fn respelt(&self, Mention { word, part, .. }: &Mention, new: &str) -> Edit {
        let [before, after] = [word.start..part.start, part.end..word.end]
            .map(|range| self.text()[range].trim_matches('|'));
        let name = format!("{before}{new}{after}");
        let position = self.position_at(word.start);
        let text = match position.map(|position| &self.layout.segments[position].outline.effect) {
            Some(Effect::Scope(_)) => Quoted(&name).to_string().replace('"', "\"\""),
            _ => spelt(&name, self.dialect()),
        };
        Edit { range: word.clone(), text: super::spaced(self.text(), word, text) }
    }

    fn all_mentions(&self, position: usize) -> Vec<Mention> {
        let command = self.layout.segments[position].id;
        let facts = facts::of_command(self.db(), command.input);
        facts.iter().flat_map(|fact| self.mentions(command, fact)).collect()
    }
}

/// An error has an offset in `after`.
fn compare(
    change: &Change<'_>,
    after: &Analysis,
    changes: &[Change<'_>],
    renamed: &Symbol,
    new: &str,
) -> Result<(), (usize, String)> {
    let before = change.before;
    let count = before.layout.segments.len();
    if (after.layout.segments.len(), after.dialect()) != (count, before.dialect()) {
        return Err((0, "the file would be read in another way".to_owned()));
    }
    let mut commands = after.commands_with(new);
    commands.extend(change.edits.iter().filter_map(|edit| before.position_at(edit.range.start)));
    commands.sort_unstable();
    commands.dedup();
    for analysis in [before, after] {
        analysis.check_declarations(commands.last().map_or(0, |last| last + 1));
    }
    let moved = |identity: &Identity| match identity {
        Identity::At(path, offset) => {
            let path_of_home = path.as_deref().unwrap_or(change.path);
            let home = changes.iter().find(|other| other.path == path_of_home);
            Identity::At(path.clone(), home.map_or(*offset, |home| home.moved(*offset)))
        }
        other => other.clone(),
    };
    for position in commands {
        let findings = |analysis: &Analysis| {
            let command = analysis.layout.segments[position].id;
            let mut all = resolver::checked(&analysis.db, command.input).findings.to_vec();
            all.retain(|finding| finding.code.severity(false) > Severity::Hint);
            all
        };
        let mut known: Vec<Code> = findings(before).iter().map(|finding| finding.code).collect();
        for finding in findings(after) {
            let Some(at) = known.iter().position(|&code| code == finding.code) else {
                let start = after.layout.start_of(position) + usize::from(finding.range.start());
                return Err((start, finding.message));
            };
            known.swap_remove(at);
        }
        let (old, now) = (before.all_mentions(position), after.all_mentions(position));
        let is_merged = |old: &Mention| {
            renamed.identity == Identity::UndeclaredSort
                && old.symbol == Symbol { name: new.into(), identity: Identity::UndeclaredSort }
        };
        let is_same = |at: usize| {
            old.get(at).zip(now.get(at)).is_some_and(|(old, now)| {
                moved(&old.symbol.identity) == now.symbol.identity && !is_merged(old)
            })
        };
        if let Some(at) = (0..old.len().max(now.len())).find(|&at| !is_same(at)) {
            let start = now.get(at).map_or(after.layout.start_of(position), |now| now.word.start);
            return Err((start, "one name would hide another".to_owned()));
        }
    }
    Ok(())
}
