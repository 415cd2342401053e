//! The binary, driven as users and editors drive it.

mod check;
mod client;
mod lsp;
mod protocol;
mod solving;
