//! Signature help.

use std::ops::Range;

use smtls_syntax::{Sexp, Tree, command_spec};

use super::keywords;
use super::markdown::escape;
use super::probe::{Callee, Probe, Word, index_in};
use crate::base::theories;
use crate::incremental::snapshot::Analysis;
use crate::infer::belongs_to;

/// How many lists outward a call is looked for.
const MOST_STEPS: usize = 8;
const MOST_OVERLOADS: usize = 20;

#[derive(Debug, PartialEq, Eq)]
pub struct SignatureHelp {
    pub overloads: Vec<Overload>,
    /// The first that the arguments so far fit.
    pub active: usize,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Overload {
    pub label: String,
    /// In `label`.
    pub parameters: Vec<Range<usize>>,
    /// `None` when there are too many arguments.
    pub active: Option<usize>,
    /// Markdown.
    pub documentation: Option<String>,
}

impl Analysis {
    pub fn signature_help(&self, offset: usize) -> Option<SignatureHelp> {
        let probe = Probe::typing(self, &Word::at(self, offset)?);
        let path = probe.path();
        (1..path.len()).rev().take(MOST_STEPS).find_map(|depth| {
            let (list, item) = (path[depth - 1], path[depth]);
            let argument = index_in(list, item).checked_sub(1)?;
            let is_command =
                depth == 1 || depth == 3 && path[0].after_word("define-module").is_some();
            probe.help(list, argument, is_command)
        })
    }
}

/// For a form such as `(let ((NAME TERM)...) TERM)`.
fn of_form(form: String, meaning: &str, argument: usize) -> SignatureHelp {
    let tree = Tree::parse(&form);
    let (mut parameters, mut optional): (Vec<Range<usize>>, _) = (Vec::new(), false);
    for part in tree.items().flat_map(Sexp::items).skip(1) {
        let range = super::shifted(part.range(), 0);
        match parameters.last_mut() {
            Some(last) if optional || last.end == range.start => last.end = range.end,
            _ => parameters.push(range),
        }
        optional = (optional || part.text().contains('[')) && !part.text().contains(']');
    }
    let repeated = parameters.iter().position(|range| form[range.clone()].ends_with("..."));
    let active = match repeated {
        Some(repeated) => Some(argument.min(repeated)),
        None => (argument < parameters.len()).then_some(argument),
    };
    let only =
        Overload { label: form, parameters, active, documentation: Some(meaning.to_owned()) };
    SignatureHelp { overloads: vec![only], active: 0 }
}

fn overload(head: &str, parts: impl Iterator<Item = String>, callee: &Callee) -> Overload {
    let (mut label, mut parameters) = (format!("({head}"), Vec::new());
    for part in parts {
        parameters.push(label.len() + 1..label.len() + 1 + part.len());
        label += &format!(" {part}");
    }
    label += &format!(") : {}", callee.signature.result.brief());
    Overload { label, parameters, active: None, documentation: None }
}

impl Probe<'_> {
    fn help(&self, list: Sexp<'_>, argument: usize, is_command: bool) -> Option<SignatureHelp> {
        let items: Vec<_> = list.items().collect();
        let (head, word) = (items[0], items[0].text());
        if is_command {
            let spec =
                command_spec(word).filter(|spec| belongs_to(spec, self.analysis.dialect()))?;
            return Some(of_form(spec.usage(), spec.summary, argument));
        }
        if let Some(relation) = self.closure(list).filter(|_| argument > 0) {
            let names = self.parameter_names(&relation);
            let parts = relation.signature.params.iter().enumerate().map(|(index, sort)| {
                let own = names
                    .get(index)
                    .cloned()
                    .unwrap_or_else(|| format!("fixed{}", index.max(1) - 1));
                format!(
                    "({} {})",
                    ["start", "end"].get(index).copied().unwrap_or(&own),
                    sort.brief()
                )
            });
            let parts = [self.text[items[1].range()].to_owned()].into_iter().chain(parts);
            let mut only = overload(word, parts, &relation);
            only.active = (argument < only.parameters.len()).then_some(argument);
            only.documentation = keywords::describe(word).map(|(_, meaning)| meaning.to_owned());
            return Some(SignatureHelp { overloads: vec![only], active: 0 });
        }
        let is_keyword = self.facts.iter().any(|fact| {
            use crate::ide::facts::Info;
            use crate::typed::Target;
            fact.range == head.range() && matches!(fact.info, Info::Use(Target::Keyword(_)))
        });
        if let Some((form, meaning)) = keywords::describe(word).filter(|_| is_keyword) {
            return Some(of_form(form.to_owned(), meaning, argument));
        }
        if self.probed.scope.namespace == Some(crate::db::declaration::Namespace::Sorts) {
            let sort = theories::sort(word).filter(|sort| sort.arity > 0 && !sort.indexed)?;
            return Some(of_form(sort.pattern.to_string(), &sort.summary, argument));
        }
        // A binding such as `(f 1)` in a `let` is no call.
        let is_term = self.facts.iter().any(|fact| {
            fact.range == list.range() && matches!(fact.info, crate::ide::facts::Info::Term(_))
        });
        let mut callees = if is_term { self.callees(head) } else { Vec::new() };
        callees.retain(|callee| !callee.signature.params.is_empty());
        callees.truncate(MOST_OVERLOADS);
        let args = &items[1..];
        let active = callees.iter().position(|c| self.fit(&c.signature, args).is_some());
        let overloads: Vec<_> = callees
            .iter()
            .map(|callee| {
                let (signature, names) = (&callee.signature, self.parameter_names(callee));
                let parts = signature.params.iter().enumerate().map(|(index, sort)| {
                    let more = if signature.repeated == Some(index) { "..." } else { "" };
                    match names.get(index) {
                        Some(name) => format!("({name} {}){more}", sort.brief()),
                        None => format!("{}{more}", sort.brief()),
                    }
                });
                let position = signature.position(argument, args.len().max(signature.params.len()));
                Overload {
                    active: (position < signature.params.len()).then_some(position),
                    documentation: self.documentation(callee),
                    ..overload(&self.text[head.range()], parts, callee)
                }
            })
            .collect();
        (!overloads.is_empty()).then(|| SignatureHelp { overloads, active: active.unwrap_or(0) })
    }

    fn documentation(&self, callee: &Callee) -> Option<String> {
        let Some(found) = &callee.found else { return Some(callee.builtin?.summary.clone()) };
        let id = Some(found.id).filter(|id| id.command != self.command)?;
        let lines = self.analysis.comment_on(id, self.analysis.declaration(id).1)?;
        Some(lines.into_iter().map(escape).collect::<Vec<_>>().join("  \n"))
    }

    /// Empty unless every parameter has one.
    fn parameter_names(&self, callee: &Callee) -> Vec<String> {
        let Some(id) = callee.found.as_ref().map(|found| found.id) else { return Vec::new() };
        let (site, text) = match id.command == self.command {
            true => (&self.probed.sites[id.index as usize], &*self.text),
            false => (self.analysis.declaration(id).1, id.command.input.text(self.analysis.db())),
        };
        let names = site.params.iter().map(|param| {
            Some(format!("{}{}", &text[param.name?], if param.primed { "'" } else { "" }))
        });
        let names: Vec<String> = names.collect::<Option<_>>().unwrap_or_default();
        if names.len() == callee.signature.params.len() { names } else { Vec::new() }
    }
}
