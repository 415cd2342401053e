//! A translated problem as a script that other solvers read.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{
    Datatype, Head, Name, Op, Quoted, Sort, SortKind, Store, TermId, TermKind, with_stack,
};

use super::names::{Names, is_built_in};
use super::{constructor_name, element, head, list};
use crate::finite::plain::Plain;
use crate::free::FreeVariables;
use crate::survey::Survey;

/// A subterm deeper than this gets a name, since some parsers recurse.
const DEPTH_LIMIT: u32 = 100;

pub struct Script {
    /// The declarations and assertions.
    pub text: String,
    /// With the names that `text` uses.
    store: Store,
    /// How `text` refers to the subterms that it has named.
    references: FxHashMap<TermId, String>,
    sort_names: FxHashMap<Family, Name>,
}

/// A sort's name and indices. SMT-LIB 2 cannot declare indices, so each choice is a sort of its own.
type Family = (&'static str, Vec<Sort>);

/// The family of a sort that a script declares, and its arguments that are sorts.
fn family(sort: Sort) -> Option<(Family, Vec<Sort>)> {
    let name = match sort.head()? {
        Head::Uninterpreted(name) | Head::Datatype { name, .. } => name,
        // Each solver has only some of these, and tuples of each length are a datatype.
        head @ Head::Theory(name) if head.is_datatype() => {
            return Some(((name, vec![Sort::index(sort.args().len())]), sort.args().to_vec()));
        }
        _ => return None,
    };
    let is_index = |arg: &Sort| matches!(arg.kind(), SortKind::Index(_));
    let (indices, args) = sort.args().iter().copied().partition(is_index);
    Some(((name, indices), args))
}

impl Script {
    pub fn new(plain: &Plain) -> Script {
        let declared: Vec<_> =
            plain.functions.values().chain(plain.members.values()).copied().collect();
        let survey = Survey::new(&plain.store, &plain.assertions, &declared);
        let mut script = Script {
            text: String::new(),
            store: plain.store.clone(),
            references: FxHashMap::default(),
            sort_names: FxHashMap::default(),
        };
        let mut names = Names::default();
        for (&sort, numbers) in &survey.elements {
            numbers.iter().for_each(|&n| names.reserve(element(sort, n).trim_matches('|')));
        }
        script.declare_sorts(&survey, &mut names);
        for &id in &survey.functions {
            script.store[id].name = names.fresh(&plain.store[id].name);
            let function = &script.store[id];
            let params: Vec<_> = function.params.iter().map(|&sort| script.sort(sort)).collect();
            let (name, result) = (Quoted(&function.name), script.sort(function.result));
            script.text += &format!("(declare-fun {name} ({}) {result})\n", params.join(" "));
        }
        let mut renamed = FxHashSet::default();
        for &id in &survey.terms {
            if let TermKind::Forall(bound) | TermKind::Exists(bound) = &plain.store[id].kind {
                for &variable in bound.iter().filter(|&&variable| renamed.insert(variable)) {
                    script.store[variable].name = names.fresh(&plain.store[variable].name);
                }
            }
        }
        script.name_shared_terms(&survey, &mut names);
        for &assertion in &plain.assertions {
            script.text += &format!("(assert {})\n", script.term(assertion));
        }
        script
    }

    fn sort(&self, sort: Sort) -> String {
        let (name, args) = match family(sort) {
            Some((family, args)) => (self.sort_names.get(&family).map_or(family.0, |n| n), args),
            None if sort.head() == Some(&Head::Array) => ("Array", sort.args().to_vec()),
            None if sort.args().iter().any(|arg| arg.head().is_some()) => {
                (sort.head().map_or("", Head::name), sort.args().to_vec())
            }
            None => return sort.to_string(),
        };
        list(Quoted(name).to_string(), args.iter().map(|&arg| with_stack(|| self.sort(arg))))
    }

    fn declare_sorts(&mut self, survey: &Survey, names: &mut Names) {
        // A parameter would capture a field's sort of the same name.
        for datatype in survey.sorts.iter().filter_map(|&sort| self.store.datatype(sort)) {
            datatype.params.iter().for_each(|param| names.reserve(format!("{param:#}")));
        }
        let mut datatypes = Vec::new();
        for &sort in &survey.sorts {
            let Some((family, args)) = family(sort) else { continue };
            if self.sort_names.contains_key(&family) {
                continue;
            }
            let unique = names.fresh(family.0);
            match self.store.datatype(sort) {
                Some(datatype) => datatypes.push((unique.clone(), datatype.clone())),
                None => {
                    self.text += &format!("(declare-sort {} {})\n", Quoted(&unique), args.len())
                }
            }
            self.sort_names.insert(family, unique);
        }
        let (mut heads, mut bodies) = (Vec::new(), Vec::new());
        for (name, mut datatype) in datatypes {
            heads.push(format!("({} {})", Quoted(&name), datatype.params.len()));
            bodies.push(self.constructors(&mut datatype, names));
            self.store.add_datatype(datatype);
        }
        if !heads.is_empty() {
            self.text += &format!(
                "(declare-datatypes ({})\n  ({}))\n",
                heads.join(" "),
                bodies.join("\n   ")
            );
        }
        for sort in survey.uninterpreted() {
            let numbers = survey.elements.get(&sort).into_iter().flatten();
            let elements: Vec<_> = numbers.map(|&number| element(sort, number)).collect();
            for element in &elements {
                self.text += &format!("(declare-fun {element} () {})\n", self.sort(sort));
            }
            if elements.len() > 1 {
                self.text += &format!("(assert (distinct {}))\n", elements.join(" "));
            }
        }
    }

    fn constructors(&self, datatype: &mut Datatype, names: &mut Names) -> String {
        let rename = |param: &Sort| match format!("{param:#}") {
            name if is_built_in(&name) || !name.bytes().all(|b| b.is_ascii_alphabetic()) => {
                Sort::parameter(names.fresh(&name))
            }
            _ => *param,
        };
        let params: Vec<Sort> = datatype.params.iter().map(rename).collect();
        let mut each = Vec::new();
        for constructor in &mut datatype.constructors {
            // cvc5 does not find a constructor between bars after `as`.
            let has_bars = Quoted(&constructor.name).to_string().starts_with('|');
            let wanted = if has_bars && !params.is_empty() { "make" } else { &constructor.name };
            constructor.name = names.constructor(wanted);
            let mut text = format!("({}", Quoted(&constructor.name));
            for field in &mut constructor.fields {
                field.name = names.fresh(if field.name.is_empty() { "field" } else { &field.name });
                let sort = self.sort(field.sort.instantiate(&datatype.params, &params));
                _ = write!(text, " ({} {sort})", Quoted(&field.name));
            }
            each.push(text + ")");
        }
        let params: Vec<_> = params.iter().map(Sort::to_string).collect();
        match params[..] {
            [] => format!("({})", each.join(" ")),
            _ => format!("(par ({}) ({}))", params.join(" "), each.join(" ")),
        }
    }

    /// Defines each subterm that is used twice, as a function of its free variables.
    fn name_shared_terms(&mut self, survey: &Survey, names: &mut Names) {
        let (mut uses, mut depths) =
            (vec![0u32; self.store.term_count()], vec![0; self.store.term_count()]);
        for arg in survey.terms.iter().flat_map(|&id| &self.store[id].args) {
            uses[arg.0 as usize] += 1;
        }
        let mut free = FreeVariables::default();
        for &id in &survey.terms {
            let term = &self.store[id];
            let depth = term.args.iter().map(|arg| depths[arg.0 as usize] + 1).max().unwrap_or(0);
            if depth < DEPTH_LIMIT && (depth < 2 || uses[id.0 as usize] < 2) {
                depths[id.0 as usize] = depth;
                continue;
            }
            let name = names.fresh(&format!("t!{}", self.references.len()));
            let variables = free.of(&self.store, id).iter().map(|&variable| &self.store[variable]);
            let params =
                variables.clone().map(|v| format!("({} {})", Quoted(&v.name), self.sort(v.sort)));
            let (params, sort) = (params.collect::<Vec<_>>().join(" "), self.sort(term.sort));
            self.text += &format!("(define-fun {name} ({params}) {sort} {})\n", self.term(id));
            let args = variables.map(|variable| Quoted(&variable.name).to_string());
            self.references.insert(id, list(name.to_string(), args));
        }
    }

    /// A term of the translation, valid after `text`.
    pub fn term(&self, id: TermId) -> String {
        if let Some(reference) = self.references.get(&id) {
            return reference.clone();
        }
        let term = &self.store[id];
        let head = match &term.kind {
            TermKind::Op(Op::ConstArray, _) => format!("(as const {})", self.sort(term.sort)),
            TermKind::Construct(number) => {
                let name = Quoted(constructor_name(&self.store, term.sort, *number));
                match term.sort.args() {
                    [] => name.to_string(),
                    _ => format!("(as {name} {})", self.sort(term.sort)),
                }
            }
            TermKind::Forall(bound) | TermKind::Exists(bound) => {
                let word =
                    if matches!(term.kind, TermKind::Forall(_)) { "forall" } else { "exists" };
                let bound = bound.iter().map(|&variable| &self.store[variable]);
                let bound = bound.map(|v| format!("({} {})", Quoted(&v.name), self.sort(v.sort)));
                format!("{word} ({})", bound.collect::<Vec<_>>().join(" "))
            }
            _ => head(&self.store, term),
        };
        list(head, term.args.iter().map(|&arg| with_stack(|| self.term(arg))))
    }

    /// The translation's store, with the names that `text` uses.
    pub fn store(&self) -> &Store {
        &self.store
    }
}
