//! Comments that silence diagnostics: `; smtls: allow(code, code)` and `; smtls: allow-file(code)`.
//! Users keep these in their files, so every form that is read here must stay readable.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smtls_syntax::{Kind, Lexer};

use crate::base::code::Code;
use crate::base::diagnostic::{Diagnostic, Edit, Fix};
use crate::base::suggest;
use crate::base::text::shorten;
use crate::incremental::document::Layout;

const MARK: &str = "smtls:";

#[derive(Default)]
pub(crate) struct Suppressions {
    /// For each code, the stretches in which its diagnostics may not start: in order, and apart.
    allowed: FxHashMap<Code, Vec<Range<usize>>>,
    pub mistakes: Vec<Diagnostic>,
}

impl Suppressions {
    pub fn of(layout: &Layout) -> Suppressions {
        let mut all = Suppressions::default();
        let marks = memchr::memmem::find_iter(layout.text.as_bytes(), MARK);
        let mut positions: Vec<usize> = marks
            .map(|at| layout.segments.partition_point(|segment| segment.end as usize <= at))
            .collect();
        positions.dedup();
        for position in positions {
            let segment = layout.range_of(position);
            let mut is_inside = false;
            let mut tokens = Lexer::new(&layout.text[segment.clone()]);
            while let Some(token) = tokens.next() {
                is_inside |= !token.kind.is_trivia();
                let directive = token.text.trim_start_matches([';', ' ', '\t']).strip_prefix(MARK);
                let Some(directive) = directive.filter(|_| token.kind == Kind::Comment) else {
                    continue;
                };
                let comment = segment.start + token.start..segment.start + token.end();
                let line_at =
                    |offset| layout.lines.line(&layout.text, layout.lines.line_of(offset));
                let line = line_at(comment.start);
                let reach = match tokens.clone().significant().next() {
                    _ if !layout.text[line.start..comment.start].trim().is_empty() => line,
                    Some(next) if is_inside => line_at(segment.start + next.start),
                    _ => segment.clone(),
                };
                all.read(directive.trim(), comment, reach, &layout.text);
            }
        }
        for reaches in all.allowed.values_mut() {
            reaches.sort_by_key(|reach| reach.start);
            reaches.dedup_by(|later, earlier| {
                let overlaps = later.start <= earlier.end;
                if overlaps {
                    earlier.end = earlier.end.max(later.end);
                }
                overlaps
            });
        }
        all
    }

    fn read(&mut self, directive: &str, comment: Range<usize>, reach: Range<usize>, text: &str) {
        let parts = directive
            .split_once('(')
            .and_then(|(verb, rest)| Some((verb.trim(), rest.split_once(')')?.0)));
        let (names, reach) = match parts {
            Some(("allow", names)) => (names, reach),
            Some(("allow-file", names)) => (names, 0..text.len()),
            // Prose may mention smtls too.
            _ if !directive.starts_with("allow") => return,
            _ => {
                return self.mistakes.push(Diagnostic::new(
                    Code::InvalidSuppression,
                    comment,
                    "expected `allow(CODE)` or `allow-file(CODE)`",
                ));
            }
        };
        for name in names.split(',').map(str::trim) {
            if let Some(code) = Code::from_name(name) {
                self.allowed.entry(code).or_default().push(reach.clone());
                continue;
            }
            let start = name.as_ptr().addr() - text.as_ptr().addr();
            let mut mistake = Diagnostic::new(
                Code::InvalidSuppression,
                start..start + name.len(),
                format!("no diagnostic has the code `{}`", shorten(name)),
            );
            if let Some(near) = suggest::nearest(name, Code::all().map(|code| code.name())) {
                mistake.help = Some(format!("did you mean `{near}`?"));
                let edits = vec![Edit { range: mistake.range.clone(), text: near.to_owned() }];
                mistake.fixes.push(Fix {
                    title: format!("Change to `{near}`"),
                    edits,
                    safe: false,
                });
            }
            self.mistakes.push(mistake);
        }
    }

    pub fn allow(&self, code: Code, offset: impl Fn() -> usize) -> bool {
        self.allowed.get(&code).is_some_and(|reaches| {
            let offset = offset();
            let at = reaches.partition_point(|reach| reach.end < offset);
            reaches.get(at).is_some_and(|reach| reach.start <= offset)
        })
    }

    pub fn silence(&self, diagnostic: &Diagnostic) -> bool {
        self.allow(diagnostic.code, || diagnostic.range.start)
    }
}
