; These need the complete procedure: equality holds somewhere in each.
(declare-const a Real)
(declare-const b Real)
(declare-const c Real)
(declare-const d Real)
(push 1)
(assert (> (^ (+ (* a c) (* b d)) 2) (* (+ (* a a) (* b b)) (+ (* c c) (* d d)))))
(check-sat)
(pop 1)
(push 1)
(assert (and (> a 0) (> b 0) (> c 0) (< (^ (+ a b c) 3) (* 27 a b c))))
(check-sat)
(pop 1)
(push 1)
(assert (and (= (+ (* a d d) (* b d) c) 0) (< (* b b) (* 4 a c))))
(check-sat)
(pop 1)

;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
