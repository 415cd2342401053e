//! Arrays in a candidate model.
//!
//! A `store` joins two arrays at every index but one. For each index that is read, the arrays so
//! joined must agree on it; where two reads disagree, the stores between them get their lemmas.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;
use smtls_terms::Sort;

use super::axioms::Lemma;
use super::candidate::Candidate;
use crate::answer::Reason;
use crate::model::{Table, Value};
use crate::smt::budget::Outcome;
use crate::smt::egraph::NodeId;
use crate::smt::sorts::Class;
use crate::smt::term::{Kind, Term};

const NONE: usize = usize::MAX;

/// The arrays of one sort.
#[derive(Default)]
pub struct ArrayTables {
    places: FxHashMap<NodeId, usize>,
    classes: Vec<ArrayClass>,
    groups: Vec<Group>,
    /// The indices that are read, each with its reads.
    keys: Vec<(Value, Vec<Term>)>,
    /// The values of the reads and constant arrays that fill the entries.
    elements: Vec<Value>,
}

struct ArrayClass {
    /// Each store that joins it to another class: that class, the written key and the store.
    links: Vec<(usize, usize, Term)>,
    group: usize,
    /// Keys and places in `elements`.
    entries: Vec<(u32, u32)>,
    /// For the last key that reached it: the class and store it came by.
    came_by: Option<(usize, Term)>,
}

/// Classes that stores join, which therefore agree on all but a few indices.
#[derive(Default)]
struct Group {
    constants: Vec<Term>,
    written: Vec<Term>,
    keys: u64,
}

impl ArrayTables {
    fn place(&mut self, root: NodeId) -> usize {
        *self.places.entry(root).or_insert_with(|| {
            self.classes.push(ArrayClass {
                links: vec![],
                group: NONE,
                entries: vec![],
                came_by: None,
            });
            self.classes.len() - 1
        })
    }

    fn form_groups(&mut self) {
        for start in 0..self.classes.len() {
            if self.classes[start].group != NONE {
                continue;
            }
            let mut pending = vec![start];
            while let Some(place) = pending.pop() {
                let class = &mut self.classes[place];
                if class.group == NONE {
                    class.group = self.groups.len();
                    pending.extend(class.links.iter().map(|link| link.0));
                }
            }
            self.groups.push(Group::default());
        }
    }

    /// Gives `entry` to every class that agrees with `start` on its key. Returns how many.
    fn spread(&mut self, start: usize, entry: (u32, u32)) -> u64 {
        let (mut queue, mut count) = (VecDeque::from([(start, None)]), 0);
        while let Some((place, came_by)) = queue.pop_front() {
            let class = &mut self.classes[place];
            if class.entries.last() != Some(&entry) {
                class.entries.push(entry);
                class.came_by = came_by;
                count += 1;
                let links = class.links.iter().filter(|link| link.1 != entry.0 as usize);
                queue.extend(links.map(|&(other, _, store)| (other, Some((place, store)))));
            }
        }
        count
    }
}

