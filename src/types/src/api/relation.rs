//! Helping another person, and sharing with one.

use super::{Decision, Grant, KeyRequest, Question, Shape};
use crate::{Level, Value};
use candid::CandidType;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// `Helped` and `Sharing` own the data; `Helping` and `Viewing` are their other sides.
#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Helped,
    Helping,
    Sharing,
    Viewing,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    pub id: u32,
    pub role: Option<Role>,
    pub label: String,
    pub accepted: bool,
    pub until: Option<u64>,
    pub origin: Option<String>,
    pub may_edit: bool,
    pub grants: Vec<Grant>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct RelationPage {
    pub relations: Vec<Relation>,
    pub next: Option<u64>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Proposal {
    Help { origin: String, may_edit: bool },
    Share { decisions: Vec<Decision> },
    Ask { keys: Vec<KeyRequest> },
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct CreateInvitation {
    pub proposal: Proposal,
    pub label: String,
    pub from_name: String,
    pub until: Option<u64>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct InvitationLink {
    pub id: u32,
    pub secret: ByteBuf,
    pub expires_at: u64,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct GetInvitation {
    pub secret: ByteBuf,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Invitation {
    pub from_name: String,
    pub until: Option<u64>,
    pub role: Option<Role>,
    pub origin: Option<String>,
    pub may_edit: bool,
    pub questions: Vec<Question>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct AnswerInvitation {
    pub secret: ByteBuf,
    pub accept: bool,
    pub label: String,
    pub decisions: Vec<Decision>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SharedValue {
    pub key: String,
    pub label: String,
    pub shape: Option<Shape>,
    pub value: Value,
    pub level: Level,
    pub editable: bool,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct UpdateRelation {
    pub id: u32,
    pub decisions: Vec<Decision>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct EditAsHelper {
    pub id: u32,
    pub key: String,
    pub value: Option<Value>,
}
