use super::*;

fn persona(id: Option<u32>, name: &str, default: &Claim) -> SetPersona {
    SetPersona {
        id,
        name: name.into(),
        icon: "💼".into(),
        defaults: vec![PersonaDefault { name: default.name.clone(), claim_id: default.id }],
    }
}

#[test]
fn the_prompt_offers_personas_and_no_app_learns_of_them() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["name"]));
    let work = ada.set_persona(persona(None, "Moonlighting", &ada.state("name", Value::text("Dr King")))).unwrap();
    assert_eq!(asked(ada.request(&app)).personas, std::slice::from_ref(&work));
    let got = ada.consent(
        &app,
        Consent { persona: Some(Change::Set(work.id)), ..remembered(vec![typed("name", "An override")]) },
    );
    assert!(got.text("name") == Some("An override") && !got.holds("Moonlighting") && !got.holds("Dr King"));
    assert_eq!(ada.prompt(&app).persona_id, Some(work.id));

    ada.delete_persona(ById { id: work.id }).unwrap();
    assert_eq!((ada.connection(APP).persona_id, ada.revisit(&app).keys()), (None, vec!["name"]));
    refused!(ada.delete_persona(ById { id: work.id }), Cause::NotFound { .. });
}

#[test]
fn a_changed_default_reaches_only_that_personas_followers_that_used_it() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let (old, new) = (ada.state("name", Value::text("Old")), ada.state("name", Value::text("New")));
    let work = ada.set_persona(persona(None, "Work", &old)).unwrap();
    let apps = [
        ("follows", "Old", true, true),
        ("overrides", "Own", true, true),
        ("pinned", "Old", false, true),
        ("outside", "Old", true, false),
    ];
    let apps = apps.map(|(app, name, keep_updated, inside)| {
        let app = Follower::of(&ada, app, vec![typed("name", name)], keep_updated);
        change_settings(
            &ada,
            &app.origin,
            Consent { persona: inside.then_some(Change::Set(work.id)), ..Consent::default() },
        );
        app
    });
    ada.set_persona(persona(Some(work.id), "Work", &new)).unwrap();
    assert_eq!(apps.each_ref().map(|app| app.hears().len()), [1, 0, 0, 0]);
    assert_eq!(
        apps.map(|one| ada.revisit(&app(&one.origin, &["name"])).text("name").unwrap().to_owned()),
        ["New", "Own", "Old", "Old"]
    );
}

#[test]
fn a_changed_default_moves_only_the_key_of_its_own_name() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let first = ada.claim(GOOGLE_VERIFIED_EMAIL).unwrap();
    ada.link("work", json!({})).unwrap();
    let second = ada.list_claims().unwrap().into_iter().rfind(|claim| claim.name == "verified_email").unwrap();
    let work = ada.set_persona(persona(None, "Work", &first)).unwrap();
    let shop = Follower::of(&ada, "shop", vec![choose("email", &first), choose("verified_email", &first)], true);
    change_settings(&ada, &shop.origin, Consent { persona: Some(Change::Set(work.id)), ..Consent::default() });
    ada.set_persona(persona(Some(work.id), "Work", &second)).unwrap();
    assert_eq!(shop.hears(), [changed("verified_email", second.value, Level::Verified)]);
}

#[test]
fn a_default_must_name_one_of_the_persons_claims_and_goes_with_it() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let name = ada.state("name", Value::text("Al"));
    refused!(ada.set_persona(persona(None, "Work", &Claim { id: 99, ..name.clone() })), Cause::NotFound { .. });
    refused!(
        ada.set_persona(persona(None, "Work", &Claim { name: "email".into(), ..name.clone() })),
        Cause::NotFound { .. }
    );
    refused!(ada.set_persona(persona(Some(99), "Work", &name)), Cause::NotFound { .. });
    refused!(ada.set_persona(persona(None, " ", &name)), Cause::InvalidArgument { .. });
    let mut twice = persona(None, "Work", &name);
    twice.defaults.push(twice.defaults[0].clone());
    refused!(ada.set_persona(twice), Cause::InvalidArgument { .. });
    ada.set_persona(persona(None, "Work", &name)).unwrap();
    refused!(ada.set_persona(persona(None, "Work ", &name)), Cause::InvalidArgument { .. });
    ada.delete_claim(ById { id: name.id }).unwrap();
    assert_eq!(ada.list_personas().unwrap()[0].defaults, []);
}
