//! Whoever makes the hub work uses up a budget of their own, also when the call is refused.

mod stand_in {
    use crate::{
        hardening::scenes::{cycles, frozen, set_caps, until_limited},
        issuers::Backend,
    };
    use attribute_hub::store::budget::ledger::{CALLS_OF_AN_ANCHOR, CALLS_OF_AN_APP};
    use hub_e2e::{limits::*, *};

    const NAMES: [&str; 10] = [
        "name",
        "given_name",
        "family_name",
        "middle_name",
        "nickname",
        "profile",
        "picture",
        "website",
        "gender",
        "locale",
    ];

    /// 199 claims that are fine, and then a date that is none.
    fn spoilt_file() -> ImportData {
        let claim = |number: usize| json!({ "name": NAMES[number % 10], "source": "self", "value": largest::text(number).as_text() });
        let mut claims: Vec<Json> = (1..OWN_CLAIMS.max).map(claim).collect();
        claims.push(json!({ "name": "birthdate", "source": "self", "value": "no date" }));
        let file = json!({ "format": "attribute-hub-export", "version": 1, "claims": claims });
        ImportData { file: file.to_string().into_bytes().into() }
    }

    /// Gives the time from which the anchor has budget again.
    fn use_up_with_refusals(person: &User) -> u64 {
        refused!(person.import_data(spoilt_file()), Cause::InvalidFile { .. });
        let (limit, retry_at, _) = until_limited(50, |_| person.import_data(spoilt_file()));
        assert_eq!(limit, CALLS_OF_AN_ANCHOR);
        retry_at
    }

    #[test]
    fn an_import_that_is_refused_again_and_again_uses_up_its_callers_budget_and_nobody_elses() {
        let world = frozen();
        let (ada, mut retry_at) = (world.sign_in("ada"), 0);
        let paid = cycles(&world, || retry_at = use_up_with_refusals(&ada));
        assert!(paid < REFUSALS_BUDGET.at_once * 3 / 2, "{paid}");
        refused!(world.sign_in("ada").import_data(spoilt_file()), Cause::RateLimited { .. });
        refused!(world.sign_in("bo").import_data(spoilt_file()), Cause::InvalidFile { .. });
        world.wait(retry_at - world.now());
        refused!(world.sign_in("ada").import_data(spoilt_file()), Cause::InvalidFile { .. });
    }

    #[test]
    fn a_caller_who_goes_on_without_budget_soon_costs_nothing() {
        let world = frozen();
        let ada = world.sign_in("ada");
        use_up_with_refusals(&ada);
        set_caps(&world, |caps| caps.refusal_cycles = Some(1));
        let paid = cycles(&world, || {
            let refusal = ada.try_update::<candid::Reserved>(world.hub, "import_data", (spoilt_file(),)).unwrap_err();
            assert!(refusal.to_string().contains(CALLS_OF_AN_ANCHOR), "{refusal}");
        });
        assert_eq!(paid, 0);
    }

    #[test]
    fn an_intruder_who_spends_the_budget_cannot_keep_the_owner_from_saying_no() {
        let world = frozen();
        let (ada, key, login) = (world.sign_in("ada"), world.stranger(), world.stranger());
        ada.agree(&app(APP, &["email"]));
        let theirs = ada.add_key(passkey(&key, "theirs")).unwrap();
        key.sign_in_key(SignInKey { login_key: login.public_key().into(), app: None }).unwrap();
        let intruder = User { login, anchor: ada.anchor };
        use_up_with_refusals(&intruder);
        // A method that was only just added brings no budget along.
        let (limit, _, served) = until_limited(10, |_| intruder.set_terms(Terms::default()));
        assert_eq!((&*limit, served), (CALLS_OF_AN_ANCHOR, 0));

        let ada = world.sign_in("ada");
        ada.take_back(APP, "email");
        ada.remove_method(ById { id: theirs.id }).unwrap();
        refused!(intruder.get_me(), Cause::NotSignedIn);
    }

    #[test]
    fn refused_calls_count_against_the_rate_of_changes() {
        let world = frozen();
        let ada = world.sign_in("ada");
        (0..100).for_each(|_| refused!(ada.delete_claim(ById { id: 999 }), Cause::NotFound { .. }));
        let (limit, _, served) = until_limited(CALLS.burst, |_| ada.set_terms(Terms::default()));
        assert_eq!((&*limit, served), (CALLS.name, CALLS.burst - 100));
    }

