//! Who the admins are, and the hub's few settings.

use crate::{
    Hub, Result, anchor, limits,
    storage::{Kind, Record},
    text,
};
use attribute_hub_types::api::{Cause, Change, Mailer, Settings, SettingsChange};
use candid::Principal;

/// Passes a listed admin, or a login of an anchor whose admin id is listed.
pub fn check_admin(hub: &mut Hub, caller: Principal) -> Result<()> {
    let admin_id = anchor::read_as(hub, caller, |person| person.admin_id()).ok();
    let listed = hub.registry.settings.admins.iter().any(|admin| *admin == caller || Some(*admin) == admin_id);
    if listed { Ok(()) } else { Err(Cause::NotAdmin) }
}

pub fn update(hub: &mut Hub, change: SettingsChange) -> Result<Settings> {
    let mut settings = hub.registry.settings.clone();
    if let Some(mut admins) = change.admins {
        limits::ADMINS.check(admins.len())?;
        admins.iter().try_for_each(|admin| check_identity("admins", *admin))?;
        admins.sort();
        admins.dedup();
        settings.admins = admins;
    }
    if let Some(mailer) = change.mailer.map(Change::into_option) {
        settings.mailer = mailer.map(check_mailer).transpose()?;
    }
    if let Some(rate) = change.new_anchors_per_hour {
        settings.new_anchors_per_hour = rate;
    }
    if let Some(domains) = change.domains {
        limits::DOMAINS.check(domains.len())?;
        settings.domains = domains.iter().map(|domain| check_domain(domain)).collect::<Result<_>>()?;
    }
    hub.store.registry.write(0, 0, &settings);
    if settings.mailer != hub.registry.settings.mailer {
        hub.signatures.withdraw_attributes();
    }
    hub.registry.settings = settings.clone();
    Ok(settings)
}

/// Refuses the two principals that stand for nobody in particular.
pub(crate) fn check_identity(field: &str, id: Principal) -> Result<()> {
    if id == Principal::anonymous() || id == Principal::management_canister() {
        return Err(Cause::invalid(field, "it is the anonymous principal or the management canister"));
    }
    Ok(())
}

pub(super) fn initial() -> Settings {
    Settings { admins: Vec::new(), mailer: None, new_anchors_per_hour: 10_000, domains: Vec::new() }
}

fn check_mailer(mailer: Mailer) -> Result<Mailer> {
    check_identity("mailer.id", mailer.id)?;
    Ok(Mailer { id: mailer.id, url: text::url("mailer.url", &mailer.url)?.trim_end_matches('/').to_owned() })
}

fn check_domain(domain: &str) -> Result<String> {
    match url::Host::parse(domain.trim()) {
        Ok(url::Host::Domain(domain)) if domain.len() <= 253 => Ok(domain),
        _ => Err(Cause::invalid("domains", "give host names such as id.example.org, with no https://")),
    }
}

impl Record for Settings {
    const KIND: Kind = Kind::Settings;
}
