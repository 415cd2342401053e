; The embedded solver has no theory of strings, and says so.
(set-logic QF_SLIA)
(declare-const s String)
(assert (= (str.len s) 2))
(check-sat)

;! stdout: unknown
;! stderr: does not decide `str.len`
