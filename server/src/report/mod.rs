//! One model of diagnostics, rendered in many formats.

mod excerpt;
mod github;
mod human;
mod json;
mod junit;
mod sarif;

use std::io::{self, IsTerminal, Write};

use codespan_reporting::term::termcolor::{BufferedStandardStream, ColorChoice};
use smtls_analysis::{Analysis, Diagnostic, Severity, Unit, count};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// With the source lines
    Human,
    /// One line each
    Short,
    /// One array of objects
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// JUnit XML
    Junit,
}

fn with_help(diagnostic: &Diagnostic) -> String {
    let Diagnostic { message, help, .. } = diagnostic;
    help.as_ref().map_or(message.clone(), |help| format!("{message} ({help})"))
}

/// Lines and columns count from 1, and columns count characters.
#[derive(Clone, Copy, serde::Serialize)]
struct Span {
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

impl Span {
    fn of(analysis: &Analysis, range: &std::ops::Range<usize>) -> Span {
        let [start, end] = [range.start, range.end]
            .map(|at| analysis.lines().position(analysis.text(), at, Unit::Character));
        Span {
            line: start.line + 1,
            column: start.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
        }
    }
}

pub struct Reporter {
    format: Format,
    out: BufferedStandardStream,
    files: usize,
    errors: usize,
    warnings: usize,
    reported: usize,
}

fn colours(is_terminal: bool) -> ColorChoice {
    if is_terminal { ColorChoice::Auto } else { ColorChoice::Never }
}

impl Reporter {
    pub fn to_stdout(format: Format) -> Reporter {
        Reporter::new(format, BufferedStandardStream::stdout(colours(io::stdout().is_terminal())))
    }

    pub fn to_stderr(format: Format) -> Reporter {
        Reporter::new(format, BufferedStandardStream::stderr(colours(io::stderr().is_terminal())))
    }

    fn new(format: Format, out: BufferedStandardStream) -> Reporter {
        Reporter { format, out, files: 0, errors: 0, warnings: 0, reported: 0 }
    }

    /// Begins the document, unless a file has.
    fn open(&mut self) -> io::Result<()> {
        match self.format {
            Format::Sarif if self.files == 0 => self.out.write_all(sarif::opening().as_bytes()),
            Format::Junit if self.files == 0 => self.out.write_all(junit::OPENING.as_bytes()),
            _ => Ok(()),
        }
    }

    pub fn file(
        &mut self,
        name: &str,
        analysis: &Analysis,
        diagnostics: &[Diagnostic],
    ) -> io::Result<()> {
        self.open()?;
        self.files += 1;
        if self.format == Format::Junit {
            junit::write(&mut self.out, name, analysis, diagnostics)?;
        }
        for diagnostic in diagnostics {
            match self.format {
                Format::Human => human::write(&mut self.out, name, analysis, diagnostic)?,
                Format::Short => human::write_short(&mut self.out, name, analysis, diagnostic)?,
                Format::Json => {
                    self.out.write_all(if self.reported == 0 { b"[\n" } else { b",\n" })?;
                    json::write(&mut self.out, name, analysis, diagnostic)?;
                }
                Format::Sarif => {
                    self.out.write_all(if self.reported == 0 { b"\n" } else { b",\n" })?;
                    sarif::write(&mut self.out, name, analysis, diagnostic)?;
                }
                Format::Github => github::write(&mut self.out, name, analysis, diagnostic)?,
                Format::Junit => {}
            }
            self.reported += 1;
            self.errors += usize::from(diagnostic.severity == Severity::Error);
            self.warnings += usize::from(diagnostic.severity == Severity::Warning);
        }
        self.out.flush()
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.open()?;
        match self.format {
            Format::Sarif => self.out.write_all(sarif::CLOSING.as_bytes())?,
            Format::Junit => self.out.write_all(junit::CLOSING.as_bytes())?,
            Format::Json => {
                writeln!(self.out, "{}", if self.reported == 0 { "[]" } else { "\n]" })?
            }
            Format::Human => {
                let [files, errors, warnings] =
                    [(self.files, "file"), (self.errors, "error"), (self.warnings, "warning")]
                        .map(|(n, noun)| count(n, noun));
                writeln!(io::stderr(), "Checked {files}: {errors}, {warnings}.")?;
            }
            Format::Short | Format::Github => {}
        }
        self.out.flush()
    }
}
