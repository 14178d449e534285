//! Whatever an admin does leaves a trace.

use super::{add_passkey, broken_by_the_release, by_passkey};
use attribute_hub_types::signed::sha256;
use hub_e2e::{limits::*, *};

broken_by_the_release!(
    an_admin_who_signs_in_as_someone_is_seen_by_all_and_by_them,
    another_client_id_needs_a_confirmation
);

/// Every entry, the oldest first, once its chain of hashes has been checked.
pub fn read(world: &World) -> Vec<Json> {
    let (mut lines, mut cursor) = (Vec::new(), None);
    loop {
        let page = world.stranger().get_admin_log(PageRequest { cursor }).unwrap();
        lines.extend(page.entries);
        let Some(next) = page.next else { break };
        cursor = Some(next);
    }
    let mut previous = Json::Null;
    let check = |(index, line): (usize, &String)| {
        let entry: Json = line.parse().unwrap();
        assert_eq!((&entry["index"], &entry["previous"]), (&json!(index), &previous));
        previous = json!(sha256(line.as_bytes()).map(|byte| format!("{byte:02x}")).concat());
        entry
    };
    lines.iter().rev().enumerate().map(check).collect()
}

pub fn actions(world: &World) -> Vec<String> {
    read(world).iter().map(|entry| entry["action"].as_str().unwrap().to_owned()).collect()
}

fn an_admin_who_signs_in_as_someone_is_seen_by_all_and_by_them(world: &World) -> bool {
    let (ada, forged, login) = (world.sign_in("ada"), SigningKey::p256("forged"), world.stranger());
    let seed_keys = Some(SigningKey::set(&[&forged]));
    world.admin().set_provider(ProviderConfig { seed_keys, ..world.provider_config(GOOGLE) }).unwrap();
    login.sign_in_openid(presenting(forged.sign(&world.claims(login.principal(), "ada", json!({}))))).unwrap();
    add_passkey(&User { login, anchor: ada.anchor }, "theirs");
    world.admin().drop_provider_key(DropProviderKey { issuer: GOOGLE.into(), key_id: "forged".into() }).unwrap();

    if !ada.history().iter().any(|entry| entry.method.as_deref() == Some("theirs")) {
        return false;
    }
    let [.., seeded, dropped] = &read(world)[..] else { return false };
    let names_the_key = seeded["details"]["keys"].as_array().unwrap().iter().any(|key| key["id"] == "forged");
    seeded["by"] == world.admin().principal().to_text()
        && seeded["details"]["seeded_keys"] == true
        && names_the_key
        && dropped["details"]["key_id"] == "forged"
}

fn another_client_id_needs_a_confirmation(world: &World) -> bool {
    let set = |client_id: &str, confirm_lock_out| {
        world.admin().set_provider(ProviderConfig {
            client_id: client_id.into(),
            confirm_lock_out,
            ..world.provider_config(GOOGLE)
        })
    };
    // With nobody to lock out, a slip can simply be mended.
    ["a slip", CLIENT_ID].into_iter().for_each(|id| drop(set(&id.replace(' ', "-"), None).unwrap()));
    world.sign_in("ada");
    let is_refused = matches!(set("another", None), Err(Cause::ConfirmationNeeded { .. }));
    is_refused && world.sign_in_with("ada", json!({})).is_ok() && set("another", Some(true)).is_ok()
}

