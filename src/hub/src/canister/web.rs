//! The HTTP endpoints.

use super::{
    state::with_state,
    wire::{decode, encode},
};
use crate::http::{
    HTML, TEXT, callback,
    metrics::{self, Resources},
    uncertified,
};
use candid::candid_method;
use ic_cdk::{
    api::{canister_cycle_balance, data_certificate, stable_size, time},
    query, update,
};
use ic_http_certification::{HttpRequest, HttpResponse, HttpUpdateRequest, Method, StatusCode};

const PAGE_BYTES: u64 = 64 * 1024;

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn http_request(request: HttpRequest<'static>) -> HttpResponse<'static> {
    let path = request.get_path().unwrap_or_default();
    let is_raw = |(name, host): &(String, String)| name.eq_ignore_ascii_case("host") && host.contains(".raw.");
    if path == metrics::PATH && request.headers().iter().any(is_raw) {
        return render_metrics();
    }
    // A path exempt from certification would let one node serve any script on the hub's origin.
    if path == metrics::PATH || (path == callback::PATH && request.method() == Method::POST) {
        return HttpResponse::builder().with_upgrade(true).build();
    }
    with_state(|state| state.site.serve(&path, &data_certificate().unwrap_or_default(), state.hub.signatures.hash()))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn http_request_update(request: HttpUpdateRequest<'static>) -> HttpResponse<'static> {
    let page = match request.get_path().unwrap_or_default().as_str() {
        metrics::PATH => return render_metrics(),
        callback::PATH => with_state(|state| Some(callback::page(&state.site.page(callback::PATH)?, request.body()))),
        _ => None,
    };
    match page {
        Some(Ok(html)) => uncertified(StatusCode::OK, HTML, html),
        Some(Err(refusal)) => uncertified(StatusCode::PAYLOAD_TOO_LARGE, TEXT, refusal.to_string()),
        None => uncertified(StatusCode::NOT_FOUND, TEXT, "There is no such page.\n".to_owned()),
    }
}

fn render_metrics() -> HttpResponse<'static> {
    #[cfg(target_arch = "wasm32")]
    let heap_pages = core::arch::wasm32::memory_size(0) as u64;
    #[cfg(not(target_arch = "wasm32"))]
    let heap_pages = 0;
    let resources = Resources {
        heap_bytes: heap_pages * PAGE_BYTES,
        stable_bytes: stable_size() * PAGE_BYTES,
        cycles: canister_cycle_balance(),
    };
    let text = with_state(|state| {
        state.hub.now = time();
        metrics::render(&state.hub, &state.counters, &resources)
    });
    uncertified(StatusCode::OK, "text/plain; version=0.0.4; charset=utf-8", text)
}
