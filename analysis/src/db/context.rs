//! What a check reads of the rest of the file, besides names. The linker sets it.

use std::collections::{BTreeMap, BTreeSet};

use smtls_syntax::scopes::{self, ScopeKeyword};
use smtls_syntax::{Kind, Lexer};
use smtls_terms::{Name, Scope};

use crate::base::dialect::Dialect;
use crate::base::logic::Logic;
use crate::db::CommandId;
use crate::db::library::Home;

/// What a command's check needs to know of the commands before it, besides names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Context {
    pub number: u32,
    pub home: Home,
    pub dialect: Dialect,
    /// The dialect comes from the content.
    pub guessed: bool,
    pub hints: bool,
    pub exhaustive: bool,
    pub logic: Logic,
    pub set_logic: Option<CommandId>,
    /// An `include` may have declared anything.
    pub after_include: bool,
    /// The first `reset-assertions` since any `reset`. z3 lets declarations survive those.
    pub lenient_reset: Option<CommandId>,
    pub standing: Standing,
}

impl Default for Context {
    fn default() -> Context {
        Context {
            number: 0,
            home: Home::Document,
            dialect: Dialect::Smt2,
            guessed: false,
            hints: false,
            exhaustive: false,
            logic: Logic::all(),
            set_logic: None,
            after_include: false,
            lenient_reset: None,
            standing: Standing::Normal,
        }
    }
}

/// What is special about where a command stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Normal,
    AfterExit {
        first: bool,
    },
    SecondLogic,
    LateLogic,
    LateImport,
    Underflow {
        open: u64,
    },
    NoResult,
    NotProduced(Product),
    RepeatedScope,
    /// A kind2 command after the properties.
    AfterProperties,
    /// The kind2 node that is the system.
    LastNode,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct ScopeTable {
    pub exact: BTreeMap<Name, u32>,
    pub non_exact: BTreeMap<Name, u32>,
    pub unchanging: BTreeSet<Name>,
}

impl ScopeTable {
    pub fn get(&self, sort: &str) -> Option<Scope> {
        let non_exact = self.non_exact.get(sort).map(|&size| Scope { size, exact: false });
        non_exact.or_else(|| self.exact.get(sort).map(|&size| Scope { size, exact: true }))
    }

    /// A later string replaces all of an earlier one with the same keyword.
    pub fn read(&mut self, keyword: ScopeKeyword, command: &str) {
        let literal = Lexer::new(command).find(|token| token.kind == Kind::String);
        let entries =
            literal.map_or(Vec::new(), |token| scopes::parse(keyword, token.text, 0).entries);
        let sizes = entries.iter().map(|e| (Name::from(&*e.sort), e.size.unwrap_or(u32::MAX)));
        match keyword {
            ScopeKeyword::Exact => self.exact = sizes.collect(),
            ScopeKeyword::NonExact => self.non_exact = sizes.collect(),
            ScopeKeyword::Unchanging => self.unchanging = sizes.map(|(name, _)| name).collect(),
        }
    }
}

/// What a solver keeps from a check only when an option asks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Product {
    Models,
    Assignments,
    Proofs,
    Cores,
    Assumptions,
}

impl Product {
    pub fn option(self) -> &'static str {
        match self {
            Product::Models => ":produce-models",
            Product::Assignments => ":produce-assignments",
            Product::Proofs => ":produce-proofs",
            Product::Cores => ":produce-unsat-cores",
            Product::Assumptions => ":produce-unsat-assumptions",
        }
    }

    /// The short names are z3's.
    pub fn of_option(name: &str) -> Option<Product> {
        use Product::*;
        match name {
            ":model" => Some(Models),
            ":proof" => Some(Proofs),
            ":unsat_core" | ":unsat-core" => Some(Cores),
            _ => [Models, Assignments, Proofs, Cores, Assumptions]
                .into_iter()
                .find(|product| product.option() == name),
        }
    }
}
