//! Linear arithmetic: bounds on sums as atoms of the search.
//!
//! While every atom is a difference constraint a graph decides them; after that, the simplex.

use rustc_hash::FxHashMap;

use super::difference::{Edge, Graph, PARTS};
use super::simplex::{self, Bound, Column, Delta, LOWER, Simplex, UPPER};
use crate::limits::Limits;
use crate::sat::Lit;
use crate::term::rational::Rational;
use crate::theory::Failure;
use crate::tuning;
use crate::undo::Stack;

pub type Sum = Vec<(Column, Rational)>;

/// `literal` says that the column is at most `bounds[UPPER]`; its negation, at least
/// `bounds[LOWER]`.
pub(super) struct Atom {
    pub(super) literal: Lit,
    pub(super) column: Column,
    pub(super) bounds: [Delta; 2],
    /// A side is left unenforced while the formula cannot gain by it.
    pub(super) enforced: [bool; 2],
    /// Whether a formula has that side, and not only a branch or a lemma about products.
    pub(super) is_stated: [bool; 2],
}

#[derive(Default)]
pub(super) struct ColumnInfo {
    pub(super) whole: bool,
    /// Over columns that have none. Empty for an unknown of the problem.
    pub(super) definition: Sum,
    /// In order of their bounds.
    pub(super) atoms: Vec<u32>,
}

pub struct Bounds {
    pub(super) simplex: Simplex,
    pub(super) graph: Option<Graph>,
    pub(super) columns: Vec<ColumnInfo>,
    pub(super) sums: FxHashMap<Sum, Column>,
    pub(super) atoms: Vec<Atom>,
    /// By SAT variable.
    pub(super) atom_of: Vec<u32>,
    /// Whether the atoms so far are over integers.
    pub(super) graph_is_whole: Option<bool>,
    /// The numbers of columns and atoms before each scope.
    pub(super) scopes: Vec<(usize, usize)>,
    /// Atoms, with their `enforced` and `is_stated` before a change.
    pub(super) flags: Stack<(u32, [bool; 2], [bool; 2])>,
    /// The marks of the bounds and of `reasons` at each decision.
    pub(super) levels: Vec<(usize, usize)>,
    /// Columns whose bounds changed since the last propagation.
    pub(super) changed: Vec<Column>,
    /// Those that changed before any decision.
    pub(super) bounded_at_root: Vec<Column>,
    pub(super) row_stamps: Vec<u64>,
    pub(super) stamp: u64,
    /// Literals that follow, each with its range in `reasons`.
    pub implied: Vec<(Lit, u32, u32)>,
    pub reasons: Vec<Lit>,
    pub(super) integer_checks: u64,
    pub(super) random: u64,
}

impl Default for Bounds {
    fn default() -> Bounds {
        Bounds {
            simplex: Simplex::default(),
            graph: tuning::difference_logic().then(Graph::default),
            columns: vec![],
            sums: FxHashMap::default(),
            atoms: vec![],
            atom_of: vec![],
            graph_is_whole: None,
            scopes: vec![],
            flags: Stack::default(),
            levels: vec![],
            changed: vec![],
            bounded_at_root: vec![],
            row_stamps: vec![],
            stamp: 0,
            implied: vec![],
            reasons: vec![],
            integer_checks: 0,
            random: 0x9E37_79B9_7F4A_7C15,
        }
    }
}

impl Bounds {
    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    pub fn unknown(&mut self, whole: bool) -> Column {
        self.columns.push(ColumnInfo { whole, ..ColumnInfo::default() });
        self.simplex.prefers_unit_pivots |= whole && tuning::unit_pivots();
        if *self.graph_is_whole.get_or_insert(whole) != whole {
            self.leave_graph();
        }
        self.simplex.add_column()
    }

    /// The column that equals a sum of unknowns.
    pub fn column_for(&mut self, mut sum: Sum) -> Column {
        if let [(only, factor)] = &sum[..]
            && factor.is_one()
        {
            return *only;
        }
        sum.sort_unstable_by_key(|part| part.0);
        if let Some(&known) = self.sums.get(&sum) {
            return known;
        }
        if !matches!(&sum[..], [(_, a), (_, b)] if a.is_unit() && (a + b).is_zero()) {
            self.leave_graph();
        }
        let column = self.simplex.add_column();
        if self.graph.is_none() {
            self.simplex.define(column, &sum);
        }
        let whole =
            sum.iter().all(|(part, n)| self.columns[*part as usize].whole && n.is_integer());
        self.sums.insert(sum.clone(), column);
        self.columns.push(ColumnInfo { whole, definition: sum, atoms: vec![] });
        column
    }

