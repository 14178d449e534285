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
    refused!(world.admin().set_daily_caps(DailyCapsChange::default()), Cause::InvalidArgument { .. });
}

mod stand_in {
    use crate::{
        agent::{inviting, relate},
        hardening::scenes::{come_back, cycles, frozen, set_caps, sign_up, until_limited},
        issuers::{Backend, email},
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
    fn an_anchor_with_an_app_is_a_newcomer_for_a_week_and_no_longer() {
        let world = frozen();
        email::set_mailer(&world);
        sign_up(&world, 100).unwrap().request(&app(APP, &[]));
        world.wait(7 * DAY - MINUTE);
        set_caps(&world, |caps| caps.mails = Some(8));
        (0..3).for_each(|number| _ = ask_for_codes(&sign_up(&world, number).unwrap(), number));
        refused!(email::start(&come_back(&world, 100), "ada@work.example"), Cause::RateLimited { .. });
        world.wait(MINUTE);
        email::start(&come_back(&world, 100), "ada@work.example").unwrap();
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

    /// Under 8 KiB, and dear to decode.
    fn small_but_dear() -> Value {
        Value::Array(vec![Value::nat(0); 3900])
    }

    #[test]
    fn what_one_anchor_spends_past_its_own_part_takes_nothing_from_the_reserve_of_others() {
        let world = frozen();
        let flooder = sign_up(&world, 0).unwrap();
        let id = Backend::of(&flooder, "shop").vouch(&flooder, "tier", Value::nat(1)).id;
        set_caps(&world, |caps| caps.work_cycles = Some(8_000_000_000));
        let dear = |person: &User| person.authorize(Authorize { app: largest::request(APP, &[]), consent: None });
        until_limited(100, |_| dear(&flooder));
        // No cap refuses these, and they come to more than the newcomers' quarter.
        let taking_back = SetClaimActive { id, value: small_but_dear(), active: false };
        let used = || world.admin().get_workload().unwrap().used_today.work_cycles;
        for _ in 0..1000 {
            flooder.set_claim_active(taking_back.clone()).unwrap();
            if used() > 6_500_000_000 {
                break;
            }
        }
        assert!(used() > 6_500_000_000);
        prepared(dear(&sign_up(&world, 1).unwrap()).unwrap());
    }

    #[test]
    fn with_no_room_for_work_a_person_whose_jobs_have_run_still_signs_in_to_apps() {
        let world = frozen();
        let (ada, backend) = (world.sign_in("ada"), world.replica.deploy(&confirming_backend(), &[]).unwrap());
        ada.agree(&app(APP, &["email"]).with_backend(backend));
        set_caps(&world, |caps| caps.work_cycles = Some(0));
        ada.take_back(APP, "email");
        world.replica.wait_until_idle();
        assert_eq!(ada.connection(APP).deliveries[0].status, Some(DeliveryStatus::Confirmed));
        prepared(world.one_click("ada", &app("https://other.example", &[GOOGLE_EMAIL])).1);
    }

    #[test]
    fn with_no_room_for_work_small_calls_that_turn_out_dear_soon_stop_and_every_kind_of_no_is_still_taken() {
        let world = frozen();
        let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
        ada.agree(&app(APP, &["email"]));
        let share = inviting(Proposal::Share { decisions: vec![typed("nickname", "Al")] }, None);
        let (sharing, viewing) = relate(&ada, &bo, share, Vec::new());
        set_caps(&world, |caps| caps.work_cycles = Some(0));
        let dear = SetClaimActive { id: 999, value: small_but_dear(), active: true };
        let (limit, _, served) = until_limited(500, |_| ada.set_claim_active(dear.clone()));
        assert!(limit == Dear::WorkCycles.name() && served > 0);

        let change = |consent| ada.update_connection(UpdateConnection { origin: APP.into(), consent });
        refused!(change(Consent { keep_updated: Some(true), ..remembered(Vec::new()) }), Cause::RateLimited { .. });
        change(Consent { may_offer: Some(false), ..remembered(vec![refuse("email")]) }).unwrap();
        ada.update_relation(UpdateRelation { id: sharing.id, decisions: vec![refuse("nickname")] }).unwrap();
        assert_eq!(bo.open_relation(viewing), Ok(Vec::new()));
    }

    #[test]
    fn one_import_cannot_take_many_peoples_parts_of_the_reserve_of_stored_bytes() {
        let world = frozen();
        let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
        let file = |names: &[&str]| {
            let claim =
                |name, number| json!({ "name": name, "source": "self", "value": largest::text(number).as_text() });
            let claims: Vec<Json> =
                names.iter().flat_map(|name| (1..20).map(move |number| claim(name, number))).collect();
            let file = json!({ "format": "attribute-hub-export", "version": 1, "claims": claims });
            ImportData { file: file.to_string().into_bytes().into() }
        };
        let large = file(&["name", "nickname", "given_name", "family_name"]);
        set_caps(&world, |caps| caps.stored_bytes = Some(300_000));
        ada.import_data(large.clone()).unwrap();
        refused!(bo.import_data(large), Cause::RateLimited { limit, .. } if limit == Dear::StoredBytes.name());
        bo.import_data(file(&["name"])).unwrap();
    }

    #[test]
    fn a_sign_up_that_would_store_too_much_is_shed_like_any_other_refusal() {
        let world = frozen();
        set_caps(&world, |caps| (caps.stored_bytes, caps.refusal_cycles) = (Some(0), Some(0)));
        let large = SignUp { key: largest::authenticator(0), app: None };
        let paid = cycles(&world, || {
            let refusal = world.stranger().try_update::<candid::Reserved>(world.hub, "sign_up", (large,)).unwrap_err();
            assert!(refusal.to_string().contains(Dear::StoredBytes.name()), "{refusal}");
        });
        assert_eq!(paid, 0);
    }
}
