; A format beyond the limits gives `unknown`, and says which.
(declare-const x (_ FloatingPoint 60 5))
(assert (fp.isNormal (fp.add RNE x (_ +zero 60 5))))
(check-sat)

;! stdout: unknown
;! stderr: does not decide `(_ +zero 60 5)`
