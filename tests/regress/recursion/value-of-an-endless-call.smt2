; Both truth values solve the definition at `left`, and `get-value` gives the one that the model has.
(declare-datatype Side ((left) (right) (middle)))
(define-fun-rec spins ((s Side)) Bool (ite (= s middle) false (spins (ite (= s left) right left))))
(assert (spins left))
(check-sat)
(get-value ((spins right) (spins middle)))

;! stdout: sat
;! stdout: (((spins right) true)
;! stdout:  ((spins middle) false))
