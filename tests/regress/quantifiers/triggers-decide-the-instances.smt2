; Without MBQI an axiom is used only where its whole multi-pattern matches, up to equality.
(set-option :smt.mbqi false)
(declare-sort U 0)
(declare-fun f (U) U)
(declare-fun p (U) Bool)
(declare-fun seen (U) Bool)
(declare-const a U)
(declare-const b U)
(assert (forall ((x U)) (! (p (f x)) :pattern ((p (f x)) (seen x)) :qid guarded)))
(assert (not (p b)))
(assert (= b (f a)))
(check-sat)
(get-info :reason-unknown)
(assert (seen a))
(check-sat)

;! stdout: unknown
;! stdout: (:reason-unknown incomplete)
;! stdout: unsat