    #[test]
    fn candid_that_cannot_be_read_is_paid_for_too() {
        let world = frozen();
        let ada = world.sign_in("ada");
        for _ in 0..REFUSALS_BUDGET.at_once / (2000 * 1_000_000) + 1 {
            world.replica.update(&ada.identity, world.hub, "import_data", &vec![0; 1_000_000]).ok();
        }
        refused!(ada.import_data(spoilt_file()), Cause::RateLimited { limit, .. } if limit == CALLS_OF_AN_ANCHOR);
    }

    #[test]
    fn a_signed_in_caller_pays_for_a_token_that_is_far_too_long() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let token = presenting("t".repeat(250_000));
        for _ in 0..REFUSALS_BUDGET.at_once / (2000 * 250_000) {
            refused!(ada.sign_in_openid(token.clone()), Cause::LimitExceeded { .. });
        }
        refused!(ada.import_data(spoilt_file()), Cause::RateLimited { limit, .. } if limit == CALLS_OF_AN_ANCHOR);
    }

    #[test]
    fn an_app_whose_offers_are_refused_uses_up_its_own_share_and_leaves_the_person_theirs() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let (shop, other) = (Backend::of(&ada, "shop"), Backend::of(&ada, "other"));
        shop.offer("tier", Value::nat(1)).unwrap();
        let paid = cycles(&world, || {
            let (limit, ..) = until_limited(1000, |_| shop.offer("note", Value::text("x".repeat(12_000))));
            assert_eq!(limit, CALLS_OF_AN_APP);
        });
        assert!(paid < APP_BUDGET.at_once * 11 / 10, "{paid}");
        other.offer("tier", Value::nat(1)).unwrap();
        ada.agree(&app(APP, &["email"]));
        // Taking its word back is always possible.
        shop.caller.withdraw_claim(WithdrawClaim { user: shop.user, name: "tier".into() }).unwrap();
        assert!(ada.claim(&shop.key("tier")).is_none());
    }

    #[test]
    fn calls_that_succeed_use_up_the_anchors_budget() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let empty = json!({ "format": "attribute-hub-export", "version": 1 }).to_string();
        let file = format!("{empty}{}", " ".repeat(IMPORT_BYTES.max - empty.len())).into_bytes();
        let paid = cycles(&world, || {
            let (limit, ..) = until_limited(300, |_| ada.import_data(ImportData { file: file.clone().into() }));
            assert_eq!(limit, CALLS_OF_AN_ANCHOR);
        });
        assert!((ANCHOR_BUDGET.at_once * 9 / 10..ANCHOR_BUDGET.at_once * 102 / 100).contains(&paid), "{paid}");
        world.one_click("ada", &app(APP, &[GOOGLE_EMAIL]));
    }

    #[test]
    fn a_method_has_a_budget_of_its_own_once_it_is_a_day_old_and_not_a_moment_after_it_was_added() {
        let world = frozen();
        let [older, newer] = ["older", "newer"].map(|name| world.named(name));
        world.sign_in("ada").add_key(passkey(&older, "older")).unwrap();
        world.wait(DAY);
        let ada = world.sign_in("ada");
        ada.add_key(passkey(&newer, "newer")).unwrap();
        use_up_with_refusals(&ada);
        world.wait(SECOND);
        let sign_in =
            |key: &Caller| key.sign_in_key(SignInKey { login_key: world.stranger().public_key().into(), app: None });
        refused!(sign_in(&newer), Cause::RateLimited { limit, .. } if limit == CALLS_OF_AN_ANCHOR);
        sign_in(&older).unwrap();
    }

    #[test]
    fn a_yes_to_a_value_that_no_claim_could_have_is_refused_without_a_trap() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let nickname = ada.state("nickname", Value::text("Al"));
        let deep = (0..20).fold(Value::text("Al"), |inner, _| Value::Array(vec![inner]));
        let long = Value::Nat("9".repeat(200).parse().unwrap());
        for value in [deep, long] {
            let yes = decision("nickname", Choice::Claim { id: nickname.id, value });
            refused!(ada.answer(&app(APP, &["nickname"]), remembered(vec![yes])), Cause::ValueChanged { .. });
        }
    }
}
