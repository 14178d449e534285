//! The hub's side of a mailed code. The mailer itself is tested with real SMTP in `tests/issuers`.

use hub_e2e::*;

pub fn set_mailer(world: &World) -> Caller<'_> {
    let mailer = world.named("mailer");
    let change = Change::Set(Mailer { id: mailer.principal(), url: "https://mail.example/".into() });
    world.admin().update_settings(SettingsChange { mailer: Some(change), ..SettingsChange::default() }).unwrap();
    mailer
}

pub fn start(user: &User, email: &str) -> Reply<TakeEmailCheck> {
    Ok(TakeEmailCheck { ticket: user.start_email_check(StartEmailCheck { email: email.into() })?.ticket })
}

fn settle(mailer: &Caller, check: &TakeEmailCheck, correct: bool) -> Reply<EmailVerdict> {
    mailer.settle_email_check(SettleEmailCheck { ticket: check.ticket.clone(), correct })
}

#[test]
fn a_correct_code_gives_a_verified_email_once() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["verified_email"]));
    refused!(start(&ada, "ada@work.example"), Cause::NoMailer);
    let mailer = set_mailer(&world);
    refused!(start(&ada, "ada"), Cause::InvalidValue { .. });
    for _ in 0..2 {
        let check = start(&ada, " ada@Work.Example").unwrap();
        refused!(settle(&mailer, &check, true), Cause::NotFound { .. });
        assert_eq!(mailer.take_email_check(check.clone()).unwrap().email, "ada@work.example");
        refused!(mailer.take_email_check(check.clone()), Cause::NotFound { .. });
        refused!(settle(&ada, &check, true), Cause::NotAllowed);
        assert_eq!(settle(&mailer, &check, true), Ok(EmailVerdict::Verified));
        refused!(settle(&mailer, &check, true), Cause::NotFound { .. });
    }
    assert_eq!(
        ada.prompt(&app).questions[0].candidates.iter().map(|one| one.claim_ids.len()).collect::<Vec<_>>(),
        [1, 1]
    );
    assert_eq!(
        ada.consent(&app, remembered(vec![typed("verified_email", "ada@work.example")])).text("verified_email"),
        Some("ada@work.example")
    );
}

#[test]
fn a_removed_mailers_word_counts_only_if_an_admin_trusts_it_as_an_issuer() {
    let world = World::new();
    let (mailer, ada, app) =
        (set_mailer(&world), world.sign_in_with("ada", json!({ "email": null })).unwrap(), app(APP, &["email"]));
    let check = start(&ada, "ada@work.example").unwrap();
    mailer.take_email_check(check.clone()).unwrap();
    settle(&mailer, &check, true).unwrap();
    let ticket = prepared(ada.answer(&app, ada.agreeing(&app)).unwrap());
    world
        .admin()
        .update_settings(SettingsChange { mailer: Some(Change::Remove), ..SettingsChange::default() })
        .unwrap();
    refused!(ada.get_signed(ticket), Cause::SignatureGone);
    asked(ada.request(&app));
    world.trust(mailer.principal(), 50, &["email"]);
    assert_eq!(ada.revisit(&app).keys(), ["email"]);
}

#[test]
fn each_confirmed_address_is_a_claim_of_its_own_and_takes_over_no_issuers() {
    let world = World::new();
    let (mailer, ada) = (set_mailer(&world), world.sign_in("ada"));
    let shop = super::Backend::of(&ada, "shop");
    shop.offer("email", Value::text("ada@work.example")).unwrap();
    for address in ["ada@work.example", "ada@home.example"] {
        let check = start(&ada, address).unwrap();
        mailer.take_email_check(check.clone()).unwrap();
        settle(&mailer, &check, true).unwrap();
    }
    assert_eq!(ada.prompt(&app(APP, &["verified_email"])).questions[0].candidates.len(), 3);
    assert_eq!(ada.claim(&shop.key("email")).unwrap().status, Some(ClaimStatus::Offered));
}

#[test]
fn five_wrong_codes_end_a_check() {
    let world = World::new();
    let (mailer, check) = (set_mailer(&world), start(&world.sign_in("ada"), "ada@work.example").unwrap());
    mailer.take_email_check(check.clone()).unwrap();
    for attempts_left in (0..5).rev() {
        assert_eq!(settle(&mailer, &check, false), Ok(EmailVerdict::Wrong { attempts_left }));
    }
    refused!(settle(&mailer, &check, true), Cause::NotFound { .. });
}

#[test]
fn the_mailer_is_trusted_for_this_alone() {
    let world = World::new();
    let (mailer, ada) = (set_mailer(&world), world.sign_in_with("ada", json!({ "email": null })).unwrap());
    super::Backend::of(&ada, "mailer").vouch(&ada, "email", Value::text("boss@example.org"));
    assert_eq!(ada.prompt(&app(APP, &["email"])).questions[0].candidates, []);
    refused!(mailer.get_settings(), Cause::NotAdmin);
}

#[test]
fn sending_is_limited_per_mailbox_and_per_anchor() {
    let world = World::new();
    set_mailer(&world);
    let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
    for spelling in [
        "victim@example.org",
        "Victim@example.org",
        "vic.tim@example.org",
        "victim+1@example.org",
        "victim@EXAMPLE.org",
    ] {
        start(&ada, spelling).unwrap();
    }
    refused!(start(&bo, "victim+2@example.org"), Cause::RateLimited { limit, .. } if limit == "codes for this address");
    (0..5).for_each(|number| drop(start(&ada, &format!("other{number}@example.org")).unwrap()));
    refused!(start(&ada, "more@example.org"), Cause::RateLimited { limit, .. } if limit == "mailed codes");
    start(&bo, "more@example.org").unwrap();
}

mod stand_in {
    use super::*;

    #[test]
    fn a_code_expires_after_ten_minutes_even_if_no_timer_runs() {
        let world = World::new();
        let (mailer, ada) = (set_mailer(&world), world.sign_in("ada"));
        let check = start(&ada, "ada@work.example").unwrap();
        mailer.take_email_check(check.clone()).unwrap();
        // The timer's job reaches the hub as a call.
        world.replica.hold(Hold::CallsTo(world.hub));
        world.wait(10 * MINUTE);
        refused!(settle(&mailer, &check, true), Cause::NotFound { .. });
    }
}
