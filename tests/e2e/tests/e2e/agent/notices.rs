//! What a backend is told, seen by polling.

use super::*;
use crate::issuers::Backend;

#[test]
fn only_an_app_that_is_kept_up_to_date_hears_of_a_change() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let home = ada.state("address", address("1 Main St"));
    let decisions = || vec![choose("address", &home), choose("name", &ada.claim(GOOGLE_NAME).unwrap())];
    let (follows, does_not) =
        (Follower::of(&ada, "one", decisions(), true), Follower::of(&ada, "two", decisions(), false));
    assert_eq!(follows.hears(), []);

    ada.restate(&home, address("2 Side St"));
    ada.restate(&home, address("3 High St"));
    world.sign_in_with("ada", json!({ "name": "Ada King" })).unwrap();
    assert_eq!(ada.connection(&follows.origin).deliveries[0].status, Some(DeliveryStatus::Pending));
    assert_eq!(
        follows.hears(),
        [
            changed("address", address("3 High St"), Level::SelfAsserted),
            changed("name", Value::text("Ada King"), Level::Reported)
        ]
    );
    assert_eq!(ada.connection(&follows.origin).deliveries[0].status, Some(DeliveryStatus::Confirmed));
    assert_eq!(ada.history()[0].events, [HistoryEvent { action: Some(Action::Updated), keys: vec!["name".into()] }]);
    ada.revisit(&app(&follows.origin, &["address", "name"]));
    asked(ada.request(&app(&does_not.origin, &["address"])));

    ada.delete_claim(ById { id: home.id }).unwrap();
    assert_eq!((follows.hears(), does_not.hears()), (vec![lapsed("address")], Vec::new()));
}

#[test]
fn a_named_backend_always_hears_of_revocation_and_erasure_but_never_of_a_refusal() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Follower::of(&ada, "shop", vec![typed("name", "Al"), typed("locale", "en"), refuse("email")], false);
    ada.revoke(Revoke { origin: shop.origin.clone(), keys: vec!["name".into(), "email".into(), "name".into()] })
        .unwrap();
    ada.consent(&app(&shop.origin, &["locale"]), remembered(vec![refuse("locale")]));
    assert_eq!(shop.hears(), [revoked("name"), revoked("locale")]);

    ada.remove_connection(at(&shop.origin)).unwrap();
    let erasure =
        || ada.list_removed_connections(PageRequest::default()).unwrap().connections[0].erasure.clone().unwrap().status;
    assert_eq!(erasure(), Some(DeliveryStatus::Pending));
    assert_eq!(shop.hears(), [NoticeEvent::Erase]);
    assert_eq!(erasure(), Some(DeliveryStatus::Confirmed));
    assert_eq!(ada.revisit(&app(&shop.origin, &[])).user(), shop.user);
    assert_eq!(ada.list_removed_connections(PageRequest::default()).unwrap().connections, []);
}

#[test]
fn a_queued_value_is_not_sent_once_the_consent_for_it_has_ended() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let name = ada.state("name", Value::text("Old"));
    let [revokes, unticks, removes] =
        ["one", "two", "three"].map(|app| Follower::of(&ada, app, vec![choose("name", &name)], true));
    ada.restate(&name, Value::text("New"));
    ada.take_back(&revokes.origin, "name");
    change_settings(&ada, &unticks.origin, Consent { keep_updated: Some(false), ..Consent::default() });
    ada.remove_connection(at(&removes.origin)).unwrap();
    assert_eq!(
        [revokes.hears(), unticks.hears(), removes.hears()],
        [vec![revoked("name")], Vec::new(), vec![NoticeEvent::Erase]]
    );
    change_settings(&ada, &unticks.origin, Consent { keep_updated: Some(true), ..Consent::default() });
    assert_eq!(unticks.hears(), [changed("name", Value::text("New"), Level::SelfAsserted)]);
}

