//! The top level: which command a segment holds, and the commands that declare nothing.

use smtls_syntax::scopes::ScopeKeyword;
use smtls_syntax::{COMMANDS, CommandKind, CommandSpec, Kind, Origin, Sexp, Tree, ast};
use smtls_terms::{Command, Op, Sort};

use super::form::Form;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::suggest;
use crate::base::text::{count, shorten};
use crate::base::theories::Support;
use crate::db::context::Standing;
use crate::db::declaration::{DeclarationId, Role};
use crate::db::finding::{Finding, Place, Remark};
use crate::infer::{Checker, Typed};
use crate::typed::{Action, NodeId, NodeKind, Target};

const BOOLEAN_OPTIONS: [&str; 9] = [
    ":global-declarations",
    ":interactive-mode",
    ":print-success",
    ":produce-assertions",
    ":produce-assignments",
    ":produce-models",
    ":produce-proofs",
    ":produce-unsat-assumptions",
    ":produce-unsat-cores",
];

pub(crate) fn belongs_to(spec: &CommandSpec, dialect: Dialect) -> bool {
    use CommandKind::*;
    match (spec.origin, dialect) {
        (Origin::Kind2, _) => dialect == Dialect::Kind2,
        (Origin::Version3, _) => dialect == Dialect::Smt3,
        (_, Dialect::Kind2) => {
            matches!(
                spec.kind,
                Assert
                    | DefineConst
                    | DefineFun
                    | DefineSort
                    | DeclareDatatype
                    | DeclareDatatypes
                    | SetInfo
            )
        }
        _ => true,
    }
}

impl<'a> Checker<'a> {
    pub(in crate::infer) fn top_level(&mut self, tree: &'a Tree) -> Option<Action> {
        let Some(first) = tree.items().next() else { return Some(Action::NOTHING) };
        let command = ast::Command::cast(first);
        let dialect = self.context.dialect;
        if let Some(command) = &command
            && let Some(spec) = command.spec.filter(|spec| belongs_to(spec, dialect))
            && !(dialect == Dialect::Smttc
                && spec.origin != Origin::Standard
                && self.is_taken(spec.name))
        {
            self.refers(command.name.range(), || Target::Command(spec));
            self.check_origin(command, spec);
            self.spec = Some(spec);
            self.check_standing(command, spec);
            return self.command(command, spec);
        }
        let head = command.as_ref().map_or(first, |command| command.name);
        if dialect == Dialect::Smttc && tree.items().nth(1).is_none() && self.begins_term(head) {
            return self.bare_term(first);
        }
        let finding = match command {
            Some(command) => self.unknown_command(&command),
            None => {
                let mut finding = self.unexpected(first, "a command");
                finding.range = finding.range.cover(tree.items().last().unwrap_or(first).range());
                finding
            }
        };
        self.report(finding);
        None
    }

    pub(in crate::infer) fn unknown_command(&self, command: &ast::Command<'a>) -> Finding {
        let (name, dialect) = (command.name.text(), self.context.dialect);
        let finding =
            |message: String| Finding::new(Code::UnknownCommand, command.name.range(), message);
        match command.spec.map(|spec| spec.origin) {
            _ if name == "benchmark" => finding(
                "this is an SMT-LIB 1.2 benchmark, which smtls and current solvers do not read"
                    .to_owned(),
            )
            .help("SMT-LIB 2 replaced this format in 2010"),
            Some(Origin::Kind2) => {
                finding(format!("`{name}` is a command of kind2, and this file is {dialect}"))
            }
            Some(Origin::Version3) => {
                finding(format!("`{name}` is a command of SMT-LIB 3, and this file is {dialect}"))
            }
            Some(_) => finding(format!("kind2 has no `{name}` command")),
            None => {
                let finding = finding(format!("unknown command `{}`", shorten(name)));
                let known =
                    COMMANDS.iter().filter(|spec| belongs_to(spec, dialect)).map(|spec| spec.name);
                match suggest::nearest(name, known) {
                    _ if self.begins_term(command.name) => {
                        finding.help("a formula must stand in `(assert …)`").guess(
                            "Assert it",
                            crate::db::finding::surround(command.list.range(), "(assert ", ")"),
                        )
                    }
                    Some(near) => finding.did_you_mean(near),
                    None => finding,
                }
            }
        }
    }

    fn check_origin(&mut self, command: &ast::Command<'a>, spec: &CommandSpec) {
        let (name, range) = (spec.name, command.name.range());
        let support = match spec.origin {
            Origin::Z3 => Some(Support::Z3),
            Origin::Cvc5 => Some(Support::Cvc5),
            Origin::Z3AndCvc5 => Some(Support::Both),
            Origin::Standard | Origin::Kind2 | Origin::Version3 => None,
        };
        if let Some(support) = support {
            let finding = self.solver_specific(range, &format!("the command `{name}`"), support);
            self.report(finding);
        }
    }

