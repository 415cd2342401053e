//! Shares the time among the properties and the engines. Whichever has had the least goes next.

use std::time::{Duration, Instant};

use smtls_terms::TermId;

use super::certificate::{Certificate, replay};
use super::invariants::Generator;
use super::machine::Machine;
use super::pdr::{Finding, Pdr};
use super::prover::{Context, HandOff, Prover};
use super::unroll::Path;
use super::{Conclusion, Method, Question, Verdict};
use crate::answer::Reason;
use crate::decide::share;
use crate::limits::Limits;
use crate::model::Model;

/// A turn that runs out of time is followed by one twice as long.
const FIRST_TURN: Duration = Duration::from_millis(100);
/// What a turn costs at least, so that easy problems take the same course on any machine.
const LEAST_CHARGE: Duration = Duration::from_millis(2);
/// IC3 starts as if it had had this much, since the other engines' proofs are shorter.
const PDR_HANDICAP: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Engine {
    Bounded,
    /// Bounded too, on a path that keeps its arithmetic.
    Counting,
    Induction,
    /// Induction for k = 1 only.
    Step,
    Invariants,
    Pdr,
}

struct Task {
    engine: Engine,
    /// Invariants are for all properties.
    property: Option<usize>,
    used: Duration,
    turn: Duration,
}

struct Goal {
    formula: TermId,
    /// The property holds in this many states of every path.
    cleared: usize,
    bounded: Option<Path>,
    counting: Option<Path>,
    induction: Option<Path>,
    pdr: Option<Pdr>,
    /// Why the first engine to give up did so.
    obstacle: Option<Reason>,
}

enum Proposal {
    Proof { method: Method, lemmas: Vec<TermId> },
    Trace(Model, usize),
}

impl Goal {
    fn can_run(&self, engine: Engine, cx: &Context<'_>) -> bool {
        let cleared = self.cleared;
        match (engine, &self.induction) {
            // The step for k needs its base case.
            (Engine::Induction, Some(path)) => path.length <= cleared || path.is_outdated(cx),
            (Engine::Step, Some(path)) => path.is_outdated(cx),
            (Engine::Induction | Engine::Step, None) => cleared > 0,
            (Engine::Counting, _) => !cx.hints.is_empty(),
            _ => true,
        }
    }

    fn run(&mut self, engine: Engine, cx: &mut Context<'_>) -> Result<Option<Proposal>, Reason> {
        let formula = self.formula;
        match engine {
            Engine::Induction | Engine::Step => {
                self.induction.take_if(|path| path.is_outdated(cx));
                let path = self.induction.get_or_insert_with(|| Path::from_anywhere(cx, formula));
                if !path.can_fail(cx, false)? {
                    let method = Method::Induction(path.length);
                    return Ok(Some(Proposal::Proof { method, lemmas: Vec::new() }));
                }
                if engine == Engine::Induction {
                    path.extend(cx);
                }
            }
            Engine::Pdr => {
                let found = self.pdr.get_or_insert_with(|| Pdr::new(cx, formula)).advance(cx)?;
                return Ok(found.map(|finding| match finding {
                    Finding::Lemmas(lemmas) => Proposal::Proof { method: Method::Pdr, lemmas },
                    Finding::Trace(model, length) => Proposal::Trace(model, length),
                }));
            }
            _ => {
                let path = match engine {
                    Engine::Counting => {
                        self.counting.get_or_insert_with(|| Path::counting(cx, formula))
                    }
                    _ => self.bounded.get_or_insert_with(|| Path::from_init(cx, formula)),
                };
                (path.length..self.cleared).for_each(|_| path.extend(cx));
                if path.can_fail(cx, true)? {
                    return Ok(Some(Proposal::Trace(path.model()?, path.length)));
                }
                self.cleared += 1;
            }
        }
        Ok(None)
    }
}

/// Calls `report` once for each property, as soon as it is settled. Certificates are about the
/// machine that is returned.
pub fn check(
    question: &Question<'_>,
    hand_off: Option<HandOff<'_>>,
    limits: &Limits,
    report: &mut dyn FnMut(Conclusion),
) -> Result<Machine, Reason> {
    let engines =
        [Engine::Bounded, Engine::Counting, Engine::Induction, Engine::Invariants, Engine::Pdr];
    check_with(&engines, question, hand_off, limits, report)
}

pub(super) fn check_with(
    engines: &[Engine],
    question: &Question<'_>,
    hand_off: Option<HandOff<'_>>,
    limits: &Limits,
    report: &mut dyn FnMut(Conclusion),
) -> Result<Machine, Reason> {
    Ok(run(engines, question, Machine::new(question, limits)?, hand_off, limits, report))
}

