//! An anchor that a call has been let in to.

use super::anchor::Anchor;
use crate::{
    Result,
    registry::{
        context::{Context, Registry},
        salt::Salt,
    },
    store::{
        budget::ledger::Ledger,
        event::{AnchorEvent, Event},
        ids::{AnchorNumber, CountedId},
        limits,
        path::Kind,
        table::{Holder, Table},
        totals,
        transaction::Store,
    },
};
use attribute_hub_types::{Origin, api::Cause, signed::Hash};
use candid::Principal;
use std::ops::Range;

const ANCHORS: Table<(), Anchor> = Table::new(Kind::Anchor);
/// A deleted anchor's `birth`, without which its principals could not be cleared away.
const REMAINS: Table<(), u64> = Table::new(Kind::Remains);
const FIRST_ANCHOR: u64 = 10_000;

/// Tables take it as the proof that their caller may reach this anchor's records.
pub struct Person<'c> {
    context: &'c mut Context,
    number: AnchorNumber,
    pub anchor: Anchor,
}

/// What a new anchor is made with. Each has a rate of its own.
pub enum FirstMethod {
    Account,
    Authenticator,
}

/// Every number that has been given out, those of deleted anchors too.
pub fn numbers(store: &Store) -> Range<u64> {
    FIRST_ANCHOR..FIRST_ANCHOR + totals::get(store).anchors_created
}

pub fn exists(store: &Store, number: AnchorNumber) -> bool {
    ANCHORS.contains_at(store, number, ())
}

impl<'c> Person<'c> {
    /// The caller must have shown their right to this anchor. `None` if it has been deleted.
    pub fn open(context: &'c mut Context, number: AnchorNumber) -> Option<Self> {
        let anchor = ANCHORS.get_at(&context.store, number, ())?;
        Some(Self { context, number, anchor })
    }

    /// For clearing away what a deleted anchor has left. Never `run` it, or the anchor would be back.
    pub fn remains(context: &'c mut Context, number: AnchorNumber) -> Self {
        let birth = REMAINS.get_at(&context.store, number, ());
        Self { context, number, anchor: Anchor { birth, ..Anchor::default() } }
    }

    pub fn create(context: &'c mut Context, first: FirstMethod) -> Result<Self> {
        let birth = Some(context.salt()?.tag("birth", &[&moment(&context.store)]));
        let now = context.now();
        let rate = limits::new_anchors(context.registry.settings.new_anchors_per_hour);
        let earlier = totals::update(&mut context.store, |totals| {
            let bucket = match first {
                FirstMethod::Account => &mut totals.new_by_account,
                FirstMethod::Authenticator => &mut totals.new_by_authenticator,
            };
            rate.take(bucket, now)?;
            totals.anchors_created += 1;
            Ok::<_, Cause>(totals.anchors_created - 1)
        })?;
        let anchor = Anchor { created_at: now, birth, ..Anchor::default() };
        let number = AnchorNumber(FIRST_ANCHOR + earlier);
        ANCHORS.put_at(&mut context.store, number, (), &anchor);
        Ok(Self { context, number, anchor })
    }

    /// Runs `act`, and stores the anchor's own record if that changed it.
    pub fn run<T>(mut self, act: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = self.anchor.clone();
        let result = act(&mut self)?;
        if self.anchor != before {
            ANCHORS.put_at(&mut self.context.store, self.number, (), &self.anchor);
        }
        Ok(result)
    }

    /// Opens another person's anchor, such as the other side of a relation.
    pub fn visit(&mut self, other: AnchorNumber) -> Option<Person<'_>> {
        assert_ne!(other, self.number, "an anchor is open once at a time");
        Person::open(self.context, other)
    }

    /// From here on the anchor cannot be opened. The layers above clear their records away.
    pub(super) fn delete(mut self) {
        ANCHORS.remove(&mut self, ());
        if let Some(birth) = self.anchor.birth {
            REMAINS.put(&mut self, (), &birth);
        }
        totals::update(&mut self.context.store, |totals| totals.anchors_deleted += 1);
        self.record(AnchorEvent::AnchorDeleted);
    }

    pub fn record(&mut self, event: AnchorEvent) {
        self.context.store.record(Event::Of(self.number, event));
    }

    pub fn next_id<I: CountedId>(&mut self) -> I {
        self.anchor.last_id = self.anchor.last_id.checked_add(1).expect("the rates keep an anchor's ids below 2^32");
        I::from_number(self.anchor.last_id.into())
    }

    /// What an operator lists to make this person an admin. Nobody can call as it.
    pub fn admin_id(&self) -> Principal {
        Principal::self_authenticating(self.seed("admin", &self.number.0.to_be_bytes()))
    }

    /// The seed of the person's key at an app. Without a `birth` it is as Internet Identity derives it.
    pub fn app_seed(&self, origin: &Origin) -> Hash {
        self.seed(&self.number.0.to_string(), origin.as_str().as_bytes())
    }

    /// A secret for one of this anchor's records. It never comes again, not even after a restore.
    pub fn new_secret(&self, purpose: &str, id: u32) -> Hash {
        self.salt().derive(purpose, &[&self.number.0.to_be_bytes(), &id.to_be_bytes(), &moment(self.store())])
    }

    pub fn is_admin(&self) -> bool {
        self.registry().settings.admins.contains(&self.admin_id())
    }

    pub fn is_caretaker(&self) -> bool {
        self.registry().settings.caretakers.iter().flatten().any(|listed| *listed == self.admin_id())
    }

    pub fn number(&self) -> AnchorNumber {
        self.number
    }

    pub fn now(&self) -> u64 {
        self.context.now()
    }

    pub fn hub_id(&self) -> Principal {
        self.context.hub_id
    }

    pub fn context(&self) -> &Context {
        self.context
    }

    pub fn registry(&self) -> &Registry {
        &self.context.registry
    }

    pub fn salt(&self) -> &Salt {
        self.context.salt().expect("no anchor is made before the salt")
    }

    pub fn ledger(&mut self) -> &mut Ledger {
        &mut self.context.ledger
    }

    /// Counts work that reads and writes nothing towards the running slice.
    pub fn add_effort(&self, instructions: u64) {
        self.context.store.effort.add(instructions);
    }

    pub fn slice_is_used_up(&self) -> bool {
        self.context.store.effort.slice_is_used_up()
    }

    fn seed(&self, purpose: &str, subject: &[u8]) -> Hash {
        match self.anchor.birth {
            Some(birth) => self.salt().derive(purpose, &[subject, &birth.to_be_bytes()]),
            None => self.salt().derive(purpose, &[subject]),
        }
    }
}

/// What no two messages share, whatever has been restored between them.
fn moment(store: &Store) -> [u8; 16] {
    (u128::from(store.now) << 64 | u128::from(store.canister_version)).to_be_bytes()
}

impl Holder for Person<'_> {
    fn number(&self) -> AnchorNumber {
        self.number
    }

    fn store(&self) -> &Store {
        &self.context.store
    }

    fn store_mut(&mut self) -> &mut Store {
        &mut self.context.store
    }
}
