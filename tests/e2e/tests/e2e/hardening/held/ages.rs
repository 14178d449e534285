//! Verified means: by someone the operator trusts for it, and not too long ago.

use super::{add_passkey, broken_by_the_release, by_passkey, gives_a_value, running, silently, verify_by_code};
use crate::{
    agent::{Follower, changed, lapsed},
    issuers::Backend,
};
use attribute_hub_types::names;
use attribute_hub_types::signed::{Age, Ages, Bundle, Month};
use hub_e2e::{limits::*, *};

const GOOGLE_VERIFIED: &str = "openid:https://accounts.google.com:verified_email";

broken_by_the_release!(
    a_provider_of_weight_0_only_reports,
    a_provider_vouches_only_within_its_domains,
    google_does_not_renew_an_address_that_is_not_its_own,
    five_years_without_the_account_end_its_verification,
);

fn gmail(world: &World) -> User<'_> {
    world.sign_in_with("ada", json!({ "email": "ada@gmail.com" })).unwrap()
}

fn is_verified(person: &User) -> bool {
    let is_verified = person.claim(GOOGLE_EMAIL).unwrap().level == Level::Verified;
    assert_eq!(person.claim(GOOGLE_VERIFIED).is_some(), is_verified);
    is_verified
}

fn set_google(world: &World, change: impl FnOnce(&mut ProviderConfig)) -> Reply<Provider> {
    let mut config = world.provider_config(GOOGLE);
    change(&mut config);
    world.admin().set_provider(config)
}

fn within(time: u64) -> AppRequest {
    app(APP, &["verified_email"]).with_each_key(|key| key.verified_within = Some(time))
}

fn ages(got: &Got) -> Ages {
    Bundle::decode_with_ages(&got.signed.bundle.as_ref().unwrap().data).unwrap().1
}

fn a_provider_of_weight_0_only_reports(world: &World) -> bool {
    set_google(world, |google| google.weight = Some(0)).unwrap();
    !is_verified(&world.sign_in("ada"))
}

fn a_provider_vouches_only_within_its_domains(world: &World) -> bool {
    set_google(world, |google| google.email_domains = Some(vec![" @Acme.example".into(), "bücher.example".into()]))
        .unwrap();
    let vouches_for = |email: &str| is_verified(&world.sign_in_with(email, json!({ "email": email })).unwrap());
    assert!(
        ["a@acme.example", "a@ACME.example", "a@mail.acme.example", "a@bücher.example"].into_iter().all(vouches_for)
    );
    !["a@bank.example", "a@notacme.example", "a@acme.example.org"].into_iter().any(vouches_for)
}

fn google_does_not_renew_an_address_that_is_not_its_own(world: &World) -> bool {
    let tokens = [json!({ "email": "a@gmail.com" }), json!({ "hd": "example.org" }), json!({})];
    let sign_in_all =
        || [0, 1, 2].map(|who| is_verified(&world.sign_in_with(&who.to_string(), tokens[who].clone()).unwrap()));
    for _ in 0..2 {
        assert_eq!(sign_in_all(), [true; 3]);
        world.wait(201 * DAY);
    }
    sign_in_all() == [true, true, false]
}

fn five_years_without_the_account_end_its_verification(world: &World) -> bool {
    let (ada, request) = (gmail(world), app(APP, &["verified_email"]));
    add_passkey(&ada, "laptop");
    ada.agree(&request);
    world.wait(5 * 365 * DAY);
    !gives_a_value(silently(&by_passkey(world, "laptop"), &request))
}

mod stand_in {
    use super::*;

    #[test]
    fn the_screen_offers_to_renew_a_lapsed_address_and_a_new_token_does_it_with_any_login() {
        let world = running("hub");
        let (ada, request, verified_at) = (gmail(&world), app(APP, &["verified_email"]), world.now());
        add_passkey(&ada, "laptop");
        ada.agree(&request);
        world.wait(400 * DAY - 10 * MINUTE);
        let ada = by_passkey(&world, "laptop");
        ada.revisit(&request);
        world.wait(10 * MINUTE);

        let renewal = asked(ada.request(&request)).questions.remove(0).renewals.unwrap().remove(0);
        assert_eq!((renewal.value, renewal.verified_at), (Value::text("ada@gmail.com"), verified_at));
        assert!(matches!(renewal.by, Some(RenewedBy::Provider { issuer, .. }) if issuer == GOOGLE));
        refused!(ada.link("another", json!({})), Cause::FreshSignInNeeded);
        ada.link("ada", json!({ "email": "ada@gmail.com" })).unwrap();
        assert_eq!(ada.revisit(&request).text("verified_email"), Some("ada@gmail.com"));
        assert_eq!(ada.get_me().unwrap().method_changes.unwrap().len(), 1);
    }

