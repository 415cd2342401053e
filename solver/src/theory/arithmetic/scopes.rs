//! Removing the columns and atoms of a scope that closes. Its bounds have been retracted before.

use super::bounds::Bounds;
use super::simplex::{NONE, UPPER};
use crate::undo::Scopes;

impl Scopes for Bounds {
    fn open_scope(&mut self) {
        self.scopes.push((self.columns.len(), self.atoms.len()));
        self.flags.open_scope();
    }

    fn close_scope(&mut self) {
        let (columns, atoms) = self.scopes.pop().expect("a scope is open");
        for (number, enforced, is_stated) in self.flags.unwind() {
            let atom = &mut self.atoms[number as usize];
            (atom.enforced, atom.is_stated) = (enforced, is_stated);
        }
        while let Some(atom) = self.atoms[atoms..].last() {
            let (Ok(place) | Err(place)) = self.position(atom.column, &atom.bounds[UPPER]);
            self.atom_of[atom.literal.variable() as usize] = NONE;
            self.columns[atom.column as usize].atoms.remove(place);
            self.atoms.pop();
        }
        for column in self.columns.drain(columns..) {
            self.sums.remove(&column.definition);
        }
        self.simplex.keep_columns(columns);
        if let Some(graph) = &mut self.graph {
            graph.keep_vertices(columns + 1);
        }
    }
}
