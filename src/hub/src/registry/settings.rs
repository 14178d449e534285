//! Who the admins are, and the hub's few settings.

use super::text::{self, check_identity};
use crate::{
    Result,
    store::{event::Event, limits, path::Kind, table::HubTable, transaction::Store},
};
use attribute_hub_types::api::{Cause, Change, Mailer, Settings, SettingsChange};
use candid::Principal;

const SETTINGS: HubTable<(), Settings> = HubTable::new(Kind::Settings);

pub(super) const VERIFICATION_DAYS: u32 = 400;
const MOST_VERIFICATION_DAYS: u32 = 36_500;

pub(super) fn load(store: &Store) -> Settings {
    let mut settings = SETTINGS.get(store, ()).unwrap_or(Settings {
        admins: Vec::new(),
        mailer: None,
        new_anchors_per_hour: 10_000,
        domains: Vec::new(),
        caretakers: None,
        verification_days: None,
    });
    settings.caretakers.get_or_insert_default();
    settings.verification_days.get_or_insert(VERIFICATION_DAYS);
    settings
}

pub fn update(current: &mut Settings, store: &mut Store, change: SettingsChange) -> Result<()> {
    let mut settings = current.clone();
    if let Some(admins) = change.admins {
        settings.admins = check_staff("admins", admins)?;
    }
    if let Some(caretakers) = change.caretakers {
        settings.caretakers = Some(check_staff("caretakers", caretakers)?);
    }
    if let Some(days) = change.verification_days {
        if !(1..=MOST_VERIFICATION_DAYS).contains(&days) {
            return Err(Cause::invalid("verification_days", "it must be from 1 to 36,500"));
        }
        settings.verification_days = Some(days);
    }
    if let Some(mailer) = change.mailer.map(Change::into_option) {
        settings.mailer = mailer.map(check_mailer).transpose()?;
    }
    if let Some(rate) = change.new_anchors_per_hour {
        settings.new_anchors_per_hour = rate;
    }
    if let Some(domains) = change.domains {
        limits::DOMAINS.check(domains.len())?;
        settings.domains = domains.iter().map(|domain| text::domain("domains", domain)).collect::<Result<_>>()?;
    }
    if settings.mailer != current.mailer || settings.verification_days != current.verification_days {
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

fn check_staff(field: &str, mut staff: Vec<Principal>) -> Result<Vec<Principal>> {
    limits::ADMINS.check(staff.len())?;
    staff.iter().try_for_each(|one| check_identity(field, *one))?;
    staff.sort();
    staff.dedup();
    Ok(staff)
}
