//! Counts of what the embedded solver has done in this process.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use smtls_terms::{Name, Quoted};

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

/// By a quantifier's `:qid`, or else by its variables.
fn instances() -> MutexGuard<'static, BTreeMap<Name, u64>> {
    static BY_NAME: Mutex<BTreeMap<Name, u64>> = Mutex::new(BTreeMap::new());
    BY_NAME.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn count_instance(quantifier: &Name) {
    INSTANCES.add(1);
    *instances().entry(quantifier.clone()).or_default() += 1;
}

/// As the response to `(get-info :all-statistics)`.
pub fn report() -> String {
    let each =
        ALL.iter().map(|(keyword, count)| format!("{keyword} {}", count.0.load(Ordering::Relaxed)));
    let mut lines: Vec<_> = each.collect();
    let mut quantifiers = Vec::from_iter(instances().clone());
    if !quantifiers.is_empty() {
        quantifiers.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let each =
            quantifiers.iter().map(|(name, count)| format!("\n  ({} {count})", Quoted(name)));
        lines.push(format!(":instances-by-quantifier ({})", each.collect::<String>()));
    }
    format!("({})", lines.join("\n "))
}
