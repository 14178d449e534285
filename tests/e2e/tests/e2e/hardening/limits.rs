//! Every limit at its edge, just past it, and ten times over.

use crate::{agent::inviting, interop, issuers::Backend};
use hub_e2e::{limits::*, *};

const SOURCE: &str = include_str!("../../../../../src/hub/src/store/limits.rs");
const TABLE: &str = include_str!("../../../../../docs/limits.md");

#[track_caller]
fn names<T>(limit: &Limit, reply: Reply<T>) {
    assert_eq!(reply.err(), Some(Cause::LimitExceeded { limit: limit.name.into(), max: limit.max as u64 }));
}

/// For a size in one call.
#[track_caller]
fn sized<T>(limit: &Limit, attempt: impl Fn(usize) -> Reply<T>) {
    assert_eq!(attempt(limit.max).err(), None, "{}", limit.name);
    names(limit, attempt(limit.max + 1));
    names(limit, attempt(limit.max * 10));
}

/// For a count that grows by one with each call, from `had`. Past the edge it stays refused.
#[track_caller]
fn counted<T>(limit: &Limit, had: usize, add: impl Fn(usize) -> Reply<T>) {
    for number in had..limit.max {
        assert_eq!(add(number).err(), None, "{} at {number}", limit.name);
    }
    (limit.max..limit.max + 10).for_each(|number| names(limit, add(number)));
}

fn text(bytes: usize) -> String {
    "a".repeat(bytes)
}

fn numbered(count: usize) -> Vec<String> {
    (0..count).map(|number| format!("n{number}")).collect()
}

fn persona(name: String, defaults: Vec<PersonaDefault>) -> SetPersona {
    SetPersona { id: None, name, icon: String::new(), defaults }
}

fn definition(name: &str, shape: Shape) -> Definition {
    Definition {
        name: name.into(),
        label: "A label".into(),
        shape: Some(shape),
        self_assertable: true,
        half_life_days: None,
    }
}

#[test]
fn every_limit_and_rate_is_in_the_table_and_in_a_test() {
    let tests = [
        include_str!("limits.rs"),
        include_str!("rates.rs"),
        include_str!("retries.rs"),
        include_str!("slices.rs"),
        include_str!("held/ages.rs"),
        include_str!("held/aliases.rs"),
        include_str!("held/sessions.rs"),
        include_str!("../issuers/email.rs"),
        include_str!("../core/providers.rs"),
    ]
    .concat();
    let constants: Vec<&str> =
        SOURCE.lines().filter(|line| line.contains(": Limit = ") || line.contains(": Rate = ")).collect();
    assert!(constants.len() > 40);
    for line in constants {
        let (constant, name) = (line.split([' ', ':']).nth(2).unwrap(), line.split('"').nth(1).unwrap());
        let number: usize = line
            .split(['(', ','])
            .nth(1)
            .unwrap()
            .split(" * ")
            .map(|factor| factor.parse::<usize>().unwrap())
            .product();
        assert!(
            TABLE.replace(',', "").contains(&format!("| {name} | {number}")),
            "docs/limits.md lacks: {name} | {number}"
        );
        assert!(tests.contains(constant) || tests.contains(&format!("\"{name}\"")), "no test names {constant}");
    }
}

#[test]
fn the_sizes_of_the_code_flow() {
    let world = World::new();
    let (ada, config) = (world.sign_in("ada"), interop::publish(&world, json!({})));
    let set = |config| world.admin().set_provider(config);
    sized(&SECRET_BYTES, |bytes| set(ProviderConfig { client_secret: Some(text(bytes)), ..config.clone() }));
    // With the space before it.
    sized(&SCOPE_BYTES, |bytes| set(ProviderConfig { scopes: Some(vec![text(bytes - 1)]), ..config.clone() }));
    sized(&CODE_BYTES, |bytes| {
        ada.redeem_code(RedeemCode { code: text(bytes), ..interop::code_for(&world, &ada, json!({})) })
    });
    sized(&ACCESS_TOKEN_BYTES, |bytes| {
        let SignInOpenId { id_token, salt, .. } = interop::bare_token(&world, &ada, json!({}));
        ada.link_openid(LinkOpenId { id_token, salt, access_token: Some(text(bytes)), ..LinkOpenId::default() })
    });
}

