use hub_e2e::*;

fn statuses(user: &User) -> Vec<GrantStatus> {
    user.connection(APP).grants.iter().map(|grant| grant.status.unwrap()).collect()
}

#[test]
fn the_app_gets_exactly_what_was_kept_and_typed() {
    let world = World::new();
    let ada = world.sign_in_with("ada", json!({ "locale": "en" })).unwrap();
    let app = app(APP, &["email", "name", "locale"])
        .with_each_key(|key| key.purpose = Some(format!(" To use\nyour {} ", key.key)));
    let prompt = asked(ada.request(&app));
    assert!(prompt.first_visit && ada.connections().is_empty());
    assert_eq!(prompt.questions[0].purpose.as_deref(), Some("To use your email"));
    assert_eq!(
        prompt.questions.iter().map(|question| question.typing).collect::<Vec<_>>(),
        [Typing::MustVerify, Typing::SelfAsserted, Typing::SelfAsserted]
    );

    let decisions =
        vec![choose("email", &ada.claim(GOOGLE_EMAIL).unwrap()), typed("name", " A.  L. "), refuse("locale")];
    for got in [ada.consent(&app, remembered(decisions)), world.sign_in("ada").revisit(&app)] {
        assert_eq!(got.keys(), ["email", "name"]);
        assert_eq!(
            (got.text("name"), got.level("name"), got.level("email")),
            (Some("A. L."), Some(Level::SelfAsserted), Some(Level::Verified))
        );
        assert_eq!(got.signed.singles.iter().map(|single| &*single.key).collect::<Vec<_>>(), ["email", "self:name"]);
    }
    assert_eq!(ada.prompt(&app).questions[1].last_claim_id, Some(ada.claim("self:name").unwrap().id));
}

#[test]
fn a_subset_is_silent_and_a_superset_asks_for_the_new_keys() {
    let world = World::new();
    let ada = world.sign_in("ada");
    ada.agree(&app(APP, &["email", "name"]));
    assert_eq!(ada.revisit(&app(APP, &["name"])).keys(), ["name"]);
    let more = app(APP, &["email", "verified_email"]);
    assert_eq!(
        asked(ada.request(&more)).questions.iter().map(|question| question.answered).collect::<Vec<_>>(),
        [true, false]
    );
    asked(ada.answer(&more, remembered(Vec::new())).unwrap());
    // A no is about the detail, and so ends the yes to `email` and no other.
    assert!(ada.consent(&more, remembered(vec![refuse("verified_email")])).keys().is_empty());
    assert_eq!(ada.revisit(&app(APP, &["name"])).keys(), ["name"]);
    asked(ada.request(&app(OTHER_APP, &["email"])));
}

#[test]
fn an_answer_that_is_not_remembered_counts_once() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["email", "name"]));
    let once = Consent {
        remember: false,
        ..remembered(vec![choose("email", &ada.claim(GOOGLE_EMAIL).unwrap()), refuse("name")])
    };
    assert_eq!(ada.consent(&app, once).keys(), ["email"]);
    assert!(asked(ada.request(&app)).questions.iter().all(|question| !question.answered));
    assert_eq!(statuses(&ada), [GrantStatus::Used, GrantStatus::Withheld]);
}

#[test]
fn refusing_a_required_key_releases_none_of_the_required_set() {
    let world = World::new();
    let ada = world.sign_in_with("ada", json!({ "locale": "en" })).unwrap();
    let required = app(APP, &["email", "name", "locale"]).with_each_key(|key| key.required = Some(key.key != "locale"));
    let mut consent = ada.agreeing(&required);
    consent.decisions[1] = refuse("name");
    assert_eq!(ada.consent(&required, consent).keys(), ["locale"]);
    asked(ada.request(&app(APP, &["email"])));

    ada.agree(&app(APP, &["email"]));
    asked(ada.request(&required));
    assert_eq!(ada.consent(&required, remembered(vec![refuse("name")])).keys(), ["locale"]);
}

#[test]
fn a_typed_value_that_matches_a_claim_takes_its_level() {
    let world = World::new();
    let ada = world.sign_in_with("ada", json!({ "name": "Zoe\u{308}" })).unwrap();
    let app = app(APP, &["verified_email", "name"]).with_attributes(|attributes| attributes.assurance = Some(true));
    let got = ada.consent(&app, remembered(vec![typed("verified_email", " Ada@Example.ORG"), typed("name", "Zoë")]));
    assert_eq!(
        (got.text("verified_email"), got.level("verified_email")),
        (Some("ada@example.org"), Some(Level::Verified))
    );
    assert_eq!(got.level("name"), Some(Level::Reported));
    assert!(ada.claim("self:name").is_none());
}

