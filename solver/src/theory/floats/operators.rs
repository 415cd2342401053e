//! The standard's floating-point operators as the engine's, and the values of those.
//!
//! Where the standard leaves a result open, an uninterpreted function of the arguments gives it.

use smtls_terms::{Format, Op, RoundingMode, Sort, UBig};

use super::circuits::{self, Builder, Operand};
use crate::limits::Limits;
use crate::model::Value;
use crate::sat::{Circuit, Lit};
use crate::term::operators::{Application, chain};
use crate::term::{Args, Kind, Symbol, Term, Terms};

pub fn translate(terms: &mut Terms, application: &Application<'_>) -> Option<Term> {
    let Application { op, args, sort, .. } = *application;
    if !op.is_of_floats() {
        return None;
    }
    let (a, b) = (args[0], args[args.len() - 1]);
    Some(match op {
        Op::Fp => {
            let word = terms.concat(args);
            terms.float_op(Op::Fp, &[word], sort)
        }
        Op::ToFp if args.len() == 1 => terms.float_op(Op::Fp, args, sort),
        Op::FpSub => {
            let negated = terms.float_op(Op::FpNeg, &[b], sort);
            terms.float_op(Op::FpAdd, &[a, args[1], negated], sort)
        }
        Op::FpLt => chain(terms, args, &Terms::float_less),
        Op::FpGt => chain(terms, args, &|terms, a, b| terms.float_less(b, a)),
        Op::FpLeq => chain(terms, args, &Terms::float_at_most),
        Op::FpGeq => chain(terms, args, &|terms, a, b| terms.float_at_most(b, a)),
        Op::FpEq => chain(terms, args, &Terms::float_equal),
        Op::FpIsNan => terms.is_nan(a),
        Op::FpIsPositive => {
            let neither = [!terms.is_nan(a), !terms.float_test(Op::FpIsNegative, a)];
            terms.and(&neither)
        }
        Op::FpMin | Op::FpMax => extremum(terms, op, a, b),
        Op::FpToUbv | Op::FpToSbv => {
            let width = sort.width()?;
            let flagged = terms.float_op(op, args, Sort::bit_vector(width + 1));
            let (fits, word) = (terms.bit_is_set(flagged, width), terms.extract(flagged, 0, width));
            let open = terms.open_float(op, args, sort);
            terms.ite(fits, word, open)
        }
        Op::FpToReal => {
            let (is_finite, real) = (terms.is_finite(a), terms.float_op(op, args, sort));
            let open = terms.open_float(op, args, sort);
            terms.ite(is_finite, real, open)
        }
        Op::FpToIeeeBv => {
            let format = terms.format(a);
            let (is_nan, nan) = (terms.is_nan(a), terms.float(format.nan(), terms.sort(a)));
            let open = terms.open_float(op, &[nan], sort);
            let denoted = terms.float_op(Op::Fp, &[open], terms.sort(a));
            let (is_permitted, bits) = (terms.is_nan(denoted), terms.float_op(op, args, sort));
            let is_open = terms.and(&[is_nan, is_permitted]);
            terms.ite(is_open, open, bits)
        }
        _ => terms.float_op(op, args, sort),
    })
}

fn extremum(terms: &mut Terms, op: Op, a: Term, b: Term) -> Term {
    let sort = terms.sort(a);
    let is_better = if op == Op::FpMin { terms.float_less(b, a) } else { terms.float_less(a, b) };
    let either = [is_better, terms.is_nan(a)];
    let takes_second = terms.or(&either);
    let mut result = terms.ite(takes_second, b, a);
    let [plus, minus] = [UBig::ZERO, terms.format(a).sign()].map(|bits| terms.float(bits, sort));
    for zeros in [[plus, minus], [minus, plus]] {
        let both = [terms.eq(a, zeros[0]), terms.eq(b, zeros[1])];
        let (applies, open) = (terms.and(&both), terms.open_float(op, &zeros, sort));
        let is_minus = terms.eq(open, minus);
        let zero = terms.ite(is_minus, minus, plus);
        result = terms.ite(applies, zero, result);
    }
    result
}

impl Terms {
    /// A float or a rounding mode, by its canonical bits.
    pub fn float(&mut self, bits: UBig, sort: Sort) -> Term {
        let word = self.word(bits, circuits::width(sort) as u32);
        self.make(Kind::FloatValue, sort, &[word])
    }

    pub fn as_float(&self, term: Term) -> Option<&UBig> {
        (self.kind(term) == Kind::FloatValue).then(|| self.unsigned(self.args(term)[0]))
    }

    pub(super) fn format(&self, float: Term) -> Format {
        Format::of(self.sort(float)).expect("terms are well sorted")
    }

