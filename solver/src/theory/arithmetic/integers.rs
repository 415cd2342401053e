//! From a real solution towards a whole one: rounding, cuts and branching.

use std::collections::BTreeMap;

use crate::sat::Lit;
use crate::tuning;

use super::bounds::{Bounds, ColumnInfo, Sum};
use super::diophantine::{self, Equation, Lattice, Stride};
use super::simplex::{Bound, Column, Delta, LOWER, NONE, UPPER};
use crate::limits::Limits;
use crate::term::rational::Rational;
use crate::theory::Failure;

/// What the search must do next. Reasons have been written to the caller's list.
pub enum Step {
    Done,
    /// Decide `column ≤ limit`, and try it as `first_value`.
    Branch {
        column: Column,
        limit: Rational,
        first_value: bool,
    },
    /// The reasons imply `column ≥ limit` if `above`, else `column ≤ limit`.
    Cut {
        column: Column,
        limit: Rational,
        above: bool,
    },
}

impl Bounds {
    pub(super) fn next_random(&mut self) -> u64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 7;
        self.random ^= self.random << 17;
        self.random >> 16
    }

    fn fractional(&self) -> Vec<Column> {
        let columns = (0..).zip(self.columns.iter().zip(&self.simplex.variables));
        columns
            .filter(|(_, (info, at))| {
                info.whole && info.definition.is_empty() && !at.value.is_integer()
            })
            .map(|(column, _)| column)
            .collect()
    }

    fn definition(&self, column: Column) -> Sum {
        match &self.columns[column as usize].definition[..] {
            [] => vec![(column, Rational::ONE)],
            sum => sum.to_vec(),
        }
    }

    /// To be called when the bounds hold over the reals and every literal is assigned.
    pub fn integer_step(
        &mut self,
        limits: &Limits,
        reasons: &mut Vec<Lit>,
    ) -> Result<Step, Failure> {
        if self.graph.is_some() {
            return Ok(Step::Done);
        }
        for column in self.fractional() {
            self.patch(column);
        }
        let mut fractional = self.fractional();
        if fractional.is_empty() {
            return Ok(Step::Done);
        }
        if limits.expired() {
            return Err(Failure::Timeout);
        }
        self.integer_checks += 1;
        let turn = self.integer_checks;
        match (turn % 4 == 1).then(|| self.lattice(|_| false)).flatten() {
            Some(Lattice::Empty(obstacle)) => {
                for column in obstacle.origins {
                    let bounds = self.simplex.variable(column).bounds.iter().flatten();
                    reasons.extend(bounds.map(|bound| bound.reason));
                }
                return Err(Failure::Conflict);
            }
            Some(Lattice::Points { coordinates: mut sums, strides }) => {
                if let Some(cut) = strides.iter().find_map(|s| self.round_to_stride(s, reasons)) {
                    return Ok(cut);
                }
                if turn <= tuning::plain_branches() {
                    sums.clear();
                } else if let Some(branch) = strides.iter().find_map(|s| self.halve(s)) {
                    return Ok(branch);
                }
                let start = self.next_random() as usize % sums.len().max(1);
                for sum in sums[start..].iter().chain(&sums[..start]) {
                    if let Some(branch) = self.branch_on(sum.clone()) {
                        return Ok(branch);
                    }
                }
            }
            None => {}
        }
        if turn % 32 == 3 && tuning::cube_test() {
            self.round_within_cube(limits)?;
            fractional = self.fractional();
            if fractional.is_empty() {
                return Ok(Step::Done);
            }
        }
        let column = self.choose(&fractional);
        if turn % 8 == 4
            && tuning::gomory_cuts()
            && let Some(cut) = self.gomory_cut(column, reasons)
        {
            return Ok(cut);
        }
        reasons.clear();
        // Every other time without the bounds on single unknowns. Those come mostly from branching,
        // and hide the direction in which the solutions are thin.
        let is_used = |info: &ColumnInfo| turn % 8 == 6 || !info.definition.is_empty();
        if turn > tuning::plain_branches()
            && turn % 4 == 2
            && let Some(Lattice::Empty(obstacle)) = self.lattice(is_used)
            && is_modest(&obstacle.sum)
            && let Some(branch) = self.branch_on(obstacle.sum)
        {
            return Ok(branch);
        }
        Ok(self.branch_on(vec![(column, Rational::ONE)]).expect("the column is fractional"))
    }

    /// Moves the bound that a column touches to the next value that the equations allow it.
    fn round_to_stride(&self, stride: &Stride, reasons: &mut Vec<Lit>) -> Option<Step> {
        let variable = self.simplex.variable(stride.column);
        let steps = variable
            .value
            .minus(&Delta::exactly(stride.offset.clone()))
            .times(&stride.step.inverse());
        let side = variable.tight_side().filter(|_| !steps.is_integer())?;
        let steps = &steps.floor() + &Rational::from(i128::from(side == LOWER));
        reasons.push(variable.bounds[side].as_ref()?.reason);
        for &column in &stride.origins {
            reasons.extend(
                self.simplex.variable(column).bounds.iter().flatten().map(|bound| bound.reason),
            );
        }
        let limit = &stride.offset + &(&steps * &stride.step);
        Some(Step::Cut { column: stride.column, limit, above: side == LOWER })
    }

    /// Splits the range of a sum that has only a few values. Once it has one it is an equation,
    /// while plain branching can run along a thin strip for ever.
    fn halve(&self, stride: &Stride) -> Option<Step> {
        let variable = self.simplex.variable(stride.column);
        let [Some(lower), Some(upper)] = &variable.bounds else { return None };
        let steps = |value: &Delta| {
            value.minus(&Delta::exactly(stride.offset.clone())).times(&stride.step.inverse())
        };
        let [least, most] = [&lower.value, &upper.value].map(|end| steps(end).floor());
        let count = (&most - &least).small_integer()?;
        let limit =
            &stride.offset + &(&(&least + &Rational::from(i128::from(count / 2))) * &stride.step);
        let limit = if count == 0 || Delta::exactly(limit.clone()) < lower.value {
            &limit + &stride.step
        } else {
            limit
        };
        let at = Delta::exactly(limit.clone());
        let is_sum = !self.columns[stride.column as usize].definition.is_empty();
        (is_sum && count <= tuning::most_halved_values() && lower.value <= at && at < upper.value)
            .then(|| Step::Branch {
                column: stride.column,
                limit,
                first_value: variable.value <= at,
            })
    }

    /// Splits a sum of whole unknowns around its value, if that is fractional.
    fn branch_on(&mut self, mut sum: Sum) -> Option<Step> {
        let flip = sum.first()?.1.is_negative();
        let mut value = Delta::default();
        for (column, factor) in &mut sum {
            if flip {
                *factor = -&*factor;
            }
            value.add_times(factor, &self.simplex.variable(*column).value);
        }
        let limit = (!value.is_integer()).then(|| value.floor())?;
        // Towards zero, so that a dive cannot run off along an unbounded direction.
        Some(Step::Branch {
            column: self.column_for(sum),
            first_value: !limit.is_negative(),
            limit,
        })
    }

    /// The column with the narrowest range, or any when none has one.
    fn choose(&mut self, fractional: &[Column]) -> Column {
        let start = self.next_random() as usize % fractional.len();
        let range = |column: &Column| match &self.simplex.variable(*column).bounds {
            [Some(lower), Some(upper)] => (&upper.value.real - &lower.value.real).small_integer(),
            _ => None,
        };
        let rotated = fractional[start..].iter().chain(&fractional[..start]);
        let narrowest = rotated.min_by_key(|column| range(column).unwrap_or(i64::MAX).min(1024));
        *narrowest.expect("some column is fractional")
    }

    /// Whether a column that is not basic can move by `change`, keeping every bound and every
    /// whole value.
    pub(super) fn can_shift(&self, column: Column, change: &Delta) -> bool {
        let allows = |column: Column, factor: &Rational| {
            let variable = self.simplex.variable(column);
            let mut moved = variable.value.clone();
            moved.add_times(factor, change);
            let spoils = self.columns[column as usize].whole
                && variable.value.is_integer()
                && !moved.is_integer();
            !spoils && variable.violated_by(&moved).is_none()
        };
        allows(column, &Rational::ONE)
            && self.simplex.variable(column).uses.iter().all(|&(row, place)| {
                let row = &self.simplex.rows[row as usize];
                allows(row.basic, &row.entries[place as usize].factor)
            })
    }

    /// Tries to make a column whole by moving one other column.
    fn patch(&mut self, column: Column) {
        let variable = self.simplex.variable(column);
        if variable.value.is_integer() {
            return;
        }
        let down = Delta::exactly(variable.value.floor()).minus(&variable.value);
        let up = Delta { real: &down.real + &Rational::ONE, delta: down.delta.clone() };
        let levers: Vec<(Column, &Rational)> = match self.simplex.rows.get(variable.row as usize) {
            Some(row) => row.entries.iter().map(|entry| (entry.column, &entry.factor)).collect(),
            None => vec![(column, &Rational::ONE)],
        };
        let mut moves = levers.into_iter().flat_map(|(lever, factor)| {
            [&down, &up].map(|change| (lever, change.times(&factor.inverse())))
        });
        if let Some((lever, change)) = moves.find(|(lever, change)| self.can_shift(*lever, change))
        {
            self.simplex.shift(lever, &change);
        }
    }

    /// Takes as equations the columns that are fixed, and those that touch a bound and pass `is_used`.
    fn lattice(&self, is_used: impl Fn(&ColumnInfo) -> bool) -> Option<Lattice> {
        let holds = |column: &Column| {
            let variable = self.simplex.variable(*column);
            variable.is_fixed()
                || is_used(&self.columns[*column as usize]) && variable.tight_side().is_some()
        };
        let step = self.simplex.small_enough();
        let equations = (0..self.columns.len() as Column).filter(holds).map(|column| {
            let Delta { real, delta } = &self.simplex.variable(column).value;
            let value = real + &(delta * &step);
            Equation::new(&self.definition(column), value, column)
        });
        // Between two bounds, rounding soon leaves an equation or nothing.
        let is_between = |column: &Column| {
            let variable = self.simplex.variable(*column);
            let is_sum = !self.columns[*column as usize].definition.is_empty();
            variable.bounds.iter().all(Option::is_some)
                && (is_sum || variable.tight_side().is_some())
                && !holds(column)
        };
        let watched = (0..self.columns.len() as Column).filter(is_between);
        let watched = watched.map(|column| (column, self.definition(column))).collect();
        diophantine::solve(equations.collect(), watched, |column| {
            self.columns[column as usize].whole
        })
    }

    /// If the bounds leave room for a unit cube, its centre rounds to a whole solution.
    fn round_within_cube(&mut self, limits: &Limits) -> Result<(), Failure> {
        let (mark, mut ignored) = (self.simplex.mark(), vec![]);
        let before: Vec<Delta> = self.simplex.variables.iter().map(|v| v.value.clone()).collect();
        let mut result = Ok(());
        for column in 0..self.columns.len() as Column {
            let mut margin = Rational::ZERO;
            for (part, factor) in &self.columns[column as usize].definition {
                if self.columns[*part as usize].whole {
                    margin += &(&factor.abs() / &Rational::from(2));
                }
            }
            for (side, margin) in [(LOWER, margin.clone()), (UPPER, -&margin)] {
                if let Some(bound) = &self.simplex.variable(column).bounds[side]
                    && result.is_ok()
                {
                    let mut value = bound.value.clone();
                    value.real += &margin;
                    let bound = Bound { value, reason: bound.reason };
                    result = self.simplex.tighten(column, side, bound, &mut ignored).map(drop);
                }
            }
        }
        let result = result.and_then(|()| self.simplex.check(limits, &mut ignored));
        self.simplex.retract(mark);
        let mut wanted = before;
        if result.is_ok() {
            for (column, info) in self.columns.iter().enumerate() {
                let value = &self.simplex.variables[column].value;
                let mut rounded = Delta::default();
                if info.definition.is_empty() {
                    rounded = value.clone();
                    if info.whole {
                        rounded.real += &Rational::from(2).inverse();
                        rounded = Delta::exactly(rounded.floor());
                    }
                }
                for (part, factor) in &info.definition {
                    rounded.add_times(factor, &wanted[*part as usize]);
                }
                wanted[column] = rounded;
            }
        }
        // Either set of values satisfies the definitions, and so every row.
        for (variable, value) in self.simplex.variables.iter_mut().zip(wanted) {
            debug_assert!(variable.violated_by(&value).is_none());
            variable.value = value;
        }
        match result {
            Err(Failure::Timeout) => Err(Failure::Timeout),
            _ => Ok(()),
        }
    }

    /// The mixed-integer cut of the row of `basic`, if the row's columns sit on their bounds.
    fn gomory_cut(&mut self, basic: Column, reasons: &mut Vec<Lit>) -> Option<Step> {
        let variable = self.simplex.variable(basic);
        if variable.row == NONE || !variable.value.delta.is_zero() {
            return None;
        }
        let below = variable.value.real.fraction();
        let above = &Rational::ONE - &below;
        let (mut cut, mut limit) = (BTreeMap::<Column, Rational>::new(), Rational::ONE);
        for entry in &self.simplex.rows[variable.row as usize].entries {
            let other = self.simplex.variable(entry.column);
            let whole = self.columns[entry.column as usize].whole && other.value.is_integer();
            if whole && entry.factor.is_integer() {
                continue;
            }
            let side = other.tight_side().filter(|_| other.value.delta.is_zero())?;
            if other.is_fixed() {
                reasons.extend(other.bounds.iter().flatten().map(|bound| bound.reason));
                continue;
            }
            reasons.push(other.bounds[side].as_ref()?.reason);
            // How the basic column moves as this one leaves its bound.
            let slope = if side == LOWER { entry.factor.clone() } else { -&entry.factor };
            let weight = if whole {
                let up = slope.fraction();
                (&up / &above).min(&(&Rational::ONE - &up) / &below)
            } else if slope.is_positive() {
                &slope / &above
            } else {
                &-&slope / &below
            };
            let weight = if side == LOWER { weight } else { -&weight };
            limit += &(&weight * &other.value.real);
            for (column, factor) in self.definition(entry.column) {
                *cut.entry(column).or_default() += &(&weight * &factor);
            }
        }
        let mut sum: Sum = cut.into_iter().filter(|part| !part.1.is_zero()).collect();
        let above = sum.first()?.1.is_positive();
        let divisor = sum.iter().fold(Rational::ZERO, |all, part| all.gcd(&part.1));
        let divisor = if above { divisor } else { -&divisor };
        sum.iter_mut().for_each(|part| part.1 = &part.1 / &divisor);
        is_modest(&sum).then(|| Step::Cut {
            column: self.column_for(sum),
            limit: &limit / &divisor,
            above,
        })
    }
}

fn is_modest(sum: &Sum) -> bool {
    sum.iter().all(|part| {
        part.1.small_integer().is_some_and(|n| n.abs() <= tuning::largest_cut_coefficient())
    })
}
