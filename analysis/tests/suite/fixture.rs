//! Source text with marks.
//!
//! A line of `^^^ code` or `^^^ code: part of the message` marks the characters above it, and is not
//! part of the source. `$0` is the cursor.

use std::ops::Range;

use smtls_analysis::{Analysis, Diagnostic, Dialect, Document, Edit, Options, Severity};

pub struct Fixture {
    pub text: String,
    pub marks: Vec<(Range<usize>, String)>,
    cursor: Option<usize>,
}

impl Fixture {
    pub fn new(marked: &str) -> Fixture {
        let mut fixture = Fixture { text: String::new(), marks: Vec::new(), cursor: None };
        let mut line_start = 0;
        for line in marked.strip_prefix('\n').unwrap_or(marked).lines() {
            if line.trim_start().starts_with('^') {
                let above = &fixture.text[line_start..];
                let offset = |column| line_start + above.char_indices().nth(column).unwrap().0;
                let (first, note) =
                    (line.find('^').unwrap(), line.trim_start().trim_start_matches('^'));
                fixture
                    .marks
                    .push((offset(first)..offset(line.len() - note.len()), note.trim().to_owned()));
                continue;
            }
            line_start = fixture.text.len();
            fixture.cursor = fixture.cursor.or(line.find("$0").map(|at| line_start + at));
            fixture.text += &line.replace("$0", "");
            fixture.text.push('\n');
        }
        fixture
    }

    pub fn cursor(&self) -> usize {
        self.cursor.expect("the fixture has a cursor")
    }

    /// The content decides the dialect.
    pub fn analysis(&self) -> Analysis {
        analyse(&self.text, Options::default())
    }
}

pub fn analyse(text: &str, options: Options) -> Analysis {
    Document::new(text, options).snapshot()
}

pub fn dialect(dialect: Dialect) -> Options {
    Options { dialect: Some(dialect), ..Options::default() }
}

pub fn errors(text: &str, options: Options) -> Vec<Diagnostic> {
    let mut all = analyse(text, options).diagnostics();
    all.retain(|diagnostic| diagnostic.severity == Severity::Error);
    all
}

pub fn apply(text: &str, edits: &[Edit]) -> String {
    let mut edited = text.to_owned();
    for edit in edits.iter().rev() {
        edited.replace_range(edit.range.clone(), &edit.text);
    }
    edited
}

/// The marks are exactly the diagnostics, and each fix removes its diagnostic.
#[track_caller]
pub fn check_with(options: Options, marked: &str) {
    let fixture = Fixture::new(marked);
    let text = &fixture.text;
    let found = analyse(text, options).diagnostics();
    let said = |d: &Diagnostic| {
        format!(
            "{}: {} / {} / {:?}",
            d.code.name(),
            d.message,
            d.help.as_deref().unwrap_or(""),
            d.related
        )
    };
    let fits = |(range, note): &(Range<usize>, String), diagnostic: &Diagnostic| {
        let (code, part) = note.split_once(": ").unwrap_or((note, ""));
        *range == diagnostic.range
            && code == diagnostic.code.name()
            && said(diagnostic).contains(part)
    };
    let line = |range: &Range<usize>| text[..range.start].matches('\n').count() + 1;
    let unmarked = found.iter().filter(|d| !fixture.marks.iter().any(|mark| fits(mark, d)));
    let missed = fixture.marks.iter().filter(|mark| !found.iter().any(|d| fits(mark, d)));
    let wrong: Vec<String> = unmarked
        .map(|d| {
            format!("found at line {} `{}` {}", line(&d.range), &text[d.range.clone()], said(d))
        })
        .chain(missed.map(|(range, note)| {
            format!("missed at line {} `{}` {note}", line(range), &text[range.clone()])
        }))
        .collect();
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
    assert_eq!(found.len(), fixture.marks.len(), "a diagnostic is repeated");

    let count = |text: &str, wanted: &Diagnostic| {
        let all = analyse(text, options).diagnostics();
        all.iter().filter(|d| (d.code, &d.message) == (wanted.code, &wanted.message)).count()
    };
    for (diagnostic, fix) in found.iter().flat_map(|d| d.fixes.iter().map(move |fix| (d, fix))) {
        let fixed = apply(text, &fix.edits);
        assert!(
            count(&fixed, diagnostic) < count(text, diagnostic),
            "`{}` leaves its diagnostic in\n{fixed}",
            fix.title
        );
        let new_errors = errors(&fixed, options).len().saturating_sub(errors(text, options).len());
        assert_eq!(new_errors, 0, "`{}` adds an error in\n{fixed}", fix.title);
    }
}

#[track_caller]
pub fn check(marked: &str) {
    check_with(Options::default(), marked);
}

/// The text after the first fix of the first diagnostic that has one.
#[track_caller]
pub fn fixed(text: &str) -> String {
    let diagnostics = analyse(text, Options::default()).diagnostics();
    apply(
        text,
        &diagnostics.iter().find_map(|d| d.fixes.first()).expect("some diagnostic has a fix").edits,
    )
}
