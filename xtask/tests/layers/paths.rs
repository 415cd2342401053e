//! Finds the paths in a source file. It reads tokens, so that it sees into macro calls too.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

type Path = Vec<String>;

/// Code under `#[cfg(test)]` is left out, since a unit test may drive the whole crate.
#[derive(Default)]
pub struct Scan {
    /// Those that begin with `crate`, `super` or `self`, written out from the crate's root.
    pub paths: Vec<Path>,
    /// The names that `use` binds at the top of the file.
    pub imports: BTreeMap<String, Path>,
    /// The modules that the top of the file declares.
    pub modules: Vec<String>,
    /// The modules that were left out, from the crate's root.
    pub test_modules: Vec<Path>,
}

pub fn scan(text: &str, module: &[String]) -> Scan {
    let mut scan = Scan::default();
    scan.walk(text.parse().expect("the source is Rust"), module, true);
    scan
}

impl Scan {
    fn walk(&mut self, stream: TokenStream, module: &[String], is_top: bool) {
        let tokens: Vec<_> = stream.into_iter().collect();
        let mut rest = &tokens[..];
        while let [first, after @ ..] = rest {
            rest = match (first, after) {
                (_, [TokenTree::Group(attribute), item @ ..])
                    if is_punct(first, '#')
                        && attribute.stream().to_string().replace(' ', "") == "cfg(test)" =>
                {
                    if let [TokenTree::Ident(word), name, ..] = item
                        && word == "mod"
                    {
                        self.test_modules.push([module, &[name.to_string()]].concat());
                    }
                    let end = item.iter().position(ends_item);
                    &item[end.map_or(item.len(), |end| end + 1)..]
                }
                (TokenTree::Ident(word), [TokenTree::Ident(name), body, after @ ..])
                    if word == "mod" =>
                {
                    self.modules.extend(is_top.then(|| name.to_string()));
                    if let TokenTree::Group(body) = body {
                        self.walk(body.stream(), &[module, &[name.to_string()]].concat(), false);
                    }
                    after
                }
                (TokenTree::Ident(word), _) if word == "use" => self.read(after, module, is_top),
                (TokenTree::Ident(word), [a, b, ..])
                    if is_relative(&word.to_string()) && is_punct(a, ':') && is_punct(b, ':') =>
                {
                    self.read(rest, module, false)
                }
                (TokenTree::Group(group), _) => {
                    self.walk(group.stream(), module, false);
                    after
                }
                _ => after,
            };
        }
    }

    /// Notes the path or the tree of paths that `tokens` begins with, and gives what follows.
    fn read<'t>(
        &mut self,
        tokens: &'t [TokenTree],
        module: &[String],
        binds: bool,
    ) -> &'t [TokenTree] {
        let mut leaves = Vec::new();
        let rest = tree(tokens, Vec::new(), &mut leaves);
        for (mut path, alias) in leaves {
            if path.first().is_some_and(|first| is_relative(first)) {
                path = absolute(&path, module);
                self.paths.push(path.clone());
            }
            if binds && let Some(name) = alias.or_else(|| path.last().cloned()) {
                self.imports.insert(name, path);
            }
        }
        rest
    }
}

/// Adds each path of a tree such as `a::{b, c as d}`, with its alias.
fn tree<'t>(
    tokens: &'t [TokenTree],
    mut path: Path,
    leaves: &mut Vec<(Path, Option<String>)>,
) -> &'t [TokenTree] {
    let (alias, rest) = match tokens {
        [TokenTree::Group(group), rest @ ..] if group.delimiter() == Delimiter::Brace => {
            let inner: Vec<_> = group.stream().into_iter().collect();
            for part in inner.split(|token| is_punct(token, ',')).filter(|part| !part.is_empty()) {
                tree(part, path.clone(), leaves);
            }
            return rest;
        }
        [TokenTree::Ident(name), rest @ ..] => {
            path.push(name.to_string());
            match rest {
                [a, b, rest @ ..] if is_punct(a, ':') && is_punct(b, ':') => {
                    return tree(rest, path, leaves);
                }
                [TokenTree::Ident(word), TokenTree::Ident(alias), rest @ ..] if word == "as" => {
                    (Some(alias.to_string()), rest)
                }
                _ => (None, rest),
            }
        }
        _ => (None, tokens),
    };
    leaves.push((path, alias));
    rest
}

fn absolute(path: &[String], module: &[String]) -> Path {
    let mut full = module.to_vec();
    for segment in path {
        match segment.as_str() {
            "crate" => full.clear(),
            "super" => _ = full.pop(),
            "self" => {}
            _ => full.push(segment.clone()),
        }
    }
    full
}

fn is_relative(word: &str) -> bool {
    matches!(word, "crate" | "super" | "self")
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// A comma ends a field. In generics it comes too soon, which only makes the scan stricter.
fn ends_item(token: &TokenTree) -> bool {
    is_punct(token, ';')
        || is_punct(token, ',')
        || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}