impl Candidate<'_> {
    pub fn check_arrays(&mut self) -> Outcome<()> {
        for place in 0..self.search.members.len() {
            let term = self.search.members[place].0;
            if self.terms().class(term) == Class::Array {
                self.fill_tables(self.terms().sort(term))?;
            }
        }
        Ok(())
    }

    pub fn array_value(&mut self, root: NodeId, sort: Sort) -> Outcome<Value> {
        self.fill_tables(sort)?;
        let Some(tables) = &self.arrays[&sort] else {
            let cause = "a datatype that recurs through an array".into();
            return Err(Reason::Unsupported { cause, term: None });
        };
        let class = &tables.classes[tables.places[&root]];
        let entry = |&(key, element): &(u32, u32)| {
            (tables.keys[key as usize].0.clone(), tables.elements[element as usize].clone())
        };
        let entries: BTreeMap<_, _> = class.entries.iter().map(entry).collect();
        let default = match tables.groups[class.group].constants.first() {
            Some(&constant) => self.value(self.terms().args(constant)[0])?,
            None => self.domains().first(sort.args()[1]),
        };
        Ok(self.domains().array(sort, Table { entries, default }))
    }

    fn fill_tables(&mut self, sort: Sort) -> Outcome<()> {
        if self.arrays.contains_key(&sort) {
            return Ok(());
        }
        self.arrays.insert(sort, None);
        let mut tables = self.gather(sort)?;
        let mut entries = 0;
        for key in 0..tables.keys.len() {
            entries += self.check_key(&mut tables, key)?;
            self.search.budget.step(self.terms())?;
            self.search.budget.limits.check_memory(entries * 16, "the model of the arrays")?;
        }
        for group in &tables.groups {
            self.check_defaults(group, sort)?;
        }
        self.arrays.insert(sort, Some(tables));
        Ok(())
    }

    fn gather(&mut self, sort: Sort) -> Outcome<ArrayTables> {
        let mut tables = ArrayTables::default();
        let (mut keys, mut arrays) = (FxHashMap::<Value, usize>::default(), vec![]);
        for place in 0..self.search.members.len() {
            let term = self.search.members[place].0;
            if self.terms().sort(term) == sort {
                arrays.push((term, tables.place(self.root(term))));
            } else if let (Kind::Select, &[array, index]) =
                (self.terms().kind(term), self.terms().args(term))
                && self.terms().sort(array) == sort
            {
                let key = *keys.entry(self.value(index)?).or_insert_with_key(|value| {
                    tables.keys.push((value.clone(), vec![]));
                    tables.keys.len() - 1
                });
                tables.keys[key].1.push(term);
            }
        }
        for &(term, place) in &arrays {
            if let (Kind::Store, &[base, index, _]) =
                (self.terms().kind(term), self.terms().args(term))
            {
                // Every store is read at its own index.
                let (base, key) = (tables.place(self.root(base)), keys[&self.value(index)?]);
                tables.classes[place].links.push((base, key, term));
                tables.classes[base].links.push((place, key, term));
            }
        }
        tables.form_groups();
        for (term, place) in arrays {
            let group = &mut tables.groups[tables.classes[place].group];
            match self.terms().kind(term) {
                Kind::ConstArray => group.constants.push(term),
                Kind::Store => group.written.push(self.terms().args(term)[1]),
                _ => {}
            }
        }
        Ok(tables)
    }

    /// Fills in one index, and returns the number of entries made.
    fn check_key(&mut self, tables: &mut ArrayTables, key: usize) -> Outcome<u64> {
        // Whatever says something of the index: an array, a term for the index, and the element.
        let (mut sources, mut groups) = (vec![], BTreeMap::new());
        for &read in &tables.keys[key].1 {
            let [array, index] = self.terms().first_args(read);
            sources.push((array, index, read));
            groups.entry(tables.classes[tables.places[&self.root(array)]].group).or_insert(index);
        }
        let reads = sources.len();
        for (group, index) in groups {
            tables.groups[group].keys += 1;
            let constants = tables.groups[group].constants.iter();
            sources.extend(constants.map(|&array| (array, index, self.terms().args(array)[0])));
        }
        let (first_element, mut entries) = (tables.elements.len(), 0);
        for (number, &(array, index, element)) in sources.iter().enumerate() {
            let mut place = tables.places[&self.root(array)];
            tables.elements.push(self.value(element)?);
            let last = tables.classes[place].entries.last().filter(|entry| entry.0 as usize == key);
            let Some(&(_, known)) = last else {
                entries += tables.spread(place, (key as u32, (first_element + number) as u32));
                continue;
            };
            if tables.elements.last() == Some(&tables.elements[known as usize]) {
                continue;
            }
            let owner = known as usize - first_element;
            while let Some((previous, store)) = tables.classes[place].came_by {
                self.lemmas.push(Lemma::ReadOverWrite { store, index });
                place = previous;
            }
            for constant in [number, owner].into_iter().filter(|&source| source >= reads) {
                self.lemmas.push(Lemma::ReadConstant { array: sources[constant].0, index });
            }
            if owner < reads {
                self.compare(index, sources[owner].1);
                if self.root(array) == self.root(sources[owner].0)
                    && self.terms().class(element).is_interpreted()
                {
                    self.compare(element, sources[owner].2);
                }
            }
        }
        Ok(entries)
    }

    /// Constant arrays in one group must be equal, unless every index is accounted for.
    fn check_defaults(&mut self, group: &Group, sort: Sort) -> Outcome<()> {
        let mut defaults = vec![];
        for &constant in &group.constants {
            defaults.push(self.value(self.terms().args(constant)[0])?);
        }
        let index_sort = sort.args()[0];
        if defaults.iter().all(|default| *default == defaults[0])
            || group.keys >= self.domains().size(index_sort)
        {
            return Ok(());
        }
        let array = group.constants[0];
        let mut indices = group.written.clone();
        indices.sort_unstable();
        indices.dedup();
        if self.terms().sorts.least_size(index_sort) > indices.len() as u64 {
            self.lemmas.push(Lemma::ReadElsewhere { array, indices });
            return Ok(());
        }
        for value in self.domains().some(index_sort, indices.len() + 1) {
            let index = self.search.terms.name_value(&value, index_sort, &self.names);
            self.lemmas.push(Lemma::ReadConstant { array, index });
        }
        Ok(())
    }
}
