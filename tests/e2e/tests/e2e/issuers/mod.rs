mod agreement;
pub mod email;
pub mod evidence;
mod offers;
mod quality;
mod values;

use hub_e2e::*;

/// A backend at its own origin that the person has allowed to offer.
pub struct Backend<'w> {
    pub caller: Caller<'w>,
    pub id: Principal,
    pub origin: String,
    pub user: Principal,
}

impl<'w> Backend<'w> {
    pub fn of(person: &User<'w>, name: &str) -> Self {
        let (caller, origin) = (person.world.named(name), format!("https://{name}.example"));
        let id = caller.principal();
        Self { user: person.allow_offers(&origin, id), caller, id, origin }
    }

    pub fn trusted(self, weight: u8, names: &[&str]) -> Self {
        self.caller.world.trust(self.id, weight, names);
        self
    }

    pub fn offer(&self, name: &str, value: Value) -> Reply<()> {
        self.caller.offer_claim(offer(&self.origin, self.user, name, value))
    }

    /// Offers a claim, which the person activates.
    pub fn vouch(&self, person: &User, name: &str, value: Value) -> Claim {
        self.offer(name, value).unwrap();
        person.switch(self.id, name, true)
    }

    pub fn key(&self, name: &str) -> String {
        format!("issuer:{}:{name}", self.id)
    }
}

pub fn with_assurance(app: AppRequest) -> AppRequest {
    app.with_attributes(|attributes| attributes.assurance = Some(true))
}
