; An array that a formula gives can be read, written, compared and defined.
(declare-const a (Array Int Int))
(declare-fun f (Int) Int)
(declare-const n Int)
(define-fun fill ((old (Array Int Int)) (high Int) (v Int)) (Array Int Int)
  (lambda ((i Int)) (ite (<= 0 i high) v (select old i))))
(check-sat-assuming ((distinct (select (store (fill a 9 7) 3 8) n) 7 8) (<= 0 n 9)))
(check-sat-assuming ((= a (_ as-array f)) (distinct (select a n) (f n))))
(check-sat-assuming ((distinct ((_ map (- (Int Int) Int)) a a) ((as const (Array Int Int)) 0))))
(check-sat-assuming ((exists ((k Int)) (distinct (select (lambda ((i Int)) (- i k)) k) 0))))
(assert (= (select (lambda ((i Int) (j Int)) (- i j)) n 2) 5))
(check-sat)
(get-value (n))
; As an argument it has no meaning.
(declare-fun g ((Array Int Int)) Int)
(assert (= (g (fill a 1 1)) 0))
(check-sat)

;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
;! stdout: unsat
;! stdout: sat
;! stdout: ((n 7))
;! stdout: unknown
;! stderr: an array that is given by a formula
