//! A hub whose clock and randomness are fixed, and a person as Google really describes one.

use hub_e2e::*;
use stand_in_client::{Executed, Replica};

/// The start of 2100. The stand-in's clock cannot be set back.
pub const START: u64 = 4_102_444_800 * SECOND;
pub const ORIGIN: &str = "https://shop.example.com";
const GOOGLE_CLIENT: &str = "123456789012-abcdefghijklmnopqrstuvwxyz012345.apps.googleusercontent.com";

/// What some calls cost the hub.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub instructions: u64,
    pub page_charges: u64,
    pub ingress_bytes: u64,
    pub cycles: u64,
    pub updates: u64,
    pub queries: u64,
}

/// Signs the tokens by which large states are filled, because it is the fastest to sign with.
pub fn filling_key() -> SigningKey {
    SigningKey::p256("filling")
}

pub fn world() -> World {
    world_of("hub")
}

pub fn world_of(module: &str) -> World {
    let replica = Replica::start();
    replica.freeze_time(START);
    replica.seed_raw_rand(1);
    let world = World::on(replica);
    world.replica.map_url(
        "https://www.googleapis.com/oauth2/v3/certs",
        &world.server.serve("/keys", 200, &SigningKey::set(&[&world.key, &filling_key()])),
    );
    // As text, because an install refuses a field that it does not know, and the release knows fewer.
    let config = format!(
        r#"(opt record {{
            settings = opt record {{ new_anchors_per_hour = opt ({} : nat32) }};
            providers = opt vec {{ record {{ issuer = "{GOOGLE}"; client_id = "{GOOGLE_CLIENT}"; name = "Google" }} }};
        }})"#,
        u32::MAX
    );
    let config = candid_parser::parse_idl_args(&config).unwrap().to_bytes().unwrap();
    world.replica.install(world.hub, &hub_e2e::module(module), &config).unwrap();
    world.replica.wait_until_idle();
    world
}

pub fn claims(caller: Principal, person: u64, now: u64) -> Json {
    json!({
        "iss": GOOGLE, "azp": GOOGLE_CLIENT, "aud": GOOGLE_CLIENT, "sub": format!("1{person:020}"),
        "email": format!("ada.love{person:07}@gmail.com"), "email_verified": true, "at_hash": "0123456789abcdefghijkl",
        "nonce": attribute_hub::identity::token::verify::nonce(&SALT, caller), "name": "Ada Lovelace", "given_name": "Ada", "family_name": "Lovelace",
        "picture": format!("https://lh3.googleusercontent.com/a/ACg8oc{person:048}=s96-c"),
        "nbf": now / SECOND - 300, "iat": now / SECOND, "exp": now / SECOND + 3600, "jti": "0".repeat(40),
    })
}

/// What the stock client asks for: a delegation, and email and name as a bundle.
pub fn one_click() -> AppRequest {
    app(ORIGIN, &[GOOGLE_EMAIL, GOOGLE_NAME]).with_attributes(|attributes| attributes.singles = None)
}

pub fn token(login: &Caller, person: u64) -> SignInOpenId {
    presenting(login.world.key.sign(&claims(login.principal(), person, login.world.now())))
}

pub fn sign_in(world: &World, person: u64, app: Option<AppRequest>) -> (User<'_>, Option<Outcome>) {
    let login = world.stranger();
    let signed_in = login.sign_in_openid(SignInOpenId { app, ..token(&login, person) }).unwrap();
    (User { login, anchor: signed_in.anchor }, signed_in.app)
}

/// A whole sign-in, with its fetch.
pub fn sign_in_and_fetch(world: &World, person: u64, app: AppRequest) -> Got {
    let (user, outcome) = sign_in(world, person, Some(app));
    user.fetch(outcome.unwrap())
}

/// Queries and the inspection of a message are free, and are counted only in `queries`.
pub fn cost_of(world: &World, work: impl FnOnce()) -> Cost {
    world.replica.wait_until_idle();
    world.replica.clear_log();
    work();
    let mut log: Vec<Executed> = world.replica.log();
    log.retain(|message| message.canister == world.hub);
    let count = |kind: MessageKind| log.iter().filter(|message| message.kind == kind).count() as u64;
    let paid = || log.iter().filter(|message| !matches!(message.kind, MessageKind::Query | MessageKind::Inspect));
    let sum = |part: fn(&Executed) -> u64| paid().map(part).sum();
    Cost {
        instructions: sum(|message| message.instructions),
        page_charges: sum(|message| message.page_instructions),
        ingress_bytes: sum(|message| message.ingress_bytes),
        cycles: sum(|message| message.cycles),
        updates: count(MessageKind::Update),
        queries: count(MessageKind::Query),
    }
}

/// The mean cost of `work` for each of `people`.
pub fn mean_cost(world: &World, people: &[u64], work: impl Fn(u64)) -> Cost {
    let total = cost_of(world, || people.iter().for_each(|person| work(*person)));
    let mean = |sum: u64| sum.div_ceil(people.len() as u64);
    Cost {
        instructions: mean(total.instructions),
        page_charges: mean(total.page_charges),
        ingress_bytes: mean(total.ingress_bytes),
        cycles: mean(total.cycles),
        updates: mean(total.updates),
        queries: mean(total.queries),
    }
}

impl Cost {
    pub fn with_pages(self) -> u64 {
        self.instructions + self.page_charges
    }
}

pub fn progress(what: &str) {
    eprintln!("==> {what}");
}
