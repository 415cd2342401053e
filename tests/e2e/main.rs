//! The binary, driven as users and editors drive it.

mod check;
mod client;
mod configuration;
mod features;
mod formatting;
mod limits;
mod logging;
mod lsp;
mod protocol;
mod reports;
mod solving;
