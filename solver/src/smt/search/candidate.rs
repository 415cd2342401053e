//! A model made from one proposal, and the search for flaws in it.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{Sort, UBig, with_stack};

use super::Search;
use super::arrays::ArrayTables;
use super::axioms::{Lemma, tangents};
use crate::answer::Reason;
use crate::model::{Table, Value};
use crate::smt::budget::Outcome;
use crate::smt::egraph::{self, NodeId};
use crate::smt::interpretation::{Head, Interpretation, head};
use crate::smt::rational::Rational;
use crate::smt::rewrite::Linear;
use crate::smt::sorts::Class;
use crate::smt::term::{Kind, Symbol, Term, Terms};
use crate::smt::values::{Domains, Names, Universes, commonest};

pub enum Verdict {
    /// The lemmas rule this proposal out.
    Flawed(Vec<Lemma>),
    /// Right, but for this product and perhaps others.
    WrongProducts(Term, Vec<Lemma>, GroundModel),
    Consistent(GroundModel),
}

/// Satisfies everything but the quantifiers.
pub struct GroundModel {
    pub interpretation: Interpretation,
    pub names: Names,
    /// The quantified formulas that it is meant to satisfy.
    pub universals: Vec<Term>,
}

pub struct Candidate<'a> {
    pub search: &'a mut Search,
    pub lemmas: Vec<Lemma>,
    numbers: Vec<Rational>,
    /// By root, for the sorts whose values are classes.
    pub values: Vec<Option<Value>>,
    pub universes: Universes,
    pub names: Names,
    pub arrays: FxHashMap<Sort, Option<ArrayTables>>,
    /// By root: a constructor term of the class.
    pub constructors: FxHashMap<NodeId, Term>,
    /// How many classes without a constructor have a value, and the step between their numbers.
    pub unbuilt: u64,
    pub stride: u64,
}

impl Search {
    pub(super) fn number(&self, term: Term, numbers: &[Rational]) -> Rational {
        let of = |part: Term| &numbers[self.columns.get(part).expect("it is encoded") as usize];
        if !matches!(self.terms.kind(term), Kind::Sum | Kind::Number(_)) {
            return of(term).clone();
        }
        let Linear { constant, parts } = Linear::of(&self.terms, term);
        parts.iter().fold(constant, |sum, (part, factor)| &sum + &(factor * of(*part)))
    }
}

