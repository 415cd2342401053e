//! The file's diagnostics, put together outside any query.

mod assemble;
mod benchmark;
mod suppression;
mod unknown;
