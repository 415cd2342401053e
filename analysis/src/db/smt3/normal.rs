//! Substitution and normal forms: β-reduction, constant folding and linear arithmetic.
//!
//! A binder's variable is named after the height of the binders inside it, so α-equivalent terms
//! are one value. Every evaluation has a budget, and what it cannot finish becomes a hole.

use smtls_terms::{Form, Head, IBig, Parameter, RBig, Sort, SortKind, UBig, with_stack};

use super::linear::Linear;

/// Larger values count as unknown. No index or restriction that anyone writes comes near it.
pub(crate) const LARGEST_VALUE: u32 = 2000;
const BUDGET: u32 = 200_000;

pub(crate) fn constant(name: &str) -> Sort {
    call(name, [])
}

pub(crate) fn call(name: &str, args: impl Into<Box<[Sort]>>) -> Sort {
    Sort::apply(Head::Constant(name.into()), args)
}

pub(crate) fn truth(value: bool) -> Sort {
    constant(if value { "Core::true" } else { "Core::false" })
}

pub(crate) fn as_truth(value: Sort) -> Option<bool> {
    operator(value)?.parse().ok()
}

/// The short name of a constant from Core, Ints or Reals, whose meaning is known here.
pub(crate) fn known(identity: &str) -> Option<&str> {
    let (module, name) = identity.split_once("::")?;
    matches!(module, "Core" | "Ints" | "Reals").then_some(name)
}

pub(crate) fn operator(value: Sort) -> Option<&'static str> {
    if let Head::Constant(identity) = value.head()? { known(identity) } else { None }
}

/// Calls `visit` on each parameter in `sort`, until it returns true.
pub(crate) fn any_parameter(sort: Sort, visit: &mut impl FnMut(Sort) -> bool) -> bool {
    match sort.kind() {
        SortKind::Parameter(_) => visit(sort),
        _ => {
            sort.has_parameter()
                && with_stack(|| sort.args().iter().any(|&arg| any_parameter(arg, visit)))
        }
    }
}

pub(crate) fn mentions(sort: Sort, variable: Sort) -> bool {
    any_parameter(sort, &mut |parameter| parameter == variable)
}

fn height(sort: Sort) -> u32 {
    match (sort.head(), sort.args()) {
        _ if !sort.has_parameter() => 0,
        (Some(Head::Form(Form::Lambda | Form::Pi { .. })), &[variable, domain, _]) => {
            let Some(&Parameter::Bound { height: own }) = variable.as_parameter() else { return 0 };
            own.max(with_stack(|| height(domain)))
        }
        (_, args) => with_stack(|| args.iter().map(|&arg| height(arg)).max().unwrap_or(0)),
    }
}

/// `lambda` or Π over `variable`.
pub(crate) fn bind(form: Form, variable: Sort, domain: Sort, body: Sort) -> Sort {
    let own = Sort::variable(Parameter::Bound { height: height(body) + 1 });
    Sort::apply(Head::Form(form), [own, domain, body.instantiate(&[variable], &[own])])
}

/// A simultaneous replacement of parameters.
#[derive(Clone, Default)]
pub(crate) struct Substitution(pub Vec<(Sort, Sort)>);

impl Substitution {
    pub fn of(variable: Sort, value: Sort) -> Substitution {
        Substitution(vec![(variable, value)])
    }

    pub fn get(&self, parameter: Sort) -> Option<Sort> {
        self.0.iter().rfind(|(known, _)| *known == parameter).map(|(_, value)| *value)
    }

    /// The normal form of `sort` after the replacement.
    pub fn apply(&self, sort: Sort) -> Sort {
        if sort.has_parameter() { self.evaluate(sort) } else { sort }
    }

    pub fn evaluate(&self, sort: Sort) -> Sort {
        let mut evaluator = Evaluator { budget: BUDGET.saturating_add(sort.size()), opened: 0 };
        evaluator.evaluate(sort, self).unwrap_or(Sort::HOLE)
    }
}

struct Evaluator {
    budget: u32,
    opened: u32,
}

