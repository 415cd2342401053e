//! The sorts that a function takes and gives.

use smallvec::SmallVec;
use smtls_terms::Sort;

/// Any parameter in its sorts may stand for another sort at each use.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub params: SmallVec<[Sort; 3]>,
    pub result: Sort,
    /// The parameter that takes any further arguments.
    pub repeated: Option<usize>,
}

impl Signature {
    pub fn new(params: impl AsRef<[Sort]>, result: Sort) -> Signature {
        Signature { params: params.as_ref().into(), result, repeated: None }
    }

    pub fn takes(&self, count: usize) -> bool {
        count == self.params.len() || self.repeated.is_some() && count > self.params.len()
    }

    /// Which parameter takes argument `index` of `count`.
    #[inline]
    pub fn position(&self, index: usize, count: usize) -> usize {
        match self.repeated {
            Some(repeated) if index > repeated => {
                index.saturating_sub(count.saturating_sub(self.params.len())).max(repeated)
            }
            _ => index,
        }
    }

    #[inline]
    pub fn param(&self, index: usize, count: usize) -> Sort {
        self.params[self.position(index, count)]
    }

    pub fn is_polymorphic(&self) -> bool {
        self.params.iter().chain([&self.result]).any(|sort| sort.has_parameter())
    }
}
