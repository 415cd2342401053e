//! Passes a script's commands on, and the solver's responses back.
//!
//! A command is enqueued, and its response collected later. When z3 leads, many can be under way,
//! so that it never waits for us.

use smtls_syntax::{CommandKind, Tree};
use smtls_terms::Command;

use super::hand_off::Reply;
use super::mirror::Line;
use super::places::error_message;
use super::routing::changes_meaning;
use super::vetting::vet;
use super::{Family, Peer};
use crate::answer::Reason;
use crate::limits::Limits;
use crate::session::features::Features;
use crate::session::queries::{EMPTY_CORE, no_result, reason_unknown};
use crate::session::role::Role;
use crate::session::{Report, Response, Session, State, Step, Verdict, explain, options};

/// A command whose response has not been collected.
pub(super) struct Pending {
    awaited: Option<(usize, Expected)>,
    /// The response if the solver is not asked, or prints nothing.
    own: Response,
    notes: Vec<String>,
}

enum Expected {
    /// Of a command that changes the state.
    Success,
    /// Of an option that we enforce if the solver does not know it.
    SuccessAnyway,
    /// With the declared `:status`.
    Verdict(Option<Verdict>),
    /// Of another command that solves, such as `query` or `apply`.
    Solution,
    /// With the names that stand alone among the check's assumptions.
    Assumptions(Vec<String>),
    Inspection(Option<CommandKind>),
    Answer,
}

impl Session {
    /// Whether the command may be [enqueued](Self::enqueue) while earlier ones are uncollected.
    pub fn can_defer(&mut self, step: &Step<'_>) -> bool {
        let Some(peer) = self.peer.as_ref().filter(|peer| peer.is_leading_z3()) else {
            return false;
        };
        let has_checked = peer.latest_check.is_some();
        if !self.mirrors(step) || self.settings.for_editor || self.missing_option(step).is_some() {
            return false;
        }
        match (step.command, step.role) {
            (Command::Invalid | Command::Exit, _) => false,
            (Command::SetOption { keyword, .. }, _) => !keyword.ends_with("-channel"),
            (_, Role::Check) if self.is_blocked(step) => false,
            // A model that is to be checked or shown must be asked for before the next command.
            (Command::CheckSat { .. }, _) => {
                has_checked
                    && self.settings.models == 0
                    && self.features_of(step).has(Features::QUANTIFIER)
            }
            (_, Role::Inspection) => matches!(self.state, State::Relayed | State::Unchecked),
            _ => true,
        }
    }

    /// Like [`Self::enqueue`], and has the solver begin.
    pub fn defer(&mut self, step: &Step<'_>) {
        self.enqueue(step);
        self.peer.iter_mut().for_each(|peer| peer.script.write_ahead());
    }

    pub(in crate::session) fn enqueue(&mut self, step: &Step<'_>) {
        let mut own = match (step.command, step.role) {
            (Command::CheckSat { .. }, _) | (_, Role::Inspection) => {
                self.add_labels(step);
                Response::Silent
            }
            _ => self.update(step),
        };
        let option = self.missing_option(step);
        let mut peer = self.peer.take().expect("the command is mirrored");
        option.into_iter().for_each(|option| peer.script.require(option));
        let mut awaited = None;
        if peer.concerns(step, &own) {
            match peer.line(step) {
                Ok(line) => {
                    if let Command::SetOption { keyword, value } = step.command {
                        peer.has_own_semantics |= changes_meaning(keyword, value);
                    }
                    peer.has_edited_models |=
                        matches!(step.kind, Some(CommandKind::ModelAdd | CommandKind::ModelDel));
                    peer.add_guarded(step, &line, self.assertions_seen);
                    let index = peer.add(step, line);
                    self.keep_in_force(step, index);
                    if peer.pace.has_triggers && !peer.leads {
                        peer.script.write_ahead();
                    }
                    if peer.leads || step.role == Role::Inspection {
                        awaited = Some((index, self.expectation(step, &mut peer, &mut own)));
                    }
                }
                // Turning off what would write a file needs no solver.
                Err(_) if matches!(step.command, Command::SetOption { value, .. } if value == "false") =>
                {
                    own = self.success();
                }
                Err(withheld) => {
                    let line = Line { place: step.place, ..Line::own(step.role, String::new()) };
                    peer.guarded.iter_mut().for_each(|mirror| _ = mirror.withhold(line.clone()));
                    let index = peer.script.withhold(line);
                    self.keep_in_force(step, index);
                    own = self.withheld(step, withheld);
                }
            }
        }
        peer.pending.push_back(Pending { awaited, own, notes: std::mem::take(&mut self.notes) });
        self.peer = Some(peer);
    }

