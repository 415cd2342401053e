//! What is wrong with a file, as users see it.

use std::ops::Range;

use crate::base::code::{Code, Severity};

/// Ranges are byte offsets in the file. Messages put code between backticks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub range: Range<usize>,
    pub message: String,
    /// Said at the range itself.
    pub label: Option<String>,
    pub related: Vec<(Range<usize>, String)>,
    pub help: Option<String>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        let (label, related, help, fixes) = Default::default();
        Diagnostic {
            code,
            severity: code.severity(false),
            range,
            message: message.into(),
            label,
            related,
            help,
            fixes,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// They do not overlap.
    pub edits: Vec<Edit>,
    /// It cannot change what the script means, so it may be applied unseen.
    pub safe: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}
