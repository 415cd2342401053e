//! What inference reports where some solver takes a script, but the standard does not.

use crate::base::code::{Code, rules};

rules! {
    SolverSpecific "solver-specific" Departure PerFile {
        summary: "A command, operator, sort or attribute belongs to one solver.",
        why: "Other solvers refuse the file. The message says which accept it.",
        example: Smt2
           "- (assert (implies false true))
            + (assert (=> false true))",
    }
    NonstandardSyntax "nonstandard-syntax" Departure PerFile {
        summary: "A solver reads a form that the standard does not have.",
        why: "Other solvers refuse the file. The message says which accept it.",
        example: Smt2
           "- (assert (and true))
            + (assert true)",
    }
    NegativeLiteral "negative-literal" Departure Few {
        summary: "`-1` is a symbol in SMT-LIB; the number is `(- 1)`.",
        why: "A solver that follows the standard looks for a constant of that name.",
        example: Smt2
           "- (assert (< -1 0))
            + (assert (< (- 1) 0))",
    }
    ImplicitConversion "implicit-conversion" Departure Few {
        summary: "A solver converts a term to the sort that its place demands.",
        why: "Solvers convert in different places, and z3 silently rounds a Real down to an Int.",
        example: Smt2
           "(declare-const r Real)
            - (assert (> r 1))
            + (assert (> r 1.0))",
    }
    MissingAscription "missing-ascription" Departure PerFile {
        summary: "A parametric constructor needs `as` outside z3.",
        why: "The standard never takes a sort from the context.",
        example: Smt2
           "(declare-datatype Maybe (par (T) ((none) (some (value T)))))
            - (assert (distinct (some 1) none))
            + (assert (distinct (some 1) (as none (Maybe Int))))",
    }
    LegacyDatatypes "legacy-datatypes" Departure Few {
        summary: "`declare-datatypes` has its form from before SMT-LIB 2.6.",
        why: "Only z3 still reads this form.",
        example: Smt2
           "- (declare-datatypes () ((Light red green)))
            + (declare-datatypes ((Light 0)) (((red) (green))))",
    }
    Overloaded "overloaded" Departure Few {
        summary: "A name is declared again with other sorts, or hides a theory symbol.",
        why: "The standard gives a name one meaning, and a second is often a slip.",
        example: Smt2
           "(declare-const x Int)
            - (declare-const x Bool)
            + (declare-const p Bool)",
    }
    DuplicateVariable "duplicate-variable" Departure Few + BearsOnVerdicts {
        summary: "One binder binds a name twice.",
        why: "The first of the two can never be used.",
        example: Smt2
           "- (assert (forall ((x Int) (x Int)) (<= x x)))
            + (assert (forall ((x Int) (y Int)) (<= x y)))",
    }
    ReservedName "reserved-name" Departure Few {
        summary: "A declared name is reserved by the standard.",
        why: "Solvers use such names in their models, and some refuse them in scripts.",
        example: Smt2
           "- (declare-const @a Int)
            + (declare-const a Int)",
    }
    LogicLimit "logic-limit" Departure PerFile {
        summary: "The logic's definition excludes something that solvers allow in it.",
        why: "A solver that holds to the logic's definition refuses the file.",
        example: Smt2
           "- (set-logic QF_IDL)
            + (set-logic QF_LIA)
            (declare-const x Int)
            (assert (< (* 2 x) 5))",
    }
    UndeclaredSort "undeclared-sort" Departure PerFile + BearsOnVerdicts {
        summary: "An smttc file names a sort that it does not declare.",
        why: "Fortress takes a misspelt sort for a new one, and ignores a misspelt scope.",
        example: Smttc
           "+ (declare-sort Town 0)
            (declare-const home Town)",
    }
}
