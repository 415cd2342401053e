//! The commands that only z3 or cvc5 has.

use smtls_syntax::{CommandKind, CommandSpec, Items, Kind};
use smtls_terms::{Command, Head, Name, Quoted, RBig, Sort};

use super::form::Form;
use crate::base::code::Code;
use crate::base::number::number_value;
use crate::db::declaration::Namespace;
use crate::db::finding::Finding;
use crate::infer::{Checker, Typed};
use crate::typed::Action;

/// The weight and the group. `None` if there is anything else.
fn soft_attributes(mut rest: Items<'_>) -> Option<(RBig, Name)> {
    let (mut weight, mut group) = (RBig::ONE, Name::from(""));
    while let Some(keyword) = rest.next() {
        let value = rest.next()?;
        match (keyword.text(), value.kind()) {
            (":weight", Kind::Numeral | Kind::Decimal) => weight = number_value(value.text()),
            (":weight", _) => {
                let digits = value.text().strip_prefix('-').filter(|_| !value.is_list())?;
                digits.parse::<u64>().ok()?;
                weight = -number_value(digits);
            }
            (":id", _) => group = Quoted(value.symbol()?).to_string().into(),
            _ => return None,
        }
    }
    Some((weight, group))
}

impl<'a> Checker<'a> {
    /// A command of z3 or cvc5. Its terms and sorts are checked; its options are the solver's affair.
    pub(in crate::infer) fn solver_command(
        &mut self,
        mut form: Form<'a>,
        spec: &'static CommandSpec,
    ) -> Option<Action> {
        use CommandKind as K;
        self.unasserted = true;
        let name = spec.name;
        match spec.kind {
            K::Eval => {
                self.asks_values = true;
                let term = self.part(&mut form, "a term").map(|term| self.term(term))?;
                return Some(Action::Eval(term.node));
            }
            K::CheckSatUsing => {
                self.part(&mut form, "a tactic")?;
                return Some(Action::CheckSat { assumptions: Vec::new() });
            }
            K::Apply | K::SetSimplifier => _ = self.part(&mut form, "a tactic")?,
            K::Simplify | K::Display => {
                _ = self.part(&mut form, "a term").map(|term| self.term(term))?
            }
            K::Rule => {
                let written = self.part(&mut form, "a formula")?;
                let rule = self.formula(written, "the argument of `rule`");
                // After its name, a rule can have a bound on how often it is used.
                if form.rest.nth(1).is_none() {
                    return Some(Action::Rule(rule.node));
                }
            }
            K::GetObjectives => return Some(Action::Plain(Command::GetObjectives)),
            K::AssertSoft => {
                let formula = self.part(&mut form, "a formula")?;
                let formula = self.formula(formula, "the argument of `assert-soft`").node;
                if let Some((weight, group)) = soft_attributes(form.rest) {
                    return Some(Action::AssertSoft { formula, weight, group });
                }
            }
            K::Prefer | K::GetQe | K::GetQeDisjunct => {
                self.part(&mut form, "a formula")
                    .map(|formula| self.formula(formula, &format!("the argument of `{name}`")))?;
            }
            K::Maximize | K::Minimize => {
                let objective = self.part(&mut form, "a term").map(|term| self.term(term))?;
                if !objective.sort.has_error()
                    && !matches!(objective.sort.head(), Some(Head::Int | Head::Real | Head::BitVec))
                {
                    let message = format!(
                        "an objective must be a number or a bit-vector, but is `{}`",
                        objective.sort.brief()
                    );
                    self.report(Finding::new(Code::SortMismatch, objective.range, message));
                }
                if form.rest.next().is_none() {
                    let is_minimised = spec.kind == K::Minimize;
                    return Some(Action::Optimise { term: objective.node, is_minimised });
                }
            }
            K::Query => {
                let written = self.part(&mut form, "a relation")?;
                let query = self.term(written);
                let sort = if query.unapplied {
                    super::maps::uncurry(query.sort, usize::MAX).1
                } else {
                    query.sort
                };
                self.expect(
                    Typed { sort, unapplied: false, ..query },
                    Sort::bool(),
                    "a query",
                    None,
                );
                if !query.unapplied {
                    return Some(Action::Query(query.node));
                }
                if let Some(name) = written.symbol()
                    && let [only] = &self.lookup(name, Namespace::Terms)[..]
                {
                    return Some(Action::QueryRelation(only.id));
                }
            }
            K::DeclareRel => return self.declare_symbol(&mut form, true, Some(Sort::bool())),
            K::DeclareOracleFun => _ = self.declare_symbol(&mut form, true, None)?,
            K::DeclareMap | K::DeclarePool | K::DeclareTactic => {
                self.name_part(&mut form)?;
                self.declare_the_rest_as_broken();
            }
            K::DeclareHeap => {
                self.list_part(&mut form, "two sorts")?.items().for_each(|sort| _ = self.sort(sort))
            }
            K::GetModelDomainElements => {
                _ = self.part(&mut form, "a sort").map(|sort| self.sort(sort))?
            }
            K::GetAbduct | K::GetInterpolant => {
                self.name_part(&mut form)?;
                self.part(&mut form, "a formula").map(|goal| self.formula(goal, "the goal"))?;
            }
            K::BlockModelValues | K::GetTimeoutCoreAssuming | K::GetConsequences => {
                for list in form.rest.by_ref() {
                    self.terms(list.items());
                }
            }
            K::SetInitialValue => _ = self.terms(form.rest),
            // What follows the name is in z3's internal operators.
            K::ModelAdd | K::ModelDel => _ = self.name_part(&mut form)?,
            K::Include => _ = self.token_part(&mut form, Kind::String, "a file name")?,
            _ => {}
        }
        let constrains = matches!(
            spec.kind,
            K::AssertSoft
                | K::Maximize
                | K::Minimize
                | K::Rule
                | K::Include
                | K::BlockModel
                | K::BlockModelValues
                | K::DeclareHeap
                | K::DeclareOracleFun
        );
        Some(Action::unsupported(name, constrains))
    }
}
