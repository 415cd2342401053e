//! Hands a `check-sat` to another solver.
//!
//! A plain script goes as it was written, and later questions are relayed. smttc goes as its
//! translation, and the model comes back through the evaluator.

use rustc_hash::FxHashMap;
use smtls_terms::{Command, Head, Op, Quoted, Sort, TermId, TermKind, Written};

use super::export::{cannot_translate, translate};
use super::sexpr::{self, Reader, Sexpr};
use super::{Entry, Report, Response, Session, State, Step, Verdict};
use crate::answer::Reason;
use crate::build::Builder;
use crate::decide;
use crate::eval::Domains;
use crate::finite::Problem;
use crate::finite::plain::Plain;
use crate::free::FreeVariables;
use crate::limits::Limits;
use crate::model::{Model, Table};
use crate::print::script::Script;
use crate::survey::Survey;

/// An SMT-LIB solver in another process. Errors are messages.
pub trait External {
    fn name(&self) -> &str;
    /// Starts afresh.
    fn start(&mut self, limits: &Limits) -> Result<(), String>;
    /// Sends commands, and returns all that they print.
    fn ask(&mut self, commands: &str, limits: &Limits) -> Result<String, String>;
}

impl Session {
    /// An error says why there is no verdict.
    pub(super) fn hand_off(
        &mut self,
        step: &Step<'_>,
        problem: Problem<'_>,
        assumptions: &[Written],
        limits: &Limits,
        report: &mut Report,
    ) -> Result<State, String> {
        let survey = Survey::new(problem.store, problem.assertions, problem.declared);
        let translated =
            !problem.bounds.is_empty() || survey.relational || !survey.elements.is_empty();
        let mut external = self.external.take().ok_or("there is no external solver")?;
        let solver = &mut *external;
        let state = if translated {
            let understood = self.check_understood().map_err(cannot_translate);
            understood.and_then(|()| check_translation(solver, problem, assumptions, limits))
        } else {
            let verdict = self.check_source(solver, step, &survey, limits);
            verdict.map(|verdict| State::Relayed { verdict, translated })
        };
        if self.settings.models > 0
            && matches!(state, Ok(State::Relayed { verdict: Verdict::Sat, .. }))
        {
            report.model_text = solver.ask("(get-model)", limits).ok();
        }
        report.answered_by = Some(solver.name().to_owned());
        self.external = Some(external);
        state
    }

    fn check_source(
        &self,
        solver: &mut dyn External,
        step: &Step<'_>,
        survey: &Survey,
        limits: &Limits,
    ) -> Result<Verdict, String> {
        // The script's own options are left out: some make a solver write files.
        let has_names = self.assertions().any(|(_, name)| name.is_some());
        let has_assumptions =
            matches!(step.command, Command::CheckSat { assumptions } if !assumptions.is_empty());
        let needs = [
            (":produce-unsat-cores", has_names),
            (":produce-assignments", has_names),
            (":produce-unsat-assumptions", has_assumptions),
        ];
        let wanted = needs.into_iter().filter(|(keyword, needed)| {
            self.options.get(keyword).map_or(*needed, |value| value == "true")
        });
        let mut setup: String =
            wanted.map(|(keyword, _)| format!("(set-option {keyword} true)\n")).collect();
        setup += &format!("(set-logic {})", Quoted(self.logic.as_deref().unwrap_or("ALL")));
        let mut script = String::new();
        // smttc lets a sort go undeclared.
        for sort in survey.uninterpreted().filter(|_| step.is_smttc) {
            let name = sort.head().map_or("", Head::name);
            let declares = |entry: &Entry| matches!(entry, Entry::Sort(known) if **known == *name);
            if sort.args().is_empty() && !self.entries.iter().any(declares) {
                script += &format!("(declare-sort {sort} 0)\n");
            }
        }
        for entry in &self.entries {
            match entry {
                Entry::Constraint(name) if matches!(&**name, "include" | "declare-oracle-fun") => {
                    return Err(format!("`{name}` is not passed on, since it opens other files"));
                }
                // This stands for the commands of imported modules, which have no source of their own.
                Entry::Source { text, .. } if is_reset_assertions(text) => {
                    return Err("imported modules are not passed on".into());
                }
                Entry::Source { text, .. } => script += &format!("{text}\n"),
                _ => {}
            }
        }
        // A tactic or an unusual spelling is not passed on, and an implied check has no source.
        let check = match step.command {
            Command::CheckSat { assumptions } if !assumptions.is_empty() => {
                let texts: Vec<_> =
                    assumptions.iter().map(|assumption| &*assumption.text).collect();
                format!("(check-sat-assuming ({}))", texts.join(" "))
            }
            _ => "(check-sat)".to_owned(),
        };
        run(solver, &setup, &script, &check, limits)
    }

    pub(super) fn relay(&mut self, step: &Step<'_>, translated: bool, limits: &Limits) -> Response {
        let Some(solver) = &mut self.external else {
            return Response::Error("there is no external solver".into());
        };
        if translated && !matches!(step.command, Command::GetModel) {
            return Response::Error(format!(
                "{}'s model is known only through `get-model`",
                solver.name()
            ));
        }
        solver.ask(step.source, limits).map_or_else(Response::Error, Response::Text)
    }
}

fn is_reset_assertions(source: &str) -> bool {
    const NAME: &str = "reset-assertions";
    source.contains(NAME) && sexpr::parse(source) == Some(Sexpr::List(vec![Sexpr::Atom(NAME)]))
}

