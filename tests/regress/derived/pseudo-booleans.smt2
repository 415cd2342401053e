; Counts and weighted counts of formulas.
(declare-const p Bool)
(declare-const q Bool)
(declare-const r Bool)
(assert ((_ at-most 2) p q r))
(assert ((_ pbge 2 3 -2 1) p q r))
(assert ((_ at-least 1) q r))
(assert ((_ pbeq 4 3 2 1) p q r))
(check-sat)
(get-value (p q r))

;! stdout: sat
;! stdout: ((p true)
;! stdout:  (q false)
;! stdout:  (r true))
