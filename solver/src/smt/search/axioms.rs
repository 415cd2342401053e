//! Facts of the theories, added as clauses between two proposals.

use batsat::Lit;
use smtls_terms::{Op, Sort};

use super::Search;
use super::counting::as_diagram;
use super::formulas::{BOTH, NEGATIVE, POSITIVE};
use super::postponed::cheap_facts;
use crate::smt::budget::Outcome;
use crate::smt::rational::Rational;
use crate::smt::rewrite::Linear;
use crate::smt::sorts::Class;
use crate::smt::term::{Args, Kind, Symbol, Term, Terms};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Lemma {
    /// What a term's operator means.
    Define(Term),
    /// What follows when an atom is true.
    Holds(Term),
    /// What follows when an atom is false.
    Fails(Term),
    /// Some constructor built this term.
    Split(Term),
    /// These two are equal or not, for every theory alike.
    Compare(Term, Term),
    /// A `store` leaves this index alone, unless it is the one written.
    ReadOverWrite {
        store: Term,
        index: Term,
    },
    ReadConstant {
        array: Term,
        index: Term,
    },
    /// A constant array has an index beside these.
    ReadElsewhere {
        array: Term,
        indices: Vec<Term>,
    },
    /// An atom about a count agrees with its decision diagram.
    Count(Term),
    /// The circuit of a postponed operator.
    Build(Term),
    /// No fact, but a formula that the next proposal should make true if it can.
    Try(Term),
    Formula(Term),
    Clause(Vec<Lit>),
}

impl Search {
    pub(super) fn require(&mut self, lemma: Lemma) {
        // Most are asked for once anyway, and a wish may be repeated.
        let unrecorded = matches!(
            lemma,
            Lemma::Define(_) | Lemma::Holds(_) | Lemma::Fails(_) | Lemma::Split(_) | Lemma::Try(_)
        );
        if unrecorded || self.lemmas.insert(lemma.clone()) {
            self.pending.push(lemma);
        }
    }

    /// Adds the pending lemmas, and those that their terms call for.
    pub(super) fn settle(&mut self) -> Outcome<()> {
        while let Some(&element) = self.terms.elements.get(self.elements) {
            self.node(element)?;
            self.elements += 1;
        }
        while !self.pending.is_empty() {
            for lemma in std::mem::take(&mut self.pending) {
                let added = self.add_lemma(lemma);
                self.hopeful = false;
                added.inspect_err(|_| self.is_broken = true)?;
            }
        }
        self.share_equations().inspect_err(|_| self.is_broken = true)
    }

    fn assert_equal(&mut self, a: Term, b: Term) -> Outcome<()> {
        let equal = self.shared_equation(a, b, POSITIVE)?;
        self.circuit.add(&[equal]);
        Ok(())
    }

    fn add_lemma(&mut self, lemma: Lemma) -> Outcome<()> {
        self.budget.step(&self.terms)?;
        self.circuit.reserve(0, &self.budget.limits)?;
        match lemma {
            Lemma::Define(term) => self.define(term)?,
            Lemma::Holds(atom) if self.terms.kind(atom) == Kind::Forall => {
                self.add_universal(atom)?
            }
            Lemma::Holds(distinct) => {
                // Arguments differ when a function maps them to different values.
                let holds = self.literal(distinct, POSITIVE)?;
                let rank = self.terms.symbol(Symbol::Fresh, self.terms.tag_sort);
                for (place, arg) in (0..).zip(self.terms.owned_args(distinct)) {
                    let ranked = self.terms.make(rank, self.terms.tag_sort, &[arg]);
                    let place = self.terms.tag_value(place);
                    let equal = self.shared_equation(ranked, place, POSITIVE)?;
                    self.circuit.add(&[!holds, equal]);
                }
            }
            Lemma::Fails(atom) => self.add_witness(atom)?,
            Lemma::Split(term) => self.split_by_constructor(term)?,
            Lemma::Compare(a, b) => {
                self.hopeful = true;
                self.shared_equation(a, b, BOTH)?;
            }
            Lemma::ReadOverWrite { store, index } => {
                let [base, written, _] = self.terms.first_args(store);
                let [new, old] = [store, base].map(|array| self.terms.atomic_select(array, index));
                let hit = self.shared_equation(written, index, POSITIVE)?;
                self.hopeful = true;
                let unchanged = self.shared_equation(new, old, POSITIVE)?;
                self.circuit.add(&[hit, unchanged]);
            }
            Lemma::ReadConstant { array, index } => {
                let read = self.terms.atomic_select(array, index);
                self.assert_equal(read, self.terms.args(array)[0])?;
            }
            Lemma::ReadElsewhere { array, indices } => {
                let index = self.terms.fresh(self.terms.sort(array).args()[0]);
                for other in indices {
                    let equal = self.shared_equation(index, other, NEGATIVE)?;
                    self.circuit.add(&[!equal]);
                }
                self.require(Lemma::ReadConstant { array, index });
            }
            Lemma::Count(atom) => {
                if let Some(diagram) = as_diagram(&mut self.terms, atom) {
                    let (atom, diagram) = (self.literal(atom, 0)?, self.encode(diagram, BOTH)?);
                    self.circuit.add(&[!atom, diagram]);
                    self.circuit.add(&[atom, !diagram]);
                }
            }
            Lemma::Try(formula) => {
                let wish = self.encode(formula, POSITIVE)?;
                self.wishes.push(wish);
            }
            Lemma::Build(term) => self.build_postponed(term)?,
            Lemma::Formula(formula) => self.assert(formula)?,
            Lemma::Clause(clause) => self.circuit.add(&clause),
        }
        Ok(())
    }

