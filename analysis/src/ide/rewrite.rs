//! What quick fixes and refactorings share: edits to one command, and a check of the result.

use std::ops::Range;

use smtls_syntax::{Kind, Lexer, Sexp};
use smtls_terms::Sort;

use super::fixes::insert;
use super::probe::{Probe, index_in};
use super::{edited, shifted, spaced, spelt};
use crate::base::diagnostic::Edit;
use crate::incremental::snapshot::Analysis;

pub(super) fn line_end(text: &str) -> &'static str {
    if text.find('\n').is_some_and(|at| text[..at].ends_with('\r')) { "\r\n" } else { "\n" }
}

pub(super) struct Rewrite<'a> {
    /// The command as it is written.
    pub probe: Probe<'a>,
    position: usize,
    pub start: usize,
}

impl<'a> Rewrite<'a> {
    /// `None` unless one command has all of `range`.
    pub fn at(analysis: &'a Analysis, range: Range<usize>) -> Option<Self> {
        let position = analysis.position_at(range.start)?;
        let Range { start, end } =
            Some(analysis.layout.range_of(position)).filter(|c| range.end <= c.end)?;
        let hole = smtls_syntax::range(range.start - start, range.end - start);
        let probe = Probe::new(analysis, position, analysis.text()[start..end].to_owned(), hole);
        Some(Rewrite { probe, position, start })
    }

    pub fn range(&self, sexp: Sexp<'_>) -> Range<usize> {
        shifted(sexp.range(), self.start)
    }

    /// The checker may then have skipped a part, and with it some uses of a name.
    pub fn has_error(&self) -> bool {
        self.probe.probed.findings.iter().any(|finding| finding.code.is_error())
    }

    /// The command after `edits`, unless they add an error to it.
    pub fn checked_with(&self, edits: &[Edit]) -> Option<Probe<'a>> {
        let within = |Edit { range, text }: &Edit| Edit {
            range: range.start - self.start..range.end - self.start,
            text: text.clone(),
        };
        let text = edited(&self.probe.text, &edits.iter().map(within).collect::<Vec<_>>());
        let after = Probe::new(self.probe.analysis, self.position, text, Default::default());
        let errors = |probe: &Probe<'_>| {
            let errors = probe.probed.findings.iter().filter(|finding| finding.code.is_error());
            errors.map(|finding| finding.code).collect::<Vec<_>>()
        };
        let (old, new) = (errors(&self.probe), errors(&after));
        (new.len() <= old.len() && new.iter().all(|code| old.contains(code))).then_some(after)
    }

    /// The command that `path` leads into, which may be one inside a module.
    pub fn command<'t>(&self, path: &[Sexp<'t>]) -> Option<Sexp<'t>> {
        match path.first()?.after_word("define-module") {
            Some(_) => path.get(2).copied().filter(|_| index_in(path[0], path[1]) == 2),
            None => Some(path[0]),
        }
    }

    /// A sort as a new command can write it. `None` if it is not settled, or needs a bound name.
    pub fn written(&self, sort: Sort, path: &[Sexp<'_>]) -> Option<String> {
        if sort.has_error() || sort.has_hole() || sort.has_parameter() || sort.size() > 1000 {
            return None;
        }
        let module = path.first()?.after_word("define-module").and_then(|mut rest| rest.next());
        let own = module.and_then(Sexp::symbol).map(|name| format!("{name}::"));
        let text = sort.to_string();
        let tokens = Lexer::new(&text).map(|token| match token.symbol() {
            Some(name) if token.kind == Kind::QuotedSymbol => {
                let short = own.as_ref().and_then(|own| name.strip_prefix(own));
                spelt(short.unwrap_or(name), self.probe.analysis.dialect())
            }
            _ => token.text.to_owned(),
        });
        Some(tokens.collect())
    }

    /// Puts `text` before the command of `path`, and before the comment lines right above that.
    pub fn insert_command(&self, path: &[Sexp<'_>], text: &str) -> Option<Edit> {
        let (analysis, start) = (self.probe.analysis, self.range(self.command(path)?).start);
        let (all, lines) = (analysis.text(), analysis.lines());
        let mut line = lines.line_of(start);
        let indent = &all[lines.line(all, line).start..start];
        if !indent.trim().is_empty() {
            return Some(insert(start, format!("{text} ")));
        }
        while let Some(above) = line.checked_sub(1).map(|above| lines.line(all, above))
            && above.start >= self.start
            && all[above].trim_start().starts_with(';')
        {
            line -= 1;
        }
        Some(insert(lines.line(all, line).start, format!("{indent}{text}{}", line_end(all))))
    }

    /// Takes a binding out of a `let` or a quantifier, and the binder too if that was its last.
    /// `in_body` are further edits, in order. Comments are kept.
    pub fn remove_binding(
        &self,
        binder: Sexp<'_>,
        binding: Sexp<'_>,
        in_body: Vec<Edit>,
    ) -> Option<Vec<Edit>> {
        let [_, list, body] = binder.exactly()?;
        let (text, own) = (self.probe.analysis.text(), self.range(binding));
        let comments = |range: Range<usize>| {
            let comments = Lexer::new(&text[range]).filter(|token| token.kind == Kind::Comment);
            comments
                .map(|comment| format!("{}{}", comment.text, line_end(text)))
                .collect::<String>()
        };
        if list.items().nth(1).is_some() {
            let before = text[..own.start].trim_end();
            let follows_binding = index_in(list, binding) > 0 && before.ends_with(')');
            let last_line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
            let range = match follows_binding && !last_line.contains(';') {
                true => before.len()..own.end,
                false => own.start..text.len() - text[own.end..].trim_start().len(),
            };
            return Some(
                [Edit { range, text: comments(own) }].into_iter().chain(in_body).collect(),
            );
        }
        let (whole, body) = (self.range(binder), self.range(body));
        let within = |Edit { range, text }| Edit {
            range: range.start - body.start..range.end - body.start,
            text,
        };
        let mut new = comments(whole.start..body.start) + &comments(body.end..whole.end);
        new += &edited(&text[body.clone()], &in_body.into_iter().map(within).collect::<Vec<_>>());
        Some(vec![Edit { text: spaced(text, &whole, new), range: whole }])
    }
}
