//! What `push` and `pop` do to a collection.

/// Where an item is added: to a level of the assertion stack, or with `None` beyond the reach of
/// `pop`. Level 0 is the one before any `push`.
pub type Level = Option<u64>;

/// Items that end with the level that they were added in, unless they are global. An empty level
/// takes no room, so `(push 4000000000)` is only an addition to the owner's depth.
pub struct Scoped<T> {
    global: Vec<T>,
    /// In the order of their levels.
    local: Vec<(u64, T)>,
}

impl<T> Default for Scoped<T> {
    fn default() -> Scoped<T> {
        Scoped { global: Vec::new(), local: Vec::new() }
    }
}

impl<T> Scoped<T> {
    /// No item may have a higher level.
    #[inline]
    pub fn add(&mut self, level: Level, items: impl IntoIterator<Item = T>) {
        match level {
            Some(level) => self.local.extend(items.into_iter().map(|item| (level, item))),
            None => self.global.extend(items),
        }
    }

    /// The global items first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.global.iter().chain(self.local.iter().map(|(_, item)| item))
    }

    pub fn len(&self) -> usize {
        self.global.len() + self.local.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Removes the items of `level` and above, whether or not the result is read.
    pub fn remove_from(&mut self, level: u64) -> impl Iterator<Item = T> + use<'_, T> {
        let kept = self.local.partition_point(|(own, _)| *own < level);
        self.local.drain(kept..).map(|(_, item)| item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_takes_those_above_it_along_and_spares_the_global_items() {
        let mut items = Scoped::default();
        for (level, item) in [(Some(0), 'a'), (Some(2), 'b'), (None, 'g'), (Some(1 << 40), 'c')] {
            items.add(level, [item]);
        }
        assert_eq!(String::from_iter(items.remove_from(1)), "bc");
        assert_eq!(String::from_iter(items.iter()), "ga");
        _ = items.remove_from(0);
        assert_eq!(String::from_iter(items.iter()), "g");
    }
}
