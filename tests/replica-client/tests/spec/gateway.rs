use std::io::Write;
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;
use ic_http_certification::utils::add_v2_certificate_header;
use ic_http_certification::{
    CERTIFICATE_EXPRESSION_HEADER_NAME, DefaultCelBuilder, DefaultResponseCertification, HttpCertification,
    HttpCertificationPath, HttpCertificationTree, HttpCertificationTreeEntry, HttpResponse, StatusCode,
};

use crate::probe::{Counts, Probe};

/// Certifies a page at `/page` with its content type and encoding, and returns it with its proof.
fn certified_page(probe: &Probe, encoding: &str, body: &[u8]) -> HttpResponse<'static> {
    let headers = DefaultResponseCertification::certified_response_headers(vec!["content-type", "content-encoding"]);
    let expression = DefaultCelBuilder::response_only_certification().with_response_certification(headers).build();
    let headers = vec![
        ("content-type".into(), "text/html".into()),
        ("content-encoding".into(), encoding.into()),
        (CERTIFICATE_EXPRESSION_HEADER_NAME.into(), expression.to_string()),
    ];
    let mut page = HttpResponse::ok(body.to_vec(), headers).build();
    let path = HttpCertificationPath::exact("/page");
    let certification = HttpCertification::response_only(&expression, &page, None).unwrap();
    let entry = HttpCertificationTreeEntry::new(&path, certification);
    let mut tree = HttpCertificationTree::default();
    tree.insert(&entry);

    probe.call("certify", &tree.root_hash()).unwrap();
    let certificate = probe.ask("certificate", &[]).unwrap();
    add_v2_certificate_header(&certificate, &mut page, &tree.witness(&entry, "/page").unwrap(), &path.to_expr_path());
    page
}

fn serve(probe: &Probe, page: &HttpResponse) {
    probe.call("store_query_reply", &candid::encode_one(page).unwrap()).unwrap();
}

#[track_caller]
fn assert_not_served(probe: &Probe, path: &str) {
    let response = probe.http_get(probe.id, path);
    assert_eq!(response.status, 500);
    assert!(response.text().starts_with("Response verification failed"), "{}", response.text());
}

#[test]
fn a_certified_page_is_served_with_only_its_certified_headers() {
    let probe = Probe::new();
    let mut page = certified_page(&probe, "identity", b"hello");
    page.add_header(("x-smuggled".into(), "yes".into()));
    serve(&probe, &page);

    let response = probe.http_get(probe.id, "/page?with=query");
    assert_eq!((response.status, response.text()), (200, "hello".into()));
    assert_eq!((response.header("content-type"), response.header("x-smuggled")), (Some("text/html"), None));
}

#[test]
fn a_gzipped_page_is_served_as_it_was_certified() {
    let probe = Probe::new();
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(b"hello").unwrap();
    let body = gzip.finish().unwrap();
    serve(&probe, &certified_page(&probe, "gzip", &body));

    let response = probe.http_request(probe.id, "GET", "/page", &[("accept-encoding", "gzip")], &[]);
    assert_eq!((response.header("content-encoding"), &response.body), (Some("gzip"), &body));
}

#[test]
fn an_uncertified_page_is_refused() {
    let probe = Probe::new();
    serve(&probe, &HttpResponse::ok(b"hello", Vec::new()).build());
    assert_not_served(&probe, "/page");
}

#[test]
fn a_page_that_differs_from_the_certified_one_is_refused() {
    let probe = Probe::new();
    let page = certified_page(&probe, "identity", b"hello");
    let headers = page.headers().to_vec();
    let mut retyped = headers.clone();
    retyped[0].1 = "text/plain".into();
    let gone = HttpResponse::builder().with_status_code(StatusCode::GONE).with_headers(headers.clone());
    let altered = [HttpResponse::ok(b"hallo", headers), HttpResponse::ok(b"hello", retyped), gone.with_body(b"hello")];
    for altered in altered {
        serve(&probe, &altered.build());
        assert_not_served(&probe, "/page");
    }
    serve(&probe, &page);
    assert_not_served(&probe, "/another-page");
}

#[test]
fn a_page_with_a_stale_certificate_is_refused() {
    let probe = Probe::new();
    probe.advance_time(Duration::from_secs(3 * 86_400));
    serve(&probe, &certified_page(&probe, "identity", b"hello"));
    assert_eq!(probe.http_get(probe.id, "/page").status, 200);
    probe.advance_time(Duration::from_secs(301));
    assert_not_served(&probe, "/page");
}

#[test]
fn a_request_that_the_canister_upgrades_runs_as_an_update() {
    let probe = Probe::new();
    serve(&probe, &HttpResponse::builder().with_upgrade(true).build());
    let posted = HttpResponse::ok(b"posted", Vec::new()).build_update();
    probe.call("store_update_reply", &candid::encode_one(posted).unwrap()).unwrap();

    for _ in 0..2 {
        assert_eq!(probe.http_post(probe.id, "/callback", "text/plain", b"form").text(), "posted");
    }
    assert_eq!(probe.counts(), Counts::all(2));
}
