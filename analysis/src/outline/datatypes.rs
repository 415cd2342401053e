//! The shape of a datatype command, which its outline and its check must agree on.

use smtls_syntax::{CommandKind, Items, Kind, Sexp, TextRange, Tree, ast};
use smtls_terms::Name;

/// One datatype as it is written.
pub(crate) struct Written<'a> {
    pub name: Sexp<'a>,
    pub whole: Sexp<'a>,
    pub arity: Option<Sexp<'a>>,
    pub params: Vec<Sexp<'a>>,
    pub constructors: Items<'a>,
}

/// What was found, or the list that ended too soon, and what was expected there.
pub(crate) enum Fault<'a> {
    Found(Sexp<'a>, &'static str),
    Missing(Sexp<'a>, &'static str),
}

fn next<'a>(
    items: &mut Items<'a>,
    list: Sexp<'a>,
    expected: &'static str,
    fits: fn(Sexp<'a>) -> bool,
) -> Result<Sexp<'a>, Fault<'a>> {
    let item = items.next().ok_or(Fault::Missing(list, expected))?;
    if fits(item) { Ok(item) } else { Err(Fault::Found(item, expected)) }
}

fn finished(mut items: Items<'_>) -> Result<(), Fault<'_>> {
    items.next().map_or(Ok(()), |extra| Err(Fault::Found(extra, "`)`")))
}

fn finished_but_for_attributes(items: Items<'_>) -> Result<(), Fault<'_>> {
    if items.peek().is_some_and(|next| next.kind() == Kind::Keyword) {
        Ok(())
    } else {
        finished(items)
    }
}

fn is_filled(list: Sexp<'_>) -> bool {
    list.items().next().is_some()
}

fn is_symbol(sexp: Sexp<'_>) -> bool {
    sexp.symbol().is_some()
}

/// `(constructor...)` or `(par (name...) (constructor...))`.
fn standard_body<'a>(
    name: Sexp<'a>,
    arity: Option<Sexp<'a>>,
    whole: Sexp<'a>,
) -> Result<Written<'a>, Fault<'a>> {
    let Some(mut rest) = whole.after_word("par") else {
        return Ok(Written { name, whole, arity, params: Vec::new(), constructors: whole.items() });
    };
    let params = next(&mut rest, whole, "a list of sort parameters", is_filled)?.items().collect();
    let constructors = next(&mut rest, whole, "a list of constructors", is_filled)?.items();
    finished(rest)?;
    Ok(Written { name, whole, arity, params, constructors })
}

/// The datatypes of a command, and whether it has the legacy form.
pub(crate) fn read<'a>(command: &ast::Command<'a>) -> Result<(Vec<Written<'a>>, bool), Fault<'a>> {
    let (list, mut args) = (command.list, command.args.clone());
    if command.spec.is_some_and(|spec| {
        matches!(spec.kind, CommandKind::DeclareDatatype | CommandKind::DeclareCodatatype)
    }) {
        let name = next(&mut args, list, "a name", is_symbol)?;
        let body = next(&mut args, list, "a list of constructors", is_filled)?;
        finished_but_for_attributes(args)?;
        return Ok((vec![Written { whole: list, ..standard_body(name, None, body)? }], false));
    }
    let headers = next(&mut args, list, "a list of names with arities", Sexp::is_list)?;
    let bodies = next(&mut args, list, "a list of datatypes", Sexp::is_list)?;
    finished_but_for_attributes(args)?;
    if headers.items().all(is_symbol) {
        let legacy = bodies.items().map(|whole| {
            let mut constructors = whole.items();
            let name = next(&mut constructors, whole, "the name of a datatype", is_symbol)
                .map_err(|_| Fault::Found(whole, "`(NAME CONSTRUCTOR...)`"))?;
            Ok(Written {
                name,
                whole,
                arity: None,
                params: headers.items().collect(),
                constructors,
            })
        });
        return Ok((legacy.collect::<Result<_, _>>()?, true));
    }
    let mut remaining = bodies.items();
    let written = headers.items().map(|header| {
        let [name, arity] = header.exactly().ok_or(Fault::Found(header, "`(NAME ARITY)`"))?;
        standard_body(
            name,
            Some(arity),
            next(&mut remaining, bodies, "a list of constructors for each datatype", is_filled)?,
        )
    });
    let written = written.collect::<Result<_, _>>()?;
    finished(remaining)?;
    Ok((written, false))
}

/// The sorts, constructors and selectors of a datatype command. `None` when its form is broken.
pub(crate) fn datatype_names(tree: &Tree) -> Option<Vec<(Name, TextRange)>> {
    let command =
        ast::Command::cast(tree.items().next().filter(|_| tree.items().nth(1).is_none())?)?;
    let is_balanced = tree
        .problems()
        .iter()
        .all(|problem| !matches!(problem.kind, smtls_syntax::ProblemKind::MissingClose { .. }));
    let mut names = Vec::new();
    for written in read(&command).ok().filter(|_| is_balanced)?.0 {
        names.push(written.name);
        for constructor in written.constructors {
            let mut parts = constructor.items();
            names.push(parts.next().unwrap_or(constructor));
            names.extend(parts.map(|field| field.items().next().unwrap_or(field)));
        }
    }
    Some(names.into_iter().filter_map(|name| Some((name.symbol()?.into(), name.range()))).collect())
}