    fn withheld(&mut self, step: &Step<'_>, sentence: String) -> Response {
        if let Command::CheckSat { .. } = step.command {
            self.state = State::Unknown(Reason::External(sentence.clone()));
            return Response::Check(Box::new(Report {
                reason: Some(sentence),
                ..Report::new(Verdict::Unknown)
            }));
        }
        self.notes.push(sentence);
        Response::Unsupported
    }

    fn keep_in_force(&mut self, step: &Step<'_>, index: usize) {
        let level = match step.role {
            Role::Declaration => self.level(true),
            Role::Assertion => self.level(false),
            _ => return,
        };
        self.stack.mirrored.add(level, [index]);
    }

    fn expectation(&mut self, step: &Step<'_>, peer: &mut Peer, own: &mut Response) -> Expected {
        match (step.command, step.role) {
            (Command::SetOption { keyword, .. }, _) if &**keyword == ":timeout" => {
                Expected::SuccessAnyway
            }
            (_, role) if role.changes_state() => {
                *own = if step.kind == Some(CommandKind::Reset) && !matches!(own, Response::Silent)
                {
                    Response::Text("success".into())
                } else {
                    self.success()
                };
                Expected::Success
            }
            (Command::CheckSat { .. }, _) => {
                (self.state, peer.latest_check) = (State::Relayed, peer.line(step).ok());
                Expected::Verdict(self.status.take())
            }
            (_, Role::Check) => {
                self.state = State::Relayed;
                Expected::Solution
            }
            (Command::GetUnsatAssumptions, _) => Expected::Assumptions(peer.assumed_names()),
            (_, Role::Inspection) => Expected::Inspection(step.kind),
            _ => Expected::Answer,
        }
    }

    /// The response to the oldest command that is enqueued. Without limits it is not waited for.
    pub fn collect(&mut self, limits: Result<&Limits, Reason>) -> Response {
        let mut peer = self.peer.take().expect("a command is enqueued");
        let Pending { awaited, own, notes } = peer.pending.pop_front().expect("likewise");
        self.notes.extend(notes);
        let response = match awaited {
            None => own,
            Some((index, expected)) => {
                let output = match limits {
                    Ok(limits) => peer.script.wait(index, limits),
                    Err(reason) => {
                        peer.script.abandon(index);
                        Err(reason)
                    }
                };
                self.respond(&mut peer, (index, output), expected, own)
            }
        };
        self.peer = Some(peer);
        response
    }

