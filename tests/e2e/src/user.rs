//! A person with a login, and what an app gets of them.

use crate::*;
use attribute_hub_types::signed::Bundle;
use stand_in_client::ic_agent::identity::{self as agent, DelegatedIdentity};
use std::{ops::Deref, sync::Arc};

#[derive(Clone)]
pub struct User<'w> {
    pub login: Caller<'w>,
    pub anchor: u64,
}

/// What an app got.
pub struct Got {
    pub signed: Signed,
    pub bundle: Bundle,
}

impl<'w> Deref for User<'w> {
    type Target = Caller<'w>;

    fn deref(&self) -> &Caller<'w> {
        &self.login
    }
}

impl User<'_> {
    /// Sends a request with no consent.
    pub fn request(&self, app: &AppRequest) -> Outcome {
        self.authorize(Authorize { app: app.clone(), consent: None }).unwrap()
    }

    pub fn answer(&self, app: &AppRequest, consent: Consent) -> Reply<Outcome> {
        self.authorize(Authorize { app: app.clone(), consent: Some(consent) })
    }

    pub fn prompt(&self, app: &AppRequest) -> Prompt {
        self.get_prompt(GetPrompt { app: app.clone() }).unwrap()
    }

    /// Agrees, for good, to the strongest candidate of each key.
    pub fn agreeing(&self, app: &AppRequest) -> Consent {
        remembered(first_choices(&self.prompt(app).questions))
    }

    #[track_caller]
    pub fn fetch(&self, outcome: Outcome) -> Got {
        let signed = self.get_signed(prepared(outcome)).unwrap();
        Got { bundle: Bundle::decode(&signed.bundle.as_ref().unwrap().data).unwrap(), signed }
    }

    #[track_caller]
    pub fn consent(&self, app: &AppRequest, consent: Consent) -> Got {
        self.fetch(self.answer(app, consent).unwrap())
    }

    #[track_caller]
    pub fn agree(&self, app: &AppRequest) -> Got {
        self.consent(app, self.agreeing(app))
    }

    /// A request that must need no screen.
    #[track_caller]
    pub fn revisit(&self, app: &AppRequest) -> Got {
        self.fetch(self.request(app))
    }

    /// Connects an app whose backend may offer claims, and gives the person's principal there.
    pub fn allow_offers(&self, origin: &str, backend: Principal) -> Principal {
        let app = AppRequest { offers: Some(true), ..app(origin, &[]).with_backend(backend) };
        self.consent(&app, Consent { may_offer: Some(true), ..remembered(Vec::new()) }).user()
    }

    pub fn claim(&self, key: &str) -> Option<Claim> {
        self.list_claims().unwrap().into_iter().find(|claim| claim.key == key)
    }

    pub fn text(&self, key: &str) -> Option<String> {
        Some(self.claim(key)?.value.as_text()?.to_owned())
    }

    pub fn state(&self, name: &str, value: Value) -> Claim {
        self.set_claim(SetClaim { id: None, name: name.into(), value }).unwrap()
    }

    pub fn restate(&self, claim: &Claim, value: Value) -> Claim {
        self.set_claim(SetClaim { id: Some(claim.id), name: claim.name.clone(), value }).unwrap()
    }

    /// Activates or deactivates an issuer's claim, and gives it.
    pub fn switch(&self, issuer: Principal, name: &str, active: bool) -> Claim {
        let claim = self.claim(&format!("issuer:{issuer}:{name}")).unwrap();
        self.set_claim_active(SetClaimActive { id: claim.id, value: claim.value.clone(), active }).unwrap();
        claim
    }

    pub fn link(&self, who: &str, changes: Json) -> Reply<Method> {
        let SignInOpenId { id_token, salt, .. } = self.world.token(self, who, changes);
        self.link_openid(LinkOpenId { id_token, salt, ..LinkOpenId::default() })
    }

    pub fn take_back(&self, origin: &str, key: &str) {
        self.revoke(Revoke { origin: origin.into(), keys: vec![key.into()] }).unwrap();
    }

    pub fn connections(&self) -> Vec<Connection> {
        all_pages(|page| self.list_connections(page).map(|page| (page.connections, page.next)))
    }

    pub fn connection(&self, origin: &str) -> Connection {
        self.connections().into_iter().find(|connection| connection.origin == origin).unwrap()
    }

    pub fn history(&self) -> Vec<HistoryEntry> {
        all_pages(|page| self.list_history(page).map(|page| (page.entries, page.next)))
    }

    pub fn relations(&self) -> Vec<Relation> {
        all_pages(|page| self.list_relations(page).map(|page| (page.relations, page.next)))
    }

    pub fn export(&self) -> String {
        all_pages(|page| self.export_data(page).map(|page| (vec![page.chunk], page.next))).concat()
    }
}

impl Got {
    pub fn user(&self) -> Principal {
        Principal::self_authenticating(&self.signed.user_key)
    }

    pub fn keys(&self) -> Vec<&str> {
        self.bundle.attributes.keys().map(String::as_str).collect()
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.bundle.attributes.get(key)?.as_text()
    }

    pub fn level(&self, key: &str) -> Option<Level> {
        Some(self.bundle.assurance.as_ref()?.get(key)?.level)
    }

    pub fn quality(&self, key: &str) -> Option<u8> {
        Some(self.bundle.assurance.as_ref()?.get(key)?.quality)
    }

    /// The app, calling as the person.
    pub fn app<'w>(&self, world: &'w World) -> Caller<'w> {
        world.delegated(&self.signed.user_key, self.signed.delegation.as_ref().unwrap())
    }

    /// Whether any byte that the app got holds `needle`.
    pub fn holds(&self, needle: impl AsRef<[u8]>) -> bool {
        candid::encode_one(&self.signed).unwrap().windows(needle.as_ref().len()).any(|window| window == needle.as_ref())
    }
}

impl World {
    /// Calls under a delegation to [`session_identity`].
    pub fn delegated(&self, public_key: &[u8], signed: &SignedDelegation) -> Caller<'_> {
        let Delegation { pubkey, expiration, targets, .. } = signed.delegation.clone();
        let delegation = agent::Delegation { pubkey: pubkey.into_vec(), expiration, targets, permissions: None };
        let chain = vec![agent::SignedDelegation { delegation, signature: signed.signature.to_vec() }];
        self.caller(Arc::new(DelegatedIdentity::new_unchecked(
            public_key.to_vec(),
            Box::new(session_identity()),
            chain,
        )))
    }
}

fn all_pages<T>(page: impl Fn(PageRequest) -> Reply<(Vec<T>, Option<u64>)>) -> Vec<T> {
    let (mut all, mut cursor) = (Vec::new(), None);
    loop {
        let (items, next) = page(PageRequest { cursor }).unwrap();
        all.extend(items);
        if next.is_none() {
            return all;
        }
        cursor = next;
    }
}
