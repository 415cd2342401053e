//! Sends the worker's answers to the supervisor, several at once where their order allows.

use super::process::emit;
use super::protocol::{Answer, Event};

#[derive(Default)]
pub struct Outbox(Option<Answer>);

impl Outbox {
    pub fn add(&mut self, answer: Answer) {
        match &mut self.0 {
            Some(held) if held.is_on_stderr == answer.is_on_stderr && is_bare(held) => {
                let output = std::mem::take(&mut held.output) + &answer.output;
                *held = Answer { output, ..answer };
            }
            _ => {
                self.flush();
                self.0 = Some(answer);
            }
        }
    }

    /// Due before anything that can take long.
    pub fn flush(&mut self) {
        self.0.take().into_iter().for_each(|answer| emit(&Event::Answered(answer)));
    }

    pub fn announce(&mut self, event: &Event) {
        self.flush();
        emit(event);
    }
}

fn is_bare(answer: &Answer) -> bool {
    let Answer { notes, failed, checks, attempt, reply, output: _, is_on_stderr: _ } = answer;
    notes.is_empty() && !failed && checks.is_empty() && attempt.is_none() && reply.is_none()
}
