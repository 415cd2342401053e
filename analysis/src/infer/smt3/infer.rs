//! Inferring type variables and implicit arguments from the types of the arguments.

use smtls_terms::{Form, Head, Parameter, RBig, Sort, SortKind, with_stack};

use crate::db::smt3::linear::Linear;
use crate::db::smt3::normal::{self, Substitution, any_parameter};
use crate::db::smt3::{Rule, Type};
use crate::infer::Checker;
use crate::infer::core::matching::join;

#[derive(Clone, Default)]
pub(super) struct Inference {
    pub known: Substitution,
    /// The parameters that may be inferred. `None` for a constant, all of whose may.
    pub flexible: Option<Vec<Sort>>,
    /// Indices such as `(+ n 1)` that must equal an actual one, and the argument they are from.
    waiting: Vec<(Sort, Sort, usize)>,
    pub opaque: OpaqueTypes,
}

/// Each type applied to its own parameters, and its definition.
#[derive(Clone, Default)]
pub(super) struct OpaqueTypes(pub Vec<(Sort, Sort)>);

impl OpaqueTypes {
    pub fn unfold(&self, sort: Sort) -> Option<Sort> {
        let (applied, definition) =
            self.0.iter().find(|(applied, _)| applied.head() == sort.head())?;
        Some(
            Substitution(applied.args().iter().copied().zip(sort.args().iter().copied()).collect())
                .apply(*definition),
        )
    }
}

fn is_bound(parameter: Sort) -> bool {
    matches!(parameter.as_parameter(), Some(Parameter::Bound { .. }))
}

/// The type of a function at the implicit arguments that its context will choose.
fn with_implicits_open(mut sort: Sort) -> Sort {
    while let (Some(Head::Form(Form::Pi { implicit: true })), &[variable, _, body]) =
        (sort.head(), sort.args())
    {
        sort = Substitution::of(variable, Sort::HOLE).apply(body);
    }
    sort
}

impl Inference {
    pub fn rigid_but(flexible: Vec<Sort>) -> Inference {
        Inference { flexible: Some(flexible), ..Inference::default() }
    }

    fn is_open(&self, parameter: Sort) -> bool {
        !is_bound(parameter)
            && self.flexible.as_ref().is_none_or(|all| all.contains(&parameter))
            && self.known.get(parameter).is_none()
    }

    /// `pattern` with `unknown(p)` for each parameter that is still open.
    pub fn instantiate_with(&self, pattern: Sort, mut unknown: impl FnMut(Sort) -> Sort) -> Sort {
        if !pattern.has_parameter() {
            return pattern;
        }
        let mut by = self.known.clone();
        any_parameter(pattern, &mut |parameter| {
            if self.is_open(parameter) && by.get(parameter).is_none() {
                by.0.push((parameter, unknown(parameter)));
            }
            false
        });
        by.apply(pattern)
    }

    pub fn instantiate(&self, pattern: Sort) -> Sort {
        self.instantiate_with(pattern, |_| Sort::HOLE)
    }

    pub fn bind(&mut self, parameter: Sort, value: Sort) -> bool {
        match self.known.0.iter_mut().find(|(known, _)| *known == parameter) {
            Some((_, known)) => {
                let unfolded = |sort| self.opaque.unfold(sort).unwrap_or(sort);
                join(*known, value)
                    .map(|joined| *known = joined)
                    .or_else(|| join(unfolded(*known), unfolded(value)).map(drop))
                    .is_some()
            }
            None => {
                self.known.0.push((parameter, value));
                true
            }
        }
    }

