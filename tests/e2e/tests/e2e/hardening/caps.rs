//! The daily caps of the whole hub, and the reserve that a flood cannot reach.

use hub_e2e::*;

#[test]
fn an_admin_sets_one_cap_at_a_time_and_an_upgrade_keeps_it() {
    let world = World::new();
    let change = DailyCapsChange { mails: Some(12), ..DailyCapsChange::default() };
    let expected = DailyCaps { mails: 12, ..limits::DAILY_CAPS };
    assert_eq!(world.admin().set_daily_caps(change), Ok(expected));
    world.upgrade();
    assert_eq!(world.admin().get_workload().unwrap().caps, expected);
    assert_eq!(metric(&world, r#"hub_daily_cap{of="mails"}"#), 12);
}

mod stand_in {
    use crate::{
        hardening::scenes::{come_back, cycles, frozen, set_caps, sign_up, until_limited},
        issuers::email,
    };
    use attribute_hub::store::budget::{daily::Dear, ledger::REFUSALS};
    use hub_e2e::{limits::*, *};

    /// Gives how many it got.
    fn ask_for_codes(person: &User, number: u64) -> u64 {
        let address = |code| format!("{number}-{code}@example.org");
        until_limited(20, |code| email::start(person, &address(code))).2
    }

    #[test]
    fn a_hundred_day_old_anchors_that_ask_for_codes_stop_nobody_elses() {
        let world = frozen();
        email::set_mailer(&world);
        (0..106).for_each(|number| drop(sign_up(&world, number).unwrap()));
        world.wait(DAY + MINUTE);
        let sent: u64 = (0..105).map(|number| ask_for_codes(&come_back(&world, number), number)).sum();
        assert!(sent >= MAILS.burst);

        email::start(&world.sign_in("ada"), "ada@work.example").unwrap();
        email::start(&come_back(&world, 105), "bo@work.example").unwrap();
        email::start(&sign_up(&world, 106).unwrap(), "cy@work.example").unwrap();
    }

    #[test]
    fn a_flood_that_drains_the_days_mail_leaves_the_reserve_of_those_who_can_show_earlier_use() {
        let world = frozen();
        email::set_mailer(&world);
        sign_up(&world, 100).unwrap().request(&app(APP, &[]));
        (0..20).for_each(|number| drop(sign_up(&world, number).unwrap()));
        world.wait(7 * DAY);
        set_caps(&world, |caps| caps.mails = Some(40));
        // Age alone is free, and shows nothing.
        let sent: u64 = (0..20).map(|number| ask_for_codes(&come_back(&world, number), number)).sum();
        assert_eq!((sent, metric(&world, r#"hub_daily_used{of="mails"}"#)), (30, 30));
        let (limit, retry_at, _) = until_limited(1, |_| email::start(&sign_up(&world, 99).unwrap(), "new@example.org"));
        assert_eq!((&*limit, retry_at % DAY), (Dear::Mails.name(), 0));

        // Each of them gets what one person needs, and cannot drain it for the others.
        assert_eq!(ask_for_codes(&come_back(&world, 100), 100), 3);
        assert_eq!(ask_for_codes(&world.sign_in("ada"), 101), 3);
        world.wait(retry_at - world.now());
        email::start(&come_back(&world, 99), "new@example.org").unwrap();
    }

    #[test]
    fn forged_tokens_use_up_the_days_refreshes_but_not_those_of_people_with_an_account() {
        let world = frozen();
        world.sign_in("ada");
        set_caps(&world, |caps| caps.key_refreshes = Some(4));
        let sign_in_by = |key: &SigningKey, who: &str| {
            let login = world.stranger();
            login.sign_in_openid(presenting(key.sign(&world.claims(login.principal(), who, json!({})))))
        };
        for _ in 0..6 {
            refused!(sign_in_by(&SigningKey::p256("forged"), "nobody"), Cause::UnknownSigningKey);
            world.wait(KEY_REFRESHES.interval);
        }
        assert_eq!(world.admin().get_workload().unwrap().used_today.key_refreshes, 2);
        let rotated = SigningKey::p256("rotated");
        world.server.serve("/keys", 200, &SigningKey::set(&[&rotated]));
        sign_in_by(&rotated, "ada").unwrap();
    }

    #[test]
    fn past_the_cap_on_stored_bytes_people_still_sign_in_and_say_no() {
        let world = frozen();
        let ada = world.sign_in("ada");
        set_caps(&world, |caps| caps.stored_bytes = Some(40_000));
        let store = |person: &User, number: u64| {
            person.set_claim(SetClaim { id: None, name: "nickname".into(), value: largest::text(number) })
        };
        let flooder = sign_up(&world, 0).unwrap();
        let (limit, _, stored) = until_limited(20, |number| store(&flooder, number));
        assert_eq!(limit, Dear::StoredBytes.name());
        assert_eq!(flooder.list_claims().unwrap().len() as u64, stored);

        store(&ada, 0).unwrap();
        flooder.delete_claim(ById { id: flooder.list_claims().unwrap()[0].id }).unwrap();
        prepared(world.one_click("bo", &app(APP, &[GOOGLE_EMAIL])).1);
    }

    #[test]
    fn past_the_cap_on_work_dear_calls_wait_and_ordinary_ones_do_not() {
        let world = frozen();
        let ada = world.sign_in("ada");
        ada.agree(&app(APP, &["email"]));
        set_caps(&world, |caps| caps.work_cycles = Some(4_000_000_000));
        let dear = |person: &User| person.authorize(Authorize { app: largest::request(APP, &[]), consent: None });
        let mut served = 0;
        for flooder in (0..5).map(|number| sign_up(&world, number).unwrap()) {
            let (limit, _, calls) = until_limited(100, |_| dear(&flooder));
            assert_eq!(limit, Dear::WorkCycles.name());
            served += calls;
        }
        let used = world.admin().get_workload().unwrap().used_today.work_cycles;
        assert!(served > 0 && (3_000_000_000..3_300_000_000).contains(&used), "{served} calls for {used}");

        prepared(sign_up(&world, 9).unwrap().request(&app(APP, &[])));
        prepared(dear(&ada).unwrap());
        until_limited(100, |_| dear(&ada));
        world.sign_in("ada").take_back(APP, "email");
    }

    #[test]
    fn once_strangers_refusals_have_used_up_their_cap_they_are_shed_and_real_sign_ins_are_not() {
        let world = frozen();
        set_caps(&world, |caps| caps.refusal_cycles = Some(100_000_000));
        let knock = || world.stranger().try_update::<Result<(), Error>>(world.hub, "delete_claim", (ById { id: 1 },));
        let paid = cycles(&world, || (0..100).for_each(|_| drop(knock())));
        assert!((50_000_000..120_000_000).contains(&paid), "{paid}");
        assert!(knock().unwrap_err().to_string().contains(&Cause::NotSignedIn.to_string()));

        let (ada, outcome) = world.one_click("ada", &app(APP, &[GOOGLE_EMAIL]));
        assert_eq!(ada.fetch(outcome).text(GOOGLE_EMAIL), Some("ada@example.org"));
        refused!(ada.delete_claim(ById { id: 999 }), Cause::NotFound { .. });
        sign_up(&world, 0).unwrap();
        assert_eq!(come_back(&world, 0).anchor, ada.anchor + 1);

        // A canister is not inspected, so the hub spares itself the signature check.
        let canister = world.replica.deploy(&relay(world.hub, "sign_in_openid"), &[]).unwrap();
        let answer: Result<SignedIn, Error> = ada.update(canister, "sign_in_openid", (presenting("a token".into()),));
        refused!(answer.map_err(|error| error.cause.unwrap()), Cause::RateLimited { limit, .. } if limit == REFUSALS);
    }
}
