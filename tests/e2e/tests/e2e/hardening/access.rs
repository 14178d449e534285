//! Every method of the Candid, called by every kind of caller.

use crate::{
    agent::{inviting, relate},
    browser::sessions,
    interop,
    issuers::email,
};
use candid::{CandidType, Deserialize, Reserved, encode_args, encode_one};
use candid_parser::utils::{CandidSource, instantiate_candid};
use hub_e2e::*;
use serde_bytes::ByteBuf;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Anonymous,
    Stranger,
    App,
    Session,
    Passkey,
    Issuer,
    Mailer,
    Admin,
    Caretaker,
    Helper,
    OtherAnchor,
    Owner,
}
use Kind::*;

const ANYONE: &[Kind] =
    &[Anonymous, Stranger, App, Session, Passkey, Issuer, Mailer, Admin, Caretaker, Helper, OtherAnchor, Owner];
/// For what concerns only the caller's own feed, claims or session, and answers alike where there is none.
const NAMED: &[Kind] = ANYONE.split_at(1).1;
const NEWCOMERS: &[Kind] = &[Stranger, Issuer, Mailer, Admin, Caretaker, Helper, OtherAnchor, Owner];
const STAFF: &[Kind] = &[Admin, Caretaker];
const LOGINS: &[Kind] = &[Helper, OtherAnchor, Owner];

/// The owner's hub, with one of everything, and a caller of each kind.
struct Scene<'w> {
    world: &'w World,
    callers: Vec<Caller<'w>>,
    owner: User<'w>,
    /// What the owner's and the helper's records are known by. No other anchor has these ids.
    ids: Ids,
    user: Principal,
    ticket: Ticket,
    expiration: u64,
    link: ByteBuf,
    checks: [ByteBuf; 2],
}

struct Ids {
    method: u32,
    own: u32,
    offered: u32,
    correction: u32,
    persona: u32,
    sharing: u32,
    helping: u32,
}

fn scene(world: &World) -> Scene<'_> {
    let [owner, helper, other, friend] = ["owner", "helper", "other", "friend"].map(|who| world.sign_in(who));
    (0..12).for_each(|number| drop(helper.state("nickname", Value::text(number.to_string()))));
    (0..20).for_each(|number| drop(owner.state("nickname", Value::text(number.to_string()))));
    let (issuer, key, mailer) = (world.stranger(), world.stranger(), email::set_mailer(world));
    let user = owner.allow_offers(APP, issuer.principal());
    issuer.offer_claim(offer(APP, user, "tier", Value::nat(1))).unwrap();
    let got = owner.agree(&app(APP, &["name"]));
    owner.consent(&app(APP, &["locale"]), remembered(vec![typed("locale", "en")]));
    issuer.offer_claim(offer(APP, user, "locale", Value::text("en-GB"))).unwrap();
    let caretaker = world.stranger();
    let change = SettingsChange { caretakers: Some(vec![caretaker.principal()]), ..SettingsChange::default() };
    world.admin().update_settings(change).unwrap();
    let share = || inviting(Proposal::Share { decisions: vec![typed("name", "Al")] }, None);
    let help = inviting(Proposal::Help { origin: APP.into(), may_edit: true }, Some(world.now() + DAY));
    let ids = Ids {
        method: owner.add_key(passkey(&key, "credential")).unwrap().id,
        own: owner.state("gender", Value::text("x")).id,
        offered: owner.switch(issuer.principal(), "tier", true).id,
        correction: owner.switch(issuer.principal(), "locale", true).id,
        persona: owner
            .set_persona(SetPersona { id: None, name: "Work".into(), icon: String::new(), defaults: Vec::new() })
            .unwrap()
            .id,
        sharing: relate(&owner, &friend, share(), Vec::new()).0.id,
        helping: relate(&owner, &helper, help, Vec::new()).1.id,
    };
    let session = sessions::start(&owner, APP, None, None);
    let checks = ["a@example.org", "b@example.org"].map(|address| email::start(&owner, address).unwrap().ticket);
    mailer.take_email_check(TakeEmailCheck { ticket: checks[1].clone() }).unwrap();
    Scene {
        expiration: sessions::prepare(&session).unwrap().expiration,
        ticket: prepared(owner.request(&app(APP, &["name"]))),
        link: friend.create_invitation(share()).unwrap().secret,
        callers: vec![
            world.caller(stand_in_client::anonymous()),
            world.stranger(),
            got.app(world),
            session,
            key,
            issuer,
            mailer,
            world.admin(),
            caretaker,
            helper.login,
            other.login,
            owner.login.clone(),
        ],
        world,
        owner,
        ids,
        user,
        checks,
    }
}

