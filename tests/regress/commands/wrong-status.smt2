; An answer that contradicts `:status` fails the run.
(set-logic QF_UF)
(set-info :status unsat)
(check-sat)

;! stdout: sat
;! exit: 1
;! stderr: contradicts the declared `:status unsat`
