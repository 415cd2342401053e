//! The general simplex over exact numbers, with bounds that can be retracted.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::sat::Lit;
use crate::tuning;

use crate::limits::Limits;
use crate::term::rational::Rational;
use crate::theory::Failure;

pub type Column = u32;
pub const NONE: u32 = u32::MAX;

/// `real + delta·δ` for an infinitely small δ, which makes strict bounds weak ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delta {
    pub real: Rational,
    pub delta: Rational,
}

impl Delta {
    pub fn exactly(real: Rational) -> Delta {
        Delta { real, delta: Rational::ZERO }
    }

    pub fn minus(&self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    pub fn times(&self, factor: &Rational) -> Delta {
        Delta { real: &self.real * factor, delta: &self.delta * factor }
    }

    #[inline]
    pub fn add_times(&mut self, factor: &Rational, other: &Delta) {
        if !other.real.is_zero() {
            self.real += &(factor * &other.real);
        }
        if !other.delta.is_zero() {
            self.delta += &(factor * &other.delta);
        }
    }

    pub fn is_integer(&self) -> bool {
        self.delta.is_zero() && self.real.is_integer()
    }

    pub fn floor(&self) -> Rational {
        let just_below = self.real.is_integer() && self.delta.is_negative();
        if just_below { &self.real - &Rational::ONE } else { self.real.floor() }
    }
}

#[derive(Clone)]
pub struct Bound {
    pub value: Delta,
    pub reason: Lit,
}

pub const LOWER: usize = 0;
pub const UPPER: usize = 1;

/// Whether `a` lies strictly beyond `b`, as seen from inside a bound on `side`.
#[inline]
pub fn beyond(side: usize, a: &Delta, b: &Delta) -> bool {
    if side == UPPER { a > b } else { a < b }
}

pub struct Variable {
    pub value: Delta,
    pub bounds: [Option<Bound>; 2],
    /// The row that defines it, if it is basic.
    pub row: u32,
    /// If it is not basic: each row that mentions it, and its place there.
    pub uses: Vec<(u32, u32)>,
    queued: bool,
    /// Fixed for good, so that rows can hold its value instead of it.
    is_permanent: bool,
}

impl Variable {
    pub fn is_fixed(&self) -> bool {
        matches!(&self.bounds, [Some(lower), Some(upper)] if lower.value == upper.value)
    }

    /// The side on which the value touches a bound.
    pub fn tight_side(&self) -> Option<usize> {
        (0..2).find(|&side| self.bounds[side].as_ref().is_some_and(|b| b.value == self.value))
    }

    #[inline]
    pub fn violated_by(&self, value: &Delta) -> Option<usize> {
        (0..2)
            .find(|&side| self.bounds[side].as_ref().is_some_and(|b| beyond(side, value, &b.value)))
    }

    pub fn can_move(&self, side: usize) -> bool {
        self.bounds[side].as_ref().is_none_or(|bound| beyond(side, &bound.value, &self.value))
    }
}

pub struct Entry {
    pub column: Column,
    /// The entry's place in the column's `uses`.
    back: u32,
    pub factor: Rational,
}

/// `basic` equals `constant` plus the sum of the entries.
pub struct Row {
    pub basic: Column,
    /// What the settled columns contributed.
    pub constant: Rational,
    pub entries: Vec<Entry>,
}

#[derive(Default)]
pub struct Simplex {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
    /// By column, whether it has each bound: small, for scanning rows.
    pub bounded: Vec<[bool; 2]>,
    /// By column, its place in the sum that is being added to rows.
    places: Vec<u32>,
    /// By such place, whether the row at hand has the column already.
    met: Vec<bool>,
    /// Basic columns that may be out of bounds.
    suspects: BinaryHeap<Reverse<Column>>,
    undo: Vec<(Column, usize, Option<Bound>)>,
    /// Entries rewritten since the clock was last read.
    work: usize,
    /// The same before that.
    pub earlier_work: u64,
    pub prefers_unit_pivots: bool,
}

impl Simplex {
    /// The invariant after a successful check: every value is within its bounds.
    pub fn is_feasible(&self) -> bool {
        self.variables.iter().all(|variable| variable.violated_by(&variable.value).is_none())
    }