#[test]
fn the_sizes_in_a_request() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let prompt = |app| ada.get_prompt(GetPrompt { app });
    let delegating = |wanted: DelegationRequest| prompt(AppRequest { delegation: Some(wanted), ..app(APP, &[]) });
    sized(&REQUEST_KEYS, |count| prompt(app(APP, &vec!["name"; count])));
    sized(&PURPOSE_CHARS, |count| {
        prompt(app(APP, &["name"]).with_each_key(|key| key.purpose = Some("李".repeat(count))))
    });
    sized(&URL_BYTES, |bytes| {
        prompt(AppRequest { privacy_url: Some(format!("{APP}/{}", text(bytes - APP.len() - 1))), ..app(APP, &[]) })
    });
    sized(&TARGETS, |count| {
        delegating(DelegationRequest { targets: Some(vec![world.hub; count]), ..app(APP, &[]).delegation.unwrap() })
    });
    sized(&PUBLIC_KEY_BYTES, |bytes| {
        let key = [&[0x30, 0x82][..], &(bytes as u16 - 4).to_be_bytes(), &vec![0; bytes - 4]].concat();
        delegating(DelegationRequest { session_key: key.into(), ..DelegationRequest::default() })
    });
    sized(&CREDENTIAL_BYTES, |bytes| ada.add_key(passkey(&world.stranger(), &text(bytes))));
    let credential_id = text(CREDENTIAL_BYTES.max + 1).into_bytes().into();
    names(&CREDENTIAL_BYTES, ada.find_passkey(FindPasskey { credential_id }));
    let grows_when_escaped = Some(format!("{APP}/{}", "李".repeat(URL_BYTES.max / 4)));
    names(&URL_BYTES, prompt(AppRequest { privacy_url: grows_when_escaped, ..app(APP, &[]) }));
    ada.agree(&app(APP, &["name"]));
    sized(&GRANTS, |count| ada.revoke(Revoke { origin: APP.into(), keys: vec!["name".into(); count] }));
    let consent = remembered(vec![refuse("name"); GRANTS.max + 1]);
    names(&GRANTS, ada.update_connection(UpdateConnection { origin: APP.into(), consent }));
    let importing = |list: &str, item: Json, count: usize| {
        let file = json!({ "format": "attribute-hub-export", "version": 1, list: vec![item; count] });
        ada.import_data(ImportData { file: file.to_string().into_bytes().into() })
    };
    sized(&OWN_CLAIMS, |count| importing("claims", json!({ "name": "name", "source": "self", "value": "Al" }), count));
    sized(&PERSONAS, |count| importing("personas", json!({ "name": "Work" }), count));
    sized(&LABEL_CHARS, |count| ada.set_persona(persona("李".repeat(count), Vec::new())));
    sized(&TOKEN_BYTES, |bytes| {
        let token = world.token(&ada, "ada", json!({ "groups": text(11_000) })).id_token;
        ada.sign_in_openid(presenting(format!("{token}{}", " ".repeat(bytes - token.len()))))
    });
}

#[test]
fn the_sizes_of_values_evidence_and_bundles() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Backend::of(&ada, "shop");
    sized(&VALUE_BYTES, |bytes| shop.offer("note", Value::text(text(bytes))));
    names(&VALUE_BYTES, shop.offer("note", Value::text(format!("a{}", " ".repeat(VALUE_BYTES.max)))));
    names(&VALUE_BYTES, shop.offer("address", address(&"a\n".repeat(VALUE_BYTES.max / 3))));
    sized(&VALUE_DEPTH, |depth| {
        shop.offer("note", (1..depth).fold(Value::nat(1), |inner, _| Value::Array(vec![inner])))
    });
    let padded = |name: &str, bytes: usize| {
        let mut offer = crate::issuers::evidence::signed_offer(&shop, name, Value::nat(1));
        let signed = offer.evidence.as_mut().unwrap();
        signed.signature.resize(bytes - signed.assertion.len() - signed.public_key.len(), 0);
        shop.caller.offer_claim(offer)
    };
    sized(&EVIDENCE_BYTES, |bytes| padded("note", bytes));

    let keys: Vec<String> = numbered(16).iter().map(|name| shop.key(name)).collect();
    for name in numbered(16) {
        padded(&name, EVIDENCE_BYTES.max).unwrap();
        ada.switch(shop.id, &name, true);
    }
    let with_evidence = |count: usize| {
        let app = app(APP, &keys[..count].iter().map(String::as_str).collect::<Vec<_>>())
            .with_attributes(|wanted| wanted.evidence = Some(true));
        let mut consent = ada.agreeing(&app);
        consent.decisions.iter_mut().for_each(|decision| decision.evidence = Some(vec![shop.id]));
        ada.answer(&app, consent)
    };
    ada.fetch(with_evidence(15).unwrap());
    names(&BUNDLE_BYTES, with_evidence(16));
}

