//! Simplifying constructors of reads and writes.

use crate::term::{Kind, Term, Terms};
use crate::tuning;

impl Terms {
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
                if terms.caches.read > tuning::reading_steps() {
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
            _ if self.is_value(index) => self.atomic_select(array, index),
            _ => match self.few_indices(array, index) {
                Some(indices) => self.cached((Kind::Select, array, index), |terms| {
                    let first = terms.atomic_select(array, indices[0]);
                    indices[1..].iter().fold(first, |others, &place| {
                        let (hit, element) =
                            (terms.eq(index, place), terms.atomic_select(array, place));
                        terms.ite(hit, element, others)
                    })
                }),
                None => self.atomic_select(array, index),
            },
        }
    }

    /// All indices of a small array, such as a register file, which is best taken as its elements.
    /// Triggers need their reads whole.
    fn few_indices(&mut self, array: Term, other: Term) -> Option<Vec<Term>> {
        let width = self.sort(array).args()[0].width()?;
        let is_ground = !self.has_variable(array) && !self.has_variable(other);
        (tuning::small_arrays() && width <= tuning::widest_small_index() && is_ground)
            .then(|| (0..1u32 << width).map(|index| self.word(index.into(), width)).collect())
    }

    /// An equation with a small array that has been written to, element by element.
    pub fn elements_agree(&mut self, a: Term, b: Term) -> Option<Term> {
        let is_written = |side: Term| matches!(self.kind(side), Kind::Store | Kind::Ite);
        // Substitution does better with a constant.
        if !is_written(a) && !is_written(b) || self.is_unknown(a) || self.is_unknown(b) {
            return None;
        }
        let mut equations = vec![];
        for index in self.few_indices(a, b)? {
            let [a, b] = [a, b].map(|side| self.select(side, index));
            equations.push(smtls_terms::with_stack(|| self.eq(a, b)));
        }
        Some(self.and(&equations))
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
}
