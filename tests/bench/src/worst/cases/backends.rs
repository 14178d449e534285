//! What an app's backend calls.

use super::Case;
use crate::worst::{fullest::MEASURED_APP, registry::issuer_name, stage::Backstage};
use hub_e2e::*;

pub const CASES: &[Case] = &[("polling", polling), ("offering", offering)];

fn polling(backstage: Backstage) {
    let stage = backstage.enter();
    let (backend, origin) = (stage.world.named(&issuer_name(0)), largest::origin(MEASURED_APP));
    stage.measure(|| {
        assert_eq!(backend.list_standing_keys(ByUser { user: stage.fullest.users[0] }).unwrap(), stage.fullest.keys());
        assert!(!backend.list_notices(at(&origin)).unwrap().notices.is_empty());
        backend.confirm_notices(ConfirmNotices { origin, sequence: u64::MAX }).unwrap();
    });
}

fn offering(backstage: Backstage) {
    let stage = backstage.enter();
    let (fullest, backend) = (stage.fullest, stage.world.named(&issuer_name(0)));
    let name = fullest.filling.names_of_issuer(0).remove(0);
    let offer = fullest.offer(0, &name, fullest.filling.offered_value(0, 99), stage.world.now());
    stage.measure(|| {
        backend.offer_claim(offer).unwrap();
        backend.withdraw_claim(WithdrawClaim { user: fullest.users[0], name }).unwrap();
    });
}
