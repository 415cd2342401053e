//! Kind 2's transition systems, in the `define-pred` form and in the `define-node` form.

mod properties;

use rustc_hash::FxHashMap;
use smtls_syntax::{Items, Kind, Sexp, TextRange};
use smtls_terms::{Head, IBig, Sort};

use super::core::form::{Form, Named};
use super::core::locals::Origin;
use super::{Checker, Typed};
use crate::base::code::Code;
use crate::base::signature::Signature;
use crate::base::suggest;
use crate::base::text::{shorten, shown};
use crate::db::context::Standing;
use crate::db::declaration::{
    Declaration, DeclarationId, Meaning, Namespace, ParameterSite, Role, Site, StateVariable,
    System, trans_order,
};
use crate::db::finding::{Finding, Place};
use crate::outline::systems::{LAST_SYSTEM, predicate_names};
use crate::typed::{self, Action, Definition, Domain, StateValues};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Outside,
    Init,
    Trans,
    Property,
}

impl<'a> Checker<'a> {
    pub(super) fn define_system(&mut self, mut form: Form<'a>, is_node: bool) -> Option<Action> {
        let named = self.name_part(&mut form)?;
        let (state, sites) = self.state_variables(&mut form, is_node)?;
        let mut clause = |word: &str| {
            let expected = format!("`({word} FORMULA)`");
            self.part_where(&mut form, &expected, |part| {
                part.exactly().is_some_and(|[head, _]| head.is_word(word))
            })?
            .exactly::<2>()
        };
        let [init, trans] = [clause("init")?, clause("trans")?];

        let is_new = self.is_new_name(named, Namespace::Systems);
        let orders = [
            (0..state.len()).map(|index| (index, false)).collect::<Vec<_>>(),
            trans_order(&state, is_node).collect(),
        ];
        let mut ids = Vec::new();
        for (((names, order), [word, body]), role) in predicate_names(named.name, is_node)
            .into_iter()
            .zip(&orders)
            .zip([init, trans])
            .zip([Role::Init, Role::Trans])
        {
            let params: Vec<Sort> = order.iter().map(|&(index, _)| state[index].sort).collect();
            let sites = order
                .iter()
                .map(|&(index, primed)| ParameterSite { primed, ..sites[index].clone() });
            let site = Site {
                name: word.range(),
                whole: word.range().cover(body.range()),
                params: sites.collect(),
            };
            let declare = |name| {
                let meaning = Meaning::Function(Signature::new(params.clone(), Sort::bool()), role);
                self.add_declaration(Declaration::new(name, meaning), site.clone())
            };
            ids.push(names.into_iter().map(declare).collect::<Vec<_>>());
        }
        let system = System {
            name: named.name.into(),
            is_node,
            state: state.into(),
            init: ids[0][0].index,
            trans: ids[1][0].index,
        };
        for name in [named.name, LAST_SYSTEM].into_iter().skip(usize::from(!is_new)) {
            let site =
                Site { name: named.range, whole: form.list.range(), params: sites.clone().into() };
            self.add_declaration(
                Declaration::new(name.into(), Meaning::System(system.clone())),
                site,
            );
        }

        let system = self.keep(system);
        for (((order, ids), [word, body]), phase) in
            orders.iter().zip(&ids).zip([init, trans]).zip([Phase::Init, Phase::Trans])
        {
            let (values, formula) = self.in_state(self.id, system, phase, |checker| {
                checker.formula(body, &format!("`{}`", word.text()))
            });
            let value = |&(index, primed): &(usize, bool)| values[index].at(primed);
            let ranges =
                order.iter().filter_map(|at| Some((value(at), system.state[at.0].range.clone()?)));
            self.definition(formula, || Definition {
                aliases: ids[1..].into(),
                domain: Domain::Ranges(ranges.collect()),
                ..Definition::new(ids[0], order.iter().map(value).collect(), false)
            });
        }
        if !is_node {
            return self.end(form).map(|()| Action::NOTHING);
        }
        if let Some(list) = form.rest.next_if(|part| part.after_word("subsystems").is_some()) {
            list.items().skip(1).for_each(|subsystem| _ = self.subsystem(subsystem, system));
        }
        let mut written = None;
        if let Some(list) = form.rest.next_if(|part| part.after_word("props").is_some()) {
            let mut props = Form::of(list, "props ((NAME FORMULA [SOURCE])...)");
            props.rest.next();
            written = self.list_part(&mut props, "a list of properties");
            self.end(props);
        }
        self.end(form);
        let action = self.properties(self.id, system, written);
        if self.context.standing == Standing::LastNode { action } else { Some(Action::NOTHING) }
    }

