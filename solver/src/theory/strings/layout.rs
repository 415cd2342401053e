//! The strings of a candidate as rows of cells, and the cells that must hold the same character.
//!
//! A link says that one string lies within another at some offset. An anchor is a cell whose
//! character is given, by a literal or by the number for a [`StringOp::CharAt`]. Links are followed
//! from all anchors at once, so each cell learns of its nearest one.
//!
//! A path of links also has a meaning for other lengths: a symbolic position is carried along it,
//! under the condition that it stays within each part that it enters. Lemmas state those conditions.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::{BASE, saturated};
use super::{StringLemma, StringOp};
use crate::engine::Candidate;
use crate::regex::Characters;
use crate::sat::Lit;
use crate::term::budget::Outcome;
use crate::term::{Args, Term, Terms};
use crate::theory::Lemma;

/// The most clashes that one candidate gives lemmas for.
const MOST_CLASHES: usize = 12;
const NONE: u32 = u32::MAX;

pub struct Row {
    pub word: Term,
    first: u32,
    pub length: u32,
    /// Those in which it is the part or the whole.
    links: Vec<u32>,
}

/// Rows by their places.
struct Link {
    part: u32,
    whole: u32,
    offset: u32,
    origin: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    Equation,
    Substring,
    /// The part is the argument at this place.
    Concat(usize),
}

#[derive(Clone, Copy)]
struct Cell {
    row: u32,
    /// The anchor, or for a free cell the first of those that are one with it.
    root: u32,
    /// The next cell on the way to the root, and the link to it.
    parent: u32,
    link: u32,
}

#[derive(Clone, Copy)]
struct Anchor {
    cell: u32,
    character: u32,
    /// `None` in a literal.
    read: Option<Term>,
}

/// A symbolic position, and when it holds the character of the anchor that it was carried from.
pub struct Path {
    pub place: Term,
    conditions: Args,
    reasons: Vec<Lit>,
}

#[derive(Default)]
pub struct Layout {
    pub rows: Vec<Row>,
    places: FxHashMap<Term, u32>,
    links: Vec<Link>,
    cells: Vec<Cell>,
    anchors: FxHashMap<u32, Anchor>,
}

impl Layout {
    /// Equal strings must have equal `lengths`, and all must fit in memory.
    pub fn new(candidate: &mut Candidate<'_>, lengths: &[(Term, u64)]) -> Outcome<Layout> {
        let mut layout = Layout::default();
        for (row, &(word, length)) in (0..).zip(lengths) {
            let (first, length) = (layout.cells.len() as u32, length as u32);
            layout.places.insert(word, row);
            layout.rows.push(Row { word, first, length, links: vec![] });
            let cell = Cell { row, root: NONE, parent: NONE, link: NONE };
            layout.cells.resize((first + length) as usize, cell);
        }
        for &(word, _) in lengths.iter().filter(|row| row.1 > 0) {
            let args = candidate.terms().owned_args(word);
            match candidate.terms().string_op(word) {
                Some(StringOp::Concat) => {
                    let mut offset = 0;
                    for (place, &part) in args.iter().enumerate() {
                        layout.link(part, word, offset, Origin::Concat(place));
                        offset += layout.row(part).length;
                    }
                }
                Some(StringOp::Substring) => {
                    let offset = saturated(candidate.value(args[1])?.number()) as u32;
                    layout.link(word, args[0], offset, Origin::Substring);
                }
                _ => {}
            }
            if let Some(equal) = equal_neighbour(candidate, word) {
                layout.link(word, equal, 0, Origin::Equation);
            }
        }
        Ok(layout)
    }

    pub fn row(&self, word: Term) -> &Row {
        &self.rows[self.places[&word] as usize]
    }

    fn link(&mut self, part: Term, whole: Term, offset: u32, origin: Origin) {
        let (part, whole) = (self.places[&part], self.places[&whole]);
        if self.rows[part as usize].length > 0 {
            for row in [part, whole] {
                self.rows[row as usize].links.push(self.links.len() as u32);
            }
            self.links.push(Link { part, whole, offset, origin });
        }
    }

    pub fn cells(&self, word: Term) -> std::ops::Range<u32> {
        let Row { first, length, .. } = *self.row(word);
        first..first + length
    }

    pub fn root(&self, cell: u32) -> u32 {
        self.cells[cell as usize].root
    }

    /// The number of the row of the cell's root.
    pub fn home(&self, cell: u32) -> usize {
        self.cells[self.root(cell) as usize].row as usize
    }

    /// The character of the cell, unless it is free.
    pub fn character(&self, cell: u32) -> Option<u32> {
        Some(self.anchors.get(&self.root(cell))?.character)
    }

