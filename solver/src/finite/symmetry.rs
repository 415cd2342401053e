//! Symmetry breaking.
//!
//! The elements of a sort that no formula mentions are interchangeable. List the unknowns in one
//! fixed order; among all renamings of a model, one is then the greatest as a word of bits. Every
//! constraint here is true of that one, so together they keep a model if there is any.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{FunctionId, Sort};

use super::circuit::Circuit;
use super::clauses::Uses;
use super::tables::{Codes, Symbol, Tables};
use crate::answer::Reason;
use crate::limits::Limits;
use crate::sat::Lit;
use crate::survey::Survey;
use crate::tuning;

/// Elements are swapped with those up to this many places on.
const REACH: usize = 2;

struct Class {
    sort: Sort,
    /// The interchangeable elements, in increasing order.
    codes: Vec<i64>,
    /// How many of them the cells listed so far can tell apart from the others.
    distinguished: usize,
}

pub struct Symmetry {
    classes: Vec<Class>,
    /// Positions in the tables. The members of the sorts come before these.
    order: Vec<usize>,
    /// Listing them prunes more of a search, but leaves more renamings among the models.
    lists_witnesses: bool,
}

impl Symmetry {
    pub fn new(tables: &Tables<'_>, survey: &Survey, lists_witnesses: bool) -> Symmetry {
        let extents = tables.bounds.extents.iter().filter(|extent| survey.uses(extent.sort));
        let classes = extents.map(|extent| {
            let mentioned = survey.elements.get(&extent.sort);
            let free = (1..=extent.size).filter(|n| mentioned.is_none_or(|all| !all.contains(n)));
            Class { sort: extent.sort, codes: free.map(i64::from).collect(), distinguished: 0 }
        });
        Symmetry {
            classes: classes.filter(|class| class.codes.len() > 1).collect(),
            order: Vec::new(),
            lists_witnesses,
        }
    }

    fn lists(&self, tables: &Tables<'_>, function: FunctionId) -> bool {
        self.lists_witnesses || !tables.is_witness(function)
    }

    fn class(&mut self, sort: Sort) -> Option<&mut Class> {
        self.classes.iter_mut().find(|class| class.sort == sort)
    }

    /// The place of an element among the interchangeable ones, from 1; 0 for any other value.
    fn rank(&self, sort: Sort, code: i64) -> usize {
        let class = self.classes.iter().find(|class| class.sort == sort);
        class.and_then(|class| class.codes.binary_search(&code).ok()).map_or(0, |index| index + 1)
    }

    /// Lists a cell next, and gives the highest rank that its value needs: of the elements that
    /// nothing earlier tells apart, the first will do.
    fn highest_rank(&mut self, tables: &Tables<'_>, symbol: Symbol, args: &[i64]) -> usize {
        let (params, result) = tables.signature(symbol);
        for (&sort, &arg) in params.iter().zip(args) {
            let rank = self.rank(sort, arg);
            if let Some(class) = self.class(sort) {
                class.distinguished = class.distinguished.max(rank);
            }
        }
        // On a non-member the value may be a non-member, and these are listed after all members.
        let partial = |&sort: &Sort| tables.bounds.is_partial(sort);
        let unbounded = partial(&result) && params.iter().any(partial);
        self.class(result).map_or(0, |class| {
            class.distinguished =
                if unbounded { class.codes.len() } else { class.distinguished + 1 };
            class.distinguished
        })
    }

    /// Narrows the values of constants before grounding, which then has fewer cases to write.
    pub fn restrict_constants(
        &mut self,
        tables: &mut Tables<'_>,
        circuit: &mut Circuit,
        constants: &[FunctionId],
    ) -> Result<(), Reason> {
        for &constant in constants {
            let (symbol, sort) = (Symbol::Function(constant), tables.store[constant].result);
            if self.class(sort).is_some() && self.lists(tables, constant) {
                let highest = self.highest_rank(tables, symbol, &[]);
                let allowed = |code| self.rank(sort, code) <= highest;
                let cell = tables.cell(circuit, symbol, &[], allowed)?;
                self.order.push(cell);
            }
        }
        Ok(())
    }

    /// Orders the cells that grounding has made, and asserts that no swap of two nearby
    /// elements gives a greater word.
    pub fn break_rest(
        &mut self,
        tables: &mut Tables<'_>,
        circuit: &mut Circuit,
        uses: &Uses,
        limits: &Limits,
    ) -> Result<(), Reason> {
        for position in self.remaining_cells(tables, uses) {
            let cell = &tables.cells[position];
            let result = tables.signature(cell.symbol).1;
            let highest = self.highest_rank(tables, cell.symbol, &cell.args);
            for (code, &lit) in (cell.first..).zip(&cell.lits) {
                if self.rank(result, code) > highest {
                    circuit.assert(!lit);
                }
            }
            self.order.push(position);
        }
        let swaps: usize = self.classes.iter().map(|class| class.codes.len() - 1).sum();
        let length = (tuning::most_swapped_bits() / (swaps * REACH).max(1))
            .clamp(1, tuning::most_bits_per_swap());
        for class in &self.classes {
            let touching = self.cells_by_argument(tables, class.sort);
            for distance in 1..=REACH {
                for pair in class.codes.windows(distance + 1) {
                    limits.check_time()?;
                    let swap = Swap { sort: class.sort, low: pair[0], high: pair[distance] };
                    let places = [None, Some(swap.low), Some(swap.high)];
                    let places = places.iter().filter_map(|code| touching.get(code));
                    let mut places: Vec<_> =
                        places.flat_map(|all| all.iter().take(2 * length)).collect();
                    places.sort_unstable();
                    places.dedup();
                    places.truncate(2 * length);
                    let cells = places.into_iter().map(|&place| self.order[place]);
                    let pairs = swap.pairs(tables, circuit, cells, length)?;
                    assert_not_less(circuit, &pairs);
                }
            }
        }
        Ok(())
    }

