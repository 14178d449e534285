//! What the person and the operator are told of the notices that wait.

use crate::agent::{Follower, change_settings, changed, lapsed};
use hub_e2e::*;

mod stand_in {
    use crate::{
        agent::{Follower, change_settings},
        hardening::scenes::{frozen, messages, pass},
    };
    use hub_e2e::*;

    fn follower<'w>(person: &User<'w>) -> Follower<'w> {
        Follower::of(person, "shop", vec![typed("nickname", "Al"), typed("locale", "en")], true)
    }

    fn restate(person: &User, name: &str, text: &str) {
        person.restate(&person.claim(&format!("self:{name}")).unwrap(), Value::text(text));
    }

    fn status(person: &User, origin: &str, key: &str) -> Option<DeliveryStatus> {
        let mut deliveries = person.connection(origin).deliveries.into_iter();
        deliveries.find(|delivery| delivery.key.as_deref() == Some(key))?.status
    }

    #[test]
    fn the_count_is_what_waits_after_a_notice_is_replaced_cancelled_confirmed_or_given_up() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let shop = follower(&ada);
        let waiting = || {
            let listed = shop.backend.list_notices(at(&shop.origin)).unwrap().notices.len() as u64;
            assert_eq!(metric(&world, "hub_outbox_notices"), listed);
            listed
        };
        for (name, text) in [("nickname", "Bo"), ("nickname", "Cy"), ("locale", "de")] {
            restate(&ada, name, text);
        }
        assert_eq!(waiting(), 2);
        shop.hears();
        assert_eq!(waiting(), 0);
        // The note of a confirmed notice is replaced too, and takes nothing out.
        restate(&ada, "nickname", "Di");
        assert_eq!(waiting(), 1);
        change_settings(&ada, &shop.origin, Consent { keep_updated: Some(false), ..remembered(Vec::new()) });
        assert_eq!(waiting(), 0);
        ada.take_back(&shop.origin, "locale");
        assert_eq!(waiting(), 1);
        world.wait(14 * DAY);
        assert_eq!(waiting(), 0);
    }

    #[test]
    fn only_the_notice_that_is_overdue_is_shown_as_given_up() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let shop = follower(&ada);
        restate(&ada, "nickname", "Bo");
        world.wait(10 * DAY);
        restate(&world.sign_in("ada"), "locale", "de");
        world.wait(4 * DAY);

        let ada = world.sign_in("ada");
        let both = || ["nickname", "locale"].map(|key| status(&ada, &shop.origin, key).unwrap());
        assert_eq!(both(), [DeliveryStatus::GivenUp, DeliveryStatus::Pending]);
        assert_eq!(shop.hears().len(), 1);
        assert_eq!(both(), [DeliveryStatus::GivenUp, DeliveryStatus::Confirmed]);
    }

    #[test]
    fn a_new_notice_does_not_hurry_a_backend_that_is_down_and_a_confirmation_starts_the_waits_anew() {
        let world = frozen();
        let (ada, backend) = (world.sign_in("ada"), world.replica.deploy(&trapping_backend(), &[]).unwrap());
        let consent = Consent { keep_updated: Some(true), ..remembered(vec![typed("nickname", "Al")]) };
        ada.consent(&app(APP, &["nickname"]).with_backend(backend), consent);
        let attempts_in_20_seconds = |text: &str| {
            let all = messages(&world, || {
                restate(&world.sign_in("ada"), "nickname", text);
                pass(&world, 20 * SECOND, SECOND);
            });
            all.iter().filter(|message| message.method == NOTIFY_METHOD).count()
        };
        assert_eq!(attempts_in_20_seconds("Bo"), 3);
        pass(&world, 11 * MINUTE, 5 * SECOND);
        world.sign_in("ada").consent(&app(APP, &["locale"]), remembered(vec![typed("locale", "en")]));
        world.sign_in("ada").take_back(APP, "locale");
        assert_eq!(attempts_in_20_seconds("Cy"), 0);

        world.replica.upgrade(backend, &confirming_backend(), &[]).unwrap();
        world.wait(HOUR);
        assert_eq!(status(&world.sign_in("ada"), APP, "nickname"), Some(DeliveryStatus::Confirmed));
        world.replica.upgrade(backend, &trapping_backend(), &[]).unwrap();
        assert_eq!(attempts_in_20_seconds("Di"), 3);
    }
}

#[test]
fn a_value_picked_in_the_panel_reaches_the_backend_once_the_app_is_kept_up_to_date() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Follower::of(&ada, "shop", vec![typed("nickname", "Al")], false);
    change_settings(&ada, &shop.origin, remembered(vec![typed("nickname", "Bo")]));
    assert_eq!(shop.hears(), []);
    change_settings(&ada, &shop.origin, Consent { keep_updated: Some(true), ..remembered(Vec::new()) });
    assert_eq!(shop.hears(), [changed("nickname", Value::text("Bo"), Level::SelfAsserted)]);
}

#[test]
fn a_backend_that_heard_of_a_lapse_while_its_own_offer_waited_hears_of_the_acceptance() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Follower::of(&ada, "shop", vec![typed("nickname", "Al")], true);
    world.trust(shop.backend.principal(), 50, &["nickname"]);
    let propose =
        |name| shop.backend.offer_claim(offer(&shop.origin, shop.user, "nickname", Value::text(name))).unwrap();
    ada.restate(&ada.claim("self:nickname").unwrap(), Value::text("Ali"));
    propose("Bo");
    ada.switch(shop.backend.principal(), "nickname", true);
    propose("Cy");
    assert_eq!(shop.hears(), [lapsed("nickname")]);
    ada.switch(shop.backend.principal(), "nickname", true);
    assert_eq!(shop.hears(), [changed("nickname", Value::text("Cy"), Level::Verified)]);
}
