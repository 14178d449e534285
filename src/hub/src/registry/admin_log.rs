//! What admins, caretakers and controllers have changed. Anyone can read it, and nothing rewrites it.
//!
//! An entry is a line of JSON that holds the hash of the one before, and the canister certifies the hash
//! of the newest. So an entry may hold only what can be public for ever.

use crate::store::{path::Kind, table::HubTable, transaction::Store};
use attribute_hub_types::signed::{Hash, sha256};
use candid::Principal;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

const ENTRIES: HubTable<u64, String> = HubTable::new(Kind::AdminLog);
const HEAD: HubTable<(), AdminLog> = HubTable::new(Kind::AdminLogHead);
const PAGE: usize = 50;
const PAGE_BYTES: usize = 256 * 1024;

#[derive(Serialize, Deserialize, Default)]
pub struct AdminLog {
    length: u64,
    newest: Hash,
}

impl AdminLog {
    pub(super) fn load(store: &Store) -> Self {
        HEAD.get(store, ()).unwrap_or_default()
    }

    /// The hash of the newest entry.
    pub fn head(&self) -> Hash {
        self.newest
    }

    /// For a change that has been made. Nothing after it may refuse the call.
    pub fn append(&mut self, store: &mut Store, by: Principal, action: &str, details: Json) {
        let entry = json!({
            "index": self.length, "at": store.now.to_string(), "by": by.to_text(), "action": action,
            "details": details, "previous": (self.length > 0).then(|| hex::encode(self.newest)),
        })
        .to_string();
        ENTRIES.put(store, self.length, &entry);
        *self = Self { length: self.length + 1, newest: sha256(entry.as_bytes()) };
        HEAD.put(store, (), self);
    }

    /// The entries below the index `cursor`, the newest first, and the cursor of the next page.
    pub fn page(&self, store: &Store, cursor: Option<u64>) -> (Vec<String>, Option<u64>) {
        let (mut end, mut entries, mut bytes) = (self.length.min(cursor.unwrap_or(u64::MAX)), Vec::new(), 0);
        while end > 0 && entries.len() < PAGE && bytes < PAGE_BYTES {
            end -= 1;
            let entry = ENTRIES.get(store, end).expect("the log has no gaps");
            bytes += entry.len();
            entries.push(entry);
        }
        (entries, (end > 0).then_some(end))
    }
}