    /// Cells on low elements come first, so that each swap is decided early; then busy cells.
    fn remaining_cells(&self, tables: &Tables<'_>, uses: &Uses) -> Vec<usize> {
        let listed: FxHashSet<usize> = self.order.iter().copied().collect();
        let moves = |sort: &Sort| self.classes.iter().any(|class| class.sort == *sort);
        let mut cells = Vec::new();
        for (position, cell) in tables.cells.iter().enumerate() {
            let (params, result) = tables.signature(cell.symbol);
            let Symbol::Function(id) = cell.symbol else { continue };
            if !listed.contains(&position)
                && self.lists(tables, id)
                && params.iter().chain([&result]).any(moves)
            {
                let ranks = params.iter().zip(&cell.args).map(|(&sort, &arg)| self.rank(sort, arg));
                let ranks: Vec<_> = ranks.collect();
                let highest = ranks.iter().copied().max().unwrap_or(0);
                let busy = cell.lits.iter().map(|&lit| u64::from(uses.of(lit) + uses.of(!lit)));
                let busy = if highest == 0 { busy.sum() } else { 0 };
                cells.push(((highest, Reverse(busy), id, ranks), position));
            }
        }
        cells.sort_unstable();
        cells.into_iter().map(|(_, position)| position).take(tuning::most_ordered_cells()).collect()
    }

    /// The places in the order of the cells that have each element of `sort` as an argument, and
    /// under `None` of those that have a value of that sort.
    fn cells_by_argument(
        &self,
        tables: &Tables<'_>,
        sort: Sort,
    ) -> FxHashMap<Option<i64>, Vec<usize>> {
        let mut places: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (place, &position) in self.order.iter().enumerate() {
            let cell = &tables.cells[position];
            let (params, result) = tables.signature(cell.symbol);
            let args = params.iter().zip(&cell.args).filter(|(param, _)| **param == sort);
            for key in args.map(|(_, &arg)| Some(arg)).chain((result == sort).then_some(None)) {
                let all = places.entry(key).or_default();
                if all.last() != Some(&place) {
                    all.push(place);
                }
            }
        }
        places
    }
}

struct Swap {
    sort: Sort,
    low: i64,
    high: i64,
}

impl Swap {
    fn apply(&self, sort: Sort, code: i64) -> i64 {
        match code {
            _ if sort != self.sort => code,
            _ if code == self.low => self.high,
            _ if code == self.high => self.low,
            _ => code,
        }
    }

    /// The first bits of the word that the swap changes, each with the bit that replaces it.
    fn pairs(
        &self,
        tables: &mut Tables<'_>,
        circuit: &mut Circuit,
        cells: impl Iterator<Item = usize>,
        length: usize,
    ) -> Result<Vec<(Lit, Lit)>, Reason> {
        let mut pairs =
            vec![(tables.member(self.sort, self.low), tables.member(self.sort, self.high))];
        let mut compared = FxHashSet::default();
        for position in cells {
            let symbol = tables.cells[position].symbol;
            let (params, result) = tables.signature(symbol);
            let args = params.iter().zip(&tables.cells[position].args);
            let args: Codes = args.map(|(&sort, &arg)| self.apply(sort, arg)).collect();
            let image = tables.cell(circuit, symbol, &args, |_| true)?;
            let (cell, image) = (&tables.cells[position], &tables.cells[image]);
            for (code, &lit) in (cell.first..).zip(&cell.lits) {
                let other = image.lits[(self.apply(result, code) - cell.first) as usize];
                let (lit, other) = (circuit.find(lit), circuit.find(other));
                // Bits that an earlier pair has found equal decide nothing.
                let key = (lit.min(other), lit.max(other));
                if lit != other && compared.insert(key) {
                    compared.insert(((!lit).min(!other), (!lit).max(!other)));
                    pairs.push((lit, other));
                }
            }
            if pairs.len() >= length {
                break;
            }
        }
        Ok(pairs)
    }
}

/// Asserts that the word of left bits is not less than the word of right bits.
fn assert_not_less(circuit: &mut Circuit, pairs: &[(Lit, Lit)]) {
    let mut tied = Lit::TRUE;
    for &(left, right) in pairs.iter().filter(|(left, right)| left != right) {
        circuit.assert_any([!tied, left, !right]);
        let still = circuit.or([!left, right]);
        tied = circuit.and([tied, still]);
        if tied == Lit::FALSE {
            break;
        }
    }
}
