//! Bounds on how far numbers move in one step.
//!
//! With them arithmetic alone shows that counters cannot have got far, where the search would
//! otherwise try each combination of branches. A sum that never grows also suggests an invariant.

use std::collections::BTreeMap;

use smtls_terms::{Op, RBig, TermId};

use super::candidates;
use super::invariants::transitions;
use super::linear::{Constraint, Linear, is_numeric};
use super::prover::{Context, Prover};
use crate::answer::Reason;
use crate::tuning;

/// The polygon around the changes that two variables were seen to make together.
struct Polygon {
    cells: [TermId; 2],
    corners: Vec<[RBig; 2]>,
    /// The sides that no change crosses.
    proved: Vec<TermId>,
}

impl Polygon {
    /// Sums of the two cells that are at most zero at all corners.
    fn sides(&self) -> Vec<Linear> {
        let [x, y] = self.cells.map(Linear::cell);
        if self.corners.len() == 1 {
            return vec![x.times(&RBig::NEG_ONE), y.times(&RBig::NEG_ONE), x, y];
        }
        let mut sides = Vec::new();
        for from in &self.corners {
            for to in self.corners.iter().filter(|&to| to != from) {
                let (a, b) = (&to[1] - &from[1], &from[0] - &to[0]);
                let height = |point: &[RBig; 2]| &a * &point[0] + &b * &point[1];
                if self.corners.iter().all(|corner| height(corner) <= height(from)) {
                    sides.push(Linear::number(-height(from)).plus(&a, &x).plus(&b, &y));
                }
            }
        }
        sides
    }
}

pub struct Speeds {
    prover: Prover,
    thresholds: Vec<RBig>,
    /// A cell or its negation, with the place of the least threshold that may bound its change.
    singles: Vec<(Linear, usize)>,
    pairs: Vec<Polygon>,
}

impl Speeds {
    pub fn new(cx: &mut Context<'_>) -> Speeds {
        let mut cells = candidates::cells(&mut cx.machine, is_numeric);
        cells.retain(|&cell| cx.machine.shift(cell, 1) != cell);
        let (mut singles, mut pairs) = (Vec::new(), Vec::new());
        for (place, &cell) in cells.iter().enumerate() {
            singles.extend(
                [RBig::ONE, RBig::NEG_ONE].map(|sign| (Linear::cell(cell).times(&sign), 0)),
            );
            pairs.extend(
                cells[..place].iter().filter(|_| place < tuning::most_paired_variables()).map(
                    |&other| Polygon {
                        cells: [other, cell],
                        corners: vec![[RBig::ZERO; 2]],
                        proved: Vec::new(),
                    },
                ),
            );
        }
        let thresholds = candidates::thresholds(&cx.machine);
        Speeds { prover: transitions(cx), thresholds, singles, pairs }
    }

    /// Adds the bounds to the context. Running out of time loses nothing.
    pub fn advance(&mut self, cx: &mut Context<'_>) -> Result<(), Reason> {
        while let Some((sum, place)) = self.singles.last_mut() {
            let Some(bound) = self.thresholds.get(*place) else {
                self.singles.pop();
                continue;
            };
            let hint = on_changes(cx, &sum.clone().minus(&Linear::number(bound.clone())));
            let cells: Vec<_> = sum.parts.keys().copied().collect();
            if let Some(changes) = refute(cx, &mut self.prover, hint, &cells)? {
                let seen = sum.at(&changes);
                *place = self.thresholds.partition_point(|bound| *bound < seen).max(*place + 1);
            } else {
                cx.hints.push(hint);
                self.singles.pop();
            }
        }
        while let Some(polygon) = self.pairs.last_mut() {
            let mut sides = polygon.sides().into_iter().map(|side| (on_changes(cx, &side), side));
            let open = sides.find(|(hint, _)| !polygon.proved.contains(hint));
            let Some((hint, side)) =
                open.filter(|_| polygon.corners.len() <= tuning::most_corners())
            else {
                self.pairs.pop();
                continue;
            };
            if let Some(changes) = refute(cx, &mut self.prover, hint, &polygon.cells)? {
                polygon.corners.push(polygon.cells.map(|cell| changes[&cell].clone()));
                continue;
            }
            polygon.proved.push(hint);
            if side.parts.len() == 2 {
                cx.hints.push(hint);
                cx.falling.extend(side.constant.is_zero().then_some(side));
            }
        }
        Ok(())
    }
}

/// That `sum` is at most zero when each cell stands for its change in a step.
fn on_changes(cx: &mut Context<'_>, sum: &Linear) -> TermId {
    let mut total = Linear::number(sum.constant.clone());
    for (&cell, factor) in &sum.parts {
        let change = Linear::cell(cx.machine.shift(cell, 1)).minus(&Linear::cell(cell));
        total = total.plus(factor, &change);
    }
    Constraint::new(cx.machine.store(), total, Op::Le).term(&mut cx.machine.build)
}

/// The changes of `cells` in a step that breaks `hint`.
fn refute(
    cx: &mut Context<'_>,
    prover: &mut Prover,
    hint: TermId,
    cells: &[TermId],
) -> Result<Option<BTreeMap<TermId, RBig>>, Reason> {
    let denial = cx.machine.build.not(hint);
    if !prover.is_sat(cx, &[denial])? {
        return Ok(None);
    }
    let change = |&cell: &TermId| {
        let (next, store) = (cx.machine.shift(cell, 1), cx.machine.store());
        Ok((cell, prover.number(store, next)? - prover.number(store, cell)?))
    };
    cells.iter().map(change).collect::<Result<_, _>>().map(Some)
}
