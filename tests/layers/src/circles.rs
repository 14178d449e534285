//! Circles among the modules of one folder. A folder counts as one module beside its siblings.

use crate::source::{File, holder};
use std::collections::{BTreeMap, BTreeSet};

/// From each module to the siblings that it imports.
type Graph = BTreeMap<String, BTreeSet<String>>;

pub fn problems(files: &[File]) -> Vec<String> {
    let graph = graph(files);
    let (mut visited, mut problems) = (BTreeSet::new(), Vec::new());
    for module in graph.keys() {
        walk(&graph, &mut vec![module], &mut visited, &mut problems);
    }
    problems
}

fn graph(files: &[File]) -> Graph {
    let mut graph = Graph::new();
    for file in files {
        for path in &file.paths {
            let (from, to) = (&file.module, &holder(files, path).module);
            let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
            // Between layers, the rule on imports that point up says more.
            if shared > 0 && shared < from.len().min(to.len()) {
                graph.entry(from[..=shared].join("::")).or_default().insert(to[..=shared].join("::"));
            }
        }
    }
    graph
}

/// An import of a module that is still on the trail closes a circle.
fn walk<'g>(graph: &'g Graph, trail: &mut Vec<&'g str>, visited: &mut BTreeSet<&'g str>, problems: &mut Vec<String>) {
    let Some(&module) = trail.last() else { return };
    if !visited.insert(module) {
        return;
    }
    for imported in graph.get(module).into_iter().flatten() {
        if let Some(start) = trail.iter().position(|earlier| earlier == imported) {
            problems.push(format!("a circle: {} -> {imported}", trail[start..].join(" -> ")));
        }
        trail.push(imported);
        walk(graph, trail, visited, problems);
        trail.pop();
    }
}
