; The sum has degree 64, and checking the model must not need its minimal polynomial.
(declare-const a Real)
(assert (= (* a a) 2))
(declare-const b Real)
(assert (= (* b b) 3))
(declare-const c Real)
(assert (= (* c c) 5))
(declare-const d Real)
(assert (= (* d d) 7))
(declare-const e Real)
(assert (= (* e e) 11))
(declare-const f Real)
(assert (= (* f f) 13))
(assert (> (+ a b c d e f) 14))
(check-sat)
(get-value ((< 14.9 (+ a b c d e f) 15.0)))

;! stdout: sat
;! stdout: (((< 14.9 (+ a b c d e f) 15.0) true))
