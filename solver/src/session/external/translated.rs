//! Hands over a problem that is not plain SMT-LIB 2 as its translation, and brings the model back
//! through the evaluator.

use smtls_syntax::{CommandKind, Tree};
use smtls_terms::{Command, Op, Sort, TermId, TermKind, Written};

use super::Peer;
use super::hand_off::{Reply, read_verdict};
use super::mirror::Line;
use super::values::{self, Reader};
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
use crate::session::export::{translate, untranslatable};
use crate::session::role::Role;
use crate::session::{Response, Session, State, Step, Verdict};
use crate::survey::Survey;

impl Peer {
    pub(super) fn answer_translated(
        &mut self,
        problem: Problem<'_>,
        check: &Step<'_>,
        understood: Result<(), Reason>,
        limits: &Limits,
    ) -> Result<Reply, Reason> {
        understood.map_err(untranslatable)?;
        let state = self.check_translation(problem, check.assumptions(), limits)?;
        let is_unsat = matches!(state, State::Unsat { .. });
        Ok(Reply::new(if is_unsat { Verdict::Unsat } else { Verdict::Sat }, state))
    }

    pub(in crate::session) fn check_translation(
        &mut self,
        problem: Problem<'_>,
        assumptions: &[Written],
        limits: &Limits,
    ) -> Result<State, Reason> {
        let mut plain = translate(problem, limits).map_err(untranslatable)?;
        let (probes, is_ground) = probes(&mut plain);
        let script = Script::new(&plain);
        let (name, mirror) = (self.script.program().name(), &mut self.translation);
        mirror.clear();
        let logic = Line::own(Role::Setting, "(set-logic ALL)".into());
        mirror.add(Line { kind: Some(CommandKind::SetLogic), ..logic });
        mirror.add(Line::own(Role::Assertion, script.text.clone()));
        let check = mirror.add(Line::own(Role::Check, "(check-sat)".into()));
        let output = mirror.wait(check, limits)?;
        if let Some(missing) = mirror.missing_before(check) {
            return Err(Reason::External(missing));
        }
        let (reply, bounds) = (read_verdict(name, &output)?, problem.bounds.clone());
        if let Some(reason) = reply.reason {
            return Err(Reason::External(reason));
        }
        if reply.verdict == Verdict::Unsat {
            return Ok(State::Unsat { assumptions: assumptions.to_vec(), bounds, core: None });
        }
        let texts: Vec<_> = probes.iter().map(|&probe| script.term(probe)).collect();
        let output = match texts[..] {
            [] => "()".to_owned(),
            _ => mirror.ask(values::question(&texts), limits)?,
        };
        let model = read_model(&script, &probes, &output)
            .and_then(|found| plain.model_back(problem, &found, limits).ok());
        match model.map(|model| decide::verify(problem, &model, limits).map(|()| model)) {
            Some(Ok(model)) => Ok(State::Sat { model, bounds }),
            Some(Err(Reason::Internal(fault))) if is_ground => {
                Err(Reason::External(format!("{name} answered `sat`, but {fault}")))
            }
            // Values at finitely many points do not determine this model.
            _ => Ok(State::Translated),
        }
    }
}

impl Session {
    pub(in crate::session) fn about_translation(
        &mut self,
        step: &Step<'_>,
        limits: &Limits,
    ) -> Result<Response, Reason> {
        let peer = self.peer.as_mut().expect("it has answered");
        if !matches!(step.command, Command::GetModel) {
            let why = format!("{}'s model is known only through `get-model`", peer.name());
            return Ok(Response::Error(why));
        }
        let model =
            peer.translation.ask(Line::own(Role::Inspection, "(get-model)".into()), limits)?;
        Ok(Response::Text(model.trim_end().to_owned()))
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
    let tree = Tree::parse(output);
    let printed = values::answers(&tree, probes.len())?;
    let mut reader = Reader::new(store);
    for (&probe, &value) in probes.iter().zip(&printed) {
        if let TermKind::Element(number) = store[probe].kind {
            reader.name_element(store[probe].sort, value, number);
        }
    }
    let mut values = rustc_hash::FxHashMap::default();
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
    model.universes = reader.universes();
    Some(model)
}
