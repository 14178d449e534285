//! Every method of `candid/hub.did`: its types, who may call it, the size of its argument, and its flow.
//!
//! The entry points, the inspection and the Candid interface are all made from this one list, so no
//! method can lack a size.

use super::{
    call,
    method::{Callers::*, Method as Rules, Reply, SessionReply},
    sizes::{Size::*, *},
    state, waiting, web, wire,
};
use crate::{
    Result,
    flows::{
        admin, admin_log, app_sessions, authorize, connections, guest, hub::Hub, inbox, invite, jobs, mailed_code,
        methods, notices, offer, own_claims, providers, relations, sign_in, sign_out, switch_off,
    },
    protocols::data_file::{read, write},
};
use attribute_hub_types::api::*;
use candid::{
    Principal,
    types::{Type, internal::TypeContainer},
};
use ic_http_certification::{HttpRequest, HttpResponse, HttpUpdateRequest};

pub struct Listed {
    pub rules: Rules,
    /// Runs the flow for the inspection, which throws its changes away. Only for an update whose payer
    /// the caller alone does not tell.
    pub rehearse: fn(&mut Hub, Principal, &[u8]) -> Result<()>,
}

/// A method's arguments and its result.
pub type Signature = (Vec<Type>, Type);

macro_rules! methods {
    ($(
        $kind:ident $name:ident($($arg:ident: $type:ty)?) -> $reply:ty,
        $callers:ident, $size:expr, $flow:expr $(, rehearsed by $rehearsal:expr)?;
    )*) => {
        pub const METHODS: &[Listed] = &[$(Listed {
            rules: methods!(@rules $kind $name $callers $size),
            rehearse: methods!(@rehearse $kind $callers ($($arg: $type)?) $flow $(, $rehearsal)?),
        }),*];

        /// In the order of [`METHODS`].
        pub fn signatures(types: &mut TypeContainer) -> Vec<Signature> {
            vec![$((vec![$(types.add::<$type>())?], types.add::<$reply>())),*]
        }

        $(methods!(@entry $kind $name($($arg: $type)?) -> $reply, methods!(@rules $kind $name $callers $size), $flow);)*
    };

    (@rules $kind:ident $name:ident $callers:ident $size:expr) => {
        Rules { name: stringify!($name), is_query: methods!(@is_query $kind), callers: $callers, size: $size }
    };
    (@is_query query) => { true };
    (@is_query $update:ident) => { false };

    (@entry waiting $name:ident($($arg:ident: $type:ty)?) -> $reply:ty, $rules:expr, $serve:expr) => {
        #[ic_cdk::update(hidden, manual_reply = true)]
        async fn $name() {
            $serve($rules).await;
        }
    };
    (@entry $kind:ident $name:ident($($arg:ident: $type:ty)?) -> $reply:ty, $rules:expr, $flow:expr) => {
        #[ic_cdk::$kind(hidden, manual_reply = true)]
        fn $name() {
            call::$kind::<($($type,)?), _, $reply>($rules, |hub, caller, ($($arg,)?)| $flow(hub, caller $(, $arg)?));
        }
    };

    (@rehearse query $($rest:tt)*) => { |_, _, _| Ok(()) };
    (@rehearse $kind:ident Logins $($rest:tt)*) => { |_, _, _| Ok(()) };
    (@rehearse $kind:ident Admins $($rest:tt)*) => { |_, _, _| Ok(()) };
    (@rehearse $kind:ident Staff $($rest:tt)*) => { |_, _, _| Ok(()) };
    (@rehearse $kind:ident $callers:ident $arguments:tt $flow:expr, $rehearsal:expr) => {
        methods!(@rehearse $kind $callers $arguments $rehearsal)
    };
    (@rehearse $kind:ident $callers:ident ($($arg:ident: $type:ty)?) $flow:expr) => {
        |hub, caller, bytes| {
            let ($($arg,)?): ($($type,)?) = wire::decode(bytes).map_err(|reason| Cause::invalid("argument", reason))?;
            $flow(hub, caller $(, $arg)?).map(drop)
        }
    };
}

