//! Imports between the top-level modules of a crate point one way.

mod check;
mod paths;

use std::path::Path;

use check::{Layers, violations};

const ANALYSIS: Layers = &[
    &["base"],
    &["db"],
    &["outline", "typed"],
    &["lints"],
    &["infer"],
    &["incremental"],
    &["report", "lowering"],
    &["ide"],
];

const SOLVER: Layers = &[
    &["free", "statistics", "tuning", "undo"],
    // The engine and its theories call each other, and an answer holds their model.
    &["algebra answer engine limits model preprocess regex sat term theory"],
    &["build"],
    &["eval", "survey"],
    // An export grounds its problem, and grounding prints terms in its messages.
    &["finite print"],
    &["decide"],
    &["kind2", "optimise"],
    &["horn"],
    &["session"],
    &["conditions"],
];

const SERVER: Layers = &[
    &["crate", "logging", "source", "uri"],
    &["config", "explain", "report", "workspace"],
    &["fix", "inputs", "solve"],
    &["fmt", "prove"],
    &["check", "lsp"],
];

fn assert_layered(name: &str, layers: Layers) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
    let mut files = Vec::new();
    for entry in ignore::WalkBuilder::new(&root).standard_filters(false).build() {
        let path = entry.unwrap().into_path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
            files.push((name, std::fs::read_to_string(&path).unwrap()));
        }
    }
    let files: Vec<_> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
    let found = violations(&files, layers);
    assert!(found.is_empty(), "in {name}/src, against {}:\n{}", file!(), found.join("\n"));
}

#[test]
fn analysis_is_layered() {
    assert_layered("analysis", ANALYSIS);
}

#[test]
fn solver_is_layered() {
    assert_layered("solver", SOLVER);
}

#[test]
fn server_is_layered() {
    assert_layered("server", SERVER);
}

/// The violations when `low/inner.rs` has this text.
fn with_low(text: &str) -> Vec<String> {
    let root = "mod low; mod twin; mod side; mod high; pub use high::{A, B as C}; fn own() {}";
    let files = [("lib.rs", root), ("low/inner.rs", text), ("high.rs", "use crate::low::X;")];
    violations(&files, &[&["low twin", "side"], &["high", "crate"]])
}

#[test]
fn every_way_to_name_a_higher_layer_is_caught() {
    for text in [
        "use crate::high::A;",
        "use crate::{low::X, high::{self, A}};",
        "use super::super::high;",
        "use super::{super::{high as other}};",
        "mod deeper { use super::super::super::high; }",
        "use crate::A;",
        "use crate::{C};",
        "fn f() { println!(\"{}\", crate::high::f::<u8>()); }",
        "macro_rules! m { () => { $crate::high::A } }",
        "#[cfg(test)] use std::fmt; use crate::high;",
        "struct S { #[cfg(test)] a: u8, b: crate::A }",
        "#[cfg(not(test))] use crate::high;",
    ] {
        assert_eq!(with_low(text), ["low/inner.rs: `low` may not import `high`"], "{text}");
    }
}

#[test]
fn neighbours_and_the_root_are_caught() {
    assert_eq!(with_low("use crate::side::A;"), ["low/inner.rs: `low` may not import `side`"]);
    for text in ["use crate::own;", "use crate::*;", "use crate as root;"] {
        assert_eq!(with_low(text), ["low/inner.rs: `low` may not import `crate`"], "{text}");
    }
}

#[test]
fn what_is_no_upward_import_passes() {
    for text in [
        "use crate::twin::A; use super::high; pub(crate) fn f() {}",
        "mod deeper { use super::super::high; }",
        "/// [`crate::high`]\nconst A: &str = \"crate::high\"; // crate::high",
        "#[cfg(test)] mod tests { use crate::high; }",
    ] {
        assert_eq!(with_low(text), [""; 0], "{text}");
    }
}

#[test]
fn the_order_lists_exactly_the_modules() {
    let root = "mod new; #[cfg(test)] mod tests;";
    let files = [("lib.rs", root), ("new.rs", ""), ("tests/mod.rs", "use crate::new;")];
    assert_eq!(violations(&files, &[&["old"]]), ["`new` has no layer", "`old` is no module"]);
}

#[test]
fn only_the_files_of_a_test_module_are_exempt() {
    let files = [
        ("lib.rs", "mod low; mod high;"),
        ("low/mod.rs", "#[cfg(test)] mod tests; mod tested;"),
        ("low/tests/cases.rs", "use crate::high;"),
        ("low/tested.rs", "use crate::high;"),
    ];
    let found = violations(&files, &[&["low"], &["high"]]);
    assert_eq!(found, ["low/tested.rs: `low` may not import `high`"]);
}
