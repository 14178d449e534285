//! What a refused call, an expiry or a removal must not leave behind.

use crate::{
    agent::{Follower, inviting},
    browser::sessions,
    issuers::{Backend, email, evidence::signed_offer},
};
use attribute_hub::store::{audit, path::Kind, schedule::Job};
use hub_e2e::*;

#[test]
fn a_call_that_fails_late_leaves_no_login_and_no_account() {
    let world = World::new();
    let (ada, login) = (world.sign_in("ada"), world.stranger());
    let unanswerable = app(APP, &["name"]).with_attributes(|wanted| (wanted.nonce, wanted.singles) = (None, None));
    let attempt = SignInOpenId { app: Some(unanswerable), ..world.token(&login, "bo", json!({})) };
    refused!(login.sign_in_openid(attempt), Cause::InvalidArgument { .. });
    // It gets the number that the refused call had taken.
    let cy = world.sign_in("cy");
    assert_eq!(cy.anchor, ada.anchor + 1);
    refused!(login.get_me(), Cause::NotSignedIn);
    assert_eq!(world.sign_in("bo").anchor, cy.anchor + 1);
}

#[test]
fn a_call_that_fails_late_sends_no_notice_and_withdraws_no_signature() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Follower::of(&ada, "shop", vec![typed("name", "Al")], true);
    let ticket = prepared(ada.request(&app(&shop.origin, &["name"])));
    let keys = vec!["name".into(), "locale".into()];
    refused!(ada.revoke(Revoke { origin: shop.origin.clone(), keys }), Cause::NotFound { .. });
    ada.set_terms(Terms::default()).unwrap();
    assert_eq!(shop.hears(), []);
    ada.get_signed(ticket).unwrap();
}

#[test]
fn what_an_admin_removed_stays_removed_after_an_upgrade() {
    let world = World::new();
    let (admin, id) = (world.admin(), world.stranger().principal());
    let definitions = || admin.query::<Vec<Definition>>(world.hub, "list_definitions", ());
    let shipped = definitions();
    world.trust(id, 50, &["address"]);
    admin.set_definition(Definition { name: "height".into(), ..shipped[0].clone() }).unwrap();
    admin.remove_provider(RemoveProvider { issuer: GOOGLE.into() }).unwrap();
    admin.remove_issuer(RemoveIssuer { id }).unwrap();
    admin.remove_definition(RemoveDefinition { name: "height".into() }).unwrap();
    world.upgrade();
    assert_eq!((admin.list_providers(), definitions()), (Vec::new(), shipped));
    refused!(admin.remove_issuer(RemoveIssuer { id }), Cause::NotFound { .. });
    refused!(admin.remove_definition(RemoveDefinition { name: "height".into() }), Cause::NotFound { .. });
}

#[test]
fn an_ended_sessions_signature_leaves_the_tree() {
    let world = World::new();
    let ada = world.sign_in("ada");
    sessions::prepare(&sessions::start(&ada, APP, None, None)).unwrap();
    let before = metric(&world, "hub_pending_signatures");
    ada.end_app_sessions(at(APP)).unwrap();
    assert_eq!(metric(&world, "hub_pending_signatures"), before - 1);
}

mod stand_in {
    use super::*;

    /// How many records of that kind the person has, and how many index entries lead to one.
    fn held(person: &User, kind: Kind) -> (usize, usize) {
        let store = native_hub(person.world).context.store;
        let records = audit::records(&store, person.anchor, person.anchor);
        let index = audit::index(&store);
        (
            records.iter().filter(|(key, _)| key.kind == kind).count(),
            index.iter().filter(|(_, to)| to.kind == kind).count(),
        )
    }

    fn jobs(world: &World) -> Vec<Job> {
        native_hub(world).context.store.schedule.due_by(u64::MAX, usize::MAX).into_iter().map(|(_, job)| job).collect()
    }

    #[test]
    fn each_unused_address_and_link_goes_at_its_own_time_and_then_no_job_is_left() {
        let world = World::new();
        email::set_mailer(&world);
        let ada = world.sign_in("ada");
        world.admin().remove_provider(RemoveProvider { issuer: GOOGLE.into() }).unwrap();
        email::start(&ada, "first@example.org").unwrap();
        world.wait(5 * MINUTE);
        email::start(&ada, "second@example.org").unwrap();
        let share = Proposal::Share { decisions: vec![typed("name", "Al")] };
        ada.create_invitation(inviting(share, Some(world.now() + 15 * MINUTE))).unwrap();
        for (checks, links) in [(1, 1), (0, 1), (0, 0)] {
            world.wait(5 * MINUTE + SECOND);
            assert_eq!(
                [Kind::EmailCheck, Kind::Relation].map(|kind| held(&ada, kind)),
                [(checks, checks), (links, links)]
            );
        }
        assert_eq!(jobs(&world), []);
    }

    #[test]
    fn a_refused_call_schedules_nothing() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let shop = Follower::of(&ada, "shop", vec![typed("name", "Al")], true);
        let before = jobs(&world);
        let keys = vec!["name".into(), "locale".into()];
        refused!(ada.revoke(Revoke { origin: shop.origin.clone(), keys }), Cause::NotFound { .. });
        ada.set_terms(Terms::default()).unwrap();
        assert_eq!(jobs(&world), before);
        ada.take_back(&shop.origin, "name");
        assert_eq!(jobs(&world).len(), before.len() + 1);
    }

    #[test]
    fn an_expired_session_goes_when_the_next_one_starts() {
        let world = World::new();
        let ada = world.sign_in("ada");
        sessions::start(&ada, APP, Some(10 * MINUTE), None);
        world.wait(10 * MINUTE);
        sessions::start(&ada, APP, None, None);
        assert_eq!(held(&ada, Kind::Session), (1, 1));
    }

    #[test]
    fn a_deleted_claim_takes_its_assertion_along() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let post = Backend::of(&ada, "post");
        post.caller.offer_claim(signed_offer(&post, "address", address("1 Main St"))).unwrap();
        assert_eq!(held(&ada, Kind::Evidence), (1, 0));
        ada.delete_claim(ById { id: ada.claim(&post.key("address")).unwrap().id }).unwrap();
        assert_eq!(held(&ada, Kind::Evidence), (0, 0));
    }
}
