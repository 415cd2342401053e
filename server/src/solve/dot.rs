//! A model as a Graphviz graph.
//!
//! Members are nodes. A fact about one member is a line in its label, a fact about several is an
//! edge from the first to the last, and any other is a line in a note.

use std::collections::BTreeMap;

use smtls_solver::print::{Interpretation, ModelView};

pub fn comment(text: &str) -> String {
    text.split(['\n', '\r']).map(|line| format!("// {line}")).collect::<Vec<_>>().join("\n")
}

fn quoted(lines: &[String]) -> String {
    let escape = |line: &String| {
        line.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace(['\n', '\r'], " ")
    };
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join("\\n"))
}

#[derive(Default)]
struct Graph<'a> {
    /// By sort and member.
    numbers: BTreeMap<(&'a str, &'a str), usize>,
    labels: Vec<Vec<String>>,
    edges: Vec<String>,
    note: Vec<String>,
}

impl<'a> Graph<'a> {
    fn add(&mut self, function: &'a Interpretation, args: &'a [String], value: &'a str) {
        let is_predicate = function.result == "Bool" && !function.params.is_empty();
        if is_predicate && value == "false" {
            return;
        }
        let sorts = function.params.iter().chain([&function.result]).map(String::as_str);
        let values = args.iter().map(String::as_str).chain([value]);
        let nodes: Vec<_> = sorts.zip(values).map(|key| self.numbers.get(&key).copied()).collect();
        let places: Vec<_> = (0..nodes.len()).filter(|&at| nodes[at].is_some()).collect();
        // A relation's own two arguments come before its fixed ones, as in a closure.
        let ends = match places[..] {
            [first, second, ..] if is_predicate => vec![first, second],
            [first, .., last] => vec![first, last],
            _ => places,
        };
        let rest = args.iter().enumerate().filter(|(at, _)| !ends.contains(at));
        let rest: Vec<_> = rest.map(|(_, arg)| arg.as_str()).collect();
        let mut text = function.name.clone();
        if !rest.is_empty() {
            text += &format!("[{}]", rest.join(", "));
        }
        if !is_predicate && !ends.contains(&args.len()) {
            text += &format!(" = {value}");
        }
        match ends.iter().filter_map(|&at| nodes[at]).collect::<Vec<_>>()[..] {
            [from, to] => {
                self.edges.push(format!("  n{from} -> n{to} [label={}];", quoted(&[text])))
            }
            [node] => self.labels[node].push(text),
            _ => self.note.push(text),
        }
    }
}

pub fn graph(model: &ModelView) -> String {
    let mut graph = Graph::default();
    for universe in &model.universes {
        for member in &universe.members {
            graph.numbers.insert((&universe.sort, member), graph.labels.len());
            graph.labels.push(vec![member.clone()]);
        }
    }
    for function in &model.functions {
        if function.params.is_empty() {
            graph.add(function, &[], &function.default);
        } else if !function.is_complete {
            graph.note.push(format!("{}[otherwise] = {}", function.name, function.default));
        }
        for (args, value) in &function.entries {
            if value == "false" && !function.is_complete && function.default != "false" {
                graph.note.push(format!("{}[{}] = false", function.name, args.join(", ")));
            }
            graph.add(function, args, value);
        }
    }
    let mut lines = vec!["digraph model {".to_owned()];
    let nodes = graph.labels.iter().enumerate();
    lines.extend(nodes.map(|(number, label)| format!("  n{number} [label={}];", quoted(label))));
    lines.extend(graph.edges);
    if !graph.note.is_empty() {
        lines.push(format!("  note [shape=note, label={}];", quoted(&graph.note)));
    }
    lines.join("\n") + "\n}"
}
