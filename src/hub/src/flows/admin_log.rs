//! Reading the admin log, and what each kind of change says in it.

use super::hub::Hub;
use crate::registry::provider::config::Provider;
use attribute_hub_types::{api::Settings, signed::sha256};
use candid::Principal;
use serde_json::{Map, Value as Json, json};

/// The newest first, and the cursor of the next page.
pub fn page(hub: &Hub, cursor: Option<u64>) -> (Vec<String>, Option<u64>) {
    hub.context.registry.admin_log.page(&hub.context.store, cursor)
}

/// Every setting but the client secret, and each signing key by a digest of its public part. `is_seeded` says that the admin
/// has brought keys along.
pub(super) fn provider(provider: &Provider, is_seeded: bool) -> Json {
    let keys = provider.keys.keys().iter().map(
        |key| json!({ "id": key.published.id, "sha256": hex::encode(sha256(key.published.material.public_bytes())) }),
    );
    json!({
        "issuer": provider.issuer, "client_id": provider.client_id, "name": provider.name,
        "short_name": provider.short_name, "jwks_uri": provider.jwks_uri,
        "authorization_endpoint": provider.authorization_endpoint, "response_mode": provider.response_mode,
        "implicit_consent": provider.implicit_consent, "weight": provider.weight,
        "email_domains": provider.bound_domains(), "seeded_keys": is_seeded, "keys": keys.collect::<Json>(),
        "scope": provider.scope, "code_flow": provider.code_flow.as_ref().map(|flow| json!({
            "token_endpoint": flow.token_endpoint, "userinfo_endpoint": flow.userinfo_endpoint,
            "has_secret": flow.has_secret(),
        })),
    })
}

/// Those that differ, as they are now. `None` if none does.
pub(super) fn changed_settings(old: &Settings, new: &Settings) -> Option<Json> {
    differences(settings(old), settings(new))
}

/// The members of `new` that are not those of `old`.
pub(super) fn differences(old: Json, new: Json) -> Option<Json> {
    let Json::Object(members) = new else { unreachable!("only records are compared") };
    let changed: Map<String, Json> = members.into_iter().filter(|(name, value)| old[name] != *value).collect();
    (!changed.is_empty()).then_some(Json::Object(changed))
}

/// The path of the mailer's address could be a secret, so it is there only as a digest.
fn settings(settings: &Settings) -> Json {
    let mailer = settings.mailer.as_ref().map(|mailer| {
        let origin = url::Url::parse(&mailer.url).map(|url| url.origin().ascii_serialization()).ok();
        json!({ "id": mailer.id, "origin": origin, "url_sha256": hex::encode(sha256(mailer.url.as_bytes())) })
    });
    let listed = |staff: &[Principal]| staff.iter().map(Principal::to_text).collect::<Json>();
    json!({
        "admins": listed(&settings.admins), "caretakers": settings.caretakers.as_deref().map(listed),
        "mailer": mailer, "new_anchors_per_hour": settings.new_anchors_per_hour, "domains": settings.domains,
        "verification_days": settings.verification_days,
    })
}