    #[inline]
    pub fn variable(&self, column: Column) -> &Variable {
        &self.variables[column as usize]
    }

    pub fn add_column(&mut self) -> Column {
        self.variables.push(Variable {
            value: Delta::default(),
            bounds: [None, None],
            row: NONE,
            uses: vec![],
            queued: false,
            is_permanent: false,
        });
        self.bounded.push([false; 2]);
        self.places.push(NONE);
        self.variables.len() as Column - 1
    }

    /// Removes the later columns, which have no bounds, together with their definitions.
    pub fn keep_columns(&mut self, count: usize) {
        for column in (count as Column..self.variables.len() as Column).rev() {
            let uses = self.variable(column).uses.iter();
            let length = |&&(row, _): &&(u32, u32)| self.rows[row as usize].entries.len();
            if let Some(&(row, place)) = uses.min_by_key(length) {
                let leaving = self.rows[row as usize].basic;
                self.pivot(row, place);
                let variable = self.variable(leaving);
                let bound =
                    variable.violated_by(&variable.value).and_then(|s| variable.bounds[s].as_ref());
                if let Some(change) = bound.map(|bound| bound.value.minus(&variable.value)) {
                    self.shift(leaving, &change);
                }
            }
            if self.variable(column).row != NONE {
                self.remove_row(self.variable(column).row);
            }
        }
        self.variables.truncate(count);
        self.bounded.truncate(count);
        self.places.truncate(count);
        self.suspects.retain(|column| (column.0 as usize) < count);
    }

    fn remove_row(&mut self, row: u32) {
        (0..self.rows[row as usize].entries.len())
            .rev()
            .for_each(|place| _ = self.remove_entry(row, place as u32));
        self.rows.swap_remove(row as usize);
        if let Some(moved) = self.rows.get(row as usize) {
            self.variables[moved.basic as usize].row = row;
            for entry in &moved.entries {
                self.variables[entry.column as usize].uses[entry.back as usize].0 = row;
            }
        }
    }

    /// Makes the unused column `basic` equal to `sum`.
    pub fn define(&mut self, basic: Column, sum: &[(Column, Rational)]) {
        let row = self.rows.len() as u32;
        let (mut value, mut constant) = (Delta::default(), Rational::ZERO);
        let mut parts = BTreeMap::<Column, Rational>::new();
        for (column, factor) in sum {
            let variable = self.variable(*column);
            value.add_times(factor, &variable.value);
            match self.rows.get(variable.row as usize) {
                Some(inner) => {
                    constant += &(&inner.constant * factor);
                    for entry in &inner.entries {
                        *parts.entry(entry.column).or_default() += &(&entry.factor * factor);
                    }
                }
                None if variable.is_permanent => constant += &(&variable.value.real * factor),
                None => *parts.entry(*column).or_default() += factor,
            }
        }
        self.rows.push(Row { basic, constant, entries: vec![] });
        for (column, factor) in parts.into_iter().filter(|part| !part.1.is_zero()) {
            self.push_entry(row, column, factor);
        }
        let variable = &mut self.variables[basic as usize];
        (variable.value, variable.row) = (value, row);
        self.suspect(basic);
    }

    fn push_entry(&mut self, row: u32, column: Column, factor: Rational) {
        let entries = &mut self.rows[row as usize].entries;
        let uses = &mut self.variables[column as usize].uses;
        uses.push((row, entries.len() as u32));
        entries.push(Entry { column, back: uses.len() as u32 - 1, factor });
    }

    fn remove_entry(&mut self, row: u32, place: u32) -> Rational {
        let entries = &mut self.rows[row as usize].entries;
        let Entry { column, back, factor } = entries.swap_remove(place as usize);
        if let Some(moved) = entries.get(place as usize) {
            self.variables[moved.column as usize].uses[moved.back as usize].1 = place;
        }
        let uses = &mut self.variables[column as usize].uses;
        uses.swap_remove(back as usize);
        if let Some(&(row, place)) = uses.get(back as usize) {
            self.rows[row as usize].entries[place as usize].back = back;
        }
        factor
    }

