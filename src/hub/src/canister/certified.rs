//! The tree whose hash is the hub's certified data.
//!
//! ```text
//! ┬─┬─ admin_log ─ the hash of the newest entry
//! │ └─ http_expr ─ the pages
//! └─── sig ─ the prepared signatures
//! ```

use crate::flows::hub::Hub;
use attribute_hub_types::signed::Hash;
use ic_certification::{HashTree, fork, fork_hash, labeled, leaf, pruned};
use serde::Serialize;

/// What is certified beside the signatures. Every sign-in needs its hash, so that is kept.
#[derive(Clone, Copy, Default)]
pub struct Rest {
    log_head: Hash,
    pages: Hash,
    pub hash: Hash,
}

impl Rest {
    pub fn new(hub: &Hub, pages: Hash) -> Self {
        let log_head = hub.context.registry.admin_log.head();
        Self { log_head, pages, hash: fork_hash(&log(log_head).digest(), &pages) }
    }

    pub fn has_the_log_of(&self, hub: &Hub) -> bool {
        self.log_head == hub.context.registry.admin_log.head()
    }

    pub fn root_hash(&self, hub: &Hub) -> Hash {
        fork_hash(&self.hash, &hub.signatures.hash())
    }

    pub fn witness_of_pages(&self, hub: &Hub, pages: HashTree) -> HashTree {
        fork(fork(pruned(log(self.log_head).digest()), pages), pruned(hub.signatures.hash()))
    }

    /// As CBOR.
    pub fn witness_of_log(&self, hub: &Hub) -> Vec<u8> {
        let witness = fork(fork(log(self.log_head), pruned(self.pages)), pruned(hub.signatures.hash()));
        let mut cbor = serde_cbor::Serializer::new(Vec::new());
        cbor.self_describe().and_then(|()| witness.serialize(&mut cbor)).expect("a tree is plain data");
        cbor.into_inner()
    }
}

fn log(head: Hash) -> HashTree {
    labeled("admin_log", leaf(head))
}
