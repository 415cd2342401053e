//! Optimisation modulo theories. `docs/optimisation.md` says what it answers.
//!
//! Every objective is a term to raise, and each kind has its own way to ask for better models. An
//! optimum is claimed only when a model has it and a check has refuted anything better.

mod numbers;
mod search;
mod soft;
mod words;

use smtls_terms::{Name, Objective, Op, RBig, Sort, TermId, TermKind};

use self::search::Search;
use crate::answer::Reason;
use crate::decide;
use crate::finite::Problem;
use crate::limits::Limits;
use crate::model::Model;

/// How several objectives combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    /// Each among the models that are best for those before it.
    Lexicographic,
    /// Each by itself.
    Box,
    /// A model that none beats in one objective without losing in another.
    Pareto,
}

/// What is known of the greatest value of a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extent {
    Attained(RBig),
    /// Models come arbitrarily near, and none has it.
    Approached(RBig),
    Unbounded,
    /// A model has the first value, and none has more than the second.
    Between(RBig, Option<RBig>),
    /// The model is not the best for an earlier goal, so its value for this one is no bound.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Optimum {
    /// The term as written, or the group of soft constraints.
    pub label: String,
    /// `extent` is that of the negated objective.
    pub is_minimised: bool,
    pub extent: Extent,
}

pub struct Solution {
    pub model: Model,
    pub optima: Vec<Optimum>,
    /// Why some extent is [`Extent::Between`] or [`Extent::Unknown`].
    pub shortfall: Option<Shortfall>,
    /// The value of each goal in the model.
    pub point: Point,
}

#[derive(Clone, Debug)]
pub enum Shortfall {
    Undecided(Reason),
    /// Better and better models were found, without an end in sight.
    Endless,
    /// An earlier objective has no best model.
    NoBestModel,
}

pub type Point = Vec<RBig>;

struct Goal {
    label: String,
    is_minimised: bool,
    /// A number or a bit-vector. A minimised one is negated or inverted.
    term: TermId,
    /// For a group, its formulas and their weights. `term` is then minus its cost.
    soft: Vec<(TermId, RBig)>,
}

/// `None` for `unsat`. Under [`Priority::Pareto`], the model beats each of `earlier` in some goal.
pub fn optimise(
    problem: Problem<'_>,
    objectives: &[&Objective],
    (priority, earlier): (Priority, &[Point]),
    limits: &Limits,
) -> Result<Option<Solution>, Reason> {
    if problem.bounds.int.is_some() {
        // A comparison with a number out of range fails, so no bound could be stated.
        let cause = "objectives under a scope for `Int`".into();
        return Err(Reason::Unsupported { cause, term: None });
    }
    // The best model so far must still be checked, and the script may ask about it.
    let own = limits.remaining().map_or(*limits, |time| limits.within(time - time / 8));
    let mut search = Search::new(problem, own);
    let goals = goals(&mut search, objectives);
    search.prepare(goals.iter().map(|goal| goal.term));
    for point in earlier {
        let beats = goals.iter().zip(point).map(|(goal, value)| search.exceeds(goal.term, value));
        let beats: Vec<_> = beats.collect();
        let is_new = search.builder.or(&beats);
        search.assert(is_new);
    }
    if !search.check(&[])? {
        return Ok(None);
    }
    if priority == Priority::Pareto {
        goals.iter().try_for_each(|goal| search.hold(goal.term))?;
    }
    let (mut extents, mut first_model) = (vec![], None);
    for goal in &goals {
        let (extent, keeps) = raise(&mut search, goal)?;
        match (priority, keeps) {
            (Priority::Box, _) => _ = first_model.get_or_insert_with(|| search.model.clone()),
            (_, Some(keeps)) => keeps.into_iter().for_each(|formula| search.assert(formula)),
            (_, None) => search.hold(goal.term)?,
        }
        extents.push(extent);
    }
    let model = first_model.unwrap_or_else(|| search.model.clone());
    search.model = model.clone();
    let point = goals.iter().map(|goal| search.value(goal.term)).collect::<Result<Point, _>>()?;
    if priority != Priority::Box {
        let trusted = trusted(&mut search, &goals, &extents)?;
        for extent in extents.iter_mut().skip(trusted) {
            *extent = Extent::Unknown;
            search.shortfall.get_or_insert(Shortfall::NoBestModel);
        }
    }
    decide::verify(problem, &model, limits)?;
    let optimum = |(Goal { label, is_minimised, term, .. }, extent)| {
        let width = search.builder.store[term].sort.width().filter(|_| is_minimised);
        Optimum { label, is_minimised, extent: words::uninverted(extent, width) }
    };
    let optima = goals.into_iter().zip(extents).map(optimum).collect();
    Ok(Some(Solution { model, optima, shortfall: search.shortfall, point }))
}

