//! z3's command line, for the tools that start a solver with it.

use std::ffi::OsString;
use std::path::Path;

use smtls_solver::session::Family;

use super::discovery::family;

/// The same call in our own spelling. It is z3's when it has `-in` or `-smt2`, or when smtls is
/// installed under z3's name. `is_command` knows our own commands.
pub fn translate(arguments: Vec<OsString>, is_command: impl Fn(&str) -> bool) -> Vec<OsString> {
    let Some((program, rest)) = arguments.split_first() else { return arguments };
    let command = rest.first().and_then(|first| first.to_str()).filter(|first| is_command(first));
    let has_z3_flag = rest.iter().any(|argument| argument == "-in" || argument == "-smt2");
    let is_z3s = match command {
        Some(command) => command == "solve" && has_z3_flag,
        None => has_z3_flag || family(Path::new(program)) == Family::Z3,
    };
    if !is_z3s {
        return arguments;
    }
    let mut ours = vec![program.clone(), "solve".into(), "--as-z3".into()];
    let (mut follows_option, mut reads_stdin) = (false, false);
    for argument in &rest[usize::from(command.is_some())..] {
        let text = argument.to_str().unwrap_or_default();
        let own = match text.split_once(':') {
            _ if follows_option => Some(argument.clone()),
            _ if matches!(text, "-version" | "--version") => {
                return vec![program.clone(), "--version".into()];
            }
            _ if matches!(text, "-in" | "-") => {
                (!std::mem::replace(&mut reads_stdin, true)).then(|| "-".into())
            }
            _ if matches!(text, "-smt2" | "-nw") => None,
            _ if text == "-st" => Some("--stats".into()),
            Some(("-v", _)) => None,
            Some(("-T", seconds)) => Some(format!("--timeout={seconds}").into()),
            Some(("-t", time)) => Some(format!("--timeout={time}e-3").into()),
            Some(("-memory", size)) => Some(format!("--memory={size}").into()),
            _ if is_parameter(text) => Some(format!("--solver-arg={text}").into()),
            _ => Some(argument.clone()),
        };
        ours.extend(own);
        follows_option = matches!(text, "-S" | "--solver-arg");
    }
    ours
}

/// Such as `smt.mbqi=false`.
fn is_parameter(text: &str) -> bool {
    !text.starts_with('-') && text.contains('=') && !Path::new(text).exists()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_z3s_calls_are_translated() {
        for (call, expected) in [
            ("smtls -smt2 -v:0 -nw -in -T:5 -st", "smtls solve --as-z3 - --timeout=5 --stats"),
            ("smtls solve -in - -S A=3", "smtls solve --as-z3 - -S A=3"),
            (
                "bin/z3 a.smt2 smt.mbqi=false",
                "bin/z3 solve --as-z3 a.smt2 --solver-arg=smt.mbqi=false",
            ),
            ("bin/z3 check -", "bin/z3 check -"),
            ("smtls a.smt2", "smtls a.smt2"),
        ] {
            let arguments = call.split(' ').map(OsString::from).collect();
            let ours = translate(arguments, |name| ["solve", "check"].contains(&name));
            assert_eq!(ours.join(" ".as_ref()), expected);
        }
    }
}
