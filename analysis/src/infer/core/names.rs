//! Looking names up, and adding them.

use std::sync::Arc;

use smtls_syntax::{Lexer, TextRange, command_spec};
use smtls_terms::{Datatype, Head, Sort};

use super::form::Named;
use super::matching;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::signature::Signature;
use crate::base::text::shown;
use crate::base::theories::{self, Section, Support};
use crate::base::{mention, suggest};
use crate::db::declaration::{
    Declaration, DeclarationId, Meaning, Namespace, Role, Site, SortDefinition,
};
use crate::db::finding::{Finding, Place};
use crate::db::{CommandId, Found, MOST_OVERLOADS, Overloads};
use crate::infer::Checker;
use crate::typed::Target;

/// A search for each name is quadratic, so debug builds skip it in commands with more bytes.
const LONGEST_SEARCHED: usize = 4096;

impl<'a> Checker<'a> {
    /// The declarations of `name` that are in scope, the latest first.
    pub(in crate::infer) fn lookup(&self, name: &str, namespace: Namespace) -> Overloads {
        self.assert_mentioned(name);
        self.lookup_unmentioned(name, namespace)
    }

    /// An edit to a large SMT-LIB 2 file finds a name's readers by searching the text.
    #[inline]
    fn assert_mentioned(&self, name: &str) {
        debug_assert!(
            self.context.dialect != Dialect::Smt2
                || self.text.len() > LONGEST_SEARCHED
                || mention::is_in(self.text, name),
            "renewal would miss that this command reads `{name}`: {}",
            self.text
        );
    }

    /// Only for the names of datatypes, whose readers renewal never searches for.
    fn lookup_unmentioned(&self, name: &str, namespace: Namespace) -> Overloads {
        if self.is_v3() {
            return self.lookup_v3(name, namespace);
        }
        let mut found = self.own_declarations(name, namespace);
        self.resolver().resolve(name, namespace, &mut found);
        found
    }

    /// What this command has declared so far, the latest first.
    #[inline]
    pub(in crate::infer) fn own_declarations(&self, name: &str, namespace: Namespace) -> Overloads {
        if self.declared.is_empty() {
            return Overloads::new();
        }
        let indices =
            self.declared_by_name.get(name).into_iter().flatten().rev().take(MOST_OVERLOADS);
        let all = indices.map(|&index| Found {
            id: DeclarationId { command: self.id, index },
            declaration: self.declared[index as usize].clone(),
        });
        all.filter(|found| found.declaration.is_in(namespace)).collect()
    }

    /// Like [`Self::lookup`], for a name that a theory has too.
    #[inline]
    pub(in crate::infer) fn lookup_builtin_name(
        &self,
        name: &str,
        namespace: Namespace,
    ) -> Overloads {
        let is_declared =
            !self.redeclared_builtins.is_empty() && self.redeclared_builtins.contains(name);
        if is_declared { self.lookup(name, namespace) } else { Overloads::new() }
    }

    /// The declarations that the standard drops at `reset-assertions`, but z3 keeps.
    fn kept_by_z3(&self, name: &str, namespace: Namespace) -> Overloads {
        let mut found = Overloads::new();
        let Some(first) = self.context.lenient_reset else { return found };
        let db = self.db;
        let (resets, declarers) =
            (db.position(first)..db.position(self.id), self.resolver().declarers(name));
        let is_lenient = |end: CommandId| {
            let word = Lexer::new(end.input.text(db)).significant().nth(1);
            resets.contains(&db.position(end))
                && word.and_then(|word| word.symbol()) == Some("reset-assertions")
        };
        let before =
            declarers.partition_point(|declarer| db.position(declarer.command) < resets.end);
        let latest = declarers[..before].iter().rev().take(MOST_OVERLOADS);
        for declarer in latest.filter(|declarer| declarer.ended_by.is_some_and(is_lenient)) {
            self.resolver().declared_by(declarer.command, name, namespace, &mut found);
        }
        found
    }

    /// Those, with a warning if there are any.
    pub(in crate::infer) fn lookup_before_reset(
        &mut self,
        named: Named<'a>,
        namespace: Namespace,
    ) -> Overloads {
        self.assert_mentioned(named.name);
        let found = self.kept_by_z3(named.name, namespace);
        if !found.is_empty() {
            let message =
                format!("`reset-assertions` has removed `{}`; only z3 keeps it", shown(named.name));
            let finding = Finding::new(Code::SolverSpecific, named.range, message);
            self.report(
                finding.help("`(set-option :global-declarations true)` keeps declarations"),
            );
        }
        found
    }

