; The core leaves out the assertion that has no part in the contradiction.
(set-option :produce-unsat-cores true)
(set-logic QF_UF)
(declare-sort S 0)
(declare-fun f (S) S)
(declare-const a S)
(declare-const b S)
(declare-const p Bool)
(assert (! (= a b) :named same))
(assert (! p :named idle))
(assert (! (distinct (f a) (f b)) :named apart))
(check-sat)
(get-unsat-core)

;! stdout: unsat
;! stdout: (same apart)
