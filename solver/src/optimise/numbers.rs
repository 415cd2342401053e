//! Raising an Int or a Real: the simplex climbs within each model's assignment, and a galloping
//! search goes from one assignment to a better.
//!
//! Models come arbitrarily near to `best`, or have it. It is the optimum once none exceeds it.

use dashu_base::BitTest;
use smtls_terms::{RBig, Sort, TermId, UBig};

use super::search::Search;
use super::{Extent, Shortfall};
use crate::engine::Reach;
use crate::tuning;

/// `None` if the search's model is the best. No model has more than `ceiling`.
pub fn raise(
    search: &mut Search<'_>,
    goal: TermId,
    ceiling: &mut Option<RBig>,
) -> Result<Option<Extent>, Shortfall> {
    let is_whole = search.builder.store[goal].sort == Sort::int();
    let mut best = search.value(goal)?;
    let mut demand = search.reaches(goal, &best);
    // A leap asks for more than a gain, and may fail without ending the search.
    let (mut leap, mut stride) = (None::<RBig>, RBig::ZERO);
    let mut blind_rounds = 0;
    for round in 0u64.. {
        let previous = search.model.clone();
        let found = match search.check_reach(goal, demand)? {
            Some(Some(Reach::Unbounded)) => return Ok(Some(Extent::Unbounded)),
            Some(Some(Reach::Near(limit))) => Some(limit),
            Some(None) => {
                blind_rounds += 1;
                Some(search.value(goal).inspect_err(|_| search.model = previous)?)
            }
            None if leap.is_none() => break,
            None => None,
        };
        let has_leapt = leap.is_some();
        match found {
            Some(found) => {
                stride = ((&found - &best) * RBig::from(2u8)).max(stride);
                // Doubling alone would take a round for each bit of a long number.
                stride *= RBig::from(UBig::ONE << (stride.floor().bit_len() / 8));
                best = found;
            }
            None => (*ceiling, stride) = (leap, RBig::ZERO),
        }
        let size = best.numerator().bit_len().max(best.denominator().bit_len());
        if !is_whole && blind_rounds > tuning::blind_objective_rounds()
            || blind_rounds > 1 && size > tuning::longest_objective()
        {
            return Err(Shortfall::Endless);
        }
        leap = match &*ceiling {
            _ if round == 0 || stride.is_zero() || !is_whole && has_leapt => None,
            None => Some((&best + &stride).ceil().into()),
            Some(ceiling) if is_whole => {
                let middle = (&best + ceiling) / RBig::from(2u8);
                Some(RBig::from((&best + &stride).min(middle).floor()))
                    .filter(|leap| *leap > &best + RBig::ONE)
            }
            // A search that halves the gap exactly would seldom land on the optimum.
            Some(ceiling) => {
                let margin = (ceiling - &best) / RBig::from(4u8);
                (best < *ceiling).then(|| RBig::simplest_in(&best + &margin, ceiling - margin))
            }
        };
        demand = match &leap {
            Some(leap) => search.reaches(goal, leap),
            None => search.exceeds(goal, &best),
        };
    }
    *ceiling = Some(best.clone());
    if search.value(goal)? == best {
        return Ok(None);
    }
    let demand = search.reaches(goal, &best);
    Ok((!search.check(&[demand])?).then_some(Extent::Approached(best)))
}
