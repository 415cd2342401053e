//! The checker and the editor features, through the crate's interface.

mod completion;
mod extensions;
mod fixes;
mod fixture;
mod goto;
mod hover;
mod kind2;
mod limits;
mod lowering;
mod modules;
mod recovery;
mod refactor;
mod rename;
mod respelling;
mod signature;
mod smt2;
mod smt3;
mod smttc;
mod stream;
mod structure;
mod tokens;
mod typing;
