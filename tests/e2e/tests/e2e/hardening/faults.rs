//! The hub waits in four places: for the salt, for a provider (by an admin, a token or the timer), and
//! for a backend. Each is interrupted here by a trap and by an upgrade.

use hub_e2e::*;

#[test]
fn a_bad_argument_fails_the_upgrade_and_the_hub_runs_on() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let half_good =
        vec![world.provider_config(APPLE), ProviderConfig { weight: Some(200), ..world.provider_config(MICROSOFT) }];
    let text = |candid: &str| candid_parser::parse_idl_args(candid).unwrap().to_bytes().unwrap();
    let one_name_twice = ["https://one.example", "https://two.example"]
        .map(|issuer| ProviderConfig { short_name: Some("work".into()), ..world.provider_config(issuer) });
    let arguments = [
        (
            candid::encode_one(Some(Config { providers: Some(one_name_twice.into()), settings: None })).unwrap(),
            "`short_name`",
        ),
        (text(r#"(opt record { settings = opt record { admins = opt vec { principal "2vxsx-fae" } } })"#), "`admins`"),
        (candid::encode_one(Some(Config { providers: Some(half_good), settings: None })).unwrap(), "`weight`"),
        (text(r#"(opt record { providers = opt vec { record { issuer = "google" } } })"#), "opt Config"),
        (text(r#"(opt record { settings = opt record { admins = opt vec { "aaaaa-aa" } } })"#), "opt Config"),
        (text(r#"(opt record { provider = opt vec {} })"#), "opt Config"),
        (text(r#"(opt "google")"#), "opt Config"),
        (b"not Candid".to_vec(), "opt Config"),
    ];
    for (argument, cause) in arguments {
        let refusal = world.replica.upgrade(world.hub, &module("hub"), &argument).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert_eq!((ada.list_providers().len(), ada.get_me().unwrap().anchor), (1, ada.anchor));
    for argument in
        [Vec::new(), text("()"), text("(null)"), text("(opt record {})"), text("(record { settings = null })")]
    {
        world.replica.upgrade(world.hub, &module("hub"), &argument).unwrap();
    }
}

mod stand_in {
    use super::*;
    use stand_in_client::PendingCall;

    #[derive(Clone, Copy, Debug)]
    enum Fault {
        Trap,
        /// Without stopping first, as `dfx` does it.
        Upgrade,
    }

    const FAULTS: [Fault; 2] = [Fault::Trap, Fault::Upgrade];

    /// Lets `start` run up to an answer that is held, strikes, and lets the answer through.
    fn interrupt<T>(world: &World, hold: Hold, fault: Fault, start: impl FnOnce() -> T) -> T {
        world.replica.hold(hold);
        let started = start();
        assert!(world.replica.held(hold) > 0);
        match fault {
            Fault::Trap => world.replica.trap_next_callback(world.hub),
            Fault::Upgrade => world.replica.upgrade(world.hub, &module("hub"), &[]).unwrap(),
        }
        world.replica.release(hold);
        started
    }

    fn answer<T: candid::CandidType + serde::de::DeserializeOwned>(world: &World, call: &PendingCall) -> Option<T> {
        candid::decode_one::<Result<T, Error>>(&world.replica.await_call(call).ok()?).unwrap().ok()
    }

    fn submit_sign_in(world: &World, key: &SigningKey) -> PendingCall {
        let login = world.stranger();
        login.submit("sign_in_openid", presenting(key.sign(&world.claims(login.principal(), "ada", json!({})))))
    }

    fn rotate(world: &World) -> SigningKey {
        let rotated = SigningKey::rsa("second");
        world.server.serve("/keys", 200, &SigningKey::set(&[&world.key, &rotated]));
        rotated
    }

    fn seeded(world: &World) -> Option<Config> {
        let google =
            ProviderConfig { seed_keys: Some(SigningKey::set(&[&world.key])), ..world.provider_config(GOOGLE) };
        Some(Config { providers: Some(vec![google]), settings: None })
    }

    #[test]
    fn nothing_is_signed_until_raw_rand_has_answered() {
        let world = World::empty();
        world.replica.freeze_now();
        world.replica.fail_raw_rand(3);
        world.install(seeded(&world)).unwrap();
        world.replica.wait_until_idle();
        refused!(world.sign_in_with("ada", json!({})), Cause::NotReady);
        for _ in 0..2 {
            world.wait(2 * SECOND);
        }
        assert!(native_hub(&world).is_ready());
        assert_eq!(world.sign_in("ada").anchor, 10_000);
    }

    #[test]
    fn the_salt_is_made_once_whatever_interrupts_it() {
        for fault in FAULTS {
            let world = World::empty();
            interrupt(&world, Hold::RawRand, fault, || world.install(seeded(&world)).unwrap());
            let user = || world.sign_in("ada").revisit(&app(APP, &[])).user();
            let first = user();
            world.wait(HOUR);
            assert_eq!(user(), first, "{fault:?}");
        }
    }

    #[test]
    fn a_late_second_answer_of_raw_rand_does_not_replace_the_salt() {
        let world = World::empty();
        world.replica.hold(Hold::RawRand);
        world.install(seeded(&world)).unwrap();
        let logins = [world.stranger(), world.stranger()];
        for login in &logins {
            login.submit(
                "sign_in_openid",
                SignInOpenId { app: Some(app(APP, &[])), ..world.token(login, "ada", json!({})) },
            );
        }
        assert_eq!(world.replica.held(Hold::RawRand), 3);
        world.replica.release(Hold::RawRand);
        assert_eq!(world.sign_in("ada").connections().len(), 1);
    }

    #[test]
    fn a_sign_in_that_is_interrupted_while_it_fetches_keys_can_be_tried_again() {
        for fault in FAULTS {
            let world = World::new();
            let (bo, rotated) = (world.sign_in("bo"), rotate(&world));
            let call = interrupt(&world, Hold::Outcalls, fault, || submit_sign_in(&world, &rotated));
            assert!(answer::<SignedIn>(&world, &call).is_none(), "{fault:?}");
            assert_eq!(answer::<SignedIn>(&world, &submit_sign_in(&world, &rotated)).unwrap().anchor, bo.anchor + 1);
            bo.get_me().unwrap();
        }
    }

    #[test]
    fn an_interrupted_set_provider_leaves_nothing_half_set() {
        for fault in FAULTS {
            let world = World::new();
            let call = interrupt(&world, Hold::Outcalls, fault, || {
                world.admin().submit("set_provider", world.provider_config(APPLE))
            });
            assert!(
                answer::<Provider>(&world, &call).is_none() && world.stranger().list_providers().len() == 1,
                "{fault:?}"
            );
            world.add_provider(APPLE);
        }
    }

    #[test]
    fn an_interrupted_timer_fetch_runs_again() {
        for fault in FAULTS {
            let world = World::new();
            rotate(&world);
            interrupt(&world, Hold::Outcalls, fault, || world.wait(3 * HOUR));
            world.wait(2 * MINUTE);
            assert_eq!(world.stranger().list_providers()[0].key_ids, ["first", "second"], "{fault:?}");
        }
    }

    #[test]
    fn an_interrupted_delivery_is_made_again() {
        for fault in FAULTS {
            let world = World::new();
            let (ada, backend) = (world.sign_in("ada"), world.deploy_backend(APP));
            ada.agree(&app(APP, &["email"]).with_backend(backend));
            interrupt(&world, Hold::ResponsesFrom(backend), fault, || ada.take_back(APP, "email"));
            assert_eq!(metric(&world, "hub_outbox_notices"), 1, "{fault:?}");
            world.wait(MINUTE);
            assert_eq!(ada.connection(APP).deliveries[0].status, Some(DeliveryStatus::Confirmed));
        }
    }

    #[test]
    fn two_first_sign_ins_at_once_share_one_anchor_and_a_slow_provider_holds_up_nobody_else() {
        let world = World::new();
        let rotated = rotate(&world);
        world.replica.hold(Hold::Outcalls);
        let calls = [(); 2].map(|()| submit_sign_in(&world, &rotated));
        assert_eq!(world.replica.held(Hold::Outcalls), 2);
        let bo = world.sign_in("bo");
        world.replica.release(Hold::Outcalls);
        assert_eq!(calls.map(|call| answer::<SignedIn>(&world, &call).unwrap().anchor), [bo.anchor + 1; 2]);
    }

    #[test]
    fn what_changed_while_a_provider_was_read_is_checked_again() {
        let world = World::new();
        let (script, rotated) = (world.stranger(), rotate(&world));
        let admins = |admins| {
            world.admin().update_settings(SettingsChange { admins: Some(admins), ..SettingsChange::default() }).unwrap()
        };
        admins(vec![script.principal()]);
        world.replica.hold(Hold::Outcalls);
        let (setting, signing_in) =
            (script.submit("set_provider", world.provider_config(APPLE)), submit_sign_in(&world, &rotated));
        assert_eq!(world.replica.held(Hold::Outcalls), 2);
        admins(Vec::new());
        world.admin().remove_provider(RemoveProvider { issuer: GOOGLE.into() }).unwrap();
        world.replica.release(Hold::Outcalls);
        assert!(answer::<Provider>(&world, &setting).is_none() && answer::<SignedIn>(&world, &signing_in).is_none());
        assert_eq!(world.stranger().list_providers(), []);
    }

    #[test]
    fn after_a_time_with_too_few_cycles_nothing_is_lost_and_the_timer_runs_again() {
        // An update needs a reserve of 40 billion. With these, the timer, its call or its outcall fails.
        for cycles in [0, 40_010_000_000, 42_300_000_000, 82_300_000_000] {
            let world = World::new();
            let anchor = world.sign_in("ada").anchor;
            let settings = stand_in_client::Settings { freezing_threshold_seconds: Some(0), ..Default::default() };
            world.replica.update_settings(world.hub, settings).unwrap();
            rotate(&world);
            world.replica.set_cycles(world.hub, cycles);
            world.wait(3 * HOUR);

            world.replica.set_cycles(world.hub, 10_000_000_000_000);
            world.wait(HOUR);
            world.wait(HOUR);
            assert_eq!(world.stranger().list_providers()[0].key_ids, ["first", "second"], "{cycles}");
            assert_eq!(world.sign_in("ada").anchor, anchor);
        }
    }

    #[test]
    fn a_stored_format_newer_than_the_code_refuses_the_upgrade() {
        let world = World::new();
        let mut image = stable_image(&world);
        // The format's cell: its magic and version, the length of a u32, and the number.
        let cell = image.windows(12).position(|bytes| bytes == b"SCL\x01\x04\0\0\0\0\0\0\x02").unwrap();
        image[cell + 11] += 1;
        let refusal = load_image(&world, &image).unwrap_err().to_string();
        assert!(refusal.contains("stored format is version 3"), "{refusal}");
        assert!(stable_image(&world) == image);
    }
}
