//! The hub's methods, as one identity calls them.

use crate::*;
use candid::{CandidType, utils::ArgumentEncoder};
use serde::de::DeserializeOwned;
use stand_in_client::{CallError, Identity, PendingCall};
use std::sync::Arc;

pub type Reply<T> = Result<T, Cause>;

#[derive(Clone)]
pub struct Caller<'w> {
    pub world: &'w World,
    pub identity: Arc<dyn Identity>,
}

impl Caller<'_> {
    pub fn principal(&self) -> Principal {
        self.identity.sender().unwrap()
    }

    pub fn public_key(&self) -> Vec<u8> {
        self.identity.public_key().unwrap()
    }

    pub fn try_update<R: CandidType + DeserializeOwned>(
        &self,
        canister: Principal,
        method: &str,
        args: impl ArgumentEncoder,
    ) -> Result<R, CallError> {
        let reply = self.world.replica.update(&self.identity, canister, method, &candid::encode_args(args).unwrap())?;
        Ok(candid::decode_one(&reply).unwrap())
    }

    pub fn update<R: CandidType + DeserializeOwned>(
        &self,
        canister: Principal,
        method: &str,
        args: impl ArgumentEncoder,
    ) -> R {
        self.try_update(canister, method, args).unwrap_or_else(|error| panic!("{method}: {error}"))
    }

    pub fn query<R: CandidType + DeserializeOwned>(
        &self,
        canister: Principal,
        method: &str,
        args: impl ArgumentEncoder,
    ) -> R {
        let reply = self.world.replica.query(&self.identity, canister, method, &candid::encode_args(args).unwrap());
        candid::decode_one(&reply.unwrap_or_else(|error| panic!("{method}: {error}"))).unwrap()
    }

    /// Hands an update in to the hub without waiting for its answer.
    pub fn submit(&self, method: &str, arg: impl CandidType) -> PendingCall {
        self.world.replica.submit(&self.identity, self.world.hub, method, &candid::encode_one(arg).unwrap()).unwrap()
    }

    pub fn list_providers(&self) -> Vec<Provider> {
        self.query(self.world.hub, "list_providers", ())
    }
}

macro_rules! methods {
    ($($kind:ident $name:ident($($arg:ty)?) -> $ok:ty;)*) => {
        /// Every method that answers the hub's `Error`, with `query` or `update`.
        pub const METHODS: &[(&str, &str)] = &[$((stringify!($name), stringify!($kind))),*];

        impl Caller<'_> {
            $(methods!(@one $kind $name($(arg: $arg)?) -> $ok);)*
        }
    };
    (@one $kind:ident $name:ident($($arg:ident: $type:ty)?) -> $ok:ty) => {
        pub fn $name(&self, $($arg: $type)?) -> Reply<$ok> {
            let reply: Result<$ok, Error> = self.$kind(self.world.hub, stringify!($name), ($($arg,)?));
            reply.map_err(|error| error.cause.unwrap())
        }
    };
}

methods! {
    query get_admin_log(PageRequest) -> AdminLog;
    query find_passkey(FindPasskey) -> FoundPasskey;
    update sign_in_openid(SignInOpenId) -> SignedIn;
    update redeem_code(RedeemCode) -> Redeemed;
    update sign_in_key(SignInKey) -> SignedIn;
    update sign_up(SignUp) -> SignedIn;
    query get_me() -> Me;
    update link_openid(LinkOpenId) -> Method;
    update add_key(NewKey) -> Method;
    update set_always_ask(SetAlwaysAsk) -> ();
    update undo_correction(ById) -> ();
    update switch_off(Switch) -> ();
    update remove_method(ById) -> ();
    update sign_out(SignOut) -> ();
    update set_terms(Terms) -> ();
    query export_data(PageRequest) -> ExportChunk;
    update import_data(ImportData) -> Imported;
    update delete_anchor(DeleteAnchor) -> ();
    query list_claims() -> Vec<Claim>;
    update set_claim(SetClaim) -> Claim;
    update set_claim_active(SetClaimActive) -> ();
    update delete_claim(ById) -> ();
    update start_email_check(StartEmailCheck) -> EmailCheck;
    query list_personas() -> Vec<Persona>;
    update set_persona(SetPersona) -> Persona;
    update delete_persona(ById) -> ();
    update authorize(Authorize) -> Outcome;
    query get_prompt(GetPrompt) -> Prompt;
    query get_signed(Ticket) -> Signed;
    query list_connections(PageRequest) -> ConnectionPage<Connection>;
    update update_connection(UpdateConnection) -> Connection;
    update revoke(Revoke) -> ();
    update end_app_sessions(ByOrigin) -> ();
    update remove_connection(ByOrigin) -> ();
    query list_removed_connections(PageRequest) -> ConnectionPage<RemovedConnection>;
    query list_history(PageRequest) -> HistoryPage;
    update create_invitation(CreateInvitation) -> InvitationLink;
    query get_invitation(GetInvitation) -> Invitation;
    update answer_invitation(AnswerInvitation) -> ();
    query list_relations(PageRequest) -> RelationPage;
    update open_relation(ById) -> Vec<SharedValue>;
    update update_relation(UpdateRelation) -> ();
    update edit_as_helper(EditAsHelper) -> ();
    update end_relation(ById) -> ();
    update offer_claim(Offer) -> ();
    update withdraw_claim(WithdrawClaim) -> ();
    query list_standing_keys(ByUser) -> Vec<String>;
    query list_notices(ByOrigin) -> Notices;
    update confirm_notices(ConfirmNotices) -> ();
    update take_email_check(TakeEmailCheck) -> EmailToSend;
    update settle_email_check(SettleEmailCheck) -> EmailVerdict;
    update set_provider(ProviderConfig) -> Provider;
    update remove_provider(RemoveProvider) -> ();
    update drop_provider_key(DropProviderKey) -> ();
    update set_definition(Definition) -> ();
    update remove_definition(RemoveDefinition) -> ();
    update set_issuer(Issuer) -> ();
    update remove_issuer(RemoveIssuer) -> ();
    query get_settings() -> Settings;
    update update_settings(SettingsChange) -> Settings;
    query get_workload() -> Workload;
    update set_daily_caps(DailyCapsChange) -> DailyCaps;
    update restart_jobs() -> RestartedJobs;
}
