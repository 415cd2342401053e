//! The search for a model of ground and quantified formulas.
//!
//! batsat, with congruence closure and arithmetic inside it, proposes an assignment. That is
//! turned into a candidate model, and whatever is wrong with the candidate becomes lemmas for the
//! next proposal: on shared terms, arrays, datatypes, products and quantifiers.

mod arrays;
mod axioms;
mod blast;
mod candidate;
mod counting;
mod datatypes;
mod formulas;
mod instances;
mod nodes;
mod postponed;
mod quantifiers;

use batsat::{Lit, SolverInterface, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

use self::axioms::Lemma;
use self::candidate::{Candidate, Verdict};
use self::formulas::POSITIVE;
use super::arithmetic::Column;
use super::budget::{Budget, Outcome};
use super::circuit::{Circuit, for_splr, negate_if};
use super::egraph::NodeId;
use super::interpretation::{Head, Interpretation};
use super::term::{ByTerm, Kind, Term, Terms};
use super::theories::Theories;
use crate::answer::Reason;
use crate::limits::Limits;
use crate::sat::Cnf;

/// Rounds of lemmas about products before a check gives up.
const PRODUCT_ROUNDS: u32 = 80;
/// Branches allowed to one proposal where the search is incomplete anyway.
const INCOMPLETE_BRANCHES: u64 = 3000;

pub enum Finding {
    Model(Interpretation),
    /// With the places of the assumptions that are to blame.
    Refuted(Vec<usize>),
    /// The conflicts allowed by [`Search::patience`] are used up.
    Tired,
}

pub struct Search {
    pub terms: Terms,
    pub budget: Budget,
    /// How many conflicts a purely propositional problem may take.
    pub patience: u64,
    /// Set when a limit cut an encoding short. The search must not be used again.
    pub is_broken: bool,
    circuit: Circuit,
    theories: Theories,
    /// How many searches this one serves, by checking their quantifiers.
    depth: u32,

    /// How many formulas or terms have each node as an argument, counted to 2.
    uses: ByTerm<u8>,
    literals: ByTerm<Option<Lit>>,
    /// The values, `POSITIVE` or `NEGATIVE`, in which a formula can help to satisfy the whole.
    polarities: ByTerm<u8>,
    columns: ByTerm<Option<Column>>,
    words: FxHashMap<Term, std::rc::Rc<[Lit]>>,
    nodes: FxHashMap<Term, NodeId>,
    labels: FxHashMap<Head, u32>,
    /// The pairs that have an equation in the congruence closure.
    equations: FxHashSet<(Term, Term, Lit)>,
    /// Equations between numbers or words that the closure may yet want.
    unshared: Vec<Term>,
    /// The size of the closure when `unshared` was last looked through.
    shared_up_to: (u32, usize),
    /// Set while encoding an equation that the last candidate made true.
    hopeful: bool,

    /// The terms that have nodes, arguments first.
    members: Vec<(Term, NodeId)>,
    /// Uninterpreted constants, and free variables.
    unknowns: Vec<Term>,
    datatype_equations: Vec<Term>,
    quantifiers: Vec<Term>,
    has_products: bool,
    /// Multipliers and dividers that began without circuits, and how often they were given a
    /// result by a guess instead.
    postponed: Vec<Term>,
    guesses: u32,
    /// Assumed for one proposal, and dropped if they fail.
    wishes: Vec<Lit>,
    /// How many of the input's domain elements have nodes.
    elements: usize,
    /// Datatype terms that are known to equal a constructor term.
    split: FxHashSet<Term>,

    pending: Vec<Lemma>,
    lemmas: FxHashSet<Lemma>,
}

impl Search {
    pub fn new(terms: Terms, limits: &Limits) -> Search {
        let circuit = Circuit::default();
        Search {
            terms,
            budget: Budget::new(limits),
            patience: u64::MAX,
            is_broken: false,
            theories: Theories::new(circuit.truth, circuit.sat.cb().interrupted.clone()),
            circuit,
            depth: 0,
            uses: ByTerm::default(),
            literals: ByTerm::default(),
            polarities: ByTerm::default(),
            columns: ByTerm::default(),
            words: FxHashMap::default(),
            nodes: FxHashMap::default(),
            labels: FxHashMap::default(),
            equations: FxHashSet::default(),
            unshared: vec![],
            shared_up_to: (0, 0),
            hopeful: false,
            members: vec![],
            unknowns: vec![],
            datatype_equations: vec![],
            quantifiers: vec![],
            has_products: false,
            postponed: vec![],
            guesses: 0,
            wishes: vec![],
            elements: 0,
            split: FxHashSet::default(),

            pending: vec![],
            lemmas: FxHashSet::default(),
        }
    }

    /// The terms, and a test of whether a node has been given to the search.
    pub fn terms_in_use(&mut self) -> (&mut Terms, impl Fn(Term) -> bool) {
        (&mut self.terms, |term| self.uses.get(term) > 0)
    }

    pub fn assert_all(&mut self, formulas: &[Term]) -> Outcome<()> {
        self.count_uses(formulas);
        let asserted = formulas.iter().try_for_each(|&formula| self.assert_counted(formula));
        asserted.inspect_err(|_| self.is_broken = true)?;
        self.settle()
    }

    /// A literal that makes `formula` true when it is assumed.
    pub fn assume(&mut self, formula: Term) -> Outcome<Lit> {
        let literal = self.encode(formula, POSITIVE).inspect_err(|_| self.is_broken = true)?;
        self.settle()?;
        Ok(literal)
    }

    fn is_propositional(&self) -> bool {
        self.members.iter().all(|&(term, _)| {
            self.terms.width(term) > 0 && (self.is_postponed(term) || !self.is_application(term))
        }) && self.theories.arithmetic.is_empty()
            && self.quantifiers.is_empty()
    }

    /// Decides formulas that are purely propositional once encoded, with splr.
    pub fn solve_whole(&mut self, formulas: &[Term]) -> Outcome<Finding> {
        self.circuit.copy = Some(Cnf::default());
        self.assert_all(formulas)?;
        let mut cnf = self.circuit.copy.take().unwrap_or_default();
        let variables: Vec<Lit> = (1..self.circuit.sat.num_vars())
            .map(|number| Lit::new(self.circuit.sat.var_of_int(number), true))
            .collect();
        variables.iter().for_each(|_| _ = cnf.fresh());
        let Some(assignment) = cnf.solve(&self.budget.limits)? else {
            return Ok(Finding::Refuted(vec![]));
        };
        let chosen = |&variable: &Lit| negate_if(variable, !assignment.value(for_splr(variable)));
        match self.check(&variables.iter().map(chosen).collect::<Vec<_>>())? {
            Finding::Model(model) => Ok(Finding::Model(model)),
            _ => Err(Reason::Internal("the two SAT engines disagree".into())),
        }
    }

    /// Leaves batsat's trail in place.
    fn propose(&mut self, assumptions: &[Lit]) -> Outcome<lbool> {
        let limits = self.budget.limits;
        limits.check_time()?;
        let incomplete = self.has_products || !self.quantifiers.is_empty() || self.depth > 0;
        self.theories.limits = limits;
        self.theories.branches_left = if incomplete { INCOMPLETE_BRANCHES } else { u64::MAX };
        let patience = if self.patience < u64::MAX && self.is_propositional() {
            self.patience
        } else {
            u64::MAX
        };
        let watchdog = self.circuit.sat.cb_mut();
        (watchdog.limits, watchdog.conflicts_left) = (limits, patience);
        watchdog.interrupted.set(false);
        if self.theories.inconsistent {
            self.circuit.add(&[]);
        }
        let result =
            self.circuit.sat.solve_limited_preserving_trail_th(&mut self.theories, assumptions);
        if result == lbool::FALSE || !self.circuit.sat.cb().interrupted.get() {
            return Ok(result);
        }
        self.circuit.sat.pop_model(&mut self.theories);
        if self.theories.inconsistent {
            return self.propose(assumptions);
        }
        if self.circuit.sat.cb().out_of_memory() {
            return Err(Reason::TooLarge("the learnt clauses".into()));
        }
        Err(if self.theories.branches_left == 0 { self.gave_up() } else { Reason::Timeout })
    }

    /// Blames the first product, or else the first quantifier.
    fn gave_up(&self) -> Reason {
        let product = self.members.iter().map(|member| member.0);
        match product.into_iter().find(|&term| self.terms.kind(term) == Kind::Product) {
            Some(product) => self.blame(product),
            None => self.blame(self.quantifiers.first().copied().unwrap_or(Term::TRUE)),
        }
    }

    fn blame(&self, term: Term) -> Reason {
        let cause = match self.terms.kind(term) {
            Kind::Product => "non-linear arithmetic",
            _ => "a quantifier",
        };
        Reason::Unsupported { cause: cause.into(), term: self.terms.sources.get(&term).copied() }
    }

    pub fn check(&mut self, assumptions: &[Lit]) -> Outcome<Finding> {
        let (mut product_rounds, mut effort) = (0, quantifiers::Effort::default());
        loop {
            self.settle()?;
            let wishes = std::mem::take(&mut self.wishes);
            let result = self.propose(&[assumptions, &wishes].concat())?;
            let verdict = (result == lbool::TRUE).then(|| self.examine());
            self.circuit.sat.pop_model(&mut self.theories);
            let lemmas = match verdict.transpose()? {
                None if result == lbool::UNDEF => return Ok(Finding::Tired),
                None if !self.blamed(&wishes).is_empty() => continue,
                None => return Ok(Finding::Refuted(self.blamed(assumptions))),
                Some(Verdict::Flawed(lemmas)) => lemmas,
                Some(Verdict::WrongProducts(product, mut lemmas, model)) => {
                    product_rounds += 1;
                    if product_rounds > PRODUCT_ROUNDS || lemmas.is_empty() {
                        return Err(self.blame(product));
                    }
                    if product_rounds % 4 == 1 {
                        lemmas.extend(self.instances(&model, &mut effort).unwrap_or_default());
                    }
                    lemmas
                }
                Some(Verdict::Consistent(model)) => match self.instances(&model, &mut effort)? {
                    lemmas if lemmas.is_empty() => return Ok(Finding::Model(model.interpretation)),
                    lemmas => lemmas,
                },
            };
            lemmas.into_iter().rev().for_each(|lemma| self.require(lemma));
            if self.pending.is_empty() {
                return Err(Reason::Internal("a flawed model gave no new lemma".into()));
            }
        }
    }

    fn blamed(&self, assumptions: &[Lit]) -> Vec<usize> {
        let core: FxHashSet<Lit> = self.circuit.sat.unsat_core().iter().copied().collect();
        (0..assumptions.len()).filter(|&place| core.contains(&!assumptions[place])).collect()
    }

    fn examine(&mut self) -> Outcome<Verdict> {
        self.spread_shared_numbers();
        Candidate::examine(self)
    }
}
