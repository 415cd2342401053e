//! The conversions that solvers make where the standard demands equal sorts.

use rustc_hash::FxHashMap;
use smtls_terms::{Head, Sort, SortKind, with_stack};

use super::matching::{Bindings, join};
use super::sorts::theory_sort;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::logic::Features;
use crate::base::signature::Signature;
use crate::db::finding::{Finding, Place, Remark};
use crate::infer::{Checker, Typed};
use crate::typed::{Conversion, NodeKind, Purpose};

/// How to convert each argument, and to which sort.
pub(in crate::infer) type Plan = Vec<(Conversion, Sort)>;

/// How z3 sees a sort. `seen` keeps the work linear where `define-sort` has shared its parts.
fn z3_view(sort: Sort, seen: &mut FxHashMap<Sort, Sort>) -> Sort {
    let SortKind::Apply(head, args) = sort.kind() else { return sort };
    if let Some(&view) = seen.get(&sort) {
        return view;
    }
    let string = || Sort::apply(Head::Theory("Seq"), [theory_sort("Unicode", &[])]);
    let args: Vec<Sort> = with_stack(|| args.iter().map(|&arg| z3_view(arg, seen)).collect());
    let view = match (head, &args[..]) {
        (Head::Array, [indices @ .., element]) => Sort::arrow(indices, *element),
        (Head::Theory("Set" | "FiniteSet"), _) => Sort::arrow(&args, Sort::bool()),
        (Head::Theory("String"), _) => string(),
        (Head::Theory("RegLan"), _) => Sort::apply(Head::Theory("RegEx"), [string()]),
        _ => Sort::apply(head.clone(), args),
    };
    seen.insert(sort, view);
    view
}

/// Spells sequences of characters as `String` again.
pub(crate) fn canonical(sort: Sort) -> Sort {
    match sort.kind() {
        SortKind::Apply(Head::Theory(name @ ("Seq" | "RegEx")), args) => {
            theory_sort(name, &[with_stack(|| canonical(args[0]))])
        }
        _ => sort,
    }
}

pub(in crate::infer) fn is_number(sort: Sort) -> bool {
    sort == Sort::int() || sort == Sort::real()
}

/// Settles each open parameter by its widest argument, as in `(= 1 2.0)` and `(= true 1)`.
pub(in crate::infer) fn widen(signature: &Signature, bindings: &mut Bindings, args: &[Typed]) {
    for widest in [Sort::real(), Sort::int()] {
        for (index, _) in args.iter().enumerate().filter(|(_, arg)| arg.sort == widest) {
            let pattern = signature.param(index, args.len());
            if matches!(pattern.kind(), SortKind::Parameter(_)) && bindings.get(pattern).is_none() {
                bindings.unify(pattern, widest);
            }
        }
    }
}

impl<'a> Checker<'a> {
    /// The sort that both become as the branches of an `ite`, when they are Bool, Int or Real.
    pub(in crate::infer) fn wider(&self, a: Sort, b: Sort) -> Option<Sort> {
        let order = [Sort::bool(), Sort::int(), Sort::real()];
        let order = &order[usize::from(self.context.dialect != Dialect::Smt2)..];
        let rank = |sort| order.iter().position(|&known| known == sort);
        Some(order[rank(a)?.max(rank(b)?)]).filter(|_| !self.is_v3())
    }

    /// How `actual` can become `pattern`. `numeric` lets a Bool become a number.
    pub(in crate::infer) fn conversion(
        &self,
        bindings: &mut Bindings,
        pattern: Sort,
        actual: Sort,
        numeric: bool,
    ) -> Option<Conversion> {
        let before = bindings.clone();
        if bindings.unify(pattern, actual) {
            return Some(Conversion::None);
        }
        *bindings = before;
        let expected = bindings.describe(pattern);
        if expected == Sort::real() && actual == Sort::int() {
            return Some(Conversion::IntToReal);
        }
        // The other conversions are z3's, and z3 reads only SMT-LIB 2.
        if self.context.dialect != Dialect::Smt2 {
            return None;
        }
        if expected == Sort::int() && actual == Sort::real() {
            return Some(Conversion::RealToInt);
        }
        if numeric && is_number(expected) && actual == Sort::bool() {
            return Some(Conversion::BoolToNumber);
        }
        let (mut fresh, mut seen) = (Bindings::default(), FxHashMap::default());
        if !fresh.unify(z3_view(expected, &mut seen), z3_view(actual, &mut seen)) {
            return None;
        }
        bindings.adopt(fresh);
        Some(Conversion::SameForZ3)
    }

