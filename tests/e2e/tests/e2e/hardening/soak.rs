//! Fifty clients at once, with upgrades in between. `SOAK_SIGN_INS` sets the size.

mod stand_in {
    use attribute_hub::{
        identity::{account, person::Person},
        sharing::connection::record,
        store::totals,
    };
    use hub_e2e::*;
    use std::sync::{
        Mutex,
        atomic::{AtomicU64, Ordering::Relaxed},
    };

    const CLIENTS: u64 = 50;
    const ROUNDS: u64 = 10;
    /// The rounds during which the hub is upgraded. The later ones show where the heap settles.
    const UPGRADES: u64 = 4;

    /// `None` where the hub was stopping, so that nothing was acknowledged.
    fn one_click(world: &World, person: u64) -> Option<u64> {
        let login = world.stranger();
        let arg = SignInOpenId {
            app: Some(app(APP, &[GOOGLE_EMAIL])),
            ..world.token(&login, &format!("p{person}"), json!({}))
        };
        let reply: Result<SignedIn, Error> = match login.try_update(world.hub, "sign_in_openid", (arg,)) {
            Err(refusal) if refusal.to_string().contains("stop") => return None,
            reply => reply.unwrap(),
        };
        let signed_in = reply.unwrap();
        prepared(signed_in.app.unwrap());
        Some(signed_in.anchor)
    }

    #[test]
    fn every_acknowledged_anchor_and_grant_survives_and_the_heap_levels_off() {
        let (world, per_round) = (World::new(), super::super::size("SOAK_SIGN_INS", 1000) / ROUNDS);
        let (acknowledged, mut heap) = (Mutex::new(Vec::new()), Vec::new());
        for round in 0..ROUNDS {
            let next = AtomicU64::new(0);
            let client = || {
                for number in
                    std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|number| *number < per_round)
                {
                    if round < UPGRADES && number == per_round / 2 {
                        world.upgrade();
                    }
                    let person = round * per_round + number;
                    let anchor = (0..600).find_map(|attempt| {
                        std::thread::sleep(std::time::Duration::from_millis(attempt.min(1) * 100));
                        one_click(&world, person)
                    });
                    acknowledged.lock().unwrap().push((person, anchor.unwrap()));
                }
            };
            std::thread::scope(|scope| (0..CLIENTS).for_each(|_| drop(scope.spawn(client))));
            heap.push(world.replica.canister_info(world.hub).heap_bytes);
            world.wait(6 * MINUTE);
        }

        let (mut hub, acknowledged) = (native_hub(&world), acknowledged.into_inner().unwrap());
        assert_eq!(
            (acknowledged.len() as u64, totals::get(&hub.context.store).anchors_created),
            (per_round * ROUNDS, per_round * ROUNDS)
        );
        for (person, anchor) in acknowledged {
            let (found, _) = account::find(&hub.context.store, GOOGLE, &format!("subject-p{person}")).unwrap();
            assert_eq!(found.0, anchor);
            let stored = Person::open(&mut hub.context, found).unwrap();
            let grant = record::list(&stored, None).connections.remove(0).grants.remove(0);
            assert_eq!(
                (grant.status, grant.value),
                (Some(GrantStatus::Allowed), Some(Value::text(format!("p{person}@example.org"))))
            );
        }
        println!("heap after each round: {heap:?}");
        assert!(heap[9] <= heap[6] + heap[6] / 20, "{heap:?}");
    }
}
