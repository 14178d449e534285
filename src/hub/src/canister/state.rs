//! The one copy of the state, and the two ways in which a message reaches it.

use super::{alarm, certified::Rest};
use crate::{
    Result,
    flows::hub::Hub,
    protocols::{metrics::counters::Counters, pages::site::Site},
    sharing::signing::proof::Proof,
};
use attribute_hub_types::api::Cause;
use ic_cdk::api::{certified_data_set, data_certificate, time};
use std::cell::{Cell, RefCell};

thread_local! {
    static HUB: RefCell<Option<Hub>> = const { RefCell::new(None) };
    static SITE: RefCell<Option<Site>> = const { RefCell::new(None) };
    static REST: Cell<Rest> = Cell::default();
    pub static COUNTERS: RefCell<Counters> = RefCell::default();
}

pub fn install(hub: Hub, site: Site) {
    HUB.set(Some(hub));
    SITE.set(Some(site));
}

/// For a query or an inspection, whose changes the IC throws away.
pub fn read<T>(call: impl FnOnce(&mut Hub) -> T) -> T {
    with_hub(|hub| hub.read(time(), call))
}

/// For an update or a job: afterwards the certified data and the alarm are brought up to date.
pub fn change<T>(call: impl FnOnce(&mut Hub) -> Result<T>) -> Result<T> {
    with_hub(|hub| {
        let result = hub.transact(time(), call);
        if !rest().has_the_log_of(hub) {
            publish_settings(hub);
        }
        if hub.signatures.take_changed() {
            certify(hub);
        }
        if hub.context.store.schedule.take_changed() {
            set_alarm(hub);
        }
        alarm::revive_if_overdue(hub.context.now());
        result
    })
}

/// For what needs no transaction.
pub fn with_hub<T>(use_hub: impl FnOnce(&mut Hub) -> T) -> T {
    HUB.with_borrow_mut(|hub| use_hub(hub.as_mut().expect("an install or an upgrade sets the state")))
}

pub fn with_site<T>(use_site: impl FnOnce(&mut Site) -> T) -> T {
    SITE.with_borrow_mut(|site| use_site(site.as_mut().expect("an install or an upgrade sets the state")))
}

pub fn set_alarm(hub: &Hub) {
    let first = hub.context.store.schedule.due_by(u64::MAX, 1).pop();
    alarm::set(first.map(|(due, _)| due));
}

pub fn proof() -> Result<Proof> {
    let certificate =
        data_certificate().ok_or_else(|| Cause::invalid("call", "only a query call can fetch signatures"))?;
    Ok(Proof { certificate, hash_of_the_rest: rest().hash })
}

pub fn rest() -> Rest {
    REST.get()
}

/// Whatever changes the settings also adds to the admin log.
fn publish_settings(hub: &Hub) {
    with_site(|site| {
        site.set_domains(&hub.context.registry.settings.domains);
        REST.set(Rest::new(hub, site.hash()));
    });
    certify(hub);
}

fn certify(hub: &Hub) {
    certified_data_set(rest().root_hash(hub));
}
