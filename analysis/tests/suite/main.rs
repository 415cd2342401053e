//! The checker and the editor features, through the crate's interface.

mod edits;
mod extensions;
mod fixture;
mod goto;
mod hover;
mod kind2;
mod limits;
mod lowering;
mod modules;
mod recovery;
mod smt2;
mod smt3;
mod smttc;
