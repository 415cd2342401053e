//! Cuts a file into segments of one command each, so that a mistake stays in its command.
//!
//! A segment is a command with the comments and white space before it, and any debris after it
//! that a misplaced `)` has cut off. Balanced text is cut by its parentheses alone. Only text that
//! does not balance is cut by its layout.

use crate::commands::{CommandKind, CommandSpec, command_spec, may_be_unmistakable};
use crate::lexer::{Kind, Lexer, is_space, is_symbol_byte, line_end, quoted_end, skip_while};

/// Segments that were cut together. They depend only on the text from their start to `reach`.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Group {
    /// Where each segment ends.
    pub ends: Vec<usize>,
    /// No byte from here on was looked at. Past the end of the text when the end was seen.
    pub reach: usize,
}

/// Where each segment of `text` ends.
pub fn split(text: &str) -> Vec<usize> {
    let (mut ends, mut group) = (Vec::new(), Group::default());
    while ends.last().map_or(0, |&end| end) < text.len() {
        split_group(text, ends.last().map_or(0, |&end| end), &mut group);
        ends.extend(&group.ends);
    }
    ends
}

/// Cuts at least one segment from `start`, which is before the end of `text`, into `group`.
pub fn split_group(text: &str, start: usize, group: &mut Group) {
    group.ends.clear();
    let mut splitter = Splitter { text, bytes: text.as_bytes(), reach: start, broken_until: 0 };
    let mut at = start;
    loop {
        at = splitter.run(at, &mut group.ends);
        if at >= splitter.broken_until {
            break;
        }
    }
    group.reach = splitter.reach + LOOKAHEAD;
}

/// The length of the longest prefix of `text` whose lists are all closed, for a reader that must
/// act on each command as it arrives.
pub fn complete_prefix(text: &str) -> usize {
    let (mut depth, mut complete) = (0usize, 0);
    for token in Lexer::new(text) {
        match token.kind {
            Kind::Open => depth += 1,
            Kind::Close => {
                depth = depth.saturating_sub(1);
                if depth == 0 {
                    complete = token.end();
                }
            }
            _ => {}
        }
    }
    complete
}

/// How far past a token's end the lexer may look: a character, and the byte after `:` or `/`.
const LOOKAHEAD: usize = 5;

/// The bytes that say something about where a list ends.
static STOPS: [bool; 256] = {
    let (mut table, mut stops) = ([false; 256], b"()\"|;\n\r".as_slice());
    while let [stop, rest @ ..] = stops {
        (table[*stop as usize], stops) = (true, rest);
    }
    table
};

struct Splitter<'a> {
    text: &'a str,
    bytes: &'a [u8],
    reach: usize,
    /// A list before this offset is known to be open. Until then every likely command is taken
    /// for one, since scanning each to the same far end would take quadratic time.
    broken_until: usize,
}

/// Something at the top level.
struct Item {
    end: usize,
    shape: Shape,
    /// `None` when it shares a line with the item before it.
    indent: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Command,
    OtherList,
    Atom,
    StrayClose,
}

