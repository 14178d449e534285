//! The hub's own counters.

use super::{ids::AnchorNumber, limits::Bucket, path::Kind, table::Table, transaction::Store};
use serde::{Deserialize, Serialize};

const TOTALS: Table<(), Totals> = Table::new(Kind::Totals);
const NOBODY: AnchorNumber = AnchorNumber(0);

#[derive(Serialize, Deserialize, Default)]
pub struct Totals {
    pub anchors_created: u64,
    pub anchors_deleted: u64,
    pub notices: u64,
    /// Anyone can make passkeys for free, so a flood of them must not use up the accounts' share.
    pub new_by_authenticator: Bucket,
    pub new_by_account: Bucket,
    // Unused. They hold their places in the stored record.
    _mails: Bucket,
    _mails_of_newcomers: Bucket,
}

pub fn get(store: &Store) -> Totals {
    TOTALS.get_at(store, NOBODY, ()).unwrap_or_default()
}

pub fn update<T>(store: &mut Store, change: impl FnOnce(&mut Totals) -> T) -> T {
    let mut totals = get(store);
    let result = change(&mut totals);
    TOTALS.put_at(store, NOBODY, (), &totals);
    result
}
