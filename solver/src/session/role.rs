//! What kind of thing a command does, also when it has an error or no meaning here.

use smtls_syntax::{CommandKind, Kind, Lexer, command_spec};
use smtls_terms::{Command, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration,
    /// Constrains the models, as `assert`, `rule` and `maximize` do.
    Assertion,
    /// `push`, `pop` and the resets.
    Stack,
    Setting,
    /// Solves the assertions.
    Check,
    /// Asks about the last check.
    Inspection,
    /// Asks something that depends on no check.
    Query,
}

impl Role {
    pub(super) fn of(statement: &Statement, kind: Option<CommandKind>) -> Role {
        match &statement.command {
            Command::CheckSat { .. } | Command::CheckProperties { .. } => Role::Check,
            Command::GetInfo(keyword) if &**keyword == ":reason-unknown" => Role::Inspection,
            _ if statement.is_prelude => Role::Declaration,
            // A misspelt command may have been meant to assert.
            _ => kind.map_or(Role::Assertion, Role::of_kind),
        }
    }

    fn of_kind(kind: CommandKind) -> Role {
        use CommandKind::*;
        match kind {
            Assert | AssertNot | AssertSoft | Maximize | Minimize | Rule | BlockModel
            | BlockModelValues => Role::Assertion,
            Push | Pop | Reset | ResetAssertions => Role::Stack,
            SetInfo | SetLogic | SetOption | SetSimplifier | SetInitialValue | Prefer | Exit => {
                Role::Setting
            }
            CheckSat
            | CheckSatAssuming
            | CheckSatUsing
            | CheckProp
            | Query
            | Apply
            | GetConsequences
            | GetAbduct
            | GetAbductNext
            | GetInterpolant
            | GetInterpolantNext
            | GetTimeoutCore
            | GetTimeoutCoreAssuming
            | GetQe
            | GetQeDisjunct
            | FindSynth
            | FindSynthNext => Role::Check,
            GetModel
            | GetValue
            | Eval
            | GetAssignment
            | GetUnsatCore
            | GetUnsatAssumptions
            | GetProof
            | GetProofGraph
            | GetObjectives
            | Labels
            | GetModelDomainElements
            | GetDifficulty
            | GetLearnedLiterals
            | GetUnsatCoreLemmas => Role::Inspection,
            Echo | GetInfo | GetOption | GetAssertions | Simplify | Display | Help
            | HelpSimplifier | HelpTactic => Role::Query,
            _ => Role::Declaration,
        }
    }

    /// Whether later commands depend on it.
    pub(super) fn changes_state(self) -> bool {
        matches!(self, Role::Declaration | Role::Assertion | Role::Stack | Role::Setting)
    }
}

pub(super) fn kind_of(source: &str) -> Option<CommandKind> {
    let mut tokens = Lexer::new(source).significant();
    tokens.next().filter(|first| first.kind == Kind::Open)?;
    Some(command_spec(tokens.next()?.symbol()?)?.kind)
}

/// Whether a faulty command may have swallowed another, through a wrong parenthesis or quote.
pub(super) fn may_hide_command(source: &str) -> bool {
    let (mut depth, mut follows_open) = (0i64, false);
    for token in Lexer::new(source).significant() {
        let changes_state = || {
            let spec = token.symbol().and_then(command_spec);
            spec.is_some_and(|spec| Role::of_kind(spec.kind).changes_state())
        };
        let is_quoted = matches!(token.kind, Kind::String | Kind::QuotedSymbol);
        if token.kind == Kind::Unclosed
            || is_quoted && token.text.contains('(')
            || follows_open && depth > 1 && changes_state()
            || depth == 0 && token.start > 0
        {
            return true;
        }
        follows_open = token.kind == Kind::Open;
        depth += i64::from(follows_open) - i64::from(token.kind == Kind::Close);
    }
    depth != 0
}
