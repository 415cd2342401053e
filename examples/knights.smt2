; Knights always tell the truth, and knaves always lie. Who is who?
(set-option :produce-models true)
(set-logic QF_UF)

; True of a knight.
(declare-const a Bool)
(declare-const b Bool)
(declare-const c Bool)

; A says: "We are all knaves."
(assert (= a (not (or a b c))))
; B says: "Exactly one of us is a knight."
(assert (= b (and (xor a b c) (not (and a b c)))))

(check-sat)
(get-model)
