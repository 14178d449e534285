//! Turning a release into the messages that the hub certifies.

use super::preparation::Preparation;
use crate::{
    Result,
    identity::person::Person,
    sharing::{
        connection::pseudonym::Pseudonym,
        release::{Release, Released},
        request::Request,
        session::{self, Starter},
    },
    store::limits::{self, DAY, MINUTE},
};
use attribute_hub_types::{
    Key, Source,
    api::{SignedBundle, SignedSession, SignedSingle, Terms},
    signed::{Bundle, Hash, bundle_message, single_message},
};
use candid::Principal;
use serde_bytes::ByteBuf;

const USUAL_DELEGATION: u64 = 30 * MINUTE;
const LONGEST_DELEGATION: u64 = 30 * DAY;
const SINGLE_LIFETIME: u64 = 30 * MINUTE;

/// All that `request` asks to have signed, for `caller` to fetch.
pub fn for_request(
    person: &mut Person,
    caller: Principal,
    pseudonym: &Pseudonym,
    request: &Request,
    release: &Release,
) -> Result<Preparation> {
    let (now, seed) = (person.now(), &pseudonym.seed);
    let mut preparation = Preparation::new(person, caller, pseudonym);
    if let Some(wanted) = &request.delegation {
        let lifetime = wanted.max_time_to_live.unwrap_or(USUAL_DELEGATION).min(LONGEST_DELEGATION);
        let delegation = preparation.delegate(seed, &wanted.session_key, now + lifetime, wanted.targets.clone());
        preparation.reply.delegation = Some(delegation);
    }
    if let Some(nonce) = &request.nonce {
        let data = bundle(person, request, nonce, release)?.encode_with_ages(&release.ages(request.verified_month));
        limits::BUNDLE_BYTES.check(data.len())?;
        let signature = preparation.sign(seed, &bundle_message(&data));
        preparation.reply.bundle = Some(SignedBundle { data: data.into(), signature });
    }
    if request.singles {
        for released in release.values() {
            add_single(&mut preparation, seed, released, now + SINGLE_LIFETIME);
        }
    }
    if let Some(wanted) = &request.session {
        let starter = Starter::of(person, caller, request.is_silent);
        let started = session::start(person, &request.origin, wanted, starter)?;
        let only_the_hub = Some(vec![person.hub_id()]);
        let delegation = preparation.delegate(&started.seed, &wanted.session_key, started.expires_at, only_the_hub);
        preparation.reply.session = Some(SignedSession { public_key: started.public_key.into(), delegation });
    }
    preparation.grounds.keys = release.values().iter().map(|released| released.key.to_string()).collect();
    preparation.grounds.claims = release.claims().to_vec();
    preparation.grounds.claims.sort_unstable();
    preparation.grounds.claims.dedup();
    preparation.expires_at = preparation.expires_at.min(release.valid_until());
    Ok(preparation)
}

/// A delegation alone, for an app session to fetch.
pub fn for_session(
    person: &Person,
    caller: Principal,
    pseudonym: &Pseudonym,
    session_key: &ByteBuf,
    expiration: u64,
) -> Preparation {
    let mut preparation = Preparation::new(person, caller, pseudonym);
    preparation.reply.delegation = Some(preparation.delegate(&pseudonym.seed, session_key, expiration, None));
    preparation
}

fn bundle(person: &Person, request: &Request, nonce: &[u8], release: &Release) -> Result<Bundle> {
    let values = release.values().iter();
    let assurance = values.clone().filter_map(|released| Some((released.key.to_string(), released.assurance?)));
    let terms = person.anchor.terms;
    Ok(Bundle {
        nonce: nonce.to_vec(),
        origin: request.used_origin.to_string(),
        issued_at: person.now(),
        attributes: values.map(|released| (released.key.to_string(), released.value.clone())).collect(),
        assurance: (request.assurance || release.has_self_asserted()).then(|| assurance.collect()),
        evidence: release.evidence(person)?.into_iter().map(|(key, all)| (key.to_string(), all)).collect(),
        terms: Terms { do_not_sell_or_share: terms.do_not_sell_or_share || request.global_privacy_control, ..terms },
    })
}

fn add_single(preparation: &mut Preparation, seed: &Hash, released: &Released, expiration: u64) {
    let key = single_key(released);
    // `name` and `self:name` can come to the same key.
    if preparation.reply.singles.iter().any(|single| single.key == key) {
        return;
    }
    let value = released.value.to_single_bytes();
    let signature = preparation.sign(seed, &single_message(&key, &value, expiration));
    preparation.reply.singles.push(SignedSingle { key, value: value.into(), expiration, signature });
}

/// A single has no room for a level, so a self-asserted one says so in its key.
fn single_key(released: &Released) -> String {
    if !released.is_self_asserted() {
        return released.key.to_string();
    }
    Key { source: Some(Source::Person), name: released.key.name().to_owned() }.to_string()
}
