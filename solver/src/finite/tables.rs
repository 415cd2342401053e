//! The unknowns of a finite problem: the members of each sort, and the cells of each function.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smtls_terms::{FunctionId, Op, Sort, Store};

use super::bounds::{Bounds, Members, decode};
use super::choice::Choice;
use super::circuit::Circuit;
use crate::answer::Reason;
use crate::eval::Domains;
use crate::model::{Model, Table, Underspecified};
use crate::sat::Lit;
use crate::survey::Survey;

pub type Codes = SmallVec<[i64; 3]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Function(FunctionId),
    /// `div` or `mod` by zero, as a function of the dividend.
    ByZero(Op),
}

/// The value of one function on one tuple of arguments.
pub struct Cell {
    pub symbol: Symbol,
    pub args: Codes,
    /// The code of the first literal's value.
    pub first: i64,
    /// One for each value; exactly one is true.
    pub lits: Vec<Lit>,
}

pub struct Tables<'a> {
    pub store: &'a Store,
    pub bounds: &'a Bounds,
    /// Made when first needed, so that a large table costs only what is used of it.
    pub cells: Vec<Cell>,
    index: FxHashMap<(Symbol, Codes), usize>,
    /// For the sorts whose scope is not exact.
    members: FxHashMap<Sort, Vec<Lit>>,
    witnesses: FxHashSet<FunctionId>,
}

