//! Sets of characters.

use smallvec::SmallVec;
use smtls_terms::LAST_CHARACTER;

/// Inclusive ranges in order, no two of which touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Characters(SmallVec<[(u32, u32); 2]>);

/// Where a model looks for a character, so that people can read it.
const PREFERRED: [(u32, u32); 5] =
    [(0x61, 0x7a), (0x41, 0x5a), (0x30, 0x39), (0x20, 0x7e), (0, LAST_CHARACTER)];

impl Characters {
    pub fn range(first: u32, last: u32) -> Characters {
        Characters((first <= last).then_some((first, last)).into_iter().collect())
    }

    pub fn only(character: u32) -> Characters {
        Characters::range(character, character)
    }

    pub fn all() -> Characters {
        Characters::range(0, LAST_CHARACTER)
    }

    pub fn of(text: &[u32]) -> Characters {
        Characters::from_ranges(text.iter().map(|&character| (character, character)).collect())
    }

    fn from_ranges(mut ranges: SmallVec<[(u32, u32); 2]>) -> Characters {
        ranges.sort_unstable();
        ranges.dedup_by(|later, earlier| {
            let touches = later.0 <= earlier.1 + 1;
            if touches {
                earlier.1 = earlier.1.max(later.1);
            }
            touches
        });
        Characters(ranges)
    }

    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, character: u32) -> bool {
        self.0.iter().any(|range| (range.0..=range.1).contains(&character))
    }

    pub fn union(&self, other: &Characters) -> Characters {
        Characters::from_ranges(self.0.iter().chain(&other.0).copied().collect())
    }

    pub fn intersection(&self, other: &Characters) -> Characters {
        let (mut common, mut left, mut right) = (SmallVec::new(), 0, 0);
        while let (Some(a), Some(b)) = (self.0.get(left), other.0.get(right)) {
            if a.0.max(b.0) <= a.1.min(b.1) {
                common.push((a.0.max(b.0), a.1.min(b.1)));
            }
            if a.1 < b.1 { left += 1 } else { right += 1 }
        }
        Characters(common)
    }

    pub fn complement(&self) -> Characters {
        let (mut gaps, mut next) = (SmallVec::new(), 0);
        for &(first, last) in &self.0 {
            gaps.extend((next < first).then(|| (next, first - 1)));
            next = last + 1;
        }
        gaps.extend((next <= LAST_CHARACTER).then_some((next, LAST_CHARACTER)));
        Characters(gaps)
    }

    /// A member, and another for each `number` while there are more. Letters come first.
    pub fn pick(&self, number: usize) -> Option<u32> {
        let size: usize = self.0.iter().map(|range| (range.1 - range.0) as usize + 1).sum();
        let (mut left, mut rest) = (number.checked_rem(size)? as u32, self.clone());
        for (first, last) in PREFERRED {
            let preferred = Characters::range(first, last);
            for &(first, last) in rest.intersection(&preferred).ranges() {
                if left <= last - first {
                    return Some(first + left);
                }
                left -= last - first + 1;
            }
            rest = rest.intersection(&preferred.complement());
        }
        None
    }
}
