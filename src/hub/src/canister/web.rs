//! The HTTP endpoints.

use super::state::{COUNTERS, rest, with_site};
use crate::{
    Result,
    flows::hub::Hub,
    protocols::{
        metrics::page::{self as metrics, Resources},
        pages::{
            callback,
            response::{HTML, TEXT, uncertified},
        },
    },
};
use candid::Principal;
use ic_cdk::api::{canister_cycle_balance, data_certificate, stable_size};
use ic_http_certification::{HttpRequest, HttpResponse, HttpUpdateRequest, Method, StatusCode};

const PAGE_BYTES: u64 = 64 * 1024;

pub fn answer_query(hub: &mut Hub, _: Principal, request: HttpRequest) -> Result<HttpResponse<'static>> {
    let path = request.get_path().unwrap_or_default();
    if path == metrics::PATH && is_for_raw_host(&request) {
        return Ok(metrics_page(hub));
    }
    // A path exempt from certification would let one node serve any script on the hub's origin.
    let is_posted_form = callback::is_at(&path) && request.method() == Method::POST;
    if path == metrics::PATH || is_posted_form {
        return Ok(HttpResponse::builder().with_upgrade(true).build());
    }
    let certificate = data_certificate().unwrap_or_default();
    Ok(with_site(|site| site.serve(&path, &certificate, |pages| rest().witness_of_pages(hub, pages))))
}

pub fn answer_update(hub: &mut Hub, _: Principal, request: HttpUpdateRequest) -> Result<HttpResponse<'static>> {
    let page = match request.get_path().unwrap_or_default().as_str() {
        metrics::PATH => return Ok(metrics_page(hub)),
        path if callback::is_at(path) => {
            with_site(|site| Some(callback::page(&site.page(callback::PATH)?, path, request.body())))
        }
        _ => None,
    };
    Ok(match page {
        Some(Ok(html)) => uncertified(StatusCode::OK, HTML, html),
        Some(Err(refusal)) => uncertified(StatusCode::PAYLOAD_TOO_LARGE, TEXT, refusal.to_string()),
        None => uncertified(StatusCode::NOT_FOUND, TEXT, "There is no such page.\n".to_owned()),
    })
}

/// For the inspection. Nobody pays for a form, and Apple's sign-in needs one, so an ordinary form is
/// always served and a large one only while refusals have room.
pub fn rehearse_update(hub: &mut Hub, _: Principal, _: HttpUpdateRequest) -> Result<()> {
    let ledger = &hub.context.ledger;
    if ledger.call.is_large { ledger.check_refusals() } else { Ok(()) }
}

fn is_for_raw_host(request: &HttpRequest) -> bool {
    request.headers().iter().any(|(name, host)| name.eq_ignore_ascii_case("host") && host.contains(".raw."))
}

fn metrics_page(hub: &Hub) -> HttpResponse<'static> {
    #[cfg(target_arch = "wasm32")]
    let heap_pages = core::arch::wasm32::memory_size(0) as u64;
    #[cfg(not(target_arch = "wasm32"))]
    let heap_pages = 0;
    let resources = Resources {
        heap_bytes: heap_pages * PAGE_BYTES,
        stable_bytes: stable_size() * PAGE_BYTES,
        cycles: canister_cycle_balance(),
    };
    let text = COUNTERS.with_borrow(|counters| metrics::render(hub, counters, &resources));
    uncertified(StatusCode::OK, metrics::CONTENT_TYPE, text)
}
