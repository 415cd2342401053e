; Groups and objectives rank in the order of their first mention, and `pop` takes them back.
(declare-const n Int)
(assert (<= 0 n 9))
(push 1)
(assert-soft (> n 3) :weight 2 :id large)
(minimize n)
(assert-soft (< n 2) :weight 1.5 :id large)
(assert-soft (> n 5))
(check-sat)
(get-objectives)
(pop 1)
(maximize n)
(check-sat)
(get-objectives)
(assert (> n 9))
(check-sat)

;! stdout: sat
;! stdout: (objectives
;! stdout:  (large (/ 3.0 2.0))
;! stdout:  (n 4)
;! stdout:  ( 1)
;! stdout: )
;! stdout: sat
;! stdout: (objectives
;! stdout:  (n 9)
;! stdout: )
;! stdout: unsat
