//! Faster lookups for a document that is read once.
//!
//! In a large file, following a name through salsa's tables is mostly waiting for memory.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::db::{self, Found};
use crate::declaration::DeclarationId;
use crate::document::Document;
use crate::snapshot::Analysis;

/// A name that the file declares just once.
pub(crate) struct Shortcut {
    /// The positions of the commands that see it.
    pub scope: Range<u32>,
    pub only: Found,
}

impl Document {
    /// The last snapshot, which gives the same answers as any other.
    pub fn freeze(self) -> Analysis {
        let mut analysis = self.snapshot();
        let (db, segments) = (analysis.db(), &analysis.layout.segments);
        analysis.settle(segments.len());
        let mut shortcuts =
            FxHashMap::with_capacity_and_hasher(db.tables().names.len(), FxBuildHasher);
        for (segment, after) in segments.iter().zip(1..) {
            let [name] = &*segment.outline.names else { continue };
            if let [declaration] = db::declarations(db, segment.id.input).items()
                && declaration.name == *name
                && db.declarers(name, segment.id).len() == 1
            {
                let scope = after..segment.ended_by.map_or(u32::MAX, |end| db.position(end));
                let only = Found {
                    id: DeclarationId { command: segment.id, index: 0 },
                    declaration: declaration.clone(),
                };
                shortcuts.insert((**name).into(), Shortcut { scope, only });
            }
        }
        analysis.db.tables.shortcuts = Arc::new(shortcuts);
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
            (declare-const twice Int)(declare-const twice Bool)(assert twice)(define-fun f () Bool f)";
        let document = || Document::new(text, Options { hints: true, ..Options::default() });
        let found = document().freeze().diagnostics();
        assert_eq!(found, document().snapshot().diagnostics());
        assert!(found.len() >= 6);
    }
}
