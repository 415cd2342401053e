; The embedded solver has no theory of sequences, and says so.
(set-logic ALL)
(declare-const s (Seq Int))
(assert (= (seq.len s) 2))
(check-sat)

;! stdout: unknown
;! stderr: does not decide `seq.len`
