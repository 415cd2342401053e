//! The rowan tree of a segment. Its text is the input, whatever the input.

use std::cell::RefCell;
use std::fmt;
use std::hash::BuildHasher;

use rowan::{GreenNode, GreenToken, NodeOrToken, SyntaxKind, TextRange};
use rustc_hash::FxBuildHasher;

use crate::lexer::{Kind, Lexer, Token, is_space};
use crate::range;
use crate::sexp::{Items, Sexp};

type Green = NodeOrToken<GreenNode, GreenToken>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// At the outermost `(` left open.
    MissingClose {
        count: u32,
    },
    /// At the first `)` that closes nothing.
    StrayClose,
    /// At the opening quote, and the rest of its line.
    UnclosedQuote,
    OddSpace,
    OddSymbol,
    /// The standard has no escapes in quoted symbols.
    BackslashInSymbol,
    /// At the first `(` past [`DEEPEST`]. The tree then holds the text as one token.
    TooDeep,
}

/// The most levels of lists, each of which costs its readers some stack. Lists that begin with
/// `let` do not count, since chains of them are read in a loop.
pub const DEEPEST: u32 = 500_000;

pub struct Tree {
    /// The root, then the lists at every hundredth level, outer ones first. rowan frees a node's
    /// children by recursion, which holding on to these keeps shallow.
    nodes: Vec<GreenNode>,
    problems: Vec<Problem>,
}

impl Tree {
    /// Takes time linear in the text, and no stack, however deep the text nests.
    pub fn parse(text: &str) -> Tree {
        thread_local!(static BUILDER: RefCell<Builder> = RefCell::new(Builder::new()));
        BUILDER.with_borrow_mut(|builder| builder.build(text))
    }

    /// The lists and atoms at the top level.
    pub fn items(&self) -> Items<'_> {
        self.root().items()
    }

    pub fn root(&self) -> Sexp<'_> {
        Sexp::root(&self.nodes[0])
    }

    /// At most one of them is about a parenthesis or a quote.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().tokens().try_for_each(|token| f.write_str(token.text()))
    }
}

impl Drop for Tree {
    /// Freeing is a tenth of a check, and a huge command leaves the other cores idle.
    fn drop(&mut self) {
        if u32::from(self.nodes[0].text_len()) > 1 << 19 {
            let nodes = std::mem::take(&mut self.nodes);
            // Without a thread, they are freed here.
            let _ = std::thread::Builder::new().spawn(move || drop(nodes));
        }
    }
}

/// rowan's own builder hashes whole subtrees to share them, which is slow, and quadratic in depth.
/// This one shares only tokens, through a small cache that forgets on collision.
struct Builder {
    /// Each with the hash that came last.
    tokens: Vec<(u64, Option<GreenToken>)>,
    single_bytes: Vec<Option<GreenToken>>,
    children: Vec<Green>,
    /// Where each open list begins in `children`, and its level.
    open: Vec<(u32, u32)>,
    landings: Vec<GreenNode>,
}

impl Builder {
    const CACHE_BITS: u32 = 10;

    fn new() -> Builder {
        Builder {
            tokens: vec![(0, None); 1 << Self::CACHE_BITS],
            single_bytes: vec![None; 128],
            children: Vec::new(),
            open: Vec::new(),
            landings: Vec::new(),
        }
    }

    fn build(&mut self, text: &str) -> Tree {
        let mut problems = Vec::new();
        let mut outermost_open = 0;
        let (mut stray, mut first_multiline, mut unclosed) = (None, None, None);
        for token in Lexer::new(text) {
            let mut report =
                |kind| problems.push(Problem { kind, range: range(token.start, token.end()) });
            match token.kind {
                Kind::Open => {
                    if self.open.is_empty() {
                        outermost_open = token.start;
                    }
                    let is_let = matches!(text.as_bytes()[token.end()..], [b'l', b'e', b't', next, ..] if is_space(next) || next == b'(');
                    let level =
                        self.open.last().map_or(0, |&(_, level)| level) + u32::from(!is_let);
                    if level > DEEPEST {
                        return self.too_deep(text, token.start);
                    }
                    self.open.push((self.children.len() as u32, level));
                }
                Kind::OddSpace => report(ProblemKind::OddSpace),
                Kind::OddSymbol => report(ProblemKind::OddSymbol),
                Kind::String | Kind::QuotedSymbol | Kind::Unclosed => {
                    if token.kind == Kind::QuotedSymbol && token.text.contains('\\') {
                        report(ProblemKind::BackslashInSymbol);
                    }
                    let line = token.text.find(['\n', '\r']);
                    let first_line =
                        range(token.start, token.start + line.unwrap_or(token.text.len()));
                    first_multiline = first_multiline.or(line.map(|_| first_line));
                    if token.kind == Kind::Unclosed {
                        unclosed = first_multiline.or(Some(first_line));
                    }
                }
                _ => {}
            }
            let green = self.token(token);
            self.children.push(green.into());
            if token.kind == Kind::Close && !self.finish_list() {
                stray = stray.or(Some(range(token.start, token.end())));
            }
        }
        if let Some(range) = unclosed {
            // Whatever else looks wrong may lie in text that was meant to be quoted.
            problems = vec![Problem { kind: ProblemKind::UnclosedQuote, range }];
        } else if !self.open.is_empty() {
            let kind = ProblemKind::MissingClose { count: self.open.len() as u32 };
            problems.push(Problem { kind, range: range(outermost_open, outermost_open + 1) });
        } else if let Some(range) = stray {
            problems.push(Problem { kind: ProblemKind::StrayClose, range });
        }
        self.finish(problems)
    }

    fn too_deep(&mut self, text: &str, open: usize) -> Tree {
        self.finish(Vec::new());
        self.children.push(GreenToken::new(SyntaxKind(Kind::Unclosed as u16), text).into());
        self.finish(vec![Problem { kind: ProblemKind::TooDeep, range: range(open, open + 1) }])
    }

    fn finish(&mut self, problems: Vec<Problem>) -> Tree {
        while self.finish_list() {}
        let root = GreenNode::new(SyntaxKind(Kind::Root as u16), self.children.drain(..));
        let nodes = std::iter::once(root).chain(self.landings.drain(..).rev()).collect();
        Tree { nodes, problems }
    }

    fn finish_list(&mut self) -> bool {
        let Some((first, _)) = self.open.pop() else { return false };
        let list =
            GreenNode::new(SyntaxKind(Kind::List as u16), self.children.drain(first as usize..));
        if self.open.len() % 100 == 99 {
            self.landings.push(list.clone());
        }
        self.children.push(list.into());
        true
    }

    #[inline]
    fn token(&mut self, token: Token<'_>) -> GreenToken {
        let kind = SyntaxKind(token.kind as u16);
        let hash = match *token.text.as_bytes() {
            [only] => {
                let slot = &mut self.single_bytes[usize::from(only)];
                return slot.get_or_insert_with(|| GreenToken::new(kind, token.text)).clone();
            }
            ref bytes if bytes.len() <= 64 => FxBuildHasher.hash_one(bytes),
            _ => return GreenToken::new(kind, token.text),
        };
        let (last, slot) = &mut self.tokens[(hash >> (64 - Self::CACHE_BITS)) as usize];
        // Most names in a wide file do not come again soon, and keeping them costs more than it saves.
        if std::mem::replace(last, hash) != hash {
            return GreenToken::new(kind, token.text);
        }
        match slot {
            Some(known) if known.text() == token.text => known.clone(),
            slot => slot.insert(GreenToken::new(kind, token.text)).clone(),
        }
    }
}
