//! Hover: what a name is, or the sort of a term.

use std::ops::Range;

use smtls_syntax::{Kind, Lexer, TextRange};
use smtls_terms::{Head, Quoted, Sort};

use super::markdown::{code_block, code_span, escape};
use super::{Cursor, keywords};
use crate::base::dialect::Dialect;
use crate::base::signature::Signature;
use crate::base::text::{count, shorten};
use crate::base::theories::{Builtin, Section, Support};
use crate::db::declaration::{DeclarationId, Meaning, ParameterSite, Role, Site};
use crate::db::smt3::grammar::Category;
use crate::ide::facts::Info;
use crate::incremental::snapshot::Analysis;
use crate::typed::{Instance, LocalKind, Target};

#[derive(Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: Range<usize>,
    pub markdown: String,
}

/// Longer declarations are shown as their signatures, and longer lists are cut.
const LONGEST_SOURCE: usize = 400;
const MOST_PARAMETERS: usize = 60;

impl Analysis {
    pub fn hover(&self, offset: usize) -> Option<Hover> {
        let cursor = Cursor::at(self, offset)?;
        let around = cursor.facts.iter().filter(|fact| fact.range.contains(cursor.offset));
        let term = around.clone().filter_map(|fact| {
            if let Info::Term(sort) = fact.info { Some((fact.range, sort)) } else { None }
        });
        let term = term.min_by_key(|(range, _)| range.len()).filter(|(_, sort)| !sort.has_error());
        let name =
            cursor.name().filter(|(fact, _)| fact.range.contains(cursor.offset) || term.is_none());
        let source = |range: TextRange| &cursor.command.input.text(self.db())[range];

        let (range, mut parts) = match (name, term) {
            (Some((fact, target)), _) => {
                let mut parts = self.describe(target, source(fact.range));
                let instances = cursor.facts.iter().filter(|other| other.range == fact.range);
                parts.extend(
                    instances
                        .map(|other| describe_instance(&other.info))
                        .find(|lines| !lines.is_empty())
                        .into_iter()
                        .flatten(),
                );
                // The name heads the term when only `(`, `_` and `as` stand between their starts.
                let heads = |range: &TextRange| {
                    let between = source(TextRange::new(
                        range.start(),
                        fact.range.start().max(range.start()),
                    ));
                    between.len() < 20
                        && Lexer::new(between)
                            .significant()
                            .all(|token| matches!(token.text, "(" | "_" | "as"))
                };
                if let Some((_, sort)) =
                    term.filter(|(range, _)| *range != fact.range && heads(range))
                {
                    parts.push(format!(
                        "This term has sort {}.",
                        code_span(&sort.brief().to_string())
                    ));
                }
                (fact.range, parts)
            }
            (None, Some((range, sort))) => {
                (range, vec![code_block(&format!("{} : {}", shorten(source(range)), sort.brief()))])
            }
            (None, None) => return None,
        };
        let arguments = around.filter_map(|fact| {
            if let Info::Argument { callee, index } = fact.info {
                Some((fact.range, callee, index))
            } else {
                None
            }
        });
        if let Some((_, callee, index)) = arguments.min_by_key(|(range, ..)| range.len()) {
            parts.extend(self.describe_argument(callee, index));
        }
        Some(Hover { range: self.absolute(cursor.command, range), markdown: parts.join("\n\n") })
    }

