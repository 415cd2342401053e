//! Unfolds definitions, removes `=>`, and writes out the overflow rule of `(Int n)`, so that
//! what follows reads formulas classically.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smtls_terms::{
    Definition, FunctionId, Op, Sort, Term, TermId, TermKind, VariableId, with_stack,
};

use super::Bounds;
use crate::answer::Reason;
use crate::build::Builder;
use crate::limits::{Limits, UnfoldingLimit};

const BYTES_PER_TERM: u64 = 300;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Piece {
    /// Overflow plays no part.
    Plain(TermId),
    /// When a formula holds, and when its negation does. Both may, or neither.
    Formula { holds: TermId, denied: TermId },
    /// A value, and when the comparison above it passes or fails whatever the values. Failing wins.
    Operand { value: TermId, passes: TermId, fails: TermId },
}

impl Piece {
    fn value(self) -> TermId {
        match self {
            Piece::Plain(value) | Piece::Operand { value, .. } => value,
            Piece::Formula { holds, .. } => holds,
        }
    }
}

/// What a variable stands for, and whether that holds a universally bound Int.
type Binding = (Piece, bool);

pub fn normalise(
    builder: &mut Builder,
    bounds: &Bounds,
    formulas: &[TermId],
    limits: &Limits,
) -> Result<Vec<TermId>, Reason> {
    let mut pass = Pass {
        unfolding: UnfoldingLimit::of(&builder.store),
        builder,
        ints: bounds.ints(),
        limits,
        steps: 0,
        bindings: FxHashMap::default(),
        done: FxHashMap::default(),
        relations: FxHashMap::default(),
    };
    formulas.iter().map(|&formula| Ok(pass.piece(formula)?.value())).collect()
}

struct Pass<'a> {
    builder: &'a mut Builder,
    ints: Option<RangeInclusive<i64>>,
    limits: &'a Limits,
    unfolding: UnfoldingLimit,
    steps: u32,
    bindings: FxHashMap<VariableId, Binding>,
    done: FxHashMap<(TermId, SmallVec<[Binding; 2]>), Piece>,
    relations: FxHashMap<FunctionId, FunctionId>,
}

