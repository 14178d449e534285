//! Notices sent to canisters, healthy and not.

mod stand_in {
    use crate::core::backend::{Record, for_backend, register};
    use hub_e2e::*;
    use std::time::Duration;

    struct Shop<'w> {
        origin: String,
        backend: Principal,
        app: Caller<'w>,
    }

    fn connect(ada: &User, origin: &str, backend: Principal, app: AppRequest) -> Got {
        let app = AppRequest { origin: origin.into(), ..app.with_backend(backend) };
        ada.consent(&app, Consent { keep_updated: Some(true), ..ada.agreeing(&app) })
    }

    fn shop<'w>(ada: &User<'w>, name: &str) -> Shop<'w> {
        let (world, origin) = (ada.world, format!("https://{name}.example"));
        let backend = world.deploy_backend(&origin);
        let mut request = for_backend(world, backend, app(&origin, &["verified_email", "address"]));
        request.delegation.as_mut().unwrap().max_time_to_live = Some(30 * DAY);
        let got = connect(ada, &origin, backend, request);
        register(world, backend, &got).unwrap();
        Shop { origin, backend, app: got.app(world) }
    }

    impl Shop<'_> {
        fn record(&self) -> Option<Record> {
            self.app.query(self.backend, "get_user", ())
        }

        fn address(&self) -> Option<Value> {
            self.record().unwrap().address
        }
    }

    fn status(ada: &User, origin: &str) -> DeliveryStatus {
        ada.connection(origin).deliveries[0].status.unwrap()
    }

    fn pass(world: &World, time: u64, step: u64) {
        world.replica.advance_time_in_steps(Duration::from_nanos(time), Duration::from_nanos(step));
    }

    #[test]
    fn a_stopped_a_trapping_and_a_silent_backend_hold_up_neither_other_apps_nor_an_upgrade() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let home = ada.state("address", address("1 Main St"));
        let [healthy, stopped, silent, revoked] =
            ["healthy", "stopped", "silent", "revoked"].map(|name| shop(&ada, name));
        connect(
            &ada,
            "https://traps.example",
            world.replica.deploy(&trapping_backend(), &[]).unwrap(),
            app(APP, &["address"]),
        );
        for shop in [&stopped, &revoked] {
            world.replica.stop_canister(shop.backend).unwrap();
        }
        world.replica.hold(Hold::CallsTo(silent.backend));

        ada.restate(&home, address("2 Side St"));
        world.replica.wait_until_idle();
        assert_eq!(
            (healthy.address(), status(&ada, &healthy.origin)),
            (Some(address("2 Side St")), DeliveryStatus::Confirmed)
        );
        ada.take_back(&revoked.origin, "address");

        // The call to the silent backend is open, and ends by its own deadline.
        let stopping = world.replica.submit_stop(world.hub).unwrap();
        world.wait(31 * SECOND);
        world.replica.poll_call(&stopping).unwrap().unwrap();
        world.upgrade();
        ada.restate(&home, address("3 High St"));
        pass(&world, 2 * MINUTE, 10 * SECOND);
        assert_eq!(healthy.address(), Some(address("3 High St")));
        for origin in [&*stopped.origin, &silent.origin, "https://traps.example"] {
            assert_eq!(status(&ada, origin), DeliveryStatus::Pending);
        }

        let waiting = native_hub(&world).context.store.outbox.range((0, 0)..=(u64::MAX, u64::MAX), usize::MAX);
        assert!(!waiting.iter().any(|(_, bytes)| String::from_utf8_lossy(bytes).contains(" St")));
        for shop in [&stopped, &revoked] {
            world.replica.start_canister(shop.backend).unwrap();
        }
        world.replica.clear_log();
        pass(&world, 10 * MINUTE, MINUTE);
        assert_eq!(
            (stopped.address(), status(&ada, &stopped.origin)),
            (Some(address("3 High St")), DeliveryStatus::Confirmed)
        );
        // Its one notice was the revocation.
        assert_eq!(world.replica.log().iter().filter(|message| message.canister == revoked.backend).count(), 1);
        assert_eq!(revoked.address(), None);
        assert!(!stable_holds(&world, revoked.backend, "Side St") && !stable_holds(&world, revoked.backend, "High St"));
    }

    fn stable_holds(world: &World, canister: Principal, text: &str) -> bool {
        let file = tempfile::NamedTempFile::new().unwrap();
        world.replica.dump_stable_memory(canister, file.path());
        String::from_utf8_lossy(&std::fs::read(file.path()).unwrap()).contains(text)
    }

    #[test]
    fn a_backend_that_never_confirms_is_retried_ever_more_rarely_and_given_up_after_two_weeks() {
        let world = World::new();
        let (ada, backend) = (world.sign_in("ada"), world.replica.deploy(&trapping_backend(), &[]).unwrap());
        connect(&ada, APP, backend, app(APP, &["email"]));
        ada.take_back(APP, "email");
        pass(&world, HOUR, 20 * SECOND);
        pass(&world, 15 * DAY, 2 * HOUR);
        let attempts =
            world.replica.log().iter().filter(|message| message.canister == backend && message.trap.is_some()).count();
        assert!((40..75).contains(&attempts), "{attempts}");
        assert_eq!(
            (status(&world.sign_in("ada"), APP), metric(&world, "hub_outbox_notices")),
            (DeliveryStatus::GivenUp, 0)
        );
    }

    #[test]
    fn a_lost_confirmation_causes_a_second_delivery_which_the_backend_skips() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let home = ada.state("address", address("1 Main St"));
        let shop = shop(&ada, "shop");
        world.replica.hold(Hold::ResponsesFrom(shop.backend));
        ada.restate(&home, address("2 Side St"));
        pass(&world, 40 * SECOND, 10 * SECOND);
        assert_eq!((shop.address(), status(&ada, &shop.origin)), (Some(address("2 Side St")), DeliveryStatus::Pending));
        world.replica.release(Hold::ResponsesFrom(shop.backend));
        pass(&world, 2 * MINUTE, 10 * SECOND);
        assert_eq!(status(&ada, &shop.origin), DeliveryStatus::Confirmed);
        assert!(world.replica.log().iter().filter(|message| message.method == NOTIFY_METHOD).count() >= 2);
    }

    #[test]
    fn an_app_that_names_anothers_backend_is_refused_there_and_holds_nobody_up() {
        let world = World::new();
        let ada = world.sign_in("ada");
        ada.state("address", address("1 Main St"));
        let shop = shop(&ada, "shop");
        connect(&ada, OTHER_APP, shop.backend, app(APP, &["email"]));
        ada.take_back(OTHER_APP, "email");
        ada.remove_connection(at(&shop.origin)).unwrap();
        world.replica.wait_until_idle();
        assert_eq!((status(&ada, OTHER_APP), shop.record()), (DeliveryStatus::Pending, None));
    }
}
