//! Random smttc problems.

use fastrand::Rng;
use smtls_solver::finite::{Bounds, Extent, Members, Problem};
use smtls_terms::{
    Definition, Function, FunctionId, Op, Sort, Store, TermId, TermKind, VariableId,
};

pub struct Case {
    pub store: Store,
    pub assertions: Vec<TermId>,
    pub declared: Vec<FunctionId>,
    pub bounds: Bounds,
}

impl Case {
    pub fn problem(&self) -> Problem<'_> {
        Problem {
            store: &self.store,
            assertions: &self.assertions,
            declared: &self.declared,
            bounds: &self.bounds,
        }
    }

    /// How many values a sort has, members or not.
    pub fn size(&self, sort: Sort) -> u32 {
        match self.bounds.extent(sort) {
            Some(extent) => extent.size,
            None if sort == Sort::int() => self.bounds.int.unwrap(),
            None => 2,
        }
    }
}

struct Generator {
    random: Rng,
    case: Case,
    /// The sorts that variables and functions have, the likelier ones repeated.
    sorts: Vec<Sort>,
    functions: Vec<FunctionId>,
    bound: Vec<VariableId>,
    mentions_elements: bool,
    /// Formulas made in the present scope, to be used again as `let` does.
    shared: Vec<TermId>,
}

/// A problem with sorts of up to `largest` elements, and at most `budget` interpretations.
pub fn case(seed: u64, largest: u32, budget: f64) -> Case {
    let mut random = Rng::with_seed(seed);
    let mut extent = |name: &str, largest| Extent {
        sort: Sort::uninterpreted(name),
        size: random.u32(1..=largest).max(random.u32(1..=largest)),
        members: if random.u8(..3) == 0 { Members::Subset } else { Members::Exact },
    };
    let mut extents = vec![extent("A", largest), extent("B", largest.div_ceil(2))];
    extents.truncate(random.usize(1..=2));
    let int = (random.u8(..4) == 0).then(|| random.u32(1..=5));
    let mut sorts = vec![extents[0].sort, extents[0].sort, Sort::bool()];
    sorts.extend(extents.iter().map(|extent| extent.sort));
    sorts.extend(int.iter().flat_map(|_| [Sort::int(); 3]));
    let bounds = Bounds { extents, int };
    let mut generator = Generator {
        mentions_elements: random.bool(),
        random,
        case: Case {
            store: Store::default(),
            assertions: Vec::new(),
            declared: Vec::new(),
            bounds,
        },
        sorts,
        functions: Vec::new(),
        bound: Vec::new(),
        shared: Vec::new(),
    };
    generator.declare(budget);
    for _ in 0..generator.random.usize(0..3) {
        generator.define();
    }
    for _ in 0..generator.random.usize(1..4) {
        let assertion = generator.quantifier_or_formula();
        generator.case.assertions.push(assertion);
    }
    generator.case
}

impl Generator {
    fn sort(&mut self) -> Sort {
        *self.random.choice(&self.sorts).unwrap()
    }

    fn signature(&mut self) -> (Vec<Sort>, Sort) {
        let (first, other) = (self.sort(), self.sort());
        match self.random.u8(..10) {
            0..3 => (vec![first, first], Sort::bool()),
            3 => (vec![first, first, other], Sort::bool()),
            4 => (vec![first], Sort::bool()),
            5 => (vec![first], first),
            6 => (vec![first], other),
            7 => (vec![first, other], self.sort()),
            _ => (Vec::new(), first),
        }
    }

    fn add_function(
        &mut self,
        params: Vec<Sort>,
        result: Sort,
        definition: Option<Definition>,
    ) -> FunctionId {
        let name = format!("f{}", self.functions.len()).into();
        let id = self.case.store.add_function(Function {
            name,
            params: params.into(),
            result,
            definition,
        });
        self.functions.push(id);
        id
    }