    /// How the arguments can be made to fit. `Err` holds how many of them do.
    pub(in crate::infer) fn plan(
        &self,
        signature: &Signature,
        bindings: &mut Bindings,
        args: &[Typed],
        numeric: bool,
    ) -> Result<Plan, usize> {
        let patterns = (0..args.len()).map(|index| signature.param(index, args.len()));
        let mut plan = Plan::new();
        for (pattern, arg) in patterns.zip(args) {
            let conversion =
                self.conversion(bindings, pattern, arg.sort, numeric).ok_or(plan.len())?;
            plan.push((conversion, bindings.describe(pattern)));
        }
        Ok(plan)
    }

    pub(in crate::infer) fn convert(
        &mut self,
        typed: Typed,
        conversion: Conversion,
        sort: Sort,
    ) -> Typed {
        let range = typed.range;
        let warning = |message: &str| Finding::new(Code::ImplicitConversion, range, message);
        match conversion {
            Conversion::None => return typed,
            Conversion::IntToReal => {
                if !self.context.logic.has(Features::MIXED) {
                    let finding = warning(
                        "an Int stands where a Real is due; z3 converts it, and cvc5 does in arithmetic",
                    );
                    let text = self.source(range);
                    self.report(match text.bytes().all(|byte| byte.is_ascii_digit()) {
                        true if self.reads_decimals() => finding.respell(format!("{text}.0")),
                        true => finding,
                        false => self.wrapped(
                            finding.help("convert it with `to_real`"),
                            "Add `to_real`",
                            "to_real",
                            ")",
                        ),
                    });
                }
            }
            Conversion::RealToInt => {
                let finding = warning(
                    "a Real stands where an Int is due; z3 rounds it down, and cvc5 refuses it",
                );
                self.report(self.wrapped(finding, "Add `to_int`", "to_int", ")"));
            }
            Conversion::BoolToNumber => {
                let finding = warning(
                    "a Bool stands where a number is due; z3 reads it as 0 or 1, and cvc5 refuses it",
                );
                let end = if sort == Sort::int() { " 1 0)" } else { " 1.0 0.0)" };
                let finding = finding.help(format!("write `(ite …{end}`"));
                self.report(self.wrapped(finding, "Convert with `ite`", "ite", end));
            }
            Conversion::SameForZ3 => {
                if canonical(sort) != typed.sort && !sort.has_parameter() {
                    let message = format!(
                        "only z3 takes `{}` and `{}` for one sort",
                        typed.sort.brief(),
                        canonical(sort).brief()
                    );
                    self.report(warning(&message));
                }
            }
        }
        Typed {
            sort,
            node: self.node(sort, range, &[typed], || NodeKind::Converted(conversion)),
            ..typed
        }
    }

    /// Gives `typed` the sort `expected`, which it must have as `role`, or reports why not.
    pub(in crate::infer) fn expect(
        &mut self,
        typed: Typed,
        expected: Sort,
        role: &str,
        because: Option<Place>,
    ) -> Typed {
        if self.is_for(Purpose::Editor) {
            self.node(expected, typed.range, &[], || NodeKind::Expectation);
        }
        let conforming =
            || (self.is_v3() && self.conforms(expected, typed.sort)).then_some(expected);
        if let Some(sort) = join(expected, typed.sort).or_else(conforming) {
            self.check_unapplied(&[typed]);
            return self.refine(typed, sort);
        }
        // Version 3 converts nothing but numerals.
        let fixed = expected.has_parameter()
            || self.is_v3() && !self.source(typed.range).bytes().all(|byte| byte.is_ascii_digit());
        match self
            .conversion(&mut Bindings::default(), expected, typed.sort, false)
            .filter(|_| !fixed)
        {
            Some(conversion) => self.convert(typed, conversion, expected),
            None => {
                let mut finding = self.mismatch(typed, expected, role);
                finding
                    .related
                    .extend(because.map(|place| (place, Remark::Here("the sort is given"))));
                self.fail(finding)
            }
        }
    }
}
