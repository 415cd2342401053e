//! The formatter. It changes only white space between tokens.
//!
//! A list that fits its line stays on it. Otherwise its head and header stay on the first line, and
//! each other item gets a line of its own.

use std::ops::Range;

use crate::{Kind, Problem, ProblemKind, Sexp, TextSize, Tree, split};

/// Formats the whole text. `Err` is why the text's structure cannot be trusted.
pub fn format(text: &str, width: usize) -> Result<String, Problem> {
    let body = text.strip_prefix('\u{feff}').unwrap_or(text);
    let mark = text.len() - body.len();
    let mut printer = Printer::new(text, width);
    printer.print(text, &segments(body, mark))?;
    if !printer.out.is_empty() {
        printer.out += printer.line_end;
    }
    Ok(text[..mark].to_owned() + &printer.out)
}

/// Formats the commands that `range` touches. Returns what to replace, and by what.
pub fn format_range(
    text: &str,
    range: Range<usize>,
    width: usize,
) -> Result<Option<(Range<usize>, String)>, Problem> {
    let commands = segments(text, 0).into_iter().filter_map(|segment| {
        let first = crate::Lexer::new(&text[segment.clone()]).significant().next()?;
        let command = segment.start + first.start..segment.end;
        (command.start < range.end.max(range.start + 1) && range.start < command.end)
            .then_some((segment, command))
    });
    let (mut segments, commands): (Vec<_>, Vec<_>) = commands.unzip();
    let (Some(first), Some(last)) = (commands.first(), commands.last()) else { return Ok(None) };
    segments[0] = first.clone();
    let mut printer = Printer::new(text, width);
    printer.print(text, &segments)?;
    Ok(Some((first.start..last.end, printer.out)))
}

fn segments(text: &str, offset: usize) -> Vec<Range<usize>> {
    let mut start = offset;
    split(text)
        .into_iter()
        .map(|end| std::mem::replace(&mut start, offset + end)..offset + end)
        .collect()
}

/// An item or a comment, with what stood before it.
#[derive(Clone, Copy)]
struct Entry<'a> {
    sexp: Sexp<'a>,
    line_breaks: usize,
    /// Nothing separates it from the word before, as in `file.lus:24-2`, and nothing may.
    glued: bool,
}

fn entries(list: Sexp<'_>) -> impl Iterator<Item = Entry<'_>> {
    let is_word = |sexp: Sexp<'_>| {
        !matches!(
            sexp.kind(),
            Kind::List
                | Kind::String
                | Kind::QuotedSymbol
                | Kind::Comment
                | Kind::Open
                | Kind::Close
                | Kind::Whitespace
        )
    };
    let (mut line_breaks, mut after_word) = (0, false);
    list.children().filter_map(move |sexp| {
        let glued = std::mem::replace(&mut after_word, is_word(sexp)) && is_word(sexp);
        match sexp.kind() {
            Kind::Whitespace => {
                let text = sexp.text();
                line_breaks = text.matches('\n').count().max(text.matches('\r').count());
                None
            }
            Kind::Open | Kind::Close => {
                line_breaks = 0;
                None
            }
            _ => Some(Entry { sexp, line_breaks: std::mem::take(&mut line_breaks), glued }),
        }
    })
}

/// What is left of `room` after `sexp` on one line. `None` if it does not fit, or cannot be on one.
fn room_after(sexp: Sexp<'_>, room: usize) -> Option<usize> {
    if !sexp.is_list() {
        let text = sexp.text();
        let can_fit =
            sexp.kind() != Kind::Comment && text.len() <= 4 * room && !text.contains(['\n', '\r']);
        return room.checked_sub(can_fit.then(|| text.chars().count())?);
    }
    let inside = room.checked_sub(2)?;
    entries(sexp).enumerate().try_fold(inside, |room, (at, entry)| {
        room_after(entry.sexp, room.checked_sub(usize::from(at > 0 && !entry.glued))?)
    })
}

/// How many arguments belong on the line of a list's head.
fn header_length(head: &str) -> usize {
    match head {
        "define-fun" | "define-fun-rec" | "declare-fun" => 3,
        "define-const" | "define-const-rec" | "define-sort" | "define-type" | "declare-type"
        | "set-info" | "set-option" | "_" | "as" => 2,
        "let" | "forall" | "exists" | "lambda" | "choose" | "match" | "par" | "ite" | "!" => 1,
        _ => usize::from(
            head.starts_with("declare-")
                || head.starts_with("define-") && head != "define-funs-rec",
        ),
    }
}

struct Printer {
    out: String,
    width: usize,
    line_end: &'static str,
    column: usize,
    /// The line ends in a comment, so that nothing more can go on it.
    is_closed: bool,
}

impl Printer {
    fn new(text: &str, width: usize) -> Printer {
        // A line end inside a string says nothing about the file.
        let mut gaps = crate::Lexer::new(text).filter(|token| token.kind == Kind::Whitespace);
        let line_end = match gaps.find_map(|gap| Some(&gap.text[gap.text.find(['\n', '\r'])?..])) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        Printer { out: String::new(), width, line_end, column: 0, is_closed: false }
    }

