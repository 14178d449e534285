//! One sign-in, which a case changes before it is signed, and the JSON that comes of it.

use crate::keys::Key;
use crate::network::{Network, canister, signature, signature_tree};
use attribute_hub_types::api::{Delegation, Terms};
use attribute_hub_types::signed::{Bundle, bundle_message, canister_public_key, delegation_message, single_message};
use attribute_hub_verify::{Proof, Value};
use base64::{Engine, engine::general_purpose::STANDARD};
use candid::Principal;
use ic_certification::HashTree;
use serde_json::{Value as Json, json};

pub const SECOND: u64 = 1_000_000_000;
pub const MINUTE: u64 = 60 * SECOND;
pub const NOW: u64 = 1_800_000_000 * SECOND;
pub const ORIGIN: &str = "https://app.example";
pub const EMAIL: &str = "zoe@mail.example";
pub const HUB: u64 = 5;
pub const ROOT: u8 = 1;
pub const CHALLENGE_SECRET: [u8; 32] = [8; 32];

pub struct Scene {
    pub network: Network,
    pub signer: Principal,
    /// That of the attributes. The chain's is always `[1; 32]`.
    pub seed: [u8; 32],
    pub hops: Vec<(Key, Delegation)>,
    pub bundle: Bundle,
    /// What is signed and sent as the bundle.
    pub data: fn(&Bundle) -> Option<Vec<u8>>,
    pub singles: Vec<(String, Vec<u8>, u64)>,
    pub tree: fn(&[u8], &[Vec<u8>]) -> HashTree,
    /// What the network certifies, if not the tree.
    pub certified_data: Option<[u8; 32]>,
    pub proof: Option<([u8; 32], Key)>,
    /// Those of the TypeScript verifier, with `now`, `nonce` and ages as text and `challenges` as a flag.
    pub options: Json,
}

impl Scene {
    pub fn new() -> Self {
        let bundle = Bundle {
            nonce: vec![4; 32],
            origin: ORIGIN.into(),
            issued_at: NOW,
            attributes: [("email".into(), Value::text(EMAIL))].into(),
            assurance: None,
            evidence: [].into(),
            terms: Terms::default(),
        };
        let mut scene = Self {
            network: Network { root: ROOT, subnet: None },
            signer: canister(HUB),
            seed: [1; 32],
            hops: Vec::new(),
            bundle,
            data: |bundle| Some(bundle.encode()),
            singles: Vec::new(),
            tree: signature_tree,
            certified_data: None,
            proof: None,
            options: json!({ "origin": ORIGIN, "now": NOW.to_string() }),
        };
        scene.hop(Key::Ed25519(1));
        scene
    }

    pub fn hop(&mut self, to: Key) -> &mut Delegation {
        let expiration = NOW + 600 * MINUTE;
        self.hops.push((to, Delegation { pubkey: to.der().into(), expiration, targets: None, permissions: None }));
        &mut self.hops.last_mut().unwrap().1
    }

    pub fn share(&mut self, key: &str, value: Value) {
        self.bundle.attributes.insert(key.into(), value);
    }

    pub fn single(&mut self, key: &str, value: Value) {
        self.singles.push((key.into(), value.to_single_bytes(), NOW + 30 * MINUTE));
    }

    pub fn only_singles(&mut self) {
        self.data = |_| None;
        self.options["allowSingles"] = json!(true);
        self.single("email", Value::text(EMAIL));
    }

    pub fn at(&mut self, time: u64) {
        self.options["now"] = json!(time.to_string());
    }