#[test]
fn the_person_picks_the_claim_for_an_unscoped_key_and_a_scoped_key_ignores_how_they_signed_in() {
    let world = World::new();
    world.add_provider(APPLE);
    let (ada, app) = (world.sign_in("ada"), app(APP, &["email", "openid:google:email"]));
    ada.link("work", json!({ "iss": APPLE })).unwrap();
    let (at_apple, at_google) =
        (ada.claim(&format!("openid:{APPLE}:email")).unwrap(), ada.claim(GOOGLE_EMAIL).unwrap());
    refused!(
        ada.answer(&app, remembered(vec![refuse("email"), choose(GOOGLE_EMAIL, &at_apple)])),
        Cause::ValueChanged { .. }
    );
    ada.consent(&app, remembered(vec![choose("email", &at_apple), choose("openid:google:email", &at_google)]));
    let got = world.sign_in_with("work", json!({ "iss": APPLE })).unwrap().revisit(&app);
    assert_eq!((got.text("email"), got.text(GOOGLE_EMAIL)), (Some("work@example.org"), Some("ada@example.org")));
}

#[test]
fn unknown_keys_are_left_out_and_reserved_ones_refused() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let unknown = [
        "shoe_size",
        "openid:https://nobody.example:email",
        "openid:google:shoe_size",
        "sso:x:email",
        "issuer:x:y",
        "",
        ":",
        "a b",
    ];
    assert!(ada.revisit(&app(APP, &unknown)).keys().is_empty());
    for key in ["implicit:origin", "implicit:assurance", "expiration", "self:expiration", &"a".repeat(300)] {
        refused!(ada.authorize(Authorize { app: app(APP, &[key]), consent: None }), Cause::InvalidKey { .. });
    }
}

#[test]
fn a_bad_request_or_answer_names_its_cause_and_changes_nothing() {
    let world = World::new();
    let (ada, good) = (world.sign_in("ada"), app(APP, &["name", "email"]));
    let invalid = |app: &AppRequest, consent, name: &str| refused!(ada.answer(app, consent), Cause::InvalidArgument { field, .. } if field == name);
    let consent = || remembered(vec![typed("name", "A new name"), refuse("email")]);
    invalid(
        &good.clone().with_attributes(|attributes| attributes.nonce = Some(vec![1; 31].into())),
        consent(),
        "nonce",
    );
    invalid(
        &good.clone().with_attributes(|attributes| (attributes.nonce, attributes.singles) = (None, None)),
        consent(),
        "attributes",
    );
    invalid(&good.clone().with_each_key(|key| key.min_quality = Some(101)), consent(), "min_quality");
    invalid(&good.clone().with_each_key(|key| key.purpose = Some("a\u{202e}b".into())), consent(), "purpose");
    invalid(&AppRequest { delegation: Some(DelegationRequest::default()), ..good.clone() }, consent(), "session_key");
    invalid(&AppRequest { privacy_url: Some("javascript:alert(1)".into()), ..good.clone() }, consent(), "privacy_url");
    invalid(&AppRequest { offers: Some(true), ..good.clone() }, consent(), "offers");
    for backend in [world.hub, Principal::anonymous(), Principal::management_canister()] {
        invalid(&good.clone().with_backend(backend), consent(), "backend");
    }
    invalid(&good, Consent { expires_at: Some(1), ..consent() }, "expires_at");
    invalid(&good, remembered(vec![typed("name", "A new name"), refuse("email"), refuse("email")]), "decisions");
    refused!(ada.answer(&good, Consent { persona: Some(Change::Set(99)), ..consent() }), Cause::NotFound { .. });
    refused!(
        ada.answer(&good, remembered(vec![typed("name", "A"), refuse("email"), refuse("locale")])),
        Cause::NotFound { .. }
    );
    assert!(ada.claim("self:name").is_none() && ada.connections().is_empty() && ada.history().is_empty());

    let login = world.stranger();
    refused!(
        login.sign_in_openid(SignInOpenId { app: Some(app("null", &[])), ..world.token(&login, "bo", json!({})) }),
        Cause::InvalidOrigin { .. }
    );
    assert_eq!(world.sign_in("cy").anchor, ada.anchor + 1);
}

#[test]
fn spellings_of_one_origin_are_one_app_and_other_origins_are_not() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let user = |origin| ada.revisit(&app(origin, &[])).user();
    assert_eq!(user("HTTPS://App.Example:443/"), user(APP));
    assert_eq!(ada.prompt(&app("https://bücher.example", &[])).origin, "https://xn--bcher-kva.example");
    let others = [
        APP,
        "https://app.example:8443",
        "https://www.app.example",
        "https://x.ic0.app",
        "https://x.raw.ic0.app",
        "http://localhost:5173",
    ];
    assert_eq!(others.map(user).iter().collect::<std::collections::BTreeSet<_>>().len(), others.len());
    for (origin, cause) in [
        ("null", "`null`"),
        ("https://a:b@app.example", "password"),
        ("https://app.example/a", "path"),
        ("http://app.example", "https"),
    ] {
        refused!(ada.get_prompt(GetPrompt { app: app(origin, &[]) }), Cause::InvalidOrigin { reason } if reason.contains(cause));
    }
}

