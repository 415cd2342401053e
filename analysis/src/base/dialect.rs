//! The languages, and the choices that a user makes about a file.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Smt2,
    Smt3,
    Smttc,
    Kind2,
}

impl Dialect {
    pub const ALL: [Dialect; 4] = [Self::Smt2, Self::Smt3, Self::Smttc, Self::Kind2];

    pub fn name(self) -> &'static str {
        match self {
            Self::Smt2 => "smt2",
            Self::Smt3 => "smt3",
            Self::Smttc => "smttc",
            Self::Kind2 => "kind2",
        }
    }

    /// The dialect that an extension settles. `.smt2` settles none: the content decides.
    pub fn from_path(path: &Path) -> Option<Dialect> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "smttc" | "smt+" => Some(Self::Smttc),
            "kind2" => Some(Self::Kind2),
            "smt3" => Some(Self::Smt3),
            _ => None,
        }
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|dialect| dialect.name() == name);
        found.ok_or_else(|| format!("`{name}` is not one of smt2, smt3, smttc and kind2"))
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// `None` lets the content decide.
    pub dialect: Option<Dialect>,
    /// Makes every departure from the standard an error.
    pub strict: bool,
    pub hints: bool,
    /// Reports a warning at every place, however often it repeats.
    pub exhaustive: bool,
}
