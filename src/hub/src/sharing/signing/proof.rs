//! What turns a place in the tree into a canister signature.

use attribute_hub_types::signed::Hash;
use ic_certification::{HashTree, fork, labeled, pruned};
use serde::Serialize;
use serde_bytes::{ByteBuf, Bytes};

/// The label under which the IC looks for signatures.
pub(super) const SIG: &[u8] = b"sig";

pub struct Proof {
    /// Only a query has one.
    pub certificate: Vec<u8>,
    /// The hash of what the hub certifies beside `sig`.
    pub hash_of_the_rest: Hash,
}

#[derive(Serialize)]
struct CanisterSignature<'a> {
    certificate: &'a Bytes,
    tree: HashTree,
}

impl Proof {
    pub(super) fn sign(&self, witness: HashTree) -> ByteBuf {
        let signature = CanisterSignature {
            certificate: Bytes::new(&self.certificate),
            tree: fork(pruned(self.hash_of_the_rest), labeled(SIG, witness)),
        };
        let mut cbor = serde_cbor::Serializer::new(Vec::new());
        cbor.self_describe().and_then(|()| signature.serialize(&mut cbor)).expect("a signature is plain data");
        cbor.into_inner().into()
    }
}
