//! Faster checking of a large document that is read once.
//!
//! salsa's records of what each check read take more memory than the results, and following a name
//! through its tables is mostly waiting for that memory.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::base::signature::Signature;
use crate::db::Db;
use crate::db::memory::Memory;
use crate::db::shortcuts::{Shortcut, Shortcuts};
use crate::incremental::blocks;
use crate::incremental::document::{Document, Segment};
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver;

/// Checks the command, and gives the function that only it declares. The signature has no number yet.
fn sole_function(db: &dyn Db, segment: &Segment) -> Option<(SmolStr, Signature, Shortcut)> {
    let command = segment.id;
    let declared = resolver::declarations(db, command.input).items();
    let ([name], [declaration]) = (&*segment.outline.names, declared) else { return None };
    let (signature, role) = declaration.function()?;
    let scope = db.position(command) + 1..segment.ended_by.map_or(u32::MAX, |end| db.position(end));
    (declaration.name == *name && db.declarers(name, command).len() == 1).then(|| {
        ((**name).into(), signature.clone(), Shortcut { command, scope, role, signature: 0 })
    })
}

impl Document {
    /// The last snapshot, which gives the same answers as any other.
    pub fn freeze(self) -> Analysis {
        let mut analysis = self.snapshot();
        let tables = &mut analysis.db.tables;
        if !tables.is_large() || tables.has_changed {
            return analysis;
        }
        tables.memory = Memory::final_for(tables.positions.len());
        // No command is then reached through its block's query.
        tables.durable_commands = 0;
        let (db, segments) = (analysis.db(), &analysis.layout.segments);
        // As in `check_declarations`, but reading the functions while they are in the cache.
        let runs = segments.chunks(blocks::SIZE).par_bridge();
        let functions = runs.map_with(analysis.db.clone(), |db, run| {
            let declaring = run.iter().filter(|segment| !segment.outline.names.is_empty());
            declaring.filter_map(|segment| sole_function(db, segment)).collect::<Vec<_>>()
        });
        let mut shortcuts = Shortcuts::default();
        shortcuts.by_name.reserve(db.tables().names.len());
        let mut numbers = FxHashMap::default();
        for (name, signature, shortcut) in functions.collect::<Vec<_>>().into_iter().flatten() {
            let signature =
                *numbers.entry(signature).or_insert_with_key(|signature: &Signature| {
                    shortcuts.signatures.push(signature.clone());
                    shortcuts.signatures.len() as u32 - 1
                });
            shortcuts.by_name.insert(name, Shortcut { signature, ..shortcut });
        }
        analysis.declarations_checked = Arc::new(segments.len().into());
        analysis.db.tables.memory.offer_shortcuts(shortcuts);
        analysis
    }
}

#[cfg(test)]
mod tests {
    use crate::{Document, Options};

    #[test]
    fn freezing_changes_no_diagnostic() {
        let text = "(assert early)(declare-const early Bool)(declare-sort S 0)(assert S)(assert early)
            (push 1)(declare-const inner S)(assert inner)(pop 1)(assert inner)
            (declare-const twice Int)(declare-const twice Bool)(assert twice)(define-fun f () Bool f)
            (declare-fun g (Int) Int)(assert (= (g 1) (g true) (g) (as g Int) (g nothing)))(assert (g 1))";
        let document = || Document::new(text, Options { hints: true, ..Options::default() });
        let found = document().freeze().diagnostics();
        assert_eq!(found, document().snapshot().diagnostics());
        assert!(found.len() >= 9);
    }
}