#[test]
fn ticking_the_box_later_does_not_release_a_value_that_the_person_has_not_seen_there() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let (name, locale) = (ada.state("name", Value::text("Old")), ada.state("locale", Value::text("en")));
    let shop = Follower::of(&ada, "shop", vec![choose("name", &name), choose("locale", &locale)], false);
    ada.restate(&name, Value::text("New"));
    change_settings(&ada, &shop.origin, Consent { keep_updated: Some(true), ..Consent::default() });
    ada.restate(&locale, Value::text("de"));
    assert_eq!(shop.hears(), [changed("locale", Value::text("de"), Level::SelfAsserted)]);
    asked(ada.request(&app(&shop.origin, &["name"])));
    change_settings(&ada, &shop.origin, remembered(vec![typed("name", "Third")]));
    assert_eq!(shop.hears(), [changed("name", Value::text("Third"), Level::SelfAsserted)]);
}

#[test]
fn an_apps_correction_reaches_the_other_followers_once_activated_and_does_not_echo() {
    for trusted in [true, false] {
        let world = World::new();
        let ada = world.sign_in("ada");
        let home = ada.state("address", address("1 Mian St"));
        let [form, shop] = ["form", "shop"].map(|app| Follower::of(&ada, app, vec![choose("address", &home)], true));
        if trusted {
            world.trust(form.backend.principal(), 50, &["address"]);
        }
        form.backend.offer_claim(offer(&form.origin, form.user, "address", address("1 Main St"))).unwrap();
        assert_eq!(shop.hears(), []);
        assert_eq!(ada.switch(form.backend.principal(), "address", true).replaces_claim_id, Some(home.id));
        let level = if trusted { Level::Verified } else { Level::SelfAsserted };
        assert_eq!((shop.hears(), form.hears()), (vec![changed("address", address("1 Main St"), level)], Vec::new()));

        // An app that offers back whatever it hears.
        shop.backend.offer_claim(offer(&shop.origin, shop.user, "address", address("1 Main St"))).unwrap();
        ada.switch(shop.backend.principal(), "address", true);
        assert_eq!((shop.hears(), form.hears()), (Vec::new(), Vec::new()));
    }
}

#[test]
fn an_issuers_new_value_lapses_the_old_one_until_it_is_activated() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let post = Backend::of(&ada, "post").trusted(50, &["address"]);
    let claim = post.vouch(&ada, "address", address("1 Main St"));
    let [itself, shop] = ["post", "shop"].map(|app| Follower::of(&ada, app, vec![choose("address", &claim)], true));
    post.offer("address", address("2 Side St")).unwrap();
    assert_eq!((shop.hears(), itself.hears()), (vec![lapsed("address")], Vec::new()));
    ada.switch(post.id, "address", true);
    assert_eq!(
        (shop.hears(), itself.hears()),
        (vec![changed("address", address("2 Side St"), Level::Verified)], Vec::new())
    );
}

#[test]
fn only_the_connections_backend_can_ask_for_its_grants_or_read_and_confirm_its_feed() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Follower::of(&ada, "shop", vec![typed("name", "Al"), typed("locale", "en"), refuse("email")], true);
    let other = Follower::of(&ada, "other", Vec::new(), true);
    ada.take_back(&shop.origin, "locale");
    assert_eq!(shop.backend.list_standing_keys(ByUser { user: shop.user }).unwrap(), ["name"]);
    for caller in [&other.backend, &ada.login, &world.admin(), &ada.revisit(&app(&shop.origin, &[])).app(&world)] {
        refused!(caller.list_standing_keys(ByUser { user: shop.user }), Cause::NotAllowed);
        assert_eq!(caller.list_notices(at(&shop.origin)).unwrap().notices, []);
        caller.confirm_notices(ConfirmNotices { origin: shop.origin.clone(), sequence: u64::MAX }).unwrap();
    }
    assert_eq!(shop.hears(), [revoked("locale")]);
}

#[test]
fn a_waiting_change_goes_to_the_apps_new_backend_and_not_to_the_old() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let name = ada.state("name", Value::text("Old"));
    let old = Follower::of(&ada, "shop", vec![choose("name", &name)], true);
    ada.restate(&name, Value::text("New"));
    let new = Follower { backend: world.stranger(), origin: old.origin.clone(), user: old.user };
    ada.revisit(&app(&old.origin, &[]).with_backend(new.backend.principal()));
    assert_eq!((old.hears(), new.hears().len()), (Vec::new(), 1));
}

