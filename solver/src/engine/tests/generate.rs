//! Random well-sorted terms, and random models to plant in them.

use std::collections::BTreeMap;
use std::sync::Arc;

use smtls_terms::{
    Constructor, Datatype, Field, Function, FunctionId, Head, Op, RBig, Sort, Store, TermId,
    TermKind, UBig,
};

use crate::model::{Model, Table, Value};

const WORD_OPS: [Op; 19] = [
    Op::BvAnd,
    Op::BvOr,
    Op::BvXor,
    Op::BvNand,
    Op::BvNor,
    Op::BvXnor,
    Op::BvAdd,
    Op::BvAdd,
    Op::BvSub,
    Op::BvSub,
    Op::BvMul,
    Op::BvUdiv,
    Op::BvUrem,
    Op::BvSdiv,
    Op::BvSrem,
    Op::BvSmod,
    Op::BvShl,
    Op::BvLshr,
    Op::BvAshr,
];
const WORD_RELATIONS: [Op; 15] = [
    Op::BvUlt,
    Op::BvUle,
    Op::BvUgt,
    Op::BvUge,
    Op::BvSlt,
    Op::BvSle,
    Op::BvSgt,
    Op::BvSge,
    Op::BvUaddOverflow,
    Op::BvSaddOverflow,
    Op::BvUsubOverflow,
    Op::BvSsubOverflow,
    Op::BvUmulOverflow,
    Op::BvSmulOverflow,
    Op::BvSdivOverflow,
];

pub struct Generator {
    pub store: Store,
    pub random: fastrand::Rng,
    pub functions: Vec<FunctionId>,
    sorts: Vec<Sort>,
    made: Vec<TermId>,
}

/// Declares `nil`-and-`cons` lists, or pairs and options, or three colours.
pub fn datatype(store: &mut Store, name: &str, element: Sort) -> Sort {
    let head = Head::Datatype { name: name.into(), declaration: 0 };
    let sort = Sort::apply(head.clone(), []);
    let shapes = match name {
        "List" => vec![vec![element, sort], vec![]],
        "Option" => vec![vec![], vec![element]],
        "Pair" => vec![vec![element, Sort::bool()]],
        _ => vec![vec![]; 3],
    };
    let constructor = |fields: Vec<Sort>| Constructor {
        name: "make".into(),
        fields: fields.into_iter().map(|sort| Field { name: "get".into(), sort }).collect(),
    };
    let constructors = shapes.into_iter().map(constructor).collect();
    store.add_datatype(Datatype { head, params: [].into(), constructors });
    sort
}

impl Generator {
    pub fn new(store: Store, sorts: Vec<Sort>, function_count: usize, seed: u64) -> Generator {
        let random = fastrand::Rng::with_seed(seed);
        let mut generator = Generator { store, random, functions: vec![], sorts, made: vec![] };
        for sort in [generator.sorts.clone(), vec![Sort::bool()]].concat().repeat(3) {
            generator.declare(&[], sort);
        }
        for _ in 0..function_count {
            let params: Vec<Sort> =
                (0..generator.random.u8(1..4)).map(|_| generator.sort()).collect();
            let result =
                if generator.random.u8(..4) == 0 { Sort::bool() } else { generator.sort() };
            generator.declare(&params, result);
        }
        generator
    }

    fn declare(&mut self, params: &[Sort], result: Sort) {
        let function =
            Function { name: "f".into(), params: params.into(), result, definition: None };
        self.functions.push(self.store.add_function(function));
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.random.choice(items).cloned()
    }

    fn sort(&mut self) -> Sort {
        self.sorts[self.random.usize(..self.sorts.len())]
    }

    pub fn op(&mut self, op: Op, sort: Sort, args: &[TermId]) -> TermId {
        self.store.add(TermKind::Op(op, [0, 0]), sort, args)
    }

    fn fields(&self, sort: Sort) -> Vec<Vec<Sort>> {
        let constructors = self.store.datatype(sort).into_iter().flat_map(|d| &d.constructors);
        constructors.map(|c| c.fields.iter().map(|field| field.sort).collect()).collect()
    }

