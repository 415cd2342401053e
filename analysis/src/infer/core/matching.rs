//! Matching a signature's sorts against those of the arguments.

use smallvec::SmallVec;
use smtls_terms::{Sort, SortKind, with_stack};

use crate::base::signature::Signature;

/// What the parameters of one signature stand for in one application. Parameters in the
/// arguments' own sorts are fixed, and match only themselves.
#[derive(Clone, Default)]
pub(crate) struct Bindings(SmallVec<[(Sort, Sort); 3]>);

impl Bindings {
    pub fn get(&self, parameter: Sort) -> Option<Sort> {
        self.0.iter().find(|(known, _)| *known == parameter).map(|(_, value)| *value)
    }

    #[inline]
    pub fn unify(&mut self, pattern: Sort, actual: Sort) -> bool {
        if pattern.has_parameter() {
            self.unify_parameters(pattern, actual)
        } else {
            join(pattern, actual).is_some()
        }
    }

    fn unify_parameters(&mut self, pattern: Sort, actual: Sort) -> bool {
        match (pattern.kind(), actual.kind()) {
            (SortKind::Parameter(_), _) => {
                match self.0.iter_mut().find(|(known, _)| *known == pattern) {
                    Some((_, value)) => {
                        join(*value, actual).map(|joined| *value = joined).is_some()
                    }
                    None => {
                        self.0.push((pattern, actual));
                        true
                    }
                }
            }
            (SortKind::Apply(_, patterns), SortKind::Error | SortKind::Hole) => {
                self.all(patterns.iter().map(|&pattern| (pattern, actual)), pattern)
            }
            (SortKind::Apply(head, patterns), SortKind::Apply(other, actuals)) => {
                head == other
                    && patterns.len() == actuals.len()
                    && self.all(patterns.iter().copied().zip(actuals.iter().copied()), pattern)
            }
            _ => false,
        }
    }

    #[inline]
    fn all(&mut self, mut pairs: impl Iterator<Item = (Sort, Sort)>, whole: Sort) -> bool {
        let mut unify = || pairs.all(|(pattern, actual)| self.unify(pattern, actual));
        if whole.size() < 32 { unify() } else { with_stack(unify) }
    }

    /// Takes over what `other` says of the parameters that are not yet settled.
    pub fn adopt(&mut self, other: Bindings) {
        for (parameter, value) in other.0 {
            if self.get(parameter).is_none() {
                self.0.push((parameter, value));
            }
        }
    }

    /// `pattern` with a hole for each parameter that nothing has settled.
    pub fn instantiate(&self, pattern: Sort) -> Sort {
        pattern.substitute(&|parameter| self.get(parameter).unwrap_or(Sort::HOLE))
    }

    /// `pattern` for a message, which keeps the names of unsettled parameters.
    pub fn describe(&self, pattern: Sort) -> Sort {
        pattern.substitute(&|parameter| self.get(parameter).unwrap_or(parameter))
    }
}

/// The sort that both can be, filling the holes and errors of each from the other.
#[inline]
pub(in crate::infer) fn join(a: Sort, b: Sort) -> Option<Sort> {
    let is_vague = |sort: Sort| sort.has_hole() || sort.has_error();
    match a == b {
        true => Some(a),
        false if is_vague(a) || is_vague(b) => join_vague(a, b),
        false => None,
    }
}

fn join_vague(a: Sort, b: Sort) -> Option<Sort> {
    match (a.kind(), b.kind()) {
        (SortKind::Hole, _) => Some(b),
        (_, SortKind::Hole | SortKind::Error) => Some(a),
        (SortKind::Error, _) => Some(b),
        (SortKind::Apply(head, xs), SortKind::Apply(other, ys))
            if head == other && xs.len() == ys.len() =>
        {
            let args: Option<Box<[Sort]>> =
                with_stack(|| xs.iter().zip(ys).map(|(&x, &y)| join(x, y)).collect());
            Some(Sort::apply(head.clone(), args?))
        }
        _ => None,
    }
}

pub(in crate::infer) fn accepts(signature: &Signature, sorts: &[Sort]) -> bool {
    let mut bindings = Bindings::default();
    signature.takes(sorts.len())
        && sorts
            .iter()
            .enumerate()
            .all(|(index, &sort)| bindings.unify(signature.param(index, sorts.len()), sort))
}
