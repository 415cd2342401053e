; As clauses, the first query would be a fact, and the last rule would answer every query.
(declare-rel r (Int))
(declare-var n Int)
(rule (r 0))
(query (not (r 1)))
(rule (=> (r n) (> n 0)))
(query (r 5))

;! stdout: unknown
;! stdout: unknown
;! stderr: a query with a negated relation
;! stderr: a rule that concludes no relation
