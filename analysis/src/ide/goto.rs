//! Go to definition.

use std::ops::Range;
use std::sync::Arc;

use super::Cursor;
use crate::db::library::OtherFile;
use crate::incremental::snapshot::Analysis;
use crate::typed::Target;

#[derive(Debug, PartialEq, Eq)]
pub struct Definition {
    /// The name that was asked about.
    pub origin: Range<usize>,
    /// `None` for this document.
    pub file: Option<Arc<OtherFile>>,
    pub name: Range<usize>,
    /// The declaration around `name`.
    pub whole: Range<usize>,
}

impl Analysis {
    pub fn definition(&self, offset: usize) -> Option<Definition> {
        if let Some((origin, mut partners)) = self.partners(offset) {
            let name = partners.pop()?;
            return Some(Definition { origin, file: None, whole: name.clone(), name });
        }
        let cursor = Cursor::at(self, offset)?;
        let (fact, target) = cursor.name()?;
        let (command, name, whole) = match *target {
            Target::Declared(id) | Target::Element { sort: Some(id), .. } => {
                let site = self.declaration(id).1;
                (id.command, site.name, site.whole.cover(site.name))
            }
            Target::Local { binding, .. } | Target::SortParameter(binding) => {
                (cursor.command, binding, binding)
            }
            _ => return None,
        };
        // A standard module has no file to go to.
        let file = match self.provenance(command) {
            Some(from) => Some(from.file.clone()?),
            None => None,
        };
        let origin = self.absolute(cursor.command, fact.range);
        Some(Definition {
            origin,
            file,
            name: self.absolute(command, name),
            whole: self.absolute(command, whole),
        })
    }
}
