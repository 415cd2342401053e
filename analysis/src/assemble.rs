//! From each command's findings to the file's diagnostics. What takes the whole file to know
//! is added here, outside any query: offsets, repetition, suggestions and unused names.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::Quoted;

use crate::blocks::{self, Run, Summary};
use crate::code::{Code, FEW, Frequency, Severity};
use crate::db::{self, CommandId, Overloads};
use crate::declaration::{Meaning, Namespace, Role};
use crate::diagnostic::{Diagnostic, Edit, Finding, Fix, Place, Unresolved, shown};
use crate::dialect::Dialect;
use crate::document::Segment;
use crate::line_index::LineIndex;
use crate::link::Standing;
use crate::snapshot::Analysis;
use crate::suggest;
use crate::suppression::Suppressions;
use crate::theories::{self, Support};

/// Suggesting takes a pass over all names, so only this many unknown ones get a suggestion.
const MOST_SUGGESTIONS: usize = 50;

impl Analysis {
    /// In the order of the text.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.diagnostics_near(0..self.text().len(), usize::MAX)
    }

    /// The diagnostics of the commands that touch `range`, with at most `most_hints` hints.
    pub fn diagnostics_near(&self, range: Range<usize>, most_hints: usize) -> Vec<Diagnostic> {
        self.assemble(range, most_hints, &Suppressions::of(&self.layout))
    }

    /// Silenced ones too, since a comment does not make a script fit to be solved.
    pub fn errors(&self) -> Vec<Diagnostic> {
        let mut all = self.assemble(0..self.text().len(), 0, &Suppressions::default());
        all.retain(|diagnostic| diagnostic.code.is_error());
        all
    }

    fn assemble(
        &self,
        range: Range<usize>,
        most_hints: usize,
        suppressions: &Suppressions,
    ) -> Vec<Diagnostic> {
        let segments = &self.layout.segments;
        let first = segments.partition_point(|segment| (segment.end as usize) < range.start);
        let last = segments.partition_point(|segment| segment.end as usize <= range.end);
        let wanted = first..segments.len().min(last + 1);
        let summary = self.summary();
        let mut said = FxHashSet::default();
        let mut said_few: FxHashMap<Code, usize> = FxHashMap::default();
        let (mut suggestions_left, mut hints_left) = (MOST_SUGGESTIONS, most_hints);
        let mut diagnostics = Vec::new();
        for command in summary.with_findings {
            let position = self.db().position(command) as usize;
            for finding in &db::checked(&self.db, command.input).findings {
                if suppressions
                    .allow(finding.code, || self.locate(finding.range.into(), command).start)
                {
                    continue;
                }
                let is_new = match finding.code.frequency(self.layout.options.exhaustive) {
                    Frequency::Always | Frequency::PerCommand => true,
                    Frequency::PerFile => said.insert((finding.code, &finding.message)),
                    Frequency::Few => {
                        *said_few.entry(finding.code).and_modify(|said| *said += 1).or_insert(1)
                            <= FEW
                    }
                };
                let is_hint = finding.code.severity(false) == Severity::Hint;
                if !is_new || !wanted.contains(&position) || is_hint && hints_left == 0 {
                    continue;
                }
                hints_left -= usize::from(is_hint);
                let mut finding = finding.clone();
                if let Some(unresolved) = finding.unresolved.take().filter(|_| suggestions_left > 0)
                {
                    suggestions_left -= 1;
                    finding = self.explain_unknown(finding, &unresolved, &segments[position]);
                    let repeats = unresolved.repeats.iter().take(2);
                    finding
                        .related
                        .extend(repeats.map(|&range| (range.into(), "also here".to_owned())));
                }
                diagnostics.push(self.place(finding, command));
            }
        }
        if self.layout.options.hints {
            let unused = self.unused_declarations(&segments[wanted], &summary.used);
            diagnostics
                .extend(unused.filter(|found| !suppressions.silence(found)).take(hints_left));
        }
        let is_near =
            |found: &&Diagnostic| found.range.start <= range.end && range.start <= found.range.end;
        diagnostics.extend(
            suppressions
                .mistakes
                .iter()
                .filter(is_near)
                .filter(|found| !suppressions.silence(found))
                .cloned(),
        );
        diagnostics.sort_by_key(|diagnostic| diagnostic.range.start);
        diagnostics
    }

    /// Checks every command that needs it.
    fn summary(&self) -> Summary {
        self.settle(self.layout.segments.len());
        let runs: Vec<Run<'_>> = blocks::runs(self.db(), &self.layout.segments).collect();
        if !self.db.tables.blocks.is_empty() {
            // The declarations are done, and nothing else depends on another command.
            runs.par_iter().for_each_with(self.db.clone(), |db, run| match *run {
                Run::Block(block) => _ = blocks::summary(db, block),
                Run::Single(segment) => _ = db::checked(db, segment.id.input),
            });
        }
        let mut all = Summary::default();
        for run in runs {
            match run {
                Run::Block(block) => {
                    let summary = blocks::summary(&self.db, block);
                    all.with_findings.extend(&summary.with_findings);
                    all.used.extend(&summary.used);
                }
                Run::Single(segment) => all.add(self.db(), segment.id),
            }
        }
        all
    }

    fn place(&self, mut finding: Finding, command: CommandId) -> Diagnostic {
        let locate = |place| self.locate(place, command);
        // A label cannot stand in another file, so it is told instead.
        finding.related.retain(|(place, label)| {
            let Some(from) = place.command().and_then(|command| self.provenance(command)) else {
                return true;
            };
            if from.file.is_none()
                && finding.code != Code::RestrictionViolated
                && finding.code != Code::SyntaxRestriction
            {
                return false;
            }
            let what = label.trim_end_matches("here");
            let told = from.file.as_ref().map_or(format!("{what}in a standard module"), |file| {
                let line = LineIndex::new(&file.text).line_of(locate(*place).start) + 1;
                format!("{what}at {}:{line}", file.path.display())
            });
            finding.help =
                Some(finding.help.as_ref().map_or(told.clone(), |help| format!("{help}; {told}")));
            false
        });
        let fixes = finding.fixes.into_iter().map(|fix| {
            let mut edits: Vec<Edit> = fix
                .edits
                .into_iter()
                .map(|(place, text)| Edit { range: locate(place), text })
                .collect();
            edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
            Fix { title: fix.title, edits, safe: fix.safe }
        });
        Diagnostic {
            code: finding.code,
            severity: finding.code.severity(self.layout.options.strict),
            range: locate(finding.range.into()),
            message: finding.message,
            label: finding.label,
            related: finding
                .related
                .into_iter()
                .map(|(place, label)| (locate(place), label))
                .collect(),
            help: finding.help,
            fixes: fixes.collect(),
        }
    }

    /// Says where the name is declared out of scope, or else which name was probably meant.
    fn explain_unknown(
        &self,
        finding: Finding,
        unresolved: &Unresolved,
        user: &Segment,
    ) -> Finding {
        let (db, Unresolved { name, namespace, .. }) = (self.db(), unresolved);
        // A module sees nothing of the script around it.
        let is_module = user
            .outline
            .names
            .first()
            .is_some_and(|first| first.starts_with(&crate::v3::module_key("")));
        let here = db.position(user.id);
        let declarers = db.declarers(name, user.id);
        let before = declarers.partition_point(|declarer| db.position(declarer.command) < here);
        for declarer in declarers[before.saturating_sub(1)..]
            .iter()
            .take(2)
            .filter(|d| d.command != user.id && !is_module)
        {
            let mut found = Overloads::new();
            db.declared_by(declarer.command, name, *namespace, &mut found);
            let Some(found) = found.first() else { continue };
            if db.position(declarer.command) > here {
                return finding.related(Place::Name(found.id), "it is declared only later, here");
            }
            if let Some(end) = declarer.ended_by {
                return finding
                    .related(Place::Name(found.id), "it is declared here")
                    .related(Place::Keyword(end), "but this ends its scope");
            }
        }
        let other =
            if *namespace == Namespace::Sorts { Namespace::Terms } else { Namespace::Sorts };
        let visible = |name: &str, namespace| {
            let mut found = Overloads::new();
            db.resolve(name, namespace, user.id, &mut found);
            found.into_iter().next().filter(|_| !is_module && !name.starts_with('|'))
        };
        if let Some(found) = visible(name, other) {
            let what =
                if other == Namespace::Sorts { "a sort" } else { "a constant or a function" };
            return finding
                .related(Place::Name(found.id), format!("this `{}` is {what}", shown(name)));
        }
        let is_near = |candidate: &&str| suggest::distance(name, candidate).is_some();
        let declared = db
            .tables()
            .names
            .keys()
            .map(|name| &**name)
            .filter(is_near)
            .filter(|name| visible(name, *namespace).is_some());
        let logic = user.context.unwrap_or_default().logic;
        let is_standard = |section: &theories::Section| {
            section.support == Support::Standard && logic.has(section.needs)
        };
        let builtins: Vec<&str> = match namespace {
            _ if self.dialect() == Dialect::Smt3 => Vec::new(),
            Namespace::Sorts => theories::all_sorts()
                .filter(|s| is_standard(&s.section) && !s.indexed)
                .map(|s| s.name)
                .collect(),
            Namespace::Terms => theories::all_functions()
                .filter(|f| is_standard(&f.section))
                .map(|f| f.name)
                .collect(),
            _ => Vec::new(),
        };
        match suggest::nearest(
            name,
            declared.chain(builtins).chain(unresolved.nearest_local.as_deref()),
        ) {
            Some(near) => {
                let near = Quoted(near).to_string();
                let mut finding = finding.did_you_mean(near.clone());
                if let Some(fix) = finding.fixes.last_mut() {
                    fix.edits.extend(
                        unresolved.repeats.iter().map(|&range| (range.into(), near.clone())),
                    );
                }
                finding
            }
            None => finding,
        }
    }

    /// Only commands with one declaration are judged, which leaves out the members of datatypes.
    fn unused_declarations(
        &self,
        segments: &[Segment],
        used: &[u32],
    ) -> impl Iterator<Item = Diagnostic> {
        let mut is_used = vec![false; self.db().tables().positions.len()];
        used.iter().for_each(|&number| is_used[number as usize] = true);
        let candidates = segments.iter().filter(move |segment| {
            segment.outline.names.len() == 1
                && !is_used[segment.id.number as usize]
                && segment
                    .context
                    .is_some_and(|c| !matches!(c.standing, Standing::AfterExit { .. }))
        });
        candidates.filter_map(|segment| {
            let checked = db::checked(&self.db, segment.id.input);
            let [declaration] = checked.declarations.items() else { return None };
            let is_plain = matches!(
                declaration.meaning,
                Meaning::Sort(_) | Meaning::Function(_, Role::Declared | Role::Defined { .. })
            );
            let site = checked.sites.first().filter(|_| is_plain && !checked.has_error())?;
            let finding = Finding::new(
                Code::UnusedDeclaration,
                site.name,
                format!("`{}` is never used", shown(&declaration.name)),
            );
            Some(self.place(
                finding.guess("Remove the declaration", vec![(site.whole.into(), String::new())]),
                segment.id,
            ))
        })
    }
}