impl Pass<'_> {
    fn piece(&mut self, id: TermId) -> Result<Piece, Reason> {
        let free = self.builder.free(id);
        let key = (id, free.iter().filter_map(|v| self.bindings.get(v).copied()).collect());
        if let Some(&known) = self.done.get(&key) {
            return Ok(known);
        }
        self.limits.tick(&mut self.steps)?;
        self.unfolding.check(self.done.len())?;
        let bytes = self.done.len() as u64 * BYTES_PER_TERM;
        self.limits.check_memory(bytes, "the unfolding of the definitions")?;
        let piece = with_stack(|| self.compute(id))?;
        self.done.insert(key, piece);
        Ok(piece)
    }

    fn under(
        &mut self,
        variables: &[VariableId],
        bindings: Vec<Binding>,
        body: TermId,
    ) -> Result<Piece, Reason> {
        let saved: Vec<_> =
            variables.iter().zip(bindings).map(|(&v, new)| self.bindings.insert(v, new)).collect();
        let piece = self.piece(body);
        for (&variable, old) in variables.iter().zip(saved) {
            self.bindings.remove(&variable);
            self.bindings.extend(old.map(|old| (variable, old)));
        }
        piece
    }

    /// The body with the variables standing for themselves.
    fn open(
        &mut self,
        bound: &[VariableId],
        body: TermId,
        universal: bool,
    ) -> Result<Piece, Reason> {
        let universal = universal && self.ints.is_some();
        let bindings = bound.iter().map(|&variable| {
            let is_int = self.builder.store[variable].sort == Sort::int();
            (Piece::Plain(self.builder.variable(variable)), universal && is_int)
        });
        let bindings = bindings.collect();
        self.under(bound, bindings, body)
    }

    fn is_universal(&mut self, term: TermId) -> bool {
        self.builder
            .free(term)
            .iter()
            .any(|v| self.bindings.get(v).is_some_and(|binding| binding.1))
    }

    fn compute(&mut self, id: TermId) -> Result<Piece, Reason> {
        let term = self.builder.store[id].clone();
        match &term.kind {
            TermKind::Variable(variable) => {
                return Ok(self.bindings.get(variable).map_or(Piece::Plain(id), |bound| bound.0));
            }
            TermKind::Forall(bound) => return self.quantifier(true, bound, term.args[0]),
            TermKind::Exists(bound) => return self.quantifier(false, bound, term.args[0]),
            TermKind::Unsupported(phrase) => {
                return Err(Reason::Unsupported { cause: phrase.to_string(), term: Some(id) });
            }
            _ => {}
        }
        let args: Vec<Piece> =
            term.args.iter().map(|&arg| self.piece(arg)).collect::<Result<_, _>>()?;
        let mut kind = term.kind.clone();
        match &mut kind {
            TermKind::Op(op @ (Op::Not | Op::And | Op::Or | Op::Implies), _) => {
                return Ok(self.connective(*op, args));
            }
            TermKind::Op(Op::Ite, _) => return Ok(self.ite(args[0], args[1], args[2])),
            TermKind::Call(function) => {
                if let Some(Definition { params, body, .. }) = self.definition(*function)? {
                    let universal = term.args.iter().map(|&arg| self.is_universal(arg));
                    let bindings = args.into_iter().zip(universal).collect();
                    return self.under(&params, bindings, body);
                }
            }
            TermKind::Closure { relation, .. } | TermKind::Cardinality(relation) => {
                *relation = self.relation(*relation)?;
            }
            _ => {}
        }
        Ok(self.application(&Term { kind, ..term }, &args))
    }

    fn definition(&self, function: FunctionId) -> Result<Option<Definition>, Reason> {
        let function = &self.builder.store[function];
        if function.definition.as_ref().is_some_and(|definition| definition.recursive) {
            let cause = format!("the recursive definition of `{}`", function.name);
            return Err(Reason::Unsupported { cause, term: None });
        }
        Ok(function.definition.clone())
    }

    /// A defined relation stays a definition, with a normal body.
    fn relation(&mut self, function: FunctionId) -> Result<FunctionId, Reason> {
        if let Some(&known) = self.relations.get(&function) {
            return Ok(known);
        }
        let Some(Definition { params, body, .. }) = self.definition(function)? else {
            return Ok(function);
        };
        let body = self.open(&params, body, false)?.value();
        let normal = self.builder.define(self.builder.store[function].name.clone(), &params, body);
        self.relations.insert(function, normal);
        Ok(normal)
    }

    fn denied(&mut self, formula: Piece) -> TermId {
        match formula {
            Piece::Formula { denied, .. } => denied,
            _ => self.builder.not(formula.value()),
        }
    }

    fn negate(&mut self, formula: Piece) -> Piece {
        match formula {
            Piece::Formula { holds, denied } => Piece::Formula { holds: denied, denied: holds },
            _ => Piece::Plain(self.builder.not(formula.value())),
        }
    }

    fn connective(&mut self, op: Op, mut args: Vec<Piece>) -> Piece {
        let negated = match op {
            Op::Not => return self.negate(args[0]),
            Op::Implies => args.len() - 1,
            _ => 0,
        };
        for arg in &mut args[..negated] {
            *arg = self.negate(*arg);
        }
        let (join, dual): (fn(&mut Builder, &[TermId]) -> TermId, _) = match op {
            Op::And => (Builder::and, Builder::or as fn(&mut Builder, &[TermId]) -> TermId),
            _ => (Builder::or, Builder::and),
        };
        let holds = join(self.builder, &args.iter().map(|arg| arg.value()).collect::<Vec<_>>());
        if args.iter().all(|arg| matches!(arg, Piece::Plain(_))) {
            return Piece::Plain(holds);
        }
        let denials: Vec<_> = args.into_iter().map(|arg| self.denied(arg)).collect();
        Piece::Formula { holds, denied: dual(self.builder, &denials) }
    }

    fn quantifier(
        &mut self,
        forall: bool,
        bound: &[VariableId],
        body: TermId,
    ) -> Result<Piece, Reason> {
        // Negation turns an existential variable into a universal one, and the reverse.
        let (asserted, negated) =
            (self.open(bound, body, forall)?, self.open(bound, body, !forall)?);
        let holds = self.builder.quantify(forall, bound, asserted.value());
        if asserted == negated && matches!(asserted, Piece::Plain(_)) {
            return Ok(Piece::Plain(holds));
        }
        let denied = self.denied(negated);
        Ok(Piece::Formula { holds, denied: self.builder.quantify(!forall, bound, denied) })
    }

    /// When the piece makes a comparison above it pass, and when fail.
    fn overflow(&mut self, piece: Piece) -> (TermId, TermId) {
        match piece {
            Piece::Plain(_) => (self.builder.bool(false), self.builder.bool(false)),
            Piece::Operand { passes, fails, .. } => (passes, fails),
            Piece::Formula { holds, denied } => {
                let either = self.builder.or(&[holds, denied]);
                (self.builder.and(&[holds, denied]), self.builder.not(either))
            }
        }
    }

    fn piece_with_overflow(&mut self, value: TermId, passes: TermId, fails: TermId) -> Piece {
        if [passes, fails].map(|term| self.builder.as_bool(term)) == [Some(false); 2] {
            return Piece::Plain(value);
        }
        if self.builder.store[value].sort != Sort::bool() {
            return Piece::Operand { value, passes, fails };
        }
        let defined = self.builder.not(fails);
        let [holds, denied] = [value, self.builder.not(value)].map(|formula| {
            let excused = self.builder.or(&[passes, formula]);
            self.builder.and(&[defined, excused])
        });
        Piece::Formula { holds, denied }
    }

    fn ite(&mut self, condition: Piece, yes: Piece, no: Piece) -> Piece {
        let chosen = condition.value();
        let value = self.builder.ite(chosen, yes.value(), no.value());
        let [own, yes, no] = [condition, yes, no].map(|piece| self.overflow(piece));
        let passes = self.builder.ite(chosen, yes.0, no.0);
        let passes = self.builder.or(&[own.0, passes]);
        let (fails, decided) = (self.builder.ite(chosen, yes.1, no.1), self.builder.not(own.0));
        let fails = self.builder.and(&[decided, fails]);
        let fails = self.builder.or(&[own.1, fails]);
        self.piece_with_overflow(value, passes, fails)
    }

    /// `term` has the original arguments, and `args` their pieces.
    fn application(&mut self, term: &Term, args: &[Piece]) -> Piece {
        use Op::{Distinct, Eq, Ge, Gt, Le, Lt};
        let values: Vec<_> = args.iter().map(|arg| arg.value()).collect();
        let value = self.builder.term(term.kind.clone(), term.sort, &values);
        let Some(ints) = self.ints.clone() else { return Piece::Plain(value) };
        let checked = matches!(
            term.kind,
            TermKind::Op(Eq | Distinct | Le | Lt | Ge | Gt, _)
                | TermKind::Call(_)
                | TermKind::Closure { .. }
        );
        let (mut passes, mut fails) = (Vec::new(), Vec::new());
        for (&original, &arg) in term.args.iter().zip(args) {
            let inner = self.overflow(arg);
            passes.push(inner.0);
            fails.push(inner.1);
            if checked && self.builder.store[original].sort == Sort::int() {
                let inside = self.in_range(arg.value(), &ints);
                let excused = self.builder.or(&[inner.0, inside]);
                let outside = self.builder.not(excused);
                if self.is_universal(original) { &mut passes } else { &mut fails }.push(outside);
            }
        }
        let (passes, fails) = (self.builder.or(&passes), self.builder.or(&fails));
        self.piece_with_overflow(value, passes, fails)
    }

    fn in_range(&mut self, term: TermId, ints: &RangeInclusive<i64>) -> TermId {
        match &self.builder.store[term].kind {
            TermKind::Variable(_) | TermKind::Call(_) => self.builder.bool(true),
            TermKind::Number(number) => {
                let inside = i64::try_from(number.numerator()).is_ok_and(|n| ints.contains(&n));
                self.builder.bool(inside)
            }
            _ => between(self.builder, term, ints),
        }
    }
}

pub fn between(builder: &mut Builder, term: TermId, range: &RangeInclusive<i64>) -> TermId {
    let (low, high) = (builder.int(*range.start()), builder.int(*range.end()));
    builder.op(Op::Le, Sort::bool(), &[low, term, high])
}
