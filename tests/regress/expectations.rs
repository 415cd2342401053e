//! The `;!` comments of a script. A script is bytes, since a bug may lie in its encoding.

const MARK: &str = ";!";
/// Stands for a `check` that reports nothing.
pub const NO_DIAGNOSTICS: &str = "none";

/// What is compared exactly, and what an update rewrites.
#[derive(Default)]
pub struct Outcome {
    pub stdout: Vec<String>,
    pub exit: Option<i32>,
    pub check: Vec<String>,
}

#[derive(Default)]
pub struct Expectations {
    pub args: Vec<String>,
    pub stderr: Vec<String>,
    pub outcome: Outcome,
    /// The script without the comments that make up `outcome`.
    rest: Vec<u8>,
}

impl Outcome {
    /// Without spaces at the ends of lines, which editors strip.
    pub fn comments(&self) -> String {
        let comment = |key, value: &str| format!("{MARK} {key}: {value}").trim_end().to_owned();
        let stdout = self.stdout.iter().map(|line| comment("stdout", line));
        let exit = self.exit.filter(|&code| code != 0 || self.stdout.is_empty());
        let exit = exit.map(|code| comment("exit", &code.to_string()));
        let check = self.check.iter().map(|line| comment("check", line));
        stdout.chain(exit).chain(check).map(|line| line + "\n").collect()
    }
}

impl Expectations {
    pub fn read(script: &[u8]) -> Result<Expectations, String> {
        let mut all = Expectations::default();
        for line in script.split_inclusive(|&byte| byte == b'\n') {
            let text = String::from_utf8_lossy(line);
            let Some(comment) = text.trim().strip_prefix(MARK) else {
                all.rest.extend(line);
                continue;
            };
            let bad = || format!("`{}` is not a valid expectation", text.trim());
            let (key, value) = comment.trim_start().split_once(':').ok_or_else(bad)?;
            let value = value.strip_prefix(' ').unwrap_or(value).to_owned();
            match key {
                "args" => all.args.extend(shlex::split(&value).ok_or_else(bad)?),
                "stderr" if !value.is_empty() => all.stderr.push(value),
                "stdout" => all.outcome.stdout.push(value),
                "exit" => all.outcome.exit = Some(value.parse().map_err(|_| bad())?),
                "check" => all.outcome.check.push(value),
                _ => return Err(bad()),
            }
            if matches!(key, "args" | "stderr") {
                all.rest.extend(line);
            }
        }
        if !all.outcome.stdout.is_empty() || !all.stderr.is_empty() {
            all.outcome.exit.get_or_insert(0);
        }
        Ok(all)
    }

    pub fn is_empty(&self) -> bool {
        self.outcome.exit.is_none() && self.outcome.check.is_empty()
    }

    /// False for a script that is only to be checked.
    pub fn runs_command(&self) -> bool {
        self.outcome.exit.is_some() || !self.args.is_empty() || self.outcome.check.is_empty()
    }

    /// The comments go last, where their number moves no line that they mention.
    pub fn script_with(&self, outcome: &Outcome) -> Vec<u8> {
        [self.rest.trim_ascii_end(), b"\n\n", outcome.comments().as_bytes()].concat()
    }
}