    fn check_standing(&mut self, command: &ast::Command<'a>, spec: &CommandSpec) {
        let (name, range) = (spec.name, command.name.range());
        let finding = match self.context.standing {
            Standing::SecondLogic => {
                let mut finding =
                    Finding::new(Code::MisplacedCommand, range, "the logic is already set");
                finding.related.extend(
                    self.context
                        .set_logic
                        .map(|first| (Place::Argument(first), Remark::Here("set"))),
                );
                finding.help("only `(reset)` allows another `set-logic`")
            }
            Standing::LateImport => {
                let finding = Finding::new(
                    Code::MisplacedCommand,
                    range,
                    format!(
                        "`{name}` must come before all declarations and assertions, and only once"
                    ),
                );
                finding.help("list all modules in one import; only `(reset)` allows another")
            }
            Standing::LateLogic => {
                return self.nonstandard(
                    range,
                    "`set-logic` after declarations or assertions",
                    Support::Z3,
                );
            }
            Standing::Underflow { open } => {
                let levels = command.args.peek().map_or(range, Sexp::range);
                let verb = if open == 1 { "is" } else { "are" };
                Finding::new(
                    Code::PopUnderflow,
                    levels,
                    format!("this pops too far: {} {verb} open", count(open as usize, "level")),
                )
            }
            Standing::AfterProperties => Finding::new(
                Code::MisplacedCommand,
                range,
                format!("`{name}` cannot follow the properties, which end a kind2 file"),
            ),
            _ => return,
        };
        self.report(finding);
    }

    pub(in crate::infer) fn command(
        &mut self,
        command: &ast::Command<'a>,
        spec: &'static CommandSpec,
    ) -> Option<Action> {
        use CommandKind as K;
        if self.is_v3()
            && let Some(action) = self.command_v3(spec.kind, command, Form::of_command(command))
        {
            return action;
        }
        let mut form = Form::of_command(command);
        let action = match spec.kind {
            K::DeclareSort => return self.declare_sort_command(form),
            K::DeclareSortParameter => return self.declare_sort_parameter(form),
            K::DefineSort => return self.define_sort(form),
            K::DefineConst => return self.define_function(form, false),
            K::DefineFun => return self.define_function(form, true),
            K::DefineFunRec => return self.define_recursive(form),
            K::DefineFunsRec => return self.define_recursive_group(form),
            K::DeclareDatatype | K::DeclareDatatypes => {
                return self.declare_datatypes(command, true);
            }
            K::DeclareCodatatype | K::DeclareCodatatypes => {
                return self.declare_datatypes(command, false);
            }
            K::DefinePred | K::DefineNode => {
                return self.define_system(form, spec.kind == K::DefineNode);
            }
            K::CheckProp => return self.check_properties(form),
            K::DeclareConst | K::DeclareVar => self.declare_symbol(&mut form, false, None)?,
            K::DeclareFun => self.declare_symbol(&mut form, true, None)?,
            K::Assert | K::AssertNot => {
                let written = self.part(&mut form, "a formula")?;
                let mut formula = self.formula(written, "an assertion");
                if spec.kind == K::AssertNot {
                    formula.node = self.node(Sort::bool(), formula.range, &[formula], || {
                        NodeKind::Operator(Op::Not)
                    });
                }
                self.assertion(written, formula, spec.kind == K::Assert)
            }
            K::CheckSat => {
                if let Some(first) = form.rest.peek() {
                    self.nonstandard(first.range(), "`check-sat` with assumptions", Support::Z3);
                }
                Action::CheckSat { assumptions: self.assumptions(form.rest.by_ref()) }
            }
            K::CheckSatAssuming => {
                let list = self.list_part(&mut form, "a list of formulas")?;
                Action::CheckSat { assumptions: self.assumptions(list.items()) }
            }
            K::GetValue => {
                let list = self.filled_list_part(&mut form, "a list of terms")?;
                (self.unasserted, self.asks_values) = (true, true);
                Action::GetValue(self.terms(list.items()).iter().map(|typed| typed.node).collect())
            }
            K::GetProof => {
                if let Some(component) = form.rest.next_if(|part| part.kind() == Kind::Keyword) {
                    self.nonstandard(
                        component.range(),
                        "`get-proof` with a component",
                        Support::Cvc5,
                    );
                }
                Action::unsupported(spec.name, false)
            }
            _ => return self.plain_command(command, spec, form),
        };
        self.end(form).map(|()| action)
    }

