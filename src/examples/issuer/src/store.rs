//! Everything that must outlast an upgrade: Candid records in one stable map.

use crate::{Config, Profile};
use attribute_hub_verify::NoticeCursor;
use candid::{CandidType, Principal};
use ic_stable_structures::{DefaultMemoryImpl, StableBTreeMap};
use serde::de::DeserializeOwned;
use std::cell::RefCell;

thread_local! {
    static RECORDS: RefCell<StableBTreeMap<String, Vec<u8>, DefaultMemoryImpl>> =
        RefCell::new(StableBTreeMap::init(DefaultMemoryImpl::default()));
}

pub fn profile(id: Principal) -> Option<Profile> {
    read(format!("profile {id}"))
}

pub fn set_profile(id: Principal, profile: &Profile) {
    write(format!("profile {id}"), profile);
}

pub fn remove_profile(id: Principal) {
    RECORDS.with_borrow_mut(|records| records.remove(&format!("profile {id}")));
}

pub fn config() -> Config {
    read("config".to_owned()).unwrap_or_default()
}

pub fn set_config(config: &Config) {
    write("config".to_owned(), config);
}

pub fn cursor() -> NoticeCursor {
    read("cursor".to_owned()).unwrap_or_default()
}

pub fn set_cursor(cursor: &NoticeCursor) {
    write("cursor".to_owned(), cursor);
}

fn read<T: CandidType + DeserializeOwned>(key: String) -> Option<T> {
    let bytes = RECORDS.with_borrow(|records| records.get(&key))?;
    Some(candid::decode_one(&bytes).expect("this canister wrote the record"))
}

fn write(key: String, record: &impl CandidType) {
    let bytes = candid::encode_one(record).expect("a record can be encoded");
    RECORDS.with_borrow_mut(|records| records.insert(key, bytes));
}
