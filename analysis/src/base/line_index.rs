//! Offsets to lines and columns, and back. It follows edits, which rebuilding for a large file
//! would make slow, and it counts a lone CR as a line end, as LSP does.

use std::ops::Range;
use std::sync::OnceLock;

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Utf8,
    Utf16,
    Character,
}

impl Unit {
    fn width(self, c: char) -> usize {
        match self {
            Unit::Utf8 => c.len_utf8(),
            Unit::Utf16 => c.len_utf16(),
            Unit::Character => 1,
        }
    }

    /// Counts each character at its first byte, so `bytes` may cut one.
    fn count(self, bytes: &[u8]) -> usize {
        if self == Unit::Utf8 || bytes.is_ascii() {
            return bytes.len();
        }
        let is_pair = |byte: u8| self == Unit::Utf16 && byte >= 0xf0;
        bytes
            .iter()
            .map(|&byte| usize::from(byte & 0xc0 != 0x80) + usize::from(is_pair(byte)))
            .sum()
    }
}

/// Both from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineIndex {
    starts: Vec<u32>,
    /// For each unit, the count up to every multiple of [`STRIDE`]. Made when a line needs it:
    /// generated files have lines of megabytes, with thousands of diagnostics in one.
    milestones: [OnceLock<Vec<u32>>; 3],
}

const STRIDE: usize = 2048;

/// The starts of the lines that follow a line end in `range`.
fn starts_after(text: &str, range: Range<usize>) -> impl Iterator<Item = u32> {
    let bytes = text.as_bytes();
    memchr::memchr2_iter(b'\n', b'\r', &bytes[range.clone()])
        .map(move |found| range.start + found)
        .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'))
        .map(|at| at as u32 + 1)
}

impl LineIndex {
    pub fn new(text: &str) -> LineIndex {
        let starts = std::iter::once(0).chain(starts_after(text, 0..text.len())).collect();
        LineIndex { starts, milestones: Default::default() }
    }

    /// `text` is the text after `old` was replaced by `new_len` bytes.
    pub(crate) fn edit(&mut self, text: &str, old: Range<usize>, new_len: usize) {
        self.milestones = Default::default();
        // A CR just before the edit may gain or lose its LF.
        let from = old.start.saturating_sub(1);
        let first = self.starts.partition_point(|&start| start as usize <= from);
        let last = self.starts.partition_point(|&start| start as usize <= old.end);
        for start in &mut self.starts[last..] {
            *start = (*start as usize + new_len - old.len()) as u32;
        }
        self.starts.splice(first..last, starts_after(text, from..old.start + new_len));
    }

    pub fn line_count(&self) -> usize {
        self.starts.len()
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= offset) - 1
    }

    /// A line without its line end. Empty, at the end of the text, for a line past the last.
    pub fn line(&self, text: &str, line: usize) -> Range<usize> {
        let start_of = |line: usize| self.starts.get(line).map_or(text.len(), |&at| at as usize);
        let start = start_of(line);
        start..start + text[start..start_of(line + 1)].trim_end_matches(['\n', '\r']).len()
    }

    pub fn position(&self, text: &str, offset: usize, unit: Unit) -> Position {
        let line = self.line_of(offset);
        let (bytes, start) = (text.as_bytes(), self.starts[line] as usize);
        let column = match offset - start < 2 * STRIDE {
            true => unit.count(&bytes[start..offset]),
            false => self.count_to(bytes, offset, unit) - self.count_to(bytes, start, unit),
        };
        Position { line: line as u32, column: column as u32 }
    }

    fn count_to(&self, bytes: &[u8], offset: usize, unit: Unit) -> usize {
        let milestones = self.milestones[unit as usize].get_or_init(|| {
            let sums = bytes.chunks_exact(STRIDE).scan(0, |sum, chunk| {
                *sum += unit.count(chunk) as u32;
                Some(*sum)
            });
            std::iter::once(0).chain(sums).collect()
        });
        milestones[offset / STRIDE] as usize + unit.count(&bytes[offset - offset % STRIDE..offset])
    }

    /// A position past its line's end is that end, and one inside a character is its start.
    pub fn offset(&self, text: &str, position: Position, unit: Unit) -> usize {
        let line = self.line(text, position.line as usize);
        let guess = line.end.min(line.start + position.column as usize);
        if text.as_bytes()[line.start..guess].is_ascii() {
            return guess;
        }
        let mut column = 0;
        let past = text[line.clone()].char_indices().find(|&(_, c)| {
            column += unit.width(c);
            column > position.column as usize
        });
        past.map_or(line.end, |(at, _)| line.start + at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_chosen_unit() {
        let text = "a\r\né😀x\ry";
        let (index, x) = (LineIndex::new(text), text.find('x').unwrap());
        for (unit, column) in [(Unit::Utf8, 6), (Unit::Utf16, 3), (Unit::Character, 2)] {
            assert_eq!(index.position(text, x, unit), Position { line: 1, column });
            assert_eq!(index.offset(text, Position { line: 1, column }, unit), x);
        }
        assert_eq!(index.position(text, x + 2, Unit::Utf16), Position { line: 2, column: 0 });
    }

    #[test]
    fn columns_far_into_a_line_follow_edits() {
        let mut text = format!("é\n{}", "é😀x".repeat(3 * STRIDE));
        let mut index = LineIndex::new(&text);
        for added in 0..2 {
            for (unit, width) in [(Unit::Utf8, 7), (Unit::Utf16, 4), (Unit::Character, 3)] {
                let column = (3 * STRIDE + added) as u32 * width;
                assert_eq!(index.position(&text, text.len(), unit), Position { line: 1, column });
            }
            text.insert_str(3, "é😀x");
            index.edit(&text, 3..3, 7);
        }
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let text = "😀\r\nb";
        let offset = |line, column| {
            LineIndex::new(text).offset(text, Position { line, column }, Unit::Utf16)
        };
        assert_eq!([offset(0, 1), offset(0, 99), offset(7, 0)], [0, 4, 7]);
    }

    #[test]
    fn an_edited_index_equals_a_new_one() {
        let text = "a\r\nb\rc\n\r";
        for start in 0..=text.len() {
            for (end, new) in
                (start..=text.len()).flat_map(|end| ["", "\n", "\r", "x"].map(|new| (end, new)))
            {
                let edited = format!("{}{new}{}", &text[..start], &text[end..]);
                let mut index = LineIndex::new(text);
                index.edit(&edited, start..end, new.len());
                assert_eq!(index, LineIndex::new(&edited), "{edited:?}");
            }
        }
    }
}
