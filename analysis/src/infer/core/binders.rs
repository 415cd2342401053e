//! `let`, the quantifiers and `lambda`.

use smallvec::SmallVec;
use smtls_syntax::ast::Binder;
use smtls_syntax::{Items, Sexp, TextRange};
use smtls_terms::Sort;

use super::form::{Form, Named};
use super::sorts::theory_sort;
use crate::base::logic::Features;
use crate::base::text::shorten;
use crate::base::theories::{self, Support};
use crate::db::finding::surround;
use crate::infer::{CLOSED, Checker, Typed};
use crate::typed::{Derived, Hints, LocalKind, NodeId, NodeKind, Purpose, Quantifier};

/// `(name sort)`.
#[derive(Clone, Copy)]
pub(in crate::infer) struct SortedVariable<'a> {
    pub named: Named<'a>,
    pub sort: Sort,
    pub sort_range: TextRange,
}

/// The quantifier whose body is being read.
pub(in crate::infer) struct Quantified {
    /// Where its variables start among the locals.
    pub first: usize,
    pub hints: Hints,
}

impl Quantified {
    pub fn at(first: usize) -> Quantified {
        Quantified { first, hints: Hints::default() }
    }
}

impl<'a> Checker<'a> {
    /// Loops over `(let (…) (let (…) …))`, which model checkers nest a million deep.
    pub(in crate::infer) fn let_chain(&mut self, outermost: Sexp<'a>) -> Option<Typed> {
        let first = self.locals.depth();
        let mut inner_lets = Vec::new();
        let mut list = outermost;
        let body = loop {
            match self.let_bindings(list) {
                Some(body) if body.after_word("let").is_some() => list = body,
                body => break body,
            }
            if self.is_for(Purpose::Editor) {
                inner_lets.push(list.range());
            }
        };
        let typed = body.map(|body| self.term(body));
        self.unbind(first);
        for range in inner_lets {
            self.written_at(typed.unwrap_or(Typed::error(range)), range);
        }
        typed
    }

