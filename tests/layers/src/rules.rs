//! Which way imports point, and who may touch what in the store.

use crate::source::{File, holder};
use std::collections::{BTreeMap, BTreeSet};

/// Top to bottom. Each is a folder.
pub const LAYERS: [&str; 8] = ["canister", "protocols", "flows", "sharing", "claims", "identity", "registry", "store"];
const TABLE_TYPES: [&str; 3] = ["Table", "SharedTable", "HubTable"];
/// The maps of the store that are no tables of records, each with its owner.
const OWNED_MAPS: [(&str, &str); 2] = [("outbox", "sharing/outbox.rs"), ("login_table", "identity/login.rs")];

pub fn problems(files: &[File]) -> Vec<String> {
    let mut problems = BTreeSet::new();
    for file in files {
        let of_imports = file.paths.iter().filter_map(|path| import_problem(file, path, holder(files, path)));
        let all = of_imports.chain(placement_problem(file)).chain(store_problems(file));
        problems.extend(all.map(|problem| format!("{} {problem}", file.name)));
    }
    problems.into_iter().chain(tables_with_two_owners(files)).collect()
}

fn placement_problem(file: &File) -> Option<String> {
    if file.layer().is_some_and(|layer| !LAYERS.contains(&layer)) {
        return Some(format!("is in no layer: move it into one of {}", LAYERS.join(", ")));
    }
    // Either would let an import pass by a name that hides where it leads.
    let re_exports_within = |scope| file.says(&["pub", "(", scope, ")", "use"]);
    if file.says(&["pub", "use"]) || ["crate", "super"].into_iter().any(re_exports_within) {
        return Some("re-exports: import each thing from the file that defines it".to_owned());
    }
    let has_code = !file.paths.is_empty() || file.says(&["fn"]) || file.says(&["use"]);
    (file.is_folder && has_code).then(|| "holds code: a folder's file only lists its modules".to_owned())
}

fn import_problem(file: &File, path: &[String], target: &File) -> Option<String> {
    let imports = format!("imports `{}`", path.join("::"));
    if target.is_folder && path == target.module {
        return Some(format!("{imports}, a whole folder: name the files that it needs"));
    }
    let (from, to) = (file.layer()?, target.layer()?);
    if depth(to)? < depth(from)? {
        return Some(format!("{imports}, which points up from {from} to {to}"));
    }
    if target.name == "store/audit.rs" {
        return Some(format!("{imports}, which is for tests alone"));
    }
    let reaches_storage = from == "protocols" && to == "store" && target.name != "store/limits.rs";
    reaches_storage.then(|| format!("{imports}: a protocol knows nothing of storage, and calls flows"))
}

fn store_problems(file: &File) -> Vec<String> {
    if file.layer() == Some("store") {
        return Vec::new();
    }
    let mut problems = Vec::new();
    for (map, owner) in OWNED_MAPS {
        if file.name != owner && file.says(&[".", map]) {
            problems.push(format!("reaches into `{map}`, which belongs to {owner}"));
        }
    }
    if file.layer() == Some("protocols") && file.says(&[".", "store"]) {
        problems.push("reaches into the store: a protocol knows nothing of storage, and calls flows".to_owned());
    }
    problems.extend(public_tables(file).map(|name| format!("makes the table {name} public: give it functions")));
    problems
}

/// A folder below a layer is one module, and may share a table among its files.
fn public_tables(file: &File) -> impl Iterator<Item = &str> {
    let is_in_a_module_folder = file.module.len() > 2;
    (0..file.words.len()).filter_map(move |at| {
        let (before, declaration) = file.words.split_at(at);
        let [keyword, name, _colon, kind, ..] = declaration else { return None };
        let is_table = ["const", "static"].contains(&keyword.as_str()) && TABLE_TYPES.contains(&kind.as_str());
        let is_public = match before {
            [.., word] if word == "pub" => true,
            [.., word, _, scope, _] if word == "pub" => !(scope == "super" && is_in_a_module_folder),
            _ => false,
        };
        (is_table && is_public).then_some(name.as_str())
    })
}

/// A table is made from its `Kind`, so whoever names a kind can reach its records.
fn tables_with_two_owners(files: &[File]) -> Vec<String> {
    let mut owners: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for file in files {
        for window in file.words.windows(4).filter(|window| window[..3] == ["Kind", ":", ":"]) {
            owners.entry(&window[3]).or_default().insert(&file.name);
        }
    }
    let shared = owners.into_iter().filter(|(_, files)| files.len() > 1);
    shared
        .map(|(kind, files)| format!("Kind::{kind} has more than one owner: {}", Vec::from_iter(files).join(", ")))
        .collect()
}

fn depth(layer: &str) -> Option<usize> {
    LAYERS.iter().position(|known| *known == layer)
}