    /// The paragraphs about a name that is written `written`.
    fn describe(&self, target: &Target, written: &str) -> Vec<String> {
        match target {
            Target::Declared(id) => self.describe_declaration(*id),
            Target::Local { sort, kind, .. } => {
                let what = match kind {
                    LocalKind::Let => "Bound by `let`.",
                    LocalKind::Quantified => "A bound variable.",
                    LocalKind::Parameter => "A parameter.",
                    LocalKind::Pattern => "Bound by a pattern.",
                };
                vec![
                    code_block(&format!("{} : {}", shorten(written), sort.brief())),
                    what.to_owned(),
                ]
            }
            Target::SortParameter(_) => vec![code_block(written), "A sort parameter.".to_owned()],
            Target::Builtin(builtin) => vec![
                code_block(&builtin_signature(builtin)),
                builtin.summary.clone(),
                origin(builtin.section),
            ],
            Target::BuiltinSort(sort) => {
                let shown =
                    if sort.arity == 0 { sort.name.to_owned() } else { sort.pattern.to_string() };
                let scope = (sort.name == "Int").then(|| self.describe_scope("Int")).flatten();
                [code_block(&shown), sort.summary.clone(), origin(sort.section)]
                    .into_iter()
                    .chain(scope)
                    .collect()
            }
            Target::Command(spec) => vec![code_block(&spec.usage()), spec.summary.to_owned()],
            Target::Keyword(word)
                if let Some(meaning) =
                    Category::predefined(word).and_then(|category| category.description()) =>
            {
                vec![code_block(word), format!("The syntactic category of {meaning}.")]
            }
            Target::Keyword(word) => keywords::describe(word)
                .map_or(Vec::new(), |(form, meaning)| vec![code_block(form), meaning.to_owned()]),
            Target::Element { index, sort_name, .. } => {
                let sort = Quoted(sort_name).to_string();
                let what = format!("Element {index} of {}.", code_span(&sort));
                [code_block(&format!("{written} : {sort}")), what]
                    .into_iter()
                    .chain(self.describe_scope(sort_name))
                    .collect()
            }
            Target::UndeclaredSort(name) => {
                let what = "A sort that no command declares.".to_owned();
                [code_block(&Quoted(name).to_string()), what]
                    .into_iter()
                    .chain(self.describe_scope(name))
                    .collect()
            }
        }
    }

    fn describe_declaration(&self, id: DeclarationId) -> Vec<String> {
        let (declaration, site) = self.declaration(id);
        let text = id.command.input.text(self.db());
        let name = Quoted(&declaration.name);
        let written = &text[site.whole];
        let as_written = |otherwise: String| {
            if written.len() <= LONGEST_SOURCE { written.to_owned() } else { otherwise }
        };
        let (code, note) = match &declaration.meaning {
            Meaning::Category(_) => {
                (as_written(declaration.name.to_string()), Some("A syntactic category.".to_owned()))
            }
            Meaning::Modules(modules) => {
                let exports = count(modules[0].exports.len(), "name");
                (
                    format!("(define-module {} …)", modules[0].name),
                    Some(format!("It exports {exports}.")),
                )
            }
            _ if let Some(scheme) = &declaration.scheme => {
                let module = scheme
                    .identity
                    .split_once("::")
                    .map(|(module, _)| format!("From the module {}.", code_span(module)));
                (as_written(format!("{} : {}", declaration.name, scheme.ty.sort().brief())), module)
            }
            Meaning::Broken => (name.to_string(), Some("Its declaration has an error.".to_owned())),
            Meaning::StateVariable(_) => {
                (format!("({written})"), Some("A state variable.".to_owned()))
            }
            Meaning::System(system) => {
                let command = if system.is_node { "define-node" } else { "define-pred" };
                (
                    format!(
                        "({command} {name} ({}))",
                        parameters(site, text, |at| system.state[at].sort, system.state.len())
                    ),
                    None,
                )
            }
            Meaning::Sort(definition) => match (&definition.datatype, definition.body.head()) {
                (Some(datatype), _) => {
                    let constructors = count(datatype.constructors.len(), "constructor");
                    (
                        as_written(definition.body.brief().to_string()),
                        Some(format!(
                            "The datatype {}, with {constructors}.",
                            code_span(&name.to_string())
                        )),
                    )
                }
                (_, Some(Head::Uninterpreted(sort))) => {
                    (as_written(name.to_string()), self.describe_scope(sort))
                }
                _ => (
                    as_written(format!("(define-sort {name} … {})", definition.body.brief())),
                    None,
                ),
            },
            Meaning::Function(signature, role) => {
                let Signature { params, result, .. } = signature;
                let (list, result) =
                    (parameters(site, text, |at| params[at], params.len()), result.brief());
                let of = |sort: Sort| code_span(&sort.brief().to_string());
                match role {
                    Role::Declared if params.is_empty() => {
                        (format!("(declare-const {name} {result})"), None)
                    }
                    Role::Declared => (format!("(declare-fun {name} ({list}) {result})"), None),
                    Role::Defined { .. } if written.starts_with("(define") => {
                        (as_written(format!("(define-fun {name} ({list}) {result} …)")), None)
                    }
                    Role::Defined { .. } => {
                        (format!("(define-fun-rec {name} ({list}) {result} …)"), None)
                    }
                    Role::Label => (
                        format!("{name} : {result}"),
                        Some(format!("The name of {}.", code_span(&shorten(written).to_string()))),
                    ),
                    Role::Constructor(_) => (
                        format!("({name} ({list}) {result})"),
                        Some(format!("A constructor of {}.", of(signature.result))),
                    ),
                    Role::Selector { .. } => (
                        format!("({name} ({list}) {result})"),
                        Some(format!("A selector of {}.", of(params[0]))),
                    ),
                    Role::Init => (
                        format!("({name} ({list}) Bool)"),
                        Some("True of the initial states.".to_owned()),
                    ),
                    Role::Trans => (
                        format!("({name} ({list}) Bool)"),
                        Some("True of a state and one that can follow it.".to_owned()),
                    ),
                }
            }
        };
        let comment = self
            .comment_on(id, site)
            .map(|lines| lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("  \n"));
        [code_block(&code)].into_iter().chain(comment).chain(note).collect()
    }

