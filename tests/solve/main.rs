//! `smtls solve` and `smtls export`, through the binary.

mod driving;
mod formats;
#[cfg(unix)]
mod hand_off;
mod kind2;
mod limits;
#[cfg(unix)]
mod mirroring;
mod optimising;
mod proving;
mod quantifiers;
mod read_back;
mod recursion;
mod restrictions;
mod scopes;
mod scripts;
mod with_z3;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

const SMTLS: &str = env!("CARGO_BIN_EXE_smtls");

#[derive(Debug)]
struct Run {
    out: String,
    err: String,
    code: i32,
}

impl Run {
    /// Standard output with each run of white space as one space.
    fn words(&self) -> String {
        self.out.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    fn noted(&self, text: &str) -> &Run {
        assert!(self.err.contains(text), "no `{text}` in {self:#?}");
        self
    }
}

/// Runs `command` on a file of this name and text.
fn run_on(command: &mut Command, name: &str, text: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    let output = command.arg(name).current_dir(&folder).output().expect("the program is installed");
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { out, err, code: output.status.code().unwrap() }
}

fn smtls(arguments: &[&str], name: &str, text: &str) -> Run {
    run_on(Command::new(SMTLS).args(arguments), name, text)
}

fn embedded(flags: &[&str], name: &str, text: &str) -> Run {
    smtls(&[&["solve", "--solver", "embedded"], flags].concat(), name, text)
}

fn smt2(text: &str) -> Run {
    embedded(&[], "a.smt2", text)
}

fn smttc(flags: &[&str], text: &str) -> Run {
    embedded(flags, "a.smttc", text)
}

/// `smtls solve -`, driven as another program would.
struct Dialogue {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Dialogue {
    fn start(flags: &[&str]) -> Dialogue {
        let mut command = Command::new(SMTLS);
        command.args(["solve", "-"]).args(flags);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
        Dialogue { child, input, output: BufReader::new(output) }
    }

    fn say(&mut self, text: &str) {
        self.input.write_all(text.as_bytes()).unwrap();
    }

    fn ask(&mut self, text: &str) -> String {
        self.say(text);
        let mut line = String::new();
        self.output.read_line(&mut line).unwrap();
        line.trim_end().to_owned()
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Declarations and assertions that no engine decides in a test's time: factor a 127-bit prime.
const HARD: &str = "(declare-const p (_ BitVec 128)) (declare-const q (_ BitVec 128))
    (assert (= (bvmul ((_ zero_extend 128) p) ((_ zero_extend 128) q))
               (_ bv170141183460469231731687303715884105727 256)))
    (assert (bvult (_ bv1 128) p)) (assert (bvult (_ bv1 128) q))";

const RING: &str = r#"(set-info :exact-scope "(N 4)") (declare-sort N 0) (declare-fun next (N) N)
    (assert (forall ((a N) (b N)) (closure next a b)))"#;
