//! What release 0.1.0 stored follows the rules of today, and loses nothing by the upgrade itself.

mod stand_in {
    use crate::{
        agent::{Follower, lapsed, revoked},
        browser::sessions::{prepare, start},
        hardening::held::{add_passkey, by_passkey, gives_a_value, running, silently},
    };
    use hub_e2e::{limits::*, *};

    #[test]
    fn an_old_verification_holds_for_a_whole_period_from_the_upgrade_and_its_follower_then_hears() {
        let world = running(RELEASED_HUB);
        let (ada, verified_at) = (world.sign_in("ada"), world.now());
        add_passkey(&ada, "laptop");
        let shop = Follower::of(&ada, "shop", vec![choose("verified_email", &ada.claim(GOOGLE_EMAIL).unwrap())], true);
        world.wait(3 * 365 * DAY);
        world.upgrade();
        world.wait(200 * DAY);
        world.upgrade();
        world.wait(199 * DAY);

        let (ada, request) = (by_passkey(&world, "laptop"), app(&shop.origin, &["verified_email"]));
        assert_eq!(shop.hears(), []);
        assert_eq!(ada.claim(GOOGLE_EMAIL).unwrap().verified_at, Some(verified_at));
        assert!(gives_a_value(silently(&ada, &request)));
        assert!(silently(&ada, &request.with_each_key(|key| key.verified_within = Some(2 * 365 * DAY))).is_none());
        world.wait(DAY);
        assert_eq!(shop.hears(), [lapsed("verified_email")]);
    }

    #[test]
    fn the_release_cannot_be_installed_over_what_came_after_it() {
        let world = running(RELEASED_HUB);
        world.upgrade();
        let user = world.sign_in("ada").agree(&app(APP, &[])).user();
        let refusal =
            world.replica.upgrade(world.hub, &module(RELEASED_HUB), &candid::encode_one(()).unwrap()).unwrap_err();
        assert!(refusal.to_string().contains("stored format is version 2"), "{refusal}");
        assert_eq!(world.sign_in("ada").revisit(&app(APP, &[])).user(), user);
    }

    #[test]
    fn a_stored_no_ends_the_earlier_yes_and_spares_a_later_one() {
        let world = running(RELEASED_HUB);
        let ada = world.sign_in("ada");
        let shop = Follower::of(&ada, "shop", vec![choose(GOOGLE_EMAIL, &ada.claim(GOOGLE_EMAIL).unwrap())], false);
        world.wait(SECOND);
        ada.consent(&app(&shop.origin, &["email"]), remembered(vec![refuse("email")]));
        world.wait(SECOND);
        ada.agree(&app(&shop.origin, &["verified_email"]));
        world.upgrade();

        assert_eq!(shop.backend.list_standing_keys(ByUser { user: shop.user }).unwrap(), ["verified_email"]);
        assert!(silently(&ada, &app(&shop.origin, &[GOOGLE_EMAIL])).is_none());
        assert_eq!(shop.hears(), [revoked(GOOGLE_EMAIL)]);
    }

    #[test]
    fn a_stored_session_goes_on_until_any_method_is_removed() {
        let world = running(RELEASED_HUB);
        let ada = world.sign_in("ada");
        let lost = add_passkey(&ada, "lost");
        let session = start(&by_passkey(&world, "lost"), APP, None, None);
        world.upgrade();
        prepare(&session).unwrap();
        ada.remove_method(ById { id: lost.id }).unwrap();
        assert_eq!(prepare(&session), Err(AppSessionError::NoSuchSession));
    }
}