    #[inline]
    pub(in crate::infer) fn mention(&mut self, range: TextRange, id: DeclarationId) {
        if self.context.hints && id.command != self.id {
            self.uses.push((id.command.number, id.index));
        }
        self.refers(range, || Target::Declared(id));
    }

    pub(in crate::infer) fn unknown(&mut self, named: Named<'a>, namespace: Namespace, what: &str) {
        self.answer_probe(named.range, namespace);
        if self.context.after_include || self.is_v3() && self.is_excused(named.name) {
            return;
        }
        let Named { name, range } = named;
        let code =
            if namespace == Namespace::Sorts { Code::UnknownSort } else { Code::UnknownName };
        let first = self.unknown_names.get(&(code, name)).and_then(|&at| self.findings.get_mut(at));
        if let Some(unresolved) = first.and_then(|finding| finding.unresolved.as_mut()) {
            return unresolved.repeats.push(range);
        }
        let mut finding = Finding::new(code, range, format!("unknown {what} `{}`", shown(name)));
        if namespace == Namespace::Terms && self.defining == Some(name) {
            if self.said.contains(&(code, finding.message.clone())) {
                return;
            }
            let head = self.text[..range.start().into()]
                .rfind("(define-fun ")
                .map(|at| smtls_syntax::range(at + 1, at + "(define-fun".len()));
            finding = finding.help("only a function from `define-fun-rec` can call itself");
            if let Some(head) = head {
                finding = finding.guess(
                    "Use `define-fun-rec`",
                    vec![(head.into(), "define-fun-rec".to_owned())],
                );
            }
            return self.report(finding);
        }
        let mut opened = Vec::new();
        if self.is_v3() {
            if let Some(explained) = self.explain_from_modules(&finding, name, namespace) {
                return self.report(explained);
            }
            opened = self.opened_names(namespace);
        }
        let nearby = 200;
        let own = self
            .declared
            .iter()
            .rev()
            .take(nearby)
            .filter(|d| d.is_in(namespace))
            .map(|d| &*d.name);
        let bound: Vec<&str> = match namespace {
            Namespace::Sorts => self.sort_parameters.iter().map(|(name, _)| *name).collect(),
            _ => self.locals.stack.iter().rev().take(nearby).map(|local| local.name).collect(),
        };
        let nearest_local = suggest::nearest(
            name,
            bound.into_iter().chain(own).chain(opened.iter().map(|name| &**name)),
        );
        self.unknown_names.insert((code, name), self.findings.len());
        self.findings.push(finding.unresolved(name, namespace, nearest_local));
    }

    /// The declaration of a datatype sort.
    pub(in crate::infer) fn datatype_of(
        &self,
        sort: Sort,
    ) -> Option<(Option<DeclarationId>, Arc<Datatype>)> {
        let head = sort.head()?;
        if let Head::Theory(name) = head {
            return Some((None, Arc::new(Datatype::predefined(name, sort.args().len())?.clone())));
        }
        let Head::Datatype { .. } = head else { return None };
        let short = head.name().rsplit("::").next().filter(|_| self.is_v3());
        let names = [head.name()].into_iter().chain(short);
        let sorts = |name| {
            self.lookup_unmentioned(name, Namespace::Sorts)
                .into_iter()
                .chain(self.kept_by_z3(name, Namespace::Sorts))
        };
        names.flat_map(sorts).find_map(|found| match &found.declaration.meaning {
            Meaning::Sort(SortDefinition { datatype: Some(datatype), .. })
                if datatype.head == *head =>
            {
                Some((Some(found.id), datatype.clone()))
            }
            _ => None,
        })
    }

    pub(in crate::infer) fn add_declaration(
        &mut self,
        declaration: Declaration,
        site: Site,
    ) -> DeclarationId {
        let id = DeclarationId { command: self.id, index: self.declared.len() as u32 };
        if self.source(site.name).trim_matches('|') == &*declaration.name {
            self.introduces(site.name, || Target::Declared(id));
        }
        self.declared_by_name.entry(declaration.name.clone()).or_default().push(id.index);
        self.declared.push(Arc::new(declaration));
        self.sites.push(site);
        id
    }

    /// Whether the logic reserves a theory's symbols. Fortress knows only Core and the integers.
    fn is_reserved_by(&self, section: Section) -> bool {
        section.support == Support::Standard
            && self.context.logic.has(section.needs | section.expects)
            && (self.context.dialect != Dialect::Smttc || matches!(section.theory, "Core" | "Ints"))
    }

