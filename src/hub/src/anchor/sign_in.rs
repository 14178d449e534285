//! The three ways in. Each makes a login, and answers an app's request that rides along.

use super::{
    Person, account, key,
    login::{self, Login},
};
use crate::{
    Hub, Result,
    consent::{
        authorize::{Basis, authorize},
        request::Request,
    },
    openid::token,
    storage::{Kind, Lookup},
};
use attribute_hub_types::api::{AppRequest, Cause, SignInKey, SignInOpenId, SignUp, SignedIn};
use candid::Principal;

pub fn with_token(hub: &mut Hub, caller: Principal, arg: &SignInOpenId) -> Result<SignedIn> {
    login::check_eligible(hub, caller)?;
    let request = parse(hub, arg.app.clone())?;
    let token = token::verify(&hub.registry, &arg.id_token, &arg.salt, caller, hub.now)?;
    let (person, known) = account::find_or_create(hub, token.profile())?;
    person.run(|person| {
        let since = person.note_token(&token, caller)?;
        let account = person.store_account(known, token.profile())?;
        person.keep_unsigned_name(arg.unsigned_name.as_deref());
        let login = person.start_login(caller, account, since)?;
        let mut basis = Basis::Remembered;
        if let Some(request) = &request {
            let first_app = person.bind_token(&token, person.app(&request.origin)?.id);
            if first_app && arg.implicit_consent != Some(false) {
                basis = Basis::FreshToken { account };
            }
        }
        finish(person, caller, login, request, basis)
    })
}

/// The key names another one as the login. So the page can drop its delegation from the passkey at
/// once, and what it keeps cannot sign in again after a sign-out.
pub fn with_key(hub: &mut Hub, caller: Principal, arg: SignInKey) -> Result<SignedIn> {
    let method = hub.store.index.get(&Lookup::principal(caller)).filter(|method| method.kind == Kind::Key);
    let method = method.ok_or_else(|| login::check_eligible(hub, caller).err().unwrap_or(Cause::UnknownMethod))?;
    key::check_public_key(hub, "login_key", &arg.login_key)?;
    let login_key = Principal::self_authenticating(&arg.login_key);
    // The named key has not agreed to this, so it must not be pulled out of another anchor's login.
    if login::check_eligible(hub, login_key)?.is_some_and(|anchor| anchor != method.anchor)
        && login::is_login(hub, login_key)
    {
        return Err(Cause::MethodInUse);
    }
    let request = parse(hub, arg.app)?;
    Person::open(hub, method.anchor)?.run(|person| {
        let login = person.start_login(login_key, method.id as u32, person.now())?;
        finish(person, login_key, login, request, Basis::Remembered)
    })
}

pub fn sign_up(hub: &mut Hub, caller: Principal, arg: SignUp) -> Result<SignedIn> {
    login::check_eligible(hub, caller)?;
    let request = parse(hub, arg.app)?;
    Person::create(hub, |totals| &mut totals.new_by_key)?.run(|person| {
        let method = key::store(person, caller, arg.key)?;
        let login = person.start_login(caller, method.id, person.now())?;
        finish(person, caller, login, request, Basis::Remembered)
    })
}

fn parse(hub: &Hub, app: Option<AppRequest>) -> Result<Option<Request>> {
    app.map(|app| Request::parse(hub, app)).transpose()
}

fn finish(
    person: &mut Person,
    caller: Principal,
    login: Login,
    request: Option<Request>,
    basis: Basis,
) -> Result<SignedIn> {
    let app = request.map(|request| authorize(person, caller, &request, basis)).transpose()?;
    Ok(SignedIn { anchor: person.number, login_expires_at: login.expires_at(), app })
}
