//! One caller's flood, and the people whom it must not lock out.

mod stand_in {
    use crate::{
        agent::{inviting, relate},
        browser::sessions,
        hardening::scenes::{frozen, sign_up},
        issuers::{Backend, email},
    };
    use hub_e2e::{limits::*, *};

    /// Uses up the burst, of which `had` is gone, and gives the time at which to try again.
    #[track_caller]
    fn flood<T>(rate: &Rate, had: u64, call: impl Fn(u64) -> Reply<T>) -> u64 {
        for number in had..rate.burst {
            assert_eq!(call(number).err(), None, "{} at {number}", rate.name);
        }
        match (0..10).map(|more| call(rate.burst + more).err()).collect::<Vec<_>>().pop().unwrap() {
            Some(Cause::RateLimited { limit, retry_at }) if limit == rate.name => retry_at,
            other => panic!("{}: {other:?}", rate.name),
        }
    }

    #[test]
    fn a_flood_of_new_anchors_stops_neither_those_who_have_one_nor_newcomers_with_an_account() {
        let world = frozen();
        world.sign_in("ada");
        world
            .admin()
            .update_settings(SettingsChange { new_anchors_per_hour: Some(5), ..SettingsChange::default() })
            .unwrap();
        let retry_at = flood(&new_anchors(5), 0, |number| sign_up(&world, number));
        flood(&new_anchors(5), 1, |number| world.sign_in_with(&number.to_string(), json!({})));
        world.sign_in("ada");
        world.wait(retry_at - world.now());
        sign_up(&world, 99).unwrap();
    }

    #[test]
    fn an_intruder_who_uses_up_an_anchors_rates_cannot_keep_its_owner_from_throwing_them_out() {
        let world = frozen();
        let (intruder, key) = (world.sign_in("ada"), world.stranger());
        intruder.add_key(passkey(&key, "theirs")).unwrap();
        flood(&CALLS, 1, |_| intruder.set_terms(Terms::default()));
        let login_key = world.stranger().public_key();
        flood(&SIGN_INS, 0, |_| key.sign_in_key(SignInKey { login_key: login_key.clone().into(), app: None }));
        world.sign_in("bo").set_terms(Terms::default()).unwrap();
        world.sign_in("ada").sign_out(SignOut { everywhere: true }).unwrap();
        refused!(intruder.get_me(), Cause::NotSignedIn);
    }

    #[test]
    fn offers_sessions_and_helpers_each_have_a_rate_of_their_own() {
        let world = frozen();
        let (ada, helper) = (world.sign_in("ada"), world.sign_in("helper"));
        let shop = Backend::of(&ada, "shop");
        flood(&OFFERS, 0, |number| shop.offer("note", Value::nat(number)));
        Backend::of(&ada, "other").offer("note", Value::nat(1)).unwrap();

        let help = inviting(Proposal::Help { origin: shop.origin.clone(), may_edit: false }, Some(world.now() + DAY));
        let (_, theirs) = relate(&ada, &helper, help, Vec::new());
        flood(&RELATION_ACTS, 0, |_| helper.open_relation(theirs.clone()));

        let session = sessions::start(&ada, APP, None, None);
        (0..SESSION_DELEGATIONS.burst).for_each(|_| drop(sessions::prepare(&session).unwrap()));
        assert!(
            matches!(sessions::prepare(&session), Err(AppSessionError::InternalCanisterError(text)) if text.contains(SESSION_DELEGATIONS.name))
        );
        sessions::prepare(&sessions::start(&ada, APP, None, None)).unwrap();
    }

    #[test]
    fn throwaway_anchors_use_up_only_the_newcomers_share_of_mail() {
        let world = frozen();
        email::set_mailer(&world);
        let senders: Vec<User> = (0..102).map(|number| sign_up(&world, number).unwrap()).collect();
        flood(&MAILS, 0, |number| email::start(&senders[number as usize / 10], &format!("{number}@example.org")));
        email::start(&world.sign_in("ada"), "ada@work.example").unwrap();
        senders[101].link("bo", json!({})).unwrap();
        email::start(&senders[101], "bo@work.example").unwrap();
    }

    #[test]
    fn new_apps_have_a_rate_and_forgetting_a_removed_one_keeps_its_guarantees() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let shop = Backend::of(&ada, "shop");
        shop.vouch(&ada, "tier", Value::nat(1));
        ada.remove_connection(at(&shop.origin)).unwrap();
        world.wait(SECOND);
        flood(&NEW_CONNECTIONS, 1, |number| {
            let origin = format!("https://app{number}.example");
            world.wait(SECOND / 2);
            ada.authorize(Authorize { app: app(&origin, &[]), consent: None })?;
            ada.remove_connection(at(&origin))
        });
        world.wait(HOUR);
        let (ada, outcome) = world.one_click("ada", &app(&shop.origin, &[GOOGLE_EMAIL]));
        asked(outcome);
        assert!(ada.claim(&shop.key("tier")).is_none());
        let export: Json = serde_json::from_str(&ada.export()).unwrap();
        assert_eq!(export["removed_connections"].as_array().unwrap().len(), REMOVED_CONNECTIONS);
    }
}