    /// Binds a `let`'s variables, and returns its body.
    fn let_bindings(&mut self, list: Sexp<'a>) -> Option<Sexp<'a>> {
        let mut form = Form::of(list, "let ((NAME TERM)...) TERM");
        let word = form.rest.next()?;
        self.keyword(word, "let");
        let bindings = self.list_part(&mut form, "a list of bindings")?;
        self.has_double_parentheses(bindings, "((NAME TERM)...)")?;
        let mut values: SmallVec<[(Named<'a>, Typed); 2]> = SmallVec::new();
        for binding in bindings.items() {
            let mut binding = self.form(binding, "NAME TERM")?;
            let named = self.name_part(&mut binding)?;
            let value = self.part(&mut binding, "a term").map(|value| self.term(value));
            values.push((
                named,
                value.filter(|_| self.end(binding).is_some()).unwrap_or(Typed::error(named.range)),
            ));
        }
        if values.is_empty() {
            self.nonstandard(bindings.range(), "`let` without a binding", Support::Both);
        }
        // The bindings are parallel: none of the values sees these names.
        let first = self.locals.depth();
        for (named, value) in values {
            self.bind(named, value, LocalKind::Let, first);
        }
        let body = self.part(&mut form, "a term")?;
        self.end(form);
        Some(body)
    }

    /// Catches `(forall (x Int) …)`.
    pub(in crate::infer) fn has_double_parentheses(
        &mut self,
        list: Sexp<'a>,
        usage: &str,
    ) -> Option<()> {
        if list.exactly::<2>().is_none_or(|[first, _]| first.symbol().is_none()) {
            return Some(());
        }
        let finding = self.unexpected(list, &format!("`{usage}`"));
        // Only a guess: in `(define-fun f (Int Int) …)` it is the names that are missing.
        let text = format!("({})", shorten(self.source(list.range())));
        self.report(
            finding
                .help(format!("write `{text}`"))
                .guess(format!("Write `{text}`"), surround(list.range(), "(", ")")),
        );
        None
    }

    pub(in crate::infer) fn sorted_variables(
        &mut self,
        list: Sexp<'a>,
    ) -> Option<Vec<SortedVariable<'a>>> {
        self.has_double_parentheses(list, "((NAME SORT)...)")?;
        list.items().map(|item| self.sorted_variable(item)).collect()
    }

    pub(in crate::infer) fn sorted_variable(
        &mut self,
        item: Sexp<'a>,
    ) -> Option<SortedVariable<'a>> {
        let mut form = self.form(item, "NAME SORT")?;
        let named = self.name_part(&mut form)?;
        let written = self.part(&mut form, "a sort")?;
        let sort = self.sort(written);
        self.end(form)?;
        Some(SortedVariable { named, sort, sort_range: written.range() })
    }

    pub(in crate::infer) fn bind_variables(
        &mut self,
        variables: &[SortedVariable<'a>],
        kind: LocalKind,
    ) -> Box<[NodeId]> {
        let first = self.locals.depth();
        variables
            .iter()
            .map(|variable| self.bind_variable(variable.named, variable.sort, kind, first))
            .collect()
    }

    fn binder_variables(&mut self, form: &mut Form<'a>) -> Option<Vec<SortedVariable<'a>>> {
        let list = self.filled_list_part(form, "a list of sorted variables")?;
        self.sorted_variables(list)
    }

    pub(in crate::infer) fn binder(
        &mut self,
        binder: Binder,
        word: Sexp<'a>,
        mut form: Form<'a>,
    ) -> Option<Typed> {
        let name = match binder {
            Binder::Forall => "forall",
            Binder::Exists => "exists",
            Binder::Lambda => "lambda",
        };
        form.usage = [name, "((NAME SORT)...) TERM"];
        self.keyword(word, name);
        if self.is_v3() {
            return self.binder_v3(binder, name, word, form);
        }
        let whole = form.list.range();
        let variables = self.binder_variables(&mut form)?;
        let body = self.part(&mut form, "a term")?;
        self.end(form);
        if binder == Binder::Lambda {
            self.require(Features::MAPS, word.range(), "`lambda`");
            let params: Vec<Sort> = variables.iter().map(|variable| variable.sort).collect();
            return Some(self.opaque_binder(&variables, whole, true, |checker| {
                let body = checker.term(body);
                Typed { sort: Sort::arrow(&params, body.sort), ..body }
            }));
        }
        self.require_quantifiers(word.range());
        let first = self.locals.depth();
        let bound = self.bind_variables(&variables, LocalKind::Quantified);
        let mut quantified = Quantified::at(first);
        let typed = self.quantified_body(body, &mut quantified, name);
        self.unbind(first);
        let node = if variables.iter().any(|variable| variable.sort.has_parameter()) {
            self.opaque(Sort::bool(), whole, "a quantifier over a sort parameter")
        } else {
            let is_universal = binder == Binder::Forall;
            let quantifier = Quantifier { is_universal, variables: bound, hints: quantified.hints };
            self.node(Sort::bool(), whole, &[typed], || NodeKind::Quantifier(Box::new(quantifier)))
        };
        Some(Typed { free: outside(typed.free, first), ..Typed::new(Sort::bool(), node, whole) })
    }

    /// The body of the quantifier `name`.
    pub(in crate::infer) fn quantified_body(
        &mut self,
        body: Sexp<'a>,
        quantified: &mut Quantified,
        name: &str,
    ) -> Typed {
        let typed = match body.after_word("!") {
            Some(_) => {
                let typed =
                    self.annotated(body, Some(quantified)).unwrap_or(Typed::error(body.range()));
                Typed { range: typed.range, ..self.written_at(typed, body.range()) }
            }
            None => self.term(body),
        };
        self.expect(typed, Sort::bool(), &format!("the body of `{name}`"), None)
    }

    /// A binder that is no quantifier. Only a `lambda` has a meaning for the solver.
    fn opaque_binder(
        &mut self,
        variables: &[SortedVariable<'a>],
        whole: TextRange,
        is_lambda: bool,
        inside: impl FnOnce(&mut Self) -> Typed,
    ) -> Typed {
        let was_hidden = self.is_hidden;
        self.is_hidden |= !is_lambda || !self.is_for(Purpose::Solving);
        let first = self.locals.depth();
        let bound = self.bind_variables(variables, LocalKind::Quantified);
        let typed = inside(self);
        self.unbind(first);
        self.is_hidden = was_hidden;
        let sort = self.within_size_limit(typed.sort, whole);
        let node = self.derived(
            (sort, whole),
            &[typed],
            is_lambda.then_some(Derived::Lambda(bound)),
            "a `lambda` or a like binder",
        );
        Typed { free: outside(typed.free, first), ..Typed::new(sort, node, whole) }
    }

    /// z3's `(choice ((x S)) formula)`: some value that satisfies the formula.
    pub(in crate::infer) fn choice(
        &mut self,
        list: Sexp<'a>,
        head: Sexp<'a>,
        rest: Items<'a>,
    ) -> Option<Typed> {
        self.nonstandard(head.range(), "`choice`", Support::Z3);
        let mut form = Form::new(list, rest, "choice", "((NAME SORT)) FORMULA");
        let variables = self.binder_variables(&mut form)?;
        let condition = self.part(&mut form, "a formula")?;
        self.end(form);
        Some(self.opaque_binder(&variables, list.range(), false, |checker| Typed {
            sort: variables[0].sort,
            ..checker.formula(condition, "the condition")
        }))
    }

    pub(in crate::infer) fn comprehension(
        &mut self,
        list: Sexp<'a>,
        head: Sexp<'a>,
        rest: Items<'a>,
    ) -> Option<Typed> {
        let named = Named { name: "set.comprehension", range: head.range() };
        self.admit_function(named, &theories::functions(named.name)[0]);
        let mut form = Form::new(list, rest, "set.comprehension", "((NAME SORT)...) FORMULA TERM");
        let variables = self.binder_variables(&mut form)?;
        let (condition, member) =
            (self.part(&mut form, "a formula")?, self.part(&mut form, "a term")?);
        self.end(form);
        Some(self.opaque_binder(&variables, list.range(), false, |checker| {
            let condition = checker.formula(condition, "the condition");
            let member = checker.term(member);
            Typed {
                sort: theory_sort("Set", &[member.sort]),
                free: condition.free.min(member.free),
                ..member
            }
        }))
    }
}

/// What stays free of a body, outside a binder whose variables start at `first`.
pub(in crate::infer) fn outside(free: u32, first: usize) -> u32 {
    if free as usize >= first { CLOSED } else { free }
}