    #[test]
    fn an_address_that_google_checked_once_is_renewed_by_a_code_which_lapses_in_its_turn() {
        let world = running("hub");
        crate::issuers::email::set_mailer(&world);
        world.sign_in("ada");
        for _ in 0..2 {
            world.wait(400 * DAY);
            let ada = world.sign_in("ada");
            let question = ada.prompt(&app(APP, &["verified_email"])).questions.remove(0);
            let ways: Vec<_> = question.renewals.unwrap().into_iter().map(|renewal| renewal.by).collect();
            assert_eq!((question.candidates.len(), ways), (0, vec![Some(RenewedBy::MailedCode)]));
            verify_by_code(&ada, "ada@example.org");
            assert_eq!(ada.prompt(&app(APP, &["verified_email"])).questions[0].renewals, Some(Vec::new()));
        }
    }

    #[test]
    fn followers_hear_of_a_lapse_and_of_the_renewal_and_a_plain_key_goes_on() {
        let world = running("hub");
        let ada = gmail(&world);
        let email = ada.claim(GOOGLE_EMAIL).unwrap();
        let [strict, plain] = ["verified_email", "email"]
            .map(|key| Follower::of(&ada, &key.replace('_', "-"), vec![choose(key, &email)], true));
        world.wait(400 * DAY);
        assert_eq!(strict.hears(), [lapsed("verified_email")]);
        assert_eq!(plain.hears(), [changed("email", email.value.clone(), Level::Reported)]);
        gmail(&world);
        assert_eq!(strict.hears(), [changed("verified_email", email.value, Level::Verified)]);
    }

