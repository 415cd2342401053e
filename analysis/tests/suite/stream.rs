//! A script that arrives in pieces.

use smtls_analysis::{Dialect, Document, Lowering, Options, Stream};
use smtls_terms::Command;

#[test]
fn commands_are_lowered_once_as_they_arrive() {
    let (mut stream, mut lowering) = (Stream::new(Options::default()), Lowering::default());
    let mut seen = Vec::new();
    for piece in ["(declare-const p Bool)\n", "; then\n", "(assert p)(check-sat)"] {
        stream.append(piece);
        let analysis = stream.snapshot();
        while let Some(statement) = lowering.next(&analysis) {
            assert!(!matches!(statement.command, Command::Invalid));
            seen.push(analysis.text()[statement.range].to_owned());
        }
    }
    assert_eq!(seen, ["(declare-const p Bool)", "(assert p)", "(check-sat)"]);
}

#[test]
fn a_stream_has_the_errors_of_the_whole_file() {
    let commands = [
        "(declare-const a Int)",
        "(declare-const a Bool)",
        "(declare-sort S 0)",
        "(declare-const s S)",
        "(declare-fun abs (Bool) Bool)",
        "(define-fun b () Int (+ a 1))",
        "(assert (! (> a b) :named n))",
        "(assert (abs n))",
        "(push 1)",
        "(push 2)",
        "(pop 1)",
        "(pop 2)",
        "(reset)",
        "(reset-assertions)",
        "(set-logic QF_UF)",
        "(set-option :global-declarations true)",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let (mut stream, mut lowering) = (Stream::new(Options::default()), Lowering::default());
        let mut errors = Vec::new();
        for _ in 0..8 {
            let piece: String =
                (0..random.u8(1..4)).map(|_| random.choice(commands).unwrap()).collect();
            stream.append(&piece);
            let analysis = stream.snapshot();
            while let Some(statement) = lowering.next(&analysis) {
                errors.extend(analysis.errors_in(statement.range, false));
            }
        }
        let text = stream.snapshot().text().to_owned();
        let whole = Document::new(&*text, Options::default()).snapshot().errors();
        let [streamed, whole] = [errors, whole]
            .map(|all| all.into_iter().map(|error| (error.code, error.range)).collect::<Vec<_>>());
        assert_eq!(streamed, whole, "{text}");
    }
}

#[test]
fn a_late_scope_changes_the_dialect() {
    let mut stream = Stream::new(Options::default());
    stream.append("(declare-sort A 0)");
    assert_eq!(stream.snapshot().dialect(), Dialect::Smt2);
    stream.append("(set-info :exact-scope \"(A 2)\")");
    stream.append("(check-sat)");
    assert_eq!(stream.snapshot().dialect(), Dialect::Smttc);
    assert_eq!(stream.scopes().unwrap().sizes["A"].size, 2);
}
