//! Clauses that are kept whole, to be solved or printed.

use std::fmt::Write;

use super::Lit;

/// A value for every variable of a [`Cnf`].
#[derive(Clone, Debug)]
pub struct Assignment(pub(super) Vec<bool>);

impl Assignment {
    pub fn value(&self, lit: Lit) -> bool {
        self.0[lit.variable() as usize] != lit.is_negated()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Cnf {
    variables: u32,
    literals: Vec<Lit>,
    /// Where each clause ends in `literals`.
    ends: Vec<usize>,
}

impl Cnf {
    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables)
    }

    /// Constants are allowed among the literals, and so are repeats.
    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        for lit in clause {
            match lit {
                Lit::TRUE => return self.literals.truncate(start),
                Lit::FALSE => {}
                _ => self.literals.push(lit),
            }
        }
        self.ends.push(self.literals.len());
    }

    pub fn variable_count(&self) -> u32 {
        self.variables
    }

    pub fn clause_count(&self) -> usize {
        self.ends.len()
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        let starts = std::iter::once(0).chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.literals[start..end])
    }

    /// About how many bytes solving will take, with the engine's own copy of the clauses.
    pub fn footprint(&self) -> u64 {
        u64::from(self.variables) * 200
            + self.ends.len() as u64 * 120
            + self.literals.len() as u64 * 16
    }

    pub fn dimacs(&self) -> String {
        let mut text = format!("p cnf {} {}\n", self.variables, self.ends.len());
        for clause in self.clauses() {
            clause.iter().for_each(|lit| _ = write!(text, "{} ", lit.dimacs()));
            text += "0\n";
        }
        text
    }
}
