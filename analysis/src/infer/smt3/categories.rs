//! The commands about syntactic categories.

use std::sync::Arc;

use smtls_syntax::{Kind, Lexer, Sexp, ast};
use smtls_terms::Name;

use crate::base::code::Code;
use crate::base::suggest;
use crate::base::text::shorten;
use crate::db::declaration::{Declaration, Meaning, Namespace, Site};
use crate::db::finding::Finding;
use crate::db::smt3::grammar::{Category, Grammar, PREDEFINED, Piece, category_name};
use crate::infer::Checker;
use crate::infer::core::form::{Form, Named};
use crate::typed::{Action, Target};

/// Pieces nest no deeper, so that matching them needs little stack.
const DEEPEST_PIECE: usize = 50;

/// The name of a category, which a module may qualify.
pub(super) fn written_category(written: Sexp<'_>) -> Option<String> {
    let symbol = written.symbol()?;
    match symbol.split_once("::") {
        Some((module, name)) => Some(format!("{module}::{}", category_name(name)?)),
        None => category_name(symbol),
    }
}

impl<'a> Checker<'a> {
    pub(super) fn category(&mut self, written: Sexp<'a>) -> Option<Category> {
        // The attributes of a category are prose.
        let written = written.after_word("!").and_then(|mut inner| inner.next()).unwrap_or(written);
        let Some(name) = written_category(written) else {
            return self.malformed(written, "a syntactic category, such as `<.numeral.>`");
        };
        if let Some(found) = self.lookup(&name, Namespace::Categories).first() {
            self.mention(written.range(), found.id);
            return if let Meaning::Category(category) = &found.declaration.meaning {
                Some(category.clone())
            } else {
                None
            };
        }
        let predefined = Category::predefined(name.rsplit("::").next()?);
        match &predefined {
            Some(Category::Predefined(name)) => {
                self.refers(written.range(), || Target::Keyword(name))
            }
            _ if self.is_excused(&name) => {}
            _ => {
                let finding = Finding::new(
                    Code::UnknownName,
                    written.range(),
                    format!("unknown syntactic category `{}`", shorten(written.text())),
                );
                self.report(match suggest::nearest(&name, PREDEFINED.map(|(name, _)| name)) {
                    Some(near) => finding.did_you_mean(near),
                    None => finding,
                });
            }
        }
        predefined
    }

    pub(super) fn define_syntax(&mut self, mut form: Form<'a>) -> Option<Action> {
        let written = self.filled_list_part(&mut form, "a list of categories")?;
        let mut names = Vec::new();
        for item in written.items() {
            match item.symbol().and_then(category_name) {
                Some(name) => names.push((Name::from(name), item.range())),
                None => self.malformed(item, "a syntactic category, such as `<.digit.>`")?,
            }
        }
        let mut rules: Vec<(Name, Vec<Piece>)> =
            names.iter().map(|(name, _)| (name.clone(), Vec::new())).collect();
        let own = |item: Sexp<'_>| {
            written_category(item)
                .and_then(|name| names.iter().position(|(known, _)| **known == name))
        };
        let mut has_rule = vec![false; names.len()];
        let mut is_sound = true;
        for rule in self.filled_list_part(&mut form, "a list of rules")?.items() {
            let mut rule = self.form(rule, "CATEGORY (ALTERNATIVE...)")?;
            let index = self
                .part_where(&mut rule, "a category from the list above", |head| own(head).is_some())
                .and_then(own)?;
            has_rule[index] = true;
            for alternative in self.filled_list_part(&mut rule, "a list of alternatives")?.items() {
                let piece = self.piece(alternative, &own, 0);
                is_sound &= piece.is_some();
                rules[index].1.extend(piece);
            }
            is_sound &= self.end(rule).is_some();
        }
        self.attribute_list(form.rest);
        let grammar = Arc::new(Grammar { rules });
        for (index, (name, range)) in names.iter().enumerate() {
            if !has_rule[index] && is_sound {
                self.report(Finding::new(Code::Malformed, *range, format!("`{name}` has no rule")));
            }
            if let Some(earlier) = self
                .declared_here(name, Namespace::Categories)
                .first()
                .filter(|f| f.declaration.meaning != Meaning::Broken)
            {
                self.redeclared(Named { name: self.source(*range), range: *range }, earlier.id);
            }
            let meaning = if is_sound && has_rule[index] {
                Meaning::Category(Category::Defined(grammar.clone(), index))
            } else {
                Meaning::Broken
            };
            self.add_declaration(
                Declaration::new(name.clone(), meaning),
                Site { name: *range, whole: form.list.range(), params: Box::default() },
            );
        }
        Some(Action::NOTHING)
    }

    fn piece(
        &mut self,
        written: Sexp<'a>,
        own: &impl Fn(Sexp<'a>) -> Option<usize>,
        depth: usize,
    ) -> Option<Piece> {
        let tokens = |text: &str| {
            Piece::Sequence(
                Lexer::new(text)
                    .significant()
                    .map(|token| Piece::Token(token.text.into()))
                    .collect(),
            )
        };
        match written.kind() {
            Kind::String => return Some(tokens(&ast::string_value(written)?)),
            Kind::List if depth < DEEPEST_PIECE => {}
            Kind::List | Kind::Keyword => {
                return self.malformed(written, "a token, a category or a short sequence");
            }
            _ if written_category(written).is_none() => return Some(tokens(written.text())),
            _ => {
                return own(written)
                    .map(Piece::Own)
                    .or_else(|| self.category(written).map(Piece::Foreign));
            }
        }
        // The attributes of an alternative are prose.
        let annotated = written.after_word("!");
        let items: Vec<_> = annotated
            .clone()
            .unwrap_or(written.items())
            .take_while(|item| item.kind() != Kind::Keyword)
            .collect();
        let pieces: Vec<_> = items.iter().map(|&item| self.piece(item, own, depth + 1)).collect();
        let mut pieces: Vec<Piece> = pieces.into_iter().collect::<Option<_>>()?;
        // `(- <.numeral.>)` has its parentheses as they stand; `("(" "-" <.numeral.> ")")` spells them.
        if annotated.is_none()
            && items.len() > 1
            && items.iter().all(|item| item.kind() != Kind::String)
        {
            pieces.insert(0, tokens("("));
            pieces.push(tokens(")"));
        }
        Some(Piece::Sequence(pieces))
    }

    /// `(define-values CATEGORY (PARAMETER...) TYPE)`, or with the category last.
    pub(super) fn define_values(&mut self, mut form: Form<'a>) -> Option<Action> {
        let leading = form.rest.next_if(|first| !first.is_list());
        let params = self.list_part(&mut form, "a list of parameters")?;
        let ty = self.part(&mut form, "a type")?;
        self.scoped(|checker| {
            checker.type_parameters(params)?;
            Some(checker.sort(ty))
        })?;
        let category = leading.or_else(|| self.part(&mut form, "a syntactic category"))?;
        self.category(category);
        self.attribute_list(form.rest).map(|_| Action::NOTHING)
    }
}
