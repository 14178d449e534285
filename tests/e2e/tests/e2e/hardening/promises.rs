//! The two promises: a released interface keeps working, and what a release stored opens whole.
//!
//! `tests/released/<version>` holds what each release froze. `FREEZE_RELEASE=<version>` adds a folder.

use attribute_hub::store::codec::encode;
use candid_parser::utils::{CandidSource, service_compatible};
use hub_e2e::*;
use std::{fs, path::PathBuf};

fn root() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn releases() -> Vec<PathBuf> {
    let releases: Vec<PathBuf> =
        fs::read_dir(root().join("tests/released")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!releases.is_empty());
    releases
}

#[test]
fn the_candid_is_a_subtype_of_every_released_one() {
    for release in releases() {
        let (hub, backend) = (root().join("candid/hub.did"), root().join("candid/backend.did"));
        service_compatible(CandidSource::File(&hub), CandidSource::File(&release.join("hub.did"))).unwrap();
        // The hub is the caller here: a backend written for the release must still serve it.
        service_compatible(CandidSource::File(&release.join("backend.did")), CandidSource::File(&backend)).unwrap();
    }
}

/// Candid goes by name and storage by position, so a reordering would pass every other test.
#[test]
fn the_cases_of_the_interfaces_enums_keep_their_stored_numbers() {
    fn numbered<T: serde::Serialize>(cases: &[T]) {
        assert!(
            cases.iter().zip(0..).all(|(case, number)| encode(case) == [1, number]),
            "{}",
            std::any::type_name::<T>()
        );
    }
    use Action::*;
    numbered(&[
        SignedIn,
        Granted,
        GrantedImplicitly,
        Shared,
        Refused,
        Revoked,
        Updated,
        Lapsed,
        Removed,
        SessionsEnded,
        Offered,
        Withdrawn,
        Invited,
        Accepted,
        Viewed,
        Edited,
        Ended,
        MethodAdded,
        MethodRemoved,
        CorrectionUndone,
    ]);
    numbered(&[Level::SelfAsserted, Level::Reported, Level::Verified]);
    numbered(&[Role::Helped, Role::Helping, Role::Sharing, Role::Viewing]);
    numbered(&[ClaimStatus::Active, ClaimStatus::Offered, ClaimStatus::Inactive, ClaimStatus::Expired]);
    numbered(&[DeliveryStatus::Pending, DeliveryStatus::Confirmed, DeliveryStatus::GivenUp]);
    numbered(&[ResponseMode::Fragment, ResponseMode::FormPost]);
    numbered(&[Shape::Text, Shape::Number, Shape::Date, Shape::YesNo, Shape::Email, Shape::Phone]);
    use attribute_hub::sharing::grant::GrantState as State;
    use token_signature::Algorithm::*;
    numbered(&[State::Allowed, State::Refused, State::Used, State::Revoked, State::Withheld]);
    numbered(&[Rs256, Ps256, Es256, Rs384, Rs512, Ps384, Ps512, Es384, Ed25519]);
}

mod stand_in {
    use super::*;
    use crate::{agent::deletion::with_everything, browser::sessions};
    use flate2::{Compression, read::GzDecoder, write::GzEncoder};
    use std::io::{Read, Write};

    /// The start of 2100: the image's logins and links are live then, and the clock cannot be set back.
    const THEN: u64 = 4_102_444_800 * SECOND;

    fn world() -> World {
        let world = World::empty();
        world.replica.freeze_time(THEN);
        world.install(None).unwrap();
        world.replica.wait_until_idle();
        world
    }

    /// All that the hub says of what it stores. A later release may say more, but nothing else.
    fn observe(world: &World) -> Json {
        let person = |who| {
            let login = world.named(who);
            serde_json::from_str::<Json>(&User { anchor: login.get_me().unwrap().anchor, login }.export()).unwrap()
        };
        let providers = world
            .stranger()
            .list_providers()
            .into_iter()
            .map(|one| json!([one.issuer, one.client_id, one.name, one.key_ids, one.implicit_consent, one.weight]));
        let notices = |name: &str| {
            let notices = world.named(name).list_notices(at(&format!("https://{name}.example"))).unwrap().notices;
            notices
                .into_iter()
                .map(|one| json!([one.sequence, one.user.to_text(), format!("{:?}", one.event)]))
                .collect::<Json>()
        };
        json!({
            "people": [person("ada's login"), person("bo's login")],
            "providers": providers.collect::<Json>(),
            "settings": world.admin().get_settings().unwrap(),
            "issuers": world.stranger().query::<Vec<Issuer>>(world.hub, "list_issuers", ()),
            "definition": world.stranger().query::<Vec<Definition>>(world.hub, "list_definitions", ()).into_iter().find(|one| one.name == "employer"),
            "notices": [notices("shop"), notices("gone")],
        })
    }

