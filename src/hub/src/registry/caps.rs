//! The daily caps that the operator has set. The ledger holds the heap's copy, and enforces them.

use crate::store::{budget::ledger::Ledger, limits, path::Kind, table::HubTable, transaction::Store};
use attribute_hub_types::api::{DailyCaps, DailyCapsChange};

const CAPS: HubTable<(), DailyCaps> = HubTable::new(Kind::DailyCaps);

pub(super) fn load(store: &Store) -> DailyCaps {
    CAPS.get(store, ()).unwrap_or(limits::DAILY_CAPS)
}

pub fn update(ledger: &mut Ledger, store: &mut Store, change: DailyCapsChange) -> DailyCaps {
    let old = ledger.caps;
    ledger.caps = DailyCaps {
        mails: change.mails.unwrap_or(old.mails),
        key_refreshes: change.key_refreshes.unwrap_or(old.key_refreshes),
        provider_calls: change.provider_calls.unwrap_or(old.provider_calls),
        stored_bytes: change.stored_bytes.unwrap_or(old.stored_bytes),
        work_cycles: change.work_cycles.unwrap_or(old.work_cycles),
        refusal_cycles: change.refusal_cycles.unwrap_or(old.refusal_cycles),
    };
    CAPS.put(store, (), &ledger.caps);
    ledger.caps
}

pub fn raises_any(caps: &DailyCaps, change: &DailyCapsChange) -> bool {
    let DailyCapsChange { mails, key_refreshes, provider_calls, stored_bytes, work_cycles, refusal_cycles } = *change;
    mails > Some(caps.mails)
        || key_refreshes > Some(caps.key_refreshes)
        || provider_calls > Some(caps.provider_calls)
        || stored_bytes > Some(caps.stored_bytes)
        || work_cycles > Some(caps.work_cycles)
        || refusal_cycles > Some(caps.refusal_cycles)
}
