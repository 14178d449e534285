//! What a user has shared, as a form needs it.

use attribute_hub_verify::{Attribute, Attributes, Level, Notice, NoticeEvent, Value, bare_name};
use candid::{CandidType, Deserialize, Principal};
use example_shared::store::PerUser;

pub const PROFILES: PerUser<Profile> = PerUser::new("profile");

#[derive(CandidType, Deserialize)]
pub struct Profile {
    fields: Vec<Field>,
    signed_at: u64,
}

#[derive(CandidType, Deserialize)]
struct Field {
    key: String,
    name: String,
    value: Value,
    level: Level,
    quality: Option<u8>,
    evidence: Vec<Statement>,
}

#[derive(CandidType, Deserialize)]
struct Statement {
    issuer: Principal,
    issued_at: u64,
    value: Value,
}

impl Profile {
    pub fn of(attributes: &Attributes) -> Self {
        Self { fields: attributes.iter().map(Field::of).collect(), signed_at: attributes.issued_at() }
    }
}

impl Field {
    fn of(attribute: &Attribute) -> Self {
        let Attribute { key, value, level, quality, evidence, .. } = attribute.clone();
        let evidence = evidence.into_iter().flatten();
        let evidence = evidence.map(|one| Statement { issuer: one.issuer, issued_at: one.issued_at, value: one.value });
        Self { name: bare_name(&key).to_owned(), key, value, level, quality, evidence: evidence.collect() }
    }
}

pub fn apply(notice: Notice) {
    // A notice can be late: the user may have registered again since.
    let Some(mut profile) = PROFILES.get(notice.user).filter(|one| one.signed_at <= notice.at) else { return };
    match notice.event {
        Some(NoticeEvent::Changed { key, value, level }) => {
            profile.fields.retain(|field| field.key != key);
            // The quality and the evidence were those of the old value.
            let name = bare_name(&key).to_owned();
            profile.fields.push(Field { key, name, value, level, quality: None, evidence: Vec::new() });
        }
        Some(NoticeEvent::Lapsed { key } | NoticeEvent::Revoked { key }) => {
            profile.fields.retain(|field| field.key != key);
        }
        Some(NoticeEvent::Erase) => return PROFILES.remove(notice.user),
        _ => return,
    }
    PROFILES.set(notice.user, &profile);
}
