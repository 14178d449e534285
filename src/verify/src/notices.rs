//! The hub's word of changes, revocations and erasure.

use crate::{Error, Notice, Notices, Verifier};
use candid::{CandidType, Principal};
use serde::{Deserialize, Serialize};

/// How far a backend has read. Store it with the data that the notices change.
#[derive(CandidType, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct NoticeCursor {
    last: Option<Position>,
}

/// Each hub counts for each origin, so a cursor starts again when the app changes either.
#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
struct Position {
    hub: Principal,
    origin: String,
    sequence: u64,
}

impl NoticeCursor {
    /// The last sequence number accepted, for `confirm_notices`.
    pub fn sequence(&self) -> Option<u64> {
        self.last.as_ref().map(|last| last.sequence)
    }
}

impl Verifier {
    /// Checks sender, origin and order, moves the cursor, and gives the notices not seen before.
    ///
    /// `sender` is the caller of `attribute_hub_notify`, or the canister that answered `list_notices`.
    /// Call that as an update: one node alone answers a query, and could forge it.
    pub fn accept_notices(
        &self,
        sender: Principal,
        batch: Notices,
        cursor: &mut NoticeCursor,
    ) -> Result<Vec<Notice>, Error> {
        self.check_signer(Some(sender))?;
        self.check_origin(&batch.origin)?;
        let mut notices = batch.notices;
        if !notices.is_sorted_by(|a, b| a.sequence < b.sequence) {
            return Err(Error::NoticesOutOfOrder);
        }
        if let Some(last) = cursor.last.as_ref().filter(|at| at.hub == self.hub && at.origin == self.origin.as_str()) {
            notices.retain(|notice| notice.sequence > last.sequence);
        }
        if let Some(Notice { sequence, .. }) = notices.last() {
            cursor.last = Some(Position { hub: self.hub, origin: self.origin.to_string(), sequence: *sequence });
        }
        Ok(notices)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HUB: Principal = Principal::from_slice(&[1]);
    const ORIGIN: &str = "https://x.icp0.io";

    fn accept(
        app: &str,
        sender: Principal,
        sent: (&str, &[u64]),
        cursor: &mut NoticeCursor,
    ) -> Result<Vec<u64>, &'static str> {
        let notices = sent.1.iter().map(|&sequence| Notice { sequence, user: HUB, at: 0, event: None }).collect();
        let batch = Notices { origin: sent.0.into(), notices };
        let fresh = Verifier::new(HUB, app).unwrap().accept_notices(sender, batch, cursor);
        Ok(fresh.map_err(|error| error.code())?.iter().map(|notice| notice.sequence).collect())
    }

    #[test]
    fn a_notice_is_given_once_under_any_gateway_domain() {
        let cursor = &mut NoticeCursor::default();
        assert_eq!(accept(ORIGIN, HUB, (ORIGIN, &[0, 4]), cursor), Ok(vec![0, 4]));
        assert_eq!(accept(ORIGIN, HUB, ("https://x.ic0.app", &[4, 9]), cursor), Ok(vec![9]));
        assert_eq!(accept(ORIGIN, HUB, (ORIGIN, &[0]), cursor), Ok(vec![]));
        assert_eq!(cursor.sequence(), Some(9));
    }

    #[test]
    fn another_caller_origin_or_order_is_refused_and_moves_nothing() {
        let cursor = &mut NoticeCursor::default();
        assert_eq!(accept(ORIGIN, Principal::anonymous(), (ORIGIN, &[1]), cursor), Err("WrongSigner"));
        assert_eq!(accept(ORIGIN, HUB, ("https://y.icp0.io", &[1]), cursor), Err("WrongOrigin"));
        assert_eq!(accept(ORIGIN, HUB, (ORIGIN, &[2, 1]), cursor), Err("NoticesOutOfOrder"));
        assert_eq!(accept(ORIGIN, HUB, (ORIGIN, &[1, 1]), cursor), Err("NoticesOutOfOrder"));
        assert_eq!(cursor.sequence(), None);
    }

    #[test]
    fn a_cursor_starts_again_when_the_app_or_its_hub_changes() {
        let (cursor, moved) = (&mut NoticeCursor::default(), "https://app.example");
        assert_eq!(accept(ORIGIN, HUB, (ORIGIN, &[9]), cursor), Ok(vec![9]));
        assert_eq!(accept(moved, HUB, (moved, &[1]), cursor), Ok(vec![1]));
        let other_hub = Principal::from_slice(&[2]);
        let batch =
            Notices { origin: moved.into(), notices: vec![Notice { sequence: 1, user: HUB, at: 0, event: None }] };
        assert_eq!(Verifier::new(other_hub, moved).unwrap().accept_notices(other_hub, batch, cursor).unwrap().len(), 1);
    }
}
