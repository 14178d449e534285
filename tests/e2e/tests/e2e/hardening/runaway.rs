//! Upgrading a hub of release 0.1.0 whose review job traps for ever.

mod stand_in {
    use crate::{
        agent::inviting,
        hardening::scenes::{assert_bounded, messages, pass},
        issuers::Backend,
    };
    use attribute_hub::store::{audit, ids::AnchorNumber, path::Kind, schedule::Job};
    use hub_e2e::{limits::*, *};

    fn origin(number: usize) -> String {
        format!("https://app{number}.example")
    }

    /// Fifty lists, granted to as many apps as there may be, which are all kept up to date. Gives the keys.
    fn fill(ada: &User) -> Vec<String> {
        let issuers = ["first", "second", "third"].map(|name| Backend::of(ada, name));
        let mut decisions = Vec::new();
        for (number, issuer) in (0..GRANTS.max).zip(issuers.iter().cycle()) {
            let (name, value) = (format!("list_{number}"), largest::numbers(0));
            issuer.offer(&name, value.clone()).unwrap();
            let claim = ada.switch(issuer.id, &name, true);
            decisions.push(choose(&claim.key, &claim));
        }
        for number in issuers.len()..CONNECTIONS.max {
            for some in decisions.chunks(REQUEST_KEYS.max) {
                let keys: Vec<&str> = some.iter().map(|decision| &*decision.key).collect();
                let app = app(&origin(number), &keys).with_attributes(|attributes| attributes.singles = None);
                ada.answer(&app, Consent { keep_updated: Some(true), ..remembered(some.to_vec()) }).unwrap();
            }
            ada.world.wait(SECOND);
        }
        decisions.into_iter().map(|decision| decision.key).collect()
    }

    /// All that is stored of the person, but for what the end of an invitation changes.
    fn records(person: &User) -> Vec<Vec<u8>> {
        let all = audit::records(&native_hub(person.world).context.store, person.anchor, person.anchor);
        let is_kept = |kind: Kind| ![Kind::Anchor, Kind::Relation, Kind::History].contains(&kind);
        all.into_iter().filter(|(path, _)| is_kept(path.kind)).map(|(_, bytes)| bytes).collect()
    }

    #[test]
    fn the_job_that_trapped_comes_to_rest_and_nothing_is_lost() {
        let world = World::empty();
        world.replica.freeze_now();
        world.install_module(RELEASED_HUB, None).unwrap();
        world.add_provider(GOOGLE);
        let ada = world.sign_in("ada");
        let keys = fill(&ada);
        let help = Proposal::Help { origin: origin(3), may_edit: false };
        ada.create_invitation(inviting(help, Some(world.now() + MINUTE))).unwrap();
        let before = records(&ada);
        let released = messages(&world, || world.wait(MINUTE));
        let longest = released.iter().max_by_key(|message| message.instructions).unwrap();
        assert!(longest.trap.is_some() && longest.instructions > 30_000_000_000, "{longest:?}");

        assert_bounded(&messages(&world, || {
            world.upgrade();
            pass(&world, 10 * MINUTE, MINUTE);
        }));
        let schedule = native_hub(&world).context.store.schedule;
        assert_eq!((schedule.due_at(Job::Review(AnchorNumber(ada.anchor))), schedule.parked_count()), (None, 0));
        assert!(records(&ada) == before && before.len() > CONNECTIONS.max);

        let ada = world.sign_in("ada");
        let ended = HistoryEvent { action: Some(Action::Ended), keys: Vec::new() };
        assert_eq!(ada.list_history(PageRequest::default()).unwrap().entries[0].events, [ended]);
        let asked: Vec<&str> = keys[..REQUEST_KEYS.max].iter().map(String::as_str).collect();
        assert_eq!(ada.revisit(&app(&origin(CONNECTIONS.max - 1), &asked)).keys().len(), REQUEST_KEYS.max);
    }
}
