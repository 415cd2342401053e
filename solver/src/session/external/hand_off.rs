//! Who answers a check when there is an external solver, and what that solver's answer is worth.

use std::time::{Duration, Instant};

use smtls_syntax::CommandKind;

use super::mirror::Line;
use super::places::gist;
use super::race::{Runner, Side, race};
use super::{Family, Peer};
use crate::answer::Reason;
use crate::finite::Problem;
use crate::limits::Limits;
use crate::optimise::Priority;
use crate::session::features::Features;
use crate::session::role::Role;
use crate::session::{Report, Session, Settings, State, Step, Verdict, explain};

/// For the side that is much the likelier to answer.
const LONG_HEAD_START: Duration = Duration::from_secs(1);
/// For an external solver that has won the last race.
const WINNERS_HEAD_START: Duration = Duration::from_millis(20);
/// For the embedded solver once its credit is spent, so that quick checks do not keep both busy.
const LEAST_HEAD_START: Duration = Duration::from_millis(5);
/// For the embedded solver, which seldom wins on quantifiers unless it does so at once.
const QUANTIFIED_HEAD_START: Duration = Duration::from_millis(1);

/// The constraining commands that leave the assertions true in every model.
const OBJECTIVES: [&str; 3] = ["assert-soft", "maximize", "minimize"];

const REASON: &str = "(:reason-unknown";

/// What the races so far say about the next.
pub(super) struct Pace {
    /// How much longer the embedded solver works alone, over all checks. Small scripts thus get the
    /// same answers in every run.
    credit: Duration,
    favourite: Side,
    /// The script is written for E-matching, and so was tuned on the external solver.
    pub has_triggers: bool,
}

impl Pace {
    pub fn new(settings: &Settings) -> Pace {
        // An editor draws only the embedded solver's models.
        let credit = Duration::from_millis(if settings.for_editor { 500 } else { 25 });
        Pace { credit, favourite: Side::Embedded, has_triggers: false }
    }
}

/// An external solver's answer to a check.
pub(super) struct Reply {
    pub verdict: Verdict,
    pub state: State,
    /// For `unknown`.
    pub reason: Option<String>,
    pub extra_output: Option<String>,
    pub model_text: Option<String>,
}

impl Reply {
    pub fn new(verdict: Verdict, state: State) -> Reply {
        Reply { verdict, state, reason: None, extra_output: None, model_text: None }
    }

    pub fn fill(self, report: &mut Report) -> State {
        (report.verdict, report.reason) = (self.verdict, self.reason);
        (report.extra_output, report.model_text) = (self.extra_output, self.model_text);
        self.state
    }
}

/// A check, as the external solver's side of a race sees it.
struct Task<'a> {
    step: &'a Step<'a>,
    problem: Problem<'a>,
    features: Features,
    /// An error for a problem that must be translated, and cannot be.
    translation: Option<Result<(), Reason>>,
    validates: bool,
    wants_model: bool,
    /// The script's own limit, for a solver that does not know `:timeout`.
    time: Option<Duration>,
}

/// The result of each side that has run.
type Results = (Option<Result<State, Reason>>, Option<Result<Reply, Reason>>);

