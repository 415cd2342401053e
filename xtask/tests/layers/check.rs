//! Holds a crate's paths against a declared order.

use std::collections::{BTreeMap, BTreeSet};

use crate::paths::scan;

/// Rows, the lowest first. An entry may import from earlier rows only. The modules within one
/// entry, which spaces separate, may import each other. `crate` stands for the root's own items.
pub type Layers = &'static [&'static [&'static str]];

/// `files` has each source's path under `src`, and its text. The root may import anything.
pub fn violations(files: &[(&str, &str)], layers: Layers) -> Vec<String> {
    let mut places = BTreeMap::new();
    for (row, entries) in layers.iter().enumerate() {
        for (column, entry) in entries.iter().enumerate() {
            places.extend(entry.split(' ').map(|module| (module, (row, column))));
        }
    }
    let root = files.iter().find(|(name, _)| matches!(*name, "lib.rs" | "main.rs"));
    let root = scan(root.expect("a crate has a root").1, &[]);
    let is_module = |name: &str| root.modules.iter().any(|module| module == name);
    // A name that the root imports counts as the module that it comes from.
    let owner = |name: &str| {
        let origin = root.imports.get(name).and_then(|path| path.first());
        match origin {
            _ if is_module(name) => Some(name.to_owned()),
            Some(origin) => is_module(origin).then(|| origin.clone()),
            None => Some("crate".to_owned()),
        }
    };

    let mut found = BTreeSet::new();
    let unplaced = root.modules.iter().filter(|module| !places.contains_key(module.as_str()));
    found.extend(unplaced.map(|module| format!("`{module}` has no layer")));
    let stale = places.keys().filter(|&&name| name != "crate" && !is_module(name));
    found.extend(stale.map(|name| format!("`{name}` is no module")));
    let scans = files.iter().map(|(file, text)| {
        let module = file.trim_end_matches(".rs").trim_end_matches("/mod");
        let module: Vec<_> = module.split('/').map(str::to_owned).collect();
        (file, scan(text, &module), module)
    });
    let scans: Vec<_> = scans.collect();
    let tests: Vec<_> = scans.iter().flat_map(|(_, scan, _)| &scan.test_modules).collect();
    for (file, scan, module) in &scans {
        if tests.iter().any(|test| module.starts_with(test)) {
            continue;
        }
        let from = module[0].as_str();
        let Some(here) = places.get(from) else { continue };
        for path in &scan.paths {
            let Some(to) = owner(path.first().map_or("*", String::as_str)) else { continue };
            if !places.get(to.as_str()).is_some_and(|there| there == here || there.0 < here.0) {
                found.insert(format!("{file}: `{from}` may not import `{to}`"));
            }
        }
    }
    found.into_iter().collect()
}