#[test]
fn the_three_gateway_domains_share_principal_and_consent() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let first = ada.agree(&app("https://x.icp0.io", &["email"]));
    for origin in ["https://x.ic0.app", "https://x.icp0.io", "https://x.icp.net"] {
        let got = ada.revisit(&app(origin, &["email"]));
        assert_eq!((got.user(), &*got.bundle.origin), (first.user(), origin));
    }
    asked(ada.request(&app("https://x.raw.icp0.io", &["email"])));
    ada.take_back("https://x.icp.net", "email");
    asked(ada.request(&app("https://x.icp0.io", &["email"])));
}

#[test]
fn a_grant_is_its_own_receipt_and_the_history_holds_keys_but_no_values() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let app = AppRequest { privacy_url: Some("https://app.example/privacy".into()), ..app(APP, &["email", "name"]) };
    let app = app.with_each_key(|key| key.purpose = Some("Invoices".into()));
    let before = world.now();
    ada.consent(&app, remembered(vec![choose("email", &ada.claim(GOOGLE_EMAIL).unwrap()), refuse("name")]));
    let grant = ada.connection(APP).grants.remove(0);
    assert_eq!(
        (grant.purpose.as_deref(), &grant.privacy_url, grant.value),
        (Some("Invoices"), &app.privacy_url, Some(Value::text("ada@example.org")))
    );
    assert!(!grant.implicit && grant.decided_at + MINUTE > before);
    ada.revisit(&app);
    ada.revisit(&app);
    ada.take_back(APP, "email");

    let history = ada.history();
    let line = |entry: &HistoryEntry| {
        format!(
            "{} {:?}",
            entry.times,
            entry.events.iter().map(|event| (event.action.unwrap(), event.keys.join("+"))).collect::<Vec<_>>()
        )
    };
    assert_eq!(
        history.iter().map(line).collect::<Vec<_>>(),
        [
            r#"1 [(Revoked, "email")]"#,
            r#"2 [(SignedIn, ""), (Shared, "email")]"#,
            r#"1 [(SignedIn, ""), (Granted, "email"), (Refused, "name"), (Shared, "email")]"#,
        ]
    );
    assert!(
        history.iter().all(|entry| entry.origin.as_deref() == Some(APP)) && !format!("{history:?}").contains("ada")
    );
    assert_eq!(statuses(&ada), [GrantStatus::Revoked, GrantStatus::Refused]);
}

#[test]
fn the_panel_changes_a_value_but_cannot_add_a_key_that_the_app_never_asked_for() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["name"]));
    let expires_at = Some(world.now() + DAY);
    ada.consent(&app, Consent { expires_at, ..ada.agreeing(&app) });
    let update = |origin: &str, consent| ada.update_connection(UpdateConnection { origin: origin.into(), consent });
    assert_eq!(update(APP, remembered(vec![typed("name", "Al")])).unwrap().grants[0].expires_at, expires_at);
    assert_eq!(ada.revisit(&app).text("name"), Some("Al"));
    refused!(update(APP, remembered(vec![typed("locale", "en")])), Cause::NotFound { .. });
    refused!(
        update(APP, Consent { remember: false, ..remembered(vec![refuse("name")]) }),
        Cause::InvalidArgument { .. }
    );
    refused!(update(OTHER_APP, remembered(Vec::new())), Cause::NotFound { .. });
}

#[test]
fn a_person_who_had_nothing_to_share_is_asked_again_once_they_have() {
    let world = World::new();
    world.add_provider(APPLE);
    let (ada, app) = (world.sign_in("ada"), app(APP, &["openid:apple:email"]));
    assert!(ada.agree(&app).keys().is_empty() && ada.revisit(&app).keys().is_empty());
    ada.link("ada", json!({ "iss": APPLE })).unwrap();
    assert!(!asked(ada.request(&app)).questions[0].declined);
}

mod stand_in {
    use super::*;

    #[test]
    fn an_expired_grant_asks_again_and_takes_its_pending_signature_along() {
        let world = World::new();
        let (ada, app) = (world.sign_in("ada"), app(APP, &[GOOGLE_EMAIL]));
        let ticket = prepared(
            ada.answer(&app, Consent { expires_at: Some(world.now() + 2 * MINUTE), ..ada.agreeing(&app) }).unwrap(),
        );
        world.wait(MINUTE);
        ada.revisit(&app);
        world.wait(MINUTE);
        refused!(ada.get_signed(ticket), Cause::SignatureGone);
        asked(ada.request(&app));
        asked(world.one_click("ada", &app).1);
        assert_eq!(statuses(&ada), [GrantStatus::Expired]);
    }
}
