//! Containers that forget, when a scope of the assertion stack closes, what was added in it.
//! Outside all scopes they keep no log.

use std::hash::Hash;
use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;

pub trait Scopes {
    fn open_scope(&mut self);
    fn close_scope(&mut self);
}

/// Implements [`Scopes`] by forwarding. Every field must be listed, so a new one is not forgotten.
macro_rules! scopes {
    ($owner:ident { scoped: $($scoped:ident),*; lasting: $($lasting:ident),* $(;)? }) => {
        impl $crate::undo::Scopes for $owner {
            fn open_scope(&mut self) {
                let $owner { $($scoped,)* $($lasting: _,)* } = self;
                $($crate::undo::Scopes::open_scope($scoped);)*
            }

            fn close_scope(&mut self) {
                let $owner { $($scoped,)* $($lasting: _,)* } = self;
                $($crate::undo::Scopes::close_scope($scoped);)*
            }
        }
    };
}

pub(crate) use scopes;

/// A value that goes back to what it was.
#[derive(Default)]
pub struct Saved<T> {
    pub value: T,
    earlier: Vec<T>,
}

impl<T: Clone> Scopes for Saved<T> {
    fn open_scope(&mut self) {
        self.earlier.push(self.value.clone());
    }

    fn close_scope(&mut self) {
        self.value = self.earlier.pop().expect("a scope is open");
    }
}

/// A value that is copied when a scope first changes it.
#[derive(Default)]
pub struct Snapshots<T> {
    value: T,
    earlier: Vec<Option<T>>,
}

impl<T> Deref for Snapshots<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T: Clone> DerefMut for Snapshots<T> {
    fn deref_mut(&mut self) -> &mut T {
        if let Some(earlier @ None) = self.earlier.last_mut() {
            *earlier = Some(self.value.clone());
        }
        &mut self.value
    }
}

impl<T> Scopes for Snapshots<T> {
    fn open_scope(&mut self) {
        self.earlier.push(None);
    }

    fn close_scope(&mut self) {
        if let Some(earlier) = self.earlier.pop().flatten() {
            self.value = earlier;
        }
    }
}

pub struct Stack<T> {
    items: Vec<T>,
    marks: Vec<usize>,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack { items: vec![], marks: vec![] }
    }
}

impl<T> Stack<T> {
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Keeps the item only if there is a scope to undo it.
    pub fn log(&mut self, item: T) {
        if !self.marks.is_empty() {
            self.items.push(item);
        }
    }

    /// Closes a scope, and gives its items, the latest first.
    pub fn unwind(&mut self) -> impl Iterator<Item = T> {
        self.items.drain(self.marks.pop().expect("a scope is open")..).rev()
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> Scopes for Stack<T> {
    fn open_scope(&mut self) {
        self.marks.push(self.items.len());
    }

    fn close_scope(&mut self) {
        _ = self.unwind();
    }
}

/// A key keeps its first value.
pub struct Map<K, V> {
    entries: FxHashMap<K, V>,
    added: Stack<K>,
}

pub type Set<K> = Map<K, ()>;

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Map { entries: FxHashMap::default(), added: Stack::default() }
    }
}

impl<K: Clone + Eq + Hash, V> Map<K, V> {
    /// Whether the key is new.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        let std::collections::hash_map::Entry::Vacant(entry) = self.entries.entry(key) else {
            return false;
        };
        if !self.added.marks.is_empty() {
            self.added.push(entry.key().clone());
        }
        entry.insert(value);
        true
    }
}

impl<K: Eq + Hash, V> Map<K, V> {
    /// Only outside all scopes, since it is never undone.
    pub fn replace(&mut self, key: K, value: V) {
        debug_assert!(self.added.marks.is_empty());
        self.entries.insert(key, value);
    }
}

impl<K: Clone + Eq + Hash> Set<K> {
    pub fn add(&mut self, key: K) -> bool {
        self.insert(key, ())
    }
}

impl<K, V> Deref for Map<K, V> {
    type Target = FxHashMap<K, V>;

    fn deref(&self) -> &FxHashMap<K, V> {
        &self.entries
    }
}

impl<K: Eq + Hash, V> Scopes for Map<K, V> {
    fn open_scope(&mut self) {
        self.added.open_scope();
    }

    fn close_scope(&mut self) {
        self.added.unwind().for_each(|key| _ = self.entries.remove(&key));
    }
}

/// A value for every small number, such as a term's index. It is the default until it is set.
#[derive(Default)]
pub struct Table<T> {
    values: Vec<T>,
    replaced: Stack<(u32, T)>,
}

impl<T: Copy + Default> Table<T> {
    #[inline]
    pub fn get(&self, key: usize) -> T {
        self.values.get(key).copied().unwrap_or_default()
    }

    pub fn set(&mut self, key: usize, value: T) {
        if self.values.len() <= key {
            self.values.resize(key + 1, T::default());
        }
        self.replaced.log((key as u32, std::mem::replace(&mut self.values[key], value)));
    }
}

impl<T> Scopes for Table<T> {
    fn open_scope(&mut self) {
        self.replaced.open_scope();
    }

    fn close_scope(&mut self) {
        self.replaced.unwind().for_each(|(key, old)| self.values[key as usize] = old);
    }
}

/// A list for every small number, all in one allocation, with the latest entry first.
pub struct Lists<T> {
    /// Places in `entries` count from 1, so that 0 ends a list.
    heads: Vec<u32>,
    /// Each with its key and the place of the next.
    entries: Stack<(T, u32, u32)>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { heads: vec![], entries: Stack::default() }
    }
}

impl<T: Copy> Lists<T> {
    pub fn push(&mut self, key: usize, item: T) {
        if self.heads.len() <= key {
            self.heads.resize(key + 1, 0);
        }
        self.entries.push((item, key as u32, self.heads[key]));
        self.heads[key] = self.entries.len() as u32;
    }

    #[inline]
    pub fn get(&self, key: usize) -> impl Iterator<Item = T> {
        let mut place = self.heads.get(key).copied().unwrap_or(0);
        std::iter::from_fn(move || {
            let (item, _, next) = self.entries[place.checked_sub(1)? as usize];
            place = next;
            Some(item)
        })
    }
}

impl<T> Scopes for Lists<T> {
    fn open_scope(&mut self) {
        self.entries.open_scope();
    }

    fn close_scope(&mut self) {
        self.entries.unwind().for_each(|(_, key, next)| self.heads[key as usize] = next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Default)]
    struct All {
        map: Map<char, u8>,
        table: Table<u8>,
        lists: Lists<char>,
    }

    scopes!(All { scoped: map, table, lists; lasting: });

    #[test]
    fn a_scope_takes_back_its_own_changes_only() {
        let mut all = All::default();
        for (key, number) in [('a', 1), ('b', 2), ('a', 3)] {
            all.map.insert(key, number);
            all.table.set(7, number);
            all.lists.push(4, key);
            all.open_scope();
        }
        all.close_scope();
        all.close_scope();
        assert_eq!((all.map.len(), all.map[&'a'], all.table.get(7)), (2, 1, 2));
        assert_eq!(String::from_iter(all.lists.get(4)), "ba");
        all.close_scope();
        assert_eq!((all.map.len(), all.table.get(7), all.lists.get(4).count()), (1, 1, 1));
    }
}