    /// Lets bound variables borrow their names from a system for the whole check.
    fn keep(&self, system: System) -> &'a System {
        self.own_system.get_or_init(|| system)
    }

    fn state_variables(
        &mut self,
        form: &mut Form<'a>,
        is_node: bool,
    ) -> Option<(Vec<StateVariable>, Vec<ParameterSite>)> {
        let is_clause = |part: Sexp<'a>| {
            part.after_word("init").is_some() || part.after_word("trans").is_some()
        };
        let mut written: Vec<(Sexp<'a>, Sexp<'a>, Vec<Sexp<'a>>)> = Vec::new();
        if is_node || form.rest.peek().is_some_and(|first| first.is_list() && !is_clause(first)) {
            for variable in self.list_part(form, "a list of state variables")?.items() {
                let mut variable = self.form(variable, "NAME TYPE FLAG...")?;
                written.push((
                    self.part(&mut variable, "a name")?,
                    self.part(&mut variable, "a type")?,
                    variable.rest.collect(),
                ));
            }
        } else {
            while let Some(name) = form.rest.next_if(|part| !part.is_list()) {
                let sort = self.part_where(form, "a type", |part| !is_clause(part))?;
                written.push((
                    name,
                    sort,
                    std::iter::from_fn(|| form.rest.next_if(|part| part.kind() == Kind::Keyword))
                        .collect(),
                ));
            }
        }
        let (mut state, mut sites) = (Vec::new(), Vec::new());
        let mut seen: FxHashMap<&str, TextRange> = FxHashMap::default();
        for (name, written_sort, flags) in written {
            let named = self.name(name)?;
            if let Some(earlier) = seen.insert(named.name, named.range) {
                let finding = Finding::new(
                    Code::Redeclared,
                    named.range,
                    format!("`{}` is already a state variable", shown(named.name)),
                );
                self.report(finding.here(earlier, "first declared"));
            }
            let range = written_sort.after_word("IntRange").map(|_| self.int_range(written_sort));
            let sort = if range.is_some() { Sort::int() } else { self.state_sort(written_sort) };
            let constant = self.state_flags(&flags, is_node);
            let site = Site {
                name: named.range,
                whole: named.range.cover(flags.last().unwrap_or(&written_sort).range()),
                params: Box::default(),
            };
            let id = self.add_declaration(
                Declaration::new(named.name.into(), Meaning::StateVariable(sort)),
                site,
            );
            state.push(StateVariable {
                name: named.name.into(),
                sort,
                constant,
                range: range.flatten(),
                index: id.index,
            });
            sites.push(ParameterSite {
                sort: written_sort.range(),
                name: Some(named.range),
                primed: false,
            });
        }
        Some((state, sites))
    }

    fn state_sort(&mut self, written: Sexp<'a>) -> Sort {
        let sort = self.sort(written);
        let is_enumeration = |checker: &Self| {
            checker
                .datatype_of(sort)
                .is_some_and(|(_, d)| d.constructors.iter().all(|c| c.fields.is_empty()))
        };
        if sort.has_error()
            || matches!(sort.head(), Some(Head::Bool | Head::Int | Head::Real | Head::Array))
            || is_enumeration(self)
        {
            return sort;
        }
        let finding = Finding::new(
            Code::InvalidStateVariable,
            written.range(),
            format!("a state variable cannot have the type `{}`", sort.brief()),
        );
        self.fail(
            finding.help(
                "the types are Bool, Int, Real, `(IntRange LOW HIGH)`, arrays and enumerations",
            ),
        )
        .sort
    }

    /// Whether the flags make the variable a constant.
    fn state_flags(&mut self, flags: &[Sexp<'a>], is_node: bool) -> bool {
        let known =
            &[":const", ":input", ":for-inv-gen", ":init-flag"][..if is_node { 4 } else { 1 }];
        for flag in flags.iter().filter(|flag| !known.contains(&flag.text())) {
            let text = shorten(self.source(flag.range()));
            let finding = Finding::new(
                Code::InvalidStateVariable,
                flag.range(),
                format!("unknown flag `{text}`"),
            );
            self.report(match suggest::nearest(flag.text(), known.iter().copied()) {
                Some(near) => finding.did_you_mean(near),
                None => finding.help(format!("a state variable can have `{}`", known.join("`, `"))),
            });
        }
        flags.iter().any(|flag| flag.text() == ":const")
    }

    pub(super) fn int_range(&mut self, written: Sexp<'a>) -> Option<(IBig, IBig)> {
        let mut form = Form::of(written, "IntRange LOW HIGH");
        self.keyword(form.rest.next()?, "IntRange");
        let value = |bound: Sexp<'a>| match bound.exactly() {
            Some([minus, magnitude]) if minus.is_word("-") => {
                magnitude.text().parse::<IBig>().ok().map(|value| -value)
            }
            _ => bound.text().parse().ok(),
        };
        let mut bound = || {
            self.part_where(&mut form, "an integer", |bound| value(bound).is_some()).and_then(value)
        };
        let (low, high) = (bound()?, bound()?);
        self.end(form)?;
        if low > high {
            self.report(Finding::new(
                Code::InvalidStateVariable,
                written.range(),
                "this range is empty: its first bound is above its second",
            ));
        }
        Some((low, high))
    }

    /// Runs `inside` with the state variables of the system in `command` bound to new variables.
    pub(super) fn in_state<T>(
        &mut self,
        command: crate::db::CommandId,
        system: &'a System,
        phase: Phase,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<StateValues>, T) {
        let first = self.locals.depth();
        let bind = |variable: &'a StateVariable| {
            let id = DeclarationId { command, index: variable.index };
            let (typing, origin) =
                ((variable.sort, TextRange::default()), typed::Origin::State(id));
            let current = self.new_variable(&variable.name, typing, origin);
            let next = (!variable.constant)
                .then(|| self.new_variable(&format!("{}'", variable.name), typing, origin));
            let free = self.locals.depth() as u32;
            let value = Typed { free, ..Typed::new(variable.sort, current, TextRange::default()) };
            self.locals.push(&variable.name, value, Origin::State { id, next });
            StateValues { current, next }
        };
        let values = system.state.iter().map(bind).collect();
        self.phase = phase;
        let result = inside(self);
        self.phase = Phase::Outside;
        self.unbind(first);
        (values, result)
    }

    pub(super) fn prime(
        &mut self,
        list: Sexp<'a>,
        word: Sexp<'a>,
        rest: Items<'a>,
    ) -> Option<Typed> {
        self.keyword(word, "prime");
        let mut form = Form::new(list, rest, "prime", "VARIABLE");
        let written = self.part(&mut form, "a state variable")?;
        self.end(form)?;
        let typed = self.term(written);
        let local = written
            .symbol()
            .and_then(|name| self.locals.find(name))
            .map(|index| &self.locals.stack[index]);
        let error = |range, message: &str| Finding::new(Code::InvalidPrime, range, message);
        let finding = match (self.phase, local.map(|local| local.origin)) {
            _ if typed.sort.has_error() && local.is_none() => return None,
            (Phase::Trans, Some(Origin::State { next: Some(node), .. })) => {
                return Some(Typed { node, ..typed });
            }
            (Phase::Trans, Some(Origin::State { id, .. })) => error(
                written.range(),
                &format!("`{}` is a constant, so it has no next value", shorten(written.text())),
            )
            .here(Place::Name(id), "declared `:const`")
            .guess("Remove `prime`", vec![(list.range().into(), written.text().to_owned())]),
            (Phase::Trans, _) => error(written.range(), "only a state variable can be primed"),
            (Phase::Init, _) => {
                error(list.range(), "`init` describes one state, so nothing in it can be primed")
            }
            (Phase::Property, _) => error(
                list.range(),
                "a property describes one state, so nothing in it can be primed",
            ),
            (Phase::Outside, _) => error(list.range(), "`prime` can stand only in `trans`"),
        };
        self.report(finding);
        Some(typed)
    }

    pub(super) fn check_system_call(
        &mut self,
        named: Named<'a>,
        callee: DeclarationId,
        role: Role,
    ) {
        let name = shown(named.name);
        let message = match (role, self.phase) {
            (Role::Init, Phase::Trans) => return,
            _ if callee.command == self.id && self.phase != Phase::Property => {
                format!("`{name}` cannot call itself or, from `init`, its own `trans`")
            }
            (Role::Trans, Phase::Init | Phase::Property) => {
                format!("`{name}` relates two states, so it can be called only in `trans`")
            }
            _ => return,
        };
        self.report(
            Finding::new(Code::InvalidCall, named.range, message)
                .here(Place::Name(callee), "defined"),
        );
    }
}
