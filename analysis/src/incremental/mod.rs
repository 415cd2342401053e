//! A document under edit: it keeps the database's inputs in step with the text, and gives snapshots.

pub(crate) mod blocks;
pub(crate) mod document;
mod frozen;
pub(crate) mod link;
mod outside;
mod renew;
pub(crate) mod snapshot;
pub(crate) mod stream;
