//! What a backend that never confirms can cost.

mod stand_in {
    use crate::hardening::scenes::{frozen, messages, pass, set_caps};
    use hub_e2e::{limits::*, *};
    use stand_in_client::Executed;

    const TWO_WEEKS: u64 = 14 * DAY + HOUR;
    /// What a rate of retries allows in that time.
    const ALL_RETRIES: usize = (RETRIES.burst + TWO_WEEKS / RETRIES.interval) as usize;
    /// The first attempt, and two more that no rate holds back.
    const ATTEMPTS_OF_A_FEED: usize = 3;

    fn origin(number: usize) -> String {
        format!("https://app{number}.example")
    }

    fn follow(person: &User, app_number: usize, backend: Principal) {
        let app = app(&origin(app_number), &["nickname"]).with_backend(backend);
        person.consent(&app, Consent { keep_updated: Some(true), ..remembered(vec![typed("nickname", "Al")]) });
    }

    fn rename(person: &User, nickname: &str) {
        person.restate(&person.claim("self:nickname").unwrap(), Value::text(nickname));
    }

    fn attempts(messages: &[Executed]) -> usize {
        messages.iter().filter(|message| message.method == NOTIFY_METHOD).count()
    }

    fn without_key_fetches(world: &World) {
        world.admin().remove_provider(RemoveProvider { issuer: GOOGLE.into() }).unwrap();
    }

    #[test]
    fn one_anchor_has_only_so_many_retries_however_many_backends_it_names() {
        let world = frozen();
        let ada = world.sign_in("ada");
        (0..20).for_each(|number| follow(&ada, number, world.replica.deploy(&trapping_backend(), &[]).unwrap()));
        without_key_fetches(&world);
        let all = messages(&world, || {
            rename(&ada, "Bo");
            pass(&world, TWO_WEEKS, 30 * MINUTE);
        });
        assert!((RETRIES.burst as usize..=ALL_RETRIES + 20 * ATTEMPTS_OF_A_FEED).contains(&attempts(&all)));
        assert_eq!(metric(&world, "hub_outbox_notices"), 0);
    }

    #[test]
    fn one_backend_has_only_so_many_retries_however_many_anchors_and_origins_name_it() {
        let world = frozen();
        let backend = world.replica.deploy(&trapping_backend(), &[]).unwrap();
        let people: Vec<User> = (0..20).map(|number| world.sign_in(&number.to_string())).collect();
        people.iter().enumerate().for_each(|(number, person)| follow(person, number, backend));
        without_key_fetches(&world);
        let all = messages(&world, || {
            people.iter().for_each(|person| rename(person, "Bo"));
            pass(&world, TWO_WEEKS, 30 * MINUTE);
        });
        assert!((RETRIES.burst as usize..=ALL_RETRIES + 20 * ATTEMPTS_OF_A_FEED).contains(&attempts(&all)));
    }

    #[test]
    fn strangers_who_spend_a_backends_retries_do_not_keep_its_real_users_notices_from_it() {
        let world = frozen();
        let backend = world.replica.deploy(&trapping_backend(), &[]).unwrap();
        let (stranger, ada) = (world.sign_in("stranger"), world.sign_in("ada"));
        (1..=20).for_each(|number| follow(&stranger, number, backend));
        follow(&ada, 0, backend);
        rename(&stranger, "Bo");
        pass(&world, 10 * MINUTE, 10 * SECOND);
        rename(&ada, "Bo");
        world.replica.wait_until_idle();

        world.replica.upgrade(backend, &confirming_backend(), &[]).unwrap();
        pass(&world, HOUR, 10 * MINUTE);
        let delivery = world.sign_in("ada").connection(&origin(0)).deliveries.remove(0);
        assert_eq!(delivery.status, Some(DeliveryStatus::Confirmed));
    }

    #[test]
    fn one_change_calls_only_so_many_backends_at_once_and_the_rest_in_turn() {
        let world = frozen();
        let (ada, backend) = (world.sign_in("ada"), world.replica.deploy(&confirming_backend(), &[]).unwrap());
        let (at_once, later) = (FEEDS_WOKEN.burst as usize, 10);
        (0..at_once + later).for_each(|number| follow(&ada, number, backend));
        assert_eq!(attempts(&messages(&world, || rename(&ada, "Bo"))), at_once);
        assert_eq!(attempts(&messages(&world, || world.wait(later as u64 * FEEDS_WOKEN.interval))), later);
    }

    #[test]
    fn a_backend_that_has_confirmed_an_origins_notices_keeps_its_retries_for_them() {
        let world = frozen();
        let backend = world.replica.deploy(&confirming_backend(), &[]).unwrap();
        let (stranger, ada) = (world.sign_in("stranger"), world.sign_in("ada"));
        follow(&ada, 0, backend);
        rename(&ada, "Bo");
        world.replica.wait_until_idle();
        world.replica.upgrade(backend, &trapping_backend(), &[]).unwrap();
        (1..=20).for_each(|number| follow(&stranger, number, backend));
        rename(&stranger, "Bo");
        pass(&world, 10 * MINUTE, 10 * SECOND);
        rename(&ada, "Cy");
        world.replica.wait_until_idle();

        world.replica.upgrade(backend, &confirming_backend(), &[]).unwrap();
        pass(&world, 10 * SECOND, SECOND);
        assert_eq!(ada.connection(&origin(0)).deliveries[0].status, Some(DeliveryStatus::Confirmed));
    }

    #[test]
    fn notices_that_wait_for_budget_go_out_in_turn_soon_after_there_is_some() {
        let world = frozen();
        world.wait(20 * HOUR);
        let (ada, backend) = (world.sign_in("ada"), world.replica.deploy(&confirming_backend(), &[]).unwrap());
        (0..5).for_each(|number| follow(&ada, number, backend));
        set_caps(&world, |caps| caps.work_cycles = Some(0));
        let waiting = 5 - attempts(&messages(&world, || rename(&ada, "Bo")));
        assert!(waiting > 1);
        set_caps(&world, |caps| caps.work_cycles = Some(DAILY_CAPS.work_cycles));
        let until_midnight = DAY - world.now() % DAY;
        assert_eq!(attempts(&messages(&world, || world.wait(until_midnight + FEEDS_RESUMED.interval))), 1);
        assert_eq!(attempts(&messages(&world, || pass(&world, HOUR, 5 * MINUTE))), waiting - 1);
    }
}
