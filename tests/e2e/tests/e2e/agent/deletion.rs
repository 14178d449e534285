use super::*;
use crate::{
    browser::sessions,
    issuers::{Backend, email, evidence::signed_offer},
};
use attribute_hub::{
    flows::hub::Hub,
    store::{audit, ids::AnchorNumber, schedule::Job},
};

/// A person with a record of every kind. `bo` is on the other side of the relations.
pub fn with_everything<'w>(world: &'w World, bo: &User) -> User<'w> {
    world.add_provider(APPLE);
    email::set_mailer(world);
    let ada = world.sign_in("ada");
    ada.link("ada", json!({ "iss": APPLE })).unwrap();
    ada.add_key(passkey(&world.named("ada's passkey"), "ada's credential")).unwrap();
    ada.set_terms(Terms { do_not_sell_or_share: true, retention_days: Some(30) }).unwrap();
    let home = ada.state("address", address("1 ada Street"));
    let defaults = vec![PersonaDefault { name: "address".into(), claim_id: home.id }];
    ada.set_persona(SetPersona { id: None, name: "ada at work".into(), icon: "💼".into(), defaults }).unwrap();
    let post = Backend::of(&ada, "post").trusted(60, &["phone_number"]);
    post.caller.offer_claim(signed_offer(&post, "phone_number", Value::text("+41441234567"))).unwrap();
    ada.switch(post.id, "phone_number", true);
    let shop =
        Follower::of(&ada, "shop", vec![choose("address", &home), typed("name", "ada L"), refuse("email")], true);
    ada.restate(&home, address("2 ada Street"));
    ada.remove_connection(at(&Follower::of(&ada, "gone", Vec::new(), false).origin)).unwrap();
    sessions::start(&ada, APP, None, None);
    ada.agree(&AppRequest { asking_origin: Some(OTHER_APP.into()), ..app(APP, &[]) });
    email::start(&ada, "ada@work.example").unwrap();
    let help =
        || inviting(Proposal::Help { origin: shop.origin.clone(), may_edit: true }, Some(world.now() + 300 * DAY));
    relate(&ada, bo, help(), Vec::new());
    relate(bo, &ada, inviting(Proposal::Share { decisions: vec![typed("name", "Bo")] }, None), Vec::new());
    ada.create_invitation(help()).unwrap();
    ada
}

#[test]
fn deleting_needs_the_callers_own_number() {
    let world = World::new();
    let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
    refused!(ada.delete_anchor(DeleteAnchor { anchor: bo.anchor }), Cause::InvalidArgument { .. });
    bo.get_me().unwrap();
}

mod stand_in {
    use super::*;

    #[test]
    fn deleting_needs_a_fresh_sign_in_and_the_number_is_never_reused() {
        let world = World::new();
        let login = world.stranger();
        let token = world.token(&login, "ada", json!({}));
        let ada = User { anchor: login.sign_in_openid(token.clone()).unwrap().anchor, login };
        let before = ada.agree(&app(APP, &[])).user();
        world.wait(5 * MINUTE);
        ada.sign_in_openid(token).unwrap();
        refused!(ada.delete_anchor(DeleteAnchor { anchor: ada.anchor }), Cause::FreshSignInNeeded);
        world.sign_in("ada").delete_anchor(DeleteAnchor { anchor: ada.anchor }).unwrap();
        refused!(ada.get_me(), Cause::NotSignedIn);
        let again = world.sign_in("ada");
        assert!(again.anchor > ada.anchor && again.agree(&app(APP, &[])).user() != before);
    }

    #[test]
    fn a_walk_over_every_stable_structure_finds_only_the_requests_to_erase() {
        let world = World::new();
        let bo = world.sign_in("bo");
        let ada = with_everything(&world, &bo);
        let records = |hub: &Hub| audit::records(&hub.context.store, ada.anchor, ada.anchor);
        let kinds: std::collections::BTreeSet<_> =
            records(&native_hub(&world)).into_iter().map(|(key, _)| key.kind).collect();
        assert_eq!(kinds.len(), 15);

        ada.delete_anchor(DeleteAnchor { anchor: ada.anchor }).unwrap();
        let hub = native_hub(&world);
        let store = &hub.context.store;
        assert_eq!(records(&hub), []);
        assert_eq!(store.login_table.anchors().collect::<Vec<_>>(), [bo.anchor]);
        assert!(audit::index(store).iter().all(|(_, target)| target.anchor == bo.anchor));
        assert!(
            store
                .schedule
                .due_by(u64::MAX, usize::MAX)
                .iter()
                .all(|(_, job)| *job != Job::Review(AnchorNumber(ada.anchor)))
        );
        assert_eq!(store.schedule.due_at(Job::Review(AnchorNumber(ada.anchor))), None);
        let outbox = audit::outbox(store);
        let all = [audit::records(store, 0, u64::MAX), audit::registry(store)].concat();
        let number = serde_cbor::to_vec(&ada.anchor).unwrap();
        for bytes in all.iter().map(|(_, bytes)| bytes).chain(outbox.iter().map(|(_, bytes)| bytes)) {
            assert!(
                !["ada ", "ada@", "-ada", "+4144"].iter().any(|text| String::from_utf8_lossy(bytes).contains(text))
            );
        }
        assert!(
            all.iter()
                .filter(|(key, _)| key.anchor == bo.anchor)
                .all(|(_, bytes)| !bytes.windows(number.len()).any(|window| window == number))
        );

        assert_eq!(outbox.iter().filter(|((_, sequence), _)| *sequence > 0).count(), 3);
        for name in ["post", "shop", "gone"] {
            let notices = world.named(name).list_notices(at(&format!("https://{name}.example"))).unwrap().notices;
            assert_eq!(notices.into_iter().map(|notice| notice.event).collect::<Vec<_>>(), [Some(NoticeEvent::Erase)]);
        }
        assert_eq!((bo.relations(), metric(&world, "hub_pending_signatures")), (Vec::new(), 0));
    }
}
