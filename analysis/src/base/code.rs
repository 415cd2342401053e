//! The kinds of diagnostic. Their names are promised to users.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Hint,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Hint => "hint",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Error,
    /// Some solver takes it, but the standard does not.
    Departure,
    /// Allowed, but probably not meant.
    Suspicious,
    Hint,
}

/// How often one file gets a kind of diagnostic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Frequency {
    Always,
    /// Each message once in a command.
    PerCommand,
    /// Each message once in a file.
    PerFile,
    /// The first [`FEW`].
    Few,
}

pub(crate) const FEW: usize = 5;

macro_rules! codes {
    ($($variant:ident $name:literal $class:ident $frequency:ident $summary:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            fn entry(self) -> (&'static str, Class, Frequency, &'static str) {
                match self {
                    $(Code::$variant => ($name, Class::$class, Frequency::$frequency, $summary),)*
                }
            }
        }
    };
}

codes! {
    MissingParen "missing-paren" Error Always "A command lacks a `)`."
    StrayParen "stray-paren" Error Always "A `)` closes nothing."
    UnclosedQuote "unclosed-quote" Error Always "A string or a `|symbol|` is never closed."
    InvalidCharacter "invalid-character" Error PerCommand "A character may stand only in strings, comments and quoted symbols."
    Malformed "malformed" Error Always "A command, term or sort does not have the form that it must."
    UnknownCommand "unknown-command" Error Always "The dialect has no such command."
    MisplacedCommand "misplaced-command" Error Always "A command stands where it is not allowed."
    PopUnderflow "pop-underflow" Error Always "`pop` drops more levels than are open."
    LimitExceeded "limit-exceeded" Error PerCommand "A width, an arity or a sort is larger than smtls handles."
    UnknownName "unknown-name" Error PerCommand "No constant, function or variable of this name is in scope."
    UnknownSort "unknown-sort" Error PerCommand "No sort of this name is in scope."
    Redeclared "redeclared" Error Always "A name is declared again, or is the name of a theory symbol."
    Ambiguous "ambiguous" Error Always "The arguments do not settle a symbol's sort, so it needs `as`."
    SortMismatch "sort-mismatch" Error Always "A term has another sort than its place demands."
    ArgumentCount "argument-count" Error Always "A function has too many or too few arguments."
    SortArity "sort-arity" Error Always "A sort has too many or too few arguments."
    InvalidIndex "invalid-index" Error Always "An index in `(_ name index...)` is missing or out of range."
    InvalidDatatype "invalid-datatype" Error Always "A datatype has no values, or contradicts its declared arity."
    InvalidPattern "invalid-pattern" Error Always "A `match` pattern does not fit the matched term."
    IncompleteMatch "incomplete-match" Error Always "A `match` leaves out a constructor."
    OpenNamedTerm "open-named-term" Error Always "A `:named` term mentions a bound variable."
    OutsideLogic "outside-logic" Error PerCommand "The logic lacks a theory, quantifiers, functions or non-linear arithmetic."
    ClosureArity "closure-arity" Error Always "A closure lacks its start, its end or a fixed argument, or has too many."
    ClosureRelation "closure-relation" Error Always "A closure is over something that is not a relation on one sort."
    InvalidCardinality "invalid-cardinality" Error Always "`cardinality` is applied to something that is not a unary predicate."
    InvalidDomainElement "invalid-domain-element" Error Always "A `_@` name has a bad index or sort."
    InvalidScope "invalid-scope" Error Always "A scope string has a mistake."
    InvalidPrime "invalid-prime" Error Always "`prime` is outside `trans`, or on something that has no next value."
    InvalidCall "invalid-call" Error Always "An `init` or `trans` predicate is called where it cannot be."
    InvalidStateVariable "invalid-state-variable" Error Always "A state variable has a bad type or flag."
    UnknownModule "unknown-module" Error Always "No module of this name is defined, or imported."
    InvalidImport "invalid-import" Error Always "An import is circular or incomplete, or an `:extern` does not match its module."
    InvalidInterface "invalid-interface" Error Always "A module's interface lists something that it cannot export."
    SyntaxRestriction "syntax-restriction" Error Always "An argument is outside the category that `:syntax` demands."
    TypeRestriction "type-restriction" Error Always "A type argument is one that the module's interface excludes."
    BenchmarkRule "benchmark-rule" Error Always "A script breaks a rule of the SMT-LIB benchmark library."

    SolverSpecific "solver-specific" Departure PerFile "A command, operator, sort or attribute belongs to one solver."
    NonstandardSyntax "nonstandard-syntax" Departure PerFile "A solver reads a form that the standard does not have."
    NegativeLiteral "negative-literal" Departure Few "`-1` is a symbol in SMT-LIB; the number is `(- 1)`."
    ImplicitConversion "implicit-conversion" Departure Few "A solver converts a term to the sort that its place demands."
    MissingAscription "missing-ascription" Departure PerFile "A parametric constructor needs `as` outside z3."
    LegacyDatatypes "legacy-datatypes" Departure Few "`declare-datatypes` has its form from before SMT-LIB 2.6."
    Overloaded "overloaded" Departure Few "A name is declared again with other sorts, or hides a theory symbol."
    DuplicateVariable "duplicate-variable" Departure Few "One binder binds a name twice."
    ReservedName "reserved-name" Departure Few "A declared name is reserved by the standard."
    LogicLimit "logic-limit" Departure PerFile "The logic's definition excludes something that solvers allow in it."
    UnknownLogic "unknown-logic" Suspicious Always "The logic's name is not known, so every theory is allowed."
    StringEscape "string-escape" Suspicious Few "A string has a backslash sequence that is not an escape in SMT-LIB."
    IncompleteTrigger "incomplete-trigger" Suspicious Few "A `:pattern` misses a quantified variable, so solvers ignore it."
    ConstructorAsVariable "constructor-as-variable" Suspicious Always "A name inside a pattern is a new variable, though a constructor has that name."
    NoResult "no-result" Suspicious Few "A command asks for a result that no `check-sat` has produced."
    MissingOption "missing-option" Suspicious PerFile "A command asks for a result that no option has turned on."
    AfterExit "after-exit" Suspicious Always "Commands follow `exit`, and are never read."
    UnknownScopeKeyword "unknown-scope-keyword" Suspicious Always "A `set-info` keyword looks like a misspelt scope."
    OverriddenScope "overridden-scope" Suspicious Always "Another scope replaces this one."
    UndeclaredSort "undeclared-sort" Departure PerFile "An smttc file names a sort that it does not declare."
    UnscopedClosure "unscoped-closure" Suspicious PerFile "A closure ranges over a sort without a scope."
    LiteralOutOfScope "literal-out-of-scope" Suspicious Few "A number lies outside the scope of Int."
    FortressDiffers "fortress-differs" Suspicious PerFile "Fortress refuses or ignores something that smtls reads."
    DuplicateProperty "duplicate-property" Suspicious Always "Two properties have one name."
    RestrictionViolated "restriction-violated" Suspicious Always "An argument makes a `:restrict` condition false."
    RestrictionRefuted "restriction-refuted" Suspicious Always "The solver has found values that make a `:restrict` condition false."
    DivisionByZero "division-by-zero" Suspicious Always "The solver has found values that make a divisor zero."
    Unproved "unproved" Suspicious Always "The solver has neither proved nor refuted a condition."
    Deprecated "deprecated" Suspicious PerFile "SMT-LIB 3 still reads a form, but has a newer one."
    InvalidSuppression "invalid-suppression" Suspicious Always "An `smtls:` comment has a mistake."

    UnusedDeclaration "unused-declaration" Hint Always "Nothing mentions a declared name."
    UnusedVariable "unused-variable" Hint Always "Nothing mentions a bound variable."
    Shadowing "shadowing" Hint Always "A bound variable hides another name."
}

