//! Which grants move with their claim, and which stay.

use super::*;
use crate::issuers::Backend;

#[test]
fn a_follower_hears_when_an_account_is_unlinked() {
    let world = World::new();
    world.add_provider(APPLE);
    let ada = world.sign_in("ada");
    let id = ada.link("ada.l", json!({ "iss": APPLE })).unwrap().id;
    let email = ada.claim(&format!("openid:{APPLE}:email")).unwrap();
    let shop = Follower::of(&ada, "shop", vec![choose("email", &email)], true);
    ada.remove_method(ById { id }).unwrap();
    assert_eq!(shop.hears(), [lapsed("email")]);
}

#[test]
fn a_refused_or_revoked_key_follows_nothing() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let nickname = ada.state("nickname", Value::text("Al"));
    let shop = Follower::of(&ada, "shop", vec![choose("nickname", &nickname)], true);
    ada.take_back(&shop.origin, "nickname");
    ada.restate(&nickname, Value::text("Ali"));
    assert_eq!(shop.hears(), [revoked("nickname")]);
}

#[test]
fn a_value_that_changed_before_the_box_was_ticked_stays_unseen() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let nickname = ada.state("nickname", Value::text("Al"));
    let shop = Follower::of(&ada, "shop", vec![choose("nickname", &nickname)], false);
    ada.restate(&nickname, Value::text("Private"));
    change_settings(&ada, &shop.origin, Consent { keep_updated: Some(true), ..remembered(Vec::new()) });
    ada.restate(&nickname, Value::text("More private"));
    assert_eq!(shop.hears(), []);
}

#[test]
fn a_value_that_lapsed_and_is_back_is_told_again_even_to_its_issuer() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let post = Backend::of(&ada, "post").trusted(50, &["address"]);
    let home = post.vouch(&ada, "address", address("1 Main St"));
    let follower = Follower::of(&ada, "post", vec![choose("address", &home)], true);
    for street in ["1 Main St", "2 Main St"] {
        ada.switch(post.id, "address", false);
        assert_eq!(follower.hears(), [lapsed("address")]);
        post.vouch(&ada, "address", address(street));
        assert_eq!(follower.hears(), [changed("address", address(street), Level::Verified)]);
    }
}

#[test]
fn a_trusted_correction_takes_the_personas_default_and_leaves_the_persons_own_claim() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let home = ada.state("address", address("1 Mian St"));
    let defaults = vec![PersonaDefault { name: "address".into(), claim_id: home.id }];
    ada.set_persona(SetPersona { id: None, name: "Home".into(), icon: String::new(), defaults }).unwrap();
    let form = Follower::of(&ada, "form", vec![choose("address", &home)], true);
    world.trust(form.backend.principal(), 50, &["address"]);
    form.backend.offer_claim(offer(&form.origin, form.user, "address", address("1 Main St"))).unwrap();
    let corrected = ada.switch(form.backend.principal(), "address", true);
    assert_eq!(ada.list_personas().unwrap()[0].defaults[0].claim_id, corrected.id);
    assert_eq!(ada.claim("self:address").unwrap().value, home.value);
}

#[test]
fn an_untrusted_correction_never_rewrites_another_issuers_claim() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let post = Backend::of(&ada, "post").trusted(50, &["address"]);
    let home = post.vouch(&ada, "address", address("1 Main St"));
    let [form, shop] = ["form", "shop"].map(|app| Follower::of(&ada, app, vec![choose("address", &home)], true));
    form.backend.offer_claim(offer(&form.origin, form.user, "address", address("9 Forged Way"))).unwrap();
    ada.switch(form.backend.principal(), "address", true);
    assert_eq!((ada.claim(&post.key("address")).unwrap().value, shop.hears()), (home.value, Vec::new()));
}

#[test]
fn a_helpers_edit_is_marked_and_never_rewrites_the_owners_own_claim() {
    let world = World::new();
    let (ada, helper) = (world.sign_in("ada"), world.sign_in("helper"));
    let nickname = ada.state("nickname", Value::text("Al"));
    let shop = Follower::of(&ada, "shop", vec![choose("nickname", &nickname)], true);
    let help = inviting(Proposal::Help { origin: shop.origin.clone(), may_edit: true }, Some(world.now() + DAY));
    let ById { id } = relate(&ada, &helper, help, Vec::new()).1;
    helper.edit_as_helper(EditAsHelper { id, key: "nickname".into(), value: Some(Value::text("Ali")) }).unwrap();
    assert!(ada.list_claims().unwrap().contains(&nickname));
    let candidates = ada.prompt(&app(APP, &["nickname"])).questions.remove(0).candidates;
    let shown: Vec<_> = candidates.iter().map(|one| (one.value.as_text().unwrap(), one.by_helper)).collect();
    assert_eq!(shown, [("Ali", true), ("Al", false)]);
}