    pub fn to_json(&self) -> Json {
        let data = (self.data)(&self.bundle);
        let first = delegation_message(&self.hops[0].1);
        let mut messages = vec![first.clone()];
        messages.extend(data.as_deref().map(bundle_message));
        messages.extend(self.singles.iter().map(|(key, value, expiry)| single_message(key, value, *expiry)));
        let sign = |seed: &[u8]| {
            let tree = (self.tree)(seed, &messages);
            signature(&self.network.certify(self.signer, &self.certified_data.unwrap_or(tree.digest())), &tree)
        };

        let hops = self.hops.iter().enumerate().map(|(index, (_, delegation))| {
            let signature = match index {
                0 => sign(&[1; 32]),
                _ => self.hops[index - 1].0.sign(&delegation_message(delegation), &self.network),
            };
            json!({ "delegation": delegation_json(delegation), "signature": hex::encode(signature) })
        });
        let public_key = hex::encode(canister_public_key(self.signer, &[1; 32]));
        let mut step = json!({
            "chain": { "publicKey": public_key, "delegations": hops.collect::<Vec<_>>() },
            "certified": {},
            "options": self.options,
        });
        let signature = STANDARD.encode(sign(&self.seed));
        if let Some(data) = data {
            step["certified"]["bundle"] = json!({ "data": STANDARD.encode(data), "signature": signature });
        }
        for (key, value, expiry) in &self.singles {
            step["certified"]["singles"][key] =
                json!({ "value": STANDARD.encode(value), "expiration": expiry.to_string(), "signature": signature });
        }
        if let Some((challenge, key)) = self.proof {
            let signature = STANDARD.encode(key.sign(&Proof::message(&challenge), &self.network));
            step["options"]["challenges"] = json!(true);
            step["options"]["proof"] = json!({ "challenge": STANDARD.encode(challenge), "signature": signature });
        }
        step
    }
}

fn delegation_json(delegation: &Delegation) -> Json {
    let expiration = format!("{:x}", delegation.expiration);
    let mut json = json!({ "pubkey": hex::encode(&delegation.pubkey), "expiration": expiration });
    if let Some(targets) = &delegation.targets {
        json["targets"] = targets.iter().map(hex::encode_upper).collect();
    }
    if let Some(permissions) = &delegation.permissions {
        json["permissions"] = json!(permissions);
    }
    json
}

/// One call of a verifier, and what must come of it.
pub struct Step(pub Json);

pub fn step(change: impl FnOnce(&mut Scene)) -> Step {
    let mut scene = Scene::new();
    change(&mut scene);
    Step(scene.to_json())
}

/// A chain in which `key` signs the last hop.
pub fn through(key: Key) -> Step {
    step(|s| [key, Key::Ed25519(3)].into_iter().for_each(|key| _ = s.hop(key)))
}

impl Step {
    /// Changes what was signed.
    pub fn set(mut self, pointer: &str, value: Json) -> Self {
        *self.0.pointer_mut(pointer).unwrap() = value;
        self
    }

    /// Changes the bytes behind a hex or base64 text.
    pub fn damage(self, pointer: &str, change: impl FnOnce(&mut Vec<u8>)) -> Self {
        let text = self.0.pointer(pointer).unwrap().as_str().unwrap();
        let is_hex = pointer.starts_with("/chain");
        let mut bytes = if is_hex { hex::decode(text).unwrap() } else { STANDARD.decode(text).unwrap() };
        change(&mut bytes);
        self.set(pointer, json!(if is_hex { hex::encode(bytes) } else { STANDARD.encode(bytes) }))
    }

    pub fn refused(mut self, code: &str) -> Json {
        self.0["error"] = json!(code);
        self.0
    }

    /// `expected` holds, by key asked for, `null` or the fields that matter.
    pub fn finds(mut self, expected: Json) -> Json {
        self.0["finds"] = expected;
        self.0
    }

    pub fn passes(self) -> Json {
        self.finds(json!({ "email": { "value": EMAIL } }))
    }

    pub fn with_terms(mut self, terms: Json) -> Self {
        self.0["terms"] = terms;
        self
    }
}

pub fn flip_last(bytes: &mut Vec<u8>) {
    let last = bytes.pop().unwrap();
    bytes.push(last ^ 1);
}
