//! The warnings that are no lints: they choose an overload, take a solver, or concern comments.

use crate::base::code::{Code, rules};

rules! {
    RestrictionViolated "restriction-violated" Suspicious Always + BearsOnVerdicts {
        summary: "An argument makes a `:restrict` condition false.",
        why: "The term is well typed, but nothing is promised about its value.",
        example: Smt3
           "- (assert (= (div 6 0) 2))
            + (assert (= (div 6 3) 2))",
    }
    RestrictionRefuted "restriction-refuted" Suspicious Always {
        summary: "The solver has found values that make a `:restrict` condition false.",
        why: "Nothing is promised about the term's value there. Only `check --prove` reports this.",
        example: Smt3
           "(declare-const n Int)
            + (assert (> n 0))
            (assert (= (div 6 n) 2))",
    }
    DivisionByZero "division-by-zero" Suspicious Always {
        summary: "The solver has found values that make a divisor zero.",
        why: "A solver may give the quotient any value, and so find a model that was not meant. Only `check --prove` reports this.",
        example: Smt2
           "(declare-const n Int)
            + (assert (distinct n 0))
            (assert (= (div 6 n) 7))",
    }
    Unproved "unproved" Suspicious Always {
        summary: "The solver has neither proved nor refuted a condition.",
        why: "The condition may still hold; a guard that states it is always enough. Only `check --prove` reports this.",
        example: Smt2
           "(declare-const s (Seq Int))
            - (assert (= (div 6 (seq.len s)) 2))
            + (assert (let ((n (seq.len s))) (and (> n 0) (= (div 6 n) 2))))",
    }
    InvalidSuppression "invalid-suppression" Suspicious Always {
        summary: "An `smtls:` comment has a mistake.",
        why: "The comment silences nothing.",
        example: Smt2
           "- ; smtls: allow(negative-literals)
            + ; smtls: allow(negative-literal)
            (assert (< -1 0))",
    }
}