#[test]
fn a_persona_keeps_a_default_that_a_token_lacks_until_the_person_deletes_it() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let defaults = vec![PersonaDefault { name: "name".into(), claim_id: ada.claim(GOOGLE_NAME).unwrap().id }];
    let work = SetPersona { id: None, name: "Work".into(), icon: String::new(), defaults: defaults.clone() };
    ada.set_persona(work).unwrap();
    let ada = world.sign_in_with("ada", json!({ "name": null })).unwrap();
    assert_eq!(ada.list_personas().unwrap()[0].defaults, defaults);
    ada.delete_claim(ById { id: defaults[0].claim_id }).unwrap();
    assert_eq!(ada.list_personas().unwrap()[0].defaults, []);
}

#[test]
fn the_panel_shows_the_latest_notice_of_a_key_and_a_confirmed_one_is_not_counted_twice() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let nickname = ada.state("nickname", Value::text("Al"));
    let shop = Follower::of(&ada, "shop", vec![choose("nickname", &nickname)], true);
    ada.restate(&nickname, Value::text("Ali"));
    shop.hears();
    ada.restate(&nickname, Value::text("Ada"));
    let statuses: Vec<_> = ada.connection(&shop.origin).deliveries.iter().map(|delivery| delivery.status).collect();
    assert_eq!(statuses, [Some(DeliveryStatus::Pending)]);
    assert_eq!(metric(&world, "hub_outbox_notices"), 1);
}

#[test]
fn a_backend_confirms_only_up_to_the_sequence_that_it_names() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let shop = Follower::of(&ada, "shop", vec![typed("name", "Al"), typed("locale", "de")], true);
    ["name", "locale"].into_iter().for_each(|key| ada.take_back(&shop.origin, key));
    let sequence = shop.backend.list_notices(at(&shop.origin)).unwrap().notices[0].sequence;
    shop.backend.confirm_notices(ConfirmNotices { origin: shop.origin.clone(), sequence }).unwrap();
    assert_eq!(shop.hears(), [revoked("locale")]);
}

#[test]
fn an_offer_replaces_only_what_the_app_holds_under_that_name() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let nickname = ada.state("nickname", Value::text("Al"));
    let shop = Follower::of(&ada, "shop", vec![choose("nickname", &nickname)], true);
    let replaced_by = |name: &str, text: &str| {
        shop.backend.offer_claim(offer(&shop.origin, shop.user, name, Value::text(text))).unwrap();
        ada.claim(&format!("issuer:{}:{name}", shop.backend.principal())).unwrap().replaces_claim_id
    };
    assert_eq!((replaced_by("locale", "de"), replaced_by("nickname", "Ali")), (None, Some(nickname.id)));
    ada.take_back(&shop.origin, "nickname");
    assert_eq!(replaced_by("nickname", "Ada"), None);
}

#[test]
fn declining_a_correction_moves_nothing_and_an_issuer_still_hears_of_another_value() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let nickname = ada.state("nickname", Value::text("Al"));
    let shop = Follower::of(&ada, "shop", vec![choose("nickname", &nickname)], true);
    shop.backend.offer_claim(offer(&shop.origin, shop.user, "nickname", Value::text("Ali"))).unwrap();
    ada.switch(shop.backend.principal(), "nickname", false);
    assert_eq!(ada.claim("self:nickname").unwrap().value, nickname.value);
    ada.restate(&nickname, Value::text("Ada"));
    assert_eq!(shop.hears(), [changed("nickname", Value::text("Ada"), Level::SelfAsserted)]);
}

mod stand_in {
    use super::*;

    #[test]
    fn a_grant_that_expires_is_told_though_the_box_was_ticked_later() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let shop = Follower::of(&ada, "shop", vec![typed("nickname", "Al")], false);
        let expires_at = Some(world.now() + DAY);
        change_settings(&ada, &shop.origin, Consent { expires_at, ..remembered(vec![typed("nickname", "Al")]) });
        change_settings(&ada, &shop.origin, Consent { keep_updated: Some(true), ..remembered(Vec::new()) });
        world.wait(DAY);
        assert_eq!(shop.hears(), [lapsed("nickname")]);
    }
}
