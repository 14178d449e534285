//! The hub's own flows, run natively on a copy of its stable memory. They fill in seconds what would
//! take the Wasm an hour. Nothing that runs here is measured.

use attribute_hub::{
    flows::{hub::Hub, sign_in},
    store::schedule::Job,
};
use hub_e2e::*;
use std::{cell::RefCell, rc::Rc};

pub struct Native {
    pub hub: Hub,
    pub now: u64,
    memory: Rc<RefCell<Vec<u8>>>,
}

/// A key that signs, known by its name here and on the replica.
pub fn public_key(name: &str) -> Vec<u8> {
    stand_in_client::identity(name).public_key().unwrap()
}

pub fn id(name: &str) -> Principal {
    Principal::self_authenticating(public_key(name))
}

pub fn passkey_of(person: &str) -> String {
    format!("{person}'s passkey")
}

impl Native {
    pub fn open(image: Vec<u8>, hub_id: Principal, now: u64) -> Self {
        let memory = Rc::new(RefCell::new(image));
        let mut hub = Hub::open(memory.clone(), hub_id, now).unwrap();
        hub.is_controller = |caller| *caller == Principal::management_canister();
        Self { hub, now, memory }
    }

    pub fn image(&self) -> std::cell::Ref<'_, Vec<u8>> {
        self.memory.borrow()
    }

    /// Each takes a second, which is what the rates ask for.
    #[track_caller]
    pub fn run<T>(&mut self, work: impl FnOnce(&mut Hub) -> Reply<T>) -> T {
        self.now += SECOND;
        let answer = self.hub.transact(self.now, work).unwrap();
        self.hub.signatures.prune(u64::MAX, 1);
        answer
    }

    #[track_caller]
    pub fn call<A, T>(
        &mut self,
        caller: Principal,
        flow: impl FnOnce(&mut Hub, Principal, A) -> Reply<T>,
        arg: A,
    ) -> T {
        self.run(|hub| flow(hub, caller, arg))
    }

    #[track_caller]
    pub fn as_admin<A, T>(&mut self, flow: impl FnOnce(&mut Hub, Principal, A) -> Reply<T>, arg: A) -> T {
        self.call(Principal::management_canister(), flow, arg)
    }

    /// With a fresh login, whose key has the person's name.
    #[track_caller]
    pub fn as_person<A, T>(
        &mut self,
        person: &str,
        flow: impl FnOnce(&mut Hub, Principal, A) -> Reply<T>,
        arg: A,
    ) -> T {
        self.sign_in(person, person);
        self.call(id(person), flow, arg)
    }

    pub fn sign_in(&mut self, person: &str, login: &str) {
        let arg = SignInKey { login_key: public_key(login).into(), app: None };
        self.call(id(&passkey_of(person)), sign_in::with_authenticator, arg);
    }

    /// Gives the anchor's number.
    pub fn sign_up(&mut self, person: &str) -> u64 {
        let kind = KeyKind::Passkey { credential_id: person.as_bytes().to_vec().into() };
        let key = NewKey { public_key: public_key(&passkey_of(person)).into(), label: "A passkey".into(), kind };
        self.call(id(person), sign_in::sign_up, SignUp { key, app: None }).anchor
    }

    /// While a review is parked, no call does any part of it.
    pub fn park(&mut self, job: Job) {
        let now = self.now;
        self.run(|hub| {
            hub.context.store.schedule.park(job, now);
            Ok(())
        });
    }

    pub fn schedule(&mut self, jobs: &[Job], time: u64) {
        self.run(|hub| {
            jobs.iter().for_each(|job| hub.context.store.schedule.finish(*job, Some(time)));
            Ok(())
        });
    }
}
