//! Inlay hints: the sorts of `let` variables, implicit arguments, and kind2's argument names.

use std::ops::Range;

use smtls_syntax::Lexer;

use super::shifted;
use crate::base::text::shorten;
use crate::ide::facts::{self, Info};
use crate::incremental::snapshot::Analysis;
use crate::typed::{Instance, LocalKind, Target};

const MOST_HINTS: usize = 2000;

#[derive(Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: usize,
    pub label: String,
    /// It names the argument after it. Any other is about the name before it.
    pub is_parameter: bool,
}

impl Analysis {
    /// In order.
    pub fn inlay_hints(&self, asked: Range<usize>) -> Vec<InlayHint> {
        let hints = self.commands_in(&asked).flat_map(|position| {
            let start = self.layout.start_of(position);
            let facts = facts::of_command(self.db(), self.layout.segments[position].id.input);
            let near = facts.into_iter().map(move |fact| (shifted(fact.range, start), fact.info));
            let near =
                near.filter(|(range, _)| asked.start <= range.end && range.start <= asked.end);
            near.filter_map(|(range, info)| self.hint(range, &info))
        });
        let asked_for = hints.filter(|hint| (asked.start..=asked.end).contains(&hint.offset));
        let mut hints: Vec<_> = asked_for.take(MOST_HINTS).collect();
        hints.sort_by_key(|hint| hint.offset);
        hints.dedup();
        hints
    }

    fn hint(&self, range: Range<usize>, info: &Info) -> Option<InlayHint> {
        let after = |label: String| InlayHint {
            offset: range.end,
            label: shorten(&label).to_string(),
            is_parameter: false,
        };
        match info {
            Info::Definition(Target::Local { sort, kind: LocalKind::Let, .. }) => {
                (!sort.has_error()).then(|| after(format!(": {}", sort.brief())))
            }
            Info::Instance(Instance { implicit, .. }) => {
                let known =
                    implicit.iter().filter(|(_, value)| !value.has_error() && !value.has_hole());
                let known: Vec<_> =
                    known.map(|(name, value)| format!("{name} = {}", value.brief())).collect();
                (!known.is_empty()).then(|| after(format!("{{{}}}", known.join(", "))))
            }
            Info::Argument { callee, index } => {
                let param = self.declaration(*callee).1.params.get(*index)?;
                let name = &callee.command.input.text(self.db())[param.name?];
                let obvious: &[&str] =
                    if param.primed { &["(", "prime", name, ")"] } else { &[name] };
                let words = Lexer::new(&self.text()[range.clone()]).significant();
                let label = format!("{}{}:", shorten(name), if param.primed { "'" } else { "" });
                let is_obvious = words.map(|word| word.text).eq(obvious.iter().copied());
                (!is_obvious).then_some(InlayHint {
                    offset: range.start,
                    label,
                    is_parameter: true,
                })
            }
            _ => None,
        }
    }
}
