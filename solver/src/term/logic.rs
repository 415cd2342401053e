//! Connectives, equality and `ite`.

use smtls_terms::Sort;

use crate::term::sorts::Class;
use crate::term::{Args, Kind, Term, Terms};
use crate::tuning;

/// A summary of the terms at the ends of a tree of `ite`s.
#[derive(Clone, Copy)]
pub struct Leaves {
    /// One bit for each value, by hash.
    values: [u128; 2],
    /// Some leaf is not a value.
    open: bool,
}

impl Leaves {
    fn meets(self, other: Leaves) -> bool {
        self.values[0] & other.values[0] != 0 || self.values[1] & other.values[1] != 0
    }
}

impl Terms {
    pub fn and(&mut self, args: &[Term]) -> Term {
        let mut args: Args = args.iter().copied().filter(|&arg| arg != Term::TRUE).collect();
        args.sort_unstable();
        args.dedup();
        if args.first() == Some(&Term::FALSE) || args.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Term::FALSE;
        }
        match args[..] {
            [] => Term::TRUE,
            [only] => only,
            _ => self.make(Kind::And, Sort::bool(), &args),
        }
    }

    pub fn or(&mut self, args: &[Term]) -> Term {
        let negated: Args = args.iter().map(|&arg| !arg).collect();
        !self.and(&negated)
    }

    fn iff(&mut self, a: Term, b: Term) -> Term {
        let negate = a.is_negated() != b.is_negated();
        let (a, b) = (a.positive().min(b.positive()), a.positive().max(b.positive()));
        let same = match a {
            _ if a == b => Term::TRUE,
            Term::TRUE => b,
            _ => self.make(Kind::Eq, Sort::bool(), &[a, b]),
        };
        same.negated_if(negate)
    }

    pub fn ite(&mut self, condition: Term, mut then: Term, mut otherwise: Term) -> Term {
        if condition.is_negated() {
            return self.ite(!condition, otherwise, then);
        }
        if condition == Term::TRUE {
            return then;
        }
        if self.kind(then) == Kind::Ite && self.args(then)[0] == condition {
            then = self.args(then)[1];
        }
        if self.kind(otherwise) == Kind::Ite && self.args(otherwise)[0] == condition {
            otherwise = self.args(otherwise)[2];
        }
        if then == otherwise {
            return then;
        }
        if self.class(then) == Class::Bool {
            return self.formula_ite(condition, then, otherwise);
        }
        let ite = self.make(Kind::Ite, self.sort(then), &[condition, then, otherwise]);
        let (a, b) = (self.leaves(then), self.leaves(otherwise));
        let values = [a.values[0] | b.values[0], a.values[1] | b.values[1]];
        if values != [0, 0] {
            self.caches.leaves.insert(ite, Leaves { values, open: a.open || b.open });
        }
        ite
    }

    fn formula_ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        if then == Term::TRUE || then == condition {
            self.or(&[condition, otherwise])
        } else if then == Term::FALSE || then == !condition {
            self.and(&[!condition, otherwise])
        } else if otherwise == Term::TRUE || otherwise == !condition {
            self.or(&[!condition, then])
        } else if otherwise == Term::FALSE || otherwise == condition {
            self.and(&[condition, then])
        } else if then == !otherwise {
            self.iff(condition, then)
        } else {
            let negate = then.is_negated();
            let args = [condition, then.positive(), otherwise.negated_if(negate)];
            self.make(Kind::Ite, Sort::bool(), &args).negated_if(negate)
        }
    }

    fn leaves(&self, term: Term) -> Leaves {
        let mut values = [0, 0];
        if self.is_value(term) {
            let hash = match self.kind(term) {
                Kind::Number(id) | Kind::Bits(id) => id as usize,
                _ => term.index(),
            };
            values[hash >> 7 & 1] = 1 << (hash & 127);
            return Leaves { values, open: false };
        }
        let known = (self.kind(term) == Kind::Ite).then(|| self.caches.leaves.get(&term));
        known.flatten().copied().unwrap_or(Leaves { values, open: true })
    }

    /// A value, or an `ite` that chooses among values.
    pub fn is_choice_of_values(&self, term: Term) -> bool {
        !self.leaves(term).open
    }

    /// Moves a comparison with `value` into an `ite` that has values at its ends, where it folds.
    /// Program counters and state machines then become plain Boolean structure.
    pub fn lift(&mut self, relation: Kind, ite: Term, value: Term) -> Option<Term> {
        if self.kind(ite) != Kind::Ite {
            return None;
        }
        let leaves = *self.caches.leaves.get(&ite)?;
        if relation == Kind::Eq && !leaves.open && !leaves.meets(self.leaves(value)) {
            return Some(Term::FALSE);
        }
        if self.caches.lifted > tuning::lifting_steps() || leaves.open && relation != Kind::Eq {
            return None;
        }
        Some(self.cached((relation, ite, value), |terms| {
            terms.caches.lifted += 1;
            let [condition, then, otherwise] = terms.first_args(ite);
            let [then, otherwise] = [then, otherwise].map(|branch| match relation {
                Kind::AtMost => terms.at_most(branch, value),
                Kind::AtLeast => terms.at_most(value, branch),
                _ => terms.lift(relation, branch, value).unwrap_or_else(|| terms.eq(branch, value)),
            });
            terms.ite(condition, then, otherwise)
        }))
    }

    pub fn eq(&mut self, a: Term, b: Term) -> Term {
        if a == b {
            return Term::TRUE;
        }
        match self.class(a) {
            Class::Bool => self.iff(a, b),
            Class::Int | Class::Real => self.compare(Kind::Eq, a, b),
            Class::Bits(_) => self.bv_eq(a, b),
            Class::Array => self.elements_agree(a, b).unwrap_or_else(|| self.structure_eq(a, b)),
            Class::Text => {
                self.simpler_word_equation(a, b).unwrap_or_else(|| self.structure_eq(a, b))
            }
            Class::Language => self.same_language(a, b).unwrap_or_else(|| self.atomic_eq(a, b)),
            _ => self.structure_eq(a, b),
        }
    }

    /// The equation as an atom, whatever its sides are.
    pub fn atomic_eq(&mut self, a: Term, b: Term) -> Term {
        match () {
            _ if a == b => Term::TRUE,
            _ if self.is_value(a) && self.is_value(b) => Term::FALSE,
            _ => self.make(Kind::Eq, Sort::bool(), &[a.min(b), a.max(b)]),
        }
    }

    fn structure_eq(&mut self, a: Term, b: Term) -> Term {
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

    pub fn distinct(&mut self, args: &[Term]) -> Term {
        if args.len() > 2 {
            let sort = self.sort(args[0]);
            if self.sorts.size(sort, &|_| u64::MAX) < args.len() as u64 {
                return Term::FALSE;
            }
        }
        if args.len() <= tuning::most_pairwise()
            || args.len() <= tuning::most_pairwise_words() && self.width(args[0]) > 0
        {
            return self.pairwise_distinct(args);
        }
        let mut sorted = args.to_vec();
        sorted.sort_unstable();
        if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            return Term::FALSE;
        }
        if sorted.iter().all(|&arg| self.is_value(arg)) {
            return Term::TRUE;
        }
        self.make(Kind::Distinct, Sort::bool(), &sorted)
    }

    fn pairwise_distinct(&mut self, args: &[Term]) -> Term {
        let mut pairs = vec![];
        for (place, &a) in args.iter().enumerate() {
            pairs.extend(args[..place].iter().map(|&b| !self.eq(a, b)));
        }
        self.and(&pairs)
    }
}
