; Facts about `div` and `mod` that verifiers rely on.
(declare-const a Int)
(declare-const b Int)
(declare-const k Int)
(declare-const d Int)
(assert (> d 0))
(push 1)
(assert (distinct (mod (+ a (* k d)) d) (mod a d)))
(check-sat)
(pop 1)
(push 1)
(assert (distinct (div (* a d) d) a))
(check-sat)
(pop 1)
(push 1)
(assert (and (<= a b) (> (div a d) (div b d))))
(check-sat)
(pop 1)
(push 1)
(assert (distinct (mod (+ (mod a d) (mod b d)) d) (mod (+ a b) d)))
(check-sat)
(pop 1)

;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
