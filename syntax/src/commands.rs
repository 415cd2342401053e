//! The commands of every dialect and solver.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::lexer::is_space;

/// Who defines a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Standard,
    Z3,
    Cvc5,
    Z3AndCvc5,
    Kind2,
    Version3,
}

#[derive(Debug)]
pub struct CommandSpec {
    pub name: &'static str,
    pub kind: CommandKind,
    pub origin: Origin,
    /// What follows the name.
    pub arguments: &'static str,
    pub summary: &'static str,
}

macro_rules! commands {
    ($($origin:ident { $($kind:ident $name:literal $arguments:literal $summary:literal)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum CommandKind {
            $($($kind,)*)*
        }

        pub static COMMANDS: &[CommandSpec] = &[
            $($(CommandSpec {
                name: $name,
                kind: CommandKind::$kind,
                origin: Origin::$origin,
                arguments: $arguments,
                summary: $summary,
            },)*)*
        ];
    };
}

commands! {
    Standard {
        Assert "assert" "FORMULA" "Adds a formula to the current assertion level."
        CheckSat "check-sat" "" "Asks whether the assertions can all be true."
        CheckSatAssuming "check-sat-assuming" "(FORMULA...)" "Like `check-sat`, with formulas that hold for this check alone."
        DeclareConst "declare-const" "NAME SORT" "Declares a constant, whose value a model chooses."
        DeclareDatatype "declare-datatype" "NAME ((CONSTRUCTOR (SELECTOR SORT)...)...)" "Declares an algebraic datatype."
        DeclareDatatypes "declare-datatypes" "((NAME ARITY)...) (((CONSTRUCTOR (SELECTOR SORT)...)...)...)" "Declares datatypes that may refer to each other."
        DeclareFun "declare-fun" "NAME (SORT...) SORT" "Declares a function, whose values a model chooses."
        DeclareSort "declare-sort" "NAME ARITY" "Declares an uninterpreted sort."
        DeclareSortParameter "declare-sort-parameter" "NAME" "Declares a name that stands for every sort."
        DefineConst "define-const" "NAME SORT TERM" "Gives a term a name."
        DefineFun "define-fun" "NAME ((NAME SORT)...) SORT TERM" "Defines a function that does not call itself."
        DefineFunRec "define-fun-rec" "NAME ((NAME SORT)...) SORT TERM" "Defines a function that may call itself."
        DefineFunsRec "define-funs-rec" "((NAME ((NAME SORT)...) SORT)...) (TERM...)" "Defines functions that may call each other."
        DefineSort "define-sort" "NAME (NAME...) SORT" "Gives a sort a name."
        Echo "echo" "STRING" "Prints a string."
        Exit "exit" "" "Ends the script."
        GetAssertions "get-assertions" "" "Prints the current assertions."
        GetAssignment "get-assignment" "" "After `sat`, prints the truth of each `:named` formula."
        GetInfo "get-info" "KEYWORD" "Prints a fact about the solver or its last check."
        GetModel "get-model" "" "After `sat`, prints a value for each declared symbol."
        GetOption "get-option" "KEYWORD" "Prints an option's value."
        GetProof "get-proof" "" "After `unsat`, prints a proof."
        GetUnsatAssumptions "get-unsat-assumptions" "" "After `unsat`, prints the assumptions that conflict."
        GetUnsatCore "get-unsat-core" "" "After `unsat`, prints the `:named` assertions that conflict."
        GetValue "get-value" "(TERM...)" "After `sat`, prints the value of each term."
        Pop "pop" "LEVELS" "Drops assertion levels, with their assertions and declarations."
        Push "push" "LEVELS" "Opens assertion levels."
        Reset "reset" "" "Forgets everything, the logic and options too."
        ResetAssertions "reset-assertions" "" "Drops all assertions, and the declarations that are not global."
        SetInfo "set-info" "KEYWORD VALUE" "Records a fact about the script."
        SetLogic "set-logic" "LOGIC" "Chooses the theories and limits of the script."
        SetOption "set-option" "KEYWORD VALUE" "Sets an option of the solver."
    }
    Z3AndCvc5 {
        Include "include" "STRING" "Reads another file."
        Simplify "simplify" "TERM" "Prints a simpler equivalent of a term."
    }
    Z3 {
        Apply "apply" "TACTIC" "Runs a tactic on the assertions and prints the goals left."
        AssertNot "assert-not" "FORMULA" "Asserts the negation of a formula."
        AssertSoft "assert-soft" "FORMULA [:weight NUMBER] [:id NAME]" "Adds a formula that should hold if it can."
        CheckSatUsing "check-sat-using" "TACTIC" "Like `check-sat`, with a tactic."
        DeclareMap "declare-map" "NAME (SORT...) FUNCTION" "Names a function that is mapped over arrays."
        DeclareRel "declare-rel" "NAME (SORT...)" "Declares a relation for the fixedpoint engine."
        DeclareTactic "declare-tactic" "NAME TACTIC" "Gives a tactic a name."
        DeclareVar "declare-var" "NAME SORT" "Declares a variable that rules quantify universally."
        Display "display" "TERM" "Prints a term."
        Eval "eval" "TERM" "After `sat`, prints the value of a term."
        GetConsequences "get-consequences" "(FORMULA...) (TERM...)" "Prints the values that the assumptions force on the terms."
        GetObjectives "get-objectives" "" "Prints the value of each objective."
        GetProofGraph "get-proof-graph" "" "Writes the proof as a graph."
        Help "help" "[COMMAND...]" "Describes commands."
        HelpSimplifier "help-simplifier" "" "Lists the simplifiers."
        HelpTactic "help-tactic" "" "Lists the tactics and probes."
        Labels "labels" "" "Prints the labels that the last model satisfies."
        Maximize "maximize" "TERM" "Asks for a model in which a term is greatest."
        Minimize "minimize" "TERM" "Asks for a model in which a term is least."
        ModelAdd "model-add" "NAME ((NAME SORT)...) SORT TERM" "Defines a symbol in the models that are printed."
        ModelDel "model-del" "NAME" "Hides a symbol from the models that are printed."
        Prefer "prefer" "FORMULA" "Hints at a formula to try first."
        Query "query" "RELATION" "Asks whether the rules derive a relation."
        Rule "rule" "FORMULA [NAME]" "Adds a Horn rule."
        SetInitialValue "set-initial-value" "TERM TERM" "Hints at the value to try first."
        SetSimplifier "set-simplifier" "SIMPLIFIER" "Chooses the preprocessing."
    }
    Cvc5 {
        BlockModel "block-model" "KEYWORD" "Excludes the current model."
        BlockModelValues "block-model-values" "(TERM...)" "Excludes the current values of some terms."
        DeclareCodatatype "declare-codatatype" "NAME ((CONSTRUCTOR (SELECTOR SORT)...)...)" "Declares a datatype whose values may be infinite."
        DeclareCodatatypes "declare-codatatypes" "((NAME ARITY)...) (((CONSTRUCTOR (SELECTOR SORT)...)...)...)" "Declares codatatypes that may refer to each other."
        DeclareHeap "declare-heap" "(SORT SORT)" "Sets the location and data sorts of separation logic."
        DeclareOracleFun "declare-oracle-fun" "NAME (SORT...) SORT PROGRAM" "Declares a function that a program computes."
        DeclarePool "declare-pool" "NAME SORT (TERM...)" "Declares a pool of terms for instantiation."
        FindSynth "find-synth" "KEYWORD [GRAMMAR]" "Enumerates terms of some kind."
        FindSynthNext "find-synth-next" "" "Prints the next term of `find-synth`."
        GetAbduct "get-abduct" "NAME FORMULA [GRAMMAR]" "Prints a formula that, with the assertions, implies the goal."
        GetAbductNext "get-abduct-next" "" "Prints another abduct."
        GetDifficulty "get-difficulty" "" "Prints how hard each assertion was."
        GetInterpolant "get-interpolant" "NAME FORMULA [GRAMMAR]" "Prints a formula between the assertions and the goal."
        GetInterpolantNext "get-interpolant-next" "" "Prints another interpolant."
        GetLearnedLiterals "get-learned-literals" "[KEYWORD]" "Prints the literals that the assertions were found to entail."
        GetModelDomainElements "get-model-domain-elements" "SORT" "After `sat`, prints the members of a sort."
        GetQe "get-qe" "FORMULA" "Prints an equivalent formula without quantifiers."
        GetQeDisjunct "get-qe-disjunct" "FORMULA" "Prints one disjunct of `get-qe`."
        GetTimeoutCore "get-timeout-core" "" "Prints the assertions that cause a timeout."
        GetTimeoutCoreAssuming "get-timeout-core-assuming" "(FORMULA...)" "Prints the assumptions that cause a timeout."
        GetUnsatCoreLemmas "get-unsat-core-lemmas" "" "After `unsat`, prints the lemmas that were needed."
    }
    Kind2 {
        CheckProp "check-prop" "((NAME FORMULA)...)" "Asks whether each property holds in every reachable state of the last predicate."
        DefineNode "define-node" "NAME ((NAME TYPE FLAG...)...) (init FORMULA) (trans FORMULA) [(subsystems ...)] [(props (...))]" "Defines a transition system and its properties."
        DefinePred "define-pred" "NAME ((NAME TYPE FLAG...)...) (init FORMULA) (trans FORMULA)" "Defines a transition system."
    }
    Version3 {
        DeclareConsts "declare-consts" "CATEGORY TYPE" "Declares every literal of a syntactic category as a constant."
        DeclareType "declare-type" "NAME (KIND...)" "Declares a type constructor over types and values."
        DeclareTypeVar "declare-type-var" "NAME" "Declares a name that stands for every type."
        DefineConstRec "define-const-rec" "NAME TYPE TERM" "Defines a constant that may refer to itself."
        DefineModule "define-module" "NAME (COMMAND...) [:type-vars (...)] [:types (...)] [:consts (...)]" "Defines a module and what it exports."
        DefineSyntax "define-syntax" "(CATEGORY...) ((CATEGORY (ALTERNATIVE...))...)" "Defines syntactic categories by a grammar."
        DefineType "define-type" "NAME ((NAME KIND)...) TYPE" "Gives a type a name."
        DefineValues "define-values" "CATEGORY (NAME...) TYPE" "Says which terms are the values of a type."
        Import "import" "(MODULE...)" "Another spelling of `import-modules`."
        ImportModules "import-modules" "(MODULE...)" "Makes modules' symbols available as `MODULE::name`."
        Open "open" "MODULE" "Another spelling of `open-module`."
        OpenModule "open-module" "MODULE" "Makes an imported module's symbols available by their short names."
    }
}

pub fn command_spec(name: &str) -> Option<&'static CommandSpec> {
    static BY_NAME: LazyLock<FxHashMap<&str, &CommandSpec>> =
        LazyLock::new(|| COMMANDS.iter().map(|spec| (spec.name, spec)).collect());
    BY_NAME.get(name).copied()
}

/// False when two bytes show that `text` does not begin with an unmistakable command's name.
#[inline]
pub(crate) fn may_be_unmistakable(text: &[u8]) -> bool {
    match *text {
        [first, second, ..] if !is_space(first) => {
            matches!(&[first, second], b"as" | b"ch" | b"de" | b"ge" | b"se")
        }
        _ => true,
    }
}

impl CommandSpec {
    /// The command's form, such as `(assert FORMULA)`.
    pub fn usage(&self) -> String {
        let gap = if self.arguments.is_empty() { "" } else { " " };
        format!("({}{gap}{})", self.name, self.arguments)
    }

    /// Whether scripts leave the name to the command. They do name functions `push` or `apply`.
    pub(crate) fn is_unmistakable(&self) -> bool {
        use CommandKind::*;
        matches!(self.kind, Assert | CheckSat | CheckSatAssuming | CheckProp | GetModel)
            || matches!(self.kind, SetLogic | SetInfo | SetOption)
            || self.name.starts_with("declare-") && self.origin == Origin::Standard
            || self.name.starts_with("define-")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_test_passes_every_unmistakable_command() {
        for spec in COMMANDS.iter().filter(|spec| spec.is_unmistakable()) {
            assert!(may_be_unmistakable(spec.name.as_bytes()), "{}", spec.name);
        }
    }
}
