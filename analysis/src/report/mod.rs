//! The file's diagnostics, put together outside any query.

mod assemble;
mod suppression;
mod unknown;
