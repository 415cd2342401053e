//! Editor features, one to a file. They work on byte offsets, and know nothing of LSP.

mod checks;
mod completion;
mod documentation;
mod facts;
mod fixes;
mod goto;
mod hints;
mod hover;
mod keywords;
pub mod markdown;
mod probe;
mod refactor;
mod references;
mod rename;
mod rewrite;
mod signature;
mod structure;
mod symbols;
mod tokens;

pub use checks::{CheckSite, ModelDefinition, is_one_term, model_definitions, only_value};
pub use completion::{Completion, Completions};
pub use goto::Definition;
pub use hints::InlayHint;
pub use hover::Hover;
pub use refactor::RefactoringKind;
pub use references::{Project, Reference};
pub use rename::FileEdits;
pub use signature::{Overload, SignatureHelp};
pub use structure::{Fold, FoldKind};
pub use symbols::{Symbol, SymbolKind, symbols_like};
pub use tokens::{SemanticToken, TokenKind};

use std::ops::Range;

use smtls_syntax::{Origin, TextRange, TextSize, command_spec, is_symbol_byte};
use smtls_terms::Quoted;

use crate::base::diagnostic::Edit;
use crate::base::dialect::Dialect;
use crate::db::CommandId;
use crate::ide::facts::{Fact, Info};
use crate::incremental::snapshot::Analysis;
use crate::typed::Target;

/// The offsets of a range in the command that starts at `start`.
fn shifted(range: TextRange, start: usize) -> Range<usize> {
    start + usize::from(range.start())..start + usize::from(range.end())
}

/// `edits` are in order.
pub fn edited(text: &str, edits: &[Edit]) -> String {
    let (mut result, mut done) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        result += &text[done..edit.range.start];
        result += &edit.text;
        done = edit.range.end;
    }
    result + &text[done..]
}

/// `new`, with a space where it would run into the words around `range`.
fn spaced(text: &str, range: &Range<usize>, new: String) -> String {
    let gap = |left: Option<u8>, right: Option<u8>| {
        let is_word = |byte: Option<u8>| byte.is_some_and(is_symbol_byte);
        if is_word(left) && is_word(right) { " " } else { "" }
    };
    let before = gap(text[..range.start].bytes().next_back(), new.bytes().next());
    let after = gap(new.bytes().next_back(), text[range.end..].bytes().next());
    format!("{before}{new}{after}")
}

/// A name as a script must write it.
fn spelt(name: &str, dialect: Dialect) -> String {
    let is_bare = |part: &str| !Quoted(part).to_string().starts_with('|');
    match name.split_once("::").filter(|_| dialect == Dialect::Smt3) {
        Some((module, member)) if is_bare(module) && is_bare(member) => name.to_owned(),
        _ if dialect == Dialect::Smt3 && matches!(name, "forall" | "exists") => name.to_owned(),
        _ if command_spec(name).is_some_and(|spec| spec.origin == Origin::Standard) => {
            format!("|{name}|")
        }
        _ => Quoted(name).to_string(),
    }
}

/// 0 when `name` begins with `typed`, 1 when it does in another case, and 2 when it has its
/// characters in order.
fn likeness(typed: &str, name: &str) -> Option<u8> {
    let mut rest = name.bytes();
    let has_all = typed.bytes().all(|wanted| rest.any(|byte| byte.eq_ignore_ascii_case(&wanted)));
    let begins = name.len() - rest.len() == typed.len();
    has_all.then(|| if begins { u8::from(!name.starts_with(typed)) } else { 2 })
}

impl Analysis {
    /// The positions of the commands that touch `range`, whose declarations are made ready.
    fn commands_in(&self, range: &Range<usize>) -> Range<usize> {
        let Some((first, last)) = self.position_at(range.start).zip(self.position_at(range.end))
        else {
            return 0..0;
        };
        self.check_declarations(last + 1);
        first..last + 1
    }

    /// The position of the command that has `offset`, or else of the last.
    fn position_at(&self, offset: usize) -> Option<usize> {
        let segments = &self.layout.segments;
        let position = segments.partition_point(|segment| segment.end as usize <= offset);
        Some(position.min(segments.len().checked_sub(1)?))
    }
}

/// What is known about the command at an offset.
struct Cursor {
    command: CommandId,
    /// From the command's start.
    offset: TextSize,
    facts: Vec<Fact>,
}

impl Cursor {
    fn at(analysis: &Analysis, offset: usize) -> Option<Cursor> {
        let segments = &analysis.layout.segments;
        let position = analysis.position_at(offset)?;
        analysis.check_declarations(position);
        let command = segments[position].id;
        let offset = TextSize::new((offset - analysis.layout.start_of(position)) as u32);
        Some(Cursor { command, offset, facts: facts::of_command(analysis.db(), command.input) })
    }

    /// The name under the cursor, or else the one just before it.
    fn name(&self) -> Option<(&Fact, &Target)> {
        let names = self.facts.iter().filter_map(|fact| match &fact.info {
            Info::Use(target) | Info::Definition(target)
                if fact.range.contains_inclusive(self.offset) =>
            {
                Some((fact, target))
            }
            _ => None,
        });
        names.min_by_key(|(fact, _)| (fact.range.end() == self.offset, fact.range.len()))
    }
}