#[rustfmt::skip]
methods! {
    query list_providers() -> Vec<Provider>, Anyone, Fixed, providers::list;
    query list_definitions() -> Vec<Definition>, Anyone, Fixed, admin::list_definitions;
    query list_issuers() -> Vec<Issuer>, Anyone, Fixed, admin::list_issuers;
    query get_admin_log(arg: PageRequest) -> Reply<AdminLog>, Anyone, Fixed, read_admin_log;
    query http_request(arg: HttpRequest<'static>) -> HttpResponse<'static>, Anyone, Form, web::answer_query;
    update http_request_update(arg: HttpUpdateRequest<'static>) -> HttpResponse<'static>,
        Anyone, Form, web::answer_update, rehearsed by web::rehearse_update;

    // Signing in and out.
    query find_passkey(arg: FindPasskey) -> Reply<FoundPasskey>, Anyone, Parts(CREDENTIAL), sign_in::find_passkey;
    waiting sign_in_openid(arg: SignInOpenId) -> Reply<SignedIn>,
        Newcomers, Parts(TOKEN + REQUEST), waiting::sign_in_openid, rehearsed by waiting::rehearse_sign_in;
    waiting redeem_code(arg: RedeemCode) -> Reply<Redeemed>,
        Newcomers, Parts(CODE), waiting::redeem_code, rehearsed by waiting::rehearse_redeeming;
    update sign_in_key(arg: SignInKey) -> Reply<SignedIn>,
        Newcomers, Parts(PUBLIC_KEY + REQUEST), sign_in::with_authenticator;
    waiting sign_up(arg: SignUp) -> Reply<SignedIn>,
        Newcomers, Parts(AUTHENTICATOR + REQUEST), waiting::sign_up, rehearsed by sign_in::sign_up;
    update sign_out(arg: SignOut) -> Reply<()>, Named, Fixed, sign_out::sign_out;
    update delete_anchor(arg: DeleteAnchor) -> Reply<()>, Named, Fixed, sign_out::delete_anchor;

    // A person's anchor.
    query get_me() -> Reply<Me>, Logins, Fixed, methods::get_me;
    waiting link_openid(arg: LinkOpenId) -> Reply<Method>, Logins, Parts(TOKEN), waiting::link_openid;
    update add_key(arg: NewKey) -> Reply<Method>, Logins, Parts(AUTHENTICATOR), methods::add_authenticator;
    update remove_method(arg: ById) -> Reply<()>, Logins, Fixed, methods::remove;
    update set_terms(arg: Terms) -> Reply<()>, Logins, Fixed, methods::set_terms;
    update set_always_ask(arg: SetAlwaysAsk) -> Reply<()>, Logins, Fixed, methods::set_always_ask;
    query export_data(arg: PageRequest) -> Reply<ExportChunk>, Logins, Fixed, write::chunk;
    update import_data(arg: ImportData) -> Reply<Imported>, Logins, File, read::import;

    // Their claims and personas.
    query list_claims() -> Reply<Vec<Claim>>, Logins, Fixed, own_claims::list;
    update set_claim(arg: SetClaim) -> Reply<Claim>, Logins, Parts(NAME + VALUE), own_claims::set;
    update set_claim_active(arg: SetClaimActive) -> Reply<()>, Logins, Parts(VALUE), inbox::set_active;
    update undo_correction(arg: ById) -> Reply<()>, Logins, Fixed, inbox::undo_correction;
    update delete_claim(arg: ById) -> Reply<()>, Logins, Fixed, own_claims::delete;
    update start_email_check(arg: StartEmailCheck) -> Reply<EmailCheck>, Logins, Parts(VALUE), mailed_code::start;
    query list_personas() -> Reply<Vec<Persona>>, Logins, Fixed, own_claims::list_personas;
    update set_persona(arg: SetPersona) -> Reply<Persona>, Logins, Parts(PERSONA), own_claims::set_persona;
    update delete_persona(arg: ById) -> Reply<()>, Logins, Fixed, own_claims::delete_persona;

    // Their apps.
    update authorize(arg: Authorize) -> Reply<Outcome>,
        Logins, Parts(REQUEST + DECISIONS_OF_A_REQUEST), authorize::authorize;
    query get_prompt(arg: GetPrompt) -> Reply<Prompt>, Logins, Parts(REQUEST), authorize::get_prompt;
    query get_signed(arg: Ticket) -> Reply<Signed>, Logins, Fixed, fetch_signed;
    query list_connections(arg: PageRequest) -> Reply<ConnectionPage<Connection>>, Logins, Fixed, connections::list;
    update update_connection(arg: UpdateConnection) -> Reply<Connection>,
        Logins, Parts(ORIGIN + DECISIONS_OF_AN_APP), connections::update;
    update revoke(arg: Revoke) -> Reply<()>, Logins, Parts(ORIGIN + KEYS_OF_AN_APP), connections::revoke;
    update end_app_sessions(arg: ByOrigin) -> Reply<()>, Logins, Parts(ORIGIN), connections::end_sessions;
    update remove_connection(arg: ByOrigin) -> Reply<()>, Logins, Parts(ORIGIN), connections::remove;
    query list_removed_connections(arg: PageRequest) -> Reply<ConnectionPage<RemovedConnection>>,
        Logins, Fixed, connections::list_removed;
    query list_history(arg: PageRequest) -> Reply<HistoryPage>, Logins, Fixed, connections::list_history;

    // Other people.
    update create_invitation(arg: CreateInvitation) -> Reply<InvitationLink>,
        Logins, Parts(2 * LABEL + DECISIONS_OF_A_REQUEST), invite::create;
    query get_invitation(arg: GetInvitation) -> Reply<Invitation>, Logins, Parts(SECRET), invite::describe;
    update answer_invitation(arg: AnswerInvitation) -> Reply<()>,
        Logins, Parts(SECRET + LABEL + DECISIONS_OF_A_REQUEST), invite::answer;
    query list_relations(arg: PageRequest) -> Reply<RelationPage>, Logins, Fixed, relations::list;
    update open_relation(arg: ById) -> Reply<Vec<SharedValue>>, Logins, Fixed, guest::view;
    update update_relation(arg: UpdateRelation) -> Reply<()>, Logins, Parts(DECISIONS_OF_A_REQUEST), relations::update;
    update edit_as_helper(arg: EditAsHelper) -> Reply<()>, Logins, Parts(KEY + VALUE), guest::edit;
    update end_relation(arg: ById) -> Reply<()>, Logins, Fixed, relations::end;

    // An app session.
    update app_prepare_delegation(arg: AppPrepareDelegation) -> SessionReply<AppPrepared>,
        Named, Parts(PUBLIC_KEY), app_sessions::prepare_delegation;
    query app_get_delegation(arg: AppGetDelegation) -> SessionReply<SignedDelegation>,
        Named, Parts(PUBLIC_KEY), fetch_delegation;
    update app_revoke_session() -> SessionReply<()>, Named, Fixed, app_sessions::revoke;

    // An app's backend, and the mailer.
    update offer_claim(arg: Offer) -> Reply<()>, Backends, Parts(OFFER), offer::offer;
    update withdraw_claim(arg: WithdrawClaim) -> Reply<()>, Backends, Parts(NAME), offer::withdraw;
    query list_standing_keys(arg: ByUser) -> Reply<Vec<String>>, Backends, Fixed, notices::standing_keys;
    query list_notices(arg: ByOrigin) -> Reply<Notices>, Backends, Parts(ORIGIN), notices::poll;
    update confirm_notices(arg: ConfirmNotices) -> Reply<()>, Backends, Parts(ORIGIN), notices::confirm;
    update take_email_check(arg: TakeEmailCheck) -> Reply<EmailToSend>, Named, Parts(SECRET), mailed_code::take;
    update settle_email_check(arg: SettleEmailCheck) -> Reply<EmailVerdict>, Named, Parts(SECRET), mailed_code::settle;

    // Admins.
    waiting set_provider(arg: ProviderConfig) -> Reply<Provider>, Admins, Parts(PROVIDER), waiting::set_provider;
    update remove_provider(arg: RemoveProvider) -> Reply<()>, Admins, Parts(URL), providers::remove;
    update drop_provider_key(arg: DropProviderKey) -> Reply<()>, Admins, Parts(2 * URL), providers::drop_key;
    update set_definition(arg: Definition) -> Reply<()>, Admins, Parts(DEFINITION), admin::set_definition;
    update remove_definition(arg: RemoveDefinition) -> Reply<()>, Admins, Parts(NAME), admin::remove_definition;
    update set_issuer(arg: Issuer) -> Reply<()>, Admins, Parts(ISSUER), admin::set_issuer;
    update remove_issuer(arg: RemoveIssuer) -> Reply<()>, Admins, Fixed, admin::remove_issuer;
    query get_settings() -> Reply<Settings>, Admins, Fixed, admin::get_settings;
    update update_settings(arg: SettingsChange) -> Reply<Settings>, Admins, Parts(SETTINGS), admin::update_settings;

    // Admins and caretakers.
    update switch_off(arg: Switch) -> Reply<()>, Staff, Parts(2 * URL), switch_off::switch_off;
    query get_workload() -> Reply<Workload>, Staff, Fixed, jobs::get_workload;
    update set_daily_caps(arg: DailyCapsChange) -> Reply<DailyCaps>, Staff, Fixed, admin::set_daily_caps;
    update restart_jobs() -> Reply<RestartedJobs>, Staff, Fixed, jobs::restart_parked;
}

fn fetch_signed(hub: &mut Hub, caller: Principal, ticket: Ticket) -> Result<Signed> {
    authorize::get_signed(hub, caller, ticket, state::proof())
}

fn fetch_delegation(hub: &mut Hub, caller: Principal, wanted: AppGetDelegation) -> Result<SignedDelegation> {
    app_sessions::get_delegation(hub, caller, wanted, state::proof())
}

fn read_admin_log(hub: &mut Hub, _: Principal, PageRequest { cursor }: PageRequest) -> Result<AdminLog> {
    let (entries, next) = admin_log::page(hub, cursor);
    let certificate = ic_cdk::api::data_certificate().map(Into::into);
    Ok(AdminLog { entries, next, certificate, witness: state::rest().witness_of_log(hub).into() })
}
