//! What a command means for the others, read from its text alone and mostly without a tree.

pub(crate) mod datatypes;
pub(crate) mod systems;

use smtls_syntax::scopes::{ScopeKeyword, domain_element};
use smtls_syntax::{
    CommandKind, Kind, Lexer, Origin, TextRange, Token, Tree, ast, command_spec, range,
};
use smtls_terms::Name;

use crate::base::dialect::Dialect;
use crate::base::logic::Logic;
use crate::db::context::Product;
use crate::db::smt3::grammar::category_name;
use crate::db::smt3::{IMPORT, OPEN, module_key};
use crate::outline::datatypes::datatype_names;
use crate::outline::systems::system_names;

#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// Every name that the command can declare, in order of name. Its check may declare fewer.
    pub names: Box<[Name]>,
    pub effect: Effect,
    /// What the command says about the dialect, when the extension does not.
    pub clue: Option<Box<Clue>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Effect {
    /// Comments and white space.
    #[default]
    Blank,
    /// Settings that may come before `set-logic`.
    Setting,
    /// Anything else that has no bearing on the commands after it.
    Ordinary,
    Datatypes,
    Assert,
    Push(u32),
    Pop(u32),
    Reset,
    ResetAssertions,
    SetLogic(Box<Logic>),
    GlobalDeclarations(bool),
    Scope(ScopeKeyword),
    CheckSat,
    /// Asks about the last `check-sat`.
    Inspect(Option<Product>),
    Produce(Product, bool),
    Import,
    Include,
    Exit,
    System {
        is_node: bool,
    },
    CheckProperties,
}

#[derive(Clone, Debug)]
pub(crate) enum Clue {
    Dialect(Dialect),
    /// smttc, unless the file declares each of these names.
    SmttcNames(Vec<Name>),
}

pub(crate) fn outline(text: &str) -> Outline {
    let mut tokens = Lexer::new(text).significant();
    let Some(first) = tokens.next() else { return Outline::default() };
    let head = tokens.next().filter(|_| first.kind == Kind::Open).and_then(|head| head.symbol());
    let spec = head.and_then(command_spec);
    let effect = spec.map_or(Effect::Ordinary, |spec| effect(spec.kind, tokens.clone()));
    let clue = match (spec.map(|spec| (spec.kind, spec.origin)), &effect) {
        (Some((_, Origin::Kind2)), _) => Some(Clue::Dialect(Dialect::Kind2)),
        (_, Effect::Scope(_)) => Some(Clue::Dialect(Dialect::Smttc)),
        (Some((_, Origin::Version3)), _) => Some(Clue::Dialect(Dialect::Smt3)),
        (Some((CommandKind::SetInfo, _)), _) => {
            let is_version =
                tokens.next().is_some_and(|keyword| keyword.text == ":smt-lib-version");
            let major =
                tokens.next().and_then(|version| version.text.trim_matches('"').split('.').next());
            (is_version && major == Some("3")).then_some(Clue::Dialect(Dialect::Smt3))
        }
        _ if head.is_some_and(|head| head.starts_with("de")) && has_version_3_type(text) => {
            Some(Clue::Dialect(Dialect::Smt3))
        }
        _ => smttc_names(text),
    };
    let mut names: Vec<Name> = declared_names(text).into_iter().map(|(name, _)| name).collect();
    names.sort_unstable();
    names.dedup();
    Outline { names: names.into(), effect, clue: clue.map(Box::new) }
}

fn effect<'a>(kind: CommandKind, mut args: impl Iterator<Item = Token<'a>>) -> Effect {
    use CommandKind::*;
    let mut next = || args.next().map_or("", |token| token.symbol().unwrap_or(token.text));
    let levels = |text: &str| text.parse().unwrap_or(1);
    match kind {
        DeclareDatatype | DeclareDatatypes | DeclareCodatatype | DeclareCodatatypes => {
            Effect::Datatypes
        }
        Assert => Effect::Assert,
        Push => Effect::Push(levels(next())),
        Pop => Effect::Pop(levels(next())),
        Reset => Effect::Reset,
        ResetAssertions => Effect::ResetAssertions,
        SetLogic => Effect::SetLogic(Box::new(Logic::parse(next()).unwrap_or_else(Logic::all))),
        SetOption => match next() {
            ":global-declarations" | ":global-decls" => {
                Effect::GlobalDeclarations(next() == "true")
            }
            name => Product::of_option(name)
                .map_or(Effect::Setting, |product| Effect::Produce(product, next() == "true")),
        },
        SetInfo => ScopeKeyword::from_name(next()).map_or(Effect::Setting, Effect::Scope),
        Echo | GetInfo | GetOption | DefineModule => Effect::Setting,
        CheckSat
        | CheckSatAssuming
        | CheckSatUsing
        | Query
        | GetConsequences
        | GetTimeoutCore
        | GetTimeoutCoreAssuming => Effect::CheckSat,
        GetModel | GetValue => Effect::Inspect(Some(Product::Models)),
        GetAssignment => Effect::Inspect(Some(Product::Assignments)),
        GetProof => Effect::Inspect(Some(Product::Proofs)),
        GetUnsatCore => Effect::Inspect(Some(Product::Cores)),
        GetUnsatAssumptions => Effect::Inspect(Some(Product::Assumptions)),
        Eval => Effect::Inspect(None),
        Import | ImportModules => Effect::Import,
        Include => Effect::Include,
        Exit => Effect::Exit,
        DefinePred => Effect::System { is_node: false },
        DefineNode => Effect::System { is_node: true },
        CheckProp => Effect::CheckProperties,
        _ => Effect::Ordinary,
    }
}

