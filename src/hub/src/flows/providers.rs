//! Setting providers, and keeping their signing keys current.
//!
//! Reading a provider takes an outcall, so each of these flows comes in two halves: one that says what
//! to read, and one that takes in what was read. The second checks everything again.

use super::{access::admit_admin, admin_log, hub::Hub};
use crate::{
    Result,
    identity::{
        account, payer,
        person::{self, Person},
        token::verify,
    },
    registry::{
        context::Context,
        provider::{
            config::{Fetched, Provider},
            issuer_url::IssuerUrl,
            list::Providers,
            setup,
        },
    },
    store::{ids::ProviderId, schedule::Job},
};
use attribute_hub_types::api::{self, Cause, DropProviderKey, ProviderConfig, RemoveProvider};
use candid::Principal;
use serde_json::json;

pub fn list(hub: &mut Hub, _: Principal) -> Result<Vec<api::Provider>> {
    Ok(hub.context.registry.providers.iter().map(Provider::describe).collect())
}

/// A provider that an admin asks for.
pub struct Proposal {
    pub provider: Provider,
    config: ProviderConfig,
}

/// Checks what can be checked before anything is fetched.
pub fn propose(hub: &mut Hub, caller: Principal, config: ProviderConfig) -> Result<Proposal> {
    admit_admin(hub, caller)?;
    let proposal = Proposal::of(config, &hub.context)?;
    proposal.check(&hub.context)?;
    Ok(proposal)
}

/// Installs a proposed provider if it can now sign people in.
pub fn install(hub: &mut Hub, caller: Principal, proposal: Proposal, fetched: Fetched) -> Result<api::Provider> {
    let admin = admit_admin(hub, caller)?;
    // What it takes over, such as a secret, may have changed meanwhile.
    let mut proposal = Proposal::of(proposal.config, &hub.context)?;
    proposal.provider.take_in(fetched, hub.context.now());
    if let Some(reason) = proposal.provider.obstacle() {
        return Err(Cause::ProviderUnavailable { reason });
    }
    proposal.install(&mut hub.context, admin)
}

/// For an install or an upgrade, which cannot wait for an outcall. The timer reads the provider.
pub(super) fn install_unread(hub: &mut Hub, controller: Principal, config: ProviderConfig) -> Result<()> {
    Proposal::of(config, &hub.context)?.install(&mut hub.context, controller).map(drop)
}

pub fn remove(hub: &mut Hub, caller: Principal, RemoveProvider { issuer }: RemoveProvider) -> Result<()> {
    let admin = admit_admin(hub, caller)?;
    take_out(&mut hub.context, admin, &issuer)
}

pub fn drop_key(hub: &mut Hub, caller: Principal, DropProviderKey { issuer, key_id }: DropProviderKey) -> Result<()> {
    let admin = admit_admin(hub, caller)?;
    take_key_out(&mut hub.context, admin, &issuer, &key_id)
}

pub(super) fn take_out(context: &mut Context, by: Principal, issuer: &str) -> Result<()> {
    context.registry.providers.remove(&mut context.store, issuer)?;
    context.log(by, "remove_provider", json!({ "issuer": issuer }));
    Ok(())
}

pub(super) fn take_key_out(context: &mut Context, by: Principal, issuer: &str, key_id: &str) -> Result<()> {
    context.registry.providers.update(&mut context.store, issuer, |provider| provider.keys.drop_key(key_id))?;
    context.log(by, "drop_provider_key", json!({ "issuer": issuer, "key_id": key_id }));
    Ok(())
}

pub(super) fn end_implicit_consent(context: &mut Context, by: Principal, issuer: &str) -> Result<()> {
    let mut was_on = false;
    context.registry.providers.update(&mut context.store, issuer, |provider| {
        was_on = std::mem::take(&mut provider.implicit_consent);
        provider.has_implicit_consent_switched_off = true;
        Ok(())
    })?;
    if was_on {
        context.log(by, "switch_off", json!({ "issuer": issuer, "implicit_consent": false }));
    }
    Ok(())
}

/// A hub that has never had a person can lock nobody out.
pub(super) fn check_confirmed(context: &Context, is_confirmed: bool, consequence: &str) -> Result<()> {
    if is_confirmed || person::numbers(&context.store).is_empty() {
        return Ok(());
    }
    Err(Cause::ConfirmationNeeded { consequence: consequence.to_owned() })
}

impl Proposal {
    fn of(config: ProviderConfig, context: &Context) -> Result<Self> {
        let issuer = IssuerUrl::parse(&config.issuer)?;
        let switched_off = Providers::switched_off(&context.store, Provider::id_of(&issuer.url));
        let earlier = context.registry.providers.get(&issuer.url).or(switched_off.as_ref());
        let mut provider = setup::provider(issuer, &config, earlier, context.now())?;
        if earlier.is_some_and(|old| old.has_implicit_consent_switched_off) && config.implicit_consent.is_none() {
            (provider.implicit_consent, provider.has_implicit_consent_switched_off) = (false, true);
        }
        if let Some(old) = switched_off {
            provider.keep_limits_of(old, &config);
        }
        Ok(Self { provider, config })
    }

    fn check(&self, context: &Context) -> Result<()> {
        let providers = &context.registry.providers;
        providers.check_fits(&self.provider)?;
        let switched_off = Providers::switched_off(&context.store, self.provider.id());
        let earlier = providers.get(&self.provider.issuer).or(switched_off.as_ref());
        let has_new_client = earlier.is_some_and(|old| old.client_id != self.provider.client_id);
        let consequence = "a provider that gives each client its own subjects, as Microsoft and Apple do, \
            will sign everyone in to a new and empty anchor under another client id";
        let is_confirmed = self.config.confirm_lock_out == Some(true);
        if has_new_client { check_confirmed(context, is_confirmed, consequence) } else { Ok(()) }
    }

    fn install(self, context: &mut Context, by: Principal) -> Result<api::Provider> {
        self.check(context)?;
        let described = context.registry.providers.install(&mut context.store, self.provider)?;
        let installed = context.registry.providers.get(&described.issuer).expect("it has just been installed");
        context.log(by, "set_provider", admin_log::provider(installed, self.config.seed_keys.is_some()));
        Ok(described)
    }
}

/// The provider that the timer is to read, if the hub still has it.
pub fn due_for_fetch(hub: &mut Hub, id: ProviderId) -> Option<Provider> {
    let provider = hub.context.registry.providers.by_id(id).cloned();
    if provider.is_none() {
        hub.context.store.schedule.finish(Job::FetchKeys(id), None);
    }
    provider
}

/// Uses up one of the refreshes that a token with an unknown key may cause, and gives the provider to read.
pub fn take_refresh(hub: &mut Hub, id_token: &str) -> Result<Provider> {
    let context = &mut hub.context;
    let alleged = verify::alleged(&context.registry, id_token)?;
    let known = account::find(&context.store, &alleged.issuer, &alleged.subject);
    let person = known.and_then(|(anchor, _)| Person::open(context, anchor));
    let payer = person.map(|person| payer::with_account(&person));
    let Context { registry, store, ledger, .. } = context;
    let now = store.now;
    let take = |provider: &mut Provider| provider.keys.take_refresh(now, || ledger.take_key_refresh(payer));
    let provider = registry.providers.update(store, &alleged.provider, take)?;
    // The new key may be at a new address, while the old one still answers.
    Ok(Provider { discovered_at: None, ..provider.clone() })
}

pub fn note_fetch(hub: &mut Hub, asked: &Provider, fetched: Fetched) -> Result<()> {
    hub.context.registry.providers.note_fetch(&mut hub.context.store, asked, fetched)
}
