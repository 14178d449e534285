//! What the hub asks a provider during a sign-in: the tokens for a code, and the person's userinfo.
//!
//! Each takes an outcall, and so comes in two halves. Nobody can tell a made-up code from a real one
//! before the provider has, so all of these outcalls come out of one daily cap.

use super::hub::Hub;
use crate::{
    Result,
    identity::{
        account, login, payer,
        person::Person,
        token::{userinfo::Userinfo, verify},
    },
    registry::provider::code_flow::{Redemption, Tokens},
    store::limits,
};
use attribute_hub_types::api::{Cause, RedeemCode, Redeemed};
use candid::Principal;

/// What a caller has got from a provider.
#[derive(Clone, Copy)]
pub struct Presented<'a> {
    pub id_token: &'a str,
    pub salt: &'a [u8],
    pub access_token: Option<&'a str>,
}

/// Where to ask about whom.
pub struct Enquiry {
    pub url: String,
    provider: String,
    subject: String,
}

pub fn start_redeeming(hub: &mut Hub, caller: Principal, arg: &RedeemCode) -> Result<Redemption> {
    let context = &mut hub.context;
    login::check_eligible(&context.store, caller)?;
    let unknown = || Cause::not_found("provider with the code flow");
    let provider = context.registry.providers.get(&arg.issuer).ok_or_else(unknown)?;
    let redemption = provider.code_flow.as_ref().ok_or_else(unknown)?.redemption(&provider.client_id, arg)?;
    let payer = login::open(context, caller).ok().map(|(person, _)| payer::of(&person));
    context.ledger.take_provider_call(payer)?;
    Ok(redemption)
}

/// One node has fetched the tokens. They go to the caller only if the ID token is bound to them, so a stolen
/// code is of no use even with the hub's secret behind it.
pub fn finish_redeeming(hub: &mut Hub, caller: Principal, arg: &RedeemCode, tokens: &Tokens) -> Result<Redeemed> {
    let context = &hub.context;
    let token = verify::verify(&context.registry, &tokens.id_token, &arg.salt, caller, context.now())?;
    if token.profile().provider != arg.issuer {
        return Err(Cause::UnknownIssuer);
    }
    let is_of_use = token.wanted_userinfo(&context.registry).is_some();
    Ok(Redeemed { id_token: tokens.id_token.clone(), access_token: tokens.access_token.clone().filter(|_| is_of_use) })
}

/// `None` if the token is enough, or the day's cap is used up. The sign-in then goes on with the token alone.
pub fn start_enquiry(
    hub: &mut Hub,
    caller: Principal,
    Presented { id_token, salt, access_token }: Presented,
) -> Result<Option<Enquiry>> {
    let context = &mut hub.context;
    login::check_eligible(&context.store, caller)?;
    let token = verify::verify(&context.registry, id_token, salt, caller, context.now())?;
    let Some(url) = token.wanted_userinfo(&context.registry).map(str::to_owned) else { return Ok(None) };
    let profile = token.profile();
    // Userinfo says what the access token's client may know, and another client could have it say anything.
    if !access_token.is_some_and(|access_token| token.goes_with(access_token)) {
        let warning = "the `at_hash` of an ID token was not that of its access token".to_owned();
        context.registry.providers.set_warning(&mut context.store, &profile.provider, Some(warning));
        return Ok(None);
    }
    let known = account::find(&context.store, &profile.issuer, &profile.subject);
    let person = known.and_then(|(anchor, _)| Person::open(context, anchor));
    let payer = person.map(|person| payer::with_account(&person));
    let enquiry = Enquiry { url, provider: profile.provider.clone(), subject: profile.subject.clone() };
    Ok(context.ledger.take_provider_call(payer).ok().map(|()| enquiry))
}

/// A failure stops no sign-in, so the operator learns of it by the provider's warning.
pub fn finish_enquiry(
    hub: &mut Hub,
    enquiry: &Enquiry,
    answer: std::result::Result<String, String>,
) -> Option<Userinfo> {
    let userinfo = answer.and_then(|essentials| Userinfo::about(&enquiry.subject, &essentials));
    let warning = userinfo.as_ref().err().cloned();
    hub.context.registry.providers.set_warning(&mut hub.context.store, &enquiry.provider, warning);
    userinfo.ok()
}

/// It goes into a header.
pub fn check_access_token(access_token: &str) -> Result<()> {
    limits::ACCESS_TOKEN_BYTES.check(access_token.len())?;
    if access_token.is_empty() || !access_token.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Cause::invalid("access_token", "it must be ASCII with no space"));
    }
    Ok(())
}
