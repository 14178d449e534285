use candid_parser::utils::{CandidSource::Text, service_equal};
use hub_e2e::*;

const HUB_DID: &str = include_str!("../../../../../candid/hub.did");

#[test]
fn the_did_file_equals_the_code() {
    let code = attribute_hub::canister::interface::text();
    service_equal(Text(&code), Text(HUB_DID)).unwrap();
    let init_args = |did| {
        let (args, (env, _)) = candid_parser::utils::instantiate_candid(Text(did)).unwrap();
        (args, env)
    };
    let ((ours, mut env), (theirs, other)) = (init_args(&code), init_args(HUB_DID));
    let theirs = env.merge_type(other, theirs[0].clone());
    candid::types::subtype::equal(&mut Default::default(), &env, &ours[0], &theirs).unwrap();
}

#[test]
fn the_backend_did_file_equals_what_the_hub_sends() {
    use candid::types::{Function, TypeInner, internal::TypeContainer};
    let mut types = TypeContainer::new();
    let (args, rets) = (vec![types.add::<Notices>()], vec![types.add::<Result<(), String>>()]);
    let notify = TypeInner::Func(Function { modes: Vec::new(), args, rets }).into();
    let service = TypeInner::Service(vec![(NOTIFY_METHOD.into(), notify)]).into();
    let code = candid::pretty::candid::compile(&types.env, &Some(service));
    service_equal(Text(&code), Text(include_str!("../../../../../candid/backend.did"))).unwrap();
}

#[test]
fn every_method_has_a_comment() {
    let lines: Vec<&str> = HUB_DID.split_once("\nservice").unwrap().1.lines().collect();
    let is_method = |line: &str| line.starts_with("  ") && !line.starts_with("   ") && line.contains(" : (");
    let methods: Vec<&[&str]> = lines.windows(2).filter(|pair| is_method(pair[1])).collect();
    assert!(methods.len() > METHODS.len());
    for pair in methods {
        assert!(pair[0].starts_with("  // "), "{}", pair[1]);
    }
}

#[test]
fn the_installed_module_publishes_the_did_file() {
    let world = World::new();
    assert_eq!(world.replica.metadata(world.hub, "candid:service").unwrap(), HUB_DID.as_bytes());
}

#[test]
fn a_client_that_knows_only_the_fixed_fields_works() {
    use candid::{CandidType, Deserialize, Reserved};
    #[derive(CandidType)]
    struct Token {
        id_token: String,
        salt: Vec<u8>,
    }
    #[derive(CandidType, Deserialize)]
    struct Anchor {
        anchor: u64,
    }
    #[derive(CandidType, Deserialize)]
    struct Pair {
        key: String,
        value: Value,
    }
    let world = World::new();
    let login = world.stranger();
    let token = Token { id_token: world.token(&login, "ada", json!({})).id_token, salt: SALT.into() };
    let signed_in: Result<Anchor, Reserved> = login.update(world.hub, "sign_in_openid", (token,));
    assert_eq!(signed_in.unwrap().anchor, 10_000);
    let claims: Result<Vec<Pair>, Reserved> = login.query(world.hub, "list_claims", ());
    assert!(
        claims
            .unwrap()
            .iter()
            .any(|pair| pair.key == GOOGLE_VERIFIED_EMAIL && pair.value == Value::text("ada@example.org"))
    );
}
