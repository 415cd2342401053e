; A script without the rules would ask something else.
(declare-rel r (Int))
(rule (r 0))
(query r)

;! args: export
;! exit: 1
;! stderr: a script with `rule` cannot be exported
