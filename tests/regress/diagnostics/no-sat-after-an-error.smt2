; Dropping the faulty assertion would leave a satisfiable script.
(set-logic QF_LIA)
(declare-const total Int)
(assert (> totl 0))
(check-sat)

;! stdout: (error "line 4 column 12: unknown name `totl`")
;! stdout: (error "not answered, because the script has errors")
;! exit: 1
;! check: 4:12: error[unknown-name]: unknown name `totl` (did you mean `total`?)
