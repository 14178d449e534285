use std::{path::Path, process::Command};

fn lint(root: &Path) -> Result<(), String> {
    let output = Command::new(env!("CARGO_BIN_EXE_hub-layers")).arg(root).output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
}

/// A small crate that keeps to the rules, with these files added or replaced.
fn lint_with(changed: &[(&str, &str)]) -> Result<(), String> {
    let sound = [
        ("lib.rs", "pub mod flows; pub type Result = ();"),
        ("flows/mod.rs", "pub mod revoke;"),
        ("flows/revoke.rs", "use crate::{Result, sharing::{grant::{self, Grant}, outbox}};"),
        ("sharing/mod.rs", ""),
        ("sharing/grant.rs", "use super::outbox; const GRANTS: Table<u64, u64> = Table::new(Kind::Grant);"),
        ("sharing/outbox.rs", "pub(super) fn queue() { store.outbox.insert() }"),
        ("store/mod.rs", ""),
        ("store/audit.rs", ""),
        ("store/limits.rs", "// crate::flows::revoke\nconst NOTE: &str = \"crate::flows::revoke\";"),
        ("store/table.rs", "mod tests { use super::*; use super::super::limits; }"),
    ];
    let root = tempfile::tempdir().unwrap();
    for (name, text) in sound.iter().chain(changed) {
        let path = root.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    lint(root.path())
}

#[track_caller]
fn fails(changed: &[(&str, &str)], saying: &str) {
    let problems = lint_with(changed).expect_err("the lint passed");
    assert!(problems.contains(saying), "{problems}");
}

#[test]
fn the_hub_and_the_sample_keep_to_the_rules() {
    assert_eq!(lint(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../src/hub/src")), Ok(()));
    assert_eq!(lint_with(&[]), Ok(()));
    assert_eq!(lint_with(&[("protocols/saml.rs", "use crate::{flows::revoke, store::limits};")]), Ok(()));
}

#[test]
fn an_import_that_points_up_fails_however_it_is_written() {
    for text in [
        "use crate::flows::revoke;",
        "use crate::{store::limits, flows::{revoke::{self as r}}};",
        "use super::super::flows::revoke::*;",
        "fn f() { let _ = vec![crate::flows::revoke::run::<u8>()]; }",
        "macro_rules! m { () => { $crate::flows::revoke::run() } }",
        "mod inner { use super::super::super::flows::revoke; }",
    ] {
        fails(&[("sharing/session.rs", text)], "points up from sharing to flows");
    }
}

#[test]
fn a_circle_fails_between_files_and_between_folders() {
    fails(&[("sharing/outbox.rs", "use super::grant;")], "sharing::grant -> sharing::outbox -> sharing::grant");
    fails(
        &[
            ("sharing/signing/tree.rs", "use crate::sharing::grant;"),
            ("sharing/signing/queue.rs", ""),
            ("sharing/outbox.rs", "use super::signing::queue;"),
        ],
        "sharing::grant -> sharing::outbox -> sharing::signing -> sharing::grant",
    );
}

#[test]
fn nothing_may_hide_where_an_import_leads() {
    fails(&[("sharing/session.rs", "use crate as hub;")], "a whole folder");
    fails(&[("sharing/session.rs", "use super::*;")], "a whole folder");
    fails(&[("sharing/session.rs", "pub use super::grant::Grant;")], "re-exports");
    fails(&[("sharing/session.rs", "pub(crate) use super::grant::Grant;")], "re-exports");
    fails(&[("sharing/mod.rs", "fn f() { grant::g() }")], "holds code");
    fails(&[("helpers.rs", "")], "is in no layer");
}

#[test]
fn only_its_owner_reaches_a_table() {
    fails(&[("flows/peek.rs", "const MINE: Table<u64, u64> = Table::new(Kind::Grant);")], "more than one owner");
    fails(&[("sharing/grant.rs", "pub const GRANTS: Table<u64, u64> = table();")], "GRANTS public");
    fails(&[("sharing/grant.rs", "pub(super) const GRANTS: SharedTable<u64, u64> = table();")], "GRANTS public");
    fails(&[("flows/peek.rs", "fn f() { hub.store.outbox.get() }")], "belongs to sharing/outbox.rs");
    fails(&[("flows/peek.rs", "use crate::store::audit;")], "for tests alone");
    fails(&[("protocols/saml.rs", "use crate::store::table::Table;")], "knows nothing of storage");
    fails(&[("protocols/saml.rs", "fn f() { hub.context.store.now }")], "knows nothing of storage");
}

#[test]
fn a_folder_with_no_crate_is_an_error() {
    assert!(lint(tempfile::tempdir().unwrap().path()).unwrap_err().contains("holds no lib.rs"));
}
