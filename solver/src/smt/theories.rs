//! The theories that run inside batsat's search: congruence closure and arithmetic.

use std::cell::Cell;
use std::rc::Rc;

use batsat::{Lit, Theory, TheoryArg, lbool};

use super::arithmetic::{Arithmetic, Column, Failure, Step};
use super::circuit::negate_if;
use super::egraph::{Egraph, NodeId};
use super::rational::Rational;
use crate::limits::Limits;

/// Why a theory propagated a literal.
#[derive(Clone, Copy)]
enum Because {
    Node(NodeId),
    /// A range of [`Arithmetic::reasons`].
    Bounds(u32, u32),
}

pub struct Theories {
    pub egraph: Egraph,
    pub arithmetic: Arithmetic,
    pub limits: Limits,
    /// Literals that gained a meaning, perhaps after they were assigned for good.
    pub revisit: Vec<Lit>,
    /// The same, for those that gained it during the search.
    revisit_later: Vec<Lit>,
    /// Set on a conflict among the axioms alone, which batsat cannot be given as a clause.
    pub inconsistent: bool,
    /// How many more branches and cuts the search may make before it is interrupted.
    pub branches_left: u64,
    interrupted: Rc<Cell<bool>>,
    truth: Lit,
    /// How much of batsat's trail has been read, now and at each decision.
    read: usize,
    levels: Vec<usize>,
    /// By SAT variable.
    because: Vec<Because>,
    /// True literals: a contradiction, or the reasons of a propagation.
    literals: Vec<Lit>,
}

fn value(acts: &TheoryArg, literal: Lit) -> lbool {
    acts.value(literal.var()) ^ !literal.sign()
}

impl Theories {
    pub fn new(truth: Lit, interrupted: Rc<Cell<bool>>) -> Theories {
        Theories {
            egraph: Egraph::default(),
            arithmetic: Arithmetic::default(),
            limits: Limits::default(),
            revisit: vec![],
            revisit_later: vec![],
            inconsistent: false,
            branches_left: u64::MAX,
            interrupted,
            truth,
            read: 0,
            levels: vec![],
            because: vec![],
            literals: vec![],
        }
    }

    fn fail(&mut self, failure: Failure, acts: &mut TheoryArg) {
        if matches!(failure, Failure::Timeout) {
            return self.interrupted.set(true);
        }
        self.literals.retain(|&literal| literal != self.truth);
        if self.literals.is_empty() {
            self.inconsistent = true;
            return self.interrupted.set(true);
        }
        // batsat learns a unit conflict without looking at whether it is already false for good.
        self.literals.push(self.truth);
        self.literals.iter_mut().for_each(|literal| *literal = !*literal);
        acts.raise_conflict(&self.literals, false);
    }

    fn add_reasons(&mut self, because: Because) {
        match because {
            Because::Node(node) => {
                self.egraph.explain(node, self.egraph.root(node), &mut self.literals);
            }
            Because::Bounds(start, end) => {
                self.literals.extend(&self.arithmetic.reasons[start as usize..end as usize]);
            }
        }
    }

    /// Whether the literal was open.
    fn imply(
        &mut self,
        literal: Lit,
        because: Because,
        acts: &mut TheoryArg,
    ) -> Result<bool, Failure> {
        let known = value(acts, literal);
        if known == lbool::FALSE {
            self.add_reasons(because);
            self.literals.push(!literal);
            return Err(Failure::Conflict);
        }
        if known == lbool::TRUE {
            return Ok(false);
        }
        let variable = literal.var().idx() as usize;
        if self.because.len() <= variable {
            self.because.resize(variable + 1, because);
        }
        self.because[variable] = because;
        Ok(acts.propagate(literal))
    }

    fn assign(&mut self, literal: Lit) -> Result<(), Failure> {
        self.egraph.assign(literal);
        self.arithmetic.assign(literal, &mut self.literals)
    }

