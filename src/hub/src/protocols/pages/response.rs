//! The headers that every response carries.

use ic_http_certification::{HttpResponse, StatusCode};

pub(super) type Headers = Vec<(String, String)>;

pub const HTML: &str = "text/html; charset=utf-8";
pub const JSON: &str = "application/json";
pub const TEXT: &str = "text/plain; charset=utf-8";

/// `connect-src` is open to https because the page reads apps' `.well-known` files and calls the
/// mailer. There is no `Cross-Origin-Opener-Policy`, which would cut the window off from its app.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self' data:; \
    connect-src 'self' https: http://localhost:* http://*.localhost:* http://127.0.0.1:*; \
    frame-ancestors 'none'; base-uri 'none'";

/// Where a page may send a form.
#[derive(Clone, Copy)]
pub(super) enum Forms {
    Nowhere,
    /// To the port on which `icp identity link web` listens. It redirects back to the hub, and
    /// browsers hold that redirect to the same policy.
    ToTerminal,
}

pub(super) fn headers(content_type: &str, cache: &str) -> Headers {
    headers_with_forms(content_type, cache, Forms::Nowhere)
}

pub(super) fn headers_with_forms(content_type: &str, cache: &str, forms: Forms) -> Headers {
    let form_action = match forms {
        Forms::Nowhere => "'none'",
        Forms::ToTerminal => "'self' http://127.0.0.1:*",
    };
    let policy = [POLICY, "; form-action ", form_action].concat();
    [
        ("content-type", content_type),
        ("cache-control", cache),
        ("content-security-policy", policy.as_str()),
        ("x-frame-options", "DENY"),
        ("x-content-type-options", "nosniff"),
        ("referrer-policy", "no-referrer"),
        ("strict-transport-security", "max-age=31536000"),
    ]
    .map(|(name, value)| (name.to_owned(), value.to_owned()))
    .into()
}

/// A response that comes from an update, and so needs no certificate of its own.
pub fn uncertified(status: StatusCode, content_type: &str, body: String) -> HttpResponse<'static> {
    let headers = headers(content_type, "no-store");
    HttpResponse::builder().with_status_code(status).with_headers(headers).with_body(body.into_bytes()).build()
}