    /// A command with no term in it, or else one of a solver.
    fn plain_command(
        &mut self,
        command: &ast::Command<'a>,
        spec: &'static CommandSpec,
        mut form: Form<'a>,
    ) -> Option<Action> {
        use CommandKind as K;
        let plain = match spec.kind {
            K::Push | K::Pop => {
                let levels = match form.rest.next() {
                    Some(levels) => self.small_numeral(levels)?,
                    None => {
                        let finding = self.solver_specific(
                            command.name.range(),
                            &format!("`{}` without a number", spec.name),
                            Support::Both,
                        );
                        self.report(finding.respell(format!("{} 1", spec.name)));
                        1
                    }
                };
                if spec.kind == K::Push { Command::Push(levels) } else { Command::Pop(levels) }
            }
            K::SetLogic => Command::SetLogic(self.name_part(&mut form)?.name.into()),
            K::SetInfo | K::SetOption => self.setting(&mut form, spec.kind == K::SetOption)?,
            K::GetInfo => Command::GetInfo(
                self.token_part(&mut form, Kind::Keyword, "a keyword")?.text().into(),
            ),
            K::GetOption => Command::GetOption(
                self.token_part(&mut form, Kind::Keyword, "a keyword")?.text().into(),
            ),
            K::Echo => Command::Echo(
                self.token_part(&mut form, Kind::String, "a string")?.text().to_owned(),
            ),
            K::Exit => Command::Exit,
            K::Reset => Command::Reset,
            K::ResetAssertions => Command::ResetAssertions,
            K::GetModel => {
                if let Some(option) = form.rest.next_if(|part| part.kind() == Kind::Keyword) {
                    self.nonstandard(option.range(), "`get-model` with options", Support::Z3);
                    form.rest.by_ref().for_each(drop);
                }
                Command::GetModel
            }
            K::GetAssertions => Command::GetAssertions,
            K::GetAssignment => Command::GetAssignment,
            K::GetUnsatCore => Command::GetUnsatCore,
            K::GetUnsatAssumptions => Command::GetUnsatAssumptions,
            _ => return self.solver_command(form, spec),
        };
        self.end(form).map(|()| Action::Plain(plain))
    }

    /// The `:named` labels of the command, or in a module those of the latest one.
    pub(in crate::infer) fn labels(&self) -> Vec<DeclarationId> {
        let declared = self.declared.iter().zip(0..).skip(self.v3.first_declaration);
        let labels =
            declared.filter(|(d, _)| d.function().is_some_and(|(_, role)| role == Role::Label));
        labels.map(|(_, index)| DeclarationId { command: self.id, index }).collect()
    }

    /// `may_be_named` when the written term is the whole formula.
    pub(in crate::infer) fn assertion(
        &mut self,
        written: Sexp<'a>,
        formula: Typed,
        may_be_named: bool,
    ) -> Action {
        if !self.has_tree() {
            return Action::NOTHING;
        }
        let labels = self.labels();
        let attributes = written
            .after_word("!")
            .filter(|_| may_be_named)
            .into_iter()
            .flat_map(ast::attributes)
            .flatten();
        let name = attributes
            .filter(|attribute| attribute.name() == ":named")
            .find_map(|a| a.value?.symbol());
        Action::Assert { formula: formula.node, name: name.map(Into::into), labels }
    }

    fn assumptions(&mut self, items: impl Iterator<Item = Sexp<'a>>) -> Vec<NodeId> {
        items.map(|item| self.formula(item, "an assumption").node).collect()
    }

    fn setting(&mut self, form: &mut Form<'a>, is_option: bool) -> Option<Command> {
        let keyword = self.token_part(form, Kind::Keyword, "a keyword")?;
        let name = keyword.text();
        let value = match ScopeKeyword::from_name(name) {
            _ if is_option && BOOLEAN_OPTIONS.contains(&name) => {
                let is_boolean =
                    |value: Sexp<'a>| matches!(value.text().trim_matches('"'), "true" | "false");
                Some(self.part_where(form, "`true` or `false`", is_boolean)?)
            }
            Some(scope) if !is_option && self.context.dialect == Dialect::Smttc => {
                Some(self.scope(form, keyword, scope)?)
            }
            _ => form.rest.next(),
        };

        let (keyword, value) =
            (name.into(), value.map_or("", |value| self.source(value.range())).to_owned());
        Some(if is_option {
            Command::SetOption { keyword, value }
        } else {
            Command::SetInfo { keyword, value }
        })
    }
}
