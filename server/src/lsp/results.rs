//! The results of solving a document, which follow its edits.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};
use smtls_analysis::ide::model_definitions;
use smtls_analysis::{Analysis, Diagnostic};

use crate::solve::{Check, Focus, Outcome};

const MOST_ROWS: usize = 50;

/// A document's run and results. An edit is a replaced range and the length of its new text.
#[derive(Default)]
pub(super) struct Solving {
    run: Option<Arc<AtomicBool>>,
    edits_during_run: Vec<(Range<usize>, usize)>,
    pub results: Option<Arc<Results>>,
}

impl Solving {
    pub fn is_running(&self) -> bool {
        self.run.is_some()
    }

    pub fn begin(&mut self, cancel: Arc<AtomicBool>) {
        self.stop();
        self.run = Some(cancel);
        self.edits_during_run.clear();
    }

    pub fn stop(&self) {
        self.run.iter().for_each(|cancel| cancel.store(true, Ordering::Relaxed));
    }

    /// False if another run has taken this one's place.
    pub fn end(&mut self, run: &Arc<AtomicBool>) -> bool {
        self.run.take_if(|own| Arc::ptr_eq(own, run)).is_some()
    }

    pub fn finish(&mut self, run: &Arc<AtomicBool>, mut results: Results) -> bool {
        let is_latest = self.end(run);
        if is_latest {
            self.edits_during_run
                .drain(..)
                .for_each(|(range, length)| results.edit(&range, length));
            self.results = Some(Arc::new(results));
        }
        is_latest
    }

    /// Shows what a proof left open, unless the text has changed since it began.
    pub fn show_unproved(&mut self, run: &Arc<AtomicBool>, found: Vec<Diagnostic>) {
        if self.end(run) && self.edits_during_run.is_empty() {
            Arc::make_mut(self.results.get_or_insert_default()).unproved = found;
        }
    }

    /// Before `replaced` of `text` becomes `new`.
    pub fn edit(&mut self, text: &str, replaced: &Range<usize>, new: &str) {
        if self.run.is_none() && self.results.is_none() {
            return;
        }
        // Some clients send the whole text for every change.
        let (old, new) = (text[replaced.clone()].as_bytes(), new.as_bytes());
        let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let tails = old[head..].iter().rev().zip(new[head..].iter().rev());
        let tail = tails.take_while(|(a, b)| a == b).count();
        let (range, length) = (replaced.start + head..replaced.end - tail, new.len() - head - tail);
        if range.is_empty() && length == 0 {
            return;
        }
        if let Some(results) = &mut self.results {
            Arc::make_mut(results).edit(&range, length);
        }
        self.edits_during_run.extend(self.run.is_some().then_some((range, length)));
    }
}

impl Drop for Solving {
    fn drop(&mut self) {
        self.stop();
    }
}

#[derive(Clone, Default)]
pub(super) struct Results {
    pub is_stale: bool,
    pub unproved: Vec<Diagnostic>,
    pub verdicts: Vec<Verdict>,
    pub current: Option<Current>,
    /// Of the current model, in the order of the text.
    pub values: Vec<Interpretation>,
}

#[derive(Clone)]
pub(super) struct Verdict {
    pub range: Range<usize>,
    text: String,
    pub core: Vec<Range<usize>>,
}

/// The check whose model is shown: the last `sat` of the latest run.
#[derive(Clone)]
pub(super) struct Current {
    pub command: usize,
    /// Where a question about it can be put.
    pub end: usize,
    /// The models shown so far, the current one last.
    pub seen: Vec<String>,
    pub is_external: bool,
}

#[derive(Clone)]
pub(super) struct Interpretation {
    pub name: Range<usize>,
    pub end: usize,
    /// A constant's value, or the rows of a function's table.
    pub rows: Vec<String>,
    pub is_constant: bool,
}

/// Such as "unsat for A = 3", or "unknown (out of time)".
pub(super) fn verdict(check: &Check) -> String {
    let scopes =
        if check.scopes.is_empty() { String::new() } else { format!(" for {}", check.scopes) };
    let failure = check.trace.iter().map(|trace| format!(" at step {}", trace.steps.len() - 1));
    let proof = check.proof.iter().map(|proof| format!(" {proof}"));
    let remarks = check.reason.iter().chain(&check.warnings).map(|remark| format!(" ({remark})"));
    format!("{}{scopes}{}", check.verdict, failure.chain(proof).chain(remarks).collect::<String>())
}

