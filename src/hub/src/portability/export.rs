//! Writing the export, in chunks that each fit into one reply.

use super::{FORMAT, VERSION};
use crate::{
    Result,
    anchor::{Person, key::Key},
    claim::{Claim, persona},
    consent::{manage, removal},
    history,
    limits::SECOND,
    relation,
    signing::session,
};
use attribute_hub_types::{
    Value,
    api::{self, Cause, ExportChunk, KeyKind, SignedAssertion},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use chrono::{DateTime, SecondsFormat};
use serde_json::{Value as Json, json};

/// The lists that follow the head of the file. A cursor's top byte is the number of its list, from 1.
const LISTS: [&str; 5] = ["claims", "connections", "removed_connections", "relations", "history"];
const POSITION_BITS: u32 = 56;
const CLAIMS_PAGE: usize = 50;

pub fn chunk(person: &Person, cursor: Option<u64>) -> Result<ExportChunk> {
    let Some(cursor) = cursor else {
        let head = serde_json::to_string_pretty(&head(person)).expect("JSON values serialise");
        let open = head.trim_end_matches('}').trim_end();
        return Ok(ExportChunk { chunk: open.to_owned(), next: Some(1 << POSITION_BITS) });
    };
    let (list, position) = ((cursor >> POSITION_BITS) as usize, cursor & ((1 << POSITION_BITS) - 1));
    let name =
        list.checked_sub(1).and_then(|at| LISTS.get(at)).ok_or_else(|| Cause::invalid("cursor", "no chunk gave it"))?;
    // A page can come out empty. Reading on keeps the commas right.
    let (mut items, mut next) = page(person, name, position)?;
    while let Some(position) = next.filter(|_| items.is_empty()) {
        (items, next) = page(person, name, position)?;
    }

    let mut chunk = if position == 0 { format!(",\n  \"{name}\": [") } else { String::new() };
    for (at, item) in items.iter().enumerate() {
        let item = serde_json::to_string_pretty(item).expect("JSON values serialise").replace('\n', "\n    ");
        chunk += &format!("{}\n    {item}", if position == 0 && at == 0 { "" } else { "," });
    }
    let next = match next {
        Some(position) => Some((list as u64) << POSITION_BITS | position),
        None => {
            chunk += if list < LISTS.len() { "\n  ]" } else { "\n  ]\n}\n" };
            (list < LISTS.len()).then_some((list as u64 + 1) << POSITION_BITS)
        }
    };
    Ok(ExportChunk { chunk, next })
}

fn head(person: &Person) -> Json {
    let accounts = person.accounts().iter().map(|(id, account)| {
        json!({ "id": id, "issuer": account.issuer(), "subject": account.subject, "added_at": time(account.added_at) })
    });
    let keys = person.read_numbered::<Key>().into_iter().map(|(id, key)| {
        let (kind, credential_id) = match &key.kind {
            KeyKind::Passkey { credential_id } => ("passkey", Some(STANDARD.encode(credential_id))),
            KeyKind::RecoveryPhrase => ("recovery_phrase", None),
        };
        json!({
            "id": id, "kind": kind, "label": key.label, "added_at": time(key.added_at),
            "public_key": STANDARD.encode(&key.public_key), "credential_id": credential_id,
        })
    });
    let sessions = session::live(person).map(|session| {
        json!({ "origin": session.origin, "last_used_at": time(session.last_used_at), "expires_at": time(session.expires_at) })
    });
    json!({
        "format": FORMAT,
        "version": VERSION,
        "exported_at": time(person.now()),
        "hub": person.hub.id.to_text(),
        "anchor": person.number,
        "created_at": time(person.anchor.created_at),
        "terms": person.anchor.terms,
        "accounts": accounts.collect::<Json>(),
        "keys": keys.collect::<Json>(),
        "personas": persona::list(person),
        "app_sessions": sessions.collect::<Json>(),
    })
}

fn page(person: &Person, list: &str, position: u64) -> Result<(Vec<Json>, Option<u64>)> {
    let cursor = Some(position);
    Ok(match list {
        "claims" => {
            let mut claims =
                person.claims().into_iter().filter(|claim| !claim.derived && u64::from(claim.id) >= position);
            let items = claims.by_ref().take(CLAIMS_PAGE).map(|one| claim(person, one)).collect();
            (items, claims.next().map(|next| next.id.into()))
        }
        "connections" => {
            let page = manage::list(person, cursor)?;
            (page.connections.into_iter().map(connection).collect(), page.next)
        }
        "removed_connections" => {
            let page = removal::list(person, cursor);
            let removed = |one: api::RemovedConnection| json!({ "origin": one.origin, "removed_at": time(one.removed_at), "erasure": one.erasure.map(delivery) });
            (page.connections.into_iter().map(removed).collect(), page.next)
        }
        "relations" => {
            let page = relation::list(person, cursor);
            (page.relations.into_iter().map(relation).collect(), page.next)
        }
        _ => {
            let page = history::list(person, cursor);
            (page.entries.into_iter().map(entry).collect(), page.next)
        }
    })
}

fn claim(person: &Person, claim: Claim) -> Json {
    let evidence = person.read::<SignedAssertion>(claim.id).map(|signed| {
        json!({
            "assertion": STANDARD.encode(signed.assertion),
            "public_key": STANDARD.encode(signed.public_key),
            "signature": STANDARD.encode(signed.signature),
        })
    });
    json!({
        "id": claim.id, "name": claim.name, "value": value(&claim.value), "source": claim.source.to_string(),
        "level": claim.level.as_str(), "status": word(Some(claim.status)), "issued_at": time(claim.issued_at),
        "expires_at": claim.expires_at.map(time), "offered_by": claim.offered_by, "evidence": evidence,
    })
}

fn connection(one: api::Connection) -> Json {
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

fn relation(one: api::Relation) -> Json {
    json!({
        "role": word(one.role), "label": one.label, "accepted": one.accepted, "until": one.until.map(time),
        "origin": one.origin, "may_edit": one.may_edit, "grants": one.grants.into_iter().map(grant).collect::<Json>(),
    })
}

fn entry(one: api::HistoryEntry) -> Json {
    let events = one.events.into_iter().map(|event| json!({ "action": word(event.action), "keys": event.keys }));
    json!({ "at": time(one.at), "times": one.times, "origin": one.origin, "person": one.person, "events": events.collect::<Json>() })
}

/// Only a custom attribute can hold a blob, or a number too large for JSON. Both become strings.
fn value(of: &Value) -> Json {
    let number = |digits: String| {
        digits.parse::<i64>().ok().filter(|n| n.unsigned_abs() < 1 << 53).map_or(json!(digits), |n| json!(n))
    };
    match of {
        Value::Text(text) => json!(text),
        Value::Nat(nat) => number(nat.0.to_string()),
        Value::Int(int) => number(int.0.to_string()),
        Value::Blob(bytes) => json!(STANDARD.encode(bytes)),
        Value::Array(items) => items.iter().map(value).collect(),
        Value::Map(entries) => entries.iter().map(|(key, item)| (key, value(item))).collect(),
    }
}

fn time(nanos: u64) -> String {
    DateTime::from_timestamp((nanos / SECOND) as i64, 0).unwrap_or_default().to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// `GivenUp` as `given_up`.
fn word(case: Option<impl std::fmt::Debug>) -> Option<String> {
    case.map(crate::text::snake_case)
}
