//! What the logic allows, and what only some solvers do.
//!
//! A departure is an error where z3 and cvc5 both refuse it. So are an asserted quantifier and an
//! asserted product of variables, though z3 lets those pass in some logics.

use smtls_syntax::TextRange;
use smtls_terms::{Head, Op, Sort, Vendor};

use super::form::Named;
use crate::base::code::Code;
use crate::base::dialect::Dialect;
use crate::base::logic::Features;
use crate::base::theories::{self, Builtin, BuiltinSort, Section, Support};
use crate::db::declaration::Namespace;
use crate::db::finding::{Finding, Place};
use crate::infer::{Checker, Typed};
use crate::typed::Target;

impl<'a> Checker<'a> {
    /// Reports that the logic lacks `features`, which `what` needs. True if that is an error.
    #[inline]
    pub(in crate::infer) fn require(
        &mut self,
        features: Features,
        range: TextRange,
        what: &str,
    ) -> bool {
        if self.context.logic.has(features) {
            return false;
        }
        let is_error = !self.context.logic.tolerates(features);
        self.outside_logic(features, range, what, is_error);
        is_error
    }

    #[cold]
    pub(in crate::infer) fn outside_logic(
        &mut self,
        features: Features,
        range: TextRange,
        what: &str,
        is_error: bool,
    ) {
        let logic = &self.context.logic;
        if self.context.dialect == Dialect::Kind2 {
            return self.report(Finding::new(
                Code::OutsideLogic,
                range,
                format!("kind2 does not have {what}"),
            ));
        }
        let message = format!("the logic `{}` does not have {what}", logic.name());
        let mut finding = match is_error {
            true => Finding::new(Code::OutsideLogic, range, message),
            false => Finding::new(
                Code::LogicLimit,
                range,
                format!("{message}, though z3 or cvc5 lets it pass"),
            ),
        };
        if let Some(set_logic) = self.context.set_logic {
            let (place, wider) = (Place::Argument(set_logic), logic.widened(features));
            finding = finding.here(place, "the logic is set");
            if wider != logic.name() {
                finding = finding.help(format!("the logic `{wider}` allows it"));
                finding =
                    finding.guess(format!("Set the logic to `{wider}`"), vec![(place, wider)]);
            }
        }
        self.report(finding);
    }

    pub(in crate::infer) fn solver_specific(
        &mut self,
        range: TextRange,
        what: &str,
        support: Support,
    ) -> Finding {
        self.vendor = self.vendor.or(match support {
            Support::Z3 => Some(Vendor::Z3),
            Support::Cvc5 => Some(Vendor::Cvc5),
            _ => None,
        });
        let message = format!("{what} is not standard SMT-LIB; {}", support.who_accepts());
        Finding::new(Code::SolverSpecific, range, message)
    }

    pub(in crate::infer) fn nonstandard(&mut self, range: TextRange, what: &str, support: Support) {
        let finding =
            Finding { code: Code::NonstandardSyntax, ..self.solver_specific(range, what, support) };
        self.report(finding);
    }

    /// False when the symbol cannot be used here, which has then been reported.
    fn admit(
        &mut self,
        named: Named<'a>,
        section: Section,
        means: Option<&str>,
        namespace: Namespace,
    ) -> bool {
        let Named { name, range } = named;
        let logic = &self.context.logic;
        if section.support != Support::Standard {
            if !logic.tolerates(section.needs) && !name.contains('.') {
                // Far likelier a forgotten declaration than z3's `pi` or `head` in the wrong logic.
                self.unknown(
                    named,
                    namespace,
                    if namespace == Namespace::Sorts { "sort" } else { "name" },
                );
                return false;
            }
            let mut finding = self.solver_specific(range, &format!("`{name}`"), section.support);
            if let Some(standard) = means {
                finding = self.respelt(finding, &[standard], standard.to_owned());
            }
            if logic.tolerates(section.needs) {
                self.report(finding);
                return true;
            }
        }
        let what = format!("`{name}`, from the theory {}", section.theory);
        if logic.has(section.needs) {
            self.outside_logic(section.expects, range, &what, false);
            return true;
        }
        !self.require(section.needs, range, &what)
    }

    #[inline]
    fn is_plainly_allowed(&self, section: Section) -> bool {
        section.support == Support::Standard
            && self.context.logic.has(section.needs | section.expects)
    }

