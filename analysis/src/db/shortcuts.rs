//! The flat table through which a frozen document resolves functions.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::base::signature::Signature;
use crate::db::CommandId;
use crate::db::declaration::{DeclarationId, Role};

/// The functions whose names the file declares just once.
#[derive(Default)]
pub(crate) struct Shortcuts {
    pub by_name: FxHashMap<SmolStr, Shortcut>,
    /// Many functions share few of these, which therefore stay in the processor's cache.
    pub signatures: Vec<Signature>,
}

pub(crate) struct Shortcut {
    pub command: CommandId,
    /// The positions of the commands that see it.
    pub scope: Range<u32>,
    pub role: Role,
    pub signature: u32,
}

impl Shortcuts {
    #[inline]
    pub fn find(&self, name: &str, position: u32) -> Option<(DeclarationId, Role, &Signature)> {
        let found = self.by_name.get(name).filter(|found| found.scope.contains(&position))?;
        let id = DeclarationId { command: found.command, index: 0 };
        Some((id, found.role, &self.signatures[found.signature as usize]))
    }
}
