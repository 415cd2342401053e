; With one bound, z3's `re.loop` has no upper one.
(declare-const s String)
(assert (str.in.re s ((_ re.loop 2) (str.to.re "ab"))))
(assert (str.in.re s (re.loop re.allchar 5 7)))
(assert (distinct s (as seq.empty String)))
(check-sat)
(get-value (s (seq.len s) (str.indexof s "b") (int.to.str 12)))

;! stdout: sat
;! stdout: ((s "ababab")
;! stdout:  ((seq.len s) 6)
;! stdout:  ((str.indexof s "b") 1)
;! stdout:  ((int.to.str 12) "12"))