    fn respond(
        &mut self,
        peer: &mut Peer,
        (index, output): (usize, Result<String, Reason>),
        expected: Expected,
        own: Response,
    ) -> Response {
        match (expected, output, peer.cut_off.clone()) {
            (Expected::Verdict(status), output, _) => {
                let mut report = Report::new(Verdict::Unknown);
                let reply = output.and_then(|output| peer.read_reply(index, &output));
                peer.cut_off = reply.as_ref().err().cloned();
                report.reason = peer.cut_off.as_ref().map(explain);
                reply.into_iter().for_each(|reply: Reply| _ = reply.fill(&mut report));
                report.answered_by = Some(peer.name().to_owned());
                self.compare_status(status, &mut report);
                Response::Check(Box::new(report))
            }
            (Expected::Solution, output, _) => {
                let missing = || peer.script.missing_before(index).map(Reason::External);
                let output = output.and_then(|output| missing().map_or(Ok(output), Err));
                peer.cut_off = output.as_ref().err().cloned();
                output.map_or_else(|reason| Response::Error(explain(&reason)), |text| shown(&text))
            }
            (Expected::Inspection(Some(CommandKind::GetInfo)), _, Some(reason)) => {
                reason_unknown(&reason)
            }
            (Expected::Inspection(kind), _, Some(_)) => {
                no_result(kind == Some(CommandKind::GetUnsatCore))
            }
            (Expected::Assumptions(_), _, Some(_)) => no_result(true),
            (Expected::Inspection(_) | Expected::Assumptions(_), Err(reason), _) => {
                Response::Error(explain(&reason))
            }
            (Expected::Assumptions(names), Ok(text), _) => shown(&only_assumptions(&text, &names)),
            (Expected::Inspection(kind), Ok(text), _) => {
                if kind == Some(CommandKind::GetUnsatCore) {
                    self.describe_core(peer, &text);
                }
                shown(&text)
            }
            (Expected::Answer, Err(reason), _) if matches!(own, Response::Unsupported) => {
                Response::Error(explain(&reason))
            }
            (Expected::SuccessAnyway, Ok(text), _) if text.trim() == "unsupported" => own,
            (_, Ok(text), _) if !text.is_empty() => shown(&text),
            _ => own,
        }
    }

    fn describe_core(&mut self, peer: &mut Peer, core: &str) {
        if core.split_whitespace().collect::<String>() == "()" {
            self.notes.push(EMPTY_CORE.to_owned());
        } else if !core.starts_with("(error")
            && !std::mem::replace(&mut peer.has_relayed_core, true)
        {
            self.notes
                .push(format!("the core is {}'s own, and smtls has not minimised it", peer.name()));
        }
    }

    /// Whether the external solver is to answer this question about the last check. If only it
    /// can, it is first made to repeat a check that the embedded solver has answered.
    pub(in crate::session) fn relays(
        &mut self,
        step: &Step<'_>,
        limits: &Result<&Limits, Reason>,
    ) -> bool {
        if !self.mirrors(step) {
            return false;
        }
        let asked = match step.command {
            Command::GetValue(asked) => &asked[..],
            Command::Eval(asked) => std::slice::from_ref(asked),
            _ => &[],
        };
        let has_foreign_term = asked
            .iter()
            .any(|one| self.features.of(step.store, one.term).has(Features::UNSUPPORTED));
        let peer = self.peer.as_mut().expect("the command is mirrored");
        let verdict = match self.state {
            State::Relayed => return true,
            State::Unchecked => return peer.leads,
            State::Sat { .. } => Verdict::Sat,
            State::Unsat { .. } => Verdict::Unsat,
            State::Refused | State::Translated | State::Unknown(_) => return false,
        };
        // Values from two models must not be mixed, nor the parts of two cores.
        let has_shown = peer.has_shown_result;
        let is_independent = verdict == Verdict::Unsat;
        let is_foreign = has_foreign_term || matches!(step.command, Command::Unsupported { .. });
        let is_repeated = is_foreign
            && (!has_shown || is_independent)
            && peer.latest_check.clone().zip(limits.as_ref().ok()).is_some_and(|(line, limits)| {
                peer.ask_verdict(line, limits).is_ok_and(|reply| reply.verdict == verdict)
            });
        peer.has_shown_result |= !is_foreign && !matches!(step.command, Command::GetInfo(_));
        if is_repeated {
            peer.cut_off = None;
            if !has_shown {
                self.state = State::Relayed;
            }
        } else if is_foreign && has_shown {
            let name = peer.name();
            self.notes.push(format!(
                "{name} was not asked, since its model could differ from the one already shown; \
                 `--solver {name}` lets it answer everything"
            ));
        }
        is_repeated
    }

