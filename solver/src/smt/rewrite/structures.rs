//! Arrays and datatypes.

use smtls_terms::Sort;

use super::{LIFTING_STEPS, READING_STEPS};
use crate::smt::term::{Args, Kind, Term, Terms};

impl Terms {
    pub(super) fn structure_eq(&mut self, a: Term, b: Term) -> Term {
        match (self.kind(a), self.kind(b)) {
            (Kind::Construct(c), Kind::Construct(d)) if c != d => return Term::FALSE,
            (Kind::Construct(_), Kind::Construct(_)) | (Kind::ConstArray, Kind::ConstArray) => {
                return self.cached((Kind::Eq, a, b), |terms| {
                    let pairs = terms.owned_args(a).into_iter().zip(terms.owned_args(b));
                    let equal: Args = pairs.map(|(a, b)| terms.eq(a, b)).collect();
                    terms.and(&equal)
                });
            }
            _ => {}
        }
        for (a, b) in [(a, b), (b, a)] {
            if self.is_value(b)
                && let Some(lifted) = self.lift(Kind::Eq, a, b)
            {
                return lifted;
            }
            if self.kind(a) == Kind::Store && self.args(a)[0] == b {
                let [_, index, value] = self.first_args(a);
                let old = self.select(b, index);
                return smtls_terms::with_stack(|| self.eq(old, value));
            }
        }
        self.atomic_eq(a, b)
    }

    /// Different values, or different offsets from one address.
    fn plainly_differ(&self, a: Term, b: Term) -> bool {
        let parts = |term| {
            matches!(self.kind(term), Kind::Sum | Kind::BvSum).then(|| &self.args(term)[1..])
        };
        let is_one = |factor| {
            self.as_word(factor).is_some_and(|n| n.is_one())
                || self.as_number(factor).is_some_and(|n| n.is_one())
        };
        a != b
            && match (parts(a), parts(b)) {
                (Some(a), Some(b)) => a == b,
                (Some(&[factor, base]), None) => base == b && is_one(factor),
                (None, Some(&[factor, base])) => base == a && is_one(factor),
                _ => self.is_value(a) && self.is_value(b),
            }
    }

    /// The read as an application, whatever the array is.
    pub fn atomic_select(&mut self, array: Term, index: Term) -> Term {
        self.make(Kind::Select, self.sort(array).args()[1], &[array, index])
    }

    pub fn select(&mut self, mut array: Term, index: Term) -> Term {
        while self.kind(array) == Kind::Store && self.plainly_differ(self.args(array)[1], index) {
            array = self.args(array)[0];
        }
        let kind = self.kind(array);
        match kind {
            Kind::ConstArray => self.args(array)[0],
            Kind::Store if self.args(array)[1] == index => self.args(array)[2],
            Kind::Store | Kind::Ite if self.caches.held_reads.is_some() => {
                self.caches.held_reads = Some(true);
                self.atomic_select(array, index)
            }
            Kind::Store | Kind::Ite => self.cached((Kind::Select, array, index), |terms| {
                if terms.caches.read > READING_STEPS {
                    return terms.atomic_select(array, index);
                }
                let [first, second, third] = terms.first_args(array);
                if kind == Kind::Ite {
                    terms.caches.read += 1;
                    let (then, otherwise) =
                        (terms.select(second, index), terms.select(third, index));
                    return terms.ite(first, then, otherwise);
                }
                let hit = terms.eq(second, index);
                terms.caches.read += 1;
                let old = terms.select(first, index);
                terms.ite(hit, third, old)
            }),
            _ => self.atomic_select(array, index),
        }
    }

    pub fn store(&mut self, mut array: Term, index: Term, value: Term) -> Term {
        if self.kind(array) == Kind::Store && self.args(array)[1] == index {
            array = self.args(array)[0];
        }
        let unchanged = self.kind(value) == Kind::Select && self.args(value) == [array, index]
            || self.kind(array) == Kind::ConstArray && self.args(array)[0] == value;
        if unchanged {
            return array;
        }
        self.make(Kind::Store, self.sort(array), &[array, index, value])
    }

    /// Applies a selector or `Tag` to both branches of an `ite` when one is a constructor term.
    fn through_ite(&mut self, kind: Kind, subject: Term) -> Option<Term> {
        let built = |branch: &Term| matches!(self.kind(*branch), Kind::Construct(_));
        if self.kind(subject) != Kind::Ite
            || !self.args(subject)[1..].iter().any(built)
            || self.caches.lifted > LIFTING_STEPS
        {
            return None;
        }
        Some(self.cached((kind, subject, subject), |terms| {
            terms.caches.lifted += 1;
            let [condition, then, otherwise] = terms.first_args(subject);
            let [then, otherwise] = [then, otherwise].map(|branch| match kind {
                Kind::Field(constructor, field) => terms.field(constructor, field, branch),
                _ => terms.tag(branch),
            });
            terms.ite(condition, then, otherwise)
        }))
    }

    pub fn atomic_field(&mut self, constructor: u32, field: u32, subject: Term) -> Term {
        let shape = self.sorts.shape(self.sort(subject));
        let sort = shape.constructors[constructor as usize][field as usize];
        self.make(Kind::Field(constructor, field), sort, &[subject])
    }

    pub fn field(&mut self, constructor: u32, field: u32, subject: Term) -> Term {
        if self.kind(subject) == Kind::Construct(constructor) {
            return self.args(subject)[field as usize];
        }
        self.through_ite(Kind::Field(constructor, field), subject)
            .unwrap_or_else(|| self.atomic_field(constructor, field, subject))
    }

    pub fn tag_value(&mut self, constructor: u32) -> Term {
        self.make(Kind::Element(constructor + 1), self.tag_sort, &[])
    }

    pub fn tag(&mut self, subject: Term) -> Term {
        match self.kind(subject) {
            Kind::Construct(constructor) => self.tag_value(constructor),
            _ => self
                .through_ite(Kind::Tag, subject)
                .unwrap_or_else(|| self.make(Kind::Tag, self.tag_sort, &[subject])),
        }
    }

    pub fn is(&mut self, constructor: u32, subject: Term) -> Term {
        let sort: Sort = self.sort(subject);
        let shape = self.sorts.shape(sort);
        if shape.constructors.len() == 1 {
            return Term::TRUE;
        }
        if shape.enumeration {
            let member = self.make(Kind::Construct(constructor), sort, &[]);
            return self.eq(subject, member);
        }
        let (tag, wanted) = (self.tag(subject), self.tag_value(constructor));
        self.eq(tag, wanted)
    }
}
