//! Valid commands to which z3 gives another meaning without complaint. Its verdicts are void while
//! one of them stands.

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_syntax::{Kind, Lexer};
use smtls_terms::{Command, Function, FunctionId, Name, Sort, Store};

use crate::session::Step;

#[derive(Default)]
pub struct Misreadings {
    /// The functions with arguments, each with its line in the mirror.
    functions: FxHashMap<Name, Vec<(usize, FunctionId)>>,
    /// The names such as `|-1|` that have been written with bars.
    numeric_names: FxHashSet<String>,
}

impl Misreadings {
    /// What z3 gets wrong in the step, which is the mirror's line `index`.
    pub fn find(
        &mut self,
        step: &Step<'_>,
        index: usize,
        stands: impl Fn(usize) -> bool,
    ) -> Option<&'static str> {
        let mut found = self.has_name_like_number(step.source).then_some("a name as a number");
        let Command::Declare(declared) = step.command else { return found };
        for &id in declared.iter().filter(|&&id| !step.store[id].params.is_empty()) {
            let function = &step.store[id];
            let overloads = self.functions.entry(function.name.clone()).or_default();
            overloads.retain(|&(line, _)| stands(line));
            if overloads.iter().any(|&(_, other)| are_confused(function, &step.store[other])) {
                found = Some("one overload as another");
            } else if is_named_like_tester(step.store, function) {
                found = Some("a function as a constructor's tester");
            }
            overloads.push((index, id));
        }
        found
    }

    fn has_name_like_number(&mut self, source: &str) -> bool {
        if self.numeric_names.is_empty() && !source.contains("|-") {
            return false;
        }
        Lexer::new(source).any(|token| {
            let name = token.text.trim_matches('|');
            let digits = name.strip_prefix('-').unwrap_or_default();
            if token.kind == Kind::QuotedSymbol && digits.starts_with(|c: char| c.is_ascii_digit())
            {
                self.numeric_names.insert(name.to_owned());
            }
            self.numeric_names.contains(token.text)
        })
    }
}

/// z3 takes the first definition to which it can convert the arguments, even if another fits them.
fn are_confused(one: &Function, other: &Function) -> bool {
    let converts = |sort: &Sort| [Sort::bool(), Sort::int(), Sort::real()].contains(sort);
    let mut pairs = one.params.iter().zip(&other.params);
    (one.definition.is_some() || other.definition.is_some())
        && one.params.len() == other.params.len()
        && pairs.all(|(a, b)| a == b || converts(a) && converts(b))
}

fn is_named_like_tester(store: &Store, function: &Function) -> bool {
    let (&[sort], None) = (&function.params[..], &function.definition) else { return false };
    let Some(datatype) = store.datatype(sort) else { return false };
    let tested = function.name.strip_prefix("is-");
    &*function.name == "is" || datatype.constructors.iter().any(|one| Some(&*one.name) == tested)
}