    #[inline]
    pub(in crate::infer) fn admit_function(
        &mut self,
        named: Named<'a>,
        builtin: &'static Builtin,
    ) -> bool {
        self.refers(named.range, || Target::Builtin(builtin));
        let takes_same_indices = |name: &&str| {
            theories::functions(name)
                .iter()
                .any(|usual| usual.indices.len() == builtin.indices.len())
        };
        if self.is_plainly_allowed(builtin.section) {
            return true;
        }
        if !self.context.logic.tolerates(builtin.section.needs)
            && builtin.is_real_twin(&self.context.logic)
        {
            self.outside_logic(Features::REALS, named.range, "real numbers", false);
            return true;
        }
        self.admit(
            named,
            builtin.section,
            builtin.means.filter(takes_same_indices),
            Namespace::Terms,
        )
    }

    pub(in crate::infer) fn admit_sort(
        &mut self,
        named: Named<'a>,
        builtin: &'static BuiltinSort,
    ) -> bool {
        self.refers(named.range, || Target::BuiltinSort(builtin));
        let logic = &self.context.logic;
        // Some theories bring a sort along without its operators.
        let is_borrowed = match builtin.name {
            "Int" => logic.has(Features::STRINGS),
            "Real" | "BitVec" => logic.has(Features::FLOATS),
            _ => false,
        };
        if builtin.name == "BitVec" && !is_borrowed && !logic.has(Features::BIT_VECTORS) {
            self.outside_logic(Features::BIT_VECTORS, named.range, "bit-vectors", false);
            return true;
        }
        is_borrowed
            || self.is_plainly_allowed(builtin.section)
            || self.admit(named, builtin.section, builtin.means, Namespace::Sorts)
    }

    pub(in crate::infer) fn require_quantifiers(&mut self, range: TextRange) {
        if !self.context.logic.has(Features::QUANTIFIERS) {
            self.outside_logic(Features::QUANTIFIERS, range, "quantifiers", !self.unasserted);
        }
    }

    fn finer_limit(&mut self, range: TextRange, limit: &str) {
        let message = format!(
            "the logic `{}` {limit}, though z3 or cvc5 lets more pass",
            self.context.logic.name()
        );
        self.report(Finding::new(Code::LogicLimit, range, message));
    }

    pub(in crate::infer) fn check_array_sort(&mut self, range: TextRange, args: &[Sort]) {
        if args.len() > 2 {
            return self.nonstandard(range, "an array with several indices", Support::Z3);
        }
        let is_vector = |sort: &Sort| sort.head() == Some(&Head::BitVec);
        let (int, real) = (Sort::int(), Sort::real());
        let limit = match self.context.logic.name() {
            _ if args.iter().any(|arg| arg.has_error() || arg.has_parameter()) => return,
            "AUFLIA" | "QF_AUFLIA" if args != [int, int] => "has only `(Array Int Int)`",
            "QF_ABV" | "QF_AUFBV" if !args.iter().all(is_vector) => {
                "has only arrays from bit-vectors to bit-vectors"
            }
            "AUFLIRA" if args != [int, real] && args != [int, Sort::array(int, real)] => {
                "has only `(Array Int Real)` and arrays of those"
            }
            _ => return,
        };
        self.finer_limit(range, limit);
    }

    /// Holds an application of an arithmetic operator to a linear logic.
    pub(in crate::infer) fn check_arithmetic(
        &mut self,
        named: Named<'a>,
        op: Option<Op>,
        whole: TextRange,
        args: &[Typed],
    ) {
        let logic = &self.context.logic;
        if named.name == "**" {
            self.require(Features::POWERS, named.range, "`**`");
        }
        if logic.has(Features::NONLINEAR) {
            return;
        }
        let mut varying = args.iter().filter(|arg| !arg.constant);
        match op {
            Some(Op::Mul) if varying.clone().count() > 1 => {
                self.outside_logic(
                    Features::NONLINEAR,
                    whole,
                    "products of variables",
                    !self.unasserted,
                );
            }
            Some(Op::RealDiv | Op::IntDiv | Op::Mod)
                if args[1..].iter().any(|arg| !arg.constant) =>
            {
                self.outside_logic(Features::NONLINEAR, whole, "division by a variable", false);
            }
            Some(Op::IntDiv | Op::Mod | Op::Abs) if varying.next().is_some() => {
                self.finer_limit(named.range, &format!("leaves out `{}`", named.name));
            }
            Some(op @ (Op::Mul | Op::Add))
                if logic.has(Features::DIFFERENCES_ONLY | Features::INTS)
                    && varying.clone().count() > usize::from(op == Op::Add) =>
            {
                self.finer_limit(whole, "compares only differences such as `(- x y)` with numbers");
            }
            _ => {}
        }
    }
}
