//! The codes that belong to no lint, each with its explanation.

mod departures;
mod errors;
mod warnings;

use super::Code;

pub(crate) const ALL: [&[Code]; 3] = [errors::CODES, departures::CODES, warnings::CODES];