fn named(token: Token<'_>) -> Option<(Name, TextRange)> {
    let name = token.symbol()?;
    Some((category_name(name).map_or(name.into(), Name::from), range(token.start, token.end())))
}

/// The names that a command can declare, even when it is broken, and where they stand.
pub(crate) fn declared_names(text: &str) -> Vec<(Name, TextRange)> {
    use CommandKind::*;
    let mut tokens = Lexer::new(text).significant().skip_while(|token| token.kind == Kind::Open);
    let head = tokens.next().and_then(|head| head.symbol()).unwrap_or_default();
    let mut names = match command_spec(head).map(|spec| spec.kind) {
        Some(DeclareDatatype | DeclareDatatypes | DeclareCodatatype | DeclareCodatatypes) => {
            datatype_names(&Tree::parse(text)).unwrap_or_else(|| tokens.filter_map(named).collect())
        }
        Some(DefineFunsRec) => {
            let tree = Tree::parse(text);
            let command = tree.items().next().and_then(ast::Command::cast);
            let headers = command.and_then(|mut command| command.args.next());
            let names =
                headers.into_iter().flat_map(|list| list.items().flat_map(|h| h.items().next()));
            names.filter_map(|name| Some((name.symbol()?.into(), name.range()))).collect()
        }
        Some(kind @ (DefinePred | DefineNode)) => match tokens.next().and_then(named) {
            Some((name, at)) => system_names(&name, kind == DefineNode).map(|n| (n, at)).collect(),
            None => Vec::new(),
        },
        Some(SetInfo | SetOption | DefineValues) => return Vec::new(),
        Some(DefineModule) => {
            return tokens
                .next()
                .and_then(named)
                .map(|(name, at)| (module_key(&name).into(), at))
                .into_iter()
                .collect();
        }
        Some(Import | ImportModules) => vec![(IMPORT.into(), TextRange::default())],
        Some(Open | OpenModule) => vec![(OPEN.into(), TextRange::default())],
        Some(SetLogic) => [IMPORT, OPEN].map(|key| (key.into(), TextRange::default())).to_vec(),
        Some(DefineSyntax) => {
            tokens.take_while(|token| token.kind != Kind::Close).filter_map(named).collect()
        }
        // A misspelt command still declares its name.
        _ if head.starts_with("de") => tokens.next().and_then(named).into_iter().collect(),
        _ => Vec::new(),
    };
    if text.contains(":named") {
        let mut tokens = Lexer::new(text).significant();
        while tokens.any(|token| token.text == ":named") {
            names.extend(tokens.clone().next().and_then(named));
        }
    }
    names
}

/// Whether a declaration's types have `→` or an attribute. The terms in it may have any.
fn has_version_3_type(text: &str) -> bool {
    const MARKS: [&str; 5] = [":var", ":implicit", ":restrict", ":syntax", "→"];
    if !(text.contains(':') || text.contains('→')) || !MARKS.iter().any(|mark| text.contains(mark))
    {
        return false;
    }
    let tree = Tree::parse(text);
    let Some(command) = tree.items().next().and_then(ast::Command::cast) else { return false };
    let header = match command.spec.map(|spec| spec.kind) {
        Some(CommandKind::DefineFunsRec) => 1,
        Some(CommandKind::DefineConst) => 2,
        _ => 3,
    };
    command
        .args
        .take(header)
        .flat_map(|part| part.tokens())
        .any(|token| MARKS.contains(&token.text()))
}

/// Uses of smttc's own names. A binder's `(closure Int)` or `(_@1A A)` is no use.
fn smttc_names(text: &str) -> Option<Clue> {
    if !text.contains("closure") && !text.contains("_@") {
        return None;
    }
    let is_element =
        |name: &str| domain_element(name).is_some_and(|(n, s)| !n.is_empty() && !s.is_empty());
    let is_closure = |name: &str| matches!(name, "closure" | "reflexive-closure");
    if !Lexer::new(text).filter_map(|token| token.symbol()).any(|n| is_closure(n) || is_element(n))
    {
        return None;
    }
    let tree = Tree::parse(text);
    let (mut used, mut bound) = (Vec::new(), Vec::new());
    for sexp in tree.root().descendants() {
        let head = sexp.items().next().and_then(|head| head.symbol());
        match (sexp.symbol(), head) {
            (Some(name), _) if is_element(name) => used.push(name),
            (_, Some(name)) if is_closure(name) && sexp.items().nth(2).is_some() => used.push(name),
            (_, Some(name)) if is_closure(name) || is_element(name) => bound.push(name),
            _ => {}
        }
    }
    used.sort_unstable();
    used.dedup();
    bound.sort_unstable();
    used.retain(|name| bound.binary_search(name).is_err());
    (!used.is_empty()).then(|| Clue::SmttcNames(used.into_iter().map(Name::from).collect()))
}