    fn check_spelling(&mut self, Named { name, range }: Named<'a>) {
        let is_bare = !self.source(range).starts_with('|');
        let is_command = |name| {
            command_spec(name).is_some_and(|spec| spec.origin == smtls_syntax::Origin::Standard)
        };
        let message = if name.starts_with(['@', '.']) {
            "names that begin with `@` or `.` are reserved for solvers; cvc5 refuses this one"
                .to_owned()
        } else if is_bare && (matches!(name, "par" | "match" | "lambda") || is_command(name)) {
            format!("`{name}` is a reserved word; write `|{name}|` to use it as a name")
        } else {
            return;
        };
        self.report(Finding::new(Code::ReservedName, range, message));
    }

    pub(in crate::infer) fn redeclared(&mut self, named: Named<'a>, earlier: DeclarationId) {
        let message = format!("`{}` is already declared", shown(named.name));
        let finding = Finding::new(Code::Redeclared, named.range, message);
        self.report(finding.here(Place::Name(earlier), "first declared"));
    }

    fn clashes_with_theory(
        &mut self,
        named: Named<'a>,
        theory: &str,
        is_refused: bool,
        lenient: &str,
    ) {
        let message = format!("`{}` is already a symbol of the theory {theory}", shown(named.name));
        let finding = match is_refused {
            true => Finding::new(Code::Redeclared, named.range, message),
            false => Finding::new(
                Code::Overloaded,
                named.range,
                format!("{message}; only {lenient} allows this"),
            ),
        };
        self.report(finding.help("choose another name, or a logic without that theory"));
    }

    pub(in crate::infer) fn is_new_name(&mut self, named: Named<'a>, namespace: Namespace) -> bool {
        let found = self.lookup(named.name, namespace);
        let earlier = found.iter().find(|found| found.declaration.meaning != Meaning::Broken);
        earlier.inspect(|earlier| self.redeclared(named, earlier.id)).is_none()
    }

    pub(in crate::infer) fn declare_sort(
        &mut self,
        named: Named<'a>,
        whole: TextRange,
        definition: SortDefinition,
    ) -> DeclarationId {
        self.check_spelling(named);
        if self.is_v3() {
            self.check_not_a_type(named, true);
        } else if self.is_new_name(named, Namespace::Sorts)
            && let Some(builtin) = theories::sort(named.name)
            && self.is_reserved_by(builtin.section)
        {
            let is_refused = builtin.arity == 0 && builtin.name != "RegLan";
            self.clashes_with_theory(named, builtin.section.theory, is_refused, "cvc5");
        }
        let declaration = Declaration::new(named.name.into(), Meaning::Sort(definition));
        self.add_declaration(declaration, Site { name: named.range, whole, params: Box::default() })
    }

    pub(in crate::infer) fn declare_function(
        &mut self,
        name: &'a str,
        site: Site,
        signature: Signature,
        role: Role,
    ) -> DeclarationId {
        let named = Named { name, range: site.name };
        self.check_spelling(named);
        let found = self.lookup(name, Namespace::Terms);
        let mut others =
            found.iter().filter_map(|found| Some((found.id, found.declaration.function()?.0)));
        let is_exact = |other: &Signature| !other.result.has_error() && *other == signature;
        if self.is_v3() {
            self.check_overload(
                named,
                name,
                &crate::db::smt3::Type::plain(&signature.params, signature.result),
            );
        } else if let Some((earlier, _)) = others.clone().find(|(_, other)| is_exact(other)) {
            self.redeclared(named, earlier);
        } else if let Some((earlier, _)) = others.next() {
            if self.context.dialect == Dialect::Smt2 {
                let message = format!(
                    "`{}` is declared again with other sorts; z3 and cvc5 overload it",
                    shown(name)
                );
                let finding = Finding::new(Code::Overloaded, named.range, message);
                self.report(finding.here(Place::Name(earlier), "also declared"));
            } else {
                self.redeclared(named, earlier);
            }
        } else {
            let builtins = theories::functions(name).iter();
            let mut builtins = builtins
                .filter(|b| b.indices.is_empty() && self.is_reserved_by(b.section))
                .peekable();
            if let Some(theory) = builtins.peek().map(|builtin| builtin.section.theory) {
                // z3 lets a script take over any constant but `true` and `false`.
                let is_refused = (theory == "Core" || !signature.params.is_empty())
                    && builtins
                        .any(|builtin| matching::accepts(&builtin.signature, &signature.params));
                self.clashes_with_theory(named, theory, is_refused, "z3");
            }
        }
        let declaration = Declaration::new(name.into(), Meaning::Function(signature, role));
        self.add_declaration(declaration, site)
    }
}
