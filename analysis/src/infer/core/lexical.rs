//! Unbalanced parentheses and quotes, and characters that do not belong.

use std::cell::OnceCell;

use smtls_syntax::{DEEPEST, Kind, ProblemKind, Sexp, TextRange, TextSize, Tree, is_symbol_byte};

use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::text::shorten;
use crate::db::finding::Finding;
use crate::infer::Checker;

/// Finding where a `)` belongs checks the command once for each token.
const MOST_TOKENS_TO_TRY: usize = 150;

impl<'a> Checker<'a> {
    /// Reports the tree's problems. If they put its structure in doubt, they replace all other
    /// findings, which would only be their echoes, and the result is true.
    pub(in crate::infer) fn lexical_problems(&mut self, tree: &'a Tree) -> bool {
        let is_cut = |kind| kind == ProblemKind::StrayClose && tree.items().nth(1).is_some();
        let in_doubt = tree.problems().iter().any(|problem| {
            matches!(
                problem.kind,
                ProblemKind::MissingClose { .. }
                    | ProblemKind::UnclosedQuote
                    | ProblemKind::TooDeep
            ) || is_cut(problem.kind)
        });
        let is_foreign = self.findings.iter().any(|finding| finding.code == Code::UnknownCommand);
        if in_doubt {
            self.findings.clear();
            self.said.clear();
        }
        let mut odd_words = Vec::new();
        for problem in tree.problems() {
            let range = problem.range;
            let finding = match problem.kind {
                ProblemKind::MissingClose { count } => self.missing_close(tree, count),
                ProblemKind::StrayClose => self.stray_close(tree, range),
                ProblemKind::UnclosedQuote => {
                    let (what, quote) = match self.source(range).starts_with('"') {
                        true => ("string", '"'),
                        false => ("quoted symbol", '|'),
                    };
                    Finding::new(
                        Code::UnclosedQuote,
                        range,
                        format!("this {what} has no closing `{quote}`"),
                    )
                }
                ProblemKind::OddSpace
                    if range.start() == 0.into() && self.text.starts_with('\u{feff}') =>
                {
                    continue;
                }
                ProblemKind::OddSpace => self.odd_space(range),
                ProblemKind::OddSymbol if is_foreign => continue,
                ProblemKind::OddSymbol => {
                    let Some(finding) = self.odd_symbol(range) else { continue };
                    odd_words.extend(finding.code.is_error().then_some(range));
                    finding
                }
                ProblemKind::TooDeep => {
                    let message = format!(
                        "this list is more than {DEEPEST} levels deep, which is smtls's limit"
                    );
                    Finding::new(Code::LimitExceeded, range, message)
                        .help("a chain of `let`s may be longer")
                }
                ProblemKind::BackslashInSymbol => {
                    let message = "the standard allows no `\\` in a quoted symbol; cvc5 accepts it";
                    Finding::new(Code::NonstandardSyntax, range, message)
                }
            };
            self.report(finding);
        }
        let is_odd = |range: TextRange| {
            odd_words.binary_search_by_key(&range.start(), |w| w.start()).is_ok()
        };
        self.findings.retain(|finding| finding.unresolved.is_none() || !is_odd(finding.range));
        in_doubt
    }

    fn missing_close(&self, tree: &'a Tree, count: u32) -> Finding {
        let list = tree.items().last().unwrap_or(tree.root());
        let head = list.items().next().filter(|head| !head.is_list());
        let opening = TextRange::new(
            list.range().start(),
            head.map_or(list.range().start() + TextSize::new(1), |h| h.range().end()),
        );
        let what =
            head.map_or("this list".to_owned(), |head| format!("this `{}`", shorten(head.text())));
        let parens = if count == 1 { "a `)`".to_owned() } else { format!("{count} `)`") };
        let finding =
            Finding::new(Code::MissingParen, opening, format!("{what} is missing {parens}"));
        let closing = ")".repeat(count as usize);
        let tokens: Vec<Sexp<'a>> =
            list.tokens().filter(|token| !token.kind().is_trivia()).collect();
        let last = tokens[tokens.len() - 1];
        // Of the places that are equally good, the one that the layout suggests wins, then the last.
        let places = self.misaligned(list).into_iter().chain(tokens.iter().rev().copied());
        let best = match tokens.len() <= MOST_TOKENS_TO_TRY {
            true => places
                .map(|token| (self.faults_with(token.range().end(), &closing), token))
                .min_by_key(|(faults, _)| *faults),
            false => match self.misaligned(list) {
                Some(token) if count > 1 => {
                    return finding.here(token.range(), "by the indentation, the first is missing");
                }
                token => Some(((0, 0), token.unwrap_or(last))),
            },
        };
        let Some(((0, _), token)) = best else {
            return finding.related(last.range(), "it is still open after this");
        };
        let edit = (TextRange::empty(token.range().end()).into(), closing);
        finding
            .related(token.range(), format!("{parens} would fit after this"))
            .guess(format!("Add {parens}"), vec![edit])
    }

