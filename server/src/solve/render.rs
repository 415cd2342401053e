//! Responses in each output format.

use std::collections::HashSet;
use std::ops::Range;

use serde_json::{Value, json};
use smtls_solver::print::{ModelView, string};
use smtls_solver::session::{Report, Response, Verdict};

use super::dot;
use super::protocol::{Answer, Check, Format, Job, Trace};

pub struct Renderer<'a> {
    job: &'a Job,
    /// Repeats no note, for a script with thousands of checks or a program that reads none.
    pub is_terse: bool,
    latest_solver: Option<String>,
    reasons: HashSet<String>,
}

impl<'a> Renderer<'a> {
    pub fn new(job: &'a Job) -> Renderer<'a> {
        Renderer { job, is_terse: false, latest_solver: None, reasons: HashSet::new() }
    }

    pub fn answer(&mut self, line: u32, range: &Range<usize>, response: Response) -> Answer {
        match response {
            Response::Silent => Answer::default(),
            Response::Check(found) => self.report(line, range, None, &found),
            other => {
                Answer { output: simple(self.job.format, line, &other) + "\n", ..Answer::default() }
            }
        }
    }

    /// The verdict with its reason or its solver, unless that goes without saying.
    fn headline(&mut self, check: &Check, report: &Report) -> Option<String> {
        if report.verdict == Verdict::Unknown {
            let reason = report.reason.as_ref()?;
            let is_new = !self.is_terse || self.reasons.insert(reason.clone());
            return is_new.then(|| format!("{}: {reason}", summary(check)));
        }
        let is_new =
            self.latest_solver.replace(check.solver.clone()).as_ref() != Some(&check.solver);
        let solver = report.answered_by.as_deref().unwrap_or("the embedded solver");
        let is_due = self.job.is_auto && (is_new || !self.is_terse) || !check.scopes.is_empty();
        is_due.then(|| format!("{}, by {solver}", summary(check)))
    }

    /// The answer to a `check-sat`, or to the property of this name.
    pub fn report(
        &mut self,
        line: u32,
        range: &Range<usize>,
        property: Option<&str>,
        report: &Report,
    ) -> Answer {
        let job = self.job;
        let place = format_args!("{}:{line}", job.name);
        let mut answer = Answer::default();
        let scopes: Vec<_> = report.scopes.iter().map(ToString::to_string).collect();
        let model = || report.models.first().map(ToString::to_string).or(report.model_text.clone());
        let check = Check {
            range: range.clone(),
            property: property.map(str::to_owned),
            verdict: report.verdict.to_string(),
            scopes: scopes.join(", "),
            reason: report.reason.clone(),
            solver: report.answered_by.clone().unwrap_or_else(|| "embedded".into()),
            model: job.for_editor.then(model).flatten(),
            structure: report.models.first().filter(|_| job.for_editor).map(json_model),
            core: None,
            proof: report.proof.clone(),
            trace: report
                .trace
                .clone()
                .map(|trace| Trace { variables: trace.variables, steps: trace.steps }),
            warnings: report.warnings.clone(),
        };
        answer.output += &match job.format {
            Format::Smtlib => smtlib(job, &check, report),
            Format::Json => json_report(line, &check, report).to_string(),
            Format::Dot => {
                let graphs = report.models.iter().map(dot::graph);
                [dot::comment(&summary(&check))]
                    .into_iter()
                    .chain(graphs)
                    .collect::<Vec<_>>()
                    .join("\n")
            }
        };
        answer.output += "\n";
        if check.property.is_none() {
            let all = self.headline(&check, report).into_iter().chain(notes(job, report));
            answer.notes.extend(all.map(|note| format!("{place}: {note}")));
        }
        answer
            .notes
            .extend(check.warnings.iter().map(|warning| format!("{place}: warning: {warning}")));
        answer.failed |= report.contradicts.is_some();
        answer.checks.extend(job.for_editor.then_some(check));
        answer
    }
}

fn simple(format: Format, line: u32, response: &Response) -> String {
    match (format, response) {
        (_, Response::Unsupported) => simple(format, line, &Response::Text("unsupported".into())),
        (Format::Json, Response::Model(model)) => {
            json!({"line": line, "model": json_model(model)}).to_string()
        }
        (Format::Json, Response::Error(message)) => {
            json!({"line": line, "error": message}).to_string()
        }
        (Format::Json, Response::Text(text)) => json!({"line": line, "response": text}).to_string(),
        // The graph has come with the verdict.
        (Format::Dot, Response::Model(_)) => dot::comment("get-model"),
        (Format::Dot, _) => dot::comment(&simple(Format::Smtlib, line, response)),
        (_, Response::Model(model)) => model.to_string(),
        (_, Response::Error(message)) => format!("(error {})", string(message)),
        (_, Response::Text(text)) => text.clone(),
        _ => String::new(),
    }
}

fn summary(check: &Check) -> String {
    let name = check.property.as_ref().map_or(String::new(), |name| format!("{name}: "));
    let scopes =
        if check.scopes.is_empty() { String::new() } else { format!(" for {}", check.scopes) };
    format!("{name}{}{scopes}", check.verdict)
}

fn notes(job: &Job, report: &Report) -> impl Iterator<Item = String> {
    let reason = report.reason.as_ref();
    let is_unknown = report.verdict == Verdict::Unknown;
    let found = report.models.len();
    let unused = report
        .unused_scopes
        .iter()
        .map(|name| format!("-S has no effect on `{name}`, which is no declared sort"));
    [
        reason.filter(|_| !is_unknown).map(|reason| format!("there may be more models: {reason}")),
        (reason.is_none() && (1..job.models).contains(&found))
            .then(|| "there are no more models, apart from renamings of these".to_owned()),
        report
            .contradicts
            .map(|status| format!("this contradicts the declared `:status {status}`")),
    ]
    .into_iter()
    .flatten()
    .chain(unused)
}

fn smtlib(job: &Job, check: &Check, report: &Report) -> String {
    if let Some(name) = &check.property {
        let helper =
            report.answered_by.as_ref().map_or(String::new(), |name| format!(", using {name}"));
        let proof = check.proof.iter().map(|proof| format!("proved {proof}{helper}"));
        let details = proof.chain(check.reason.clone()).chain(check.trace.iter().flat_map(table));
        let details = details.map(|line| format!("\n  {}", line.replace(char::is_control, " ")));
        let name = name.replace(char::is_control, " ");
        return format!("{name}: {}{}", check.verdict, details.collect::<String>());
    }
    let mut lines = vec![check.verdict.clone()];
    lines.extend(report.extra_output.clone());
    if job.smallest_scope && report.verdict == Verdict::Sat {
        let scopes: Vec<_> =
            report.scopes.iter().map(|scope| format!("({} {})", scope.sort, scope.size)).collect();
        lines.push(format!("(:scopes ({}))", scopes.join(" ")));
    }
    if job.models > 0 {
        lines
            .extend(report.models.iter().map(ToString::to_string).chain(report.model_text.clone()));
    }
    if let Some(count) = &report.count {
        lines.push(format!(
            "(:models{} {count})",
            if report.reason.is_some() { "-at-least" } else { "" }
        ));
    }
    lines.join("\n")
}

/// A row for each step, and a column for each variable.
fn table(trace: &Trace) -> Vec<String> {
    let row = |first: String, rest: &[String]| [&[first], rest].concat();
    let steps = trace.steps.iter().enumerate().map(|(step, values)| row(step.to_string(), values));
    let rows: Vec<_> = [row("step".into(), &trace.variables)].into_iter().chain(steps).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..rows[0].len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let pad =
            |(cell, width): (&String, &usize)| " ".repeat(width - cell.chars().count()) + cell;
        row.iter().zip(&widths).map(pad).collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect()
}

fn json_report(line: u32, check: &Check, report: &Report) -> Value {
    let scopes =
        report.scopes.iter().map(|s| json!({"sort": s.sort, "size": s.size, "exact": s.exact}));
    let mut object = json!({
        "line": line,
        "verdict": check.verdict,
        "solver": check.solver,
        "scopes": scopes.collect::<Value>(),
        "models": report.models.iter().map(json_model).collect::<Value>(),
    });
    let optional = [
        ("property", check.property.clone()),
        ("reason", check.reason.clone()),
        ("proof", check.proof.clone()),
        ("model_text", report.model_text.clone()),
        // As text, since it can pass what a JSON reader's numbers hold.
        ("count", report.count.as_ref().map(ToString::to_string)),
    ];
    for (key, value) in optional.into_iter().filter_map(|(key, value)| Some((key, value?))) {
        object[key] = value.into();
    }
    let structured = [
        ("trace", check.trace.as_ref().map(|trace| json!(trace))),
        ("depth", report.depth.map(Value::from)),
        ("warnings", (!check.warnings.is_empty()).then(|| json!(check.warnings))),
    ];
    for (key, value) in structured.into_iter().filter_map(|(key, value)| Some((key, value?))) {
        object[key] = value;
    }
    object
}

fn json_model(model: &ModelView) -> Value {
    let sorts = model.universes.iter().map(|all| json!({"name": all.sort, "members": all.members}));
    let functions = model.functions.iter().map(|function| {
        let entries =
            function.entries.iter().map(|(args, value)| json!({"arguments": args, "value": value}));
        json!({
            "name": function.name,
            "parameters": function.params,
            "result": function.result,
            "entries": entries.collect::<Value>(),
            "default": function.default,
        })
    });
    let open =
        model.underspecified.iter().map(|(term, value)| json!({"term": term, "value": value}));
    json!({"underspecified": open.collect::<Value>(), "sorts": sorts.collect::<Value>(), "functions": functions.collect::<Value>()})
}
