//! A hub that is set back to a snapshot hands nothing out a second time.

use super::{broken_by_the_release, running};
use crate::{
    agent::{Follower, inviting, lapsed},
    browser::sessions,
    issuers::email,
};
use hub_e2e::{limits::*, *};

broken_by_the_release!(new_people_get_new_principals, tickets_and_secrets_do_not_come_again);

fn while_stopped<T>(world: &World, work: impl FnOnce() -> T) -> T {
    world.replica.stop_canister(world.hub).unwrap();
    let result = work();
    world.replica.start_canister(world.hub).unwrap();
    result
}

fn snapshot(world: &World) -> Vec<u8> {
    while_stopped(world, || world.replica.take_snapshot(world.hub).unwrap())
}

fn restore(world: &World, snapshot: &[u8]) {
    while_stopped(world, || world.replica.load_snapshot(world.hub, snapshot).unwrap());
}

/// At an app, and as an admin.
fn principals(person: &User) -> [Principal; 2] {
    [person.revisit(&app(APP, &[])).user(), person.get_me().unwrap().admin_id]
}

fn all_differ<T: PartialEq>(before: &[T], after: &[T]) -> bool {
    before.iter().zip(after).all(|(before, after)| before != after)
}

fn new_people_get_new_principals(world: &World) -> bool {
    let (of_ada, earlier) = (principals(&world.sign_in("ada")), snapshot(world));
    let of_bo = principals(&world.sign_in("bo"));
    restore(world, &earlier);
    assert_eq!(principals(&world.sign_in("ada")), of_ada);
    all_differ(&of_bo, &principals(&world.sign_in("cy")))
}

fn tickets_and_secrets_do_not_come_again(world: &World) -> bool {
    email::set_mailer(world);
    let (ada, earlier) = (world.sign_in("ada"), snapshot(world));
    let hand_out = || {
        let ask = Proposal::Ask { keys: app(APP, &["name"]).attributes.unwrap().keys };
        [
            email::start(&ada, "ada@work.example").unwrap().ticket.to_vec(),
            ada.create_invitation(inviting(ask, None)).unwrap().secret.to_vec(),
            sessions::start(&ada, APP, None, None).principal().as_slice().to_vec(),
        ]
    };
    let before = hand_out();
    restore(world, &earlier);
    all_differ(&before, &hand_out())
}

mod stand_in {
    use super::*;

    /// Gives a backend that is owed a notice in a day.
    fn with_a_job(world: &World) -> Follower<'_> {
        let ada = world.sign_in("ada");
        let shop = Follower::of(&ada, "shop", vec![typed("nickname", "Al")], true);
        let consent = Consent { expires_at: Some(world.now() + DAY), ..remembered(vec![typed("nickname", "Al")]) };
        crate::agent::change_settings(&ada, &shop.origin, consent);
        shop
    }

    #[test]
    fn the_documented_backup_brings_a_wiped_hub_back_with_its_people_its_log_and_its_jobs() {
        let world = running("hub");
        let shop = with_a_job(&world);
        let (of_ada, taken) = (principals(&world.sign_in("ada")), snapshot(&world));
        let backup = world.replica.download_snapshot(world.hub, &taken);
        world.replica.delete_snapshot(world.hub, &taken).unwrap();
        let of_bo = principals(&world.sign_in("bo"));
        world.replica.uninstall(world.hub).unwrap();

        restore(&world, &world.replica.upload_snapshot(world.hub, &backup).unwrap());
        world.upgrade();
        assert_eq!(principals(&world.sign_in("ada")), of_ada);
        assert!(all_differ(&of_bo, &principals(&world.sign_in("cy"))));
        assert_eq!(super::super::admin_log::actions(&world), ["install", "set_provider", "upgrade"]);
        world.wait(DAY);
        assert_eq!(shop.hears(), [lapsed("nickname")]);
    }

    #[test]
    fn a_restore_that_has_lost_the_timer_gets_it_back_with_the_next_call() {
        let world = running("hub");
        let (shop, earlier) = (with_a_job(&world), snapshot(&world));
        world.replica.upgrade(world.hub, &confirming_backend(), &[]).unwrap();
        restore(&world, &earlier);
        world.wait(DAY + HOUR);
        assert_eq!(metric(&world, "hub_outbox_notices"), 0);
        world.sign_in("bo");
        world.wait(SECOND);
        assert_eq!(shop.hears(), [lapsed("nickname")]);
    }

    #[test]
    fn a_snapshot_of_the_release_repeats_nothing_once_it_has_been_upgraded() {
        let world = running(RELEASED_HUB);
        let (of_ada, earlier) = (principals(&world.sign_in("ada")), snapshot(&world));
        let of_bo = principals(&world.sign_in("bo"));
        restore(&world, &earlier);
        world.upgrade();
        assert_eq!(principals(&world.sign_in("ada")), of_ada);
        assert!(all_differ(&of_bo, &principals(&world.sign_in("cy"))));
    }
}