impl Session {
    pub(in crate::session) fn with_peer(
        &mut self,
        step: &Step<'_>,
        problem: Problem<'_>,
        limits: &Limits,
        report: &mut Report,
    ) -> Result<State, Reason> {
        let is_translated = !self.mirrors(step) || !problem.bounds.is_empty();
        let features = self.features_of(step);
        let mut peer = self.peer.take().expect("there is one");
        let task = Task {
            step,
            problem,
            features,
            translation: is_translated
                .then(|| self.check_understood().and(self.check_no_objectives())),
            validates: self.stack.constraints.iter().all(|name| OBJECTIVES.contains(&&**name))
                && !peer.has_own_semantics
                && !peer.has_edited_models
                && !self.options.is(":produce-models", "false"),
            wants_model: self.settings.models > 0,
            time: self.options.time_per_check(),
        };
        (peer.has_shown_result, peer.cut_off) = (false, None);
        peer.latest_check = peer.line(step).ok().filter(|_| !is_translated);
        let (own, other) = match self.start_of_race(&peer, &task, limits) {
            Some(start) => self.race(&mut peer, &task, start, limits),
            None => {
                let other = peer.answer(&task, limits);
                let has_failed =
                    matches!(other, Err(Reason::External(_) | Reason::Untranslatable(_)));
                // A tactic's error is the answer to its command.
                let is_tactic = peer.leads && step.kind == Some(CommandKind::CheckSatUsing);
                let stays_out = is_tactic || peer.has_own_semantics || self.settings.skip_embedded;
                let falls_back = has_failed && !stays_out;
                (falls_back.then(|| self.embedded(step, problem, features, limits)), Some(other))
            }
        };
        let (name, leads) = (peer.name().to_owned(), peer.leads);
        self.peer = Some(peer);
        let is_outdone = self.falls_short()
            && matches!(&other, Some(Ok(reply)) if reply.verdict == Verdict::Sat);
        let own = match own {
            Some(Ok(state)) if !is_outdone => return Ok(state),
            // A solver that leads speaks for itself.
            own => own.and_then(Result::err).filter(|_| !leads).as_ref().map(explain),
        };
        let with_own = |reason: String| match &own {
            Some(own) if *own != reason => format!("{own}, and {reason}"),
            _ => reason,
        };
        report.answered_by = Some(name.clone());
        match other.unwrap_or(Err(Reason::Timeout)) {
            Ok(reply) => Ok(Reply { reason: reply.reason.map(with_own), ..reply }.fill(report)),
            Err(reason) => {
                report.reason = Some(with_own(match reason {
                    Reason::Untranslatable(_) if own.is_some() => {
                        format!("there is no translation for {name}")
                    }
                    _ => explain(&reason),
                }));
                Err(reason)
            }
        }
    }

    /// Who begins, and with what head start. `None` when the external solver works alone.
    fn start_of_race(
        &self,
        peer: &Peer,
        task: &Task<'_>,
        limits: &Limits,
    ) -> Option<(Side, Duration)> {
        let features = task.features;
        let is_quantified = features.has(Features::QUANTIFIER);
        let is_steered = is_quantified || task.step.kind == Some(CommandKind::CheckSatUsing);
        if self.settings.skip_embedded
            || self.check_understood().is_err()
            || peer.has_own_semantics
            || peer.leads && (is_steered || self.priority() != Priority::Lexicographic)
        {
            return None;
        }
        let long = limits.remaining().map_or(LONG_HEAD_START, |left| LONG_HEAD_START.min(left / 4));
        Some(if !task.problem.bounds.is_empty() {
            (Side::Embedded, long)
        } else if peer.leads
            || features.has(Features::UNSUPPORTED)
            || is_quantified && peer.pace.has_triggers
        {
            (Side::External, long)
        } else if peer.pace.favourite == Side::External {
            (Side::External, WINNERS_HEAD_START)
        } else if is_quantified && !self.settings.for_editor {
            (Side::Embedded, peer.pace.credit.min(QUANTIFIED_HEAD_START))
        } else {
            (Side::Embedded, peer.pace.credit.max(LEAST_HEAD_START))
        })
    }

    fn race(
        &self,
        peer: &mut Peer,
        task: &Task<'_>,
        start: (Side, Duration),
        limits: &Limits,
    ) -> Results {
        let (begun, watch, leads) = (Instant::now(), peer.watch, peer.leads);
        let embedded = |limits: &Limits| {
            let state = self.embedded(task.step, task.problem, task.features, limits);
            let has_won = state.is_ok() && !self.falls_short();
            (state, has_won)
        };
        let external = |limits: &Limits| {
            let reply = peer.answer(task, limits);
            let has_won =
                reply.as_ref().is_ok_and(|reply| leads || reply.verdict != Verdict::Unknown);
            (reply, has_won)
        };
        let (embedded, external) =
            (Runner { work: embedded, watch: self.watch }, Runner { work: external, watch });
        let (own, other) = race(embedded, external, start, limits);
        peer.pace.credit = peer.pace.credit.saturating_sub(begun.elapsed());
        match (&own, &other) {
            (Some(Ok(_)), _) => peer.pace.favourite = Side::Embedded,
            (Some(Err(Reason::Timeout)), Some(Ok(_))) => peer.pace.favourite = Side::External,
            _ => {}
        }
        (own, other)
    }
}