    fn assert_holds(now: &Json, released: &Json, path: &str) {
        match (now, released) {
            (Json::Object(now), Json::Object(released)) => {
                released.iter().for_each(|(name, old)| {
                    assert_holds(now.get(name).unwrap_or(&Json::Null), old, &format!("{path}.{name}"))
                });
            }
            (Json::Array(now), Json::Array(released)) if now.len() == released.len() => {
                now.iter().zip(released).for_each(|(now, old)| assert_holds(now, old, &format!("{path}[]")));
            }
            _ => assert_eq!(now, released, "{path}"),
        }
    }

    fn freeze(version: &str) {
        let (world, folder) = (world(), root().join("tests/released").join(version));
        world.add_provider(GOOGLE);
        let shape =
            Some(Shape::Structure(vec![Field { name: "company".into(), label: "Company".into(), required: true }]));
        world
            .admin()
            .set_definition(Definition {
                name: "employer".into(),
                label: "Employer".into(),
                shape,
                self_assertable: true,
                half_life_days: Some(9),
            })
            .unwrap();
        let bo = world.sign_in("bo");
        with_everything(&world, &bo);
        prepared(world.one_click("bo", &app(APP, &[GOOGLE_EMAIL])).1);
        for who in ["ada", "bo"] {
            let login = world.named(&format!("{who}'s login"));
            login.sign_in_openid(world.token(&login, who, json!({}))).unwrap();
        }
        fs::create_dir(&folder).expect("a release is frozen once");
        let mut image = GzEncoder::new(Vec::new(), Compression::best());
        image.write_all(&stable_image(&world)).unwrap();
        fs::write(folder.join("stable-memory.gz"), image.finish().unwrap()).unwrap();
        fs::write(folder.join("observed.json"), format!("{:#}\n", observe(&world))).unwrap();
        for name in ["hub.did", "backend.did"] {
            fs::copy(root().join("candid").join(name), folder.join(name)).unwrap();
        }
    }

    #[test]
    fn the_stable_memory_of_every_release_opens_whole() {
        if let Ok(version) = std::env::var("FREEZE_RELEASE") {
            freeze(&version);
        }
        for release in releases() {
            let (world, mut image) = (world(), Vec::new());
            GzDecoder::new(fs::File::open(release.join("stable-memory.gz")).unwrap()).read_to_end(&mut image).unwrap();
            load_image(&world, &image).unwrap();
            // The image names the port of the server that it was made with.
            for provider in world.stranger().list_providers() {
                world.replica.map_url(&provider.jwks_uri.unwrap(), &format!("{}/keys", world.server.url));
            }
            let released: Json = serde_json::from_slice(&fs::read(release.join("observed.json")).unwrap()).unwrap();
            assert_holds(&observe(&world), &released, "");

            // The indexes lead to the same records, and the salt to the same principals.
            let (ada, connections) = (world.sign_in("ada"), released["people"][0]["connections"].as_array().unwrap());
            let shop = connections.iter().find(|one| one["origin"] == "https://shop.example").unwrap();
            let got = ada.revisit(&app("https://shop.example", &["address", "email"]));
            assert_eq!(
                (json!(ada.anchor), json!(got.user().to_text())),
                (released["people"][0]["anchor"].clone(), shop["principal"].clone())
            );
            assert_eq!(got.bundle.attributes["address"], address("2 ada Street"));
            let by_key = SignInKey { login_key: world.named("a new login").public_key().into(), app: None };
            assert_eq!(world.named("ada's passkey").sign_in_key(by_key).unwrap().anchor, ada.anchor);
            sessions::prepare(&sessions::start(&ada, APP, None, None)).unwrap();
            assert_eq!(world.sign_in("cy").anchor, ada.anchor + 1);
            // Deleting reads every record of the anchor, and the timer then runs every kind of job.
            ada.delete_anchor(DeleteAnchor { anchor: ada.anchor }).unwrap();
            world.wait(15 * DAY);
            assert_eq!(metric(&world, "hub_outbox_notices"), 0);
            assert!(world.replica.log().iter().all(|message| message.trap.is_none()));
        }
    }
}
