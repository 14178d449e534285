//! The role for daily work can stop things, and start none.

use super::admin_log;
use crate::issuers::email;
use hub_e2e::*;

fn caretaker(world: &World) -> User<'_> {
    let cy = world.sign_in("cy");
    let caretakers = Some(vec![cy.get_me().unwrap().admin_id]);
    world.admin().update_settings(SettingsChange { caretakers, ..SettingsChange::default() }).unwrap();
    cy
}

#[test]
fn a_caretaker_reads_the_workload_restarts_jobs_and_lowers_each_cap_but_raises_none() {
    let world = World::new();
    let cy = caretaker(&world);
    let me = cy.get_me().unwrap();
    assert_eq!((me.is_caretaker, me.is_admin), (Some(true), false));
    cy.get_workload().unwrap();
    cy.restart_jobs().unwrap();
    let fields: [fn(&mut DailyCapsChange) -> &mut Option<u64>; 6] = [
        |caps| &mut caps.mails,
        |caps| &mut caps.key_refreshes,
        |caps| &mut caps.provider_calls,
        |caps| &mut caps.stored_bytes,
        |caps| &mut caps.work_cycles,
        |caps| &mut caps.refusal_cycles,
    ];
    for field in fields {
        let set = |amount| {
            let mut change = DailyCapsChange::default();
            *field(&mut change) = Some(amount);
            cy.set_daily_caps(change)
        };
        set(100).unwrap();
        refused!(set(101), Cause::NotAdmin);
    }
    assert_eq!(admin_log::read(&world).last().unwrap()["by"], me.admin_id.to_text());
}

#[test]
fn each_switch_does_what_it_says_and_is_logged() {
    let world = World::new();
    let (cy, issuer) = (caretaker(&world), world.named("issuer").principal());
    email::set_mailer(&world);
    world.trust(issuer, 50, &["address"]);
    let before = admin_log::actions(&world).len();

    cy.switch_off(Switch::MailedCodes).unwrap();
    refused!(email::start(&cy, "cy@work.example"), Cause::RateLimited { .. });
    cy.switch_off(Switch::NewAnchors).unwrap();
    refused!(world.sign_in_with("new", json!({})), Cause::RateLimited { .. });
    cy.switch_off(Switch::ImplicitConsent { issuer: GOOGLE.into() }).unwrap();
    asked(world.one_click("cy", &app(APP, &[GOOGLE_EMAIL])).1);
    cy.switch_off(Switch::Issuer { id: issuer }).unwrap();
    assert_eq!(cy.query::<Vec<Issuer>>(world.hub, "list_issuers", ()), []);

    let last_key =
        |confirm_lock_out| Switch::ProviderKey { issuer: GOOGLE.into(), key_id: "first".into(), confirm_lock_out };
    let provider = |confirm_lock_out| Switch::Provider { issuer: GOOGLE.into(), confirm_lock_out };
    for unconfirmed in [last_key(false), provider(false)] {
        refused!(cy.switch_off(unconfirmed), Cause::ConfirmationNeeded { .. });
        world.sign_in("cy");
    }
    cy.switch_off(last_key(true)).unwrap();
    refused!(world.sign_in_with("cy", json!({})), Cause::UnknownSigningKey);
    cy.switch_off(provider(true)).unwrap();
    refused!(cy.switch_off(provider(false)), Cause::NotFound { .. });
    assert_eq!(admin_log::actions(&world).len(), before + 6);
}

#[test]
fn a_provider_that_is_switched_off_and_set_again_has_the_limits_that_it_had() {
    let world = World::new();
    let (cy, domains) = (caretaker(&world), Some(vec!["acme.example".to_owned()]));
    let keys = SigningKey::set(&[&SigningKey::p256("good"), &SigningKey::p256("stolen")]);
    let config = ProviderConfig { seed_keys: Some(keys), ..world.provider_config(GOOGLE) };
    world
        .admin()
        .set_provider(ProviderConfig { email_domains: domains.clone(), weight: Some(10), ..config.clone() })
        .unwrap();
    let key =
        |confirm_lock_out| Switch::ProviderKey { issuer: GOOGLE.into(), key_id: "stolen".into(), confirm_lock_out };
    refused!(cy.switch_off(key(false)), Cause::ConfirmationNeeded { .. });
    cy.switch_off(key(true)).unwrap();
    cy.switch_off(Switch::Provider { issuer: GOOGLE.into(), confirm_lock_out: true }).unwrap();

    let under_another_client = ProviderConfig { client_id: "another".into(), ..config.clone() };
    refused!(world.admin().set_provider(under_another_client), Cause::ConfirmationNeeded { .. });
    let back = world.admin().set_provider(config.clone()).unwrap();
    assert_eq!((back.email_domains, back.key_ids.contains(&"stolen".into())), (domains, false));
    assert_eq!(back.weight, 10);

    world.admin().remove_provider(RemoveProvider { issuer: GOOGLE.into() }).unwrap();
    assert!(world.admin().set_provider(config).unwrap().key_ids.contains(&"stolen".into()));
}

#[test]
fn implicit_consent_stays_off_until_an_admin_names_it() {
    let world = World::new();
    caretaker(&world).switch_off(Switch::ImplicitConsent { issuer: GOOGLE.into() }).unwrap();
    for (implicit_consent, is_on) in [(None, false), (None, false), (Some(true), true), (None, true)] {
        let config = ProviderConfig { implicit_consent, ..world.provider_config(GOOGLE) };
        assert_eq!(world.admin().set_provider(config).unwrap().implicit_consent, is_on);
    }
}

#[test]
fn a_caretaker_can_do_nothing_that_is_an_admins() {
    let world = World::new();
    let (cy, id) = (caretaker(&world), world.named("issuer").principal());
    let (name, issuer) = (String::from("tier"), String::from(GOOGLE));
    let definition = Definition {
        name: name.clone(),
        label: name.clone(),
        shape: Some(Shape::Text),
        self_assertable: true,
        half_life_days: None,
    };
    let attempts = [
        cy.set_provider(world.provider_config(GOOGLE)).map(drop),
        cy.remove_provider(RemoveProvider { issuer: issuer.clone() }),
        cy.drop_provider_key(DropProviderKey { issuer, key_id: "first".into() }),
        cy.set_definition(definition),
        cy.remove_definition(RemoveDefinition { name: name.clone() }),
        cy.set_issuer(Issuer { id, label: name, weight: 1, names: Vec::new() }),
        cy.remove_issuer(RemoveIssuer { id }),
        cy.get_settings().map(drop),
        cy.update_settings(SettingsChange::default()).map(drop),
    ];
    assert_eq!(attempts.to_vec(), vec![Err(Cause::NotAdmin); 9]);
    refused!(world.sign_in("ada").switch_off(Switch::NewAnchors), Cause::NotAdmin);
}