pub(super) fn run(
    engines: &[Engine],
    question: &Question<'_>,
    machine: Machine,
    hand_off: Option<HandOff<'_>>,
    limits: &Limits,
    report: &mut dyn FnMut(Conclusion),
) -> Machine {
    let mut context = Context::new(machine, hand_off, limits);
    let cx = &mut context;
    let goal = |&formula| {
        let (bounded, counting, induction, pdr, obstacle) = Default::default();
        Some(Goal { formula, cleared: 0, bounded, counting, induction, pdr, obstacle })
    };
    let mut goals: Vec<_> = cx.machine.flat.properties.iter().map(goal).collect();
    let (mut tasks, mut generator) = (tasks(engines, goals.len()), Generator::default());
    while goals.iter().any(Option::is_some) && !limits.expired() {
        let can_run = |task: &Task| match task.property {
            Some(at) => goals[at].as_ref().is_some_and(|goal| goal.can_run(task.engine, cx)),
            None => !generator.is_done(),
        };
        let ready = (0..tasks.len()).filter(|&place| can_run(&tasks[place]));
        let Some(place) = ready.min_by_key(|&place| tasks[place].used) else { break };
        let fair = limits.remaining().map_or(Duration::MAX, |left| left / tasks.len() as u32);
        let (task, begun) = (&mut tasks[place], Instant::now());
        cx.limits = limits.within(task.turn.min(fair.max(FIRST_TURN)));
        let outcome = match task.property.and_then(|at| goals[at].as_mut()) {
            Some(goal) => goal.run(task.engine, cx),
            None => generator.advance(cx).map(|()| None),
        };
        // Invariants serve every property, so their time counts for less.
        let sharers = if task.property.is_some() { 1 } else { goals.iter().flatten().count() };
        task.used += begun.elapsed().max(LEAST_CHARGE) / sharers as u32;
        let (property, outcome) = match (task.property, outcome) {
            (_, Err(Reason::Timeout)) => {
                task.turn = task.turn.saturating_mul(2);
                continue;
            }
            (Some(property), Ok(Some(proposal))) => {
                cx.limits = if limits.deadline.is_some() { share(limits, 2) } else { *limits };
                (property, confirm(question, cx, property, proposal))
            }
            (Some(property), Err(reason)) => (property, Err(reason)),
            _ => continue,
        };
        match (outcome, &mut goals[property]) {
            (Ok(verdict), goal) => {
                *goal = None;
                tasks.retain(|task| task.property != Some(property));
                report(Conclusion { property, verdict, has_handed_off: cx.has_handed_off });
            }
            (Err(reason), goal) => {
                tasks.remove(place);
                let reason = cx.machine.self_contained(reason);
                goal.iter_mut().for_each(|goal| _ = goal.obstacle.get_or_insert(reason.clone()));
            }
        }
    }
    for (property, goal) in goals.into_iter().enumerate() {
        let Some(goal) = goal else { continue };
        let reason = goal.obstacle.clone().unwrap_or(Reason::Timeout);
        let verdict = Verdict::Unknown { reason, cleared: goal.cleared };
        report(Conclusion { property, verdict, has_handed_off: cx.has_handed_off });
    }
    context.machine
}

fn tasks(engines: &[Engine], properties: usize) -> Vec<Task> {
    let mut tasks = Vec::new();
    for &engine in engines {
        let used = if engine == Engine::Pdr { PDR_HANDICAP } else { Duration::ZERO };
        let task = |property| Task { engine, property, used, turn: FIRST_TURN };
        match engine {
            Engine::Invariants => tasks.push(task(None)),
            _ => tasks.extend((0..properties).map(Some).map(task)),
        }
    }
    tasks
}

/// Checks a proposal. What a proof shows becomes known to the other properties.
fn confirm(
    question: &Question<'_>,
    cx: &mut Context<'_>,
    property: usize,
    proposal: Proposal,
) -> Result<Verdict, Reason> {
    let (mut method, lemmas) = match proposal {
        Proposal::Proof { method, lemmas } => (method, lemmas),
        Proposal::Trace(model, length) => {
            let trace = replay(question, &mut cx.machine, property, (&model, length), &cx.limits);
            return trace.map(Verdict::Invalid);
        }
    };
    let (formula, limits) = (cx.machine.flat.properties[property], cx.limits);
    let own_depth = if let Method::Induction(depth) = method { depth } else { 1 };
    let mut invariants = vec![formula];
    invariants.extend(lemmas.iter().chain(&cx.invariants).filter(|&&other| other != formula));
    let mut certificate = Certificate { invariants, depth: own_depth };
    // Neither of these affects the verdict, so they may fail.
    cx.limits = share(&limits, 8);
    let start = [cx.machine.written.always, cx.machine.written.init];
    if Prover::with(&start).is_sat(cx, &[]) == Ok(false) {
        method = Method::Vacuity;
    }
    if certificate.trim(cx) != Ok(true) && own_depth < cx.depth {
        certificate.depth = cx.depth;
        let _ = certificate.trim(cx);
    }
    cx.limits = limits;
    certificate.check(cx, property)?;
    if let Method::Induction(depth) = &mut method {
        *depth = certificate.depth;
    }
    cx.depth = cx.depth.max(certificate.depth);
    let news = certificate.invariants.iter().filter(|formula| !cx.invariants.contains(formula));
    cx.invariants.extend(news.copied().collect::<Vec<_>>());
    Ok(Verdict::Valid(method, certificate))
}