#[derive(CandidType)]
struct Http {
    method: &'static str,
    url: &'static str,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

/// Who is served by a method, with an argument that is right for them. Everyone else must be refused.
fn entry(method: &str, scene: &Scene, caller: &Caller) -> (&'static [Kind], Vec<u8>) {
    fn with(allowed: &'static [Kind], arg: impl CandidType) -> (&'static [Kind], Vec<u8>) {
        (allowed, encode_one(arg).unwrap())
    }
    let Scene { world, ids, user, .. } = scene;
    let (nothing, page, user) = (encode_args(()).unwrap(), PageRequest::default(), *user);
    let (fresh, unique) = (world.stranger(), caller.principal().to_text());
    let session_key = ByteBuf::from(session_identity().public_key().unwrap());
    let token = world.token(caller, &unique, json!({}));
    match method {
        "list_providers" | "list_definitions" | "list_issuers" => (ANYONE, nothing),
        "get_admin_log" => with(ANYONE, page),
        "find_passkey" => with(ANYONE, FindPasskey { credential_id: ByteBuf::from("credential") }),
        "http_request" | "http_request_update" => {
            with(ANYONE, Http { method: "GET", url: "/callback", headers: Vec::new(), body: Vec::new() })
        }
        "sign_in_openid" => with(NEWCOMERS, token),
        "redeem_code" => {
            world.admin().set_provider(interop::publish(world, json!({}))).unwrap();
            with(NEWCOMERS, interop::code_for(world, caller, json!({})))
        }
        "sign_up" => with(NEWCOMERS, SignUp { key: passkey(&fresh, &unique), app: None }),
        "sign_in_key" => with(&[Passkey], SignInKey { login_key: fresh.public_key().into(), app: None }),
        "get_me" | "list_claims" | "list_personas" => (LOGINS, nothing),
        "export_data" | "list_connections" | "list_removed_connections" | "list_history" | "list_relations" => {
            with(LOGINS, page)
        }
        "link_openid" => {
            with(LOGINS, LinkOpenId { id_token: token.id_token, salt: token.salt, ..LinkOpenId::default() })
        }
        "add_key" => with(LOGINS, passkey(&fresh, &unique)),
        "sign_out" => with(LOGINS, SignOut { everywhere: false }),
        "set_terms" => with(LOGINS, Terms::default()),
        "set_always_ask" => with(LOGINS, SetAlwaysAsk { always_ask: false }),
        "import_data" => {
            with(LOGINS, ImportData { file: ByteBuf::from(r#"{"format":"attribute-hub-export","version":1}"#) })
        }
        "start_email_check" => with(LOGINS, StartEmailCheck { email: "c@example.org".into() }),
        "authorize" => with(LOGINS, Authorize { app: app(OTHER_APP, &[]), consent: None }),
        "get_prompt" => with(LOGINS, GetPrompt { app: app(APP, &[]) }),
        "get_invitation" => with(LOGINS, GetInvitation { secret: scene.link.clone() }),
        // The first login to answer uses the link up.
        "answer_invitation" => with(
            &[Helper],
            AnswerInvitation { secret: scene.link.clone(), accept: false, label: String::new(), decisions: Vec::new() },
        ),
        "remove_method" => with(&[Owner], ById { id: ids.method }),
        "delete_anchor" => with(&[Owner], DeleteAnchor { anchor: scene.owner.anchor }),
        "set_claim" => with(&[Owner], SetClaim { id: Some(ids.own), name: "gender".into(), value: Value::text("y") }),
        "delete_claim" => with(&[Owner], ById { id: ids.own }),
        "set_claim_active" => with(&[Owner], SetClaimActive { id: ids.offered, value: Value::nat(1), active: true }),
        "undo_correction" => with(&[Owner], ById { id: ids.correction }),
        "set_persona" => with(
            &[Owner],
            SetPersona { id: Some(ids.persona), name: "Home".into(), icon: String::new(), defaults: Vec::new() },
        ),
        "delete_persona" => with(&[Owner], ById { id: ids.persona }),
        "get_signed" => with(&[Owner], &scene.ticket),
        "update_connection" => with(&[Owner], UpdateConnection { origin: APP.into(), consent: Consent::default() }),
        "revoke" => with(&[Owner], Revoke { origin: APP.into(), keys: vec!["name".into()] }),
        "end_app_sessions" | "remove_connection" => with(&[Owner], at(APP)),
        "create_invitation" => {
            with(&[Owner], inviting(Proposal::Help { origin: APP.into(), may_edit: true }, Some(world.now() + DAY)))
        }
        "update_relation" => with(&[Owner], UpdateRelation { id: ids.sharing, decisions: Vec::new() }),
        "end_relation" => with(&[Owner], ById { id: ids.sharing }),
        "open_relation" => with(&[Helper], ById { id: ids.helping }),
        "edit_as_helper" => {
            with(&[Helper], EditAsHelper { id: ids.helping, key: "locale".into(), value: Some(Value::text("de")) })
        }
        "app_prepare_delegation" => with(&[Session], AppPrepareDelegation { session_key }),
        "app_get_delegation" => with(&[Session], AppGetDelegation { session_key, expiration: scene.expiration }),
        "app_revoke_session" => (NAMED, nothing),
        "offer_claim" => with(&[Issuer], offer(APP, user, "rank", Value::nat(1))),
        "list_standing_keys" => with(&[Issuer], ByUser { user }),
        "withdraw_claim" => with(NAMED, WithdrawClaim { user, name: "rank".into() }),
        "list_notices" => with(NAMED, at(APP)),
        "confirm_notices" => with(NAMED, ConfirmNotices { origin: APP.into(), sequence: 0 }),
        "take_email_check" => with(&[Mailer], TakeEmailCheck { ticket: scene.checks[0].clone() }),
        "settle_email_check" => with(&[Mailer], SettleEmailCheck { ticket: scene.checks[1].clone(), correct: true }),
        "set_provider" => with(&[Admin], world.provider_config(APPLE)),
        "drop_provider_key" => with(&[Admin], DropProviderKey { issuer: APPLE.into(), key_id: "first".into() }),
        "remove_provider" => with(&[Admin], RemoveProvider { issuer: APPLE.into() }),
        "set_definition" => with(
            &[Admin],
            Definition {
                name: "new".into(),
                label: "New".into(),
                shape: Some(Shape::Text),
                self_assertable: true,
                half_life_days: None,
            },
        ),
        "remove_definition" => with(&[Admin], RemoveDefinition { name: "new".into() }),
        "set_issuer" => with(&[Admin], hub_e2e::Issuer { id: user, label: "New".into(), weight: 1, names: Vec::new() }),
        "remove_issuer" => with(&[Admin], RemoveIssuer { id: user }),
        "get_settings" => (&[Admin], nothing),
        "get_workload" | "restart_jobs" => (STAFF, nothing),
        "set_daily_caps" => with(STAFF, DailyCapsChange { mails: Some(100), ..DailyCapsChange::default() }),
        "switch_off" => with(STAFF, Switch::ImplicitConsent { issuer: GOOGLE.into() }),
        "update_settings" => with(&[Admin], SettingsChange::default()),
        unknown => panic!("`{unknown}` has no entry: say here who may call it"),
    }
}

/// These take away what other entries need, or change what a caller is, so each gets a scene of its own.
const DISRUPTIVE: [&str; 11] = [
    "sign_in_openid",
    "sign_up",
    "sign_out",
    "remove_method",
    "delete_anchor",
    "revoke",
    "end_app_sessions",
    "remove_connection",
    "app_revoke_session",
    "link_openid",
    "answer_invitation",
];
/// These undo what an earlier entry needs or made.
const LAST: [&str; 7] = [
    "delete_claim",
    "delete_persona",
    "end_relation",
    "drop_provider_key",
    "remove_provider",
    "remove_definition",
    "remove_issuer",
];

fn check(scene: &Scene, method: &str, is_query: bool) {
    #[derive(CandidType, Deserialize)]
    enum Answer {
        Ok(Reserved),
        Err(Reserved),
    }
    for (kind, caller) in ANYONE.iter().zip(&scene.callers) {
        let (allowed, arg) = entry(method, scene, caller);
        let call = if is_query { stand_in_client::Replica::query } else { stand_in_client::Replica::update };
        let served = match call(&scene.world.replica, &caller.identity, scene.world.hub, method, &arg) {
            Ok(reply) => !matches!(candid::decode_one(&reply), Ok(Answer::Err(_))),
            Err(shed) if *kind == Anonymous && shed.to_string().contains("anonymous principal") => false,
            Err(trap) => panic!("{method} as {kind:?}: {trap}"),
        };
        assert_eq!(served, allowed.contains(kind), "{method} as {kind:?}");
    }
}

#[test]
fn each_method_serves_its_own_callers_and_refuses_all_others() {
    let (_, (env, service)) =
        instantiate_candid(CandidSource::Text(include_str!("../../../../../candid/hub.did"))).unwrap();
    let mut methods: Vec<(&str, bool)> = env
        .as_service(&service)
        .unwrap()
        .iter()
        .map(|(name, kind)| (&**name, env.as_func(kind).unwrap().is_query()))
        .collect();
    methods.sort_by_key(|(name, _)| LAST.iter().position(|last| last == name));
    let world = World::new();
    let shared = scene(&world);
    for (method, is_query) in methods {
        if DISRUPTIVE.contains(&method) {
            check(&scene(&World::new()), method, is_query);
        } else {
            check(&shared, method, is_query);
        }
    }
}

#[test]
fn an_admin_is_a_controller_a_listed_principal_or_a_login_of_a_listed_anchor() {
    let world = World::new();
    let (ada, script) = (world.sign_in("ada"), world.stranger());
    let list =
        |by: &Caller, admins| by.update_settings(SettingsChange { admins: Some(admins), ..SettingsChange::default() });
    list(&world.admin(), vec![ada.get_me().unwrap().admin_id, script.principal()]).unwrap();
    assert!(world.sign_in("ada").get_me().unwrap().is_admin);
    refused!(ada.agree(&app(APP, &[])).app(&world).get_settings(), Cause::NotAdmin);
    refused!(list(&script, vec![Principal::anonymous()]), Cause::InvalidArgument { .. });
    list(&world.sign_in("ada"), Vec::new()).unwrap();
    refused!(script.get_settings(), Cause::NotAdmin);
    refused!(ada.get_settings(), Cause::NotAdmin);
}

#[test]
fn the_outcall_transform_is_for_the_system_alone() {
    #[derive(CandidType)]
    struct Header {
        name: String,
        value: String,
    }
    #[derive(CandidType)]
    struct Response {
        status: candid::Nat,
        headers: Vec<Header>,
        body: Vec<u8>,
    }
    #[derive(CandidType)]
    struct Transform {
        response: Response,
        context: Vec<u8>,
    }
    let world = World::new();
    let arg = Transform {
        response: Response { status: 200u8.into(), headers: Vec::new(), body: Vec::new() },
        context: Vec::new(),
    };
    let refusal = world.stranger().try_update::<()>(world.hub, "transform_provider_document", (arg,)).unwrap_err();
    assert!(refusal.to_string().contains("Only the system"), "{refusal}");
}

#[test]
fn a_node_that_skips_the_inspection_still_makes_no_anonymous_login() {
    let mut hub = attribute_hub::flows::hub::Hub::open(Default::default(), Principal::anonymous(), 0).unwrap();
    refused!(
        attribute_hub::flows::sign_in::with_token(&mut hub, Principal::anonymous(), &presenting(String::new())),
        Cause::AnonymousCaller
    );
}
