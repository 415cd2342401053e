//! The errors that inference reports.

use crate::base::code::{Code, rules};

rules! {
    MissingParen "missing-paren" Error Always {
        summary: "A command lacks a `)`.",
        why: "A solver would read the commands that follow as part of this one.",
        example: Smt2
           "- (assert (> 2 1)
            + (assert (> 2 1))
            (check-sat)",
    }
    StrayParen "stray-paren" Error Always {
        summary: "A `)` closes nothing.",
        why: "Either a list ends too early, or a `(` is missing.",
        example: Smt2
           "- (assert (> 2 1)))
            + (assert (> 2 1))",
    }
    UnclosedQuote "unclosed-quote" Error Always {
        summary: "A string or a `|symbol|` is never closed.",
        why: "A solver would read everything up to the next quote as text.",
        example: Smt2
           "- (echo \"done)
            + (echo \"done\")",
    }
    InvalidCharacter "invalid-character" Error PerCommand {
        summary: "A character may stand only in strings, comments and quoted symbols.",
        why: "Text from a paper or a word processor often has dashes, quotes and spaces that only look like ASCII.",
        example: Smt2
           "- (assert (< (− 1) 0))
            + (assert (< (- 1) 0))",
    }
    Malformed "malformed" Error Always {
        summary: "A command, term or sort does not have the form that it must.",
        why: "The message says what was expected, and the help shows the whole form.",
        example: Smt2
           "- (assert (forall (x Int) (>= (* x x) 0)))
            + (assert (forall ((x Int)) (>= (* x x) 0)))",
    }
    UnknownCommand "unknown-command" Error Always {
        summary: "The dialect has no such command.",
        why: "Solvers skip a command that they do not know, and then answer another question.",
        example: Smt2
           "- (asert false)
            + (assert false)",
    }
    MisplacedCommand "misplaced-command" Error Always {
        summary: "A command stands where it is not allowed.",
        why: "The logic is set once, imports come first, and properties end a kind2 file.",
        example: Smt2
           "- (set-logic QF_UF)
            (set-logic QF_LIA)",
    }
    PopUnderflow "pop-underflow" Error Always {
        summary: "`pop` drops more levels than are open.",
        why: "Only levels that `push` has opened can be dropped.",
        example: Smt2
           "(push 1)
            - (pop 2)
            + (pop 1)",
    }
    LimitExceeded "limit-exceeded" Error PerCommand {
        summary: "A width, an arity or a sort is larger than smtls handles.",
        why: "The limits are far above real use, and keep checking fast on any input.",
        example: Smt2
           "- (declare-const x (_ BitVec 99999999999))
            + (declare-const x (_ BitVec 64))",
    }
    UnknownName "unknown-name" Error PerCommand {
        summary: "No constant, function or variable of this name is in scope.",
        why: "A name must be declared before its use, and `pop` ends the declarations of its level.",
        example: Smt2
           "(declare-const total Int)
            - (assert (> totla 0))
            + (assert (> total 0))",
    }
    UnknownSort "unknown-sort" Error PerCommand {
        summary: "No sort of this name is in scope.",
        why: "A sort must be declared before its use, or belong to a theory.",
        example: Smt2
           "- (declare-const n Integer)
            + (declare-const n Int)",
    }
    Redeclared "redeclared" Error Always {
        summary: "A name is declared again, or is the name of a theory symbol.",
        why: "A solver refuses the second declaration, and goes on with the first.",
        example: Smt2
           "(declare-const n Int)
            - (declare-const n Int)
            + (declare-const m Int)",
    }
    Ambiguous "ambiguous" Error Always {
        summary: "The arguments do not settle a symbol's sort, so it needs `as`.",
        why: "Sorts are worked out from the arguments alone, never from the place of a term.",
        example: Smt2
           "- (assert (= (seq.len seq.empty) 0))
            + (assert (= (seq.len (as seq.empty (Seq Int))) 0))",
    }
    SortMismatch "sort-mismatch" Error Always {
        summary: "A term has another sort than its place demands.",
        why: "z3 drops such an assertion, and may then print `sat` for what is left.",
        example: Smt2
           "(declare-const b (_ BitVec 8))
            - (assert (bvult b 10))
            + (assert (bvult b #x0a))",
    }
    ArgumentCount "argument-count" Error Always {
        summary: "A function has too many or too few arguments.",
        why: "A function takes exactly the arguments that it is declared with.",
        example: Smt2
           "(declare-fun edge (Int Int) Bool)
            - (assert (edge 1))
            + (assert (edge 1 2))",
    }
    SortArity "sort-arity" Error Always {
        summary: "A sort has too many or too few arguments.",
        why: "A sort takes exactly the arguments that it is declared with.",
        example: Smt2
           "- (declare-const a (Array Int))
            + (declare-const a (Array Int Int))",
    }
    InvalidIndex "invalid-index" Error Always {
        summary: "An index in `(_ name index...)` is missing or out of range.",
        why: "Bits are numbered from 0, and widths start at 1.",
        example: Smt2
           "- (assert (= ((_ extract 8 1) #xff) #xff))
            + (assert (= ((_ extract 7 0) #xff) #xff))",
    }
    InvalidDatatype "invalid-datatype" Error Always {
        summary: "A datatype has no values, or contradicts its declared arity.",
        why: "Values are finite, so some constructor must do without recursion.",
        example: Smt2
           "- (declare-datatype Nat ((succ (pred Nat))))
            + (declare-datatype Nat ((zero) (succ (pred Nat))))",
    }
    InvalidPattern "invalid-pattern" Error Always {
        summary: "A `match` pattern does not fit the matched term.",
        why: "A pattern is a constructor of the matched term, with a name or `_` for each field.",
        example: Smt2
           "(declare-datatype Pair ((pair (left Int) (right Int))))
            - (define-fun first ((p Pair)) Int (match p (((pair a) a))))
            + (define-fun first ((p Pair)) Int (match p (((pair a _) a))))",
    }
    IncompleteMatch "incomplete-match" Error Always {
        summary: "A `match` leaves out a constructor.",
        why: "Every term has a value, so a `match` needs a case for every constructor.",
        example: Smt2
           "(declare-datatype Light ((red) (green)))
            - (define-fun go ((l Light)) Bool (match l ((green true))))
            + (define-fun go ((l Light)) Bool (match l ((green true) (red false))))",
    }
    OpenNamedTerm "open-named-term" Error Always {
        summary: "A `:named` term mentions a bound variable.",
        why: "The name becomes a constant, outside the binder.",
        example: Smt2
           "- (assert (forall ((x Int)) (! (>= (abs x) 0) :named fact)))
            + (assert (! (forall ((x Int)) (>= (abs x) 0)) :named fact))",
    }
    OutsideLogic "outside-logic" Error PerCommand {
        summary: "The logic lacks a theory, quantifiers, functions or non-linear arithmetic.",
        why: "Solvers choose their methods by the logic, and refuse what lies outside it.",
        example: Smt2
           "- (set-logic QF_LIA)
            + (set-logic QF_NIA)
            (declare-const x Int)
            (assert (= (* x x) 4))",
    }
    ClosureArity "closure-arity" Error Always {
        summary: "A closure lacks its start, its end or a fixed argument, or has too many.",
        why: "After the start and the end comes a value for each further argument of the relation.",
        example: Smttc
           "(declare-sort A 0)
            (declare-fun road (A A Bool) Bool)
            - (assert (closure road _@1A _@2A))
            + (assert (closure road _@1A _@2A true))",
    }
    ClosureRelation "closure-relation" Error Always {
        summary: "A closure is over something that is not a relation on one sort.",
        why: "Steps can be chained only when they start and end in one sort.",
        example: Smttc
           "(declare-sort A 0)
            - (declare-fun road (A Int) Bool)
            + (declare-fun road (A A) Bool)
            (assert (closure road _@1A _@2A))",
    }
    InvalidCardinality "invalid-cardinality" Error Always {
        summary: "`cardinality` is applied to something that is not a unary predicate.",
        why: "It counts the values of which a predicate holds.",
        example: Smttc
           "(declare-sort A 0)
            - (declare-fun big (A) Int)
            + (declare-fun big (A) Bool)
            (assert (= (cardinality big) 2))",
    }
    InvalidDomainElement "invalid-domain-element" Error Always {
        summary: "A `_@` name has a bad index or sort.",
        why: "The elements of a sort with the scope n are numbered 1 to n.",
        example: Smttc
           "(set-info :exact-scope \"(A 2)\")
            (declare-sort A 0)
            - (assert (distinct _@0A _@1A))
            + (assert (distinct _@1A _@2A))",
    }
    InvalidScope "invalid-scope" Error Always {
        summary: "A scope string has a mistake.",
        why: "A scope string is a row of `(SORT SIZE)`, with sizes from 1.",
        example: Smttc
           "(declare-sort A 0)
            - (set-info :exact-scope \"A = 3\")
            + (set-info :exact-scope \"(A 3)\")",
    }
    InvalidPrime "invalid-prime" Error Always {
        summary: "`prime` is outside `trans`, or on something that has no next value.",
        why: "Only `trans` speaks of two states, and a constant is the same in both.",
        example: Kind2
           "- (define-pred p ((n Int)) (init (= (prime n) 0)) (trans true))
            + (define-pred p ((n Int)) (init (= n 0)) (trans true))",
    }
    InvalidCall "invalid-call" Error Always {
        summary: "An `init` or `trans` predicate is called where it cannot be.",
        why: "Systems are built from earlier ones, without recursion.",
        example: Kind2
           "- (define-pred p ((n Int)) (init true) (trans (p.trans n n)))
            + (define-pred p ((n Int)) (init true) (trans (p.init (prime n))))",
    }
    InvalidStateVariable "invalid-state-variable" Error Always {
        summary: "A state variable has a bad type or flag.",
        why: "Kind 2 has few types, and `define-pred` has only the flag `:const`.",
        example: Kind2
           "- (define-pred p ((n Int :fixed)) (init true) (trans true))
            + (define-pred p ((n Int :const)) (init true) (trans true))",
    }
    UnknownModule "unknown-module" Error Always {
        summary: "No module of this name is defined, or imported.",
        why: "A module is defined earlier in the file, is standard, or is in another file of the workspace.",
        example: Smt3
           "- (import-modules (Core Integers))
            + (import-modules (Core Ints))",
    }
    InvalidImport "invalid-import" Error Always {
        summary: "An import is circular or incomplete, or an `:extern` does not match its module.",
        why: "Modules that need each other use `:extern`, since imports form no cycles.",
        example: Smt3
           "- (define-module M ((import-modules (M))))
            + (define-module M ((import-modules (Core))))",
    }
    InvalidInterface "invalid-interface" Error Always {
        summary: "A module's interface lists something that it cannot export.",
        why: "An importer must be able to name every type in what it imports.",
        example: Smt3
           "- (define-module M ((declare-type A ()) (declare-const a A)) :types () :consts ((a A)))
            + (define-module M ((declare-type A ()) (declare-const a A)) :types (A) :consts ((a A)))",
    }
    SyntaxRestriction "syntax-restriction" Error Always {
        summary: "An argument is outside the category that `:syntax` demands.",
        why: "Such restrictions keep a logic decidable, and solvers must enforce them.",
        example: Smt3
           "(set-logic QF_LIA)
            (declare-const x Int)
            - (assert (= (* x x) 4))
            + (assert (= (* 2 x) 4))",
    }
    TypeRestriction "type-restriction" Error Always {
        summary: "A type argument is one that the module's interface excludes.",
        why: "An interface can export a type for some arguments only.",
        example: Smt3
           "(define-module M ((declare-type Box (Type))) :types ((Box (! T Type :restrict (= T Bool)))))
            (import-modules (M))
            - (declare-const b (M::Box (-> Bool Bool)))
            + (declare-const b (M::Box Bool))",
    }
}