impl Splitter<'_> {
    /// Cuts an item and all that follows it up to the next command. Returns where that ends.
    fn run(&mut self, start: usize, ends: &mut Vec<usize>) -> usize {
        let (first, indent) = self.skip_trivia(start);
        if first == self.bytes.len() {
            ends.push(first);
            return first;
        }
        let leader = self.item(first, indent);
        let mut followers: Vec<Item> = Vec::new();
        loop {
            let (next, indent) = self.skip_trivia(followers.last().unwrap_or(&leader).end);
            if next == self.bytes.len() || self.command_at(next).is_some() {
                break;
            }
            followers.push(self.item(next, indent));
        }
        let last_stray = followers.iter().rposition(|item| item.shape == Shape::StrayClose);
        let mut margin = leader.indent.unwrap_or(0);
        let mut previous = &leader;
        for (index, item) in followers.iter().enumerate() {
            let continues = item.indent.is_none_or(|indent| indent > margin);
            let joins = item.shape == Shape::StrayClose
                || continues && last_stray.is_some_and(|stray| index < stray)
                || item.indent.is_none() && previous.shape == Shape::Atom;
            if !joins {
                ends.push(previous.end);
                margin = item.indent.unwrap_or(margin);
            }
            previous = item;
        }
        ends.push(previous.end);
        previous.end
    }

    fn saw(&mut self, offset: usize) {
        self.reach = self.reach.max(offset);
    }

    /// The next token's offset, and its indentation if it begins a line.
    fn skip_trivia(&mut self, mut at: usize) -> (usize, Option<usize>) {
        let mut line_start = None;
        loop {
            match self.bytes.get(at) {
                Some(b'\n' | b'\r') => {
                    at += 1;
                    line_start = Some(at);
                }
                Some(b' ' | b'\t') => at += 1,
                Some(b';') => at = line_end(self.bytes, at),
                _ => break,
            }
        }
        self.saw(at);
        (at, line_start.map(|start| at - start))
    }

    fn command_at(&mut self, open: usize) -> Option<&'static CommandSpec> {
        if self.bytes[open] != b'(' {
            return None;
        }
        let start = skip_while(self.bytes, open + 1, is_space);
        let end = skip_while(self.bytes, start, is_symbol_byte);
        self.saw(end);
        command_spec(&self.text[start..end])
    }

    fn item(&mut self, start: usize, indent: Option<usize>) -> Item {
        let (shape, end) = match self.bytes[start] {
            b')' => (Shape::StrayClose, start + 1),
            b'(' => {
                let command = self.command_at(start);
                let shape = if command.is_some() { Shape::Command } else { Shape::OtherList };
                (shape, self.list_end(start, indent.unwrap_or(0), command))
            }
            b'"' | b'|' => {
                let end = self.closing_quote(start);
                (Shape::Atom, self.swallowed_command(start, end).unwrap_or(end))
            }
            _ => {
                let token = Lexer::starting_at(self.text, start).next();
                (Shape::Atom, token.map_or(self.bytes.len(), |token| token.end()))
            }
        };
        self.saw(end);
        Item { end, shape, indent }
    }

    /// The end of a quoted token, which is the end of the text when nothing closes it.
    fn closing_quote(&mut self, start: usize) -> usize {
        let end = quoted_end(self.bytes, start).unwrap_or(self.bytes.len());
        self.saw(end);
        end
    }

    /// The end of the line before the first line in a quoted token that begins with a command.
    fn swallowed_command(&mut self, start: usize, end: usize) -> Option<usize> {
        let mut at = start;
        loop {
            let line_break = at + memchr::memchr2(b'\n', b'\r', &self.bytes[at..end])?;
            at = skip_while(&self.bytes[..end], line_break, is_space);
            if at < end && self.command_at(at).is_some() {
                return Some(line_break);
            }
        }
    }

    fn list_end(&mut self, start: usize, margin: usize, own: Option<&CommandSpec>) -> usize {
        use CommandKind::{DefineModule, SetInfo, SetOption};
        let is_module = own.is_some_and(|own| own.kind == DefineModule);
        let holds_any_list = own.is_none_or(|own| matches!(own.kind, SetInfo | SetOption));
        let known_broken = start < self.broken_until;
        // Where to cut if the list proves to be open, and where if a quote proves to be.
        let (mut likely_command, mut swallowed) = (None, None);
        let (mut at, mut depth, mut token_end) = (start + 1, 1usize, start + 1);
        let mut line_start = None;
        while at < self.bytes.len() {
            let byte = self.bytes[at];
            match byte {
                b' ' | b'\t' => {
                    at += 1;
                    continue;
                }
                b'\n' | b'\r' => {
                    at += 1;
                    line_start = Some(at);
                    continue;
                }
                b';' => {
                    at = line_end(self.bytes, at);
                    continue;
                }
                b')' => {
                    at += 1;
                    depth -= 1;
                    if depth == 0 {
                        return at;
                    }
                }
                b'(' => {
                    let may_matter =
                        line_start.is_some() || may_be_unmistakable(&self.bytes[at + 1..]);
                    if may_matter && let Some(inner) = self.command_at(at) {
                        let at_margin = line_start.is_some_and(|line| at - line <= margin);
                        let never_nested = if is_module {
                            inner.kind == DefineModule
                        } else {
                            let is_assert = inner.kind == CommandKind::Assert;
                            inner.is_unmistakable() && (at_margin || !is_assert && !holds_any_list)
                        };
                        let likely = at_margin || inner.is_unmistakable() && !is_module;
                        if never_nested || likely && known_broken {
                            break;
                        }
                        if likely {
                            likely_command.get_or_insert(token_end);
                        }
                    }
                    at += 1;
                    depth += 1;
                }
                b'"' | b'|' => {
                    let end = self.closing_quote(at);
                    if let Some(cut) = self.swallowed_command(at, end) {
                        let ends_cleanly =
                            self.bytes.get(end).is_some_and(|&next| next == b')' || is_space(next));
                        // A quote left open turns every later one around.
                        if !ends_cleanly || swallowed.is_some() && !is_module {
                            return swallowed.unwrap_or(cut);
                        }
                        swallowed.get_or_insert(cut);
                    }
                    at = end;
                }
                _ => {
                    // Over several words at once, since most of the time goes to guessing branches.
                    at = skip_while(self.bytes, at + 1, |byte| !STOPS[usize::from(byte)]);
                    token_end = at;
                    while is_space(self.bytes[token_end - 1]) {
                        token_end -= 1;
                    }
                    line_start = None;
                    continue;
                }
            }
            token_end = at;
            line_start = None;
        }
        self.saw(at);
        if let Some(cut) = swallowed.filter(|&cut| likely_command.is_none_or(|other| cut < other)) {
            return cut;
        }
        if likely_command.is_some() {
            self.broken_until = self.broken_until.max(token_end);
        }
        likely_command.unwrap_or(token_end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `¦` marks where segments should end.
    #[track_caller]
    fn check(marked: &str) {
        let text = marked.replace('¦', "");
        let mut shown = text.clone();
        for &end in split(&text).iter().rev().skip(1) {
            shown.insert(end, '¦');
        }
        assert_eq!(shown, marked);
    }

    #[test]
    fn comments_go_with_the_command_below() {
        check("; a\n(push 1)¦(pop 1)¦ ; b\n(exit)¦\n; c");
    }

    #[test]
    fn balanced_text_is_cut_by_parentheses_alone() {
        check("(assert (=\n(push s 1)\n(pop t)))¦\n(exit)");
        check("(set-info :source |\n(assert x)\n|)¦\n(set-info :notes ((declare-fun)))");
        check("(define-module M (\n(declare-const a A)\n(assert a)))¦\n(exit)");
    }

    #[test]
    fn an_open_command_ends_before_the_next() {
        check("(assert (> x 0)¦\n(declare-const y Int)¦\n(assert (> y 1)))¦\n(exit)");
        check("(assert (> x 0)¦ ; why\n(push 1)¦\n(assert y)");
        check("(assert (> x 0)¦ (assert y)¦ (check-sat)");
        check("(push 1)¦\n  (assert (and p\n    q)¦\n  (assert r)");
    }

    #[test]
    fn debris_stays_with_the_command_that_closed_early() {
        check("(assert (and a))\n  (or b c)))¦\n(exit)");
        check("(assert a)¦\nassert (or b\n  c))¦\n(exit)");
        check("(assert a)¦ (asert b)¦\nsome words¦\n(exit)");
    }

    #[test]
    fn an_open_quote_ends_before_the_next_command() {
        check("(echo \"a)¦\n(assert p)¦\n(exit)");
        check("(echo \"a)¦\n(assert p)¦\n(echo \"b\")¦\n(exit)");
        check("(echo \"a)¦\n(echo \" b\")¦\n(exit)");
        check("(declare-const |a Int)¦\n(declare-const |b| Int)");
        check("(assert (or (= s \"a)\n  (= s \"b\")))¦\n(exit)");
    }

    #[test]
    fn a_prefix_is_complete_when_its_lists_are_closed() {
        assert_eq!(complete_prefix("(push 1) (echo \")"), 8);
        assert_eq!(complete_prefix("; )\n(exit"), 0);
    }
}