    fn open_float(&mut self, op: Op, args: &[Term], to: Sort) -> Term {
        let from = self.sort(args[args.len() - 1]);
        let function = self.symbol(Symbol::OpenFloat { op, from, to }, to);
        self.make(function, to, args)
    }

    pub(super) fn float_test(&mut self, op: Op, float: Term) -> Term {
        self.float_op(op, &[float], Sort::bool())
    }

    pub(super) fn is_nan(&mut self, float: Term) -> Term {
        let nan = self.float(self.format(float).nan(), self.sort(float));
        self.eq(float, nan)
    }

    pub(super) fn is_finite(&mut self, float: Term) -> Term {
        let neither = [!self.is_nan(float), !self.float_test(Op::FpIsInfinite, float)];
        self.and(&neither)
    }

    pub(super) fn float_less(&mut self, a: Term, b: Term) -> Term {
        self.float_op(Op::FpLt, &[a, b], Sort::bool())
    }

    fn float_at_most(&mut self, a: Term, b: Term) -> Term {
        let none = [!self.is_nan(a), !self.is_nan(b), !self.float_less(b, a)];
        self.and(&none)
    }

    fn float_equal(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = if self.is_value(a) { (b, a) } else { (a, b) };
        let zeros = [a, b].map(|side| self.float_test(Op::FpIsZero, side));
        let same = [self.eq(a, b), !self.is_nan(b)];
        let either = [self.and(&zeros), self.and(&same)];
        self.or(&either)
    }

    /// A primitive operator, simplified.
    pub(super) fn float_op(&mut self, op: Op, args: &[Term], sort: Sort) -> Term {
        let literal = |&arg: &Term| {
            let bits = self.as_float(arg).or(self.as_word(arg)).cloned().map(Value::BitVector);
            bits.or_else(|| Some(Value::Number(self.as_number(arg)?.to_big())))
        };
        let values: Option<Vec<Value>> = args.iter().map(literal).collect();
        if let Some(value) = values.and_then(|values| evaluate(self, op, args, &values, sort)) {
            return self.of_value(&value, sort, &Terms::element);
        }
        let (mut args, last) = (Args::from_slice(args), args[args.len() - 1]);
        match (op, self.kind(last)) {
            (Op::FpNeg, Kind::Float(Op::FpNeg)) | (Op::Fp, Kind::Float(Op::FpToIeeeBv))
                if self.sort(self.args(last)[0]) == sort =>
            {
                return self.args(last)[0];
            }
            (Op::ToFp, _) if self.sort(last) == sort => return last,
            (Op::FpLt, _) if args[0] == last => return Term::FALSE,
            (Op::FpAdd | Op::FpMul | Op::FpFma, _) => args[1..3].sort_unstable(),
            _ => {}
        }
        self.make(Kind::Float(op), sort, &args)
    }
}

/// The value of a primitive operator, where `args` have `values`. `None` for an irrational one.
pub fn evaluate(
    terms: &Terms,
    op: Op,
    args: &[Term],
    values: &[Value],
    sort: Sort,
) -> Option<Value> {
    if op == Op::FpToReal {
        return Some(Value::Number(super::reals::real(terms.format(args[0]), values[0].bits())));
    }
    let mut circuit = Circuit::default();
    let word = |(&arg, value): (&Term, &Value)| match (value, terms.width(arg)) {
        (Value::BitVector(bits), 0) => {
            circuit.constant_word(bits, circuits::width(terms.sort(arg)))
        }
        (Value::BitVector(bits), width) => circuit.constant_word(bits, width as usize),
        _ => vec![],
    };
    let words: Vec<_> = args.iter().zip(values).map(word).collect();
    let operands = (0..args.len()).map(|place| match &values[place] {
        Value::Number(real) => Some(Operand::Real(real)),
        Value::BitVector(_) => Some(Operand::Bits(terms.sort(args[place]), &words[place])),
        _ => None,
    });
    let operands: Vec<_> = operands.collect::<Option<_>>()?;
    // Constants make no gates.
    let limits = &Limits { memory: u64::MAX, ..Limits::default() };
    let mut builder = Builder { circuit: &mut circuit, limits, is_sketch: false };
    let word = builder.build(op, &operands, sort).ok()?;
    Some(match sort == Sort::bool() {
        true => Value::Bool(word[0] == Lit::TRUE),
        false => Value::BitVector(number(&word, |bit| bit == Lit::TRUE)),
    })
}

pub fn number(word: &[Lit], is_set: impl Fn(Lit) -> bool) -> UBig {
    let byte = |bits: &[Lit]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(is_set(bit)));
    UBig::from_le_bytes(&word.chunks(8).map(byte).collect::<Vec<_>>())
}

pub fn is_mode(terms: &mut Terms, term: Term, mode: RoundingMode) -> Term {
    let mode = terms.float(mode.bits(), terms.sort(term));
    terms.eq(term, mode)
}