    #[test]
    fn an_issuers_word_lapses_too_and_a_new_offer_renews_it() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        let registry = Backend::of(&ada, "registry").trusted(50, &["birthdate"]);
        registry.vouch(&ada, "birthdate", Value::text("1990-01-01"));
        ada.agree(&app(APP, &[names::OVER_18, "birthdate"]));
        world.wait(400 * DAY);
        let ada = world.sign_in("ada");
        assert_eq!(ada.revisit(&app(APP, &["birthdate"])).keys(), ["birthdate"]);
        let question = asked(ada.request(&app(APP, &[names::OVER_18]))).questions.remove(0);
        assert!(
            matches!(&question.renewals.unwrap()[0].by, Some(RenewedBy::Issuer { app, .. }) if *app == registry.origin)
        );
        registry.offer("birthdate", Value::text("1990-01-01")).unwrap();
        assert_eq!(ada.revisit(&app(APP, &[names::OVER_18])).keys(), [names::OVER_18]);
    }

    #[test]
    fn an_app_gets_a_value_only_as_recent_as_it_demands_and_the_bundle_says_no_more_than_that() {
        let world = running("hub");
        let ada = gmail(&world);
        add_passkey(&ada, "laptop");
        let met = Age { month: None, within: Some(7 * DAY) };
        assert_eq!(ages(&ada.agree(&within(7 * DAY))), Ages::from([("verified_email".into(), met)]));
        world.wait(7 * DAY);
        let ada = by_passkey(&world, "laptop");
        ada.revisit(&within(7 * DAY));
        world.wait(SECOND);

        let question = asked(ada.request(&within(7 * DAY))).questions.remove(0);
        assert_eq!((question.candidates[0].meets_demand, question.renewals.unwrap().len()), (false, 1));
        let yes = remembered(vec![choose("verified_email", &ada.claim(GOOGLE_EMAIL).unwrap())]);
        refused!(ada.answer(&within(7 * DAY), yes), Cause::BelowDemand { .. });
        assert!(!ada.revisit(&app(APP, &["verified_email"])).holds("implicit:verified"));
        refused!(ada.get_prompt(GetPrompt { app: within(3600) }), Cause::InvalidArgument { field, .. } if field == "verified_within");
    }

    #[test]
    fn an_app_sees_the_month_and_cannot_find_the_day_by_trying_other_demands() {
        let world = running("hub");
        let month = Month::of(world.now() + 40 * DAY);
        world.wait(month.starts_at() + 20 * DAY - world.now());
        let ada = gmail(&world);
        let asking = app(APP, &["verified_email", "name"]).with_attributes(|asked| asked.verified_month = Some(true));
        assert_eq!(
            ages(&ada.agree(&asking)),
            Ages::from([("verified_email".into(), Age { month: Some(month), within: None })])
        );
        assert!(silently(&ada, &within(19 * DAY)).is_none());
        assert!(gives_a_value(silently(&ada, &within(20 * DAY))));
    }

    #[test]
    fn neither_a_refusal_nor_a_one_click_sign_in_tells_an_app_which_age_would_do() {
        let world = running("hub");
        world.sign_in("ada");
        world.wait(10 * DAY);
        let demanding =
            |origin, time| app(origin, &[GOOGLE_VERIFIED]).with_each_key(|key| key.verified_within = Some(time));
        let ada = world.sign_in("ada");
        ada.consent(&demanding(APP, DAY), remembered(vec![refuse(GOOGLE_VERIFIED)]));
        ada.revisit(&demanding(APP, DAY));
        for time in [9 * DAY, 11 * DAY] {
            asked(ada.request(&demanding(APP, time)));
            asked(world.one_click("ada", &demanding(OTHER_APP, time)).1);
        }
        prepared(world.one_click("someone new", &demanding(OTHER_APP, DAY)).1);
    }

    #[test]
    fn declining_to_verify_an_address_again_is_a_no_to_it_and_the_question_returns_once_it_is() {
        let world = running("hub");
        gmail(&world).agree(&app(APP, &[GOOGLE_EMAIL]));
        add_passkey(&gmail(&world), "laptop");
        world.wait(2 * DAY);
        let request = app(APP, &[GOOGLE_VERIFIED]).with_each_key(|key| key.verified_within = Some(DAY));
        let ada = by_passkey(&world, "laptop");
        ada.consent(&request, remembered(vec![refuse(GOOGLE_VERIFIED)]));
        assert!(silently(&ada, &app(APP, &[GOOGLE_EMAIL])).is_none());
        asked(gmail(&world).request(&request));
    }

    #[test]
    fn an_issuers_own_age_predicate_lapses_like_a_derived_one() {
        let world = running("hub");
        let (ada, request) = (world.sign_in("ada"), app(APP, &[names::OVER_18]));
        let registry = Backend::of(&ada, "registry").trusted(50, &[names::OVER_18]);
        registry.vouch(&ada, names::OVER_18, Value::yes_no(true));
        ada.agree(&request);
        world.wait(400 * DAY);
        let ada = world.sign_in("ada");
        assert_eq!(asked(ada.request(&request)).questions.remove(0).renewals.unwrap().len(), 1);
        registry.offer(names::OVER_18, Value::yes_no(true)).unwrap();
        assert_eq!(ada.revisit(&request).keys(), [names::OVER_18]);
    }

    #[test]
    fn the_operator_sets_how_long_a_verification_holds_and_followers_hear_of_less_trust() {
        type Change<'a> = &'a dyn Fn(&World);
        let set_days = |world: &World, days| {
            world.admin().update_settings(SettingsChange { verification_days: Some(days), ..SettingsChange::default() })
        };
        let changes: [Change; 4] = [
            &|world| drop(set_days(world, 1).unwrap()),
            &|world| drop(set_google(world, |google| google.weight = Some(0)).unwrap()),
            &|world| {
                drop(set_google(world, |google| google.email_domains = Some(vec!["acme.example".into()])).unwrap())
            },
            &|world| world.admin().remove_provider(RemoveProvider { issuer: GOOGLE.into() }).unwrap(),
        ];
        for change in changes {
            let world = running("hub");
            let ada = gmail(&world);
            let shop =
                Follower::of(&ada, "shop", vec![choose("verified_email", &ada.claim(GOOGLE_EMAIL).unwrap())], true);
            world.wait(2 * DAY);
            change(&world);
            world.replica.wait_until_idle();
            assert_eq!(shop.hears(), [lapsed("verified_email")]);
            refused!(set_days(&world, 0), Cause::InvalidArgument { .. });
        }
    }

    #[test]
    fn domains_stay_until_they_are_cleared_and_must_be_domains() {
        let world = running("hub");
        let set = |domains: Option<Vec<String>>| set_google(&world, |google| google.email_domains = domains);
        let acme = Some(vec!["acme.example".to_owned()]);
        set(acme.clone()).unwrap();
        assert_eq!(set(None).unwrap().email_domains, acme);
        assert_eq!(set(Some(Vec::new())).unwrap().email_domains, None);
        for wrong in ["", "*.acme.example", ".acme.example", "https://acme.example", "ada@acme.example"] {
            refused!(set(Some(vec![wrong.into()])), Cause::InvalidArgument { field, .. } if field == "email_domains");
        }
        refused!(set(Some(vec!["acme.example".into(); EMAIL_DOMAINS.max + 1])), Cause::LimitExceeded { .. });
    }
}