/// A model in another solver's words as data. Each function's body is its default.
fn structure_of(model: &str) -> Value {
    let functions = model_definitions(model).into_iter().map(|d| {
        json!({"name": d.name, "parameters": d.parameters, "result": d.result, "entries": [], "default": d.body})
    });
    json!({"underspecified": [], "sorts": [], "functions": functions.collect::<Value>()})
}

fn interpretations(analysis: &Analysis, check: &Check) -> Vec<Interpretation> {
    fn list(value: &Value) -> &[Value] {
        value.as_array().map_or(&[], Vec::as_slice)
    }
    fn text(value: &Value) -> &str {
        value.as_str().unwrap_or_default()
    }
    let functions = check.structure.iter().flat_map(|structure| list(&structure["functions"]));
    let all = functions.filter_map(|function| {
        let [name, whole] =
            analysis.declared_for_check(text(&function["name"]), check.range.start)?;
        let (default, is_constant) =
            (&function["default"], list(&function["parameters"]).is_empty());
        let special = list(&function["entries"]).iter().filter(|entry| entry["value"] != *default);
        let row = |entry: &Value| {
            let arguments: Vec<_> = list(&entry["arguments"]).iter().map(text).collect();
            format!("{} → {}", arguments.join(" "), text(&entry["value"]))
        };
        let mut rows: Vec<_> = special.take(MOST_ROWS + 1).map(row).collect();
        if let Some(beyond) = rows.get_mut(MOST_ROWS) {
            *beyond = "…".to_owned();
        } else {
            rows.push(format!("{}{}", if is_constant { "" } else { "_ → " }, text(default)));
        }
        Some(Interpretation { name, end: whole.end, rows, is_constant })
    });
    let mut all: Vec<_> = all.collect();
    all.sort_by_key(|value| value.name.start);
    all
}

impl Results {
    /// Also completes the checks: each property gets its own range, and each model its structure.
    pub fn new(
        analysis: &Analysis,
        outcome: &mut Outcome,
        focus: &Focus,
        earlier: Option<&Results>,
    ) -> Results {
        let kept = earlier.filter(|earlier| !earlier.is_stale && focus.check.is_some());
        let mut results = kept.cloned().unwrap_or_default();
        results.unproved = earlier.map_or(Vec::new(), |earlier| earlier.unproved.clone());
        let sites = analysis.check_sites();
        let sites: HashMap<_, _> =
            sites.iter().map(|s| ((s.command, s.property.clone()), s)).collect();
        let mut verdicts = Vec::new();
        for check in &mut outcome.checks {
            if let Some(site) = sites.get(&(check.range.start, check.property.clone())) {
                check.range = site.range.clone();
            }
            check.structure = check.structure.take().or(check.model.as_deref().map(structure_of));
            let core = check.core.iter().flatten().map(|member| member.range.clone()).collect();
            verdicts.push(Verdict { range: check.range.clone(), text: verdict(check), core });
        }
        results.verdicts.retain(|old| verdicts.iter().all(|new| new.range != old.range));
        results.verdicts.extend(verdicts);
        results.verdicts.sort_by_key(|verdict| verdict.range.start);
        let last =
            outcome.checks.iter().rev().find_map(|check| Some((check, check.model.clone()?)));
        if let Some((check, model)) = last.filter(|(check, _)| check.property.is_none()) {
            let Range { start: command, end } = check.range;
            let end = if command == end { analysis.end_of_script() } else { end };
            let seen = focus.seen.iter().cloned().chain([model]).collect();
            results.current =
                Some(Current { command, end, seen, is_external: check.solver != "embedded" });
            results.values = interpretations(analysis, check);
        }
        results
    }

    fn edit(&mut self, replaced: &Range<usize>, length: usize) {
        (self.is_stale, self.current, self.values) = (true, None, Vec::new());
        self.unproved.clear();
        // False when nothing is left of the range.
        let follow = |range: &mut Range<usize>| {
            let moved = |offset: usize| offset - replaced.len() + length;
            if range.start >= replaced.end {
                *range = moved(range.start)..moved(range.end);
            } else if range.end > replaced.start {
                if replaced.start <= range.start || range.end <= replaced.end {
                    return false;
                }
                range.end = moved(range.end);
            }
            true
        };
        self.verdicts.retain_mut(|verdict| {
            verdict.core.retain_mut(follow);
            follow(&mut verdict.range)
        });
    }

    pub fn said(&self, verdict: &Verdict) -> String {
        format!("{}{}", verdict.text, if self.is_stale { " (stale)" } else { "" })
    }
}
