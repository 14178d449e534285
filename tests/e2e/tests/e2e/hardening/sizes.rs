//! Each method takes what it needs and no more, because the hub pays for every byte that it is sent.

use attribute_hub::canister::methods::METHODS;
use candid::{CandidType, encode_one};
use hub_e2e::{largest::*, limits::*, *};

fn own_size(method: &str) -> usize {
    METHODS.iter().find(|listed| listed.rules.name == method).unwrap().rules.size.own()
}

#[track_caller]
fn fits(method: &str, argument: impl CandidType) {
    let bytes = encode_one(argument).unwrap().len();
    assert!(bytes <= own_size(method), "{method} takes {} bytes, and a valid argument has {bytes}", own_size(method));
}

#[test]
fn an_argument_with_every_part_at_its_limit_fits_its_method() {
    let keys = |count: usize| vec!["k".repeat(attribute_hub_types::MAX_KEY_BYTES); count];
    // Of all values, numbers take the most room in Candid for their size.
    let value = Value::Array(vec![Value::Nat((candid::Nat::from(u128::MAX) * u128::MAX) / 2u8); VALUE_BYTES.max / 34]);
    let evidence = Some((0..OFFERED_CLAIMS_OF_A_NAME.max).map(principal).collect::<Vec<_>>());
    let yes = |key| Decision { key, choice: Choice::Claim { id: 1, value: value.clone() }, evidence: evidence.clone() };
    let decisions = |count| keys(count).into_iter().map(yes).collect::<Vec<_>>();
    let (origin, secret) = ("ü".repeat(510), || vec![0; 32].into());
    let app = request(&origin, &keys(REQUEST_KEYS.max)).with_backend(principal(0));
    let (id_token, unsigned_name) = ("t".repeat(TOKEN_BYTES.max), Some("n".repeat(VALUE_BYTES.max)));

    let unsigned_name_parts = Some(NameParts { given: unsigned_name.clone(), family: unsigned_name.clone() });
    let access_token = Some("a".repeat(ACCESS_TOKEN_BYTES.max));
    let link = LinkOpenId { id_token, salt: secret(), unsigned_name, unsigned_name_parts, access_token };
    fits("link_openid", link.clone());
    let LinkOpenId { id_token, salt, unsigned_name, unsigned_name_parts, access_token } = link;
    let token = SignInOpenId { id_token, salt, unsigned_name, unsigned_name_parts, access_token, ..Default::default() };
    fits("sign_in_openid", SignInOpenId { app: Some(app.clone()), ..token });
    let (code, code_verifier) = ("c".repeat(CODE_BYTES.max), "v".repeat(128));
    fits(
        "redeem_code",
        RedeemCode { issuer: provider(0).issuer, code, code_verifier, redirect_uri: url(0), salt: secret() },
    );
    fits("sign_in_key", SignInKey { login_key: public_key(0).into(), app: Some(app.clone()) });
    fits("sign_up", SignUp { key: authenticator(0), app: Some(app.clone()) });
    fits("add_key", authenticator(0));
    fits("import_data", ImportData { file: vec![0; IMPORT_BYTES.max].into() });
    fits("set_claim", SetClaim { id: Some(1), name: name(0), value: value.clone() });
    fits("set_claim_active", SetClaimActive { id: 1, value: value.clone(), active: true });
    let defaults = vec![PersonaDefault { name: name(0), claim_id: 1 }; PERSONA_DEFAULTS.max];
    fits("set_persona", SetPersona { id: Some(1), name: label(0), icon: label(0), defaults });
    fits("get_prompt", GetPrompt { app: app.clone() });
    fits("authorize", Authorize { app, consent: Some(remembered(decisions(REQUEST_KEYS.max))) });
    fits("update_connection", UpdateConnection { origin: origin.clone(), consent: remembered(decisions(GRANTS.max)) });
    fits("revoke", Revoke { origin: origin.clone(), keys: keys(GRANTS.max) });
    fits("remove_connection", at(&origin));
    let proposal = Proposal::Share { decisions: decisions(REQUEST_KEYS.max) };
    fits("create_invitation", CreateInvitation { proposal, label: label(0), from_name: label(0), until: Some(1) });
    let answer =
        AnswerInvitation { secret: secret(), accept: true, label: label(0), decisions: decisions(REQUEST_KEYS.max) };
    fits("answer_invitation", answer);
    fits("update_relation", UpdateRelation { id: 1, decisions: decisions(REQUEST_KEYS.max) });
    fits("edit_as_helper", EditAsHelper { id: 1, key: keys(1).remove(0), value: Some(value.clone()) });
    fits("app_prepare_delegation", AppPrepareDelegation { session_key: public_key(0).into() });
    let evidence = Some(largest::evidence(public_key(0), &name(0), &value, 1));
    fits("offer_claim", Offer { evidence, ..offer(&origin, principal(0), &name(0), value.clone()) });
    let seed_keys = Some("s".repeat(KEY_SET_BYTES.max));
    fits("set_provider", ProviderConfig { seed_keys, jwks_uri: Some(url(0)), ..provider(0) });
    fits("set_definition", definition(0));
    fits("set_issuer", issuer(principal(0), &[]));
    fits("update_settings", settings(principal(0)));
}

