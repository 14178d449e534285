//! The state tree, and witnesses that reveal only some of its paths.

use std::collections::BTreeMap;

use ic_certification::{HashTree, empty, fork, label, leaf, pruned};

pub type Path<'a> = Vec<&'a [u8]>;

#[derive(Default)]
pub struct StateTree {
    value: Option<Vec<u8>>,
    children: BTreeMap<Vec<u8>, StateTree>,
}

impl StateTree {
    pub fn insert(&mut self, path: &[&[u8]], value: impl Into<Vec<u8>>) {
        self.branch(path).value = Some(value.into());
    }

    /// Makes the path exist, if only as an empty branch.
    pub fn branch(&mut self, path: &[&[u8]]) -> &mut Self {
        path.iter().fold(self, |node, label| node.children.entry(label.to_vec()).or_default())
    }

    /// Reveals everything under the paths, and proves the absence of those that do not exist.
    pub fn witness(&self, paths: &[&[&[u8]]]) -> HashTree {
        const EVERYTHING: &[&[&[u8]]] = &[&[]];
        if paths.is_empty() {
            return pruned(self.witness(EVERYTHING).digest());
        }
        let whole = paths.iter().any(|path| path.is_empty());
        if let Some(value) = &self.value {
            return leaf(value.clone());
        }
        let is_absent = |path: &&[&[u8]]| !self.children.contains_key(path[0]);
        let shows_labels = whole || paths.iter().any(is_absent);
        let children = self.children.iter().map(|(name, child)| {
            let below: Vec<_> = match whole {
                true => EVERYTHING.to_vec(),
                false => paths.iter().filter(|path| path[0] == name).map(|path| &path[1..]).collect(),
            };
            let node = label(name.clone(), child.witness(&below));
            (node, shows_labels || !below.is_empty())
        });
        join(&children.collect::<Vec<_>>())
    }
}

/// Builds a balanced tree of forks, and prunes each part that has nothing to show.
fn join(nodes: &[(HashTree, bool)]) -> HashTree {
    let tree = match nodes {
        [] => return empty(),
        [(node, _)] => node.clone(),
        _ => {
            let (left, right) = nodes.split_at(nodes.len() / 2);
            fork(join(left), join(right))
        }
    };
    match nodes.iter().any(|(_, is_shown)| *is_shown) {
        true => tree,
        false => pruned(tree.digest()),
    }
}
