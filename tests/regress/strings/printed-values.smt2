; A backslash is escaped only where it would start an escape, and a language is printed as written.
(declare-const s String)
(declare-const n Int)
(declare-const r RegLan)
(assert (= (str.++ s "!") (str.++ "\u{5c}" "u{41}\""\u{e9}!")))
(assert (= r ((_ re.loop 2 3) (re.range "0" "9"))))
(assert (and (str.in_re (str.from_int n) r) (> n 998)))
(check-sat)
(get-value (s n r))

;! stdout: sat
;! stdout: ((s "\u{5c}u{41}\""\u{e9}")
;! stdout:  (n 999)
;! stdout:  (r ((_ re.loop 2 3) (re.range "0" "9"))))