    pub(super) fn leave_graph(&mut self) {
        let Some(graph) = self.graph.take() else { return };
        // The edges are given as bounds again, level by level. They hold, so none is in conflict.
        for (column, info) in (0..).zip(&self.columns) {
            if !info.definition.is_empty() {
                self.simplex.define(column, &info.definition);
            }
        }
        let (mut reasons, mut given) = (graph.reasons(), 0);
        let ends = std::mem::take(&mut self.levels);
        for end in ends.into_iter().map(Some).chain([None]) {
            for literal in reasons.by_ref().take(end.map_or(usize::MAX, |end| end.0 - given)) {
                _ = self.assign(literal, &mut vec![]);
            }
            if let Some((mark, explained)) = end {
                self.levels.push((self.simplex.mark(), explained));
                given = mark;
            }
        }
    }

    /// The two bounds between which `column ≤ limit`, or `column < limit`, chooses.
    pub(super) fn bounds(&self, column: Column, limit: &Rational, strict: bool) -> [Delta; 2] {
        if self.columns[column as usize].whole {
            let upper = if strict { &limit.ceil() - &Rational::ONE } else { limit.floor() };
            return [&upper + &Rational::ONE, upper].map(Delta::exactly);
        }
        let deltas = if strict { [0, -1] } else { [1, 0] };
        deltas.map(|delta: i128| Delta { real: limit.clone(), delta: delta.into() })
    }

    pub(super) fn position(&self, column: Column, upper: &Delta) -> Result<usize, usize> {
        let atoms = &self.columns[column as usize].atoms;
        atoms.binary_search_by(|&atom| self.atoms[atom as usize].bounds[UPPER].cmp(upper))
    }

    /// The literal for `column ≤ limit`, or `<`, if there is one.
    pub fn find_atom(&self, column: Column, limit: &Rational, strict: bool) -> Option<Lit> {
        let place = self.position(column, &self.bounds(column, limit, strict)[UPPER]).ok()?;
        Some(self.atoms[self.columns[column as usize].atoms[place] as usize].literal)
    }

    /// Makes a new literal stand for `column ≤ limit`, or `<`. Returns the nearest literals on the
    /// column that imply it and that it implies.
    pub fn add_atom(
        &mut self,
        literal: Lit,
        column: Column,
        limit: &Rational,
        strict: bool,
    ) -> [Option<Lit>; 2] {
        if limit.small_integer().is_none() {
            self.leave_graph();
        }
        let (bounds, number) = (self.bounds(column, limit, strict), self.atoms.len() as u32);
        let (Ok(place) | Err(place)) = self.position(column, &bounds[UPPER]);
        self.atoms.push(Atom {
            literal,
            column,
            bounds,
            enforced: [false; 2],
            is_stated: [false; 2],
        });
        let variable = literal.variable() as usize;
        if self.atom_of.len() <= variable {
            self.atom_of.resize(variable + 1, simplex::NONE);
        }
        self.atom_of[variable] = number;
        let atoms = &mut self.columns[column as usize].atoms;
        atoms.insert(place, number);
        [place.wrapping_sub(1), place + 1]
            .map(|place| atoms.get(place).map(|&atom| self.atoms[atom as usize].literal))
    }

    /// From now on, the literal of an atom constrains the numbers when it is true. Returns whether
    /// that is new.
    pub fn enforce(&mut self, literal: Lit) -> bool {
        let number = self.atom_of[literal.variable() as usize];
        let atom = &mut self.atoms[number as usize];
        self.flags.log((number, atom.enforced, atom.is_stated));
        !std::mem::replace(&mut atom.enforced[usize::from(literal == atom.literal)], true)
    }