    fn value(&mut self, sort: Sort) -> Value {
        match sort.head().unwrap() {
            Head::Bool => Value::Bool(self.random.bool()),
            Head::Int => Value::Number(self.random.i8(-3..4).into()),
            Head::Real => Value::Number(RBig::from(self.random.i8(-4..5)) / RBig::from(2)),
            Head::BitVec => {
                let edges = [0, 1, u128::MAX, 1 << (sort.width().unwrap() - 1)];
                let bits =
                    edges.get(self.random.usize(..8)).copied().unwrap_or(self.random.u128(..));
                Value::BitVector(UBig::from(bits) % (UBig::ONE << sort.width().unwrap() as usize))
            }
            Head::Array => {
                let [index, element] = [sort.args()[0], sort.args()[1]];
                let entries = (0..2).map(|_| (self.value(index), self.value(element))).collect();
                Value::Array(Arc::new(Table { entries, default: self.value(element) }))
            }
            Head::Datatype { .. } => {
                let fields = self.fields(sort);
                let number = self.random.usize(..fields.len());
                Value::Constructed(
                    number as u32,
                    fields[number].iter().map(|&f| self.value(f)).collect(),
                )
            }
            _ => Value::Element(self.random.u32(1..3)),
        }
    }

    pub fn model(&mut self) -> Model {
        let mut model = Model::default();
        model.universes.insert(Sort::uninterpreted("U"), vec![1, 2]);
        for function in self.functions.clone() {
            let Function { params, result, .. } = self.store[function].clone();
            let mut entries = BTreeMap::new();
            for _ in 0..params.len() * 6 {
                entries.insert(
                    params.iter().map(|&sort| self.value(sort)).collect(),
                    self.value(result),
                );
            }
            model.functions.insert(function, Table { entries, default: self.value(result) });
        }
        model
    }

    pub fn literal(&mut self, value: &Value, sort: Sort) -> Option<TermId> {
        let kind = match value {
            Value::Bool(truth) => TermKind::Bool(*truth),
            Value::Number(number) => TermKind::Number(number.clone()),
            Value::BitVector(bits) => TermKind::BitVector(bits.clone()),
            _ => return None,
        };
        Some(self.store.add(kind, sort, []))
    }

    fn any_literal(&mut self, sort: Sort) -> Option<TermId> {
        let value = self.value(sort);
        self.literal(&value, sort)
    }

    fn terms(&mut self, sorts: &[Sort], depth: u32) -> Vec<TermId> {
        sorts.iter().map(|&sort| self.term(sort, depth)).collect()
    }

    fn apply(&mut self, op: Op, sort: Sort, params: &[Sort], depth: u32) -> Option<TermId> {
        self.indexed(op, [0, 0], sort, params, depth)
    }

    fn indexed(
        &mut self,
        op: Op,
        at: [u32; 2],
        sort: Sort,
        params: &[Sort],
        depth: u32,
    ) -> Option<TermId> {
        let args = self.terms(params, depth);
        Some(self.store.add(TermKind::Op(op, at), sort, args))
    }

