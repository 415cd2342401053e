//! A translated problem as a script that other solvers read.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use smtls_terms::{
    Datatype, Head, Name, Op, Quoted, Sort, SortKind, Store, TermId, TermKind, with_stack,
};

use super::{element, head, list};
use crate::finite::plain::Plain;
use crate::free::FreeVariables;
use crate::survey::Survey;

/// A subterm deeper than this gets a name, since some parsers recurse.
const DEPTH_LIMIT: u32 = 100;

/// Words that z3 or cvc5 do not let a script declare, besides the operators that we know.
const TAKEN: &str = "true false exp sin cos tan csc sec cot sqrt pi abs rem min max iff implies \
    tuple bag sep pto wand emp insert head tail nil cons is const default map subset union \
    intersection complement setminus Set List Seq String Bag Tuple Table Relation RegLan RegEx \
    Unicode Float16 Float32 Float64 Float128 RoundingMode";

pub struct Script {
    /// The declarations and assertions.
    pub text: String,
    /// With the names that `text` uses.
    store: Store,
    /// How `text` refers to the subterms that it has named.
    references: FxHashMap<TermId, String>,
    /// The sorts that had to be renamed.
    sort_names: FxHashMap<Name, Name>,
}

struct Names(FxHashSet<Name>);

impl Names {
    fn fresh(&mut self, wanted: &str) -> Name {
        let wanted = if wanted.starts_with(['@', '.']) { &format!("_{wanted}") } else { wanted };
        let (mut name, mut suffix) = (Name::from(wanted), self.0.len());
        while Op::from_name(&name).is_some() || !self.0.insert(name.clone()) {
            name = format!("{wanted}!{suffix}").into();
            suffix += 1;
        }
        name
    }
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
        let mut names = Names(TAKEN.split(' ').map(Name::from).collect());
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
        match sort.kind() {
            SortKind::Apply(
                head @ (Head::Uninterpreted(_) | Head::Datatype { .. } | Head::Array),
                args,
            ) => {
                let name = self.sort_names.get(head.name()).map_or(head.name(), |name| name);
                list(
                    Quoted(name).to_string(),
                    args.iter().map(|&arg| with_stack(|| self.sort(arg))),
                )
            }
            _ => sort.to_string(),
        }
    }

    fn declare_sorts(&mut self, survey: &Survey, names: &mut Names) {
        // A parameter would capture a field's sort of the same name.
        for datatype in survey.sorts.iter().filter_map(|&sort| self.store.datatype(sort)) {
            names.0.extend(
                datatype.params.iter().map(|param| param.to_string().trim_matches('|').into()),
            );
        }
        let (mut seen, mut datatypes) = (FxHashSet::default(), Vec::new());
        for &sort in &survey.sorts {
            let Some(head @ (Head::Uninterpreted(name) | Head::Datatype { name, .. })) =
                sort.head()
            else {
                continue;
            };
            if !seen.insert(head) {
                continue;
            }
            let unique = names.fresh(name);
            match self.store.datatype(sort) {
                Some(datatype) => datatypes.push(datatype.clone()),
                None => {
                    self.text +=
                        &format!("(declare-sort {} {})\n", Quoted(&unique), sort.args().len())
                }
            }
            self.sort_names.insert(name.clone(), unique);
        }
        let (mut heads, mut bodies) = (Vec::new(), Vec::new());
        for mut datatype in datatypes {
            heads.push(format!(
                "({} {})",
                Quoted(&self.sort_names[datatype.head.name()]),
                datatype.params.len()
            ));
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
        let mut each = Vec::new();
        for constructor in &mut datatype.constructors {
            constructor.name = names.fresh(&constructor.name);
            let mut text = format!("({}", Quoted(&constructor.name));
            for field in &mut constructor.fields {
                field.name = names.fresh(&field.name);
                _ = write!(text, " ({} {})", Quoted(&field.name), self.sort(field.sort));
            }
            each.push(text + ")");
        }
        let params: Vec<_> = datatype.params.iter().map(Sort::to_string).collect();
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
            TermKind::Construct(number) if !term.sort.args().is_empty() => {
                let name = self.constructor_name(term.sort, *number as usize).unwrap_or("?");
                format!("(as {} {})", Quoted(name), self.sort(term.sort))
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

    fn constructor_name(&self, sort: Sort, number: usize) -> Option<&str> {
        Some(&self.store.datatype(sort)?.constructors.get(number)?.name)
    }
}