    /// For a caller with nothing to execute. True if it should call again in a while.
    pub fn tend(&mut self) -> bool {
        self.peer.as_mut().is_some_and(|peer| peer.script.catch_up() || peer.translation.catch_up())
    }
}

impl Peer {
    /// Whether the solver is to get the command, to which the embedded one responds with `own`.
    fn concerns(&mut self, step: &Step<'_>, own: &Response) -> bool {
        match step.command {
            // A solver would compare `:status` with its answer, and cvc5 would then end.
            Command::SetInfo { .. } | Command::Exit => false,
            Command::SetOption { keyword, .. } | Command::GetOption(keyword)
                if options::is_about_output(keyword) =>
            {
                false
            }
            Command::SetOption { keyword, value } if !self.leads => {
                // The script may set these later than another solver allows.
                let admitted = options::admit(keyword, value);
                if let Ok(option) = admitted
                    && option.starts_with(":produce-")
                {
                    if value == "true" {
                        self.script.require(option);
                    }
                    return false;
                }
                admitted.is_ok() || vet(step.source, step.kind).is_err()
            }
            _ if matches!(own, Response::Unsupported) && vet(step.source, step.kind).is_err() => {
                true
            }
            _ => self.leads || step.role.changes_state() || step.role == Role::Inspection,
        }
    }

    /// The command as this solver gets it. An error says what is withheld.
    pub(super) fn line(&self, step: &Step<'_>) -> Result<Line, String> {
        let text = match step.command {
            // The reason comes with the verdict, since later commands may be under way by then.
            Command::CheckSat { .. } if self.family() == Family::Z3 && step.kind.is_some() => {
                vet(step.source, step.kind)? + "\n(get-info :reason-unknown)"
            }
            Command::CheckSat { assumptions } if assumptions.is_empty() => "(check-sat)".to_owned(),
            Command::CheckSat { assumptions } => {
                let texts: Vec<_> = assumptions.iter().map(|one| &*one.text).collect();
                vet(&format!("(check-sat-assuming ({}))", texts.join(" ")), None)?
            }
            // Any command in between, our marker too, overwrites the names that Yices would print.
            Command::GetUnsatAssumptions if self.family() == Family::Yices => {
                let check = self.latest_check.as_ref().map_or("", |check| &check.text);
                format!("{check}(get-unsat-assumptions)")
            }
            _ => vet(step.source, step.kind)?,
        };
        Ok(Line { text, place: step.place, role: step.role, kind: step.kind })
    }

    fn assumed_names(&self) -> Vec<String> {
        let Some(line) = &self.latest_check else { return Vec::new() };
        let tree = Tree::parse(&line.text);
        let arguments: Vec<_> =
            tree.items().take(1).flat_map(|check| check.items().skip(1)).collect();
        let assumed = match arguments[..] {
            [list] if line.kind == Some(CommandKind::CheckSatAssuming) => list.items().collect(),
            _ => arguments,
        };
        assumed.into_iter().filter_map(|one| one.symbol().map(str::to_owned)).collect()
    }
}

/// z3 also lists the names of assertions.
fn only_assumptions(output: &str, assumed: &[String]) -> String {
    let tree = Tree::parse(output);
    let list =
        tree.items().last().filter(|list| list.is_list() && list.after_word("error").is_none());
    let Some(list) = list else { return output.to_owned() };
    let is_assumed = |name: &str| assumed.iter().any(|known| known == name);
    let kept = list.items().filter(|item| item.symbol().is_none_or(is_assumed));
    format!("({})", kept.map(|item| &output[item.range()]).collect::<Vec<_>>().join(" "))
}

fn shown(output: &str) -> Response {
    match error_message(output) {
        Some(message) => Response::Error(message),
        None if output.is_empty() => Response::Silent,
        None => Response::Text(output.strip_suffix('\n').unwrap_or(output).to_owned()),
    }
}