#[test]
fn an_oversized_message_is_shed_before_the_hub_pays_for_it() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let file = |bytes: usize| {
        let json = r#"{"format":"attribute-hub-export","version":1}"#;
        ImportData { file: format!("{json}{}", " ".repeat(bytes - json.len())).into_bytes().into() }
    };
    let shed = |reply: Result<candid::Reserved, stand_in_client::CallError>, cause: &str| {
        assert!(
            matches!(&reply, Err(stand_in_client::CallError::Rejected { certified: false, message, .. }) if message.contains(cause)),
            "{reply:?}"
        );
    };
    ada.import_data(file(IMPORT_BYTES.max)).unwrap();
    names(&IMPORT_BYTES, ada.import_data(file(IMPORT_BYTES.max + 1)));
    shed(ada.try_update(world.hub, "import_data", (file(1_900_000),)), IMPORT_BYTES.name);
    shed(world.stranger().try_update(world.hub, "import_data", (file(IMPORT_BYTES.max),)), "not signed in");

    let overhead = candid::encode_one(at(&text(100_000))).unwrap().len() - 100_000;
    refused!(ada.remove_connection(at(&text(ARGUMENT_BYTES.max - overhead))), Cause::InvalidOrigin { .. });
    for bytes in [ARGUMENT_BYTES.max - overhead + 1, 7 * ARGUMENT_BYTES.max] {
        shed(ada.try_update(world.hub, "remove_connection", (at(&text(bytes)),)), ARGUMENT_BYTES.name);
        // No inspection stands before a query.
        let query = world.replica.query(
            &ada.identity,
            world.hub,
            "list_notices",
            &candid::encode_one(at(&text(bytes))).unwrap(),
        );
        assert!(query.unwrap_err().to_string().contains(ARGUMENT_BYTES.name));
    }

    let post = |bytes| {
        world.replica.http_post(world.hub, "/callback", "application/x-www-form-urlencoded", text(bytes).as_bytes())
    };
    assert_eq!([post(FORM_BYTES.max).status, post(FORM_BYTES.max + 1).status], [200, 413]);
    for (bytes, limit) in [(3 * FORM_BYTES.max, FORM_BYTES), (10 * FORM_BYTES.max, ARGUMENT_BYTES)] {
        let refusal = post(bytes);
        assert!(refusal.status >= 500 && refusal.text().contains(limit.name));
    }
}

#[test]
fn candid_that_is_small_but_costly_or_deep_is_refused() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let refusal = |method: &str, argument: &[u8]| {
        world.replica.update(&ada.identity, world.hub, method, argument).unwrap_err().to_string()
    };
    // A second argument of a billion nulls, which take no bytes.
    let bomb = b"DIDL\x02\x6c\x01\xdb\xb7\x01\x79\x6d\x7f\x02\x00\x01\x01\0\0\0\x80\x94\xeb\xdc\x03";
    assert!(refusal("delete_claim", bomb).contains("too costly"));
    assert!(
        world
            .replica
            .update(&ada.identity, world.hub, "delete_claim", &[&bomb[..bomb.len() - 5], &[1]].concat())
            .is_ok()
    );

    let shallow = candid::encode_one(SetClaim { id: None, name: "name".into(), value: Value::text("marker") }).unwrap();
    let at = shallow.windows(8).position(|bytes| bytes == b"\x04\x06marker").unwrap();
    let deep = [&shallow[..at], &b"\x05\x01".repeat(100_000), &shallow[at..]].concat();
    assert!(refusal("set_claim", &deep).contains("too deeply nested"));
}

#[test]
fn the_counts_of_methods_personas_and_relations() {
    let world = World::new();
    let ada = world.sign_in("ada");
    counted(&ACCOUNTS, 1, |number| ada.link(&format!("ada{number}"), json!({})));
    counted(&AUTHENTICATORS, 0, |number| ada.add_key(passkey(&world.stranger(), &number.to_string())));
    counted(&PERSONAS, 0, |number| ada.set_persona(persona(number.to_string(), Vec::new())));
    let asking = || Proposal::Ask { keys: app(APP, &["name"]).attributes.unwrap().keys };
    counted(&RELATIONS, 0, |_| ada.create_invitation(inviting(asking(), None)));
    assert_eq!(ada.relations().len(), RELATIONS.max);
    let link = world.sign_in("bo").create_invitation(inviting(asking(), None)).unwrap();
    names(&RELATIONS, ada.answer_invitation(crate::agent::accepting(&link, Vec::new())));
    counted(&TOKENS, 0, |_| world.sign_in_with("cy", json!({})));
}