impl Evaluator {
    fn evaluate(&mut self, sort: Sort, by: &Substitution) -> Option<Sort> {
        self.budget = self.budget.checked_sub(1)?;
        let SortKind::Apply(head, args) = sort.kind() else {
            return Some(by.get(sort).unwrap_or(sort));
        };
        if !sort.has_parameter() && !sort.has_value() {
            return Some(sort);
        }
        with_stack(|| match (head, &args[..]) {
            (Head::Form(form @ (Form::Lambda | Form::Pi { .. })), &[variable, domain, body]) => {
                self.opened += 1;
                let fresh = Sort::variable(Parameter::Opened { depth: self.opened });
                let mut inside = by.clone();
                inside.0.push((variable, fresh));
                let (domain, body) = (self.evaluate(domain, by)?, self.evaluate(body, &inside)?);
                self.opened -= 1;
                self.budget = self.budget.checked_sub(body.size())?;
                let is_plain = *form == Form::Pi { implicit: false } && !mentions(body, fresh);
                Some(if is_plain {
                    Sort::arrow(&[domain], body)
                } else {
                    bind(*form, fresh, domain, body)
                })
            }
            // Only the branch that is taken, so that recursion can end.
            (_, &[condition, then, otherwise]) if operator(sort) == Some("ite") => {
                let condition = self.evaluate(condition, by)?;
                match as_truth(condition) {
                    Some(holds) => self.evaluate(if holds { then } else { otherwise }, by),
                    None => Some(Sort::apply(
                        head.clone(),
                        [condition, self.evaluate(then, by)?, self.evaluate(otherwise, by)?],
                    )),
                }
            }
            _ => {
                let args: Vec<Sort> =
                    args.iter().map(|&arg| self.evaluate(arg, by)).collect::<Option<_>>()?;
                match head {
                    Head::Form(Form::Call) => self.call(args[0], &args[1..]),
                    _ => self.build(head, args),
                }
            }
        })
    }

    fn build(&mut self, head: &Head, args: Vec<Sort>) -> Option<Sort> {
        let Head::Constant(identity) = head else { return Some(Sort::apply(head.clone(), args)) };
        if let Some(&vague) = args.iter().find(|&&arg| arg == Sort::ERROR) {
            return Some(vague);
        }
        self.budget = self
            .budget
            .checked_sub(args.iter().map(|arg| arg.size().min(LARGEST_VALUE) / 8).sum::<u32>())?;
        let folded = known(identity).and_then(|name| fold(name, &args));
        let value = folded.unwrap_or_else(|| Sort::apply(head.clone(), args));
        Some(if value.size() > LARGEST_VALUE || value.has_hole() { Sort::HOLE } else { value })
    }

    fn call(&mut self, function: Sort, args: &[Sort]) -> Option<Sort> {
        let [first, rest @ ..] = args else { return Some(function) };
        match (function.head(), function.args()) {
            _ if function == Sort::ERROR || function == Sort::HOLE => Some(function),
            (Some(Head::Form(Form::Lambda)), &[variable, _, body]) => {
                let reduced = self.evaluate(body, &Substitution::of(variable, *first))?;
                with_stack(|| self.call(reduced, rest))
            }
            // A recursive definition unfolds only on numbers, on which it can make progress.
            (Some(Head::Form(Form::Recursive)), &[step])
                if args.iter().all(|&arg| Linear::of(arg).as_number().is_some()) =>
            {
                let unfolded = self.call(step, &[function])?;
                with_stack(|| self.call(unfolded, args))
            }
            (Some(head @ Head::Constant(_)), earlier) => self.build(head, [earlier, args].concat()),
            (Some(Head::Form(Form::Call)), earlier) => {
                Some(Sort::apply(Head::Form(Form::Call), [earlier, args].concat()))
            }
            _ => Some(Sort::apply(Head::Form(Form::Call), [&[function], args].concat())),
        }
    }
}

