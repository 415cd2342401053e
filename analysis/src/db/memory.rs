//! How a document keeps the results of its checks. Only the resolver asks.

use std::sync::{Arc, OnceLock};

use crate::db::checked::Checked;
use crate::db::shortcuts::Shortcuts;

#[derive(Clone, Default)]
pub(crate) enum Memory {
    /// salsa keeps each with what it read, so that an edit can make it stale.
    #[default]
    Tracked,
    /// Nothing that has been checked changes, as in a frozen document or a stream, and so reading
    /// records no dependency.
    Final {
        /// By the command's number.
        checks: Arc<Vec<OnceLock<Checked>>>,
        /// Empty in a stream, where a later command may declare any name again.
        shortcuts: Arc<Shortcuts>,
    },
}

impl Memory {
    /// With none of the commands checked yet.
    pub fn final_for(commands: usize) -> Memory {
        let checks = Arc::new((0..commands).map(|_| OnceLock::new()).collect());
        Memory::Final { checks, shortcuts: Arc::default() }
    }

    pub fn add_command(&mut self) {
        if let Memory::Final { checks, .. } = self {
            Arc::get_mut(checks).expect("no snapshot is in use").push(OnceLock::new());
        }
    }

    /// A tracked document takes none.
    pub fn offer_shortcuts(&mut self, offered: Shortcuts) {
        if let Memory::Final { shortcuts, .. } = self {
            *shortcuts = Arc::new(offered);
        }
    }
}
