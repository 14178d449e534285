//! The updates that may have to wait: for the salt, or for a provider. Nothing is held across a wait,
//! and what runs after it checks everything again.

use super::{
    call::Update,
    method::{Method, Reply},
    outcall, state,
};
use crate::{
    Result,
    flows::{
        code_flow::{self, Presented},
        hub::Hub,
        jobs, methods, providers, sign_in,
    },
    identity::token::userinfo::Userinfo,
};
use attribute_hub_types::api::{
    self, Cause, LinkOpenId, ProviderConfig, RedeemCode, Redeemed, SignInOpenId, SignUp, SignedIn,
};
use candid::{CandidType, Principal};
use ic_cdk::call::Call;
use serde::de::DeserializeOwned;

pub async fn sign_in_openid(method: Method) {
    let Some((mut update, arg)) = receive::<SignInOpenId, SignedIn>(method) else { return };
    let presented = Presented { id_token: &arg.id_token, salt: &arg.salt, access_token: arg.access_token.as_deref() };
    let result = with_userinfo(&mut update, presented, |hub, caller, userinfo| {
        sign_in::with_token_and_userinfo(hub, caller, &arg, userinfo)
    });
    let result = result.await;
    update.answer::<_, Reply<_>>(result);
}

pub async fn link_openid(method: Method) {
    let Some((mut update, arg)) = receive::<LinkOpenId, api::Method>(method) else { return };
    let presented = Presented { id_token: &arg.id_token, salt: &arg.salt, access_token: arg.access_token.as_deref() };
    let result = with_userinfo(&mut update, presented, |hub, caller, userinfo| {
        methods::link_account(hub, caller, &arg, userinfo)
    })
    .await;
    update.answer::<_, Reply<_>>(result);
}

pub async fn redeem_code(method: Method) {
    let Some((mut update, arg)) = receive::<RedeemCode, Redeemed>(method) else { return };
    let result = redeem(&mut update, &arg).await;
    update.answer::<_, Reply<_>>(result);
}

pub async fn sign_up(method: Method) {
    let Some((update, arg)) = receive::<SignUp, SignedIn>(method) else { return };
    ensure_salt().await;
    let result = update.run(|hub| sign_in::sign_up(hub, update.caller, arg));
    update.answer::<_, Reply<_>>(result);
}

pub async fn set_provider(method: Method) {
    let Some((update, config)) = receive::<ProviderConfig, api::Provider>(method) else { return };
    let result = match update.run(|hub| providers::propose(hub, update.caller, config)) {
        Ok(proposed) => {
            let fetched = outcall::read(&proposed.provider).await;
            update.run(|hub| providers::install(hub, update.caller, proposed, fetched))
        }
        Err(refusal) => Err(refusal),
    };
    update.answer::<_, Reply<_>>(result);
}

/// For the inspection: a token with an unknown key is worth a try if the keys may be fetched for it.
pub fn rehearse_sign_in(hub: &mut Hub, caller: Principal, arg: SignInOpenId) -> Result<()> {
    match sign_in::with_token(hub, caller, &arg) {
        Err(Cause::UnknownSigningKey) if providers::take_refresh(hub, &arg.id_token).is_ok() => Ok(()),
        other => other.map(drop),
    }
}

pub fn rehearse_redeeming(hub: &mut Hub, caller: Principal, arg: RedeemCode) -> Result<()> {
    code_flow::start_redeeming(hub, caller, &arg).map(drop)
}

/// Makes the salt unless there is one. False if there still is none.
pub async fn ensure_salt() -> bool {
    if state::with_hub(|hub| hub.is_ready()) {
        return true;
    }
    let answer = Call::bounded_wait(Principal::management_canister(), "raw_rand").await.ok();
    let random = answer.and_then(|answer| answer.candid::<Vec<u8>>().ok()?.try_into().ok());
    let is_ready = state::change(|hub| {
        if let Some(random) = random {
            jobs::set_salt(hub, random);
        }
        Ok(hub.is_ready())
    });
    is_ready == Ok(true)
}

async fn redeem(update: &mut Update, arg: &RedeemCode) -> Result<Redeemed> {
    let redemption = update.run(|hub| code_flow::start_redeeming(hub, update.caller, arg))?;
    let tokens = outcall::redeem(&redemption).await?;
    with_current_keys(update, &tokens.id_token, |hub, caller| code_flow::finish_redeeming(hub, caller, arg, &tokens))
        .await
}

/// Runs a flow that takes in a token, with the person's userinfo if that can add to it.
async fn with_userinfo<T>(
    update: &mut Update,
    presented: Presented<'_>,
    flow: impl Fn(&mut Hub, Principal, Option<&Userinfo>) -> Result<T>,
) -> Result<T> {
    let (id_token, mut userinfo) = (presented.id_token, None);
    if let Some(access_token) = presented.access_token {
        code_flow::check_access_token(access_token)?;
        let start = |hub: &mut Hub, caller| code_flow::start_enquiry(hub, caller, presented);
        if let Some(enquiry) = with_current_keys(update, id_token, start).await? {
            let answer = outcall::read_userinfo(&enquiry.url, access_token).await;
            userinfo = update.run(|hub| Ok(code_flow::finish_enquiry(hub, &enquiry, answer)))?;
        }
    }
    with_current_keys(update, id_token, |hub, caller| flow(hub, caller, userinfo.as_ref())).await
}

/// Runs a flow that verifies a token, and once more after a refresh if the token's key is unknown.
async fn with_current_keys<T>(
    update: &mut Update,
    id_token: &str,
    flow: impl Fn(&mut Hub, Principal) -> Result<T>,
) -> Result<T> {
    let (caller, is_ready) = (update.caller, ensure_salt().await);
    let first_try = update.run(|hub| if is_ready { flow(hub, caller) } else { Err(Cause::NotReady) });
    if !matches!(first_try, Err(Cause::UnknownSigningKey)) {
        return first_try;
    }
    update.settle_first_try();
    let Ok(provider) = update.run(|hub| providers::take_refresh(hub, id_token)) else { return first_try };
    let fetched = outcall::read(&provider).await;
    // The provider may have been removed meanwhile. The second try then says so.
    update.run(|hub| providers::note_fetch(hub, &provider, fetched)).ok();
    update.run(|hub| flow(hub, caller))
}

fn receive<A: CandidType + DeserializeOwned + 'static, T: CandidType + 'static>(method: Method) -> Option<(Update, A)> {
    Update::receive::<(A,), T, Reply<T>>(method).map(|(update, (arg,))| (update, arg))
}
