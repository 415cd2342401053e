//! Random finite systems, against a search through all their states.

use std::time::Duration;

use fastrand::Rng;
use smtls_terms::{Op, Property, Sort, StateVariable, Store, System, TermId};

use super::schedule::{Engine, check_with};
use super::{Certificate, Machine, Question, Verdict, certificate, prover::Context};
use crate::answer::Reason;
use crate::build::Builder;
use crate::eval::Evaluator;
use crate::limits::Limits;
use crate::model::{Model, Value};

/// Two integers from 0 to this, and two Booleans.
const TOP: i64 = 4;

struct Generator {
    build: Builder,
    random: Rng,
    now: Vec<TermId>,
}

impl Generator {
    fn number(&mut self, depth: u32) -> TermId {
        let (choice, literal) = (self.random.u32(..9), self.build.int(self.random.i64(1..=3)));
        if depth == 0 {
            return if choice < 3 { literal } else { self.now[self.random.usize(..2)] };
        }
        let [a, b] = [(); 2].map(|()| self.number(depth - 1));
        let (op, args) = match choice {
            0 => (Op::Sub, vec![a, b]),
            1 => (Op::Mul, vec![literal, a]),
            2 => (Op::IntDiv, vec![a, literal]),
            3..=5 => (Op::Ite, vec![self.formula(0), a, b]),
            _ => (Op::Add, vec![a, literal]),
        };
        self.build.op(op, Sort::int(), &args)
    }

    fn formula(&mut self, depth: u32) -> TermId {
        let (op, args) = match depth {
            0 if self.random.bool() => {
                return self.build.not_if(self.now[self.random.usize(2..4)], self.random.bool());
            }
            0 => {
                let ops = [Op::Eq, Op::Distinct, Op::Le, Op::Lt, Op::Ge, Op::Gt];
                (ops[self.random.usize(..6)], [self.now[self.random.usize(..2)], self.number(0)])
            }
            _ => {
                let ops = [Op::And, Op::Or, Op::Xor, Op::Implies];
                (ops[self.random.usize(..4)], [(); 2].map(|()| self.formula(depth - 1)))
            }
        };
        self.build.op(op, Sort::bool(), &args)
    }

    /// That `cells` have some particular values.
    fn point(&mut self, cells: &[TermId]) -> TermId {
        let pin = |&cell: &TermId| match self.build.store[cell].sort == Sort::bool() {
            true => self.build.not_if(cell, self.random.bool()),
            false => {
                let value = self.build.int(self.random.i64(0..=TOP));
                self.build.equal(cell, value)
            }
        };
        let parts: Vec<_> = cells.iter().map(pin).collect();
        self.build.and(&parts)
    }
}

fn generate(seed: u64) -> (Store, System, Vec<Property>) {
    let mut build = Builder::new(Store::default());
    let sorts = [Sort::int(), Sort::int(), Sort::bool(), Sort::bool()];
    let [(current, now), (primed, next)] = [(); 2].map(|()| build.fresh_variables(&sorts));
    let mut g = Generator { build, random: Rng::with_seed(seed), now: now.clone() };
    let mut updates = Vec::new();
    for (index, &cell) in next.iter().enumerate().take(g.random.usize(3..=4)) {
        let mut value = if index < 2 { g.number(2) } else { g.formula(1) };
        if index == 0 {
            // A counter makes for long traces.
            let (one, counts) = (g.build.int(1), g.formula(1));
            let more = g.build.op(Op::Add, Sort::int(), &[now[0], one]);
            value = g.build.ite(counts, more, value);
        }
        // Without this a step can leave the range, and the path ends.
        if index < 2 && g.random.u32(..4) > 0 {
            let size = g.build.int(TOP + 1);
            value = g.build.op(Op::Mod, Sort::int(), &[value, size]);
        }
        let op = if index < 2 && g.random.u32(..8) == 0 { Op::Le } else { Op::Eq };
        updates.push(g.build.op(op, Sort::bool(), &[cell, value]));
    }
    let variable = |index: usize| StateVariable {
        current: current[index],
        next: Some(primed[index]),
        range: (index < 2).then(|| (0.into(), TOP.into())),
    };
    let (init, trans) = (g.point(&now[..3]), g.build.and(&updates));
    let state = (0..4).map(variable).collect();
    let system = System { name: "s".into(), state, init, trans, assumes_ranges: true };
    let property = |size: usize| {
        let point = g.point(&now[..size]);
        Property { name: String::new(), formula: g.build.not(point) }
    };
    let properties = [1, 2, 3].map(property).into();
    (g.build.store, system, properties)
}

