//! Simplifying constructors of selectors and testers.

use smtls_terms::Sort;

use crate::term::{Kind, Term, Terms};
use crate::tuning;

impl Terms {
    /// Applies a selector or `Tag` to both branches of an `ite` when one is a constructor term.
    fn through_ite(&mut self, kind: Kind, subject: Term) -> Option<Term> {
        let built = |branch: &Term| matches!(self.kind(*branch), Kind::Construct(_));
        if self.kind(subject) != Kind::Ite
            || !self.args(subject)[1..].iter().any(built)
            || self.caches.lifted > tuning::lifting_steps()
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
