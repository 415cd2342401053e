//! From each command's findings to the file's diagnostics. What takes the whole file to know
//! is added here, outside any query: offsets, repetition, suggestions and unused names.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::code::{Code, FEW, Frequency, Severity};
use crate::base::diagnostic::{Diagnostic, Edit, Fix};
use crate::base::line_index::LineIndex;
use crate::db::CommandId;
use crate::db::context::Standing;
use crate::db::finding::{Finding, Remark};
use crate::incremental::blocks::{self, Run, Summary};
use crate::incremental::document::Segment;
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver;
use crate::lints;
use crate::report::suppression::Suppressions;
use crate::report::unknown::Similar;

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

    /// The errors of the commands that end in `range`, at the cost of those commands alone
    /// unless `suggests` names. Silenced ones count too.
    pub fn errors_in(&self, range: Range<usize>, suggests: bool) -> Vec<Diagnostic> {
        let strict = self.layout.options.strict;
        let errors = self.findings_in(range, |code| code.severity(strict) == Severity::Error);
        let mut similar = Similar::default();
        let place = |(segment, finding): (&Segment, &Finding)| {
            let mut finding = finding.clone();
            if let Some(unresolved) = finding.unresolved.take().filter(|_| suggests) {
                finding = self.explain_unknown(finding, &unresolved, segment, &mut similar);
            }
            self.place(finding, segment.id)
        };
        errors.map(place).collect()
    }

    /// Likewise the warnings that say why a verdict may not be the one that the author expects.
    pub fn caveats_in(&self, range: Range<usize>) -> Vec<Diagnostic> {
        let findings = self.findings_in(range, Code::bears_on_verdicts);
        let mut all: Vec<_> =
            findings.map(|(segment, finding)| self.place(finding.clone(), segment.id)).collect();
        if !all.is_empty() {
            let suppressions = Suppressions::of(&self.layout);
            all.retain(|found| !suppressions.silence(found));
        }
        all
    }

    pub fn benchmark_diagnostics(&self) -> Vec<Diagnostic> {
        let commands = (0..self.layout.segments.len()).map(|at| self.layout.range_of(at));
        let mut found = lints::benchmark_rule::broken_rules(self.text(), commands);
        let suppressions = Suppressions::of(&self.layout);
        found.retain(|diagnostic| !suppressions.silence(diagnostic));
        found
    }

    fn findings_in(
        &self,
        range: Range<usize>,
        is_wanted: impl Fn(Code) -> bool,
    ) -> impl Iterator<Item = (&Segment, &Finding)> {
        let segments = &self.layout.segments;
        let first = segments.partition_point(|segment| segment.end as usize <= range.start);
        let last = segments.partition_point(|segment| segment.end as usize <= range.end);
        self.check_declarations(last);
        let all = segments[first.min(last)..last].iter().flat_map(|segment| {
            resolver::checked(&self.db, segment.id.input).findings.iter().map(move |f| (segment, f))
        });
        all.filter(move |(_, finding)| is_wanted(finding.code))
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
        let (with_findings, is_used) = self.survey();
        let mut similar = Similar::default();
        let mut said = FxHashSet::default();
        let mut said_few: FxHashMap<Code, usize> = FxHashMap::default();
        let (mut suggestions_left, mut hints_left) = (MOST_SUGGESTIONS, most_hints);
        let mut diagnostics = Vec::new();
        for command in with_findings {
            let position = self.db().position(command) as usize;
            for finding in &resolver::checked(&self.db, command.input).findings {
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
                    finding = self.explain_unknown(
                        finding,
                        &unresolved,
                        &segments[position],
                        &mut similar,
                    );
                    let repeats = unresolved.repeats.iter().take(2);
                    finding
                        .related
                        .extend(repeats.map(|&range| (range.into(), Remark::Here("also"))));
                }
                diagnostics.push(self.place(finding, command));
            }
        }
        if self.layout.options.hints {
            let unused = self.unused_declarations(&segments[wanted], &is_used);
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

    /// Checks every command that needs it. Gives those with findings, in order, and for each
    /// command's number whether another mentions its declaration.
    fn survey(&self) -> (Vec<CommandId>, Vec<bool>) {
        self.check_declarations(self.layout.segments.len());
        let tables = &self.db.tables;
        let runs = blocks::runs(self.db(), &self.layout.segments);
        if tables.is_large() {
            // The declarations are done, and nothing else depends on another command.
            runs.par_iter().for_each_with(self.db.clone(), |db, run| match *run {
                Run::Block(block) => _ = blocks::others(db, block),
                Run::Single(segment) => _ = resolver::checked(db, segment.id.input),
            });
        }
        let (mut singles, mut summaries) = (Summary::default(), Vec::new());
        for run in runs {
            match run {
                Run::Block(block) => summaries
                    .extend([blocks::declaring(&self.db, block), blocks::others(&self.db, block)]),
                Run::Single(segment) => singles.add(self.db(), segment.id),
            }
        }
        let (mut with_findings, mut is_used) = (Vec::new(), vec![false; tables.positions.len()]);
        for summary in summaries.into_iter().chain([&singles]) {
            with_findings
                .extend(summary.with_findings.iter().filter(|c| !tables.is_gone(c.number)));
            for &(user, used) in &summary.uses {
                is_used[used as usize] |= !tables.is_gone(user);
            }
        }
        with_findings.sort_by_key(|&command| self.db().position(command));
        (with_findings, is_used)
    }

    fn place(&self, mut finding: Finding, command: CommandId) -> Diagnostic {
        let locate = |place| self.locate(place, command);
        // A label cannot stand in another file, so it is told instead.
        finding.related.retain(|(place, remark)| {
            let Some(from) = place.command().and_then(|command| self.provenance(command)) else {
                return true;
            };
            if from.file.is_none()
                && finding.code != Code::RestrictionViolated
                && finding.code != Code::SyntaxRestriction
            {
                return false;
            }

            let told = from.file.as_ref().map_or(remark.told("in a standard module"), |file| {
                let line = LineIndex::new(&file.text).line_of(locate(*place).start) + 1;
                remark.told(&format!("at {}:{line}", file.path.display()))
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
                .map(|(place, remark)| (locate(place), remark.label()))
                .collect(),
            help: finding.help,
            fixes: fixes.collect(),
        }
    }

    fn unused_declarations(
        &self,
        segments: &[Segment],
        is_used: &[bool],
    ) -> impl Iterator<Item = Diagnostic> {
        let candidates = segments.iter().filter(move |segment| {
            segment.outline.names.len() == 1
                && !is_used[segment.id.number as usize]
                && segment
                    .context
                    .as_ref()
                    .is_some_and(|c| !matches!(c.standing, Standing::AfterExit { .. }))
        });
        candidates.filter_map(|segment| {
            let finding =
                lints::unused_declaration::check(resolver::checked(&self.db, segment.id.input))?;
            Some(self.place(finding, segment.id))
        })
    }
}
