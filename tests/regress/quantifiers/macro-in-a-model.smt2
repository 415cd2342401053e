; A defining axiom is printed as a formula, with the functions that it calls written out.
(declare-fun g (Int) Int)
(declare-fun f (Int) Int)
(assert (forall ((x Int)) (= (f x) (+ x (g x)))))
(assert (= (f 1) 8))
(check-sat)
(get-value ((f 20)))
(get-model)

;! stdout: sat
;! stdout: (((f 20) 27))
;! stdout: (
;! stdout:   (define-fun g ((x!0 Int)) Int 7)
;! stdout:   (define-fun f ((x!0 Int)) Int (+ x!0 7))
;! stdout: )
