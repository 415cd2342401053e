; An optimum can be attained, only approached, or infinite.
(set-option :opt.priority box)
(declare-const x Real)
(declare-const n Int)
(declare-const b (_ BitVec 8))
(assert (and (< 0.0 x) (<= (* 2.0 x) 5.0) (> n (- 3)) (bvugt b #x10)))
(maximize x)
(minimize x)
(maximize (- 1.0 x))
(minimize n)
(maximize n)
(minimize (- n))
(minimize b)
(maximize (bvand b #xf0))
(check-sat)
(get-objectives)
(get-value (x))

;! stdout:
