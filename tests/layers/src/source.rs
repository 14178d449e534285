//! What the lint needs to know of each file. It reads tokens, so it sees into macros, and is not
//! misled by comments and strings.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::path::Path;

/// From the crate's root: `["store", "budget", "bill"]`.
pub type ModulePath = Vec<String>;

pub struct File {
    /// From the crate's folder.
    pub name: String,
    pub module: ModulePath,
    /// It is `lib.rs` or a `mod.rs`.
    pub is_folder: bool,
    /// Every path that starts with `crate` or `super`, in a `use` or anywhere else.
    pub paths: Vec<ModulePath>,
    /// Every name and sign, in order, with brackets.
    pub words: Vec<String>,
}

pub fn read_crate(root: &Path) -> Result<Vec<File>, String> {
    if !root.join("lib.rs").exists() {
        return Err(format!("{} holds no lib.rs", root.display()));
    }
    let mut files = Vec::new();
    read_folder(root, &[], &mut files)?;
    files.sort_by(|a, b| a.module.cmp(&b.module));
    Ok(files)
}

/// The file that holds what a path names.
pub fn holder<'f>(files: &'f [File], path: &[String]) -> &'f File {
    let candidates = files.iter().filter(|file| path.starts_with(&file.module));
    candidates.max_by_key(|file| file.module.len()).expect("every path starts at lib.rs")
}

impl File {
    pub fn layer(&self) -> Option<&str> {
        self.module.first().map(String::as_str)
    }

    pub fn says(&self, words: &[&str]) -> bool {
        self.words.windows(words.len()).any(|window| window == words)
    }
}

fn read_folder(folder: &Path, module: &[String], files: &mut Vec<File>) -> Result<(), String> {
    let failed = |error: std::io::Error| format!("{}: {error}", folder.display());
    for entry in std::fs::read_dir(folder).map_err(failed)? {
        let path = entry.map_err(failed)?.path();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if path.is_dir() {
            read_folder(&path, &[module, &[stem]].concat(), files)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(read_file(&path, module, stem)?);
        }
    }
    Ok(())
}

fn read_file(path: &Path, folder: &[String], stem: String) -> Result<File, String> {
    let name = [folder, &[format!("{stem}.rs")]].concat().join("/");
    let text = std::fs::read_to_string(path).map_err(|error| format!("{name}: {error}"))?;
    let tokens: TokenStream = text.parse().map_err(|error| format!("{name}: {error}"))?;
    let is_folder = stem == "lib" || stem == "mod";
    let module = if is_folder { folder.to_vec() } else { [folder, &[stem]].concat() };
    let mut paths = Vec::new();
    find_paths(tokens.clone(), &module, &mut paths);
    Ok(File { name, module, is_folder, paths, words: words(tokens) })
}

fn words(tokens: TokenStream) -> Vec<String> {
    let of_token = |token: TokenTree| match token {
        TokenTree::Group(group) => [vec!["(".to_owned()], words(group.stream()), vec![")".to_owned()]].concat(),
        TokenTree::Literal(_) => vec!["literal".to_owned()],
        name_or_sign => vec![name_or_sign.to_string()],
    };
    tokens.into_iter().flat_map(of_token).collect()
}

fn find_paths(tokens: TokenStream, module: &[String], paths: &mut Vec<ModulePath>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut rest = tokens.as_slice();
    while !rest.is_empty() {
        rest = match rest {
            // `pub(super)` is no import.
            [word, TokenTree::Group(_), rest @ ..] if is(word, "pub") => rest,
            [word, name, TokenTree::Group(body), rest @ ..] if is(word, "mod") => {
                find_paths(body.stream(), &[module, &[name.to_string()]].concat(), paths);
                rest
            }
            [word, ..] if is(word, "crate") || is(word, "super") => follow(rest, module.to_vec(), paths),
            [TokenTree::Group(group), rest @ ..] => {
                find_paths(group.stream(), module, paths);
                rest
            }
            _ => &rest[1..],
        };
    }
}

/// Reads one path, which may fan out in braces, and gives the tokens after it.
fn follow<'t>(tokens: &'t [TokenTree], mut path: ModulePath, paths: &mut Vec<ModulePath>) -> &'t [TokenTree] {
    let rest = match tokens {
        [TokenTree::Group(list), rest @ ..] if list.delimiter() == Delimiter::Brace => {
            let items: Vec<TokenTree> = list.stream().into_iter().collect();
            for item in items.split(|token| is(token, ",")).filter(|item| !item.is_empty()) {
                follow(item, path.clone(), paths);
            }
            return rest;
        }
        [TokenTree::Ident(name), rest @ ..] => {
            step(&mut path, name.to_string());
            rest
        }
        other => other,
    };
    match rest {
        [first, second, rest @ ..] if is(first, ":") && is(second, ":") => follow(rest, path, paths),
        _ => {
            paths.push(path);
            rest
        }
    }
}

fn step(path: &mut ModulePath, name: String) {
    match name.as_str() {
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" => {}
        _ => path.push(name),
    }
}

fn is(token: &TokenTree, text: &str) -> bool {
    matches!(token, TokenTree::Ident(_) | TokenTree::Punct(_)) && token.to_string() == text
}
