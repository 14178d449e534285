//! Upgrades, snapshots, and what must not come again once one is loaded.

use super::prelude::*;
use crate::agent::inviting;
use attribute_hub::flows::{invite, sign_in};

pub struct Snapshot {
    memory: Vec<u8>,
    known: Known,
    now: u64,
}

impl Run {
    /// All that lasts is in stable memory. (8)
    pub(super) fn upgrade(&mut self) {
        self.tell_all("an upgrade".into());
        self.reopen(1);
        self.saw(Event::Upgrade);
    }

    /// The same things are handed out right after a snapshot is taken and right after it is loaded, which is
    /// where a repeat is likeliest.
    pub(super) fn snapshot_or_restore(&mut self) {
        match self.snapshot.take() {
            Some(snapshot) => self.restore(snapshot),
            None => {
                self.settle_backends();
                self.tell_all("a snapshot is taken".into());
                let memory = self.memory.borrow().clone();
                self.snapshot = Some(Snapshot { memory, known: self.known.clone(), now: self.now });
            }
        }
        self.serve_a_stranger();
    }

    /// Either the version or the clock alone must be enough to tell the two futures apart.
    fn restore(&mut self, Snapshot { memory, known, now }: Snapshot) {
        self.tell_all("the snapshot is loaded".into());
        (*self.memory.borrow_mut(), self.known) = (memory, known);
        self.fetched.clear();
        if self.chance(0.5) {
            self.now = now;
            self.reopen(1);
            self.saw(Event::RestoredAtAHigherVersion);
        } else {
            self.reopen(0);
            self.saw(Event::RestoredLater);
        }
    }

    fn serve_a_stranger(&mut self) {
        let (life, login) = (self.unique(), Principal::self_authenticating(self.new_public_key()));
        let arg = SignUp { key: self.new_passkey(), app: Some(app(&origin(SHOP), &[])) };
        let ticket = prepared(self.call(login, sign_in::sign_up, arg).unwrap().app.unwrap()).ticket;
        let user = Principal::self_authenticating(self.get_signed(login, ticket).unwrap().user_key);
        self.check_is_theirs_alone(user, life, SHOP);

        let email = self.new_value(EMAIL);
        self.start_email_check(login, &email);
        let keys = vec![KeyRequest { key: NAME.into(), ..KeyRequest::default() }];
        let link = self.call(login, invite::create, inviting(Proposal::Ask { keys }, None)).unwrap();
        self.check_is_new("an invitation's secret", &link.secret);
    }

    pub(super) fn check_is_new(&mut self, what: &str, bytes: &[u8]) {
        ensure!(NothingComesAgain, self.secrets.insert(bytes.to_vec()), "{what} has been handed out before");
    }
}