fn run(
    solver: &mut dyn External,
    setup: &str,
    script: &str,
    check: &str,
    limits: &Limits,
) -> Result<Verdict, String> {
    solver.start(limits)?;
    let name = solver.name().to_owned();
    // A solver that does not know the logic still reads the script rightly, or fails on it.
    solver.ask(
        &format!("(set-option :print-success false)\n(set-option :produce-models true)\n{setup}"),
        limits,
    )?;
    // Solvers drop a command that they cannot read and go on, so any complaint voids the verdict.
    if let Some(complaint) =
        solver.ask(script, limits)?.lines().find(|line| !["", "success"].contains(&line.trim()))
    {
        return Err(format!("{name} rejected the script: {complaint}"));
    }
    match &*solver.ask(check, limits)? {
        "sat" => Ok(Verdict::Sat),
        "unsat" => Ok(Verdict::Unsat),
        other => Err(format!("{name} answered: {}", other.lines().next().unwrap_or("nothing"))),
    }
}

pub(super) fn check_translation(
    solver: &mut dyn External,
    problem: Problem<'_>,
    assumptions: &[Written],
    limits: &Limits,
) -> Result<State, String> {
    let mut plain = translate(problem, limits).map_err(cannot_translate)?;
    let (probes, is_ground) = probes(&mut plain);
    let script = Script::new(&plain);
    let bounds = problem.bounds.clone();
    if run(solver, "(set-logic ALL)", &script.text, "(check-sat)", limits)? == Verdict::Unsat {
        return Ok(State::Unsat { assumptions: assumptions.to_vec(), bounds });
    }
    let texts: Vec<_> = probes.iter().map(|&probe| script.term(probe)).collect();
    let output = match texts[..] {
        [] => "()".to_owned(),
        _ => solver.ask(&format!("(get-value ({}))", texts.join("\n")), limits)?,
    };
    let model = read_model(&script, &probes, &output)
        .and_then(|found| plain.model_back(problem, &found, limits).ok());
    match model.map(|model| decide::verify(problem, &model, limits).map(|()| model)) {
        Some(Ok(model)) => Ok(State::Sat { model, bounds }),
        Some(Err(Reason::Internal(fault))) if is_ground => {
            Err(format!("{} answered `sat`, but {fault}", solver.name()))
        }
        // Values at finitely many points do not determine this model.
        _ => Ok(State::Relayed { verdict: Verdict::Sat, translated: true }),
    }
}

/// The closed terms whose values make up a model, and whether they determine it.
fn probes(plain: &mut Plain) -> (Vec<TermId>, bool) {
    const CELL_LIMIT: u64 = 10_000;
    let mut builder = Builder::sharing(std::mem::take(&mut plain.store));
    let (model, mut roots) = (Model::default(), plain.assertions.clone());
    for &id in plain.functions.values().chain(plain.members.values()) {
        let params = builder.store[id].params.clone();
        let domains = Domains::new(&builder.store, &model, None);
        let listable = params
            .iter()
            .all(|&sort| builder.store.datatype(sort).is_some() || sort == Sort::bool())
            && domains.tuple_count(&params).is_some_and(|count| count <= CELL_LIMIT);
        for key in listable.then(|| domains.tuples(&params)).flatten().into_iter().flatten() {
            let args = builder.values(&params, &key);
            roots.push(builder.call(id, &args));
        }
    }
    plain.store = builder.store;
    let (store, mut free) = (&plain.store, FreeVariables::default());
    let survey = Survey::new(store, &roots, &[]);
    let (mut probes, mut is_ground) = (Vec::new(), !survey.quantified);
    for &id in &survey.terms {
        match store[id].kind {
            TermKind::Call(_) | TermKind::Element(_) if free.of(store, id).is_empty() => {
                probes.extend(store[id].args.iter().chain([&id]));
            }
            TermKind::Op(Op::IntDiv | Op::Mod | Op::RealDiv, _) | TermKind::Field { .. } => {
                is_ground = false
            }
            _ => {}
        }
    }
    probes.sort_unstable();
    probes.dedup();
    (probes, is_ground && survey.uninterpreted().next().is_none())
}

fn read_model(script: &Script, probes: &[TermId], output: &str) -> Option<Model> {
    let store = script.store();
    let Sexpr::List(pairs) = sexpr::parse(output)? else { return None };
    let printed = pairs.iter().map(|pair| match pair {
        Sexpr::List(pair) => pair.get(1),
        Sexpr::Atom(_) => None,
    });
    let printed: Vec<_> =
        printed.collect::<Option<_>>().filter(|all: &Vec<_>| all.len() == probes.len())?;
    let mut reader = Reader { store, elements: FxHashMap::default() };
    for (&probe, &value) in probes.iter().zip(&printed) {
        if let TermKind::Element(number) = store[probe].kind {
            reader.elements.entry(store[probe].sort).or_default().insert(value.clone(), number);
        }
    }
    let mut values = FxHashMap::default();
    let mut model = Model::default();
    for (&probe, printed) in probes.iter().zip(printed) {
        let value = reader.value(store[probe].sort, printed)?;
        if let TermKind::Call(function) = store[probe].kind {
            let key: Vec<_> = store[probe]
                .args
                .iter()
                .map(|arg| values.get(arg).cloned())
                .collect::<Option<_>>()?;
            let empty = Table { entries: [].into(), default: value.clone() };
            model.functions.entry(function).or_insert(empty).entries.insert(key, value.clone());
        }
        values.insert(probe, value);
    }
    for (sort, names) in reader.elements {
        let mut members: Vec<_> = names.into_values().collect();
        members.sort_unstable();
        model.universes.insert(sort, members);
    }
    Some(model)
}
