//! How many values each sort has.

use std::ops::RangeInclusive;

use smtls_terms::{Head, RBig, Sort, Store};

use crate::answer::Reason;
use crate::eval::int_range;
use crate::model::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Members {
    /// All the elements.
    Exact,
    /// Any subset of the elements.
    Subset,
    /// A subset that is not empty and holds every element that the formulas mention. This is
    /// what a sort without a scope has during a search.
    Inhabited,
}

/// A sort whose elements are numbered from 1 to `size`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub sort: Sort,
    pub size: u32,
    pub members: Members,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    pub extents: Vec<Extent>,
    /// The scope of `Int`.
    pub int: Option<u32>,
}

impl Bounds {
    pub fn is_empty(&self) -> bool {
        self.extents.is_empty() && self.int.is_none()
    }

    pub fn extent(&self, sort: Sort) -> Option<Extent> {
        self.extents.iter().copied().find(|extent| extent.sort == sort)
    }

    /// Whether some elements of the sort may be no members of it.
    pub fn is_partial(&self, sort: Sort) -> bool {
        self.extent(sort).is_some_and(|extent| extent.members != Members::Exact)
    }

    pub fn ints(&self) -> Option<RangeInclusive<i64>> {
        self.int.map(int_range)
    }

    /// The numbers that stand for the values of a sort that can be grounded: 0 and 1 for Bool,
    /// and otherwise the integer, the element's number or the constructor's.
    pub fn codes(&self, store: &Store, sort: Sort) -> Option<RangeInclusive<i64>> {
        match sort.head()? {
            Head::Bool => Some(0..=1),
            Head::Int => self.ints(),
            Head::Uninterpreted(_) => Some(1..=self.extent(sort)?.size.into()),
            _ => {
                let constructors = &store.datatype(sort)?.constructors;
                let plain = constructors.iter().all(|constructor| constructor.fields.is_empty());
                plain.then(|| 0..=constructors.len() as i64 - 1)
            }
        }
    }

    pub fn size(&self, store: &Store, sort: Sort) -> Option<u64> {
        self.codes(store, sort).map(|codes| (codes.end() - codes.start() + 1) as u64)
    }
}

/// Why `sort` cannot lie inside an array or datatype: not all of its values are members.
pub fn cannot_nest(sort: Sort) -> Reason {
    let cause = format!("an array or datatype over {sort}, given its kind of scope");
    Reason::Unsupported { cause, term: None }
}

/// The value that `code` stands for; see [`Bounds::codes`].
pub fn decode(sort: Sort, code: i64) -> Value {
    match sort.head() {
        Some(Head::Bool) => Value::Bool(code == 1),
        Some(Head::Int) => Value::Number(RBig::from(code)),
        Some(Head::Uninterpreted(_)) => Value::Element(code as u32),
        _ => Value::Constructed(code as u32, [].into()),
    }
}

/// Calls `visit` with every tuple that takes one number from each range, until it fails.
pub fn each_tuple<E>(
    ranges: &[RangeInclusive<i64>],
    mut visit: impl FnMut(&[i64]) -> Result<(), E>,
) -> Result<(), E> {
    if ranges.iter().any(RangeInclusive::is_empty) {
        return Ok(());
    }
    let mut tuple: Vec<i64> = ranges.iter().map(|range| *range.start()).collect();
    loop {
        visit(&tuple)?;
        let Some(last) = (0..tuple.len()).rfind(|&at| tuple[at] < *ranges[at].end()) else {
            return Ok(());
        };
        tuple[last] += 1;
        (last + 1..tuple.len()).for_each(|at| tuple[at] = *ranges[at].start());
    }
}