impl<'a> Tables<'a> {
    pub fn new(
        store: &'a Store,
        bounds: &'a Bounds,
        survey: &Survey,
        witnesses: &[FunctionId],
        circuit: &mut Circuit,
    ) -> Tables<'a> {
        let mut members = FxHashMap::default();
        for extent in bounds.extents.iter().filter(|extent| extent.members != Members::Exact) {
            let lits: Vec<Lit> = (0..extent.size).map(|_| circuit.input()).collect();
            if extent.members == Members::Inhabited {
                circuit.assert_any(lits.iter().copied());
                for &number in survey.elements.get(&extent.sort).into_iter().flatten() {
                    circuit.assert(lits[number as usize - 1]);
                }
            }
            members.insert(extent.sort, lits);
        }
        let (cells, index, witnesses) =
            (Vec::new(), FxHashMap::default(), witnesses.iter().copied().collect());
        let tables = Tables { store, bounds, cells, index, members, witnesses };
        for &id in &survey.functions {
            let function = &store[id];
            if function.definition.is_none() && !tables.witnesses.contains(&id) {
                let mut excuses: Vec<_> =
                    function.params.iter().map(|&sort| !tables.inhabited(circuit, sort)).collect();
                excuses.push(tables.inhabited(circuit, function.result));
                circuit.assert_any(excuses);
            }
        }
        tables
    }

    fn inhabited(&self, circuit: &mut Circuit, sort: Sort) -> Lit {
        self.members.get(&sort).map_or(Lit::TRUE, |lits| circuit.or(lits.iter().copied()))
    }

    pub fn member(&self, sort: Sort, code: i64) -> Lit {
        let lits = self.members.get(&sort);
        lits.and_then(|lits| lits.get((code - 1) as usize).copied()).unwrap_or(Lit::TRUE)
    }

    pub fn is_witness(&self, function: FunctionId) -> bool {
        self.witnesses.contains(&function)
    }

    pub fn member_lits(&self) -> impl Iterator<Item = Lit> {
        let lits = self.bounds.extents.iter().filter_map(|extent| self.members.get(&extent.sort));
        lits.flatten().copied()
    }

    pub fn signature(&self, symbol: Symbol) -> (&'a [Sort], Sort) {
        match symbol {
            Symbol::Function(id) => (&self.store[id].params, self.store[id].result),
            Symbol::ByZero(_) => (&[], Sort::int()),
        }
    }

    pub fn find(&self, symbol: Symbol, args: &[i64]) -> Option<usize> {
        self.index.get(&(symbol, Codes::from_slice(args))).copied()
    }

    /// The position of a cell in `cells`. A new one can have the values that are `allowed`.
    pub fn cell(
        &mut self,
        circuit: &mut Circuit,
        symbol: Symbol,
        args: &[i64],
        allowed: impl Fn(i64) -> bool,
    ) -> Result<usize, Reason> {
        if let Some(known) = self.find(symbol, args) {
            return Ok(known);
        }
        let (params, result) = self.signature(symbol);
        let Some(codes) = self.bounds.codes(self.store, result) else {
            let cause = format!("a value of sort {}, which has no scope", result.brief());
            return Err(Reason::Unsupported { cause, term: None });
        };
        let possible = codes.clone().filter(|&code| allowed(code)).count();
        let mut lits = Vec::new();
        let mut last = None;
        for code in codes.clone() {
            lits.push(match (allowed(code), possible, last) {
                (false, ..) => Lit::FALSE,
                (true, 1, _) => Lit::TRUE,
                (true, 2, Some(other)) => Lit::negate_if(other, true),
                _ => *last.insert(circuit.input().negate_if(possible == 2)),
            });
        }
        if possible > 2 {
            let open: Vec<_> = lits.iter().copied().filter(|&lit| lit != Lit::FALSE).collect();
            circuit.assert_exactly_one(&open);
        }
        if self.members.contains_key(&result) {
            let mut excuses: Vec<_> =
                params.iter().zip(args).map(|(&sort, &arg)| !self.member(sort, arg)).collect();
            if matches!(symbol, Symbol::Function(id) if self.witnesses.contains(&id)) {
                excuses.push(!self.inhabited(circuit, result));
            }
            for (code, &lit) in codes.clone().zip(&lits) {
                circuit
                    .assert_any(excuses.iter().copied().chain([!lit, self.member(result, code)]));
            }
        }
        self.index.insert((symbol, Codes::from_slice(args)), self.cells.len());
        self.cells.push(Cell {
            symbol,
            args: Codes::from_slice(args),
            first: *codes.start(),
            lits,
        });
        Ok(self.cells.len() - 1)
    }

    /// The value of a cell, as far as what has been asserted so far leaves it open.
    pub fn value(
        &mut self,
        circuit: &mut Circuit,
        symbol: Symbol,
        args: &[i64],
    ) -> Result<Choice, Reason> {
        let cell = self.cell(circuit, symbol, args, |_| true)?;
        let Cell { first, lits, .. } = &self.cells[cell];
        Ok(Choice::new((*first..).zip(lits).map(|(code, &lit)| (code, circuit.find(lit)))))
    }

    pub fn truth(
        &mut self,
        circuit: &mut Circuit,
        id: FunctionId,
        args: &[i64],
    ) -> Result<Lit, Reason> {
        let cell = self.cell(circuit, Symbol::Function(id), args, |_| true)?;
        Ok(circuit.find(self.cells[cell].lits[1]))
    }

    /// Whether two models that differ in this cell are different models.
    pub fn is_visible(&self, cell: &Cell, holds: &impl Fn(Lit) -> bool) -> bool {
        let Symbol::Function(id) = cell.symbol else { return false };
        let ints = self.bounds.ints();
        let is_member = |(&sort, &arg): (&Sort, &i64)| match &ints {
            Some(ints) if sort == Sort::int() => ints.contains(&arg),
            _ => holds(self.member(sort, arg)),
        };
        !self.witnesses.contains(&id) && self.store[id].params.iter().zip(&cell.args).all(is_member)
    }

    pub fn model(&self, holds: &impl Fn(Lit) -> bool) -> Result<Model, Reason> {
        let mut universes = Model::default();
        for extent in &self.bounds.extents {
            let members = (1..=extent.size).filter(|&n| holds(self.member(extent.sort, n.into())));
            universes.universes.insert(extent.sort, members.collect());
        }
        let domains = Domains::new(self.store, &universes, self.bounds.int);
        let mut model = universes.clone();
        for cell in &self.cells {
            let (params, result) = self.signature(cell.symbol);
            let position = cell.lits.iter().position(|&lit| holds(lit));
            let position =
                position.ok_or_else(|| Reason::Internal("a cell has no value".into()))?;
            let value = decode(result, cell.first + position as i64);
            match cell.symbol {
                Symbol::Function(id) if self.witnesses.contains(&id) => {}
                Symbol::Function(id) => {
                    let empty = Table { entries: [].into(), default: domains.first(result)? };
                    let table = model.functions.entry(id).or_insert(empty);
                    let key = params.iter().zip(&cell.args).map(|(&sort, &arg)| decode(sort, arg));
                    if params.is_empty() {
                        table.default = value;
                    } else {
                        table.entries.insert(key.collect(), value);
                    }
                }
                Symbol::ByZero(op) => {
                    let table = model.underspecified.entry(Underspecified::ByZero(op)).or_default();
                    table.insert(decode(Sort::int(), cell.args[0]), value);
                }
            }
        }
        Ok(model)
    }
}
