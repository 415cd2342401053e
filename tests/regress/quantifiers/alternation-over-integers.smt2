; Every amount from 8 on can be paid in threes and fives, and 7 cannot.
(declare-const least Int)
(assert (forall ((n Int)) (=> (>= n least)
  (exists ((a Int) (b Int)) (and (>= a 0) (>= b 0) (= n (+ (* 3 a) (* 5 b))))))))
(assert (<= least 8))
(check-sat)
(get-value (least))
(assert (< least 8))
(check-sat)

;! stdout: sat
;! stdout: ((least 8))
;! stdout: unsat
