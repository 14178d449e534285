use super::{Backend, with_assurance};
use hub_e2e::*;

#[test]
fn an_offer_is_released_only_while_it_is_active_and_not_withdrawn() {
    let world = World::new();
    let (ada, form) = (world.sign_in("ada"), app(APP, &["address"]));
    let shop = Backend::of(&ada, "shop").trusted(60, &["address"]);
    shop.offer("address", address("1 Main St")).unwrap();
    let offered = ada.claim(&shop.key("address")).unwrap();
    assert_eq!(
        (offered.status, offered.offered_by.as_ref(), &*offered.source.label),
        (Some(ClaimStatus::Offered), Some(&shop.origin), "A trusted issuer")
    );
    refused!(ada.answer(&form, remembered(vec![choose("address", &offered)])), Cause::ValueChanged { .. });

    ada.switch(shop.id, "address", true);
    assert_eq!(ada.agree(&form).bundle.attributes["address"], address("1 Main St"));
    let ends: [&dyn Fn(); 2] = [&|| drop(ada.switch(shop.id, "address", false)), &|| {
        shop.caller.withdraw_claim(WithdrawClaim { user: shop.user, name: "address".into() }).unwrap()
    }];
    for end in ends {
        ada.switch(shop.id, "address", true);
        let ticket = prepared(ada.request(&form));
        end();
        refused!(ada.get_signed(ticket), Cause::SignatureGone);
        assert_eq!(asked(ada.request(&form)).questions[0].candidates, []);
    }
}

#[test]
fn a_new_value_needs_activating_again_and_a_renewal_does_not() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Backend::of(&ada, "shop");
    let seen = shop.vouch(&ada, "phone_number", Value::text("+41 44 123 45 67"));
    let status = || ada.claim(&shop.key("phone_number")).unwrap().status.unwrap();
    shop.offer("phone_number", Value::text("0041 (0)44 1234567")).unwrap();
    assert_eq!(status(), ClaimStatus::Active);
    shop.offer("phone_number", Value::text("+41 44 000 00 00")).unwrap();
    refused!(
        ada.set_claim_active(SetClaimActive { id: seen.id, value: seen.value, active: true }),
        Cause::ValueChanged { .. }
    );
    assert_eq!(status(), ClaimStatus::Offered);
    ada.delete_claim(ById { id: seen.id }).unwrap();
    assert!(ada.claim(&shop.key("phone_number")).is_none());
}

#[test]
fn a_person_can_neither_offer_in_an_issuers_name_nor_alter_its_claim() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Backend::of(&ada, "shop").trusted(60, &["address"]);
    let claim = shop.vouch(&ada, "address", address("1 Main St"));
    let at_the_shop = ada.revisit(&app(&shop.origin, &[])).app(&world);
    for person in [&ada.login, &at_the_shop] {
        refused!(
            person.offer_claim(offer(&shop.origin, shop.user, "address", address("The Palace"))),
            Cause::NotAllowed
        );
    }
    refused!(
        ada.set_claim(SetClaim { id: Some(claim.id), name: "address".into(), value: address("The Palace") }),
        Cause::NotEditable
    );
    let own = ada.state("name", Value::text("Al"));
    refused!(ada.set_claim_active(SetClaimActive { id: own.id, value: own.value, active: false }), Cause::NotEditable);
    refused!(ada.delete_claim(ById { id: ada.claim(GOOGLE_EMAIL).unwrap().id }), Cause::NotEditable);
}

#[test]
fn an_issuer_that_was_not_allowed_is_refused_and_learns_nothing_from_it() {
    let world = World::new();
    let (ada, shop) = (world.sign_in("ada"), world.named("shop"));
    world.trust(shop.principal(), 100, &["name"]);
    let attempt = |user| shop.offer_claim(offer(APP, user, "name", Value::text("A")));
    refused!(attempt(world.stranger().principal()), Cause::NotAllowed);
    refused!(attempt(Backend::of(&ada, "another").user), Cause::NotAllowed);
    let named = app(APP, &[]).with_backend(shop.principal());
    let user = ada.revisit(&named).user();
    refused!(attempt(user), Cause::NotAllowed);

    let asking = AppRequest { offers: Some(true), ..named };
    asked(ada.answer(&asking, remembered(Vec::new())).unwrap());
    ada.consent(&asking, Consent { may_offer: Some(false), ..remembered(Vec::new()) });
    ada.revisit(&asking);
    refused!(attempt(user), Cause::NotAllowed);
    ada.update_connection(UpdateConnection {
        origin: APP.into(),
        consent: Consent { may_offer: Some(true), ..Consent::default() },
    })
    .unwrap();
    attempt(user).unwrap();
    // Another app has named this backend as its own.
    refused!(attempt(ada.allow_offers(OTHER_APP, shop.principal())), Cause::NotAllowed);
    ada.remove_connection(at(APP)).unwrap();
    refused!(attempt(user), Cause::NotAllowed);
}

