//! Model-based projection: from one transition, a set of states that all have one like it.

use std::collections::{BTreeMap, BTreeSet};

use dashu_base::Abs;
use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Op, RBig, Sort, Store, Term, TermId, TermKind, with_stack};

use super::linear::{Constraint, Linear, is_numeric};
use super::prover::Prover;
use crate::answer::Reason;
use crate::build::Builder;

type Result<T> = std::result::Result<T, Reason>;

#[derive(Clone)]
pub struct Literal {
    pub term: TermId,
    pub inequality: Option<Constraint>,
}

impl Literal {
    pub fn of(build: &mut Builder, inequality: Constraint) -> Literal {
        Literal { term: inequality.term(build), inequality: Some(inequality) }
    }

    /// `rename` must map cells to cells, one to one.
    pub fn rename(&mut self, build: &mut Builder, rename: impl Fn(&mut Builder, TermId) -> TermId) {
        self.term = rename(build, self.term);
        if let Some(Constraint { sum, .. }) = &mut self.inequality {
            let parts = std::mem::take(&mut sum.parts).into_iter();
            sum.parts = parts.map(|(cell, factor)| (rename(build, cell), factor)).collect();
        }
    }
}

pub type Cube = Vec<Literal>;

/// That the cube is false.
pub fn clause(build: &mut Builder, cube: &Cube) -> TermId {
    let denials: Vec<_> = cube.iter().map(|literal| build.not(literal.term)).collect();
    build.or(&denials)
}

/// The cube with two inequalities replaced by their sum.
pub fn combined(build: &mut Builder, cube: &Cube, first: usize, second: usize) -> Option<Cube> {
    let (a, b) = (cube[first].inequality.as_ref()?, cube[second].inequality.as_ref()?);
    let sum = Some(a.sum.clone().plus(&RBig::ONE, &b.sum)).filter(|sum| !sum.parts.is_empty())?;
    let relation = if a.relation == Op::Lt { Op::Lt } else { b.relation };
    let inequality = Constraint::new(&build.store, sum, relation);
    let mut wider = cube.clone();
    wider[first] = Literal::of(build, inequality);
    wider.remove(second);
    Some(wider)
}

/// The step of a term that is a cell.
type Steps<'a> = &'a dyn Fn(&Store, TermId) -> Option<usize>;

/// Literals over step 0 that the prover's model satisfies, and under which `formulas` can be
/// satisfied by some values at step 1.
pub fn project(
    build: &mut Builder,
    steps: Steps<'_>,
    prover: &mut Prover,
    formulas: &[TermId],
) -> Result<Cube> {
    let mut walk = Implicant {
        build,
        steps,
        prover,
        explained: FxHashSet::default(),
        pinned: FxHashSet::default(),
        sums: FxHashMap::default(),
        point: BTreeMap::new(),
        facts: BTreeSet::new(),
        constraints: Vec::new(),
    };
    formulas.iter().try_for_each(|&formula| walk.explain(formula))?;
    let later: Vec<_> =
        walk.point.keys().copied().filter(|&cell| walk.step_of(cell) == Some(1)).collect();
    later.into_iter().for_each(|cell| walk.eliminate(cell));
    let Implicant { facts, constraints, .. } = walk;

    // Of two bounds on one sum, the tighter is enough.
    let mut tightest = BTreeMap::new();
    for Constraint { sum, relation } in constraints.into_iter().filter(|c| !c.sum.parts.is_empty())
    {
        let reverse = (relation == Op::Eq).then(|| sum.times(&RBig::NEG_ONE));
        for Linear { parts, constant } in reverse.into_iter().chain([sum]) {
            let bound = (constant, relation == Op::Lt);
            let known = tightest.entry(parts).or_insert_with(|| bound.clone());
            *known = bound.max(known.clone());
        }
    }
    let mut cube: Vec<_> =
        facts.into_iter().map(|term| Literal { term, inequality: None }).collect();
    for (parts, (constant, is_strict)) in tightest {
        let relation = if is_strict { Op::Lt } else { Op::Le };
        cube.push(Literal::of(build, Constraint { sum: Linear { parts, constant }, relation }));
    }
    Ok(cube)
}