#[test]
fn every_kind_of_change_is_logged_and_nothing_that_was_refused_or_changed_nothing() {
    let world = World::new();
    let (admin, issuer) = (world.admin(), world.named("issuer").principal());
    let definition = Definition {
        name: "tier".into(),
        label: "Tier".into(),
        shape: Some(Shape::Text),
        self_assertable: true,
        half_life_days: None,
    };
    admin.set_definition(definition).unwrap();
    admin.remove_definition(RemoveDefinition { name: "tier".into() }).unwrap();
    world.trust(issuer, 50, &["address"]);
    admin.remove_issuer(RemoveIssuer { id: issuer }).unwrap();
    refused!(admin.remove_issuer(RemoveIssuer { id: issuer }), Cause::NotFound { .. });
    for _ in 0..2 {
        admin.update_settings(SettingsChange { admins: Some(vec![issuer]), ..SettingsChange::default() }).unwrap();
        admin.set_daily_caps(DailyCapsChange { mails: Some(1), ..DailyCapsChange::default() }).unwrap();
    }
    admin.remove_provider(RemoveProvider { issuer: GOOGLE.into() }).unwrap();
    world.upgrade();
    let expected = "install set_provider set_definition remove_definition set_issuer remove_issuer update_settings \
        set_daily_caps remove_provider upgrade";
    assert_eq!(actions(&world).join(" "), expected);
    assert_eq!(read(&world)[6]["details"], json!({ "admins": [issuer.to_text()] }));
}

#[test]
fn the_log_holds_no_secret_and_nothing_of_the_person_who_is_an_admin() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let admin_id = ada.get_me().unwrap().admin_id;
    world
        .admin()
        .update_settings(SettingsChange { admins: Some(vec![admin_id]), ..SettingsChange::default() })
        .unwrap();
    let mut keys: Json = SigningKey::set(&[&SigningKey::p256("seeded")]).parse().unwrap();
    keys["keys"][0]["d"] = json!("a-private-part");
    ada.set_provider(ProviderConfig { seed_keys: Some(keys.to_string()), ..world.provider_config(GOOGLE) }).unwrap();
    let mailer = Mailer { id: admin_id, url: "https://mail.example/a-secret-path".into() };
    ada.update_settings(SettingsChange { mailer: Some(Change::Set(mailer)), ..SettingsChange::default() }).unwrap();

    let log = read(&world);
    assert_eq!(log.last().unwrap()["by"], admin_id.to_text());
    for secret in ["a-private-part", "a-secret-path", "ada@", "subject-ada", &ada.principal().to_text()] {
        assert!(!json!(log).to_string().contains(secret), "{secret}");
    }
}

#[test]
fn a_long_log_is_read_in_pages() {
    let world = World::new();
    (0..110).for_each(|number| world.trust(world.named("issuer").principal(), 1 + number % 100, &["address"]));
    assert_eq!(read(&world).len(), 112);
    let past_the_end = world.stranger().get_admin_log(PageRequest { cursor: Some(u64::MAX) }).unwrap();
    assert_eq!(past_the_end.entries.len(), 50);
}

#[test]
fn the_latest_changes_of_the_ways_in_stay_in_sight_when_the_history_is_flooded() {
    let world = World::new();
    let ada = world.sign_in("ada");
    assert_eq!(ada.get_me().unwrap().method_changes, Some(Vec::new()));
    let (laptop, other) = (add_passkey(&ada, "laptop"), ada.link("other", json!({})).unwrap());
    let thief = by_passkey(&world, "laptop");
    [other.id, laptop.id].into_iter().for_each(|id| thief.remove_method(ById { id }).unwrap());
    let actions: Vec<_> = ada.history().iter().map(|entry| entry.events[0].action.unwrap()).collect();
    assert_eq!(actions, [Action::MethodRemoved, Action::MethodRemoved, Action::MethodAdded, Action::MethodAdded]);

    (0..HISTORY_ENTRIES as usize).for_each(|turn| drop(thief.request(&app([APP, OTHER_APP][turn % 2], &[]))));
    let changes = ada.get_me().unwrap().method_changes.unwrap();
    let seen: Vec<_> = changes.iter().map(|change| (change.added, &*change.label, &*change.by_method)).collect();
    let google = "A provider";
    assert_eq!(
        seen,
        [(false, "laptop", "laptop"), (false, google, "laptop"), (true, google, google), (true, "laptop", google)]
    );
    (0..METHOD_CHANGES).for_each(|number| drop(add_passkey(&ada, &number.to_string())));
    assert_eq!(ada.get_me().unwrap().method_changes.unwrap().len(), METHOD_CHANGES);
}