    fn declare(&mut self, mut budget: f64) {
        for extent in self.case.bounds.extents.iter().filter(|e| e.members == Members::Subset) {
            budget /= f64::from(extent.size).exp2();
        }
        for _ in 0..6 {
            let (params, result) = self.signature();
            let cells: u32 = params.iter().map(|&sort| self.case.size(sort)).product();
            let interpretations = f64::from(self.case.size(result)).powi(cells as i32);
            if interpretations <= budget {
                budget /= interpretations;
                let id = self.add_function(params, result, None);
                self.case.declared.push(id);
            }
        }
    }

    fn define(&mut self) {
        let (sorts, result) = self.signature();
        let (params, body) = self.binding(&sorts, |this| this.term(result, 2));
        self.add_function(sorts, result, Some(Definition { params, body, recursive: false }));
    }

    fn binding(
        &mut self,
        sorts: &[Sort],
        body: impl FnOnce(&mut Self) -> TermId,
    ) -> (Box<[VariableId]>, TermId) {
        let (outer, shared) = (self.bound.len(), self.shared.len());
        for &sort in sorts {
            self.bound.push(self.case.store.add_variable(format!("x{}", self.bound.len()), sort));
        }
        let body = body(self);
        self.shared.truncate(shared);
        (self.bound.split_off(outer).into(), body)
    }

    fn add(&mut self, kind: TermKind, sort: Sort, args: Vec<TermId>) -> TermId {
        self.case.store.add(kind, sort, args)
    }

    fn op(&mut self, op: Op, sort: Sort, args: &[Sort], depth: u32) -> TermId {
        let args = self.terms(args, depth);
        self.add(TermKind::Op(op, [0, 0]), sort, args)
    }

    fn terms(&mut self, sorts: &[Sort], depth: u32) -> Vec<TermId> {
        sorts.iter().map(|&sort| self.term(sort, depth.saturating_sub(1))).collect()
    }

    fn pick(&mut self, fits: impl Fn(&Function) -> bool) -> Option<(FunctionId, Vec<Sort>)> {
        let fitting: Vec<_> =
            self.functions.iter().filter(|&&id| fits(&self.case.store[id])).collect();
        self.random.choice(fitting).map(|&id| (id, self.case.store[id].params.to_vec()))
    }

    fn call(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        let (id, params) = self.pick(|f| f.result == sort && (depth > 0 || f.params.is_empty()))?;
        let args = self.terms(&params, depth);
        Some(self.add(TermKind::Call(id), sort, args))
    }

    fn variable(&mut self, sort: Sort) -> Option<TermId> {
        let fitting: Vec<_> =
            self.bound.iter().filter(|&&v| self.case.store[v].sort == sort).collect();
        let variable = *self.random.choice(fitting)?;
        Some(self.add(TermKind::Variable(variable), sort, Vec::new()))
    }

    fn literal(&mut self, sort: Sort) -> TermId {
        let kind = match self.case.bounds.extent(sort) {
            Some(extent) if self.mentions_elements => {
                TermKind::Element(self.random.u32(1..=extent.size))
            }
            Some(extent) => TermKind::Element(extent.size.div_ceil(2)),
            None if sort == Sort::int() => TermKind::Number(self.random.i32(-2..=3).into()),
            None => TermKind::Bool(self.random.bool()),
        };
        self.add(kind, sort, Vec::new())
    }

    fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        if sort == Sort::bool() && depth > 0 {
            return self.formula(depth);
        }
        let made = match self.random.u8(..12) {
            0 if self.mentions_elements => Some(self.literal(sort)),
            1 if depth > 0 => Some(self.op(Op::Ite, sort, &[Sort::bool(), sort, sort], depth)),
            2..6 if sort == Sort::int() && depth > 0 => self.arithmetic(depth),
            6..9 => self.call(sort, depth),
            _ => None,
        };
        (made.or_else(|| self.variable(sort)).or_else(|| self.call(sort, depth)))
            .unwrap_or_else(|| self.literal(sort))
    }

    fn arithmetic(&mut self, depth: u32) -> Option<TermId> {
        let int = Sort::int();
        Some(match self.random.u8(..9) {
            0 | 1 => self.op(Op::Add, int, &[int; 2], depth),
            2 => self.op(Op::Sub, int, &[int; 2], depth),
            3 => self.op(Op::Mul, int, &[int; 2], depth),
            4 => self.op([Op::Sub, Op::Abs][depth as usize % 2], int, &[int], depth),
            5 => {
                let divisor = TermKind::Number([-2, 2, 3][self.random.usize(..3)].into());
                let args = vec![self.term(int, depth - 1), self.add(divisor, int, Vec::new())];
                self.add(TermKind::Op([Op::IntDiv, Op::Mod][depth as usize % 2], [0, 0]), int, args)
            }
            _ => {
                let (id, _) = self.pick(|f| f.params.len() == 1 && f.result == Sort::bool())?;
                self.add(TermKind::Cardinality(id), int, Vec::new())
            }
        })
    }

    fn closure(&mut self, depth: u32) -> Option<TermId> {
        let (relation, mut params) = self.pick(|f| match *f.params {
            [from] => from == f.result && from != Sort::bool(),
            [from, to, ..] => from == to && f.result == Sort::bool(),
            [] => false,
        })?;
        params.resize(params.len().max(2), params[0]);
        let (args, reflexive) = (self.terms(&params, depth), self.random.u8(..3) == 0);
        Some(self.add(TermKind::Closure { relation, reflexive }, Sort::bool(), args))
    }

    fn quantifier(&mut self, depth: u32) -> TermId {
        let sorts: Vec<_> = (0..self.random.usize(1..=2)).map(|_| self.sort()).collect();
        let (bound, body) = self.binding(&sorts, |this| this.formula(depth));
        let kind = if self.random.bool() { TermKind::Forall } else { TermKind::Exists };
        self.add(kind(bound), Sort::bool(), vec![body])
    }

    fn quantifier_or_formula(&mut self) -> TermId {
        if self.random.u8(..4) > 0 { self.quantifier(3) } else { self.formula(4) }
    }

    fn formula(&mut self, depth: u32) -> TermId {
        let (bool, sort) = (Sort::bool(), self.sort());
        let arity = if self.random.u8(..5) == 0 { 3 } else { 2 };
        let made = match self.random.u8(..24) {
            0..3 if depth > 1 => Some(self.op(Op::Not, bool, &[bool], depth + 1)),
            3..9 if depth > 1 => {
                let op = self.random.choice([
                    Op::And,
                    Op::And,
                    Op::Or,
                    Op::Or,
                    Op::Implies,
                    Op::Xor,
                    Op::Eq,
                ]);
                Some(self.op(op.unwrap(), bool, &vec![bool; arity], depth))
            }
            9..12 if depth > 1 && self.bound.len() < 3 => Some(self.quantifier(depth - 1)),
            12 if depth > 1 => Some(self.op(Op::Ite, bool, &[bool; 3], depth)),
            13 => self.random.choice(&self.shared).copied(),
            14 | 15 if sort == Sort::int() || self.random.u8(..4) == 0 => {
                let op = self.random.choice([Op::Le, Op::Lt, Op::Ge, Op::Gt, Op::Eq]).unwrap();
                Some(self.op(op, bool, &vec![Sort::int(); arity], depth.max(2)))
            }
            0..3 | 16..20 => self.closure(depth),
            3..6 | 20 | 21 => self.call(bool, depth),
            _ => None,
        };
        let made = made.unwrap_or_else(|| {
            let op = if self.random.bool() { Op::Eq } else { Op::Distinct };
            self.op(op, bool, &vec![sort; arity], depth)
        });
        self.shared.push(made);
        made
    }
}
