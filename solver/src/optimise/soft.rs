//! Soft constraints, by the core-guided algorithm OLL (Andres et al. 2012; Morgado et al. 2014).
//!
//! The cost of any model is a lower bound plus the weights of the wishes that it breaks. A core
//! must lose one member, so its least weight moves to the bound, and the wish that it loses no
//! second takes their place. A model that grants all wishes therefore has the least cost.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smtls_terms::{RBig, TermId};

use super::search::Search;
use super::{Goal, Shortfall};
use crate::answer::Reason;
use crate::build::Builder;

/// Larger cores are taken as they come.
const LARGEST_MINIMISED: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Wish {
    Holds(TermId),
    /// Of the core with this number, at most so many members are false.
    LosesAtMost(usize, usize),
}

/// A sequential counter, built one row at a time.
struct Counter {
    members: Vec<TermId>,
    /// In row `k`, whether more than `k` are false among the members up to each place.
    rows: Vec<Vec<TermId>>,
}

impl Counter {
    fn at_most(&mut self, builder: &mut Builder, count: usize) -> TermId {
        while self.rows.len() <= count {
            let (mut row, mut so_far) = (vec![], builder.bool(false));
            for (place, &member) in self.members.iter().enumerate() {
                let fewer = match (self.rows.last(), place) {
                    (Some(above), 1..) => above[place - 1],
                    (above, _) => builder.bool(above.is_none()),
                };
                let is_lost = builder.not(member);
                let adds = builder.and(&[fewer, is_lost]);
                so_far = builder.or(&[so_far, adds]);
                row.push(so_far);
            }
            self.rows.push(row);
        }
        builder.not(self.rows[count][self.members.len() - 1])
    }
}

/// Gives formulas that hold in the best models and in no others. No model has more than `ceiling`.
pub fn raise(
    search: &mut Search<'_>,
    goal: &Goal,
    ceiling: &mut Option<RBig>,
) -> Result<Vec<TermId>, Shortfall> {
    let (mut best, mut model) = (search.value(goal.term)?, search.model.clone());
    let ceiling = ceiling.insert(RBig::ZERO);
    // Each with its formula and its weight, which is positive.
    let mut wishes = BTreeMap::<Wish, (TermId, RBig)>::new();
    for (formula, weight) in goal.soft.iter().filter(|soft| !soft.1.is_zero()) {
        wishes.entry(Wish::Holds(*formula)).or_insert((*formula, RBig::ZERO)).1 += weight;
    }
    let mut counters = Vec::<Counter>::new();
    // Heavy wishes go first, which makes for few cores and for good models on the way.
    let mut threshold = next_threshold(&wishes, None).unwrap_or_default();
    // The wishes that cores give wait until those at hand have a model, which keeps cores apart.
    let mut waiting = vec![];
    loop {
        let heavy = wishes.values().filter(|wish| wish.1 >= threshold);
        let assumed: Vec<TermId> = heavy.map(|wish| wish.0).collect();
        if search.check(&assumed).inspect_err(|_| search.model = model.clone())? {
            let value = search.value(goal.term)?;
            if value >= best {
                (best, model) = (value, search.model.clone());
            }
            if waiting.is_empty() {
                match next_threshold(&wishes, Some(&threshold)) {
                    Some(lower) => threshold = lower,
                    None => return Ok(assumed),
                }
            }
            for ((core, count), weight) in waiting.drain(..) {
                let formula = Counter::at_most(&mut counters[core], &mut search.builder, count);
                wishes.entry(Wish::LosesAtMost(core, count)).or_insert((formula, RBig::ZERO)).1 +=
                    weight;
            }
            continue;
        }
        let members = minimised_core(search);
        let mut blamed = FxHashSet::from_iter(members.iter().copied());
        let mut is_blamed =
            |(formula, weight): &(TermId, RBig)| *weight >= threshold && blamed.remove(formula);
        let core: Vec<_> = wishes.iter_mut().filter(|(_, wish)| is_blamed(wish)).collect();
        let least = core.iter().map(|(_, wish)| wish.1.clone()).min();
        let least = least.ok_or_else(|| Reason::Internal("a model was lost".into()))?;
        *ceiling -= &least;
        for (&wish, (_, weight)) in core {
            *weight -= &least;
            if let Wish::LosesAtMost(number, count) = wish
                && count + 1 < counters[number].members.len()
            {
                waiting.push(((number, count + 1), least.clone()));
            }
        }
        wishes.retain(|_, wish| !wish.1.is_zero());
        if members.len() > 1 {
            waiting.push(((counters.len(), 1), least));
            counters.push(Counter { members, rows: vec![] });
        }
    }
}

/// Half of the greatest weight below `above`.
fn next_threshold(wishes: &BTreeMap<Wish, (TermId, RBig)>, above: Option<&RBig>) -> Option<RBig> {
    let weights = wishes.values().map(|wish| &wish.1);
    Some(
        weights.filter(|&weight| above.is_none_or(|above| weight < above)).max()? / RBig::from(2u8),
    )
}

/// The latest core without repetitions, and without the members that are quickly seen to be needless.
fn minimised_core(search: &mut Search<'_>) -> Vec<TermId> {
    let mut core = search.core.clone();
    core.sort_unstable();
    core.dedup();
    for member in
        Some(core.clone()).filter(|all| all.len() <= LARGEST_MINIMISED).into_iter().flatten()
    {
        let rest: Vec<_> = core.iter().copied().filter(|&other| other != member).collect();
        if !rest.is_empty() && rest.len() < core.len() && search.refutes_quickly(&rest) {
            core = search.core.clone();
        }
    }
    core
}
