; Each use of `has` has a witness of its own.
(set-logic HORN)
(declare-fun pair (Int Int) Bool)
(define-fun has ((a Int)) Bool (exists ((b Int)) (pair a b)))
(assert (and (pair 1 10) (pair 2 20)))
(assert (not (and (has 1) (has 2))))
(check-sat)

;! stdout: unsat