    /// `places` must describe `parts`.
    fn add_to_row(&mut self, row: u32, times: &Rational, parts: &[(Column, Rational)]) {
        let length = self.rows[row as usize].entries.len();
        self.work += if times.is_small() { length + parts.len() } else { 50 * parts.len() };
        for place in (0..length).rev() {
            let entry = &mut self.rows[row as usize].entries[place];
            let part = self.places[entry.column as usize] as usize;
            if let Some((_, factor)) = parts.get(part) {
                self.met[part] = true;
                entry.factor += &(times * factor);
                if entry.factor.is_zero() {
                    self.remove_entry(row, place as u32);
                }
            }
        }
        for (part, (column, factor)) in parts.iter().enumerate() {
            if !std::mem::take(&mut self.met[part]) {
                self.push_entry(row, *column, times * factor);
            }
        }
    }

    /// Declares that the column's bounds will never be retracted.
    pub fn make_permanent(&mut self, column: Column) {
        if !self.variable(column).is_fixed() {
            return;
        }
        self.variables[column as usize].is_permanent = true;
        while let Some(&(row, place)) = self.variable(column).uses.last() {
            let share = &self.remove_entry(row, place) * &self.variable(column).value.real;
            self.rows[row as usize].constant += &share;
        }
    }

    #[inline]
    fn suspect(&mut self, column: Column) {
        let variable = &mut self.variables[column as usize];
        if !variable.queued && variable.violated_by(&variable.value).is_some() {
            variable.queued = true;
            self.suspects.push(Reverse(column));
        }
    }

    /// Adds `change` to a column that is not basic.
    pub fn shift(&mut self, column: Column, change: &Delta) {
        self.variables[column as usize].value.add_times(&Rational::ONE, change);
        for index in 0..self.variable(column).uses.len() {
            let (row, place) = self.variable(column).uses[index];
            let Row { basic, entries, .. } = &self.rows[row as usize];
            let factor = &entries[place as usize].factor;
            self.variables[*basic as usize].value.add_times(factor, change);
            self.suspect(*basic);
        }
    }

    /// Whether the bound is tighter than the one in force.
    pub fn tighten(
        &mut self,
        column: Column,
        side: usize,
        bound: Bound,
        conflict: &mut Vec<Lit>,
    ) -> Result<bool, Failure> {
        let variable = &mut self.variables[column as usize];
        if variable.bounds[side].as_ref().is_some_and(|old| !beyond(side, &old.value, &bound.value))
        {
            return Ok(false);
        }
        if let Some(other) = &variable.bounds[1 - side]
            && beyond(side, &other.value, &bound.value)
        {
            conflict.extend([other.reason, bound.reason]);
            return Err(Failure::Conflict);
        }
        let outside = beyond(side, &variable.value, &bound.value);
        let change = (outside && variable.row == NONE).then(|| bound.value.minus(&variable.value));
        self.undo.push((column, side, variable.bounds[side].replace(bound)));
        self.bounded[column as usize][side] = true;
        match change {
            Some(change) => self.shift(column, &change),
            None if outside => self.suspect(column),
            None => {}
        }
        Ok(true)
    }

    pub fn mark(&self) -> usize {
        self.undo.len()
    }

    /// Retracts the bounds given since `mark`. Values stay, as a start for the next check.
    pub fn retract(&mut self, mark: usize) {
        for (column, side, old) in self.undo.drain(mark..).rev() {
            self.bounded[column as usize][side] = old.is_some();
            self.variables[column as usize].bounds[side] = old;
        }
    }