    /// Says where a false atom fails.
    fn add_witness(&mut self, atom: Term) -> Outcome<()> {
        let args = self.terms.owned_args(atom);
        let holds = self.literal(atom, NEGATIVE)?;
        let instance = match self.terms.kind(atom) {
            Kind::Forall => {
                let (&body, variables) = args.split_last().expect("a quantifier has a body");
                let sorts: Vec<Sort> = variables.iter().map(|&x| self.terms.sort(x)).collect();
                let constants: Args =
                    sorts.into_iter().map(|sort| self.terms.fresh(sort)).collect();
                self.terms.instantiate(body, variables, &constants, &self.budget)?
            }
            Kind::Distinct => {
                let repeated = self.terms.fresh(self.terms.sort(args[0]));
                let (mut once, mut twice) = (Term::FALSE, Args::new());
                for arg in args {
                    let equal = self.terms.eq(arg, repeated);
                    twice.push(self.terms.and(&[once, equal]));
                    once = self.terms.or(&[once, equal]);
                }
                !self.terms.or(&twice)
            }
            _ if self.terms.class(args[0]) == Class::Datatype => {
                self.datatype_equations.push(atom);
                return Ok(());
            }
            _ => {
                let index = self.terms.fresh(self.terms.sort(args[0]).args()[0]);
                let [a, b] = [args[0], args[1]].map(|array| self.terms.select(array, index));
                self.terms.eq(a, b)
            }
        };
        let instance = self.encode(instance, NEGATIVE)?;
        self.circuit.add(&[holds, !instance]);
        Ok(())
    }

    fn split_by_constructor(&mut self, term: Term) -> Outcome<()> {
        let sort = self.terms.sort(term);
        let shape = self.terms.sorts.shape(sort);
        let mut cases = vec![];
        for (number, fields) in (0..).zip(&shape.constructors) {
            let fields: Args = (0..fields.len() as u32)
                .map(|field| self.terms.atomic_field(number, field, term))
                .collect();
            let built = self.terms.make(Kind::Construct(number), sort, &fields);
            let mut case = self.shared_equation(term, built, POSITIVE)?;
            if !shape.enumeration && shape.constructors.len() > 1 {
                let tag = self.terms.make(Kind::Tag, self.terms.tag_sort, &[term]);
                let wanted = self.terms.tag_value(number);
                let tagged = self.shared_equation(tag, wanted, POSITIVE)?;
                self.circuit.add(&[!tagged, case]);
                case = tagged;
            }
            cases.push(case);
        }
        self.circuit.add(&cases);
        Ok(())
    }

    fn define(&mut self, term: Term) -> Outcome<()> {
        let (args, sort) = (self.terms.owned_args(term), self.terms.sort(term));
        let terms = &mut self.terms;
        terms.source = terms.sources.get(&term).copied();
        let meaning = match terms.kind(term) {
            Kind::Ite => return self.define_ite(term),
            Kind::Store => {
                let read = terms.atomic_select(term, args[1]);
                return self.assert_equal(read, args[2]);
            }
            Kind::Construct(number) => return self.define_constructor(term, number),
            Kind::BvProduct | Kind::Udiv | Kind::Urem => cheap_facts(terms, term),
            Kind::Floor => {
                let next = terms.offset(term, Rational::ONE);
                let both = [terms.at_most(term, args[0]), !terms.at_most(next, args[0])];
                terms.and(&both)
            }
            Kind::Product => {
                self.has_products = true;
                tangents(terms, term, &Rational::ZERO, &Rational::ZERO)
            }
            Kind::Quotient => {
                let (zero, multiple) = (terms.zero_like(term), terms.multiply(term, args[1], sort));
                let rest = terms.subtract(args[0], multiple);
                let divides = if sort == Sort::real() {
                    terms.eq(rest, zero)
                } else {
                    let size = terms.abs(args[1]);
                    let both = [terms.at_most(zero, rest), !terms.at_most(size, rest)];
                    terms.and(&both)
                };
                let (by_zero, vanishes) = (terms.eq(args[1], zero), terms.eq(term, zero));
                terms.ite(by_zero, vanishes, divides)
            }
            _ => {
                let modulus = terms.number(Rational::power_of_two(terms.width(term)), Sort::int());
                let rest = terms.divide(Op::Mod, args[0], modulus);
                let value = terms.weighted_bits(term, false);
                terms.eq(value, rest)
            }
        };
        self.assert(meaning)
    }