    /// How many faults of form, and how many others, the command has once `text` is inserted.
    fn faults_with(&self, at: TextSize, text: &str) -> (usize, usize) {
        let (before, after) = self.text.split_at(at.into());
        let mended = [before, text, after].concat();
        let (tree, own_system) = (Tree::parse(&mended), OnceCell::new());
        if tree.items().nth(1).is_some() {
            return (usize::MAX, 0);
        }
        let mut checker =
            Checker { text: &mended, ..Checker::new(self.db, self.id.input, &own_system) };
        // Following externs from here would lead back to this check.
        checker.v3.unlinked = self.v3.unlinked;
        checker.top_level(&tree);
        let faults = checker
            .findings
            .iter()
            .filter(|f| f.code.is_error() || f.code == Code::ImplicitConversion);
        let (of_form, others): (Vec<_>, Vec<_>) =
            faults.partition(|finding| finding.code == Code::Malformed);
        (of_form.len(), others.len())
    }

    /// The token before the first line that is indented no further than a list it is still inside.
    fn misaligned(&self, command: Sexp<'a>) -> Option<Sexp<'a>> {
        let mut margins: Vec<Option<usize>> = Vec::new();
        let (mut previous, mut indent) = (None, None);
        for token in command.tokens() {
            if token.kind().is_trivia() {
                let line_start = token.text().rfind(['\n', '\r']);
                indent = line_start.map(|at| token.text().len() - at - 1).or(indent);
                continue;
            }
            let margin = margins.last().copied().flatten();
            match token.kind() {
                Kind::Close => drop(margins.pop()),
                _ if indent
                    .zip(margin)
                    .is_some_and(|(indent, margin)| 0 < indent && indent <= margin) =>
                {
                    return previous;
                }
                Kind::Open => margins.push(indent.or(margin)),
                _ => {}
            }
            (previous, indent) = (Some(token), None);
        }
        None
    }

    fn stray_close(&self, tree: &'a Tree, range: TextRange) -> Finding {
        let finding = Finding::new(Code::StrayParen, range, "this `)` closes nothing");
        let mut items = tree.items();
        match (items.next(), items.next()) {
            (Some(first), Some(_)) if !first.is_list() => {
                let edit = (TextRange::empty(first.range().start()).into(), "(".to_owned());
                finding
                    .related(first.range(), "a `(` may be missing before this")
                    .guess("Add `(`", vec![edit])
            }
            (Some(first), Some(_)) => finding.here(first.closing(), "the command already ends"),
            _ => finding.guess("Remove the `)`", vec![(range.into(), String::new())]),
        }
    }

    fn odd_space(&self, range: TextRange) -> Finding {
        let c = self.source(range).chars().next().unwrap_or_default();
        let message = format!("{} is not white space in SMT-LIB", describe(c));
        let finding = Finding::new(Code::InvalidCharacter, range, message);
        let (title, edits) = ("Replace it with a space", vec![(range.into(), " ".to_owned())]);
        // One without width may stand in the middle of what looks like one name.
        if c.is_whitespace() { finding.fix(title, edits) } else { finding.guess(title, edits) }
    }

    fn odd_symbol(&self, range: TextRange) -> Option<Finding> {
        let word = self.source(range);
        let is_allowed = |c: char| match self.context.dialect {
            _ if c.is_ascii() && is_symbol_byte(c as u8) => true,
            Dialect::Smt3 => matches!(c, '→' | '⟨' | '⟩') || c == ':' && word.contains("::"),
            // Kind 2 writes Lustre names such as `top[l3c4].ok`.
            Dialect::Kind2 => c.is_ascii() && !word.starts_with('#'),
            Dialect::Smt2 | Dialect::Smttc => false,
        };
        let odd = word.chars().filter(|&c| !is_allowed(c));
        let c = odd.clone().find(|&c| c != ',').or(odd.clone().next())?;
        let plain: String = word.chars().map(plain_form).collect();
        let error = |message: String| Finding::new(Code::InvalidCharacter, range, message);
        Some(match c {
            ',' if !self.is_v3() && self.findings.iter().all(|finding| finding.range != range) => {
                let message = "the standard allows no `,` in a name; z3 accepts it";
                Finding::new(Code::NonstandardSyntax, range, message)
            }
            ',' => error("SMT-LIB separates with spaces, not commas".to_owned()).guess(
                "Remove the comma",
                vec![(range.into(), word.replace(',', " ").trim().to_owned())],
            ),
            '#' if word.starts_with('#') => {
                error(format!("`{}` is not a bit-vector literal", shorten(word)))
                    .help("write `#b` and binary digits, or `#x` and hexadecimal digits")
            }
            _ if plain != word => {
                error(format!("{} stands where SMT-LIB has `{}`", describe(c), plain_form(c)))
                    .did_you_mean(plain)
            }
            _ => error(format!("{} cannot stand in a name", describe(c)))
                .help(format!("a name between bars may hold it: `|{}|`", shorten(word))),
        })
    }
}

/// What a character from a word processor stands for.
fn plain_form(c: char) -> char {
    match c {
        '“' | '”' | '„' => '"',
        '−' | '–' | '—' | '‐' | '‑' => '-',
        '∗' | '×' => '*',
        _ => c,
    }
}

fn describe(c: char) -> String {
    let code = format!("U+{:04X}", u32::from(c));
    match c {
        '\u{a0}' | '\u{202f}' => format!("a no-break space ({code})"),
        '\u{200b}' | '\u{feff}' => format!("a zero-width space ({code})"),
        '“' | '”' | '„' | '‘' | '’' => format!("the curly quote `{c}` ({code})"),
        _ if c.is_control() => format!("the control character {code}"),
        _ if c.is_whitespace() => format!("the space {code}"),
        _ if c.is_ascii() => format!("`{c}`"),
        _ => format!("`{c}` ({code})"),
    }
}