    /// The comment lines right above a declaration, or else the comment after it on its line.
    pub(super) fn comment_on(&self, id: DeclarationId, site: &Site) -> Option<Vec<&str>> {
        let role = self.declaration(id).0.function().map(|(_, role)| role);
        // The predicates of a system, and labels, share the comment of their command.
        let first_token = Lexer::new(id.command.input.text(self.db())).significant().next()?.start;
        let shares = matches!(role, Some(Role::Init | Role::Trans | Role::Label));
        let own = self.absolute(
            id.command,
            if shares { smtls_syntax::range(first_token, first_token) } else { site.whole },
        );
        let text = self.text_around(id.command);
        let (before, after) = text.split_at(own.start);
        let nearby = &before[before.ceil_char_boundary(before.len().saturating_sub(4000))..];
        let mut earlier =
            nearby.split('\n').rev().flat_map(|line| line.trim_end_matches('\r').rsplit('\r'));
        fn content(comment: &str) -> &str {
            comment.trim_start_matches(';').trim()
        }
        let mut above = Vec::new();
        if earlier.next()?.bytes().all(|byte| matches!(byte, b' ' | b'\t' | b'(')) {
            above.extend(
                earlier.map(str::trim_start).take_while(|line| line.starts_with(';')).map(content),
            );
            above.reverse();
        }
        let rest = after[..after.floor_char_boundary(1000)].split(['\n', '\r']).next()?;
        if above.is_empty() {
            above.extend(
                Lexer::new(rest)
                    .find(|token| token.kind == Kind::Comment)
                    .map(|token| content(token.text)),
            );
        }
        // Rules of dashes only decorate.
        above.retain(|line| line.chars().any(char::is_alphanumeric));
        (!above.is_empty()).then_some(above)
    }

