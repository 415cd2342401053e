; Only `declare-var` makes a variable.
(declare-rel r (Int))
(declare-const n Int)
(rule (r n))
(query r)

;! stdout: unknown
;! stderr: Horn clauses with `n`, which is declared but is no relation