#[test]
fn an_issuer_withdraws_only_its_own_claim_and_only_under_its_own_user() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let (shop, other) = (Backend::of(&ada, "shop"), Backend::of(&ada, "other"));
    shop.vouch(&ada, "tier", Value::text("gold"));
    let withdraw = |caller: &Caller, user| caller.withdraw_claim(WithdrawClaim { user, name: "tier".into() }).unwrap();
    withdraw(&other.caller, shop.user);
    withdraw(&shop.caller, other.user);
    assert!(ada.claim(&shop.key("tier")).is_some());
    ada.remove_connection(at(&shop.origin)).unwrap();
    withdraw(&shop.caller, shop.user);
    assert!(ada.claim(&shop.key("tier")).is_none());
}

#[test]
fn an_untrusted_issuer_meets_only_a_key_that_names_it() {
    let world = World::new();
    let ada = world.sign_in_with("ada", json!({ "email": null })).unwrap();
    let own = Backend::of(&ada, "own").trusted(100, &["nickname"]);
    let claim = own.vouch(&ada, "email", Value::text("boss@example.org"));
    own.vouch(&ada, "birthdate", Value::text("1950-01-31"));
    let keys = [
        "email",
        "verified_email",
        "is_over_18_years_old",
        &own.key("verified_email"),
        &own.key("is_over_18_years_old"),
    ];
    assert!(ada.prompt(&app(APP, &keys)).questions.iter().all(|question| question.candidates.is_empty()));
    refused!(ada.answer(&app(APP, &["email"]), remembered(vec![choose("email", &claim)])), Cause::ValueChanged { .. });
    refused!(own.offer("verified_email", Value::text("boss@example.org")), Cause::InvalidArgument { .. });
    let got = ada.agree(&with_assurance(app(APP, &[&own.key("email")])));
    assert_eq!((got.level(&own.key("email")), got.quality(&own.key("email"))), (Some(Level::Reported), Some(0)));
}

#[test]
fn trust_counts_from_when_it_is_given_until_it_is_taken_back() {
    let world = World::new();
    let (ada, app) = (world.sign_in_with("ada", json!({ "email": null })).unwrap(), app(APP, &["verified_email"]));
    let bank = Backend::of(&ada, "bank");
    bank.vouch(&ada, "email", Value::text("ada@bank.example"));
    let ends: [&dyn Fn(); 2] = [&|| world.trust(bank.id, 50, &["name"]), &|| {
        world.admin().remove_issuer(RemoveIssuer { id: bank.id }).unwrap()
    }];
    for end in ends {
        world.trust(bank.id, 50, &["email"]);
        assert_eq!(ada.agree(&app).text("verified_email"), Some("ada@bank.example"));
        let ticket = prepared(ada.request(&app));
        end();
        refused!(ada.get_signed(ticket), Cause::SignatureGone);
        asked(ada.request(&app));
    }
}

#[test]
fn an_issuer_at_two_apps_cannot_tell_that_its_two_users_are_one_person() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Backend::of(&ada, "shop");
    let first = shop.vouch(&ada, "note0", Value::nat(1));
    (1..20).for_each(|number| shop.offer(&format!("note{number}"), Value::nat(1)).unwrap());
    shop.caller.offer_claim(offer(OTHER_APP, ada.allow_offers(OTHER_APP, shop.id), "note0", Value::nat(2))).unwrap();
    let kept = ada.list_claims().unwrap().into_iter().find(|claim| claim.id == first.id).unwrap();
    assert_eq!((kept.value, kept.status), (first.value, Some(ClaimStatus::Active)));
}

#[test]
fn a_custom_attribute_needs_no_admin_and_keeps_its_structure() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let club = Backend::of(&ada, "club");
    let card = Value::map([
        ("number", Value::nat(7)),
        ("balance", Value::Int((-3).into())),
        ("code", Value::blob([0, 255])),
        ("sports", Value::Array(vec![Value::text("chess")])),
    ]);
    club.vouch(&ada, "member-card.v1", card.clone());
    let got = ada.agree(&app(APP, &[&club.key("member-card.v1"), "member-card.v1"]));
    assert_eq!(got.bundle.attributes.values().collect::<Vec<_>>(), [&card]);
    assert_eq!(Value::from_single_bytes(&got.signed.singles[0].value), Ok(card));
}

#[test]
fn a_bad_offer_names_its_cause() {
    let world = World::new();
    let shop = Backend::of(&world.sign_in("ada"), "shop");
    for name in ["a:b", "implicit:origin", "expiration", ""] {
        refused!(shop.offer(name, Value::nat(1)), Cause::InvalidKey { .. });
    }
    refused!(shop.offer("birthdate", Value::text("01/02/1990")), Cause::InvalidValue { reason, .. } if reason.contains("either way"));
    refused!(shop.offer("note", Value::text("a\u{202e}b")), Cause::InvalidValue { .. });
    refused!(shop.offer("note", Value::Map(vec![("a".into(), Value::nat(1)); 2])), Cause::InvalidValue { .. });
    refused!(shop.offer("note", Value::Nat("9".repeat(100).parse().unwrap())), Cause::InvalidValue { .. });
    refused!(
        shop.caller.offer_claim(Offer {
            expires_at: Some(1_900_000_000),
            ..offer(&shop.origin, shop.user, "note", Value::nat(1))
        }),
        Cause::InvalidArgument { .. }
    );
    for linkable in [Value::text(format!("user {}", shop.user)), Value::blob(shop.user.as_slice())] {
        refused!(shop.offer("note", linkable), Cause::InvalidArgument { reason, .. } if reason.contains("principal"));
    }
}