    fn describe_scope(&self, sort: &str) -> Option<String> {
        if self.dialect() != Dialect::Smttc {
            return None;
        }
        let table = self.db().file().scopes(self.db());
        let Some(scope) = table.get(sort) else {
            return Some("Scope: none, so it can have any size.".to_owned());
        };
        let size = count(scope.size as usize, if sort == "Int" { "value" } else { "element" });
        let bounds = match sort {
            "Int" => format!(
                ", from {} to {}",
                -i64::from(scope.size.div_ceil(2)),
                i64::from(scope.size / 2) - 1
            ),
            _ => String::new(),
        };
        let fixed = if table.unchanging.contains(sort) { ", unchanging" } else { "" };
        Some(format!(
            "Scope: {} {size}{bounds}{fixed}.",
            if scope.exact { "exactly" } else { "at most" }
        ))
    }

    fn describe_argument(&self, callee: DeclarationId, index: usize) -> Option<String> {
        let (declaration, site) = self.declaration(callee);
        let param = site.params.get(index)?;
        let variable = code_span(&callee.command.input.text(self.db())[param.name?]);
        let which = match declaration.function()?.1 {
            _ if param.primed => "the next value of ",
            Role::Trans => "the current value of ",
            _ => "",
        };
        Some(format!(
            "Argument {} of {}: stands for {which}{variable}.",
            index + 1,
            code_span(&declaration.name)
        ))
    }
}

/// `(x Int) (y Int)`, or `Int Int` where the parameters have no names.
fn parameters(site: &Site, text: &str, sort: impl Fn(usize) -> Sort, count: usize) -> String {
    let one = |at: usize| match site.params.get(at) {
        Some(ParameterSite { name: Some(name), primed: true, .. }) => {
            format!("((prime {}) {})", &text[*name], sort(at).brief())
        }
        Some(ParameterSite { name: Some(name), .. }) => {
            format!("({} {})", &text[*name], sort(at).brief())
        }
        _ => sort(at).brief().to_string(),
    };
    let more = (count > MOST_PARAMETERS).then(|| "…".to_owned());
    (0..count.min(MOST_PARAMETERS)).map(one).chain(more).collect::<Vec<_>>().join(" ")
}

/// How version 3 has typed this use of a constant, and what restricts it.
fn describe_instance(info: &Info) -> Vec<String> {
    let Info::Instance(Instance { implicit, sort: instance, scheme }) = info else {
        return Vec::new();
    };
    let mut lines = Vec::new();
    if *instance != scheme.ty.sort() {
        lines.push(format!("Used here at the type {}.", code_span(&instance.brief().to_string())));
    }
    let implicit: Vec<String> = implicit
        .iter()
        .map(|(name, value)| code_span(&format!("{name} = {}", value.brief())))
        .collect();
    lines.extend((!implicit.is_empty()).then(|| format!("Inferred: {}.", implicit.join(", "))));
    let restrictions =
        scheme.layers().flat_map(|layer| layer.ty.parts()).flat_map(|part| &part.restrictions);
    let restrictions: Vec<String> = restrictions
        .map(|restriction| code_span(&shorten(&restriction.text).to_string()))
        .collect();
    lines.extend(
        (!restrictions.is_empty()).then(|| format!("Restricted by {}.", restrictions.join(", "))),
    );
    lines
}

pub(super) fn builtin_signature(builtin: &Builtin) -> String {
    let words = |sorts: &[Sort]| sorts.iter().map(|sort| format!(" {sort}")).collect::<String>();
    let name = match &*builtin.indices {
        [] => builtin.name.to_owned(),
        indices => format!("(_ {}{})", builtin.name, words(indices)),
    };
    let attribute =
        builtin.associativity.map_or(String::new(), |attribute| format!(" {attribute}"));
    format!("({name}{} {}{attribute})", words(&builtin.signature.params), builtin.signature.result)
}

pub(super) fn origin(section: Section) -> String {
    match section.support {
        Support::Standard => format!("From the theory {}.", escape(section.theory)),
        support => format!("Not standard SMT-LIB: {}.", support.who_accepts()),
    }
}
