; `step` is inlined, nothing derives `never`, and no query needs `log`. The constant `x!0` is not captured.
(set-logic HORN)
(define-fun x!0 () Int 2)
(declare-fun even (Int) Bool)
(declare-fun step (Int Int) Bool)
(declare-fun never (Bool) Bool)
(declare-fun log (Int) Bool)
(assert (even 0))
(assert (forall ((x Int) (y Int)) (=> (= y (+ x x!0)) (step x y))))
(assert (forall ((x Int) (y Int)) (=> (and (even x) (step x y)) (and (even y) (log y)))))
(assert (forall ((p Bool)) (=> (never p) (even 1))))
(assert (forall ((k Int)) (not (even (+ (* 2 k) 1)))))
(check-sat)
(get-model)

;! stdout: sat
;! stdout: (
;! stdout:   (define-fun even ((x!!0 Int)) Bool (= (mod x!!0 2) 0))
;! stdout:   (define-fun step ((x!!0 Int) (x!!1 Int)) Bool (= x!!1 (+ x!!0 2)))
;! stdout:   (define-fun never ((x!!0 Bool)) Bool false)
;! stdout:   (define-fun log ((x!!0 Int)) Bool true)
;! stdout: )
