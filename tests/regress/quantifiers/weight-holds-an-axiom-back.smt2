(set-option :smt.mbqi false)
(declare-fun p (Int) Bool)
(assert (forall ((x Int)) (! (p x) :pattern ((p x)) :weight 30)))
(assert (not (p 1)))
(check-sat)
(set-option :smt.qi.lazy_threshold 30)
(check-sat)

;! stdout: unknown
;! stdout: unsat