    /// Exchanges the basic column of `row` with the column at `place` in it.
    pub fn pivot(&mut self, row: u32, place: u32) {
        crate::statistics::PIVOTS.add(1);
        let leaving = self.rows[row as usize].basic;
        let entering = self.rows[row as usize].entries[place as usize].column;
        let inverse = self.remove_entry(row, place).inverse();
        let scale = -&inverse;
        if !scale.is_one() {
            for entry in &mut self.rows[row as usize].entries {
                entry.factor = &entry.factor * &scale;
            }
        }
        let mut constant = &self.rows[row as usize].constant * &scale;
        if self.variable(leaving).is_permanent {
            constant += &(&inverse * &self.variable(leaving).value.real);
        } else {
            self.push_entry(row, leaving, inverse);
        }
        self.rows[row as usize].basic = entering;
        self.variables[leaving as usize].row = NONE;
        self.variables[entering as usize].row = row;
        let entries = self.rows[row as usize].entries.iter();
        let parts: Vec<_> = entries.map(|entry| (entry.column, entry.factor.clone())).collect();
        self.met.resize(self.met.len().max(parts.len()), false);
        (0..).zip(&parts).for_each(|(place, part)| self.places[part.0 as usize] = place);
        while let Some(&(other, place)) = self.variable(entering).uses.last() {
            let times = self.remove_entry(other, place);
            self.rows[other as usize].constant += &(&times * &constant);
            self.add_to_row(other, &times, &parts);
        }
        parts.iter().for_each(|part| self.places[part.0 as usize] = NONE);
        self.rows[row as usize].constant = constant;
    }

    /// Brings every column within its bounds.
    pub fn check(&mut self, limits: &Limits, conflict: &mut Vec<Lit>) -> Result<(), Failure> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek() {
            let variable = self.variable(basic);
            let Some(side) = variable.violated_by(&variable.value) else {
                self.variables[basic as usize].queued = false;
                self.suspects.pop();
                continue;
            };
            let row = variable.row;
            let bound = variable.bounds[side].as_ref().expect("it is violated");
            let entries = &self.rows[row as usize].entries;
            // The side towards which a column must move to bring the basic one back.
            let helpful = |entry: &Entry| if entry.factor.is_negative() { side } else { 1 - side };
            let cost = |entry: &Entry| {
                let variable = self.variable(entry.column);
                let bounded = variable.bounds.iter().any(Option::is_some);
                // A unit pivot keeps whole numbers whole.
                let is_awkward = !entry.factor.is_unit() && self.prefers_unit_pivots;
                match pivots < tuning::pivots_before_bland() {
                    true => (bounded, is_awkward, variable.uses.len(), entry.column),
                    false => (false, false, 0, entry.column),
                }
            };
            let movable = entries.iter().enumerate();
            let movable = movable.filter(|(_, e)| self.variable(e.column).can_move(helpful(e)));
            let Some((place, entry)) = movable.min_by_key(|(_, entry)| cost(entry)) else {
                conflict.push(bound.reason);
                let blocking = entries.iter().map(|e| &self.variable(e.column).bounds[helpful(e)]);
                conflict.extend(blocking.flatten().map(|bound| bound.reason));
                return Err(Failure::Conflict);
            };
            let entering = entry.column;
            let change = bound.value.minus(&variable.value).times(&entry.factor.inverse());
            self.shift(entering, &change);
            self.pivot(row, place as u32);
            self.suspect(entering);
            pivots += 1;
            if self.work > 20_000 {
                self.earlier_work += std::mem::take(&mut self.work) as u64;
                if limits.expired() {
                    return Err(Failure::Timeout);
                }
            }
        }
        Ok(())
    }

    /// A positive number that can stand for δ without breaking a bound.
    pub fn small_enough(&self) -> Rational {
        let mut largest = Rational::ONE;
        for variable in &self.variables {
            for bound in variable.bounds.iter().flatten() {
                if bound.value.delta != variable.value.delta {
                    let gap = variable.value.minus(&bound.value);
                    let crossing = -&(&gap.real / &gap.delta);
                    if crossing.is_positive() && crossing < largest {
                        largest = crossing;
                    }
                }
            }
        }
        // A unit fraction keeps models readable, and an odd one makes chance equalities rare.
        (&(&largest.inverse().ceil() * &Rational::from(6)) + &Rational::ONE).inverse()
    }
}
