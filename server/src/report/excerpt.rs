//! The lines that one diagnostic shows. Real files have lines of megabytes, of which only the
//! stretch around a label is of use.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};
use smtls_analysis::{Analysis, Unit};

/// In bytes.
const LONGEST_LINE: usize = 200;
const CONTEXT: usize = 40;
/// A longer range is marked on its first line only.
const MOST_LINES: usize = 6;

/// The text with nothing that a terminal would obey.
pub(super) fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\t' { '\u{fffd}' } else { c }).collect()
}

struct Row {
    /// Where it stands in the excerpt.
    start: usize,
    /// What it shows of the file. Empty for the filler between rows that are far apart.
    source: Range<usize>,
    /// The length of the `…` before that.
    lead: usize,
    line: usize,
}

pub(super) struct Excerpt<'a> {
    name: String,
    analysis: &'a Analysis,
    text: String,
    rows: Vec<Row>,
}

impl<'a> Excerpt<'a> {
    /// The excerpt that shows `ranges`, and where they lie in it.
    pub fn new(
        name: &str,
        analysis: &'a Analysis,
        ranges: &[Range<usize>],
    ) -> (Self, Vec<Range<usize>>) {
        let (text, lines) = (analysis.text(), analysis.lines());
        let mut windows: Vec<(usize, Range<usize>)> = Vec::new();
        let mut clipped = Vec::new();
        for range in ranges {
            let (first, last) = (lines.line_of(range.start), lines.line_of(range.end));
            let line = lines.line(text, first);
            let is_short = |line| lines.line(text, line).len() <= LONGEST_LINE;
            if last - first < MOST_LINES && (first..=last).all(is_short) {
                windows.extend((first..=last).map(|line| (line, lines.line(text, line))));
                clipped.push(range.clone());
                continue;
            }
            let start = range.start.min(line.end);
            let end =
                text.floor_char_boundary(range.end.min(line.end).min(start + LONGEST_LINE / 2));
            let around = text.floor_char_boundary(start.saturating_sub(CONTEXT)).max(line.start)
                ..text.floor_char_boundary(end + CONTEXT).min(line.end);
            windows.push((first, if is_short(first) { line } else { around }));
            clipped.push(start..end);
        }
        windows.sort_by_key(|(_, window)| window.start);
        windows.dedup_by(|(line, later), (earlier_line, earlier)| {
            let overlaps = line == earlier_line && later.start <= earlier.end;
            earlier.end = if overlaps { earlier.end.max(later.end) } else { earlier.end };
            overlaps
        });
        let mut excerpt =
            Excerpt { name: printable(name), analysis, text: String::new(), rows: Vec::new() };
        for (line, window) in windows {
            if let Some(previous) = excerpt.rows.last().filter(|previous| line > previous.line + 1)
            {
                // codespan shows one line between two labels, and a break for two or more.
                let (end, previous_line) = (previous.source.end, previous.line);
                (0..2).for_each(|_| excerpt.push(previous_line, end..end, end..end));
            }
            excerpt.push(line, window, lines.line(text, line));
        }
        let ranges = clipped
            .into_iter()
            .map(|range| excerpt.offset(range.start)..excerpt.offset(range.end))
            .collect();
        (excerpt, ranges)
    }

    fn push(&mut self, line: usize, source: Range<usize>, whole_line: Range<usize>) {
        let mark = |is_cut| if is_cut { "…" } else { "" };
        let lead = mark(source.start > whole_line.start);
        let shown = printable(&self.analysis.text()[source.clone()]);
        let tail = mark(source.end < whole_line.end);
        self.rows.push(Row { start: self.text.len(), source, lead: lead.len(), line });
        self.text += &format!("{lead}{shown}{tail}\n");
    }

    fn offset(&self, in_file: usize) -> usize {
        let holding =
            self.rows.iter().find(|row| row.source.start <= in_file && in_file <= row.source.end);
        let Some(row) = holding.or(self.rows.iter().rfind(|row| row.source.start <= in_file))
        else {
            return 0;
        };
        row.start
            + row.lead
            + printable(&self.analysis.text()[row.source.start..in_file.min(row.source.end)]).len()
    }
}

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), offset: usize) -> Result<usize, Error> {
        Ok(self.rows.partition_point(|row| row.start <= offset).saturating_sub(1))
    }

    fn line_number(&'a self, (): (), row: usize) -> Result<usize, Error> {
        Ok(self.rows.get(row).map_or(row, |row| row.line) + 1)
    }

    fn column_number(&'a self, (): (), row: usize, offset: usize) -> Result<usize, Error> {
        let row = &self.rows[row];
        let before = self
            .analysis
            .lines()
            .position(self.analysis.text(), row.source.start, Unit::Character)
            .column;
        Ok(before as usize + self.text[row.start + row.lead..offset].chars().count() + 1)
    }

    fn line_range(&'a self, (): (), row: usize) -> Result<Range<usize>, Error> {
        let start_of = |row: usize| self.rows.get(row).map_or(self.text.len(), |row| row.start);
        Ok(start_of(row)..start_of(row + 1))
    }
}
