//! Counts of what the embedded solver has done in this process.

use std::sync::atomic::{AtomicU64, Ordering};

pub struct Counter(AtomicU64);

impl Counter {
    #[inline]
    pub(crate) fn add(&self, count: u64) {
        self.0.fetch_add(count, Ordering::Relaxed);
    }
}

macro_rules! counters {
    ($($(#[doc = $doc:literal])* $counter:ident = $keyword:literal,)*) => {
        $($(#[doc = $doc])* pub(crate) static $counter: Counter = Counter(AtomicU64::new(0));)*

        static ALL: &[(&str, &Counter)] = &[$(($keyword, &$counter),)*];
    };
}

counters! {
    /// One `check-sat` can take many, as can a core or a kind2 property.
    ENGINE_CHECKS = ":engine-checks",
    CONFLICTS = ":conflicts",
    DECISIONS = ":decisions",
    PROPAGATIONS = ":propagations",
    THEORY_CONFLICTS = ":theory-conflicts",
    CANDIDATES = ":candidate-models",
    LEMMAS = ":lemmas",
    PIVOTS = ":pivots",
    BRANCHES = ":branches",
    CUTS = ":cuts",
    PRODUCT_LEMMAS = ":product-lemmas",
    COVERINGS = ":coverings",
    INSTANCES = ":quantifier-instances",
    SPLR_RUNS = ":splr-runs",
}

/// As the response to `(get-info :all-statistics)`.
pub fn report() -> String {
    let each =
        ALL.iter().map(|(keyword, count)| format!("{keyword} {}", count.0.load(Ordering::Relaxed)));
    format!("({})", each.collect::<Vec<_>>().join("\n "))
}
