//! Reads a solver's complaints, and turns the places in them into the user's.

use smtls_syntax::{Kind, Lexer};

use crate::session::Place;

/// How z3, Yices and cvc5 write a place: what comes before the line, and before the column.
const SPELLINGS: [(&str, &str); 5] = [
    ("line ", " column "),
    ("line ", ", column "),
    ("<stdin>:", "."),
    ("WARNING: (", ","),
    ("line: ", " position: "),
];
const LONGEST_GIST: usize = 160;

struct Command {
    index: usize,
    /// In the solver's input.
    first_line: u32,
    extra_lines: u32,
    place: Place,
}

/// Where each command stands in a solver's input.
#[derive(Default)]
pub struct LineMap {
    commands: Vec<Command>,
    lines: u32,
}

impl LineMap {
    /// `text` is written on lines of its own.
    pub fn skip(&mut self, text: &str) {
        self.lines += 1 + text.bytes().filter(|&byte| byte == b'\n').count() as u32;
    }

    pub fn add_command(&mut self, index: usize, place: Place, text: &str) {
        let first_line = self.lines + 1;
        self.skip(text);
        if place.line > 0 {
            let extra_lines = self.lines - first_line;
            self.commands.push(Command { index, first_line, extra_lines, place });
        }
    }

    /// `message` with the user's places. `about` is the index of its command, where that is known.
    pub fn relocate(&self, message: &str, about: Option<usize>) -> String {
        let relocate = |text: &str| {
            let (range, line, column) = find_place(text)?;
            let after = match about {
                Some(index) => self.commands.partition_point(|command| command.index <= index),
                None => self.commands.partition_point(|command| command.first_line <= line),
            };
            let command = self.commands[..after].last()?;
            let down = line.saturating_sub(command.first_line).min(command.extra_lines);
            let indent = if down == 0 { command.place.column - 1 } else { 0 };
            let (line, column) = (command.place.line + down, column.saturating_add(indent));
            let (before, after) = (&text[..range.start], &text[range.end..]);
            Some(match text[range].starts_with("WARNING") {
                true => format!("{before}WARNING: ({line},{column}{after}"),
                false => format!("{before}line {line} column {column}{after}"),
            })
        };
        let lines = message.split_inclusive('\n');
        lines.map(|line| relocate(line).unwrap_or_else(|| line.to_owned())).collect()
    }
}

fn find_place(text: &str) -> Option<(std::ops::Range<usize>, u32, u32)> {
    fn number(text: &str) -> Option<(u32, &str)> {
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
        Some((text[..text.len() - rest.len()].parse().ok()?, rest))
    }
    SPELLINGS.iter().find_map(|(before, between)| {
        let start = text.find(before)?;
        let (line, rest) = number(&text[start + before.len()..])?;
        let (column, rest) = number(rest.strip_prefix(between)?)?;
        Some((start..text.len() - rest.len(), line, column))
    })
}

/// The message, if the output is one error response.
pub fn error_message(output: &str) -> Option<String> {
    let quoted = output.trim().strip_prefix("(error ")?.strip_suffix(')')?.trim();
    // z3 writes a quote as `\"`.
    let quoted = quoted.replace("\\\"", "\"\"");
    let literal = Lexer::new(&quoted).next().filter(|token| token.kind == Kind::String)?;
    (literal.text.len() == quoted.len()).then(|| quoted[1..quoted.len() - 1].replace("\"\"", "\""))
}

/// The start of a solver's output, for a sentence of ours.
pub fn gist(output: &str) -> String {
    let message = error_message(output).unwrap_or_else(|| output.to_owned());
    let line = message.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or("nothing");
    match line.char_indices().nth(LONGEST_GIST) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_solvers_places_become_the_users() {
        let mut map = LineMap::default();
        map.skip("(a)\n(b)");
        map.add_command(0, Place { line: 40, column: 5 }, "(assert\n  y)");
        for (printed, shown) in [
            ("(error \"line 4 column 2: y\")", "(error \"line 41 column 2: y\")"),
            ("at line 3, column 2: y", "at line 40 column 6: y"),
            ("Parse Error: <stdin>:4.3: y", "Parse Error: line 41 column 3: y"),
            ("WARNING: (4,1): y", "WARNING: (41,1): y"),
            ("line of no number", "line of no number"),
        ] {
            assert_eq!(map.relocate(printed, None), shown);
        }
    }

    #[test]
    fn only_a_lone_error_has_a_message() {
        assert_eq!(error_message("(error \"a \\\"b\\\" \"\"\")\n").unwrap(), "a \"b\" \"");
        assert_eq!(error_message("(error \"a\")\n(error \"b\")"), None);
    }
}