#[test]
fn the_counts_of_claims_with_separate_shares_for_the_person_and_for_issuers() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let backends: Vec<Backend> = (0..21).map(|number| Backend::of(&ada, &format!("app{number}"))).collect();
    counted(&OFFERED_CLAIMS_OF_A_NAME, 0, |number| backends[number.min(20)].offer("name", Value::text("A")));
    counted(&CLAIMS_OF_AN_ISSUER, 1, |number| backends[0].offer(&format!("first{number}"), Value::nat(1)));
    counted(&OFFERED_CLAIMS, 39, |number| backends[1 + number % 20].offer(&format!("n{number}"), Value::nat(1)));

    let state = |name: &str, number: usize| {
        ada.set_claim(SetClaim { id: None, name: name.into(), value: Value::text(number.to_string()) })
    };
    counted(&OWN_CLAIMS_OF_A_NAME, 0, |number| state("name", number));
    let others = [
        "given_name",
        "family_name",
        "middle_name",
        "nickname",
        "preferred_username",
        "profile",
        "picture",
        "website",
        "gender",
        "locale",
    ];
    counted(&OWN_CLAIMS, 20, |number| state(others[number % 10], number));

    let mut claims = ada.list_claims().unwrap();
    claims.retain(|claim| claim.name.starts_with(['n', 'f']) && claim.name.ends_with(char::is_numeric));
    sized(&PERSONA_DEFAULTS, |count| {
        let defaults = claims
            .iter()
            .cycle()
            .take(count)
            .map(|claim| PersonaDefault { name: claim.name.clone(), claim_id: claim.id });
        ada.set_persona(persona("Work".into(), defaults.collect()))
    });
}

#[test]
fn the_counts_of_apps_and_grants_and_the_history_that_keeps_the_newest() {
    let world = World::new();
    let ada = world.sign_in("ada");
    counted(&GRANTS, 0, |number| {
        let key = format!("issuer:{}:n{number}", world.hub);
        ada.answer(&app(APP, &[&key]), remembered(vec![refuse(&key)]))
    });
    counted(&CONNECTIONS, 1, |number| {
        ada.authorize(Authorize { app: app(&format!("https://app{number}.example"), &[]), consent: None })
    });
    let history = ada.history();
    assert_eq!((ada.connections().len(), history.len()), (CONNECTIONS.max, HISTORY_ENTRIES as usize));
    assert_eq!(history[0].origin.as_deref(), Some("https://app499.example"));
    ada.remove_connection(at(APP)).unwrap();
    ada.revisit(&app(OTHER_APP, &[]));
}

#[test]
fn the_counts_of_what_an_admin_sets() {
    let world = World::new();
    let admin = world.admin();
    let principal = |number: usize| Principal::self_authenticating(number.to_be_bytes());
    let issuer =
        |number, names| admin.set_issuer(Issuer { id: principal(number), label: "An issuer".into(), weight: 1, names });
    sized(&ADMINS, |count| {
        admin
            .update_settings(SettingsChange { admins: Some((0..count).map(principal).collect()), ..Default::default() })
    });
    sized(&DOMAINS, |count| {
        admin.update_settings(SettingsChange { domains: Some(numbered(count)), ..Default::default() })
    });
    sized(&ISSUER_NAMES, |count| issuer(0, numbered(count)));
    sized(&FIELDS, |count| {
        let fields = numbered(count).into_iter().map(|name| Field { name, label: "A field".into(), required: false });
        admin.set_definition(definition("first", Shape::Structure(fields.collect())))
    });
    counted(&ISSUERS, 1, |number| issuer(number, Vec::new()));
    counted(&DEFINITIONS, 20, |number| admin.set_definition(definition(&format!("n{number}"), Shape::Text)));
    // What is there can still be changed.
    issuer(0, Vec::new()).unwrap();
    admin.set_definition(definition("first", Shape::Text)).unwrap();
    counted(&PROVIDERS, 1, |number| admin.set_provider(world.provider_config(&format!("https://id{number}.example"))));

    let seeded =
        |seed_keys| admin.set_provider(ProviderConfig { seed_keys: Some(seed_keys), ..world.provider_config(GOOGLE) });
    let of_keys = |count| {
        SigningKey::set(
            &numbered(count).iter().map(|kid| SigningKey::p256(kid)).collect::<Vec<_>>().iter().collect::<Vec<_>>(),
        )
    };
    let of_bytes = |bytes: usize| format!("{}{}", of_keys(1), " ".repeat(bytes - of_keys(1).len()));
    for (limit, set, far) in [(PROVIDER_KEYS, &of_keys as &dyn Fn(usize) -> String, 6), (KEY_SET_BYTES, &of_bytes, 3)] {
        seeded(set(limit.max)).unwrap();
        for size in [limit.max + 1, limit.max * far] {
            refused!(seeded(set(size)), Cause::InvalidArgument { reason, .. } if reason.contains(&limit.max.to_string()));
        }
    }
    for rotation in 0..3 {
        let keys: Vec<_> = (0..PROVIDER_KEYS.max).map(|key| SigningKey::p256(&format!("{rotation}.{key}"))).collect();
        let kept = seeded(SigningKey::set(&keys.iter().collect::<Vec<_>>())).unwrap().key_ids;
        assert_eq!(kept.len(), 2 * PROVIDER_KEYS.max);
    }
}

