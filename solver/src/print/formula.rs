//! The body of a function that no table can give: a macro, a definition by cases, or a step function.
//!
//! Every function that it calls is written out in place, so a model's definitions read back in any
//! order. All its names are new, so none can capture or be captured.

use rustc_hash::FxHashMap;
use smtls_terms::{FunctionId, TermId, TermKind, VariableId, with_stack};

use super::{Printer, constructor, head, list};
use crate::answer::Reason;
use crate::eval::Domains;
use crate::model::{Model, Value};

/// In terms written out. Sharing is lost, so a short script can ask for far more.
const SIZE_LIMIT: usize = 1_000_000;

pub struct Formula<'a> {
    printer: Printer<'a>,
    model: &'a Model,
    domains: &'a Domains<'a>,
    /// What the numbers of the parameters and the other variables follow.
    pub stem: String,
    next_number: usize,
    names: FxHashMap<VariableId, String>,
    size: usize,
}

impl<'a> Formula<'a> {
    pub fn new(
        printer: Printer<'a>,
        model: &'a Model,
        domains: &'a Domains<'a>,
        arity: usize,
    ) -> Formula<'a> {
        let mut stem = "x!".to_owned();
        while (0..arity).any(|number| printer.store.has_name(&format!("{stem}{number}"))) {
            stem.push('!');
        }
        Formula {
            printer,
            model,
            domains,
            stem,
            next_number: 0,
            names: FxHashMap::default(),
            size: 0,
        }
    }

    pub fn of(&mut self, function: FunctionId) -> Result<String, Reason> {
        let params: Vec<_> =
            self.printer.store[function].params.iter().map(|_| self.fresh()).collect();
        self.call(function, &params)
    }

    fn fresh(&mut self) -> String {
        loop {
            let name = format!("{}{}", self.stem, self.next_number);
            self.next_number += 1;
            if !self.printer.store.has_name(&name) {
                return name;
            }
        }
    }

    /// `args` are names.
    fn call(&mut self, id: FunctionId, args: &[String]) -> Result<String, Reason> {
        let function = &self.printer.store[id];
        let defined = function.definition.as_ref().map(|it| (&it.params, it.body, false));
        if let Some((params, body, is_negated)) =
            defined.or(self.model.macros.get(&id).map(|it| (&it.params, it.body, it.is_negated)))
        {
            let body = self.within(params, args, body)?;
            return Ok(if is_negated { format!("(not {body})") } else { body });
        }
        let (mut text, cases) =
            (String::new(), self.model.cases.get(&id).map_or(&[][..], Vec::as_slice));
        for case in cases {
            let same = |[a, b]: [usize; 2]| format!("(= {} {})", args[a], args[b]);
            let mut tests: Vec<_> = case.repeats().map(same).collect();
            for &(guard, wanted) in &case.guards {
                let guard = self.within(&case.params, args, guard)?;
                tests.push(if wanted { guard } else { format!("(not {guard})") });
            }
            text +=
                &format!("(ite {} {} ", all(tests), self.within(&case.params, args, case.body)?);
        }
        Ok(text + &self.table(id, args)? + &")".repeat(cases.len()))
    }

    fn table(&mut self, id: FunctionId, args: &[String]) -> Result<String, Reason> {
        let (printer, function) = (self.printer, &self.printer.store[id]);
        let Some(table) = self.model.functions.get(&id) else {
            return Ok(printer.value(function.result, &self.domains.first(function.result)?));
        };
        let relation = if self.model.step_functions.contains(&id) { ">=" } else { "=" };
        let (mut text, count) = (String::new(), table.entries.len());
        self.grow(count)?;
        for (key, value) in table.entries.iter().rev() {
            let test = |((arg, &sort), key): ((&String, _), &Value)| {
                format!("({relation} {arg} {})", printer.value(sort, key))
            };
            let tests: Vec<_> = args.iter().zip(&function.params).zip(key).map(test).collect();
            let test = all(tests);
            text += &format!("(ite {test} {} ", printer.value(function.result, value));
        }
        Ok(text + &printer.value(function.result, &table.default) + &")".repeat(count))
    }

    fn grow(&mut self, terms: usize) -> Result<(), Reason> {
        self.size += terms;
        if self.size > SIZE_LIMIT {
            Err(Reason::TooLarge("the text of a definition in the model".into()))
        } else {
            Ok(())
        }
    }

    fn within(
        &mut self,
        variables: &[VariableId],
        names: &[String],
        body: TermId,
    ) -> Result<String, Reason> {
        let hidden: Vec<_> = variables
            .iter()
            .zip(names)
            .map(|(&id, name)| (id, self.names.insert(id, name.clone())))
            .collect();
        let text = with_stack(|| self.term(body));
        self.names.extend(hidden.into_iter().filter_map(|(id, name)| Some((id, name?))));
        text
    }

    fn term(&mut self, id: TermId) -> Result<String, Reason> {
        self.grow(1)?;
        let (store, term) = (self.printer.store, &self.printer.store[id]);
        if let TermKind::Forall(bound) | TermKind::Exists(bound) = &term.kind {
            let word = if matches!(term.kind, TermKind::Forall(_)) { "forall" } else { "exists" };
            let names: Vec<_> = bound.iter().map(|_| self.fresh()).collect();
            let sorted: Vec<_> = names
                .iter()
                .zip(bound)
                .map(|(name, &id)| format!("({name} {})", store[id].sort))
                .collect();
            return Ok(format!(
                "({word} ({}) {})",
                sorted.join(" "),
                self.within(bound, &names, term.args[0])?
            ));
        }
        let args = term
            .args
            .iter()
            .map(|&arg| with_stack(|| self.term(arg)))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(match term.kind {
            TermKind::Variable(variable) => self.names[&variable].clone(),
            TermKind::Element(number) => self.printer.value(term.sort, &Value::Element(number)),
            TermKind::Construct(number) => list(constructor(store, term.sort, number), args),
            TermKind::Call(function) if args.iter().all(|arg| !arg.starts_with('(')) => {
                self.call(function, &args)?
            }
            TermKind::Call(function) => {
                let names: Vec<_> = args.iter().map(|_| self.fresh()).collect();
                let bindings: Vec<_> =
                    names.iter().zip(args).map(|(name, arg)| format!("({name} {arg})")).collect();
                format!("(let ({}) {})", bindings.join(" "), self.call(function, &names)?)
            }
            _ => list(head(store, term), args),
        })
    }
}

fn all(mut tests: Vec<String>) -> String {
    match tests.len() {
        0 => "true".to_owned(),
        1 => tests.remove(0),
        _ => list("and".to_owned(), tests),
    }
}
