//! The pages, certified with their headers.

use super::response::{Forms, HTML, Headers, JSON, TEXT, headers, headers_with_forms};
use super::{callback, meta::fill};
use attribute_hub_types::signed::Hash;
use candid::Principal;
use ic_certification::HashTree;
use ic_http_certification::{
    CERTIFICATE_EXPRESSION_HEADER_NAME, DefaultCelBuilder, DefaultResponseCertification, HttpCertification,
    HttpCertificationPath, HttpCertificationTree, HttpCertificationTreeEntry, HttpResponse, StatusCode,
    utils::add_v2_certificate_header,
};
use std::{borrow::Cow, collections::BTreeMap};

/// The built pages by path, as `build.rs` embeds them: all but HTML gzipped.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/pages.rs"));

const DOMAINS_PATH: &str = "/.well-known/ic-domains";
/// Tells `icp identity link web` which page to open.
const CLI_CONFIG_PATH: &str = "/.well-known/cli-auth-config";
const CLI_PAGE: &str = "/cli";

pub struct Site {
    tree: HttpCertificationTree,
    /// Kept, because every sign-in needs it and the tree hashes it anew each time.
    hash: Hash,
    routes: BTreeMap<String, Route>,
    /// The callback page, at every provider's own path.
    callbacks: Option<Route>,
    not_found: Route,
}

struct Route {
    response: HttpResponse<'static>,
    entry: HttpCertificationTreeEntry<'static>,
}

impl Site {
    /// The pages learn the hub's id and the root key from certified HTML, so they need ask nobody.
    pub fn new(hub: Principal, root_key: &[u8]) -> Self {
        let not_found = b"There is no such page.\n".as_slice();
        let not_found = Route::new(
            HttpCertificationPath::wildcard("/"),
            StatusCode::NOT_FOUND,
            headers(TEXT, "no-cache"),
            not_found.into(),
        );
        let mut site = Self {
            tree: HttpCertificationTree::default(),
            hash: Hash::default(),
            routes: BTreeMap::new(),
            callbacks: None,
            not_found,
        };
        site.tree.insert(&site.not_found.entry);
        let about_hub = format!("{hub} {}", hex::encode(root_key));
        for (path, content) in FILES {
            match path.strip_suffix(".html") {
                Some(page) => site.add_page(page, &fill(&String::from_utf8_lossy(content), "hub", &about_hub)),
                None => site.add_asset(path, content),
            }
        }
        site.add_callbacks();
        let cli_config = format!(r#"{{"path":"{CLI_PAGE}"}}"#);
        site.add(CLI_CONFIG_PATH, headers(JSON, "no-cache"), cli_config.into_bytes().into());
        site.hash = site.tree.root_hash();
        site
    }

    /// The file by which the IC's gateways learn that these domains are this canister's.
    pub fn set_domains(&mut self, domains: &[String]) {
        let lines: String = domains.iter().map(|domain| format!("{domain}\n")).collect();
        self.add(DOMAINS_PATH, headers(TEXT, "no-cache"), lines.into_bytes().into());
        self.hash = self.tree.root_hash();
    }

    pub fn hash(&self) -> Hash {
        self.hash
    }

    pub fn page(&self, path: &str) -> Option<Cow<'_, str>> {
        Some(String::from_utf8_lossy(self.routes.get(path)?.response.body()))
    }

    /// `among_the_rest` puts a witness of the pages into the tree that the hub certifies.
    pub fn serve(
        &self,
        path: &str,
        certificate: &[u8],
        among_the_rest: impl FnOnce(HashTree) -> HashTree,
    ) -> HttpResponse<'static> {
        // The certified tree does not tell one slash from several.
        let mut letters: Vec<char> = path.chars().collect();
        letters.dedup_by(|next, last| *next == '/' && *last == '/');
        let plain = String::from_iter(letters);
        let callback = self.callbacks.as_ref().filter(|_| callback::is_at(&plain));
        let route = self.routes.get(&plain).or(callback).unwrap_or(&self.not_found);
        let mut response = route.response.clone();
        if let Ok(witness) = self.tree.witness(&route.entry, path) {
            let witness = among_the_rest(witness);
            add_v2_certificate_header(certificate, &mut response, &witness, &route.entry.path.to_expr_path());
        }
        response
    }

    /// `page` is the file's path without its ending.
    fn add_page(&mut self, page: &str, html: &str) {
        let paths = if page == "/index" { ["/", "/index.html"] } else { [page, &format!("{page}/")] };
        let forms = if page == CLI_PAGE { Forms::ToTerminal } else { Forms::Nowhere };
        for path in paths {
            self.add(path, headers_with_forms(HTML, "no-cache", forms), html.as_bytes().to_vec().into());
        }
    }

    fn add_callbacks(&mut self) {
        let Some(html) = self.page(callback::PATH).map(Cow::into_owned) else { return };
        let path = HttpCertificationPath::wildcard(callback::PATH);
        let route = Route::new(path, StatusCode::OK, headers(HTML, "no-cache"), html.into_bytes().into());
        self.tree.insert(&route.entry);
        self.callbacks = Some(route);
    }

    fn add_asset(&mut self, path: &str, gzipped: &'static [u8]) {
        let has_hash_in_name = path.starts_with("/assets/");
        let cache = if has_hash_in_name { "public, max-age=31536000, immutable" } else { "no-cache" };
        let mut headers = headers(content_type(path), cache);
        headers.push(("content-encoding".to_owned(), "gzip".to_owned()));
        self.add(path, headers, Cow::Borrowed(gzipped));
    }

    fn add(&mut self, path: &str, headers: Headers, body: Cow<'static, [u8]>) {
        let route = Route::new(HttpCertificationPath::exact(path.to_owned()), StatusCode::OK, headers, body);
        self.tree.delete_by_path(&route.entry.path);
        self.tree.insert(&route.entry);
        self.routes.insert(path.to_owned(), route);
    }
}

impl Route {
    fn new(
        path: HttpCertificationPath<'static>,
        status: StatusCode,
        mut headers: Headers,
        body: Cow<'static, [u8]>,
    ) -> Self {
        let every_header = DefaultResponseCertification::response_header_exclusions(Vec::new());
        let expression =
            DefaultCelBuilder::response_only_certification().with_response_certification(every_header).build();
        headers.push((CERTIFICATE_EXPRESSION_HEADER_NAME.to_owned(), expression.to_string()));
        let response = HttpResponse::builder().with_status_code(status).with_headers(headers).with_body(body).build();
        let certification = HttpCertification::response_only(&expression, &response, None)
            .expect("the response carries its expression");
        Self { response, entry: HttpCertificationTreeEntry::new(path, certification) }
    }
}

fn content_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("json") => JSON,
        _ => TEXT,
    }
}
