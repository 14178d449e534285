//! The endpoints, and all else that touches the IC. `candid/hub.did` documents each method.
//!
//! An endpoint is `hidden` from `ic-cdk`, which would export it as taking bytes because it has its
//! own decoder, and is declared with its real types by `candid_method`.

mod admin;
mod apps;
mod backend;
mod inspect;
mod lifecycle;
mod outcall;
mod people;
mod person;
mod sign_in;
mod state;
mod timer;
mod web;
mod wire;

/// The Candid that the endpoints amount to.
pub fn interface() -> String {
    use attribute_hub_types::api::*;
    use ic_http_certification::{HttpRequest, HttpResponse, HttpUpdateRequest};
    use state::Reply;
    candid::export_service!();
    __export_service()
}
