//! `smtls fmt`.

use std::io::Write;
use std::path::PathBuf;

use smtls_analysis::{LineIndex, Unit};
use smtls_syntax::{Problem, ProblemKind};

use crate::inputs::{Input, inputs};
use crate::{Status, complain};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - to format standard input to standard output
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

/// Why `text` cannot be formatted, and where.
pub fn refusal(text: &str, problem: Problem) -> String {
    let at = LineIndex::new(text).position(text, problem.range.start().into(), Unit::Character);
    let cause = match problem.kind {
        ProblemKind::MissingClose { .. } => "this list is never closed",
        ProblemKind::TooDeep => "this list is nested past smtls's limit",
        ProblemKind::StrayClose => "this `)` closes nothing",
        ProblemKind::UnclosedQuote => "this quote is never closed",
        _ => "this character is neither white space nor part of a token",
    };
    format!("{}:{}: not formatted, because {cause}", at.line + 1, at.column + 1)
}

pub fn run(arguments: &Arguments) -> Status {
    let statuses = inputs(&arguments.paths).map(|input| {
        input.and_then(|input| format(&input, arguments.check)).unwrap_or_else(complain)
    });
    statuses.max().unwrap_or(Status::Success)
}

fn format(input: &Input, only_check: bool) -> Result<Status, String> {
    let Input { path, source, config } = input;
    let formatted = smtls_syntax::format::format(&source.text, config.width);
    let text = formatted.as_ref().unwrap_or(&source.text);
    let is_changed = *text != source.text;
    // An editor that pipes its text through must get it back, even when it is refused.
    if !only_check && (is_changed || input.is_stdin()) {
        source.write(path, text)?;
    }
    if let Err(problem) = formatted {
        complain(format_args!("{}:{}", source.name, refusal(&source.text, problem)));
        return Ok(Status::Failure);
    }
    if only_check && is_changed {
        let _ = writeln!(std::io::stdout(), "{}", source.name);
        return Ok(Status::Failure);
    }
    Ok(Status::Success)
}