mod stand_in {
    use super::*;
    use crate::hardening::scenes::cycles;

    #[test]
    fn a_stranger_who_sends_any_method_a_byte_too_many_costs_the_hub_nothing() {
        let world = World::new();
        let stranger = world.stranger().identity;
        let paid = cycles(&world, || {
            for method in METHODS.iter().map(|listed| listed.rules.name) {
                let refusal = world.replica.update(&stranger, world.hub, method, &vec![0; own_size(method) + 1]);
                assert!(refusal.is_err(), "{method}");
            }
        });
        assert_eq!(paid, 0);
    }

    #[test]
    fn a_quarter_megabyte_for_a_method_that_takes_a_number_is_shed_whoever_sends_it() {
        let world = World::new();
        let padded = candid::encode_args((ById { id: 1 }, serde_bytes::ByteBuf::from(vec![0; 250_000]))).unwrap();
        for caller in [world.stranger(), world.sign_in("ada").login] {
            let paid = cycles(&world, || {
                let refusal = world.replica.update(&caller.identity, world.hub, "delete_claim", &padded).unwrap_err();
                assert!(refusal.to_string().contains(ARGUMENT_BYTES.name), "{refusal}");
            });
            assert_eq!(paid, 0);
        }
    }

    #[test]
    fn a_large_argument_from_someone_who_should_have_signed_in_is_shed() {
        let world = World::new();
        let large = || Authorize { app: request(APP, &[]), consent: None };
        let paid = cycles(&world, || {
            world.stranger().try_update::<candid::Reserved>(world.hub, "authorize", (large(),)).unwrap_err();
            world.stranger().try_update::<candid::Reserved>(world.hub, "set_definition", (definition(0),)).unwrap_err();
        });
        assert_eq!(paid, 0);
        let (ada, outcome) = world.one_click("ada", &large().app);
        prepared(outcome);
        prepared(ada.authorize(large()).unwrap());
    }

    #[test]
    fn a_canister_skips_the_inspection_and_is_held_to_the_same_size_inside() {
        let world = World::new();
        for method in ["withdraw_claim", "list_notices"] {
            let canister = world.replica.deploy(&relay(world.hub, method), &[]).unwrap();
            let send = |padding: usize| {
                let padding = serde_bytes::ByteBuf::from(vec![0; padding]);
                let (withdrawal, caller) =
                    (WithdrawClaim { user: principal(0), name: "tier".into() }, world.stranger());
                match method {
                    "withdraw_claim" => caller.try_update::<candid::Reserved>(canister, method, (withdrawal, padding)),
                    _ => caller.try_update(canister, method, (at(APP), padding)),
                }
            };
            send(0).unwrap();
            let refusal = send(own_size(method)).unwrap_err();
            assert!(refusal.to_string().contains(ARGUMENT_BYTES.name), "{refusal}");
        }
    }

    #[test]
    fn nothing_is_decoded_for_a_canister_that_is_no_login() {
        let world = World::new();
        let app = app(APP, &[]).with_attributes(|attributes| attributes.keys = vec![KeyRequest::default(); 1500]);
        for method in ["get_prompt", "authorize"] {
            let canister = world.replica.deploy(&relay(world.hub, method), &[]).unwrap();
            let paid = cycles(&world, || {
                let argument = Authorize { app: app.clone(), consent: None };
                let answer: Result<candid::Reserved, Error> = world.stranger().update(canister, method, (argument,));
                assert_eq!(answer.unwrap_err().cause, Some(Cause::NotSignedIn));
            });
            assert!(paid < ORDINARY_CYCLES / 2, "{method}: {paid}");
        }
    }

    #[test]
    fn an_argument_that_has_taken_too_long_to_decode_is_not_run() {
        let world = World::new();
        let padded =
            SetClaimActive { id: 999, value: Value::Array(vec![Value::Map(Vec::new()); 19_000]), active: false };
        let refusal = world.sign_in("ada").try_update::<candid::Reserved>(world.hub, "set_claim_active", (padded,));
        assert!(refusal.unwrap_err().to_string().contains("too costly to decode"));
    }
}
