//! Moves values apart, so that terms shared with other theories are seldom equal by chance.

use super::bounds::Bounds;
use super::simplex::{Column, Delta, NONE};
use crate::term::rational::Rational;

impl Bounds {
    /// Gives each of `columns` a random value near its own, where the bounds leave room for that.
    pub fn spread(&mut self, columns: &[Column]) {
        let reach = 8 * columns.len() as u64 + 8;
        for &column in columns {
            let step = (self.next_random() % reach) as i128 + 1;
            let sign = if self.next_random().is_multiple_of(2) { 1 } else { -1 };
            if let Some(graph) = &mut self.graph {
                graph.nudge(column + 1, sign * step);
                continue;
            }
            let variable = self.simplex.variable(column);
            let lever = match variable.row {
                NONE => Some(column),
                row => {
                    let levers = self.simplex.rows[row as usize].entries.iter().map(|e| e.column);
                    let mut free = levers.filter(|&lever| !self.simplex.variable(lever).is_fixed());
                    free.nth(step as usize % 2)
                }
            };
            let Some(lever) = lever else { continue };
            let changes = [step, -step, step % 8 + 1, -(step % 8) - 1];
            let mut changes = changes.into_iter().map(|n| Delta::exactly(Rational::from(sign * n)));
            if let Some(change) = changes.find(|change| self.can_shift(lever, change)) {
                self.simplex.shift(lever, &change);
            }
        }
    }
}
