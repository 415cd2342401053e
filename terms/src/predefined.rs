//! The datatypes that solvers bring along.

use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::{Constructor, Datatype, Field, Head, Sort};

/// The one index of an array that is written with several. No script can name it, and neither its
/// sort nor its constructor is printed.
pub const INDICES: &str = "Indices";

impl Head {
    pub fn is_datatype(&self) -> bool {
        matches!(
            self,
            Head::Datatype { .. } | Head::Theory("List" | "Nullable" | "Tuple" | INDICES)
        )
    }
}

impl Datatype {
    pub fn predefined(name: &'static str, arity: usize) -> Option<&'static Datatype> {
        type Known = FxHashMap<(&'static str, usize), Option<&'static Datatype>>;
        static KNOWN: LazyLock<Mutex<Known>> = LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        *known
            .entry((name, arity))
            .or_insert_with(|| Some(Box::leak(Box::new(build(name, arity)?))))
    }
}

fn build(name: &'static str, arity: usize) -> Option<Datatype> {
    let params: Box<[Sort]> = (0..arity).map(|index| Sort::parameter(index.to_string())).collect();
    let own = Sort::apply(Head::Theory(name), params.clone());
    let constructor = |name: &str, fields: &[(&str, Sort)]| Constructor {
        name: name.into(),
        fields: fields.iter().map(|&(name, sort)| Field { name: name.into(), sort }).collect(),
    };
    let constructors: Box<[Constructor]> = match (name, &*params) {
        ("List", &[item]) => {
            [constructor("nil", &[]), constructor("insert", &[("head", item), ("tail", own)])]
                .into()
        }
        ("Nullable", &[item]) => [
            constructor("nullable.null", &[]),
            constructor("nullable.some", &[("nullable.val", item)]),
        ]
        .into(),
        ("Tuple" | INDICES, _) => {
            [constructor("tuple", &params.iter().map(|&sort| ("", sort)).collect::<Vec<_>>())]
                .into()
        }
        _ => return None,
    };
    Some(Datatype { head: Head::Theory(name), params, constructors })
}
