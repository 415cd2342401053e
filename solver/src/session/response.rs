//! What a command answers.

use std::fmt;

use smtls_terms::{Name, UBig};

use crate::answer::Reason;
use crate::kind2::Trace;
use crate::print::ModelView;

#[derive(Debug)]
pub enum Response {
    /// Nothing is printed.
    Silent,
    /// A complete SMT-LIB response, such as `success` or a list of values.
    Text(String),
    Unsupported,
    /// The message of an `(error …)` response.
    Error(String),
    Model(ModelView),
    Check(Box<Report>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Sat,
    Unsat,
    /// Of a kind2 property, like `Invalid`.
    Valid,
    Invalid,
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Verdict::Sat => "sat",
            Verdict::Unsat => "unsat",
            Verdict::Valid => "valid",
            Verdict::Invalid => "invalid",
            Verdict::Unknown => "unknown",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScopeView {
    pub sort: String,
    pub size: u32,
    pub exact: bool,
}

impl fmt::Display for ScopeView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.sort, if self.exact { "=" } else { "<=" }, self.size)
    }
}

#[derive(Debug)]
pub struct Report {
    pub verdict: Verdict,
    /// The scopes under which the verdict holds.
    pub scopes: Vec<ScopeView>,
    /// The names in [`super::Settings::scopes`] that are no uninterpreted sort here.
    pub unused_scopes: Vec<Name>,
    /// Why the verdict is unknown, or why the models or their count are incomplete.
    pub reason: Option<String>,
    /// The external solver that gave the verdict; `None` for the embedded one.
    pub answered_by: Option<String>,
    /// As many as were asked for, if there are so many.
    pub models: Vec<ModelView>,
    /// A model in an external solver's own words.
    pub model_text: Option<String>,
    /// What an external solver printed after its verdict, as some options make it.
    pub extra_output: Option<String>,
    /// A lower bound when there is a `reason`.
    pub count: Option<UBig>,
    /// The declared `:status`, when the verdict contradicts it.
    pub contradicts: Option<Verdict>,
    /// How a property was proved, such as "by 2-induction".
    pub proof: Option<String>,
    pub trace: Option<Trace>,
    /// The last step up to which an undecided property is known to hold.
    pub depth: Option<usize>,
    /// Why the verdict may not mean what it seems to.
    pub warnings: Vec<String>,
}

impl Report {
    pub(super) fn new(verdict: Verdict) -> Report {
        Report {
            verdict,
            scopes: Vec::new(),
            unused_scopes: Vec::new(),
            reason: None,
            answered_by: None,
            models: Vec::new(),
            model_text: None,
            extra_output: None,
            count: None,
            contradicts: None,
            proof: None,
            trace: None,
            depth: None,
            warnings: Vec::new(),
        }
    }
}

/// A reason in words. Its term has been written into its cause.
pub fn explain(reason: &Reason) -> String {
    match reason {
        Reason::Timeout => "the time limit was reached".to_owned(),
        Reason::OwnTimeLimit => "the script's own time limit was reached".to_owned(),
        Reason::NoMoreInstances => {
            "the triggers give no more instances, and `:smt.mbqi` is off".into()
        }
        Reason::OwnWorkLimit => "the script's own resource limit was reached".to_owned(),
        Reason::TooLarge(what) => format!("{what} would exceed the memory limit"),
        Reason::Unsupported { cause, .. } => format!("the embedded solver does not decide {cause}"),
        Reason::Unfolding(limit) => {
            format!("unfolding the definitions would exceed the limit of {limit} terms")
        }
        Reason::External(why) => why.clone(),
        Reason::Untranslatable(what) => format!("there is no translation for {what}"),
        Reason::Internal(what) => format!("internal error, please report it: {what}"),
    }
}
