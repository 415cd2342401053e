//! What the engine knows of sorts: their kind, their constructors and how many values they have.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Format, Head, Sort, Store};

/// Bounds the sorts reachable from one sort, which a non-regular datatype makes endless.
const MOST_SORTS: usize = 2000;
const LARGEST_SORT: u32 = 500;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Bool,
    Int,
    Real,
    Bits(u32),
    /// Floats and rounding modes.
    Float,
    Text,
    /// `RegLan`.
    Language,
    Array,
    Datatype,
    /// Also the sorts of theories that the engine lacks.
    Uninterpreted,
}

impl Class {
    pub fn of(sort: Sort) -> Class {
        match sort.head() {
            Some(Head::Bool) => Class::Bool,
            Some(Head::Int) => Class::Int,
            Some(Head::Real) => Class::Real,
            Some(Head::BitVec) => {
                sort.width().filter(|&width| width > 0).map_or(Class::Uninterpreted, Class::Bits)
            }
            Some(Head::Theory(_)) if sort.is_of_floats() => Class::Float,
            Some(Head::Theory("String")) => Class::Text,
            Some(Head::Theory("RegLan")) => Class::Language,
            Some(Head::Array) if sort.args().len() == 2 => Class::Array,
            Some(head) if head.is_datatype() => Class::Datatype,
            _ => Class::Uninterpreted,
        }
    }

    pub fn is_number(self) -> bool {
        matches!(self, Class::Int | Class::Real)
    }

    /// Whether values come from arithmetic or from bits, rather than from congruence classes.
    pub fn is_interpreted(self) -> bool {
        matches!(self, Class::Int | Class::Real | Class::Bits(_) | Class::Float)
    }
}

/// A datatype with its parameters filled in.
pub struct Shape {
    /// The sorts of each constructor's fields.
    pub constructors: Vec<Vec<Sort>>,
    pub recursive: bool,
    pub enumeration: bool,
}

#[derive(Clone, Default)]
pub struct Facts {
    /// An uninterpreted sort occurs in it, so the model decides how many values it has.
    pub open: bool,
    /// Why no model can be given for it.
    pub foreign: Option<Rc<str>>,
}

#[derive(Default)]
pub struct Sorts {
    shapes: FxHashMap<Sort, Rc<Shape>>,
    facts: FxHashMap<Sort, Facts>,
    /// The declared sorts met so far.
    pub uninterpreted: Vec<Sort>,
}

impl Sorts {
    /// Learns `sort` and the sorts in it. Fails with a phrase for one that cannot be represented.
    pub fn register(&mut self, store: &Store, sort: Sort) -> Result<&Facts, String> {
        if !self.facts.contains_key(&sort) {
            self.learn(store, sort)?;
        }
        Ok(&self.facts[&sort])
    }

    fn learn(&mut self, store: &Store, root: Sort) -> Result<(), String> {
        let mut constructors = FxHashMap::<Sort, Vec<Vec<Sort>>>::default();
        let mut parts = FxHashMap::<Sort, Vec<Sort>>::default();
        let mut order = vec![];
        let mut pending = vec![root];
        while let Some(sort) = pending.pop() {
            if parts.contains_key(&sort) {
                continue;
            }
            if parts.len() > MOST_SORTS || sort.size() > LARGEST_SORT {
                return Err(format!("the deeply nested sort `{}`", root.brief()));
            }
            let inner = match Class::of(sort) {
                Class::Array => sort.args().to_vec(),
                Class::Datatype => {
                    let datatype = store
                        .datatype(sort)
                        .ok_or_else(|| format!("the sort `{}`", sort.brief()))?;
                    let fill = |field: Sort| field.instantiate(&datatype.params, sort.args());
                    let all = datatype.constructors.iter();
                    let all = all.map(|c| c.fields.iter().map(|field| fill(field.sort)).collect());
                    constructors.entry(sort).or_insert(all.collect()).concat()
                }
                _ => vec![],
            };
            pending.extend(&inner);
            parts.insert(sort, inner);
            order.push(sort);
        }
        let below = |start: Sort| {
            let (mut seen, mut pending) = (FxHashSet::default(), parts[&start].clone());
            while let Some(sort) = pending.pop() {
                if seen.insert(sort) {
                    pending.extend(&parts[&sort]);
                }
            }
            seen
        };
        let reach: FxHashMap<Sort, _> = order.iter().map(|&sort| (sort, below(sort))).collect();
        let declared = |sort: Sort| matches!(sort.head(), Some(Head::Uninterpreted(_)));
        for sort in order {
            if self.facts.contains_key(&sort) {
                continue;
            }
            let mut facts = Facts::default();
            for &inner in reach[&sort].iter().chain([&sort]) {
                let class = Class::of(inner);
                facts.open |= class == Class::Uninterpreted;
                if class == Class::Uninterpreted && !declared(inner) {
                    facts.foreign = Some(format!("the sort `{}`", inner.brief()).into());
                } else if class == Class::Language && inner != sort {
                    facts.foreign = Some("a regular expression inside another value".into());
                } else if class == Class::Array && reach[&inner].contains(&inner) {
                    facts.foreign = Some("a datatype that recurs through an array".into());
                }
            }
            self.facts.insert(sort, facts);
            if declared(sort) {
                self.uninterpreted.push(sort);
            }
            if let Some(constructors) = constructors.remove(&sort) {
                let enumeration = constructors.iter().all(Vec::is_empty);
                let recursive = reach[&sort].contains(&sort);
                self.shapes.insert(sort, Rc::new(Shape { constructors, recursive, enumeration }));
            }
        }
        Ok(())
    }

    pub fn shape(&self, sort: Sort) -> Rc<Shape> {
        self.shapes[&sort].clone()
    }

    pub fn is_open(&self, sort: Sort) -> bool {
        self.facts.get(&sort).is_some_and(|facts| facts.open)
    }

    /// How many values `sort` has, given the sizes of the uninterpreted sorts. `u64::MAX` stands
    /// for that many or more.
    pub fn size(&self, sort: Sort, universe: &dyn Fn(Sort) -> u64) -> u64 {
        self.size_with(sort, universe, &mut FxHashMap::default())
    }

    fn size_with(
        &self,
        sort: Sort,
        universe: &dyn Fn(Sort) -> u64,
        known: &mut FxHashMap<Sort, u64>,
    ) -> u64 {
        if let Some(&size) = known.get(&sort) {
            return size;
        }
        let mut size_of =
            |inner| smtls_terms::with_stack(|| self.size_with(inner, universe, known));
        let size = match Class::of(sort) {
            Class::Bool => 2,
            Class::Int | Class::Real | Class::Text | Class::Language => u64::MAX,
            Class::Bits(width) => 1u64.checked_shl(width).unwrap_or(u64::MAX),
            Class::Float => Format::of(sort).map_or(Some(5), Format::count).unwrap_or(u64::MAX),
            Class::Uninterpreted => universe(sort),
            Class::Array => {
                let exponent = size_of(sort.args()[0]).min(64) as u32;
                size_of(sort.args()[1]).saturating_pow(exponent)
            }
            Class::Datatype if self.shapes[&sort].recursive => u64::MAX,
            Class::Datatype => self.shapes[&sort].constructors.iter().fold(0u64, |sum, fields| {
                sum.saturating_add(fields.iter().fold(1u64, |n, &f| n.saturating_mul(size_of(f))))
            }),
        };
        known.insert(sort, size);
        size
    }

    /// The fewest values that `sort` has in any model.
    pub fn least_size(&self, sort: Sort) -> u64 {
        self.size(sort, &|_| 1)
    }
}
