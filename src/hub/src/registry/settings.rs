//! Who the admins are, and the hub's few settings.

use super::text::{self, check_identity};
use crate::{
    Result,
    store::{event::Event, limits, path::Kind, table::HubTable, transaction::Store},
};
use attribute_hub_types::api::{Cause, Change, Mailer, Settings, SettingsChange};

const SETTINGS: HubTable<(), Settings> = HubTable::new(Kind::Settings);

pub(super) fn load(store: &Store) -> Settings {
    let initial = || Settings { admins: Vec::new(), mailer: None, new_anchors_per_hour: 10_000, domains: Vec::new() };
    SETTINGS.get(store, ()).unwrap_or_else(initial)
}

pub fn update(current: &mut Settings, store: &mut Store, change: SettingsChange) -> Result<()> {
    let mut settings = current.clone();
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
    if settings.mailer != current.mailer {
        store.record(Event::TrustChanged { may_be_less: true });
    }
    SETTINGS.put(store, (), &settings);
    *current = settings;
    Ok(())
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