#[test]
fn an_offer_past_the_quota_is_refused_even_from_a_new_backend_of_that_app() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Backend::of(&ada, "shop");
    (0..20).for_each(|number| shop.offer(&format!("note{number}"), Value::nat(1)).unwrap());
    refused!(shop.offer("one-more", Value::nat(1)), Cause::LimitExceeded { max: 20, .. });
    shop.offer("note0", Value::nat(2)).unwrap();

    let successor = world.stranger();
    ada.revisit(&app(&shop.origin, &[]).with_backend(successor.principal()));
    refused!(
        successor.offer_claim(offer(&shop.origin, shop.user, "one-more", Value::nat(1))),
        Cause::LimitExceeded { .. }
    );
    Backend::of(&ada, "other").offer("note", Value::nat(1)).unwrap();
}

#[test]
fn a_predicate_comes_from_an_issuer_or_from_a_birthdate_that_stays_hidden() {
    let world = World::new();
    let (ada, bo, bar) =
        (world.sign_in("ada"), world.sign_in("bo"), app(APP, &["is_over_18_years_old", "is_over_21_years_old"]));
    let year = 1970 + world.now() / DAY * 400 / 146_097;
    Backend::of(&ada, "passport").trusted(90, &["birthdate"]).vouch(
        &ada,
        "birthdate",
        Value::text(format!("{}-06-15", year - 20)),
    );
    let got = ada.agree(&bar);
    assert_eq!(got.bundle.attributes.values().map(Value::as_yes_no).collect::<Vec<_>>(), [Some(true), Some(false)]);
    assert!(!got.holds("-06-15"));
    Backend::of(&bo, "check").trusted(90, &["is_over_18_years_old"]).vouch(
        &bo,
        "is_over_18_years_old",
        Value::text("Yes"),
    );
    assert_eq!(
        bo.agree(&bar).bundle.attributes.into_iter().collect::<Vec<_>>(),
        [("is_over_18_years_old".into(), Value::yes_no(true))]
    );
}

mod stand_in {
    use super::*;

    #[test]
    fn an_expired_claim_is_never_released() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let club = Backend::of(&ada, "club");
        club.caller
            .offer_claim(Offer {
                expires_at: Some(world.now() + MINUTE),
                ..offer(&club.origin, club.user, "member", Value::nat(1))
            })
            .unwrap();
        ada.switch(club.id, "member", true);
        let app = app(APP, &[&club.key("member")]);
        let ticket = prepared(ada.answer(&app, ada.agreeing(&app)).unwrap());
        world.wait(MINUTE);
        refused!(ada.get_signed(ticket), Cause::SignatureGone);
        assert_eq!(asked(ada.request(&app)).questions[0].candidates, []);
        assert_eq!(ada.claim(&club.key("member")).unwrap().status, Some(ClaimStatus::Expired));
    }

    #[test]
    fn a_derived_no_is_granted_for_minutes_so_that_its_end_does_not_show_the_birthday() {
        let world = World::new();
        let (ada, year) = (world.sign_in("ada"), 1970 + world.now() / DAY * 400 / 146_097);
        Backend::of(&ada, "passport").trusted(90, &["birthdate"]).vouch(
            &ada,
            "birthdate",
            Value::text(format!("{}-06-15", year - 20)),
        );
        let bar = world.named("bar");
        let user = ada
            .agree(&app(APP, &["is_over_18_years_old", "is_over_21_years_old"]).with_backend(bar.principal()))
            .user();
        world.wait(5 * MINUTE);
        assert_eq!(bar.list_standing_keys(ByUser { user }).unwrap(), ["is_over_18_years_old"]);
    }

    #[test]
    fn someone_born_on_a_leap_day_comes_of_age_on_the_first_of_march() {
        const FIRST_OF_MARCH_2106: u64 = 4_296_844_800 * SECOND;
        let world = World::new();
        world.replica.freeze_time(FIRST_OF_MARCH_2106 - SECOND);
        let (ada, bar) = (world.sign_in("ada"), app(APP, &["is_over_18_years_old"]));
        Backend::of(&ada, "passport").trusted(90, &["birthdate"]).vouch(&ada, "birthdate", Value::text("29 Feb 2088"));
        assert_eq!(ada.agree(&bar).bundle.attributes["is_over_18_years_old"], Value::yes_no(false));
        world.wait(SECOND);
        assert_eq!(asked(ada.request(&bar)).questions[0].candidates[0].value, Value::yes_no(true));
    }
}