impl Code {
    pub fn name(self) -> &'static str {
        self.entry().0
    }

    pub fn from_name(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.name() == name)
    }

    pub fn summary(self) -> &'static str {
        self.entry().3
    }

    pub fn severity(self, strict: bool) -> Severity {
        match self.entry().1 {
            Class::Error => Severity::Error,
            Class::Departure if strict => Severity::Error,
            Class::Departure | Class::Suspicious => Severity::Warning,
            Class::Hint => Severity::Hint,
        }
    }

    /// Whether editors should fade the text.
    pub fn marks_unnecessary(self) -> bool {
        matches!(self, Code::UnusedDeclaration | Code::UnusedVariable)
    }

    /// Whether it warns that the script poses another problem than it seems to.
    pub(crate) fn bears_on_verdicts(self) -> bool {
        use Code::*;
        matches!(
            self,
            UnknownScopeKeyword
                | OverriddenScope
                | UndeclaredSort
                | LiteralOutOfScope
                | ConstructorAsVariable
                | DuplicateVariable
                | StringEscape
                | RestrictionViolated
        )
    }

    pub(crate) fn is_error(self) -> bool {
        self.entry().1 == Class::Error
    }

    pub(crate) fn frequency(self, exhaustive: bool) -> Frequency {
        if exhaustive && !self.is_error() { Frequency::Always } else { self.entry().2 }
    }
}
