//! Authenticates a request: its expiry, sender, delegations, signature and `sender_info`.

use candid::Principal;

use super::signature::PublicKey;
use super::value::{Fields, Parsed, Value, blob, fields, list, nat, principal, text};
use crate::certification::Keys;
use crate::clock::{MINUTE, SECOND};
use crate::subnet::{Ingress, RequestId};
use crate::wasm::message::SenderInfo;

/// Five minutes, and some room for the sender's clock.
const MAX_EXPIRY: u64 = 5 * MINUTE + 30 * SECOND;
const MAX_DELEGATIONS: usize = 20;
const MAX_TARGETS: usize = 1_000;
const MAX_NONCE_BYTES: usize = 32;

/// A request whose sender is proven.
pub struct Envelope<'a> {
    pub id: RequestId,
    pub content: Fields<'a>,
    pub sender: Principal,
    pub expiry: u64,
    sender_info: SenderInfo,
    /// One list for each delegation that has targets.
    targets: Vec<Vec<Principal>>,
}

impl<'a> Envelope<'a> {
    pub fn open(body: &'a Value, request_type: &str, now: u64, keys: &Keys) -> Parsed<Self> {
        let outer = fields(body).ok_or("The request is not a map")?;
        let content = outer.get("content", fields)?;
        if content.get("request_type", text)? != request_type {
            return Err(format!("The request_type must be `{request_type}` here"));
        }
        if content.optional("nonce", blob)?.map(<[u8]>::len) > Some(MAX_NONCE_BYTES) {
            return Err("The nonce is longer than 32 bytes".into());
        }
        let mut envelope = Self {
            id: content.hash()?,
            content,
            sender: content.get("sender", principal)?,
            expiry: content.get("ingress_expiry", nat)?,
            sender_info: SenderInfo::default(),
            targets: Vec::new(),
        };

        let is_anonymous = envelope.sender == Principal::anonymous();
        let is_update = request_type == "call";
        if is_update || !is_anonymous {
            check_expiry(envelope.expiry, now)?;
        }
        let key = outer.optional("sender_pubkey", blob)?;
        let signature = outer.optional("sender_sig", blob)?;
        let chain = outer.optional("sender_delegation", |chain| list(chain, fields))?;
        let info = content.optional("sender_info", fields)?;
        if is_anonymous {
            return match (key, signature, chain, info) {
                (None, None, None, None) => Ok(envelope),
                _ => Err("An anonymous request must carry no key and no signature".into()),
            };
        }

        let (key, signature) = key.zip(signature).ok_or("The request is not signed")?;
        if envelope.sender != Principal::self_authenticating(key) {
            return Err("The sender does not belong to the public key".into());
        }
        let last_key = envelope.follow(key, &chain.unwrap_or_default(), is_update, now, keys)?;
        verify(last_key, "ic-request", &envelope.id, signature, keys)
            .map_err(|reason| format!("Invalid signature: {reason}"))?;
        if let Some(info) = info {
            envelope.sender_info =
                check_sender_info(info, key, keys).map_err(|reason| format!("Invalid sender_info: {reason}"))?;
        }
        Ok(envelope)
    }

    /// The content of a call or a query.
    pub fn ingress(&self) -> Parsed<Ingress> {
        let canister = self.content.get("canister_id", principal)?;
        self.check_target(canister)?;
        Ok(Ingress {
            sender: self.sender,
            sender_info: self.sender_info.clone(),
            canister,
            method: self.content.get("method_name", text)?.to_owned(),
            arg: self.content.get("arg", blob)?.to_vec(),
        })
    }

    pub fn check_target(&self, canister: Principal) -> Parsed<()> {
        match self.targets.iter().all(|list| list.contains(&canister)) {
            true => Ok(()),
            false => Err(format!("{canister} is not a target of the delegation")),
        }
    }

    /// Checks the chain of delegations, and returns the key at its end.
    fn follow(
        &mut self,
        first_key: &'a [u8],
        chain: &[Fields<'a>],
        is_update: bool,
        now: u64,
        keys: &Keys,
    ) -> Parsed<&'a [u8]> {
        let invalid = |reason: &str| format!("Invalid delegation: {reason}");
        if chain.len() > MAX_DELEGATIONS {
            return Err(invalid("the chain is longer than 20"));
        }
        let (mut key, mut seen) = (first_key, vec![first_key]);
        for link in chain {
            let (delegation, signature) = (link.get("delegation", fields)?, link.get("signature", blob)?);
            if delegation.get("expiration", nat)? < now {
                return Err("Invalid delegation expiry: the delegation has expired".into());
            }
            match delegation.optional("permissions", text)? {
                Some("queries") if is_update => return Err(invalid("it permits only queries")),
                None | Some("queries" | "all") => {}
                Some(_) => return Err(invalid("its permissions are unknown")),
            }
            let targets = delegation.optional("targets", |targets| list(targets, principal))?;
            if targets.as_ref().map(Vec::len) > Some(MAX_TARGETS) {
                return Err(invalid("it has more than 1,000 targets"));
            }
            self.targets.extend(targets);

            let domain = "ic-request-auth-delegation";
            verify(key, domain, &delegation.hash()?, signature, keys).map_err(|r| invalid(&r))?;
            key = delegation.get("pubkey", blob)?;
            if seen.contains(&key) {
                return Err(invalid("a key appears twice in the chain"));
            }
            seen.push(key);
        }
        Ok(key)
    }
}

fn check_expiry(expiry: u64, now: u64) -> Parsed<()> {
    let latest = now + MAX_EXPIRY;
    if (now..=latest).contains(&expiry) {
        return Ok(());
    }
    // Agents recognise this beginning, and then set their clock by the replica's.
    Err(format!("Invalid request expiry: {expiry} is not between {now} and {latest}"))
}

fn check_sender_info(info: Fields<'_>, sender_key: &[u8], keys: &Keys) -> Parsed<SenderInfo> {
    let (data, claimed) = (info.get("info", blob)?, info.get("signer", principal)?);
    match PublicKey::from_der(sender_key)? {
        PublicKey::Canister { signer, .. } if signer == claimed => {}
        _ => return Err(format!("the sender's key is not one of canister {claimed}")),
    }
    let signature = info.get("sig", blob)?;
    verify(sender_key, "ic-sender-info", data, signature, keys)?;
    Ok(SenderInfo { data: data.to_vec(), signer: claimed.as_slice().to_vec() })
}

fn verify(key: &[u8], domain: &str, message: &[u8], signature: &[u8], keys: &Keys) -> Parsed<()> {
    let payload = [&[domain.len() as u8], domain.as_bytes(), message].concat();
    PublicKey::from_der(key)?.verify(&payload, signature, keys)
}
