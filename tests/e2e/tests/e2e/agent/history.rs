//! Every act that moves a value, or ends a right, leaves an entry.

use super::*;

#[track_caller]
fn latest(person: &User) -> Vec<Action> {
    person.history()[0].events.iter().map(|event| event.action.unwrap()).collect()
}

#[test]
fn what_happens_at_an_app_is_recorded() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let nickname = ada.state("nickname", Value::text("Al"));
    let shop = Follower::of(&ada, "shop", vec![choose("nickname", &nickname)], true);
    ada.restate(&nickname, Value::text("Ali"));
    assert_eq!(latest(&ada), [Action::Updated]);
    ada.delete_claim(ById { id: nickname.id }).unwrap();
    assert_eq!(latest(&ada), [Action::Lapsed]);
    change_settings(&ada, &shop.origin, remembered(vec![typed("nickname", "Ada")]));
    assert_eq!(latest(&ada), [Action::Granted]);
    for _ in 0..2 {
        ada.take_back(&shop.origin, "nickname");
        assert_eq!(latest(&ada), [Action::Revoked]);
    }
    shop.backend.offer_claim(offer(&shop.origin, shop.user, "points", Value::nat(1))).unwrap();
    assert_eq!(latest(&ada), [Action::Offered]);
    shop.backend.withdraw_claim(WithdrawClaim { user: shop.user, name: "points".into() }).unwrap();
    assert_eq!(latest(&ada), [Action::Withdrawn]);
    let session_key = session_identity().public_key().unwrap().into();
    let session = Some(SessionRequest { session_key, ..SessionRequest::default() });
    ada.request(&AppRequest { origin: shop.origin.clone(), session, ..AppRequest::default() });
    assert_eq!(latest(&ada), [Action::SignedIn]);
    ada.end_app_sessions(at(&shop.origin)).unwrap();
    assert_eq!(latest(&ada), [Action::SessionsEnded]);
    ada.remove_connection(at(&shop.origin)).unwrap();
    assert_eq!(latest(&ada), [Action::Removed]);
}

#[test]
fn what_happens_between_two_people_is_recorded_on_both_sides() {
    let world = World::new();
    let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
    let nickname = ada.state("nickname", Value::text("Al"));
    let share = Proposal::Share { decisions: vec![choose("nickname", &nickname)] };
    let link = ada.create_invitation(inviting(share, None)).unwrap();
    assert_eq!(latest(&ada), [Action::Invited, Action::Granted]);
    bo.answer_invitation(accepting(&link, Vec::new())).unwrap();
    assert_eq!([latest(&ada), latest(&bo)], [[Action::Accepted]; 2]);
    ada.restate(&nickname, Value::text("Ali"));
    assert_eq!(latest(&ada), [Action::Updated]);
    ada.end_relation(ById { id: link.id }).unwrap();
    assert_eq!([latest(&ada), latest(&bo)], [[Action::Ended]; 2]);
}