#[test]
fn past_the_count_of_logins_sessions_or_signatures_the_oldest_goes() {
    use crate::browser::sessions::{prepare, start};
    let world = World::new();
    let logins: Vec<User> = (0..=LOGINS).map(|_| world.sign_in("ada")).collect();
    assert_eq!([logins[0].get_me().is_ok(), logins[1].get_me().is_ok()], [false, true]);

    let sessions: Vec<Caller> = (0..=SESSIONS).map(|_| start(&logins[1], APP, None, None)).collect();
    assert_eq!([prepare(&sessions[0]).is_ok(), prepare(&sessions[1]).is_ok()], [false, true]);

    let request =
        |login: &User, count| (0..count).map(|_| prepared(login.request(&app(APP, &[])))).collect::<Vec<Ticket>>();
    let own = request(&logins[2], PENDING_OF_A_CALLER + 1);
    let fetched = |at: usize| logins[2].get_signed(own[at].clone()).is_ok();
    assert_eq!([fetched(0), fetched(1)], [false, true]);
    logins[3..6].iter().for_each(|login| drop(request(login, PENDING_OF_A_CALLER)));
    assert!(fetched(1));
    request(&logins[6], 1);
    assert_eq!([fetched(1), fetched(2)], [false, true]);
}

/// Natively, because it takes 50,000 sign-ins.
#[test]
fn past_the_hubs_room_for_signatures_the_oldest_go() {
    use attribute_hub::{
        flows::{hub::Hub, jobs, sign_in},
        identity::person::Person,
        sharing::{
            connection::pseudonym::Pseudonym,
            release::{Extras, release},
            request::Request,
            signing::prepare,
        },
        store::ids::AnchorNumber,
    };
    let login = Principal::self_authenticating([9]);
    // A target takes 31 bytes, and the rest of a preparation under 500.
    for (targets, room) in [(0, PENDING..=PENDING), (TARGETS.max, PENDING_BYTES / 31_500..=PENDING_BYTES / 31_000)] {
        let mut hub = Hub::open(Default::default(), Principal::from_slice(&[1]), 0).unwrap();
        jobs::set_salt(&mut hub, [0; 32]);
        let key = NewKey { public_key: vec![0x30, 1, 0].into(), label: "A key".into(), kind: KeyKind::RecoveryPhrase };
        hub.transact(0, |hub| sign_in::sign_up(hub, login, SignUp { key, app: None })).unwrap();
        let mut wanted = AppRequest { attributes: None, ..app(APP, &[]) };
        wanted.delegation.as_mut().unwrap().targets = Some(vec![login; targets]);
        let request = Request::parse(&hub.context, wanted).unwrap();
        let flood = |hub: &mut Hub| {
            for number in 0..*room.end() as u64 + 10 {
                let mut person = Person::remains(&mut hub.context, AnchorNumber(number));
                let nothing = release(&person, &[], &[], Extras { assurance: false, evidence: false });
                let pseudonym = Pseudonym::at(&person, &request.origin);
                hub.signatures.add(prepare::for_request(&mut person, login, &pseudonym, &request, &nothing)?, 0)?;
            }
            Ok(())
        };
        hub.transact(0, flood).unwrap();
        assert!(room.contains(&hub.signatures.count()), "{}", hub.signatures.count());
    }
}

#[test]
fn a_full_set_of_the_login_table_gives_up_the_login_that_ends_first() {
    let mut store = attribute_hub::store::transaction::Store::open(Default::default()).unwrap();
    let tag = |number: u64| 5 + number * 21_845;
    for number in 1..=17 {
        store.login_table.insert(tag(number), number, if number == 9 { 1 } else { 100 + number });
        store.commit();
    }
    store.login_table.remove(tag(99));
    store.login_table.insert(tag(2), 22, 200);
    store.commit();
    assert_eq!(
        [1, 2, 9, 17].map(|number| store.login_table.anchor_of(tag(number))),
        [Some(1), Some(22), None, Some(17)]
    );
    assert_eq!(store.login_table.anchors().count(), 16);
}
