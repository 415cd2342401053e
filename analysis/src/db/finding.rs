//! What is wrong with a command, as its check finds it.

use smtls_syntax::TextRange;
use smtls_terms::Name;

use crate::base::code::Code;
use crate::base::text::shorten;
use crate::db::CommandId;
use crate::db::declaration::{DeclarationId, Namespace};

/// A stretch of text, named without any offset in the file, so that it survives edits elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// In the command that is being checked.
    Here(TextRange),
    In(CommandId, TextRange),
    Name(DeclarationId),
    Parameter(DeclarationId, usize),
    /// The name of a command.
    Keyword(CommandId),
    /// The first argument of a command, such as the logic in `set-logic`.
    Argument(CommandId),
}

impl Place {
    pub fn command(self) -> Option<CommandId> {
        match self {
            Place::Here(_) => None,
            Place::Name(id) | Place::Parameter(id, _) => Some(id.command),
            Place::In(command, _) | Place::Keyword(command) | Place::Argument(command) => {
                Some(command)
            }
        }
    }
}

impl From<TextRange> for Place {
    fn from(range: TextRange) -> Place {
        Place::Here(range)
    }
}

/// What a finding says at another place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Remark {
    About(String),
    /// A phrase such as "first declared", which the place completes.
    Here(&'static str),
}

impl Remark {
    /// As a label that stands at the place.
    pub fn label(self) -> String {
        match self {
            Remark::About(text) => text,
            Remark::Here(what) => format!("{what} here"),
        }
    }

    /// For a place where no label can stand. `place` is a phrase such as "in a standard module".
    pub fn told(&self, place: &str) -> String {
        match self {
            Remark::About(text) => format!("{text} {place}"),
            Remark::Here(what) => format!("{what} {place}"),
        }
    }
}

/// A diagnostic as a command's check leaves it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub code: Code,
    pub range: TextRange,
    pub message: String,
    pub label: Option<String>,
    pub related: Vec<(Place, Remark)>,
    pub help: Option<String>,
    pub fixes: Vec<PlacedFix>,
    /// Explaining an unknown name takes all the file's names, on which a check must not depend.
    pub unresolved: Option<Box<Unresolved>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PlacedFix {
    pub title: String,
    pub edits: Vec<(Place, String)>,
    pub safe: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unresolved {
    pub name: Name,
    pub namespace: Namespace,
    /// The most alike of the names that the command binds itself.
    pub nearest_local: Option<Name>,
    /// Where the command has the name again.
    pub repeats: Vec<TextRange>,
}

impl Finding {
    pub fn new(code: Code, range: TextRange, message: impl Into<String>) -> Finding {
        Finding {
            code,
            range,
            message: message.into(),
            label: None,
            related: Vec::new(),
            help: None,
            fixes: Vec::new(),
            unresolved: None,
        }
    }

    pub fn label(mut self, label: impl Into<String>) -> Finding {
        self.label = Some(label.into());
        self
    }

    pub fn related(mut self, place: impl Into<Place>, label: impl Into<String>) -> Finding {
        self.related.push((place.into(), Remark::About(label.into())));
        self
    }

    /// Says "`what` here" at the place.
    pub fn here(mut self, place: impl Into<Place>, what: &'static str) -> Finding {
        self.related.push((place.into(), Remark::Here(what)));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Finding {
        self.help = Some(help.into());
        self
    }

    /// Offers edits that are a guess at what was meant.
    pub fn guess(mut self, title: impl Into<String>, edits: Vec<(Place, String)>) -> Finding {
        self.fixes.push(PlacedFix { title: title.into(), edits, safe: false });
        self
    }

    /// Offers edits that keep the meaning.
    pub fn fix(mut self, title: impl Into<String>, edits: Vec<(Place, String)>) -> Finding {
        self.fixes.push(PlacedFix { title: title.into(), edits, safe: true });
        self
    }

    /// Has the name explained once the whole file is known.
    pub fn unresolved(
        mut self,
        name: &str,
        namespace: Namespace,
        nearest_local: Option<&str>,
    ) -> Finding {
        let nearest_local = nearest_local.map(Name::from);
        self.unresolved = Some(Box::new(Unresolved {
            name: name.into(),
            namespace,
            nearest_local,
            repeats: Vec::new(),
        }));
        self
    }

    /// Says how the standard spells the finding's text, and offers that.
    pub fn respell(self, text: impl Into<String>) -> Finding {
        let (range, text) = (self.range, text.into());
        let shown = shorten(&text).to_string();
        self.help(format!("write `{shown}`"))
            .fix(format!("Write `{shown}`"), vec![(range.into(), text)])
    }

    /// Suggests `text` in place of the finding's text.
    pub fn did_you_mean(self, text: impl Into<String>) -> Finding {
        let (range, text) = (self.range, text.into());
        let title = format!("Change to `{text}`");
        self.help(format!("did you mean `{text}`?")).guess(title, vec![(range.into(), text)])
    }
}

/// Edits that put text before and after `range`.
pub(crate) fn surround(range: TextRange, before: &str, after: &str) -> Vec<(Place, String)> {
    vec![
        (TextRange::empty(range.start()).into(), before.to_owned()),
        (TextRange::empty(range.end()).into(), after.to_owned()),
    ]
}
