//! Where a file asks the solver something, and the reading of what solvers answer.

use std::ops::Range;

use smtls_syntax::{Kind, Lexer, Sexp, Tree, ast};

use crate::base::dialect::Dialect;
use crate::db::Overloads;
use crate::db::context::Standing;
use crate::db::declaration::Namespace;
use crate::incremental::snapshot::Analysis;
use crate::infer::resolver::Resolver;
use crate::outline::Effect;

/// A `check-sat` or a kind2 property.
#[derive(Debug, PartialEq, Eq)]
pub struct CheckSite {
    /// Empty and at the end of the text for the check that smttc implies.
    pub range: Range<usize>,
    /// Where its command starts.
    pub command: usize,
    pub property: Option<String>,
}

/// A `define-fun` of a model, in the solver's words.
#[derive(Debug, PartialEq, Eq)]
pub struct ModelDefinition {
    pub name: String,
    pub parameters: Vec<String>,
    pub result: String,
    pub body: String,
}

impl Analysis {
    pub fn check_sites(&self) -> Vec<CheckSite> {
        let mut sites = Vec::new();
        for (position, segment) in self.layout.segments.iter().enumerate() {
            let is_system =
                segment.context.as_ref().is_some_and(|c| c.standing == Standing::LastNode);
            match segment.outline.effect {
                Effect::Exit => break,
                Effect::CheckSat | Effect::CheckProperties => {}
                _ if is_system => {}
                _ => continue,
            }
            let tree = Tree::parse(segment.id.input.text(self.db()));
            let Some(mut command) = tree.items().next().and_then(ast::Command::cast) else {
                continue;
            };
            let range =
                |sexp: Sexp<'_>| super::shifted(sexp.range(), self.layout.start_of(position));
            let whole = range(command.list);
            if command.name.text().starts_with("check-sat") {
                sites.push(CheckSite { command: whole.start, range: whole, property: None });
                continue;
            }
            let properties = match command.name.text() {
                "check-prop" => command.args.next(),
                _ => command.args.find_map(|part| part.after_word("props")?.next()),
            };
            sites.extend(properties.into_iter().flat_map(Sexp::items).filter_map(|property| {
                let name = property.items().next()?;
                let name = ast::string_value(name).or(name.symbol().map(str::to_owned))?;
                Some(CheckSite {
                    range: range(property),
                    command: whole.start,
                    property: Some(name),
                })
            }));
        }
        if sites.is_empty() && self.dialect() == Dialect::Smttc {
            let end = self.text().len();
            sites.push(CheckSite { range: end..end, command: end, property: None });
        }
        sites
    }

    /// Where `exit` starts, or else the end of the text.
    pub fn end_of_script(&self) -> usize {
        let mut segments = self.layout.segments.iter();
        let exit = segments.position(|segment| matches!(segment.outline.effect, Effect::Exit));
        exit.map_or(self.text().len(), |position| self.layout.start_of(position))
    }

    /// The name and the whole of the one declaration of a function that the check at `offset` sees.
    pub fn declared_for_check(&self, name: &str, offset: usize) -> Option<[Range<usize>; 2]> {
        let position = self.position_at(offset)?;
        self.check_declarations(position + 1);
        let (user, mut found) = (self.layout.segments[position].id, Overloads::new());
        Resolver::new(self.db(), user).declared_by(user, name, Namespace::Terms, &mut found);
        Resolver::new(self.db(), user).resolve(name, Namespace::Terms, &mut found);
        let [only] = &found[..] else { return None };
        let site = self.declaration(only.id).1;
        Some([site.name, site.whole].map(|range| self.absolute(only.id.command, range)))
    }
}

/// Whether `text` is one term by its parentheses and quotes, so that it can be put in a command.
pub fn is_one_term(text: &str) -> bool {
    let (mut depth, mut terms) = (0usize, 0);
    for token in Lexer::new(text).significant() {
        terms += usize::from(depth == 0);
        match token.kind {
            Kind::Open => depth += 1,
            Kind::Close if depth > 0 => depth -= 1,
            Kind::Close | Kind::Unclosed => return false,
            _ => {}
        }
    }
    (depth, terms) == (0, 1)
}

/// The value in the response `((term value))`.
pub fn only_value(response: &str) -> Option<&str> {
    let tree = Tree::parse(response);
    let [pair] = tree.items().next()?.exactly()?;
    let [_, value] = pair.exactly()?;
    Some(&response[value.range()])
}

pub fn model_definitions(model: &str) -> Vec<ModelDefinition> {
    let tree = Tree::parse(model);
    let text = |sexp: Sexp<'_>| model[sexp.range()].to_owned();
    let definitions = tree.items().flat_map(Sexp::items).filter_map(|definition| {
        let [name, params, result, body] = definition.after_word("define-fun")?.exactly()?;
        Some(ModelDefinition {
            name: name.symbol()?.to_owned(),
            parameters: params.items().filter_map(|param| param.items().nth(1)).map(text).collect(),
            result: text(result),
            body: text(body),
        })
    });
    definitions.collect()
}