/// Collects literals that give formulas the values that they have in the model.
struct Implicant<'a> {
    build: &'a mut Builder,
    steps: Steps<'a>,
    prover: &'a mut Prover,
    explained: FxHashSet<TermId>,
    pinned: FxHashSet<TermId>,
    sums: FxHashMap<TermId, Linear>,
    /// The values of the numeric cells that were met.
    point: BTreeMap<TermId, RBig>,
    /// The literals over step 0 that are not arithmetic.
    facts: BTreeSet<TermId>,
    constraints: Vec<Constraint>,
}

impl Implicant<'_> {
    fn step_of(&self, term: TermId) -> Option<usize> {
        (self.steps)(&self.build.store, term)
    }

    fn holds(&mut self, formula: TermId) -> Result<bool> {
        self.prover.holds(&self.build.store, formula)
    }

    fn require(&mut self, sum: Linear, relation: Op) {
        self.constraints.push(Constraint::new(&self.build.store, sum, relation));
    }

    fn explain(&mut self, id: TermId) -> Result<()> {
        if !self.explained.insert(id) {
            return Ok(());
        }
        let Term { kind, args, .. } = self.build.store[id].clone();
        let TermKind::Op(op, _) = kind else { return self.pin(id) };
        let sort = self.build.store[args[0]].sort;
        with_stack(|| match op {
            Op::And | Op::Or | Op::Implies => {
                for (place, &arg) in args.iter().enumerate() {
                    let settles = op == Op::Or || (op == Op::Implies && place + 1 == args.len());
                    if self.holds(arg)? == settles {
                        return self.explain(arg);
                    }
                }
                args.iter().try_for_each(|&arg| self.explain(arg))
            }
            Op::Ite => self.branch(&args).and_then(|branch| self.explain(branch)),
            Op::Not | Op::Xor | Op::Eq | Op::Distinct if sort == Sort::bool() => {
                args.iter().try_for_each(|&arg| self.explain(arg))
            }
            Op::Eq | Op::Distinct | Op::Le | Op::Lt | Op::Ge | Op::Gt if is_numeric(sort) => {
                for (place, &left) in args.iter().enumerate() {
                    let partners = if op == Op::Distinct { args.len() } else { 1 };
                    for &right in args[place + 1..].iter().take(partners) {
                        self.compare(op, left, right)?;
                    }
                }
                Ok(())
            }
            _ => self.pin(id),
        })
    }

    fn branch(&mut self, args: &[TermId]) -> Result<TermId> {
        self.explain(args[0])?;
        Ok(args[if self.holds(args[0])? { 1 } else { 2 }])
    }

    fn compare(&mut self, op: Op, left: TermId, right: TermId) -> Result<()> {
        let (left, right) =
            if matches!(op, Op::Ge | Op::Gt) { (right, left) } else { (left, right) };
        let difference = self.sum(left)?.minus(&self.sum(right)?);
        let (order, reverse) =
            (difference.at(&self.point).cmp(&RBig::ZERO), difference.times(&RBig::NEG_ONE));
        match op {
            Op::Eq | Op::Distinct if order.is_eq() => self.require(difference, Op::Eq),
            Op::Le | Op::Ge if order.is_le() => self.require(difference, Op::Le),
            _ if order.is_lt() => self.require(difference, Op::Lt),
            Op::Lt | Op::Gt => self.require(reverse, Op::Le),
            _ => self.require(reverse, Op::Lt),
        }
        Ok(())
    }

    fn sum(&mut self, id: TermId) -> Result<Linear> {
        if let Some(known) = self.sums.get(&id) {
            return Ok(known.clone());
        }
        let sum = with_stack(|| self.linearise(id))?;
        self.sums.insert(id, sum.clone());
        Ok(sum)
    }

    fn linearise(&mut self, id: TermId) -> Result<Linear> {
        let value = self.prover.number(&self.build.store, id)?;
        if self.step_of(id).is_some() {
            self.point.insert(id, value);
            return Ok(Linear::cell(id));
        }
        let Term { kind, args, .. } = self.build.store[id].clone();
        let op = match kind {
            TermKind::Op(Op::Ite, _) => return self.branch(&args).and_then(|arg| self.sum(arg)),
            TermKind::Op(op, _) if is_numeric(self.build.store[args[0]].sort) => op,
            _ => return self.pin(id).map(|()| Linear::number(value)),
        };
        let mut sum = self.sum(args[0])?;
        if args.len() == 1 {
            let is_negative = sum.at(&self.point) < RBig::ZERO;
            match op {
                Op::ToReal => return Ok(sum),
                Op::Sub => return Ok(sum.times(&RBig::NEG_ONE)),
                Op::Abs => {
                    let size = if is_negative { sum.times(&RBig::NEG_ONE) } else { sum };
                    self.require(size.times(&RBig::NEG_ONE), Op::Le);
                    return Ok(size);
                }
                _ => return self.pin(id).map(|()| Linear::number(value)),
            }
        }
        for &arg in &args[1..] {
            let other = self.sum(arg)?;
            let is_divisor = other.parts.is_empty() && !other.constant.is_zero();
            sum = match op {
                Op::Add => sum.plus(&RBig::ONE, &other),
                Op::Sub => sum.minus(&other),
                Op::Mul if sum.parts.is_empty() => other.times(&sum.constant),
                Op::Mul if other.parts.is_empty() => sum.times(&other.constant),
                Op::RealDiv if is_divisor => sum.times(&(RBig::ONE / &other.constant)),
                // The quotient stays what it is in the model.
                Op::IntDiv | Op::Mod if is_divisor => {
                    let size = other.constant.clone().abs();
                    let multiple = RBig::from((sum.at(&self.point) / &size).floor()) * &size;
                    let rest = sum.minus(&Linear::number(multiple.clone()));
                    self.require(rest.times(&RBig::NEG_ONE), Op::Le);
                    self.require(rest.clone().minus(&Linear::number(size)), Op::Lt);
                    if op == Op::Mod { rest } else { Linear::number(multiple / &other.constant) }
                }
                _ => return self.pin(id).map(|()| Linear::number(value)),
            };
        }
        Ok(sum)
    }

    /// Holds every cell in the term to its value.
    fn pin(&mut self, root: TermId) -> Result<()> {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if !self.pinned.insert(id) {
                continue;
            }
            let Term { sort, ref args, .. } = self.build.store[id];
            match self.step_of(id) {
                None => pending.extend(args),
                Some(_) if is_numeric(sort) => {
                    let sum = self.sum(id)?.minus(&Linear::number(self.point[&id].clone()));
                    self.require(sum, Op::Eq);
                }
                Some(0) if sort == Sort::bool() => {
                    let is_false = !self.holds(id)?;
                    self.facts.insert(self.build.not_if(id, is_false));
                }
                Some(0) => {
                    let value = self.prover.value(&self.build.store, id)?;
                    let value = self.build.value(sort, &value);
                    self.facts.insert(self.build.equal(id, value));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// Replaces `cell` by its definition, or by its greatest lower bound in the model, or else by
    /// its value.
    fn eliminate(&mut self, cell: TermId) {
        let (mut with, without): (Vec<_>, Vec<_>) = std::mem::take(&mut self.constraints)
            .into_iter()
            .partition(|constraint| constraint.sum.parts.contains_key(&cell));
        self.constraints = without;
        let store = &self.build.store;
        let size = |c: &Constraint| c.sum.parts[&cell].clone().abs();
        let is_exact = |c: &Constraint| {
            store[cell].sort == Sort::real() || (size(c) == RBig::ONE && c.sum.is_integral(store))
        };
        let is_lower = |c: &Constraint| c.sum.parts[&cell] < RBig::ZERO;
        let has_equation = with.iter().any(|c| c.relation == Op::Eq);
        if !has_equation && (with.iter().all(is_lower) || !with.iter().any(is_lower)) {
            return;
        }
        let pivot = if has_equation {
            with.iter().position(|c| c.relation == Op::Eq && is_exact(c))
        } else {
            let height = |c: &Constraint| (c.sum.at(&self.point) / size(c), c.relation == Op::Lt);
            let lower = (0..with.len()).filter(|&place| is_lower(&with[place]));
            lower.max_by_key(|&place| height(&with[place])).filter(|&place| is_exact(&with[place]))
        };
        let pivot = pivot.map(|place| with.swap_remove(place)).unwrap_or_else(|| Constraint {
            sum: Linear::cell(cell).minus(&Linear::number(self.point[&cell].clone())),
            relation: Op::Eq,
        });
        for constraint in with {
            let relation = match pivot.relation {
                Op::Lt if is_lower(&constraint) => Op::Le,
                Op::Lt => Op::Lt,
                _ => constraint.relation,
            };
            let factor = -(&constraint.sum.parts[&cell] / &pivot.sum.parts[&cell]);
            self.require(constraint.sum.plus(&factor, &pivot.sum), relation);
        }
    }
}
