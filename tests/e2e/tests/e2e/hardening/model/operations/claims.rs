//! The person's own claims, and the issuers'.

use super::*;

impl Run {
    pub(super) fn change_own_claim(&mut self, who: usize) {
        let (name, value) = (*["name", "nickname"].choose(&mut self.rng).unwrap(), Value::text(self.unique()));
        let known = self.people[who].find("self", name);
        if let Some(id) = known.filter(|_| self.rng.random_bool(0.4)) {
            self.act(who, own_claims::delete, ById { id }).unwrap();
            self.people[who].claims.remove(&id);
            return self.saw("claims deleted");
        }
        self.act(who, own_claims::set, SetClaim { id: known, name: name.into(), value: value.clone() }).unwrap();
        self.note(who, "self", name, &value, true, u64::MAX);
    }

    pub(super) fn offer(&mut self, who: usize, app: usize) {
        let (name, source, now) = (["website", "tier", "rank"][app], format!("issuer:{}", backend(app)), self.now);
        let Some((user, may_offer)) =
            self.people[who].apps.get(&app).map(|connected| (connected.user.unwrap(), connected.may_offer))
        else {
            return;
        };
        match (self.people[who].find(&source, name), self.rng.random_range(0..10)) {
            (Some(id), roll @ 0..6) => {
                let claim = self.people[who].claims.get_mut(&id).unwrap();
                claim.active = roll < 5;
                let arg = SetClaimActive { id, value: claim.value.clone(), active: claim.active };
                self.act(who, inbox::set_active, arg).unwrap();
                self.saw("inbox answers");
            }
            (Some(id), 6) => {
                self.hub
                    .transact(now, |hub| offers::withdraw(hub, backend(app), WithdrawClaim { user, name: name.into() }))
                    .unwrap();
                self.people[who].claims.remove(&id);
                self.saw("withdrawals");
            }
            _ => {
                let (value, expires_at) =
                    (Value::text(self.unique()), self.rng.random_bool(0.3).then_some(now + 10 * MINUTE));
                let arg = Offer { expires_at, ..offer(&origin(app), user, name, value.clone()) };
                refused!(
                    self.hub.transact(now, |hub| offers::offer(hub, backend((app + 1) % APPS), arg.clone())),
                    Cause::NotAllowed
                );
                match self.hub.transact(now, |hub| offers::offer(hub, backend(app), arg)) {
                    Err(Cause::NotAllowed) if !may_offer => {}
                    reply => {
                        assert!(reply.is_ok() && may_offer);
                        self.note(who, &source, name, &value, false, expires_at.unwrap_or(u64::MAX));
                        self.saw("offers");
                    }
                }
            }
        }
    }
}