    fn position(&self, cell: u32) -> (&Row, u32) {
        let row = &self.rows[self.cells[cell as usize].row as usize];
        (row, cell - row.first)
    }

    /// Gives each cell its root. Returns lemmas against the anchors that disagree.
    pub fn propagate(&mut self, candidate: &mut Candidate<'_>) -> Outcome<Vec<Lemma>> {
        let (mut queue, mut clashes) = (VecDeque::new(), vec![]);
        for anchor in self.find_anchors(candidate)? {
            let first = *self.anchors.entry(anchor.cell).or_insert_with(|| {
                self.cells[anchor.cell as usize].root = anchor.cell;
                queue.push_back(anchor.cell);
                anchor
            });
            if first.character != anchor.character {
                clashes.push((first, vec![], anchor));
            }
        }
        let (mut blamed, mut free, mut steps) = (FxHashSet::default(), 0..self.cells.len(), 0);
        while clashes.len() < MOST_CLASHES {
            let Some(cell) = queue.pop_front() else {
                let unseen = free.find(|&cell| self.cells[cell].root == NONE);
                let Some(cell) = unseen.filter(|_| clashes.is_empty()) else { break };
                self.cells[cell].root = cell as u32;
                queue.push_back(cell as u32);
                continue;
            };
            candidate.engine.budget.limits.tick(&mut steps)?;
            let Cell { row, root, .. } = self.cells[cell as usize];
            for place in 0..self.rows[row as usize].links.len() {
                let link = self.rows[row as usize].links[place];
                let Some(next) = self.across(cell, link) else { continue };
                let met = self.root(next);
                if met == NONE {
                    let next = &mut self.cells[next as usize];
                    (next.root, next.parent, next.link) = (root, cell, link);
                    queue.push_back(self.across(cell, link).expect("it was found above"));
                } else if met != root
                    && self.character(met) != self.character(root)
                    && blamed.insert((link, self.home(met) + self.home(root)))
                {
                    let mut way = self.way_from_root(cell);
                    way.push((link, next));
                    way.extend(self.way_to_root(next));
                    clashes.push((self.anchors[&root], way, self.anchors[&met]));
                }
            }
        }
        Ok(clashes.into_iter().map(|(a, way, b)| self.clash(candidate, a, &way, b)).collect())
    }

    fn find_anchors(&self, candidate: &mut Candidate<'_>) -> Outcome<Vec<Anchor>> {
        let mut anchors = vec![];
        for row in self.rows.iter() {
            let text = candidate.terms().as_text(row.word).into_iter().flat_map(|text| text.iter());
            let anchor = |(cell, &character)| Anchor { cell, character, read: None };
            anchors.extend((row.first..).zip(text).map(anchor));
        }
        for place in 0..candidate.engine.theories.strings.operations.len() {
            let read = candidate.engine.theories.strings.operations[place];
            if candidate.terms().string_op(read) == Some(StringOp::CharAt) {
                let [word, place] = candidate.terms().first_args(read);
                let (row, place) = (self.row(word), saturated(candidate.value(place)?.number()));
                if (0..row.length.into()).contains(&place) {
                    let code = saturated(candidate.value(read)?.number()) + BASE as i64;
                    let cell = row.first + place as u32;
                    anchors.push(Anchor { cell, character: code as u32, read: Some(read) });
                }
            }
        }
        Ok(anchors)
    }

    fn across(&self, cell: u32, link: u32) -> Option<u32> {
        let Link { part, whole, offset, .. } = self.links[link as usize];
        let is_in_part = self.cells[cell as usize].row == part;
        let (part, whole) = (&self.rows[part as usize], &self.rows[whole as usize]);
        if is_in_part {
            return Some(whole.first + offset + (cell - part.first));
        }
        let place = (cell - whole.first).checked_sub(offset)?;
        (place < part.length).then_some(part.first + place)
    }

    /// Each link with the cell that it leads to.
    fn way_to_root(&self, mut cell: u32) -> Vec<(u32, u32)> {
        let mut way = vec![];
        while let Cell { parent, link, .. } = self.cells[cell as usize]
            && link != NONE
        {
            way.push((link, parent));
            cell = parent;
        }
        way
    }

    fn way_from_root(&self, mut cell: u32) -> Vec<(u32, u32)> {
        let mut way = self.way_to_root(cell);
        way.iter_mut().for_each(|step| std::mem::swap(&mut step.1, &mut cell));
        way.reverse();
        way
    }

    fn start(&self, terms: &mut Terms, cell: u32, read: Option<Term>) -> Path {
        let Some([word, place]) = read.map(|read| terms.first_args(read)) else {
            let place = terms.integer(self.position(cell).1);
            return Path { place, conditions: Args::new(), reasons: vec![] };
        };
        Path { place, conditions: terms.is_position(place, word)[..].into(), reasons: vec![] }
    }

