//! A job that cannot succeed backs off, is parked where the operator sees it, and holds up nobody else.

mod stand_in {
    use crate::{
        agent::{Follower, changed, lapsed},
        hardening::scenes::{frozen, messages, pass},
        issuers::Backend,
    };
    use hub_e2e::{limits::*, *};

    /// No reader gets past a text that is not UTF-8.
    const SOUND: &[u8] = b"A purpose that will be damaged";
    const DAMAGED: &[u8] = b"A purpose that will be dama\xff\xff\xff";

    fn overwrite(world: &World, old: &[u8], new: &[u8]) {
        let mut image = stable_image(world);
        let places: Vec<usize> = memchr::memmem::find_iter(&image, old).collect();
        assert!(!places.is_empty());
        places.into_iter().for_each(|at| image[at..at + new.len()].copy_from_slice(new));
        load_image(world, &image).unwrap();
    }

    /// Gives the person a connection that every review of their anchor traps on.
    fn damage_a_connection(person: &User) {
        let purpose = String::from_utf8(SOUND.to_vec()).ok();
        let app = app("https://damaged.example", &["locale"]).with_each_key(|key| key.purpose = purpose.clone());
        person.consent(&app, remembered(vec![typed("locale", "en")]));
        overwrite(person.world, SOUND, DAMAGED);
    }

    /// An app that follows a name, under a grant that runs out in a minute.
    fn expiring_follower<'w>(person: &User<'w>, name: &str) -> Follower<'w> {
        let follower = Follower::of(person, name, vec![typed("name", "Al")], true);
        let consent =
            Consent { expires_at: Some(person.world.now() + MINUTE), ..remembered(vec![typed("name", "Al")]) };
        person.update_connection(UpdateConnection { origin: follower.origin.clone(), consent }).unwrap();
        follower
    }

    #[test]
    fn a_review_that_traps_backs_off_is_parked_and_runs_again_once_it_is_restarted() {
        let world = frozen();
        let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
        let nickname = ada.state("nickname", Value::text("Al"));
        let (shop, other) = (expiring_follower(&ada, "shop"), expiring_follower(&bo, "other"));
        damage_a_connection(&ada);

        let mut all = messages(&world, || pass(&world, 10 * MINUTE, MINUTE));
        assert_eq!(other.hears(), [lapsed("name")]);
        assert_eq!(["hub_jobs_attempted", "hub_jobs_parked"].map(|name| metric(&world, name)), [1, 0]);
        // She is not locked out, and nothing that she does hurries the job.
        all.extend(messages(&world, || drop(ada.restate(&nickname, Value::text("Alfie")))));
        all.extend(messages(&world, || pass(&world, DAY, 2 * MINUTE)));
        all.extend(messages(&world, || {
            world.upgrade();
            pass(&world, 7 * DAY, DAY);
        }));
        let traps: Vec<u64> = all.iter().filter(|message| message.trap.is_some()).map(|trap| trap.time_ns).collect();
        let waits: Vec<u64> = traps.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert_eq!(traps.len(), JOB_ATTEMPTS as usize);
        assert!(waits.is_sorted_by(|a, b| a < b), "{waits:?}");
        assert_eq!(["hub_jobs_attempted", "hub_jobs_parked"].map(|name| metric(&world, name)), [0, 1]);
        assert_eq!(world.admin().get_workload().unwrap().first_parked[0].kind, "review");

        overwrite(&world, DAMAGED, SOUND);
        assert_eq!(world.admin().restart_jobs(), Ok(RestartedJobs { restarted: 1, still_parked: 0 }));
        world.replica.wait_until_idle();
        assert_eq!(shop.hears(), [lapsed("name")]);
        assert_eq!(["hub_jobs_attempted", "hub_jobs_parked"].map(|name| metric(&world, name)), [0, 0]);
    }

    #[test]
    fn one_anchor_that_traps_does_not_keep_the_others_from_hearing_that_an_issuer_was_removed() {
        let world = frozen();
        let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
        let post = Backend::of(&bo, "post").trusted(50, &["address"]);
        let (key, home) = (post.key("address"), post.vouch(&bo, "address", address("1 Main St")));
        let shop = Follower::of(&bo, "shop", vec![choose(&key, &home)], true);
        damage_a_connection(&ada);

        world.admin().remove_issuer(RemoveIssuer { id: post.id }).unwrap();
        pass(&world, 5 * MINUTE, MINUTE);
        assert_eq!(shop.hears(), [changed(&key, home.value, Level::Reported)]);
    }

    #[test]
    fn a_provider_that_stays_down_is_parked_keeps_its_keys_and_is_read_again_after_a_restart() {
        let world = frozen();
        world.server.serve("/keys", 503, "");
        pass(&world, 10 * DAY, HOUR);
        let (parked, requests) = (world.admin().get_workload().unwrap().first_parked, world.server.requests("/keys"));
        assert_eq!((&*parked[0].kind, parked[0].provider.as_deref()), ("fetch_keys", Some(GOOGLE)));
        pass(&world, 2 * DAY, HOUR);
        assert_eq!(world.server.requests("/keys"), requests);
        world.sign_in("ada");

        world.server.serve("/keys", 200, &SigningKey::set(&[&world.key]));
        world.admin().restart_jobs().unwrap();
        world.replica.wait_until_idle();
        assert_eq!(world.admin().list_providers()[0].fetch_failure, None);
        assert_eq!(metric(&world, "hub_jobs_parked"), 0);
    }
}
