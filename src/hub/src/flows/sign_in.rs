//! The three ways in. Each makes a login, and answers an app's request that rides along.

use super::{
    authorize::{self, Basis, Response},
    hub::Hub,
};
use crate::{
    Result,
    claims::own,
    identity::{
        account,
        anchor::Login,
        authenticator, login, method, payer,
        person::{FirstMethod, Person},
        token::{
            userinfo::Userinfo,
            verify::{self, VerifiedToken},
        },
    },
    registry::context::Context,
    sharing::{connection::pseudonym::Pseudonym, request::Request},
    store::{
        budget::{
            bill::{Errand, Payer, Purse},
            tallies::Tally,
        },
        ids::{AnchorNumber, MethodId},
        limits,
    },
};
use attribute_hub_types::{
    Value,
    api::{AppRequest, Cause, FindPasskey, FoundPasskey, NameParts, SignInKey, SignInOpenId, SignUp, SignedIn},
    names,
};
use candid::Principal;

/// A sign-in whose signatures have no ticket yet.
struct Entered {
    anchor: AnchorNumber,
    login: Login,
    response: Option<Response>,
}

pub fn with_token(hub: &mut Hub, caller: Principal, arg: &SignInOpenId) -> Result<SignedIn> {
    with_token_and_userinfo(hub, caller, arg, None)
}

pub fn with_token_and_userinfo(
    hub: &mut Hub,
    caller: Principal,
    arg: &SignInOpenId,
    userinfo: Option<&Userinfo>,
) -> Result<SignedIn> {
    let context = &mut hub.context;
    login::check_eligible(&context.store, caller)?;
    let request = parse(context, arg.app.clone())?;
    let token = verify::verify(&context.registry, &arg.id_token, &arg.salt, caller, context.now())?;
    let token = token.with_userinfo(&context.registry, userinfo, context.now());
    let (person, known) = anchor_of(context, &token, request.is_some())?;
    let entered = person.run(|person| {
        let since = login::note_token(person, &token, caller)?;
        let method = take_in_account(person, known, &token)?;
        take_in_unsigned(person, &arg.unsigned_name, &arg.unsigned_name_parts);
        let is_tokens_app = request.as_ref().is_some_and(|request| bind_token(person, &token, request));
        let may_consent_implicitly = is_tokens_app && arg.implicit_consent != Some(false);
        let basis = if may_consent_implicitly { Basis::FreshToken { account: method } } else { Basis::Remembered };
        enter(person, Login { caller, method, since }, request, basis)
    })?;
    conclude(hub, entered)
}

/// The authenticator names another key as the login. So the page can drop its delegation from the
/// passkey at once, and what it keeps cannot sign in again after a sign-out.
pub fn with_authenticator(hub: &mut Hub, caller: Principal, arg: SignInKey) -> Result<SignedIn> {
    let context = &mut hub.context;
    let Some((anchor, method)) = authenticator::find(&context.store, caller) else {
        login::check_eligible(&context.store, caller)?;
        return Err(Cause::UnknownMethod);
    };
    let request = parse(context, arg.app);
    let login_key = eligible_login_key(context, &arg.login_key);
    let mut person = Person::open(context, anchor).ok_or(Cause::UnknownMethod)?;
    let payer = payer::of(&person);
    admit_returning(&mut person, payer, method, !matches!(request, Ok(None)))?;

    let (login_key, request) = (login_key?, request?);
    let entered = person.run(|person| {
        // The named key has not agreed to this, so it must not be pulled out of another anchor's login.
        if login::is_login_elsewhere(person, login_key) {
            return Err(Cause::MethodInUse);
        }
        enter(person, Login { caller: login_key, method, since: person.now() }, request, Basis::Remembered)
    })?;
    conclude(hub, entered)
}

