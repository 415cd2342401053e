//! The kinds of diagnostic. Their names are promised to users.

pub(crate) mod checks;

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use super::explanation::Explanation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Hint,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Hint => "hint",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    Error,
    /// Some solver takes it, but the standard does not.
    Departure,
    /// Allowed, but probably not meant.
    Suspicious,
    Hint,
}

/// How often one file gets a kind of diagnostic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Frequency {
    Always,
    /// Each message once in a command.
    PerCommand,
    /// Each message once in a file.
    PerFile,
    /// The first [`FEW`].
    Few,
}

pub(crate) const FEW: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    /// Editors fade the text.
    Unnecessary,
    /// It warns that the script poses another problem than it seems to, so `solve` repeats it.
    BearsOnVerdicts,
}

pub(crate) struct Rule {
    pub name: &'static str,
    pub class: Class,
    pub frequency: Frequency,
    pub tags: &'static [Tag],
    pub summary: &'static str,
    pub explanation: Explanation,
}

/// Two are equal when their names are.
#[derive(Clone, Copy)]
pub struct Code(pub(crate) &'static Rule);

/// Declares a constant of [`Code`] for each rule, and `CODES`, which lists them.
macro_rules! rules {
    ($($constant:ident $name:literal $class:ident $frequency:ident $(+ $tag:ident)* {
        summary: $summary:literal,
        why: $why:literal,
        example: $dialect:ident $example:literal,
    })*) => {
        #[expect(non_upper_case_globals)]
        impl Code {
            $(pub const $constant: Code = Code(&$crate::base::code::Rule {
                name: $name,
                class: $crate::base::code::Class::$class,
                frequency: $crate::base::code::Frequency::$frequency,
                tags: &[$($crate::base::code::Tag::$tag),*],
                summary: $summary,
                explanation: $crate::base::explanation::Explanation {
                    why: $why,
                    dialect: $crate::base::dialect::Dialect::$dialect,
                    difference: $example,
                },
            });)*
        }

        pub(super) const CODES: &[Code] = &[$(Code::$constant),*];
    };
}

pub(crate) use rules;

impl Code {
    pub fn name(self) -> &'static str {
        self.0.name
    }

    pub fn summary(self) -> &'static str {
        self.0.summary
    }

    pub fn explanation(self) -> &'static Explanation {
        &self.0.explanation
    }

    pub fn severity(self, strict: bool) -> Severity {
        match self.class() {
            Class::Error => Severity::Error,
            Class::Departure if strict => Severity::Error,
            Class::Departure | Class::Suspicious => Severity::Warning,
            Class::Hint => Severity::Hint,
        }
    }

    /// Whether editors should fade the text.
    pub fn marks_unnecessary(self) -> bool {
        self.0.tags.contains(&Tag::Unnecessary)
    }

    pub(crate) fn bears_on_verdicts(self) -> bool {
        self.0.tags.contains(&Tag::BearsOnVerdicts)
    }

    pub(crate) fn class(self) -> Class {
        self.0.class
    }

    pub(crate) fn is_error(self) -> bool {
        self.class() == Class::Error
    }

    pub(crate) fn frequency(self, exhaustive: bool) -> Frequency {
        if exhaustive && !self.is_error() { Frequency::Always } else { self.0.frequency }
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Code) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Code {}

impl PartialOrd for Code {
    fn partial_cmp(&self, other: &Code) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Code {
    fn cmp(&self, other: &Code) -> Ordering {
        self.name().cmp(other.name())
    }
}

impl Hash for Code {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
