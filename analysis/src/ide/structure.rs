//! The shape of the text: folds, selections, and which `pop` ends which `push`.

use std::ops::Range;

use smtls_syntax::{Kind, Lexer, TextSize, Tree};

use super::shifted;
use crate::incremental::snapshot::Analysis;
use crate::outline::Effect;

/// Editors read a selection's parents recursively.
const MOST_SELECTIONS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    List,
    Comment,
    /// From a `push` to its `pop`.
    Level,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Fold {
    pub first_line: usize,
    pub last_line: usize,
    pub kind: FoldKind,
}

impl Analysis {
    /// The position of each `push`, with that of each command that drops one of its levels.
    fn levels(&self) -> Vec<(usize, usize)> {
        let (mut open, mut pairs): (Vec<(usize, u32)>, _) = (Vec::new(), Vec::new());
        for (position, segment) in self.layout.segments.iter().enumerate() {
            match segment.outline.effect {
                Effect::Push(count @ 1..) => open.push((position, count)),
                Effect::Pop(mut count) => {
                    while count > 0
                        && let Some((push, levels)) = open.pop()
                    {
                        pairs.push((push, position));
                        open.extend((levels > count).then(|| (push, levels - count)));
                        count = count.saturating_sub(levels);
                    }
                }
                Effect::Reset | Effect::ResetAssertions => {
                    pairs.extend(open.drain(..).rev().map(|(push, _)| (push, position)))
                }
                _ => {}
            }
        }
        pairs
    }

    fn name_of_command(&self, position: usize) -> Range<usize> {
        self.word(self.layout.segments[position].id, 0)
    }

    /// The word `push` or `pop` at `offset`, and the words that pair with it, the farthest last.
    pub(super) fn partners(&self, offset: usize) -> Option<(Range<usize>, Vec<Range<usize>>)> {
        let position = self.position_at(offset)?;
        let effect = &self.layout.segments[position].outline.effect;
        let own = matches!(effect, Effect::Push(_) | Effect::Pop(_))
            .then(|| self.name_of_command(position))?;
        if offset + 1 < own.start || own.end < offset {
            return None;
        }
        let others = self.levels().into_iter().filter_map(|(push, pop)| {
            (push == position).then_some(pop).or((pop == position).then_some(push))
        });
        Some((own, others.map(|other| self.name_of_command(other)).collect()))
    }

    /// At most one for each first line, and the `most` outermost.
    pub fn folds(&self, most: usize) -> Vec<Fold> {
        let line = |offset| self.lines().line_of(offset);
        let mut folds: Vec<(usize, Fold)> = Vec::new();
        let mut add = |depth, first_line, last_line, kind| {
            folds.extend(
                (first_line < last_line).then_some((depth, Fold { first_line, last_line, kind })),
            );
        };
        for (push, pop) in self.levels() {
            let [first, last] = [push, pop].map(|at| line(self.name_of_command(at).start));
            add(0, first, last, FoldKind::Level);
        }
        for position in 0..self.layout.segments.len() {
            self.db().unwind_if_revision_cancelled();
            let range = self.layout.range_of(position);
            let text = &self.text()[range.clone()];
            if memchr::memchr2(b'\n', b'\r', text.trim().as_bytes()).is_none() {
                continue;
            }
            let (mut here, mut code_ends) =
                (line(range.start), (position > 0).then(|| line(range.start)));
            let (mut open, mut comment) = (Vec::new(), None::<(usize, usize)>);
            for token in Lexer::new(text) {
                let first = here;
                if !matches!(token.kind, Kind::Open | Kind::Close | Kind::Symbol)
                    && token.text.contains(['\n', '\r'])
                {
                    here = line(range.start + token.end());
                }
                match (token.kind, &mut comment) {
                    (Kind::Whitespace, _) => continue,
                    (Kind::Comment, _) if code_ends == Some(first) => continue,
                    (Kind::Comment, Some((_, last))) if *last + 1 == first => *last = first,
                    (Kind::Comment, _) => {
                        let ended = comment.replace((first, first));
                        ended.inspect(|&(first, last)| {
                            add(open.len(), first, last, FoldKind::Comment)
                        });
                    }
                    (Kind::Open, _) => open.push(first),
                    (Kind::Close, _) => {
                        // Of the lists that start on one line, the outermost folds.
                        let start = open.pop().filter(|start| open.last() != Some(start));
                        start.inspect(|&start| add(open.len(), start, here, FoldKind::List));
                    }
                    _ => {}
                }
                if token.kind != Kind::Comment {
                    code_ends = Some(here);
                }
            }
            comment.inspect(|&(first, last)| add(0, first, last, FoldKind::Comment));
            open.first()
                .zip(code_ends)
                .inspect(|&(&first, last)| add(0, first, last, FoldKind::List));
        }
        folds.sort_by_key(|(_, fold)| (fold.first_line, std::cmp::Reverse(fold.last_line)));
        folds.dedup_by_key(|(_, fold)| fold.first_line);
        if folds.len() > most {
            folds.sort_by_key(|(depth, _)| *depth);
            folds.truncate(most);
            folds.sort_by_key(|(_, fold)| fold.first_line);
        }
        folds.into_iter().map(|(_, fold)| fold).collect()
    }

    /// Ever larger ranges around `offset`, up to the whole text.
    pub fn selections(&self, offset: usize) -> Vec<Range<usize>> {
        let mut ranges = Vec::new();
        if let Some(position) = self.position_at(offset) {
            let whole = self.layout.range_of(position);
            let tree = Tree::parse(&self.text()[whole.clone()]);
            let path = tree.root().path_to(TextSize::new((offset - whole.start) as u32));
            ranges = path.map(|sexp| shifted(sexp.range(), whole.start)).collect();
            ranges.reverse();
            if ranges.len() > MOST_SELECTIONS {
                ranges.drain(MOST_SELECTIONS - 1..ranges.len() - 1);
            }
            let start = |position| {
                let range = self.layout.range_of(position);
                let first = Lexer::new(&self.text()[range.clone()]).significant().next();
                range.start + first.map_or(0, |token| token.start)
            };
            let around =
                self.levels().into_iter().filter(|&(push, pop)| (push..=pop).contains(&position));
            let blocks = around.map(|(push, pop)| start(push)..self.layout.range_of(pop).end);
            ranges.extend(blocks.filter(|block| block.start <= offset).take(MOST_SELECTIONS));
        }
        ranges.push(0..self.text().len());
        ranges.dedup();
        ranges
    }
}