pub fn sign_up(hub: &mut Hub, caller: Principal, arg: SignUp) -> Result<SignedIn> {
    let context = &mut hub.context;
    login::check_eligible(&context.store, caller)?;
    let request = parse(context, arg.app)?;
    let entered = Person::create(context, FirstMethod::Authenticator)?.run(|person| {
        payer::admit(person, Purse::Founder, Errand::Usual)?;
        let method = MethodId(method::add_authenticator(person, arg.key, caller)?.id);
        enter(person, Login { caller, method, since: person.now() }, request, Basis::Remembered)
    })?;
    conclude(hub, entered)
}

pub fn find_passkey(hub: &mut Hub, _: Principal, arg: FindPasskey) -> Result<FoundPasskey> {
    Ok(FoundPasskey { public_key: authenticator::public_key_of_passkey(&hub.context.store, &arg.credential_id)? })
}

/// Adds the token's account, or refreshes the `known` one.
pub(super) fn take_in_account(person: &mut Person, known: Option<MethodId>, token: &VerifiedToken) -> Result<MethodId> {
    let Some(id) = known else { return account::add(person, token.profile()) };
    account::refresh(person, id, token.profile());
    Ok(id)
}

/// Apple sends the name once, beside the token. One that cannot be kept does not stop the sign-in.
pub(super) fn take_in_unsigned(person: &mut Person, name: &Option<String>, parts: &Option<NameParts>) {
    let parts = parts.iter().flat_map(|parts| [("given_name", &parts.given), ("family_name", &parts.family)]);
    for (attribute, text) in [(names::NAME, name)].into_iter().chain(parts) {
        if let Some(text) = text {
            own::assert(person, attribute, &Value::text(text)).ok();
        }
    }
}

/// The anchor of the token's account and that account's id, or else a new anchor.
fn anchor_of<'c>(
    context: &'c mut Context,
    token: &VerifiedToken,
    has_request: bool,
) -> Result<(Person<'c>, Option<MethodId>)> {
    let profile = token.profile();
    let Some((anchor, method)) = account::find(&context.store, &profile.issuer, &profile.subject) else {
        let mut person = Person::create(context, FirstMethod::Account)?;
        let payer = payer::with_account(&person);
        person.ledger().admit(payer, Purse::Founder, Errand::Usual)?;
        return Ok((person, None));
    };
    let mut person = Person::open(context, anchor).expect("an account goes with its anchor");
    let payer = payer::with_account(&person);
    admit_returning(&mut person, payer, method, has_request)?;
    Ok((person, Some(method)))
}

fn admit_returning(person: &mut Person, payer: Payer, method: MethodId, has_request: bool) -> Result<()> {
    // A sign-in to the hub itself is the way to every no.
    let errand = if has_request { Errand::Usual } else { Errand::TakingBack };
    payer::admit_person(person, payer, method, errand)?;
    // By method, and apart from the anchor's other rate, so that no intruder can keep its owner out.
    person.ledger().take(&limits::SIGN_INS, payer.id, Tally::SignIns(method))
}

fn eligible_login_key(context: &Context, public_key: &[u8]) -> Result<Principal> {
    authenticator::check_public_key(context.hub_id, "login_key", public_key)?;
    let principal = Principal::self_authenticating(public_key);
    login::check_eligible(&context.store, principal)?;
    Ok(principal)
}

/// A token can stand in for consent at the first app that it comes with. True if this is that app.
fn bind_token(person: &mut Person, token: &VerifiedToken, request: &Request) -> bool {
    let app = Pseudonym::at(person, &request.origin).connection;
    login::bind_token(person, token, app)
}

fn parse(context: &Context, app: Option<AppRequest>) -> Result<Option<Request>> {
    app.map(|app| Request::parse(context, app)).transpose()
}

fn enter(person: &mut Person, login: Login, request: Option<Request>, basis: Basis) -> Result<Entered> {
    login::start(person, login);
    let response = request.map(|request| authorize::respond(person, login.caller, &request, basis)).transpose()?;
    Ok(Entered { anchor: person.number(), login, response })
}

fn conclude(hub: &mut Hub, Entered { anchor, login, response }: Entered) -> Result<SignedIn> {
    let app = response.map(|response| authorize::conclude(hub, response)).transpose()?;
    Ok(SignedIn { anchor: anchor.0, login_expires_at: login::expires_at(login), app })
}