/// In the order of their first mention.
fn goals(search: &mut Search<'_>, objectives: &[&Objective]) -> Vec<Goal> {
    let (builder, mut goals, mut groups) =
        (&mut search.builder, vec![], Vec::<(&Name, usize)>::new());
    for objective in objectives {
        match objective {
            Objective::Term { written, is_minimised } => {
                let sort = builder.store[written.term].sort;
                let negation = if sort.width().is_some() { Op::BvNot } else { Op::Sub };
                let term = match is_minimised {
                    true => builder.op(negation, sort, &[written.term]),
                    false => written.term,
                };
                let label = written.text.clone();
                goals.push(Goal { label, is_minimised: *is_minimised, term, soft: vec![] });
            }
            Objective::Soft { formula, weight, group } => {
                let known = groups.iter().find(|known| known.0 == group).map(|known| known.1);
                let place = known.unwrap_or_else(|| {
                    groups.push((group, goals.len()));
                    let (label, term) = (group.to_string(), formula.term);
                    goals.push(Goal { label, is_minimised: true, term, soft: vec![] });
                    goals.len() - 1
                });
                goals[place].soft.push((formula.term, weight.clone()));
            }
        }
    }
    for goal in goals.iter_mut().filter(|goal| !goal.soft.is_empty()) {
        let zero = builder.term(TermKind::Number(RBig::ZERO), Sort::real(), &[]);
        let mut parts = vec![zero];
        for (formula, weight) in &goal.soft {
            let loss = builder.term(TermKind::Number(-weight), Sort::real(), &[]);
            parts.push(builder.ite(*formula, zero, loss));
        }
        goal.term = builder.op(Op::Add, Sort::real(), &parts);
    }
    goals
}

/// Leaves the best model in the search. For soft constraints, also gives formulas that hold in
/// the best models alone, and cost the later checks less than a bound on the sum.
fn raise(search: &mut Search<'_>, goal: &Goal) -> Result<(Extent, Option<Vec<TermId>>), Reason> {
    let (mut ceiling, mut keeps) = (None, None);
    let found = match search.builder.store[goal.term].sort.width() {
        // Cores bound a sum of positive weights only.
        _ if !goal.soft.is_empty() && goal.soft.iter().all(|soft| soft.1 >= RBig::ZERO) => {
            soft::raise(search, goal, &mut ceiling).map(|formulas| {
                keeps = Some(formulas);
                None
            })
        }
        Some(width) => words::raise(search, goal.term, width, &mut ceiling).map(|()| None),
        None => numbers::raise(search, goal.term, &mut ceiling),
    };
    let value = search.value(goal.term)?;
    let extent = match found {
        Ok(limit) => limit.unwrap_or(Extent::Attained(value)),
        Err(Shortfall::Undecided(reason @ Reason::Internal(_))) => return Err(reason),
        Err(shortfall) => {
            search.shortfall.get_or_insert(shortfall);
            Extent::Between(value, ceiling)
        }
    };
    Ok((extent, keeps))
}

/// How many of the lexicographic extents are right.
///
/// A goal with no best value was held at some model's, which left the later goals more room than
/// they would have nearer to its limit. Their extents stand if, with all goals held, the limits can
/// still be approached together.
fn trusted(search: &mut Search<'_>, goals: &[Goal], extents: &[Extent]) -> Result<usize, Reason> {
    let is_open = |extent: &Extent| !matches!(extent, Extent::Attained(_));
    let first = extents.iter().position(is_open).map_or(extents.len(), |place| place + 1);
    if first == extents.len() {
        return Ok(first);
    }
    let open = goals.iter().zip(extents).filter(|(_, extent)| is_open(extent));
    let (terms, open): (Vec<_>, Vec<_>) = open.map(|(goal, extent)| (goal.term, extent)).unzip();
    let limit = |extent: &&Extent| match extent {
        Extent::Approached(limit) => Some(limit.clone()),
        _ => None,
    };
    let (term, expected) = match (&open[..], open.iter().map(limit).collect::<Option<Vec<_>>>()) {
        ([only @ (Extent::Unbounded | Extent::Approached(_))], _) => (terms[0], (*only).clone()),
        (_, Some(limits)) => {
            let total = limits.into_iter().fold(RBig::ZERO, |sum, limit| sum + limit);
            (search.builder.op(Op::Add, Sort::real(), &terms), Extent::Approached(total))
        }
        _ => return Ok(first),
    };
    match numbers::raise(search, term, &mut None) {
        Ok(Some(found)) if found == expected => Ok(extents.len()),
        Err(Shortfall::Undecided(reason @ Reason::Internal(_))) => Err(reason),
        _ => Ok(first),
    }
}

impl From<Reason> for Shortfall {
    fn from(reason: Reason) -> Shortfall {
        Shortfall::Undecided(reason)
    }
}
