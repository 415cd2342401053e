//! The names of the server's commands, which are promised to users.

pub(super) const SOLVE: &str = "smtls.solve";
pub(super) const STOP: &str = "smtls.stop";
pub(super) const NEXT_MODEL: &str = "smtls.nextModel";
const EVALUATE: &str = "smtls.evaluate";
pub(super) const PROVE: &str = "smtls.prove";
pub(super) const COMMANDS: [&str; 5] = [SOLVE, STOP, NEXT_MODEL, EVALUATE, PROVE];
