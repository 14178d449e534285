//! What the timer does for one anchor when something of it has expired.

use super::Person;
use crate::{Hub, Result, claim::email_check, consent::follow, relation, storage::Job};

pub fn run(hub: &mut Hub, anchor: u64) -> Result<()> {
    hub.store.schedule.cancel(Job::Review(anchor));
    let Ok(person) = Person::open(hub, anchor) else { return Ok(()) };
    // Each of the three asks for the next review that it needs.
    person.run(|person| {
        email_check::sweep(person);
        relation::sweep(person)?;
        follow::review(person);
        Ok(())
    })
}
