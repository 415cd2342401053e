//! What follows a Kind 2 system and refers to it: its properties and its subsystems.

use smtls_syntax::{Kind, Sexp, TextRange, ast};
use smtls_terms::Sort;

use super::Phase;
use crate::base::code::Code;
use crate::base::suggest;
use crate::base::text::{shorten, shown};
use crate::db::declaration::{DeclarationId, Meaning, Namespace, System};
use crate::db::finding::Finding;
use crate::infer::core::form::{Form, Named};
use crate::infer::{Checker, Typed};
use crate::outline::systems::LAST_SYSTEM;
use crate::typed::{Action, LocalKind, NodeId, NodeKind, Properties};

impl<'a> Checker<'a> {
    /// A system of another command, borrowed from the database.
    fn earlier_system(
        &mut self,
        name: &str,
        range: Option<TextRange>,
    ) -> Option<Option<(DeclarationId, &'a System)>> {
        let command = self.resolver().declarers_in_scope(name).next()?;
        let mut declared = crate::infer::resolver::declarations(self.db, command.input).named(name);
        let (index, declaration) =
            declared.find(|(_, declaration)| declaration.is_in(Namespace::Systems))?;
        let id = DeclarationId { command, index };
        range.inspect(|&range| self.mention(range, id));
        Some(if let Meaning::System(system) = &declaration.meaning {
            Some((id, system))
        } else {
            None
        })
    }

    pub(in crate::infer) fn check_properties(&mut self, mut form: Form<'a>) -> Option<Action> {
        let word = form.list.items().next()?.range();
        let written = self.filled_list_part(&mut form, "a list of properties")?;
        self.end(form);
        let Some(system) = self.earlier_system(LAST_SYSTEM, None) else {
            self.report(Finding::new(
                Code::MisplacedCommand,
                word,
                "`check-prop` needs a `define-pred` before it",
            ));
            return None;
        };
        let (id, system) = system?;
        self.properties(id.command, system, Some(written))
    }

    pub(in crate::infer) fn properties(
        &mut self,
        command: crate::db::CommandId,
        system: &'a System,
        written: Option<Sexp<'a>>,
    ) -> Option<Action> {
        let (state, formulas) = self.in_state(command, system, Phase::Property, |checker| {
            let all = written.into_iter().flat_map(Sexp::items);
            all.filter_map(|property| checker.property(property, system)).collect()
        });
        Some(Action::CheckProperties(Box::new(Properties {
            command,
            system: system.clone(),
            state,
            formulas,
        })))
    }

    fn property(&mut self, written: Sexp<'a>, system: &System) -> Option<(String, NodeId)> {
        let mut form = self
            .form(written, if system.is_node { "NAME FORMULA [SOURCE]" } else { "NAME FORMULA" })?;
        let name_of = |name: Sexp<'a>| ast::string_value(name).or(name.symbol().map(str::to_owned));
        let label =
            self.part_where(&mut form, "the property's name", |name| name_of(name).is_some())?;
        let name = name_of(label)?;
        self.leaf(label.range(), || NodeKind::PropertyName(name.as_str().into()));
        let formula =
            self.part(&mut form, "a formula").map(|formula| self.formula(formula, "a property"))?;
        if system.is_node {
            self.property_source(&mut form)?;
        }
        self.end(form);
        Some((name, formula.node))
    }

    fn property_source(&mut self, form: &mut Form<'a>) -> Option<()> {
        let Some(source) = form.rest.next() else { return Some(()) };
        let (has_position, has_name) = match source.text() {
            ":candidate" => (false, false),
            ":user" => (true, false),
            ":subsystem" => (false, true),
            ":assumption" | ":guarantee" | ":one_mode_active" | ":mode_implication" => (true, true),
            ":generated" => {
                let variables = self.list_part(form, "a list of state variables")?;
                self.terms(variables.items());
                (false, false)
            }
            _ => return self.malformed(source, "a source, such as `:user :24-2`"),
        };
        if has_position {
            // `file.lus:24-2` is a symbol with a keyword right after it.
            form.rest.next_if(|file| file.symbol().is_some() || file.kind() == Kind::String);
            let is_number =
                |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
            let is_position = |part: Sexp<'a>| {
                part.keyword()
                    .and_then(|text| text[1..].split_once('-'))
                    .is_some_and(|(line, column)| is_number(line) && is_number(column))
            };
            self.part_where(form, "a position, such as `:24-2`", is_position)?;
        }
        if has_name {
            self.part(form, "a name")?;
        }
        Some(())
    }

    /// `(NAME ((caller callee)...) (lambda ((X Bool)) (T)))`.
    pub(in crate::infer) fn subsystem(
        &mut self,
        written: Sexp<'a>,
        caller: &'a System,
    ) -> Option<()> {
        let mut form =
            self.form(written, "NODE ((VARIABLE VARIABLE)...) (lambda ((NAME Bool)) (FORMULA))")?;
        let named = self.name_part(&mut form)?;
        let callee = self.earlier_system(named.name, Some(named.range));
        if callee.is_none() {
            self.unknown(named, Namespace::Systems, "node");
        }
        for pair in self.list_part(&mut form, "a list of pairs of variables")?.items() {
            let Some([outer, inner]) = pair.exactly() else {
                return self.malformed(pair, "`(VARIABLE VARIABLE)`");
            };
            let outer_sort = self.variable_of(self.id, caller, outer);
            let inner_sort = callee
                .flatten()
                .and_then(|(id, callee)| self.variable_of(id.command, callee, inner));
            if let (Some(sort), Some(expected)) = (outer_sort, inner_sort)
                && crate::infer::core::matching::join(sort, expected).is_none()
            {
                let role = format!("the variable for `{}`", shorten(inner.text()));
                self.report(self.mismatch(
                    Typed { sort, ..Typed::error(outer.range()) },
                    expected,
                    &role,
                ));
            }
        }
        let guard =
            self.part_where(&mut form, "a `lambda`", |part| part.after_word("lambda").is_some())?;
        self.end(form);
        let mut guard = Form::of(guard, "lambda ((NAME Bool)) (FORMULA)");
        guard.rest.next();
        let variables = self
            .filled_list_part(&mut guard, "a list of sorted variables")
            .and_then(|list| self.sorted_variables(list))?;
        let body = self.part(&mut guard, "a formula")?;
        self.end(guard);
        self.in_state(self.id, caller, Phase::Property, |checker| {
            checker.bind_variables(&variables, LocalKind::Parameter);
            checker.formula(body.exactly().map_or(body, |[only]| only), "the guard of a subsystem");
        });
        Some(())
    }

    fn variable_of(
        &mut self,
        command: crate::db::CommandId,
        system: &System,
        written: Sexp<'a>,
    ) -> Option<Sort> {
        let Named { name, range } = self.name(written)?;
        if let Some(variable) = system.state.iter().find(|variable| *variable.name == *name) {
            self.mention(range, DeclarationId { command, index: variable.index });
            return Some(variable.sort);
        }
        self.answer_probe_with_state(range, system);
        let message = format!("`{}` has no state variable `{}`", shown(&system.name), shown(name));
        let finding = Finding::new(Code::UnknownName, range, message);
        self.report(
            match suggest::nearest(name, system.state.iter().map(|variable| &*variable.name)) {
                Some(near) => finding.did_you_mean(shown(near)),
                None => finding,
            },
        );
        None
    }
}
