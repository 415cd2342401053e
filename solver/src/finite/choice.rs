//! Grounded terms that are not formulas: a literal for each value that the term can have.

use std::collections::BTreeMap;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::circuit::Circuit;
use crate::sat::Lit;

/// Codes of values in increasing order, each with the literal that says the term has it.
/// Exactly one of these is true.
pub type Options = SmallVec<[(i64, Lit); 1]>;

#[derive(Clone, Debug)]
pub enum Choice {
    Known(i64),
    Open(Rc<Open>),
}

#[derive(Debug)]
pub struct Open {
    options: Vec<(i64, Lit)>,
    /// For sums of small terms, "at least this value" for each option. Bounds propagate through
    /// these, and not through the options.
    ladder: Option<Vec<Lit>>,
}

impl Choice {
    pub fn new(options: impl IntoIterator<Item = (i64, Lit)>) -> Choice {
        let mut kept = Vec::new();
        for (code, lit) in options {
            match lit {
                Lit::TRUE => return Choice::Known(code),
                Lit::FALSE => {}
                _ => kept.push((code, lit)),
            }
        }
        match kept[..] {
            // No option is left only when the assertions are already contradictory.
            [] => Choice::Known(0),
            [(code, _)] => Choice::Known(code),
            _ => Choice::Open(Rc::new(Open { options: kept, ladder: None })),
        }
    }

    /// 1 when `lit` is true, and otherwise 0.
    pub fn bit(lit: Lit) -> Choice {
        Choice::new([(0, !lit), (1, lit)])
    }

    pub fn options(&self) -> Options {
        match self {
            Choice::Known(code) => smallvec![(*code, Lit::TRUE)],
            Choice::Open(open) => Options::from_slice(&open.options),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Choice::Known(_) => 1,
            Choice::Open(open) => open.options.len(),
        }
    }

    pub fn is(&self, code: i64) -> Lit {
        match self {
            Choice::Known(known) => Lit::constant(*known == code),
            Choice::Open(open) => (open.options.binary_search_by_key(&code, |option| option.0))
                .map_or(Lit::FALSE, |index| open.options[index].1),
        }
    }

    fn ladder(&self) -> Option<Vec<Lit>> {
        match self {
            Choice::Known(_) => Some(vec![Lit::TRUE]),
            Choice::Open(open) if open.options.len() == 2 && open.ladder.is_none() => {
                Some(vec![Lit::TRUE, open.options[1].1])
            }
            Choice::Open(open) => open.ladder.clone(),
        }
    }
}

fn codes<'a>(choices: impl IntoIterator<Item = &'a Choice>) -> Vec<i64> {
    let mut codes = Vec::new();
    for choice in choices {
        match choice {
            Choice::Known(code) => codes.push(*code),
            Choice::Open(open) => codes.extend(open.options.iter().map(|option| option.0)),
        }
    }
    codes.sort_unstable();
    codes.dedup();
    codes
}

impl Circuit {
    /// The choice of the one case whose guard is true.
    pub fn choose(&mut self, cases: &[(Lit, Choice)]) -> Choice {
        if let [(_, only)] = cases {
            return only.clone();
        }
        let codes = codes(cases.iter().map(|(_, choice)| choice));
        let listed: usize = cases.iter().map(|(_, choice)| choice.len()).sum();
        if codes.len() * cases.len() <= 4 * listed.max(16) {
            return Choice::new(codes.into_iter().map(|code| {
                (code, self.select(cases.iter().map(|(guard, choice)| (*guard, choice.is(code)))))
            }));
        }
        // Few cases share a value, so it is shorter to list those that do.
        let mut ways: BTreeMap<i64, Vec<Lit>> = BTreeMap::new();
        for (guard, choice) in cases {
            for (code, lit) in choice.options() {
                ways.entry(code).or_default().push(self.and([*guard, lit]));
            }
        }
        Choice::new(ways.into_iter().map(|(code, ways)| (code, self.or(ways))))
    }

    pub fn same(&mut self, left: &Choice, right: &Choice) -> Lit {
        match (left, right) {
            (Choice::Known(code), other) | (other, Choice::Known(code)) => other.is(*code),
            _ => {
                let pair = |code| (left.is(code), right.is(code));
                self.equal(&codes([left, right]).into_iter().map(pair).collect::<Vec<_>>())
            }
        }
    }

