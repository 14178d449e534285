//! What the canister knows of a method before it runs it.

use super::sizes::Size;
use crate::{
    Result,
    flows::{access, hub::Hub},
};
use attribute_hub_types::api::{AppSessionError, Cause, Error};
use candid::{CandidType, Principal};

pub type Reply<T> = std::result::Result<T, Error>;
/// Internet Identity's form, which stock clients expect of the three `app_*` methods.
pub type SessionReply<T> = std::result::Result<T, AppSessionError>;

#[derive(Clone, Copy)]
pub struct Method {
    pub name: &'static str,
    pub is_query: bool,
    pub callers: Callers,
    pub size: Size,
}

/// Who can call a method. Its flow checks this too; here it spares decoding what a stranger sends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callers {
    Logins,
    Admins,
    /// Admins and caretakers.
    Staff,
    /// Those who are about to sign in. Their call can cost a signature check before they are known.
    Newcomers,
    /// Backends, which may have to read by an update call.
    Backends,
    /// Any caller but the anonymous one. Only the flow can tell who pays.
    Named,
    Anyone,
}

/// A method's Candid result.
pub trait Answer<T>: CandidType + 'static + Sized {
    /// `Err` is a refusal that this type has no room for.
    fn of(result: Result<T>) -> Result<Self>;
}

impl Method {
    pub fn check_caller(&self, caller: Principal) -> Result<()> {
        let is_refused = caller == Principal::anonymous() && self.callers != Callers::Anyone;
        if is_refused { Err(Cause::AnonymousCaller) } else { Ok(()) }
    }

    pub fn needs_known_caller(&self) -> bool {
        matches!(self.callers, Callers::Logins | Callers::Admins | Callers::Staff)
    }

    /// Refuses one who is not signed in, or no admin, where the method is for those alone.
    pub fn check_known(&self, hub: &mut Hub, caller: Principal) -> Result<()> {
        match self.callers {
            Callers::Logins => access::read_as(hub, caller, |_| Ok(())),
            Callers::Admins => access::admit_admin(hub, caller).map(drop),
            Callers::Staff => access::admit_staff(hub, caller).map(drop),
            Callers::Newcomers | Callers::Backends | Callers::Named | Callers::Anyone => Ok(()),
        }
    }

    /// Whoever is signed in pays for a call that nobody else does, whatever the method.
    pub fn admit_if_known(&self, hub: &mut Hub, caller: Principal) -> Result<()> {
        self.admit_by_caller(hub, caller).unwrap_or_else(|| access::admit_login(hub, caller))
    }

    /// Lets the caller in without a look at the argument. `None` where that cannot be done.
    pub fn admit_by_caller(&self, hub: &mut Hub, caller: Principal) -> Option<Result<()>> {
        match self.callers {
            Callers::Logins => Some(access::admit_login(hub, caller)),
            Callers::Admins | Callers::Staff => Some(self.check_known(hub, caller)),
            Callers::Newcomers | Callers::Backends | Callers::Named | Callers::Anyone => None,
        }
    }
}

impl<T: CandidType + 'static> Answer<T> for Reply<T> {
    fn of(result: Result<T>) -> Result<Self> {
        Ok(result.map_err(Error::from))
    }
}

impl<T: CandidType + 'static> Answer<T> for SessionReply<T> {
    fn of(result: Result<T>) -> Result<Self> {
        Ok(result.map_err(|cause| match cause {
            Cause::NotSignedIn | Cause::AnonymousCaller => AppSessionError::NoSuchSession,
            Cause::SignatureGone => AppSessionError::NoSuchDelegation,
            other => AppSessionError::InternalCanisterError(other.to_string()),
        }))
    }
}

impl<T: CandidType + 'static> Answer<Vec<T>> for Vec<T> {
    fn of(result: Result<Self>) -> Result<Self> {
        result
    }
}

impl Answer<Self> for ic_http_certification::HttpResponse<'static> {
    fn of(result: Result<Self>) -> Result<Self> {
        result
    }
}
