//! Arrays in a candidate model, by weak equivalence.
//!
//! A `store` joins two arrays at every index but one. For each index that is read, the arrays so
//! joined must agree on it; where two reads disagree, the stores between them get their lemmas.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;
use smtls_terms::Sort;

use super::ArrayLemma;
use crate::answer::Reason;
use crate::engine::Candidate;
use crate::model::domains::commonest;
use crate::model::{Table, Value};
use crate::term::budget::Outcome;
use crate::term::sorts::Class;
use crate::term::{Kind, Term};
use crate::theory::Lemma;
use crate::theory::uf::NodeId;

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
    /// The element at all other indices, if a quantifier may look there.
    usual: Option<Value>,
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

pub fn check_arrays(candidate: &mut Candidate<'_>) -> Outcome<()> {
    for place in 0..candidate.members().len() {
        let term = candidate.members()[place].0;
        if candidate.terms().class(term) == Class::Array {
            fill_tables(candidate, candidate.terms().sort(term))?;
        }
    }
    Ok(())
}

pub fn array_value(candidate: &mut Candidate<'_>, root: NodeId, sort: Sort) -> Outcome<Value> {
    fill_tables(candidate, sort)?;
    let Some(tables) = &candidate.models.arrays[&sort] else {
        let cause = "a datatype that recurs through an array".into();
        return Err(Reason::Unsupported { cause, term: None });
    };
    let class = &tables.classes[tables.places[&root]];
    let entry = |&(key, element): &(u32, u32)| {
        (tables.keys[key as usize].0.clone(), tables.elements[element as usize].clone())
    };
    let entries: BTreeMap<_, _> = class.entries.iter().map(entry).collect();
    let group = &tables.groups[class.group];
    let default = match group.constants.first() {
        Some(&constant) => candidate.value(candidate.terms().args(constant)[0])?,
        None => group.usual.clone().unwrap_or_else(|| candidate.domains().first(sort.args()[1])),
    };
    Ok(candidate.domains().array(sort, Table { entries, default }))
}

fn fill_tables(candidate: &mut Candidate<'_>, sort: Sort) -> Outcome<()> {
    if candidate.models.arrays.contains_key(&sort) {
        return Ok(());
    }
    candidate.models.arrays.insert(sort, None);
    let mut tables = gather(candidate, sort)?;
    let mut entries = 0;
    for key in 0..tables.keys.len() {
        entries += check_key(candidate, &mut tables, key)?;
        candidate.engine.budget.step(candidate.terms())?;
        candidate.engine.budget.limits.check_memory(entries * 16, "the model of the arrays")?;
    }
    if candidate.engine.relevancy.is_on {
        let mut elements = vec![vec![]; tables.groups.len()];
        for class in &tables.classes {
            elements[class.group]
                .extend(class.entries.iter().map(|entry| &tables.elements[entry.1 as usize]));
        }
        for (group, elements) in tables.groups.iter_mut().zip(elements) {
            group.usual = commonest(elements.into_iter());
        }
    }
    for group in &tables.groups {
        check_defaults(candidate, group, sort)?;
    }
    candidate.models.arrays.insert(sort, Some(tables));
    Ok(())
}

fn gather(candidate: &mut Candidate<'_>, sort: Sort) -> Outcome<ArrayTables> {
    let mut tables = ArrayTables::default();
    let (mut keys, mut arrays) = (FxHashMap::<Value, usize>::default(), vec![]);
    for place in 0..candidate.members().len() {
        let term = candidate.members()[place].0;
        if candidate.terms().sort(term) == sort {
            arrays.push((term, tables.place(candidate.root(term))));
        } else if let (Kind::Select, &[array, index]) =
            (candidate.terms().kind(term), candidate.terms().args(term))
            && candidate.terms().sort(array) == sort
        {
            let key = *keys.entry(candidate.value(index)?).or_insert_with_key(|value| {
                tables.keys.push((value.clone(), vec![]));
                tables.keys.len() - 1
            });
            tables.keys[key].1.push(term);
        }
    }
    for &(term, place) in &arrays {
        if let (Kind::Store, &[base, index, _]) =
            (candidate.terms().kind(term), candidate.terms().args(term))
        {
            // Every store is read at its own index.
            let (base, key) = (tables.place(candidate.root(base)), keys[&candidate.value(index)?]);
            tables.classes[place].links.push((base, key, term));
            tables.classes[base].links.push((place, key, term));
        }
    }
    tables.form_groups();
    for (term, place) in arrays {
        let group = &mut tables.groups[tables.classes[place].group];
        match candidate.terms().kind(term) {
            Kind::ConstArray => group.constants.push(term),
            Kind::Store => group.written.push(candidate.terms().args(term)[1]),
            _ => {}
        }
    }
    Ok(tables)
}

/// Fills in one index, and returns the number of entries made.
fn check_key(candidate: &mut Candidate<'_>, tables: &mut ArrayTables, key: usize) -> Outcome<u64> {
    // Whatever says something of the index: an array, a term for the index, and the element.
    let (mut sources, mut groups) = (vec![], BTreeMap::new());
    for &read in &tables.keys[key].1 {
        let [array, index] = candidate.terms().first_args(read);
        sources.push((array, index, read));
        groups.entry(tables.classes[tables.places[&candidate.root(array)]].group).or_insert(index);
    }
    let reads = sources.len();
    for (group, index) in groups {
        tables.groups[group].keys += 1;
        let constants = tables.groups[group].constants.iter();
        sources.extend(constants.map(|&array| (array, index, candidate.terms().args(array)[0])));
    }
    let (first_element, mut entries) = (tables.elements.len(), 0);
    for (number, &(array, index, element)) in sources.iter().enumerate() {
        let mut place = tables.places[&candidate.root(array)];
        tables.elements.push(candidate.value(element)?);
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
            candidate.lemmas.push(Lemma::Arrays(ArrayLemma::ReadOverWrite { store, index }));
            place = previous;
        }
        for constant in [number, owner].into_iter().filter(|&source| source >= reads) {
            candidate.lemmas.push(Lemma::Arrays(ArrayLemma::ReadConstant {
                array: sources[constant].0,
                index,
            }));
        }
        if owner < reads {
            candidate.compare(index, sources[owner].1);
            if candidate.root(array) == candidate.root(sources[owner].0)
                && candidate.terms().class(element).is_interpreted()
            {
                candidate.compare(element, sources[owner].2);
            }
        }
    }
    Ok(entries)
}

/// Constant arrays in one group must be equal, unless every index is accounted for.
fn check_defaults(candidate: &mut Candidate<'_>, group: &Group, sort: Sort) -> Outcome<()> {
    let mut defaults = vec![];
    for &constant in &group.constants {
        defaults.push(candidate.value(candidate.terms().args(constant)[0])?);
    }
    let index_sort = sort.args()[0];
    if defaults.iter().all(|default| *default == defaults[0])
        || group.keys >= candidate.domains().size(index_sort)
    {
        return Ok(());
    }
    let array = group.constants[0];
    let mut indices = group.written.clone();
    indices.sort_unstable();
    indices.dedup();
    if candidate.terms().sorts.least_size(index_sort) > indices.len() as u64 {
        candidate.lemmas.push(Lemma::Arrays(ArrayLemma::ReadElsewhere { array, indices }));
        return Ok(());
    }
    for value in candidate.domains().some(index_sort, indices.len() + 1) {
        let index = candidate.engine.terms.name_value(&value, index_sort, &candidate.names);
        candidate.lemmas.push(Lemma::Arrays(ArrayLemma::ReadConstant { array, index }));
    }
    Ok(())
}