    /// `None` when `function` has no value for some option.
    pub fn map(&mut self, arg: &Choice, function: impl Fn(i64) -> Option<i64>) -> Option<Choice> {
        if let Choice::Known(code) = arg {
            return function(*code).map(Choice::Known);
        }
        let mut ways: BTreeMap<i64, SmallVec<[Lit; 2]>> = BTreeMap::new();
        for (code, lit) in arg.options() {
            ways.entry(function(code)?).or_default().push(lit);
        }
        Some(Choice::new(ways.into_iter().map(|(code, ways)| (code, self.or(ways)))))
    }

    /// `None` on overflow.
    pub fn combine(
        &mut self,
        left: &Choice,
        right: &Choice,
        function: fn(i64, i64) -> Option<i64>,
    ) -> Option<Choice> {
        if let Choice::Known(b) = *right {
            return self.map(left, |a| function(a, b));
        }
        let case = |(a, guard)| Some((guard, self.map(right, |b| function(a, b))?));
        let cases: Vec<_> = left.options().into_iter().map(case).collect::<Option<_>>()?;
        Some(self.choose(&cases))
    }

    /// `None` on overflow.
    pub fn sum(&mut self, terms: &[Choice]) -> Option<Choice> {
        let (left, right) = match terms {
            [] => return Some(Choice::Known(0)),
            [only] => return Some(only.clone()),
            [Choice::Known(a), Choice::Known(b)] => return a.checked_add(*b).map(Choice::Known),
            _ => terms.split_at(terms.len() / 2),
        };
        let (left, right) = (self.sum(left)?, self.sum(right)?);
        let (Some(left_rungs), Some(right_rungs)) = (left.ladder(), right.ladder()) else {
            return self.combine(&left, &right, i64::checked_add);
        };
        let mut ways: BTreeMap<i64, Vec<Lit>> = BTreeMap::new();
        for ((a, _), &a_reached) in left.options().into_iter().zip(&left_rungs) {
            for ((b, _), &b_reached) in right.options().into_iter().zip(&right_rungs) {
                ways.entry(a.checked_add(b)?).or_default().push(self.and([a_reached, b_reached]));
            }
        }
        let (mut options, mut ladder, mut higher) = (Vec::new(), Vec::new(), Lit::FALSE);
        for (code, ways) in ways.into_iter().rev() {
            let reached = self.or(ways.into_iter().chain([higher]));
            options.push((code, self.and([reached, !higher])));
            ladder.push(reached);
            higher = reached;
        }
        options.reverse();
        ladder.reverse();
        Some(match options[..] {
            [(code, _)] => Choice::Known(code),
            _ => Choice::Open(Rc::new(Open { options, ladder: Some(ladder) })),
        })
    }

    /// For each option, whether the term has at least that value.
    fn rungs(&mut self, choice: &Choice) -> Vec<Lit> {
        choice.ladder().unwrap_or_else(|| {
            let mut rungs = vec![Lit::TRUE; choice.len()];
            let mut higher = Lit::FALSE;
            for (index, (_, lit)) in choice.options().into_iter().enumerate().skip(1).rev() {
                higher = self.or([lit, higher]);
                rungs[index] = higher;
            }
            rungs
        })
    }

    pub fn at_most(&mut self, left: &Choice, right: &Choice) -> Lit {
        if let (Choice::Known(left), Choice::Known(right)) = (left, right) {
            return Lit::constant(left <= right);
        }
        let (left_rungs, right_rungs) = (self.rungs(left), self.rungs(right));
        let right = right.options();
        let mut steps = Vec::new();
        let mut previous = None;
        // Whatever the left side reaches, the right side reaches too.
        for ((code, _), reached) in left.options().into_iter().zip(left_rungs) {
            let needed = right.partition_point(|option| option.0 < code);
            if previous.replace(needed) != Some(needed) {
                let matched = right_rungs.get(needed).copied().unwrap_or(Lit::FALSE);
                steps.push(self.or([!reached, matched]));
            }
        }
        self.and(steps)
    }
}