    pub fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        loop {
            if let Some(term) = self.attempt(sort, depth) {
                self.made.push(term);
                return term;
            }
        }
    }

    fn attempt(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        let below = depth.saturating_sub(1);
        match self.random.u8(..if depth == 0 { 4 } else { 14 }) {
            0 => {
                self.any_literal(sort).filter(|_| sort != Sort::bool() || self.random.u8(..8) == 0)
            }
            1 => {
                self.random.choice(&self.made).copied().filter(|&old| self.store[old].sort == sort)
            }
            choice @ 2..=5 => {
                let fits = |f: &&FunctionId| {
                    self.store[**f].result == sort
                        && self.store[**f].params.is_empty() == (choice < 4)
                };
                let function =
                    self.pick(&self.functions.iter().filter(fits).copied().collect::<Vec<_>>())?;
                let args = self.terms(&self.store[function].params.clone(), below);
                Some(self.store.add(TermKind::Call(function), sort, args))
            }
            6 => self.apply(Op::Ite, sort, &[Sort::bool(), sort, sort], below),
            7 | 8 => {
                let whole = self.sort();
                if whole.head() == Some(&Head::Array) && whole.args()[1] == sort {
                    return self.apply(Op::Select, sort, &[whole, whole.args()[0]], below);
                }
                let fields = self.fields(whole);
                let constructor = self.random.choice(0..fields.len())?;
                let field = fields[constructor].iter().position(|&field| field == sort)? as u32;
                let subject = self.term(whole, below);
                Some(self.store.add(
                    TermKind::Field { constructor: constructor as u32, field },
                    sort,
                    [subject],
                ))
            }
            _ => match sort.head()? {
                Head::Bool => self.formula(below),
                Head::Int | Head::Real => self.number(sort, below),
                Head::BitVec => self.word(sort, below),
                Head::Array if self.random.u8(..5) == 0 => {
                    self.apply(Op::ConstArray, sort, &sort.args()[1..], below)
                }
                Head::Array => self.apply(Op::Store, sort, &[&[sort], sort.args()].concat(), below),
                _ => {
                    let fields = self.fields(sort);
                    let number = self.random.choice(0..fields.len())?;
                    let args = self.terms(&fields[number], below);
                    Some(self.store.add(TermKind::Construct(number as u32), sort, args))
                }
            },
        }
    }

    pub fn formula(&mut self, depth: u32) -> Option<TermId> {
        let (bool, sort, count) = (Sort::bool(), self.sort(), self.random.usize(2..4));
        let (op, params) = match (self.random.u8(..8), sort.head()?) {
            (0 | 1, _) => {
                (self.pick(&[Op::And, Op::Or, Op::Xor, Op::Implies, Op::Eq])?, vec![bool; count])
            }
            (2, _) => (Op::Distinct, vec![sort; count]),
            (3..6, Head::Int | Head::Real) => {
                (self.pick(&[Op::Le, Op::Lt, Op::Ge, Op::Gt])?, vec![sort; 2])
            }
            (3..6, Head::BitVec) => (self.pick(&WORD_RELATIONS)?, vec![sort; 2]),
            (3, Head::Datatype { .. }) => {
                let (number, subject) =
                    (self.random.usize(..self.fields(sort).len()), self.term(sort, depth));
                return Some(self.store.add(TermKind::Is(number as u32), bool, [subject]));
            }
            _ => (Op::Eq, vec![sort; 2]),
        };
        self.apply(op, bool, &params, depth)
    }

    fn number(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        let (whole, other) = (sort == Sort::int(), self.sort());
        let by_literal = match self.random.u8(..10) {
            0..3 => return self.apply(Op::Add, sort, &[sort; 2], depth),
            3 | 4 => return self.apply(Op::Sub, sort, &[sort; 2], depth),
            5 if other == sort => return self.apply(Op::Abs, sort, &[sort], depth),
            5 | 6 => {
                let op = match other.head()? {
                    Head::Real if whole => Op::ToInt,
                    Head::Int if !whole => Op::ToReal,
                    Head::BitVec if whole => self.pick(&[Op::UbvToInt, Op::SbvToInt])?,
                    _ => return None,
                };
                return self.apply(op, sort, &[other], depth);
            }
            7 if whole => self.pick(&[Op::IntDiv, Op::Mod])?,
            7 => Op::RealDiv,
            _ => Op::Mul,
        };
        let args = [self.term(sort, depth), self.any_literal(sort)?];
        Some(self.op(by_literal, sort, &args))
    }

    fn word(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        let (width, other) = (sort.width()?, self.sort());
        match (self.random.u8(..8), other.width()) {
            (0, _) => {
                let op = self.pick(&[Op::BvNot, Op::BvNeg, Op::RotateLeft, Op::RotateRight])?;
                let amount =
                    if matches!(op, Op::BvNot | Op::BvNeg) { 0 } else { self.random.u32(..9) };
                self.indexed(op, [amount, 0], sort, &[sort], depth)
            }
            (1..4, Some(wider)) if wider > width => {
                let low = self.random.u32(..=wider - width);
                self.indexed(Op::Extract, [low + width - 1, low], sort, &[other], depth)
            }
            (1 | 2, Some(part))
                if self.sorts.contains(&Sort::bit_vector(width.checked_sub(part)?)) =>
            {
                self.apply(Op::Concat, sort, &[other, Sort::bit_vector(width - part)], depth)
            }
            (3, Some(part)) if part < width => {
                let op = self.pick(&[Op::ZeroExtend, Op::SignExtend])?;
                self.indexed(op, [width - part, 0], sort, &[other], depth)
            }
            (4, Some(part)) if part < width && width % part == 0 => {
                self.indexed(Op::Repeat, [width / part, 0], sort, &[other], depth)
            }
            (4, Some(_)) if width == 1 => self.apply(Op::BvComp, sort, &[other; 2], depth),
            (4, None) if other == Sort::int() => {
                self.indexed(Op::IntToBv, [width, 0], sort, &[other], depth)
            }
            _ => {
                let op = self.pick(&WORD_OPS)?;
                self.apply(op, sort, &[sort; 2], depth)
            }
        }
    }
}
