; 3x lies strictly between 3 and 6 for a real x, and for no integer.
(set-logic QF_LIRA)
(declare-const r Real)
(declare-const n Int)
(assert (< 3.0 (* 3.0 r) 6.0))
(check-sat)
(assert (< 3 (* 3 n) 6))
(check-sat)

;! stdout: sat
;! stdout: unsat
