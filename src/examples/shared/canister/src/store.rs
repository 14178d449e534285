//! Everything that must outlast an upgrade: Candid records in one stable map.

use attribute_hub_verify::NoticeCursor;
use candid::{CandidType, Principal};
use ic_stable_structures::{DefaultMemoryImpl, StableBTreeMap};
use serde::de::DeserializeOwned;
use std::cell::RefCell;
use std::marker::PhantomData;

thread_local! {
    static RECORDS: RefCell<StableBTreeMap<String, Vec<u8>, DefaultMemoryImpl>> =
        RefCell::new(StableBTreeMap::init(DefaultMemoryImpl::default()));
}

/// One record for each user.
pub struct PerUser<T> {
    prefix: &'static str,
    record: PhantomData<T>,
}

impl<T: CandidType + DeserializeOwned> PerUser<T> {
    /// The prefix is stored with each record, so it must never change.
    pub const fn new(prefix: &'static str) -> Self {
        Self { prefix, record: PhantomData }
    }

    pub fn get(&self, user: Principal) -> Option<T> {
        read(self.name_for(user))
    }

    pub fn set(&self, user: Principal, record: &T) {
        write(self.name_for(user), record);
    }

    pub fn remove(&self, user: Principal) {
        RECORDS.with_borrow_mut(|records| records.remove(&self.name_for(user)));
    }

    fn name_for(&self, user: Principal) -> String {
        format!("{} {user}", self.prefix)
    }
}

pub fn config<Config: CandidType + DeserializeOwned + Default>() -> Config {
    read("config".to_owned()).unwrap_or_default()
}

pub fn set_config(config: &impl CandidType) {
    write("config".to_owned(), config);
}

pub fn cursor() -> NoticeCursor {
    read("cursor".to_owned()).unwrap_or_default()
}

pub fn set_cursor(cursor: &NoticeCursor) {
    write("cursor".to_owned(), cursor);
}

fn read<T: CandidType + DeserializeOwned>(name: String) -> Option<T> {
    let bytes = RECORDS.with_borrow(|records| records.get(&name))?;
    Some(candid::decode_one(&bytes).expect("this canister wrote the record"))
}

fn write(name: String, record: &impl CandidType) {
    let bytes = candid::encode_one(record).expect("a record can be encoded");
    RECORDS.with_borrow_mut(|records| records.insert(name, bytes));
}
