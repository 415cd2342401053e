; A negative weight rewards a false formula.
(declare-const p Bool)
(declare-const q Bool)
(assert (= p q))
(assert-soft p :weight -3 :id all)
(assert-soft q :weight 2 :id all)
(check-sat)
(get-objectives)

;! stdout: sat
;! stdout: (objectives
;! stdout:  (all (- 1))
;! stdout: )