    fn follow(&self, candidate: &mut Candidate<'_>, mut path: Path, way: &[(u32, u32)]) -> Path {
        let (terms, uf) = (&mut candidate.engine.terms, &mut candidate.engine.theories.uf);
        for &(link, next) in way {
            let link = &self.links[link as usize];
            let [part, whole] = [link.part, link.whole].map(|row| self.rows[row as usize].word);
            let offset = match link.origin {
                Origin::Equation => {
                    uf.egraph.explain(uf.nodes[&part], uf.nodes[&whole], &mut path.reasons);
                    continue;
                }
                Origin::Substring => terms.args(part)[1],
                Origin::Concat(place) => {
                    let before = &terms.owned_args(whole)[..place];
                    let lengths: Args = before.iter().map(|&word| terms.length(word)).collect();
                    terms.total(&lengths)
                }
            };
            if self.cells[next as usize].row == link.whole {
                path.place = terms.total(&[path.place, offset]);
            } else {
                path.place = terms.subtract(path.place, offset);
                path.conditions.extend(terms.is_position(path.place, part));
            }
        }
        path
    }

    /// From the root of the cell to the cell.
    pub fn path(&self, candidate: &mut Candidate<'_>, cell: u32) -> Path {
        let root = self.root(cell);
        let read = self.anchors.get(&root).and_then(|anchor| anchor.read);
        let start = self.start(&mut candidate.engine.terms, root, read);
        self.follow(candidate, start, &self.way_from_root(cell))
    }

    /// If `reason` keeps the characters of the cell's string within `set`, it keeps its anchor's.
    pub fn confine(
        &self,
        candidate: &mut Candidate<'_>,
        cell: u32,
        reason: Lit,
        set: &Characters,
    ) -> Lemma {
        let mut path = self.path(candidate, cell);
        path.reasons.push(reason);
        let terms = &mut candidate.engine.terms;
        let code = self.anchors[&self.root(cell)].code(terms);
        path.concluding(terms.code_in(code, set))
    }

    fn clash(
        &self,
        candidate: &mut Candidate<'_>,
        from: Anchor,
        way: &[(u32, u32)],
        to: Anchor,
    ) -> Lemma {
        let start = self.start(&mut candidate.engine.terms, from.cell, from.read);
        let mut path = self.follow(candidate, start, way);
        let (terms, (row, place)) = (&mut candidate.engine.terms, self.position(to.cell));
        let code = from.code(terms);
        let conclusion = match (to.read, terms.as_text(row.word).cloned()) {
            (None, Some(text)) if from.read.is_none() => {
                let places = (0..).zip(text.iter()).filter(|place| *place.1 == from.character);
                let places: Vec<u64> = places.map(|place| place.0).collect();
                let after = places.partition_point(|&other| other < place.into());
                // The nearest fitting place on either side.
                let earlier =
                    after.checked_sub(1).map(|at| !terms.is_at_least(path.place, places[at] + 1));
                let later = places.get(after).map(|&other| terms.is_at_least(path.place, other));
                path.conditions.extend(earlier.into_iter().chain(later).map(|case| !case));
                Term::FALSE
            }
            _ => {
                let there = self.start(terms, to.cell, to.read).place;
                let both = [terms.at_most(path.place, there), terms.at_most(there, path.place)];
                path.conditions.extend(both);
                let other = to.code(terms);
                terms.eq(code, other)
            }
        };
        path.concluding(conclusion)
    }
}

impl Anchor {
    fn code(&self, terms: &mut Terms) -> Term {
        match self.read {
            Some(read) => terms.plus(read, BASE),
            None => terms.integer(self.character),
        }
    }
}

impl Path {
    fn concluding(self, conclusion: Term) -> Lemma {
        let cases = self.conditions.into_iter().map(|condition| !condition).chain([conclusion]);
        implication(self.reasons, cases)
    }
}

pub fn implication(mut reasons: Vec<Lit>, cases: impl IntoIterator<Item = Term>) -> Lemma {
    let mut cases: Args = cases.into_iter().filter(|&case| case != Term::FALSE).collect();
    cases.sort_unstable();
    cases.dedup();
    reasons.sort_unstable();
    reasons.dedup();
    Lemma::Strings(StringLemma::Implies(reasons, cases))
}

/// The edges to these terms connect each class of the e-graph.
pub fn equal_neighbour(candidate: &Candidate<'_>, word: Term) -> Option<Term> {
    let uf = &candidate.engine.theories.uf;
    Some(uf.term(uf.egraph.neighbour(uf.nodes[&word])?))
}
