//! Asking a provider over HTTPS.
//!
//! Every node fetches a document for itself, and the answers must agree. So the transform parses it
//! and passes on only what the hub needs, in an order of its own.

use super::https::{self, Outcall};
use crate::{
    identity::token::userinfo,
    registry::provider::{
        code_flow::{Redemption, Tokens},
        config::{Fetched, Provider},
        discovery::{self, Discovery},
        key_set::{self, PublishedKey},
    },
    store::{codec, limits},
};
use attribute_hub_types::api::Cause;
use ic_cdk::api::time;
use serde::de::DeserializeOwned;

const KEY_SET: &str = "key set";
const DISCOVERY: &str = "discovery document";
const USERINFO: &str = "userinfo";

/// Its discovery document if that is due, then its keys. Addresses that are known outlast a bad document.
pub async fn read(provider: &Provider) -> Fetched {
    if provider.is_due_for_discovery(time()) {
        match discover(provider).await {
            Ok((discovery, completed)) => {
                return Fetched { discovery: Some(discovery), keys: fetch_keys(&completed).await };
            }
            Err(reason) if provider.needs_discovery() => return Fetched { discovery: None, keys: Err(reason) },
            Err(_) => {}
        }
    }
    Fetched { discovery: None, keys: fetch_keys(provider).await }
}

pub async fn redeem(redemption: &Redemption) -> crate::Result<Tokens> {
    let Redemption { url, authorization, form, .. } = redemption;
    let outcall = Outcall { url, authorization: authorization.as_deref(), max_response_bytes: limits::ANSWER_BYTES };
    let unreachable = |reason: String| Cause::ProviderUnavailable {
        reason: format!("its token endpoint at {url} cannot be used: {}", redemption.quote(&reason)),
    };
    let (status, body) = outcall.post_once(form).await.map_err(unreachable)?;
    redemption.tokens_in(status, &body)
}

pub async fn read_userinfo(url: &str, access_token: &str) -> Result<String, String> {
    let bearer = format!("Bearer {access_token}");
    fetch(Outcall { url, authorization: Some(&bearer), max_response_bytes: limits::ANSWER_BYTES }, USERINFO).await
}

/// The document, and the provider as the document completes it.
async fn discover(provider: &Provider) -> Result<(Discovery, Provider), String> {
    let discovery = fetch(document_at(&discovery::url(&provider.issuer)), DISCOVERY).await?;
    let mut completed = provider.clone();
    completed.complete(&discovery, time())?;
    Ok((discovery, completed))
}

async fn fetch_keys(provider: &Provider) -> Result<Vec<PublishedKey>, String> {
    fetch(document_at(provider.jwks_uri.as_deref().unwrap_or_default()), KEY_SET).await
}

fn document_at(url: &str) -> Outcall<'_> {
    Outcall { url, authorization: None, max_response_bytes: limits::KEY_SET_BYTES.max }
}

async fn fetch<T: DeserializeOwned>(outcall: Outcall<'_>, what: &str) -> Result<T, String> {
    let url = outcall.url;
    let failed = |reason: String| {
        format!("its {what} at {url} cannot be used: {}", reason.chars().take(300).collect::<String>())
    };
    codec::decode::<Result<T, String>>(&outcall.get(what).await.map_err(failed)?).map_err(failed)
}

#[ic_cdk::query(hidden, manual_reply = true)]
fn transform_provider_document() {
    https::transform(|what, status, body| match str::from_utf8(what) {
        _ if status != 200 => codec::encode(&Err::<(), _>(format!("the status is {status}"))),
        Ok(KEY_SET) => codec::encode(&key_set::parse(body)),
        Ok(USERINFO) => codec::encode(&userinfo::essentials(body)),
        _ => codec::encode(&discovery::parse(body)),
    });
}
