//! Each thing of a person's, as the file has it.

use super::format::{FORMAT, VERSION};
use crate::{
    flows::export::{ExportedAccount, ExportedAuthenticator, ExportedClaim, ExportedSession, Overview},
    protocols::spelling::snake_case,
    store::limits::SECOND,
};
use attribute_hub_types::{
    Value,
    api::{self, KeyKind, SignedAssertion},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use chrono::{DateTime, SecondsFormat};
use serde_json::{Value as Json, json};

pub(super) fn head(overview: Overview) -> Json {
    json!({
        "format": FORMAT,
        "version": VERSION,
        "exported_at": time(overview.exported_at),
        "hub": overview.hub.to_text(),
        "anchor": overview.anchor,
        "created_at": time(overview.created_at),
        "terms": overview.terms,
        "always_ask": overview.always_ask,
        "accounts": overview.accounts.into_iter().map(account).collect::<Json>(),
        "keys": overview.authenticators.into_iter().map(authenticator).collect::<Json>(),
        "personas": overview.personas,
        "app_sessions": overview.sessions.into_iter().map(session).collect::<Json>(),
    })
}

fn account(one: ExportedAccount) -> Json {
    json!({ "id": one.id, "issuer": one.issuer, "subject": one.subject, "added_at": time(one.added_at) })
}

fn authenticator(one: ExportedAuthenticator) -> Json {
    let (kind, credential_id) = match &one.kind {
        KeyKind::Passkey { credential_id } => ("passkey", Some(STANDARD.encode(credential_id))),
        KeyKind::RecoveryPhrase => ("recovery_phrase", None),
    };
    json!({
        "id": one.id, "kind": kind, "label": one.label, "added_at": time(one.added_at),
        "public_key": STANDARD.encode(&one.public_key), "credential_id": credential_id,
    })
}

fn session(one: ExportedSession) -> Json {
    json!({ "origin": one.origin, "last_used_at": time(one.last_used_at), "expires_at": time(one.expires_at) })
}

pub(super) fn claim(ExportedClaim { claim, evidence }: ExportedClaim) -> Json {
    json!({
        "id": claim.id, "name": claim.name, "value": value(&claim.value), "source": claim.source.id,
        "level": claim.level.as_str(), "status": word(claim.status), "issued_at": time(claim.issued_at),
        "expires_at": claim.expires_at.map(time), "offered_by": claim.offered_by, "evidence": evidence.map(assertion),
        "verified_at": claim.verified_at.map(time),
    })
}

fn assertion(signed: SignedAssertion) -> Json {
    json!({
        "assertion": STANDARD.encode(signed.assertion),
        "public_key": STANDARD.encode(signed.public_key),
        "signature": STANDARD.encode(signed.signature),
    })
}

pub(super) fn removed_connection(one: api::RemovedConnection) -> Json {
    json!({ "origin": one.origin, "removed_at": time(one.removed_at), "erasure": one.erasure.map(delivery) })
}

pub(super) fn connection(one: api::Connection) -> Json {
    json!({
        "origin": one.origin, "principal": one.user.to_text(), "created_at": time(one.created_at),
        "last_used_at": time(one.last_used_at), "persona_id": one.persona_id,
        "backend": one.backend.map(|id| id.to_text()), "keep_updated": one.keep_updated, "may_offer": one.may_offer,
        "grants": one.grants.into_iter().map(grant).collect::<Json>(),
        "deliveries": one.deliveries.into_iter().map(delivery).collect::<Json>(),
    })
}

fn grant(one: api::Grant) -> Json {
    json!({
        "key": one.key, "status": word(one.status), "claim_id": one.claim_id, "value": one.value.as_ref().map(value),
        "implicit": one.implicit, "decided_at": time(one.decided_at), "expires_at": one.expires_at.map(time),
        "purpose": one.purpose, "privacy_url": one.privacy_url,
        "evidence": one.evidence.iter().map(|id| id.to_text()).collect::<Json>(),
    })
}

fn delivery(one: api::Delivery) -> Json {
    json!({ "key": one.key, "queued_at": time(one.queued_at), "status": word(one.status) })
}

pub(super) fn relation(one: api::Relation) -> Json {
    json!({
        "role": word(one.role), "label": one.label, "accepted": one.accepted, "until": one.until.map(time),
        "origin": one.origin, "may_edit": one.may_edit, "grants": one.grants.into_iter().map(grant).collect::<Json>(),
    })
}

pub(super) fn entry(one: api::HistoryEntry) -> Json {
    let events = one.events.into_iter().map(|event| json!({ "action": word(event.action), "keys": event.keys }));
    json!({
        "at": time(one.at), "times": one.times, "origin": one.origin, "person": one.person, "method": one.method,
        "events": events.collect::<Json>(),
    })
}

/// Only a custom attribute can hold a blob, or a number too large for JSON. Both become strings.
fn value(of: &Value) -> Json {
    match of {
        Value::Text(text) => json!(text),
        Value::Nat(nat) => number(nat.0.to_string()),
        Value::Int(int) => number(int.0.to_string()),
        Value::Blob(bytes) => json!(STANDARD.encode(bytes)),
        Value::Array(items) => items.iter().map(value).collect(),
        Value::Map(entries) => entries.iter().map(|(name, item)| (name, value(item))).collect(),
    }
}

fn number(digits: String) -> Json {
    match digits.parse::<i64>() {
        Ok(number) if number.unsigned_abs() < 1 << 53 => json!(number),
        _ => json!(digits),
    }
}

fn time(nanos: u64) -> String {
    DateTime::from_timestamp((nanos / SECOND) as i64, 0).unwrap_or_default().to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// `GivenUp` as `given_up`.
fn word(case: Option<impl std::fmt::Debug>) -> Option<String> {
    case.map(snake_case)
}