impl Peer {
    fn answer(&mut self, task: &Task<'_>, limits: &Limits) -> Result<Reply, Reason> {
        let enforces = task.translation.is_some() || self.family() != Family::Z3;
        let own = task.time.filter(|_| enforces).map_or(*limits, |time| limits.within(time));
        let reply = match &task.translation {
            Some(understood) => {
                self.answer_translated(task.problem, task.step, understood.clone(), &own)
            }
            None => self.answer_mirrored(task, &own),
        };
        let mut reply = reply.map_err(|reason| match reason {
            Reason::Timeout if own.deadline != limits.deadline => Reason::OwnTimeLimit,
            other => other,
        })?;
        if reply.verdict != Verdict::Sat {
            return Ok(reply);
        }
        let mirror = match reply.state {
            State::Relayed => {
                if task.validates {
                    super::validation::validate(&mut self.script, task.problem, limits)?;
                }
                &mut self.script
            }
            State::Translated => &mut self.translation,
            _ => return Ok(reply),
        };
        if task.wants_model {
            let model = mirror.ask(Line::own(Role::Inspection, "(get-model)".into()), limits);
            let model = model.ok().filter(|model| !model.starts_with("(error"));
            reply.model_text = model.map(|model| model.trim_end().to_owned());
        }
        Ok(reply)
    }

    /// A solver that only helps is replaced by the other one, if that can read what it cannot.
    fn answer_mirrored(&mut self, task: &Task<'_>, limits: &Limits) -> Result<Reply, Reason> {
        let attempt = |peer: &mut Peer| {
            let line = peer.line(task.step).map_err(Reason::External)?;
            let index = peer.add(task.step, line);
            peer.await_verdict(index, limits)
        };
        let (first, reply) = (self.family(), attempt(self));
        let other = if first == Family::Z3 { Family::Cvc5 } else { Family::Z3 };
        if !matches!(reply, Err(Reason::External(_))) || self.leads || !self.switch_to(other) {
            return reply;
        }
        attempt(self).or_else(|_| {
            self.switch_to(first);
            reply
        })
    }

    pub(super) fn ask_verdict(&mut self, line: Line, limits: &Limits) -> Result<Reply, Reason> {
        let index = self.script.add(line);
        self.await_verdict(index, limits)
    }

    fn await_verdict(&mut self, index: usize, limits: &Limits) -> Result<Reply, Reason> {
        let output = self.script.wait(index, limits)?;
        self.read_reply(index, &output)
    }

    pub(super) fn read_reply(&self, index: usize, output: &str) -> Result<Reply, Reason> {
        match self.script.missing_before(index) {
            Some(missing) => Err(Reason::External(missing)),
            // A stand-in under z3's name may refuse to give a reason for a verdict.
            None if self.family() == Family::Z3 && !output.contains(REASON) => {
                let (before, last) = output.trim_end().rsplit_once('\n').unwrap_or_default();
                let is_refusal = last.starts_with("(error ") || last == "unsupported";
                read_verdict(self.name(), if is_refusal { before } else { output })
            }
            None => read_verdict(self.name(), output),
        }
    }
}

/// The output of a check. A verdict that comes with an error, or with another verdict, is void.
pub(super) fn read_verdict(name: &str, output: &str) -> Result<Reply, Reason> {
    let (output, cause) = output.rsplit_once(REASON).unwrap_or((output, ""));
    let verdict_in = |line: &str| {
        let all = [Verdict::Sat, Verdict::Unsat, Verdict::Unknown];
        all.into_iter().find(|verdict| verdict.to_string() == line.trim())
    };
    let verdicts: Vec<_> = output.lines().filter_map(verdict_in).collect();
    let error = output.find("(error ").map(|at| &output[at..]);
    let (&[verdict], None) = (&verdicts[..], error) else {
        return Err(Reason::External(format!(
            "{name} answered: {}",
            gist(error.unwrap_or(output))
        )));
    };
    let cause = cause.trim().strip_suffix(')').unwrap_or_default().trim().trim_matches('"');
    let reason = match cause {
        "" | "unknown" => format!("{name} gave up"),
        _ => format!("{name} gave up: {}", gist(cause)),
    };
    let extra: Vec<_> = output.lines().filter(|line| verdict_in(line).is_none()).collect();
    Ok(Reply {
        reason: (verdict == Verdict::Unknown).then_some(reason),
        extra_output: Some(extra.join("\n")).filter(|extra| !extra.trim().is_empty()),
        ..Reply::new(verdict, State::Relayed)
    })
}