    fn print(&mut self, text: &str, segments: &[Range<usize>]) -> Result<(), Problem> {
        for segment in segments {
            let tree = Tree::parse(&text[segment.clone()]);
            let is_structural = |problem: &&Problem| {
                !matches!(problem.kind, ProblemKind::OddSymbol | ProblemKind::BackslashInSymbol)
            };
            if let Some(problem) = tree.problems().iter().find(is_structural) {
                return Err(Problem {
                    range: problem.range + TextSize::new(segment.start as u32),
                    ..*problem
                });
            }
            let mut after_word = false;
            for entry in entries(tree.root()) {
                // Loose words stay on their line: cut apart, they would be cut differently next time.
                let stays =
                    entry.line_breaks == 0 && (after_word || entry.sexp.kind() == Kind::Comment);
                match () {
                    () if self.out.is_empty() || entry.glued => {}
                    () if stays => self.write(" "),
                    () => self.new_line(0, entry.line_breaks > 1),
                }
                self.item(entry.sexp, 0, 0);
                after_word = !entry.sexp.is_list();
            }
        }
        Ok(())
    }

    fn write(&mut self, text: &str) {
        self.out += text;
        self.column = match text.rfind(['\n', '\r']) {
            Some(at) => text[at + 1..].chars().count(),
            None => self.column + text.chars().count(),
        };
    }

    fn new_line(&mut self, indent: usize, is_after_blank: bool) {
        self.out += &self.line_end.repeat(1 + usize::from(is_after_blank));
        self.out.extend(std::iter::repeat_n(' ', indent));
        (self.column, self.is_closed) = (indent, false);
    }

    /// `closers` is how many `)` follow on the line. A long run of them may overhang.
    fn fits(&self, sexp: Sexp<'_>, gap: usize, closers: usize) -> bool {
        self.width
            .checked_sub(self.column + gap + closers.min(self.width / 8))
            .and_then(|room| room_after(sexp, room))
            .is_some()
    }

    /// `indent` is the column that the item's further lines are measured from.
    fn item(&mut self, sexp: Sexp<'_>, indent: usize, closers: usize) {
        match sexp.kind() {
            Kind::Comment => {
                self.write(sexp.text().trim_end_matches([' ', '\t']));
                self.is_closed = true;
            }
            Kind::List if self.fits(sexp, 0, closers) => self.flat(sexp),
            Kind::List => {
                stacker::maybe_grow(128 << 10, 4 << 20, || self.broken(sexp, indent, closers))
            }
            _ => self.write(sexp.text()),
        }
    }

    fn flat(&mut self, list: Sexp<'_>) {
        self.write("(");
        for (at, entry) in entries(list).enumerate() {
            self.write(if at > 0 && !entry.glued { " " } else { "" });
            if entry.sexp.is_list() { self.flat(entry.sexp) } else { self.write(entry.sexp.text()) }
        }
        self.write(")");
    }

    fn broken(&mut self, list: Sexp<'_>, indent: usize, closers: usize) {
        let head = list.items().next().filter(|head| {
            !head.is_list() || head.after_word("_").or(head.after_word("as")).is_some()
        });
        let name = head.map_or("", Sexp::text);
        // Indentation stops at half the width, so that output grows linearly with depth.
        let inner = (indent + if head.is_some() { 2 } else { 1 }).min(self.width / 2);
        let is_all_atoms = list.items().all(|item| !item.is_list());
        let (mut number, mut after_keyword, mut is_in_header) = (0, false, true);
        self.write("(");
        let mut rest = entries(list).peekable();
        while let Some(Entry { sexp, line_breaks, glued }) = rest.next() {
            let closers = if rest.peek().is_none() { closers + 1 } else { 0 };
            let is_comment = sexp.kind() == Kind::Comment;
            let is_bindings =
                number == 1 && matches!(name, "let" | "forall" | "exists" | "lambda" | "!");
            is_in_header &= number <= header_length(name);
            let stays = match () {
                () if is_comment => line_breaks == 0,
                () if number == 0 || glued || is_bindings => true,
                () if after_keyword && !sexp.is_list() => true,
                () => {
                    (is_in_header || after_keyword || is_all_atoms && line_breaks < 2)
                        && self.fits(sexp, 1, closers)
                }
            };
            if stays && !self.is_closed {
                self.write(if (number > 0 || is_comment) && !glued { " " } else { "" });
            } else {
                let continues_chain =
                    name == "let" && number == 2 && sexp.after_word("let").is_some();
                self.new_line(
                    if continues_chain { indent } else { inner },
                    line_breaks > 1 && number > 0,
                );
                is_in_header = false;
            }
            self.item(sexp, self.column.min(self.width / 2), closers);
            if !is_comment {
                (number, after_keyword) = (number + 1, sexp.kind() == Kind::Keyword && !glued);
            }
        }
        if self.is_closed {
            self.new_line(indent, false);
        }
        self.write(")");
    }
}