/// For each property, the number of states in a shortest trace that breaks it.
fn explore(store: &Store, system: &System, properties: &[Property]) -> Vec<Option<usize>> {
    let size = TOP + 1;
    let state = |n: i64| {
        let [x, y] = [n / 4 % size, n / 4 / size].map(|value| Value::Number(value.into()));
        [x, y, Value::Bool(n & 1 > 0), Value::Bool(n & 2 > 0)]
    };
    let model = Model::default();
    let mut evaluator = Evaluator::new(store, &model, &Limits::default());
    let mut holds = |formula, now: i64, next: i64| {
        for ((variable, now), next) in system.state.iter().zip(state(now)).zip(state(next)) {
            evaluator.assign(variable.current, now);
            evaluator.assign(variable.next.unwrap(), next);
        }
        evaluator.holds(formula).unwrap()
    };
    let (mut frontier, mut unseen): (Vec<_>, Vec<_>) =
        (0..4 * size * size).partition(|&n| holds(system.init, n, n));
    let (mut shortest, mut length) = (vec![None; properties.len()], 1);
    while !frontier.is_empty() {
        for (property, found) in properties.iter().zip(&mut shortest) {
            *found = found
                .or(frontier.iter().any(|&n| !holds(property.formula, n, n)).then_some(length));
        }
        (frontier, unseen) =
            unseen.iter().partition(|&&to| frontier.iter().any(|&n| holds(system.trans, n, to)));
        length += 1;
    }
    shortest
}

fn compare(engines: &[Engine]) {
    let cases = std::env::var("SMTLS_CASES").map_or(60, |count| count.parse().unwrap());
    let (mut valid, mut deep) = (0, 0);
    for seed in 0..cases {
        let (store, system, properties) = &generate(seed);
        let expected = explore(store, system, properties);
        let question = Question { store, system, properties, assertions: &[], declared: &[] };
        let (limits, mut found) = (Limits::default().within(Duration::from_secs(120)), Vec::new());
        let mut note = |conclusion: super::Conclusion| {
            let length = match conclusion.verdict {
                Verdict::Valid(..) => None,
                Verdict::Invalid(trace) => Some(trace.steps.len()),
                Verdict::Unknown { reason, .. } => panic!("seed {seed}: {reason:?}"),
            };
            found.push((conclusion.property, length));
        };
        check_with(engines, &question, None, &limits, &mut note).unwrap();
        found.sort();
        assert_eq!(found, expected.iter().copied().enumerate().collect::<Vec<_>>(), "seed {seed}");
        valid += expected.iter().filter(|length| length.is_none()).count();
        deep += expected.iter().filter(|&&length| length > Some(3)).count();
    }
    assert!(valid > 5 && deep > 5, "{valid} valid, {deep} deep");
}

#[test]
fn all_engines_agree_with_explicit_search() {
    compare(&[
        Engine::Bounded,
        Engine::Counting,
        Engine::Induction,
        Engine::Invariants,
        Engine::Pdr,
    ]);
}

#[test]
fn ic3_agrees_with_explicit_search() {
    compare(&[Engine::Pdr]);
}

#[test]
fn false_evidence_is_rejected() {
    let mut rejected = 0;
    for seed in 0..20 {
        let (store, system, properties) = &generate(seed);
        let question = Question { store, system, properties, assertions: &[], declared: &[] };
        let limits = Limits::default();
        let cx = &mut Context::new(Machine::new(&question, &limits).unwrap(), None, &limits);
        for (property, shortest) in explore(store, system, properties).into_iter().enumerate() {
            if shortest.is_none() {
                // In the empty model every variable keeps its first value.
                let trace = (&Model::default(), 2);
                let replayed =
                    certificate::replay(&question, &mut cx.machine, property, trace, &limits);
                assert!(matches!(replayed, Err(Reason::Internal(_))));
                continue;
            }
            let [yes, no] = [true, false].map(|value| cx.machine.build.bool(value));
            for invariant in [yes, no, cx.machine.flat.properties[property]] {
                let checked =
                    Certificate { invariants: vec![invariant], depth: 2 }.check(cx, property);
                assert!(matches!(checked, Err(Reason::Internal(_))), "seed {seed}");
                rejected += 1;
            }
        }
    }
    assert!(rejected > 10);
}