    fn advance(&mut self, acts: &mut TheoryArg) -> Result<(), Failure> {
        if std::mem::take(&mut self.arithmetic.needs_replay) {
            self.read = 0;
        }
        while let Some(literal) = self.revisit.pop() {
            let known = value(acts, literal);
            if known != lbool::UNDEF && self.read > 0 {
                self.assign(negate_if(literal, known == lbool::FALSE))?;
            }
        }
        while let Some(&literal) = acts.model().get(self.read) {
            self.read += 1;
            self.assign(literal)?;
        }
        if !self.egraph.close(&mut self.literals) {
            return Err(Failure::Conflict);
        }
        let mut propagated = false;
        for place in 0..self.egraph.implied.len() {
            let (literal, node) = self.egraph.implied[place];
            propagated |= self.imply(literal, Because::Node(node), acts)?;
        }
        self.egraph.implied.clear();
        if propagated {
            return Ok(());
        }
        self.arithmetic.check(&self.limits, &mut self.literals)?;
        self.arithmetic.propagate(&|literal| acts.value(literal.var()) == lbool::UNDEF);
        while let Some((literal, start, end)) = self.arithmetic.implied.pop() {
            self.imply(literal, Because::Bounds(start, end), acts)?;
        }
        Ok(())
    }

    /// The literal for `column ≤ limit`, or `<`, with both its values enforced.
    fn atom(
        &mut self,
        (column, limit, strict): (Column, &Rational, bool),
        first_value: bool,
        acts: &mut TheoryArg,
    ) -> Result<Lit, Failure> {
        let Some(known) = self.arithmetic.find_atom(column, limit, strict) else {
            // batsat tries the variables that a theory makes as false.
            let literal = negate_if(acts.mk_new_lit(), first_value);
            self.arithmetic.add_atom(literal, column, limit, strict);
            self.arithmetic.enforce(literal);
            self.arithmetic.enforce(!literal);
            return Ok(literal);
        };
        // It is assigned, on a side that was not enforced. The bound is lost again when the
        // search backtracks to between here and the assignment, and is then found anew.
        self.arithmetic.enforce(known);
        self.arithmetic.enforce(!known);
        self.revisit_later.push(known);
        let assigned = negate_if(known, value(acts, known) == lbool::FALSE);
        self.arithmetic.assign(assigned, &mut self.literals)?;
        Ok(known)
    }

    fn make_whole(&mut self, acts: &mut TheoryArg) -> Result<(), Failure> {
        let step = self.arithmetic.integer_step(&self.limits, &mut self.literals)?;
        let start = self.arithmetic.reasons.len() as u32;
        self.arithmetic.reasons.append(&mut self.literals);
        match step {
            Step::Done => return Ok(()),
            _ if self.branches_left == 0 => return Err(Failure::Timeout),
            Step::Branch { column, limit, first_value } => {
                self.atom((column, &limit, false), first_value, acts)?;
            }
            Step::Cut { column, limit, above } => {
                let atom = self.atom((column, &limit, above), !above, acts)?;
                let because = Because::Bounds(start, self.arithmetic.reasons.len() as u32);
                self.imply(negate_if(atom, above), because, acts)?;
            }
        }
        self.branches_left -= 1;
        // A lemma, even a trivial one, is what keeps batsat from accepting the assignment.
        acts.add_theory_lemma(&[self.truth, !self.truth]);
        Ok(())
    }
}

impl Theory for Theories {
    fn partial_check(&mut self, acts: &mut TheoryArg) {
        self.literals.clear();
        if self.levels.is_empty() {
            self.revisit.append(&mut self.revisit_later);
        }
        if let Err(failure) = self.advance(acts) {
            self.fail(failure, acts);
        }
    }

    fn final_check(&mut self, acts: &mut TheoryArg) {
        self.literals.clear();
        if !self.interrupted.get()
            && let Err(failure) = self.make_whole(acts)
        {
            self.fail(failure, acts);
        }
    }

    fn create_level(&mut self) {
        self.levels.push(self.read);
        self.egraph.push();
        self.arithmetic.push();
    }

    fn pop_levels(&mut self, count: usize) {
        let level = self.levels.len() - count;
        self.read = self.levels[level];
        self.levels.truncate(level);
        self.egraph.pop_to(level);
        self.arithmetic.pop_to(level);
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, literal: Lit) -> &[Lit] {
        self.literals.clear();
        self.add_reasons(self.because[literal.var().idx() as usize]);
        &self.literals
    }
}
