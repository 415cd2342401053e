//! The log that `SMTLS_LOG` turns on. Without it there is no subscriber, and events cost nothing.

use std::io::{self, Write};
use std::sync::OnceLock;

use tracing::{Level, Metadata};
use tracing_subscriber::filter::{ParseError, Targets};
use tracing_subscriber::fmt::{self, MakeWriter};
use tracing_subscriber::prelude::*;

const VARIABLE: &str = "SMTLS_LOG";
/// The targets of all our crates begin with this.
const OWN_TARGETS: &str = "smtls";

type Receiver = Box<dyn Fn(Level, &str) + Send + Sync>;

static RECEIVER: OnceLock<Receiver> = OnceLock::new();

/// Logs to standard error, until [`redirect`] is called.
pub fn start() -> Result<(), String> {
    match std::env::var_os(VARIABLE).filter(|filter| !filter.is_empty()) {
        Some(filter) => subscribe(&filter.to_string_lossy())
            .map_err(|error| format!("{VARIABLE} is ignored: {error}")),
        None => Ok(()),
    }
}

fn subscribe(filter: &str) -> Result<(), ParseError> {
    let lines = fmt::layer().with_timer(fmt::time::uptime()).with_writer(Destination);
    tracing_subscriber::registry().with(targets(filter)?).with(lines).init();
    Ok(())
}

/// A level with no target is for our crates alone, whose events salsa's would bury.
fn targets(filter: &str) -> Result<Targets, ParseError> {
    let written: Targets = filter.parse()?;
    let own = written.default_level().map(|level| (OWN_TARGETS, level));
    Ok(Targets::new().with_targets(own).with_targets(written))
}

/// Gives each line to `receiver` from now on, and panics too, which standard error alone would show.
pub fn redirect(receiver: impl Fn(Level, &str) + Send + Sync + 'static) {
    if tracing::dispatcher::has_been_set() && RECEIVER.set(Box::new(receiver)).is_ok() {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            tracing::error!("{panic}");
            report(panic);
        }));
    }
}

struct Destination;

impl MakeWriter<'_> for Destination {
    type Writer = Line;

    fn make_writer(&self) -> Line {
        Line(Level::INFO)
    }

    fn make_writer_for(&self, event: &Metadata<'_>) -> Line {
        Line(*event.level())
    }
}

/// The subscriber writes each event whole.
struct Line(Level);

impl Write for Line {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        match RECEIVER.get() {
            Some(receive) => receive(self.0, String::from_utf8_lossy(line).trim()),
            None => io::stderr().write_all(line)?,
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_level_leaves_other_crates_out() {
        let filter = targets("debug,smtls_solver::smt=trace,salsa=warn").unwrap();
        assert!(filter.would_enable("smtls::lsp", &Level::DEBUG));
        assert!(filter.would_enable("smtls_solver::finite", &Level::DEBUG));
        assert!(!filter.would_enable("smtls_solver::finite", &Level::TRACE));
        assert!(filter.would_enable("smtls_solver::smt", &Level::TRACE));
        assert!(filter.would_enable("salsa", &Level::WARN));
        assert!(!filter.would_enable("ignore", &Level::ERROR));
    }

    #[test]
    fn a_panic_reaches_the_receiver() {
        let (sender, lines) = std::sync::mpsc::channel();
        subscribe("error").unwrap();
        redirect(move |level, line| _ = sender.send((level, line.to_owned())));
        std::panic::catch_unwind(|| panic!("a logged fault")).unwrap_err();
        let (level, line) = lines.try_iter().find(|(_, l)| l.contains("a logged fault")).unwrap();
        assert_eq!(level, Level::ERROR);
        assert!(line.contains("logging.rs"), "{line}");
    }
}