/// The value of a known operator, where the arguments settle it or it is linear.
fn fold(name: &str, args: &[Sort]) -> Option<Sort> {
    if args.iter().any(|arg| arg.has_hole()) && !matches!(name, "and" | "or" | "=>") {
        return None;
    }
    let (one, linear) = (|| Linear::number(RBig::ONE, false), Linear::of);
    let arithmetic = match (name, args) {
        ("+", [first, rest @ ..]) if !rest.is_empty() => {
            rest.iter().fold(linear(*first), |sum, &part| sum.plus(linear(part)))
        }
        ("-", &[only]) => linear(only).times(&RBig::NEG_ONE),
        ("-", &[left, right]) => linear(left).minus(linear(right)),
        ("+1", &[only]) => linear(only).plus(one()),
        ("-1", &[only]) => linear(only).minus(one()),
        ("*" | "/", &[left, right]) => linear(left).product(linear(right), name == "/")?,
        ("to_real", &[only]) => Linear::number(linear(only).as_number()?.clone(), true),
        ("to_int", &[only]) => Linear::number(linear(only).as_number()?.floor().into(), false),
        ("abs", &[only]) => {
            let value = linear(only);
            let sign = if *value.as_number()? < RBig::ZERO { RBig::NEG_ONE } else { RBig::ONE };
            value.times(&sign)
        }
        ("exp2", &[only]) => {
            let exponent = u16::try_from(linear(only).as_integer()?)
                .ok()
                .filter(|&exponent| exponent <= 4096)?;
            Linear::number((UBig::ONE << usize::from(exponent)).into(), false)
        }
        ("div" | "mod", &[left, right]) => {
            let (quotient, remainder) =
                divide(linear(left).as_integer()?, linear(right).as_integer()?)?;
            Linear::number(if name == "div" { quotient } else { remainder }.into(), false)
        }
        _ => return decide(name, args).map(truth),
    };
    Some(arithmetic.value())
}

/// Euclidean, as in the theory Ints.
fn divide(dividend: &IBig, divisor: &IBig) -> Option<(IBig, IBig)> {
    let magnitude = IBig::from((!divisor.is_zero()).then(|| divisor.clone().into_parts().1)?);
    let remainder = (dividend % &magnitude + &magnitude) % &magnitude;
    Some(((dividend - &remainder) / divisor, remainder))
}

fn decide(name: &str, args: &[Sort]) -> Option<bool> {
    let &[left, right] = args else {
        return match (name, args) {
            ("not", &[only]) => as_truth(only).map(|holds| !holds),
            ("is_int", &[only]) => {
                Linear::of(only).as_number().map(|number| number.denominator().is_one())
            }
            _ => None,
        };
    };
    let sign = || {
        Linear::of(left)
            .minus(Linear::of(right))
            .as_number()
            .map(|difference| difference.cmp(&RBig::ZERO))
    };
    let (p, q) = (as_truth(left), as_truth(right));
    let either = |p: Option<bool>, q: Option<bool>| {
        if p == Some(true) || q == Some(true) { Some(true) } else { p.and(q) }
    };
    let negated = |p: Option<bool>| p.map(|holds| !holds);
    match name {
        "or" => either(p, q),
        "=>" => either(negated(p), q),
        "and" => negated(either(negated(p), negated(q))),
        "=" | "<=>" => equal(left, right, p.zip(q), sign()),
        "!=" | "distinct" | "xor" => negated(equal(left, right, p.zip(q), sign())),
        "<" => Some(sign()?.is_lt()),
        "<=" => Some(sign()?.is_le()),
        ">" => Some(sign()?.is_gt()),
        ">=" => Some(sign()?.is_ge()),
        "divisible" => Some(
            divide(Linear::of(left).as_integer()?, Linear::of(right).as_integer()?)?.1.is_zero(),
        ),
        _ => None,
    }
}

fn equal(
    left: Sort,
    right: Sort,
    truths: Option<(bool, bool)>,
    sign: Option<std::cmp::Ordering>,
) -> Option<bool> {
    let is_ground_type = |sort: Sort| {
        matches!(sort.kind(), SortKind::Apply(..)) && !sort.has_value() && !sort.has_parameter()
    };
    let of_types = (is_ground_type(left) && is_ground_type(right)).then_some(left == right);
    truths.map(|(p, q)| p == q).or(sign.map(|sign| sign.is_eq())).or(of_types)
}

/// `value` with the variable `by` in place of the constant `identity`.
pub(crate) fn abstract_constant(value: Sort, identity: &str, by: Sort) -> Sort {
    let SortKind::Apply(head, args) = value.kind() else { return value };
    let args = with_stack(|| {
        args.iter().map(|&arg| abstract_constant(arg, identity, by)).collect::<Vec<_>>()
    });
    match head {
        Head::Constant(name) if **name == *identity => {
            Sort::apply(Head::Form(Form::Call), [&[by], &args[..]].concat())
        }
        _ => Sort::apply(head.clone(), args),
    }
}