impl Candidate<'_> {
    pub fn examine(search: &mut Search) -> Outcome<Verdict> {
        let mut stride = 1;
        loop {
            let mut candidate = Candidate {
                lemmas: vec![],
                numbers: search.theories.arithmetic.values(),
                values: vec![None; search.theories.egraph.count() as usize],
                universes: Universes::default(),
                names: FxHashMap::default(),
                arrays: FxHashMap::default(),
                constructors: FxHashMap::default(),
                unbuilt: 0,
                stride,
                search: &mut *search,
            };
            if let Some(verdict) = candidate.verdict()? {
                return Ok(verdict);
            }
            search.budget.limits.check_time()?;
            stride =
                stride.checked_mul(2).ok_or(Reason::Internal("datatype values collide".into()))?;
        }
    }

    pub fn terms(&self) -> &Terms {
        &self.search.terms
    }

    pub fn domains(&self) -> Domains<'_> {
        Domains { sorts: &self.terms().sorts, universes: &self.universes }
    }

    pub fn root(&self, term: Term) -> NodeId {
        self.search.theories.egraph.root(self.search.nodes[&term])
    }

    /// `None` when the values made up for datatypes collide with others.
    fn verdict(&mut self) -> Outcome<Option<Verdict>> {
        self.check_cycles()?;
        if !self.lemmas.is_empty() {
            return Ok(Some(Verdict::Flawed(std::mem::take(&mut self.lemmas))));
        }
        self.number_elements();
        self.check_classes()?;
        self.check_arrays()?;
        let mut tables = self.check_functions()?;
        if !self.check_datatype_equations()? {
            return Ok(None);
        }

        if !self.lemmas.is_empty() {
            return Ok(Some(Verdict::Flawed(std::mem::take(&mut self.lemmas))));
        }
        for place in 0..self.search.unknowns.len() {
            let unknown = self.search.unknowns[place];
            let table = Table { entries: BTreeMap::new(), default: self.value(unknown)? };
            tables.insert(head(self.terms(), unknown), table);
        }
        let interpretation = Interpretation { tables, universes: self.universes.clone() };
        self.check_postponed(&interpretation)?;
        if !self.lemmas.is_empty() {
            return Ok(Some(Verdict::Flawed(std::mem::take(&mut self.lemmas))));
        }
        let wrong_product = self.check_products();
        let search = &*self.search;
        let is_true =
            |atom: &Term| search.literals.get(*atom).is_some_and(|l| search.circuit.value(l));
        let model = GroundModel {
            universals: search.quantifiers.iter().copied().filter(is_true).collect(),
            interpretation,
            names: std::mem::take(&mut self.names),
        };
        Ok(Some(match wrong_product {
            Some(product) => {
                Verdict::WrongProducts(product, std::mem::take(&mut self.lemmas), model)
            }
            None => Verdict::Consistent(model),
        }))
    }

    /// Makes each class of an uninterpreted sort a member of it.
    fn number_elements(&mut self) {
        let Search { terms, members, theories, .. } = &*self.search;
        let mut last = FxHashMap::<Sort, u32>::default();
        // The domain elements keep their numbers, and other classes fill the gaps.
        for numbered in [true, false] {
            for &(term, node) in members {
                let (sort, root) = (terms.sort(term), theories.egraph.root(node) as usize);
                if terms.class(term) != Class::Uninterpreted || self.values[root].is_some() {
                    continue;
                }
                let number = match terms.kind(term) {
                    Kind::Element(number) => number,
                    _ if numbered => continue,
                    _ => {
                        let last = last.entry(sort).or_default();
                        *last += 1;
                        while self.names.contains_key(&(sort, *last)) {
                            *last += 1;
                        }
                        *last
                    }
                };
                self.values[root] = Some(Value::Element(number));
                self.names.insert((sort, number), term);
                self.universes.entry(sort).or_default().push(number);
            }
        }
        self.universes.values_mut().for_each(|members| members.sort_unstable());
    }

    /// The value of an encoded term.
    pub fn value(&mut self, term: Term) -> Outcome<Value> {
        let search = &*self.search;
        Ok(match search.terms.class(term) {
            Class::Bool => Value::Bool(match search.literals.get(term) {
                Some(literal) => search.circuit.value(literal) != term.is_negated(),
                None => self.root(term) == egraph::TRUE,
            }),
            Class::Int | Class::Real => Value::Number(search.number(term, &self.numbers).to_big()),
            Class::Bits(_) => {
                let byte = |bits: &[batsat::Lit]| {
                    bits.iter()
                        .rfold(0, |byte, &bit| byte << 1 | u8::from(search.circuit.value(bit)))
                };
                let bytes: smallvec::SmallVec<[u8; 16]> =
                    search.words[&term].chunks(8).map(byte).collect();
                Value::BitVector(UBig::from_le_bytes(&bytes))
            }
            class => {
                let (root, sort) = (self.root(term), search.terms.sort(term));
                if let Some(known) = &self.values[root as usize] {
                    return Ok(known.clone());
                }
                search.budget.step(&search.terms)?;
                let value = with_stack(|| match class {
                    Class::Array => self.array_value(root, sort),
                    _ => self.datatype_value(root, sort),
                })?;
                self.values[root as usize].insert(value).clone()
            }
        })
    }

    /// Asks for the equation between two terms to be decided, unless they are in one class.
    pub fn compare(&mut self, a: Term, b: Term) {
        if self.root(a) != self.root(b) {
            self.lemmas.push(Lemma::Compare(a.min(b), a.max(b)));
        }
    }

    /// Numbers and words that congruence made equal must be equal in their own theories.
    fn check_classes(&mut self) -> Outcome<()> {
        let members = self.search.members.iter();
        let shared: Vec<_> = members
            .filter(|member| self.terms().class(member.0).is_interpreted())
            .copied()
            .collect();
        let term_of: FxHashMap<NodeId, Term> =
            shared.iter().map(|&(term, node)| (node, term)).collect();
        let mut unequal = FxHashSet::default();
        for &(term, node) in &shared {
            if let Some(other) = self.search.theories.egraph.neighbour(node)
                && self.value(term)? != self.value(term_of[&other])?
            {
                unequal.insert(self.root(term));
            }
        }
        // Every link of such a class, since mending one alone moves the difference to the next.
        for (term, node) in shared {
            if let Some(other) = self.search.theories.egraph.neighbour(node)
                && unequal.contains(&self.root(term))
            {
                let other = term_of[&other];
                self.lemmas.push(Lemma::Compare(term.min(other), term.max(other)));
            }
        }
        Ok(())
    }

    /// Equal arguments must give equal results. Returns the tables of the functions.
    fn check_functions(&mut self) -> Outcome<FxHashMap<Head, Table<Vec<Value>>>> {
        let mut calls = FxHashMap::<(Head, Vec<Value>), (Term, Value)>::default();
        for place in 0..self.search.members.len() {
            let term = self.search.members[place].0;
            let (kind, args) = (self.terms().kind(term), self.terms().owned_args(term));
            let uninterpreted =
                matches!(kind, Kind::Apply(_) | Kind::Field(..)) && !args.is_empty();
            if !uninterpreted && !self.search.is_postponed(term) {
                continue;
            }
            if let Kind::Field(constructor, _) = kind
                && let Some(&built) = self.constructors.get(&self.root(args[0]))
                && self.terms().kind(built) == Kind::Construct(constructor)
            {
                continue;
            }
            let values = args.iter().map(|&arg| self.value(arg)).collect::<Outcome<Vec<_>>>()?;
            let result = self.value(term)?;
            match calls.entry((head(self.terms(), term), values)) {
                Entry::Vacant(entry) => drop(entry.insert((term, result))),
                Entry::Occupied(entry) if entry.get().1 == result => {}
                Entry::Occupied(entry) => {
                    let others = self.terms().owned_args(entry.get().0);
                    args.into_iter().zip(others).for_each(|(a, b)| self.compare(a, b));
                    let other = entry.get().0;
                    if self.terms().class(term).is_interpreted() {
                        self.compare(term, other);
                    }
                }
            }
        }
        let mut tables = FxHashMap::<Head, Table<Vec<Value>>>::default();
        if !self.lemmas.is_empty() {
            return Ok(tables);
        }
        for ((head, args), (term, result)) in calls {
            let first = || self.domains().first(self.terms().sort(term));
            let table = tables
                .entry(head)
                .or_insert_with(|| Table { entries: BTreeMap::new(), default: first() });
            table.entries.insert(args, result);
        }
        for ((kind, _), table) in &mut tables {
            if let Kind::Apply(id) = *kind
                && matches!(self.terms().symbols[id as usize].0, Symbol::Declared(_))
                && let Some(usual) = commonest(table.entries.values())
            {
                table.entries.retain(|_, result| *result != usual);
                table.default = usual;
            }
        }
        Ok(tables)
    }

    /// Returns a product whose value is wrong, having asked for tangents at all such.
    fn check_products(&mut self) -> Option<Term> {
        let mut wrong = None;
        for place in 0..self.search.members.len() {
            let term = self.search.members[place].0;
            if self.terms().kind(term) != Kind::Product {
                continue;
            }
            let [p, q] =
                self.terms().first_args(term).map(|arg| self.search.number(arg, &self.numbers));
            if &p * &q != self.search.number(term, &self.numbers) {
                wrong = wrong.or(Some(term));
                if p.is_small() && q.is_small() {
                    self.lemmas.push(Lemma::Formula(tangents(
                        &mut self.search.terms,
                        term,
                        &p,
                        &q,
                    )));
                }
            }
        }
        wrong
    }
}
