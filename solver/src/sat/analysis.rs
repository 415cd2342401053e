//! Conflict analysis: the first-UIP clause, with recursive minimisation.
//!
//! Every step resolves with the reason of a literal, so the result follows from the clauses and the
//! theories. Literals that are false at the base are left out, and the clause then belongs to the
//! scope that made them so.

use super::clauses::{ClauseRef, Clauses, Header};
use super::trail::{BY_PROPAGATOR, DECIDED, Trail};
use super::{Lit, Propagator};
use crate::tuning;

/// The recursion of minimisation gives up at this depth.
const DEEPEST_MINIMISATION: u32 = 200;

#[derive(Clone, Copy, Default, PartialEq)]
enum Mark {
    #[default]
    None,
    /// In the clause, resolved away, or implied by literals of the clause.
    Seen,
    NotImplied,
}

/// Kept between conflicts, so that none allocates.
#[derive(Default)]
pub struct Workspace {
    /// The result. Its first literal is the one that it asserts.
    pub learnt: Vec<Lit>,
    marks: Vec<Mark>,
    marked: Vec<u32>,
    /// By level, the last count that met it.
    level_stamps: Vec<u64>,
    stamp: u64,
    /// The false literals of the reasons that are being read.
    reasons: Vec<Lit>,
}

pub struct Analysis<'a, P> {
    pub trail: &'a mut Trail,
    pub clauses: &'a mut Clauses,
    pub propagator: &'a mut P,
    pub work: &'a mut Workspace,
    /// The level of the innermost scope.
    pub base: u32,
    /// The innermost scope that has been drawn on.
    pub scope: u32,
}

impl<P: Propagator> Analysis<'_, P> {
    /// `conflict` is false, and has a literal of the present level, which is above the base.
    pub fn learn(mut self, conflict: &[Lit]) -> Header {
        self.begin();
        self.work.learnt.push(Lit::FALSE);
        self.work.reasons.extend(conflict);
        let (mut open, mut place) = (0, self.trail.literals.len());
        loop {
            while let Some(literal) = self.work.reasons.pop() {
                if self.meet(literal) {
                    self.trail.order.bump(literal.variable());
                    match self.trail.origin(literal).level == self.trail.level() {
                        true => open += 1,
                        false => self.work.learnt.push(literal),
                    }
                }
            }
            place -= 1;
            while self.mark(self.trail.literals[place]) == Mark::None {
                place -= 1;
            }
            let resolved = self.trail.literals[place];
            open -= 1;
            if open == 0 {
                self.work.learnt[0] = !resolved;
                break;
            }
            self.read_reason(resolved);
            self.reward(self.trail.origin(resolved).reason);
        }
        self.minimise();
        self.trail.order.decay();
        let glue = self.work.count_levels(self.trail, None);
        Header { scope: self.scope.try_into().unwrap_or(u16::MAX), glue, lives: 1 }
    }

    /// The assumptions that make `assumption` false, itself included.
    pub fn blame(mut self, assumption: Lit) -> Vec<Lit> {
        self.begin();
        let mut blamed = vec![assumption];
        self.work.reasons.push(assumption);
        while let Some(literal) = self.work.reasons.pop() {
            if self.meet(literal) {
                match self.trail.origin(literal).reason {
                    DECIDED => blamed.push(!literal),
                    _ => self.read_reason(!literal),
                }
            }
        }
        blamed
    }

    fn begin(&mut self) {
        let Workspace { marks, marked, learnt, .. } = self.work;
        marked.drain(..).for_each(|variable| marks[variable as usize] = Mark::None);
        marks.resize(marks.len().max(self.trail.origins.len()), Mark::None);
        learnt.clear();
    }

    #[inline]
    fn mark(&self, literal: Lit) -> Mark {
        self.work.marks[literal.variable() as usize]
    }

    #[inline]
    fn set_mark(&mut self, literal: Lit, mark: Mark) {
        self.work.marks[literal.variable() as usize] = mark;
        self.work.marked.push(literal.variable());
    }

    /// Whether the false literal is met for the first time, and lies above the base.
    #[inline]
    fn meet(&mut self, literal: Lit) -> bool {
        let is_new = self.mark(literal) == Mark::None && !self.is_settled(literal);
        if is_new {
            self.set_mark(literal, Mark::Seen);
        }
        is_new
    }

    #[inline]
    fn is_settled(&mut self, literal: Lit) -> bool {
        let level = self.trail.origin(literal).level;
        if level <= self.base {
            self.scope = self.scope.max(level);
        }
        level <= self.base
    }

    /// Adds the false literals of the reason of a true one.
    fn read_reason(&mut self, literal: Lit) {
        let reasons = &mut self.work.reasons;
        match self.trail.origin(literal).reason {
            BY_PROPAGATOR => reasons.extend(self.propagator.explain(literal).iter().map(|&l| !l)),
            clause => {
                self.scope = self.scope.max(self.clauses.header(clause).scope.into());
                reasons.extend(self.clauses.literals(clause).iter().filter(|&&l| l != literal));
            }
        }
    }

    /// A learnt clause that takes part in a conflict lives longer.
    fn reward(&mut self, clause: ClauseRef) {
        if clause == BY_PROPAGATOR {
            return;
        }
        let mut header = self.clauses.header(clause);
        if header.glue > 2 {
            let glue = self.work.count_levels(self.trail, Some(self.clauses.literals(clause)));
            header.glue = header.glue.min(glue);
            header.lives =
                if u32::from(header.glue) <= tuning::largest_useful_glue() { 2 } else { 1 };
            self.clauses.set_header(clause, header);
        }
    }

    fn minimise(&mut self) {
        self.work.count_levels(self.trail, None);
        let mut kept = 1;
        for place in 1..self.work.learnt.len() {
            let literal = self.work.learnt[place];
            if !self.has_implied_reason(literal, 0) {
                self.work.learnt[kept] = literal;
                kept += 1;
            }
        }
        self.work.learnt.truncate(kept);
    }

    /// Whether the other literals of the clause make this one false.
    fn has_implied_reason(&mut self, literal: Lit, depth: u32) -> bool {
        let origin = self.trail.origin(literal);
        if origin.reason == DECIDED
            || origin.reason == BY_PROPAGATOR && depth >= tuning::deepest_explanation()
            || depth > DEEPEST_MINIMISATION
            || self.work.level_stamps[origin.level as usize] != self.work.stamp
        {
            return false;
        }
        let start = self.work.reasons.len();
        self.read_reason(!literal);
        let is_implied = (start..self.work.reasons.len()).all(|place| {
            let part = self.work.reasons[place];
            if self.mark(part) == Mark::None && !self.is_settled(part) {
                let is_implied = self.has_implied_reason(part, depth + 1);
                self.set_mark(part, if is_implied { Mark::Seen } else { Mark::NotImplied });
            }
            self.mark(part) != Mark::NotImplied
        });
        self.work.reasons.truncate(start);
        is_implied
    }
}

impl Workspace {
    /// Stamps the levels of a clause, by default the learnt one, and counts them.
    fn count_levels(&mut self, trail: &Trail, clause: Option<&[Lit]>) -> u8 {
        self.stamp += 1;
        self.level_stamps.resize(self.level_stamps.len().max(trail.levels.len() + 1), 0);
        let mut count = 0u8;
        for &literal in clause.unwrap_or(&self.learnt) {
            let stamp = &mut self.level_stamps[trail.origin(literal).level as usize];
            count =
                count.saturating_add(u8::from(std::mem::replace(stamp, self.stamp) != self.stamp));
        }
        count
    }
}
