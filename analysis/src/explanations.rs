//! Why each diagnostic matters, with a script that gets it and one that does not.
//! `smtls explain` and the rule reference are made from these.

use crate::base::code::Code;
use crate::base::dialect::Dialect;

pub struct Explanation {
    pub why: &'static str,
    pub dialect: Dialect,
    /// The two examples as one script: lines that begin with `-` are only in the bad one, and
    /// those with `+` only in the good one.
    difference: &'static str,
}

impl Explanation {
    fn example(&self, own: char, other: char) -> String {
        let lines = self
            .difference
            .lines()
            .map(str::trim_start)
            .filter(|line| !line.is_empty() && !line.starts_with(other));
        lines
            .map(|line| format!("{}\n", line.strip_prefix(own).unwrap_or(line).trim_start()))
            .collect()
    }

    pub fn bad(&self) -> String {
        self.example('-', '+')
    }

    pub fn good(&self) -> String {
        self.example('+', '-')
    }
}

impl Code {
    #[rustfmt::skip]
    pub fn explanation(self) -> Explanation {
        use Code::*;
        use Dialect::*;
        let (dialect, why, difference) = match self {
            MissingParen => (Smt2, "A solver would read the commands that follow as part of this one.",
                "- (assert (> 2 1)\n+ (assert (> 2 1))\n(check-sat)"),
            StrayParen => (Smt2, "Either a list ends too early, or a `(` is missing.",
                "- (assert (> 2 1)))\n+ (assert (> 2 1))"),
            UnclosedQuote => (Smt2, "A solver would read everything up to the next quote as text.",
                "- (echo \"done)\n+ (echo \"done\")"),
            InvalidCharacter => (Smt2, "Text from a paper or a word processor often has dashes, quotes and spaces that only look like ASCII.",
                "- (assert (< (− 1) 0))\n+ (assert (< (- 1) 0))"),
            Malformed => (Smt2, "The message says what was expected, and the help shows the whole form.",
                "- (assert (forall (x Int) (>= (* x x) 0)))\n+ (assert (forall ((x Int)) (>= (* x x) 0)))"),
            UnknownCommand => (Smt2, "Solvers skip a command that they do not know, and then answer another question.",
                "- (asert false)\n+ (assert false)"),
            MisplacedCommand => (Smt2, "The logic is set once, imports come first, and properties end a kind2 file.",
                "- (set-logic QF_UF)\n(set-logic QF_LIA)"),
            PopUnderflow => (Smt2, "Only levels that `push` has opened can be dropped.",
                "(push 1)\n- (pop 2)\n+ (pop 1)"),
            LimitExceeded => (Smt2, "The limits are far above real use, and keep checking fast on any input.",
                "- (declare-const x (_ BitVec 99999999999))\n+ (declare-const x (_ BitVec 64))"),
            UnknownName => (Smt2, "A name must be declared before its use, and `pop` ends the declarations of its level.",
                "(declare-const total Int)\n- (assert (> totla 0))\n+ (assert (> total 0))"),
            UnknownSort => (Smt2, "A sort must be declared before its use, or belong to a theory.",
                "- (declare-const n Integer)\n+ (declare-const n Int)"),
            Redeclared => (Smt2, "A solver refuses the second declaration, and goes on with the first.",
                "(declare-const n Int)\n- (declare-const n Int)\n+ (declare-const m Int)"),
            Ambiguous => (Smt2, "Sorts are worked out from the arguments alone, never from the place of a term.",
                "- (assert (= (seq.len seq.empty) 0))\n+ (assert (= (seq.len (as seq.empty (Seq Int))) 0))"),
            SortMismatch => (Smt2, "z3 drops such an assertion, and may then print `sat` for what is left.",
                "(declare-const b (_ BitVec 8))\n- (assert (bvult b 10))\n+ (assert (bvult b #x0a))"),
            ArgumentCount => (Smt2, "A function takes exactly the arguments that it is declared with.",
                "(declare-fun edge (Int Int) Bool)\n- (assert (edge 1))\n+ (assert (edge 1 2))"),
            SortArity => (Smt2, "A sort takes exactly the arguments that it is declared with.",
                "- (declare-const a (Array Int))\n+ (declare-const a (Array Int Int))"),
            InvalidIndex => (Smt2, "Bits are numbered from 0, and widths start at 1.",
                "- (assert (= ((_ extract 8 1) #xff) #xff))\n+ (assert (= ((_ extract 7 0) #xff) #xff))"),
            InvalidDatatype => (Smt2, "Values are finite, so some constructor must do without recursion.",
                "- (declare-datatype Nat ((succ (pred Nat))))\n+ (declare-datatype Nat ((zero) (succ (pred Nat))))"),
            InvalidPattern => (Smt2, "A pattern is a constructor of the matched term, with a name or `_` for each field.",
                "(declare-datatype Pair ((pair (left Int) (right Int))))\n- (define-fun first ((p Pair)) Int (match p (((pair a) a))))\n+ (define-fun first ((p Pair)) Int (match p (((pair a _) a))))"),
            IncompleteMatch => (Smt2, "Every term has a value, so a `match` needs a case for every constructor.",
                "(declare-datatype Light ((red) (green)))\n- (define-fun go ((l Light)) Bool (match l ((green true))))\n+ (define-fun go ((l Light)) Bool (match l ((green true) (red false))))"),
            OpenNamedTerm => (Smt2, "The name becomes a constant, outside the binder.",
                "- (assert (forall ((x Int)) (! (>= (abs x) 0) :named fact)))\n+ (assert (! (forall ((x Int)) (>= (abs x) 0)) :named fact))"),
            OutsideLogic => (Smt2, "Solvers choose their methods by the logic, and refuse what lies outside it.",
                "- (set-logic QF_LIA)\n+ (set-logic QF_NIA)\n(declare-const x Int)\n(assert (= (* x x) 4))"),
            ClosureArity => (Smttc, "After the start and the end comes a value for each further argument of the relation.",
                "(declare-sort A 0)\n(declare-fun road (A A Bool) Bool)\n- (assert (closure road _@1A _@2A))\n+ (assert (closure road _@1A _@2A true))"),
            ClosureRelation => (Smttc, "Steps can be chained only when they start and end in one sort.",
                "(declare-sort A 0)\n- (declare-fun road (A Int) Bool)\n+ (declare-fun road (A A) Bool)\n(assert (closure road _@1A _@2A))"),
            InvalidCardinality => (Smttc, "It counts the values of which a predicate holds.",
                "(declare-sort A 0)\n- (declare-fun big (A) Int)\n+ (declare-fun big (A) Bool)\n(assert (= (cardinality big) 2))"),
            InvalidDomainElement => (Smttc, "The elements of a sort with the scope n are numbered 1 to n.",
                "(set-info :exact-scope \"(A 2)\")\n(declare-sort A 0)\n- (assert (distinct _@0A _@1A))\n+ (assert (distinct _@1A _@2A))"),
            InvalidScope => (Smttc, "A scope string is a row of `(SORT SIZE)`, with sizes from 1.",
                "(declare-sort A 0)\n- (set-info :exact-scope \"A = 3\")\n+ (set-info :exact-scope \"(A 3)\")"),
            InvalidPrime => (Kind2, "Only `trans` speaks of two states, and a constant is the same in both.",
                "- (define-pred p ((n Int)) (init (= (prime n) 0)) (trans true))\n+ (define-pred p ((n Int)) (init (= n 0)) (trans true))"),
            InvalidCall => (Kind2, "Systems are built from earlier ones, without recursion.",
                "- (define-pred p ((n Int)) (init true) (trans (p.trans n n)))\n+ (define-pred p ((n Int)) (init true) (trans (p.init (prime n))))"),
            InvalidStateVariable => (Kind2, "Kind 2 has few types, and `define-pred` has only the flag `:const`.",
                "- (define-pred p ((n Int :fixed)) (init true) (trans true))\n+ (define-pred p ((n Int :const)) (init true) (trans true))"),
            UnknownModule => (Smt3, "A module is defined earlier in the file, is standard, or is in another file of the workspace.",
                "- (import-modules (Core Integers))\n+ (import-modules (Core Ints))"),
            InvalidImport => (Smt3, "Modules that need each other use `:extern`, since imports form no cycles.",
                "- (define-module M ((import-modules (M))))\n+ (define-module M ((import-modules (Core))))"),
            InvalidInterface => (Smt3, "An importer must be able to name every type in what it imports.",
                "- (define-module M ((declare-type A ()) (declare-const a A)) :types () :consts ((a A)))\n+ (define-module M ((declare-type A ()) (declare-const a A)) :types (A) :consts ((a A)))"),
            SyntaxRestriction => (Smt3, "Such restrictions keep a logic decidable, and solvers must enforce them.",
                "(set-logic QF_LIA)\n(declare-const x Int)\n- (assert (= (* x x) 4))\n+ (assert (= (* 2 x) 4))"),
            TypeRestriction => (Smt3, "An interface can export a type for some arguments only.",
                "(define-module M ((declare-type Box (Type))) :types ((Box (! T Type :restrict (= T Bool)))))\n(import-modules (M))\n- (declare-const b (M::Box (-> Bool Bool)))\n+ (declare-const b (M::Box Bool))"),
            SolverSpecific => (Smt2, "Other solvers refuse the file. The message says which accept it.",
                "- (assert (implies false true))\n+ (assert (=> false true))"),
            NonstandardSyntax => (Smt2, "Other solvers refuse the file. The message says which accept it.",
                "- (assert (and true))\n+ (assert true)"),
            NegativeLiteral => (Smt2, "A solver that follows the standard looks for a constant of that name.",
                "- (assert (< -1 0))\n+ (assert (< (- 1) 0))"),
            ImplicitConversion => (Smt2, "Solvers convert in different places, and z3 silently rounds a Real down to an Int.",
                "(declare-const r Real)\n- (assert (> r 1))\n+ (assert (> r 1.0))"),
            MissingAscription => (Smt2, "The standard never takes a sort from the context.",
                "(declare-datatype Maybe (par (T) ((none) (some (value T)))))\n- (assert (distinct (some 1) none))\n+ (assert (distinct (some 1) (as none (Maybe Int))))"),
            LegacyDatatypes => (Smt2, "Only z3 still reads this form.",
                "- (declare-datatypes () ((Light red green)))\n+ (declare-datatypes ((Light 0)) (((red) (green))))"),
            Overloaded => (Smt2, "The standard gives a name one meaning, and a second is often a slip.",
                "(declare-const x Int)\n- (declare-const x Bool)\n+ (declare-const p Bool)"),
            DuplicateVariable => (Smt2, "The first of the two can never be used.",
                "- (assert (forall ((x Int) (x Int)) (<= x x)))\n+ (assert (forall ((x Int) (y Int)) (<= x y)))"),
            ReservedName => (Smt2, "Solvers use such names in their models, and some refuse them in scripts.",
                "- (declare-const @a Int)\n+ (declare-const a Int)"),
            LogicLimit => (Smt2, "A solver that holds to the logic's definition refuses the file.",
                "- (set-logic QF_IDL)\n+ (set-logic QF_LIA)\n(declare-const x Int)\n(assert (< (* 2 x) 5))"),
            UnknownLogic => (Smt2, "cvc5 stops at an unknown logic, and z3 ignores it.",
                "- (set-logic QF_INT)\n+ (set-logic QF_LIA)"),
            StringEscape => (Smt2, "The only escapes are `\\u{…}`, `\\u` with four digits, and a doubled quote.",
                "- (assert (= \"\\x41\" \"A\"))\n+ (assert (= \"\\u{41}\" \"A\"))"),
            IncompleteTrigger => (Smt2, "A match must give every variable a value.",
                "(declare-fun f (Int) Int)\n- (assert (forall ((x Int) (y Int)) (! (< (f x) (f y)) :pattern ((f x)))))\n+ (assert (forall ((x Int) (y Int)) (! (< (f x) (f y)) :pattern ((f x) (f y)))))"),
            ConstructorAsVariable => (Smt2, "Patterns do not nest, so the case matches more than it seems to.",
                "(declare-datatype Nat ((zero) (succ (pred Nat))))\n- (define-fun one ((n Nat)) Bool (match n (((succ zero) true) (_ false))))\n+ (define-fun one ((n Nat)) Bool (match n (((succ m) (= m zero)) (_ false))))"),
            NoResult => (Smt2, "A model or a core exists only right after the check that found it.",
                "(set-option :produce-models true)\n+ (check-sat)\n(get-model)"),
            MissingOption => (Smt2, "cvc5 keeps a model or a core only when it is told to beforehand, as the standard says.",
                "+ (set-option :produce-models true)\n(check-sat)\n(get-model)"),
            AfterExit => (Smt2, "A solver stops at `exit`, so these commands have no effect.",
                "- (exit)\n(check-sat)"),
            UnknownScopeKeyword => (Smttc, "`set-info` takes any keyword, so the scope would be lost without a word.",
                "(declare-sort A 0)\n- (set-info :exact-scopes \"(A 3)\")\n+ (set-info :exact-scope \"(A 3)\")"),
            OverriddenScope => (Smttc, "A second string with the same keyword replaces the first; it does not add to it.",
                "(declare-sort A 0)\n(declare-sort B 0)\n- (set-info :exact-scope \"(A 2)\")\n- (set-info :exact-scope \"(B 3)\")\n+ (set-info :exact-scope \"(A 2) (B 3)\")"),
            UndeclaredSort => (Smttc, "Fortress takes a misspelt sort for a new one, and ignores a misspelt scope.",
                "+ (declare-sort Town 0)\n(declare-const home Town)"),
            UnscopedClosure => (Smttc, "A closure is exact only over a finite sort, so `unsat` is rarely within reach.",
                "+ (set-info :exact-scope \"(A 3)\")\n(declare-sort A 0)\n(declare-fun next (A) A)\n(assert (closure next _@1A _@1A))"),
            LiteralOutOfScope => (Smttc, "`(Int n)` gives n values around 0, and nothing wraps around.",
                "- (set-info :exact-scope \"(Int 8)\")\n+ (set-info :exact-scope \"(Int 16)\")\n(declare-const n Int)\n(assert (= n 7))"),
            FortressDiffers => (Smttc, "Fortress would refuse the file, or answer another question.",
                "- (push 1)\n(assert false)\n- (pop 1)"),
            DuplicateProperty => (Kind2, "Their results cannot be told apart.",
                "(define-pred p ((n Int)) (init (= n 0)) (trans true))\n- (check-prop ((\"safe\" (< n 9)) (\"safe\" (> n 0))))\n+ (check-prop ((\"low\" (< n 9)) (\"high\" (> n 0))))"),
            RestrictionViolated => (Smt3, "The term is well typed, but nothing is promised about its value.",
                "- (assert (= (div 6 0) 2))\n+ (assert (= (div 6 3) 2))"),
            RestrictionRefuted => (Smt3, "Nothing is promised about the term's value there. Only `check --prove` reports this.",
                "(declare-const n Int)\n+ (assert (> n 0))\n(assert (= (div 6 n) 2))"),
            DivisionByZero => (Smt2, "A solver may give the quotient any value, and so find a model that was not meant. Only `check --prove` reports this.",
                "(declare-const n Int)\n+ (assert (distinct n 0))\n(assert (= (div 6 n) 7))"),
            Unproved => (Smt2, "The condition may still hold; a guard that states it is always enough. Only `check --prove` reports this.",
                "(declare-const s String)\n- (assert (= (div 6 (str.len s)) 2))\n+ (assert (let ((n (str.len s))) (and (> n 0) (= (div 6 n) 2))))"),
            Deprecated => (Smt3, "A later version may drop the old form.",
                "(declare-datatype Light ((red) (green)))\n- (assert ((_ is red) red))\n+ (assert (is-red red))"),
            InvalidSuppression => (Smt2, "The comment silences nothing.",
                "- ; smtls: allow(negative-literals)\n+ ; smtls: allow(negative-literal)\n(assert (< -1 0))"),
            BenchmarkRule => (Smt2, "The library turns such a submission down. Only the `benchmark` profile reports this.",
                "+ (set-info :smt-lib-version 2.6)\n(set-logic QF_UF)\n+ (set-info :source |An example.|)\n+ (set-info :license \"CC0\")\n+ (set-info :category \"crafted\")\n+ (set-info :status sat)\n(check-sat)\n+ (exit)"),
            UnusedDeclaration => (Smt2, "It may be left over, or an assertion may be missing.",
                "(declare-const n Int)\n+ (assert (> n 0))"),
            UnusedVariable => (Smt2, "It may stand for a slip in the body. A name that begins with `_` is not reported.",
                "- (assert (forall ((x Int) (y Int)) (<= x x)))\n+ (assert (forall ((x Int) (y Int)) (<= x y)))"),
            Shadowing => (Smt2, "The body cannot reach the hidden name, and may have been meant to.",
                "(declare-const x Int)\n- (assert (exists ((x Int)) (> x x)))\n+ (assert (exists ((y Int)) (> y x)))"),
        };
        Explanation { why, dialect, difference }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Code, Document, Options, Severity};

    #[test]
    fn each_bad_example_gets_its_diagnostic_and_each_good_one_does_not() {
        // The tests of `check --prove` have the solver try these.
        let needs_solver = [Code::RestrictionRefuted, Code::DivisionByZero, Code::Unproved];
        for &code in Code::ALL.iter().filter(|code| !needs_solver.contains(code)) {
            let explanation = code.explanation();
            let found = |text: String| {
                let analysis = Document::new(
                    text,
                    Options {
                        dialect: Some(explanation.dialect),
                        hints: true,
                        ..Options::default()
                    },
                )
                .snapshot();
                if code == Code::BenchmarkRule {
                    analysis.benchmark_diagnostics()
                } else {
                    analysis.diagnostics()
                }
            };
            assert!(found(explanation.bad()).iter().any(|d| d.code == code), "{code:?} is missed");
            let good = found(explanation.good());
            assert!(
                good.iter().all(|d| d.code != code && d.severity != Severity::Error),
                "{code:?}: {good:?}"
            );
        }
    }
}
