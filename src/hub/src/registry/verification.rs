//! How long a verification holds.

use super::settings;
use crate::store::{limits::DAY, path::Kind, table::HubTable, totals, transaction::Store};
use attribute_hub_types::api::Settings;

/// When a hub that version 0.1.0 had run was upgraded, or else 0. Its people have had no chance to renew
/// anything before that, so nothing lapses earlier than if it had been verified then.
const AGES_KEPT_SINCE: HubTable<(), u64> = HubTable::new(Kind::AgesKeptSince);

/// True if this is the first start over people that version 0.1.0 stored.
pub fn start_keeping_ages(store: &mut Store) -> bool {
    if AGES_KEPT_SINCE.get(store, ()).is_some() {
        return false;
    }
    let has_people = totals::get(store).anchors_created > 0;
    let since = if has_people { store.now } else { 0 };
    AGES_KEPT_SINCE.put(store, (), &since);
    has_people
}

pub(super) fn ages_kept_since(store: &Store) -> u64 {
    AGES_KEPT_SINCE.get(store, ()).unwrap_or_default()
}

pub(super) fn lapses_at(settings: &Settings, ages_kept_since: u64, verified_at: u64) -> u64 {
    let days = settings.verification_days.unwrap_or(settings::VERIFICATION_DAYS);
    verified_at.max(ages_kept_since).saturating_add(u64::from(days) * DAY)
}