#[test]
fn an_earlier_backend_keeps_its_request_to_erase() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let old = Follower::of(&ada, "shop", Vec::new(), false);
    ada.remove_connection(at(&old.origin)).unwrap();
    ada.revisit(&app(&old.origin, &[]).with_backend(world.stranger().principal()));
    ada.remove_connection(at(&old.origin)).unwrap();
    assert_eq!(old.hears(), [NoticeEvent::Erase]);
}

#[test]
fn a_follower_hears_when_an_address_is_no_longer_verified() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let email = ada.claim(GOOGLE_EMAIL).unwrap();
    let shop = Follower::of(&ada, "shop", vec![choose("email", &email), choose("verified_email", &email)], true);
    world.sign_in_with("ada", json!({ "email_verified": false })).unwrap();
    assert_eq!(shop.hears(), [changed("email", email.value, Level::Reported), lapsed("verified_email")]);
}

#[test]
fn the_persons_terms_reach_the_app_certified_and_only_when_set() {
    let world = World::new();
    let (ada, plain) = (world.sign_in("ada"), app(APP, &[]));
    assert!(!ada.revisit(&plain).holds("implicit:terms"));
    let signalling = AppRequest { global_privacy_control: Some(true), ..plain.clone() };
    assert_eq!(ada.revisit(&signalling).bundle.terms, Terms { do_not_sell_or_share: true, retention_days: None });
    let terms = Terms { do_not_sell_or_share: true, retention_days: Some(30) };
    ada.set_terms(terms).unwrap();
    assert_eq!(crate::core::signing::verified(&world, &ada.revisit(&plain)).unwrap().terms(), terms);
}

mod stand_in {
    use super::*;

    #[test]
    fn an_empty_feed_is_forgotten_and_its_sequence_still_rises() {
        let world = World::new();
        let revoke = || {
            let ada = world.sign_in("ada");
            let shop = Follower::of(&ada, "shop", vec![typed("name", "Al")], false);
            ada.take_back(&shop.origin, "name");
            let sequence = shop.backend.list_notices(at(&shop.origin)).unwrap().notices[0].sequence;
            shop.hears();
            sequence
        };
        let (first, second) = (revoke(), revoke());
        world.wait(DAY);
        assert_eq!(native_hub(&world).context.store.outbox.range((0, 0)..=(u64::MAX, u64::MAX), 1), []);
        assert!(first < second && second < revoke());
    }

    #[test]
    fn a_follower_hears_when_a_claim_or_a_grant_expires() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let club = Backend::of(&ada, "club");
        club.caller
            .offer_claim(Offer {
                expires_at: Some(world.now() + DAY),
                ..offer(&club.origin, club.user, "member", Value::nat(1))
            })
            .unwrap();
        let (key, claim) = (club.key("member"), ada.switch(club.id, "member", true));
        let shop = Follower::of(&ada, "shop", vec![choose(&key, &claim), typed("name", "Al")], true);
        change_settings(
            &ada,
            &shop.origin,
            Consent { expires_at: Some(world.now() + 2 * DAY), ..remembered(vec![typed("name", "Al")]) },
        );
        world.upgrade();
        for expected in [lapsed(&key), lapsed("name")] {
            assert_eq!(shop.hears(), []);
            world.wait(DAY);
            assert_eq!(shop.hears(), [expected]);
        }
    }

    #[test]
    fn a_value_whose_issuer_lost_its_trust_while_it_was_queued_is_not_sent() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let post = Backend::of(&ada, "post").trusted(50, &["address"]);
        let shop = Follower::of(
            &ada,
            "shop",
            vec![choose("address", &post.vouch(&ada, "address", address("1 Main St")))],
            true,
        );
        post.vouch(&ada, "address", address("2 Side St"));
        world.admin().remove_issuer(RemoveIssuer { id: post.id }).unwrap();
        assert_eq!(shop.backend.list_notices(at(&shop.origin)).unwrap().notices[0].event, Some(lapsed("address")));

        world.wait(14 * DAY);
        assert_eq!(shop.hears(), []);
        assert_eq!(world.sign_in("ada").connection(&shop.origin).deliveries[0].status, Some(DeliveryStatus::GivenUp));
    }
}