    /// Matches the type of argument number `from`.
    pub fn unify(&mut self, pattern: Sort, actual: Sort, from: usize) -> bool {
        let wants_implicits = pattern.head() == Some(&Head::Form(Form::Pi { implicit: true }));
        let actual = if wants_implicits { actual } else { with_implicits_open(actual) };
        match (pattern.kind(), actual.kind()) {
            (SortKind::Apply(head, _), SortKind::Apply(other, _))
                if head != other
                    && let Some((pattern, actual)) = self
                        .opaque
                        .unfold(pattern)
                        .map(|p| (p, actual))
                        .or(self.opaque.unfold(actual).map(|a| (pattern, a))) =>
            {
                self.unify(pattern, actual, from)
            }
            _ if !pattern.has_parameter() && self.opaque.0.is_empty() => {
                join(pattern, actual).is_some()
            }
            (SortKind::Parameter(_), _)
                if self.is_open(pattern) || self.known.get(pattern).is_some() =>
            {
                self.bind(pattern, actual)
            }
            (SortKind::Parameter(_) | SortKind::Index(_) | SortKind::Hole | SortKind::Error, _) => {
                join(pattern, actual).is_some()
            }
            (_, SortKind::Error | SortKind::Hole) => {
                any_parameter(pattern, &mut |parameter| {
                    self.is_open(parameter) && !self.bind(parameter, actual)
                });
                true
            }
            (SortKind::Apply(Head::Constant(_) | Head::Form(Form::Call | Form::Lambda), _), _) => {
                self.waiting.push((pattern, actual, from));
                true
            }
            (SortKind::Apply(head, patterns), SortKind::Apply(other, actuals))
                if head == other && patterns.len() == actuals.len() =>
            {
                with_stack(|| {
                    patterns
                        .iter()
                        .zip(actuals)
                        .all(|(&pattern, &actual)| self.unify(pattern, actual, from))
                })
            }
            _ => false,
        }
    }

    /// Infers the one open parameter in `left = right`, where `left` is linear in it.
    fn solve(&mut self, left: Sort, right: Sort, right_is_pattern: bool) -> bool {
        let mut open = Vec::new();
        let mut placeholder = |parameter: Sort| {
            open.extend((!open.contains(&parameter)).then_some(parameter));
            Sort::variable(Parameter::Unknown)
        };
        let left = self.instantiate_with(left, &mut placeholder);
        let right =
            if right_is_pattern { self.instantiate_with(right, &mut placeholder) } else { right };
        let (&[parameter], unknown) = (&open[..], Sort::variable(Parameter::Unknown)) else {
            return false;
        };
        let mut rest = Linear::of(left).minus(Linear::of(right));
        let Some(at) = rest.terms.iter().position(|(term, _)| *term == unknown) else {
            return false;
        };
        let (_, factor) = rest.terms.remove(at);
        let solution = rest.times(&(RBig::NEG_ONE / factor));
        let is_whole = solution
            .terms
            .iter()
            .map(|(_, factor)| factor)
            .chain([&solution.constant])
            .all(|n| n.denominator().is_one());
        let is_usable = (is_whole || solution.is_real)
            && !solution.terms.iter().any(|(term, _)| normal::mentions(*term, unknown));
        is_usable && self.bind(parameter, solution.value())
    }

    /// Solves for what the indices, and restrictions like `(= n (+ m 1))`, determine. `Err` is the
    /// argument with an index that then differs.
    pub fn finish(&mut self, ty: &Type) -> Result<(), usize> {
        let implicit =
            ty.params.iter().filter(|param| param.implicit).flat_map(|param| &param.restrictions);
        let equations = implicit.filter_map(|restriction| match restriction.rule {
            Rule::Holds(condition) if normal::operator(condition) == Some("=") => {
                condition.args().first_chunk::<2>()
            }
            _ => None,
        });
        let waiting = std::mem::take(&mut self.waiting);
        while waiting.iter().any(|&(pattern, actual, _)| self.solve(pattern, actual, false))
            || equations.clone().any(|&[left, right]| self.solve(left, right, true))
        {}
        for (pattern, actual, from) in waiting {
            let mut open = 0;
            let expected = self.instantiate_with(pattern, |_| {
                open += 1;
                Sort::HOLE
            });
            // With one unknown left, no whole number solves the equation.
            let is_unsolvable = open == 1
                && Linear::of(actual).as_number().is_some()
                && Linear::of(pattern).terms.iter().all(|(t, _)| t.args().is_empty());
            if is_unsolvable || join(expected, actual).is_none() {
                return Err(from);
            }
        }
        Ok(())
    }
}

impl Checker<'_> {
    /// Whether a term of type `actual` can stand where `expected` is due, though the two differ.
    pub(in crate::infer) fn conforms(&self, expected: Sort, actual: Sort) -> bool {
        let mut inference =
            Inference { opaque: self.v3.opaque.clone(), ..Inference::rigid_but(Vec::new()) };
        inference.unify(expected, actual, 0)
            && inference.finish(&Type::plain(&[], expected)).is_ok()
    }
}
