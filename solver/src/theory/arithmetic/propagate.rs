//! Bounds that a row implies for one column, given the bounds of the others.

use crate::sat::Lit;
use crate::tuning;

use super::bounds::Bounds;
use super::simplex::{Column, Delta, LOWER, NONE, Row, UPPER};
use crate::term::rational::Rational;

impl Bounds {
    /// Fills `implied` from the rows whose bounds changed. `is_open` tells unassigned literals.
    pub fn propagate(&mut self, is_open: &impl Fn(Lit) -> bool) {
        if !tuning::bound_propagation() {
            return self.changed.clear();
        }
        self.stamp += 1;
        self.row_stamps.resize(self.simplex.rows.len(), 0);
        while let Some(column) = self.changed.pop() {
            let variable = self.simplex.variable(column);
            if variable.row != NONE {
                self.visit(variable.row, is_open);
            } else if variable.uses.len() <= tuning::longest_propagated_column() {
                for place in 0..variable.uses.len() {
                    self.visit(self.simplex.variable(column).uses[place].0, is_open);
                }
            }
        }
    }

    /// The row as a sum that, with its constant, is zero.
    fn parts(&self, row: u32) -> impl Iterator<Item = (Column, &Rational)> {
        let row = &self.simplex.rows[row as usize];
        let entries = row.entries.iter().map(|entry| (entry.column, &entry.factor));
        std::iter::once((row.basic, &Rational::MINUS_ONE)).chain(entries)
    }

    fn visit(&mut self, row: u32, is_open: &impl Fn(Lit) -> bool) {
        if std::mem::replace(&mut self.row_stamps[row as usize], self.stamp) == self.stamp
            || self.simplex.rows[row as usize].entries.len() > tuning::longest_propagated_row()
        {
            return;
        }
        let Row { basic, entries, .. } = &self.simplex.rows[row as usize];
        // For the least and the greatest value of the sum: how many parts have none, and one such.
        let [has_lower, has_upper] = self.simplex.bounded[*basic as usize];
        let mut missing =
            [has_upper, has_lower].map(|has| if has { (0, NONE) } else { (1, *basic) });
        for entry in entries {
            let bounded = self.simplex.bounded[entry.column as usize];
            if bounded == [true; 2] {
                continue;
            }
            let flip = usize::from(entry.factor.is_negative());
            for extreme in [LOWER, UPPER] {
                if !bounded[extreme ^ flip] {
                    missing[extreme] = (missing[extreme].0 + 1, entry.column);
                }
            }
            if missing[LOWER].0 > 1 && missing[UPPER].0 > 1 {
                return;
            }
        }
        for (extreme, (count, column)) in missing.into_iter().enumerate() {
            if count == 0 || count == 1 && self.has_open_atom(column, is_open) {
                self.derive(row, extreme, column, is_open);
            }
        }
    }

    fn has_open_atom(&self, column: Column, is_open: &impl Fn(Lit) -> bool) -> bool {
        let atoms = &self.columns[column as usize].atoms;
        atoms.len() > 8 || atoms.iter().any(|&atom| is_open(self.atoms[atom as usize].literal))
    }

    /// Takes every part of the row to its `extreme`, and bounds each column by the rest.
    /// `unbounded` is the one column, if any, that has no such extreme.
    fn derive(
        &mut self,
        row: u32,
        extreme: usize,
        unbounded: Column,
        is_open: &impl Fn(Lit) -> bool,
    ) {
        let side_of = |factor: &Rational| extreme ^ usize::from(factor.is_negative());
        let (mut implied, mut reasons) =
            (std::mem::take(&mut self.implied), std::mem::take(&mut self.reasons));
        let bound_of = |column: Column, factor: &Rational| {
            self.simplex.variable(column).bounds[side_of(factor)].as_ref()
        };
        let mut total = None;
        for (column, factor) in self.parts(row) {
            if unbounded != column && (unbounded != NONE || !self.has_open_atom(column, is_open)) {
                continue;
            }
            let total = total.get_or_insert_with(|| {
                let mut total = Delta::exactly(self.simplex.rows[row as usize].constant.clone());
                for (column, factor) in self.parts(row) {
                    if let Some(bound) = bound_of(column, factor) {
                        total.add_times(factor, &bound.value);
                    }
                }
                total
            });
            let mut limit = total.times(&-&factor.inverse());
            if let Some(own) = bound_of(column, factor) {
                limit.add_times(&Rational::ONE, &own.value);
            }
            if let Some(literal) = self.strongest_atom(column, 1 - side_of(factor), &limit)
                && is_open(literal)
            {
                let start = reasons.len() as u32;
                let others = self.parts(row).filter(|part| part.0 != column);
                reasons.extend(others.filter_map(|(c, f)| Some(bound_of(c, f)?.reason)));
                implied.push((literal, start, reasons.len() as u32));
            }
        }
        (self.implied, self.reasons) = (implied, reasons);
    }

    /// The strongest literal that holds when the column has `limit` as its bound on `side`.
    fn strongest_atom(&self, column: Column, side: usize, limit: &Delta) -> Option<Lit> {
        let atoms = &self.columns[column as usize].atoms;
        let atom = |number: &u32| &self.atoms[*number as usize];
        if side == UPPER {
            let place = atoms.partition_point(|number| atom(number).bounds[LOWER] <= *limit);
            let holds = |number: &&u32| {
                self.columns[column as usize].whole || atom(number).bounds[UPPER] >= *limit
            };
            atoms[place..].iter().find(holds).map(|number| atom(number).literal)
        } else {
            let place = atoms.partition_point(|number| atom(number).bounds[UPPER] < *limit);
            let holds = |number: &&u32| {
                self.columns[column as usize].whole || atom(number).bounds[LOWER] <= *limit
            };
            atoms[..place].iter().rfind(holds).map(|number| !atom(number).literal)
        }
    }
}