    /// Whether the simplex's present values make the literal of an atom true.
    #[inline]
    pub fn fits(&self, literal: Lit) -> Option<bool> {
        let atom = self.atoms.get(*self.atom_of.get(literal.variable() as usize)? as usize)?;
        let (side, value) =
            (usize::from(literal == atom.literal), &self.simplex.variable(atom.column).value);
        (self.graph.is_none() && atom.enforced[side])
            .then(|| !simplex::beyond(side, value, &atom.bounds[side]))
    }

    pub fn mark_stated(&mut self, literal: Lit) {
        let number = self.atom_of[literal.variable() as usize];
        let atom = &mut self.atoms[number as usize];
        self.flags.log((number, atom.enforced, atom.is_stated));
        atom.is_stated[usize::from(literal == atom.literal)] = true;
    }

    #[inline]
    pub fn assign(&mut self, literal: Lit, conflict: &mut Vec<Lit>) -> Result<(), Failure> {
        let number = self.atom_of.get(literal.variable() as usize).unwrap_or(&simplex::NONE);
        let Some(atom) = self.atoms.get(*number as usize) else { return Ok(()) };
        let side = usize::from(literal == atom.literal);
        if !atom.enforced[side] {
            return Ok(());
        }
        let (column, value) = (atom.column, &atom.bounds[side]);
        let Some(graph) = &mut self.graph else {
            let bound = Bound { value: value.clone(), reason: literal };
            if self.simplex.tighten(column, side, bound, conflict)? {
                self.changed.push(column);
                if self.levels.is_empty() {
                    self.bounded_at_root.push(column);
                }
            }
            return Ok(());
        };
        // Vertex 0 is the number zero.
        let (plus, minus) = match &self.columns[column as usize].definition[..] {
            [(a, sign), (b, _)] if sign.is_one() => (a + 1, b + 1),
            [(a, _), (b, _)] => (b + 1, a + 1),
            _ => (column + 1, 0),
        };
        // Only the neighbours of the two extreme small numbers are bounds that are not small.
        let part = |n: &Rational| {
            n.small_integer()
                .map_or_else(|| if n.is_negative() { -1 << 63 } else { 1 << 63 }, i128::from)
        };
        let weight = part(&value.real) * PARTS + part(&value.delta);
        let (from, to, weight) =
            if side == LOWER { (plus, minus, -weight) } else { (minus, plus, weight) };
        match graph.add(Edge { from, to, weight, reason: literal }, conflict) {
            true => Ok(()),
            false => Err(Failure::Conflict),
        }
    }

    /// Decides the bounds so far over the reals.
    pub fn check(&mut self, limits: &Limits, conflict: &mut Vec<Lit>) -> Result<(), Failure> {
        self.simplex.check(limits, conflict)
    }

    pub fn push(&mut self) {
        if self.levels.is_empty() {
            self.bounded_at_root.drain(..).for_each(|column| self.simplex.make_permanent(column));
        }
        let mark = self.graph.as_ref().map_or(self.simplex.mark(), Graph::mark);
        self.levels.push((mark, self.reasons.len()));
    }

    pub fn pop_to(&mut self, level: usize) {
        let (mark, reasons) = self.levels[level];
        self.levels.truncate(level);
        match &mut self.graph {
            Some(graph) => graph.retract(mark),
            None => self.simplex.retract(mark),
        }
        self.reasons.truncate(reasons);
        self.changed.clear();
        self.implied.clear();
    }

    /// The value of each unknown, after a successful check. Other columns have no use for theirs.
    pub fn values(&self) -> Vec<Rational> {
        if let Some(graph) = &self.graph {
            let parts = Rational::from(PARTS).inverse();
            let value = |column: u32| Rational::from(graph.value(column + 1) - graph.value(0));
            let exact = (0..self.columns.len() as u32).map(|column| &value(column) * &parts);
            return match graph.shortest_step() {
                None => exact.collect(),
                // Any step that the longest chain of strict bounds cannot add up to a whole will do.
                Some(step) => exact
                    .map(|value| {
                        let whole = value.round();
                        &whole + &(&(&(&value - &whole) / &parts) / &Rational::from(step))
                    })
                    .collect(),
            };
        }
        let delta = self.simplex.small_enough();
        let values = self.simplex.variables.iter().map(|variable| &variable.value);
        values.map(|value| &value.real + &(&value.delta * &delta)).collect()
    }
}