    /// With these, congruence gives injectivity and tells constructors apart.
    fn define_constructor(&mut self, term: Term, number: u32) -> Outcome<()> {
        for (field, arg) in (0..).zip(self.terms.owned_args(term)) {
            let selected = self.terms.atomic_field(number, field, term);
            self.split.insert(selected);
            self.assert_equal(selected, arg)?;
        }
        let shape = self.terms.sorts.shape(self.terms.sort(term));
        if shape.enumeration || shape.constructors.len() == 1 {
            return Ok(());
        }
        let tag = self.terms.make(Kind::Tag, self.terms.tag_sort, &[term]);
        let value = self.terms.tag_value(number);
        self.assert_equal(tag, value)
    }

    /// Equates an `ite` with each end of its tree, under the conditions that lead there. An inner
    /// `ite` that nothing else uses needs no value of its own.
    fn define_ite(&mut self, ite: Term) -> Outcome<()> {
        // The rewriter would move a comparison into the `ite`, so a constant stands in for it.
        let stand_in = self.columns.get(ite).map(|column| {
            let constant = self.terms.fresh(self.terms.sort(ite));
            *self.columns.slot(constant) = Some(column);
            constant
        });
        let mut leaves = vec![];
        let mut pending = vec![(ite, self.circuit.truth)];
        while let Some((term, guard)) = pending.pop() {
            if term == ite || self.terms.kind(term) == Kind::Ite && self.uses.get(term) == 1 {
                let [condition, then, otherwise] = self.terms.first_args(term);
                let condition = self.literal(condition, BOTH)?;
                pending.push((otherwise, self.circuit.and(guard, !condition)));
                pending.push((then, self.circuit.and(guard, condition)));
                continue;
            }
            let equal = match stand_in {
                Some(constant) => {
                    let equation = self.terms.eq(constant, term);
                    let equal = self.encode(equation, POSITIVE)?;
                    if self.nodes.contains_key(&ite) {
                        self.share(ite, term, equal)?;
                    }
                    equal
                }
                None => self.shared_equation(ite, term, POSITIVE)?,
            };
            self.circuit.add(&[!guard, equal]);
            leaves.push(term);
        }
        let values = leaves.iter().map(|&leaf| Some((self.terms.as_number(leaf)?, leaf)));
        let values: Vec<_> = values.collect::<Option<_>>().unwrap_or_default();
        if let (Some(constant), Some(&(_, least)), Some(&(_, most))) =
            (stand_in, values.iter().min(), values.iter().max())
        {
            let range = [self.terms.at_most(least, constant), self.terms.at_most(constant, most)];
            range.into_iter().try_for_each(|bound| self.assert(bound))?;
        }
        Ok(())
    }
}

/// Compares a product with its tangent plane at the point where its factors are `p` and `q`.
pub fn tangents(terms: &mut Terms, product: Term, p: &Rational, q: &Rational) -> Term {
    let ([a, b], sort) = (terms.first_args(product), terms.sort(product));
    let mut plane = Linear::constant(-&(p * q));
    plane.add(terms, q, a);
    plane.add(terms, p, b);
    let plane = terms.sum(plane, sort);
    let [p, q] = [p, q].map(|value| terms.number(value.clone(), sort));
    // Each pair is: at most, at least. The product less the plane is `(a - p)(b - q)`.
    let [a, b, excess] =
        [(a, p), (b, q), (product, plane)].map(|(x, y)| [terms.at_most(x, y), terms.at_most(y, x)]);
    let mut clauses = vec![];
    for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        clauses.push(terms.or(&[!a[i], !b[j], excess[usize::from(i == j)]]));
        clauses.push(terms.or(&[a[i], b[j], !excess[usize::from(i != j)]]));
    }
    terms.and(&clauses)
}
