//! Everything that must outlast an upgrade: Candid records in one stable map.

use crate::{Config, User};
use attribute_hub_verify::NoticeCursor;
use candid::{CandidType, Principal};
use ic_stable_structures::{DefaultMemoryImpl, StableBTreeMap};
use serde::de::DeserializeOwned;
use std::cell::RefCell;

thread_local! {
    static RECORDS: RefCell<StableBTreeMap<String, Vec<u8>, DefaultMemoryImpl>> =
        RefCell::new(StableBTreeMap::init(DefaultMemoryImpl::default()));
}

pub fn user(id: Principal) -> Option<User> {
    read(format!("user {id}"))
}

pub fn set_user(id: Principal, user: &User) {
    write(format!("user {id}"), user);
}

pub fn remove_user(id: Principal) {
    RECORDS.with_borrow_mut(|records| records.remove(&format!("user {id}")));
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
