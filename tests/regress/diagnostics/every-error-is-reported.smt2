; A missing parenthesis hides none of the later mistakes.
(set-logic QF_UFLIA)
(declare-fun f (Int) Int)
(assert (> (f 1) 0)
(assert (> (f true) 0))
(assert (> (f 1 2) -1))

;! check: 4:1: error[missing-paren]: this `assert` is missing a `)`
;! check: 5:15: error[sort-mismatch]: argument 1 of `f` must be `Int`, but is `Bool` (`(ite … 1 0)` turns a Bool into a number)
;! check: 6:17: error[argument-count]: `f` takes 1 argument, but has 2
;! check: 6:20: warning[negative-literal]: `-1` is not a number in standard SMT-LIB; z3 and cvc5 accept it (write `(- 1)`)
